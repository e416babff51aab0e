//! Translates relational formulas (section 3.2) into circuits (section 5.4), over a heap before and a heap after.

mod heap;
mod numbers;
mod relations;
mod views;

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{Name, Type};
use heapspec_logic::{Expr, Multiplicity, Op, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::context::Doubts;
use crate::executor::{Executor, State};
use crate::symbolic::{Atom, Heap, Kind, ObjectId, Path, Relation, Tuple, Value};

#[derive(Clone)]
enum Meaning {
    Truth(Lit),
    Tuples(Rc<Relation>),
}

/// An expression, whether only joins from existing objects will read it, and the values of its free variables.
type Question = (Expr, bool, SmallVec<[Rc<Relation>; 2]>);

/// What the leaves of a formula stand for.
#[derive(Clone, Default)]
pub struct Env {
    pub path: Path,
    before: Heap,
    after: Heap,
    this: Value,
    parameters: Vec<Value>,
    result: Value,
    thrown: Value,
    variables: Vec<(Var, Rc<Relation>)>,
    known: FxHashMap<Question, (Meaning, Doubts)>,
    /// Whether each new object can be reached after the call.
    reachable: Option<FxHashMap<ObjectId, Lit>>,
}

impl Env {
    pub fn before(state: &State, arguments: &[Value], is_static: bool) -> Env {
        let (this, parameters) = arguments.split_at(usize::from(!is_static).min(arguments.len()));
        Env {
            path: state.path.clone(),
            before: state.heap.clone(),
            after: state.heap.clone(),
            this: this.first().cloned().unwrap_or_default(),
            parameters: parameters.to_vec(),
            ..Env::default()
        }
    }

    pub fn end(&mut self, heap: &Heap, result: &Value, thrown: &Value) {
        (self.after, self.result, self.thrown, self.reachable) = (heap.clone(), result.clone(), thrown.clone(), None);
        let is_lasting = |expr: &Expr| !expr.reads(heapspec_logic::State::Post) && !expr.mentions_outcome();
        // A variable may be a new object, which `equal` reads after the call.
        self.known.retain(|(expr, _, bound), _| {
            is_lasting(expr) && (bound.is_empty() || !expr.any(|it| it.op() == Op::JavaEquals))
        });
    }

    /// Adds new objects to the heap before the call.
    pub fn set_heap(&mut self, heap: &Heap) {
        (self.before, self.after) = (heap.clone(), heap.clone());
    }

    /// Moves on to a later state, keeping the variables.
    pub fn advance(&mut self, heap: &Heap) {
        self.set_heap(heap);
        self.known.clear();
    }

    pub fn bind(&mut self, variable: Var, value: Relation) {
        self.variables.push((variable, Rc::new(value)));
    }

    fn variable(&self, variable: Var) -> Rc<Relation> {
        self.variables.iter().rfind(|entry| entry.0 == variable).map(|entry| entry.1.clone()).unwrap_or_default()
    }
}

pub struct Translator<'t, 'a> {
    executor: &'t mut Executor<'a>,
    env: &'t mut Env,
    doubts: Doubts,
    /// Those whose contents are being read.
    views: Vec<ObjectId>,
}

impl<'t, 'a> Translator<'t, 'a> {
    pub fn run<T>(
        executor: &'t mut Executor<'a>,
        env: &'t mut Env,
        translate: impl FnOnce(&mut Translator) -> T,
    ) -> (T, Doubts) {
        let mut translator = Translator { executor, env, doubts: Vec::new(), views: Vec::new() };
        (translate(&mut translator), translator.doubts)
    }

    pub fn formula(&mut self, expr: &Expr) -> Lit {
        match self.meaning(expr, false) {
            Meaning::Truth(lit) => lit,
            Meaning::Tuples(_) => Lit::FALSE,
        }
    }

    pub fn relation(&mut self, expr: &Expr) -> Rc<Relation> {
        self.tuples(expr, false)
    }

    /// With `is_followed`, a field may have tuples for objects that do not exist.
    fn tuples(&mut self, expr: &Expr, is_followed: bool) -> Rc<Relation> {
        match self.meaning(expr, is_followed) {
            Meaning::Tuples(relation) => relation,
            Meaning::Truth(_) => Rc::default(),
        }
    }

    fn meaning(&mut self, expr: &Expr, is_followed: bool) -> Meaning {
        if let Op::Var(variable) = expr.op() {
            return Meaning::Tuples(self.env.variable(variable));
        }
        let question = (expr.clone(), is_followed, expr.free_vars().iter().map(|&it| self.env.variable(it)).collect());
        if let Some((meaning, doubts)) = self.env.known.get(&question) {
            self.doubts.extend_from_slice(doubts);
            return meaning.clone();
        }
        let first_doubt = self.doubts.len();
        let meaning = if !self.executor.spend(1) {
            self.doubt(Lit::TRUE, crate::executor::TOO_LARGE.to_owned());
            if expr.is_formula() { Meaning::Truth(Lit::FALSE) } else { Meaning::Tuples(Rc::default()) }
        } else if let (Op::Let(variable), [value, body]) = (expr.op(), expr.args()) {
            let value = self.relation(value);
            self.with(variable, value, |this| this.meaning(body, false))
        } else if expr.is_formula() {
            Meaning::Truth(self.translate_formula(expr))
        } else {
            Meaning::Tuples(Rc::new(self.translate_relation(expr, is_followed)))
        };
        let doubts = self.executor.cx.joined(self.doubts.drain(first_doubt..).map(|(lit, reason)| (reason, lit)));
        self.doubts.extend(doubts.into_iter().map(|(reason, lit)| (lit, reason)));
        self.env.known.insert(question, (meaning.clone(), self.doubts[first_doubt..].to_vec()));
        meaning
    }

    fn doubt(&mut self, condition: Lit, reason: String) {
        if condition != Lit::FALSE {
            self.doubts.push((condition, reason));
        }
    }

    /// Translates something that matters only where `guard` holds.
    fn under<T>(&mut self, guard: Lit, translate: impl FnOnce(&mut Self) -> T) -> T {
        let first_doubt = self.doubts.len();
        let meaning = translate(self);
        for (lit, _) in &mut self.doubts[first_doubt..] {
            *lit = self.executor.cx.and(guard, *lit);
        }
        meaning
    }

    fn with<T>(&mut self, variable: Var, value: Rc<Relation>, translate: impl FnOnce(&mut Self) -> T) -> T {
        self.env.variables.push((variable, value));
        let meaning = translate(self);
        self.env.variables.pop();
        meaning
    }

    /// Translates `body` for each member of `domain`, and gives it with that member and its guard.
    fn for_each<T>(&mut self, variable: Var, domain: &Relation, body: impl Fn(&mut Self) -> T) -> Vec<(Atom, Lit, T)> {
        let members = domain.atoms().map(|(atom, guard)| {
            let member = Rc::new(Relation::from(&Value::from(atom)));
            (atom, guard, self.under(guard, |this| this.with(variable, member, &body)))
        });
        members.collect()
    }

    fn formula_under(&mut self, guard: Lit, expr: &Expr) -> Lit {
        if guard == Lit::FALSE { Lit::FALSE } else { self.under(guard, |this| this.formula(expr)) }
    }

    fn relation_under(&mut self, guard: Lit, expr: &Expr) -> Rc<Relation> {
        if guard == Lit::FALSE { Rc::default() } else { self.under(guard, |this| this.relation(expr)) }
    }

    /// The conjunction of the formulas, or of their negations.
    fn all_of(&mut self, formulas: &[Expr], negated: bool) -> Lit {
        formulas.iter().fold(Lit::TRUE, |so_far, formula| {
            let next = self.formula_under(so_far, formula).negated_if(negated);
            self.executor.cx.and(so_far, next)
        })
    }

    fn translate_formula(&mut self, expr: &Expr) -> Lit {
        match (expr.op(), expr.args()) {
            (Op::True, _) => Lit::TRUE,
            (Op::Not, [inner]) => !self.formula(inner),
            (Op::And, all) => self.all_of(all, false),
            (Op::Or, any) => !self.all_of(any, true),
            (Op::Implies, [premise, conclusion]) => {
                let premise = self.formula(premise);
                let conclusion = self.formula_under(premise, conclusion);
                self.executor.cx.or(!premise, conclusion)
            }
            (Op::Iff, [a, b]) => {
                let (a, b) = (self.formula(a), self.formula(b));
                self.executor.cx.circuit.iff(a, b)
            }
            (Op::Ite, [condition, then, otherwise]) => {
                let condition = self.formula(condition);
                let (then, otherwise) =
                    (self.formula_under(condition, then), self.formula_under(!condition, otherwise));
                self.executor.cx.circuit.ite(condition, then, otherwise)
            }
            (op @ (Op::All(variable) | Op::Exists(variable)), [domain, body]) => {
                let (domain, is_all) = (self.relation(domain), op == Op::All(variable));
                let cases = self.for_each(variable, &domain, |this| this.formula(body).negated_if(is_all));
                let witnesses: Vec<Lit> =
                    cases.into_iter().map(|(_, guard, holds)| self.executor.cx.and(guard, holds)).collect();
                self.executor.cx.circuit.any(witnesses).negated_if(is_all)
            }
            (op @ (Op::Eq | Op::In), [a, b]) if op == Op::Eq || !relations::is_best_tested(b) => {
                let (a, b) = (self.relation(a), self.relation(b));
                self.observe_numbers(&a, &b);
                if op == Op::Eq { self.executor.cx.same_tuples(&a, &b) } else { self.executor.cx.subset(&a, &b) }
            }
            (Op::In, [a, b]) => {
                let a = self.relation(a);
                let outside = self.restrict(&a, 0, b, true);
                !self.executor.cx.circuit.any(outside.guards())
            }
            (Op::Compare(comparison), [a, b]) => self.compare(comparison, a, b),
            (Op::Mult(multiplicity), [inner]) => {
                let inner = self.relation(inner);
                self.multiplicity(multiplicity, &inner)
            }
            (Op::InstanceOf(ty), [set]) => {
                let passing = Vec::from_iter(self.relation(set).atoms().filter(|case| self.is_instance(case.0, ty)));
                self.executor.cx.circuit.any(passing.into_iter().map(|case| case.1))
            }
            (Op::JavaEquals, [a, b]) => self.java_equals(a, b),
            _ => Lit::FALSE,
        }
    }

    /// An `Object` that is compared with a known number may be a box, and with an array or a collection may be that.
    fn observe_numbers(&mut self, a: &Relation, b: &Relation) {
        let is_number = |tuple: &Tuple| matches!(tuple[..], [Atom::Number(Kind::Integer, term)] if term.symbol == 0);
        for (numbers, others) in [(a, b), (b, a)] {
            let [mine, theirs] = [numbers, others].map(|set| set.tuples.iter().filter_map(|it| it.0.last()?.object()));
            let Executor { task, universe, cx, .. } = self.executor;
            let containers = Vec::from_iter(theirs.filter(|&it| task.is_container(universe.class_of(it))));
            mine.for_each(|object| containers.iter().for_each(|&other| universe.observe_alias(cx, object, other)));
            if numbers.tuples.iter().any(|(tuple, _)| is_number(tuple)) {
                for object in others.atoms().filter_map(|case| case.0.object()) {
                    universe.observe_test(cx, object, Type::Int.boxed().unwrap_or_else(Name::object));
                }
            }
        }
    }

    fn is_instance(&mut self, atom: Atom, ty: Type) -> bool {
        ty.class().is_some_and(|class| self.executor.is_instance(self.env.path.lit(), atom, class))
    }

    fn multiplicity(&mut self, multiplicity: Multiplicity, relation: &Relation) -> Lit {
        let algebra = &mut self.executor.cx.algebra;
        if let Multiplicity::No | Multiplicity::Some = multiplicity {
            return algebra.circuit.any(relation.guards()).negated_if(multiplicity == Multiplicity::No);
        }
        let presences = algebra.presences(relation);
        let more = algebra.circuit.more_than(presences, 2);
        algebra.circuit.and(if multiplicity == Multiplicity::One { more[0] } else { Lit::TRUE }, !more[1])
    }

    fn java_equals(&mut self, a: &Expr, b: &Expr) -> Lit {
        let (a, b) = (self.relation(a), self.relation(b));
        let (heap, mut equal) = (self.earliest_heap(), Lit::FALSE);
        for ((x, is_x), (y, is_y)) in a.atoms().flat_map(|x| b.atoms().map(move |y| (x, y))) {
            let both = self.executor.cx.and(is_x, is_y);
            let exist = [x, y].map(|atom| atom.object().map_or(Lit::TRUE, |object| self.exists_when_followed(object)));
            let compared = self.executor.cx.circuit.all([both, exist[0], exist[1]]);
            let state = State { path: self.env.path.and(&mut self.executor.cx.circuit, compared), heap: heap.clone() };
            let here = self.executor.java_equals(&state, x, y);
            equal = self.executor.cx.or_both(equal, both, here);
        }
        equal
    }
}
