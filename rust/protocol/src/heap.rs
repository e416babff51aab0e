//! The heap on which clients are emulated. Any value in it may be unknown.

use heapspec_classes::{FieldRef, Name, Type};
use heapspec_ir::Const;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Id {
    /// Made by the client, in its own [`Heap`].
    Client(u32),
    /// Made by a class initialiser, and shared by all clients.
    Shared(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Val {
    /// Never a string: those are objects.
    Const(Const),
    Object(Id),
    /// The `VarHandle` or the offset of the field with this name.
    Handle(Name),
    Unknown,
}

pub(crate) const NULL: Val = Val::Const(Const::Null);

impl Val {
    pub fn int(value: i32) -> Val {
        Val::Const(Const::Int(value))
    }

    pub fn zero(ty: Type) -> Val {
        Val::Const(match ty {
            Type::Ref(_) => Const::Null,
            Type::Long => Const::Long(0),
            Type::Float => Const::Float(0),
            Type::Double => Const::Double(0),
            _ => Const::Int(0),
        })
    }

    pub fn number(self) -> Option<i64> {
        match self {
            Val::Const(Const::Int(value)) => Some(value.into()),
            Val::Const(Const::Long(value)) => Some(value),
            _ => None,
        }
    }

    pub fn index(self) -> Option<usize> {
        self.number()?.try_into().ok()
    }

    pub fn constant(self) -> Option<Const> {
        if let Val::Const(constant) = self { Some(constant) } else { None }
    }

    pub fn object(self) -> Option<Id> {
        if let Val::Object(id) = self { Some(id) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    /// It implements an interface by returning zero, false or null from every method.
    Stub,
    /// Nothing is known of its fields.
    Opaque,
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub class: Name,
    pub kind: Kind,
    /// Those that have been written.
    pub fields: Vec<(FieldRef, Val)>,
    pub length: usize,
    /// An array's elements, as far as they have been written.
    elements: Vec<Val>,
    /// Its other elements.
    rest: Val,
}

impl Object {
    pub fn new(class: Name, kind: Kind) -> Object {
        Object { class, kind, fields: Vec::new(), length: 0, elements: Vec::new(), rest: Val::Unknown }
    }

    pub fn array(class: Name, length: usize) -> Object {
        let rest = Type::Ref(class).element().map_or(Val::Unknown, Val::zero);
        Object { length, rest, ..Object::new(class, Kind::Plain) }
    }

    pub fn get(&self, field: FieldRef) -> Val {
        let unwritten = || if self.kind == Kind::Opaque { Val::Unknown } else { Val::zero(field.ty) };
        self.fields.iter().find(|(own, _)| *own == field).map_or_else(unwritten, |(_, value)| *value)
    }

    pub fn set(&mut self, field: FieldRef, value: Val) {
        match self.fields.iter_mut().find(|(own, _)| *own == field) {
            Some((_, slot)) => *slot = value,
            None => self.fields.push((field, value)),
        }
    }

    pub fn element(&self, index: usize) -> Val {
        self.elements.get(index).copied().unwrap_or(self.rest)
    }

    pub fn set_element(&mut self, index: usize, value: Val) {
        if index < self.length && self.element(index) != value {
            self.elements.resize(self.elements.len().max(index + 1), self.rest);
            self.elements[index] = value;
        }
    }

    pub fn elements_in_use(&self) -> usize {
        self.elements.iter().filter(|element| **element != self.rest).count()
    }

    pub fn havoc_elements(&mut self) {
        (self.elements, self.rest) = (Vec::new(), Val::Unknown);
    }

    /// The client's objects that this one refers to.
    pub fn references(&self) -> impl Iterator<Item = Id> {
        let values = self.fields.iter().map(|(_, value)| value).chain(&self.elements);
        values.filter_map(|value| value.object()).filter(|id| matches!(id, Id::Client(_)))
    }
}

/// One client's objects. A copy shares them until it writes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heap(pub Vec<Rc<Object>>);

/// A chain of fields.
pub(crate) type Path = Vec<FieldRef>;

impl Heap {
    /// `None` for a shared object, whose state is no client's.
    pub fn get(&self, id: Id) -> Option<&Object> {
        if let Id::Client(index) = id { self.0.get(index as usize).map(Rc::as_ref) } else { None }
    }

    /// The objects that at most `depth` fields lead to from `root`, each by a shortest path that repeats no field.
    pub fn paths(&self, root: Id, depth: usize) -> Vec<(Id, Path)> {
        let mut found = vec![(root, Path::new())];
        let mut next = 0;
        while let Some((id, path)) = found.get(next).filter(|(_, path)| path.len() < depth).cloned() {
            next += 1;
            // An object that also serves as a lock is named by the field that says what it is.
            let fields = |vague: bool| {
                let all = self.get(id).into_iter().flat_map(|object| &object.fields);
                all.filter(move |(field, _)| (field.ty == Type::object()) == vague)
            };
            for (field, value) in fields(false).chain(fields(true)) {
                let Some(target @ Id::Client(_)) = value.object() else { continue };
                if !path.contains(field) && found.iter().all(|(seen, _)| *seen != target) {
                    found.push((target, [&path[..], &[*field]].concat()));
                }
            }
        }
        found
    }

    /// The client's objects that `roots` lead to, by any number of steps.
    pub fn reachable(&self, roots: impl Iterator<Item = Id>) -> Vec<Id> {
        let (mut seen, mut found) = (vec![false; self.0.len()], Vec::new());
        let mut pending: Vec<Id> = roots.collect();
        while let Some(id) = pending.pop() {
            if let (Id::Client(index), Some(object)) = (id, self.get(id))
                && !std::mem::replace(&mut seen[index as usize], true)
            {
                found.push(id);
                pending.extend(object.references());
            }
        }
        found
    }
}
