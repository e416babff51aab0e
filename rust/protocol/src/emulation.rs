//! Client emulation (§5.4): each call on each heap that shows something new, smallest heaps first.

use crate::api::Member;
use crate::component::{Argument, Component};
use crate::coverage::Coverage;
use crate::discovery::Predicates;
use crate::heap::{Heap, Id, NULL, Val};
use crate::predicate::View;
use crate::run::Interpreter;
use crate::run::trace::Doubt;
use heapspec_classes::{FieldRef, MethodRef, Name, Type};
use heapspec_ir::Const;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// How many objects a client holds at most.
const MAX_HELD: usize = 4;
/// How many lists of arguments one method is called with, on one heap.
const MAX_ARGUMENT_LISTS: usize = 6;
/// A method of a related class is dropped after this many heaps on which it had no effect, and none on which it had.
const PATIENCE: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Held {
    pub object: Id,
    pub role: usize,
}

/// A heap that some client can build.
#[derive(Clone, Default)]
pub(crate) struct World {
    pub heap: Heap,
    pub held: Vec<Held>,
    /// The call that first led here.
    pub reached_by: Option<usize>,
    /// The greatest on the way here.
    pub doubt: Doubt,
    /// That call made part of an object unknown.
    pub is_havocked: bool,
    calls: usize,
}

impl World {
    /// The positions of the held objects that are under study.
    pub fn subjects(&self) -> impl Iterator<Item = usize> {
        (0..self.held.len()).filter(|position| self.held[*position].role == 0)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Returns {
        world: usize,
        value: Val,
    },
    /// The receiver's predicates with these numbers chose the throw.
    Throws {
        exception: Name,
        cause: Vec<usize>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub world: usize,
    pub member: Rc<Member>,
    /// Its position among the held objects.
    pub receiver: Option<usize>,
    pub arguments: Vec<Argument>,
    pub outcome: Outcome,
    pub doubt: Doubt,
}

/// A call on an object under study that surely threw, whatever the reason.
pub(crate) struct Failure {
    pub world: usize,
    pub receiver: usize,
    pub method: MethodRef,
    pub exception: Name,
}

pub(crate) struct Emulation<'p> {
    pub interpreter: Interpreter<'p>,
    pub component: Component<'p>,
    /// By role.
    pub predicates: Vec<Predicates>,
    pub worlds: Vec<World>,
    pub calls: Vec<Call>,
    pub failures: Vec<Failure>,
    /// For each method, on how many heaps it has been of no use; `None` once it has been of some.
    idle: FxHashMap<(usize, MethodRef), Option<u32>>,
    /// The fields that an object has had null in. Only for those is null a fair argument.
    nullable: FxHashSet<FieldRef>,
    /// 1 once there is an object under study, and 2 once some state has made a method throw.
    progress: usize,
}

impl<'p> Emulation<'p> {
    pub fn new(interpreter: Interpreter<'p>, component: Component<'p>) -> Emulation<'p> {
        let predicates = component.roles.iter().map(|_| Predicates::default()).collect();
        let worlds = vec![World::default()];
        Emulation {
            interpreter,
            component,
            predicates,
            worlds,
            calls: Vec::new(),
            failures: Vec::new(),
            idle: FxHashMap::default(),
            nullable: FxHashSet::default(),
            progress: 0,
        }
    }

    pub fn view<'a>(&'a self, world: &'a World, position: usize) -> View<'a> {
        View { program: self.interpreter.program, heap: &world.heap, object: world.held[position].object }
    }

    /// Says whether it ran out of new things before it ran out of `steps`.
    pub fn explore(&mut self, steps: u64) -> bool {
        let mut coverage = Coverage::default();
        let mut expanded = vec![0];
        let (mut pending, mut shelved) = (BTreeSet::new(), Vec::new());
        self.expand(0);
        let (mut listed, mut known) = (1, 0);
        loop {
            let order = |world: usize| {
                (self.worlds[world].held.len(), self.worlds[world].is_havocked, self.worlds[world].calls, world)
            };
            pending.extend((listed..self.worlds.len()).map(order));
            listed = self.worlds.len();
            let count: usize = self.predicates.iter().map(|predicates| predicates.0.len()).sum();
            if count != known && pending.is_empty() {
                // A new predicate may tell apart heaps that looked alike.
                known = count;
                expanded.iter().for_each(|world| _ = coverage.add(self, &self.worlds[*world]));
                pending.extend(shelved.drain(..));
            }
            let Some(next @ (.., world)) = pending.pop_first() else { return true };
            // Most classes that are tried have no protocol, and that shows early.
            let share = [8, 4, 1][self.progress];
            if self.interpreter.steps > steps / share {
                return false;
            }
            self.interpreter.steps += 60;
            if !coverage.add(self, &self.worlds[world]) {
                shelved.push(next);
                continue;
            }
            expanded.push(world);
            self.expand(world);
        }
    }

    fn expand(&mut self, world: usize) {
        let held = self.worlds[world].held.clone();
        for object in held.iter().filter_map(|held| self.worlds[world].heap.get(held.object)) {
            let fields = self.interpreter.program.instance_fields(object.class);
            self.nullable.extend(fields.filter(|field| object.get(field.id) == NULL).map(|field| field.id));
        }
        for (position, Held { role, .. }) in held.iter().enumerate() {
            for member in self.component.roles[*role].methods.clone() {
                let key = (*role, member.id);
                if matches!(self.idle.get(&key), Some(Some(count)) if *count >= PATIENCE) {
                    continue;
                }
                let steps = self.interpreter.steps;
                let had_effect = self.call_every_way(world, &member, Some(position));
                let was_costly = self.interpreter.steps - steps > self.interpreter.steps_per_call;
                let idle = self.idle.entry(key).or_insert(Some(0));
                *idle = match *idle {
                    _ if was_costly => Some(idle.unwrap_or(0) + PATIENCE / 2),
                    Some(count) if !had_effect && *role != 0 => Some(count + 1),
                    _ => None,
                };
            }
        }
        for role in (0..self.component.roles.len()).filter(|role| self.has_room(&held, *role)).collect::<Vec<_>>() {
            for creator in self.component.roles[role].creators.clone() {
                self.call_every_way(world, &creator, None);
            }
        }
    }

    fn has_room(&self, held: &[Held], role: usize) -> bool {
        held.len() < MAX_HELD && held.iter().filter(|own| own.role == role).count() < self.component.roles[role].most
    }

    fn call_every_way(&mut self, world: usize, member: &Rc<Member>, receiver: Option<usize>) -> bool {
        let mut lists: Vec<Vec<Argument>> = vec![Vec::new()];
        for ty in &member.params {
            let choices = self.choices(world, *ty, receiver);
            let extended = choices
                .iter()
                .flat_map(|choice| lists.iter().map(move |list| [&list[..], std::slice::from_ref(choice)].concat()));
            lists = extended.take(MAX_ARGUMENT_LISTS).collect();
        }
        let mut had_effect = false;
        for arguments in lists {
            had_effect |= self.call(world, member, receiver, arguments).unwrap_or(false);
        }
        had_effect
    }

    /// A parameter whose class the client holds objects of takes those, in whatever states they are.
    fn choices(&mut self, world: usize, ty: Type, receiver: Option<usize>) -> Vec<Argument> {
        let program = self.interpreter.program;
        let class = ty.class().filter(|class| *class != Name::object());
        let fits = |role: usize| {
            class.is_some_and(|to| program.is_subtype(self.component.roles[role].class, to) == Some(true))
        };
        let held = self.worlds[world].held.iter().enumerate();
        // A wrapper around another of its own class has the same states again, under other names.
        let is_nested = |role: usize| receiver.is_none() && role == 0 && (1..self.component.roles.len()).any(fits);
        let is_offered =
            |(at, held): &(usize, &Held)| fits(held.role) && Some(*at) != receiver && !is_nested(held.role);
        let mut choices: Vec<Argument> = held.filter(is_offered).map(|(at, _)| Argument::Held(at)).collect();
        let is_interface =
            class.and_then(|class| program.try_class(class)).is_some_and(|class| class.access.is_interface());
        if is_interface || !(1..self.component.roles.len()).any(fits) {
            choices.extend(self.component.samples(&mut self.interpreter, ty, 2));
        } else if let Some(receiver) = receiver {
            let class = self.component.roles[self.worlds[world].held[receiver].role].class;
            let mut fields = program.instance_fields(class).filter(|field| field.id.ty == ty);
            choices.extend(
                fields.all(|field| self.nullable.contains(&field.id)).then_some(Argument::Constant(Const::Null)),
            );
        }
        choices
    }

    /// Says whether the call changed the heap. `None` if it threw for a reason other than the receiver's state.
    fn call(
        &mut self,
        from: usize,
        member: &Rc<Member>,
        receiver: Option<usize>,
        arguments: Vec<Argument>,
    ) -> Option<bool> {
        let world = &self.worlds[from];
        let held: Vec<Val> = world.held.iter().map(|held| Val::Object(held.object)).collect();
        self.interpreter.begin(world.heap.clone());
        let values = arguments.iter().map(|argument| argument.evaluate(&mut self.interpreter, &held));
        let values: Vec<Val> = values.collect::<Option<_>>()?;
        let ending = self.interpreter.invoke(member.id, receiver.map(|position| held[position]), &values);
        let trace = &self.interpreter.trace;
        let learn = |Held { object, role }: Held| self.predicates[role].learn(&world.heap, object, trace);
        let cause = receiver.map(|position| world.held[position]).map(learn).unwrap_or_default();
        // A stub that always answers 0 can keep real code in a loop that havoc steps over.
        let is_risky = trace.doubt != Doubt::None && arguments.iter().any(Argument::uses_stub);
        let doubt = if is_risky { Doubt::Unsafe } else { trace.doubt };
        let outcome = match ending {
            Err(thrown) => {
                let exception = self.interpreter.object(thrown.0).map_or(Name::throwable(), |o| o.class);
                // A stub's null answers would get every method that takes a collection blamed.
                let is_fair = world.doubt.max(doubt) == Doubt::None && !arguments.iter().any(Argument::uses_stub);
                let subject = receiver.filter(|at| is_fair && world.held[*at].role == 0);
                self.failures.extend(subject.map(|receiver| Failure {
                    world: from,
                    receiver,
                    method: member.id,
                    exception,
                }));
                if cause.is_empty() {
                    return None;
                }
                Outcome::Throws { exception, cause }
            }
            Ok(value) => {
                let role = self.interpreter.object(value).and_then(|object| self.component.role_of(object.class));
                let is_new = |object: &Id| matches!(object, Id::Client(index) if *index as usize >= world.heap.0.len());
                let role = role.filter(|role| self.has_room(&world.held, *role));
                let adopted = value.object().filter(is_new).zip(role).map(|(object, role)| Held { object, role });
                let mut to = from;
                if trace.wrote || adopted.is_some() {
                    let next = World {
                        heap: std::mem::take(&mut self.interpreter.heap),
                        held: world.held.iter().copied().chain(adopted).collect(),
                        reached_by: Some(self.calls.len()),
                        doubt: world.doubt.max(doubt),
                        is_havocked: trace.havocked,
                        calls: world.calls + 1,
                    };
                    to = self.worlds.len();
                    self.worlds.push(next);
                }
                Outcome::Returns {
                    world: to,
                    value: if value.object().is_some() || member.result.is_none() { NULL } else { value },
                }
            }
        };
        let has_subject = |world: usize| self.worlds[world].subjects().next().is_some();
        self.progress = self.progress.max(match outcome {
            Outcome::Returns { world, .. } => usize::from(has_subject(world)),
            Outcome::Throws { .. } => 2 * usize::from(has_subject(from)),
        });
        let changed = matches!(outcome, Outcome::Returns { world, .. } if world != from);
        self.calls.push(Call { world: from, member: member.clone(), receiver, arguments, outcome, doubt });
        Some(changed)
    }
}
