use std::collections::{BTreeMap, BTreeSet};

use serde_json::{from_str, to_string};
use succinct_hash::{HashMap, HashSet};

#[test]
fn json_is_that_of_stds_collections() {
    for len in [0, 1, 2, 1_000] {
        let model: BTreeMap<String, u32> = (0..len).map(|n| (n.to_string(), n)).collect();
        let map: HashMap<String, u32> = from_str(&to_string(&model).unwrap()).unwrap();
        assert_eq!(from_str::<BTreeMap<String, u32>>(&to_string(&map).unwrap()).unwrap(), model);

        let model: BTreeSet<u32> = (0..len).collect();
        let set: HashSet<u32> = from_str(&to_string(&model).unwrap()).unwrap();
        assert_eq!(from_str::<BTreeSet<u32>>(&to_string(&set).unwrap()).unwrap(), model);
    }
}

#[test]
fn the_last_of_a_repeated_key_wins() {
    let map: HashMap<&str, i32> = from_str(r#"{"a": 1, "a": 2}"#).unwrap();
    assert_eq!(map, HashMap::from([("a", 2)]));
}

#[test]
fn the_wrong_form_is_named() {
    assert!(
        from_str::<HashMap<String, u32>>("[1]").unwrap_err().to_string().contains("expected a map")
    );
    assert!(
        from_str::<HashSet<u32>>("{}").unwrap_err().to_string().contains("expected a sequence")
    );
}
