//! Testing a spec against one real call.

use std::collections::BTreeSet;

use heapspec_classes::{MethodRef, Name, Program, Type, name};
use heapspec_ir::ArrayKind;
use heapspec_logic::{
    Atom, Const, Evaluator, Execution, Expr, Function, Location, Op, Relation, Site, State, Undecided,
};
use heapspec_verdict::{Contents, Heap, Object, ObjectId, Value};

use crate::contents::{self, is_contents};
use crate::overrides::{Search, is_jdk};
use crate::view::View;
use crate::{Allocation, Bounds, Ending, Exit, Reach, Spec, Summaries, named};
use heapspec_jdk::{Behaviour, Mark, contracts};

/// The most ways of matching an exit's allocations with new objects that are tried.
const MAX_MATCHINGS: usize = 4000;

/// The longest array that is made up for an allocation that the recording lacks.
const MAX_LENGTH: i64 = 1 << 16;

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

impl From<Undecided> for Check {
    fn from(undecided: Undecided) -> Self {
        Self::Undecided(undecided.0)
    }
}

impl Summaries<'_> {
    pub fn check(&self, spec: &Spec, run: &Run<'_>) -> Check {
        let program = self.program();
        let view = match View::of(self, spec, run) {
            Ok(view) => view,
            Err(undecided) => return undecided.into(),
        };
        let run = &Run { after: view.as_ref().map_or(run.after, |view| &view.after), ..*run };
        let mut before = Heap { models: run.after.models.clone(), ..run.before.clone() };
        before.objects.extend(run.after.objects.iter().skip(before.objects.len()).cloned());
        let receivers = run.arguments.len().saturating_sub(spec.method.signature().params.len());
        let assumes = !spec.assumptions.is_empty();
        let view = view.as_ref();
        let mut checker =
            Checker { summaries: self, run, view, assumes, receivers, before, named: Vec::new(), matchings: 0 };
        let (matching, others): (Vec<&Exit>, Vec<&Exit>) =
            spec.exits.iter().partition(|exit| match (exit.ending, run.outcome) {
                (Ending::ThrowNew(class), Err(thrown)) => class == thrown,
                (Ending::Throw(class), Err(thrown)) => program.is_subtype(thrown, class) != Some(false),
                (ending, outcome) => ending == Ending::Return && outcome.is_ok(),
            });
        let ending = run.outcome.map_or_else(|class| format!("throws {}", class.java_name()), |_| "returns".to_owned());
        let best = matching.into_iter().map(|exit| checker.best_matching(exit)).max();
        let is_forced =
            |exit: &&Exit| exit.condition_is_exact && checker.evaluator(exit).holds(&exit.condition) == Ok(true);
        let rival = others
            .into_iter()
            .find(is_forced)
            .map(|exit| Check::Contradicted(format!("the call {ending}, although {}", exit.condition)));
        let has_literal = || spec.exits.iter().flat_map(Exit::formulas).any(compares_literal);
        match rival.or(best).unwrap_or_else(|| Check::Contradicted(format!("the call {ending}, and no exit does"))) {
            Check::Contradicted(why) if let Some(class) = self.contract_breaker(spec, run.after) => {
                Check::Undecided(format!("{why}; {} breaks a contract that the spec assumes", class.java_name()))
            }
            Check::Contradicted(why) if has_literal() => {
                Check::Undecided(format!("{why}; the recording does not say which strings are interned"))
            }
            Check::Contradicted(why) if !spec.assumptions.is_empty() => {
                let assumed: Vec<String> = spec.assumptions.iter().map(ToString::to_string).collect();
                Check::Contradicted(format!("{why}; the spec assumes: {}", assumed.join("; ")))
            }
            check => check,
        }
    }

    /// The class of a recorded object whose code breaks an assumed contract, so that the spec promises nothing.
    fn contract_breaker(&self, spec: &Spec, heap: &Heap) -> Option<Name> {
        let classes: BTreeSet<Name> = heap.objects.iter().map(|object| object.class).collect();
        let breaks = |class: Name, assumed: &MethodRef| {
            let mutates = contracts::of_overrides(self.boundary().program, *assumed)
                .is_some_and(|it| it.behaviour == Behaviour::Mutates);
            let allowed = if mutates { Reach::Collections } else { Reach::Nothing };
            let is_wanted =
                |name: Name| assumed.name == name || Mark::Callback.may_be_on(name) || Mark::Hook.may_be_on(name);
            Search { boundary: self.boundary(), allowed, receivers: &classes }.in_class(class, is_wanted)
        };
        classes.iter().copied().find(|&class| {
            spec.assumptions.iter().filter_map(|it| it.contract()).any(|assumed| breaks(class, &assumed))
        })
    }
}

fn compares_literal(formula: &Expr) -> bool {
    formula.any(|part| part.op() == Op::Eq && part.any(|side| matches!(side.as_const(), Some(Const::String(_)))))
}

/// A lambda's class has another name at run time, and a string or box is recorded by its value.
fn is_recognisable(program: &Program, class: Name) -> bool {
    !heapspec_jdk::is_value(Type::Ref(class)) && !program.try_class(class).is_some_and(|class| class.is_lambda())
}

/// An object as it is when allocated.
fn blank(summaries: &Summaries<'_>, class: Name, length: Option<usize>) -> Object {
    let program = summaries.program();
    match Type::Ref(class).element().zip(length) {
        Some((element, length)) => Object::new(class, Contents::Array(vec![Value::default_of(element); length])),
        None => {
            let fields =
                program.instance_fields(class).map(|field| (field.id, Value::default_of(field.id.ty))).collect();
            let contents = match program.is_subtype(class, name!("java/util/Map")) {
                _ if !summaries.is_container(class) => Contents::Plain,
                Some(true) => Contents::Map(Vec::new()),
                _ => Contents::Collection(Vec::new()),
            };
            Object { fields, ..Object::new(class, contents) }
        }
    }
}

struct Checker<'a> {
    summaries: &'a Summaries<'a>,
    run: &'a Run<'a>,
    /// Only if the spec rests on a model of a collection.
    view: Option<&'a View>,
    /// The spec assumes contracts, under which the JDK's classes still fill in their caches.
    assumes: bool,
    receivers: usize,
    /// The pre-state as a spec means it: with the named allocations blank, and other new objects as they end up.
    before: Heap,
    named: Vec<(Site, ObjectId)>,
    matchings: usize,
}

impl Checker<'_> {
    fn new_objects(&self, class: Name) -> impl Iterator<Item = ObjectId> {
        let new = (0..).zip(&self.run.after.objects).skip(self.run.before.objects.len());
        new.filter(move |(_, object)| object.class == class).map(|(id, _)| ObjectId(id))
    }

    fn evaluator(&self, exit: &Exit) -> Evaluator<'_> {
        let (program, (receiver, arguments)) = (self.summaries.program(), self.run.arguments.split_at(self.receivers));
        let execution = Execution {
            before: &self.before,
            after: self.run.after,
            receiver: receiver.first().copied(),
            arguments,
            exit: None,
        };
        let mut evaluator = Evaluator::new(program, execution).partial_heaps().whole_heaps();
        for &(site, id) in &self.named {
            evaluator.give(&Expr::leaf(Op::Fresh(site)), Relation::single(Atom::Object(id)));
        }
        for formula in exit.formulas().filter(|formula| formula.mentions_fresh() || formula.mentions_apply()) {
            formula.rewrite(|part| {
                self.value_of(&part, &mut evaluator).into_iter().for_each(|value| evaluator.give(&part, value));
                part
            });
        }
        evaluator
    }

    /// The value of a set of new objects, or of the one named call that a recording settles.
    fn value_of(&self, part: &Expr, evaluator: &mut Evaluator<'_>) -> Option<Relation> {
        match (part.op(), part.args()) {
            (Op::FreshSet(site), _) => {
                let class = site.ty.class().filter(|&class| is_recognisable(self.summaries.program(), class))?;
                Some(Relation::set(self.new_objects(class).map(Atom::Object)))
            }
            (Op::Apply(Function::Method(method, _)), [array, value]) if method == named::array_accepts() => {
                let Atom::Object(array) = evaluator.relation(array).ok()?.only()? else { return None };
                let element = Type::Ref(self.before.get(array)?.class).element()?;
                let fits = evaluator.holds(&value.equals(&Expr::null()).or(&value.instance_of(element))).ok()?;
                Some(Relation::single(Atom::Integer(fits.into())))
            }
            _ => None,
        }
    }

    fn length(&self, exit: &Exit, allocation: &Allocation) -> Option<usize> {
        let length = self.evaluator(exit).relation(allocation.length.as_ref()?).ok()?;
        let length = length.only().and_then(Atom::integer).unwrap_or(0).max(0);
        (length < MAX_LENGTH).then_some(length as usize)
    }

    /// Tries each new object of the right class for the next allocation, and then one that the recording lacks.
    fn best_matching(&mut self, exit: &Exit) -> Check {
        let Some(allocation) = exit.allocations.get(self.named.len()) else {
            self.matchings += 1;
            return self.exit(exit);
        };
        let (program, class) = (self.summaries.program(), allocation.site.ty.class().unwrap_or_else(Name::object));
        if self.matchings > MAX_MATCHINGS || !is_recognisable(program, class) {
            return Check::Undecided(format!("which object the new {} is", allocation.site.ty));
        }
        let length = self.length(exit, allocation);
        let mut best = Check::Contradicted(String::new());
        for id in self.new_objects(class).filter(|&id| self.named.iter().all(|taken| taken.1 != id)).collect::<Vec<_>>()
        {
            let own = if let Contents::Array(elements) = &self.before.objects[id.0 as usize].contents {
                Some(elements.len())
            } else {
                None
            };
            if best != Check::Holds && length.is_none_or(|length| own == Some(length)) {
                let recorded =
                    std::mem::replace(&mut self.before.objects[id.0 as usize], blank(self.summaries, class, own));
                best = best.max(self.naming(exit, allocation.site, id));
                self.before.objects[id.0 as usize] = recorded;
            }
        }
        if best != Check::Holds {
            let id = self.before.add(blank(self.summaries, class, length));
            best = best.max(self.naming(exit, allocation.site, id));
            self.before.objects.pop();
        }
        best
    }

    fn naming(&mut self, exit: &Exit, site: Site, id: ObjectId) -> Check {
        self.named.push((site, id));
        let check = self.best_matching(exit);
        self.named.pop();
        check
    }

    fn exit(&self, exit: &Exit) -> Check {
        let mut evaluator = self.evaluator(exit);
        let mut check = match evaluator.holds(&exit.condition) {
            Ok(true) => Check::Holds,
            Ok(false) => return Check::Contradicted(format!("its exit needs {}", exit.condition)),
            Err(undecided) => undecided.into(),
        };
        if let (Some(bounds), Ok(Some(result))) = (&exit.result, self.run.outcome) {
            check = check.min(self.result(&mut evaluator, bounds, result));
        }
        for location in exit.changes.iter().map(|(location, _)| *location).chain(self.framed(exit)) {
            if matches!(check, Check::Contradicted(_)) {
                break;
            }
            let unchanged = Bounds::Exact(Expr::read(location, State::Pre));
            let bounds = exit.change(location).unwrap_or(&unchanged);
            let compared = self.compare(&mut evaluator, &Expr::read(location, State::Post), bounds);
            check = check.min(compared.unwrap_or_else(Check::from));
        }
        check
    }

    fn result(&self, evaluator: &mut Evaluator<'_>, bounds: &Bounds, result: Value) -> Check {
        let returned = match result.object().and_then(|id| self.run.after.get(id)).map(|object| &object.contents) {
            Some(Contents::String(text))
                if bounds
                    .formulas()
                    .any(|bound| bound.any(|part| part.as_const() == Some(Const::String(Name::new(text))))) =>
            {
                Expr::string(Name::new(text))
            }
            Some(&Contents::Class(class)) => {
                Expr::constant(Const::Class(Type::from_keyword(&class).unwrap_or(Type::Ref(class))))
            }
            _ => {
                evaluator.give(&Expr::result(), Relation::single(result.into()));
                Expr::result()
            }
        };
        self.compare(evaluator, &returned, bounds).unwrap_or_else(Check::from)
    }

    /// The recorded locations that the exit says keep their values.
    fn framed(&self, exit: &Exit) -> BTreeSet<Location> {
        let objects = &self.run.after.objects;
        let is_cache = |owner| self.assumes && is_jdk(self.summaries.program(), owner);
        let fields = objects.iter().flat_map(|object| &object.fields);
        let fields = fields.filter(|(field, _)| !heapspec_jdk::is_undescribed(*field) && !is_cache(field.owner));
        let mut locations: BTreeSet<Location> = fields.map(|&(field, _)| Location::Field(field)).collect();
        locations.extend(self.run.before.statics.iter().map(|&(field, _)| Location::Static(field)));
        locations.extend(self.view.iter().flat_map(|_| contents::locations()));
        // A string builder keeps its text in an array.
        if !exit.changes.iter().any(|(location, _)| matches!(location, Location::Model(_)) && !is_contents(*location)) {
            locations.extend(
                objects
                    .iter()
                    .filter_map(|object| Type::Ref(object.class).element())
                    .map(|element| Location::Elements(ArrayKind::of(element))),
            );
        }
        locations
            .retain(|&location| exit.change(location).is_none() && !self.summaries.may_change(exit.others, location));
        locations
    }

    /// Whether a spec speaks of this tuple: its object is in the recording, and is old or a named allocation.
    fn is_described(&self, tuple: &[Atom]) -> bool {
        match *tuple {
            [Atom::Object(id), _, ..] if self.run.before.get(id).is_none() => {
                self.run.after.get(id).is_some() && self.named.iter().any(|named| named.1 == id)
            }
            _ => true,
        }
    }

    fn compare(&self, evaluator: &mut Evaluator<'_>, subject: &Expr, bounds: &Bounds) -> Result<Check, Undecided> {
        let inclusions = match bounds {
            Bounds::Exact(value) => [Some((subject, value)), Some((value, subject))],
            Bounds::Between { lower, upper } => [upper.as_ref().map(|upper| (subject, upper)), Some((lower, subject))],
            Bounds::Any => [None, None],
        };
        for (part, whole) in inclusions.into_iter().flatten() {
            let outside = evaluator.relation(&part.difference(whole))?;
            let is_seen = |tuple: &[Atom]| match (self.view, subject.op(), tuple) {
                (Some(view), Op::Read(location, _), &[Atom::Object(id), _, ..]) => {
                    view.describes(self.summaries, location, id)
                }
                _ => true,
            };
            if let Some(tuple) = outside.tuples().find(|tuple| self.is_described(tuple) && is_seen(tuple)) {
                return Ok(Check::Contradicted(format!("{tuple:?} is in {part} but not in {whole}")));
            }
        }
        Ok(Check::Holds)
    }
}
