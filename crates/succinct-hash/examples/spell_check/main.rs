//! `spell_check WORDS [TEXT]`: prints the words of a text that a word list lacks.
//!
//! The list has one word a line. The text is standard input if it is left out or `-`. With no
//! arguments, a small built-in sample is checked.

mod decode;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use succinct_hash::StaticSet;
use succinct_hash::families::PortableState;

const USAGE: &str = "usage: spell_check WORDS [TEXT]
Prints each word of TEXT that the list WORDS (one a line) lacks, after its line number.
TEXT defaults to standard input. With no arguments, checks a built-in sample.";

const SAMPLE_WORDS: &str =
    "a\nand\nevery\nfinds\nhas\nit\nits\nkey\nlookup\nown\nslot\nonce\nat\nthere";
const SAMPLE_TEXT: &str = "Every key has its own slott,\nand a lookup fnids it there at once.";

struct Dictionary<'a> {
    words: StaticSet<&'a str>,
    /// The list is all in capitals, so it says nothing about case.
    capitals_only: bool,
}

impl<'a> Dictionary<'a> {
    fn new(list: &'a str) -> Self {
        let words = list.lines().map(str::trim).filter(|word| !word.is_empty());
        // A fixed seed keeps the report the same from run to run.
        let words = StaticSet::try_with_hasher(words, PortableState::with_seed(1))
            .expect("thousands of words do not share one hash");
        Self { words, capitals_only: !list.chars().any(char::is_lowercase) }
    }

    /// A listed word may gain capitals but not lose them: "Cat" and "PARIS" pass, "paris" does not.
    fn knows(&self, word: &str) -> bool {
        let has = |word: &str| self.words.contains(word);
        let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
        has(word)
            || has(&word.to_lowercase())
            || has(&(first.to_owned() + &rest.to_lowercase()))
            || self.capitals_only && has(&word.to_uppercase())
    }

    /// The unknown words of `text` with their line numbers. Whatever holds a digit is let pass.
    fn unknown<'t>(&self, text: &'t str) -> impl Iterator<Item = (usize, &'t str)> {
        let is_punctuation = |c: char| !c.is_alphanumeric();
        (1..).zip(text.lines()).flat_map(move |(number, line)| {
            line.split_whitespace()
                // The list may have such words as "e.g." and "hors-d'oeuvre" whole.
                .filter(move |run| {
                    !self.knows(run) && !self.knows(run.trim_matches(is_punctuation))
                })
                .flat_map(move |run| run.split(move |c| is_punctuation(c) && c != '\''))
                .map(|word| word.trim_matches('\''))
                .filter(|word| !word.is_empty() && !word.contains(char::is_numeric))
                .filter(|word| !self.knows(word))
                .map(move |word| (number, word))
        })
    }
}

fn report(list: &str, text: &str, out: &mut impl Write) -> io::Result<()> {
    let dictionary = Dictionary::new(list);
    let mut unknown = 0;
    for (line, word) in dictionary.unknown(text) {
        writeln!(out, "{line}: {word}")?;
        unknown += 1;
    }
    let (words, bytes) = (dictionary.words.len(), dictionary.words.index_bytes());
    let bits = bytes as f64 * 8.0 / words as f64;
    writeln!(out, "{unknown} unknown; {words} words listed")?;
    writeln!(out, "index: {bytes} bytes, {bits:.1} bits a word")?;
    out.flush()
}

fn read(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    let (name, outcome) = if path == Path::new("-") {
        ("standard input".to_owned(), io::stdin().read_to_end(&mut bytes))
    } else {
        let outcome = fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes));
        (path.display().to_string(), outcome)
    };
    let decoded = outcome.map_err(|error| error.to_string()).and_then(|_| decode::decode(&bytes));
    let decoded = decoded.map_err(|cause| format!("cannot read {name}: {cause}"))?;
    if decoded.guessed_latin_1 {
        eprintln!("note: {name} has bytes that are not UTF-8; they are read as Latin-1");
    }
    Ok(decoded.text)
}

fn run(args: &[OsString]) -> Result<(), String> {
    let (list, text) = match args {
        _ if args.iter().any(|arg| arg == "--help" || arg == "-h") => {
            println!("{USAGE}");
            return Ok(());
        }
        [] => (SAMPLE_WORDS.to_owned(), SAMPLE_TEXT.to_owned()),
        // Nothing is piped in, so there is only the index to report on.
        [list] if io::stdin().is_terminal() => (read(list.as_ref())?, String::new()),
        [list] => (read(list.as_ref())?, read("-".as_ref())?),
        [list, text] => (read(list.as_ref())?, read(text.as_ref())?),
        _ => return Err(format!("too many arguments\n{USAGE}")),
    };
    if list.trim().is_empty() {
        return Err("the word list has no words".to_owned());
    }
    match report(&list, &text, &mut BufWriter::new(io::stdout().lock())) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the report: {error}"))
        }
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    match run(&env::args_os().skip(1).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unknown<'t>(list: &str, text: &'t str) -> Vec<(usize, &'t str)> {
        Dictionary::new(list).unknown(text).collect()
    }

    #[test]
    fn the_sample_has_two_slips() {
        let untidy = format!("\n{}\n\n{SAMPLE_WORDS}", SAMPLE_WORDS.replace('\n', " \n\t"));
        for list in [SAMPLE_WORDS, &untidy, &SAMPLE_WORDS.to_uppercase()] {
            assert_eq!(Dictionary::new(list).words.len(), 14);
            assert_eq!(unknown(list, SAMPLE_TEXT), [(1, "slott"), (2, "fnids")]);
        }
    }

    #[test]
    fn case_punctuation_and_numbers() {
        let text = "'Cat' CAT cat-cat, isn't (PARIS) e.g. 42nd\n\nparis cat--dog";
        assert_eq!(unknown("cat\nisn't\nParis\ne.g.", text), [(3, "paris"), (3, "dog")]);
    }
}
