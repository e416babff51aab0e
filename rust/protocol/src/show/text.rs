//! Text for people, and JSON for scripts.

use super::one_line;
use crate::machine::{Effect, Machine, OtherThrow, Transition};
use serde_json::json;

const WIDTH: usize = 110;

fn wrapped(heading: &str, items: &[String]) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), format!("  {heading}:"));
    for (index, item) in items.iter().enumerate() {
        let item = format!(" {item}{}", if index + 1 < items.len() { "," } else { "" });
        if index > 0 && line.len() + item.len() > WIDTH {
            lines.push(std::mem::replace(&mut line, "     ".to_owned()));
        }
        line += &item;
    }
    lines.push(line);
    lines
}

impl Machine {
    pub fn to_text(&self) -> String {
        let mut lines = vec![format!(
            "{}: {} states, {} transitions",
            self.class.java_name(),
            self.states.len(),
            self.transitions.len()
        )];
        for from in self.origins() {
            lines.push(String::new());
            lines.push(from.map_or("created".to_owned(), |state| format!("S{state}: {}", self.states[state].name())));
            for (effect, transitions) in self.leaving(from) {
                let heading = match effect {
                    Effect::Enters(state) if from == Some(state) => "stays".to_owned(),
                    Effect::Enters(state) => format!("-> S{state}"),
                    Effect::Throws(exception) => format!("throws {}", exception.simple_name()),
                };
                let item = |own: &&Transition| own.label() + if own.is_certain { "" } else { "?" };
                lines.extend(wrapped(&heading, &transitions.iter().map(item).collect::<Vec<_>>()));
            }
            lines.extend(self.may_throw(from).iter().flat_map(|(heading, calls)| wrapped(heading, calls)));
        }
        let is_uncertain = self.transitions.iter().any(|transition| !transition.is_certain);
        let legend = "? marks a transition that depends on a value which the emulation does not know.";
        let notes = is_uncertain.then(|| legend.to_owned()).into_iter().chain(self.caveats());
        lines.extend(notes.flat_map(|note| [String::new(), note]));
        lines.iter().map(|line| one_line(line) + "\n").collect()
    }

    pub fn to_json(&self) -> String {
        let id = |state: usize| format!("S{state}");
        let states = self.states.iter().enumerate();
        let states = states
            .map(|(index, state)| json!({ "id": id(index), "name": state.name(), "predicates": state.predicates }));
        let transition = |transition: &Transition| {
            let (to, throws) = match transition.effect {
                Effect::Enters(state) => (Some(id(state)), None),
                Effect::Throws(exception) => (None, Some(exception.java_name())),
            };
            json!({
                "from": transition.from.map(id),
                "method": transition.method.to_string(),
                "on": transition.on,
                "when": transition.when,
                "to": to,
                "throws": throws,
                "certain": transition.is_certain,
            })
        };
        let other_throw = |own: &OtherThrow| json!({ "from": id(own.state), "method": own.method.to_string(), "throws": own.exception.java_name() });
        let machine = json!({
            "format": 1,
            "class": self.class.java_name(),
            "withinBudget": self.is_complete,
            "caveats": self.caveats().collect::<Vec<_>>(),
            "untripped": self.untripped,
            "mayThrow": self.other_throws.iter().map(other_throw).collect::<Vec<_>>(),
            "leftOut": self.left_out,
            "states": states.collect::<Vec<_>>(),
            "transitions": self.transitions.iter().map(transition).collect::<Vec<_>>(),
        });
        format!("{machine:#}\n")
    }
}
