//! The forms in which a machine is written.

mod alloy;
mod driver;
mod picture;
mod text;

use crate::machine::{Effect, Machine, Transition};
pub use driver::Driver;
use std::collections::BTreeMap;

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

    fn caveats(&self) -> impl Iterator<Item = String> {
        let budget = "The budget ran out: larger clients may reach more states and transitions.";
        let guards =
            format!("Guards left out, with their throws, to keep the states few: {}.", self.left_out.join(", "));
        (!self.is_complete).then(|| budget.to_owned()).into_iter().chain((!self.left_out.is_empty()).then_some(guards))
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
