//! The index of a deduplicating backup: cuts files into blocks, and finds the repeated ones by their
//! SHA-256 digests in a `PackedMap`.
//!
//! ```text
//! cargo run --release --example chunk_index -- --block-size 4096 /usr/lib
//! ```

mod index;
mod synthetic;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use index::Index;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const HELP: &str = "\
Cuts files into blocks, indexes them by digest, and reports duplicates and memory.

usage: chunk_index [OPTIONS] [PATH...]

Files are bytes, whatever their encoding, and a file's last block may be short. Directories are
searched, without following the links in them. With no PATH it makes up three nightly backups.

  -b, --block-size N    bytes in a block, up to 2^30 [4096; 256 for the made-up backups]
  --seed S              other made-up backups [1]
";

const LARGEST_BLOCK: usize = 1 << 30;

fn main() -> ExitCode {
    match run(lexopt::Parser::from_env(), &mut io::stdout().lock()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("chunk_index: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(mut args: lexopt::Parser, out: &mut impl Write) -> Result<()> {
    use lexopt::prelude::*;
    let (mut block_size, mut seed, mut paths) = (None, 1, Vec::new());
    while let Some(arg) = args.next()? {
        match arg {
            Short('b') | Long("block-size") => {
                let text = args.value()?.string()?;
                let size = text.parse().ok().filter(|size| (1..=LARGEST_BLOCK).contains(size));
                let error =
                    || format!("--block-size must be from 1 to {LARGEST_BLOCK}, not {text}");
                block_size = Some(size.ok_or_else(error)?);
            }
            Long("seed") => seed = args.value()?.parse()?,
            Short('h') | Long("help") => return Ok(out.write_all(HELP.as_bytes())?),
            Value(path) => paths.push(PathBuf::from(path)),
            _ => return Err(format!("{}; try --help", arg.unexpected()).into()),
        }
    }

    let block_size = block_size.unwrap_or(if paths.is_empty() { 256 } else { 4096 });
    let mut index = Index::new(block_size);
    if paths.is_empty() {
        for night in 1..=3 {
            index.add(
                format!("backup-{night}"),
                BufReader::new(synthetic::Backup::new(seed, night)),
            )?;
        }
    }
    for path in &paths {
        add_path(&mut index, path)?;
    }
    Ok(index.report(out)?)
}

fn add_path(index: &mut Index, path: &Path) -> Result<()> {
    let named = |error: &dyn Error| format!("{}: {error}", path.display());
    if !path.is_dir() {
        let file =
            BufReader::with_capacity(1 << 16, File::open(path).map_err(|error| named(&error))?);
        return Ok(index.add(path.display().to_string(), file).map_err(|error| named(&*error))?);
    }
    let children = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut children = children.map_err(|error| named(&error))?;
    children.sort_by_key(fs::DirEntry::file_name);
    for child in children {
        let kind = child.file_type().map_err(|error| named(&error))?;
        if kind.is_dir() || kind.is_file() {
            add_path(index, &child.path())?;
        }
    }
    Ok(())
}
