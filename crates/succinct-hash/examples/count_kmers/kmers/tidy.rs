//! Undoes what editors and other systems do to a sequence file, since needletail reads strictly.

use std::io::{self, BufRead, Read};

/// The text of `inner` without byte-order marks, blanks and empty lines, and with `\n` line ends.
pub struct Tidy<R> {
    inner: R,
    lines: Lines,
    /// How much of `lines.text` has been handed on.
    taken: usize,
}

#[derive(Default)]
struct Lines {
    text: Vec<u8>,
    in_line: bool,
    is_fastq: bool,
    /// Lines begun so far.
    count: u64,
    owes_empty_quality: bool,
}

impl<R: BufRead> Tidy<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, lines: Lines::default(), taken: 0 }
    }

    /// The next bytes, which are empty only at the end.
    pub fn peek(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.lines.text.len() {
            self.lines.text.clear();
            self.taken = 0;
            let raw = self.inner.fill_buf()?;
            let len = raw.len();
            if len == 0 {
                self.lines.end_line();
                break;
            }
            if raw.contains(&0) {
                let cause = "it holds NUL bytes, so it is damaged or not FASTA or FASTQ text";
                return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
            }
            raw.iter().for_each(|&byte| self.lines.push(byte));
            self.inner.consume(len);
        }
        Ok(&self.lines.text[self.taken..])
    }
}

impl<R: BufRead> Read for Tidy<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.peek()?.read(buffer)?;
        self.taken += len;
        Ok(len)
    }
}

impl Lines {
    fn push(&mut self, byte: u8) {
        match byte {
            b'\n' | b'\r' => self.end_line(),
            b' ' | b'\t' => {}
            _ if self.in_line => self.text.push(byte),
            // A byte-order mark can open any line of files that were joined.
            0xef | 0xbb | 0xbf => {}
            _ => self.begin_line(byte),
        }
    }

    fn begin_line(&mut self, first: u8) {
        self.is_fastq |= self.count == 0 && first == b'@';
        // A read that was trimmed to nothing needs its two empty lines back.
        if self.is_fastq && self.count % 4 == 1 && first == b'+' {
            self.text.push(b'\n');
            self.count += 2;
            self.owes_empty_quality = true;
        }
        self.text.push(first);
        self.count += 1;
        self.in_line = true;
    }

    fn end_line(&mut self) {
        for owed in [&mut self.in_line, &mut self.owes_empty_quality] {
            if std::mem::take(owed) {
                self.text.push(b'\n');
            }
        }
    }
}
