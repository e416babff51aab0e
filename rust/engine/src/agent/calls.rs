//! Judges one recorded call against its contract and its inferred spec.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use heapspec_classes::{MethodRef, Name};
use heapspec_properties::{Contract, Properties};
use heapspec_replay::{Frame, Judge, Observed, Reader, Violation};
use heapspec_summary::{Check, Precision, Run, Spec, Summaries};
use heapspec_verdict::{
    Contents, Counterexample, Exit, Kind, Location, Object, Outcome, Related, Statement, Value, Verdict,
};

use crate::session::Session;

pub(super) struct Examined {
    pub method: MethodRef,
    /// Some clause could be worked out.
    pub decided: bool,
    pub contradiction: Option<Outcome>,
    pub violations: Vec<Outcome>,
}

pub(super) struct Examiner<'a> {
    session: &'a Session<'a>,
    summaries: &'a Summaries<'a>,
    specs: BTreeMap<MethodRef, OnceLock<Option<Spec>>>,
    contracts: BTreeMap<MethodRef, &'a Contract>,
    ambiguous: BTreeSet<Name>,
}

/// A call as `Recorder.java` writes it.
struct Recorded {
    method: MethodRef,
    /// The method's own frame as it ends, then its callers'.
    stack: Vec<Frame>,
    call: Observed,
}

impl<'a> Examiner<'a> {
    pub fn new(
        session: &'a Session<'a>,
        summaries: &'a Summaries<'a>,
        properties: &'a Properties,
        ambiguous: BTreeSet<Name>,
    ) -> Self {
        let specs = session.methods().map(|method| (method.id, OnceLock::new())).collect();
        let contracts = properties.contracts.iter().map(|contract| (contract.method, contract)).collect();
        Self { session, summaries, specs, contracts, ambiguous }
    }

    /// `None` if nothing is claimed of the call.
    pub fn examine(&self, record: &[u8]) -> Option<Examined> {
        let mut reader = Reader::new(record);
        let (method, for_contract, for_spec) = (reader.method()?, reader.flag()?, reader.flag()?);
        let contract = self.contracts.get(&method).filter(|_| for_contract);
        let spec = self.specs.get(&method).filter(|_| for_spec).and_then(|spec| {
            spec.get_or_init(|| self.summaries.spec(method)).as_ref().filter(|spec| spec.precision != Precision::Opaque)
        });
        if contract.is_none() && spec.is_none() {
            return None;
        }
        let mut examined = Examined { method, decided: false, contradiction: None, violations: Vec::new() };
        self.session.isolated(&method, || {
            let recorded = Recorded { method, stack: reader.frames()?, call: reader.call(method)? };
            if let Some(contract) = contract
                && let Some(violations) = Judge::new(self.session.program, contract, &recorded.call).violations()
            {
                examined.decided = true;
                examined.violations = violations.into_iter().map(|it| self.violated(&recorded, contract, it)).collect();
            }
            match self.validate(spec?, &recorded)? {
                Check::Holds => examined.decided = true,
                Check::Undecided(reason) => log::debug!("undecided: {method}: {reason}"),
                Check::Contradicted(how) => {
                    let message = format!("this call contradicts the inferred spec: {how}");
                    examined.contradiction = Some(self.outcome(&recorded, Kind::Spec, message, 0));
                    examined.decided = true;
                }
            }
            Some(())
        });
        Some(examined)
    }

    fn validate(&self, spec: &Spec, Recorded { method, call, .. }: &Recorded) -> Option<Check> {
        let classes = call.after.objects.iter().map(|object| object.class).chain([method.owner]);
        if !self.ambiguous.is_empty() && classes.into_iter().any(|class| self.ambiguous.contains(&class)) {
            return None;
        }
        let mut before = std::borrow::Cow::Borrowed(&call.before);
        if method.is_constructor() {
            // A spec takes the new object as an argument. A subclass may have set fields of it before this call.
            let made = call.after.get(call.receiver?.object()?).filter(|made| made.class == method.owner)?;
            let fields = made.fields.iter().map(|&(field, _)| (field, Value::default_of(field.ty))).collect();
            let blank = before.to_mut().add(Object { class: made.class, fields, contents: Contents::Plain });
            (call.receiver == Some(Value::Ref(blank))).then_some(())?;
        }
        let arguments: Vec<Value> = call.receiver.iter().chain(&call.arguments).copied().collect();
        let outcome = match call.exit {
            Exit::Returned(result) => Ok(result.filter(|_| !method.is_constructor())),
            Exit::Threw { class, .. } => Err(class),
        };
        Some(self.summaries.check(spec, &Run { before: &before, after: &call.after, arguments: &arguments, outcome }))
    }

    fn violated(&self, recorded: &Recorded, contract: &Contract, violation: Violation) -> Outcome {
        let blamed_frame = usize::from(violation.kind == Kind::Requires && recorded.stack.len() > 1);
        let mut outcome = self.outcome(recorded, violation.kind, violation.message, blamed_frame);
        let source = violation.source;
        outcome.statement = Some(Statement { text: source.text, file: source.file, line: source.line });
        let arguments = outcome.counterexample.iter_mut().flat_map(|example| &mut example.arguments);
        arguments.zip(&contract.parameter_names).for_each(|((name, _), written)| name.clone_from(written));
        outcome
    }

    fn outcome(&self, recorded: &Recorded, kind: Kind, message: String, blamed_frame: usize) -> Outcome {
        let (program, Recorded { method, stack, call }) = (self.session.program, recorded);
        let place = |frame: &Frame| Location::in_class(program, frame.class, frame.line);
        let own = |frame: &&Frame| (frame.class, frame.method) == (method.owner, method.name);
        // The probe that sees an exception has no line of its own.
        let thrown_at = call.trace.iter().find(own).filter(|_| blamed_frame == 0);
        let location =
            thrown_at.or(stack.get(blamed_frame)).map_or_else(|| Location::of_method(program, *method), place);
        let callers = stack
            .iter()
            .skip(blamed_frame + 1)
            .take_while(|frame| program.try_class(frame.class).is_none_or(|class| !class.is_jdk));
        let related = callers.map(|frame| Related {
            location: place(frame),
            message: format!("called from {}#{}", frame.class.java_name(), frame.method),
        });
        let names = program.method(*method).map_or(&[][..], |method| &method.parameter_names);
        let name_of =
            |at: usize| names.get(at).copied().flatten().map_or_else(|| format!("arg{at}"), |it| it.to_string());
        let example = Counterexample {
            method: *method,
            before: call.before.clone(),
            receiver: call.receiver.filter(|_| !method.is_constructor()),
            arguments: call.arguments.iter().enumerate().map(|(at, &value)| (name_of(at), value)).collect(),
            trace: Vec::new(),
            after: call.after.clone(),
            exit: call.exit.clone(),
            steering: Default::default(),
            unreplayable: None,
        };
        Outcome {
            related: related.collect(),
            counterexample: Some(Box::new(example)),
            replayed: true,
            ..Outcome::new(*method, kind, Verdict::Violated, location, message)
        }
    }
}
