//! What must compile for one `use` line to be enough.

use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::thread;

use super::{HashMap, HashSet, hash_map, hash_set};

const _: () = {
    const fn all<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    const fn shared<T: Send + Sync>() {}
    const fn sent<T: Send>() {}
    const fn unwinds<T: UnwindSafe>() {}
    all::<(HashMap<String, u8>, HashSet<String>)>();
    all::<(hash_map::Iter<u8, u8>, hash_map::IntoIter<u8, u8>, hash_set::IntoIter<u8>)>();
    all::<(hash_map::RandomState, hash_map::DefaultHasher, hash_map::Drain<u8, u8>)>();
    shared::<(hash_map::Entry<u8, u8>, hash_map::ExtractIf<u8, u8, ()>, hash_set::Drain<u8>)>();
    sent::<(HashMap<u8, Cell<u8>>, hash_map::IterMut<u8, Cell<u8>>, hash_map::Entry<u8, Cell<u8>>)>(
    );
    unwinds::<(HashMap<u8, Cell<u8>>, HashSet<Cell<u8>>)>();
};

macro_rules! covariant {
    ($($module:ident::$name:ident<$($life:lifetime,)? $($text:ident),*>),*) => {$(
        #[allow(dead_code)]
        const _: () = {
            type With<'a, Text> = $module::$name<$($life,)? $($text),*>;
            fn _shorten<'a>(long: With<'a, &'static str>) -> With<'a, &'a str> {
                long
            }
        };
    )*};
}

covariant! {
    hash_map::HashMap<Text, Text>, hash_map::Iter<'a, Text, Text>, hash_map::Keys<'a, Text, Text>,
    hash_map::IntoIter<Text, Text>, hash_map::Drain<'a, Text, Text>,
    hash_set::HashSet<Text>, hash_set::Iter<'a, Text>, hash_set::Drain<'a, Text>
}

/// std asks for no `Hash`, `Eq` or `BuildHasher` here.
fn _unbounded<K, V, S>(map: &mut HashMap<K, V, S>, entry: hash_map::Entry<'_, K, V>, value: V) {
    map.retain(|_, _| true);
    map.extract_if(|_, _| true).for_each(drop);
    map.drain();
    map.clear();
    entry.insert_entry(value).remove();
}

#[test]
fn a_map_may_borrow_from_what_is_declared_after_it() {
    let (mut map, mut set) = (HashMap::new(), HashSet::new());
    let text = String::from("a b a");
    for word in text.split(' ') {
        *map.entry(word).or_insert(0) += 1;
        set.insert(word);
    }
    assert_eq!((map.len(), set.len()), (2, 2));
}

#[test]
fn a_map_is_shared_by_threads_and_dropped_on_another() {
    let map: HashMap<String, u32> = (0..20_000).map(|n| (n.to_string(), n)).collect();
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| assert!((0..20_000).all(|n| map[&n.to_string()] == n)));
        }
    });
    assert_eq!(thread::spawn(move || map.len()).join().unwrap(), 20_000);
}
