//! Relations, which may be infinite, asked one tuple or one row at a time.

use heapspec_circuit::{Bits, Lit};
use heapspec_classes::Type;
use heapspec_logic::{Const, Expr, Location, ModelField, Op, State, Var};
use heapspec_summary::contents::is_contents;

use crate::atoms::{Atom, Symbol};
use crate::encoder::{Encoder, Scope, Set};

/// Whether it is the items of some collections, whose indices are no boxes.
fn is_sequence(relation: &Expr) -> bool {
    let is_items = |field: &Expr| matches!(field.op(), Op::Read(own, _) if own == Location::Model(ModelField::items()));
    matches!((relation.op(), relation.args()), (Op::Join, [lists, field]) if lists.arity() == 1 && is_items(field))
}

impl Encoder<'_> {
    /// The atoms that complete `prefix` to a tuple of the relation; `None` if they cannot be listed.
    pub fn image(&mut self, relation: &Expr, prefix: &[Atom], scope: &Scope) -> Option<Set> {
        let question = scope.question(relation, prefix);
        if let Some(known) = self.images.get(&question) {
            return known.clone();
        }
        let listed = if self.atoms.is_exhausted() { None } else { self.list(relation, prefix, scope) };
        let image = listed.map(|set| self.merged(set));
        self.images.insert(question, image.clone());
        image
    }

    /// Lists each atom once.
    fn merged(&mut self, set: Set) -> Set {
        let mut merged = Set::new();
        for (guard, atom) in set.into_iter().filter(|(guard, _)| *guard != Lit::FALSE) {
            match merged.iter_mut().find(|(_, own)| *own == atom) {
                Some((own, _)) => *own = self.atoms.circuit.or(*own, guard),
                None => merged.push((guard, atom)),
            }
        }
        merged
    }

    fn list(&mut self, relation: &Expr, prefix: &[Atom], scope: &Scope) -> Option<Set> {
        let tuple = |atom: Atom| [prefix, &[atom]].concat();
        match (relation.op(), relation.args()) {
            (Op::Empty(_), _) => Some(Set::new()),
            (Op::Var(var), _) => Some(vec![(Lit::TRUE, scope.lookup(var)?)]),
            (Op::Const(constant), _) => Some(vec![(Lit::TRUE, self.constant(relation, constant))]),
            (Op::Read(location, State::Earliest), _) => {
                let [before, after] =
                    [State::Pre, State::Post].map(|state| self.image(&Expr::read(location, state), prefix, scope));
                let is_new = self.is_new(*prefix.first()?);
                Some(self.chosen(is_new, after?, before?))
            }
            (Op::Read(location @ Location::Model(field), state), _) if is_contents(location) => {
                self.read_contents(field, state, prefix, scope.in_spec)
            }
            (Op::Read(location, State::Pre), _) => self.read_before(location, prefix, scope.in_spec),
            (Op::Read(location, State::Post), _) => self.read_after(location, prefix),
            (Op::Length, _) => Some(vec![(self.is_array(prefix[0]), self.length(prefix[0]))]),
            (Op::Join, [left, right]) if right.arity() > 1 => {
                let (first, rest) = prefix.split_at(usize::from(left.arity()) - 1);
                let mut joined = Set::new();
                for (guard, middle) in self.image(left, first, scope)? {
                    let reached = self.image(right, &[&[middle], rest].concat(), scope)?;
                    joined.extend(self.guarded(reached, guard));
                }
                Some(joined)
            }
            (Op::Product, [left, right]) => {
                let (first, rest) = prefix.split_at(left.arity().into());
                let (values, starts) = (self.image(right, rest, scope)?, self.member(left, first, scope));
                Some(self.guarded(values, starts))
            }
            (Op::Union, [left, right]) => {
                Some([self.image(left, prefix, scope)?, self.image(right, prefix, scope)?].concat())
            }
            (Op::Intersection, [left, right]) => {
                let listed = self.image(left, prefix, scope).map(|listed| (listed, right));
                let (listed, other) = listed.or_else(|| Some((self.image(right, prefix, scope)?, left)))?;
                Some(self.filtered(listed, |encoder, atom| encoder.member(other, &tuple(atom), scope)))
            }
            (Op::Difference, [left, right]) => {
                let listed = self.image(left, prefix, scope)?;
                Some(self.filtered(listed, |encoder, atom| !encoder.member(right, &tuple(atom), scope)))
            }
            (Op::Override, [old, new]) if !prefix.is_empty() => {
                let (kept, added) = (self.image(old, prefix, scope)?, self.image(new, prefix, scope)?);
                let replaced = self.starts_with(new, prefix[0], scope);
                Some(self.chosen(replaced, added, kept))
            }
            (Op::DomainRestrict, [set, inner]) | (Op::RangeRestrict, [inner, set]) => {
                let column = if relation.op() == Op::DomainRestrict { 0 } else { prefix.len() };
                let listed = self.image(inner, prefix, scope)?;
                Some(self.filtered(listed, |encoder, atom| encoder.member(set, &[tuple(atom)[column]], scope)))
            }
            (Op::Ite, [condition, then, otherwise]) => {
                let (then, otherwise) = (self.image(then, prefix, scope)?, self.image(otherwise, prefix, scope)?);
                let condition = self.truth(condition, scope);
                Some(self.chosen(condition, then, otherwise))
            }
            (Op::Comprehension(var), [domain, body]) => match prefix.split_first() {
                Some((&first, rest)) => {
                    let (values, starts) =
                        (self.image(body, rest, &scope.with(var, first))?, self.member(domain, &[first], scope));
                    Some(self.guarded(values, starts))
                }
                None => {
                    let listed = self.image(domain, &[], scope)?;
                    Some(self.filtered(listed, |encoder, atom| encoder.truth(body, &scope.with(var, atom))))
                }
            },
            (Op::Let(var), [value, body]) => self.image(&body.substitute_var(var, value), prefix, scope),
            (Op::ByValue, [set]) if prefix.is_empty() || is_sequence(set) => Some(
                self.image(set, prefix, scope)?.into_iter().map(|(guard, atom)| (guard, self.by_value(atom))).collect(),
            ),
            (op, []) => self.leaf(op),
            _ => self.computed(relation, scope).map(|value| vec![value]),
        }
    }

    fn constant(&mut self, expr: &Expr, constant: Const) -> Atom {
        match constant {
            Const::Null => Atom::NULL,
            Const::Integer(value) => self.atoms.integer(&Bits::constant(value, 64)),
            _ => {
                let atom = self.atoms.function(Symbol::Meaning(expr.clone(), false), &[], Some(Type::object()));
                let is_null = self.atoms.same(atom, Atom::NULL);
                self.atoms.axioms.push(!is_null);
                atom
            }
        }
    }

    fn is_array(&mut self, atom: Atom) -> Lit {
        let kinds = heapspec_logic::ArrayKind::ALL.map(|kind| Type::Ref(kind.element().array_class()));
        let each = kinds.map(|kind| self.is_instance(atom, kind));
        self.atoms.circuit.any(each)
    }

    fn by_value(&mut self, atom: Atom) -> Atom {
        let classes = heapspec_jdk::Trait::ComparedByValue.classes();
        let each: Vec<_> = classes.into_iter().map(|class| self.is_instance(atom, Type::Ref(class))).collect();
        let is_boxed = self.atoms.circuit.any(each);
        let is_boxed = self.atoms.circuit.and(is_boxed, !self.atoms.is_integer(atom));
        let value = self.atoms.function(Symbol::ByValue, &[atom], None);
        let is_null = self.atoms.same(value, Atom::NULL);
        self.atoms.axioms.push(!is_null);
        self.atoms.select(is_boxed, value, atom)
    }

    fn filtered(&mut self, set: Set, mut keep: impl FnMut(&mut Self, Atom) -> Lit) -> Set {
        let narrow = |(guard, atom)| {
            let kept = keep(self, atom);
            (self.atoms.circuit.and(guard, kept), atom)
        };
        set.into_iter().map(narrow).collect()
    }

    fn guarded(&mut self, set: Set, condition: Lit) -> Set {
        self.filtered(set, |_, _| condition)
    }

    /// Two single values stay one, so that a chain of reads does not multiply.
    fn chosen(&mut self, condition: Lit, then: Set, otherwise: Set) -> Set {
        match (&then[..], &otherwise[..]) {
            (&[a], &[b]) => vec![(self.atoms.circuit.ite(condition, a.0, b.0), self.atoms.select(condition, a.1, b.1))],
            _ => [self.guarded(then, condition), self.guarded(otherwise, !condition)].concat(),
        }
    }

    /// Whether `test` holds of some member.
    pub fn some(&mut self, set: Set, test: impl FnMut(&mut Self, Atom) -> Lit) -> Lit {
        let passing = self.filtered(set, test);
        self.atoms.circuit.any(passing.into_iter().map(|(guard, _)| guard))
    }

    pub fn contains(&mut self, set: &Set, wanted: Atom) -> Lit {
        self.some(set.clone(), |encoder, atom| encoder.atoms.same(atom, wanted))
    }

    /// Whether some tuple of the relation has `first` in its first column.
    fn starts_with(&mut self, relation: &Expr, first: Atom, scope: &Scope) -> Lit {
        let var = Var::new("first column", relation.size());
        let row =
            if relation.arity() == 1 { Expr::var(var).intersection(relation) } else { Expr::var(var).join(relation) };
        match (relation.op(), relation.args()) {
            (Op::Product, [left, right]) => {
                let both = [self.starts_with(left, first, scope), self.truth(&right.some(), scope)];
                self.atoms.circuit.all(both)
            }
            _ => self.truth(&row.some(), &scope.with(var, first)),
        }
    }

    pub fn member(&mut self, relation: &Expr, tuple: &[Atom], scope: &Scope) -> Lit {
        let (prefix, last) = (&tuple[..tuple.len() - 1], tuple[tuple.len() - 1]);
        if let Some(image) = self.image(relation, prefix, scope) {
            return self.contains(&image, last);
        }
        self.remembered(scope.question(relation, tuple), |encoder| encoder.test_member(relation, tuple, scope))
    }

    /// For the relations that cannot be listed; `None` where nothing is known.
    fn test_member(&mut self, relation: &Expr, tuple: &[Atom], scope: &Scope) -> Option<Lit> {
        let all = match (relation.op(), relation.args()) {
            (Op::Union, [left, right]) => {
                let either = [self.member(left, tuple, scope), self.member(right, tuple, scope)];
                [self.atoms.circuit.any(either), Lit::TRUE]
            }
            (Op::Intersection, [left, right]) => [self.member(left, tuple, scope), self.member(right, tuple, scope)],
            (Op::Difference, [left, right]) => [self.member(left, tuple, scope), !self.member(right, tuple, scope)],
            (Op::Product, [left, right]) => {
                let (first, rest) = tuple.split_at(left.arity().into());
                [self.member(left, first, scope), self.member(right, rest, scope)]
            }
            (Op::Join, [left, right]) => {
                let (first, rest) = tuple.split_at(usize::from(left.arity()) - 1);
                let middles = self.image(left, first, scope)?;
                return Some(
                    self.some(middles, |encoder, middle| encoder.member(right, &[&[middle], rest].concat(), scope)),
                );
            }
            (Op::Ite, [condition, then, otherwise]) => {
                let (then, otherwise) = (self.member(then, tuple, scope), self.member(otherwise, tuple, scope));
                let condition = self.truth(condition, scope);
                return Some(self.atoms.circuit.ite(condition, then, otherwise));
            }
            (Op::Comprehension(var), [domain, body]) if body.is_formula() => {
                [self.member(domain, tuple, scope), self.truth(body, &scope.with(var, tuple[0]))]
            }
            (Op::DomainRestrict, [set, inner]) => {
                [self.member(set, &tuple[..1], scope), self.member(inner, tuple, scope)]
            }
            (Op::Read(location, State::Earliest), _) => {
                let [before, after] =
                    [State::Pre, State::Post].map(|state| self.member(&Expr::read(location, state), tuple, scope));
                let is_new = self.is_new(tuple[0]);
                return Some(self.atoms.circuit.ite(is_new, after, before));
            }
            (Op::Read(Location::Model(field), state), _) if field == ModelField::members() => {
                return Some(self.has_member(state, tuple, scope.in_spec));
            }
            (Op::Domain, [inner]) => return Some(self.starts_with(inner, tuple[0], scope)),
            (Op::Transpose, [inner]) => return Some(self.member(inner, &[tuple[1], tuple[0]], scope)),
            (Op::ReflexiveClosure, [step]) => {
                let either = [self.atoms.same(tuple[0], tuple[1]), self.member(&step.closure(), tuple, scope)];
                return Some(self.atoms.circuit.any(either));
            }
            (Op::Range, [from, to]) => return self.in_range(tuple[0], from, to, scope),
            (Op::Extent(ty @ Type::Ref(_), State::Pre), _) if !self.contract.is_constructor => {
                [self.is_instance(tuple[0], ty), self.is_old(tuple[0])]
            }
            (Op::FreshSet(site), _) => [self.is_instance(tuple[0], site.ty), self.is_new(tuple[0])],
            _ => return None,
        };
        Some(self.atoms.circuit.all(all))
    }
}
