//! What is measured. To add a structure, implement `Table` and give it a line in [`SHAPES`].

use hashbrown::{HashMap, HashSet};
use roaring::RoaringBitmap;
use succinct_hash::Tuning;
use succinct_hash::fks::DynamicMap;
use succinct_hash_benches::fresh::Readings;

use crate::classic::{ChainedSet, CuckooSet, LinearSet};
use crate::jobs::Job;
use crate::packed::{map62, set32, set64};
use crate::peers::{Quotient, sparse};

/// A kind of content, and the structures that can hold it.
pub struct Shape {
    pub id: &'static str,
    pub title: &'static str,
    pub key_bits: u32,
    pub value_bits: u32,
    pub structures: &'static [Structure],
}

/// One line of the reports.
pub struct Structure {
    pub id: &'static str,
    pub name: &'static str,
    pub role: Role,
    /// Does a job on this structure, by telling it how to make an empty one.
    pub run: fn(&Job) -> Readings,
}

/// Why a structure is here. The slower reports stop at some role, unless `--only` names more.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Role {
    /// Our table as it comes.
    Default,
    /// What times are divided by. Each shape has one.
    Baseline,
    /// Our table with other settings.
    Tuned,
    /// Another crate's structure, or one of ours that competes with them.
    Peer,
    /// A classic design that is here for scale. It is timed once, to keep the run short.
    Textbook,
}

const fn structure(
    id: &'static str,
    name: &'static str,
    role: Role,
    run: fn(&Job) -> Readings,
) -> Structure {
    Structure { id, name, role, run }
}

#[rustfmt::skip]
pub const SHAPES: &[Shape] = &[
    Shape { id: "set64", title: "Sets of 64-bit keys", key_bits: 64, value_bits: 0, structures: &[
        structure("packed", "PackedSet", Role::Default, |job| job.run(|| set64(Tuning::Balanced))),
        structure("fast", "PackedSet, Fast", Role::Tuned, |job| job.run(|| set64(Tuning::Fast))),
        structure("smallest", "PackedSet, Smallest", Role::Tuned, |job| job.run(|| set64(Tuning::Smallest))),
        structure("hashbrown", "hashbrown", Role::Baseline, |job| job.run(HashSet::<u64>::new)),
        structure("sparse", "sparse-hash-map", Role::Peer, |job| job.run(sparse)),
        structure("qfilter", "qfilter", Role::Peer, |job| job.run(Quotient::<64>::new)),
        structure("chaining", "chaining", Role::Textbook, |job| job.run(ChainedSet::new)),
        structure("linear", "linear probing", Role::Textbook, |job| job.run(LinearSet::new)),
        structure("cuckoo", "cuckoo hashing", Role::Textbook, |job| job.run(CuckooSet::new)),
        structure("dynamic", "dynamic perfect hashing", Role::Textbook, |job| job.run(DynamicMap::<u64, ()>::new)),
    ] },
    Shape { id: "map62", title: "Maps from 62 to 8 bits", key_bits: 62, value_bits: 8, structures: &[
        structure("packed-map", "PackedMap", Role::Default, |job| job.run(map62)),
        structure("hashbrown-map", "hashbrown", Role::Baseline, |job| job.run(HashMap::<u64, u8>::new)),
    ] },
    Shape { id: "set32", title: "Sets of 32-bit keys", key_bits: 32, value_bits: 0, structures: &[
        structure("packed32", "PackedSet", Role::Default, |job| job.run(|| set32(Tuning::Balanced))),
        structure("smallest32", "PackedSet, Smallest", Role::Tuned, |job| job.run(|| set32(Tuning::Smallest))),
        structure("hashbrown32", "hashbrown", Role::Baseline, |job| job.run(HashSet::<u32>::new)),
        structure("roaring", "roaring", Role::Peer, |job| job.run(RoaringBitmap::new)),
        structure("qfilter32", "qfilter", Role::Peer, |job| job.run(Quotient::<32>::new)),
    ] },
];
