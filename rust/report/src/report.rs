//! A run's results, each with its standing.

use heapspec_classes::{Name, Program};
use heapspec_verdict::{Outcome, Verdict};
use serde::{Deserialize, Serialize};

use crate::baseline::Identity;
use crate::source::Sources;
use crate::suppression::Suppressions;
use crate::text::counted;
use crate::{Baseline, ClassFilter, Pattern, Source};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub classes: usize,
    /// Those with code.
    pub methods: usize,
    pub undecoded: usize,
    /// Summaries taken from the cache.
    pub reused: usize,
    pub exact: usize,
    pub bounded: usize,
    pub frame: usize,
    pub opaque: usize,
}

/// One class's Alloy file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spec {
    /// `demo/IntList.als`
    pub path: String,
    pub text: String,
}

/// One class's state machine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagram {
    pub class: String,
    pub svg: String,
}

/// What fails the build.
#[derive(Clone, Debug)]
pub struct Policy {
    pub warn_only: bool,
    pub fail_on_unknown: bool,
    pub suppress: Vec<Pattern>,
    pub baseline: Option<Baseline>,
    pub filter: ClassFilter,
    /// Only some methods were checked, so a suppression or baseline entry that met no finding may still be needed.
    pub partial: bool,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            warn_only: false,
            fail_on_unknown: true,
            suppress: Vec::new(),
            baseline: None,
            filter: ClassFilter::default(),
            partial: false,
        }
    }
}

/// What a result means for the build. Ordered from least to most pressing.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Passes,
    /// With the reason given, or else what suppresses it.
    Suppressed(String),
    Baselined,
    Warns,
    Fails,
}

#[derive(Clone, Debug)]
pub struct Judged {
    pub outcome: Outcome,
    pub standing: Standing,
    /// `None` for a pass.
    pub(crate) identity: Option<Identity>,
}

/// Serialises as the JSON report.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub counts: Counts,
    /// Sorted by method, name and line.
    pub results: Vec<Judged>,
    pub warnings: Vec<String>,
    pub specs: Vec<Spec>,
    pub diagrams: Vec<Diagram>,
    pub(crate) sources: Sources,
}

impl Standing {
    pub fn word(&self) -> &'static str {
        match self {
            Self::Passes => "passes",
            Self::Suppressed(_) => "suppressed",
            Self::Baselined => "baselined",
            Self::Warns => "warns",
            Self::Fails => "fails",
        }
    }

    /// Whether the user should look at it.
    pub fn is_open(&self) -> bool {
        matches!(self, Self::Warns | Self::Fails)
    }
}

impl Policy {
    fn standing(&self, outcome: &Outcome) -> Standing {
        let fails = match outcome.verdict {
            Verdict::Proved | Verdict::Holds => return Standing::Passes,
            Verdict::Possible => false,
            Verdict::Unknown => self.fail_on_unknown && !outcome.kind.is_finding(),
            Verdict::Vacuous | Verdict::Violated => true,
        };
        if fails && !self.warn_only { Standing::Fails } else { Standing::Warns }
    }
}

impl Report {
    /// Judges `outcomes`. `lookup` finds a source file by its path under a source root, such as `demo/IntList.java`;
    /// it is never given a path that could leave that root.
    pub fn new(
        program: &Program,
        mut outcomes: Vec<Outcome>,
        policy: &Policy,
        lookup: &dyn Fn(&str) -> Option<Source>,
    ) -> Self {
        outcomes.retain(|outcome| policy.filter.accepts(outcome.method.owner));
        outcomes.sort_by_cached_key(|own| {
            (own.method.to_string(), own.kind.name(), own.location.clone(), own.message.clone())
        });
        let mut report = Self::default();
        let mut suppressions = Suppressions::new(program, &policy.suppress);
        for outcome in outcomes {
            let mut judged = Judged { standing: policy.standing(&outcome), identity: None, outcome };
            if judged.standing != Standing::Passes {
                report.sources.load(&judged.outcome, lookup);
                judged.identity = Some(Identity::of(program, &judged.outcome));
                judged.standing = suppressions.reason(&judged.outcome).map_or(judged.standing, Standing::Suppressed);
            }
            report.results.push(judged);
        }
        let gone = policy.baseline.as_ref().map_or(0, |baseline| report.apply(baseline));
        let classes: Vec<Name> = program.input_classes().map(|class| class.name).collect();
        let idle = policy.filter.idle_includes(&classes).filter(|_| !classes.is_empty());
        report.warnings.extend(idle.map(|pattern| format!("the include `{pattern}` matches no class")));
        if !policy.partial {
            let unused = suppressions.unused(&policy.filter);
            report.warnings.extend(unused.iter().map(|what| format!("unused suppression: {what} matches no finding")));
            if gone > 0 {
                let findings = counted(gone, "finding that is", "findings that are");
                report.warnings.push(format!("the baseline lists {findings} gone; write it again to drop them"));
            }
        }
        report
    }

    /// Marks what the baseline covers, and returns how many of its findings are gone.
    fn apply(&mut self, baseline: &Baseline) -> usize {
        let found = self.findings();
        for result in self.results.iter_mut().filter(|result| result.standing.is_open()) {
            if result.identity.as_ref().is_some_and(|identity| baseline.covers(identity, &found)) {
                result.standing = Standing::Baselined;
            }
        }
        baseline.gone(&found)
    }

    fn findings(&self) -> Baseline {
        let unsuppressed = self.results.iter().filter(|result| !matches!(result.standing, Standing::Suppressed(_)));
        Baseline::of(unsuppressed.filter_map(|result| result.identity.as_ref()))
    }

    pub fn fails(&self) -> bool {
        self.results.iter().any(|result| result.standing == Standing::Fails)
    }

    /// The text of a baseline that holds every finding that is not suppressed.
    pub fn baseline(&self) -> String {
        self.findings().text()
    }

    /// The name and text of each file of a report folder.
    pub fn files(&self) -> [(&'static str, String); 4] {
        // Whoever uploads every `*.sarif` of the folder must not get two.
        [
            ("index.html", self.html()),
            ("report.json", self.json()),
            ("report.sarif", self.sarif()),
            ("open.sarif.json", self.open_sarif()),
        ]
    }

    /// How many results there are of each verdict, worst first.
    pub(crate) fn tally(&self) -> Vec<(Verdict, usize)> {
        let mut verdicts: Vec<Verdict> = self.results.iter().map(|result| result.outcome.verdict).collect();
        verdicts.sort();
        verdicts.chunk_by(PartialEq::eq).rev().map(|same| (same[0], same.len())).collect()
    }

    /// One sentence on what the results mean for the build.
    pub(crate) fn conclusion(&self) -> String {
        let count = |word| self.results.iter().filter(|result| result.standing.word() == word).count();
        let failing = match count("fails") {
            0 => "Nothing fails the build".to_owned(),
            failing => format!("{} the build", counted(failing, "result fails", "results fail")),
        };
        let set_aside = ["suppressed", "baselined"].into_iter().filter(|word| count(word) > 0);
        set_aside.fold(failing, |text, word| format!("{text}; {} {word}", count(word))) + "."
    }
}

impl Counts {
    pub(crate) fn sentence(&self) -> String {
        let Self { exact, bounded, frame, opaque, undecoded, .. } = self;
        let mut text =
            format!("{}, {}", counted(self.classes, "class", "classes"), counted(self.methods, "method", "methods"));
        if exact + bounded + frame + opaque > 0 {
            text += &format!(": {exact} exact, {bounded} bounded, {frame} frame, {opaque} opaque");
        }
        if *undecoded > 0 {
            text += &format!("; {undecoded} not decoded");
        }
        text + "."
    }
}
