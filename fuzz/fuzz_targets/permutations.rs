//! Every permutation keeps to its width, and `invert` undoes `permute` and the other way round.

#![no_main]

use succinct_hash::families::{
    DoubleTabulation, KeyWidth, LubyRackoff, Mixer, NaorReingold, Permutation, RangePermutation,
    ShardedPermutation,
};
use succinct_hash_fuzz::Input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input::new(bytes);
    let (width, seed) = (KeyWidth::new(input.int(0..=64)).unwrap(), input.key());
    match input.int(0..=7_u8) {
        0 => whole_width::<Mixer>(width, seed, input),
        1 => whole_width::<LubyRackoff>(width, seed, input),
        2 => whole_width::<NaorReingold>(width, seed, input),
        3 => whole_width::<LubyRackoff<DoubleTabulation<u32>>>(width, seed, input),
        4 => whole_width::<NaorReingold<DoubleTabulation<u32>>>(width, seed, input),
        5 => range::<Mixer>(seed, input),
        6 => range::<LubyRackoff>(seed, input),
        _ => sharded(width, seed, input),
    }
});

fn whole_width<P: Permutation>(width: KeyWidth, seed: u64, input: &mut Input) {
    round_trips(&P::from_seed(width, seed), width.max_key(), input);
}

fn range<P: Permutation>(seed: u64, input: &mut Input) {
    let len = input.key();
    match RangePermutation::<P>::new(len, seed) {
        Ok(permutation) => round_trips(&permutation, len - 1, input),
        Err(_) => assert_eq!(len, 0),
    }
}

fn sharded(width: KeyWidth, seed: u64, input: &mut Input) {
    let shard_bits = input.int(0..=65);
    let Ok(permutation) = ShardedPermutation::with_shard_bits(width, shard_bits, seed) else {
        return assert!(shard_bits > width.get());
    };
    let key = input.key() & width.max_key();
    let high = permutation.permute(key).unbounded_shr(width.get() - shard_bits);
    assert_eq!(permutation.shard(key), high);
    round_trips(&permutation, width.max_key(), input);
}

fn round_trips(permutation: &impl Permutation, max_key: u64, input: &mut Input) {
    while input.has_more() {
        let key = (u128::from(input.key()) % (u128::from(max_key) + 1)) as u64;
        let (image, preimage) = (permutation.permute(key), permutation.invert(key));
        assert!(image <= max_key && preimage <= max_key);
        assert_eq!((permutation.invert(image), permutation.permute(preimage)), (key, key));
    }
}
