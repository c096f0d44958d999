use succinct_hash_families::*;

use crate::unevenness;

#[test]
fn no_shard_exceeds_its_capacity() {
    let sharding: Sharding = Sharding::new(100_000, 100, &mut seeded_rng(1)).unwrap();
    for step in [1, 100, 1 << 32] {
        let keys = (0..100_000u64).map(|i| i * step);
        let mut sizes = vec![0; sharding.shards()];
        keys.clone().for_each(|key| sizes[sharding.shard(&key)] += 1);
        assert!(sizes.iter().all(|size| (1..=100).contains(size)));

        // The shared function tells nothing about the shard.
        let places = keys.map(|key| sharding.shard(&key) * 8 + sharding.bin_in_shard(&key, 8));
        assert!(unevenness(sharding.shards() * 8, places) < 1.1);
    }
}

#[test]
fn sharding_has_limits() {
    let new = |keys, capacity| Sharding::<Polynomial>::new(keys, capacity, &mut seeded_rng(1));
    assert_eq!(new(0, 2).unwrap().shards(), 1);
    assert_eq!(new(10, 1), Err(Error::ShardTooSmall { capacity: 1 }));
    let error = ShardedPermutation::with_shard_bits(KeyWidth::FULL, 65, 1).unwrap_err();
    assert_eq!(error.to_string(), "65 shard bits exceed the key's 64 bits");
}

#[test]
fn any_share_of_the_bits_can_be_the_shard() {
    for (bits, shard_bits) in (0..=9).map(|s| (9, s)).chain([(64, 0), (64, 1), (64, 64)]) {
        let width = KeyWidth::new(bits).unwrap();
        let sharded = ShardedPermutation::with_shard_bits(width, shard_bits, 1).unwrap();
        for key in (0..512).map(|i| width.max_key() - i) {
            let image = sharded.permute(key);
            assert!(image <= width.max_key());
            assert_eq!(sharded.invert(image), key);
            assert_eq!(sharded.shard(key), image.unbounded_shr(bits - shard_bits));
        }
    }
}
