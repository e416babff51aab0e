//! Deciding written properties.
//!
//! The bounded search comes first, because only it finds counterexamples and vacuity. What it leaves standing is then
//! tried for heaps of every size: from the method's summary, then by shape analysis.

use std::time::Instant;

use heapspec_bounded::{Checker, Options, Strategy};
use heapspec_cache::key_of_serialised;
use heapspec_classes::MethodRef;
use heapspec_properties::{Bounds, Contract, Properties, limits};
use heapspec_summary::Summaries;
use heapspec_verdict::{Kind, Location, Outcome, Verdict};

use crate::session::Session;
use crate::{Error, Request, proofs, remarks};

/// The checks that the property files and the request ask for.
pub(crate) struct Written {
    pub properties: Properties,
    /// With the request's bounds.
    contracts: Vec<Contract>,
    entries: Vec<(MethodRef, Bounds)>,
    options: Options,
}

enum Job<'a> {
    Contract(&'a Contract),
    Entry(MethodRef, &'a Bounds),
}

impl Request {
    fn bounded_options(&self) -> Result<Options, Error> {
        for (name, given, limit) in
            [("objects", self.objects, limits::OBJECTS), ("unroll", self.unroll, limits::UNROLL)]
        {
            if given.is_some_and(|given| given > limit) {
                return Err(Error::invalid(format!("the limit of `{name}` is {limit}")));
            }
        }
        let strategy = match self.strategy.as_deref() {
            None | Some("auto") => Strategy::Auto,
            Some("refine") => Strategy::Refine,
            Some("inline") => Strategy::Inline,
            Some(other) => {
                return Err(Error::invalid(format!("there is no strategy `{other}`; take auto, refine or inline")));
            }
        };
        Ok(Options { strategy, ..Options::default() })
    }

    /// A count of objects replaces those of single classes too.
    fn overriding(&self, written: &Bounds) -> Bounds {
        let classes = if self.objects.is_some() { Vec::new() } else { written.classes.clone() };
        Bounds {
            objects: self.objects.or(written.objects),
            unroll: self.unroll.or(written.unroll),
            bits: written.bits,
            classes,
        }
    }
}

impl Written {
    pub fn read(session: &Session<'_>, is_selected: impl Fn(MethodRef) -> bool) -> Result<Self, Error> {
        let (request, program) = (session.request, session.program);
        let files = request.property_files()?;
        // A damaged class is reported once, as that, and the properties of the others are still checked.
        let resolve = if program.damaged().is_empty() {
            heapspec_properties::resolve
        } else {
            heapspec_properties::resolve_present
        };
        Self::of(session, resolve(program, heapspec_jdk::models(), &files)?, is_selected)
    }

    pub fn of(
        session: &Session<'_>,
        properties: Properties,
        is_selected: impl Fn(MethodRef) -> bool,
    ) -> Result<Self, Error> {
        let (request, program) = (session.request, session.program);
        let selected = properties.checked().filter(|contract| is_selected(contract.method));
        let contracts = selected
            .map(|contract| Contract { bounds: request.overriding(&contract.bounds), ..contract.clone() })
            .collect();
        let mut entries = Vec::new();
        for name in &request.entries {
            let method = program.lookup_method(name)?;
            if !method.access.is_static() {
                return Err(Error::invalid(format!("{} is not static, so no program starts there", method.id)));
            }
            let written = properties.contract(method.id).map(|contract| contract.bounds.clone());
            entries.push((method.id, request.overriding(&written.unwrap_or_default())));
        }
        entries.sort_by_key(|(method, _)| *method);
        entries.dedup();
        Ok(Self { properties, contracts, entries, options: request.bounded_options()? })
    }

    pub fn methods(&self) -> impl Iterator<Item = MethodRef> {
        self.contracts.iter().map(|contract| contract.method).chain(self.entries.iter().map(|entry| entry.0))
    }

    /// `summaries` must cover [`Self::methods`].
    pub fn decide(&self, session: &Session<'_>, summaries: &Summaries<'_>) -> Vec<Outcome> {
        let entries = self.entries.iter().map(|(method, bounds)| Job::Entry(*method, bounds));
        let jobs: Vec<Job<'_>> = self.contracts.iter().map(Job::Contract).chain(entries).collect();
        if jobs.is_empty() {
            return Vec::new();
        }
        let checker = Checker {
            program: session.program,
            properties: &self.properties,
            library: heapspec_jdk::library(session.program),
            summaries,
            options: self.options,
        };
        let assumed: Vec<&Contract> = self.properties.assumed().collect();
        let setting = key_of_serialised(&(assumed, &self.properties.models, self.options));
        let outcomes = session.stage("checking properties", &jobs, |job| {
            let (method, question) = match *job {
                Job::Contract(contract) => {
                    (contract.method, heapspec_logic::with_sharing(|| key_of_serialised(contract)))
                }
                Job::Entry(method, bounds) => (method, key_of_serialised(&(method, bounds))),
            };
            let decide = || session.isolated(&method, || self.run(job, &checker));
            let decided = match setting.zip(question) {
                Some(question) => {
                    session.memo.traced(session.program, &("written", question, summaries.fingerprint(method)), decide)
                }
                None => decide(),
            };
            decided.unwrap_or_else(|| undecided(session, job, method))
        });
        // There is one result per method and name, and an entry's is the one that was asked for.
        let mut outcomes: Vec<Outcome> = outcomes.into_iter().rev().flatten().collect();
        let mut seen = std::collections::BTreeSet::new();
        outcomes.retain(|outcome| seen.insert((outcome.method, outcome.kind)));
        remarks::settle_warnings(&self.contracts, &mut outcomes);
        outcomes
    }

    fn run(&self, job: &Job<'_>, checker: &Checker<'_>) -> Vec<Outcome> {
        let started = Instant::now();
        let (method, mut outcomes) = match *job {
            Job::Entry(method, bounds) => (method, checker.check_entry(method, bounds.clone())),
            Job::Contract(contract) => (contract.method, checker.check(contract, &[])),
        };
        log::debug!("{method}: seconds in the bounded search: {:.4}", started.elapsed().as_secs_f64());
        if let Job::Contract(contract) = job {
            proofs::strengthen(checker, contract, &mut outcomes);
        }
        outcomes
    }
}

/// The results of a job that stopped on a bug.
fn undecided(session: &Session<'_>, job: &Job<'_>, method: MethodRef) -> Vec<Outcome> {
    let mut kinds = Vec::new();
    if let Job::Contract(contract) = job {
        kinds.extend(contract.checks().iter().map(|check| Kind::of_clause(&check.name)));
        kinds.extend(contract.modifies.as_ref().map(|_| Kind::Modifies));
    }
    kinds.extend(kinds.is_empty().then_some(Kind::Assert));
    let location = Location::of_method(session.program, method);
    let unknown =
        |kind| Outcome::new(method, kind, Verdict::Unknown, location.clone(), "the check stopped on a bug in heapspec");
    kinds.into_iter().map(unknown).collect()
}
