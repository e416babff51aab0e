//! The stages of `infer` and `check`, in their order.

use heapspec_classes::ClassBytes;
use heapspec_report::{Baseline, Policy, Report};

use crate::check::Check;
use crate::session::{Session, with_session};
use crate::{Error, Progress, Request, Response, Silent, Status, files, specs};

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
    specs::require_folder(session)?;
    let check = request.check.then(|| Check::prepare(session)).transpose()?;
    session.begin("summarising", 0);
    let checked = check.iter().flat_map(|check| check.written.methods());
    let summaries = specs::summarise(session, session.methods().map(|method| method.id).chain(checked))?;
    let inferred = specs::infer(session, &summaries)?;
    let outcomes = check.map_or(Ok(Vec::new()), |check| check.run(session, &summaries))?;

    let mut report = Report::new(session.program, outcomes, &policy, &|file| request.source(file));
    (report.counts, report.specs, report.diagrams) = (inferred.counts, inferred.specs, inferred.diagrams);
    report.warnings.splice(..0, session.warnings());
    if let Some(path) = &request.write_baseline {
        session.write(path, &report.baseline())?;
    }
    if let Some(folder) = &request.report {
        report.files().iter().try_for_each(|(name, text)| session.write(&files::under(folder, name)?, text))?;
    }
    let status = match (session.program.damaged().is_empty(), report.fails()) {
        (false, _) => Status::BadInput,
        (true, true) => Status::Fails,
        (true, false) => Status::Passes,
    };
    let (console, warnings) = (report.console(request.colour), report.warnings.clone());
    let specs = if request.returns_specs() { std::mem::take(&mut report.specs) } else { Vec::new() };
    Ok(Response { status, specs, report, console, warnings })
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
