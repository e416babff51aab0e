//! The circuit for one exit of one method.

use heapspec_circuit::{Lit, Solver};
use heapspec_classes::{Program, Type};
use heapspec_logic::{Expr, Op, State, Var};
use heapspec_properties::Contract;
use heapspec_summary::{Assumption, Bounds, Ending, Exit};
use rustc_hash::FxHashMap;

use crate::atoms::{Atom, Atoms, Symbol};
use crate::formulas::Universal;
use crate::types::TypeTest;

const CONFLICTS_PER_GOAL: u64 = 20_000;

/// Atoms, each a member where its guard holds.
pub(crate) type Set = Vec<(Lit, Atom)>;

/// What gives an expression its meaning.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    /// A spec's old heap already holds the new objects, with default values. A property's does not.
    pub in_spec: bool,
    bound: Vec<(Var, Atom)>,
}

/// An expression with the atoms of its free variables, and some more.
pub(crate) type Question = (Symbol, Vec<Atom>);

pub(crate) struct Encoder<'a> {
    pub program: &'a Program,
    pub contract: &'a Contract,
    /// The spec's.
    pub assumptions: &'a [Assumption],
    pub exit: &'a Exit,
    pub atoms: Atoms,
    pub type_tests: Vec<TypeTest>,
    /// The objects whose fields hold default values in the spec's old heap.
    pub blank: Vec<Atom>,
    /// The atoms at which universal statements are tried.
    pub candidates: Vec<Atom>,
    pub universals: Vec<Universal>,
    pub images: FxHashMap<Question, Option<Set>>,
    pub truths: FxHashMap<Question, Lit>,
    leaves: FxHashMap<Op, Set>,
}

impl Scope {
    pub fn of_spec() -> Self {
        Self { in_spec: true, bound: Vec::new() }
    }

    pub fn with(&self, var: Var, atom: Atom) -> Self {
        Self { in_spec: self.in_spec, bound: self.bound.iter().copied().chain([(var, atom)]).collect() }
    }

    pub fn lookup(&self, var: Var) -> Option<Atom> {
        self.bound.iter().rev().find(|(own, _)| *own == var).map(|(_, atom)| *atom)
    }

    pub fn question(&self, expr: &Expr, more: &[Atom]) -> Question {
        let free = expr.free_vars().iter().filter_map(|&var| self.lookup(var));
        (Symbol::Meaning(expr.clone(), self.in_spec), free.chain(more.iter().copied()).collect())
    }
}

impl<'a> Encoder<'a> {
    /// Assumes the contract's assumptions, and that the call ends by `exit`.
    pub fn new(program: &'a Program, contract: &'a Contract, assumptions: &'a [Assumption], exit: &'a Exit) -> Self {
        let mut encoder = Self {
            program,
            contract,
            assumptions,
            exit,
            atoms: Atoms::new(),
            type_tests: Vec::new(),
            blank: Vec::new(),
            candidates: Vec::new(),
            universals: Vec::new(),
            images: FxHashMap::default(),
            truths: FxHashMap::default(),
            leaves: FxHashMap::default(),
        };
        encoder.name_arguments();
        encoder.name_allocations();
        encoder.name_outcome();
        encoder.assume(&exit.condition, &Scope::of_spec());
        for assumption in contract.assumptions() {
            encoder.assume(&assumption, &Scope::default());
        }
        encoder
    }

    fn assume(&mut self, formula: &Expr, scope: &Scope) {
        let holds = self.truth(formula, scope);
        self.atoms.axioms.push(holds);
    }

    pub fn leaf(&self, op: Op) -> Option<Set> {
        self.leaves.get(&op).cloned()
    }

    fn name(&mut self, op: Op, ty: Type) -> Atom {
        let atom = self.atoms.any(Some(ty));
        self.declare(Lit::TRUE, atom, ty);
        self.leaves.insert(op, vec![(Lit::TRUE, atom)]);
        self.candidates.push(atom);
        atom
    }

    fn name_arguments(&mut self) {
        let method = self.contract.method;
        if !self.contract.is_static {
            let this = self.name(Op::This, Type::Ref(method.owner));
            let is_null = self.atoms.same(this, Atom::NULL);
            self.atoms.axioms.push(!is_null);
            if self.contract.is_constructor { self.declare_blank(this) } else { self.declare_old(Lit::TRUE, this) }
        }
        for (position, ty) in (0..).zip(method.signature().params) {
            let param = self.name(Op::Param(position), ty);
            if ty.is_ref() {
                self.declare_old(Lit::TRUE, param);
            }
        }
    }

    fn name_allocations(&mut self) {
        for allocation in &self.exit.allocations {
            let object = self.name(Op::Fresh(allocation.site), allocation.site.ty);
            let is_exactly = allocation.site.ty.class().map(|class| self.is_exactly(object, class));
            self.atoms.axioms.extend(is_exactly);
            self.declare_blank(object);
            self.declare_made(object, allocation.site.ty);
        }
        for allocation in &self.exit.allocations {
            if let Some(length) = &allocation.length {
                self.assume(&Expr::leaf(Op::Fresh(allocation.site)).length().equals(length), &Scope::of_spec());
            }
        }
    }

    fn declare_blank(&mut self, object: Atom) {
        let is_new = self.is_new(object);
        self.atoms.axioms.push(is_new);
        for other in self.blank.clone() {
            let same = self.atoms.same(object, other);
            self.atoms.axioms.push(!same);
        }
        self.blank.push(object);
    }

    fn name_outcome(&mut self) {
        self.leaves.insert(Op::Thrown, Vec::new());
        match self.exit.ending {
            Ending::Return => {
                if let Some(ty) = self.contract.method.signature().result {
                    self.name(Op::Result, ty);
                    self.assume(
                        &self.exit.result.as_ref().unwrap_or(&Bounds::Any).admits(&Expr::result()),
                        &Scope::of_spec(),
                    );
                }
            }
            Ending::ThrowNew(class) | Ending::Throw(class) => {
                let thrown = self.name(Op::Thrown, Type::Ref(class));
                let is_exact = matches!(self.exit.ending, Ending::ThrowNew(_));
                let fits =
                    if is_exact { self.is_exactly(thrown, class) } else { self.is_instance(thrown, Type::Ref(class)) };
                self.atoms.axioms.push(fits);
            }
        }
    }

    /// `None` is a goal that only an impossible exit meets.
    pub fn goal(&mut self, formula: Option<&Expr>) -> Lit {
        let Some(formula) = formula else { return Lit::FALSE };
        // Writing what is untouched as before the call lets an assumption serve as it stands.
        let formula = formula.substitute(|leaf| match leaf.op() {
            Op::Read(location, State::Post) if self.is_untouched(location) => Some(Expr::read(location, State::Pre)),
            _ => None,
        });
        self.truth(&formula, &Scope::default())
    }

    /// The names of the goals that may fail.
    pub fn unproved(mut self, goals: Vec<(String, Lit)>) -> Vec<String> {
        self.instantiate();
        let mut solver = Solver::new();
        let axioms = self.atoms.circuit.all(self.atoms.axioms.clone());
        let mut may_fail = |goal: Lit| {
            self.atoms.is_exhausted()
                || solver.is_satisfiable(&self.atoms.circuit, &[axioms, !goal], CONFLICTS_PER_GOAL) != Some(false)
        };
        goals.into_iter().filter(|(_, goal)| *goal != Lit::TRUE && may_fail(*goal)).map(|(name, _)| name).collect()
    }
}
