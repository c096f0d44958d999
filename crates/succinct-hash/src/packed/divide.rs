//! Shards of a typed table, on either engine.

use super::Packed;
use super::table::Table;
use crate::Error;
use crate::partition::{Divisible, Facilities, Partition};
use alloc::vec::Vec;
use succinct_hash_bits::{AllocError, Width};
use succinct_hash_families::Permutation;

impl<K: Packed, V: Packed, P: Permutation> Table<K, V, P> {
    pub(crate) fn partition(&self, shards: usize) -> Result<Partition, Error> {
        Partition::new(shards, Width::new(self.settings().key_bits.min(64)).mask())
    }

    /// A key that is too wide goes to the first shard, which treats it as any table would.
    #[inline(always)]
    pub(crate) fn shard_of(&self, partition: Partition, key: K) -> usize {
        let image = match self {
            Self::Narrow(table) => table.image(key),
            Self::Wide(table) => table.core(key),
        };
        partition.shard_of(image.unwrap_or(0))
    }

    /// Makes the table one shard of `partition`. It must hold no key of another.
    #[cfg(feature = "std")]
    pub(crate) fn confine(&mut self, partition: Partition, shard: usize) -> Result<(), AllocError> {
        match self {
            Self::Narrow(table) => table.engine.confine(partition.zone(shard)),
            Self::Wide(table) if table.engine.divides_along(partition) => {
                table.engine.confine(partition.zone(shard))
            }
            Self::Wide(_) => Ok(()),
        }
    }

    /// Like [`Divisible::deal`], but ends a reservation, so that the shards are free to shrink.
    pub(crate) fn split(&mut self, partition: Partition) -> Result<Vec<Self>, Error> {
        if self.reserved() > 0 {
            self.shrink_to_fit();
        }
        let shards = self.deal(partition)?;
        *self = self.blank();
        Ok(shards)
    }

    /// The same settings, with no entries and no reservation.
    pub(crate) fn blank(&self) -> Self {
        match self {
            Self::Narrow(table) => Self::Narrow(table.with_engine(table.engine.vacant())),
            Self::Wide(table) => Self::Wide(table.with_engine(table.engine.vacant())),
        }
    }

    /// The start of each facility, with its entries as those that remain.
    #[cfg(feature = "rayon")]
    pub(crate) fn facility_starts(&self) -> Vec<super::table::Position> {
        use super::table::Position;
        match self {
            Self::Narrow(table) => table.engine.facility_starts().map(Position::Narrow).collect(),
            Self::Wide(table) => table.engine.facility_starts().map(Position::Wide).collect(),
        }
    }

    fn entries(&self) -> impl Iterator<Item = (K, V)> {
        let mut position = self.start();
        core::iter::from_fn(move || self.advance(&mut position))
    }

    /// For an entry of a table with the same widths.
    fn copy_in(&mut self, (key, value): (K, V)) -> Result<(), AllocError> {
        self.insert_absent(key, value).map_err(|error| match error {
            Error::OutOfMemory { bytes } => AllocError::new(bytes),
            _ => unreachable!("an entry that fitted is refused: {error}"),
        })
    }
}

/// The few keys of a wide table that does not divide by facilities are copied.
impl<K: Packed, V: Packed, P: Permutation> Divisible for Table<K, V, P> {
    fn deal(&mut self, partition: Partition) -> Result<Vec<Self>, AllocError> {
        Ok(match self {
            Self::Narrow(table) => {
                let engines = table.engine.deal(partition)?.into_iter();
                engines.map(|engine| Self::Narrow(table.with_engine(engine))).collect()
            }
            Self::Wide(table) if table.engine.divides_along(partition) => {
                let engines = table.engine.deal(partition)?.into_iter();
                engines.map(|engine| Self::Wide(table.with_engine(engine))).collect()
            }
            Self::Wide(_) => {
                let mut parts = alloc::vec![self.blank(); partition.shards()];
                for entry in self.entries() {
                    parts[self.shard_of(partition, entry.0)].copy_in(entry)?;
                }
                self.take();
                parts
            }
        })
    }

    fn gather(&mut self, partition: Partition, parts: Vec<Self>) -> Result<(), AllocError> {
        let (mut narrow, mut wide) = (Vec::new(), Vec::new());
        if matches!(self, Self::Wide(table) if !table.engine.divides_along(partition)) {
            return parts.iter().flat_map(Self::entries).try_for_each(|entry| self.copy_in(entry));
        }
        for part in parts {
            match part {
                Self::Narrow(table) => narrow.push(table.engine),
                Self::Wide(table) => wide.push(table.engine),
            }
        }
        match self {
            Self::Narrow(table) => table.engine.gather(partition, narrow),
            Self::Wide(table) => table.engine.gather(partition, wide),
        }
    }
}
