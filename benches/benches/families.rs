//! Each hash function and permutation under Criterion.

#[path = "../src/bin/families/subjects.rs"]
mod subjects;

use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

use subjects::{CALLS, Subject, subjects};

fn families(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("families");
    group.throughput(Throughput::Elements(CALLS as u64)).sample_size(10);
    group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    for Subject { name, run } in subjects() {
        group.bench_function(name, |bencher| bencher.iter(&run));
    }
    group.finish();
}

criterion_group!(benches, families);
criterion_main!(benches);
