use std::collections::BTreeSet;

use succinct_hash_kick_tree::FreeSlotTree;

#[test]
fn agrees_with_an_ordered_set_at_every_height() {
    fn property(steps: Vec<(bool, u32, u32, u32)>) {
        for slots in [1, 63, 64, 65, 4_096, 4_097, 300_000] {
            let (mut tree, mut model) = (FreeSlotTree::new(slots), BTreeSet::new());
            for &(free, slot, a, b) in &steps {
                let [slot, a, b] = [slot, a, b].map(|x| x as usize % slots);
                let slot = if free { slot } else { *model.range(slot..).next().unwrap_or(&slot) };
                if free {
                    tree.mark_free(slot);
                    model.insert(slot);
                } else {
                    tree.mark_taken(slot);
                    model.remove(&slot);
                }
                assert_eq!(tree.is_free(slot), free);
                for range in [a.min(b)..a.max(b), a..slots, 0..usize::MAX] {
                    assert_eq!(tree.first_free(range.clone()), model.range(range).next().copied());
                }
            }
        }
    }
    crate::check(property as fn(_));
}

#[test]
fn stays_within_borrowed_bytes() {
    let bytes = FreeSlotTree::bytes_for(5_000);
    let mut block = vec![0; bytes + 8];
    let mut tree = FreeSlotTree::over(&mut block[..], 5_000);
    (0..5_000).for_each(|slot| tree.mark_free(slot));
    assert_eq!(block[bytes..], [0; 8]);
    assert_eq!(FreeSlotTree::over(&block[..], 5_000).first_free(4_999..6_000), Some(4_999));
    assert!(8 * FreeSlotTree::bytes_for(1_000_000) <= 1_020_000);
}

#[test]
fn nothing_is_free_beyond_the_end() {
    assert_eq!(FreeSlotTree::new(0).first_free(0..10), None);
    assert!(!FreeSlotTree::new(10).is_free(usize::MAX));
}

#[test]
#[should_panic(expected = "slot 10 of a tree with 10 slots")]
fn marking_a_missing_slot_panics() {
    FreeSlotTree::new(10).mark_free(10);
}
