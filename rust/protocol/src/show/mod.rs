//! The forms in which a machine is written.

mod alloy;
mod driver;
mod picture;
mod text;

use crate::machine::{Effect, Machine, Transition};
pub use driver::Driver;
use std::collections::BTreeMap;

/// What every form says, in lines short enough for a picture.
const SAMPLED: [&str; 3] =
    ["Seen in short runs with sample arguments.", "Other arguments or longer runs", "may give a call other outcomes."];

impl Machine {
    /// The transitions out of `from` by effect, with those that stay first.
    fn leaving(&self, from: Option<usize>) -> Vec<(Effect, Vec<&Transition>)> {
        let mut groups: BTreeMap<(bool, Effect), Vec<&Transition>> = BTreeMap::new();
        for transition in self.transitions.iter().filter(|transition| transition.from == from) {
            let moves = Some(transition.effect) != from.map(Effect::Enters);
            groups.entry((moves, transition.effect)).or_default().push(transition);
        }
        groups.into_iter().map(|((_, effect), transitions)| (effect, transitions)).collect()
    }

    /// The calls that were seen to throw in `state` without a transition for it, under a heading for each exception.
    fn may_throw(&self, state: Option<usize>) -> Vec<(String, Vec<String>)> {
        let throws: Vec<_> = self.other_throws.iter().filter(|own| Some(own.state) == state).collect();
        let groups = throws.chunk_by(|a, b| a.exception == b.exception);
        groups
            .map(|group| {
                (
                    format!("may throw {}", group[0].exception.simple_name()),
                    group.iter().map(|own| own.call()).collect(),
                )
            })
            .collect()
    }

    fn caveats(&self) -> impl Iterator<Item = String> {
        let budget = "The budget ran out: larger clients may reach more states and transitions.";
        let guards = |heading: &str, guards: &[String]| {
            (!guards.is_empty()).then(|| format!("{heading}: {}.", guards.join(", ")))
        };
        let caveats = [
            Some(SAMPLED.join(" ")),
            (!self.is_complete).then(|| budget.to_owned()),
            guards("Guards left out to keep the states few", &self.left_out),
            guards("Guards that were never seen to throw", &self.untripped),
        ];
        caveats.into_iter().flatten()
    }

    fn origins(&self) -> impl Iterator<Item = Option<usize>> {
        std::iter::once(None).chain((0..self.states.len()).map(Some))
    }
}

/// A class file may put any character in a name. None of them may end a line or a comment.
fn one_line(text: &str) -> String {
    let is_safe = |c: char| !c.is_control() && !matches!(c, '\\' | '\u{2028}' | '\u{2029}');
    text.chars().map(|c| if is_safe(c) { c } else { '?' }).collect()
}

fn identifier(text: &str) -> String {
    text.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}
