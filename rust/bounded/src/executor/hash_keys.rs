//! The models find a key by `equals` alone. These are the uses in which a real hash table would not find it.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, MethodRef, Name};
use heapspec_ir::{self as ir, Op};
use heapspec_jdk::{Question, Trait};
use heapspec_logic::ModelField;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Executor, State};
use crate::symbolic::{Atom, Contents, Heap, Key, ObjectId, Value};

/// How many calls deep `hashCode` is searched for the fields that it reads.
const HASH_DEPTH: usize = 3;
/// How many references deep a key is searched for what changes.
const KEY_DEPTH: usize = 3;

#[derive(Clone, Default)]
struct Reads {
    fields: FxHashSet<FieldRef>,
    /// Of the arrays in those fields.
    elements: bool,
}

#[derive(Default)]
pub struct HashKeys {
    reads: FxHashMap<Name, Option<Rc<Reads>>>,
    /// The hash collections among the first `searched` objects.
    tables: Vec<ObjectId>,
    searched: usize,
}

impl Executor<'_> {
    fn is_hash_table(&self, object: ObjectId) -> bool {
        self.task.has(self.class_of(object), Trait::HashesKeys)
    }

    pub(super) fn overrider(&self, class: Name, question: Question) -> Option<MethodRef> {
        let target = self.program.dispatch(class, question.method())?;
        (target.id.owner != Name::object()).then_some(target.id)
    }

    pub(super) fn doubt_unhashed(&mut self, state: &State, keys: &[(ObjectId, Lit)]) {
        for &(object, guard) in keys {
            let class = self.class_of(object);
            if !self.task.is_jdk(class)
                && self.overrider(class, Question::Equals).is_some()
                && self.overrider(class, Question::HashCode).is_none()
            {
                let path = self.cx.and(state.path.lit(), guard);
                let name = class.java_name();
                self.cx.doubt(path, format!("{name} is a hash key, and overrides `equals` but not `hashCode`"));
            }
        }
    }

    /// What the class's `hashCode` reads, in its own object and in others. `None` if it goes by identity.
    fn hashed_by(&mut self, class: Name) -> Option<Rc<Reads>> {
        if let Some(known) = self.hash_keys.reads.get(&class) {
            return known.clone();
        }
        let hash = self.overrider(class, Question::HashCode).filter(|hash| !Trait::Enum.of(hash.owner));
        let reads = hash.map(|hash| {
            let mut reads = Reads::default();
            if !self.task.is_modelled(class) {
                self.collect_reads(class, hash, HASH_DEPTH, &mut reads);
            }
            Rc::new(reads)
        });
        self.hash_keys.reads.insert(class, reads.clone());
        reads
    }

    fn collect_reads(&self, class: Name, method: MethodRef, depth: usize, reads: &mut Reads) {
        for inst in ir::body(self.program, method).into_iter().flat_map(|body| body.insts()) {
            match &inst.op {
                Op::GetField(_, field) => reads.fields.extend([*field]),
                Op::ArrayLoad { .. } => reads.elements = true,
                Op::Call(call) if Trait::ReadsElements.of(call.method.owner) => reads.elements = true,
                Op::Call(call)
                    if depth > 0
                        && (self.task.is_subtype(class, call.method.owner) || !self.task.is_jdk(call.method.owner)) =>
                {
                    let is_own = call.kind == ir::CallKind::Virtual && self.task.is_subtype(class, call.method.owner);
                    let target = self.program.dispatch(class, call.method).filter(|_| is_own);
                    self.collect_reads(class, target.map_or(call.method, |it| it.id), depth - 1, reads);
                }
                Op::Call(_) | Op::Dynamic { .. } | Op::Concat(_) | Op::Monitor { .. } | Op::Check(_) => {}
                Op::GetStatic(_) | Op::PutStatic(..) | Op::PutField(..) | Op::ArrayStore { .. } => {}
                Op::New(_) | Op::NewArray { .. } | Op::ArrayLength(_) | Op::InstanceOf(..) | Op::Cast(..) => {}
                Op::Const(_)
                | Op::OpaqueConst
                | Op::Binary(..)
                | Op::Negate(_)
                | Op::Convert(_)
                | Op::Compare { .. } => {}
            }
        }
    }

    /// Each key of a hash collection, with when it is one.
    pub(super) fn keys(&mut self, heap: &Heap) -> Vec<(ObjectId, Lit)> {
        for object in self.universe.ids().skip(self.hash_keys.searched) {
            self.hash_keys.searched += 1;
            if self.is_hash_table(object) {
                self.hash_keys.tables.push(object);
            }
        }
        let mut keys = Vec::new();
        for &table in &self.hash_keys.tables {
            let contents = self.contents(heap, table);
            for held in [ModelField::members(), ModelField::mapping()].map(|field| contents.model(field)) {
                keys.extend(held.tuples.iter().filter_map(|(tuple, guard)| Some((tuple[0].object()?, *guard))));
            }
        }
        keys.retain(|&(key, _)| self.universe.value_key(key).is_none() && self.hashed_by(self.class_of(key)).is_some());
        self.cx.joined(keys)
    }

    /// When the hash code of `object` depends on a field of `target`, or with no field on its contents.
    fn hashes(
        &mut self,
        heap: &Heap,
        object: ObjectId,
        outer: &Reads,
        target: (&Value, Option<FieldRef>),
        depth: usize,
    ) -> Lit {
        let class = self.class_of(object);
        let own = self.hashed_by(class);
        let hashes_contents =
            if class.is_array() { outer.elements } else { own.is_some() && self.task.is_modelled(class) };
        let mut reads = outer.clone();
        if let Some(own) = own {
            reads.fields.extend(&own.fields);
            reads.elements |= own.elements;
        }
        let is_read = target.1.map_or(hashes_contents, |field| reads.fields.contains(&field));
        let mut depends = if is_read { target.0.guard_of(Atom::Object(object)) } else { Lit::FALSE };
        if depth == 0 {
            return depends;
        }
        let mut contents = Contents::clone(&self.contents(heap, object));
        contents.values.retain(|(key, _)| matches!(key, Key::Field(field) if reads.fields.contains(field)));
        contents.models.retain(|(field, _)| hashes_contents && !self.task.is_hidden(*field));
        contents.cells.retain(|_, _| hashes_contents);
        for (part, is_part) in self.cx.references(&contents) {
            if self.universe.value_key(part).is_none() {
                let deeper = self.hashes(heap, part, &reads, target, depth - 1);
                depends = self.cx.or_both(depends, is_part, deeper);
            }
        }
        depends
    }

    fn changes_a_hash(&mut self, state: &State, target: &Value, field: Option<FieldRef>) -> Lit {
        let mut changes = Lit::FALSE;
        for (key, is_key) in self.keys(&state.heap) {
            let depends = self.hashes(&state.heap, key, &Reads::default(), (target, field), KEY_DEPTH);
            changes = self.cx.or_both(changes, is_key, depends);
        }
        self.cx.and(state.path.lit(), changes)
    }

    /// Before `value` is stored in a field of `target`.
    pub(super) fn doubt_rehashed(&mut self, state: &State, target: &Value, field: FieldRef, value: &Value) {
        // What `hashCode` itself stores is a cache.
        if self.callbacks.is_asking
            || self.task.is_jdk(field.owner)
            || self.program.field(field).is_none_or(|field| field.access.is_final())
        {
            return;
        }
        let is_hashed = self.changes_a_hash(state, target, Some(field));
        if is_hashed != Lit::FALSE {
            let old = self.load(&state.heap, target, Key::Field(field));
            let is_kept = self.cx.equal(&old, value);
            let path = self.cx.and(is_hashed, !is_kept);
            self.cx.doubt(path, format!("{field} changes while it is part of a key of a hash collection"));
        }
    }

    /// Before the contents of an array or a collection are assigned.
    pub(super) fn doubt_refilled(&mut self, state: &State, target: &Value) {
        let is_hashed = self.changes_a_hash(state, target, None);
        let reason = "an array or a collection changes while it is part of a key of a hash collection";
        self.cx.doubt_if(Lit::TRUE, is_hashed, || reason.to_owned());
    }
}
