//! What was decided about one property of one method.

use std::fmt;

use heapspec_classes::{MethodRef, Name, Program};
use serde::{Deserialize, Serialize};

use crate::{Counterexample, Kind};

/// Ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// True for heaps of every size.
    Proved,
    /// True of every execution within the bounds.
    Holds,
    /// Not decided.
    Unknown,
    /// A protocol or null finding that could not be confirmed.
    Possible,
    /// No execution within the bounds meets the assumptions and ends.
    Vacuous,
    Violated,
}

/// A line of Java source.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Location {
    /// Under its source root: `demo/IntList.java`.
    pub file: String,
    /// 0 without debug information.
    pub line: u32,
}

/// A property as its author wrote it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statement {
    pub text: String,
    /// The property file.
    pub file: String,
    pub line: u32,
}

/// Another place that explains a finding, such as the earlier call that made this one fail.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

/// How far a bounded search went.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub objects: u32,
    pub unroll: u32,
    /// `None` is the full width.
    pub bits: Option<u32>,
    /// The classes with a count of their own.
    pub classes: Vec<(Name, u32)>,
}

/// What a search did not work out, such as "a character beyond ASCII".
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Approximation(pub String);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    pub method: MethodRef,
    pub kind: Kind,
    pub verdict: Verdict,
    /// Where it fails, else where the method starts.
    pub location: Location,
    /// One sentence: what goes wrong, how it was proved, or why it is not decided.
    pub message: String,
    pub statement: Option<Statement>,
    pub bounds: Option<Bounds>,
    /// The models, `assumed` methods and contracts that the verdict rests on.
    pub assumptions: Vec<String>,
    /// Such as lines that the bounds left unreached.
    pub warnings: Vec<String>,
    pub related: Vec<Related>,
    pub counterexample: Option<Box<Counterexample>>,
    /// The counterexample rests on this, and is no violation unless a replay shows it.
    pub needs_replay: Option<Approximation>,
    /// A real JVM ran the counterexample and showed the violation.
    pub replayed: bool,
    /// How many times a call's summary was refined.
    pub refinements: u32,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Holds => "holds",
            Self::Unknown => "unknown",
            Self::Possible => "possible",
            Self::Vacuous => "vacuous",
            Self::Violated => "violated",
        }
    }

    pub fn is_pass(self) -> bool {
        matches!(self, Self::Proved | Self::Holds)
    }
}

impl Location {
    /// A line of the source file of `class`.
    pub fn in_class(program: &Program, class: Name, line: u32) -> Self {
        Self {
            file: program.try_class(class).map_or_else(|| format!("{class}.java"), |class| class.source_path()),
            line,
        }
    }

    /// The first line of a method's code.
    pub fn of_method(program: &Program, method: MethodRef) -> Self {
        let code = program.try_class(method.owner).and_then(|class| class.code(program.method(method)?).ok());
        Self::in_class(program, method.owner, code.map_or(0, |code| code.line_at(0)))
    }
}

impl Outcome {
    pub fn new(
        method: MethodRef,
        kind: Kind,
        verdict: Verdict,
        location: Location,
        message: impl Into<String>,
    ) -> Self {
        Self {
            method,
            kind,
            verdict,
            location,
            message: message.into(),
            statement: None,
            bounds: None,
            assumptions: Vec::new(),
            warnings: Vec::new(),
            related: Vec::new(),
            counterexample: None,
            needs_replay: None,
            replayed: false,
            refinements: 0,
        }
    }

    /// Its warnings as a report shows them.
    pub fn all_warnings(&self) -> Vec<String> {
        self.needs_replay.iter().map(ToString::to_string).chain(self.warnings.iter().cloned()).collect()
    }

    /// Where no replay follows, a counterexample that needs one is no violation.
    pub fn withdraw_if_needs_replay(&mut self) {
        if let Some(approximation) = self.needs_replay.take() {
            self.message = format!("a counterexample was found with replay off; {approximation}");
            (self.verdict, self.counterexample) = (Verdict::Unknown, None);
        }
    }
}

impl fmt::Display for Approximation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the search did not work out {}, so only a replay can confirm this", self.0)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.line == 0 { f.write_str(&self.file) } else { write!(f, "{}:{}", self.file, self.line) }
    }
}

/// As a `bounds` clause writes them.
impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "objects {}", self.objects)?;
        for (class, count) in &self.classes {
            write!(f, ", {} {count}", class.simple_name())?;
        }
        write!(f, ", unroll {}", self.unroll)?;
        self.bits.map_or(Ok(()), |bits| write!(f, ", bits {bits}"))
    }
}
