//! Typestate with aliasing (§5.2.3, Figure 6). A fact is one object's allocation site, state and must-paths.

use super::paths::{self, PATHS, path};
use crate::atom::{Atom, EPSILON, Function, Site, Var};
use crate::bottom_up::Summaries;
use crate::domain::{Component, Domain, Facts, Merge, Part, Rule};
use crate::flow::{Call, Exit, Origin, Origins, Procedure, Step};
use crate::micro::{Case, Transformer};
use crate::solve::Instance;
use crate::term::{Literal, Query, Term};
use crate::theory::Answer;
use heapspec_classes::{MethodRef, Name};
use std::collections::{BTreeMap, BTreeSet};

/// The object's state: the number of one of the automaton's, one of the three marks, or the call that it failed.
pub const STATE: Part = Part(2);
/// The variables at the entry that may hold the object.
pub const POINTS_TO: Part = Part(3);
/// Where the object is allocated.
pub const SITE: Part = Part(4);

/// The object does not exist yet. It plays the part of Λ.
pub const UNALLOCATED: Atom = Atom::Mark("unallocated");
/// Its constructor has not run.
pub const ALLOCATED: Atom = Atom::Mark("allocated");
/// It may be in any state, and nothing more is reported of it.
pub const LOST: Atom = Atom::Mark("lost");

/// One transition. The states are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    /// `None` for a constructor or a factory.
    pub from: Option<u32>,
    /// `None` when the call is an error.
    pub to: Option<u32>,
}

/// The protocol of one class. It need not be deterministic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    pub class: Name,
    /// The types through which a client may hold an object: the class and its supertypes.
    pub types: Vec<Name>,
    pub states: u32,
    /// By method name and descriptor. A state that a listed method has no move from leads to [`LOST`].
    pub methods: BTreeMap<(Name, Name), Vec<Move>>,
    /// The methods of other classes that return a new object, with the states that it may start in.
    pub factories: BTreeMap<MethodRef, Vec<u32>>,
}

pub struct Typestate {
    domain: Domain,
    automaton: Automaton,
}

/// A call that an object may reach in a state that forbids it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Misuse {
    pub created: Site,
    pub call: Site,
}

fn state(number: u32) -> Atom {
    Atom::Int(number as i32)
}

impl Typestate {
    pub fn new(automaton: Automaton) -> Typestate {
        let states =
            Facts::Union(vec![Facts::Integers, Facts::Sites, Facts::Values(vec![UNALLOCATED, ALLOCATED, LOST])]);
        let components = vec![
            Component::powerset("must", paths::access_paths(), Merge::Apart),
            paths::alias(),
            Component::powerset("state", states, Merge::Each),
            Component::powerset("may", Facts::Variables, Merge::Immutable),
            Component::powerset("site", Facts::Sites, Merge::Immutable),
        ];
        let must_implies_may = Rule {
            premises: vec![(PATHS, vec![Term::Column(0), Term::Const(EPSILON)])],
            conclusion: (POINTS_TO, vec![Term::Column(0)]),
        };
        Typestate { domain: Domain::product(components, vec![must_implies_may]), automaton }
    }

    fn allocated_states(&self) -> impl Iterator<Item = Atom> {
        (0..self.automaton.states).map(state).chain([ALLOCATED])
    }

    fn moving(&self, function: &Function) -> Case {
        Case { to: vec![Term::Column(0).apply(function)], ..Case::keep(&self.domain, STATE) }
    }

    fn losing(&self) -> Function {
        Function::table(self.allocated_states().map(|from| (from, LOST)))
    }

    /// A strong update where `var` must hold the object, and a weak one where it may.
    fn update(&self, var: Var, functions: &[Function]) -> Vec<Case> {
        let (may, must) = (Literal::member(POINTS_TO, &[var.into()]), Literal::member(PATHS, &path(var, EPSILON)));
        let moved = functions.iter().map(|function| self.moving(function).when(may.clone()));
        moved.chain([Case::keep(&self.domain, STATE).unless(must)]).collect()
    }

    /// A relation between states, as the fewest functions whose union it is.
    fn functions(&self, moves: &[Move], site: Site) -> Vec<Function> {
        let targets = |from: Atom| -> Vec<Atom> {
            let leaving = moves.iter().filter(|step| step.from.map_or(ALLOCATED, state) == from);
            let targets: BTreeSet<Atom> = leaving.map(|step| step.to.map_or(Atom::Site(site), state)).collect();
            if targets.is_empty() { vec![LOST] } else { targets.into_iter().collect() }
        };
        let rows: Vec<(Atom, Vec<Atom>)> = self.allocated_states().map(|from| (from, targets(from))).collect();
        let count = rows.iter().map(|(_, to)| to.len()).max().unwrap_or(0);
        (0..count).map(|i| Function::table(rows.iter().map(|(from, to)| (*from, to[i % to.len()])))).collect()
    }

    /// Either the new object is the one that the fact follows, or it is another.
    fn allocation(&self, to: Var, site: Site, states: impl Iterator<Item = Atom>) -> Vec<Transformer> {
        let assign = Step::Compute { to, from: Vec::new() };
        let here = Literal::member(SITE, &[Term::Const(Atom::Site(site))]);
        let allocated = |state| Case::carry(&self.domain, STATE, &[Term::Const(UNALLOCATED)], &[Term::Const(state)]);
        let holds = Case::generate(&path(to, EPSILON), None).when(here.clone());
        let states = states.map(|state| allocated(state).when(here.clone())).collect();
        let this_one = paths::transformer(&self.domain, &assign, vec![holds]).with(STATE, states);
        vec![paths::transformer(&self.domain, &assign, Vec::new()), this_one]
    }
}

impl Instance for Typestate {
    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn step(&self, step: &Step) -> Vec<Transformer> {
        let moved = paths::transformer(&self.domain, step, Vec::new());
        match step {
            Step::New { to, class, site, .. } if *class == self.automaton.class => {
                self.allocation(*to, *site, [ALLOCATED].into_iter())
            }
            Step::UnknownCode { references, .. } if !references.is_empty() => {
                let must = |var: &Var| Literal::member(PATHS, &path(*var, EPSILON));
                let kept = references.iter().map(must).fold(Case::keep(&self.domain, STATE), Case::unless);
                let lost = |var: &Var| self.moving(&self.losing()).when(Literal::member(POINTS_TO, &[(*var).into()]));
                vec![moved.with(STATE, references.iter().map(lost).chain([kept]).collect())]
            }
            _ => vec![moved],
        }
    }

    fn context(&self, origins: Origins, part: Part, key: Vec<Term>) -> Answer {
        let Some(var) = key[0].as_var().filter(|_| part == POINTS_TO) else {
            return paths::context(origins, part, key);
        };
        match origins.of(var) {
            Origin::Entry(var) => Answer::Open(Query::Member(POINTS_TO, vec![var.into()])),
            Origin::Fresh(site) => Answer::Open(Query::Member(SITE, vec![Term::Const(Atom::Site(site))])),
            Origin::Anywhere => Answer::Known(true),
        }
    }

    fn primitive(&self, call: &Call, exit: Exit) -> Option<Vec<Transformer>> {
        let MethodRef { owner, name, descriptor } = call.named;
        if let (Some(states), Some(to), Exit::Return) = (self.automaton.factories.get(&call.named), call.result, exit) {
            return Some(self.allocation(to, call.site, states.iter().copied().map(state)));
        }
        let is_ours =
            owner == self.automaton.class || !call.named.is_constructor() && self.automaton.types.contains(&owner);
        let moves = self.automaton.methods.get(&(name, descriptor)).filter(|_| is_ours && call.has_receiver)?;
        let assign = Step::Compute { to: call.result.unwrap_or(Var::Returned), from: Vec::new() };
        let cases = self.update(*call.arguments.first()?, &self.functions(moves, call.site));
        Some(vec![paths::transformer(&self.domain, &assign, Vec::new()).with(STATE, cases)])
    }

    fn havoc(&self, _procedure: &Procedure) -> Vec<Transformer> {
        let unknown = Step::UnknownCode { to: Var::Result, arguments: Vec::new(), references: Vec::new() };
        let allocated = Case::carry(&self.domain, STATE, &[Term::Const(UNALLOCATED)], &[Term::Const(LOST)]);
        vec![
            paths::transformer(&self.domain, &unknown, Vec::new())
                .with(STATE, vec![self.moving(&self.losing()), allocated]),
        ]
    }
}

impl Summaries<'_, Typestate> {
    /// The calls, in `method` or under it, that an object created there may reach in a state that forbids them.
    /// Branch conditions are not followed, so these are candidates; a call that is not listed is safe, unless the
    /// object was [`LOST`].
    pub fn misuses(&self, method: MethodRef) -> Vec<Misuse> {
        let (Some(summary), Some(procedure)) = (self.get(method), self.procedure(method)) else { return Vec::new() };
        let transformers = || summary.exits.iter().flatten();
        let cases = transformers().flat_map(|transformer| transformer.0[STATE.0].iter().flatten());
        let sites = cases.flat_map(|case| &case.guard).filter_map(|literal| match &literal.query {
            Query::Member(SITE, key) if let Term::Const(Atom::Site(site)) = key[0] => Some(site),
            _ => None,
        });
        let mut found = BTreeSet::new();
        for created in sites.collect::<BTreeSet<Site>>() {
            let mut context = paths::any_context(self.domain(), &procedure.formals());
            context.insert(STATE, &[UNALLOCATED], None);
            context.insert(SITE, &[Atom::Site(created)], None);
            for after in transformers().map(|transformer| transformer.apply(self.domain(), &context)) {
                found.extend(after.keys(STATE).filter_map(|key| match key[0] {
                    Atom::Site(call) => Some(Misuse { created, call }),
                    _ => None,
                }));
            }
        }
        found.into_iter().collect()
    }
}
