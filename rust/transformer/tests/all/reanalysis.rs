//! The analysis that summaries have to match: it works on abstract values, and reads the callee again at each call.
//! It uses neither composition nor simplification, and keeps dead variables.

use heapspec_classes::MethodRef;
use heapspec_transformer::instances::paths::ALIAS;
use heapspec_transformer::instances::typestate::{POINTS_TO, SITE};
use heapspec_transformer::*;
use std::collections::{BTreeMap, BTreeSet};

const FACTS: Part = Part(0);

pub struct Reanalysis<'a> {
    pub instance: &'a dyn Instance,
    pub procedures: &'a Procedures,
    pub table: BTreeMap<(MethodRef, State, u32), [Vec<State>; 2]>,
}

impl Reanalysis<'_> {
    /// The values at both exits, with calls nested no deeper than `depth`.
    pub fn run(&mut self, method: MethodRef, entry: &State, depth: u32) -> [Vec<State>; 2] {
        let key = (method, entry.clone(), depth);
        if depth == 0 || self.table.contains_key(&key) {
            return self.table.get(&key).cloned().unwrap_or_default();
        }
        let procedure = self.procedures.get(method).expect("a procedure");
        let mut reached = vec![Vec::new(); procedure.nodes.len()];
        reached[ENTRY].push(entry.clone());
        let mut pending = BTreeSet::from([ENTRY]);
        while let Some(node) = pending.pop_first() {
            for (edge, before) in procedure.nodes[node]
                .iter()
                .flat_map(|e| reached[node].iter().map(move |s| (e, s.clone())))
                .collect::<Vec<_>>()
            {
                let after = match &edge.action {
                    Action::Steps(steps) => {
                        steps.iter().fold(vec![before], |all, step| self.step(procedure, &all, step))
                    }
                    Action::Call(call, exit) => self.call(procedure, before, call, *exit, depth),
                };
                for mut state in after {
                    retain(&mut state, |var| !matches!(var, Var::Argument(_) | Var::Returned));
                    if edge.to < ENTRY {
                        retain(&mut state, |var| !matches!(var, Var::Local(_)));
                    }
                    if join(self.instance.domain(), &mut reached[edge.to], state) {
                        pending.insert(edge.to);
                    }
                }
            }
        }
        let exits = [reached[0].clone(), reached[1].clone()];
        self.table.insert(key, exits.clone());
        exits
    }

    fn step(&self, procedure: &Procedure, states: &[State], step: &Step) -> Vec<State> {
        let asked = match step {
            Step::Store { object, .. } => vec![*object],
            Step::UnknownCode { references, .. } => references.clone(),
            _ => Vec::new(),
        };
        let transformers = self.instance.step(step);
        states.iter().flat_map(|state| self.apply(procedure, state, &asked, &transformers)).collect()
    }

    /// Spells out what the context says of the variables in `asked`, for just this step.
    fn apply(&self, procedure: &Procedure, state: &State, asked: &[Var], transformers: &[Transformer]) -> Vec<State> {
        let domain = self.instance.domain();
        let mut full = state.clone();
        for &var in asked {
            for other in variables(state).into_iter().filter(|other| may_alias(procedure, state, var, *other)) {
                full.insert(ALIAS, &[Atom::Var(var), Atom::Var(other)], None);
            }
            if may_point(procedure, state, var) {
                full.insert(POINTS_TO, &[Atom::Var(var)], None);
            }
        }
        let mut after: Vec<State> = transformers.iter().map(|transformer| transformer.apply(domain, &full)).collect();
        for part in domain.parts().filter(|part| domain.component(*part).merge == Merge::Immutable) {
            after.iter_mut().for_each(|after| after.0[part.0] = state.0[part.0].clone());
        }
        after
    }

    fn call(&mut self, procedure: &Procedure, state: State, call: &Call, exit: Exit, depth: u32) -> Vec<State> {
        if let Some(primitive) = self.instance.primitive(call, exit) {
            return self.apply(procedure, &state, &call.arguments, &primitive);
        }
        let Some(targets) = &call.targets else { return self.step(procedure, &[state], &call.as_unknown_code()) };
        // In the callee, the caller's variables are outer ones, and the formals are copies of the arguments.
        // Without aliasing the callee cannot touch them, so they go round it, as is usual for IFDS.
        let goes_round = state.0.len() == 1;
        let outer = if goes_round { BTreeSet::new() } else { variables(&state) };
        let formals = call.arguments.iter().zip(0..).map(|(actual, index)| (*actual, Var::Formal(index)));
        let mut names: Vec<(Var, Var)> = outer.iter().zip(0..).map(|(var, index)| (*var, Var::Outer(index))).collect();
        names.extend(formals.clone());
        let mut entry = renamed(&state, &names);
        if state.0.len() > ALIAS.0 {
            entry.0[ALIAS.0].clear();
            for ((a, new_a), (b, new_b)) in names.iter().flat_map(|a| formals.clone().map(move |b| (*a, b))) {
                if may_alias(procedure, &state, a, b) {
                    entry.insert(ALIAS, &[Atom::Var(new_a), Atom::Var(new_b)], None);
                }
            }
        }
        if state.0.len() > POINTS_TO.0 {
            entry.0[POINTS_TO.0].clear();
            for (_, formal) in formals.clone().filter(|(actual, _)| may_point(procedure, &state, *actual)) {
                entry.insert(POINTS_TO, &[Atom::Var(formal)], None);
            }
        }
        let (mut ends, domain) = (Vec::new(), self.instance.domain());
        for end in targets.iter().flat_map(|target| self.run(*target, &entry, depth - 1)[exit as usize].clone()) {
            join(domain, &mut ends, end);
        }
        let result = call.result.filter(|_| exit == Exit::Return);
        let mut back: Vec<(Var, Var)> = outer.iter().zip(0..).map(|(var, index)| (Var::Outer(index), *var)).collect();
        back.retain(|(_, var)| Some(*var) != result);
        back.extend(result.map(|result| (Var::Result, result)));
        let leave = |end: &State| {
            let mut after = renamed(end, &back);
            if goes_round {
                let mut own = state.clone();
                retain(&mut own, |var| var != Var::Statics && Some(var) != result);
                after.0[0].append(&mut own.0[0]);
            }
            for (actual, formal) in formals.clone() {
                after.0[0].retain(|key, _| key[0] != Atom::Var(actual) || key[1] == EPSILON);
                let fields = end.0[0].iter().filter(|(key, _)| key[0] == Atom::Var(formal) && key[1] != EPSILON);
                fields.for_each(|(key, value)| after.insert(FACTS, &[Atom::Var(actual), key[1]], *value));
            }
            for part in [ALIAS, POINTS_TO].into_iter().filter(|part| part.0 < state.0.len()) {
                after.0[part.0] = state.0[part.0].clone();
            }
            after
        };
        ends.iter().map(leave).collect()
    }
}

fn variables(state: &State) -> BTreeSet<Var> {
    let var = |key: &[Atom]| if let Atom::Var(var) = key[0] { Some(var) } else { None };
    state.keys(FACTS).filter_map(var).filter(|var| *var != Var::Statics).collect()
}

fn retain(state: &mut State, wanted: impl Fn(Var) -> bool) {
    state.0[0].retain(|key, _| matches!(key[0], Atom::Var(var) if wanted(var)));
}

fn renamed(state: &State, names: &[(Var, Var)]) -> State {
    let mut new = state.clone();
    retain(&mut new, |var| var == Var::Statics);
    for (old, name) in names {
        let facts = state.0[0].iter().filter(|(key, _)| key[0] == Atom::Var(*old));
        facts.for_each(|(key, value)| new.insert(FACTS, &[Atom::Var(*name), key[1]], *value));
    }
    new
}

fn may_alias(procedure: &Procedure, state: &State, a: Var, b: Var) -> bool {
    let origins = Origins { procedure, call: None };
    let listed = |a, b| state.contains(ALIAS, &[Atom::Var(a), Atom::Var(b)]);
    state.0.len() > ALIAS.0
        && match (origins.of(a), origins.of(b)) {
            (Origin::Anywhere, _) | (_, Origin::Anywhere) => true,
            (Origin::Entry(_), Origin::Entry(_)) => a == b || listed(a, b) || listed(b, a),
            (a, b) => a == b,
        }
}

fn may_point(procedure: &Procedure, state: &State, var: Var) -> bool {
    state.0.len() > POINTS_TO.0
        && match (Origins { procedure, call: None }).of(var) {
            Origin::Anywhere => true,
            Origin::Entry(_) => state.contains(POINTS_TO, &[Atom::Var(var)]),
            Origin::Fresh(site) => state.contains(SITE, &[Atom::Site(site)]),
        }
}

/// The domain's own join. Says whether `states` changed.
pub fn join(domain: &Domain, states: &mut Vec<State>, new: State) -> bool {
    let merge = |part: &Part| domain.component(*part).merge;
    if domain.parts().any(|part| merge(&part) == Merge::Each && new.0[part.0].is_empty()) {
        return false;
    }
    let alike =
        |old: &&mut State| domain.parts().all(|part| merge(&part) != Merge::Apart || old.0[part.0] == new.0[part.0]);
    let Some(old) = states.iter_mut().find(alike) else {
        states.push(new);
        states.sort();
        return true;
    };
    let before = old.clone();
    for part in domain.parts() {
        let (old, new) = (&mut old.0[part.0], &new.0[part.0]);
        if merge(&part) == Merge::Intersection {
            old.retain(|key, value| new.get(key) == Some(value));
        } else {
            for (key, value) in new {
                let slot = old.entry(key.clone()).or_insert(*value);
                *slot = (*slot).max(*value);
            }
        }
    }
    *old != before
}
