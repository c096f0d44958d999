//! The mini-array against a vector of bit strings.

#![no_main]

use succinct_hash::bits::{BitStr, BitString, MiniArrayBuf, Width};
use succinct_hash_fuzz::Input;

const LIMIT: usize = MiniArrayBuf::MAX_VALUE_BITS;

/// Enough for a tree of several levels.
const MOST_STEPS: usize = 3_000;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input::new(bytes);
    let (mut array, mut model) = (MiniArrayBuf::new(), Vec::<BitString>::new());
    let mut steps = 0;
    while input.has_more() && steps < MOST_STEPS {
        let (action, first) = (input.int(0..=4_u8), input.int(0..=model.len()));
        let longest = input.one_of(&[0, 3, 70, 300, LIMIT + 1]);
        let (len, repeats) = (input.int(0..=longest), input.one_of(&[1, 1, 1, 10, 300]));
        let pattern = input.key();
        for step in 0..repeats {
            let value = string(len, pattern.wrapping_add(step as u64));
            let at = (first + step) % (model.len() + 1);
            match action {
                _ if len > LIMIT => assert!(array.insert(at, &value).is_err()),
                0 if at < model.len() => assert_eq!(array.remove(at), model.remove(at)),
                0 | 1 => assert_eq!(array.pop(), model.pop()),
                2 if at < model.len() => {
                    array.set(at, &value).unwrap();
                    model[at] = value;
                }
                _ => {
                    array.insert(at, &value).unwrap();
                    model.insert(at, value);
                }
            }
            assert_eq!(array.len(), model.len());
            assert_eq!(array.get(at), model.get(at).map(BitStr::from));
        }
        steps += repeats;
    }
    assert!(array.iter().eq(model.iter().map(BitStr::from)));
    assert_eq!(array.clone(), array);
    array.clear();
    assert_eq!((array.len(), array.get(0)), (0, None));
});

fn string(len: usize, pattern: u64) -> BitString {
    let mut string = BitString::new();
    for at in (0..len).step_by(64) {
        let width = Width::new((len - at).min(64) as u32);
        string.push(width, width.low_bits(pattern.rotate_left(at as u32 / 64)));
    }
    string
}
