//! The file of counts that `query_kmers` reads: two saved maps, one after the other.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use succinct_hash::{Error, FileError, PackedMap};

use crate::kmers::{Counts, Result};

/// Where the counts will go.
pub struct Destination(PathBuf);

impl Destination {
    /// Fails now, and not after hours of counting. It also keeps a mistyped command from replacing
    /// a genome with counts.
    pub fn new(path: PathBuf) -> Result<Self> {
        let destination = Self(path);
        destination.naming(|path| {
            if path.exists() && !(path.is_file() && is_saved_or_empty(path)?) {
                return Err("it exists and is not a file of counts; remove it first".into());
            }
            destination.temporary().map(drop)
        })?;
        Ok(destination)
    }

    /// Replaces the file in one step, as `PackedMap::save` does for a single map.
    pub fn save(&self, counts: &Counts) -> Result<()> {
        self.naming(|path| {
            let mut file = self.temporary()?;
            counts.write_to(&mut file)?;
            file.as_file().sync_all()?;
            Ok(file.persist(path).map(drop)?)
        })
    }

    fn temporary(&self) -> Result<tempfile::NamedTempFile> {
        let folder = self.0.parent().ok_or("it is not a file name")?;
        // Not `NamedTempFile::new_in`, whose files only their owner may read.
        Ok(tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?)
    }

    fn naming(&self, action: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        action(&self.0).map_err(|error| format!("cannot save {}: {error}", self.0.display()).into())
    }
}

fn is_saved_or_empty(path: &Path) -> Result<bool> {
    let start = PackedMap::<u64, u64>::read_from(File::open(path)?.take(16));
    Ok(!matches!(start, Err(Error::File(FileError::NotATable))))
}
