//! Puts a finding into words, and a confirmed one into a counterexample.

use heapspec_classes::{MethodRef, Program, Type};
use heapspec_verdict::{
    Contents, Counterexample, Exit, FindingKind, Heap, Location, Object, Outcome, Related, Step, Value, Verdict,
};

use crate::cause::shared_calls;
use crate::confirm::Confirmation;
use crate::history::{Line, OriginKind, Site};
use crate::interpreter::{Chosen, FaultKind, Subject};
use crate::search::Finding;
use crate::suspicion::Suspicion;

/// The most lines of a path that are shown. The last are kept.
const TRACE_LINES: usize = 200;
const LINES_IN_A_SENTENCE: usize = 12;

pub fn explain(program: &Program, method: MethodRef, finding: &Finding) -> Outcome {
    let suspicion = &finding.suspicion;
    let at = |site: &Site| Location::in_class(program, site.method.owner, site.line);
    let shared = shared_calls(&suspicion.failure, &suspicion.cause);
    let (failure, cause) = (&suspicion.failure[shared..], suspicion.cause.get(shared..).unwrap_or_default());
    let (kind, mut message) = match suspicion.blame.kind {
        FaultKind::Protocol => (FindingKind::Protocol, misused(suspicion, failure, cause)),
        FaultKind::Null => (FindingKind::Null, dereferenced(suspicion, cause)),
    };
    if let Some(outer) =
        suspicion.failure[..shared].last().and_then(|site| site.callee).filter(|&callee| callee != method)
    {
        message += &format!(", in {}", short(outer));
    }
    let verdict = if finding.confirmation.is_some() { Verdict::Violated } else { Verdict::Possible };
    let location = Location::in_class(program, method.owner, suspicion.line());
    let mut outcome = Outcome::new(method, kind.into(), verdict, location, message);
    let related = |site: &Site, message: String| Related { location: at(site), message };
    outcome.related.extend(cause.iter().map(|site| related(site, cause_step(suspicion, site))));
    let inner = suspicion.failure.iter().filter(|site| at(site) != outcome.location);
    let failing = |site: &Site| format!("{} fails here", site.callee.map_or("it".to_owned(), short));
    let steps: Vec<Related> = inner.map(|site| related(site, failing(site))).collect();
    outcome.related.extend(steps);
    match &finding.confirmation {
        Some(confirmation) => outcome.counterexample = counterexample(program, suspicion, confirmation).map(Box::new),
        None => outcome.related.push(Related { location: outcome.location.clone(), message: doubt(suspicion) }),
    }
    outcome
}

/// `Iterator.next()`, or `new Scanner()`.
fn short(method: MethodRef) -> String {
    match method.is_constructor() {
        true => format!("new {}()", method.owner.simple_name()),
        false => format!("{}.{}()", method.owner.simple_name(), method.name),
    }
}

fn on_line(site: &Site) -> String {
    if site.line == 0 { String::new() } else { format!(" on line {}", site.line) }
}

fn misused(suspicion: &Suspicion, failure: &[Site], cause: &[Site]) -> String {
    let call = failure.first().and_then(|site| site.callee).map_or("an array access".to_owned(), short);
    let throws = format!("{call} throws {}", suspicion.fault.exception.simple_name());
    if suspicion.blame.origin.kind == OriginKind::Class {
        let maker = cause.first().and_then(|site| Some(format!(" from {}{}", short(site.callee?), on_line(site))));
        return format!("{throws}: the object{} never allows it", maker.unwrap_or_default());
    }
    let Some(first) = cause.first() else {
        return format!("{throws}: its object is not yet in a state that allows it");
    };
    match (first.callee, suspicion.blame.origin.kind) {
        (Some(callee), OriginKind::Initial) => {
            format!("{throws}: nothing has prepared for it since {}{}", short(callee), on_line(first))
        }
        (Some(callee), _) => format!("{throws} because of the earlier {}{}", short(callee), on_line(first)),
        (None, _) => format!("{throws} because of the assignment{}", on_line(first)),
    }
}

fn dereferenced(suspicion: &Suspicion, cause: &[Site]) -> String {
    let subject = match suspicion.blame.subject {
        Some(Subject::Named(name)) => format!("`{name}`"),
        Some(Subject::ResultOf(method)) => format!("the result of {}", short(method)),
        None => "a value".to_owned(),
    };
    let reason = match (cause.first(), suspicion.blame.origin.kind) {
        (None, _) => "it was never assigned".to_owned(),
        (Some(site), OriginKind::NullTest) => format!("the test{} has just found it so", on_line(site)),
        (Some(site @ Site { callee: None, .. }), _) => format!("the null comes from the code{}", on_line(site)),
        (Some(site @ Site { callee: Some(callee), .. }), kind) => {
            let verb = match kind {
                OriginKind::Changed => "cleared it",
                OriginKind::Initial => "left it so",
                _ => "gave the null",
            };
            format!("{}{} {verb}", short(*callee), on_line(site))
        }
    };
    format!("NullPointerException: {subject} is null, as {reason}")
}

fn cause_step(suspicion: &Suspicion, site: &Site) -> String {
    let origin = suspicion.blame.origin;
    let state = origin.field.map_or("the state".to_owned(), |field| format!("`{field}`"));
    match (site.callee, origin.kind) {
        (_, OriginKind::NullTest) => "it is found to be null here".to_owned(),
        (None, OriginKind::NullLiteral(_)) => "the null comes from here".to_owned(),
        (Some(callee), OriginKind::NullLiteral(_)) => format!("{} gives the null", short(callee)),
        (Some(callee), OriginKind::Class) => format!("{} gives the object", short(callee)),
        (Some(callee), _) => format!("{} sets {state}", short(callee)),
        (None, _) => format!("{state} is set here"),
    }
}

fn doubt(suspicion: &Suspicion) -> String {
    let own = suspicion.trace.iter().filter(|line| line.depth as usize == suspicion.blame.owner.1);
    let mut lines: Vec<String> = own.map(|line| line.line.to_string()).collect();
    lines.dedup();
    let path = lines[lines.len().saturating_sub(LINES_IN_A_SENTENCE)..].join(", ");
    let why = match suspicion {
        Suspicion { fault, .. } if fault.is_wrapped => "the exception is caught and thrown on inside another",
        Suspicion { is_defensive: true, .. } => "it needs arguments that the method may not be meant for",
        Suspicion { is_certain: true, .. } => "no run was found that must end in it",
        _ => "it depends on objects or results that this method does not decide",
    };
    if path.is_empty() {
        format!("not confirmed: {why}")
    } else {
        format!("on the path through lines {path}; not confirmed: {why}")
    }
}

fn counterexample(program: &Program, suspicion: &Suspicion, confirmation: &Confirmation) -> Option<Counterexample> {
    let method = program.method(confirmation.root)?;
    let names = heapspec_ir::body(program, method.id).ok()?.param_names();
    let mut before = Heap::default();
    let mut value = |(position, ty): (usize, Type)| {
        let number = suspicion.arguments.numbers[position];
        let chosen = suspicion.arguments.chosen.filter(|chosen| chosen.0 == position);
        match ty {
            _ if position == 0 && method.id.is_constructor() => Value::Null,
            Type::Ref(_) if suspicion.arguments.nulls[position] => Value::Null,
            Type::Ref(class) => Value::Ref(before.add(match Type::unboxed(class) {
                _ if let Some((_, Chosen::Text(text))) = chosen => Object::string(text.as_str()),
                _ if let Some((_, Chosen::Constant(field))) = chosen => Object::new(class, Contents::Constant(field)),
                _ if ty == Type::string() => Object::string("text"),
                _ if class.is_array() => Object::new(class, Contents::Array(Vec::new())),
                Some(primitive) => Object::new(class, Contents::Boxed(Value::default_of(primitive))),
                None => Object::new(class, Contents::Plain),
            })),
            Type::Boolean => Value::Boolean(number != 0),
            Type::Long => Value::Long(number),
            Type::Float | Type::Double => Value::default_of(ty),
            _ => Value::Int(number as i32),
        }
    };
    let mut values: Vec<(String, Value)> =
        names.iter().map(ToString::to_string).zip(method.argument_types().enumerate().map(&mut value)).collect();
    let receiver = (!method.access.is_static()).then(|| values.remove(0).1).filter(|_| !method.id.is_constructor());
    let step = |line: &Line| Step {
        method: line.method,
        location: Location::in_class(program, line.method.owner, line.line),
        depth: line.depth,
        note: None,
    };
    let mut trace: Vec<Step> =
        confirmation.trace[confirmation.trace.len().saturating_sub(TRACE_LINES)..].iter().map(step).collect();
    let exception = suspicion.fault.exception;
    if let Some(last) = trace.last_mut() {
        last.note = Some(format!("throws {}", exception.simple_name()));
    }
    let can_be_run = confirmation.is_self_contained && !method.id.is_class_initialiser();
    Some(Counterexample {
        method: method.id,
        after: before.clone(),
        before,
        receiver,
        arguments: values,
        trace,
        exit: Exit::Threw { class: exception, object: None, at: Some(confirmation.raised_at) },
        steering: Default::default(),
        unreplayable: (!can_be_run)
            .then(|| "it reads state from elsewhere, or calls code whose effects are unknown".to_owned()),
    })
}
