use std::fmt::Debug;

use bincode::config::legacy;
use bincode::serde::{decode_from_slice, encode_to_vec};
use serde::Serialize;
use serde::de::DeserializeOwned;
use succinct_hash_fks::{Alpha, DynamicMap, FksMap, StaticMap, StaticSet};

use crate::keys::Twin;

/// `value` after a trip through bincode, and after one through JSON.
fn round_trips<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) -> [T; 2] {
    let bytes = encode_to_vec(value, legacy()).unwrap();
    let json = serde_json::to_string(value).unwrap();
    let loaded =
        [decode_from_slice(&bytes, legacy()).unwrap().0, serde_json::from_str(&json).unwrap()];
    assert_eq!([&loaded[0], &loaded[1]], [value; 2]);
    loaded
}

#[test]
fn static_dictionaries_keep_their_indices() {
    for n in [0, 1, 2, 3000] {
        let set: StaticSet<_> = (0..n).chain(0..n / 2).map(|i| Twin(i % 2000, i)).collect();
        assert!(round_trips(&set).iter().all(|loaded| loaded.iter().eq(&set)));

        let pairs = || (0..n).map(|i| ((i, i.to_string()), i));
        let map = StaticMap::try_from_iter(pairs()).unwrap();
        assert!(round_trips(&map).iter().all(|loaded| loaded.iter().eq(&map)));

        let map = FksMap::<_, _>::try_with_parameters(pairs(), Alpha::MIN, 1).unwrap();
        for loaded in round_trips(&map) {
            assert!(loaded.iter().eq(&map) && loaded.alpha() == Alpha::MIN);
        }
    }
}

#[test]
fn a_dynamic_map_saves_no_removed_pair_and_goes_on_after_loading() {
    let mut map: DynamicMap<_, _> = (0..100).map(|i| (i, format!("value {i}."))).collect();
    map.remove(&7);
    assert!(!serde_json::to_string(&map).unwrap().contains("value 7."));
    for mut loaded in round_trips(&map) {
        loaded.extend((100..300).map(|i| (i, String::new())));
        assert!((0..300).all(|i| loaded.remove(&i).is_some() == (i != 7)));
    }
}

#[test]
fn bad_contents_are_errors_that_name_the_cause() {
    fn error<T: DeserializeOwned + Debug>(json: &str) -> String {
        serde_json::from_str::<T>(json).unwrap_err().to_string()
    }
    let repeated = r#"{"hasher": {"seed": 1}, "alpha": 0.5, "entries": [[1, 2], [1, 3]]}"#;
    assert!(error::<StaticMap<u8, u8>>(repeated).contains("repeated"));
    assert!(error::<FksMap<u8, u8>>(repeated).contains("repeated"));
    assert!(error::<DynamicMap<u8, u8>>(repeated).contains("repeated"));
    assert!(error::<FksMap<u8, u8>>(r#"{"alpha": 1e-30, "entries": []}"#).contains("alpha must"));
}

#[test]
fn truncations_and_huge_stated_lengths_are_errors() {
    fn rejects<T: DeserializeOwned>(bytes: &[u8]) -> bool {
        decode_from_slice::<T, _>(bytes, legacy()).is_err()
    }
    let bytes = encode_to_vec(StaticSet::from([1_u64, 2, 3]), legacy()).unwrap();
    assert!((0..bytes.len()).all(|len| rejects::<StaticSet<u64>>(&bytes[..len])));

    // Eight bytes that serve as a seed or as an alpha, and then the length.
    let huge = encode_to_vec((0.5_f64, u64::MAX >> 8, [1_u64; 4]), legacy()).unwrap();
    assert!(rejects::<StaticSet<u64>>(&huge) && rejects::<StaticSet<()>>(&huge));
    assert!(rejects::<StaticMap<u64, u8>>(&huge) && rejects::<FksMap<u64, u8>>(&huge));
    assert!(rejects::<DynamicMap<u64, u8>>(&huge) && rejects::<DynamicMap<(), ()>>(&huge));
}
