//! Quotienting (section 5.3): typed keys become permuted numbers for the narrow engine, and back.

use super::Packed;
use super::builder::Settings;
use super::convert::{bits_needed, from_word, to_word};
use crate::narrow::{BATCH, Engine, Handle, Position};
use crate::{Error, Space};
use core::marker::PhantomData;
use succinct_hash_bits::Width;
use succinct_hash_cubby::packed::KeyRange;
use succinct_hash_families::{KeyWidth, Permutation};
use succinct_hash_kick_tree::Depth;

#[derive(Clone)]
pub(crate) struct NarrowTable<K, V, P> {
    pub(super) engine: Engine,
    pub(super) permutation: P,
    max_key: u64,
    max_value: u64,
    settings: Settings,
    entries: PhantomData<fn() -> (K, V)>,
}

impl<K: Packed, V: Packed, P: Permutation> NarrowTable<K, V, P> {
    /// `settings` must have passed their check.
    pub(crate) fn new(settings: Settings) -> Self {
        let (key, value) = (Width::new(settings.key_bits), Width::new(settings.value_bits));
        let mut policy = settings.tuning.policy();
        if let Some(depth) = settings.kick_depth {
            policy = policy.with_kick_depth(Depth(depth as u8));
        }
        if settings.miniature {
            policy = policy.miniature();
        }
        let key_width = KeyWidth::new(key.get()).expect("a width has at most 64 bits");
        Self {
            engine: Engine::new(KeyRange::of_width(key), value, policy, settings.cpu),
            permutation: P::from_seed(key_width, settings.seed),
            max_key: key.mask(),
            max_value: value.mask(),
            settings,
            entries: PhantomData,
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        self.settings
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.engine.len()
    }

    pub(crate) fn reserved(&self) -> usize {
        self.engine.reserved()
    }

    #[inline]
    pub(crate) fn contains(&self, key: K) -> bool {
        self.image(key).is_some_and(|image| self.engine.contains(image))
    }

    #[inline]
    pub(crate) fn get(&self, key: K) -> Option<V> {
        self.engine.get(self.image(key)?).map(from_word)
    }

    #[inline]
    pub(crate) fn find(&self, key: K) -> Option<Handle> {
        self.engine.find(self.image(key)?)
    }

    #[inline]
    pub(crate) fn value(&self, handle: Handle) -> V {
        from_word(self.engine.value(handle))
    }

    #[inline]
    pub(crate) fn set_value(&mut self, handle: Handle, value: V) -> Result<(), Error> {
        self.engine.set_value(handle, self.value_word(value)?);
        Ok(())
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: K, value: V) -> Result<Option<V>, Error> {
        let (image, value) = self.entry_words(key, value)?;
        Ok(self.engine.insert(image, value)?.map(from_word))
    }

    /// For a key that [`Self::find`] did not find.
    #[inline]
    pub(crate) fn insert_absent(&mut self, key: K, value: V) -> Result<(), Error> {
        let (image, value) = self.entry_words(key, value)?;
        Ok(self.engine.insert_absent(image, value)?)
    }

    #[inline]
    pub(crate) fn remove(&mut self, key: K) -> Option<V> {
        self.engine.remove(self.image(key)?).map(from_word)
    }

    /// The slices have one length.
    pub(crate) fn contains_many(&self, keys: &[K], found: &mut [bool]) {
        let mut images = [0; BATCH];
        for (keys, found) in keys.chunks(BATCH).zip(found.chunks_mut(BATCH)) {
            let all_fit = self.images(keys, &mut images);
            self.engine.contains_many(&images[..keys.len()], found);
            if !all_fit {
                keys.iter()
                    .zip(found)
                    .for_each(|(&key, found)| *found &= self.image(key).is_some());
            }
        }
    }

    /// The slices have one length.
    pub(crate) fn get_many(&self, keys: &[K], values: &mut [Option<V>]) {
        let (mut images, mut words) = ([0; BATCH], [None; BATCH]);
        for (keys, values) in keys.chunks(BATCH).zip(values.chunks_mut(BATCH)) {
            let all_fit = self.images(keys, &mut images);
            self.engine.get_many(&images[..keys.len()], &mut words[..keys.len()]);
            for ((&key, value), word) in keys.iter().zip(values).zip(words) {
                *value = word.filter(|_| all_fit || self.image(key).is_some()).map(from_word);
            }
        }
    }

    /// Asks for the memory that updates of up to [`BATCH`] keys will read.
    #[inline]
    pub(crate) fn prefetch_many(&self, keys: &[K]) {
        let mut images = [0; BATCH];
        self.images(keys, &mut images);
        self.engine.prefetch_many(&images[..keys.len()]);
    }

    /// After an error, the entries before it are in.
    pub(crate) fn extend(&mut self, entries: impl Iterator<Item = (K, V)>) -> Result<(), Error> {
        let (mut batch, mut len) = ([(0, 0); 4 * BATCH], 0);
        let mut outcome = Ok(());
        for (key, value) in entries {
            match self.entry_words(key, value) {
                Ok(words) => (batch[len], len) = (words, len + 1),
                Err(error) => {
                    outcome = Err(error);
                    break;
                }
            }
            if len == batch.len() {
                self.engine.insert_many(&batch)?;
                len = 0;
            }
        }
        self.engine.insert_many(&batch[..len])?;
        outcome
    }

    /// Keeps the entries for which `keep` returns a value. One that is too wide leaves its entry
    /// as it was, and is reported at the end.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(K, V) -> Option<V>) -> Result<(), Error> {
        let (permutation, max_value, mut too_wide) = (&self.permutation, self.max_value, None);
        self.engine.retain(&mut |image, old| {
            let new = keep(from_word(permutation.invert(image)), from_word(old))?;
            Some(to_word(new, max_value).unwrap_or_else(|| {
                too_wide = Some(new);
                old
            }))
        })?;
        too_wide.map_or(Ok(()), |value| self.value_word(value).map(drop))
    }

    pub(crate) fn start(&self) -> Position {
        self.engine.start()
    }

    #[inline]
    pub(crate) fn advance(&self, position: &mut Position) -> Option<(K, V)> {
        self.engine.advance(position).map(|words| self.entry(words))
    }

    /// Like [`Self::advance`], but frees what it has passed. The table is good for nothing else.
    #[inline]
    pub(crate) fn consume(&mut self, position: &mut Position) -> Option<(K, V)> {
        self.engine.consume(position).map(|words| self.entry(words))
    }

    /// Moves the entries out, and keeps the settings and the reservation.
    pub(crate) fn take(&mut self) -> Self {
        let cleared = self.engine.cleared();
        let engine = core::mem::replace(&mut self.engine, cleared);
        self.with_engine(engine)
    }

    /// The table with these settings and the entries of `engine`.
    pub(super) fn with_engine(&self, engine: Engine) -> Self {
        Self { engine, permutation: self.permutation.clone(), ..*self }
    }

    pub(crate) fn try_reserve(&mut self, additional: usize) -> Result<(), Error> {
        self.engine.try_reserve(additional)
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.engine.shrink_to_fit();
    }

    pub(crate) fn allocated_bytes(&self) -> usize {
        self.engine.allocated_bytes() + self.permutation.allocated_bytes()
    }

    pub(crate) fn space(&self) -> Space {
        let (mut space, permutation) = (self.engine.space(), self.permutation.allocated_bytes());
        space.allocated_bytes += permutation;
        space.directory_bits += 8 * permutation as u64;
        space
    }

    pub(crate) fn rebuilt_keys(&self) -> u64 {
        self.engine.rebuilt_keys()
    }

    pub(crate) fn check_invariants(&self) {
        self.engine.check_invariants();
    }

    /// The permuted key, unless the key is too wide.
    #[inline(always)]
    pub(super) fn image(&self, key: K) -> Option<u64> {
        Some(self.permutation.permute(to_word(key, self.max_key)?))
    }

    /// Writes the images of `keys`, with 0 for a key that is too wide. Returns whether none was.
    #[inline(always)]
    fn images(&self, keys: &[K], images: &mut [u64; BATCH]) -> bool {
        let mut all_fit = true;
        for (&key, image) in keys.iter().zip(images) {
            let fitted = self.image(key);
            (*image, all_fit) = (fitted.unwrap_or(0), all_fit & fitted.is_some());
        }
        all_fit
    }

    #[inline(always)]
    fn entry(&self, (image, value): (u64, u64)) -> (K, V) {
        (from_word(self.permutation.invert(image)), from_word(value))
    }

    #[inline(always)]
    fn entry_words(&self, key: K, value: V) -> Result<(u64, u64), Error> {
        let key_bits = self.settings.key_bits;
        let too_wide = || Error::KeyTooWide { needed: bits_needed(key), key_bits };
        Ok((self.image(key).ok_or_else(too_wide)?, self.value_word(value)?))
    }

    #[inline(always)]
    fn value_word(&self, value: V) -> Result<u64, Error> {
        let value_bits = self.settings.value_bits;
        let too_wide = || Error::ValueTooWide { needed: bits_needed(value), value_bits };
        to_word(value, self.max_value).ok_or_else(too_wide)
    }
}
