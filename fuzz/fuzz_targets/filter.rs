//! `Filter` against a multiset, with tiny facilities: it never denies an item that it holds, and
//! ends equal to a filter that was only ever given the items that are left.

#![no_main]

use succinct_hash::{Error, Filter, FrozenFilter, Tuning};
use succinct_hash_fuzz::Input;

/// Each step is followed by a check of the whole filter.
const MOST_STEPS: usize = 60;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input::new(bytes);
    let rate = f64::from(input.int(1..=255_u8)) / 256.0 / (1_u64 << input.int(0..=60_u32)) as f64;
    let builder = Filter::builder(input.int(0..=2_000), rate)
        .seed(input.key())
        .tuning(input.one_of(&[Tuning::Fast, Tuning::Balanced, Tuning::Smallest]));
    let Ok(mut filter) = builder.clone().miniature(input.cpu()).build() else {
        return assert!(rate < 1e-14);
    };
    let (empty, mut model) = (filter.clone(), Vec::new());
    for _ in 0..MOST_STEPS {
        if input.has_more() {
            step(&mut filter, &mut model, &empty, input);
            filter.check_invariants();
            assert_eq!(filter.len(), model.len());
        }
    }

    let mut fresh = builder.build().unwrap();
    model.iter().for_each(|item| fresh.insert(item).unwrap());
    assert_eq!(filter, fresh);
    let file = filter.to_bytes();
    assert_eq!(Filter::from_bytes(&file).unwrap(), fresh);
    let frozen = FrozenFilter::from_bytes(&file).unwrap();
    for item in &model {
        assert!(filter.contains(item) && frozen.contains(item));
        assert_eq!(filter.contains(&!item), frozen.contains(&!item));
    }
});

fn step(filter: &mut Filter, model: &mut Vec<u64>, empty: &Filter, input: &mut Input) {
    let (action, most) = (input.int(0..=11_u8), input.one_of(&[2, 20, 300]));
    let items: Vec<u64> = input.run(most).collect();
    match action {
        0..=4 => {
            for item in items {
                match filter.insert(&item) {
                    Ok(()) => model.push(item),
                    Err(Error::FilterFull { .. }) => assert_eq!(model.len(), filter.capacity()),
                    Err(error) => panic!("{error}"),
                }
            }
        }
        5..=7 => {
            for pick in items.into_iter().take(model.len()) {
                assert!(filter.remove(&model.swap_remove(pick as usize % model.len())));
            }
        }
        8 => {
            let mut found = vec![false; items.len()];
            filter.contains_many(&items, &mut found);
            for (item, found) in items.iter().zip(found) {
                assert_eq!(filter.contains(item), found);
                assert!(found || !filter.remove(item));
            }
        }
        9 => {
            let mut other = empty.clone();
            let taken: Vec<_> =
                items.into_iter().filter(|item| other.insert(item).is_ok()).collect();
            let fits = model.len() + taken.len() <= filter.capacity();
            assert_eq!(filter.merge(&other).is_ok(), fits);
            model.extend(taken.into_iter().filter(|_| fits));
        }
        10 => filter.shrink_to_fit(),
        _ => {
            filter.clear();
            model.clear();
        }
    }
}
