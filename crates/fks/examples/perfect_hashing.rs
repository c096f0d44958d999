//! The same keys in each of the three dictionaries: their sizes, and the most that a lookup reads.

use succinct_hash_fks::{DynamicMap, Error, FksMap, StaticMap};

const KEYS: u64 = 100_000;

fn report(name: &str, bytes: usize, places_read: impl Fn(&u64) -> usize) {
    let extra = (bytes * 8) as f64 / KEYS as f64 - (size_of::<(u64, u64)>() * 8) as f64;
    let most = (0..KEYS * 10).map(|key| places_read(&key)).max().unwrap_or(0);
    println!("{name:<10} {extra:>6.1} extra bits a key; a lookup reads at most {most} places");
}

fn main() -> Result<(), Error> {
    let roots = || (0..KEYS).map(|root| (root * root, root));

    let compressed = StaticMap::try_from_iter(roots())?;
    report("StaticMap", compressed.allocated_bytes(), |key| compressed.places_read(key));

    let two_level = FksMap::try_from_iter(roots())?;
    report("FksMap", two_level.allocated_bytes(), |key| two_level.places_read(key));

    let dynamic: DynamicMap<_, _> = roots().collect();
    report("DynamicMap", dynamic.allocated_bytes(), |key| dynamic.places_read(key));
    println!("{:#?}", dynamic.rebuilds());
    Ok(())
}
