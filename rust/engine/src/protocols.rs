//! Derived state machines: one on request, and those of the input classes for their specs.

use heapspec_classes::{Class, MethodRef};
use heapspec_protocol::{Machine, NoProtocol, Options, derive};
use heapspec_transformer::instances::typestate::Misuse;

use crate::session::{Session, with_session};
use crate::{Error, Request, Silent};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProtocolView {
    Text,
    Json,
    Dot,
    Svg,
    /// A JUnit 5 class that takes its transitions.
    Driver,
    /// The calls in the inputs that may break it.
    Clients,
}

/// The state machine of a class such as `java.util.ArrayList.Itr`. Having none is an answer, except where a picture
/// or a test is wanted.
pub fn show_protocol(request: &Request, class: &str, view: ProtocolView) -> Result<String, Error> {
    with_session(request, Vec::new(), &Silent, |session| {
        session.require_undamaged()?;
        let class = session.program.lookup_class(class)?;
        let machine = match derive(session.program, class, Options::THOROUGH) {
            Ok(machine) => machine,
            Err(reason) => return without_machine(class, reason, view),
        };
        Ok(match view {
            ProtocolView::Text => machine.to_text(),
            ProtocolView::Json => machine.to_json(),
            ProtocolView::Dot => machine.to_dot(),
            ProtocolView::Svg => machine.to_svg(),
            ProtocolView::Driver => machine.driver(session.program).source,
            ProtocolView::Clients => clients(session, &machine),
        })
    })
}

fn without_machine(class: &Class, reason: NoProtocol, view: ProtocolView) -> Result<String, Error> {
    let name = class.name.java_name();
    let message = format!("{name} has no state machine: {reason}");
    match view {
        ProtocolView::Text | ProtocolView::Clients => Ok(message),
        ProtocolView::Json => {
            let reason = reason.to_string();
            let empty =
                serde_json::json!({ "format": 1, "class": name, "states": [], "transitions": [], "reason": reason });
            Ok(format!("{empty:#}"))
        }
        _ => Err(Error::invalid(message)),
    }
}

fn clients(session: &Session<'_>, machine: &Machine) -> String {
    let methods: Vec<MethodRef> = session.methods().map(|method| method.id).collect();
    let mut found: Vec<Misuse> = machine.check(session.program, &methods).into_iter().map(|(_, own)| own).collect();
    found.sort();
    found.dedup();
    let class = machine.class.simple_name();
    let line = |Misuse { created, call }: &Misuse| {
        let made = format!("the {class} made in {}, line {}", created.method, created.line);
        format!("possible: {}, line {}: {made}, may not allow this call\n", call.method, call.line)
    };
    found.iter().map(line).collect::<String>() + &format!("{} possible in {} methods", found.len(), methods.len())
}

/// The machine that goes with a class's spec, if it has one that is quick to find.
pub(crate) fn quick_machine(session: &Session<'_>, class: &Class) -> Option<Machine> {
    let compute = || session.isolated(&class.name, || derive(session.program, class, Options::QUICK).ok());
    session.memo.traced(session.program, &("state machine", class.name), compute).flatten()
}
