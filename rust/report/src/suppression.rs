//! Suppression by annotation and by pattern.

use std::collections::BTreeSet;

use heapspec_classes::{Annotation, Class, Constant, Handle, Instruction, MethodRef, Name, Program};
use heapspec_verdict::Outcome;

use crate::{ClassFilter, Pattern};

/// Recognised by its simple name, so that a project can declare its own and depend on nothing.
const ANNOTATION: &str = "SuppressHeapspec";

/// Bounds the walks outwards, as class files can claim to enclose each other.
const DEEPEST_NESTING: usize = 64;

pub(crate) struct Suppressions<'a> {
    program: &'a Program,
    patterns: &'a [Pattern],
    /// Each by the text that describes it.
    used: BTreeSet<String>,
}

/// One name in one annotation.
struct Mark {
    name: Option<Name>,
    because: Option<Name>,
    description: String,
}

impl<'a> Suppressions<'a> {
    pub fn new(program: &'a Program, patterns: &'a [Pattern]) -> Self {
        Self { program, patterns, used: BTreeSet::new() }
    }

    /// What suppresses this finding, if anything does.
    pub fn reason(&mut self, outcome: &Outcome) -> Option<String> {
        let methods = enclosing_methods(self.program, outcome.method);
        let enclosing = |class: &&Class| self.program.try_class(class.enclosing?);
        let classes = std::iter::successors(self.program.try_class(outcome.method.owner), enclosing);
        let on_methods = methods.iter().filter_map(|&id| self.program.method(id));
        let marks = (on_methods.flat_map(|method| marks(&method.annotations, || method.id.to_string()))).chain(
            classes.take(DEEPEST_NESTING).flat_map(|class| marks(&class.annotations, || class.name.java_name())),
        );

        let mut reasons = Vec::new();
        for mark in marks.filter(|mark| mark.name.is_none_or(|name| name == outcome.kind.name())) {
            reasons.push(mark.because.map_or_else(|| mark.description.clone(), |because| because.to_string()));
            self.used.insert(mark.description);
        }
        for pattern in self.patterns {
            if methods.iter().any(|&method| pattern.matches(method, outcome.kind.name())) {
                reasons.push(describe(pattern));
                self.used.insert(describe(pattern));
            }
        }
        reasons.into_iter().next()
    }

    pub fn unused(&self, filter: &ClassFilter) -> BTreeSet<String> {
        let mut all: BTreeSet<String> = self.patterns.iter().map(describe).collect();
        for class in self.program.input_classes().filter(|class| filter.accepts(class.name)) {
            // The compiler copies a method's annotations to its bridges.
            let methods = class.methods.iter().filter(|method| !method.access.is_bridge());
            let on_methods = methods.flat_map(|method| marks(&method.annotations, || method.id.to_string()));
            let on_class = marks(&class.annotations, || class.name.java_name());
            all.extend(on_methods.chain(on_class).map(|mark| mark.description));
        }
        &all - &self.used
    }
}

fn describe(pattern: &Pattern) -> String {
    format!("the pattern `{pattern}`")
}

fn marks(annotations: &[Annotation], place: impl Fn() -> String) -> Vec<Mark> {
    let mut marks = Vec::new();
    for annotation in annotations.iter().filter(|own| own.class.rsplit(['/', '$']).next() == Some(ANNOTATION)) {
        let strings = |element: &'static str| {
            annotation.values.iter().filter_map(move |(own, value)| match value {
                Constant::String(text) if *own == element => Some(*text),
                _ => None,
            })
        };
        let because = strings("because").find(|text| !text.is_empty());
        marks.extend(strings("value").map(|name| Mark {
            name: Some(name),
            because,
            description: format!("@{ANNOTATION}(\"{name}\") on {}", place()),
        }));
        if strings("value").next().is_none() {
            marks.push(Mark { name: None, because, description: format!("@{ANNOTATION} on {}", place()) });
        }
    }
    marks
}

/// `method`, then each method that it is written inside as a lambda or in an anonymous or local class.
pub(crate) fn enclosing_methods(program: &Program, method: MethodRef) -> Vec<MethodRef> {
    std::iter::successors(Some(method), |&method| enclosing_method(program, method)).take(DEEPEST_NESTING).collect()
}

fn enclosing_method(program: &Program, method: MethodRef) -> Option<MethodRef> {
    let class = program.try_class(method.owner)?;
    if method.name.contains("lambda$") || method.name.contains("$anonfun$") {
        let is_body = |argument: &Constant| match argument {
            Constant::Handle(Handle::Static(target) | Handle::Special(target) | Handle::Virtual(target)) => {
                *target == method
            }
            _ => false,
        };
        return method_with(class, |instruction| match *instruction {
            Instruction::Invokedynamic(index) => {
                class.dynamic_site(index).is_ok_and(|site| site.arguments.iter().any(is_body))
            }
            _ => false,
        });
    }
    let (_, own_name) = class.name.rsplit_once('$')?;
    let outer = program.try_class(class.enclosing.filter(|_| own_name.starts_with(|c: char| c.is_ascii_digit()))?)?;
    method_with(outer, |instruction| match *instruction {
        Instruction::New(index) => outer.pool.class(index) == Ok(class.name),
        _ => false,
    })
}

fn method_with(class: &Class, wanted: impl Fn(&Instruction) -> bool) -> Option<MethodRef> {
    // `$deserializeLambda$` makes every serializable lambda of its class a second time.
    let mut methods = class.methods.iter().filter(|method| method.id.name != "$deserializeLambda$");
    let found = methods
        .find(|method| class.code(method).is_ok_and(|code| code.instructions.iter().any(|(_, own)| wanted(own))));
    found.map(|method| method.id)
}
