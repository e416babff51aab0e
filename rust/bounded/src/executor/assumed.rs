//! Calls to `assumed` methods (section 5.2.2): *havocs*, or gives any value to, what the clauses allow to change.

use std::cmp::Reverse;
use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Method, MethodRef, Name, Type};
use heapspec_ir::Op;
use heapspec_jdk::{Role, Trait};
use heapspec_logic::{ArrayKind, Expr, Location, ModelField};
use heapspec_properties::{Contract, Modifies};
use heapspec_verdict::Reply;
use indexmap::IndexSet;

use super::{Executor, Exits, Flow, Note, State};
use crate::context::Ahead;
use crate::formula::Env;
use crate::strings::free_text;
use crate::symbolic::{Contents, Heap, Key, ObjectId, Relation, Term, Value};
use crate::universe::{Candidates, Generic, STATICS, Supply};

/// What the models remember of a collection's contents, which is stale once those change.
const REMEMBERED: [&str; 2] = ["nodes", "head"];

impl<'a> Executor<'a> {
    /// The clauses that stand in for a call of the method on an object of `class`: those of its nearest supertype.
    pub(super) fn assumed_for(&self, class: Name, method: MethodRef) -> Option<&'a Contract> {
        // An override with narrower types has another descriptor, and a bridge with the assumed one that calls it.
        let is_bridged = |assumed: MethodRef| {
            let bridge = self.program.dispatch(class, assumed).filter(|it| it.access.is_bridge());
            bridge.and_then(|it| heapspec_ir::body(self.program, it.id).ok()).is_some_and(|body| {
                body.insts().any(|inst| matches!(&inst.op, Op::Call(call) if (call.method.name, call.method.descriptor) == (method.name, method.descriptor)))
            })
        };
        let covering = self.task.properties.assumed().filter(|contract| {
            let assumed = contract.method;
            let may_override = |it: &Method| {
                it.access.is_exported() || !it.access.is_private() && assumed.owner.package() == method.owner.package()
            };
            let is_inherited = !contract.is_static
                && !contract.is_constructor
                && assumed.name == method.name
                && self.task.is_subtype(class, assumed.owner)
                && self.program.method(assumed).is_some_and(may_override);
            assumed == method || is_inherited && (assumed.descriptor == method.descriptor || is_bridged(assumed))
        });
        covering.min_by_key(|contract| Reverse(self.program.supertypes(contract.method.owner).len()))
    }

    pub(super) fn call_assumed(&mut self, contract: &Contract, mut state: State, arguments: &[Value]) -> Exits {
        let method = contract.method;
        self.cx.assumptions.insert(format!("the assumed method {method}"));
        self.note_assumed_call(contract, &state, arguments);
        let result = self.hand_over_arguments(contract, arguments);
        self.observe_assumed(contract, arguments, result.as_ref());
        self.universe.expose(&mut self.cx, &mut state.heap, arguments);
        let before = state.heap.clone();
        self.universe.assumed_calls += 1;
        self.record.has_requires |= !contract.requires.is_empty();
        let mut env = Env::before(&state, arguments, contract.is_static);
        let required = Expr::conjunction(contract.requires.iter().map(|clause| clause.formula.clone()));
        let met = self.formula_on_path(&mut env, &state, &required);
        let (mut rest, broken) = self.fork(state, met);
        if let Some(broken) = broken {
            self.note_answer(contract, &before, &broken, arguments, Reply::Refuses);
            self.fail(broken, Some(method));
        }
        let mut thrown = Vec::new();
        for clause in &contract.throws {
            let (Some(state), Type::Ref(class)) = (rest.clone(), clause.class) else { continue };
            let throws = self.formula_on_path(&mut env, &state, &clause.when);
            let throwing;
            (throwing, rest) = self.fork(state, throws);
            if let Some(state) = throwing {
                thrown.extend(self.throw_from_assumed(contract, (&before, state), arguments, class));
            }
        }
        for (_, class) in self.universe.scope.answered_enums.clone().into_iter().filter(|entry| entry.0 == method) {
            rest = rest.and_then(|state| self.initialise_in_path(state, class, &mut thrown));
            rest.iter_mut().for_each(|state| self.universe.expose(&mut self.cx, &mut state.heap, &[]));
        }
        let before = rest.as_ref().map_or(before, |state| state.heap.clone());
        let returned = rest.and_then(|state| self.return_from_assumed(contract, env, state, (arguments, result)));
        if let Some(flow) = &returned {
            self.note_answer(contract, &before, &flow.state, arguments, Reply::Returns(flow.value.clone()));
        }
        self.also_throwing(Exits { returned, threw: None }, thrown)
    }

    /// The exception is of the class or a subclass, and the fields that the program declares in it hold anything.
    fn throw_from_assumed(
        &mut self,
        contract: &Contract,
        (before, mut state): (&Heap, State),
        arguments: &[Value],
        class: Name,
    ) -> Vec<Flow> {
        self.havoc(contract, arguments, &mut state.heap, None, None);
        let mut kinds = self.universe.classes_for(&Generic::raw(class));
        let (mut rest, mut flows) = (Some(state), Vec::new());
        while let (Some(kind), Some(state)) = (kinds.pop(), rest.take()) {
            let is_chosen = if kinds.is_empty() { Lit::TRUE } else { self.cx.circuit.input() };
            let chosen;
            (chosen, rest) = self.fork(state, is_chosen);
            let Some(state) = chosen else { continue };
            let mut flow = self.raise(state, kind.class());
            let mut own = self.universe.field_types(&kind);
            own.retain(|field| !self.task.is_jdk(field.0.owner));
            self.record.assumed_exceptions.extend(flow.value.objects().map(|it| it.0));
            let first_of = kinds.is_empty().then_some(class);
            flow.value.objects().for_each(|(it, _)| self.universe.observe_answer(it, first_of));
            if !own.is_empty() {
                let mut supply = Supply::new(&self.universe, (contract.method, arguments), &mut flow.state.heap);
                for (field, ty) in own {
                    let value = supply.free_value(self, &ty);
                    self.store(supply.heap, &flow.value, Key::Field(field), &value);
                }
                supply.finish(self).into_iter().for_each(|it| self.assume_well_formed(&flow.state.heap, it));
            }
            self.note_answer(contract, before, &flow.state, arguments, Reply::Throws(flow.value.clone()));
            flows.push(flow);
        }
        flows
    }

    /// The JDK's own fields of such an exception, such as its cause, are given no values. Its message may be any.
    pub(super) fn doubt_exception_field(&mut self, state: &State, object: &Value, field: FieldRef) {
        let thrown = object.objects().filter(|it| self.record.assumed_exceptions.contains(&it.0)).map(|it| it.1);
        let is_thrown = self.cx.circuit.any(thrown.collect::<Vec<_>>());
        if is_thrown != Lit::FALSE && self.task.is_jdk(field.owner) && field != Role::Message.field() {
            self.cx.doubt_if(state.path.lit(), is_thrown, || {
                format!("no clause says what {field} holds in the exception of an assumed method")
            });
        }
    }

    /// Widens the starting heap by what the call may find or change there.
    fn observe_assumed(&mut self, contract: &Contract, arguments: &[Value], result: Option<&Generic>) {
        let result = result.filter(|ty| ty.ty.is_ref() && ty.class() != Name::object()).map(Generic::class);
        if super::answers::clauses(contract).any(|clause| self.reads_written_model(clause)) {
            let given = arguments.iter().flat_map(Value::objects).map(|it| it.0);
            let values = given
                .filter_map(|it| self.universe.enum_of(it).or(self.universe.value_key(it).map(|_| self.class_of(it))));
            let classes: IndexSet<Name> = values.chain(result).collect();
            classes.into_iter().for_each(|class| self.universe.observe_value(&mut self.cx, class));
        }
        if self.task.contract.modifies.is_some() {
            let changed = contract.modifies.iter().flat_map(|it| &it.locations).filter_map(|location| match location {
                Location::Field(FieldRef { owner, .. }) | Location::Model(ModelField { owner, .. }) => Some(*owner),
                _ => None,
            });
            let is_mutable = |&class: &Name| !self.task.is_jdk(class) || self.task.is_container(class);
            let classes: Vec<Name> = changed.chain(result).filter(is_mutable).collect();
            classes.into_iter().for_each(|class| self.universe.range_over(class));
        }
    }

    fn return_from_assumed(
        &mut self,
        contract: &Contract,
        mut env: Env,
        mut state: State,
        (arguments, result): (&[Value], Option<Generic>),
    ) -> Option<Flow> {
        let constructed = arguments.first().filter(|_| contract.is_constructor);
        let value = self.havoc(contract, arguments, &mut state.heap, constructed, result);
        env.end(&state.heap, &value, &Value::default());
        let promised = Expr::conjunction(contract.ensures.iter().map(|clause| clause.formula.clone()));
        let kept = self.formula_on_path(&mut env, &state, &promised);
        state.path = state.path.and(&mut self.cx.circuit, kept);
        if !value.0.is_empty() {
            let shown = self.with_texts(&state.heap, &value);
            self.note(&state, Note::Returns(contract.method, shown));
        }
        self.cx.is_possible(&state.path, Ahead::Branch).then_some(Flow { state, value })
    }

    /// Gives the type of the result. In a `Repo<Order>`, the methods of `Repo<T>` take and give orders.
    fn hand_over_arguments(&mut self, contract: &Contract, arguments: &[Value]) -> Option<Generic> {
        let (receiver, rest) = arguments.split_at(usize::from(!contract.is_static));
        let raw = Generic::raw(contract.method.owner);
        receiver.iter().for_each(|receiver| self.universe.hand_over(receiver, &raw));
        let receivers =
            receiver.iter().flat_map(Value::objects).filter_map(|it| self.universe.pools.exposed.get(&it.0));
        let mut owners: Vec<Generic> = receivers.map(|ty| self.universe.as_supertype(ty, raw.class())).collect();
        owners.dedup();
        let owner = owners.pop().filter(|_| owners.is_empty()).unwrap_or(raw);
        let (parameters, result) = self.universe.signature_types(contract.method, &owner);
        rest.iter().zip(parameters).for_each(|(argument, declared)| self.universe.hand_over(argument, &declared));
        // The caller knows what a variable stands for, and may cast it to a collection or an array.
        result.map(|ty| if ty.is_variable { Generic::raw(ty.class()) } else { ty })
    }

    /// Gives any value to the result, to the fields of a constructed object, and to each place that `modifies` lists.
    fn havoc(
        &mut self,
        contract: &Contract,
        arguments: &[Value],
        heap: &mut Heap,
        constructed: Option<&Value>,
        result: Option<Generic>,
    ) -> Value {
        if contract.modifies.is_none() && constructed.is_none() && result.as_ref().is_none_or(|ty| !ty.ty.is_ref()) {
            return result.map(|ty| self.cx.free_number(ty.ty)).unwrap_or_default();
        }
        let mut supply = Supply::new(&self.universe, (contract.method, arguments), heap);
        let earlier = supply.known.clone();
        let value = result.map(|ty| supply.free_value(self, &ty)).unwrap_or_default();
        if let Some(modifies) = &contract.modifies {
            for (object, ty) in earlier {
                match ty.element() {
                    Some(element) => self.havoc_elements(contract, &mut supply, object, &element),
                    None => self.havoc_fields(modifies, &mut supply, object, &ty),
                }
            }
            for &location in &modifies.locations {
                if let Location::Static(field) = location {
                    let declared = self.universe.static_type(field);
                    let value = supply.free_value(self, &declared);
                    self.universe.contents_mut(supply.heap, STATICS).set(Key::Field(field), value);
                }
            }
        }
        for (object, _) in constructed.into_iter().flat_map(Value::objects) {
            let ty = Generic::raw(self.class_of(object));
            let mut contents = supply.free_contents(self, &ty, true).0;
            contents.set(Key::Exposed, Value::integer(1));
            *self.universe.contents_mut(supply.heap, object) = contents;
        }
        supply.finish(self).into_iter().for_each(|it| self.assume_well_formed(heap, it));
        value
    }

    /// Changing an object that the starting heap lacks does no harm, and takes fewer gates.
    fn may_change(&mut self, heap: &Heap, object: ObjectId) -> Lit {
        if self.universe.is_new(object) { self.universe.is_exposed(&mut self.cx, heap, object) } else { Lit::TRUE }
    }

    /// Whether it is a collection of the JDK that keeps its contents in its own fields. A nested one is a view.
    fn has_hidden_contents(&self, class: Name) -> bool {
        let is_collection = |class| self.task.has(class, Trait::Collection) || Trait::Holder.of(class);
        let mut own = self.program.superclasses(class).filter(|it| it.is_concrete() && self.task.is_platform(it.name));
        !self.task.is_modelled(class) && own.any(|it| it.access.is_public() && is_collection(it.name))
    }

    fn havoc_fields(&mut self, modifies: &Modifies, supply: &mut Supply, object: ObjectId, ty: &Generic) {
        if self.universe.value_key(object).is_some() || Trait::Unchangeable.of(ty.class()) {
            return;
        }
        let is_exposed = self.may_change(supply.heap, object);
        if Trait::Builder.of(ty.class()) && modifies.allows(Location::Elements(ArrayKind::Char)) {
            let (old, new) = (self.get(supply.heap, object, Key::Text), free_text(&mut self.cx));
            let text = self.cx.choose(is_exposed, &new, &old);
            self.universe.contents_mut(supply.heap, object).set(Key::Text, text);
        }
        for (field, declared) in
            self.universe.field_types(ty).into_iter().filter(|it| modifies.allows(Location::Field(it.0)))
        {
            let mut value = supply.free_value(self, &declared);
            if is_exposed != Lit::TRUE {
                let old = self.get(supply.heap, object, Key::Field(field));
                value = self.cx.choose(is_exposed, &value, &old);
            }
            self.universe.contents_mut(supply.heap, object).set(Key::Field(field), value);
        }
        if modifies.allows(Location::Model(ModelField::items()))
            && self.universe.is_new(object)
            && self.has_hidden_contents(ty.class())
        {
            self.cx.doubt(
                is_exposed,
                format!("an assumed method may change a {}, which has no model", ty.class().java_name()),
            );
        }
        let is_size = |field| ModelField::sizes().contains(&field);
        let is_allowed = |field| modifies.allows(Location::Model(field)) && !is_size(field);
        let mut models = self.task.model_fields(ty.class());
        let is_refilled = models.iter().any(|it| is_allowed(it.field) && self.task.library.model(it.field).is_some());
        let version =
            models.iter().map(|it| it.field).find(|&field| self.task.is_hidden(field) && field.name == "version");
        models.retain(|it| {
            let follows = is_size(it.field) || it.hidden && REMEMBERED.contains(&it.field.name.as_str());
            is_allowed(it.field) || is_refilled && follows
        });
        let (old, mut new) = (self.contents(supply.heap, object), Contents::default());
        supply.free_models(self, ty, &models, &mut new);
        if let Some((size, version)) = models.iter().map(|it| it.field).find(|&it| is_size(it)).zip(version) {
            let [before, after, count] =
                [old.model(size), new.model(size), old.model(version)].map(|it| Value(it.atoms().collect()));
            let fits = self.cx.less(&before, &Value::integer(supply.most_items as i64));
            let reason = || format!("an assumed method may change a collection of {} or more items", supply.most_items);
            self.cx.doubt_if(Lit::TRUE, !fits, reason);
            // Its iterators fail if the size has changed.
            let (is_same, next) = (self.cx.equal(&before, &after), self.cx.plus(&count, &Value::integer(1)));
            new.set_model(version, Rc::new(Relation::from(&self.cx.choose(is_same, &count, &next))));
            supply.unchecked.push(object);
        }
        for (field, tuples) in new.models {
            self.store_model(supply.heap, object, is_exposed, field, &tuples);
        }
    }

    fn havoc_elements(&mut self, contract: &Contract, supply: &mut Supply, array: ObjectId, element: &Generic) {
        let location = Location::Elements(self.universe.element_kind(array));
        let is_in_reach = self.universe[array].held_in.is_none() || self.universe.pools.handed.contains(&array);
        if is_in_reach && contract.modifies.iter().any(|modifies| modifies.allows(location)) {
            let length = self.get(supply.heap, array, Key::Length);
            let ((most, within), is_exposed) = (self.greatest(&length), self.may_change(supply.heap, array));
            self.cx.doubt(!within, format!("{} may change an array of more than {most} elements", contract.method));
            for index in 0..most {
                let value = supply.free_value(self, element);
                self.store_cell(supply.heap, array, is_exposed, Term::constant(index), &value);
            }
        }
    }
}
