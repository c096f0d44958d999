//! Criterion benchmarks of the `bits` kernels, on every backend that this CPU has.
//!
//! ```text
//! cargo bench -p succinct-hash-benches --features criterion --bench kernels [-- FILTER]
//! ```

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput};
use succinct_hash::bits::{self, Backend, Cpu, RANK_LANES, Width, dispatch};
use succinct_hash_benches::keys::Keys;

/// Calls in an iteration, each with other arguments, so that one dispatch serves them all and
/// their branches cannot be learned.
const CALLS: usize = 4096;

/// Positions fall in this many bits, which fit the first-level cache.
const BITS: usize = 1 << 16;

/// Benchmarks `$call` on each backend. It sees random `$bytes`, a random `$word`, and a random bit
/// position `$at` that has as many bits again after it.
macro_rules! kernel {
    ($criterion:expr, $name:expr, |$backend:ident, $bytes:ident, $word:ident, $at:ident| $call:expr) => {{
        let words = &Keys::new(64, 1).first(CALLS);
        let mut string: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let mut group = $criterion.benchmark_group($name);
        group.throughput(Throughput::Elements(CALLS as u64));
        for cpu in Cpu::available() {
            group.bench_function(BenchmarkId::from_parameter(cpu.name()), |bencher| {
                bencher.iter(|| {
                    let $bytes = &mut string[..];
                    dispatch!(cpu, |$backend| {
                        for &$word in words {
                            let $at = ($word >> 32) as usize % BITS;
                            black_box($call);
                        }
                    })
                });
            });
        }
        group.finish();
    }};
}

fn searches(criterion: &mut Criterion) {
    kernel!(criterion, "select in a word", |backend, _bytes, word, at| {
        backend.select(word | 0x8080_8080_8080_8080, at as u32 % 8)
    });
    kernel!(criterion, "select in 256 bits", |backend, bytes, word, at| {
        bits::select_one(backend, bytes, at, word as usize % 128)
    });
    kernel!(criterion, "count ones in 256 bits", |_backend, bytes, _word, at| {
        bits::count_ones(bytes, at..at + 256)
    });
    kernel!(criterion, "rank", |backend, bytes, word, at| {
        let numbers = bytes[at / 8..].first_chunk::<{ 4 * RANK_LANES }>().expect("enough bytes");
        backend.rank(numbers, word as u32)
    });
}

/// At the widths of a filter's slots and of a 64-bit set's.
fn slots(criterion: &mut Criterion) {
    for width in [8, 41].map(|bits| black_box(Width::new(bits))) {
        let name = |kernel| format!("{kernel}, {} bits", width.get());
        kernel!(criterion, name("read"), |_backend, bytes, _word, at| bits::read(bytes, at, width));
        kernel!(criterion, name("write"), |_backend, bytes, word, at| {
            bits::write(bytes, at, width, word);
            bytes.as_ptr()
        });
        kernel!(criterion, name("match slots"), |backend, bytes, word, at| {
            backend.match_slots(bytes, at, width.bits(), width, width.low_bits(word))
        });
        kernel!(criterion, name("shift 64 slots"), |backend, bytes, _word, at| {
            bits::move_bits(backend, bytes, at..at + 64 * width.bits(), at + width.bits());
            bytes.as_ptr()
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20)
        .nresamples(10_000)
        .configure_from_args();
    searches(&mut criterion);
    slots(&mut criterion);
    criterion.final_summary();
}
