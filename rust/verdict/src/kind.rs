//! What a result is about.

use std::fmt;

use heapspec_classes::Name;
use serde::{Deserialize, Serialize};

/// A method has at most one result of each kind, apart from findings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    /// An invariant or an `ensures`, under the name that its author gave it.
    Property(Name),
    /// All of a method's `throws` clauses.
    Throws,
    Modifies,
    /// Java's `assert` statements.
    Assert,
    /// That each call meets the `requires` of the method that it calls.
    Requires,
    Finding(FindingKind),
    /// A call that the agent recorded, held against the method's inferred spec.
    Spec,
}

/// A bug that is looked for in every method, with no property written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum FindingKind {
    Protocol,
    Null,
}

impl Kind {
    /// The kinds that a contract gives without naming them.
    const UNNAMED_CLAUSES: [Self; 4] = [Self::Requires, Self::Throws, Self::Modifies, Self::Assert];

    /// The kind of the part of a contract that has this name.
    pub fn of_clause(name: &str) -> Self {
        let unnamed = Self::UNNAMED_CLAUSES.into_iter().find(|kind| kind.name() == name);
        unnamed.unwrap_or_else(|| Self::Property(Name::new(name)))
    }

    /// Whether no property may have this name. The list is closed: one more would refuse files that are valid today.
    pub fn is_reserved(name: &str) -> bool {
        let findings = [FindingKind::Protocol, FindingKind::Null].map(Self::Finding);
        Self::UNNAMED_CLAUSES.into_iter().chain(findings).any(|kind| kind.name() == name)
    }

    /// What reports, baselines and suppressions call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Property(name) => name.as_str(),
            Self::Throws => "throws",
            Self::Modifies => "modifies",
            Self::Assert => "assert",
            Self::Requires => "requires",
            Self::Finding(FindingKind::Protocol) => "protocol",
            Self::Finding(FindingKind::Null) => "null",
            Self::Spec => "spec",
        }
    }

    pub fn is_finding(self) -> bool {
        matches!(self, Self::Finding(_))
    }
}

impl From<FindingKind> for Kind {
    fn from(finding: FindingKind) -> Self {
        Self::Finding(finding)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
