//! What collections hold, before and after the call. A spec describes that only of its containers: any other
//! collection may be a view, and hold anything afterwards.

use heapspec_circuit::{Bits, Lit};
use heapspec_classes::{Type, name};
use heapspec_logic::{Expr, Location, ModelField, State, Var};
use heapspec_summary::{Assumption, Bounds, Reach, contents};

use crate::atoms::{Atom, Symbol};
use crate::encoder::{Encoder, Scope, Set};

impl Encoder<'_> {
    fn is_container(&mut self, object: Atom) -> Lit {
        self.atoms.predicate(Symbol::Container, &[object])
    }

    /// States that the value is a container, if the spec assumes that the location holds one.
    pub fn declare_held(&mut self, location: Location, present: Lit, value: Atom) {
        let (Location::Field(field) | Location::Static(field)) = location else { return };
        for &assumption in self.assumptions {
            if let Assumption::Holds(own, class) = assumption
                && own == field
            {
                // Not its exact class, which would tell apart two lists that the bounded checker lets be one.
                let set = name!("java/util/Set");
                let is_set = self.is_instance(value, Type::Ref(set));
                let is_of_kind = is_set.negated_if(self.program.is_subtype(class, set) != Some(true));
                let (is_null, is_container) = (self.atoms.same(value, Atom::NULL), self.is_container(value));
                let (is_held, fits) =
                    (self.atoms.circuit.and(present, !is_null), self.atoms.circuit.and(is_container, is_of_kind));
                self.atoms.imply(is_held, fits);
            }
        }
    }

    /// Likewise of an object that the call allocates.
    pub fn declare_made(&mut self, object: Atom, ty: Type) {
        if ty.class().is_some_and(|class| self.assumptions.contains(&Assumption::Model(class))) {
            let is_container = self.is_container(object);
            self.atoms.axioms.push(is_container);
        }
    }

    fn is_blank(&mut self, object: Atom) -> Lit {
        let blank = self.blank.iter().map(|&blank| (Lit::TRUE, blank)).collect();
        self.contains(&blank, object)
    }

    /// Some size, item or mapped value at `place`.
    fn slot(&mut self, field: ModelField, state: State, place: &[Atom]) -> (Lit, Atom) {
        let symbol = Symbol::Read(Location::Model(field), state);
        if contents::is_size(Location::Model(field)) {
            let size = self.atoms.function(symbol, place, Some(Type::Int));
            self.atoms.axioms.push(!self.atoms.bits(size).sign());
            return (self.is_instance(place[0], Type::Ref(field.owner)), size);
        }
        let present = self.atoms.predicate(symbol.clone(), place);
        if field == ModelField::items() {
            let (_, size) = self.slot(ModelField::collection_size(), state, &place[..1]);
            let is_below = self.atoms.circuit.less_unsigned(&self.atoms.bits(place[1]), &self.atoms.bits(size));
            let in_range = self.atoms.circuit.and(self.atoms.is_integer(place[1]), is_below);
            self.atoms.imply(present, in_range);
            let is_list = self.is_instance(place[0], Type::Ref(name!("java/util/List")));
            let is_filled = self.atoms.circuit.and(is_list, in_range);
            self.atoms.imply(is_filled, present);
        }
        (present, self.atoms.function(symbol, place, Some(Type::object())))
    }

    /// `None` for a set's members, which cannot be listed.
    pub fn read_contents(&mut self, field: ModelField, state: State, place: &[Atom], in_spec: bool) -> Option<Set> {
        if field == ModelField::members() {
            return None;
        }
        let (location, (present, value)) = (Location::Model(field), self.slot(field, state, place));
        if state == State::Post {
            self.bound_slot(location, place, (present, value));
            if field == ModelField::items() {
                self.read_contents(ModelField::collection_size(), state, &place[..1], in_spec);
            }
            return Some(vec![(present, value)]);
        }
        let (is_old, is_blank) = (self.is_old(place[0]), self.is_blank(place[0]));
        if contents::is_size(location) {
            let zero = self.atoms.integer(&Bits::constant(0, 64));
            let is_empty = self.atoms.same(value, zero);
            self.atoms.imply(is_blank, is_empty);
        } else {
            self.atoms.imply(is_blank, !present);
            let held_before = self.atoms.circuit.and(present, is_old);
            self.declare_old(held_before, value);
        }
        if in_spec {
            return Some(vec![(present, value)]);
        }
        let absent = Symbol::Absent(location);
        let (seen, other) = (self.atoms.predicate(absent.clone(), place), self.atoms.function(absent, place, None));
        Some(vec![(self.atoms.circuit.ite(is_old, present, seen), self.atoms.select(is_old, value, other))])
    }

    /// Whether `tuple` is a set and one of its members.
    pub fn has_member(&mut self, state: State, tuple: &[Atom], in_spec: bool) -> Lit {
        let location = Location::Model(ModelField::members());
        let holds = self.atoms.predicate(Symbol::Read(location, state), tuple);
        if state == State::Post {
            let (is_described, (lower, upper)) = (self.is_described(tuple[0]), self.bounds_after(location));
            for (bound, is_lower) in lower.map(|it| (it, true)).into_iter().chain(upper.map(|it| (it, false))) {
                let within = self.member(&bound, tuple, &Scope::of_spec());
                let (premise, consequence) = if is_lower { (within, holds) } else { (holds, within) };
                let premise = self.atoms.circuit.and(is_described, premise);
                self.atoms.imply(premise, consequence);
            }
            return holds;
        }
        let (is_old, is_blank) = (self.is_old(tuple[0]), self.is_blank(tuple[0]));
        self.atoms.imply(is_blank, !holds);
        if in_spec {
            return holds;
        }
        let seen = self.atoms.predicate(Symbol::Absent(location), tuple);
        self.atoms.circuit.ite(is_old, holds, seen)
    }

    fn is_described(&mut self, object: Atom) -> Lit {
        let (is_new, is_named) = (self.is_new(object), self.is_blank(object));
        let (is_known, is_container) = (self.atoms.circuit.or(!is_new, is_named), self.is_container(object));
        self.atoms.circuit.and(is_known, is_container)
    }

    /// The lower and the upper bound.
    fn bounds_after(&self, location: Location) -> (Option<Expr>, Option<Expr>) {
        let exact = match self.exit.change(location) {
            None if self.exit.others == Reach::Nothing => Expr::read(location, State::Pre),
            Some(Bounds::Exact(relation)) => relation.clone(),
            Some(Bounds::Between { lower, upper }) => return (Some(lower.clone()), upper.clone()),
            Some(Bounds::Any) | None => return (None, None),
        };
        (Some(exact.clone()), Some(exact))
    }

    fn bound_slot(&mut self, location: Location, place: &[Atom], (present, value): (Lit, Atom)) {
        let (is_described, (lower, upper)) = (self.is_described(place[0]), self.bounds_after(location));
        if let Some(upper) = upper {
            let within = self.member(&upper, &[place, &[value]].concat(), &Scope::of_spec());
            let applies = self.atoms.circuit.and(is_described, present);
            self.atoms.imply(applies, within);
        }
        for (guard, required) in lower.and_then(|it| self.image(&it, place, &Scope::of_spec())).unwrap_or_default() {
            let (applies, same) = (self.atoms.circuit.and(is_described, guard), self.atoms.same(value, required));
            let is_there = self.atoms.circuit.and(present, same);
            self.atoms.imply(applies, is_there);
        }
    }

    /// That the containers that existed before keep what they have there. Their views then do too.
    pub fn keeps_contents(&mut self, location: Location) -> Lit {
        let (var, object) = (Var::new("container", 0), self.atoms.any(Some(Type::object())));
        let [before, after] = [State::Pre, State::Post].map(|state| Expr::var(var).join(&Expr::read(location, state)));
        let kept = self.truth(&after.equals(&before), &Scope::of_spec().with(var, object));
        let (is_new, is_container) = (self.is_new(object), self.is_container(object));
        self.atoms.circuit.any([is_new, !is_container, kept])
    }
}
