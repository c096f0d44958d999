//! A benchmark's `--name value` options, with `--help` made from the calls that read them.
//!
//! ```no_run
//! let mut options = succinct_hash_benches::options::Options::from_env("Times lookups.");
//! let sizes = options.counts("n", "1e4,1e7", "numbers of keys");
//! let rounds = options.count("rounds", "3", "repeats of each timing");
//! options.finish();
//! ```

use std::{env, process};

/// The arguments not yet read. A bad one ends the program with a line that says why.
#[derive(Debug)]
pub struct Options {
    args: Vec<String>,
    help: String,
}

impl Options {
    /// This program's arguments. `about` opens its help.
    pub fn from_env(about: &str) -> Self {
        let split = |arg: String| arg.splitn(2, '=').map(str::to_owned).collect::<Vec<_>>();
        Self { args: env::args().skip(1).flat_map(split).collect(), help: format!("{about}\n") }
    }

    /// Whether `--name` was given.
    pub fn flag(&mut self, name: &str, help: &str) -> bool {
        self.help += &format!("\n  --{name:<10} {help}");
        self.take(name).is_some()
    }

    /// The comma-separated values of `--name`, each read by `parse`.
    pub fn list<T>(
        &mut self,
        name: &str,
        default: &str,
        help: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Vec<T> {
        self.help += &format!("\n  --{name:<10} {help} [{default}]");
        let text = match self.take(name) {
            Some(at) if at < self.args.len() => self.args.remove(at),
            Some(_) => fail(&format!("--{name} needs a value: {help}")),
            None => default.to_owned(),
        };
        let bad = |word: &str| fail(&format!("--{name} cannot be `{word}`; it takes {help}"));
        text.split(',').map(|word| parse(word).unwrap_or_else(|| bad(word))).collect()
    }

    /// Positive whole numbers, each written as `1000000`, `1_000_000` or `1e6`.
    pub fn counts(&mut self, name: &str, default: &str, help: &str) -> Vec<usize> {
        self.list(name, default, help, |word| {
            let value: f64 = word.replace('_', "").parse().ok()?;
            (value >= 1.0 && value.fract() == 0.0).then_some(value as usize)
        })
    }

    /// One number, written as for [`counts`](Self::counts).
    pub fn count(&mut self, name: &str, default: &str, help: &str) -> usize {
        match self.counts(name, default, help)[..] {
            [count] => count,
            _ => fail(&format!("--{name} takes one number")),
        }
    }

    /// Some of `choices`, or `all` of them.
    pub fn choices<'a>(&mut self, name: &str, default: &str, choices: &[&'a str]) -> Vec<&'a str> {
        let help = format!("`all`, or any of {}", choices.join(", "));
        let pick = |word: &str| match word {
            "all" => Some(choices.to_vec()),
            _ => choices.iter().find(|&&choice| choice == word).map(|&choice| vec![choice]),
        };
        self.list(name, default, &help, pick).concat()
    }

    /// Prints the help if it was asked for, and rejects any argument that was not read.
    pub fn finish(self) {
        if self.args.iter().any(|arg| arg == "--help" || arg == "-h") {
            println!("{}", self.help);
            process::exit(0);
        }
        if let Some(arg) = self.args.first() {
            fail(&format!("unexpected argument `{arg}`; --help lists the options"));
        }
    }

    /// Removes `--name`, and returns where it stood.
    fn take(&mut self, name: &str) -> Option<usize> {
        let at = self.args.iter().position(|arg| arg.strip_prefix("--") == Some(name))?;
        self.args.remove(at);
        Some(at)
    }
}

/// Ends the program over a mistake in its arguments.
pub fn fail(message: &str) -> ! {
    eprintln!("error: {message}");
    process::exit(2)
}
