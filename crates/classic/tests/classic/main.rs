//! One suite, run on every scheme; then what is particular to each.

mod allocator;
mod probes;
mod spy;
mod suite;

macro_rules! for_each_scheme {
    ($($module:ident: $scheme:ident),*) => {$(
        mod $module {
            use succinct_hash_classic::$scheme as S;
            use succinct_hash_families::*;

            use crate::{spy::Spy, suite};

            type Plain = S<u64, u64, Hashed<u64>>;

            #[test]
            fn agrees_with_a_model_under_good_and_bad_families() {
                suite::agrees_with_a_model::<Plain>();
                suite::agrees_with_a_model::<S<_, _, MultiplyShift>>();
                suite::agrees_with_a_model::<S<_, _, Polynomial>>();
                suite::agrees_with_a_model::<S<_, _, SimpleTabulation>>();
                suite::agrees_with_a_model::<S<_, _, Division>>();
                suite::agrees_with_a_model::<S<_, _, suite::LastBin>>();
            }

            #[test]
            fn survives_a_constant_hash() {
                suite::survives_a_constant_hash::<S<_, _, suite::LastBin>>();
            }

            #[test]
            fn survives_panics() {
                suite::survives_panics::<S<Spy, Spy, Hashed<Spy>>>();
            }

            #[test]
            fn takes_byte_strings() {
                suite::takes_byte_strings::<S<_, _, BytePolynomial>>();
            }

            for_each_scheme!(@plain
                copies_in_iteration_order_cheaply, treats_patterned_keys_as_random, churn_leaves_no_trace,
                does_not_thrash_at_thresholds, keeps_a_reservation, gives_memory_back,
                refuses_impossible_reservations, has_the_standard_traits
            );
            #[cfg(feature = "serde")]
            for_each_scheme!(@plain round_trips_through_serde);
        }
    )*};
    (@plain $($test:ident),*) => {$(
        #[test]
        fn $test() {
            suite::$test::<Plain>();
        }
    )*};
}

for_each_scheme!(chaining: Chaining, linear_probing: LinearProbing, cuckoo: Cuckoo);
