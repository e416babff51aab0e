//! Chooses the predicates that an object's typestate consists of, those on its buddies included (§5.1).

use crate::discovery::Relevance;
use crate::emulation::{Emulation, Outcome, World};
use crate::heap::Path;
use crate::predicate::{Operand, Predicate, Truth, path_text};
use rustc_hash::{FxHashMap, FxHashSet};

/// Detail that no throw depends on is kept only while the machine has no more states than this.
const READABLE: usize = 6;
/// A builder with ten set-once fields has a thousand states. Guards that would lead past this many are left out.
const MAX_STATES: usize = 24;

pub(crate) enum Feature<'a> {
    Own(&'a Predicate),
    /// The predicate over all the objects of `role` that it relates to the object at the end of `via`.
    Buddies {
        via: Path,
        role: usize,
        predicate: &'a Predicate,
    },
}

impl Feature<'_> {
    pub fn truth(&self, emulation: &Emulation, world: &World, position: usize) -> Truth {
        let (via, role, predicate) = match self {
            Feature::Own(predicate) => return predicate.truth(emulation.view(world, position)),
            Feature::Buddies { via, role, predicate } => (via, *role, predicate),
        };
        let centre = emulation.view(world, position).follow(via);
        let views = (0..world.held.len()).filter(|at| world.held[*at].role == role).map(|at| emulation.view(world, at));
        let buddies = views.filter(|view| predicate.buddy().is_some_and(|path| view.follow(path) == centre));
        let both = |a: Truth, b: Truth| if a == b || a.max(b) == Truth::Unknown { a.max(b) } else { Truth::Mixed };
        buddies.map(|view| predicate.truth(view)).reduce(both).unwrap_or(Truth::Undefined)
    }

    /// `None` when the state's other features say it already.
    pub fn text(&self, emulation: &Emulation, truth: Truth, state: &[(&Feature, Truth)]) -> Option<String> {
        let own = state
            .iter()
            .filter_map(|(feature, truth)| if let Feature::Own(own) = feature { Some((*own, *truth)) } else { None });
        let mut equalities =
            own.clone().filter(|(own, truth)| *truth == Truth::True && own.is_constant_equality()).map(|(own, _)| own);
        match (self, truth) {
            (Feature::Own(predicate), Truth::True | Truth::False) => {
                let is_implied = matches!(predicate.right, Operand::Constant(_))
                    && equalities.any(|other| other != *predicate && other.left == predicate.left);
                (!is_implied).then(|| predicate.text(truth == Truth::True, ""))
            }
            (Feature::Own(predicate), _) => {
                let leads_through =
                    |other: &Predicate| predicate.accesses().any(|own| own.path().starts_with(&other.left.path()));
                let longest = predicate.accesses().max_by_key(|access| access.prefix.len())?;
                let mut earlier = own.take_while(|(other, _)| other != predicate);
                let is_said = earlier
                    .any(|(other, truth)| truth == Truth::Undefined && longest.prefix.starts_with(&other.left.prefix));
                (!is_said && !equalities.any(leads_through)).then(|| match longest.prefix[..] {
                    [only] if only.ty.class() == Some(longest.field.owner) => format!("{} == null", path_text(&[only])),
                    _ => format!("no {}", longest.text("")),
                })
            }
            (Feature::Buddies { via, role, predicate }, _) => {
                let class = emulation.component.roles[*role].class.simple_name();
                let of = if via.is_empty() { String::new() } else { format!(" of {}", path_text(via)) };
                Some(match truth {
                    Truth::Mixed => format!("only some {class}{of} has {}", predicate.text(true, "")),
                    Truth::Undefined => format!("no {class}{of}"),
                    _ => format!("every {class}{of} has {}", predicate.text(truth == Truth::True, "")),
                })
            }
        }
    }
}

/// The truth of one feature for every object under study in every heap, in order.
type Column = Vec<Truth>;

/// Numbers the objects under study, so that a feature is evaluated once for each.
struct Table<'a, 'p> {
    emulation: &'a Emulation<'p>,
    rows: FxHashMap<(usize, usize), usize>,
    objects: Vec<(usize, usize)>,
}

impl Table<'_, '_> {
    fn column(&self, feature: &Feature) -> Column {
        self.objects
            .iter()
            .map(|&(world, at)| feature.truth(self.emulation, &self.emulation.worlds[world], at))
            .collect()
    }

    fn state(columns: &[Column], row: usize) -> Option<Vec<Truth>> {
        columns.iter().map(|column| Some(column[row]).filter(|truth| *truth != Truth::Unknown)).collect()
    }

    fn state_count(&self, columns: &[Column]) -> usize {
        (0..self.objects.len()).filter_map(|row| Table::state(columns, row)).collect::<FxHashSet<_>>().len()
    }

    /// How many methods both throw and return in one state.
    fn ambiguity(&self, columns: &[Column]) -> usize {
        let mut outcomes = FxHashSet::default();
        for call in &self.emulation.calls {
            let row = call.receiver.and_then(|position| self.rows.get(&(call.world, position)));
            let throws = matches!(call.outcome, Outcome::Throws { .. });
            outcomes
                .extend(row.and_then(|row| Table::state(columns, *row)).map(|state| (call.member.id, state, throws)));
        }
        let both = outcomes
            .iter()
            .filter(|(method, state, throws)| *throws && outcomes.contains(&(*method, state.clone(), false)));
        both.map(|(method, ..)| method).collect::<FxHashSet<_>>().len()
    }
}

pub(crate) struct Abstraction<'a> {
    pub features: Vec<Feature<'a>>,
    /// The numbers of the predicates that the features decide, and that are not the same in every state. A throw that
    /// none of them chose depends on something other than the state.
    pub deciding: Vec<usize>,
    pub left_out: Vec<String>,
    pub untripped: Vec<String>,
}

/// The guards that were seen to throw; then what else decides a throw; then detail, while the machine stays small.
/// A class with no guards of its own has the states that it gives the objects it makes.
pub(crate) fn typestate<'a>(emulation: &'a Emulation) -> Abstraction<'a> {
    let worlds = emulation.worlds.iter().enumerate();
    let objects: Vec<_> = worlds.flat_map(|(index, world)| world.subjects().map(move |at| (index, at))).collect();
    let table = Table { emulation, rows: objects.iter().copied().zip(0..).collect(), objects };
    let mut causes = FxHashSet::default();
    for call in &emulation.calls {
        if let (Outcome::Throws { cause, .. }, Some(position)) = (&call.outcome, call.receiver) {
            causes.extend(cause.iter().map(|number| (emulation.worlds[call.world].held[position].role, *number)));
        }
    }
    let of_role = |role: usize| {
        emulation.predicates[role].0.iter().enumerate().map(move |(number, (own, why))| (own, *why, (role, number)))
    };
    let guards = |role: usize| of_role(role).filter(|(.., key)| causes.contains(key)).map(|(predicate, ..)| predicate);

    let (mut chosen, mut columns) = (Vec::new(), Vec::new());
    let mut offer = |feature: Feature<'a>, wanted: &dyn Fn(&[Column], usize) -> bool| {
        let before = table.state_count(&columns);
        columns.push(table.column(&feature));
        let after = table.state_count(&columns);
        if after > before && wanted(&columns, after) {
            chosen.push(feature);
        } else {
            columns.pop();
        }
    };
    let mut own_guards: Vec<&Predicate> = guards(0).collect();
    own_guards.sort_by_key(|predicate| predicate.left.prefix.len());
    own_guards.iter().for_each(|guard| offer(Feature::Own(guard), &|_, states| states <= MAX_STATES));
    let decides = |columns: &[Column], states| {
        states <= MAX_STATES && table.ambiguity(columns) < table.ambiguity(&columns[..columns.len() - 1])
    };
    of_role(0).filter(|_| !own_guards.is_empty()).for_each(|(predicate, ..)| offer(Feature::Own(predicate), &decides));
    let is_small = |columns: &[Column], states| states <= READABLE && columns.len() > 1;
    let preconditions =
        of_role(0).filter(|(own, why, _)| *why == Relevance::Precondition && own.left.field.ty.is_ref());
    preconditions.for_each(|(predicate, ..)| offer(Feature::Own(predicate), &is_small));
    for role in (0..emulation.predicates.len()).filter(|role| (*role == 0) != own_guards.is_empty()) {
        for (predicate, path) in guards(role).filter_map(|guard| Some((guard, guard.buddy()?))) {
            let via = if role == 0 { path.to_vec() } else { Path::new() };
            offer(Feature::Buddies { via, role, predicate }, &|_, states| states <= READABLE);
        }
    }
    let (mut deciding, mut left_out, states) = (Vec::new(), Vec::new(), table.state_count(&columns));
    for (predicate, _, (_, number)) in of_role(0).filter(|(.., key)| causes.contains(key)) {
        let with = [&columns[..], &[table.column(&Feature::Own(predicate))]].concat();
        if table.state_count(&with) > states {
            left_out.push(predicate.text(true, ""));
        } else if table.state_count(&with[columns.len()..]) > 1 {
            deciding.push(number);
        }
    }
    let untripped = of_role(0).filter(|(_, why, key)| *why == Relevance::Guard && !causes.contains(key));
    let untripped = untripped.map(|(predicate, ..)| predicate.text(true, "")).collect();
    Abstraction { features: chosen, deciding, left_out, untripped }
}
