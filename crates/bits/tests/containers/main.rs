//! Bit strings and the owned mini-array against vectors of booleans.

use quickcheck::{Gen, QuickCheck, Testable};
use succinct_hash_bits::{BitStr, BitString, MiniArrayBuf, Width, padded_bytes};

fn check(tests: u64, size: usize, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(size, 1)).tests(tests).quickcheck(property);
}

fn string(bits: &[bool]) -> BitString {
    let mut string = BitString::new();
    bits.iter().for_each(|&bit| string.push(Width::new(1), bit.into()));
    string
}

fn bools(bits: BitStr<'_>) -> Vec<bool> {
    (0..bits.len()).map(|at| bits.read(at, Width::new(1)) == 1).collect()
}

/// `len` bits that depend on `seed`.
fn pattern(len: usize, seed: u64) -> Vec<bool> {
    (0..len).map(|at| seed.rotate_right(at as u32 * 7) & 1 == 1).collect()
}

#[test]
fn strings_agree_with_booleans() {
    fn property(fields: Vec<(u8, u64)>, from: usize, to: usize, target: u8) {
        let (mut built, mut model) = (BitString::new(), Vec::new());
        for (width, value) in fields {
            let width = Width::new(u32::from(width % 65));
            built.push(width, value);
            model.extend((0..width.get()).map(|bit| (value >> bit) & 1 == 1));
        }
        let [from, to] = [from, to].map(|at| at % (model.len() + 1));
        let range = from.min(to)..from.max(to);
        let (slice, model) = (built.as_bit_str().slice(range.clone()), &model[range]);
        assert_eq!(bools(slice), model);
        assert_eq!(BitString::from(slice), string(model));
        assert_eq!(slice.to_u64().is_some(), model.len() <= 64);
        for from in 0..=model.len() {
            assert_eq!(slice.next_one(from), (from..model.len()).find(|&at| model[at]));
        }

        let (target, end) = (usize::from(target), usize::from(target) + model.len() + 64);
        let mut bytes = vec![0xff; padded_bytes(end)];
        slice.copy_to(&mut bytes, target);
        let expected = [&vec![true; target], model, &[true; 64]].concat();
        assert_eq!(bools(BitStr::new(&bytes, 0..end)), expected);
    }
    check(500, 20, property as fn(_, _, _, _));
}

#[test]
fn strings_differ_by_length_and_by_any_bit() {
    assert_ne!(string(&[false]), string(&[false, false]));
    for flipped in 0..300 {
        let one: Vec<_> = (0..300).map(|at| at == flipped).collect();
        assert_ne!(string(&one), string(&[false; 300]));
    }
}

#[test]
fn the_array_agrees_with_a_vector() {
    fn property(longest: u8, steps: Vec<(u8, usize, usize, u64)>) {
        let longest = [0, 3, 70, MiniArrayBuf::MAX_VALUE_BITS][usize::from(longest % 4)];
        let (mut array, mut model) = (MiniArrayBuf::new(), Vec::new());
        for (kind, at, len, seed) in steps {
            let (at, value) = (at % (model.len() + 1), string(&pattern(len % (longest + 1), seed)));
            match kind % 6 {
                0 if at < model.len() => assert_eq!(array.remove(at), model.remove(at)),
                1 if at < model.len() => {
                    array.set(at, &value).unwrap();
                    model[at] = value;
                }
                _ => {
                    array.insert(at, &value).unwrap();
                    model.insert(at, value);
                }
            }
            assert_eq!(array.len(), model.len());
            for near in at.saturating_sub(1)..at + 2 {
                assert_eq!(array.get(near), model.get(near).map(BitStr::from));
            }
        }
        assert!(array.iter().eq(model.iter().map(BitStr::from)));
        assert_eq!(array.clone(), array);
        while let Some(last) = model.pop() {
            assert_eq!(array.pop(), Some(last));
        }
        assert_eq!((array.pop(), array.allocated_bytes()), (None, 0));
    }
    check(40, 2_000, property as fn(_, _));
}

#[test]
fn space_follows_the_values_as_they_shrink() {
    let mut array = MiniArrayBuf::new();
    (0..5_000).for_each(|_| array.push(BitStr::default()).unwrap());
    for (longest, most_overhead) in [(400, 48), (20, 40), (1, 24)] {
        let lengths = (0..array.len()).map(|at| at * 31 % (longest + 1));
        for (at, len) in lengths.clone().enumerate() {
            array.set(at, &string(&pattern(len, at as u64))).unwrap();
        }
        let overhead = (8 * array.allocated_bytes() - lengths.sum::<usize>()) / array.len();
        assert!(overhead <= most_overhead, "{overhead} bits a value of up to {longest}");
    }
}

#[test]
fn a_long_value_is_an_error_that_changes_nothing() {
    let mut array = MiniArrayBuf::new();
    array.push(&BitString::from(9)).unwrap();
    let (before, long) = (array.clone(), string(&[true; MiniArrayBuf::MAX_VALUE_BITS + 1]));
    let message = "a value of 2049 bits exceeds the mini-array's limit of 2048";
    assert_eq!(array.push(&long).unwrap_err().to_string(), message);
    assert_eq!(array.set(0, &long).unwrap_err().bits, 2049);
    assert_eq!(array, before);
}

#[test]
#[should_panic(expected = "index 0 of 0 values")]
fn removing_a_missing_value_panics() {
    MiniArrayBuf::new().remove(0);
}
