//! Judges one real call against its method's contract.

use std::cell::RefCell;
use std::collections::BTreeSet;

use heapspec_classes::{FieldRef, Name, Program, name};
use heapspec_logic::{Evaluator, Execution, Expr, Location, Op};
use heapspec_properties::{Check, Contract, Exits, Source};
use heapspec_verdict::{Contents, Exit, Heap, Kind, Object, Value};

use crate::wire::{Frame, Observed};

/// A running program makes many calls, and each must be judged in a moment.
const STEPS_PER_CLAUSE: usize = 20_000_000;

/// A clause that a call broke.
#[derive(Clone, Debug)]
pub struct Violation {
    pub kind: Kind,
    pub message: String,
    pub source: Source,
}

pub struct Judge<'a> {
    program: &'a Program,
    contract: &'a Contract,
    call: &'a Observed,
    evaluator: RefCell<Evaluator<'a>>,
}

/// A value with a string or a box in place of its identity, as formulas see it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Seen<'a> {
    Plain(Value),
    Text(&'a str),
}

impl<'a> Judge<'a> {
    pub fn new(program: &'a Program, contract: &'a Contract, call: &'a Observed) -> Self {
        let Observed { before, after, receiver, arguments, exit, .. } = call;
        let execution = Execution { before, after, receiver: *receiver, arguments, exit: Some(exit) };
        let evaluator = Evaluator::new(program, execution).partial_heaps().with_budget(STEPS_PER_CLAUSE);
        Self { program, contract, call, evaluator: evaluator.into() }
    }

    /// What a call in a running program broke. `None` if nothing could be decided.
    pub fn violations(&self) -> Option<Vec<Violation>> {
        match self.unmet_assumption().ok()? {
            Some(unmet) => return (unmet.kind == Kind::Requires).then(|| vec![unmet]),
            None if self.contract.assumed => return Some(Vec::new()),
            None => {}
        }
        if self.call.failed_assert(self.program) {
            let source = self.contract.block.clone()?;
            return Some(vec![Violation { kind: Kind::Assert, message: "an `assert` fails".to_owned(), source }]);
        }
        let mut violations = Vec::new();
        let mut decided = !self.contract.requires.is_empty() || self.contract.modifies.is_some();
        for check in self.contract.checks() {
            let passes = self.passes(&check);
            decided |= passes.is_ok();
            if passes == Ok(false) {
                let message = format!("`{}` does not hold when {}", check.name, self.call.ending());
                violations.push(Violation { kind: Kind::of_clause(&check.name), message, source: check.source });
            }
        }
        // Many fields of the JDK's are caches, which a read may fill.
        let is_state = |field: FieldRef| {
            field.owner.package() == "java/util/concurrent/atomic"
                || !self.program.try_class(field.owner).is_some_and(|class| class.is_jdk)
        };
        if let Some((modifies, what)) = self.contract.modifies.as_ref().zip(self.forbidden_change(is_state)) {
            let message = format!("the call changes {what}, which `modifies` does not list");
            violations.push(Violation { kind: Kind::Modifies, message, source: modifies.source.clone() });
        }
        decided.then_some(violations)
    }

    /// The first invariant or `requires` that is false on entry.
    pub(crate) fn unmet_assumption(&self) -> Result<Option<Violation>, String> {
        let invariants = self.contract.invariants.iter().filter(|_| !self.contract.is_constructor);
        let invariants = invariants.map(|it| (&it.name, &it.before, &it.source));
        for (name, formula, source) in
            invariants.chain(self.contract.requires.iter().map(|it| (&it.name, &it.formula, &it.source)))
        {
            if !self.holds(formula)? {
                let message = format!("the caller breaks `{name}`");
                return Ok(Some(Violation { kind: Kind::of_clause(name), message, source: source.clone() }));
            }
        }
        Ok(None)
    }

    pub(crate) fn passes(&self, check: &Check) -> Result<bool, String> {
        if check.exits == Exits::Normal && self.call.thrown().is_some() { Ok(true) } else { self.holds(&check.formula) }
    }

    pub(crate) fn holds(&self, formula: &Expr) -> Result<bool, String> {
        self.evaluator.borrow_mut().holds(formula).map_err(|why| format!("the run does not decide it: {why}"))
    }

    /// Something that changed although `modifies` does not list it. Only the fields that `counts` accepts are looked at.
    pub(crate) fn forbidden_change(&self, counts: impl Fn(FieldRef) -> bool) -> Option<String> {
        let modifies = self.contract.modifies.as_ref()?;
        let Observed { before, after, .. } = self.call;
        let forbidden = |location: fn(FieldRef) -> Location, old: &[(FieldRef, Value)], new: &[(FieldRef, Value)]| {
            let changed = |&&(field, value): &&(FieldRef, Value)| {
                new.iter().any(|&(own, now)| own == field && seen(before, value) != seen(after, now))
            };
            let mut fields = old.iter().filter(changed).map(|&(field, _)| field);
            let is_cache = |field: FieldRef| field.owner == name!("java/lang/Enum");
            let field = fields.find(|&field| counts(field) && !is_cache(field) && !modifies.allows(location(field)))?;
            Some(format!("{}.{}", field.owner.simple_name(), field.name))
        };
        let contents_may_change = modifies.locations.iter().any(|location| matches!(location, Location::Elements(_)));
        forbidden(Location::Static, &before.statics, &after.statics).or_else(|| {
            before.objects.iter().zip(&after.objects).find_map(|(old, new)| {
                forbidden(Location::Field, &old.fields, &new.fields).or_else(|| {
                    let changed = !contents_may_change && self.contents(before, old) != self.contents(after, new);
                    changed.then(|| format!("the contents of a {}", old.class.simple_name()))
                })
            })
        })
    }

    /// In no order, if it is a set or a map.
    fn contents(&self, heap: &'a Heap, object: &Object) -> Vec<(Seen<'a>, Seen<'a>)> {
        let mut pairs: Vec<_> = match &object.contents {
            Contents::Array(values) | Contents::Collection(values) => {
                let is_set = self.program.is_subtype(object.class, name!("java/util/Set")) == Some(true);
                let place = |at| Seen::Plain(Value::Int(if is_set { 0 } else { at }));
                (0..).zip(values).map(|(at, &value)| (place(at), seen(heap, value))).collect()
            }
            Contents::Map(entries) => {
                entries.iter().map(|&(key, value)| (seen(heap, key), seen(heap, value))).collect()
            }
            _ => Vec::new(),
        };
        pairs.sort_unstable();
        pairs
    }
}

fn seen(heap: &Heap, value: Value) -> Seen<'_> {
    match value.object().and_then(|id| heap.get(id)).map(|object| &object.contents) {
        Some(Contents::String(text)) => Seen::Text(text),
        Some(Contents::Boxed(number)) => Seen::Plain(*number),
        _ => Seen::Plain(value),
    }
}

impl Observed {
    /// The class of the exception with which the call ended.
    pub fn thrown(&self) -> Option<Name> {
        if let Exit::Threw { class, .. } = self.exit { Some(class) } else { None }
    }

    pub(crate) fn ending(&self) -> String {
        match self.thrown() {
            Some(class) => format!("the call throws {}", class.java_name()),
            None => "the call returns".to_owned(),
        }
    }

    /// It ran out of memory or stack, or a class could not be linked: no property speaks of that.
    pub(crate) fn left_the_model(&self, program: &Program) -> bool {
        let errors = [name!("java/lang/VirtualMachineError"), name!("java/lang/LinkageError")];
        self.thrown().is_some_and(|class| errors.iter().any(|&error| program.is_subtype(class, error) == Some(true)))
    }

    /// It ended with the error of an `assert` statement, not with one that the code throws by hand.
    pub(crate) fn failed_assert(&self, program: &Program) -> bool {
        self.thrown() == Some(name!("java/lang/AssertionError"))
            && self.trace.first().is_some_and(|frame| is_in_assert(program, frame))
    }
}

/// Whether the frame's line lies in code that runs only when assertions are on.
fn is_in_assert(program: &Program, frame: &Frame) -> bool {
    let Some(class) = program.try_class(frame.class) else { return false };
    let methods = class.methods.iter().filter(|method| method.id.name == frame.method);
    methods.flat_map(|method| heapspec_ir::lift_catching_initialisers(program, method)).any(|body| {
        let mut asserting = body.blocks.iter().zip(body.asserting_blocks()).filter(|(_, is_asserting)| *is_asserting);
        asserting.any(|(block, _)| block.insts.iter().any(|inst| inst.line == frame.line))
    })
}

/// The classes whose static fields the contract reads.
pub(crate) fn static_owners(contract: &Contract) -> BTreeSet<Name> {
    let mut pending = contract.assumptions();
    pending.extend(contract.checks().into_iter().map(|check| check.formula));
    let (mut owners, mut visited) = (BTreeSet::new(), BTreeSet::new());
    while let Some(expr) = pending.pop() {
        if let Op::Read(Location::Static(field), _) = expr.op() {
            owners.insert(field.owner);
        } else if visited.insert(expr.stable_hash()) {
            pending.extend_from_slice(expr.args());
        }
    }
    owners
}
