//! Looks k-mers up in a file of counts without loading it: the file is mapped, and two
//! `FrozenMap`s query it in place.
//!
//! ```text
//! cargo run --release --example count_kmers -- -k 21 --save counts.bin genome.fna.gz
//! cargo run --release --example query_kmers -- counts.bin GATTACAGATTACAGATTACA
//! ```

#[path = "../count_kmers/kmers/scan.rs"]
#[allow(dead_code, reason = "the file has its own k")]
mod scan;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use memmap2::Mmap;
use scan::K;
use succinct_hash::FrozenMap;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const HELP: &str = "\
Prints each k-mer and its count, from a file that `count_kmers --save FILE` wrote.

usage: query_kmers [OPTIONS] FILE [KMER...]

With no KMER, they are read from standard input, one a line. A k-mer and its reverse complement
have the same count.

  --no-verify    do not read the whole file to check it first, so that a huge one opens at once
";

struct Options {
    file: PathBuf,
    kmers: Vec<String>,
    verify: bool,
}

/// A count, less one, is a high and a low digit. Only high digits above 0 are listed.
struct SavedCounts<'a> {
    k: K,
    high: FrozenMap<'a, u64, u64>,
    low: FrozenMap<'a, u64, u8>,
}

impl<'a> SavedCounts<'a> {
    fn open(bytes: &'a [u8], verify: bool) -> Result<Self> {
        let (high, rest) = FrozenMap::<u64, u64>::from_prefix(bytes)?;
        let open = if verify { FrozenMap::from_bytes } else { FrozenMap::from_bytes_unverified };
        let low: FrozenMap<'a, u64, u8> = open(rest)?;
        Ok(Self { k: (low.key_bits() / 2).to_string().parse()?, high, low })
    }

    fn count(&self, text: &str) -> Result<u64> {
        let k = self.k.bits() as usize / 2;
        if let Some(letter) = text.chars().find(|letter| !"ACGTacgt".contains(*letter)) {
            return Err(format!("{letter:?} is not A, C, G or T").into());
        }
        let Some(kmer) = self.k.scan(text.as_bytes()).next().filter(|_| text.len() == k) else {
            return Err(format!("it has {} letters, but the file's k is {k}", text.len()).into());
        };
        let Some(low) = self.low.get(kmer) else { return Ok(0) };
        let high = self.high.get(kmer).unwrap_or(0);
        Ok((high << self.low.value_bits() | u64::from(low)).saturating_add(1))
    }
}

fn main() -> ExitCode {
    let closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match run(std::env::args_os().skip(1), io::stdin().lock(), &mut io::stdout().lock()) {
        Err(error) if !error.downcast_ref().is_some_and(closed) => {
            eprintln!("query_kmers: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn run(
    args: impl IntoIterator<Item = impl Into<OsString>>,
    input: impl BufRead,
    out: &mut impl Write,
) -> Result<()> {
    let Some(options) = parse(args)? else { return Ok(out.write_all(HELP.as_bytes())?) };
    let naming = |error| format!("{}: {error}", options.file.display());
    let bytes = map(&options.file).map_err(naming)?;
    let counts = SavedCounts::open(&bytes, options.verify).map_err(naming)?;

    let mut answer = |what: &str, number: usize, kmer: &str| -> Result<()> {
        let count =
            counts.count(kmer).map_err(|error| format!("{what} {}: {error}", number + 1))?;
        Ok(writeln!(out, "{kmer}\t{count}")?)
    };
    if !options.kmers.is_empty() {
        return options.kmers.iter().enumerate().try_for_each(|(i, kmer)| answer("k-mer", i, kmer));
    }
    for (number, line) in input.split(b'\n').enumerate() {
        let line = String::from_utf8(line?).ok().filter(|line| !line.contains('\0'));
        let line = line.ok_or_else(|| format!("line {} is not ASCII or UTF-8 text", number + 1))?;
        let mut kmers = line.trim_start_matches('\u{feff}').split_whitespace();
        kmers.try_for_each(|kmer| answer("line", number, kmer))?;
    }
    Ok(())
}

#[allow(unsafe_code)]
fn map(path: &Path) -> Result<Mmap> {
    let file = File::open(path)?;
    if !file.metadata()?.is_file() {
        return Err("only a regular file can be mapped".into());
    }
    // SAFETY: the file must not change while it is mapped. `count_kmers` never writes into an
    // existing file; it renames a new one over it.
    Ok(unsafe { Mmap::map(&file) }?)
}

/// The options, or `None` if help was asked for.
fn parse(args: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Option<Options>> {
    use lexopt::prelude::*;

    let (mut file, mut kmers, mut verify) = (None, Vec::new(), true);
    let mut parser = lexopt::Parser::from_args(args);
    while let Some(arg) = parser.next()? {
        match arg {
            Long("no-verify") => verify = false,
            Short('h') | Long("help") => return Ok(None),
            Value(path) if file.is_none() => file = Some(path.into()),
            Value(kmer) => kmers.push(kmer.string()?),
            _ => return Err(format!("{}; --help lists the options", arg.unexpected()).into()),
        }
    }
    let file = file.ok_or("name a file that `count_kmers --save FILE` wrote; see --help")?;
    Ok(Some(Options { file, kmers, verify }))
}
