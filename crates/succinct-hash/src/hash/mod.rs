//! `HashMap` and `HashSet`, for any `Hash + Eq` type.

mod raw;
