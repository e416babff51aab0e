//! What a call's inferred summary, its *initial specification* (chapter 4), says of one output (section 5.2.2).
//!
//! A summary is true of every heap, but a part of it is taken only where its formula means here what it means there,
//! and costs less than the code. Leaving a part out can only cause a refinement.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::MethodRef;
use heapspec_logic::{BinaryOp, Const, Expr, Location, Op, Site, State, Var};
use heapspec_summary::{Bounds, Ending, Exit, Spec};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::outputs::{Output, Place};
use crate::executor::{Call, Executor, Flow};
use crate::formula::{Env, Translator};
use crate::symbolic::{Atom, Heap, Key, Kind, ObjectId, Relation, Value};
use crate::universe::STATICS;

/// What is said of one output may take this many more gates than the whole call.
const SPARE_GATES: usize = 500;
const AUDIT_CONFLICTS: u64 = 2000;

pub struct Lemma {
    /// True of every execution.
    pub holds: Lit,
    /// The summary's side of it.
    pub said: Vec<Lit>,
}

#[derive(Default)]
pub struct Specs {
    /// Only these summaries are used, so that the work does not depend on what else was checked.
    callees: Option<IndexSet<MethodRef>>,
    known: FxHashMap<MethodRef, Option<Rc<Spec>>>,
}

impl Specs {
    /// A spec that assumes a contract is left out, since the checker runs the code that may break the contract.
    fn of(&mut self, executor: &Executor, method: MethodRef) -> Option<Rc<Spec>> {
        let summaries = executor.task.checker.summaries;
        let is_callee =
            self.callees.get_or_insert_with(|| summaries.below(executor.task.contract.method)).contains(&method);
        let spec = || summaries.spec(method).filter(|spec| spec.assumptions.is_empty()).map(Rc::new);
        self.known.entry(method).or_insert_with(|| is_callee.then(spec).flatten()).clone()
    }

    pub fn lemma(&mut self, executor: &mut Executor, call: &Call, output: &Output) -> Option<Lemma> {
        let spec = self.of(executor, call.method).filter(|_| call.is_as_written)?;
        let (flow, first_gate) = (call.exit(output.threw)?, executor.cx.circuit.size());
        // A summary may read what the run did not. That is null in this starting heap, which is as real as any other.
        let (scope, doubts, assumptions) =
            (executor.universe.scope.clone(), executor.cx.doubts.len(), executor.cx.assumptions.clone());
        let lemma =
            Instance { executor, call, flow, env: Env::default(), said: Vec::new(), named: 0 }.lemma(&spec, output);
        let is_sure = executor.cx.doubts.drain(doubts..).count() == 0;
        (executor.universe.scope, executor.cx.assumptions) = (scope, assumptions);
        let is_cheap = executor.cx.circuit.size() - first_gate <= call.built.len() + SPARE_GATES;
        lemma.filter(|_| is_sure && is_cheap)
    }
}

/// A summary in the state in which one call starts.
struct Instance<'r, 'a> {
    executor: &'r mut Executor<'a>,
    call: &'r Call,
    flow: &'r Flow,
    env: Env,
    said: Vec<Lit>,
    /// How many sets of new objects have been given a variable.
    named: u32,
}

impl Instance<'_, '_> {
    fn lemma(mut self, spec: &Spec, output: &Output) -> Option<Lemma> {
        let is_meaningful = self.is_meaningful(output.place)?;
        let mut is_some_exit = Lit::FALSE;
        for exit in spec.exits.iter().filter(|exit| (exit.ending != Ending::Return) == output.threw) {
            self.env = self.env();
            let taken = self.consequence(&exit.condition, true);
            self.said.push(taken);
            let admitted = self.bounds(exit, output.place).map_or(Lit::TRUE, |it| self.admits(exit, &it, output));
            is_some_exit = self.executor.cx.or_both(is_some_exit, taken, admitted);
        }
        let holds = self.executor.cx.circuit.any([!self.flow.state.path.lit(), !is_meaningful, is_some_exit]);
        Some(Lemma { holds, said: self.said })
    }

    /// Where the place belongs to a real object. On a path that did not allocate an object, its fields hold nonsense.
    fn is_meaningful(&mut self, place: Place) -> Option<Lit> {
        let (executor, heap) = (&mut *self.executor, &self.call.start.heap);
        let Some(object) = place.owner() else { return Some(Lit::TRUE) };
        let (olds, is_inside) = match place {
            _ if executor.universe.is_new(object) && heap.get(object).is_none() => return None,
            Place::Field(_, field) => (vec![executor.get(heap, object, Key::Field(field))], Lit::TRUE),
            Place::Cell(_, index) => {
                let old = executor.cell(&executor.contents(heap, object), object, index);
                let is_inside = executor.in_bounds(heap, &object.into(), &Atom::Number(Kind::Integer, index).into());
                (vec![old, executor.get(heap, object, Key::Length)], is_inside)
            }
            _ => return None,
        };
        let mut conditions = vec![is_inside];
        match executor.existed(object) {
            Lit::FALSE => conditions.extend(olds.iter().flat_map(|old| {
                let more = executor.cx.circuit.more_than(old.cases().map(|case| case.1), 2);
                [more[0], !more[1]]
            })),
            existed => conditions.push(existed),
        }
        Some(executor.cx.circuit.all(conditions))
    }

    /// The objects that the call allocates start with their defaults.
    fn env(&self) -> Env {
        let mut start = self.call.start.clone();
        self.allocated().for_each(|object| *start.heap.entry(object) = Some(Rc::default()));
        let is_static = self.executor.program.method(self.call.method).is_some_and(|it| it.access.is_static());
        let (this, parameters) = self.call.arguments.split_at(usize::from(!is_static));
        // As the environment's own receiver, an object under construction would not exist yet.
        let mut env = Env::before(&start, parameters, true);
        this.iter().for_each(|this| env.bind(Var::new("this", 0), Relation::from(this)));
        env
    }

    fn allocated(&self) -> impl Iterator<Item = ObjectId> {
        let is_new = |heap: &Heap, object| heap.get(object).is_none() && self.executor.universe.is_new(object);
        self.flow.state.heap.touched().map(|entry| entry.0).filter(move |&it| is_new(&self.call.start.heap, it))
    }

    /// Of the place's own value.
    fn bounds(&mut self, exit: &Exit, place: Place) -> Option<Bounds> {
        let (location, keys) = match place {
            Place::Result => return exit.result.clone(),
            Place::Field(STATICS, field) => (Location::Static(field), vec![]),
            Place::Field(object, field) => (Location::Field(field), vec![Atom::Object(object)]),
            Place::Cell(array, index) => (
                Location::Elements(self.executor.universe.element_kind(array)),
                vec![Atom::Object(array), Atom::Number(Kind::Integer, index)],
            ),
            Place::Ending | Place::Other(_) => return None,
        };
        let unchanged = Bounds::Exact(Expr::read(location, State::Pre));
        let is_kept = !self.executor.task.checker.summaries.may_change(exit.others, location);
        let whole = exit.change(location).or(is_kept.then_some(&unchanged)).filter(|_| self.is_plain(location))?;
        let variables: Vec<Var> = (0..keys.len() as u32).map(|position| Var::new("key", position)).collect();
        variables.iter().zip(keys).for_each(|(&it, key)| self.env.bind(it, Relation::from(&Value::from(key))));
        let own = |relation: &Expr| variables.iter().fold(relation.clone(), |row, &key| Expr::var(key).join(&row));
        match whole {
            Bounds::Exact(exact) => Some(Bounds::Exact(own(exact))),
            Bounds::Between { lower, upper } => {
                Some(Bounds::Between { lower: own(lower), upper: upper.as_ref().map(own) })
            }
            Bounds::Any => None,
        }
    }

    fn admits(&mut self, exit: &Exit, bounds: &Bounds, output: &Output) -> Lit {
        let (lower, upper) = match bounds {
            // The value is one, so this is equality.
            Bounds::Exact(exact) => (None, Some(exact)),
            Bounds::Between { lower, upper } => (Some(lower), upper.as_ref()),
            Bounds::Any => (None, None),
        };
        let [lower, upper] = [lower, upper].map(|bound| self.relation(exit, bound?));
        let (value, algebra) = (Relation::from(&output.value), &mut self.executor.cx.algebra);
        let includes = lower.map_or(Lit::TRUE, |lower| algebra.subset(&lower, &value));
        let is_within = upper.map_or(Lit::TRUE, |upper| algebra.subset(&value, &upper));
        algebra.circuit.and(includes, is_within)
    }

    fn relation(&mut self, exit: &Exit, bound: &Expr) -> Option<Rc<Relation>> {
        let bound = self.here(bound, Some(exit))?;
        let (relation, doubts) = Translator::run(self.executor, &mut self.env, |it| it.relation(&bound));
        let values = relation.atoms().map(|case| self.executor.cx.lits_of(&Value([case].into())));
        self.said.extend(values.flatten());
        doubts.is_empty().then_some(relation)
    }

    /// Something that follows from the formula's being true or, if not `holds`, false.
    fn consequence(&mut self, formula: &Expr, holds: bool) -> Lit {
        if let Some(formula) = self.here(formula, None)
            && let (lit, doubts) = Translator::run(self.executor, &mut self.env, |it| it.formula(&formula))
            && doubts.is_empty()
        {
            return lit.negated_if(!holds);
        }
        match (formula.op(), formula.args()) {
            (Op::Not, [inner]) => self.consequence(inner, !holds),
            (op @ (Op::And | Op::Or), parts) => {
                let parts: Vec<Lit> = parts.iter().map(|part| self.consequence(part, holds)).collect();
                let circuit = &mut self.executor.cx.circuit;
                if (op == Op::And) == holds { circuit.all(parts) } else { circuit.any(parts) }
            }
            _ => Lit::TRUE,
        }
    }

    /// The expression in terms of the environment, if it can be taken. Only the bounds of an exit can name new objects.
    fn here(&mut self, expr: &Expr, exit: Option<&Exit>) -> Option<Expr> {
        let mut names = FxHashMap::from_iter([(Op::This, Var::new("this", 0))]);
        let is_refused = expr.any(|part| match part.op() {
            op @ (Op::Fresh(site) | Op::FreshSet(site)) => {
                let Some(objects) = exit.and_then(|exit| self.new_objects(exit, site, op == Op::Fresh(site))) else {
                    return true;
                };
                self.named += 1;
                let variable = Var::new("new", self.named);
                self.env.bind(variable, objects);
                names.insert(op, variable);
                false
            }
            _ => !self.is_taken(part),
        });
        (!is_refused).then(|| expr.substitute(|part| names.get(&part.op()).map(|&variable| Expr::var(variable))))
    }

    /// For a set, more objects only widen a bound. One object is known only if the call makes no other of its class.
    fn new_objects(&mut self, exit: &Exit, site: Site, is_one: bool) -> Option<Relation> {
        let class = site.ty.class().filter(|&class| !class.is_array() && !self.executor.task.is_jdk(class))?;
        let objects: Vec<ObjectId> = self.allocated().filter(|&it| self.executor.class_of(it) == class).collect();
        let sites = exit.allocations.iter().filter(|allocation| allocation.site.ty == site.ty).count();
        let objects = Some(objects).filter(|objects| !is_one || objects.len() == 1 && sites == 1)?;
        Some(self.executor.cx.set(objects.into_iter().map(|it| (Atom::Object(it), Lit::TRUE)), false))
    }

    /// Whether the location is the same thing to a summary and to the checker, and reading it starts no class.
    fn is_plain(&self, location: Location) -> bool {
        match location {
            Location::Field(field) => !self.executor.task.is_platform(field.owner),
            Location::Static(field) => {
                !self.executor.task.is_platform(field.owner)
                    && self.executor.program.field(field).is_some_and(|field| !field.access.is_final())
            }
            Location::Elements(_) => true,
            Location::Model(_) => false,
        }
    }

    /// The operators that only follow references forwards, so never meet an object that a path does not have. Products
    /// are the work that refinement is there to avoid.
    fn is_taken(&self, part: &Expr) -> bool {
        let is_small = |operand: &Expr| operand.as_integer().is_some_and(|it| it.unsigned_abs().count_ones() <= 2);
        match part.op() {
            Op::Read(location, _) => self.is_plain(location),
            Op::Const(constant) => matches!(constant, Const::Null | Const::Integer(_)),
            Op::Join => part.args()[0].arity() == 1,
            Op::Arith(BinaryOp::Mul, num) => num.is_integer() && part.args().iter().any(is_small),
            Op::Arith(BinaryOp::Div | BinaryOp::Rem, _) => false,
            Op::Arith(_, num) | Op::Cmp(num, _) | Op::Neg(num) => num.is_integer(),
            Op::Convert(from, to) => from.is_integer() && to.is_integer(),
            Op::This | Op::Param(_) | Op::Var(_) | Op::Empty(_) | Op::Length | Op::Narrow(_) | Op::Range => true,
            Op::Product | Op::Union | Op::Intersection | Op::Difference | Op::Override | Op::DomainRestrict => true,
            Op::Closure | Op::ReflexiveClosure | Op::Ite | Op::Comprehension(_) => true,
            Op::True | Op::False | Op::Not | Op::And | Op::Or => true,
            Op::Eq | Op::In | Op::Compare(_) | Op::InstanceOf(_) => true,
            _ => false,
        }
    }
}

/// The lemmas of one method's calls, held against the code.
#[derive(Debug, Default)]
pub struct Audit {
    /// How many say something, and are true of every execution within the bounds.
    pub confirmed: usize,
    pub refuted: Vec<String>,
}

pub fn audit(executor: &mut Executor) -> Audit {
    let (mut specs, mut audit) = (Specs::default(), Audit::default());
    for call in executor.record.calls.clone() {
        for output in call.outputs(executor) {
            let Some(lemma) = specs.lemma(executor, &call, &output).filter(|it| it.holds != Lit::TRUE) else {
                continue;
            };
            match executor.cx.is_satisfiable(!lemma.holds, AUDIT_CONFLICTS) {
                Some(true) => audit.refuted.push(format!("{:?} of {}", output.place, call.method)),
                answer => audit.confirmed += usize::from(answer.is_some()),
            }
        }
    }
    audit
}
