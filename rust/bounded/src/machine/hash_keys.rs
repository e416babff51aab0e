//! The models find a key by `equals` alone. These are the uses in which a real hash table would not find it.

use heapspec_classes::{FieldRef, MethodRef, Name, name};
use heapspec_ir::{self as ir, Op};
use heapspec_logic::ModelField;

use super::{Machine, State};
use crate::symbolic::{Atom, Key, ObjectId, Value};

/// How many calls deep `hashCode` is searched for the fields that it reads.
const HASH_DEPTH: usize = 2;

impl Machine<'_> {
    fn is_hash_table(&self, object: ObjectId) -> bool {
        let tables =
            [name!("java/util/HashMap"), name!("java/util/HashSet"), name!("java/util/concurrent/ConcurrentHashMap")];
        tables.into_iter().any(|table| self.is_subtype(self.class_of(object), table))
    }

    fn overrider(&self, class: Name, name: &str, descriptor: &str) -> Option<MethodRef> {
        let target = self.program.dispatch(class, MethodRef::new("java/lang/Object", name, descriptor))?;
        (target.id.owner != Name::object()).then_some(target.id)
    }

    pub(super) fn doubt_unhashed(&mut self, state: &State, table: &Value, key: &Value) {
        if !table.objects().any(|(object, _)| self.is_hash_table(object)) {
            return;
        }
        for (object, guard) in key.objects() {
            let class = self.class_of(object);
            if !self.is_jdk(class)
                && self.overrider(class, "equals", "(Ljava/lang/Object;)Z").is_some()
                && self.overrider(class, "hashCode", "()I").is_none()
            {
                let path = self.and(state.path.lit(), guard);
                self.doubt(
                    path,
                    format!("{} is a hash key, and overrides `equals` but not `hashCode`", class.java_name()),
                );
            }
        }
    }

    fn reads(&self, class: Name, method: MethodRef, field: FieldRef, depth: usize) -> bool {
        ir::body(self.program, method).into_iter().flat_map(|body| body.insts()).any(|inst| match &inst.op {
            Op::GetField(_, read) => *read == field,
            Op::Call(call) if depth > 0 && self.is_subtype(class, call.method.owner) => {
                self.reads(class, call.method, field, depth - 1)
            }
            _ => false,
        })
    }

    /// Before `value` is stored in a field of `target`.
    pub(super) fn doubt_rehashed(&mut self, state: &State, target: &Value, field: FieldRef, value: &Value) {
        if self.is_jdk(field.owner) || self.program.field(field).is_none_or(|field| field.access.is_final()) {
            return;
        }
        for (object, is_target) in target.objects() {
            let class = self.class_of(object);
            if !self.overrider(class, "hashCode", "()I").is_some_and(|hash| self.reads(class, hash, field, HASH_DEPTH))
            {
                continue;
            }
            let mut inside = Vec::new();
            for table in self.objects.ids().filter(|&it| self.is_hash_table(it)).collect::<Vec<_>>() {
                let contents = self.contents(&state.heap, table);
                for held in [ModelField::members(), ModelField::mapping()].map(|field| contents.model(field)) {
                    inside.extend(held.tuples.iter().filter(|tuple| tuple.0[0] == Atom::Object(object)).map(|it| it.1));
                }
            }
            if !inside.is_empty() {
                let old = self.get(&state.heap, object, Key::Field(field));
                let (is_kept, is_key) = (self.algebra.equal(&old, value), self.algebra.circuit.any(inside));
                let path = self.algebra.circuit.all([state.path.lit(), is_target, is_key, !is_kept]);
                self.doubt(path, format!("{field} changes while its object is a key of a hash collection"));
            }
        }
    }
}
