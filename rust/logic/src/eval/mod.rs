//! Evaluates expressions on the heaps of one concrete call.

mod heaps;
mod joins;
mod operators;
mod relation;

use heapspec_classes::{Name, Program};
use heapspec_verdict::{Exit, Heap, Value};
pub use relation::{Atom, Relation};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Const, Expr, ModelField, Op, State, Var};

/// One call. An object has the same id in both heaps.
#[derive(Clone, Copy)]
pub struct Execution<'a> {
    pub before: &'a Heap,
    /// On entry, pass `before` again.
    pub after: &'a Heap,
    /// For a constructor, the new object.
    pub receiver: Option<Value>,
    pub arguments: &'a [Value],
    /// `None` on entry.
    pub exit: Option<&'a Exit>,
}

/// Why the heaps do not decide an expression.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Undecided(pub String);

type Decided<T> = Result<T, Undecided>;

/// Steps for one question: seconds of work at most.
const BUDGET: usize = 200_000_000;

struct Binding {
    var: Var,
    value: Relation,
    /// Grows with each binding, so the newest stamp among an expression's variables identifies all their values.
    stamp: u64,
}

/// Keeps what it computes, so ask one evaluator all the questions about one call.
///
/// A formula is decided wherever its decided parts suffice: `false && f` is false whatever `f` is.
pub struct Evaluator<'a> {
    program: &'a Program,
    execution: Execution<'a>,
    is_partial: bool,
    is_whole: bool,
    budget: usize,
    fuel: usize,
    given: FxHashMap<Expr, Relation>,
    bindings: Vec<Binding>,
    stamps: u64,
    /// A formula's value is kept as a set, empty for false.
    known: FxHashMap<Expr, (u64, Decided<Relation>)>,
    universes: [Option<Relation>; 2],
    models: FxHashMap<(ModelField, State), Relation>,
    acyclic: FxHashMap<Expr, FxHashMap<Atom, bool>>,
    subtypes: FxHashMap<(Name, Name), Option<bool>>,
    texts: FxHashMap<&'a str, u32>,
    literals: FxHashSet<&'static str>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, execution: Execution<'a>) -> Self {
        Self {
            program,
            execution,
            is_partial: false,
            is_whole: false,
            budget: BUDGET,
            fuel: 0,
            given: FxHashMap::default(),
            bindings: Vec::new(),
            stamps: 0,
            known: FxHashMap::default(),
            universes: [None, None],
            models: FxHashMap::default(),
            acyclic: FxHashMap::default(),
            subtypes: FxHashMap::default(),
            texts: FxHashMap::default(),
            literals: FxHashSet::default(),
        }
    }

    /// A field that an object does not list is unknown, not at its default.
    pub fn partial_heaps(self) -> Self {
        Self { is_partial: true, ..self }
    }

    /// Extents range over every object in the heaps, reachable or not.
    pub fn whole_heaps(self) -> Self {
        Self { is_whole: true, ..self }
    }

    /// The steps that one question may take.
    pub fn with_budget(self, budget: usize) -> Self {
        Self { budget, ..self }
    }

    /// Gives a value to a relation that the heaps cannot: a free variable, `Fresh`, `FreshSet`, `Apply` or a model field.
    pub fn give(&mut self, expr: &Expr, value: Relation) {
        self.given.insert(expr.clone(), value);
        self.forget();
    }

    /// Whether a formula is true.
    pub fn holds(&mut self, formula: &Expr) -> Result<bool, Undecided> {
        self.begin(formula, true)?;
        self.truth(formula)
    }

    /// The tuples of a relation.
    pub fn relation(&mut self, relation: &Expr) -> Result<Relation, Undecided> {
        self.begin(relation, false)?;
        self.value(relation)
    }

    /// The text behind an [`Atom::Text`].
    pub fn text_of(&self, atom: Atom) -> Option<&'a str> {
        self.texts.iter().find(|&(_, &number)| atom == Atom::Text(number)).map(|(&text, _)| text)
    }

    fn forget(&mut self) {
        self.known.clear();
        self.acyclic.clear();
        self.models.clear();
        self.universes = [None, None];
    }

    fn begin(&mut self, expr: &Expr, is_formula: bool) -> Decided<()> {
        if expr.is_formula() != is_formula {
            return Err(Undecided(format!("`{expr}` is not a {}", if is_formula { "formula" } else { "relation" })));
        }
        let literals = self.literals.len();
        expr.visit(|part| {
            if let Op::Const(Const::String(text)) = part.op() {
                self.literals.insert(text.as_str());
            }
            true
        });
        if self.fuel == 0 || self.literals.len() > literals {
            self.forget();
        }
        self.fuel = self.budget;
        Ok(())
    }

    fn spend(&mut self, steps: usize) -> Decided<()> {
        self.fuel = self.fuel.saturating_sub(steps);
        if self.fuel == 0 { Err(Undecided("evaluating it takes too much work".to_owned())) } else { Ok(()) }
    }

    fn binding(&self, var: Var) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.var == var)
    }

    fn with<T>(&mut self, var: Var, value: Relation, run: impl FnOnce(&mut Self) -> T) -> T {
        self.stamps += 1;
        self.bindings.push(Binding { var, value, stamp: self.stamps });
        let result = run(self);
        self.bindings.pop();
        result
    }

    fn truth(&mut self, formula: &Expr) -> Decided<bool> {
        self.value(formula).map(|value| !value.is_empty())
    }

    fn value(&mut self, expr: &Expr) -> Decided<Relation> {
        self.spend(1)?;
        if let Op::Var(var) = expr.op()
            && let Some(binding) = self.binding(var)
        {
            return Ok(binding.value.clone());
        }
        if let Some(given) = self.given.get(expr) {
            return Ok(given.clone());
        }
        let stamp = expr.free_vars().iter().filter_map(|&var| self.binding(var)).map(|it| it.stamp).max().unwrap_or(0);
        if let Some((_, known)) = self.known.get(expr).filter(|(own, _)| *own == stamp) {
            return known.clone();
        }
        let value = if expr.is_formula() {
            self.formula(expr).map(|holds| if holds { Relation::single(Atom::Null) } else { Relation::empty(1) })
        } else {
            self.operator(expr)
        };
        self.spend(value.as_ref().map_or(0, Relation::len))?;
        self.known.insert(expr.clone(), (stamp, value.clone()));
        value
    }
}
