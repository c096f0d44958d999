//! The choice between the two engines.

use super::Packed;
use super::builder::Settings;
use super::narrow_table::NarrowTable;
use super::wide_table::WideTable;
use crate::narrow::Buckets;
use crate::{Error, Space, narrow, wide};
use succinct_hash_families::Permutation;

/// What the public sets, maps, entries and iterators are written on.
#[derive(Clone)]
pub(crate) enum Table<K, V, P> {
    Narrow(NarrowTable<K, V, P>),
    Wide(WideTable<K, V, P>),
}

/// Where an entry is, until the table next changes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Handle {
    Narrow(narrow::Handle),
    Wide(wide::Handle),
}

/// A position in a table's entries, valid until the table changes.
#[derive(Clone, Debug)]
pub(crate) enum Position {
    Narrow(narrow::Position),
    Wide(wide::Position),
}

impl Position {
    pub(crate) fn remaining(&self) -> usize {
        match self {
            Self::Narrow(position) => position.remaining(),
            Self::Wide(position) => position.remaining(),
        }
    }
}

/// Runs `$body` on whichever table it is, with its own kind of `Handle` or `Position` if given one.
macro_rules! either {
    ($this:expr, |$table:ident| $body:expr) => {
        match $this {
            Table::Narrow($table) => $body,
            Table::Wide($table) => $body,
        }
    };
    ($this:expr, $kind:ident($at:ident), |$table:ident| $body:expr) => {
        match ($this, $at) {
            (Table::Narrow($table), $kind::Narrow($at)) => $body,
            (Table::Wide($table), $kind::Wide($at)) => $body,
            _ => unreachable!("a table keeps its engine"),
        }
    };
}

impl<K: Packed, V: Packed, P: Permutation> Table<K, V, P> {
    /// `settings` must have passed their check. With no kicks there are no leaves to keep entries
    /// sorted in, so those tables too have routers that point to slots.
    pub(crate) fn new(settings: Settings) -> Self {
        if settings.key_bits > 64 || settings.value_bits > 64 || settings.kick_depth == Some(0) {
            Self::Wide(WideTable::new(settings))
        } else {
            Self::Narrow(NarrowTable::new(settings))
        }
    }

    /// The engine, if it is the one that lists and loads whole words.
    pub(crate) fn narrow_engine(&self) -> Option<&narrow::Engine> {
        if let Self::Narrow(table) = self { Some(&table.engine) } else { None }
    }

    pub(crate) fn narrow_engine_mut(&mut self) -> Option<&mut narrow::Engine> {
        if let Self::Narrow(table) = self { Some(&mut table.engine) } else { None }
    }

    pub(crate) fn settings(&self) -> Settings {
        either!(self, |table| table.settings())
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        either!(self, |table| table.len())
    }

    pub(crate) fn reserved(&self) -> usize {
        either!(self, |table| table.reserved())
    }

    #[inline]
    pub(crate) fn contains(&self, key: K) -> bool {
        either!(self, |table| table.contains(key))
    }

    #[inline]
    pub(crate) fn get(&self, key: K) -> Option<V> {
        either!(self, |table| table.get(key))
    }

    #[inline]
    pub(crate) fn find(&self, key: K) -> Option<Handle> {
        match self {
            Self::Narrow(table) => table.find(key).map(Handle::Narrow),
            Self::Wide(table) => table.find(key).map(Handle::Wide),
        }
    }

    #[inline]
    pub(crate) fn value(&self, handle: Handle) -> V {
        either!(self, Handle(handle), |table| table.value(handle))
    }

    #[inline]
    pub(crate) fn set_value(&mut self, handle: Handle, value: V) -> Result<(), Error> {
        either!(self, Handle(handle), |table| table.set_value(handle, value))
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: K, value: V) -> Result<Option<V>, Error> {
        either!(self, |table| table.insert(key, value))
    }

    /// For a key that [`Self::find`] did not find.
    #[inline]
    pub(crate) fn insert_absent(&mut self, key: K, value: V) -> Result<(), Error> {
        either!(self, |table| table.insert_absent(key, value))
    }

    #[inline]
    pub(crate) fn remove(&mut self, key: K) -> Option<V> {
        either!(self, |table| table.remove(key))
    }

    /// The slices have one length.
    pub(crate) fn contains_many(&self, keys: &[K], found: &mut [bool]) {
        either!(self, |table| table.contains_many(keys, found))
    }

    /// The slices have one length.
    pub(crate) fn get_many(&self, keys: &[K], values: &mut [Option<V>]) {
        either!(self, |table| table.get_many(keys, values))
    }

    /// Asks for the memory that updates of a batch of keys will read.
    #[inline]
    pub(crate) fn prefetch_many(&self, keys: &[K]) {
        either!(self, |table| table.prefetch_many(keys))
    }

    /// After an entry that is too wide, those before it are in.
    pub(crate) fn extend(&mut self, entries: impl Iterator<Item = (K, V)>) -> Result<(), Error> {
        let mut buckets = Buckets::default();
        self.extend_through(&mut buckets, entries)?;
        self.finish_extending(&mut buckets)
    }

    /// A part of [`Self::extend`]. Until it is finished, the table must get no other update.
    pub(crate) fn extend_through(
        &mut self,
        buckets: &mut Buckets,
        entries: impl Iterator<Item = (K, V)>,
    ) -> Result<(), Error> {
        match self {
            Self::Narrow(table) => table.extend(buckets, entries),
            Self::Wide(table) => table.extend(entries),
        }
    }

    pub(crate) fn finish_extending(&mut self, buckets: &mut Buckets) -> Result<(), Error> {
        match self {
            Self::Narrow(table) => table.finish_extending(buckets),
            Self::Wide(_) => Ok(()),
        }
    }

    /// Keeps the entries for which `keep` returns a value. One that is too wide leaves its entry
    /// as it was, and is reported at the end.
    pub(crate) fn retain(&mut self, keep: impl FnMut(K, V) -> Option<V>) -> Result<(), Error> {
        either!(self, |table| table.retain(keep))
    }

    pub(crate) fn start(&self) -> Position {
        match self {
            Self::Narrow(table) => Position::Narrow(table.start()),
            Self::Wide(table) => Position::Wide(table.start()),
        }
    }

    #[inline]
    pub(crate) fn advance(&self, position: &mut Position) -> Option<(K, V)> {
        either!(self, Position(position), |table| table.advance(position))
    }

    /// Like [`Self::advance`], but frees what it has passed. The table is good for nothing else.
    #[inline]
    pub(crate) fn consume(&mut self, position: &mut Position) -> Option<(K, V)> {
        either!(self, Position(position), |table| table.consume(position))
    }

    /// Moves the entries out, and keeps the settings and the reservation.
    pub(crate) fn take(&mut self) -> Self {
        match self {
            Self::Narrow(table) => Self::Narrow(table.take()),
            Self::Wide(table) => Self::Wide(table.take()),
        }
    }

    pub(crate) fn try_reserve(&mut self, additional: usize) -> Result<(), Error> {
        either!(self, |table| table.try_reserve(additional))
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        either!(self, |table| table.shrink_to_fit())
    }

    pub(crate) fn allocated_bytes(&self) -> usize {
        either!(self, |table| table.allocated_bytes())
    }

    pub(crate) fn space(&self) -> Space {
        either!(self, |table| table.space())
    }

    pub(crate) fn rebuilt_keys(&self) -> u64 {
        either!(self, |table| table.rebuilt_keys())
    }

    pub(crate) fn check_invariants(&self) {
        either!(self, |table| table.check_invariants())
    }
}
