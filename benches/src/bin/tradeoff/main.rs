//! The paper's trade-off: more moves an update buy fewer wasted bits a key.

mod curve;
mod schemes;
mod tables;

use std::error::Error;

use succinct_hash_benches::options::Options;

fn main() -> Result<(), Box<dyn Error>> {
    let mut options = Options::from_env(
        "Probe complexity against moves an update, then the tables at each kick depth.",
    );
    let parts = options.choices("part", "all", &["curve", "tables"]);
    let log_slots =
        options.list("log-slots", "12,16,20", "log2 n, 1 to 30; 24 takes minutes", |word| {
            word.parse().ok().filter(|log| (1..=30).contains(log))
        });
    let turnovers = options.count("turnovers", "3", "updates a slot on the curve");
    let n = options.count("n", "1e6", "entries in each table");
    let rounds = options.count("rounds", "1", "repeats of each timing");
    options.finish();

    if parts.contains(&"curve") {
        curve::run(&log_slots, turnovers)?;
    }
    if parts.contains(&"tables") {
        tables::run(n, rounds)?;
    }
    Ok(())
}
