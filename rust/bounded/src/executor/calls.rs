//! Finds what a call runs, with one branch for each target of a virtual call, and inlines it (section 5.2).

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Name};
use heapspec_ir::CallKind;
use heapspec_jdk::Trait;
use heapspec_properties::{Contract, Effect, Lookup};

use super::{Call, Executor, Exits, State};
use crate::context::Ahead;
use crate::symbolic::{Atom, ObjectId, Value};

/// Calls nest no deeper, whatever the bounds.
const MAX_DEPTH: usize = 4000;

#[derive(Clone, PartialEq)]
pub enum Target<'a> {
    Assumed(&'a Contract),
    /// With whether the method is static.
    Model(&'a Effect, bool),
    /// Bytecode, or a method that the checker knows itself.
    Method(MethodRef),
    /// Bytecode that runs on top of a model, with whether it stands in for other code.
    OnModel(MethodRef, bool),
    Unknown(String),
}

impl<'a> Executor<'a> {
    /// The receiver, if there is one, comes first and is not null.
    pub fn call(&mut self, kind: CallKind, method: MethodRef, state: State, arguments: &[Value]) -> Exits {
        if kind == CallKind::Static {
            let target = self.target(method.owner, false, method);
            return self.invoke(&target, state, arguments);
        }
        if let ("equals", [this, other]) = (method.name.as_str(), arguments) {
            self.universe.observe_comparison(&mut self.cx, this, other);
        }
        let mut receivers: Vec<(Target<'a>, Vec<Atom>)> = Vec::new();
        for (object, _) in arguments[0].objects() {
            let target = self.target(self.class_of(object), kind == CallKind::Virtual, method);
            let target = self.unless_ill_formed(object, target);
            if kind == CallKind::Virtual {
                self.universe.observe_call(&mut self.cx, object, method);
            }
            match receivers.iter_mut().find(|group| group.0 == target) {
                Some(group) => group.1.push(Atom::Object(object)),
                None => receivers.push((target, vec![Atom::Object(object)])),
            }
        }
        let (mut rest, mut all, mut arguments) = (Some(state), Vec::new(), arguments.to_vec());
        let receiver = arguments[0].clone();
        for (position, (target, atoms)) in receivers.iter().enumerate() {
            let Some(state) = rest else { break };
            let is_last = position + 1 == receivers.len();
            let chosen = if is_last {
                Lit::TRUE
            } else {
                self.cx.circuit.any(atoms.iter().map(|&atom| receiver.guard_of(atom)))
            };
            let here;
            (here, rest) = self.fork(state, chosen);
            arguments[0] = receiver.keeping(|atom, _| atoms.contains(&atom));
            all.extend(here.map(|state| self.invoke(target, state, &arguments)));
        }
        self.merge_exits(all)
    }

    /// `class` is the receiver's, or for a static method its owner.
    pub fn target(&mut self, class: Name, is_virtual: bool, method: MethodRef) -> Target<'a> {
        if let Some(known) = self.targets.get(&(class, is_virtual, method)) {
            return known.clone();
        }
        let target = self.find_target(class, is_virtual, method);
        self.targets.insert((class, is_virtual, method), target.clone());
        target
    }

    fn find_target(&self, class: Name, is_virtual: bool, method: MethodRef) -> Target<'a> {
        // A view stands in for those of other classes, whose final methods the code may name.
        if self.task.is_modelled(class) && !self.task.is_subtype(class, method.owner) {
            return match self.program.resolve_method(MethodRef { owner: class, ..method }) {
                Some(own) => self.find_target(class, true, own.id),
                None => Target::Unknown(format!("{method} has no model for {}", class.java_name())),
            };
        }
        let selected =
            if is_virtual { self.program.dispatch(class, method).map(|found| found.id) } else { Some(method) };
        if let Some(contract) = self.assumed_for(if is_virtual { class } else { method.owner }, method) {
            return Target::Assumed(contract);
        }
        let is_stand_in = is_virtual && self.task.is_stand_in(class);
        let is_fixed =
            |id| self.program.method(id).is_some_and(|method| method.access.is_final() || method.access.is_private());
        match self.task.library.lookup(self.program, class, selected.unwrap_or(method)) {
            // A class that is not known may override the method that has the model.
            Lookup::Model(_)
                if is_stand_in && selected.is_some_and(|id| id.owner == Name::object() && !is_fixed(id)) => {}
            Lookup::Model(effect) => {
                return Target::Model(effect, self.program.method(method).is_some_and(|it| it.access.is_static()));
            }
            Lookup::Bytecode(code) => return Target::OnModel(code, code != selected.unwrap_or(method)),
            Lookup::Unmodelled => return Target::Unknown(format!("{method} has no model for {}", class.java_name())),
            Lookup::NotLibrary => {}
        }
        match selected.filter(|&id| !is_stand_in || is_fixed(id)) {
            Some(selected) => Target::Method(selected),
            None if is_stand_in => Target::Unknown(format!(
                "{method} is called on a {} whose class is not known; describe it with an `assumed method`",
                class.java_name()
            )),
            None => Target::Unknown(format!("the code of {method} for {} is missing", class.java_name())),
        }
    }

    /// Free fields do not make a well-formed JDK collection, so its code would fail in ways that no real one can.
    fn unless_ill_formed(&self, receiver: ObjectId, target: Target<'a>) -> Target<'a> {
        let Target::Method(method) = target else { return target };
        let (owner, checked) = (method.owner, self.task.contract.method.owner);
        let is_ill_formed = self.universe.pool_of(receiver).is_some()
            && self.task.is_platform(owner)
            && !(self.task.is_jdk(checked) && self.task.is_subtype(checked, owner))
            && self.task.has(owner, Trait::Collection)
            && self.program.class(owner).is_some_and(|class| class.is_concrete());
        if is_ill_formed {
            return Target::Unknown(format!("no model says what a {} holds before the call", owner.java_name()));
        }
        target
    }

    fn invoke(&mut self, target: &Target<'a>, state: State, arguments: &[Value]) -> Exits {
        let is_callback = match target {
            Target::Method(method) => !self.task.is_platform(method.owner),
            _ => matches!(target, Target::Assumed(_)),
        };
        self.watching(is_callback, state, |this, state| match target {
            Target::Assumed(contract) => {
                this.record.departures += 1;
                this.call_assumed(contract, state, arguments)
            }
            Target::Model(effect, is_static) => this.call_model(effect, *is_static, state, arguments),
            Target::Method(method) => this.call_method(*method, state, arguments),
            Target::OnModel(method, stands_in) => {
                if *stands_in {
                    this.fix_structure(&state.heap, &arguments[0]);
                }
                this.call_method(*method, state, arguments)
            }
            Target::Unknown(reason) => {
                let mut receivers = arguments.iter().take(1).flat_map(Value::objects);
                this.record.outran_model |= receivers.any(|(object, _)| this.task.is_modelled(this.class_of(object)));
                this.give_up(&state, reason.clone())
            }
        })
    }

    pub(super) fn call_method(&mut self, method: MethodRef, state: State, arguments: &[Value]) -> Exits {
        if Trait::Reserved.of(method.owner)
            && let Some(exits) = self.call_built_in(method, &state, arguments)
        {
            return exits;
        }
        match self.program.method(method) {
            Some(found) if found.has_code() => {}
            Some(_) => {
                return self.give_up(&state, format!("{method} is native; describe it with an `assumed method`"));
            }
            None => return self.give_up(&state, format!("the code of {method} is missing")),
        }
        let mut entered: Vec<usize> =
            self.stack.iter().filter(|frame| frame.0 == method).map(|frame| frame.1).collect();
        if !entered.is_empty() {
            entered.push(state.path.length());
            if self.repeats_freely(self.task.is_platform(method.owner)) {
                entered.dedup();
            }
            if !self.may_repeat(entered.len() as u32 - 1, entered.ends_with(&[state.path.length(); 2])) {
                self.cut_off(&state, None);
                return Exits::default();
            }
            if !self.cx.is_possible(&state.path, Ahead::Recursion) {
                return Exits::default();
            }
        }
        if self.stack.len() > MAX_DEPTH {
            return self.give_up(&state, format!("calls nest more than {MAX_DEPTH} deep"));
        }
        let Some(smallest) = self.task.checker.options.strategy.smallest_abstract_call() else {
            return self.run(method, state, arguments);
        };
        let (first_gate, departures, start) = (self.cx.circuit.size(), self.record.departures, state.clone());
        let exits = self.run(method, state, arguments);
        let built = first_gate..self.cx.circuit.size();
        if built.len() >= smallest && !self.cx.is_initialising {
            let (arguments, is_as_written) = (arguments.to_vec(), self.record.departures == departures);
            let call = Call { method, built, start, arguments, exits: exits.clone(), is_as_written };
            self.record.calls.push(call.into());
        }
        exits
    }
}
