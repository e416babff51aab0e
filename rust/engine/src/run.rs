//! The stages of `infer` and `check`, in their order.

use heapspec_classes::ClassBytes;
use heapspec_report::{Baseline, Counts, Policy, Report};

use crate::session::{Session, with_session};
use crate::{Error, Progress, Request, Response, Silent, Status, files};

/// Analyses `classes` and the request's inputs.
pub fn run(request: Request, classes: Vec<ClassBytes>) -> Result<Response, Error> {
    run_with(&request, classes, &Silent)
}

pub fn run_with(request: &Request, classes: Vec<ClassBytes>, progress: &dyn Progress) -> Result<Response, Error> {
    with_session(request, classes, progress, respond)
}

fn respond(session: &Session<'_>) -> Result<Response, Error> {
    let request = session.request;
    let policy = policy(session)?;
    let counts = Counts { classes: session.classes().count(), methods: session.methods().count(), ..Counts::default() };

    let mut report = Report::new(session.program, Vec::new(), &policy, &|file| request.source(file));
    report.counts = counts;
    report.warnings.splice(..0, session.warnings());
    if let Some(path) = &request.write_baseline {
        files::write(path, &report.baseline())?;
    }
    if let Some(folder) = &request.report {
        report.files().iter().try_for_each(|(name, text)| files::write(&files::under(folder, name)?, text))?;
    }
    let status = match (session.program.damaged().is_empty(), report.fails()) {
        (false, _) => Status::BadInput,
        (true, true) => Status::Fails,
        (true, false) => Status::Passes,
    };
    let (console, warnings) = (report.console(request.colour), report.warnings.clone());
    Ok(Response { status, specs: Vec::new(), report, console, warnings })
}

fn policy(session: &Session<'_>) -> Result<Policy, Error> {
    let request = session.request;
    let read_baseline = |path: &std::path::PathBuf| {
        let text = std::fs::read_to_string(path).map_err(Error::in_file(path))?;
        Baseline::parse(&text).map_err(Error::in_file(path))
    };
    Ok(Policy {
        warn_only: request.warn_only || request.write_baseline.is_some(),
        fail_on_unknown: request.fail_on_unknown,
        suppress: request
            .suppress
            .iter()
            .map(|pattern| pattern.parse().map_err(Error::invalid))
            .collect::<Result<_, _>>()?,
        baseline: request
            .baseline
            .as_ref()
            .filter(|_| request.write_baseline.is_none())
            .map(read_baseline)
            .transpose()?,
        filter: session.filter.clone(),
        partial: !request.check || !request.only.is_empty(),
    })
}
