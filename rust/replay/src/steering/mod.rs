//! Plans the steps that give a run the answers, random numbers and hash orders of its counterexample.

mod answers;
mod clauses;
mod describe;

use std::collections::BTreeSet;

use heapspec_classes::{MethodRef, Name, Program, Type, name};
use heapspec_ir::Op;
use heapspec_properties::{Contract, Properties};
use heapspec_verdict::{AssumedCall, Contents, Counterexample, HashOrder, Object, ObjectId, Reply, Steering, Value};

use crate::plan::Plan;
use crate::script::{Operand, Step, selector};
use clauses::Reads;
pub use clauses::{changes_written_model, reads_written_model};
use describe::Describer;
pub use describe::{item_type, items};

#[derive(Default)]
pub struct Steered {
    pub steps: Vec<Step>,
    /// The objects that the steps expect `Finder.java` to hold, by id.
    pub mentioned: BTreeSet<usize>,
    pub spoils_jvm: bool,
    pub doubt: Option<String>,
}

pub fn plan(program: &Program, properties: &Properties, example: &Counterexample) -> Result<Steered, String> {
    let Steering { calls, draws, orders } = &example.steering;
    let mut steered = Steered::default();
    let is_needed = |contract: &&Contract| {
        let is_called = calls.iter().any(|call| call.method == contract.method);
        is_called || !contract.is_constructor && !example.steering.kinds().is_empty()
    };
    // Also those that the counterexample does not call: a run that departs from it must not reach their real code.
    for contract in properties.assumed().filter(is_needed) {
        for method in covered(program, contract).into_iter().filter(|&it| it != example.method) {
            let names = [method, contract.method].map(|it| Operand::text(&selector(it)));
            steered.steps.push(Step::Command("answers.replace", names.into()));
        }
    }
    let old = (0..example.before.objects.len() as u32).map(ObjectId);
    let mut known: BTreeSet<ObjectId> = old.clone().collect();
    for call in calls {
        let arrange = |id, object: &Object| in_walking_order(program, &example.steering, id, object);
        answers::plan(program, properties, call, arrange, &mut known, &mut steered)?;
    }
    for &number in draws {
        let number = Plan::new(program, Vec::new()).operand(number, Type::object())?;
        steered.steps.push(Step::Command("chance.draw", vec![number]));
    }
    // An object that the code makes may be walked over before any answer has found it.
    let built = old.chain(calls.iter().flat_map(|call| call.made.clone())).collect();
    for order in orders {
        if !is_linked(program, &order.heap.objects, order.collection) {
            steered.steps.push(listed(&Describer { program, heap: &order.heap, known: &built }, order));
        }
    }
    drop_needless_holds(&mut steered.steps, &mut steered.mentioned);
    Ok(steered)
}

/// Whether it takes more than giving numbers and texts in answer to numbers and texts, which cannot go amiss.
pub fn has_limits(properties: &Properties, example: &Counterexample) -> bool {
    let Steering { calls, draws, orders } = &example.steering;
    let is_plain = |call: &AssumedCall, contract: &Contract| {
        let is_plain_reply = match call.reply {
            Reply::Returns(Value::Ref(id)) => {
                call.made == [id] && call.after.get(id).is_some_and(|it| it.class == Name::string())
            }
            Reply::Returns(_) => true,
            Reply::Throws(value) => {
                value.object().and_then(|id| call.after.get(id)).is_some_and(|it| it.fields.is_empty())
            }
            Reply::Refuses => false,
        };
        let reads = Reads::of(properties, contract);
        let is_object =
            |(position, ty): (usize, Type)| ty.is_ref() && ty != Type::string() && reads.arguments.contains(&position);
        is_plain_reply
            && !contract.is_constructor
            && contract.modifies.as_ref().is_none_or(|it| it.locations.is_empty() && it.names.is_empty())
            && !reads.reads_heap()
            && !argument_types(call.method).enumerate().any(is_object)
    };
    let reads_model = |contract: &Contract| {
        let checks = contract.checks().into_iter().map(|check| check.formula);
        checks.chain(contract.assumptions()).any(|formula| reads_written_model(properties, &formula))
    };
    !draws.is_empty()
        || !orders.is_empty()
        || !calls.is_empty() && properties.contract(example.method).is_some_and(reads_model)
        || calls.iter().any(|call| properties.contract(call.method).is_none_or(|contract| !is_plain(call, contract)))
}

/// After that of the receiver.
fn argument_types(method: MethodRef) -> impl Iterator<Item = Type> {
    [Type::object()].into_iter().chain(method.signature().params)
}

/// The assumed method and its overrides, with those of narrower types that a bridge calls.
fn covered(program: &Program, contract: &Contract) -> BTreeSet<MethodRef> {
    let MethodRef { owner, name, descriptor } = contract.method;
    let access = program.method(contract.method).map(|method| method.access);
    let (mut pending, mut seen, mut found) = (vec![owner], BTreeSet::new(), BTreeSet::new());
    while let Some(next) = pending.pop() {
        let Some(class) = program.try_class(next).filter(|class| !class.is_jdk && seen.insert(next)) else { continue };
        let may_override = access.is_none_or(|it| it.is_exported()) || next.package() == owner.package();
        found.extend(class.method(name, descriptor).filter(|_| may_override).map(|method| method.id));
        if contract.is_static || contract.is_constructor || access.is_some_and(|it| it.is_private()) {
            break;
        }
        let bridge = program.dispatch(next, contract.method).filter(|method| may_override && method.access.is_bridge());
        for inst in bridge.and_then(|it| heapspec_ir::body(program, it.id).ok()).iter().flat_map(|body| body.insts()) {
            if let Op::Call(call) = &inst.op
                && call.method.name == name
            {
                found.extend(class.method(name, call.method.descriptor).map(|method| method.id));
            }
        }
        pending.extend(program.direct_subtypes_outside_jdk(next));
    }
    found.retain(|method| program.try_class(method.owner).is_some_and(|class| class.can_be_rewritten()));
    found
}

/// Keys that look alike are told apart by their age.
fn listed(describer: &Describer, order: &HashOrder) -> Step {
    let keys: Vec<_> = order.keys.iter().map(|&(key, age)| (describer.describe(key, Type::object()), age)).collect();
    let ranked =
        keys.iter().map(|(key, age)| match keys.iter().filter(|other| other.0 == *key && other.1 < *age).count() {
            0 => key.clone(),
            older => Operand::Query("finder.nth", vec![Operand::number(older), key.clone()]),
        });
    let collection = order.collection.object().filter(|id| describer.known.contains(id));
    Step::Command(
        "chance.order",
        [collection.map_or(Operand::Null, describe::same)].into_iter().chain(ranked).collect(),
    )
}

fn is_linked(program: &Program, objects: &[Object], collection: Value) -> bool {
    let object = collection.object().and_then(|id| objects.get(id.0 as usize));
    object.is_some_and(|object| has_own_order(program, object.class))
}

fn has_own_order(program: &Program, class: Name) -> bool {
    let linked = [name!("java/util/LinkedHashSet"), name!("java/util/LinkedHashMap")];
    linked.into_iter().any(|it| program.is_subtype(class, it) == Some(true))
}

/// A linked collection gives its keys as they were put in, so no run may change that order later.
pub fn in_walking_order(program: &Program, steering: &Steering, id: ObjectId, object: &Object) -> Object {
    let mut orders: Vec<_> = steering.orders.iter().collect();
    orders.retain(|order| is_linked(program, &order.heap.objects, order.collection));
    orders.sort_by_key(|order| order.collection != Value::Ref(id));
    let rank =
        |key: Value| orders.iter().flat_map(|order| &order.keys).position(|it| it.0 == key).unwrap_or(usize::MAX);
    let mut object = object.clone();
    match &mut object.contents {
        _ if !has_own_order(program, object.class) => {}
        Contents::Collection(members) => members.sort_by_key(|&member| rank(member)),
        Contents::Map(entries) => entries.sort_by_key(|entry| rank(entry.0)),
        _ => {}
    }
    object
}

/// Keeps the steps that find an object only if a later one, or `mentioned`, speaks of it.
fn drop_needless_holds(steps: &mut Vec<Step>, mentioned: &mut BTreeSet<usize>) {
    for mut step in std::mem::take(steps).into_iter().rev() {
        match &mut step {
            Step::Command("finder.hold", given) if !id_in(given).is_some_and(|id| mentioned.contains(&id)) => continue,
            Step::Command(_, given) => given.iter().for_each(|it| mention(it, mentioned)),
            Step::Fill(target, contents) => contents.iter().chain([&*target]).for_each(|it| mention(it, mentioned)),
            Step::Set(target, _, value) | Step::Capture(target, _, value) => {
                mention(target, mentioned);
                mention(value, mentioned);
            }
            Step::Answer(_, own, result) => {
                mention(result, mentioned);
                drop_needless_holds(own, mentioned);
            }
            Step::Make(_) | Step::Watch(_) => {}
        }
        steps.push(step);
    }
    steps.reverse();
}

fn mention(operand: &Operand, mentioned: &mut BTreeSet<usize>) {
    match operand {
        Operand::Query("finder.held" | "finder.same", given) => mentioned.extend(id_in(given)),
        Operand::Query(_, given) => given.iter().for_each(|it| mention(it, mentioned)),
        _ => {}
    }
}

fn id_in(given: &[Operand]) -> Option<usize> {
    if let Some(&Operand::Primitive(_, id)) = given.first() { Some(id as usize) } else { None }
}
