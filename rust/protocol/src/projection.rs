//! From the emulated calls to transitions with their aliasing (§5.2), as one object sees them (§5.5).

use crate::component::Argument;
use crate::emulation::{Call, Emulation, Outcome, World};
use crate::heap::Path;
use crate::machine::{Effect, Machine, OtherThrow, State, Transition};
use crate::predicate::{Truth, path_text};
use crate::run::trace::Doubt;
use crate::typestate::{Abstraction, Feature, typestate};
use crate::witness::witness;
use heapspec_classes::{MethodRef, Type};
use heapspec_ir::Const;
use std::collections::{BTreeMap, BTreeSet};

/// A call's starting state, its receiver if that is another object, and its method.
type Trigger = (Option<usize>, Option<String>, MethodRef);

/// One emulated call, as the object at `position` sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Observation {
    is_guess: bool,
    /// The greatest on the way to the call's outcome.
    doubt: Doubt,
    call: usize,
    position: usize,
}

struct Projection<'a, 'p> {
    emulation: &'a Emulation<'p>,
    features: Vec<Feature<'a>>,
    deciding: Vec<usize>,
    states: Vec<Vec<Truth>>,
}

/// `None` when the class has fewer than two states.
pub(crate) fn machine(emulation: &Emulation, is_complete: bool) -> Option<Machine> {
    let Abstraction { features, deciding, left_out, untripped } = typestate(emulation);
    let mut projection = Projection { emulation, features, deciding, states: Vec::new() };
    for world in &emulation.worlds {
        for position in world.subjects() {
            let truths = projection.truths(world, position);
            if !truths.contains(&Truth::Unknown) && !projection.states.contains(&truths) {
                projection.states.push(truths);
            }
        }
    }
    let class = emulation.component.roles[0].class;
    let transitions = (projection.states.len() > 1).then(|| projection.transitions())?;
    Some(Machine {
        class,
        is_jdk: emulation.component.client.package.is_none(),
        states: projection.states.iter().map(|truths| projection.state(truths)).collect(),
        other_throws: projection.other_throws(&transitions),
        transitions,
        is_complete,
        left_out,
        untripped,
    })
}

impl Projection<'_, '_> {
    fn truths(&self, world: &World, position: usize) -> Vec<Truth> {
        self.features.iter().map(|feature| feature.truth(self.emulation, world, position)).collect()
    }

    fn state(&self, truths: &[Truth]) -> State {
        let known: Vec<(&Feature, Truth)> = self.features.iter().zip(truths.iter().copied()).collect();
        let text = |at: usize| known[at].0.text(self.emulation, known[at].1, &known);
        let mut predicates: Vec<String> = (0..known.len()).filter_map(text).collect();
        predicates.dedup();
        State { predicates }
    }

    /// The states that the object may be in: one, unless havoc has lost track of a predicate.
    fn states_of(&self, world: &World, position: usize) -> (Vec<usize>, bool) {
        let truths = self.truths(world, position);
        let fits = |state: &usize| self.states[*state].iter().zip(&truths).all(|(a, b)| a == b || *b == Truth::Unknown);
        ((0..self.states.len()).filter(fits).collect(), !truths.contains(&Truth::Unknown))
    }

    fn transitions(&self) -> Vec<Transition> {
        let worlds = &self.emulation.worlds;
        let mut seen: BTreeMap<Trigger, BTreeMap<(Vec<String>, Effect), Observation>> = BTreeMap::new();
        for (index, call) in self.emulation.calls.iter().enumerate() {
            let before = &worlds[call.world];
            let after = if let Outcome::Returns { world, .. } = call.outcome { &worlds[world] } else { before };
            for position in after.subjects() {
                let is_receiver = call.receiver == Some(position);
                let from = match (position < before.held.len()).then(|| self.states_of(before, position)) {
                    Some((states, true)) => Some(states[0]),
                    Some(_) => continue,
                    None => None,
                };
                let (effects, is_known) = match call.outcome {
                    Outcome::Throws { exception, ref cause }
                        if is_receiver && cause.iter().any(|own| self.deciding.contains(own)) =>
                    {
                        (vec![Effect::Throws(exception)], true)
                    }
                    Outcome::Throws { .. } => continue,
                    Outcome::Returns { .. } => {
                        let (states, is_known) = self.states_of(after, position);
                        (states.into_iter().map(Effect::Enters).collect(), is_known)
                    }
                };
                let doubt = if is_known { before.doubt.max(call.doubt) } else { Doubt::Unsafe };
                for effect in
                    effects.into_iter().filter(|effect| is_receiver || from.map(Effect::Enters) != Some(*effect))
                {
                    let (on, mut when) = if is_receiver || from.is_none() {
                        (None, Vec::new())
                    } else {
                        self.relation(call, after, position)
                    };
                    when.extend(self.argument_facts(call, position));
                    let observation =
                        Observation { is_guess: !is_known || call.doubt != Doubt::None, doubt, call: index, position };
                    let best = seen
                        .entry((from, on, call.member.id))
                        .or_default()
                        .entry((when, effect))
                        .or_insert(observation);
                    *best = observation.min(*best);
                }
            }
        }
        seen.into_iter().flat_map(|(trigger, outcomes)| self.distinguish(trigger, outcomes)).collect()
    }

    fn other_throws(&self, transitions: &[Transition]) -> Vec<OtherThrow> {
        let mut seen = BTreeSet::new();
        for failure in &self.emulation.failures {
            if let (states, true) = self.states_of(&self.emulation.worlds[failure.world], failure.receiver) {
                seen.insert(OtherThrow { state: states[0], exception: failure.exception, method: failure.method });
            }
        }
        for transition in transitions {
            if let (Some(state), Effect::Throws(exception)) = (transition.from, transition.effect) {
                seen.remove(&OtherThrow { state, exception, method: transition.method });
            }
        }
        seen.into_iter().collect()
    }

    /// One transition for each effect, with only those conditions that all its observations share and not all others do.
    fn distinguish(&self, trigger: Trigger, outcomes: BTreeMap<(Vec<String>, Effect), Observation>) -> Vec<Transition> {
        let (from, on, method) = trigger;
        let effects: BTreeSet<Effect> = outcomes.keys().map(|(_, effect)| *effect).collect();
        let mut transitions = Vec::new();
        for effect in effects {
            let own = || outcomes.iter().filter(|((_, own), _)| *own == effect);
            let rivals = || outcomes.keys().filter(|(_, other)| *other != effect).map(|(facts, _)| facts);
            // How `other` is related is always said. Of the rest, facts are dropped while no rival fits what is left.
            let mut conditions: BTreeMap<Vec<String>, Observation> = BTreeMap::new();
            for ((facts, _), observation) in own() {
                let fitting =
                    |when: &[String]| rivals().filter(|rival| when.iter().all(|fact| rival.contains(fact))).count();
                let mut when = facts.clone();
                for at in (0..when.len()).rev().filter(|at| !facts[*at].starts_with("other")) {
                    let fact = when.remove(at);
                    if fitting(&when) > fitting(facts) {
                        when.insert(at, fact);
                    }
                }
                let best = conditions.entry(when).or_insert(*observation);
                *best = (*observation).min(*best);
            }
            let is_implied = |when: &Vec<String>| {
                conditions.keys().any(|wider| wider != when && wider.iter().all(|fact| when.contains(fact)))
            };
            transitions.extend(conditions.iter().filter(|(when, _)| !is_implied(when)).map(|(when, observation)| {
                Transition {
                    from,
                    method,
                    on: on.clone(),
                    when: when.clone(),
                    effect,
                    is_certain: !observation.is_guess,
                    witness: (observation.doubt < Doubt::Unsafe)
                        .then(|| witness(self.emulation, observation.call, observation.position)),
                }
            }));
        }
        transitions
    }

    /// How the object sees the receiver of a call that is not its own.
    fn relation(&self, call: &Call, world: &World, position: usize) -> (Option<String>, Vec<String>) {
        let Some(receiver) = call.receiver else { return (Some(call.member.id.owner.simple_name()), Vec::new()) };
        let before = &self.emulation.worlds[call.world];
        let (own, other) = (world.held[position].object, world.held[receiver].object);
        let (paths, other_paths) = (before.heap.paths(own, 2), before.heap.paths(other, 2));
        if let Some((_, path)) = paths.iter().find(|(id, _)| *id == other) {
            return (Some(path_text(path)), Vec::new());
        }
        let shared =
            paths.iter().find_map(|(id, path)| Some((path, &other_paths.iter().find(|(other, _)| other == id)?.1)));
        let fact = |(path, other): (&Path, &Path)| {
            format!(
                "other.{} == {}",
                path_text(other),
                if path.is_empty() { "this".to_owned() } else { path_text(path) }
            )
        };
        (Some("other".to_owned()), shared.map(fact).into_iter().collect())
    }

    /// What holds of the arguments: which fields they are aliases of, and the states that they are in.
    fn argument_facts(&self, call: &Call, position: usize) -> Vec<String> {
        let world = &self.emulation.worlds[call.world];
        let program = self.emulation.interpreter.program;
        let mut facts = Vec::new();
        for ((argument, name), ty) in call.arguments.iter().zip(&call.member.param_names).zip(&call.member.params) {
            match argument {
                Argument::Constant(Const::Null) => facts.push(format!("{name} == null")),
                Argument::Constant(Const::Int(0)) if *ty == Type::Boolean => facts.push(format!("!{name}")),
                Argument::Constant(_) if *ty == Type::Boolean => facts.push(name.to_string()),
                Argument::Held(at) if *at == position => facts.push(format!("{name} == this")),
                Argument::Held(at) => {
                    let held = world.held[*at];
                    let own = world.held.get(position).and_then(|own| world.heap.get(own.object));
                    let fields = own
                        .into_iter()
                        .flat_map(|own| program.instance_fields(own.class).map(move |field| (field.id, own)));
                    for (field, own) in fields.filter(|(field, _)| field.ty == *ty) {
                        let relation = if own.get(field).object() == Some(held.object) { "==" } else { "!=" };
                        facts.push(format!("{name} {relation} this.{}", path_text(&[field])));
                    }
                    for guard in self.emulation.predicates[held.role].guards() {
                        if let truth @ (Truth::True | Truth::False) = guard.truth(self.emulation.view(world, *at)) {
                            facts.push(guard.text(truth == Truth::True, &format!("{name}.")));
                        }
                    }
                }
                _ => {}
            }
        }
        facts
    }
}
