//! How far a run has come.

/// Told from any thread.
pub trait Progress: Sync {
    /// A stage begins, such as "summarising". `steps` is 0 where it is not known.
    fn begin(&self, stage: &'static str, steps: usize);
    fn step(&self);
}

pub struct Silent;

impl Progress for Silent {
    fn begin(&self, _stage: &'static str, _steps: usize) {}

    fn step(&self) {}
}
