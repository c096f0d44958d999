//! Reading and counting k-mers. Other examples include this module by its path.

mod counts;
mod progress;
mod scan;
mod shards;
mod source;
mod tidy;

pub use counts::{Counts, parse_count_bits};
pub use progress::Progress;
pub use scan::K;
pub use source::Source;

/// Errors here are one line for the user.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
