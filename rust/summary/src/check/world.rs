//! The value of a spec's formulas on a recorded heap, of which parts may be missing.

use std::collections::BTreeSet;
use std::rc::Rc;

use heapspec_classes::{Name, Program, Type};
use heapspec_logic::{Const, ElementKind, Expr, Location, Op, Site, Var};
use heapspec_verdict::{Contents, Heap, ObjectId, Value};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// A range with more members than this is not listed.
const MAX_RANGE: i64 = 1 << 16;

/// Strings, boxes and classes go by their values, since a recording need not keep their identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    Null,
    Integer(i64),
    Float(u32),
    Double(u64),
    Text(Name),
    Class(Type),
    Boxed(Name, Value),
    Object(ObjectId),
    /// An allocation that is not in the recording.
    Ghost(Site),
    /// What the recording left out.
    Unseen,
}

pub(super) type Tuple = SmallVec<[Atom; 3]>;
pub(super) type Relation = Rc<BTreeSet<Tuple>>;

impl From<Const> for Atom {
    fn from(constant: Const) -> Self {
        match constant {
            Const::Null => Self::Null,
            Const::Integer(value) => Self::Integer(value),
            Const::Float(bits) => Self::Float(bits),
            Const::Double(bits) => Self::Double(bits),
            Const::String(text) => Self::Text(text),
            Const::Class(ty) => Self::Class(ty),
        }
    }
}

impl Atom {
    pub fn of(heap: &Heap, value: Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Boolean(value) => Self::Integer(value.into()),
            Value::Int(value) => Self::Integer(value.into()),
            Value::Long(value) => Self::Integer(value),
            Value::Float(bits) => Const::float(f32::from_bits(bits)).into(),
            Value::Double(bits) => Const::double(f64::from_bits(bits)).into(),
            Value::Ref(id) => match heap.get(id).map(|object| (object.class, &object.contents)) {
                None => Self::Unseen,
                Some((_, Contents::String(text))) => Self::Text(Name::new(text)),
                Some((class, Contents::Boxed(value))) => Self::Boxed(class, *value),
                Some((_, Contents::Class(class))) => Self::Class(Type::Ref(*class)),
                Some(_) => Self::Object(id),
            },
        }
    }

    fn number(self) -> Option<Const> {
        match self {
            Self::Integer(value) => Some(Const::Integer(value)),
            Self::Float(bits) => Some(Const::Float(bits)),
            Self::Double(bits) => Some(Const::Double(bits)),
            _ => None,
        }
    }
}

pub(super) fn set(atoms: impl IntoIterator<Item = Atom>) -> Relation {
    Rc::new(atoms.into_iter().map(|atom| smallvec![atom]).collect())
}

pub(super) fn rows(relation: &BTreeSet<Tuple>, key: Atom) -> impl Iterator<Item = &Tuple> {
    relation.range(Tuple::from_slice(&[key])..).take_while(move |tuple| tuple[0] == key)
}

pub(super) fn element_kind(class: Name) -> Option<ElementKind> {
    Some(match Type::Ref(class).element()? {
        Type::Boolean => ElementKind::Boolean,
        Type::Byte => ElementKind::Byte,
        Type::Char => ElementKind::Char,
        Type::Short => ElementKind::Short,
        Type::Int => ElementKind::Int,
        Type::Long => ElementKind::Long,
        Type::Float => ElementKind::Float,
        Type::Double => ElementKind::Double,
        Type::Ref(_) => ElementKind::Reference,
    })
}

/// The location in a recording. A field that an object should have and does not list is `Unseen`.
pub(super) fn recorded(program: &Program, heap: &Heap, location: Location) -> Option<BTreeSet<Tuple>> {
    let objects = (0..).map(|id| Atom::Object(ObjectId(id))).zip(&heap.objects);
    let mut tuples = BTreeSet::new();
    match location {
        Location::Model(_) => return None,
        Location::Static(field) => _ = tuples.insert(smallvec![Atom::of(heap, heap.static_field(field)?)]),
        Location::Field(field) => {
            for (key, object) in objects {
                match object.fields.iter().find(|(own, _)| *own == field) {
                    Some(&(_, value)) => _ = tuples.insert(smallvec![key, Atom::of(heap, value)]),
                    None if program.try_class(object.class).is_some()
                        && program.is_subtype(object.class, field.owner) == Some(false) => {}
                    None => _ = tuples.insert(smallvec![key, Atom::Unseen]),
                }
            }
        }
        Location::Elements(kind) => {
            for (key, object) in objects.filter(|(_, object)| element_kind(object.class) == Some(kind)) {
                let Contents::Array(elements) = &object.contents else { return None };
                tuples.extend(
                    (0..)
                        .zip(elements)
                        .map(|(index, &value)| smallvec![key, Atom::Integer(index), Atom::of(heap, value)]),
                );
            }
        }
    }
    Some(tuples)
}

/// The state before a call, with one choice of the objects that its allocations stand for.
pub(super) struct World<'a> {
    pub program: &'a Program,
    pub before: &'a Heap,
    pub after: &'a Heap,

    pub this: Option<Atom>,
    pub params: Vec<Atom>,
    /// With the length of each array.
    pub allocations: Vec<(Site, Atom, Option<i64>)>,
    pub variables: Vec<(Var, Atom)>,
    pub done: FxHashMap<Expr, Option<Relation>>,
}

impl World<'_> {
    fn class_of(&self, atom: Atom) -> Option<Name> {
        match atom {
            Atom::Text(_) => Some(Name::string()),
            Atom::Class(_) => Type::class_object().class(),
            Atom::Boxed(class, _) => Some(class),
            Atom::Ghost(site) => site.ty.class(),
            Atom::Object(id) => self.after.get(id).map(|object| object.class),
            _ => None,
        }
    }

    pub fn is_instance(&self, atom: Atom, class: Name) -> Option<bool> {
        let own = self
            .class_of(atom)
            .filter(|&own| own.is_array() || self.program.try_class(own).is_some_and(|class| class.is_concrete()));
        if atom == Atom::Null { Some(false) } else { self.program.is_subtype(own?, class) }
    }

    /// `None` if it is not known; `Some(None)` if it has no value.
    pub fn single(&mut self, expr: &Expr) -> Option<Option<Atom>> {
        Some(self.relation(expr)?.first().map(|tuple| tuple[0])).filter(|atom| *atom != Some(Atom::Unseen))
    }

    fn numeric(&mut self, args: &[Expr], apply: impl FnOnce(&[Const]) -> Option<Const>) -> Option<Relation> {
        let operands: Vec<Option<Atom>> = args.iter().map(|arg| self.single(arg)).collect::<Option<_>>()?;
        let numbers: Option<Vec<Const>> = operands.into_iter().map(|atom| atom?.number()).collect();
        Some(set(numbers.and_then(|numbers| apply(&numbers)).map(Atom::from)))
    }

    /// `None` if it is not known.
    pub fn holds(&mut self, formula: &Expr) -> Option<bool> {
        match (formula.op(), formula.args()) {
            (Op::True | Op::False, _) => Some(formula.is_true()),
            (Op::Not, [inner]) => self.holds(inner).map(|holds| !holds),
            (op @ (Op::And | Op::Or), parts) => {
                let (decisive, mut all_known) = (op == Op::Or, true);
                for part in parts {
                    match self.holds(part) {
                        Some(value) if value == decisive => return Some(decisive),
                        value => all_known &= value.is_some(),
                    }
                }
                all_known.then_some(!decisive)
            }
            (Op::Ite, [condition, a, b]) => {
                if self.holds(condition)? {
                    self.holds(a)
                } else {
                    self.holds(b)
                }
            }
            (Op::Eq, [a, b]) => match (self.single(a)?, self.single(b)?) {
                (Some(a @ (Atom::Text(_) | Atom::Boxed(..))), Some(b)) if a == b => None,
                (a, b) => Some(a == b),
            },
            (Op::In, [value, within]) => {
                let (value, within) = (self.relation(value)?, self.relation(within)?);
                [&value, &within]
                    .iter()
                    .all(|side| rows(side, Atom::Unseen).next().is_none())
                    .then(|| value.is_subset(&within))
            }
            (Op::Compare(comparison), [a, b]) => {
                let (a, b) = (self.single(a)?.and_then(Atom::number), self.single(b)?.and_then(Atom::number));
                Some(a.zip(b).is_some_and(|(a, b)| comparison.apply(a, b)))
            }
            (Op::InstanceOf(Type::Ref(class)), [value]) => {
                self.single(value)?.map_or(Some(false), |atom| self.is_instance(atom, class))
            }
            _ => None,
        }
    }

    /// `None` if it is not known.
    pub fn relation(&mut self, expr: &Expr) -> Option<Relation> {
        if !expr.free_vars().is_empty() {
            return self.compute(expr);
        }
        self.done.get(expr).cloned().unwrap_or_else(|| {
            let relation = self.compute(expr);
            self.done.insert(expr.clone(), relation.clone());
            relation
        })
    }

    fn initial(&self, location: Location) -> Option<Relation> {
        let mut tuples = recorded(self.program, self.before, location)?;
        for &(site, atom, length) in &self.allocations {
            let (class, default) = (site.ty.class()?, |ty| Atom::of(self.before, Value::default_of(ty)));
            match location {
                Location::Field(field) if self.program.is_subtype(class, field.owner)? => {
                    _ = tuples.insert(smallvec![atom, default(field.ty)])
                }
                Location::Elements(kind) if element_kind(class) == Some(kind) => {
                    let (length, default) = (length.filter(|&length| length < MAX_RANGE)?, default(site.ty.element()?));
                    tuples.extend((0..length).map(|index| smallvec![atom, Atom::Integer(index), default]));
                }
                _ => {}
            }
        }
        Some(Rc::new(tuples))
    }

    fn lengths(&self) -> Relation {
        let old = (0..).zip(&self.before.objects).filter(|(_, object)| object.class.is_array()).map(|(id, object)| {
            match &object.contents {
                Contents::Array(elements) => {
                    smallvec![Atom::Object(ObjectId(id)), Atom::Integer(elements.len() as i64)]
                }
                _ => smallvec![Atom::Object(ObjectId(id)), Atom::Unseen],
            }
        });
        Rc::new(
            old.chain(
                self.allocations
                    .iter()
                    .map(|&(_, atom, length)| smallvec![atom, length.map_or(Atom::Unseen, Atom::Integer)]),
            )
            .collect(),
        )
    }

    fn compute(&mut self, expr: &Expr) -> Option<Relation> {
        match (expr.op(), expr.args()) {
            (Op::Const(constant), _) => Some(set([constant.into()])),
            (Op::This, _) => Some(set([self.this?])),
            (Op::Param(position), _) => Some(set([*self.params.get(usize::from(position))?])),
            (Op::Var(var), _) => self.variables.iter().rfind(|(own, _)| *own == var).map(|&(_, atom)| set([atom])),
            (Op::Empty(_), _) => Some(set([])),
            (Op::Read(location, _), _) => self.initial(location),
            (Op::Length, _) => Some(self.lengths()),
            (Op::Fresh(site), _) => {
                self.allocations.iter().find(|(own, ..)| *own == site).map(|&(_, atom, _)| set([atom]))
            }
            (Op::FreshSet(site), _) => {
                let class = site.ty.class().filter(|&class| super::is_recorded_by_identity(self.program, class))?;
                let new = (0..).zip(&self.after.objects).skip(self.before.objects.len());
                Some(set(new.filter(|(_, object)| object.class == class).map(|(id, _)| Atom::Object(ObjectId(id)))))
            }
            (Op::Ite, [condition, a, b]) => {
                if self.holds(condition)? {
                    self.relation(a)
                } else {
                    self.relation(b)
                }
            }
            (Op::Join, [start, closure]) if closure.op() == Op::ReflexiveClosure => {
                let (start, step) = (self.relation(start)?, self.relation(&closure.args()[0])?);
                let (mut reached, mut pending) =
                    (BTreeSet::new(), start.iter().map(|tuple| tuple[0]).collect::<Vec<_>>());
                while let Some(atom) = pending.pop() {
                    if reached.insert(atom) {
                        pending.extend(rows(&step, atom).map(|tuple| tuple[1]));
                    }
                }
                (!reached.contains(&Atom::Unseen)).then(|| set(reached))
            }
            (Op::Comprehension(var), [domain, body]) => self.comprehension(var, domain, body),
            (Op::ClassOf, [object]) => match self.single(object)? {
                None | Some(Atom::Null) => Some(set([])),
                Some(atom) => self.class_of(atom).map(|class| set([Atom::Class(Type::Ref(class))])),
            },
            (Op::Range, [from, to]) => match (self.single(from)?, self.single(to)?) {
                (Some(Atom::Integer(from)), Some(Atom::Integer(to))) => {
                    (to - from < MAX_RANGE).then(|| set((from..to).map(Atom::Integer)))
                }
                _ => Some(set([])),
            },
            (Op::Arith(op, num), args) => self.numeric(args, |values| op.apply(num, values[0], values[1])),
            (Op::Neg(num), args) => self.numeric(args, |values| values[0].negated(num)),
            (Op::Convert(_, to), args) => self.numeric(args, |values| values[0].converted(to)),
            (Op::Narrow(to), args) => self.numeric(args, |values| {
                if let Const::Integer(value) = values[0] { Some(Const::Integer(to.apply(value))) } else { None }
            }),
            (Op::Apply(function), args) => self.stand_in(function, args),
            (op, [a, b]) => combine(op, &*self.relation(a)?, &*self.relation(b)?).map(Rc::new),
            _ => None,
        }
    }

    /// Of the named calls, only the JVM's test of a store into an array can be worked out.
    fn stand_in(&mut self, function: heapspec_logic::Function, args: &[Expr]) -> Option<Relation> {
        let [array, value] = args else { return None };
        (function == heapspec_logic::Function::Method(crate::contracts::array_accepts(), 0)).then_some(())?;
        let (array, value) = (self.single(array)??, self.single(value)??);
        let element = Type::Ref(self.class_of(array)?).element()?.class()?;
        Some(set([Atom::Integer((value == Atom::Null || self.is_instance(value, element)?).into())]))
    }

    fn comprehension(&mut self, var: Var, domain: &Expr, body: &Expr) -> Option<Relation> {
        let mut tuples = BTreeSet::new();
        for member in self.relation(domain)?.iter() {
            self.variables.push((var, member[0]));
            let rest = if body.is_formula() {
                self.holds(body).map(|holds| Rc::new(holds.then(Tuple::new).into_iter().collect()))
            } else {
                self.relation(body)
            };
            self.variables.pop();
            tuples.extend(rest?.iter().map(|rest| member.iter().chain(rest).copied().collect::<Tuple>()));
        }
        Some(Rc::new(tuples))
    }
}

fn combine(op: Op, a: &BTreeSet<Tuple>, b: &BTreeSet<Tuple>) -> Option<BTreeSet<Tuple>> {
    let has_key = |relation, tuple: &Tuple| rows(relation, tuple[0]).next().is_some();
    let is_opaque = |tuple: &Tuple| matches!(tuple[0], Atom::Unseen | Atom::Text(_) | Atom::Boxed(..) | Atom::Class(_));
    let glued = |left: &[Atom], right: &[Atom]| left.iter().chain(right).copied().collect::<Tuple>();
    Some(match op {
        Op::Join | Op::Product | Op::DomainRestrict if a.iter().any(is_opaque) => return None,
        Op::Join => a
            .iter()
            .flat_map(|left| rows(b, left[left.len() - 1]).map(|right| glued(&left[..left.len() - 1], &right[1..])))
            .collect(),
        Op::Product => a.iter().flat_map(|left| b.iter().map(|right| glued(left, right))).collect(),
        Op::Union => a | b,
        Op::Intersection => a & b,
        Op::Difference => a - b,
        Op::Override => a.iter().filter(|tuple| !has_key(b, tuple)).chain(b).cloned().collect(),
        Op::DomainRestrict => b.iter().filter(|tuple| has_key(a, tuple)).cloned().collect(),
        _ => return None,
    })
}
