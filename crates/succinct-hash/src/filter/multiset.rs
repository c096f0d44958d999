//! A multiset of fingerprints, as a set and two maps of the rare repeats.

use crate::narrow::Engine;
use succinct_hash_bits::{AllocError, Cpu, Width};
use succinct_hash_cubby::packed::{KeyRange, Policy};

const SMALL_COUNT: Width = Width::new(2);

/// The most copies that `few` can count.
const FEW: u64 = 2 + SMALL_COUNT.mask();

/// A fingerprint with any number of copies takes at most one entry in each engine.
#[derive(Clone, Debug)]
pub(crate) struct Multiset {
    /// Every fingerprint. Queries read nothing else.
    present: Engine,
    /// Those with 2 or more copies: the number less 2, up to [`FEW`] copies.
    few: Engine,
    /// Those with more than [`FEW`] copies: how many more.
    many: Engine,
}

impl Multiset {
    pub(crate) fn new(range: KeyRange, policy: Policy, cpu: Cpu) -> Self {
        let engine = |value| Engine::new(range, value, policy, cpu);
        Self { present: engine(Width::ZERO), few: engine(SMALL_COUNT), many: engine(Width::WORD) }
    }

    /// The same settings, and no fingerprints.
    #[cfg(feature = "rayon")]
    pub(crate) fn emptied(&self) -> Self {
        let [present, few, many] = self.engines().map(Engine::emptied);
        Self { present, few, many }
    }

    /// The distinct fingerprints.
    #[inline]
    pub(crate) fn present(&self) -> &Engine {
        &self.present
    }

    /// Adds a copy. Only the last engine that it reaches changes, so an error changes nothing.
    #[inline]
    pub(crate) fn insert(&mut self, fingerprint: u64) -> Result<(), AllocError> {
        if self.present.insert(fingerprint, 0)?.is_none() {
            return Ok(());
        }
        match self.few.get(fingerprint) {
            None => self.few.insert_absent(fingerprint, 0),
            Some(count) if count + 2 < FEW => self.few.insert(fingerprint, count + 1).map(drop),
            Some(_) => {
                let more = self.many.get(fingerprint).unwrap_or(0) + 1;
                self.many.insert(fingerprint, more).map(drop)
            }
        }
    }

    /// Removes a copy, and returns whether there was one.
    pub(crate) fn remove(&mut self, fingerprint: u64) -> bool {
        let Some(few) = self.few.find(fingerprint) else {
            return self.present.remove(fingerprint).is_some();
        };
        let (engine, handle, least) = match self.many.find(fingerprint) {
            Some(many) => (&mut self.many, many, 1),
            None => (&mut self.few, few, 0),
        };
        match engine.value(handle) {
            count if count == least => drop(engine.remove(fingerprint)),
            count => engine.set_value(handle, count - 1),
        }
        true
    }

    /// The fingerprints with more than one copy, in order, and their numbers of copies.
    pub(crate) fn repeats(&self) -> impl Iterator<Item = (u64, u64)> {
        self.few.iter().map(|(print, count)| (print, count + 2 + self.many.get(print).unwrap_or(0)))
    }

    /// The copies of both. Linear in their sizes, but for the fingerprints that repeat.
    pub(crate) fn sum(&self, other: &Self) -> Result<Self, AllocError> {
        let [present, few, many] = self.engines().map(Engine::emptied);
        let mut sum = Self { present, few, many };
        let (mut ours, mut theirs) =
            (self.present.iter().peekable(), other.present.iter().peekable());
        let union = core::iter::from_fn(|| {
            let least = *ours.peek().into_iter().chain(theirs.peek()).min()?;
            let shared = ours.next_if_eq(&least).is_some() & theirs.next_if_eq(&least).is_some();
            Some(if shared { sum.add_repeats(least.0, 1).map(|()| least) } else { Ok(least) })
        });
        sum.present = self.present.with_sorted(union)?;
        for (fingerprint, copies) in self.repeats().chain(other.repeats()) {
            sum.add_repeats(fingerprint, copies - 1)?;
        }
        Ok(sum)
    }

    /// Adds one or more copies of a fingerprint that is, or will be, present.
    pub(crate) fn add_repeats(&mut self, fingerprint: u64, added: u64) -> Result<(), AllocError> {
        let few = self.few.get(fingerprint).map_or(1, |count| count + 2);
        let copies = few + self.many.get(fingerprint).unwrap_or(0) + added;
        self.few.insert(fingerprint, copies.min(FEW) - 2)?;
        if copies > FEW {
            self.many.insert(fingerprint, copies - FEW)?;
        }
        Ok(())
    }

    pub(crate) fn engines(&self) -> [&Engine; 3] {
        [&self.present, &self.few, &self.many]
    }

    pub(crate) fn engines_mut(&mut self) -> [&mut Engine; 3] {
        [&mut self.present, &mut self.few, &mut self.many]
    }
}
