//! Fields, static fields and arrays, before and after the call.

use heapspec_circuit::{Bits, Lit};
use heapspec_classes::Type;
use heapspec_logic::{Expr, Location, Op, State};
use heapspec_summary::contents::is_contents;
use heapspec_summary::{Bounds, Reach};

use crate::atoms::{Atom, Symbol};
use crate::encoder::{Encoder, Scope, Set};

/// The class whose instances have the location, if it is no static field, and the type of its values.
fn shape(location: Location) -> Option<(Option<Type>, Type)> {
    match location {
        Location::Field(field) => Some((Some(Type::Ref(field.owner)), field.ty)),
        Location::Static(field) => Some((None, field.ty)),
        Location::Elements(kind) => Some((Some(Type::Ref(kind.element().array_class())), kind.element())),
        Location::Model(_) => None,
    }
}

impl Encoder<'_> {
    pub fn is_old(&mut self, atom: Atom) -> Lit {
        self.atoms.predicate(Symbol::Old, &[atom])
    }

    pub fn is_new(&mut self, atom: Atom) -> Lit {
        let (is_new, is_old) = (self.atoms.predicate(Symbol::New, &[atom]), self.is_old(atom));
        self.atoms.imply(is_new, !is_old);
        is_new
    }

    /// States that where `condition` holds, `atom` is null or an old object.
    pub fn declare_old(&mut self, condition: Lit, atom: Atom) {
        let (is_null, is_old) = (self.atoms.same(atom, Atom::NULL), self.is_old(atom));
        let either = self.atoms.circuit.or(is_null, is_old);
        self.atoms.imply(condition, either);
    }

    pub fn length(&mut self, array: Atom) -> Atom {
        let length = self.atoms.function(Symbol::Length, &[array], Some(Type::Int));
        self.atoms.axioms.push(!self.atoms.bits(length).sign());
        length
    }

    /// Whether `place`, which is an object, an array and an index, or nothing, has the location.
    fn has_place(&mut self, holder: Option<Type>, place: &[Atom]) -> Lit {
        let Some((holder, &object)) = holder.zip(place.first()) else { return Lit::TRUE };
        let mut conditions = vec![self.is_instance(object, holder)];
        if let [_, index] = *place {
            let length = self.length(object);
            let in_range = self.atoms.circuit.less_unsigned(&self.atoms.bits(index), &self.atoms.bits(length));
            conditions.extend([self.atoms.is_integer(index), in_range]);
        }
        self.atoms.circuit.all(conditions)
    }

    /// Some value of the location's type at `place`.
    fn cell(&mut self, location: Location, state: State, place: &[Atom]) -> Option<(Lit, Atom)> {
        let (holder, ty) = shape(location)?;
        let present = self.has_place(holder, place);
        let value = self.atoms.function(Symbol::Read(location, state), place, Some(ty));
        self.declare(present, value, ty);
        self.declare_held(location, present, value);
        if ty.is_ref() && !self.candidates.contains(&value) {
            self.candidates.push(value);
        }
        Some((present, value))
    }

    pub fn read_before(&mut self, location: Location, place: &[Atom], in_spec: bool) -> Option<Set> {
        let ((present, value), (_, ty)) = (self.cell(location, State::Pre, place)?, shape(location)?);
        let is_old = place.first().map_or(Lit::TRUE, |&object| self.is_old(object));
        if ty.is_ref() {
            let held_before = self.atoms.circuit.and(present, is_old);
            self.declare_old(held_before, value);
        }
        let default = match ty {
            Type::Ref(_) => Some(Atom::NULL),
            Type::Float | Type::Double => None,
            _ => Some(self.atoms.integer(&Bits::constant(0, 64))),
        };
        if let Some((&object, default)) = place.first().zip(default) {
            let method = self.contract.method;
            let is_early =
                |field| method.is_constructor() && heapspec_ir::may_be_set_before(self.program, method, field);
            // The object under construction is the first.
            let preset = usize::from(matches!(location, Location::Field(field) if is_early(field)));
            for blank in self.blank.clone().into_iter().skip(preset) {
                let (is_blank, is_default) = (self.atoms.same(object, blank), self.atoms.same(value, default));
                self.atoms.imply(is_blank, is_default);
            }
        }
        if in_spec {
            return Some(vec![(present, value)]);
        }
        let absent = Symbol::Absent(location);
        let (seen, other) = (self.atoms.predicate(absent.clone(), place), self.atoms.function(absent, place, Some(ty)));
        let seen = self.atoms.circuit.or(is_old, seen);
        Some(vec![(self.atoms.circuit.and(present, seen), self.atoms.select(is_old, value, other))])
    }

    pub fn read_after(&mut self, location: Location, place: &[Atom]) -> Option<Set> {
        let bounds = self.exit.change(location);
        match bounds {
            None if self.exit.others == Reach::Nothing => return self.read_before(location, place, true),
            Some(Bounds::Exact(relation)) if let Some(values) = self.image(relation, place, &Scope::of_spec()) => {
                return Some(values);
            }
            _ => {}
        }
        let (present, value) = self.cell(location, State::Post, place)?;
        let (lower, upper) = match bounds {
            Some(Bounds::Exact(relation)) => (None, Some(relation)),
            Some(Bounds::Between { lower, upper }) => (Some(lower), upper.as_ref()),
            Some(Bounds::Any) | None => (None, None),
        };
        // A spec says nothing of the fields of a new object that it does not name.
        let described = place.first().map_or(Lit::TRUE, |&object| !self.is_new(object));
        let described = self.atoms.circuit.and(described, present);
        if let Some(upper) = upper {
            let within = self.member(upper, &[place, &[value]].concat(), &Scope::of_spec());
            self.atoms.imply(described, within);
        }
        for (guard, required) in lower.and_then(|lower| self.image(lower, place, &Scope::of_spec())).unwrap_or_default()
        {
            let (applies, same) = (self.atoms.circuit.and(described, guard), self.atoms.same(value, required));
            self.atoms.imply(applies, same);
        }
        Some(vec![(present, value)])
    }

    /// Whether the location is the same relation afterwards: nothing writes it, and no object that has it is new.
    pub fn is_untouched(&self, location: Location) -> bool {
        let Some((holder, _)) = shape(location) else { return false };
        let exit = self.exit;
        let names_all_new = |bounds: &Bounds| match bounds {
            Bounds::Exact(most) | Bounds::Between { upper: Some(most), .. } => {
                !most.any(|part| matches!(part.op(), Op::Apply(_) | Op::FreshSet(_)))
            }
            _ => false,
        };
        let returns_object = self.contract.method.signature().result.is_some_and(|ty| ty.is_ref());
        let links = exit.changes.iter().filter(|(changed, _)| shape(*changed).is_none_or(|(_, ty)| ty.is_ref()));
        let mut references = exit.result.iter().filter(|_| returns_object).chain(links.map(|(_, bounds)| bounds));
        let has_it = |ty: Type| {
            holder
                .and_then(Type::class)
                .zip(ty.class())
                .is_some_and(|(holder, class)| self.program.is_subtype(class, holder) != Some(false))
        };
        exit.others == Reach::Nothing
            && exit.change(location).is_none()
            && !self.contract.is_constructor
            && references.all(names_all_new)
            && !exit.allocations.iter().any(|allocation| has_it(allocation.site.ty))
    }

    /// That each location keeps its values in the objects that existed before.
    pub fn unchanged(&mut self, locations: impl Iterator<Item = Location>) -> Lit {
        let each: Vec<Lit> = locations.map(|location| self.keeps(location).unwrap_or(Lit::FALSE)).collect();
        self.atoms.circuit.all(each)
    }

    fn keeps(&mut self, location: Location) -> Option<Lit> {
        if is_contents(location) {
            return Some(self.keeps_contents(location));
        }
        let columns = [Type::object(), Type::Int].into_iter().take(usize::from(location.arity()) - 1);
        let place: Vec<Atom> = columns.map(|ty| self.atoms.any(Some(ty))).collect();
        self.candidates.splice(..0, place.iter().copied());
        let is_new = place.first().map_or(Lit::FALSE, |&object| self.is_new(object));
        let (present, before) = self.cell(location, State::Pre, &place)?;
        let after = self.image(&Expr::read(location, State::Post), &place, &Scope::default())?;
        let kept = self.contains(&after, before);
        Some(self.atoms.circuit.any([is_new, !present, kept]))
    }
}
