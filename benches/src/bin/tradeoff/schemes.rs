//! Balls-to-slots schemes under the workload of section 3.2: every slot is full, and each update
//! removes a random ball and inserts a fresh one.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use succinct_hash::kick_tree::{FreeSlotTree, KickTree, Schedule};

/// What a scheme costs once it has settled. These are counts, the same on every machine.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Balls put in a slot by an update, the fresh one included.
    pub moves: f64,
    /// The mean over the balls of 1 + log2 (position in the probe sequence).
    pub bits: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    /// A kick tree of this depth under [`Schedule::practical`].
    Practical(u32),
    /// A kick tree of this depth under [`Schedule::paper`].
    Paper(u32),
    LinearProbing,
    RandomProbing,
}

impl Scheme {
    /// A kick tree gets `turnovers * n` updates, and its moves are counted over the last n.
    pub fn measure(self, n: usize, turnovers: usize) -> Cost {
        let rng = &mut ChaCha8Rng::seed_from_u64(n as u64);
        match self.schedule(n) {
            Some(schedule) => kick_tree(schedule, turnovers, rng),
            None if self == Self::LinearProbing => linear_probing(n, rng),
            None => random_probing(n, rng),
        }
    }

    /// The shape of the kick tree, if this scheme is one.
    pub fn schedule(self, n: usize) -> Option<Schedule> {
        let schedule = match self {
            Self::Practical(k) => Schedule::practical(n, k),
            Self::Paper(k) => Schedule::paper(n, k),
            Self::LinearProbing | Self::RandomProbing => return None,
        };
        Some(schedule.expect("k and n are within the limits"))
    }
}

fn kick_tree(schedule: Schedule, turnovers: usize, rng: &mut ChaCha8Rng) -> Cost {
    let n = schedule.slots();
    let balls = (0..n).map(|_| (rng.next_u64(), ()));
    let mut tree = KickTree::build(schedule, balls).expect("there is a slot for each ball");
    let mut moves = 0;
    for _ in 0..turnovers {
        moves = 0;
        for _ in 0..n {
            tree.remove(rng.random_range(0..n));
            moves += u64::from(tree.insert(rng.next_u64(), ()).expect("a slot is free").moves);
        }
    }
    Cost { moves: moves as f64 / n as f64, bits: tree.report().mean_probe_complexity }
}

/// Linear probing whose removals shift later balls back. That leaves the table distributed like a
/// fresh one, so it needs no time to settle; this matters, since an update scans O(n) slots.
fn linear_probing(n: usize, rng: &mut ChaCha8Rng) -> Cost {
    let distance = |from: usize, to: usize| if to < from { to + n - from } else { to - from };
    let mut free = FreeSlotTree::new(n);
    (0..n).for_each(|slot| free.mark_free(slot));
    let mut displacement = vec![0; n];
    for _ in 0..n {
        let home = rng.random_range(0..n);
        let slot = free.first_free(home..n).or(free.first_free(0..home)).expect("a slot is free");
        free.mark_taken(slot);
        displacement[slot] = distance(home, slot);
    }

    let updates = ((1 << 30) / n).clamp(100, 10_000);
    let mut moves = 0_u64;
    for _ in 0..updates {
        let mut hole = rng.random_range(0..n);
        let mut slot = hole;
        loop {
            slot = if slot + 1 == n { 0 } else { slot + 1 };
            if slot == hole {
                break;
            }
            if let Some(closer) = displacement[slot].checked_sub(distance(hole, slot)) {
                (displacement[hole], hole) = (closer, slot);
                moves += 1;
            }
        }
        displacement[hole] = distance(rng.random_range(0..n), hole);
        moves += 1;
    }
    let positions = displacement.iter().map(|&slots| slots as f64 + 1.0);
    Cost { moves: moves as f64 / updates as f64, bits: mean_complexity(positions) }
}

/// Random probing moves nothing, so each fresh ball must find the one free slot. The number of its
/// probes is geometric with mean n, and is drawn directly.
fn random_probing(n: usize, rng: &mut ChaCha8Rng) -> Cost {
    let log_miss = (-1.0 / n as f64).ln_1p();
    let positions = (0..n).map(|_| ((-rng.random::<f64>()).ln_1p() / log_miss).floor() + 1.0);
    Cost { moves: 1.0, bits: mean_complexity(positions) }
}

fn mean_complexity(positions: impl ExactSizeIterator<Item = f64>) -> f64 {
    let balls = positions.len() as f64;
    1.0 + positions.map(f64::log2).sum::<f64>() / balls
}
