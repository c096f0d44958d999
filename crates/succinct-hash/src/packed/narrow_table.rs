//! Quotienting (section 5.3): typed keys become permuted numbers for the narrow engine, and back.

use super::Packed;
use super::builder::Settings;
use super::convert::{bits_needed, from_word, to_word};
use crate::narrow::{BATCH, Buckets, Engine, Feed, Handle, Position};
use crate::{Error, Space};
use core::marker::PhantomData;
use succinct_hash_bits::{Width, dispatch_widest};
use succinct_hash_cubby::packed::KeyRange;
use succinct_hash_families::{KeyWidth, Permutation};
use succinct_hash_kick_tree::Depth;

#[derive(Clone)]
pub(crate) struct NarrowTable<K, V, P> {
    pub(super) engine: Engine,
    pub(super) permutation: P,
    limits: Limits,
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
            limits: Limits { max_key: key.mask(), max_value: value.mask() },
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
        let Some(word) = to_word(key, self.limits.max_key) else { return false };
        dispatch_widest!(self.engine.cpu(), |backend| self
            .engine
            .contains_with(backend, self.permutation.permute(word)))
    }

    #[inline]
    pub(crate) fn get(&self, key: K) -> Option<V> {
        let word = to_word(key, self.limits.max_key)?;
        dispatch_widest!(self.engine.cpu(), |backend| self
            .engine
            .get_with(backend, self.permutation.permute(word)))
        .map(from_word)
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
        self.engine.set_value(handle, self.limits.value_word(value)?);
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

    /// Some entries may stay in `buckets` until [`Self::finish_extending`]. After an entry that is
    /// too wide, those before it are in.
    pub(crate) fn extend(
        &mut self,
        buckets: &mut Buckets,
        entries: impl Iterator<Item = (K, V)>,
    ) -> Result<(), Error> {
        buckets.expect(entries.size_hint().0);
        let mut feed = Feed::new(&mut self.engine, buckets);
        for (key, value) in entries {
            let (key, value) = self.limits.words(key, value)?;
            feed.push(self.permutation.permute(key), value)?;
        }
        Ok(feed.close()?)
    }

    pub(crate) fn finish_extending(&mut self, buckets: &mut Buckets) -> Result<(), Error> {
        Ok(buckets.finish(&mut self.engine)?)
    }

    /// Keeps the entries for which `keep` returns a value. One that is too wide leaves its entry
    /// as it was, and is reported at the end.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(K, V) -> Option<V>) -> Result<(), Error> {
        let (permutation, max_value, mut too_wide) =
            (&self.permutation, self.limits.max_value, None);
        self.engine.retain(&mut |image, old| {
            let new = keep(from_word(permutation.invert(image)), from_word(old))?;
            Some(to_word(new, max_value).unwrap_or_else(|| {
                too_wide = Some(new);
                old
            }))
        })?;
        too_wide.map_or(Ok(()), |value| self.limits.value_word(value).map(drop))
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
        Some(self.permutation.permute(to_word(key, self.limits.max_key)?))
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
        let (key, value) = self.limits.words(key, value)?;
        Ok((self.permutation.permute(key), value))
    }
}

/// The largest key and value that fit their widths.
#[derive(Clone, Copy)]
struct Limits {
    max_key: u64,
    max_value: u64,
}

impl Limits {
    #[inline(always)]
    fn words(self, key: impl Packed, value: impl Packed) -> Result<(u64, u64), Error> {
        let too_wide =
            || Error::KeyTooWide { needed: bits_needed(key), key_bits: self.max_key.count_ones() };
        Ok((to_word(key, self.max_key).ok_or_else(too_wide)?, self.value_word(value)?))
    }

    #[inline(always)]
    fn value_word(self, value: impl Packed) -> Result<u64, Error> {
        let too_wide = || Error::ValueTooWide {
            needed: bits_needed(value),
            value_bits: self.max_value.count_ones(),
        };
        to_word(value, self.max_value).ok_or_else(too_wide)
    }
}
