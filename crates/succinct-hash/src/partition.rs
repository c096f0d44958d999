//! Dividing an engine into shards by permuted key, and joining them again.
//!
//! Facilities are independent and own their memory, so both directions only move facilities. Keys
//! are copied only where a facility reaches across the end of a shard's [zone](Zone).

use crate::Error;
use crate::directory::{Directory, FacilityId, Zone};
use alloc::vec::Vec;
use succinct_hash_bits::{AllocError, Width};

/// Each shard has an index for all keys, so their cost grows with the square of their number.
pub(crate) const MOST_SHARDS: usize = 1024;

/// Where shards cannot be equal, each has at least 2^this cells, so sizes differ by at most 1/16.
const FINER_BITS: u32 = 4;

/// Which shard owns a permuted key. The keys are cut into equal cells by their high bits, and each
/// shard gets a run of cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Partition {
    shards: u32,
    cells: u32,
    cell_bits: u32,
    /// A key's cell is `key >> shift`.
    shift: u32,
}

impl Partition {
    /// Divides the keys from 0 to `last`.
    pub(crate) fn new(shards: usize, last: u64) -> Result<Self, Error> {
        if !(1..=MOST_SHARDS).contains(&shards) {
            let given = shards.try_into().unwrap_or(u32::MAX);
            let max = MOST_SHARDS as u32;
            return Err(Error::InvalidSetting { name: "shards", given, min: 1, max });
        }
        let (shards, width) = (shards as u32, Width::of(last));
        let finer = if shards.is_power_of_two() && last == width.mask() { 0 } else { FINER_BITS };
        let cell_bits = (shards.next_power_of_two().ilog2() + finer).min(width.get());
        let shift = width.get() - cell_bits;
        Ok(Self { shards, cells: last.unbounded_shr(shift) as u32 + 1, cell_bits, shift })
    }

    #[inline]
    pub(crate) fn shards(self) -> usize {
        self.shards as usize
    }

    /// The high bits of a key that decide its shard.
    pub(crate) fn bits(self) -> u32 {
        self.cell_bits
    }

    #[inline]
    pub(crate) fn shard_of(self, key: u64) -> usize {
        let cell = key.unbounded_shr(self.shift) as u32;
        // The usual case, without a division for each key.
        (if self.shards == self.cells { cell } else { cell * self.shards / self.cells }) as usize
    }

    pub(crate) fn zone(self, shard: usize) -> Zone {
        let start_of = |shard: u32| match shard == self.shards {
            true => Zone::ALL.end,
            false => (shard * self.cells).div_ceil(self.shards) << (Zone::BITS - self.cell_bits),
        };
        Zone { start: start_of(shard as u32), end: start_of(shard as u32 + 1) }
    }
}

/// What can be lent to threads, a shard to each.
pub(crate) trait Divisible: Sized {
    /// Moves the entries to one part for each shard. Each part keeps its share of a reservation,
    /// and must then only be added to. After an error, nothing has moved.
    fn deal(&mut self, partition: Partition) -> Result<Vec<Self>, AllocError>;

    /// Takes back the parts that [`Self::deal`] made, each with keys of its own shard only.
    #[cfg_attr(not(feature = "std"), allow(dead_code))]
    fn gather(&mut self, partition: Partition, parts: Vec<Self>) -> Result<(), AllocError>;
}

/// What dividing needs of an engine.
pub(crate) trait Facilities: Sized {
    type Facility;

    fn directory(&mut self) -> &mut Directory<Self::Facility>;

    /// The same settings, with no facility and no reservation.
    fn vacant(&self) -> Self;

    /// Adds the first facility.
    fn plant(&mut self) -> Result<(), AllocError>;

    /// Splits a facility, however few keys it has.
    fn halve(&mut self, id: FacilityId) -> Result<(), AllocError>;

    /// Notes the reservation of `whole`, whose memory comes with its facilities.
    fn inherit_reservation(&mut self, whole: &Self);

    /// Takes the length from the facilities.
    fn recount(&mut self);

    /// Merges the facilities that are too small to stand alone.
    fn mend(&mut self);

    /// Splits facilities until none reaches across an end of `zone`.
    fn cut(&mut self, zone: Zone) -> Result<(), AllocError> {
        if self.directory().is_empty() {
            self.plant()?;
        }
        while let Some(id) = self.directory().across(zone) {
            self.halve(id)?;
        }
        Ok(())
    }

    /// Makes the engine the shard for `zone`.
    fn confine(&mut self, zone: Zone) -> Result<(), AllocError> {
        self.directory().set_zone(zone);
        self.cut(zone)
    }
}

impl<E: Facilities> Divisible for E {
    fn deal(&mut self, partition: Partition) -> Result<Vec<Self>, AllocError> {
        let mut parts = Vec::new();
        AllocError::reserve(&mut parts, partition.shards())?;
        for zone in (0..partition.shards()).map(|shard| partition.zone(shard)) {
            self.cut(zone)?;
            let mut part = self.vacant();
            part.confine(zone)?;
            part.inherit_reservation(self);
            parts.push(part);
        }
        self.directory().deal(&mut parts.iter_mut().map(E::directory).collect::<Vec<_>>());
        parts.iter_mut().chain([self]).for_each(E::recount);
        Ok(parts)
    }

    fn gather(&mut self, partition: Partition, mut parts: Vec<Self>) -> Result<(), AllocError> {
        // An engine that was emptied forgets its zone. For the others this does nothing.
        for (shard, part) in parts.iter_mut().enumerate() {
            part.confine(partition.zone(shard))?;
        }
        self.directory().gather(parts.iter_mut().map(E::directory));
        self.recount();
        self.mend();
        Ok(())
    }
}
