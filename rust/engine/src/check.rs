//! Checking: written properties, then the findings that need none, then the replay of every counterexample.

use std::collections::BTreeSet;
use std::path::Path;

use heapspec_classes::MethodRef;
use heapspec_summary::Summaries;
use heapspec_verdict::Outcome;

use crate::session::Session;
use crate::written::Written;
use crate::{Error, files};

pub(crate) struct Check {
    pub written: Written,
    /// The input methods in which to look for protocol and null findings.
    searched: Vec<MethodRef>,
}

impl Check {
    /// Fails on a mistake in the property files or the request, before any analysis runs.
    pub fn prepare(session: &Session<'_>) -> Result<Self, Error> {
        let mut only = BTreeSet::new();
        for name in &session.request.only {
            only.extend(session.program.lookup_methods(name)?.iter().map(|method| method.id));
        }
        let is_selected =
            |method: MethodRef| session.filter.accepts(method.owner) && (only.is_empty() || only.contains(&method));
        let searched = session.methods().map(|method| method.id).filter(|&method| is_selected(method)).collect();
        Ok(Self { written: Written::read(session, is_selected)?, searched })
    }

    pub fn run(&self, session: &Session<'_>, summaries: &Summaries<'_>) -> Result<Vec<Outcome>, Error> {
        let (request, program, properties) = (session.request, session.program, &self.written.properties);
        let mut outcomes = self.written.decide(session, summaries);
        let written = outcomes.len();
        let (found, causes): (Vec<_>, Vec<_>) = self.findings(session).into_iter().unzip();
        outcomes.extend(found);
        if request.replay {
            session.begin("replaying", 0);
            let options = heapspec_replay::Options { cache: request.cache.clone(), ..Default::default() };
            heapspec_replay::replay(program, properties, &options, &mut outcomes)?;
        } else {
            outcomes.iter_mut().for_each(Outcome::withdraw_if_needs_replay);
        }
        // Only the replay tells which finding of a cause is the worst.
        let found = outcomes.drain(written..).zip(causes).collect();
        outcomes.extend(heapspec_misuse::one_per_cause(found));
        if let Some(report) = &request.report {
            write_tests(session, report, heapspec_replay::junit_tests(program, properties, &outcomes))?;
        }
        Ok(outcomes)
    }

    fn findings(&self, session: &Session<'_>) -> Vec<(Outcome, Option<heapspec_misuse::Cause>)> {
        let checker = heapspec_misuse::Checker::new(session.program);
        let found = session.stage("checking protocols and nulls", &self.searched, |&method| {
            session
                .memo
                .traced(session.program, &("findings", method), || session.isolated(&method, || checker.check(method)))
        });
        found.into_iter().flatten().flatten().collect()
    }
}

/// The tests of counterexamples that are gone are removed.
fn write_tests(session: &Session<'_>, folder: &Path, tests: Vec<heapspec_replay::JunitTest>) -> Result<(), Error> {
    let paths = tests.iter().map(|test| files::under(folder, &test.path)).collect::<Result<Vec<_>, _>>()?;
    let old =
        walkdir::WalkDir::new(folder.join("heapspec/replays")).into_iter().flatten().map(walkdir::DirEntry::into_path);
    for stale in
        old.filter(|path| path.extension().is_some_and(|extension| extension == "java") && !paths.contains(path))
    {
        std::fs::remove_file(&stale).map_err(Error::in_file(&stale))?;
    }
    paths.iter().zip(&tests).try_for_each(|(path, test)| session.write(path, &test.source))
}
