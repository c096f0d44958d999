//! Theorem 23: a typed key becomes a permuted core and a rest for the wide engine, and back.
//!
//! The core is the key's low 64 bits, XOR a hash of the rest if there is one, then permuted. So keys
//! that share their low bits still have different cores, and the rest gives the low bits back.
//!
//! Nothing here is inlined into the public methods, where it would slow narrow tables down.

use super::builder::Settings;
use super::convert::bits_needed;
use super::{ByteArray, Packed};
use crate::narrow::BATCH;
use crate::wide::{Engine, Format, Handle, Key, Position};
use crate::{Error, Space};
use core::marker::PhantomData;
use core::ops::Range;
use succinct_hash_families::{KeyWidth, Permutation, hash_bytes};

#[derive(Clone)]
pub(crate) struct WideTable<K, V, P> {
    pub(super) engine: Engine,
    cores: Cores<P>,
    settings: Settings,
    entries: PhantomData<fn() -> (K, V)>,
}

/// The bijection between keys and pairs of a core and a rest.
#[derive(Clone)]
struct Cores<P> {
    permutation: P,
    seed: u64,
    key_bits: u32,
}

/// A key that fits its table, ready for the engine.
#[derive(Clone, Copy)]
struct Split<Bytes> {
    core: u64,
    bytes: Bytes,
}

impl<P: Permutation> Cores<P> {
    /// Where the rest is among a key's bytes.
    #[inline(always)]
    fn rest(&self) -> Range<usize> {
        let end = self.key_bits.div_ceil(8) as usize;
        end.min(8)..end
    }

    #[inline(always)]
    fn mask(&self, rest: &[u8]) -> u64 {
        if rest.is_empty() { 0 } else { hash_bytes(rest, self.seed) }
    }

    /// `None` if the key is too wide.
    #[inline(always)]
    fn split<K: Packed>(&self, key: K) -> Option<Split<K::Bytes>> {
        let (bytes, mut low) = (fitted(key, self.key_bits)?, [0; 8]);
        let len = bytes.as_ref().len().min(8);
        low[..len].copy_from_slice(&bytes.as_ref()[..len]);
        let low = u64::from_le_bytes(low) ^ self.mask(&bytes.as_ref()[self.rest()]);
        Some(Split { core: self.permutation.permute(low), bytes })
    }

    #[inline(always)]
    fn key<'a>(&self, split: &'a Split<impl ByteArray>) -> Key<'a> {
        Key { core: split.core, rest: &split.bytes.as_ref()[self.rest()] }
    }

    /// The inverse of [`Self::split`], for `bytes` that have only the rest set.
    #[inline(always)]
    fn join<K: Packed>(&self, core: u64, mut bytes: K::Bytes) -> K {
        let low = self.permutation.invert(core) ^ self.mask(&bytes.as_ref()[self.rest()]);
        let len = bytes.as_ref().len().min(8);
        bytes.as_mut()[..len].copy_from_slice(&low.to_le_bytes()[..len]);
        K::from_bytes(bytes)
    }

    /// The entry whose core `next` returns, and whose rest and value it writes.
    #[inline(always)]
    fn entry<K: Packed, V: Packed>(
        &self,
        next: impl FnOnce(&mut [u8], &mut [u8]) -> Option<u64>,
    ) -> Option<(K, V)> {
        let (mut key, mut value) = (K::Bytes::ZERO, V::Bytes::ZERO);
        let core = next(&mut key.as_mut()[self.rest()], value.as_mut())?;
        Some((self.join(core, key), V::from_bytes(value)))
    }
}

/// The bytes of `item`, unless it needs more than `bits` bits.
#[inline(always)]
fn fitted<T: Packed>(item: T, bits: u32) -> Option<T::Bytes> {
    let bytes = item.to_bytes();
    match bytes.as_ref().get(bits as usize / 8..) {
        Some([first, rest @ ..])
            if first >> (bits % 8) != 0 || rest.iter().any(|&byte| byte != 0) =>
        {
            None
        }
        _ => Some(bytes),
    }
}

impl<K: Packed, V: Packed, P: Permutation> WideTable<K, V, P> {
    /// `settings` must have passed their check.
    pub(crate) fn new(settings: Settings) -> Self {
        let (format, Settings { seed, key_bits, .. }) = (Format::new(settings), settings);
        let width = KeyWidth::new(format.core().get()).expect("a width has at most 64 bits");
        let cores = Cores { permutation: P::from_seed(width, seed), seed, key_bits };
        Self { engine: Engine::new(format), cores, settings, entries: PhantomData }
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

    #[inline(never)]
    pub(crate) fn contains(&self, key: K) -> bool {
        self.find(key).is_some()
    }

    #[inline(never)]
    pub(crate) fn get(&self, key: K) -> Option<V> {
        self.find(key).map(|handle| self.value(handle))
    }

    #[inline(never)]
    pub(crate) fn find(&self, key: K) -> Option<Handle> {
        self.engine.find(self.cores.key(&self.cores.split(key)?))
    }

    #[inline(never)]
    pub(crate) fn value(&self, handle: Handle) -> V {
        let mut bytes = V::Bytes::ZERO;
        self.engine.value(handle, bytes.as_mut());
        V::from_bytes(bytes)
    }

    #[inline(never)]
    pub(crate) fn set_value(&mut self, handle: Handle, value: V) -> Result<(), Error> {
        let value = self.value_bytes(value)?;
        self.engine.set_value(handle, value.as_ref());
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn insert(&mut self, key: K, value: V) -> Result<Option<V>, Error> {
        let (key, value) = self.entry_bytes(key, value)?;
        self.upsert(&key, &value)
    }

    #[inline(never)]
    pub(crate) fn insert_absent(&mut self, key: K, value: V) -> Result<(), Error> {
        let (key, value) = self.entry_bytes(key, value)?;
        Ok(self.engine.insert_absent(self.cores.key(&key), value.as_ref())?)
    }

    #[inline(never)]
    pub(crate) fn remove(&mut self, key: K) -> Option<V> {
        let handle = self.find(key)?;
        let value = self.value(handle);
        self.engine.remove(handle);
        Some(value)
    }

    pub(crate) fn contains_many(&self, keys: &[K], found: &mut [bool]) {
        self.find_many(keys, found, |handle| handle.is_some());
    }

    pub(crate) fn get_many(&self, keys: &[K], values: &mut [Option<V>]) {
        self.find_many(keys, values, |handle| handle.map(|handle| self.value(handle)));
    }

    /// Fetches for a whole batch of keys before it looks for the first.
    fn find_many<T>(&self, keys: &[K], answers: &mut [T], answer: impl Fn(Option<Handle>) -> T) {
        for (keys, answers) in keys.chunks(BATCH).zip(answers.chunks_mut(BATCH)) {
            let mut cores = [None; BATCH];
            for (core, &key) in cores.iter_mut().zip(keys) {
                *core = self.prefetch(key);
            }
            for ((&key, core), out) in keys.iter().zip(cores).zip(answers) {
                let split = core.map(|core| Split { core, bytes: key.to_bytes() });
                *out = answer(split.and_then(|split| self.engine.find(self.cores.key(&split))));
            }
        }
    }

    #[inline(never)]
    pub(crate) fn prefetch_many(&self, keys: &[K]) {
        keys.iter().for_each(|&key| _ = self.prefetch(key));
    }

    /// Returns the key's core.
    #[inline(always)]
    fn prefetch(&self, key: K) -> Option<u64> {
        self.cores.split(key).map(|split| split.core).inspect(|&core| self.engine.prefetch(core))
    }

    /// Fetches for each entry while it inserts the one before.
    pub(crate) fn extend(&mut self, entries: impl Iterator<Item = (K, V)>) -> Result<(), Error> {
        let mut waiting = None;
        for (key, value) in entries {
            let next = self.entry_bytes(key, value);
            if let Ok((key, _)) = &next {
                self.engine.prefetch(key.core);
            }
            if let Some((key, value)) = &waiting {
                self.upsert(key, value)?;
            }
            waiting = Some(next?);
        }
        waiting.map_or(Ok(()), |(key, value)| self.upsert(&key, &value).map(drop))
    }

    pub(crate) fn retain(&mut self, mut keep: impl FnMut(K, V) -> Option<V>) -> Result<(), Error> {
        let (cores, value_bits, mut too_wide) = (&self.cores, self.settings.value_bits, None);
        let (mut rest, mut value) = (K::Bytes::ZERO, V::Bytes::ZERO);
        let room = (&mut rest.as_mut()[cores.rest()], value.as_mut());
        self.engine.retain(room, &mut |key, stored| {
            let entry = cores.entry(|rest, value| {
                rest.copy_from_slice(key.rest);
                value.copy_from_slice(stored);
                Some(key.core)
            });
            let Some(new) = entry.and_then(|(key, value)| keep(key, value)) else { return false };
            match fitted(new, value_bits) {
                Some(bytes) => stored.copy_from_slice(bytes.as_ref()),
                None => too_wide = Some(new),
            }
            true
        })?;
        too_wide.map_or(Ok(()), |value| self.value_bytes(value).map(drop))
    }

    pub(crate) fn start(&self) -> Position {
        self.engine.start()
    }

    #[inline(never)]
    pub(crate) fn advance(&self, position: &mut Position) -> Option<(K, V)> {
        self.cores.entry(|rest, value| self.engine.advance(position, rest, value))
    }

    #[inline(never)]
    pub(crate) fn consume(&mut self, position: &mut Position) -> Option<(K, V)> {
        self.cores.entry(|rest, value| self.engine.consume(position, rest, value))
    }

    pub(crate) fn take(&mut self) -> Self {
        let engine = self.engine.take();
        self.with_engine(engine)
    }

    /// The table with these settings and the entries of `engine`.
    pub(super) fn with_engine(&self, engine: Engine) -> Self {
        Self { engine, cores: self.cores.clone(), ..*self }
    }

    /// The permuted core, unless the key is too wide.
    #[inline(never)]
    pub(super) fn core(&self, key: K) -> Option<u64> {
        self.cores.split(key).map(|split| split.core)
    }

    pub(crate) fn try_reserve(&mut self, additional: usize) -> Result<(), Error> {
        self.engine.try_reserve(additional)
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.engine.shrink_to_fit();
    }

    pub(crate) fn allocated_bytes(&self) -> usize {
        self.engine.allocated_bytes() + self.cores.permutation.allocated_bytes()
    }

    pub(crate) fn space(&self) -> Space {
        let (mut space, permutation) =
            (self.engine.space(), self.cores.permutation.allocated_bytes());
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

    #[inline(always)]
    fn upsert(&mut self, key: &Split<K::Bytes>, value: &V::Bytes) -> Result<Option<V>, Error> {
        let Some(handle) = self.engine.find(self.cores.key(key)) else {
            self.engine.insert_absent(self.cores.key(key), value.as_ref())?;
            return Ok(None);
        };
        let old = self.value(handle);
        self.engine.set_value(handle, value.as_ref());
        Ok(Some(old))
    }

    #[inline(always)]
    fn entry_bytes(&self, key: K, value: V) -> Result<(Split<K::Bytes>, V::Bytes), Error> {
        let key_bits = self.settings.key_bits;
        let too_wide = || Error::KeyTooWide { needed: bits_needed(key), key_bits };
        Ok((self.cores.split(key).ok_or_else(too_wide)?, self.value_bytes(value)?))
    }

    #[inline(always)]
    fn value_bytes(&self, value: V) -> Result<V::Bytes, Error> {
        let value_bits = self.settings.value_bits;
        let too_wide = || Error::ValueTooWide { needed: bits_needed(value), value_bits };
        fitted(value, value_bits).ok_or_else(too_wide)
    }
}
