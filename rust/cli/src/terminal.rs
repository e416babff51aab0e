//! Colour and a progress bar on a terminal, and neither in a log.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use heapspec_engine::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub fn wants_colour() -> bool {
    let is_plain = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|term| term == "dumb");
    io::stdout().is_terminal() && !is_plain
}

/// Writes results, ending in a newline. A reader that stops early, such as `head`, is no error.
pub fn print(text: &str) -> io::Result<()> {
    match writeln!(io::stdout().lock(), "{}", text.trim_end_matches('\n')) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

/// Writes to standard error, where a failure has nobody left to tell.
pub fn tell(level: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(heapspec_report::printable).collect();
    let _ = writeln!(io::stderr().lock(), "{level}: {}", lines.join("\n"));
}

/// Drawn on standard error if that is a terminal, and cleared when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self(bar)
    }
}

impl Progress for Bar {
    fn begin(&self, stage: &'static str, steps: usize) {
        let template = if steps == 0 { "{spinner} {msg}" } else { "{spinner} {msg} [{bar:30}] {pos}/{len}" };
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.0.set_style(style.progress_chars("=> "));
        }
        self.0.set_message(stage);
        self.0.set_position(0);
        self.0.set_length(steps as u64);
    }

    fn step(&self) {
        self.0.inc(1);
    }
}
