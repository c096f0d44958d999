//! Made-up nightly backups of one disk, a tenth of whose pages change each night.

use std::io::{self, Read};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use succinct_hash::families::hash_bytes;

const PAGE: usize = 4096;
const PAGES: u64 = 10_000;

pub struct Backup {
    seed: u64,
    night: u64,
    next_page: u64,
    page: io::Cursor<[u8; PAGE]>,
}

impl Backup {
    pub fn new(seed: u64, night: u64) -> Self {
        let mut page = io::Cursor::new([0; PAGE]);
        page.set_position(PAGE as u64);
        Self { seed, night, next_page: 0, page }
    }
}

impl Read for Backup {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.page.position() == PAGE as u64 && self.next_page < PAGES {
            let draw =
                |night: u64| hash_bytes(&(night * PAGES + self.next_page).to_le_bytes(), self.seed);
            let last_change = (1..=self.night).rfind(|&night| draw(night) % 10 == 0).unwrap_or(0);
            ChaCha8Rng::seed_from_u64(draw(last_change)).fill_bytes(self.page.get_mut());
            self.page.set_position(0);
            self.next_page += 1;
        }
        self.page.read(out)
    }
}
