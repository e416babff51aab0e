//! The condition under which a state is reached.

use std::rc::Rc;

use heapspec_circuit::{Circuit, Lit};

/// A conjunction kept as a list, so that two paths which split can be joined without repeating what they share.
#[derive(Clone, Default)]
pub struct Path(Option<Rc<Step>>);

struct Step {
    condition: Lit,
    /// This condition and all earlier ones.
    whole: Lit,
    length: usize,
    earlier: Path,
}

impl Path {
    pub fn lit(&self) -> Lit {
        self.0.as_ref().map_or(Lit::TRUE, |step| step.whole)
    }

    pub fn length(&self) -> usize {
        self.0.as_ref().map_or(0, |step| step.length)
    }

    pub fn and(&self, circuit: &mut Circuit, condition: Lit) -> Path {
        let whole = circuit.and(self.lit(), condition);
        if whole == self.lit() {
            return self.clone();
        }
        Path(Some(Rc::new(Step { condition, whole, length: self.length() + 1, earlier: self.clone() })))
    }

    fn steps(&self) -> impl Iterator<Item = &Step> {
        std::iter::successors(self.0.as_deref(), |step| step.earlier.0.as_deref())
    }

    /// The conditions after the first `length`.
    pub fn conditions_after(&self, length: usize) -> impl Iterator<Item = Lit> {
        self.steps().take_while(move |step| step.length > length).map(|step| step.condition)
    }

    /// The value of `lit`, if the path has branched on it.
    pub fn decides(&self, lit: Lit) -> Option<bool> {
        lit.as_constant()
            .or_else(|| self.steps().find(|step| step.condition.gate() == lit.gate()).map(|step| step.condition == lit))
    }

    /// Either of two paths that exclude each other, and what tells there that the first was taken.
    pub fn join(&self, circuit: &mut Circuit, other: &Path) -> (Path, Lit) {
        let (mut sides, mut own) = ([self, other], [Vec::new(), Vec::new()]);
        while sides[0].lit() != sides[1].lit() {
            let longer = usize::from(sides[1].length() > sides[0].length());
            let Some(step) = &sides[longer].0 else { break };
            own[longer].push(step.condition);
            sides[longer] = &step.earlier;
        }
        let [first, second] = [0, 1].map(|side| circuit.all(own[side].iter().copied()));
        let selector = match (own[0].last(), own[1].last()) {
            (Some(&a), Some(&b)) if a == !b => a,
            _ if own[1].len() < own[0].len() => !second,
            _ => first,
        };
        let either = circuit.or(first, second);
        (sides[0].and(circuit, either), selector)
    }
}
