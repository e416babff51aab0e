//! A machine as the automaton of the typestate analysis.

use crate::machine::{Effect, Machine};
use heapspec_classes::{MethodRef, Program};
use heapspec_transformer::instances::typestate::{Automaton, Misuse, Move, Typestate};
use heapspec_transformer::{Limits, Procedures, Summaries};
use std::collections::BTreeMap;

impl Machine {
    /// The object's own transitions. The analysis follows one object, so it does not see those of related objects.
    pub fn automaton(&self, program: &Program) -> Automaton {
        let (mut methods, mut factories) = (BTreeMap::<_, Vec<Move>>::new(), BTreeMap::<_, Vec<u32>>::new());
        for transition in self.transitions.iter().filter(|transition| transition.on.is_none()) {
            let method = transition.method;
            let to = if let Effect::Enters(state) = transition.effect { Some(state as u32) } else { None };
            if transition.from.is_some() || method.is_constructor() {
                let from = transition.from.map(|state| state as u32);
                methods.entry((method.name, method.descriptor)).or_default().push(Move { from, to });
            } else {
                factories.entry(method).or_default().extend(to);
            }
        }
        let types = program.supertypes(self.class).to_vec();
        Automaton { class: self.class, types, states: self.states.len() as u32, methods, factories }
    }

    /// For each of `clients`, the calls that an object created under it may reach in a state that forbids them.
    pub fn check(&self, program: &Program, clients: &[MethodRef]) -> Vec<(MethodRef, Misuse)> {
        let procedures = Procedures::reachable(program, clients);
        let summaries = Summaries::compute(&procedures, Typestate::new(self.automaton(program)), Limits::default());
        clients
            .iter()
            .flat_map(|&client| summaries.misuses(client).into_iter().map(move |misuse| (client, misuse)))
            .collect()
    }
}
