//! What heapspec knows of the JDK.

mod models;

pub use models::{library, models};
