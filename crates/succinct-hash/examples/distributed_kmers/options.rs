//! The command line: timely's usual flags, and those of `count_kmers`.

use std::ffi::OsString;
use std::fs;
use std::net::ToSocketAddrs;
use std::path::PathBuf;

use getopts::{Matches, Options};
use timely::CommunicationConfig;

use crate::kmers::{K, Result, parse_count_bits};

const ABOUT: &str = "\
Counts canonical k-mers as count_kmers does, with one shard of the counts in each timely worker.

usage: distributed_kmers [OPTIONS] [FILE...]
       distributed_kmers --merge PREFIX [--save FILE]

Start each process with the same options and files, and its own -p. Of N workers, worker i reads
files i, i + N and so on, which need exist only on its machine. With no file, a synthetic genome is
counted.";

/// The most shards that a table splits into.
const MOST_WORKERS: usize = 1024;

pub enum Command {
    Help(String),
    Count(timely::Config, Job),
    Merge { prefix: PathBuf, save: Option<PathBuf> },
}

/// What every worker is told.
pub struct Job {
    pub k: K,
    pub count_bits: u32,
    pub files: Vec<PathBuf>,
    pub save: Option<PathBuf>,
}

pub fn parse(args: impl IntoIterator<Item = OsString>) -> Result<Command> {
    let mut options = Options::new();
    options.optopt("k", "", "the length of a k-mer, 1 to 32 [31]", "K");
    options.optopt("", "count-bits", "bits of its count kept beside each k-mer, 1 to 8 [6]", "B");
    options.optopt("", "save", "worker i of N saves its shard as PREFIX.i-of-N", "PREFIX");
    options.optopt("", "merge", "merge saved shards; --save then names the result", "PREFIX");
    options.optflag("", "help", "print this");
    timely::Config::install_options(&mut options);

    let given =
        options.parse(args).map_err(|error| format!("{error}; --help lists the options"))?;
    let save = given.opt_str("save").map(PathBuf::from);
    if given.opt_present("help") {
        return Ok(Command::Help(options.usage(ABOUT)));
    }
    if let Some(prefix) = given.opt_str("merge") {
        return match given.free.first() {
            Some(extra) => Err(format!("--merge takes one prefix, but `{extra}` follows").into()),
            None => Ok(Command::Merge { prefix: prefix.into(), save }),
        };
    }
    let job = Job {
        k: given.opt_get_default("k", K::DEFAULT)?,
        count_bits: given.opt_str("count-bits").map_or(Ok(6), |text| parse_count_bits(&text))?,
        files: given.free.iter().map(PathBuf::from).collect(),
        save,
    };
    Ok(Command::Count(config(&given)?, job))
}

/// Timely's settings, after the checks that it leaves to a panic or to an endless wait.
fn config(given: &Matches) -> Result<timely::Config> {
    let number = |flag: &str, least: usize, most: usize| -> Result<usize> {
        let Some(text) = given.opt_str(flag) else { return Ok(least) };
        let number = text.parse().ok().filter(|number| (least..=most).contains(number));
        Ok(number.ok_or(format!("-{flag} must be from {least} to {most}, not `{text}`"))?)
    };
    let processes = number("n", 1, MOST_WORKERS)?;
    number("w", 1, MOST_WORKERS / processes)?;
    number("p", 0, processes - 1)?;
    let read = |path: String| hosts(&path, processes).map_err(|error| format!("{path}: {error}"));
    let hosts = given.opt_str("h").map(read).transpose()?;

    let mut config = timely::Config::from_matches(given)?;
    if let (CommunicationConfig::Cluster { addresses, .. }, Some(hosts)) =
        (&mut config.communication, hosts)
    {
        *addresses = hosts;
    }
    Ok(config)
}

/// The first `processes` addresses in a host file, whatever its blank lines and byte-order mark.
fn hosts(path: &str, processes: usize) -> Result<Vec<String>> {
    let text = String::from_utf8(fs::read(path)?).ok().filter(|text| !text.contains('\0'));
    let text = text.ok_or("the file is not UTF-8; save it as UTF-8 or ASCII")?;
    let lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim);
    let hosts: Vec<_> = lines.filter(|line| !line.is_empty()).take(processes).collect();
    if hosts.len() < processes {
        return Err(format!("-n asks for {processes} addresses, but it has {}", hosts.len()).into());
    }
    for host in &hosts {
        host.to_socket_addrs().map_err(|error| format!("`{host}` is no HOST:PORT ({error})"))?;
    }
    Ok(hosts.into_iter().map(str::to_owned).collect())
}
