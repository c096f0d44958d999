//! What [dividing](crate::partition) needs of the engine.

use succinct_hash_bits::AllocError;
use succinct_hash_cubby::routed::Compact;

use super::{Engine, Slab};
use crate::directory::{Directory, FacilityId};
use crate::partition::{Facilities, Partition};
use crate::routed::Part;

impl Engine {
    /// Whether whole facilities can make up the shards. They cannot if keys are so short that a
    /// facility's homes take the bits that would tell shards apart.
    pub(crate) fn divides_along(&self, partition: Partition) -> bool {
        self.table.reaches(partition.bits())
    }
}

impl Facilities for Engine {
    type Facility = Part<Slab, Compact>;

    fn directory(&mut self) -> &mut Directory<Self::Facility> {
        &mut self.table.directory
    }

    fn vacant(&self) -> Self {
        Self::new(self.format())
    }

    fn plant(&mut self) -> Result<(), AllocError> {
        self.table.plant()
    }

    fn halve(&mut self, id: FacilityId) -> Result<(), AllocError> {
        self.table.halve(id, Slab::hash)
    }

    fn inherit_reservation(&mut self, whole: &Self) {
        self.table.inherit_reservation(&whole.table);
    }

    fn recount(&mut self) {
        self.table.len = self.table.directory.facilities().map(|part| part.facility.len()).sum();
    }

    fn mend(&mut self) {
        match self.table.capacity() {
            0 => self.shrink_to_fit(),
            _ => self.table.tidy(Slab::hash),
        }
    }
}
