//! Confirms a suspicion: with its arguments, the method fails there whatever all else that is unknown may be.

use std::sync::Arc;

use heapspec_classes::{MethodRef, Name, Type, name};
use heapspec_ir::{Body, Const, Inst, Op, Value};

use crate::facts::{Code, Facts};
use crate::history::Line;
use crate::interpreter::{Chosen, End, Interpreter, Mode};
use crate::suspicion::Suspicion;

const MOST_PATHS: usize = 600;
const MOST_OBJECTS: usize = 16;

#[derive(Clone)]
pub struct Confirmation {
    /// The method that was run.
    pub root: MethodRef,
    pub trace: Vec<Line>,
    pub raised_at: (MethodRef, u32),
    /// The run needs nothing but its arguments, and has no effect outside the JVM.
    pub is_self_contained: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unconfirmed {
    /// The arguments allow one run, and it does not fail there.
    Refuted,
    Undecided,
}

/// The suspicion's arguments are left as those that confirm it.
pub fn confirm<'p>(
    facts: &Facts<'p>,
    root: &Arc<Code<'p>>,
    suspicion: &mut Suspicion,
) -> Result<Confirmation, Unconfirmed> {
    let guard = Some(suspicion.blame.origin.field.unwrap_or(name!("[]")));
    let attempt = |suspicion: &Suspicion, skip_unless_writing| {
        follow_every_path(facts, root, suspicion, Mode::Confirm { skip_unless_writing })
    };
    let first = attempt(suspicion, guard);
    if !suspicion.is_credible || !matches!(first, Err(Unconfirmed::Undecided)) {
        return first;
    }
    if let Ok(confirmation) = attempt(suspicion, None) {
        return Ok(confirmation);
    }
    for chosen in objects_to_try(facts, root).into_iter().take(MOST_OBJECTS) {
        suspicion.arguments.chosen = Some(chosen);
        if let Ok(confirmation) = attempt(suspicion, guard) {
            return Ok(confirmation);
        }
    }
    suspicion.arguments.chosen = None;
    first
}

/// Text that is handed on is data, and code that refuses some data is not misused.
fn is_only_tested(body: &Body, text: Value) -> bool {
    body.insts().all(|inst| !matches!(&inst.op, Op::Call(call) if call.arguments.contains(&text) && call.method.owner != Name::string()))
}

/// For each parameter that is an enum, its constants; for each string, the empty one and those that the method names.
fn objects_to_try(facts: &Facts<'_>, root: &Code<'_>) -> Vec<(usize, Chosen)> {
    let literal = |inst: &Inst| if let Op::Const(Const::String(text)) = inst.op { Some(text) } else { None };
    let texts = || [name!("")].into_iter().chain(root.body.insts().filter_map(literal).take(MOST_OBJECTS / 2));
    let mut objects = Vec::new();
    for (position, ty) in root.method.argument_types().enumerate() {
        if ty == Type::string() && is_only_tested(root.body, root.body.params()[position]) {
            objects.extend(texts().map(|text| (position, Chosen::Text(text))));
        } else if let Some(class) = ty.class().and_then(|class| facts.program.class(class))
            && !root.method.id.is_constructor()
        {
            let constants = class.fields.iter().filter(|field| field.access.is_enum());
            objects.extend(constants.map(|field| (position, Chosen::Constant(field.id))));
        }
    }
    objects
}

fn follow_every_path<'p>(
    facts: &Facts<'p>,
    root: &Arc<Code<'p>>,
    suspicion: &Suspicion,
    mode: Mode,
) -> Result<Confirmation, Unconfirmed> {
    let mut interpreter = Interpreter::new(facts, Arc::clone(root), mode, Some(&suspicion.arguments));
    let (mut confirmation, mut paths, mut is_self_contained) = (None, 0, true);
    while let Some(end) = interpreter.next_path() {
        paths += 1;
        let path = &interpreter.path;
        is_self_contained &= !path.touches_the_world;
        let fault = match end {
            End::Threw(exception) => path.heap[exception].fault.map(|index| interpreter.faults[index as usize]),
            _ => None,
        };
        let wanted = &suspicion.fault;
        match fault.filter(|fault| (fault.exception, fault.position) == (wanted.exception, wanted.position)) {
            _ if paths > MOST_PATHS || end == End::GaveUp => return Err(Unconfirmed::Undecided),
            Some(_) if path.trusts_missing_code => return Err(Unconfirmed::Undecided),
            Some(fault) => {
                confirmation.get_or_insert_with(|| (interpreter.history.trace(fault.line), fault.raised_at));
            }
            None if path.doubt == 0 && path.interference == 0 => return Err(Unconfirmed::Refuted),
            None if end == End::Returned => return Err(Unconfirmed::Undecided),
            // Some unknown was not what the method demands, or unseen code threw.
            None => {}
        }
    }
    let (trace, raised_at) = confirmation.filter(|_| interpreter.is_complete()).ok_or(Unconfirmed::Undecided)?;
    Ok(Confirmation { root: root.method.id, trace, raised_at, is_self_contained })
}
