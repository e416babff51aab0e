//! Tests on references, and the cases that an unknown one stands for.

use super::{Age, Heap, Id, Kind, Traits, Value};
use heapspec_classes::Name;
use heapspec_polyhedra::Domain;

impl<D: Domain> Heap<'_, D> {
    /// The node of `value`, if it is an unknown reference.
    pub fn as_unknown(&self, value: Value) -> Option<Id> {
        self.find(value).id().filter(|&id| matches!(self.node(id).kind, Kind::Unknown { .. } | Kind::Member(_)))
    }

    pub fn may_be_null(&self, value: Value) -> bool {
        self.find(value).id().is_none_or(|id| self.node(id).kind == Kind::Unknown { nullable: true })
    }

    /// The age of the object that `value` points to.
    pub fn age(&self, value: Value) -> Age {
        let is_young = |id: Id| self.node(id).traits.exposed && self.node(id).traits.age != Age::Old;
        match self.find(value).id() {
            Some(id) if self.node(id).is_object() => self.node(id).traits.age,
            _ if self.leaked || self.objects().into_iter().any(is_young) => Age::Either,
            _ => Age::Old,
        }
    }

    /// Learns that the unknown reference at `id` is `value`.
    pub fn bind(&mut self, id: Id, value: Value) {
        self.node_mut(id).kind = Kind::Same(value);
    }

    /// The case in which `value` is null, or is not.
    pub fn test_null(mut self, value: Value, truth: bool) -> Option<Self> {
        match (self.find(value), self.as_unknown(value)) {
            (Value::Null, _) if !truth => return None,
            (_, _) if truth && !self.may_be_null(value) => return None,
            (_, Some(id)) if truth => self.bind(id, Value::Null),
            (_, Some(id)) if !self.is_member(id) => self.node_mut(id).kind = Kind::Unknown { nullable: false },
            _ => {}
        }
        Some(self)
    }

    /// Whether an object of the node may be an instance of `class`.
    fn may_be_instance(&self, id: Id, class: Name) -> bool {
        let node = self.node(id);
        if node.traits.exact {
            self.cx.program.is_subtype(node.class, class) != Some(false)
        } else {
            self.cx.may_overlap(node.class, class)
        }
    }

    /// Every object of an exposed node that may be an instance of `class`, by cases.
    pub fn aliases(&self, class: Name) -> Vec<(Self, Id)> {
        let mut cases = Vec::new();
        for id in self.objects() {
            if self.node(id).traits.exposed && self.may_be_instance(id, class) {
                cases.extend(self.clone().test_instance(Value::Node(id), class, true).map(|heap| (heap, id)));
                if self.segment(id).is_some() {
                    cases.extend(self.clone().inner_objects(id));
                }
            }
        }
        cases
    }

    /// The cases in which `value` is not null, each with the cell or segment that it points to.
    pub fn resolve(mut self, value: Value) -> Vec<(Self, Id)> {
        let id = match self.find(value) {
            Value::Node(id) if self.node(id).is_object() => return vec![(self, id)],
            Value::Node(id) => id,
            Value::Null => return Vec::new(),
            _ => {
                self.cx.give_up("a reference was lost");
                return Vec::new();
            }
        };
        if let Kind::Member(numbers) = self.node(id).kind.clone() {
            return self.resolve_member(id, &numbers);
        }
        let mut cases = self.aliases(self.node(id).class);
        if self.web_layout().is_some_and(|layout| self.cx.may_overlap(layout.class, self.node(id).class)) {
            cases.extend(self.clone().web_objects());
        }
        cases.iter_mut().for_each(|(heap, alias)| heap.bind(id, Value::Node(*alias)));
        let traits = self.unnamed_traits();
        let node = self.node_mut(id);
        (node.traits, node.kind) = (traits, Kind::Cell(Vec::new()));
        cases.extend(self.feasible().map(|heap| (heap, id)));
        cases
    }

    /// What is known of an object that has had no name.
    pub(super) fn unnamed_traits(&self) -> Traits {
        Traits { age: if self.leaked { Age::Either } else { Age::Old }, perhaps_in: self.lost, ..Traits::OLD }
    }

    /// The cases in which two references are the same, or are not.
    pub fn test_same(mut self, a: Value, b: Value, truth: bool) -> Vec<Self> {
        let (a, b) = (self.find(a), self.find(b));
        let (unknown, other) = match (a, b) {
            (Value::Any, _) | (_, Value::Any) => return vec![self],
            (Value::Null, value) | (value, Value::Null) => return self.test_null(value, truth).into_iter().collect(),
            _ => match self.as_unknown(a).map(|id| (id, b)).or(self.as_unknown(b).map(|id| (id, a))) {
                Some(pair) if a != b => pair,
                _ => return if (a == b) == truth { vec![self] } else { Vec::new() },
            },
        };
        let class = self.node(unknown).class;
        if truth && !self.is_member(unknown) {
            let Some(id) = other.id() else { return Vec::new() };
            if self.node(id).is_object() && !(self.node(id).traits.exposed && self.may_be_instance(id, class)) {
                return Vec::new();
            }
            let nullable = self.may_be_null(Value::Node(unknown));
            self.bind(unknown, other);
            return if nullable { vec![self] } else { self.test_null(other, false).into_iter().collect() };
        }
        // Telling a library object from every other costs many cases and gains nothing.
        if !truth && (class.is_array() || self.cx.program.class(class).is_none_or(|class| class.is_jdk)) {
            return vec![self];
        }
        let unknown = Value::Node(unknown);
        let null = self.clone().test_null(unknown, true);
        let cases = self.resolve(unknown).into_iter().map(|case| case.0).chain(null);
        cases.flat_map(|heap| heap.test_same(a, b, truth)).collect()
    }

    /// The case in which `value` is an instance of `class`, or is null or not one.
    pub fn test_instance(self, value: Value, class: Name, truth: bool) -> Option<Self> {
        let id = match self.find(value) {
            Value::Node(id) => id,
            Value::Null => return (!truth).then_some(self),
            _ => return Some(self),
        };
        if self.cx.is_subtype(self.node(id).class, class) {
            return self.test_null(value, !truth);
        }
        if !truth {
            return Some(self);
        }
        let mut heap = self.test_null(value, false).filter(|heap| heap.may_be_instance(id, class))?;
        if heap.segment(id).is_none() && heap.cx.is_subtype(class, heap.node(id).class) {
            heap.node_mut(id).class = class;
        }
        Some(heap)
    }
}
