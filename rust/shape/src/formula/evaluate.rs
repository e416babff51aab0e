//! Running a formula on an abstract heap, as code is run: by cases, with materialisation.
//!
//! One operation serves both assuming and proving. It gives heaps that cover every state in which the formula has a
//! given truth value, so a formula is proved when no heap is left in which it is false.

use super::{Formula, Range, Term, Walk};
use crate::heap::{Age, Heap, Id, Marks, Traits, Value, Width};
use heapspec_classes::{FieldRef, Name};
use heapspec_logic::{BinaryOp, Location, State};
use heapspec_polyhedra::Domain;

/// A true `all` is applied to no more objects once it has made this many cases.
const MAX_CASES: usize = 200;

#[derive(Clone)]
pub(crate) struct Evaluator<'e> {
    /// The state that the heap is in.
    now: State,
    slots: &'e [Value],
    /// The objects that a true `all` is applied to. By default, all that have a name.
    focus: Option<&'e [Id]>,
    bound: Vec<(usize, Value)>,
}

impl<'e> Evaluator<'e> {
    pub fn new(now: State, slots: &'e [Value]) -> Self {
        Self { now, slots, focus: None, bound: Vec::new() }
    }

    pub fn focused(&self, focus: &'e [Id]) -> Self {
        Self { focus: Some(focus), ..self.clone() }
    }

    fn with(&self, var: usize, id: Id) -> Self {
        let mut inner = self.clone();
        inner.bound.push((var, Value::Node(id)));
        inner
    }

    /// The cases in which the formula has the truth value.
    pub fn cases<'a, D: Domain>(&self, heap: Heap<'a, D>, formula: &Formula, truth: bool) -> Vec<Heap<'a, D>> {
        heap.cx.spend(100);
        match formula {
            _ if heap.cx.is_stopped() => Vec::new(),
            Formula::Truth(own) if *own != truth => Vec::new(),
            Formula::Truth(_) | Formula::Opaque => vec![heap],
            Formula::Not(inner) => self.cases(heap, inner, !truth),
            Formula::And(parts) if truth => {
                parts.iter().fold(vec![heap], |heaps, part| self.in_each(heaps, part, true))
            }
            Formula::Alike(parts) => parts.iter().fold(vec![heap], |heaps, part| self.in_each(heaps, part, truth)),
            Formula::And(parts) if parts.contains(&Formula::Opaque) => vec![heap],
            Formula::And(parts) => {
                let (mut heaps, mut cases) = (vec![heap], Vec::new());
                for (at, part) in parts.iter().enumerate() {
                    cases.extend(self.in_each(heaps.clone(), part, false));
                    if at + 1 < parts.len() && !part.is_quantified() {
                        heaps = self.in_each(heaps, part, true);
                    }
                }
                cases
            }
            Formula::Same(a, b) => {
                let by_identity = a.reference() == a && b.reference() == b;
                let test = |(heap, a, b): (Heap<'a, D>, Value, Value)| {
                    // Two objects may have the same contents.
                    let is_open = truth && !by_identity && heap.find(a) != Value::Null && heap.find(b) != Value::Null;
                    if is_open { vec![heap] } else { heap.test_same(a, b, truth) }
                };
                self.pairs(heap, a.reference(), b.reference()).into_iter().flat_map(test).collect()
            }
            Formula::Compare(a, relation, b) => self
                .pairs(heap, a, b)
                .into_iter()
                .flat_map(|(heap, a, b)| heap.compare(a, relation.when(truth), b))
                .collect(),
            Formula::Instance(x, class, state) => {
                let values = self.values(heap, x).into_iter();
                values.flat_map(|(heap, x)| self.instance(heap, x, *class, *state, truth)).collect()
            }
            Formula::Reaches(walk, to) => {
                let pairs = self.pairs(heap, &walk.from, to).into_iter();
                pairs.flat_map(|(heap, from, to)| self.reaches(heap, walk, from, to, truth)).collect()
            }
            Formula::All(var, Range::Reached(walk), body) => {
                let quantify = |(heap, from): (Heap<'a, D>, Value)| match truth {
                    _ if !self.can_follow(&heap, walk, from) => self.all_marked(heap, *var, body, walk.mark, truth),
                    true => {
                        let reached = heap.surely_reached(from, &walk.fields);
                        self.instances(heap, *var, body, |id| reached.contains(&Value::Node(id)))
                    }
                    false => self.counterexamples(heap, *var, body, from, &walk.fields),
                };
                self.values(heap, &walk.from).into_iter().flat_map(quantify).collect()
            }
            // On entry every named object is reachable from the arguments. The rest of the heap is never known.
            Formula::All(var, Range::Everything(_), body) if truth && self.now == State::Pre => {
                let objects: Vec<_> = heap.objects().into_iter().filter(|&id| heap.node(id).traits.exposed).collect();
                self.instances(heap, *var, body, |id| objects.contains(&id))
            }
            Formula::All(..) => vec![heap],
        }
    }

    pub fn in_each<'a, D: Domain>(&self, heaps: Vec<Heap<'a, D>>, formula: &Formula, truth: bool) -> Vec<Heap<'a, D>> {
        heaps.into_iter().flat_map(|heap| self.cases(heap, formula, truth)).collect()
    }

    /// The cases in which the body holds of the objects in focus that are in range.
    fn instances<'a, D: Domain>(
        &self,
        heap: Heap<'a, D>,
        var: usize,
        body: &Formula,
        in_range: impl Fn(Id) -> bool,
    ) -> Vec<Heap<'a, D>> {
        let mut objects = self.focus.map_or_else(|| heap.objects(), <[Id]>::to_vec);
        objects.retain(|&id| in_range(id) && heap.as_unknown(Value::Node(id)).is_none());
        let mut heaps = vec![heap];
        for id in objects {
            if heaps.len() <= MAX_CASES {
                heaps = self.with(var, id).in_each(heaps, body, true);
            }
        }
        heaps
    }

    /// The cases in which the body is false of some object that `from` reaches.
    fn counterexamples<'a, D: Domain>(
        &self,
        heap: Heap<'a, D>,
        var: usize,
        body: &Formula,
        from: Value,
        fields: &[FieldRef],
    ) -> Vec<Heap<'a, D>> {
        let Some(points) = heap.possibly_reached(from, fields) else { return vec![heap] };
        let enters_web = points.iter().any(|&point| heap.as_unknown(point).is_some());
        let unnamed = if enters_web { heap.clone().web_objects() } else { Vec::new() };
        let objects = points.into_iter().flat_map(|point| match point {
            Value::Node(id) if !heap.is_member(id) => vec![(heap.clone(), id)],
            Value::Last(id) => heap.clone().inner_objects(id),
            _ => Vec::new(),
        });
        objects.chain(unnamed).flat_map(|(heap, id)| self.with(var, id).cases(heap, body, false)).collect()
    }

    /// The cases in which it is true, or false, that the body holds of every object with the mark.
    fn all_marked<'a, D: Domain>(
        &self,
        heap: Heap<'a, D>,
        var: usize,
        body: &Formula,
        mark: Marks,
        truth: bool,
    ) -> Vec<Heap<'a, D>> {
        let mut objects = heap.objects();
        objects.retain(|&id| {
            mark & if truth { heap.node(id).traits.surely_in } else { heap.node(id).traits.perhaps_in } != 0
        });
        if truth {
            return self.instances(heap, var, body, |id| objects.contains(&id));
        }
        if mark == 0 || heap.lost & mark != 0 {
            return vec![heap];
        }
        let members =
            objects.into_iter().flat_map(|id| heap.clone().inner_objects(id).into_iter().chain([(heap.clone(), id)]));
        members.flat_map(|(heap, id)| self.with(var, id).cases(heap, body, false)).collect()
    }

    /// Whether the heap still shows what a field held in `state`.
    fn can_read<D: Domain>(&self, heap: &Heap<D>, field: FieldRef, state: State) -> bool {
        state == self.now || (state != State::Post && !heap.written.contains(&Location::Field(field)))
    }

    fn can_follow<D: Domain>(&self, heap: &Heap<D>, walk: &Walk, from: Value) -> bool {
        let is_old = heap.find(from) == Value::Null || heap.age(from) == Age::Old;
        from != Value::Any
            && (walk.state != State::Pre || self.now == State::Pre || is_old)
            && walk.fields.iter().all(|&field| self.can_read(heap, field, walk.state))
    }

    fn instance<'a, D: Domain>(
        &self,
        heap: Heap<'a, D>,
        x: Value,
        class: Name,
        state: State,
        truth: bool,
    ) -> Vec<Heap<'a, D>> {
        let mut cases: Vec<_> = heap.clone().test_instance(x, class, truth).into_iter().collect();
        if state == State::Post || x == Value::Any {
            return cases;
        }
        let excluded = if truth { Age::New } else { Age::Old };
        let is_possible = |heap: &Heap<D>| heap.age(x) != excluded;
        if truth {
            cases.retain(is_possible);
        } else {
            cases.extend(heap.test_instance(x, class, true).filter(is_possible));
        }
        cases
    }

    fn reaches<'a, D: Domain>(
        &self,
        heap: Heap<'a, D>,
        walk: &Walk,
        from: Value,
        to: Value,
        truth: bool,
    ) -> Vec<Heap<'a, D>> {
        if to == Value::Any || !self.can_follow(&heap, walk, from) {
            let object = heap.find(to).id().filter(|_| walk.mark != 0 && heap.as_unknown(to).is_none());
            let excludes = |traits: Traits| walk.mark & if truth { !traits.perhaps_in } else { traits.surely_in } != 0;
            return match object {
                Some(id) if excludes(heap.node(id).traits) => Vec::new(),
                Some(id) if !truth && heap.find(to) == Value::Node(id) => heap.unmark(id, walk.mark),
                _ => vec![heap],
            };
        }
        let possibly = heap.possibly_reached(from, &walk.fields);
        if possibly.is_some() && heap.as_unknown(to).is_some() {
            let null = heap.clone().test_null(to, true);
            let cases = heap.resolve(to).into_iter().map(|case| case.0).chain(null);
            return cases.flat_map(|heap| self.reaches(heap, walk, from, to, truth)).collect();
        }
        let to = heap.find(to);
        let is_refuted = if truth {
            possibly.is_some_and(|points| !points.contains(&to))
        } else {
            heap.surely_reached(from, &walk.fields).contains(&to)
        };
        if is_refuted { Vec::new() } else { vec![heap] }
    }

    fn pairs<'a, D: Domain>(&self, heap: Heap<'a, D>, a: &Term, b: &Term) -> Vec<(Heap<'a, D>, Value, Value)> {
        let with_second = |(heap, a)| self.values(heap, b).into_iter().map(move |(heap, b)| (heap, a, b));
        self.values(heap, a).into_iter().flat_map(with_second).collect()
    }

    /// The value of a term, by cases that cover the whole heap. It is `Any` where it is undefined or not known.
    pub fn values<'a, D: Domain>(&self, heap: Heap<'a, D>, term: &Term) -> Vec<(Heap<'a, D>, Value)> {
        let value = match term {
            Term::Null => Value::Null,
            Term::Contents(_) => Value::Any,
            Term::Integer(n) => Value::Const(*n),
            Term::Slot(at, _) => self.slots[*at],
            Term::Bound(var, _) => self.bound.iter().rfind(|own| own.0 == *var).map_or(Value::Any, |own| own.1),
            Term::Field(object, field, state) => {
                let read = |(heap, object): (Heap<'a, D>, Value)| {
                    let is_new = || *state == State::Earliest && heap.age(object) == Age::New;
                    if object == Value::Any || !(self.can_read(&heap, *field, *state) || is_new()) {
                        return vec![(heap, Value::Any)];
                    }
                    let null = heap.may_be_null(object).then(|| heap.clone().test_null(object, true)).flatten();
                    heap.read(object, *field).into_iter().chain(null.map(|heap| (heap, Value::Any))).collect()
                };
                return self.values(heap, object).into_iter().flat_map(read).collect();
            }
            Term::Arith(op, width, a, b) => {
                let compute = |(mut heap, a, b): (Heap<'a, D>, Value, Value)| match op {
                    _ if a == Value::Any || b == Value::Any => vec![(heap, Value::Any)],
                    BinaryOp::Add | BinaryOp::Sub => {
                        let e = heap.linear(a) + heap.linear(b).scaled(if *op == BinaryOp::Add { 1 } else { -1 });
                        heap.wrapped_by_cases(e, *width)
                    }
                    BinaryOp::Rem if !matches!(b, Value::Const(1..)) => vec![(heap, Value::Any)],
                    _ => heap.arithmetic(*op, *width, a, b),
                };
                return self.pairs(heap, a, b).into_iter().flat_map(compute).collect();
            }
            Term::Count(walk) => {
                let count = |(mut heap, from): (Heap<'a, D>, Value)| {
                    let count = heap.count_reached(from, &walk.fields).filter(|_| self.can_follow(&heap, walk, from));
                    let value = count.map_or(Value::Any, |count| Value::Var(heap.define(count, Width::Int)));
                    (heap, value)
                };
                return self.values(heap, &walk.from).into_iter().map(count).collect();
            }
        };
        vec![(heap, value)]
    }
}
