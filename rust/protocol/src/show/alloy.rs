//! A machine as Alloy text, to go at the end of its class's `.als`.

use super::{identifier, one_line};
use crate::machine::{Effect, Machine, Transition};
use std::collections::{BTreeMap, BTreeSet};

impl Machine {
    /// Declarations whose names all start with `Protocol_`. They refer to nothing else in the file, and state no fact.
    pub fn to_alloy(&self) -> String {
        let mut calls: BTreeMap<String, String> = BTreeMap::new();
        let labels: BTreeSet<(String, String)> =
            self.transitions.iter().map(|own| (short_name(own), own.label())).collect();
        for (short, label) in labels {
            let is_free = |name: &String| !calls.values().any(|taken| taken == name);
            let numbered = (2..).map(|number| format!("Protocol_{short}_{number}"));
            let name = std::iter::once(format!("Protocol_{short}")).chain(numbered).find(is_free).unwrap_or_default();
            calls.insert(label, name);
        }
        let state =
            |state: Option<usize>| state.map_or("Protocol_Start".to_owned(), |state| format!("Protocol_S{state}"));
        let target = |effect: Effect| match effect {
            Effect::Enters(to) => state(Some(to)),
            Effect::Throws(exception) => format!("Protocol_Throws_{}", identifier(&exception.simple_name())),
        };
        let mut lines = vec![
            format!("-- The protocol of {}: the transitions that its emulated clients take.", self.class.java_name()),
            "abstract sig Protocol_State {}".to_owned(),
            format!("one sig {} extends Protocol_State {{}}", state(None)),
        ];
        lines.splice(1..1, self.caveats().map(|caveat| format!("-- {caveat}")));
        let states = self.states.iter().enumerate();
        lines
            .extend(states.map(|(at, own)| {
                format!("one sig {} extends Protocol_State {{}}  -- {}", state(Some(at)), own.name())
            }));
        let throws = self.transitions.iter().map(|own| own.effect).filter(|effect| matches!(effect, Effect::Throws(_)));
        let throws: BTreeSet<String> = throws.map(target).collect();
        lines.extend(throws.iter().map(|name| format!("one sig {name} extends Protocol_State {{}}")));
        lines.push("abstract sig Protocol_Call {}".to_owned());
        lines
            .extend(calls.iter().map(|(label, name)| format!("one sig {name} extends Protocol_Call {{}}  -- {label}")));
        lines.push("fun Protocol_Step: Protocol_State -> Protocol_Call -> Protocol_State {".to_owned());
        let mut lead = " ";
        for (from, (effect, transitions)) in
            self.origins().flat_map(|from| self.leaving(from).into_iter().map(move |own| (from, own)))
        {
            let names: Vec<&str> = transitions.iter().map(|own| calls[&own.label()].as_str()).collect();
            lines.push(format!("  {lead} {} -> ({}) -> {}", state(from), names.join(" + "), target(effect)));
            lead = "+";
        }
        lines.push("}".to_owned());
        for from in self.origins() {
            let comment =
                |(heading, calls): (String, Vec<String>)| format!("-- {} {heading}: {}", state(from), calls.join(", "));
            lines.extend(self.may_throw(from).into_iter().map(comment));
        }
        lines.iter().map(|line| one_line(line) + "\n").collect()
    }
}

/// It starts with `on_`, so that it cannot be the name of a state.
fn short_name(transition: &Transition) -> String {
    let receiver = transition.on.as_ref().map_or_else(String::new, |receiver| format!("{receiver}_"));
    identifier(&format!("on_{receiver}{}", transition.method.java_name()))
}
