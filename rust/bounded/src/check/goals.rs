//! Runs the method, and builds for each property the conditions under which it is violated.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Type};
use heapspec_logic::{Expr, Location};
use heapspec_properties::{Check, Exits as Applies, Modifies, Source};
use heapspec_verdict::{Exit, Kind};

use crate::context::Doubts;
use crate::executor::{Executor, Exits, Failure, Flow, State};
use crate::formula::{Env, Translator};
use crate::symbolic::{Atom, Heap, Key, ObjectId, Value};
use crate::universe::{STATICS, build_start};

#[derive(Clone)]
pub enum Ending {
    Returned(Value),
    Threw(Value),
    Failed(Failure),
}

/// One way of violating a property.
pub struct Violation {
    pub lit: Lit,
    pub heap: Heap,
    pub ending: Ending,
    /// Such as "changes Account.inquiries".
    fault: Option<String>,
}

pub struct Goal {
    pub kind: Kind,
    pub source: Option<Source>,
    pub violations: Vec<Violation>,
    /// Where the property's own formula could not be translated.
    pub doubts: Doubts,
    /// It says nothing of an execution that throws.
    pub needs_return: bool,
    /// When each of its premises is met, and the warning if that is never.
    pub premises: Vec<(Lit, String)>,
}

impl Goal {
    fn new(kind: Kind, source: Option<&Source>, violations: Vec<Violation>) -> Goal {
        Goal {
            kind,
            source: source.cloned(),
            violations,
            doubts: Vec::new(),
            needs_return: false,
            premises: Vec::new(),
        }
    }
}

pub struct Run {
    /// With the receiver first, or the object under construction.
    pub arguments: Vec<Value>,
    pub goals: Vec<Goal>,
    /// The execution ends within the bounds.
    pub ends: Lit,
    pub returns: Lit,
    /// When it throws, and what.
    pub throws: Option<(Lit, Value)>,
    /// Where the method changes what was taken for a constant, so that its next call starts elsewhere.
    pub changed_tables: Doubts,
}

impl Violation {
    pub fn place(&self) -> Option<(MethodRef, u32)> {
        if let Ending::Failed(Failure { method, line, .. }) = self.ending { Some((method, line)) } else { None }
    }

    pub fn describe(&self, exit: &Exit) -> String {
        let how = match exit {
            Exit::Returned(_) => "returns".to_owned(),
            Exit::Threw { class, .. } => format!("throws {}", class.simple_name()),
        };
        match (&self.ending, &self.fault) {
            (Ending::Failed(Failure { callee: Some(callee), .. }), _) => {
                format!("a call breaks the `requires` of {callee}")
            }
            (Ending::Failed(_), _) => "an `assert` fails".to_owned(),
            (_, Some(fault)) => format!("the method {how}, and {fault}"),
            (_, None) => format!("false when the method {how}"),
        }
    }
}

impl Executor<'_> {
    pub(super) fn run_contract(&mut self, decided: &[Kind]) -> Run {
        let (contract, mut start) = (self.task.contract, State::default());
        let mut arguments = Vec::new();
        let exits = match build_start(self) {
            Ok(free) => {
                let owner = contract.method.owner;
                arguments.extend(contract.is_constructor.then(|| self.allocate(&mut start.heap, owner).into()));
                arguments.extend(free);
                self.assume_start(&start, &arguments);
                if self.universe.has_outgrown_scope() {
                    return Run {
                        arguments,
                        goals: Vec::new(),
                        ends: Lit::FALSE,
                        returns: Lit::FALSE,
                        throws: None,
                        changed_tables: Vec::new(),
                    };
                }
                if self.universe.narrow(&mut self.cx, &mut arguments) {
                    // Saying it again of the narrowed heap lets an invariant that the method leaves alone share its gates.
                    self.assume_start(&start, &arguments);
                }
                self.cx.work_at_start = self.cx.solver.work();
                self.run_from(&start, &arguments)
            }
            Err(reason) => {
                self.cx.doubt(Lit::TRUE, reason);
                Exits::default()
            }
        };
        self.renew_budget();
        let returns = exits.returned.as_ref().map_or(Lit::FALSE, |flow| flow.state.path.lit());
        let throws = exits.threw.as_ref().map(|flow| (flow.state.path.lit(), flow.value.clone()));
        let returned = exits.returned.map(|flow| (Ending::Returned(flow.value), flow.state));
        let endings: Vec<_> =
            returned.into_iter().chain(exits.threw.map(|flow| (Ending::Threw(flow.value), flow.state))).collect();
        let is_open = |kind| !decided.contains(&kind);
        let checks: Vec<Check> =
            contract.checks().into_iter().filter(|check| is_open(Kind::of_clause(&check.name))).collect();
        let mut goals = self.formula_goals(&checks, Env::before(&start, &arguments, contract.is_static), &endings);
        let modifies = contract.modifies.as_ref().filter(|_| is_open(Kind::Modifies));
        goals.extend(modifies.map(|modifies| self.modifies_goal(modifies, &endings)));
        let checks_asserts = self.task.is_entry || contract.block.is_some() && self.record.has_assert;
        goals.extend((checks_asserts && is_open(Kind::Assert)).then(|| self.failure_goal(Kind::Assert)));
        goals.extend((self.record.has_requires && is_open(Kind::Requires)).then(|| self.failure_goal(Kind::Requires)));
        let states = endings.iter().map(|ending| &ending.1).chain(self.record.failures.iter().map(|it| &it.0));
        let halts = self.record.halts.iter().copied().filter(|_| self.task.is_entry);
        let ends = self.cx.circuit.any(states.map(|state| state.path.lit()).chain(halts));
        let violations = goals.iter().flat_map(|goal| &goal.violations).map(|violation| violation.lit);
        let questions = violations.chain(self.cx.doubts.iter().map(|doubt| doubt.0)).collect();
        self.strings().settle_texts(questions);
        Run { arguments, goals, ends, returns, throws, changed_tables: self.changed_tables(&endings) }
    }

    fn changed_tables(&mut self, endings: &[(Ending, State)]) -> Doubts {
        let reason =
            |field| (Lit::TRUE, format!("other code may change what {field} holds; what it left there is not known"));
        let mut doubts: Doubts = self.universe.pools.stale_tables.iter().map(reason).collect();
        for (_, state) in endings {
            for (object, _) in state.heap.touched() {
                // An argument may be a shared table, and writing to an argument says nothing about the table.
                let is_shared =
                    self.universe[object].held_in.is_some_and(|it| self.universe.scope.constants.contains(&it));
                let Some(class) = self.universe[object].table_of.filter(|_| !is_shared) else { continue };
                for (what, changed) in self.changes(|_| false, &state.heap, object) {
                    let reason = format!(
                        "the method changes {what}, which the initialiser of {} made; what earlier calls left there is not known",
                        class.java_name()
                    );
                    doubts.push((self.cx.and(state.path.lit(), changed), reason));
                }
            }
        }
        doubts
    }

    fn assume_start(&mut self, start: &State, arguments: &[Value]) {
        for object in self.universe.pools.objects().collect::<Vec<_>>() {
            self.assume_well_formed(&start.heap, object);
        }
        if self.task.is_entry && self.task.contract.method.name == "main" {
            self.assume_command_line(start, arguments);
        }
        let mut env = Env::before(start, arguments, self.task.contract.is_static);
        for assumption in self.task.contract.assumptions().iter().flat_map(Expr::conjuncts) {
            let (holds, doubts) = Translator::run(self, &mut env, |translator| translator.formula(&assumption));
            let allowed = self.cx.circuit.any(doubts.iter().map(|doubt| doubt.0).chain([holds]));
            self.cx.assume(allowed);
            self.cx.doubts.extend(doubts);
        }
    }

    /// The launcher passes an array of strings, none of them null.
    fn assume_command_line(&mut self, start: &State, arguments: &[Value]) {
        let takes_words = self.task.contract.method.signature().params == [Type::Ref(Type::string().array_class())];
        let ([words], true) = (arguments, takes_words) else { return };
        self.cx.assume(!words.guard_of(Atom::Null));
        for (array, _) in words.objects() {
            let length = self.get(&start.heap, array, Key::Length);
            for (index, word) in &self.contents(&start.heap, array).cells {
                let is_inside = self.cx.less(&Value::integer(index.offset), &length);
                let is_missing = self.cx.and(is_inside, word.guard_of(Atom::Null));
                self.cx.assume(!is_missing);
            }
        }
    }

    fn run_from(&mut self, start: &State, arguments: &[Value]) -> Exits {
        let method = self.task.contract.method;
        let combinations = self.universe.combinations(&mut self.cx, arguments);
        let mut all = Vec::new();
        for (arguments, conditions) in combinations.unwrap_or_else(|| vec![(arguments.to_vec(), Vec::new())]) {
            let path = conditions.into_iter().fold(start.path.clone(), |path, lit| path.and(&mut self.cx.circuit, lit));
            let state = State { path, heap: start.heap.clone() };
            let mut thrown = Vec::new();
            let state = if self.task.is_entry {
                self.initialise_in_path(state, method.owner, &mut thrown)
            } else {
                Some(state)
            };
            all.extend(thrown.into_iter().map(|flow| Exits { returned: None, threw: Some(flow) }));
            all.extend(state.map(|state| self.run(method, state, &arguments)));
        }
        let mut exits = self.merge_exits(all);
        if let Some(Flow { value, .. }) = exits.returned.as_mut().filter(|_| self.task.contract.is_constructor) {
            *value = arguments[0].clone();
        }
        exits
    }

    fn formula_goals(&mut self, checks: &[Check], mut env: Env, endings: &[(Ending, State)]) -> Vec<Goal> {
        let contract = self.task.contract;
        let goal = |check: &Check| Goal {
            needs_return: check.exits == Applies::Normal,
            premises: contract.premises(&check.name).iter().map(|it| (Lit::FALSE, it.warning.clone())).collect(),
            ..Goal::new(Kind::of_clause(&check.name), Some(&check.source), Vec::new())
        };
        let mut goals: Vec<Goal> = checks.iter().map(goal).collect();
        for (ending, state) in endings {
            match ending {
                Ending::Returned(result) => env.end(&state.heap, result, &Value::default()),
                Ending::Threw(exception) => env.end(&state.heap, &Value::default(), exception),
                Ending::Failed(_) => continue,
            }
            env.path = state.path.clone();
            for (check, goal) in checks.iter().zip(&mut goals) {
                if check.exits == Applies::All || matches!(ending, Ending::Returned(_)) {
                    let (holds, doubts) =
                        Translator::run(self, &mut env, |translator| translator.formula(&check.formula));
                    let fault = (goal.kind == Kind::Throws).then(|| "the `throws` clauses say otherwise".to_owned());
                    let lit = self.cx.and(state.path.lit(), !holds);
                    goal.violations.push(Violation { lit, heap: state.heap.clone(), ending: ending.clone(), fault });
                    goal.doubts
                        .extend(doubts.into_iter().map(|(lit, reason)| (self.cx.and(state.path.lit(), lit), reason)));
                    for (premise, (is_met, _)) in contract.premises(&check.name).iter().zip(&mut goal.premises) {
                        let here = Translator::run(self, &mut env, |translator| translator.formula(&premise.formula)).0;
                        *is_met = self.cx.or_both(*is_met, state.path.lit(), here);
                    }
                }
            }
        }
        goals
    }

    fn modifies_goal(&mut self, modifies: &Modifies, endings: &[(Ending, State)]) -> Goal {
        let mut violations = Vec::new();
        for (ending, state) in endings {
            for (object, _) in state.heap.touched() {
                let existed = self.existed(object);
                if existed == Lit::FALSE {
                    continue;
                }
                for (what, changed) in self.changes(|it| modifies.allows(it), &state.heap, object) {
                    let lit = self.cx.circuit.all([changed, existed, state.path.lit()]);
                    let fault = Some(format!("has changed {what}"));
                    violations.push(Violation { lit, heap: state.heap.clone(), ending: ending.clone(), fault });
                }
            }
        }
        Goal::new(Kind::Modifies, Some(&modifies.source), violations)
    }

    /// Each part of the object that may not change, and whether it differs from what it was.
    fn changes(&mut self, allows: impl Fn(Location) -> bool, heap: &Heap, object: ObjectId) -> Vec<(String, Lit)> {
        let (before, after) = (self.contents(&Heap::default(), object), self.contents(heap, object));
        let (mut changes, class) = (Vec::new(), self.class_of(object));
        for (key, new) in &after.values {
            let what = match *key {
                Key::Field(field) if object == STATICS && !allows(Location::Static(field)) => field.to_string(),
                Key::Field(field) if object == STATICS || self.universe.is_behind_model(object, field) => continue,
                Key::Field(field) if !allows(Location::Field(field)) => field.to_string(),
                Key::Text if !allows(Location::Elements(heapspec_logic::ArrayKind::Char)) => {
                    format!("a {}", class.simple_name())
                }
                _ => continue,
            };
            let old = self.initial(object, *key);
            changes.push((what, !self.cx.equal(&old, new)));
        }
        let elements = Location::Elements(self.universe.element_kind(object));
        for (&index, new) in after.cells.iter().filter(|_| !allows(elements)) {
            let old = self.cell(&before, object, index);
            changes.push((format!("an element of a {}", class.java_name()), !self.cx.equal(&old, new)));
        }
        for (field, new) in &after.models {
            if !self.task.is_hidden(*field) && !allows(Location::Model(*field)) {
                let what = if self.task.is_modelled(class) {
                    format!("the contents of a {}", class.simple_name())
                } else {
                    field.name.to_string()
                };
                changes.push((what, !self.cx.same_tuples(&before.model(*field), new)));
            }
        }
        changes
    }

    fn failure_goal(&mut self, kind: Kind) -> Goal {
        let is_call = kind == Kind::Requires;
        let failures = self.record.failures.iter().filter(|it| it.1.callee.is_some() == is_call);
        let violations = failures.map(|(state, failure)| Violation {
            lit: state.path.lit(),
            heap: state.heap.clone(),
            ending: Ending::Failed(*failure),
            fault: None,
        });
        Goal::new(kind, None, violations.collect())
    }
}
