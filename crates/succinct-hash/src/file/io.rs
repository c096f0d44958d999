//! Streams and paths.

use super::read::Source;
use super::write::Sink;
use super::{FileError, make_room};
use crate::Error;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::{format, vec::Vec};
use succinct_hash_bits::PADDING;
use succinct_hash_families::random_seed;

/// The most memory that is taken for bytes that have not yet arrived.
const STEP: usize = 1 << 16;

/// The most symbolic links that are followed, as on Linux.
const MOST_LINKS: usize = 40;

/// Reads no byte beyond those it is asked for, so that another table may follow.
pub(super) struct Stream<'a> {
    reader: &'a mut dyn Read,
    /// The bytes fetched, and at least [`PADDING`] more.
    buffer: Vec<u8>,
    fetched: usize,
}

impl<'a> Stream<'a> {
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, buffer: Vec::new(), fetched: 0 }
    }
}

impl Source for Stream<'_> {
    fn fetch(&mut self, len: usize) -> Result<usize, Error> {
        while self.fetched < len {
            let end = len.min(self.fetched + STEP);
            if let Some(more) = (end + PADDING).checked_sub(self.buffer.len()) {
                make_room(&mut self.buffer, more)?;
                self.buffer.resize(end + PADDING, 0);
            }
            match self.reader.read(&mut self.buffer[self.fetched..end]) {
                Ok(0) => break,
                Ok(read) => self.fetched += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(self.fetched)
    }

    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        &self.buffer
    }

    fn pass(&mut self, _: usize) {
        self.fetched = 0;
    }
}

pub(super) fn write_to(
    writer: &mut dyn Write,
    encode: impl FnOnce(Sink<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    encode(&mut |bytes| Ok(writer.write_all(bytes)?))?;
    Ok(writer.flush()?)
}

/// Reads the file at `path`, which must hold one table and no more.
pub(super) fn load<T>(
    path: &Path,
    decode: impl FnOnce(Stream<'_>) -> Result<(T, u64), Error>,
) -> Result<T, Error> {
    naming(path, || {
        let mut file = File::open(path)?;
        let (table, offset) = decode(Stream::new(&mut file))?;
        match Stream::new(&mut file).fetch(1)? {
            0 => Ok(table),
            _ => Err(FileError::TrailingBytes { offset }.into()),
        }
    })
}

/// Writes a new file beside `path`, and renames it once it is on the disk.
pub(super) fn save(
    path: &Path,
    encode: impl FnOnce(Sink<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    naming(path, || {
        let permissions = match fs::metadata(path) {
            Ok(old) if old.is_file() => Some(old.permissions()),
            // A pipe or a device has no content to keep, and must not be replaced.
            Ok(_) => return write_to(&mut File::options().write(true).open(path)?, encode),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error.into()),
        };
        let target = follow_links(path);
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let (mut file, temporary) = Temporary::create(folder, permissions)?;
        write_to(&mut file, encode)?;
        file.sync_all()?;
        drop(file);
        temporary.rename(&target)?;
        // Not every system can sync a folder, and by now the old file cannot be brought back.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    })
}

/// What `path` leads to, which need not exist.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_path_buf();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    path
}

/// A file that is removed unless it is renamed.
struct Temporary(Option<PathBuf>);

impl Temporary {
    fn create(folder: &Path, permissions: Option<Permissions>) -> io::Result<(File, Self)> {
        let path = folder.join(format!(".succinct-hash-{:016x}.tmp", random_seed()));
        let (file, temporary) = (File::create_new(&path)?, Self(Some(path)));
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok((file, temporary))
    }

    fn rename(mut self, target: &Path) -> io::Result<()> {
        self.0.iter().try_for_each(|path| fs::rename(path, target))?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            let _ = fs::remove_file(path);
        }
    }
}

/// Adds `path` to the errors that the system reports, which do not name it.
fn naming<T>(path: &Path, action: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    action().map_err(|error| match error {
        Error::Io(error) => {
            io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
        }
        other => other,
    })
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
