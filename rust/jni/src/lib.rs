//! The JVM's door to the engine: JSON and class bytes in, JSON out. Its Java side is `dev.heapspec.Native`.

mod door;
mod operations;
