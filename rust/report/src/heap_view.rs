//! A counterexample in words, for every format to lay out.

use heapspec_classes::{FieldRef, Type};
use heapspec_verdict::{Contents, Counterexample, Exit, Heap, Object, ObjectId, Outcome, Step, Value};
use serde::Serialize;

/// The agent's heaps can be huge.
const MOST_OBJECTS: usize = 64;
const MOST_SLOTS: usize = 32;
const MOST_STEPS: usize = 200;
const LONGEST_STRING: usize = 80;

#[derive(Serialize)]
pub(crate) struct View {
    /// `IntList#1.insert(d = 0)`
    pub call: String,
    /// `returns 3`
    pub exit: String,
    pub before: Vec<Node>,
    pub after: Vec<Node>,
}

/// An object, or the static fields.
#[derive(Serialize)]
pub(crate) struct Node {
    #[serde(skip)]
    pub id: Option<ObjectId>,
    pub label: String,
    #[serde(rename = "new")]
    pub is_new: bool,
    pub slots: Vec<Slot>,
}

/// A field, an element or an entry.
#[derive(Serialize)]
pub(crate) struct Slot {
    pub name: String,
    pub value: String,
    /// What it held before the call, if that was something else.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub was: Option<String>,
    #[serde(skip)]
    pub target: Option<ObjectId>,
}

const ABSENT: &str = "absent";

impl View {
    pub fn of(example: &Counterexample) -> Self {
        // Both heaps list the same objects first, but a producer may leave the final one empty.
        let known =
            if example.after.objects.len() < example.before.objects.len() { &example.before } else { &example.after };
        let words = Words { heap: known, labels: known.labels() };
        let before = words.nodes(&example.before, &example.after);
        let mut after = words.nodes(&example.after, &example.before);
        for node in &mut after {
            let old = before.iter().find(|old| old.id == node.id);
            node.is_new = node.id.is_some_and(|id| example.before.get(id).is_none());
            old.into_iter().for_each(|old| node.mark_changes(old));
        }
        Self { call: words.call(example), exit: words.exit(example), before, after }
    }
}

impl Node {
    fn mark_changes(&mut self, old: &Self) {
        for slot in &mut self.slots {
            let was = old.slots.iter().find(|own| own.name == slot.name).map_or(ABSENT, |own| &own.value);
            slot.was = (was != slot.value).then(|| was.to_owned());
        }
    }
}

impl Slot {
    fn text(name: impl Into<String>, value: String) -> Self {
        Self { name: name.into(), value, was: None, target: None }
    }
}

struct Words<'a> {
    heap: &'a Heap,
    labels: Vec<String>,
}

impl Words<'_> {
    /// Strings, boxes and constants are shown where they are used, not as objects.
    fn inline(&self, object: &Object) -> Option<String> {
        match &object.contents {
            Contents::String(text) if text.chars().count() > LONGEST_STRING => {
                Some(format!("{:?}...", text.chars().take(LONGEST_STRING).collect::<String>()))
            }
            Contents::String(text) => Some(format!("{text:?}")),
            Contents::Boxed(value) if value.object().is_none() => Some(self.value(*value, None)),
            Contents::Constant(field) if object.fields.is_empty() => Some(static_name(*field)),
            Contents::Class(class) => Some(format!("{}.class", class.simple_name())),
            _ => None,
        }
    }

    fn value(&self, value: Value, ty: Option<Type>) -> String {
        match value {
            Value::Null => "null".to_owned(),
            Value::Boolean(truth) => truth.to_string(),
            Value::Int(number) if ty == Some(Type::Boolean) => (number != 0).to_string(),
            Value::Int(number) if ty == Some(Type::Char) => match u8::try_from(number) {
                Ok(byte @ b' '..=b'~') => format!("{:?}", char::from(byte)),
                _ => format!("'\\u{number:04x}'"),
            },
            Value::Int(number) => number.to_string(),
            Value::Long(number) => format!("{number}L"),
            Value::Float(bits) => format!("{:?}f", f32::from_bits(bits)),
            Value::Double(bits) => format!("{:?}", f64::from_bits(bits)),
            Value::Ref(id) => {
                self.heap.get(id).and_then(|object| self.inline(object)).unwrap_or_else(|| self.label(id))
            }
        }
    }

    fn label(&self, id: ObjectId) -> String {
        match self.heap.get(id).map(|object| &object.contents) {
            Some(Contents::Constant(field)) => static_name(*field),
            _ => self.labels.get(id.0 as usize).cloned().unwrap_or_else(|| format!("object#{}", id.0)),
        }
    }

    fn slot(&self, name: String, value: Value, ty: Option<Type>) -> Slot {
        Slot { target: value.object(), ..Slot::text(name, self.value(value, ty)) }
    }

    /// `other` is the heap on the other side of the call: a field that either lists is shown in both.
    fn nodes(&self, heap: &Heap, other: &Heap) -> Vec<Node> {
        let node = |id, label, slots| Node { id, label, is_new: false, slots: shortened(slots) };
        let statics = heap.statics.iter().map(|&(field, value)| self.slot(static_name(field), value, Some(field.ty)));
        let mut nodes =
            Vec::from_iter((!heap.statics.is_empty()).then(|| node(None, "static".into(), statics.collect())));
        let shown: Vec<_> =
            (0..).map(ObjectId).zip(&heap.objects).filter(|(_, own)| self.inline(own).is_none()).collect();
        for &(id, object) in shown.iter().take(MOST_OBJECTS) {
            let mut slots = self.field_slots(object, other.get(id));
            slots.extend(self.content_slots(object).into_iter().chain(self.model_slots(heap, id)));
            nodes.push(node(Some(id), self.label(id), slots));
        }
        if let Some(&(id, _)) = shown.get(MOST_OBJECTS) {
            nodes.push(node(Some(id), format!("and {} more objects", shown.len() - MOST_OBJECTS), Vec::new()));
        }
        nodes
    }

    fn field_slots(&self, object: &Object, twin: Option<&Object>) -> Vec<Slot> {
        let listed = twin.into_iter().chain([object]).flat_map(|own| &own.fields);
        let mut fields: Vec<FieldRef> = listed.map(|(field, _)| *field).collect();
        fields.sort_by_key(|field| (field.name.as_str(), field.owner.as_str()));
        fields.dedup();
        let name = |field: FieldRef| match fields.iter().filter(|own| own.name == field.name).count() {
            1 => field.name.to_string(),
            _ => static_name(field),
        };
        fields.iter().map(|&field| self.slot(name(field), object.field(field), Some(field.ty))).collect()
    }

    fn content_slots(&self, object: &Object) -> Vec<Slot> {
        let (measure, slots): (_, Vec<Slot>) = match &object.contents {
            Contents::Array(values) | Contents::Collection(values) => {
                let ty = Type::Ref(object.class).element();
                let slots = values.iter().enumerate().map(|(at, &value)| self.slot(format!("[{at}]"), value, ty));
                (if ty.is_some() { "length" } else { "size" }, slots.collect())
            }
            Contents::Map(entries) => {
                let slot = |&(key, value)| self.slot(format!("[{}]", self.value(key, None)), value, None);
                ("size", entries.iter().map(slot).collect())
            }
            _ => return Vec::new(),
        };
        [Slot::text(measure, slots.len().to_string())].into_iter().chain(slots).collect()
    }

    fn model_slots(&self, heap: &Heap, id: ObjectId) -> Vec<Slot> {
        let tuple = |columns: &[Value]| Vec::from_iter(columns.iter().map(|&own| self.value(own, None))).join("->");
        let slots = heap.models.iter().filter_map(|((_, name), tuples)| {
            let own: Vec<_> = tuples.iter().filter_map(|row| row.strip_prefix(&[Value::Ref(id)])).map(tuple).collect();
            (!own.is_empty()).then(|| Slot::text(name.as_str(), format!("{{{}}}", own.join(", "))))
        });
        slots.collect()
    }

    fn call(&self, example: &Counterexample) -> String {
        let (method, types) = (example.method, example.method.signature().params);
        let argument = |(at, (name, value)): (usize, &(String, Value))| {
            format!("{name} = {}", self.value(*value, types.get(at).copied()))
        };
        let arguments = Vec::from_iter(example.arguments.iter().enumerate().map(argument)).join(", ");
        let receiver = example.receiver.map_or_else(|| method.owner.simple_name(), |own| self.value(own, None));
        if method.is_constructor() {
            format!("new {}({arguments})", method.owner.simple_name())
        } else {
            format!("{receiver}.{}({arguments})", method.name)
        }
    }

    fn exit(&self, example: &Counterexample) -> String {
        match example.exit {
            Exit::Returned(None) => "returns".to_owned(),
            Exit::Returned(Some(value)) => format!("returns {}", self.value(value, example.method.signature().result)),
            Exit::Threw { class, at: Some((method, line @ 1..)), .. } => {
                format!("throws {} in {method}, line {line}", class.java_name())
            }
            Exit::Threw { class, .. } => format!("throws {}", class.java_name()),
        }
    }
}

fn static_name(field: FieldRef) -> String {
    format!("{}.{}", field.owner.simple_name(), field.name)
}

fn shortened(mut slots: Vec<Slot>) -> Vec<Slot> {
    if slots.len() > MOST_SLOTS {
        let left_out = slots.split_off(MOST_SLOTS).len();
        slots.push(Slot::text("...", format!("{left_out} more")));
    }
    slots
}

pub(crate) enum Shown<'a> {
    Step(&'a Step),
    /// This many steps are left out.
    Gap(usize),
}

/// The start and the end of a long trace, or the whole of a short one.
pub(crate) fn shown_steps(trace: &[Step]) -> Vec<Shown<'_>> {
    let mut shown: Vec<Shown<'_>> = trace.iter().map(Shown::Step).collect();
    if trace.len() > MOST_STEPS {
        shown.splice(MOST_STEPS / 2..trace.len() - MOST_STEPS / 2, [Shown::Gap(trace.len() - MOST_STEPS)]);
    }
    shown
}

/// `IntList.java:14`
pub(crate) fn short_place(step: &Step) -> String {
    step.location.to_string().rsplit('/').next().unwrap_or_default().to_owned()
}

/// What a reader should know before trusting a result, each with its heading.
pub(crate) fn remarks(outcome: &Outcome) -> Vec<(&'static str, String)> {
    let replay = outcome.counterexample.as_ref().map(|example| match &example.unreplayable {
        _ if outcome.replayed => match example.steering.kinds().join(" and ") {
            given if given.is_empty() => "a real JVM ran this and showed the violation".to_owned(),
            given => format!("a real JVM ran this and showed the violation, given its {given}"),
        },
        Some(reason) => format!("not confirmed on a JVM: {reason}"),
        None => "not confirmed on a JVM".to_owned(),
    });
    let mut remarks = Vec::from_iter(replay.map(|text| ("replay", text)));
    remarks.extend(outcome.bounds.iter().map(|bounds| ("bounds", bounds.to_string())));
    remarks.extend(outcome.assumptions.iter().map(|text| ("assumes", text.clone())));
    remarks.extend(outcome.all_warnings().into_iter().map(|text| ("warning", text)));
    remarks
}
