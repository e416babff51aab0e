//! The heaps that a method can start from: all that its assumptions allow, with aliasing, sharing and cycles.

mod expand;
mod refine;

use crate::context::Context;
use crate::formula::{Evaluator, Formula, Range, Term, slot};
use crate::heap::{Age, Heap, Kind, Traits, Value};
use crate::problem::{Problem, Saved};
use heapspec_classes::Name;
use heapspec_logic::State;
use heapspec_polyhedra::{Domain, Var};

/// Heaps that cover every state in which the assumptions hold, each with the values of the slots.
pub(crate) fn states<'a, D: Domain>(cx: &'a Context<'a>, problem: &Problem) -> Vec<(Heap<'a, D>, Vec<Value>)> {
    let mut heap = Heap::new(cx);
    let statics = heap.add(Name::object(), Traits { age: Age::Old, ..Traits::NEW }, Kind::Cell(Vec::new()));
    let mut slots = vec![Value::Any, Value::Null, Value::Node(statics)];
    let method = problem.method;
    for (at, ty) in method.argument_types().enumerate() {
        slots.push(match at {
            // What the properties call the state before a constructor is not for this analysis to say.
            0 if method.id.is_constructor() => {
                let this = heap.allocate(method.id.owner, Traits { exact: false, age: Age::Either, ..Traits::NEW });
                for field in cx.program.instance_fields(method.id.owner).map(|field| field.id) {
                    if heapspec_ir::may_be_set_before(cx.program, method.id, field) {
                        let value = heap.arbitrary(field.ty);
                        heap.set(this, field, value);
                    }
                }
                Value::Node(this)
            }
            0 if !method.access.is_static() => heap.unknown(method.id.owner, false),
            _ => heap.arbitrary(ty),
        });
    }
    let first_saved = slots.len();
    slots.resize(first_saved + problem.saved.len(), Value::Any);

    // A saved formula with quantifiers shapes the heap, so each of its truth values is an assumption of its own.
    let mut variants = vec![(problem.assumption.clone(), slots)];
    for (at, saved) in problem.saved.iter().enumerate() {
        if let Saved::Formula(formula) = saved
            && saved.is_structural()
        {
            let with = |(assumption, slots): &(Formula, Vec<Value>), truth: bool| {
                let mut slots = slots.clone();
                slots[first_saved + at] = Value::Const(truth.into());
                (assumption.clone().and(if truth { formula.clone() } else { formula.clone().not() }), slots)
            };
            variants = variants.iter().flat_map(|variant| [with(variant, true), with(variant, false)]).collect();
        }
    }
    let mut states = Vec::new();
    for (assumption, slots) in variants {
        let heaps = Assumption::new(assumption, &slots).apply(heap.clone(), problem);
        states.extend(heaps.into_iter().map(|heap| (heap, slots.clone())));
    }
    for (at, saved) in problem.saved.iter().enumerate().filter(|saved| !saved.1.is_structural()) {
        states = states.into_iter().flat_map(|state| save(state, first_saved + at, saved)).collect();
    }
    for (at, walk) in problem.marked.iter().enumerate() {
        let mark = |(heap, slots): (Heap<'a, D>, Vec<Value>)| {
            Evaluator::new(State::Pre, &slots).values(heap, &walk.from).into_iter().map(move |(mut heap, from)| {
                heap.mark(from, &walk.fields, 1 << at);
                (heap, slots.clone())
            })
        };
        states = states.into_iter().flat_map(mark).collect();
    }
    states
}

fn save<'a, D: Domain>(
    (heap, slots): (Heap<'a, D>, Vec<Value>),
    at: usize,
    saved: &Saved,
) -> Vec<(Heap<'a, D>, Vec<Value>)> {
    let evaluator = Evaluator::new(State::Pre, &slots);
    let values = match saved {
        Saved::Term(term) => evaluator.values(heap, term),
        Saved::Formula(formula) => {
            let cases = |truth| {
                evaluator.cases(heap.clone(), formula, truth).into_iter().map(move |h| (h, Value::Const(truth.into())))
            };
            cases(true).chain(cases(false)).collect()
        }
    };
    let stored = |value| slots.iter().enumerate().map(|(own, &old)| if own == at { value } else { old }).collect();
    values.into_iter().map(|(heap, value)| (heap, stored(value))).collect()
}

struct Assumption<'e> {
    evaluator: Evaluator<'e>,
    /// The numeric arguments.
    probes: Vec<Var>,
    plain: Formula,
    quantified: Formula,
}

impl<'e> Assumption<'e> {
    fn new(formula: Formula, slots: &'e [Value]) -> Self {
        let (quantified, plain): (Vec<_>, Vec<_>) = spread(formula).into_iter().partition(Formula::is_quantified);
        Self {
            evaluator: Evaluator::new(State::Pre, slots),
            probes: slots.iter().filter_map(|slot| slot.var()).collect(),
            plain: Formula::all(plain),
            quantified: Formula::all(quantified),
        }
    }

    fn apply<'a, D: Domain>(&self, heap: Heap<'a, D>, problem: &Problem) -> Vec<Heap<'a, D>> {
        let cx = heap.cx;
        let each = |heaps: Vec<Heap<'a, D>>, step: &dyn Fn(Heap<'a, D>) -> Vec<Heap<'a, D>>| -> Vec<_> {
            heaps.into_iter().flat_map(step).collect()
        };
        // The edges of a segment can speak only of numbers that have names already.
        let is_node = |term: &Term| term.ty().class().is_some_and(|class| cx.layout_of(class).is_some());
        let mut heaps = vec![heap];
        for term in self.quantified.subterms() {
            if matches!(term, Term::Field(..)) && term.is_closed() && !term.parts()[0].any(&is_node) {
                heaps = each(heaps, &|heap| self.evaluator.values(heap, term).into_iter().map(|case| case.0).collect());
            }
        }
        for (root, family) in self.roots(cx, problem) {
            heaps = each(heaps, &|heap| {
                self.evaluator
                    .values(heap, &root)
                    .into_iter()
                    .flat_map(|(heap, root)| self.expand(heap, root, family))
                    .collect()
            });
        }
        heaps = self.evaluator.in_each(heaps, &self.plain, true);
        heaps = each(heaps, &|heap| self.refine_lists(heap));
        each(heaps, &|heap| self.apply_to_named(heap))
    }

    /// Applies the quantified part to the objects that have names now. Those that it names itself are covered by the
    /// edges of their segments.
    fn apply_to_named<'a, D: Domain>(&self, heap: Heap<'a, D>) -> Vec<Heap<'a, D>> {
        self.evaluator.focused(&heap.objects()).cases(heap, &self.quantified, true)
    }

    /// Where the structures that the assumption speaks of begin, with their layouts. Trees come first.
    fn roots(&self, cx: &Context, problem: &Problem) -> Vec<(Term, usize)> {
        let walks = self.quantified.walks().into_iter().chain(self.plain.walks()).chain(&problem.marked);
        let mut terms: Vec<Term> = walks.map(|walk| walk.from.clone()).filter(Term::is_closed).collect();
        terms.extend(problem.sentinels.iter().map(|sentinel| sentinel.0.clone()));
        let is_global = |formula: &Formula| matches!(formula, Formula::All(_, Range::Everything(_), _));
        if self.quantified.subformulas().into_iter().any(is_global) {
            for (at, ty) in problem.method.argument_types().enumerate() {
                let argument = Term::Slot(slot::ARGUMENTS + at, ty);
                let holder = ty.class().filter(|&class| cx.layout_of(class).is_none() && !class.is_array());
                let fields = holder.into_iter().flat_map(|class| cx.program.instance_fields(class));
                terms.extend(fields.map(|field| Term::Field(argument.clone().into(), field.id, State::Pre)));
                terms.push(argument);
            }
        }
        let mut roots = Vec::new();
        for term in terms {
            let family = term.ty().class().and_then(|class| cx.layout_of(class));
            if let Some(root) = family.map(|family| (term, family)).filter(|root| !roots.contains(root)) {
                roots.push(root);
            }
        }
        roots.sort_by_key(|root| cx.layouts[root.1].is_list());
        roots
    }
}

/// The conjuncts of a formula, with those under one guard taken apart: `g => a and b` gives `g => a` and `g => b`.
fn spread(formula: Formula) -> Vec<Formula> {
    let split = |conjunct: Formula| {
        if let Formula::Not(inner) = &conjunct
            && let [guards @ .., Formula::Not(last)] = inner.parts()
            && matches!((&**inner, &**last), (Formula::And(_), Formula::And(_)))
        {
            let guard = Formula::all(guards.iter().cloned());
            return spread((**last).clone()).into_iter().map(|part| guard.clone().implies(|| part)).collect();
        }
        vec![conjunct]
    };
    formula.conjuncts().into_iter().flat_map(split).collect()
}
