//! `cargo xtask bench families`: the time of one call of each hash function and permutation.

mod subjects;

use succinct_hash_benches::markdown::{self, Table};
use succinct_hash_benches::options::Options;
use succinct_hash_benches::timing::{median, per_op};

use subjects::{CALLS, Subject, subjects};

fn main() {
    let mut options = Options::from_env("Times each hash function and permutation.");
    let rounds = options.count("rounds", "51", "repeats of each timing");
    options.finish();

    let mut table = Table::new(["function", "ns a call"]);
    for Subject { name, run } in subjects() {
        let times: Vec<f64> = (0..rounds).map(|_| per_op(CALLS, &run)).collect();
        table.figures(name, [median(&times)]);
    }
    println!("{}\n\n{table}", markdown::machine());
}
