//! What [dividing](crate::partition) needs of the engine.

use super::Engine;
use crate::directory::{Directory, FacilityId};
use crate::partition::Facilities;
use succinct_hash_bits::AllocError;
use succinct_hash_cubby::packed::Facility;

impl Facilities for Engine {
    type Facility = Facility;

    fn directory(&mut self) -> &mut Directory<Facility> {
        &mut self.directory
    }

    fn vacant(&self) -> Self {
        self.emptied()
    }

    fn plant(&mut self) -> Result<(), AllocError> {
        self.facility_for(0).map(drop)
    }

    fn halve(&mut self, id: FacilityId) -> Result<(), AllocError> {
        // A split expects full facilities. These halves may want fewer homes, or a bitmap.
        self.split(id)?.into_iter().try_for_each(|half| self.compact(half))
    }

    fn inherit_reservation(&mut self, whole: &Self) {
        self.reserved = whole.reserved;
    }

    fn recount(&mut self) {
        self.len = self.directory.facilities().map(Facility::len).sum();
    }

    fn mend(&mut self) {
        if self.len == 0 && self.reserved == 0 {
            return self.shrink_to_fit();
        }
        let (before, mut next) = (self.directory.len(), self.directory.find(0));
        while let Some(id) = next {
            let id = self.merge_upwards(id).unwrap_or(id);
            next = self.directory.after(id);
        }
        if self.directory.len() < before {
            self.directory.trim();
        }
    }
}
