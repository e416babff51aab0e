//! Decides which results fail the build, and writes them for the console, JSON, SARIF and HTML. It does no I/O.

mod baseline;
mod console;
mod heap_view;
mod html;
mod json;
mod pattern;
mod report;
mod sarif;
mod source;
mod suppression;
mod text;

pub use baseline::{Baseline, BaselineError};
pub use console::outcome_text;
pub use pattern::{ClassFilter, Pattern, PatternError};
pub use report::{Counts, Diagram, Judged, Policy, Report, Spec, Standing};
pub use source::Source;
pub use text::{is_safe_relative_path, printable};
