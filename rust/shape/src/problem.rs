//! One method with what to assume and what to show, in the form that the analysis takes.

use crate::formula::{Formula, Range, Term, Translator, Walk, slot};
use crate::heap::SOME_MARK;
use crate::layout::Layout;
use heapspec_classes::{FieldRef, Method, MethodRef, Name, Program, Type};
use heapspec_ir::{Body, Op};
use heapspec_logic::{Comparison, Expr, State};
use heapspec_properties::Modifies;
use std::rc::Rc;

/// Each doubles the starting states.
const MAX_SAVED_STRUCTURAL: usize = 3;
/// How many methods are searched for the classes that the code links.
const MAX_SCANNED_METHODS: usize = 24;

pub(crate) struct Problem<'a> {
    pub method: &'a Method,
    pub assumption: Formula,
    /// What goals say of the state before the call is worked out on entry, and kept in the slots after the arguments.
    pub saved: Vec<Saved>,
    /// The sets of the state before the call that goals compare with the state after it.
    pub marked: Vec<Walk>,
    pub goals: Vec<Goal<'a>>,
    /// Methods whose code must not be followed.
    pub replaced: Vec<MethodRef>,
    /// The links out of dummy heads, each with the slot that keeps its head apart from the list.
    pub sentinels: Vec<(Term, usize)>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Saved {
    Term(Term),
    /// Kept as 0 or 1.
    Formula(Formula),
}

impl Saved {
    pub fn is_structural(&self) -> bool {
        matches!(self, Saved::Formula(formula) if !formula.walks().is_empty() || formula.is_quantified())
    }
}

pub(crate) enum Goal<'a> {
    Holds {
        formula: Formula,
        on_throw: bool,
    },
    Modifies(&'a Modifies),
    /// The method reaches an `assert`, and none fails.
    Assertions,
}

impl<'a> Problem<'a> {
    pub fn new(translator: &Translator, method: &'a Method, assumptions: &[Expr]) -> Self {
        let assumption = Formula::all(assumptions.iter().map(|formula| translator.translate(formula)));
        Self {
            method,
            assumption,
            saved: Vec::new(),
            marked: Vec::new(),
            goals: Vec::new(),
            replaced: Vec::new(),
            sentinels: Vec::new(),
        }
    }

    /// Adds a goal, unless it is outside the domain.
    pub fn require(&mut self, formula: Formula, on_throw: bool) -> bool {
        let is_hopeless = |part: &&Formula| **part == Formula::Opaque;
        if formula.subformulas().iter().any(is_hopeless) {
            return false;
        }
        let before = self.saved.len();
        let formula = self.save_in(formula);
        if self.saved.iter().filter(|saved| saved.is_structural()).count() > MAX_SAVED_STRUCTURAL {
            self.saved.truncate(before);
            return false;
        }
        self.goals.push(Goal::Holds { formula, on_throw });
        true
    }

    /// Finds the nodes that the assumption leaves out of their own lists, as `head.^next` and `head.*next - head` do.
    /// Merged with its list, such a node would weaken what holds of the others. False if there is none.
    pub fn keep_sentinels_apart(&mut self) -> bool {
        let formulas = self.assumption.subformulas();
        let is_singled_out = |head: &Term| {
            formulas.iter().any(|formula| {
                matches!(formula, Formula::Same(Term::Bound(..), own) | Formula::Same(own, Term::Bound(..)) if own == head)
            })
        };
        let mut heads = Vec::new();
        for walk in self.assumption.walks().into_iter().filter(|walk| walk.from.is_closed()) {
            match (&walk.from, &walk.fields[..]) {
                (Term::Field(head, link, _), [own]) if link == own => heads.push((Term::clone(head), *link)),
                (head, [link]) if is_singled_out(head) => heads.push((head.clone(), *link)),
                _ => {}
            }
        }
        for (head, link) in heads {
            let slot = self.place_of(Saved::Term(head.clone()));
            self.sentinels.push((Term::Field(Rc::new(head), link, State::Pre), slot));
        }
        !self.sentinels.is_empty()
    }

    fn place_of(&mut self, saved: Saved) -> usize {
        let at = self.saved.iter().position(|own| *own == saved).unwrap_or_else(|| {
            self.saved.push(saved);
            self.saved.len() - 1
        });
        slot::ARGUMENTS + self.method.argument_types().count() + at
    }

    fn save_in(&mut self, formula: Formula) -> Formula {
        let is_old = formula.reads(State::Pre) && !formula.reads(State::Post) && formula.is_closed();
        if !is_old || matches!(formula, Formula::Not(_)) {
            return self.save_parts(formula, Self::save_in);
        }
        let flag = Term::Slot(self.place_of(Saved::Formula(formula.clone())), Type::Boolean);
        let flag = Formula::Compare(flag, Comparison::Eq, Term::Integer(1));
        // A graph cannot keep that some object had a property, but the exit may still name that object.
        if formula.is_quantified() { Formula::Alike(vec![flag, self.save_terms(formula)]) } else { flag }
    }

    fn save_terms(&mut self, formula: Formula) -> Formula {
        self.save_parts(formula, Self::save_terms)
    }

    fn save_parts(&mut self, formula: Formula, save: fn(&mut Self, Formula) -> Formula) -> Formula {
        match formula {
            Formula::Not(inner) => save(self, *inner).not(),
            Formula::And(parts) => Formula::And(parts.into_iter().map(|part| save(self, part)).collect()),
            Formula::Same(a, b) => Formula::Same(self.save_term(&a), self.save_term(&b)),
            Formula::Compare(a, relation, b) => Formula::Compare(self.save_term(&a), relation, self.save_term(&b)),
            Formula::Instance(x, class, state) => Formula::Instance(self.save_term(&x), class, state),
            Formula::Reaches(walk, to) => Formula::Reaches(self.save_walk(&walk), self.save_term(&to)),
            Formula::All(var, range, body) => {
                let range =
                    if let Range::Reached(walk) = &range { Range::Reached(self.save_walk(walk)) } else { range };
                Formula::All(var, range, Box::new(save(self, *body)))
            }
            Formula::Truth(_) | Formula::Opaque | Formula::Alike(_) => formula,
        }
    }

    fn save_walk(&mut self, walk: &Walk) -> Walk {
        let mut mark = 0;
        if walk.state == State::Pre && walk.from.is_closed() && !walk.from.reads(State::Post) {
            if !self.marked.contains(walk) && self.marked.len() < SOME_MARK.ilog2() as usize {
                self.marked.push(walk.clone());
            }
            mark = self.marked.iter().position(|own| own == walk).map_or(0, |at| 1 << at);
        }
        Walk { from: self.save_term(&walk.from), mark, ..walk.clone() }
    }

    fn save_term(&mut self, term: &Term) -> Term {
        let is_old = term.reads(State::Pre) && !term.reads(State::Post) && term.is_closed();
        match term {
            Term::Field(..) | Term::Count(_) if is_old => {
                Term::Slot(self.place_of(Saved::Term(term.clone())), term.ty())
            }
            Term::Field(object, field, state) => Term::Field(Rc::new(self.save_term(object)), *field, *state),
            Term::Arith(op, width, a, b) => {
                Term::Arith(*op, *width, Rc::new(self.save_term(a)), Rc::new(self.save_term(b)))
            }
            Term::Contents(reference) => Term::Contents(Rc::new(self.save_term(reference))),
            Term::Count(walk) => Term::Count(Rc::new(self.save_walk(walk))),
            _ => term.clone(),
        }
    }

    fn goal_formulas(&self) -> impl Iterator<Item = &Formula> {
        self.goals.iter().filter_map(|goal| if let Goal::Holds { formula, .. } = goal { Some(formula) } else { None })
    }

    /// Every term of the goals, of the assumption and of what is saved.
    pub fn terms(&self) -> Vec<&Term> {
        let saved = self.saved.iter().flat_map(|saved| match saved {
            Saved::Term(term) => vec![term],
            Saved::Formula(formula) => formula.subterms(),
        });
        self.goal_formulas().chain([&self.assumption]).flat_map(Formula::subterms).chain(saved).collect()
    }

    /// Whether a goal needs the value of a slot when the method ends.
    pub fn keeps(&self, at: usize) -> bool {
        let mut terms = self.goal_formulas().flat_map(Formula::subterms);
        at < slot::ARGUMENTS
            || self.sentinels.iter().any(|sentinel| sentinel.1 == at)
            || terms.any(|term| matches!(term, Term::Slot(own, _) if *own == at))
    }

    pub fn counts(&self) -> bool {
        self.terms().iter().any(|term| matches!(term, Term::Count(_)))
    }

    /// The layouts of the linked classes that the formulas and the code use.
    pub fn layouts(&self, program: &Program) -> Vec<Layout> {
        let saved = self
            .saved
            .iter()
            .filter_map(|saved| if let Saved::Formula(formula) = saved { Some(formula) } else { None });
        let formulas = [&self.assumption].into_iter().chain(self.goal_formulas()).chain(saved);
        let closures: Vec<_> = formulas.flat_map(Formula::walks).map(|walk| walk.fields.clone()).collect();
        let read = self
            .terms()
            .into_iter()
            .filter_map(|term| if let Term::Field(_, field, _) = term { Some(*field) } else { None });
        let mentioned: Vec<_> = closures.iter().flatten().copied().chain(read).collect();
        let mut classes: Vec<Name> = Vec::new();
        for class in mentioned.iter().chain(&fields_used(program, self.method.id)).filter_map(|field| field.ty.class())
        {
            if !classes.contains(&class) {
                classes.push(class);
            }
        }
        let is_foreign = |class| {
            !heapspec_jdk::Trait::Reserved.of(self.method.id.owner) && program.try_class(class).is_none_or(|c| c.is_jdk)
        };
        classes.retain(|&class| !is_foreign(class));
        classes.into_iter().filter_map(|class| Layout::of(program, class, &closures, &mentioned)).collect()
    }
}

/// The code of a method and of its nearest callees in its package.
pub(crate) fn nearby_bodies(program: &Program, method: MethodRef) -> Vec<&Body> {
    let (mut methods, mut bodies, mut next) = (vec![method], Vec::new(), 0);
    while let Some(&current) = methods.get(next).filter(|_| next < MAX_SCANNED_METHODS) {
        next += 1;
        let Ok(body) = heapspec_ir::body(program, current) else { continue };
        for inst in body.insts() {
            if let Op::Call(call) = &inst.op
                && call.method.owner.package() == method.owner.package()
                && !methods.contains(&call.method)
            {
                methods.push(call.method);
            }
        }
        bodies.push(body);
    }
    bodies
}

fn fields_used(program: &Program, method: MethodRef) -> Vec<FieldRef> {
    let insts = nearby_bodies(program, method).into_iter().flat_map(Body::insts);
    insts
        .filter_map(|inst| if let Op::GetField(_, f) | Op::PutField(_, f, _) = inst.op { Some(f) } else { None })
        .collect()
}
