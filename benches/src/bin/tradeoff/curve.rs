//! Probe complexity against moves an update, for each scheme and size.

use std::error::Error;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use succinct_hash::kick_tree::{Depth, Schedule};
use succinct_hash_benches::markdown::{Table, figure};
use succinct_hash_benches::plot::{self, Axis, Mark, Plot};

use crate::schemes::{Cost, Scheme};

const DEEPEST: u32 = 5;
/// A tree of 2^24 slots takes over 500 MB while it is built.
const MOST_THREADS: usize = 4;
const BITS: &str = "mean probe complexity (bits)";

/// A scheme's cost at each size.
struct Row {
    scheme: Scheme,
    costs: Vec<Cost>,
}

pub fn run(log_slots: &[u32], turnovers: usize) -> Result<(), Box<dyn Error>> {
    let schemes: Vec<Scheme> = (0..=DEEPEST)
        .map(Scheme::Practical)
        .chain((1..DEEPEST).map(Scheme::Paper))
        .chain([Scheme::RandomProbing, Scheme::LinearProbing])
        .collect();
    let rows = measure(&schemes, log_slots, turnovers);

    println!("Mean probe complexity in bits, and in brackets moves an update:\n");
    let last = *log_slots.last().ok_or("no size")?;
    let sizes = log_slots.iter().map(|log| format!("n = 2^{log}"));
    let bins = format!("bin sizes at 2^{last}");
    let mut table = Table::new(["scheme".to_owned()].into_iter().chain(sizes).chain([bins]));
    for Row { scheme, costs } in &rows {
        let cells = costs.iter().map(|cost| format!("{:.2} ({})", cost.bits, figure(cost.moves)));
        let bins = scheme.schedule(1 << last).map_or("-".to_owned(), bin_sizes);
        table.row([name(*scheme)].into_iter().chain(cells).chain([bins]));
    }
    println!("{table}");

    plot::save("tradeoff-moves.svg", &against_moves(&rows, log_slots))?;
    plot::save("tradeoff-size.svg", &against_size(&rows, log_slots))
}

/// Nothing here is timed, so the runs share the processor.
fn measure(schemes: &[Scheme], log_slots: &[u32], turnovers: usize) -> Vec<Row> {
    let runs = schemes.iter().flat_map(|&scheme| log_slots.iter().map(move |log| (scheme, log)));
    let runs: Vec<_> = runs.map(|(scheme, log)| (scheme, 1 << log, OnceLock::new())).collect();
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS) {
            scope.spawn(|| {
                while let Some((scheme, n, cost)) = runs.get(next.fetch_add(1, Ordering::Relaxed)) {
                    cost.get_or_init(|| scheme.measure(*n, turnovers));
                }
            });
        }
    });
    let row = |runs: &[(Scheme, usize, OnceLock<Cost>)]| Row {
        scheme: runs[0].0,
        costs: runs.iter().map(|run| *run.2.wait()).collect(),
    };
    runs.chunks(log_slots.len()).map(row).collect()
}

fn against_moves(rows: &[Row], log_slots: &[u32]) -> [Plot; 2] {
    let points = |size: usize, keep: fn(Scheme) -> bool| {
        let kept = rows.iter().filter(move |row| keep(row.scheme));
        kept.map(move |row| (row.costs[size].moves, row.costs[size].bits))
    };
    let practical = |scheme| matches!(scheme, Scheme::Practical(_));
    let y = || {
        Axis::linear(BITS).within(0.0..f64::from(log_slots.iter().fold(0, |a, &b| b.max(a))) + 1.0)
    };

    let title = format!("Practical schedule, k = 0 to {DEEPEST}");
    let mut by_size = Plot::new(&title, Axis::linear("moves an update"), y());
    for (size, log) in log_slots.iter().enumerate() {
        by_size.add(&format!("n = 2^{log}"), Mark::DottedLine, points(size, practical));
    }

    let last = log_slots.len() - 1;
    let largest = format!("n = 2^{}", log_slots[last]);
    let mut all = Plot::new(&format!("Every scheme, {largest}"), Axis::log("moves an update"), y());
    all.add(&largest, Mark::DottedLine, points(last, practical));
    let paper = points(last, |scheme| matches!(scheme, Scheme::Paper(_)));
    all.add("paper's schedule", Mark::DottedLine, paper);
    all.add("random probing", Mark::Dots, points(last, |scheme| scheme == Scheme::RandomProbing));
    all.add("linear probing", Mark::Dots, points(last, |scheme| scheme == Scheme::LinearProbing));
    [by_size, all]
}

fn against_size(rows: &[Row], log_slots: &[u32]) -> [Plot; 2] {
    let slots = || log_slots.iter().map(|&log| f64::from(log).exp2());
    let mut bits = Plot::new("Space", Axis::log2("slots"), Axis::linear(BITS));
    let mut moves = Plot::new("Work", Axis::log2("slots"), Axis::log("moves an update"));
    for Row { scheme, costs } in rows {
        if !matches!(scheme, Scheme::Paper(_) | Scheme::Practical(0 | 4..)) {
            let name = name(*scheme);
            bits.add(&name, Mark::DottedLine, slots().zip(costs.iter().map(|cost| cost.bits)));
            moves.add(&name, Mark::DottedLine, slots().zip(costs.iter().map(|cost| cost.moves)));
        }
    }
    [bits, moves]
}

fn name(scheme: Scheme) -> String {
    match scheme {
        Scheme::Practical(k) => format!("practical, k = {k}"),
        Scheme::Paper(k) => format!("paper's, k = {k}"),
        Scheme::LinearProbing => "linear probing".to_owned(),
        Scheme::RandomProbing => "random probing".to_owned(),
    }
}

fn bin_sizes(schedule: Schedule) -> String {
    let size = |depth| match schedule.bin(0, Depth(depth)).len() {
        size if size == schedule.slots() => "n".to_owned(),
        size => size.to_string(),
    };
    (0..=schedule.leaf_depth().0).map(size).collect::<Vec<_>>().join(", ")
}
