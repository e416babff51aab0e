//! How to make the objects that cannot just be allocated, from what the program says of them.

use heapspec_classes::{Class, FieldRef, Handle, Linkage, MethodRef, Name, Program, Signature, Type};
use heapspec_verdict::{Contents, Heap, Object, Value};

use crate::script::{Recipe, binary_name};

/// `None` unless the class stands for a lambda or a method reference.
pub fn lambda(program: &Program, class: Name) -> Option<Recipe> {
    let class = program.try_class(class)?;
    let Some(Linkage::Lambda(lambda)) = &class.linkage else { return None };
    let (kind, target) = match lambda.target {
        Handle::Static(target) => ("static", target),
        Handle::Virtual(target) => ("virtual", target),
        Handle::Special(target) => ("special", target),
        Handle::Constructor(target) => ("new", target),
        _ => return None,
    };
    let captured = class.fields.iter().map(|field| field.id.ty).collect();
    let factory = Signature { params: captured, result: Some(Type::Ref(*class.interfaces.first()?)) };
    let method = class.methods.first()?.id;
    let types = [factory.descriptor(), method.descriptor, lambda.instantiated.descriptor()].map(|it| it.to_string());
    Some(Recipe::Lambda {
        site: [[binary_name(class.enclosing?), method.name.to_string()].as_slice(), &types].concat(),
        target: vec![
            kind.to_owned(),
            binary_name(target.owner),
            target.name.to_string(),
            target.descriptor.to_string(),
        ],
    })
}

/// The enum of an `EnumMap` or an `EnumSet`: that of a key, or else the one that some place for it declares.
pub fn key_class(program: &Program, method: MethodRef, heap: &Heap, id: usize) -> Option<Name> {
    let objects = &heap.objects;
    let (key, opening) = match &objects[id].contents {
        Contents::Map(entries) if objects[id].class == "java/util/EnumMap" => (entries.first().map(|it| it.0), "Map<L"),
        Contents::Collection(members)
            if objects[id].class.ends_with("EnumSet") && objects[id].class.starts_with("java/") =>
        {
            (members.first().copied(), "Set<L")
        }
        _ => return None,
    };
    let is_enum = |class: &Class| class.superclass.is_some_and(|it| it == "java/lang/Enum");
    if let Some(key) = key.and_then(Value::object) {
        let mut classes = program.superclasses(heap.get(key)?.class);
        return classes.find(|class| is_enum(class)).map(|class| class.name);
    }
    let fields = objects.iter().flat_map(|object| &object.fields).chain(&heap.statics);
    let (holders, others): (Vec<_>, Vec<_>) =
        fields.partition(|it| it.1.object().is_some_and(|held| held.0 as usize == id));
    let declared = |places: Vec<&(_, Value)>| {
        Vec::from_iter(places.iter().filter_map(|it| program.field(it.0)?.generic_signature))
    };
    let of_method = program.method(method).and_then(|method| method.generic_signature);
    let signatures = declared(holders).into_iter().chain(of_method).chain(declared(others));
    let arguments = signatures.flat_map(|signature| signature.as_str().split(opening).skip(1));
    arguments
        .filter_map(|rest| Some(Name::new(rest.split_once(';')?.0)))
        .find(|&it| program.try_class(it).is_some_and(is_enum))
}

/// For a constant of an enum that is not known, a real one that is not `taken`, with the same ordinal if that can be.
pub fn any_enum(object: &Object, taken: &[Option<FieldRef>]) -> Option<FieldRef> {
    const DAYS: [&str; 7] = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];
    (object.class == "java/lang/Enum").then_some(())?;
    let same = object.fields.iter().find_map(|&(field, value)| match value {
        Value::Int(ordinal) if field.name == "ordinal" => DAYS.get(usize::try_from(ordinal).ok()?),
        _ => None,
    });
    let class = "java/time/DayOfWeek";
    let mut days = same.into_iter().chain(&DAYS).map(|day| FieldRef::new(class, day, Type::Ref(class.into())));
    days.find(|&day| !taken.contains(&Some(day)))
}
