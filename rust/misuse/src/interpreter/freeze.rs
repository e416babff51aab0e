//! Turns the heap of a class initialiser into an image, and an image's objects back into a path's.

use std::sync::Arc;

use heapspec_classes::{FieldRef, Name, Type, name};
use heapspec_ir::Const;
use heapspec_jdk::Trait;
use rustc_hash::FxHashMap;

use super::{End, Interpreter, Mode, Step, Stop};
use crate::facts::{Code, Facts, Frozen, FrozenObject, Image, TOP_TIER};
use crate::heap::{Cell, Interned, Object, Source, Writer};
use crate::value::{Id, Val};

impl<'m, 'p> Interpreter<'m, 'p> {
    /// `None` below the top tier if the initialiser needs a class that is not closed.
    pub fn initialise(facts: &'m Facts<'p>, code: Arc<Code<'p>>, tier: u8) -> Option<Image> {
        let (class, is_jdk) = (code.method.id.owner, code.is_jdk);
        let mut interpreter = Self::new(facts, code, Mode::Initialise { tier }, None);
        let end = interpreter.next_path()?;
        if end == End::Dropped && tier < TOP_TIER {
            return None;
        }
        let mut freezer =
            Freezer { interpreter: &interpreter, class, image: Image::default(), numbers: FxHashMap::default() };
        for &(field, cell) in &interpreter.path.statics {
            let Some(declared) = facts.program.field(field).filter(|_| field.owner == class) else { continue };
            // A table is whole only when the initialiser has ended. Compilers never write their own tables again.
            let has_tables = end == End::Returned && (is_jdk || declared.access.is_synthetic());
            if declared.access.is_final()
                && cell.val != Val::Null
                && let Some(frozen) = freezer.freeze(cell.val, has_tables)
            {
                freezer.image.statics.push((field, frozen));
            }
        }
        Some(freezer.image)
    }

    fn image(&mut self, class: Name) -> Option<Arc<Image>> {
        let tier = match self.mode {
            Mode::Initialise { tier } => tier.checked_sub(1)?,
            _ => TOP_TIER,
        };
        self.facts.image(class, tier)
    }

    pub(super) fn frozen_static(&mut self, field: FieldRef) -> Step<Option<Val>> {
        match self.image(field.owner) {
            Some(image) => {
                Ok(image.statics.iter().find(|(own, _)| *own == field).map(|(_, frozen)| self.thaw(*frozen)))
            }
            None if self.mode == (Mode::Initialise { tier: TOP_TIER }) => Ok(None),
            None => Err(Stop::End(End::Dropped)),
        }
    }

    fn frozen_part(&mut self, id: Id, part: impl Fn(&FrozenObject) -> Option<Frozen>) -> Option<Cell> {
        let Source::Shared(class, number) = self.path.heap[id].source else { return None };
        let frozen = part(&self.image(class)?.objects[number as usize])?;
        Some(Self::fixed(self.thaw(frozen)))
    }

    pub(super) fn frozen_field(&mut self, id: Id, field: FieldRef) -> Option<Cell> {
        let (key, is_flag) = ((field.owner, field.name), field.ty == Type::Boolean);
        let cell =
            self.frozen_part(id, |object| object.fields.iter().find(|(own, _)| *own == key).map(|field| field.1))?;
        let object = &mut self.path.heap[id];
        // A shared empty value is as empty as a new one.
        let cell = if cell.val == Val::Null || is_flag && cell.val == Val::Int(0) {
            Cell { written: object.born, site: object.site, writer: Writer::Constructor, ..cell }
        } else {
            cell
        };
        object.set_field(key, cell);
        Some(cell)
    }

    pub(super) fn frozen_element(&mut self, array: Id, position: usize) -> Option<Cell> {
        self.frozen_part(array, |object| object.elements.get(position).copied())
    }

    fn thaw(&mut self, frozen: Frozen) -> Val {
        match frozen {
            Frozen::Constant(constant) => self.constant(constant),
            Frozen::Interned(key) => self.intern(key),
        }
    }

    pub(super) fn intern(&mut self, key: Interned) -> Val {
        if let Some(id) = self.path.heap.find(key) {
            return Val::Ref(id);
        }
        let plain = |class: Name| Object { built: true, ..Object::new(class, Source::New, 0) };
        let object = match key {
            Interned::String(text) => Object { text: Some(text.utf16().into()), ..plain(Name::string()) },
            Interned::Lambda(class) => plain(class),
            Interned::Class(_) => plain(Name::class()),
            Interned::Boxed(class, number) => {
                let val =
                    if Type::unboxed(class) == Some(Type::Long) { Val::Long(number) } else { Val::Int(number as i32) };
                let mut boxed = plain(class);
                boxed.set_field((class, name!("value")), Self::fixed(val));
                boxed
            }
            Interned::Handle(class, _) | Interned::CurrentThread(class) => Object::new(class, Source::Internal, 0),
            Interned::Shared(owner, number) => match self.image(owner) {
                Some(image) => {
                    let frozen = &image.objects[number as usize];
                    let length = frozen.length.map(Val::Int);
                    Object {
                        exact: true,
                        length,
                        site: self.path.frames.last().and_then(|frame| frame.site),
                        ..Object::new(frozen.class, Source::Shared(owner, number), self.path.clock)
                    }
                }
                None => return self.unknown_present(Type::object()),
            },
        };
        Val::Ref(self.path.heap.add(Object { interned: Some(key), ..object }))
    }
}

struct Freezer<'f, 'm, 'p> {
    interpreter: &'f Interpreter<'m, 'p>,
    class: Name,
    image: Image,
    numbers: FxHashMap<Id, u32>,
}

impl Freezer<'_, '_, '_> {
    fn freeze(&mut self, val: Val, has_tables: bool) -> Option<Frozen> {
        let Val::Ref(id) = val else { return val.constant().map(Frozen::Constant) };
        let interpreter = self.interpreter;
        let object = &interpreter.path.heap[id];
        if let Some(key) = object.interned {
            return (!matches!(key, Interned::CurrentThread(_))).then_some(Frozen::Interned(key));
        }
        if object.source != Source::New || object.class == Name::string() {
            return None;
        }
        let next = self.image.objects.len() as u32;
        let number = *self.numbers.entry(id).or_insert(next);
        if number == next {
            let length = object.length.and_then(Val::integer).map(|length| length as i32);
            self.image.objects.push(FrozenObject {
                class: object.class,
                fields: Vec::new(),
                length,
                elements: Vec::new(),
            });
            for &(key, cell) in &object.fields {
                let declared = interpreter.program.class(key.0).and_then(|class| class.field(key.1));
                if declared.is_some_and(|field| field.access.is_final())
                    && let Some(frozen) = self.freeze(cell.val, false)
                {
                    self.image.objects[number as usize].fields.push((key, frozen));
                }
            }
            if has_tables && let Some(elements) = self.table(object) {
                self.image.objects[number as usize].elements = elements;
            }
        }
        Some(Frozen::Interned(Interned::Shared(self.class, number)))
    }

    /// An array that starts empty or has nulls is a cache, and no table.
    fn table(&mut self, array: &Object) -> Option<Vec<Frozen>> {
        let length = array.length?.integer().filter(|&length| length as usize <= super::memory::MOST_ELEMENTS)?;
        if array.exposed || array.havocked > 0 || array.elements.is_empty() {
            return None;
        }
        let default = Val::default_of(Type::Ref(array.class).element()?);
        let element =
            |position: usize| array.elements.get(position).copied().flatten().map_or(default, |cell| cell.val);
        let frozen = (0..length as usize).map(|position| self.freeze(element(position), true));
        frozen.map(|frozen| frozen.filter(|frozen| !matches!(frozen, Frozen::Constant(Const::Null)))).collect()
    }
}

impl Facts<'_> {
    /// Below the top tier, `None` unless the image is closed.
    pub fn image(&self, class: Name, tier: u8) -> Option<Arc<Image>> {
        self.images.get((class, tier), || {
            if let Some(closed) = tier.checked_sub(1).and_then(|lower| self.image(class, lower)) {
                return Some(closed);
            }
            let declared = self.program.class(class).filter(|_| !Trait::SetByVm.of(class));
            let code = declared.and_then(|class| self.code(class.initialiser()?.id));
            code.map_or(Some(Image::default()), |code| Interpreter::initialise(self, code, tier)).map(Arc::new)
        })
    }
}
