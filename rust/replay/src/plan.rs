//! Turns a counterexample into the steps that rebuild it.

use std::collections::BTreeSet;

use heapspec_classes::{FieldRef, Name, Program, Type};
use heapspec_properties::Properties;
use heapspec_verdict::{Contents, Counterexample, Object, ObjectId, Reply, Value};

use crate::script::{Operand, Recipe, Script, Step};
use crate::{recipes, steering};

/// `watched` are the classes whose static fields the judge will read.
pub fn script(
    program: &Program,
    properties: &Properties,
    example: &Counterexample,
    watched: BTreeSet<Name>,
) -> Result<Script, String> {
    let heap = &example.before;
    let mut plan = Plan::new(program, Vec::new());
    // An initialiser may need these already.
    let steered = steering::plan(program, properties, example)?;
    (plan.steps, plan.spoils_jvm) = (steered.steps, steered.spoils_jvm);

    // Every initialiser runs before any static field is set, since one may write another class's.
    let owners: BTreeSet<Name> = heap.statics.iter().map(|(field, _)| field.owner).chain(watched).collect();
    plan.steps.extend(owners.into_iter().map(Step::Watch));

    let mut texts = BTreeSet::new();
    let mut constants = Vec::new();
    for (id, object) in heap.objects.iter().enumerate() {
        let holds_it = |value: Value| value.object().is_some_and(|held| held.0 as usize == id);
        let final_static = heap.statics.iter().find(|&&(field, value)| holds_it(value) && plan.is_final(field));
        let constant = match object.contents {
            Contents::Constant(field) => Some(field),
            _ => final_static.map(|&(field, _)| field).or_else(|| recipes::any_enum(object, &constants)),
        };
        let operand = match constant {
            Some(field) => plan.make(Recipe::Constant(field)),
            None => match recipes::key_class(program, example.method, heap, id) {
                Some(keys) => plan.make(Recipe::OfEnum(object.class, keys)),
                None => plan.create(object, &mut texts)?,
            },
        };
        if steered.mentioned.contains(&id) {
            plan.steps.push(Step::Command("finder.holdOld", vec![Operand::number(id), operand.clone()]));
        }
        plan.objects.push(operand);
        constants.push(constant);
    }
    for (id, object) in heap.objects.iter().enumerate() {
        let object = steering::in_walking_order(program, &example.steering, ObjectId(id as u32), object);
        plan.populate(plan.objects[id].clone(), &object, constants[id])?;
    }
    for &(field, value) in &heap.statics {
        if !plan.is_final(field) {
            plan.spoils_jvm |= plan.in_jdk(field.owner);
            plan.steps.push(Step::Set(Operand::Null, field, plan.operand(value, field.ty)?));
        }
    }

    let parameters = example.method.signature().params;
    if parameters.len() != example.arguments.len() {
        return Err("it has the wrong number of arguments".to_owned());
    }
    let arguments = example.arguments.iter().zip(parameters).map(|((_, value), ty)| plan.operand(*value, ty));
    Ok(Script {
        method: example.method,
        receiver: plan.operand(example.receiver.unwrap_or(Value::Null), Type::object())?,
        arguments: arguments.collect::<Result<_, _>>()?,
        spoils_jvm: plan.spoils_jvm,
        steps: plan.steps,
        refused: example.steering.calls.last().filter(|call| call.reply == Reply::Refuses).map(|call| call.method),
        doubt: steered.doubt,
    })
}

pub struct Plan<'a> {
    program: &'a Program,
    pub steps: Vec<Step>,
    made: usize,
    /// By object id.
    pub objects: Vec<Operand>,
    spoils_jvm: bool,
}

impl<'p> Plan<'p> {
    pub fn new(program: &'p Program, objects: Vec<Operand>) -> Self {
        Self { program, steps: Vec::new(), made: 0, objects, spoils_jvm: false }
    }

    pub fn make(&mut self, recipe: Recipe) -> Operand {
        self.steps.push(Step::Make(recipe));
        self.made += 1;
        Operand::Made(self.made - 1)
    }

    /// The first string with a text that is not among `texts` is its literal.
    pub fn create<'a>(&mut self, object: &'a Object, texts: &mut BTreeSet<&'a str>) -> Result<Operand, String> {
        let recipe = match &object.contents {
            Contents::String(text) if object.class != Name::string() => Recipe::Builder(object.class, Name::new(text)),
            Contents::String(text) if texts.insert(text) => return Ok(Operand::Literal(Name::new(text))),
            Contents::String(text) => Recipe::Text(Name::new(text)),
            Contents::Class(class) => return Ok(Operand::Class(*class)),
            Contents::Constant(field) => Recipe::Constant(*field),
            Contents::Boxed(value) => {
                Recipe::Boxed(self.operand(*value, Type::unboxed(object.class).unwrap_or(Type::object()))?)
            }
            Contents::Array(elements) => Recipe::Array(object.class, elements.len()),
            Contents::Collection(_) | Contents::Map(_) => Recipe::Collection(object.class),
            // The JVM would crash on a string with no bytes.
            Contents::Plain if object.class == Name::string() => Recipe::Text(Name::new(&format!("s{}", self.made))),
            Contents::Plain if Type::Ref(object.class) == Type::class_object() => {
                return Ok(Operand::Class(Name::object()));
            }
            Contents::Plain
                if object.class == "java/util/Optional" && object.fields.iter().all(|it| it.1 == Value::Null) =>
            {
                Recipe::Constant(FieldRef::new("java/util/Optional", "EMPTY", Type::Ref(object.class)))
            }
            Contents::Plain if object.class.is_array() => Recipe::Array(object.class, 0),
            Contents::Plain => recipes::lambda(self.program, object.class).unwrap_or(Recipe::Object(object.class)),
        };
        Ok(self.make(recipe))
    }

    /// A constant keeps its final fields, and one of the JDK's is left as it is.
    pub fn populate(&mut self, target: Operand, object: &Object, constant: Option<FieldRef>) -> Result<(), String> {
        if constant.is_some_and(|field| self.in_jdk(field.owner)) {
            return Ok(());
        }
        let built_by_jdk = !matches!(object.contents, Contents::Plain) || object.class == Name::string();
        for &(field, value) in &object.fields {
            let settled = match constant {
                Some(_) => self.is_final(field),
                None => value == Value::default_of(field.ty),
            };
            if !(settled || built_by_jdk && self.in_jdk(field.owner)) {
                let lambda = self.program.try_class(field.owner).filter(|class| class.is_lambda());
                let value = self.operand(value, field.ty)?;
                self.steps.push(match lambda.and_then(|class| class.fields.iter().position(|it| it.id == field)) {
                    Some(position) => Step::Capture(target.clone(), position, value),
                    None => Step::Set(target.clone(), field, value),
                });
            }
        }
        if let Contents::String(text) = &object.contents
            && constant.is_some()
            && object.class != Name::string()
        {
            self.steps.push(Step::Fill(target, vec![Operand::text(text)]));
            return Ok(());
        }
        let Some(values) = steering::items(object) else { return Ok(()) };
        if !values.is_empty() || constant.is_some() {
            let element = steering::item_type(object);
            let contents = values.into_iter().map(|value| self.operand(value, element)).collect::<Result<_, _>>()?;
            self.steps.push(Step::Fill(target, contents));
        }
        Ok(())
    }

    pub fn operand(&self, value: Value, ty: Type) -> Result<Operand, String> {
        let (own_type, bits) = match value {
            Value::Null => return Ok(Operand::Null),
            Value::Ref(id) => {
                return self.objects.get(id.0 as usize).cloned().ok_or_else(|| format!("it lacks object {}", id.0));
            }
            Value::Boolean(truth) => (Type::Boolean, truth.into()),
            Value::Int(number) => (Type::Int, number.into()),
            Value::Long(number) => (Type::Long, number),
            Value::Float(bits) => (Type::Float, bits.into()),
            Value::Double(bits) => (Type::Double, bits as i64),
        };
        Ok(Operand::Primitive(if ty.is_ref() { own_type } else { ty }, bits))
    }

    fn is_final(&self, field: FieldRef) -> bool {
        self.program.field(field).is_some_and(|field| field.access.is_final())
    }

    pub fn in_jdk(&self, class: Name) -> bool {
        self.program.try_class(class).is_some_and(|class| class.is_jdk)
    }
}
