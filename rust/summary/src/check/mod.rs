//! Testing a spec against one real call.

mod world;

use std::collections::BTreeSet;

use heapspec_classes::{Name, Program, Type};
use heapspec_logic::{Expr, Location, State};
use heapspec_verdict::{Contents, Heap, ObjectId, Value};
use rustc_hash::FxHashMap;

use crate::{Bounds, Ending, Exit, Spec, Summaries, contracts};
use world::{Atom, Tuple, World, element_kind, recorded, rows};

/// The most ways of matching an exit's allocations with new objects that are tried.
const MAX_MATCHINGS: usize = 4000;

/// One call as it was recorded. What a heap does not list is taken to be unknown, not to be zero.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    pub before: &'a Heap,
    /// It starts with the objects of `before`.
    pub after: &'a Heap,
    /// The receiver, if there is one, comes first.
    pub arguments: &'a [Value],
    /// What was returned, or the class of what was thrown.
    pub outcome: Result<Option<Value>, Name>,
}

/// From the worst to the best.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    /// The spec is false of this call, in the way described.
    Contradicted(String),
    /// Nothing that could be worked out is false, but this part could not be.
    Undecided(String),
    Holds,
}

fn is_recorded_by_identity(program: &Program, class: Name) -> bool {
    !contracts::is_value(Type::Ref(class)) && !program.try_class(class).is_some_and(|class| class.is_lambda())
}

impl Summaries<'_> {
    pub fn check(&self, spec: &Spec, run: &Run<'_>) -> Check {
        let program = self.program();
        let mut params: Vec<Atom> = run.arguments.iter().map(|&value| Atom::of(run.before, value)).collect();
        let this = (params.len() > spec.method.signature().params.len()).then(|| params.remove(0));
        let (allocations, variables, done) = (Vec::new(), Vec::new(), FxHashMap::default());
        let world = World { program, before: run.before, after: run.after, this, params, allocations, variables, done };
        let mut checker = Checker { summaries: self, run, world, matchings: 0 };
        let (matching, others): (Vec<&Exit>, Vec<&Exit>) =
            spec.exits.iter().partition(|exit| match (exit.ending, run.outcome) {
                (Ending::ThrowNew(class), Err(thrown)) => class == thrown,
                (Ending::Throw(class), Err(thrown)) => program.is_subtype(thrown, class) != Some(false),
                (ending, outcome) => ending == Ending::Return && outcome.is_ok(),
            });
        let ending = run.outcome.map_or_else(|class| format!("throws {}", class.java_name()), |_| "returns".to_owned());
        let best = matching.into_iter().map(|exit| checker.best_matching(exit)).max();
        let rival = others
            .into_iter()
            .find(|exit| exit.condition_is_exact && checker.world.holds(&exit.condition) == Some(true));
        let rival = rival.map(|exit| Check::Contradicted(format!("the call {ending}, although {}", exit.condition)));
        match rival.or(best).unwrap_or_else(|| Check::Contradicted(format!("the call {ending}, and no exit does"))) {
            Check::Contradicted(why) if !spec.assumptions.is_empty() => {
                Check::Undecided(format!("{why}; an assumed contract may allow that"))
            }
            check => check,
        }
    }
}

struct Checker<'a> {
    summaries: &'a Summaries<'a>,
    run: &'a Run<'a>,
    world: World<'a>,
    matchings: usize,
}

impl Checker<'_> {
    /// Tries each new object of the right class, and none, for the next allocation.
    fn best_matching(&mut self, exit: &Exit) -> Check {
        self.world.done.clear();
        let Some(allocation) = exit.allocations.get(self.world.allocations.len()) else {
            self.matchings += 1;
            return self.exit(exit);
        };
        let (site, class) = (allocation.site, allocation.site.ty.class().unwrap_or_else(Name::object));
        if self.matchings > MAX_MATCHINGS || !is_recorded_by_identity(self.world.program, class) {
            return Check::Undecided(format!("which object the new {} is", site.ty));
        }
        let length = allocation.length.as_ref().and_then(|length| self.world.single(length));
        let length = length.map(|length| if let Some(Atom::Integer(length)) = length { length } else { 0 });
        let new = (0..)
            .zip(&self.run.after.objects)
            .skip(self.run.before.objects.len())
            .filter(|(_, object)| object.class == class);
        let candidates = new.map(|(id, object)| match &object.contents {
            Contents::Array(elements) => (Atom::Object(ObjectId(id)), Some(elements.len() as i64)),
            _ => (Atom::Object(ObjectId(id)), length),
        });
        let mut best = None;
        for (atom, own_length) in candidates.chain([(Atom::Ghost(site), length)]) {
            if length.is_some_and(|length| Some(length) != own_length)
                || self.world.allocations.iter().any(|taken| taken.1 == atom)
            {
                continue;
            }
            self.world.allocations.push((site, atom, own_length));
            best = best.max(Some(self.best_matching(exit)));
            self.world.allocations.pop();
            if best == Some(Check::Holds) {
                break;
            }
        }
        self.world.done.clear();
        best.unwrap_or(Check::Holds)
    }

    fn exit(&mut self, exit: &Exit) -> Check {
        let mut check = match self.world.holds(&exit.condition) {
            Some(true) => Check::Holds,
            Some(false) => return Check::Contradicted(format!("its exit needs {}", exit.condition)),
            None => Check::Undecided("the exit's condition".to_owned()),
        };
        if let (Some(bounds), Ok(Some(result))) = (&exit.result, self.run.outcome) {
            let actual = world::set([Atom::of(self.run.after, result)]);
            check = check.min(self.compare("the result", &actual, bounds));
        }
        let listed = exit.changes.iter().map(|(location, _)| *location);
        for location in listed.chain(self.framed(exit)) {
            if matches!(check, Check::Contradicted(_)) {
                break;
            }
            let unchanged = Bounds::Exact(Expr::read(location, State::Pre));
            let subject = Expr::read(location, State::Post).to_string();
            check = check.min(match recorded(self.world.program, self.run.after, location) {
                Some(actual) => self.compare(&subject, &actual, exit.change(location).unwrap_or(&unchanged)),
                None => Check::Undecided(subject),
            });
        }
        check
    }

    /// The recorded locations that the exit says keep their values.
    fn framed(&self, exit: &Exit) -> BTreeSet<Location> {
        let after = self.run.after;
        let fields = after
            .objects
            .iter()
            .flat_map(|object| &object.fields)
            .filter(|(field, _)| !contracts::is_undescribed(*field));
        let mut locations: BTreeSet<Location> = fields.map(|&(field, _)| Location::Field(field)).collect();
        locations.extend(self.run.before.statics.iter().map(|&(field, _)| Location::Static(field)));
        // A string builder keeps its text in an array.
        if !exit.changes.iter().any(|(location, _)| matches!(location, Location::Model(_))) {
            locations
                .extend(after.objects.iter().filter_map(|object| element_kind(object.class)).map(Location::Elements));
        }
        locations
            .retain(|&location| exit.change(location).is_none() && !self.summaries.may_change(exit.others, location));
        locations
    }

    /// Whether a spec speaks of this tuple: its object is in the recording, and is old or a named allocation.
    fn is_described(&self, tuple: &Tuple) -> bool {
        let is_named = self.world.allocations.iter().any(|allocation| allocation.1 == tuple[0]);
        tuple.len() == 1 || matches!(tuple[0], Atom::Object(id) if is_named || self.run.before.get(id).is_some())
    }

    fn compare(&mut self, subject: &str, actual: &BTreeSet<Tuple>, bounds: &Bounds) -> Check {
        let (lower, upper) = match bounds {
            Bounds::Exact(value) => (Some(value), Some(value)),
            Bounds::Between { lower, upper } => (Some(lower), upper.as_ref()),
            Bounds::Any => (None, None),
        };
        let mut check = Check::Holds;
        for (bound, is_upper) in [(upper, true), (lower, false)] {
            let Some(bound) = bound else { continue };
            let Some(expected) = self.world.relation(bound) else { return Check::Undecided(subject.to_owned()) };
            let (part, whole) = if is_upper { (actual, &*expected) } else { (&*expected, actual) };
            for tuple in part.difference(whole).filter(|tuple| self.is_described(tuple)) {
                let is_unseen = |tuple: &Tuple| tuple.contains(&Atom::Unseen);
                if is_unseen(tuple)
                    || rows(whole, if tuple.len() == 1 { Atom::Unseen } else { tuple[0] }).any(is_unseen)
                {
                    check = Check::Undecided(subject.to_owned());
                } else {
                    let (verb, relation) = if is_upper { ("has", "is not in") } else { ("lacks", "is in") };
                    return Check::Contradicted(format!("{subject} {verb} {tuple:?}, which {relation} {bound}"));
                }
            }
        }
        check
    }
}
