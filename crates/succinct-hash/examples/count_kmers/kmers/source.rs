//! Where the sequences come from: files, or a synthetic genome.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use needletail::errors::{ParseError, ParseErrorKind};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::tidy::Tidy;
use super::{K, Result};

/// K-mers in a batch.
const BATCH: usize = 1 << 14;

/// The name that stands for standard input.
const STDIN: &str = "-";

type Input = Box<dyn BufRead + Send>;

/// The sequences to count.
pub enum Source {
    /// FASTA or FASTQ files, plain or gzipped.
    Files(Vec<PathBuf>),
    /// Two million seeded bases, with repeats.
    Synthetic,
}

impl Source {
    /// `files`, or the synthetic genome if there are none. A missing file fails here, and not
    /// after the hours that those before it may take.
    pub fn new(files: Vec<PathBuf>) -> Result<Self> {
        for path in files.iter().filter(|path| *path != Path::new(STDIN)) {
            fs::metadata(path).map_err(|error| format!("{}: {error}", path.display()))?;
        }
        Ok(if files.is_empty() { Self::Synthetic } else { Self::Files(files) })
    }

    /// Hands every canonical k-mer to `visit`, in batches.
    pub fn for_each_batch(&self, k: K, mut visit: impl FnMut(&[u64])) -> Result<()> {
        let mut batch = Vec::with_capacity(BATCH);
        let mut scan = |letters: &[u8]| {
            for kmer in k.scan(letters) {
                batch.push(kmer);
                if batch.len() == BATCH {
                    visit(&batch);
                    batch.clear();
                }
            }
        };
        match self {
            Self::Synthetic => scan(&synthetic_genome()),
            Self::Files(files) => {
                for path in files {
                    read(path, &mut scan)
                        .map_err(|error| format!("{}: {error}", path.display()))?;
                }
            }
        }
        visit(&batch);
        Ok(())
    }
}

/// Hands each record's letters to `visit`, with their line breaks.
fn read(path: &Path, mut visit: impl FnMut(&[u8])) -> Result<()> {
    let mut text = Tidy::new(open(path)?);
    match text.peek()?.first() {
        Some(b'>' | b'@') => {}
        Some(_) => return Err("not FASTA or FASTQ: it starts with neither `>` nor `@`".into()),
        None => return Err("the file is empty".into()),
    }
    let mut records = needletail::parse_fastx_reader(text).map_err(|error| describe(&error, 1))?;
    let mut number = 1;
    while let Some(record) = records.next() {
        visit(record.map_err(|error| describe(&error, number))?.raw_seq());
        number += 1;
    }
    Ok(())
}

/// The file's text, inflated if it is gzipped.
fn open(path: &Path) -> io::Result<Input> {
    let raw: Box<dyn Read + Send> =
        if path == Path::new(STDIN) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let (mut start, mut input) = sniff(raw)?;
    if start.starts_with(&[0x1f, 0x8b]) {
        (start, input) = sniff(Gzip(MultiGzDecoder::new(input)))?;
    }
    let cause = match start[..] {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'>' | b'@', 0, ..] | [0, b'>' | b'@', ..] => {
            "the file is UTF-16 or UTF-32; save it as UTF-8 or ASCII"
        }
        [b'B', b'Z', b'h', ..] => "bzip2 is not read; pipe `bzcat FILE` in, and name the file `-`",
        [0xfd, b'7', b'z', ..] => "xz is not read; pipe `xzcat FILE` in, and name the file `-`",
        [0x28, 0xb5, 0x2f, ..] => "zstd is not read; pipe `zstdcat FILE` in, and name the file `-`",
        [b'P', b'K', 3, 4] => "the file is a zip archive; unpack it first",
        _ => return Ok(input),
    };
    Err(io::Error::new(io::ErrorKind::InvalidData, cause))
}

/// The first four bytes of `input`, and all of it.
fn sniff(mut input: impl Read + Send + 'static) -> io::Result<(Vec<u8>, Input)> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    Ok((
        start.clone(),
        Box::new(BufReader::with_capacity(1 << 16, Cursor::new(start).chain(input))),
    ))
}

/// A decoder whose errors say that they are about gzip.
struct Gzip(MultiGzDecoder<Input>);

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("the gzip data is truncated or damaged ({error})"))
        })
    }
}

/// Names the record, because needletail's line numbers are those of the tidied text.
fn describe(error: &ParseError, record: u64) -> String {
    match error.kind {
        ParseErrorKind::Io => error.msg.clone(),
        ParseErrorKind::UnexpectedEnd => format!("truncated: the file ends inside record {record}"),
        _ => format!("record {record} is truncated or malformed: {}", error.msg),
    }
}

/// Random stretches, among which a few short elements recur as transposons do.
fn synthetic_genome() -> Vec<u8> {
    let mut rng = ChaCha8Rng::seed_from_u64(2022);
    let mut bases = |len| (0..len).map(|_| b"ACGT"[rng.random_range(0..4)]).collect::<Vec<u8>>();
    let elements = [(); 8].map(|()| bases(500));
    let mut genome = Vec::new();
    for stretch in 1..=200_usize {
        genome.extend(bases(9500));
        genome.extend(&elements[stretch.trailing_zeros() as usize]);
    }
    genome
}
