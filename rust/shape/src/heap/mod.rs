//! The abstract heap (§3.1), with allocation, reads (§4) and assignments (§5). Every update is strong.
//!
//! Distinct cells and segments never share an object. Every object outside them and the web belongs to the
//! *unknown world*, whose fields hold anything, pointers to `exposed` nodes included.

mod canonical;
mod disequalities;
mod fold;
mod materialise;
mod numbers;
mod reach;
mod segment;
mod summarise;
mod unknown;
mod web;

pub(crate) use canonical::Outline;
pub(crate) use numbers::Width;
pub(crate) use segment::{Edge, End, Fill, Hole, Segment};
pub(crate) use web::WEB;

use crate::context::Context;
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_logic::Location;
use heapspec_polyhedra::{Domain, Var};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A node's place in its heap. Materialisation keeps it for the first object of a segment.
pub(crate) type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Null,
    /// A cell, an unknown reference, or the first object of a segment.
    Node(Id),
    /// The object that holds a segment's hole. Only fields off the spine hold this; reading one materialises it.
    Last(Id),
    Const(i64),
    Var(Var),
    /// Nothing is known: a dead variable, or a floating-point number.
    Any,
}

impl Value {
    pub fn var(self) -> Option<Var> {
        if let Value::Var(var) = self { Some(var) } else { None }
    }

    pub fn id(self) -> Option<Id> {
        match self {
            Value::Node(id) | Value::Last(id) => Some(id),
            _ => None,
        }
    }
}

/// Whether objects existed before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Age {
    Old,
    New,
    Either,
}

/// What is known of all the objects of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Traits {
    /// None is of a subclass of the node's class.
    pub exact: bool,
    pub age: Age,
    /// An unknown reference may point to one of them. Old objects always are exposed.
    pub exposed: bool,
    /// The web may point to it.
    pub in_web: bool,
    /// The marked sets that all of them belong to.
    pub surely_in: Marks,
    /// The marked sets that some of them may belong to.
    pub perhaps_in: Marks,
}

/// One bit for each set of objects that was marked on entry.
pub(crate) type Marks = u8;

/// In `surely_in`: each object is in some marked set, though perhaps not all in the same.
pub(crate) const SOME_MARK: Marks = 1 << (Marks::BITS - 1);

impl Traits {
    pub const OLD: Traits =
        Traits { exact: false, age: Age::Old, exposed: true, in_web: false, surely_in: 0, perhaps_in: 0 };
    pub const NEW: Traits = Traits { exact: true, age: Age::New, exposed: false, ..Traits::OLD };

    fn join(self, other: Traits) -> Traits {
        Traits {
            exact: self.exact && other.exact,
            age: if self.age == other.age { self.age } else { Age::Either },
            exposed: self.exposed || other.exposed,
            in_web: self.in_web || other.in_web,
            surely_in: self.surely_in & other.surely_in,
            perhaps_in: self.perhaps_in | other.perhaps_in,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub class: Name,
    pub traits: Traits,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// A reference to an exposed node or into the unknown world.
    Unknown {
        nullable: bool,
    },
    /// A reference into the web or to a cell that is `in_web`, with the numbers of its object.
    Member(Vec<Var>),
    /// An unknown reference that turned out to be this value; also what is left of a node that is gone.
    Same(Value),
    /// One object. A field that is not listed holds anything.
    Cell(Vec<(FieldRef, Value)>),
    Segment(Segment),
}

impl Node {
    /// Its fields, as far as they are values.
    fn values(&self) -> Vec<Value> {
        match &self.kind {
            Kind::Unknown { .. } | Kind::Member(_) | Kind::Same(_) => Vec::new(),
            Kind::Cell(fields) => fields.iter().map(|field| field.1).collect(),
            Kind::Segment(s) => s.hole.iter().map(|hole| hole.target).chain(s.backs.iter().map(|b| b.0)).collect(),
        }
    }

    fn values_mut(&mut self) -> Vec<&mut Value> {
        match &mut self.kind {
            Kind::Unknown { .. } | Kind::Member(_) | Kind::Same(_) => Vec::new(),
            Kind::Cell(fields) => fields.iter_mut().map(|field| &mut field.1).collect(),
            Kind::Segment(s) => {
                s.hole.iter_mut().map(|hole| &mut hole.target).chain(s.backs.iter_mut().map(|b| &mut b.0)).collect()
            }
        }
    }

    fn is_object(&self) -> bool {
        matches!(self.kind, Kind::Cell(_) | Kind::Segment(_))
    }
}

#[derive(Clone)]
pub(crate) struct Heap<'a, D> {
    pub cx: &'a Context<'a>,
    nodes: Vec<Rc<Node>>,
    /// The numbers in variables, in cells, and in the first and last objects of segments.
    pub values: D,
    disequalities: disequalities::Disequalities,
    /// Each holds together with `values`. A missing one says nothing.
    edges: BTreeMap<(Id, Edge), D>,
    /// The layout of the web, if there is one.
    pub web: Option<usize>,
    next_var: u32,
    /// The unknown world may hold objects that the call allocated.
    leaked: bool,
    /// The marked sets that may have members in the unknown world.
    pub lost: Marks,
    /// What the call may have written in objects that existed before it, and in static fields.
    pub written: Rc<BTreeSet<Location>>,
}

impl<'a, D: Domain> Heap<'a, D> {
    pub fn new(cx: &'a Context<'a>) -> Self {
        let (nodes, disequalities, edges, written) = Default::default();
        Heap {
            cx,
            nodes,
            values: D::top(),
            disequalities,
            edges,
            web: None,
            next_var: segment::FIRST_FREE_VAR,
            leaked: false,
            lost: 0,
            written,
        }
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id]
    }

    pub fn node_mut(&mut self, id: Id) -> &mut Node {
        Rc::make_mut(&mut self.nodes[id])
    }

    pub fn add(&mut self, class: Name, traits: Traits, kind: Kind) -> Id {
        self.nodes.push(Rc::new(Node { class, traits, kind }));
        self.nodes.len() - 1
    }

    /// The cells and segments.
    pub fn objects(&self) -> Vec<Id> {
        (0..self.nodes.len()).filter(|&id| self.node(id).is_object()).collect()
    }

    /// The heap, unless it is known to describe no state.
    pub fn feasible(self) -> Option<Self> {
        self.cx.spend(self.values.weight() + 200 + 20 * (self.nodes.len() + self.edges.len()) as u64);
        (!self.values.is_bottom() && !self.cx.is_stopped()).then_some(self)
    }

    /// `value`, with what has been learnt about unknown references.
    pub fn find(&self, mut value: Value) -> Value {
        while let Value::Node(id) = value
            && let Kind::Same(same) = self.node(id).kind
        {
            value = same;
        }
        value
    }

    /// Any value of a type.
    pub fn arbitrary(&mut self, ty: Type) -> Value {
        match ty {
            Type::Ref(class) => self.unknown(class, true),
            Type::Float | Type::Double => Value::Any,
            _ => Value::Var(self.fresh_of(ty)),
        }
    }

    pub fn unknown(&mut self, class: Name, nullable: bool) -> Value {
        Value::Node(self.add(class, Traits::OLD, Kind::Unknown { nullable }))
    }

    /// An object that the JVM supplies, which may be new.
    pub fn foreign(&mut self, class: Name) -> Value {
        self.leaked = true;
        self.unknown(class, false)
    }

    /// Any value of a type that a call gives, which may be a new object.
    pub fn supplied(&mut self, ty: Type) -> Value {
        self.leaked |= ty.is_ref();
        self.arbitrary(ty)
    }

    pub fn allocate(&mut self, class: Name, traits: Traits) -> Id {
        let zero = |ty| match ty {
            Type::Ref(_) => Value::Null,
            Type::Float | Type::Double => Value::Any,
            _ => Value::Const(0),
        };
        // The constructors of `Throwable` are not run, so the fields of the JDK's exceptions are left unknown.
        let is_set =
            |field: &FieldRef| !(self.cx.is_jdk(field.owner) && self.cx.is_subtype(field.owner, Name::throwable()));
        let fields = self.cx.program.instance_fields(class).map(|field| field.id).filter(is_set);
        let fields = fields.map(|field| (field, zero(field.ty))).collect();
        self.add(class, traits, Kind::Cell(fields))
    }

    /// The field of a cell, if it has been read or written.
    pub fn peek(&self, id: Id, field: FieldRef) -> Option<Value> {
        let Kind::Cell(fields) = &self.node(id).kind else { return None };
        fields.iter().find(|own| own.0 == field).map(|own| self.find(own.1))
    }

    /// The field of a cell.
    pub fn field(&mut self, id: Id, field: FieldRef) -> Value {
        self.peek(id, field).unwrap_or_else(|| {
            let value = self.arbitrary(field.ty);
            self.set(id, field, value);
            value
        })
    }

    pub fn set(&mut self, id: Id, field: FieldRef, value: Value) {
        if let Kind::Cell(fields) = &mut self.node_mut(id).kind {
            match fields.iter_mut().find(|own| own.0 == field) {
                Some(own) => own.1 = value,
                None => fields.push((field, value)),
            }
        }
    }

    /// The cases in which `object` is not null, each with the value of its field.
    pub fn read(self, object: Value, field: FieldRef) -> Vec<(Self, Value)> {
        let mut cases = Vec::new();
        for (heap, id) in self.resolve(object) {
            let values: Vec<_> = match heap.first_field(id, field) {
                Some(value) => vec![(value, heap)],
                None => heap.unfold(id).into_iter().map(|mut heap| (heap.field(id, field), heap)).collect(),
            };
            for (value, heap) in values {
                match value {
                    Value::Last(of) => {
                        cases.extend(heap.unfold_last(of).into_iter().map(|(h, id)| (h, Value::Node(id))))
                    }
                    value => cases.push((heap, value)),
                }
            }
        }
        cases
    }

    /// The cases in which `object` is not null, each after a strong update of its field.
    pub fn write(self, object: Value, field: FieldRef, value: Value) -> Vec<Self> {
        let mut cases = Vec::new();
        for (heap, id) in self.resolve(object) {
            for mut heap in heap.unfold(id) {
                if heap.node(id).traits.age != Age::New {
                    heap.note_write(Location::Field(field));
                }
                heap.set(id, field, value);
                heap.note_change_in_web(id, field);
                cases.push(heap);
            }
        }
        cases
    }

    pub fn note_write(&mut self, location: Location) {
        if !self.written.contains(&location) {
            Rc::make_mut(&mut self.written).insert(location);
        }
    }

    /// Records that a pointer to `value` now lies where the analysis does not look.
    pub fn expose(&mut self, value: Value) {
        if let Some(id) = self.find(value).id().filter(|&id| !self.node(id).traits.exposed) {
            self.node_mut(id).traits.exposed = true;
        }
    }

    /// Lets every field of a cell hold anything, a new object included.
    pub fn havoc(&mut self, id: Id) {
        self.node(id).values().into_iter().for_each(|value| self.expose(value));
        self.node_mut(id).kind = Kind::Cell(Vec::new());
        self.leaked = true;
    }

    /// Replaces one pointer by another in every field.
    fn redirect(&mut self, from: Value, to: Value) {
        for id in 0..self.nodes.len() {
            for (at, value) in self.node(id).values().into_iter().enumerate() {
                if self.find(value) == from {
                    *self.node_mut(id).values_mut()[at] = to;
                }
            }
        }
    }

    /// Removes a node that nothing points to, and its edges.
    fn remove(&mut self, id: Id) {
        if self.segment(id).is_some() {
            self.set_avoided(id, &[]);
            self.edges.retain(|&(owner, edge), _| owner != id && !matches!(edge, Edge::Across(_, to) if to == id));
        }
        self.node_mut(id).kind = Kind::Same(Value::Null);
    }
}

impl<D: Domain> std::fmt::Debug for Heap<'_, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (id, node) in self.nodes.iter().enumerate() {
            match &node.kind {
                Kind::Same(Value::Null) => {}
                Kind::Cell(fields) => {
                    let fields: Vec<_> = fields.iter().map(|(f, value)| (f.name.as_str(), self.find(*value))).collect();
                    writeln!(f, "{id}: {fields:?}")?;
                }
                kind => writeln!(f, "{id}: {kind:?}")?,
            }
        }
        writeln!(f, "values: {:?}", self.values)?;
        self.edges.iter().try_for_each(|(edge, value)| writeln!(f, "{edge:?}: {value:?}"))
    }
}
