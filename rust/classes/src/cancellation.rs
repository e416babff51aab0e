//! Stopping a run from another thread. Every analysis keeps reading the program, so a read is where it stops, by
//! unwinding.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Its clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Once it is, no result can be trusted: one may stand for an analysis that was cut short.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Unlike a panic, it prints nothing.
    pub fn unwind_if_cancelled(&self) {
        if self.is_cancelled() {
            resume_unwind(Box::new("cancelled"));
        }
    }
}
