//! Splits that [dividing a table](crate::partition) forces, whatever a facility's load.

use succinct_hash_bits::AllocError;
use succinct_hash_cubby::routed::Router;

use super::regroup::regroup;
use super::{Rehash, RoutedTable, Storage};
use crate::directory::FacilityId;

impl<S: Storage<Router = R, Format = F>, R: Router, F: Copy> RoutedTable<S, R, F> {
    /// Whether hashes have enough bits for the homes of a facility at `depth`.
    pub(crate) fn reaches(&self, depth: u32) -> bool {
        depth + S::home_bits(self.format) <= S::hash_bits(self.format)
    }

    /// Adds the first facility.
    pub(crate) fn plant(&mut self) -> Result<(), AllocError> {
        self.directory.plant(self.empty_part(0, self.implied_bits_for(0))).map(drop)
    }

    /// Splits a facility. The table must [reach](Self::reaches) the depth of the halves.
    pub(crate) fn halve(
        &mut self,
        id: FacilityId,
        rehash: impl Rehash<S>,
    ) -> Result<(), AllocError> {
        let (prefix, format, provided) = (self.directory.prefix(id), self.format, self.provided);
        self.directory.split(id, |part| {
            let depth = part.depth + 1;
            regroup([(part, prefix)], format, depth, S::home_bits(format), provided, &rehash)
        })?;
        Ok(())
    }

    pub(crate) fn inherit_reservation(&mut self, whole: &Self) {
        (self.reserved, self.provided) = (whole.reserved, whole.provided);
    }
}
