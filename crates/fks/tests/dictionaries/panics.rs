//! Keys whose `Hash`, `Eq` or `Drop` panics on its k-th call, or gives changing answers.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use succinct_hash_fks::{Alpha, DynamicMap, FksMap, StaticSet};

struct Fragile(u32, Rc<Cell<i32>>);

impl Fragile {
    fn tick(&self) {
        if self.1.replace(self.1.get() - 1) == 0 {
            resume_unwind(Box::new(()));
        }
    }
}

impl Hash for Fragile {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.tick();
        self.0.hash(state);
    }
}

impl PartialEq for Fragile {
    fn eq(&self, other: &Self) -> bool {
        self.tick();
        self.0 == other.0
    }
}

impl Eq for Fragile {}

impl Drop for Fragile {
    fn drop(&mut self) {
        self.tick();
    }
}

/// Runs `work` with a panic at each call in turn, and checks that every key was dropped.
fn at_each_call(work: impl Fn(&Rc<Cell<i32>>) -> bool) {
    let completed = (0..).find(|&calls| {
        let fuse = Rc::new(Cell::new(calls));
        let completed = work(&fuse);
        assert_eq!(Rc::strong_count(&fuse), 1, "a key leaked at call {calls}");
        completed
    });
    assert!(completed > Some(30));
}

#[test]
fn a_panic_while_building_drops_every_key() {
    at_each_call(|fuse| {
        let keys = || (0..40).map(|i| Fragile(i % 30, fuse.clone()));
        catch_unwind(AssertUnwindSafe(|| {
            drop(StaticSet::from_iter(keys()));
            drop(FksMap::try_from_iter(keys().take(30).zip(0..)));
        }))
        .is_ok()
    });
}

#[test]
fn a_panic_while_updating_leaves_a_sound_map() {
    at_each_call(|fuse| {
        let mut map = DynamicMap::<_, _>::with_parameters(Alpha::default(), 1);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            map.extend((0..40).map(|i| (Fragile(i % 30, fuse.clone()), i % 30)));
            (0..25).for_each(|i| assert_eq!(map.remove(&Fragile(i, fuse.clone())), Some(i)));
        }));
        fuse.set(-1);
        assert_eq!(map.iter().count(), map.len());
        assert!(map.iter().all(|(key, value)| map.get(key) == Some(value)));
        outcome.is_ok()
    });
}

/// Its hash changes with every call.
#[derive(PartialEq, Eq)]
struct Fickle(u32);

impl Hash for Fickle {
    fn hash<H: Hasher>(&self, state: &mut H) {
        thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });
        CALLS.replace(CALLS.get() + 1).hash(state);
    }
}

#[test]
fn a_changing_hash_loses_no_entry() {
    let keys = || (0..1000).map(Fickle);
    assert_eq!(StaticSet::from_iter(keys()).iter().count(), 1000);
    assert_eq!(FksMap::try_from_iter(keys().zip(0..)).unwrap().iter().count(), 1000);
    assert_eq!(DynamicMap::from_iter(keys().zip(0..)).iter().count(), 1000);
}
