//! What the class hierarchy says of the atoms.

use heapspec_circuit::Lit;
use heapspec_classes::{Name, Type};

use crate::atoms::{Atom, Symbol};
use crate::encoder::Encoder;

/// That `atom` is an instance of `class`, or with `exact`, of no subclass either.
#[derive(Clone, Copy)]
pub(crate) struct TypeTest {
    atom: Atom,
    class: Name,
    exact: bool,
    holds: Lit,
}

impl Encoder<'_> {
    pub fn is_instance(&mut self, atom: Atom, ty: Type) -> Lit {
        match ty {
            Type::Ref(class) => self.test_type(atom, class, false),
            _ => self.atoms.predicate(Symbol::Instance(ty), &[atom]),
        }
    }

    pub fn is_exactly(&mut self, atom: Atom, class: Name) -> Lit {
        self.test_type(atom, class, true)
    }

    /// States that where `present` holds, `atom` is what a variable of the type may hold.
    pub fn declare(&mut self, present: Lit, atom: Atom, ty: Type) {
        if ty.is_ref() {
            let (is_null, is_instance) = (self.atoms.same(atom, Atom::NULL), self.is_instance(atom, ty));
            let fits = self.atoms.circuit.or(is_null, is_instance);
            self.atoms.imply(present, fits);
        }
    }

    fn test_type(&mut self, atom: Atom, class: Name, exact: bool) -> Lit {
        let symbol = if exact { Symbol::Exactly(Type::Ref(class)) } else { Symbol::Instance(Type::Ref(class)) };
        let (holds, is_first) = self.atoms.introduce(symbol, &[atom]);
        if is_first {
            let is_null = self.atoms.same(atom, Atom::NULL);
            self.atoms.imply(is_null, !holds);
            let test = TypeTest { atom, class, exact, holds };
            for other in self.type_tests.clone() {
                self.relate(test, other);
                self.relate(other, test);
            }
            self.type_tests.push(test);
        }
        holds
    }

    /// States what passing `known` says of `asked`, if both are of one object.
    fn relate(&mut self, known: TypeTest, asked: TypeTest) {
        let is_class = |class: Name| self.program.try_class(class).is_some_and(|class| !class.access.is_interface());
        let are_disjoint = || {
            is_class(known.class)
                && is_class(asked.class)
                && self.program.is_subtype(asked.class, known.class) == Some(false)
        };
        let consequence = match self.program.is_subtype(known.class, asked.class) {
            Some(true) if !asked.exact => asked.holds,
            Some(false) if known.exact || are_disjoint() => !asked.holds,
            _ => return,
        };
        let same = self.atoms.same(known.atom, asked.atom);
        let condition = self.atoms.circuit.and(same, known.holds);
        self.atoms.imply(condition, consequence);
    }
}
