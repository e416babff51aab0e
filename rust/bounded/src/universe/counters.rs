//! Tells a constant table from a counter. Both sit in a final static field, but a counter has had earlier calls.

use heapspec_classes::{FieldRef, Name};
use heapspec_ir::{self as ir, Body, Op};
use indexmap::IndexSet;

use crate::machine::{LONGEST_KNOWN_RUN, Machine, STATICS};
use crate::symbolic::{Key, ObjectId, Term, Value};

/// How the names of the methods that change a collection start.
const CHANGES: [&str; 13] =
    ["add", "put", "remove", "retain", "replace", "set", "clear", "compute", "merge", "offer", "poll", "pop", "push"];

impl Machine<'_> {
    /// Whether `owner` or the class under check has such an instruction, once `owner` and its constants are made.
    fn has_instruction(&self, owner: Name, is_wanted: impl Fn(&Body, &Op) -> bool) -> bool {
        let classes = IndexSet::from([owner, self.contract.method.owner]);
        let methods = classes.into_iter().filter_map(|class| self.program.try_class(class)).flat_map(|it| &it.methods);
        let later = methods.filter(|method| method.has_code() && method.id.name != "<clinit>");
        let mut bodies = later.filter_map(|method| ir::body(self.program, method.id).ok());
        bodies.any(|body| body.insts().any(|inst| is_wanted(body, &inst.op)))
    }

    /// Whether code stores into the array or collection in a final static field.
    pub(super) fn is_changed_through(&self, field: FieldRef) -> bool {
        self.has_instruction(field.owner, |body, op| {
            let target = match op {
                Op::ArrayStore { array, .. } => Some(array),
                Op::Call(call) if CHANGES.iter().any(|verb| call.method.name.starts_with(verb)) => {
                    call.arguments.first().filter(|_| call.kind != ir::CallKind::Static)
                }
                _ => None,
            };
            target.and_then(|&target| body.inst_of(target)).is_some_and(|inst| inst.op == Op::GetStatic(field))
        })
    }

    fn is_assigned_later(&self, field: FieldRef) -> bool {
        self.has_instruction(field.owner, |body, op| {
            let is_construction = body.method.is_constructor() && body.method.owner == field.owner;
            !is_construction && matches!(op, Op::PutField(_, assigned, _) if *assigned == field)
        })
    }

    /// Frees the numbers that code changes in the array or enum constant that `field` holds.
    pub fn free_counters(&mut self, field: FieldRef, object: ObjectId) {
        let class = self.class_of(object);
        let mut is_free = false;
        if let Some(element) = self.element_type(object) {
            let length = self.objects[object].base.get(Key::Length).and_then(Value::as_integer).unwrap_or(0);
            is_free = !element.is_ref() && length <= LONGEST_KNOWN_RUN && self.is_changed_through(field);
            for index in (0..length).take_while(|_| is_free) {
                let number = self.free_number(element);
                self.objects.base_mut(object).cells.insert(Term::constant(index), number);
            }
        } else if self.program.field(field).is_some_and(|field| field.access.is_enum()) {
            for own in self.program.instance_fields(class) {
                let may_change = !own.access.is_final() && !own.id.ty.is_ref() && !self.is_platform(own.id.owner);
                if may_change && self.is_assigned_later(own.id) {
                    let number = self.free_number(own.id.ty);
                    self.objects.base_mut(object).set(Key::Field(own.id), number);
                    is_free = true;
                }
            }
        }
        if is_free {
            // A counterexample then spells the object out.
            (self.objects[object].held_in, self.objects[object].table_of) = (None, None);
            self.objects.base_mut(STATICS).set(Key::Field(field), object.into());
        }
    }
}
