//! What the table names exists, and is of the kind that its facts need.

use heapspec_classes::{Method, Name, Program, Type};
use heapspec_jdk::table::{Classes, Row, Table};
use heapspec_jdk::{Behaviour, Intrinsic, Link, Shows, Trait, facts, implied};

use crate::JDKS;

fn members(program: &Program, classes: &Classes) -> Vec<Name> {
    match *classes {
        Classes::One(class) => program.try_class(class).map(|class| class.name).into_iter().collect(),
        _ => program.class_names().filter(|&class| classes.contains(class)).collect(),
    }
}

pub fn methods<'p>(program: &'p Program, row: &Row) -> impl Iterator<Item = &'p Method> {
    let declared =
        members(program, &row.classes).into_iter().flat_map(|class| &program.try_class(class).unwrap().methods);
    declared.filter(|it| (row.name == "*" || row.name == it.id.name) && it.id.descriptor.starts_with(&row.descriptor))
}

fn in_some_jdk(holds: impl Fn(&Program) -> bool) -> bool {
    JDKS.iter().any(|(_, program)| holds(program))
}

#[test]
fn each_line_about_methods_names_one_that_its_facts_fit() {
    let fits = |program: &Program, row: &Row, method: &Method| {
        let is_throwable = |class| program.is_subtype(class, Name::throwable()) == Some(true);
        let arguments = method.signature.params.len() + usize::from(!method.access.is_static());
        let forwards = match row.facts.intrinsic {
            Some(Intrinsic::Forward(class)) => {
                program.try_class(class).unwrap().method(method.id.name, method.id.descriptor).is_some()
            }
            _ => true,
        };
        (method.access.is_public() || row.facts.behaviour.is_none_or(|it| it == Behaviour::Exact))
            && row.facts.refuses.is_none_or(is_throwable)
            && row.facts.writes.flatten().is_none_or(|position| position < arguments)
            && (row.facts.returns.is_none() || method.signature.result.is_some_and(Type::is_ref))
            && forwards
    };
    let rows = Table::bundled().rows.iter();
    let wrong =
        rows.filter(|row| !in_some_jdk(|program| methods(program, row).any(|method| fits(program, row, method))));
    let wrong: Vec<String> =
        wrong.map(|row| format!("line {}: {:?} {}{}", row.line, row.classes, row.name, row.descriptor)).collect();
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn each_class_and_field_exists() {
    let table = Table::bundled();
    let named = table.traits.values().flat_map(|it| it.named.iter().map(|&class| Classes::One(class)));
    let named = named.chain(
        table.links.iter().flat_map(|(key, classes)| classes.iter().chain([&key.0])).map(|&it| Classes::One(it)),
    );
    let patterns = table.traits.values().flat_map(|it| it.patterns.iter().cloned());
    let absent: Vec<Classes> =
        named.chain(patterns).filter(|it| !in_some_jdk(|program| !members(program, it).is_empty())).collect();
    assert_eq!(absent, []);
    let absent: Vec<_> =
        table.fields.iter().filter(|it| !in_some_jdk(|program| program.field(it.0).is_some())).collect();
    assert!(absent.is_empty(), "{absent:?}");
}

#[test]
fn a_stand_in_is_a_concrete_subtype_and_a_value_class_is_final() {
    for (_, program) in JDKS.iter() {
        for (&(declared, _), classes) in
            Table::bundled().links.iter().filter(|it| matches!(it.0.1, Link::StandIn | Link::Also))
        {
            for &class in classes {
                assert!(program.try_class(class).unwrap().is_concrete(), "{class}");
                assert_eq!(program.is_subtype(class, declared), Some(true), "{class} for {declared}");
            }
        }
        for class in Trait::Value.classes() {
            assert!(program.try_class(class).unwrap().access.is_final(), "{class}");
        }
    }
}

#[test]
fn a_view_has_the_field_through_which_it_shows_its_contents() {
    for (_, program) in JDKS.iter() {
        for (&class, &(shows, name)) in &Table::bundled().shows {
            let has_field = match shows {
                Shows::Nothing => program.try_class(class).is_some(),
                Shows::Keys | Shows::Values => heapspec_jdk::library(program)
                    .class(program, class)
                    .unwrap()
                    .fields
                    .iter()
                    .any(|it| it.field.name == name),
                _ => program.instance_fields(class).any(|field| field.id.name == name),
            };
            assert!(has_field, "{class} {name}");
        }
    }
}

#[test]
fn an_exact_method_has_an_intrinsic() {
    for row in Table::bundled().rows.iter().filter(|row| row.facts.behaviour == Some(Behaviour::Exact)) {
        assert!(methods(&JDKS[0].1, row).all(|method| facts(method.id).intrinsic.is_some()), "line {}", row.line);
    }
}

#[test]
fn the_table_repeats_nothing_that_the_models_imply() {
    let is_repeated = |program: &Program, row: &Row| {
        let mut overloads = methods(program, row).filter(|method| method.access.is_public()).peekable();
        overloads.peek().is_some() && overloads.all(|method| implied::by_models(program, method.id).is_some())
    };
    let rows = Table::bundled().rows.iter().filter(|row| row.descriptor.is_empty());
    let repeated = rows
        .filter(|row| matches!(row.facts.behaviour, Some(Behaviour::Observes | Behaviour::Mutates)))
        .filter(|row| JDKS.iter().all(|(_, program)| is_repeated(program, row)));
    assert_eq!(Vec::from_iter(repeated.map(|row| format!("line {}: {}", row.line, row.name))), [""; 0]);
}

#[test]
fn a_mistake_in_the_table_is_an_error_with_its_line() {
    for (text, wanted) in [
        ("java.lang.String\n  length: functoin", "2: unknown variant `functoin`"),
        ("# A comment.\njava.lang.String: vaule", "2: unknown variant `vaule`"),
        ("java.lang.String\n  getChars: writes all", "2: `writes` takes a number or `nothing`"),
        ("java.lang.*\n  .hash(int): undescribed", "2: a field needs one class"),
    ] {
        let error = Table::parse(text).err().unwrap();
        assert!(error.starts_with(wanted), "{error}");
    }
}
