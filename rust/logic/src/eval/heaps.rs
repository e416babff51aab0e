//! What the leaves of an expression mean on concrete heaps.

use heapspec_classes::{Name, Type, name};
use heapspec_verdict::{Contents, Exit, Heap, Object, ObjectId, Value};

use super::{Atom, Decided, Evaluator, Relation, Undecided};
use crate::{ArrayKind, Const, Expr, Location, ModelField, Op, State};

impl<'a> Evaluator<'a> {
    fn heap(&self, state: State) -> &'a Heap {
        match state {
            State::Pre => self.execution.before,
            State::Post | State::Earliest => self.execution.after,
        }
    }

    /// The state in which a read finds the object.
    fn state_of(&self, object: Atom, state: State) -> State {
        match (state, object) {
            (State::Earliest, Atom::Object(id)) if self.execution.before.get(id).is_none() => State::Post,
            (State::Earliest, _) => State::Pre,
            _ => state,
        }
    }

    /// For what never changes: an object's class, an array's length, a string's text.
    pub(super) fn object(&self, id: ObjectId) -> Option<&'a Object> {
        self.execution.after.get(id).or_else(|| self.execution.before.get(id))
    }

    fn text(&mut self, text: &'a str) -> Atom {
        let next = self.texts.len() as u32;
        Atom::Text(*self.texts.entry(text).or_insert(next))
    }

    pub(super) fn constant(&mut self, constant: Const) -> Atom {
        match constant {
            Const::Null => Atom::Null,
            Const::Integer(value) => Atom::Integer(value),
            Const::Float(bits) => Atom::Float(bits),
            Const::Double(bits) => Atom::Double(bits),
            Const::String(text) => self.text(text.as_str()),
            Const::Class(ty) => Atom::Class(ty),
        }
    }

    /// A heap does not say which string is the interned one, so any with a constant's text is taken for it.
    pub(super) fn atom(&mut self, value: Value) -> Atom {
        match value.object().and_then(|id| self.object(id)).map(|object| &object.contents) {
            Some(Contents::String(text)) if self.literals.contains(text.as_str()) => self.text(text),
            Some(&Contents::Class(class)) => Atom::Class(Type::from_keyword(&class).unwrap_or(Type::Ref(class))),
            _ => value.into(),
        }
    }

    pub(super) fn by_value(&mut self, atom: Atom) -> Atom {
        let Atom::Object(id) = atom else { return atom };
        match self.object(id).map(|object| &object.contents) {
            Some(Contents::String(text)) => self.text(text),
            Some(&Contents::Boxed(value)) => value.into(),
            _ => atom,
        }
    }

    pub(super) fn class_of(&self, atom: Atom) -> Option<Name> {
        match atom {
            Atom::Object(id) => self.object(id).map(|object| object.class),
            Atom::Text(_) => Some(Name::string()),
            Atom::Class(_) => Type::class_object().class(),
            Atom::Exception(class) => class.class(),
            _ => None,
        }
    }

    pub(super) fn is_instance(&mut self, atom: Atom, ty: Type) -> Decided<bool> {
        let (Some(class), Some(wanted)) = (self.class_of(atom), ty.class()) else { return Ok(false) };
        let program = self.program;
        let known = *self.subtypes.entry((class, wanted)).or_insert_with(|| program.is_subtype(class, wanted));
        known.ok_or_else(|| Undecided(format!("a supertype of {} is missing", class.java_name())))
    }

    pub(super) fn java_equals(&mut self, a: Atom, b: Atom) -> Decided<bool> {
        if a == b || a == Atom::Null || b == Atom::Null {
            return Ok(a == b);
        }
        let (class, other) = (self.class_of(a), self.class_of(b));
        let Some(class) = class.filter(|&class| class != Name::string() && Type::unboxed(class).is_none()) else {
            return Ok(class.zip(other).is_none_or(|(a, b)| a == b) && self.by_value(a) == self.by_value(b));
        };
        let equals = heapspec_classes::MethodRef::new("java/lang/Object", "equals", "(Ljava/lang/Object;)Z");
        match self.program.dispatch(class, equals).map(|method| method.id.owner) {
            Some(owner) if owner == Name::object() || owner == "java/lang/Enum" => Ok(false),
            _ => Err(Undecided(format!("it depends on {}#equals", class.java_name()))),
        }
    }

    /// Appends the tuples of `atom.leaf`, for a `Read` of an object's location or for `Length`.
    pub(super) fn read_row(&mut self, atom: Atom, leaf: Op, row: &mut Vec<Atom>) -> Decided<()> {
        let Op::Read(location, state) = leaf else {
            if let Atom::Object(id) = atom
                && let Some(Object { contents: Contents::Array(elements), .. }) = self.object(id)
            {
                row.push(Atom::Integer(elements.len() as i64));
            }
            return Ok(());
        };
        let state = self.state_of(atom, state);
        let object = match (atom, location) {
            (Atom::Object(id), _) => self.heap(state).get(id),
            (_, Location::Field(field)) if self.is_instance(atom, Type::Ref(field.owner))? => {
                return Err(Undecided(format!("the heap does not record {field}")));
            }
            _ => None,
        };
        let Some(object) = object else { return Ok(()) };
        match (location, &object.contents) {
            (Location::Field(field), contents) => {
                let value = match (object.fields.iter().find(|(own, _)| *own == field), contents) {
                    (Some(&(_, value)), _) => value,
                    _ if !self.is_instance(atom, Type::Ref(field.owner))? => return Ok(()),
                    (_, &Contents::Boxed(value)) if field.name == "value" => value,
                    (_, Contents::Plain) if !self.is_partial => Value::default_of(field.ty),
                    _ => return Err(Undecided(format!("the heap does not record {field}"))),
                };
                row.push(self.atom(value));
            }
            (Location::Elements(kind), Contents::Array(elements)) if self.holds_kind(object, kind) => {
                self.push_indexed(elements, row);
            }
            (Location::Elements(kind), _) if self.holds_kind(object, kind) => {
                return Err(Undecided("the heap does not record an array's elements".to_owned()));
            }
            (Location::Model(field), _) => self.model_row(atom, object, field, state, row)?,
            _ => {}
        }
        Ok(())
    }

    fn holds_kind(&self, object: &Object, kind: ArrayKind) -> bool {
        let letters = ["Z", "B", "C", "S", "I", "J", "F", "D"];
        let element = object.class.as_str().strip_prefix('[');
        element.is_some_and(|element| {
            letters.iter().position(|&it| it == element).unwrap_or(letters.len()) == kind as usize
        })
    }

    /// `array[index]` or `list[index]`, without listing the other slots. `None` if `leaf` is not what holds them.
    pub(super) fn slot(&mut self, container: Atom, index: Atom, leaf: Op) -> Option<Relation> {
        let (Atom::Object(id), Op::Read(location, state)) = (container, leaf) else { return None };
        let object = self.heap(self.state_of(container, state)).get(id)?;
        let slots = match (location, &object.contents) {
            (Location::Elements(kind), Contents::Array(slots)) if self.holds_kind(object, kind) => slots,
            (Location::Model(field), Contents::Collection(slots))
                if field == ModelField::items() && self.is_set(container) == Ok(false) =>
            {
                slots
            }
            _ => return None,
        };
        let value = index.integer().and_then(|index| slots.get(usize::try_from(index).ok()?));
        Some(value.map_or(Relation::empty(1), |&value| Relation::single(self.atom(value))))
    }

    fn is_set(&mut self, collection: Atom) -> Decided<bool> {
        self.is_instance(collection, Type::Ref(name!("java/util/Set")))
    }

    fn push_indexed(&mut self, values: &[Value], row: &mut Vec<Atom>) {
        for (index, &value) in (0..).zip(values) {
            row.extend([Atom::Integer(index), self.atom(value)]);
        }
    }

    fn model_row(
        &mut self,
        atom: Atom,
        object: &Object,
        field: ModelField,
        state: State,
        row: &mut Vec<Atom>,
    ) -> Decided<()> {
        match &object.contents {
            Contents::Collection(values) if field == ModelField::collection_size() => {
                row.push(Atom::Integer(values.len() as i64))
            }
            Contents::Collection(values) if field == ModelField::items() || field == ModelField::members() => {
                match (field == ModelField::members(), self.is_set(atom)?) {
                    (true, true) => row.extend(values.iter().map(|&value| self.atom(value))),
                    (false, false) => self.push_indexed(values, row),
                    _ => {}
                }
            }
            Contents::Map(entries) if field == ModelField::map_size() => row.push(Atom::Integer(entries.len() as i64)),
            Contents::Map(entries) if field == ModelField::mapping() => {
                row.extend(entries.iter().flat_map(|&(key, value)| [key, value]).map(|value| self.atom(value)));
            }
            _ if !self.is_instance(atom, Type::Ref(field.owner))? => {}
            _ => {
                let listed = self.listed_model(field, state).ok_or_else(|| {
                    Undecided(format!("the heap does not record `{}` of a {}", field.name, object.class.java_name()))
                })?;
                row.extend(listed.starting_with(&[atom]).flat_map(|tuple| &tuple[1..]));
            }
        }
        Ok(())
    }

    fn listed_model(&mut self, field: ModelField, state: State) -> Option<Relation> {
        if let Some(known) = self.models.get(&(field, state)) {
            return Some(known.clone());
        }
        let (_, tuples) = self.heap(state).models.iter().find(|(name, _)| *name == (field.owner, field.name))?;
        let arity = usize::from(field.arity);
        let values = tuples.iter().filter(|tuple| tuple.len() == arity).flatten();
        let relation = Relation::new(arity, values.map(|&value| self.atom(value)).collect());
        self.models.insert((field, state), relation.clone());
        Some(relation)
    }

    fn returned(&self) -> Option<Value> {
        if let Some(&Exit::Returned(value)) = self.execution.exit { value } else { None }
    }

    /// The objects of `univ`.
    fn universe(&mut self, state: State) -> Relation {
        if let Some(known) = &self.universes[state as usize] {
            return known.clone();
        }
        let (execution, heap) = (self.execution, self.heap(state));
        let mut pending: Vec<Value> = execution.receiver.iter().chain(execution.arguments).copied().collect();
        pending.extend(heap.statics.iter().map(|(_, value)| *value));
        if state == State::Post {
            pending.extend(self.returned());
            pending.extend(self.reached(State::Pre));
        }
        let objects = if self.is_whole { every_object(heap).collect() } else { reach(heap, pending) };
        let universe = Relation::set(objects.into_iter().map(|value| self.atom(value)));
        self.universes[state as usize] = Some(universe.clone());
        universe
    }

    fn reached(&mut self, state: State) -> Vec<Value> {
        let object = |atom: &Atom| if let Atom::Object(id) = *atom { Some(Value::Ref(id)) } else { None };
        self.universe(state).atoms().iter().filter_map(object).collect()
    }

    pub(super) fn leaf(&mut self, expr: &Expr) -> Decided<Relation> {
        let unbound = || Undecided(format!("`{expr}` has no value here"));
        let value = match expr.op() {
            Op::Const(constant) => return Ok(Relation::single(self.constant(constant))),
            Op::Empty(arity) => return Ok(Relation::empty(arity.into())),
            Op::This => self.execution.receiver.ok_or_else(unbound)?,
            Op::Param(position) => *self.execution.arguments.get(usize::from(position)).ok_or_else(unbound)?,
            Op::Result | Op::Thrown => match (expr.op(), self.execution.exit.ok_or_else(unbound)?) {
                (Op::Result, &Exit::Returned(Some(value))) => value,
                (Op::Thrown, &Exit::Threw { object: Some(id), .. }) => Value::Ref(id),
                (Op::Thrown, &Exit::Threw { class, .. }) => {
                    return Ok(Relation::single(Atom::Exception(Type::Ref(class))));
                }
                _ => return Ok(Relation::empty(1)),
            },
            Op::Read(Location::Static(field), state) => self
                .heap(state)
                .static_field(field)
                .ok_or_else(|| Undecided(format!("the heap does not record {field}")))?,
            Op::Read(_, state) => return self.whole(expr, state),
            Op::Length => return self.whole(expr, State::Post),
            Op::Extent(ty, state) => {
                let mut instances = Vec::new();
                for &atom in self.universe(state).atoms() {
                    instances.extend(self.is_instance(atom, ty)?.then_some(atom));
                }
                return Ok(Relation::set(instances));
            }
            Op::Iden(state) => {
                return Ok(Relation::new(2, self.universe(state).atoms().iter().flat_map(|&it| [it, it]).collect()));
            }
            _ => return Err(unbound()),
        };
        Ok(Relation::single(self.atom(value)))
    }

    /// A field of every object in the heap.
    fn whole(&mut self, leaf: &Expr, state: State) -> Decided<Relation> {
        let (mut atoms, mut row) = (Vec::new(), Vec::new());
        for owner in every_object(self.heap(state)).map(Atom::from) {
            row.clear();
            self.read_row(owner, leaf.op(), &mut row)?;
            self.spend(1 + row.len())?;
            atoms.extend(
                row.chunks(usize::from(leaf.arity()) - 1)
                    .flat_map(|rest| [owner].into_iter().chain(rest.iter().copied())),
            );
        }
        Ok(Relation::new(leaf.arity().into(), atoms))
    }
}

fn every_object(heap: &Heap) -> impl Iterator<Item = Value> {
    (0..heap.objects.len() as u32).map(|id| Value::Ref(ObjectId(id)))
}

/// The objects that the roots reach, through model fields too.
fn reach(heap: &Heap, mut pending: Vec<Value>) -> Vec<Value> {
    let mut held: Vec<Vec<Value>> = vec![Vec::new(); heap.objects.len()];
    for tuple in heap.models.iter().flat_map(|(_, tuples)| tuples) {
        if let [Value::Ref(owner), rest @ ..] = &tuple[..] {
            held.get_mut(owner.0 as usize).into_iter().for_each(|held| held.extend(rest));
        }
    }
    let (mut seen, mut reached) = (vec![false; heap.objects.len()], Vec::new());
    while let Some(value) = pending.pop() {
        let Some((at, object)) = value.object().and_then(|id| Some((id.0 as usize, heap.get(id)?))) else { continue };
        if !std::mem::replace(&mut seen[at], true) {
            reached.push(value);
            pending.extend(object.values());
            pending.append(&mut held[at]);
        }
    }
    reached
}
