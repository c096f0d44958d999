//! The hashes of the last N lines, in order.
//!
//! In memory they would take several times the filter's space. But they are only ever visited in
//! turn, so all but one page of them can wait in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// Hashes in a page.
const PAGE: usize = 4096;

/// A ring of hashes.
pub struct History {
    window: usize,
    /// The place in the ring for the next hash.
    next: usize,
    is_full: bool,
    /// The part of the ring that `next` is in.
    page: Vec<[u8; 8]>,
    /// Made when the first page is full, if the ring has more than one.
    file: Option<File>,
}

impl History {
    pub fn new(window: usize) -> Self {
        Self { window, next: 0, is_full: false, page: vec![[0; 8]; PAGE], file: None }
    }

    /// Adds `hash`, and returns the one that was added a whole window ago.
    pub fn push(&mut self, hash: u64) -> io::Result<Option<u64>> {
        let place = self.next;
        let old = std::mem::replace(&mut self.page[place % PAGE], hash.to_le_bytes());
        let leaving = self.is_full.then_some(u64::from_le_bytes(old));
        self.next = (place + 1) % self.window;
        self.is_full |= self.next == 0;
        if self.next / PAGE != place / PAGE {
            self.turn_page(place / PAGE, self.next / PAGE)?;
        }
        Ok(leaving)
    }

    fn turn_page(&mut self, from: usize, to: usize) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        let bytes = self.page.as_flattened_mut();
        file.seek(SeekFrom::Start(from as u64 * bytes.len() as u64))?;
        file.write_all(bytes)?;
        if self.is_full {
            file.seek(SeekFrom::Start(to as u64 * bytes.len() as u64))?;
            file.read_exact(bytes)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_hash_leaves_one_window_later() {
        for window in [1, 2, PAGE - 1, PAGE, PAGE + 1, 3 * PAGE] {
            let mut history = History::new(window);
            for hash in 0..4 * window as u64 {
                assert_eq!(history.push(hash).unwrap(), hash.checked_sub(window as u64));
            }
        }
    }
}
