//! Fields, elements and static fields. What the path has not written is unknown until it is first read.

use std::rc::Rc;

use heapspec_classes::{FieldRef, MethodRef, Name, Type, name};
use heapspec_ir::{Const, Value};
use heapspec_jdk::Trait;

use super::{FaultKind, Interpreter, Mode, Step};
use crate::heap::{Cell, Identity, Object, Source, Writer};
use crate::history::{Origin, OriginKind};
use crate::value::{Id, Slot, Time, Val};

/// Elements past this index are not followed.
pub(super) const MOST_ELEMENTS: usize = 1024;
/// The search spreads unknown indices over this many elements of an array of unknown length.
const GUESSED_LENGTH: i32 = 8;

impl Interpreter<'_, '_> {
    pub(super) fn is_final(&self, class: Name) -> bool {
        match class.strip_prefix('[') {
            Some(element) => element.len() == 1,
            None => class != Name::object() && self.program.class(class).is_some_and(|class| class.access.is_final()),
        }
    }

    pub(super) fn unknown_object(&mut self, class: Name, source: Source) -> Object {
        Object { exact: self.is_final(class), identity: Identity::MaybeNull, ..Object::new(class, source, 0) }
    }

    pub(super) fn unknown(&mut self, ty: Type, source: Source, holder: Option<FieldRef>) -> Val {
        let Type::Ref(class) = ty else { return self.terms.unknown(ty) };
        let object = Object { holder, ..self.unknown_object(class, source) };
        Val::Ref(self.path.heap.add(object))
    }

    /// The source of an unknown object that comes from no other object.
    pub(super) fn source_here(&self) -> Source {
        if self.in_client_code() { Source::Unknown } else { Source::Internal }
    }

    /// An unknown value that is not null.
    pub(super) fn unknown_present(&mut self, ty: Type) -> Val {
        let val = self.unknown(ty, self.source_here(), None);
        if let Val::Ref(id) = val {
            self.path.heap[id].identity = Identity::Itself;
        }
        val
    }

    fn unknown_inside(&mut self, owner: Id, ty: Type, holder: Option<FieldRef>) -> Cell {
        let source = match self.path.heap[owner].source {
            Source::Internal | Source::Shared(..) => self.source_here(),
            _ => Source::Unknown,
        };
        self.path.touches_the_world = true;
        self.untouched(ty, source, holder)
    }

    fn untouched(&mut self, ty: Type, source: Source, holder: Option<FieldRef>) -> Cell {
        Cell { val: self.unknown(ty, source, holder), written: self.path.clock, site: None, writer: Writer::Nobody }
    }

    pub(super) fn fixed(val: Val) -> Cell {
        Cell { val, written: Time::MAX, site: None, writer: Writer::Nobody }
    }

    /// Whether a cell of an exposed object still holds. The search takes it to, with doubt.
    fn outlasts_interference(&mut self, written: Time) -> bool {
        let is_older = written < self.path.interference;
        if is_older && self.is_searching() {
            self.assume_something();
        }
        !is_older || self.is_searching()
    }

    fn is_current(&mut self, id: Id, written: Time) -> bool {
        let object = &self.path.heap[id];
        written > object.havocked && (!object.exposed || self.outlasts_interference(written))
    }

    /// What a new object holds where nothing has been written, if it still does.
    fn default_cell(&mut self, id: Id, ty: Type) -> Option<Cell> {
        let object = &self.path.heap[id];
        let cell = Cell {
            val: Val::default_of(ty),
            written: object.born.max(1),
            site: object.site,
            writer: Writer::Constructor,
        };
        ((object.source == Source::New || object.is_sample && object.born > 0)
            && object.havocked == 0
            && self.is_current(id, cell.written))
        .then_some(cell)
    }

    fn slot_of(&mut self, cell: Cell, owner: Option<Id>, field: Option<FieldRef>, is_state: bool) -> Slot {
        let mut val = cell.val;
        while let Val::Ref(id) = val {
            match self.path.heap[id].identity {
                Identity::Null(origin) => return self.tested_null(origin, field),
                Identity::Same(other) => val = Val::Ref(other),
                _ => break,
            }
        }
        let kind = match cell.writer {
            Writer::Constructor if is_state || val == Val::Null => OriginKind::Initial,
            Writer::Method | Writer::Guess if is_state || val == Val::Null => OriginKind::Changed,
            _ => return val.into(),
        };
        let made = owner.map(|id| &self.path.heap[id]).filter(|object| object.source == Source::New);
        let origin = Origin {
            field: field.map(|field| field.name),
            class: field.map(|field| field.owner),
            read: self.path.clock,
            born: made.map_or(cell.written, |object| object.born),
            from_elsewhere: made.is_none(),
            is_conditional: cell.writer == Writer::Guess,
            ..Origin::new(kind, cell.site, cell.written)
        };
        Slot { val, origin: self.history.origins.add(origin) }
    }

    fn written(&mut self, val: Val, owner: Option<Id>) -> Cell {
        let (root, object) = (&self.path.frames[0], owner.map(|id| &self.path.heap[id]));
        let writer = match object.is_none_or(|object| object.built) {
            false => Writer::Constructor,
            true if self.path.frames[1..].iter().any(|frame| frame.is_guessing) => Writer::Guess,
            true => Writer::Method,
        };
        if self.depth() > 0 && object.is_some_and(|object| object.born < self.path.frames[1].entered) {
            self.path.changes |= 1 << ((root.block.0 * 7 + root.position) % 64);
        }
        if object.is_none_or(|object| object.exposed) {
            self.path.heap.expose(val);
        }
        Cell { val, written: self.path.clock, site: self.site(None), writer }
    }

    pub(super) fn read_field(&mut self, id: Id, field: FieldRef) -> Slot {
        let key = (field.owner, field.name);
        let object = &self.path.heap[id];
        let found = object.field(key);
        if object.is_value() {
            return match found.or_else(|| self.frozen_field(id, field)) {
                Some(cell) => cell.val.into(),
                None => self.field_of_value(id, field).into(),
            };
        }
        let is_final = self.program.field(field).is_some_and(|field| field.access.is_final());
        let kept = match found {
            Some(cell) if is_final || self.is_latched(id, field, cell) => Some(cell),
            Some(cell) if self.is_current(id, cell.written) => {
                // That unseen code has left it alone is one more guess.
                let is_stale = cell.writer == Writer::Method
                    && self.path.heap[id].exposed
                    && cell.written < self.path.interference;
                Some(if is_stale { Cell { writer: Writer::Guess, ..cell } } else { cell })
            }
            Some(_) => None,
            None => self.frozen_field(id, field).or_else(|| self.default_cell(id, field.ty)),
        };
        let cell = kept.unwrap_or_else(|| {
            let cell = self.unknown_inside(id, field.ty, Some(field));
            self.path.heap[id].set_field(key, cell);
            cell
        });
        let is_shared_flag = field.ty == Type::Boolean && matches!(self.path.heap[id].source, Source::Shared(..));
        self.slot_of(cell, Some(id), Some(field), !is_final || is_shared_flag)
    }

    fn is_latched(&mut self, id: Id, field: FieldRef, cell: Cell) -> bool {
        let object = &self.path.heap[id];
        let is_threatened = cell.written <= object.havocked || object.exposed && cell.written < self.path.interference;
        is_threatened
            && cell.writer == Writer::Method
            && cell.val.constant().is_some_and(|value| self.facts.is_latched(field, value))
    }

    /// A field of a string, a box or a class that has not been read yet.
    fn field_of_value(&mut self, id: Id, field: FieldRef) -> Val {
        let object = &self.path.heap[id];
        let (text, is_new) =
            (object.text.clone(), object.source == Source::New && Type::Ref(object.class) != Type::class_object());
        let is_latin = text.as_ref().is_some_and(|text| text.iter().all(|&unit| unit < 256));
        let val = match (text, field.name.as_str()) {
            (Some(text), "value") if is_latin && field.ty == Type::Ref(name!("[B")) => {
                let array = self.allocate_array(name!("[B"), &[Val::Int(text.len() as i32)]);
                let bytes = text.iter().map(|&unit| Some(Self::fixed(Val::Int((unit as i8).into()))));
                self.path.heap[array].elements = bytes.collect();
                Val::Ref(array)
            }
            (Some(_), "value") => self.unknown_present(field.ty),
            (Some(_), "coder") => Val::Int((!is_latin).into()),
            _ if is_new && self.path.heap[id].havocked == 0 => Val::default_of(field.ty),
            _ => self.unknown(field.ty, Source::Internal, None),
        };
        self.path.heap[id].set_field((field.owner, field.name), Self::fixed(val));
        val
    }

    /// The characters of a string, if all are known.
    pub(super) fn text_of(&self, val: Val) -> Option<Rc<[u16]>> {
        let string = &self.path.heap[val.id()?];
        if string.text.is_some() || string.class != Name::string() || string.source != Source::New {
            return string.text.clone().filter(|_| string.class == Name::string());
        }
        let bytes = &self.path.heap[string.field((string.class, name!("value")))?.val.id()?];
        let is_latin = string.field((string.class, name!("coder")))?.val == Val::Int(0);
        let length = bytes.length?.integer().filter(|&length| is_latin && length as usize == bytes.elements.len());
        length.filter(|_| bytes.havocked == 0)?;
        bytes.elements.iter().map(|cell| Some(u16::from(cell.as_ref()?.val.integer()? as u8))).collect()
    }

    /// Stores a value from a register. A value that the path only assumed stays one that nobody is to blame for.
    pub(super) fn store(&mut self, id: Id, field: FieldRef, value: Value) {
        let slot = self.get(value);
        self.write_field(id, field, slot.val);
        if self.frame().code.body.constant(value).is_none()
            && (self.is_assumed_null(slot) || self.history.is_guess(slot.origin))
            && let Some(cell) = self.path.heap[id].field((field.owner, field.name))
        {
            self.path.heap[id].set_field((field.owner, field.name), Cell { writer: Writer::Nobody, ..cell });
        }
    }

    fn is_assumed_null(&self, slot: Slot) -> bool {
        slot.val == Val::Null
            && self.is_searching()
            && self.history.origins.get(slot.origin).is_none_or(|origin| {
                origin.kind == OriginKind::NullTest || self.blame(FaultKind::Null, origin, None).is_doubted
            })
    }

    pub(super) fn write_field(&mut self, id: Id, field: FieldRef, val: Val) {
        let key = (field.owner, field.name);
        if Trait::Value.of(field.owner) {
            return self.path.heap[id].set_field(key, Self::fixed(val));
        }
        if let Val::Ref(array) = val
            && self.path.heap[array].length.is_some()
            && !self.path.heap[array].is_state
        {
            self.path.heap[array].is_state = true;
        }
        for alias in self.possible_aliases(id) {
            let object = &self.path.heap[alias];
            let could_have_it =
                object.is_unknown() || self.program.is_subtype(object.class, field.owner) != Some(false);
            if object.field(key).is_some() || !object.is_unknown() && could_have_it {
                self.forget_field(alias, field);
            }
        }
        let cell = self.written(val, Some(id));
        self.path.heap[id].set_field(key, cell);
    }

    /// The other objects that a write to `id` may change. The search takes there to be none.
    fn possible_aliases(&self, id: Id) -> Vec<Id> {
        if self.is_searching() || !self.path.heap[id].exposed {
            return Vec::new();
        }
        let is_parameter = |id: Id| self.path.heap[id].source == Source::Parameter;
        let others = (0..self.path.heap.size() as u32).map(Id).filter(|&other| other != id);
        others
            .filter(|&other| self.path.heap[other].exposed && !(is_parameter(id) && is_parameter(other)))
            .filter(|&other| self.are_same(Val::Ref(id), Val::Ref(other)).is_none())
            .collect()
    }

    pub(super) fn forget_field(&mut self, id: Id, field: FieldRef) {
        let key = (field.owner, field.name);
        if let Some(old) = self.path.heap[id].field(key) {
            if old.writer == Writer::Method
                && old.val.constant().is_some_and(|value| self.facts.is_latched(field, value))
            {
                return;
            }
            self.path.heap.expose(old.val);
        }
        let cell = self.untouched(field.ty, Source::Unknown, Some(field));
        self.path.heap[id].set_field(key, cell);
    }

    /// A flag that only a model keeps, if it has been set. Nothing ever clears it.
    pub(super) fn read_model_field(&mut self, id: Id, field: FieldRef) -> Option<Slot> {
        let cell = self.path.heap[id].field((field.owner, field.name))?;
        Some(self.slot_of(cell, Some(id), None, true))
    }

    pub(super) fn write_model_field(&mut self, id: Id, field: FieldRef, by: MethodRef) {
        let cell = Cell { site: self.site(Some(by)), ..self.written(Val::Int(1), Some(id)) };
        self.path.heap[id].set_field((field.owner, field.name), Cell { writer: Writer::Method, ..cell });
    }

    pub(super) fn length(&mut self, array: Id) -> Val {
        self.path.heap[array].length.unwrap_or_else(|| {
            let length = self.terms.unknown_size();
            self.path.heap[array].length = Some(length);
            length
        })
    }

    /// Which element an index means. The search guesses, always alike for one unknown.
    fn element_at(&mut self, array: Id, index: Val) -> Option<usize> {
        let position = match index {
            Val::Int(known) => known,
            Val::Sym(term, offset)
                if self.is_searching() && !matches!(self.path.heap[array].source, Source::Shared(..)) =>
            {
                match self.terms.is_computable(index) {
                    true => self.path.indexed_by_input = true,
                    false => self.assume_something(),
                }
                let length =
                    self.path.heap[array].length.and_then(Val::integer).map_or(GUESSED_LENGTH, |known| known as i32);
                (term.0 as i32).wrapping_add(offset).checked_rem_euclid(length.min(64))?
            }
            _ => return None,
        };
        usize::try_from(position).ok().filter(|&position| position < MOST_ELEMENTS)
    }

    pub(super) fn read_element(&mut self, array: Id, index: Val, kind: Type) -> Slot {
        let ty = |class: Name| if kind.is_ref() { Type::Ref(class).element().unwrap_or(kind) } else { kind };
        let Some(position) = self.element_at(array, index) else {
            if kind.is_ref() {
                // The result may be any of the elements under another name.
                self.path.heap.expose(Val::Ref(array));
            }
            return self.unknown_inside(array, ty(self.path.heap[array].class), None).val.into();
        };
        let kept = match self.path.heap[array].elements.get(position).copied().flatten() {
            Some(cell) => self.is_current(array, cell.written).then_some(cell),
            None => self.frozen_element(array, position).or_else(|| self.default_cell(array, kind)),
        };
        let cell = kept.unwrap_or_else(|| {
            let cell = self.unknown_inside(array, ty(self.path.heap[array].class), None);
            self.path.heap[array].set_element(position, cell);
            cell
        });
        self.slot_of(cell, Some(array), None, self.path.heap[array].is_state)
    }

    pub(super) fn write_element(&mut self, array: Id, index: Val, val: Val) {
        for alias in self.possible_aliases(array) {
            if self.path.heap[alias].class.is_array() {
                self.forget_elements(alias);
            }
        }
        match self.element_at(array, index) {
            Some(position) => {
                let cell = self.written(val, Some(array));
                self.path.heap[array].set_element(position, cell);
            }
            None => {
                self.path.heap.expose(val);
                self.forget_elements(array);
            }
        }
    }

    pub(super) fn forget_elements(&mut self, array: Id) {
        self.path.heap[array].havocked = self.path.clock;
        for cell in std::mem::take(&mut self.path.heap[array].elements).into_iter().flatten() {
            self.path.heap.expose(cell.val);
        }
    }

    pub(super) fn read_static(&mut self, field: FieldRef) -> Step<Slot> {
        let declared = self.program.field(field);
        let is_final = declared.is_some_and(|field| field.access.is_final());
        let found = self.path.statics.iter().find(|(own, _)| *own == field).map(|(_, cell)| *cell);
        if let Some(cell) = found.filter(|cell| is_final || self.outlasts_interference(cell.written)) {
            return Ok(self.slot_of(cell, None, Some(field), !is_final));
        }
        if field.name == name!("$assertionsDisabled") {
            return Ok(Val::Int(1).into());
        }
        let is_being_set = self.root.method.id.is_class_initialiser() && field.owner == self.root.method.id.owner;
        let known = match declared.and_then(|field| Const::from_pool(field.constant?)) {
            Some(constant) if is_final => Some(self.constant(constant)),
            _ if is_final && !is_being_set => self.frozen_static(field)?,
            _ => None,
        };
        let cell = known.map_or_else(|| self.untouched(field.ty, self.source_here(), Some(field)), Self::fixed);
        self.path.touches_the_world |= !is_final;
        self.set_static(field, cell);
        Ok(cell.val.into())
    }

    pub(super) fn write_static(&mut self, field: FieldRef, val: Val) {
        let is_own = matches!(self.mode, Mode::Initialise { .. }) && field.owner == self.root.method.id.owner;
        let cell = if is_own { Self::fixed(val) } else { self.written(val, None) };
        self.set_static(field, cell);
    }

    fn set_static(&mut self, field: FieldRef, cell: Cell) {
        match self.path.statics.iter_mut().find(|(own, _)| *own == field) {
            Some((_, old)) => *old = cell,
            None => self.path.statics.push((field, cell)),
        }
    }
}
