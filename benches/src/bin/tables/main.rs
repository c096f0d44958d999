//! `cargo xtask bench`: the tables' space and time beside their peers'.
//!
//! [`structures`] lists what is measured, [`jobs`] measures one of them in a fresh process, and
//! [`reports`] and [`plots`] set the readings side by side.

mod classic;
mod jobs;
mod packed;
mod peers;
mod perfect;
mod plots;
mod reports;
mod structures;
mod table;

use succinct_hash::bits::Cpu;
use succinct_hash_benches::options::{self, Options};
use succinct_hash_benches::{fresh, markdown};

use reports::Field;
use structures::{Role, SHAPES};

const ABOUT: &str = "Measures space and time beside other crates, each in a fresh process.
For a quick look: cargo xtask bench --only packed --reports time --n 1e6";

const REPORTS: [&str; 6] = ["space", "churn", "time", "longest", "patterns", "backends"];

/// The size that the plots in the docs show. Runs at other sizes leave them alone.
const PLOTTED_SIZE: usize = 10_000_000;

fn main() {
    fresh::serve(jobs::serve);

    let ids: Vec<&str> = SHAPES.iter().flat_map(|shape| shape.structures).map(|s| s.id).collect();
    let shape_ids: Vec<&str> = SHAPES.iter().map(|shape| shape.id).collect();
    let mut options = Options::from_env(ABOUT);
    let sizes = options.counts("n", "1e7", "numbers of keys; space is swept from n/2 to 3n/2");
    let shapes = options.choices("shapes", "set64,map62", &shape_ids);
    let only = options.choices("only", "all", &ids);
    let reports = options.choices("reports", "all", &REPORTS);
    let rounds = options.count("rounds", "3", "repeats of each timing");
    let streamed = options.flag("streamed", "one build of the default tables, storing no keys");
    options.finish();
    if sizes.iter().any(|n| !(1000..=2_000_000_000).contains(n)) {
        options::fail("--n takes 1e3 to 2e9");
    }

    println!("{}, {} backend", markdown::machine(), Cpu::detect().name());
    let named = only.len() < ids.len();
    for n in sizes {
        for shape in SHAPES {
            let chosen = shape.structures.iter().filter(|s| match named {
                true => only.contains(&s.id),
                false => shapes.contains(&shape.id),
            });
            let field = Field { shape, chosen: chosen.collect(), named, n, rounds };
            if field.chosen.is_empty() {
                continue;
            }
            println!("\n## {}, n = {}", shape.title, markdown::count(n));
            if streamed {
                field.streamed();
            } else {
                report(&field, &reports);
            }
        }
    }
}

fn report(field: &Field, reports: &[&str]) {
    let wanted = |report| reports.contains(&report);
    // Where the answer hardly depends on the widths, the first shape stands for all.
    let leads = field.shape.id == SHAPES[0].id || field.named;
    let backends = wanted("backends") && leads;

    let space = wanted("space").then(|| field.space());
    if wanted("churn") {
        field.churn();
    }
    let time = wanted("time").then(|| field.time(Role::Textbook, backends));
    if backends && time.is_none() {
        field.time(Role::Default, backends);
    }
    if wanted("longest") {
        field.longest();
    }
    if wanted("patterns") && leads {
        field.patterns();
    }
    if let (Some(space), Some(time)) = (space, time)
        && leads
        && !field.named
        && field.n == PLOTTED_SIZE
        && let Err(error) = plots::draw(field, &space, &time)
    {
        options::fail(&format!("cannot draw the plots: {error}"));
    }
}
