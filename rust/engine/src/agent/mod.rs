//! The Java agent's two requests: what to instrument before the program starts, and the report when it ends.

mod calls;
mod findings;
mod recording;

use std::collections::BTreeSet;
use std::path::PathBuf;

use heapspec_classes::{ClassBytes, InputClass, Name};
use heapspec_properties::Properties;
use serde::{Deserialize, Serialize};

use self::calls::Examiner;
use self::findings::{Finding, Findings};
use crate::session::{Session, with_session};
use crate::{Error, Request, Silent, specs};

#[derive(Debug, Deserialize)]
pub struct Start {
    properties: Vec<PathBuf>,
}

/// All that can be known of property files before any class has loaded.
#[derive(Debug, Serialize)]
pub struct Targets {
    /// Every name that a class with a block could have.
    classes: Vec<String>,
    /// Every word of the files, which include the names of the methods and classes that they speak of.
    words: BTreeSet<String>,
}

#[derive(Debug, Deserialize)]
pub struct Finish {
    out: PathBuf,
    jdk: PathBuf,
    /// How many of the classes, from the first, get specs. The others only take part in the analysis.
    included: usize,
    classpath: Vec<PathBuf>,
    /// Names that several loaders gave to different classes.
    ambiguous: Vec<String>,
    properties: Vec<PathBuf>,
    specs: bool,
    validate: bool,
    /// The recorded calls.
    calls: Option<PathBuf>,
    skipped: u64,
    errors: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Finished {
    /// For standard error; empty when all is well.
    console: String,
}

/// `agent.json`
#[derive(Serialize)]
struct AgentReport {
    format: u32,
    classes: usize,
    calls: u64,
    methods: usize,
    undecided: u64,
    skipped: u64,
    contradictions: Vec<Finding>,
    violations: Vec<Finding>,
    errors: Vec<String>,
}

pub fn targets(start: Start) -> Result<Targets, Error> {
    let files = Request { properties: start.properties, ..Request::default() }.property_files()?;
    let classes = heapspec_properties::class_names(&files).map_err(Error::invalid)?;
    let words = files.iter().flat_map(|file| file.text().split(|c: char| !(c.is_alphanumeric() || "_$".contains(c))));
    Ok(Targets {
        classes: classes.iter().map(|class| class.as_str().replace('/', ".")).collect(),
        words: words.map(str::to_owned).collect(),
    })
}

/// Writes the specs and `agent.json`. Each class's label is its name.
pub fn finish(finish: Finish, classes: Vec<ClassBytes>) -> Result<Finished, Error> {
    let included = classes.iter().take(finish.included).map(|class| internal_name(&class.label)).collect();
    let request = Request {
        infer: true,
        classpath: finish.classpath.clone(),
        jdk: Some(finish.jdk.clone()),
        properties: finish.properties.clone(),
        out: Some(finish.out.clone()),
        ..Request::default()
    };
    with_session(&request, classes, &Silent, |session| report(session, &finish, &included))
}

fn internal_name(binary_name: &str) -> Name {
    Name::new(&binary_name.replace('.', "/"))
}

fn report(session: &Session<'_>, finish: &Finish, included: &BTreeSet<Name>) -> Result<Finished, Error> {
    let program = session.program;
    let mut errors = finish.errors.clone();
    let classes: Vec<_> = program.inputs().filter(|input| included.contains(&input.class.name)).collect();
    let wanted = classes.iter().filter(|_| finish.specs || finish.validate);
    let roots =
        wanted.flat_map(|input| &input.class.methods).filter(|method| method.has_code()).map(|method| method.id);
    let summaries = specs::summarise(session, roots)?;
    if finish.specs {
        let write = |input: &InputClass<'_>| specs::infer_class(session, &summaries, input.class, &input.origin).err();
        errors.extend(session.stage("writing specs", &classes, write).iter().flatten().map(ToString::to_string));
    }

    let resolved = session.request.property_files();
    let resolved = resolved.and_then(|files| {
        heapspec_properties::resolve(program, heapspec_jdk::models(), &files).map_err(Error::invalid)
    });
    let properties = resolved.unwrap_or_else(|error| {
        errors.push(error.to_string());
        Properties::default()
    });
    let mut findings = Findings::default();
    if let Some(path) = &finish.calls {
        let ambiguous = finish.ambiguous.iter().map(|name| internal_name(name)).collect();
        let examiner = Examiner::new(session, &summaries, &properties, ambiguous);
        let examined = recording::examine(path, |record| examiner.examine(record), |call| findings.add(call));
        errors.extend(examined.map_err(Error::in_file(path)).err().map(|error| error.to_string()));
    }

    let (calls, methods, undecided) = (findings.calls, findings.methods.len(), findings.undecided);
    let (contradictions, violations) = findings.finish();
    let mut console = String::new();
    let twice =
        finish.ambiguous.iter().map(|name| format!("several classes are called {name}; the first has the spec"));
    let damaged = program.damaged().into_iter().map(|damaged| damaged.to_string());
    for warning in twice.filter(|_| finish.specs).chain(damaged) {
        console += &format!("heapspec: warning: {}\n", heapspec_report::printable(&warning));
    }
    console.extend(contradictions.iter().chain(&violations).map(|finding| format!("heapspec: {}\n", finding.text)));
    console.extend(errors.iter().map(|error| format!("heapspec: {error}\n")));

    let (classes, skipped) = (classes.len(), finish.skipped);
    let report =
        AgentReport { format: 1, classes, calls, methods, undecided, skipped, contradictions, violations, errors };
    let json = serde_json::to_string_pretty(&report).map_err(Error::invalid)?;
    session.write(&finish.out.join("agent.json"), &(json + "\n"))?;
    Ok(Finished { console })
}
