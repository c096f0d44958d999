//! The perfect dictionaries against a `BTreeMap`: one is changed step by step, and the static ones
//! are built from what it ends with.

#![no_main]

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use succinct_hash::families::PortableState;
use succinct_hash::fks::{Alpha, DynamicMap, Error, FksMap, StaticMap, StaticSet};
use succinct_hash_fuzz::{Input, sorted};

type Model = BTreeMap<u64, u64>;

const MOST_KEYS: usize = 1_500;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input::new(bytes);
    let alpha = Alpha::new(f64::from(input.int(1..=63_u8)) / 64.0).unwrap();
    let (seed, unhashed_bits) = (input.key(), input.one_of(&[0, 0, 1, 5]));
    let model = dynamic(alpha, seed, input);
    two_level(&model, alpha, seed);
    compressed(&model, seed, unhashed_bits);
});

fn dynamic(alpha: Alpha, seed: u64, input: &mut Input) -> Model {
    let (mut map, mut model) = (DynamicMap::<u64, u64>::with_parameters(alpha, seed), Model::new());
    let mut steps = 0;
    while input.has_more() && steps < MOST_KEYS as u64 {
        let (action, most) = (input.int(0..=15_u8), input.one_of(&[2, 20, 500]));
        if action == 15 {
            map.clear();
            model.clear();
        }
        for key in input.run(most) {
            steps += 1;
            match action {
                0..=4 => assert_eq!(map.remove(&key), model.remove(&key)),
                5..=6 => assert_eq!(map.get(&key), model.get(&key)),
                _ => assert_eq!(map.insert(key, steps), model.insert(key, steps)),
            }
            assert_eq!(map.len(), model.len());
            assert!(map.places_read(&key) <= DynamicMap::<u64, u64>::MAX_PLACES);
        }
    }
    assert!(model.iter().all(|(key, value)| map.get(key) == Some(value)));
    assert_eq!(sorted(map.iter()), sorted(&model));
    model
}

/// The model's keys, and a neighbour of each.
fn queries(model: &Model) -> impl Iterator<Item = u64> {
    model.keys().flat_map(|&key| [key, key ^ 1])
}

fn two_level(model: &Model, alpha: Alpha, seed: u64) {
    let map = FksMap::<u64, u64>::try_with_parameters(model.clone(), alpha, seed).unwrap();
    for key in queries(model) {
        assert_eq!(map.get(&key), model.get(&key));
        assert!(map.places_read(&key) <= FksMap::<u64, u64>::MAX_PLACES);
    }
    assert_eq!(sorted(map.iter()), sorted(model));
}

/// A key whose hash leaves out some low bits, so that distinct keys share it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Twin {
    key: u64,
    unhashed_bits: u32,
}

impl Hash for Twin {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.key >> self.unhashed_bits);
    }
}

fn compressed(model: &Model, seed: u64, unhashed_bits: u32) {
    let (twin, hasher) = (|key| Twin { key, unhashed_bits }, PortableState::with_seed(seed));
    let pairs = model.iter().map(|(&key, &value)| (twin(key), value));
    let map = StaticMap::try_with_hasher(pairs.clone(), hasher).unwrap();
    let keys: Vec<_> = queries(model).map(twin).collect();
    let mut values = vec![None; keys.len()];
    map.get_many(&keys, &mut values);
    for (key, value) in keys.iter().zip(values) {
        assert_eq!((map.get(key), value), (model.get(&key.key), model.get(&key.key)));
    }

    let repeated = pairs.clone().chain(pairs.take(1));
    let set = StaticSet::try_with_hasher(repeated.clone().map(|pair| pair.0), hasher).unwrap();
    let indices = model.keys().map(|&key| set.index_of(&twin(key)).unwrap());
    assert_eq!(sorted(indices), sorted(0..model.len()));
    let error = StaticMap::try_with_hasher(repeated, hasher).err();
    assert_eq!(error, (!model.is_empty()).then_some(Error::RepeatedKey));
}
