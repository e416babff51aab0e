//! The objects of one path. A copy shares each object until one side writes it.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use heapspec_classes::{FieldRef, Name};
use heapspec_jdk::Trait;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::history::{OriginId, SiteId};
use crate::value::{Id, Time, Val};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// Made on this path.
    New,
    /// Made by a class initialiser, so its identity is known and its mutable state is not.
    Shared(Name, u32),
    /// The receiver or an argument of the checked method.
    Parameter,
    /// Read from state that the path did not write, or returned by code that it did not run.
    Unknown,
    /// The same, but it has never left the JDK's own code, so no client can misuse it.
    Internal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    Itself,
    MaybeNull,
    /// The path has assumed that it is null.
    Null(OriginId),
    /// The path has assumed that it is this other object.
    Same(Id),
}

/// An object that is the same wherever it is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interned {
    String(Name),
    Class(Name),
    Boxed(Name, i64),
    /// A handle's class, and the name of the field that it is aimed at.
    Handle(Name, Name),
    Shared(Name, u32),
    /// A lambda that captures nothing.
    Lambda(Name),
    CurrentThread(Name),
}

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub val: Val,
    pub written: Time,
    pub site: SiteId,
    pub writer: Writer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writer {
    /// The path has only read it.
    Nobody,
    Constructor,
    Method,
    /// A method, because of something that the path guessed.
    Guess,
}

#[derive(Clone, Debug)]
pub struct Object {
    /// Its class if `exact`, else the narrowest supertype known.
    pub class: Name,
    pub exact: bool,
    /// The class that it is taken to have, once a call has needed one.
    pub guess: Option<Name>,
    /// The field that an unknown object was read from.
    pub holder: Option<FieldRef>,
    pub source: Source,
    pub identity: Identity,
    pub interned: Option<Interned>,
    pub born: Time,
    pub site: SiteId,
    /// Its constructor has returned.
    pub built: bool,
    /// Code that the path does not run may hold a reference to it.
    pub exposed: bool,
    /// An array that a field holds, whose elements are therefore some object's state.
    pub is_state: bool,
    /// An unknown set or map that the search has filled, or one of the keys and values that it made up for that.
    pub is_sample: bool,
    /// When code that the path did not run last had it in hand. Older cells are void.
    pub havocked: Time,
    /// By the field's class and name.
    pub fields: SmallVec<[((Name, Name), Cell); 2]>,
    pub length: Option<Val>,
    pub elements: Vec<Option<Cell>>,
    /// A string's or a builder's characters, when they are known.
    pub text: Option<Rc<[u16]>>,
    /// For an exception, its index among the exploration's faults.
    pub fault: Option<u32>,
}

impl Object {
    pub fn new(class: Name, source: Source, born: Time) -> Self {
        let is_new = source == Source::New;
        Self {
            class,
            exact: is_new,
            guess: None,
            holder: None,
            source,
            identity: Identity::Itself,
            interned: None,
            born,
            site: None,
            built: !is_new,
            exposed: !is_new,
            is_state: false,
            is_sample: false,
            havocked: 0,
            fields: SmallVec::new(),
            length: None,
            elements: Vec::new(),
            text: None,
            fault: None,
        }
    }

    /// Whether it may be the same as another object of the heap.
    pub fn is_unknown(&self) -> bool {
        matches!(self.source, Source::Parameter | Source::Unknown | Source::Internal)
    }

    /// No code can change what it means: a string, a box or a class.
    pub fn is_value(&self) -> bool {
        Trait::Value.of(self.class)
    }

    pub fn field(&self, key: (Name, Name)) -> Option<Cell> {
        self.fields.iter().find(|(own, _)| *own == key).map(|(_, cell)| *cell)
    }

    pub fn set_field(&mut self, key: (Name, Name), cell: Cell) {
        match self.fields.iter_mut().find(|(own, _)| *own == key) {
            Some((_, old)) => *old = cell,
            None => self.fields.push((key, cell)),
        }
    }

    pub fn set_element(&mut self, index: usize, cell: Cell) {
        if self.elements.len() <= index {
            self.elements.resize(index + 1, None);
        }
        self.elements[index] = Some(cell);
    }

    fn references(&self) -> impl Iterator<Item = Id> {
        let cells = self.fields.iter().map(|(_, cell)| cell).chain(self.elements.iter().flatten());
        let twin = if let Identity::Same(other) = self.identity { Some(other) } else { None };
        cells.filter_map(|cell| cell.val.id()).chain(twin)
    }
}

#[derive(Clone, Default)]
pub struct Heap {
    objects: Vec<Rc<Object>>,
    interned: Vec<(Interned, Id)>,
}

impl Heap {
    pub fn add(&mut self, object: Object) -> Id {
        let id = Id(self.objects.len() as u32);
        self.interned.extend(object.interned.map(|key| (key, id)));
        self.objects.push(Rc::new(object));
        id
    }

    pub fn size(&self) -> usize {
        self.objects.len()
    }

    pub fn find(&self, key: Interned) -> Option<Id> {
        self.interned.iter().find(|(own, _)| *own == key).map(|(_, id)| *id)
    }

    /// Notes that unseen code may now hold `val` and all that it reaches.
    pub fn expose(&mut self, val: Val) {
        self.mark(val, |object| object.exposed, |object| object.exposed = true);
    }

    /// Notes that unseen code may have changed `val` and all that it reaches.
    pub fn havoc(&mut self, val: Val, now: Time) {
        self.mark(val, |object| object.havocked == now, |object| (object.exposed, object.havocked) = (true, now));
    }

    pub fn reachable(&self, val: Val) -> Vec<Id> {
        let (mut found, mut next): (Vec<Id>, _) = (val.id().into_iter().collect(), 0);
        let mut seen = FxHashSet::from_iter(val.id());
        while let Some(&id) = found.get(next) {
            next += 1;
            found.extend(self[id].references().filter(|&other| seen.insert(other)));
        }
        found
    }

    fn mark(&mut self, val: Val, is_marked: impl Fn(&Object) -> bool, mark: impl Fn(&mut Object)) {
        let mut pending: SmallVec<[Id; 16]> = val.id().into_iter().collect();
        while let Some(id) = pending.pop() {
            if !is_marked(&self[id]) && !self[id].is_value() {
                mark(&mut self[id]);
                pending.extend(self[id].references());
            }
        }
    }
}

impl Index<Id> for Heap {
    type Output = Object;

    fn index(&self, id: Id) -> &Object {
        &self.objects[id.0 as usize]
    }
}

impl IndexMut<Id> for Heap {
    fn index_mut(&mut self, id: Id) -> &mut Object {
        Rc::make_mut(&mut self.objects[id.0 as usize])
    }
}
