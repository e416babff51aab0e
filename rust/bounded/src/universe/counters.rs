//! Tells a constant table from a counter. Both sit in a final static field, but a counter has had earlier calls.

use heapspec_classes::{Class, FieldRef, MethodRef, Name};
use heapspec_ir::{self as ir, Body, Op};
use indexmap::IndexSet;

use super::{LONGEST_KNOWN_RUN, STATICS, Universe};
use crate::context::Context;
use crate::symbolic::{Key, ObjectId, Term, Value};
use crate::task::outermost;

/// How many calls deep an argument is followed.
pub(super) const CALL_DEPTH: usize = 3;

impl Universe<'_> {
    /// The methods that may use the field once its class and that class's constants are made.
    pub(super) fn users_of(&self, field: FieldRef) -> Vec<&Body> {
        let access = self.program.field(field).map(|it| it.access);
        let may_see = |class: &&Class| match access {
            Some(access) if access.is_private() => outermost(class.name) == outermost(field.owner),
            Some(access) if !access.is_exported() => class.name.package() == field.owner.package(),
            _ => true,
        };
        let names_owner = |class: &&Class| {
            class.note_code_read();
            class
                .pool
                .classes()
                .any(|named| !heapspec_jdk::Trait::Reserved.of(named) && self.task.is_subtype(named, field.owner))
        };
        let others = self.program.input_classes().filter(may_see).filter(names_owner).map(|class| class.name);
        let classes: IndexSet<Name> =
            [field.owner, self.task.contract.method.owner].into_iter().chain(others).collect();
        let methods = classes.into_iter().filter_map(|class| self.program.try_class(class)).flat_map(|it| &it.methods);
        let mut bodies: Vec<&Body> = methods.filter_map(|method| ir::body(self.program, method.id).ok()).collect();
        bodies.retain(|body| body.method.owner != field.owner || !body.method.is_class_initialiser());
        let calls = |body: &Body, id| body.insts().any(|inst| matches!(&inst.op, Op::Call(call) if call.method == id));
        let initialiser = self.program.try_class(field.owner).and_then(Class::initialiser);
        let initialiser = initialiser.and_then(|it| ir::body(self.program, it.id).ok());
        let only_initialises = |id: MethodRef| {
            initialiser.is_some_and(|body| calls(body, id))
                && self.program.method(id).is_some_and(|it| it.access.is_private())
                && !bodies.iter().any(|body| body.method != id && calls(body, id))
        };
        bodies.iter().copied().filter(|body| !only_initialises(body.method)).collect()
    }

    /// Whether code stores into the array or collection in a final static field, or into an array inside it.
    pub(super) fn is_changed_through(&self, field: FieldRef) -> bool {
        self.users_of(field).into_iter().any(|body| {
            let reads = body.insts().filter(|inst| inst.op == Op::GetStatic(field));
            reads.filter_map(|inst| inst.result).any(|table| self.changes_contents(body, table, CALL_DEPTH))
        })
    }

    pub(super) fn changes_contents(&self, body: &Body, table: ir::Value, depth: usize) -> bool {
        body.insts().any(|inst| match &inst.op {
            Op::ArrayStore { array, .. } => *array == table,
            Op::ArrayLoad { array, .. } if *array == table => {
                let row = inst.result.filter(|&row| body.ty(row).element().is_some());
                row.is_some_and(|row| self.changes_contents(body, row, depth))
            }
            Op::Call(call) => {
                let passed = call.arguments.iter().enumerate().filter(|(_, argument)| **argument == table);
                passed.into_iter().any(|(position, _)| self.changes_argument(call, position, depth))
            }
            _ => false,
        })
    }

    fn changes_argument(&self, call: &ir::Call, position: usize, depth: usize) -> bool {
        let is_receiver = call.kind != ir::CallKind::Static && position == 0;
        if is_receiver || self.task.is_jdk(call.method.owner) {
            return heapspec_jdk::may_write(self.program, call.method, position);
        }
        let callee = ir::body(self.program, call.method).ok().filter(|_| depth > 0);
        callee.is_some_and(|callee| {
            callee.params().get(position).is_some_and(|&table| self.changes_contents(callee, table, depth - 1))
        })
    }

    fn is_assigned_later(&self, field: FieldRef) -> bool {
        let later =
            self.users_of(field).into_iter().filter(|it| !it.method.is_constructor() || it.method.owner != field.owner);
        later.flat_map(Body::insts).any(|inst| matches!(inst.op, Op::PutField(_, assigned, _) if assigned == field))
    }

    /// Frees the numbers that code changes in the array or enum constant that `field` holds.
    pub fn free_counters(&mut self, cx: &mut Context, field: FieldRef, object: ObjectId) {
        let class = self.class_of(object);
        let mut is_free = false;
        if let Some(element) = self.element_type(object) {
            let length = self[object].base.get(Key::Length).and_then(Value::as_integer).unwrap_or(0);
            is_free = !element.is_ref() && length <= LONGEST_KNOWN_RUN && self.is_changed_through(field);
            for index in (0..length).take_while(|_| is_free) {
                let number = cx.free_number(element);
                self.base_mut(object).cells.insert(Term::constant(index), number);
            }
        } else if self.program.field(field).is_some_and(|field| field.access.is_enum()) {
            for own in self.program.instance_fields(class) {
                let may_change = !own.access.is_final() && !own.id.ty.is_ref() && !self.task.is_platform(own.id.owner);
                if may_change && self.is_assigned_later(own.id) {
                    let number = cx.free_number(own.id.ty);
                    self.base_mut(object).set(Key::Field(own.id), number);
                    is_free = true;
                }
            }
        }
        if is_free {
            // A counterexample then spells the object out.
            (self[object].held_in, self[object].table_of) = (None, None);
            self.base_mut(STATICS).set(Key::Field(field), object.into());
        }
    }
}
