//! Request in, report out. This crate does the I/O, runs the analyses in their order, and caches what they give.

pub mod agent;
mod check;
mod error;
mod files;
mod init;
mod memo;
mod progress;
mod proofs;
mod property_files;
mod protocols;
mod remarks;
mod request;
mod run;
mod session;
mod show;
mod specs;
mod written;

pub use error::Error;
pub use heapspec_classes::{Cancellation, ClassBytes};
pub use init::draft_properties;
pub use progress::{Progress, Silent};
pub use protocols::{ProtocolView, show_protocol};
pub use request::{Request, Response, Status};
pub use run::{run, run_with};
pub use show::{ShownSpec, show_ir, show_spec, show_transformers};
