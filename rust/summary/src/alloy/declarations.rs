//! The signatures and helpers that a file's predicates use.

use std::fmt::Write;

use heapspec_classes::{Name, Type};
use heapspec_logic::{ArrayKind, Location, ModelField};
use rustc_hash::FxHashSet;

use super::names::{OVERLOADED, Vocabulary, short_name};
use super::one_line;
use crate::contents::{has_rows, is_contents, is_size};
use crate::{Reach, Summaries};

pub(super) fn write(out: &mut String, vocabulary: &mut Vocabulary<'_>, summaries: &Summaries<'_>) {
    out.push_str("// The heap. Live holds the objects that exist; a primed name is the value after the call.\n");
    let locations: Vec<(Location, String)> =
        vocabulary.locations.iter().map(|(location, name)| (*location, name.clone())).collect();
    let fields: Vec<String> =
        locations.iter().map(|(location, name)| declaration(vocabulary, *location, name)).collect();
    let fields_of = |wanted: &dyn Fn(Location) -> bool| -> Vec<String> {
        locations
            .iter()
            .zip(&fields)
            .filter(|((location, _), _)| wanted(*location))
            .map(|(_, field)| field.clone())
            .collect()
    };
    let mut object_fields = fields_of(&|location| owner(location) == Some(Name::object()));
    object_fields.extend(vocabulary.helpers.contains("getClass").then(|| "getClass: one Object,".to_owned()));
    out.push_str("one sig null {}\nvar sig Live in Object {}\n");
    signature(out, "sig Object", "", &object_fields);
    let mut array_fields = vec!["length: one Int,".to_owned()];
    array_fields.extend(fields_of(&|location| matches!(location, Location::Elements(_))));
    signature(out, "sig Array extends Object", "", &array_fields);
    let classes: FxHashSet<Name> = vocabulary.classes.keys().copied().collect();
    for (&class, name) in vocabulary.classes.iter().filter(|(class, _)| **class != Name::object()) {
        let head = class_head(vocabulary, &classes, class, name);
        signature(out, &head, &class.java_name(), &fields_of(&|location| owner(location) == Some(class)));
    }
    subtype_facts(out, vocabulary);
    let statics = fields_of(&|location| matches!(location, Location::Static(_)));
    if !statics.is_empty() {
        signature(out, "one sig Static", "", &statics);
    }
    calls(out, vocabulary);
    values(out, vocabulary);
    frame(out, vocabulary, summaries);
}

fn owner(location: Location) -> Option<Name> {
    match location {
        Location::Field(field) => Some(field.owner),
        Location::Model(_) => Some(Name::object()),
        Location::Static(_) | Location::Elements(_) => None,
    }
}

fn declaration(vocabulary: &mut Vocabulary<'_>, location: Location, name: &str) -> String {
    match location {
        Location::Field(field) | Location::Static(field) => {
            owner(location).into_iter().for_each(|class| _ = vocabulary.class(class));
            let is_plain = field.name == name && owner(location).is_some();
            let comment = if is_plain { String::new() } else { format!(" // {}", one_line(&field.to_string())) };
            format!("var {name}: one {},{comment}", vocabulary.ty(field.ty))
        }
        Location::Elements(ArrayKind::Ref) => format!("var {name}: Int -> lone (Object + null),"),
        Location::Elements(_) => format!("var {name}: Int -> lone Int,"),
        Location::Model(field) if is_contents(location) => {
            let ty = match field.arity {
                _ if is_size(location) => "one Int",
                2 => "set Object + null",
                _ if field == ModelField::items() => "Int -> lone (Object + null)",
                _ => "(Object + null) -> lone (Object + null)",
            };
            format!("var {name}: {ty}, // of a modelled {}; it says nothing of a view", short_name(field.owner))
        }
        Location::Model(_) => format!("var {name}: one Object + null, // the text of a string builder"),
    }
}

fn signature(out: &mut String, head: &str, java_name: &str, fields: &[String]) {
    let comment = if java_name.is_empty() { String::new() } else { format!(" // {}", one_line(java_name)) };
    if fields.is_empty() {
        _ = writeln!(out, "{head} {{}}{comment}");
    } else {
        _ = writeln!(out, "{head} {{{comment}\n  {}\n}}", fields.join("\n  "));
    }
}

/// Whether its objects may also be of classes that it is not related to. So may those of a class that is missing.
fn overlaps(vocabulary: &Vocabulary<'_>, class: Name) -> bool {
    let program = vocabulary.program;
    class.is_array()
        || program.try_class(class).is_none_or(|found| found.access.is_interface() || !program.is_complete(class))
}

fn class_head(vocabulary: &Vocabulary<'_>, declared: &FxHashSet<Name>, class: Name, name: &str) -> String {
    if overlaps(vocabulary, class) {
        return format!("sig {name} in {}", if class.is_array() { "Array" } else { "Object" });
    }
    // A damaged hierarchy may be circular.
    let is_above = |above: &Name| declared.contains(above) && !vocabulary.program.supertypes(*above).contains(&class);
    let parent = vocabulary.program.superclasses(class).map(|class| class.name).find(is_above);
    format!("sig {name} extends {}", parent.map_or("Object", |parent| &vocabulary.classes[&parent]))
}

fn subtype_facts(out: &mut String, vocabulary: &Vocabulary<'_>) {
    for (&above, name) in vocabulary.classes.iter().filter(|(class, _)| overlaps(vocabulary, **class)) {
        let is_known = |class: Name| !class.is_array() && vocabulary.program.try_class(class).is_some();
        let is_below =
            |class: Name| class != above && is_known(class) && vocabulary.program.supertypes(class).contains(&above);
        let below: Vec<&str> =
            vocabulary.classes.iter().filter(|(class, _)| is_below(**class)).map(|(_, name)| name.as_str()).collect();
        if !below.is_empty() {
            _ = writeln!(out, "fact {{ {} in {name} }}", below.join(" + "));
        }
    }
}

fn calls(out: &mut String, vocabulary: &Vocabulary<'_>) {
    if vocabulary.calls.is_empty() {
        return;
    }
    let arguments: String = (1..=vocabulary.most_arguments).map(|position| format!(", argument{position}")).collect();
    out.push_str(
        "\n// A call that is kept by name: its receiver and arguments, what it returned, and whether it threw.\n",
    );
    _ = writeln!(
        out,
        "abstract sig Call {{ on{arguments}: lone Object + null + Int, object: one Object + null, number: one Int, anyValue: one univ, threw: one true + false }}"
    );
    for (method, name) in &vocabulary.calls {
        _ = writeln!(out, "sig {name} extends Call {{}} // {}", one_line(&method.to_string()));
    }
}

/// Booleans, and the constants and operators that Alloy lacks, of which it knows only that they are functions.
fn values(out: &mut String, vocabulary: &Vocabulary<'_>) {
    out.push_str("\nlet true = 1\nlet false = 0\n");
    if vocabulary.helpers.contains("cast") {
        out.push_str("fun cast[x_: set univ]: set Object + null { x_ & (Object + null) }\n");
    }
    if vocabulary.helpers.contains("range") {
        out.push_str("fun range[x_, y_: Int]: set Int { { i_: Int | i_ >= x_ and i_ < y_ } }\n");
    }
    let mut tables = Vec::new();
    for (name, result) in [("text", "Object"), ("classNamed", "Object"), ("wide", "Int"), ("real", "Int")] {
        if vocabulary.helpers.contains(name) {
            tables.push(format!("java_{name}_of: String -> one {result},"));
            _ = writeln!(out, "fun {name}[x_: String]: {result} {{ Java.java_{name}_of[x_] }}");
        }
    }
    for (name, operands) in &vocabulary.operators {
        let (params, key, columns) =
            if *operands == 1 { ("x_", "[x_]", "Int") } else { ("x_, y_", "[x_][y_]", "(Int -> Int)") };
        tables.push(format!("{name}_of: {columns} -> one Int,"));
        _ = writeln!(out, "fun {name}[{params}: Int]: Int {{ Java.{name}_of{key} }}");
    }
    for (method, test) in &vocabulary.tests {
        for name in [test.clone(), format!("{test}_threw")] {
            let comment = one_line(&method.to_string());
            tables.push(format!("var {name}_of: (Object -> (Object + null)) -> one (true + false), // {comment}"));
            _ = writeln!(out, "fun {name}[x_, y_: set univ]: set Int {{ Java.{name}_of[x_][y_] }}");
        }
    }
    if !tables.is_empty() {
        signature(out, "one sig Java", "", &tables);
    }
}

fn relation(vocabulary: &Vocabulary<'_>, location: Location, name: &str) -> String {
    match location {
        Location::Field(field) if OVERLOADED.contains(&name) => {
            format!("({} <: {name})", vocabulary.classes[&field.owner])
        }
        _ => name.to_owned(),
    }
}

fn holds_references(location: Location) -> bool {
    match location {
        Location::Field(field) | Location::Static(field) => matches!(field.ty, Type::Ref(_)),
        Location::Elements(kind) => kind == ArrayKind::Ref,
        Location::Model(_) => !is_size(location),
    }
}

fn frame(out: &mut String, vocabulary: &Vocabulary<'_>, summaries: &Summaries<'_>) {
    out.push_str("pred throws[x_: lone Object, y_: set Object] { one x_ and x_ in y_ }\n");
    out.push_str(
        "\n// Every field that is not named keeps its value.\npred modifies[x_: set String] {\n  Live in Live'\n",
    );
    for (&location, name) in &vocabulary.locations {
        let relation = relation(vocabulary, location, name);
        _ = writeln!(out, "  \"{name}\" in x_ or {relation}' = {relation}");
    }
    out.push_str("}\n");
    for (group, reach) in
        [("collections", Reach::Collections), ("nonFinal", Reach::NonFinal), ("anything", Reach::Anything)]
    {
        if vocabulary.helpers.contains(group) {
            let reached = vocabulary.locations.iter().filter(|(location, _)| summaries.may_change(reach, **location));
            let names: Vec<String> = reached.map(|(_, name)| format!("\"{name}\"")).collect();
            _ = writeln!(
                out,
                "fun {group}: set String {{ {} }}",
                if names.is_empty() { "none".to_owned() } else { names.join(" + ") }
            );
        }
    }
    if vocabulary.helpers.contains("isNew") {
        out.push_str("\n// The call allocates x_, which is none of y_, and until then holds its default values.\n");
        out.push_str("pred isNew[x_: Object, y_: set Object + null] {\n  x_ in Live' - Live - y_\n");
        vocabulary
            .locations
            .iter()
            .for_each(|(&location, name)| newness(out, location, &relation(vocabulary, location, name)));
        out.push_str("}\n");
    }
}

fn newness(out: &mut String, location: Location, relation: &str) {
    let is_real = match location {
        Location::Field(field) => matches!(field.ty, Type::Float | Type::Double),
        _ => matches!(location, Location::Elements(ArrayKind::Float | ArrayKind::Double)),
    };
    let default = if holds_references(location) { "null" } else { "0" };
    let (holders, blank) = match location {
        Location::Static(_) => (format!("Static.{relation}"), None),
        Location::Elements(_) => (
            format!("Live.{relation}[Int]"),
            Some(format!(
                "all i_: Int | x_.{relation}[i_] = (x_ in Array and i_ >= 0 and i_ < x_.length => {default} else none)"
            )),
        ),
        _ if location == Location::Model(ModelField::mapping()) => {
            (format!("univ.(Live.{relation}) + Live.{relation}.univ"), Some(format!("no x_.{relation}")))
        }
        _ if has_rows(location) => {
            let held = if location.arity() == 3 { "[Int]" } else { "" };
            (format!("Live.{relation}{held}"), Some(format!("no x_.{relation}")))
        }
        _ => (format!("Live.{relation}"), Some(format!("x_.{relation} in {default}"))),
    };
    blank.filter(|_| !is_real).into_iter().for_each(|blank| _ = writeln!(out, "  {blank}"));
    if holds_references(location) {
        _ = writeln!(out, "  x_ not in {holders}");
    }
}
