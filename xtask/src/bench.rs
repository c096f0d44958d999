//! `cargo xtask bench [NAME] [ARGS]` runs `benches/src/bin/NAME.rs`.

use crate::{Result, cargo, execute, stems};

pub const ABOUT: &str = "[NAME] [ARGS]: run a benchmark (default `tables`); `list` names them";

pub fn run(args: &[String]) -> Result {
    let (name, args) = match args.split_first() {
        Some((name, rest)) if !name.starts_with('-') => (name.as_str(), rest),
        _ => ("tables", args),
    };
    let names = stems("benches/src/bin")?;
    if name == "list" {
        println!("{}", names.join("\n"));
        return Ok(());
    }
    if !names.iter().any(|known| known == name) {
        return Err(format!("no benchmark `{name}`; there are: {}", names.join(", ")).into());
    }
    // Plain release, with no `target-cpu` or LTO, because that is what a dependant gets.
    execute(
        cargo()
            .args(["run", "--release", "--package", "succinct-hash-benches"])
            .args(["--features", "peers", "--bin", name, "--"])
            .args(args),
    )
}
