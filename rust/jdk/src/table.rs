//! `facts.txt`, read and indexed.

use std::sync::LazyLock;

use heapspec_classes::{FieldRef, MethodRef, Name, Type, name};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

use crate::facts::{FieldFact, Intrinsic, Link, Mark, MethodFacts, Shows, Trait};

pub(crate) const TEXT: &str = include_str!("../facts.txt");

pub(crate) static TABLE: LazyLock<Table> =
    LazyLock::new(|| Table::parse(TEXT).unwrap_or_else(|error| panic!("facts.txt:{error}")));

/// The classes that one word of a heading stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Classes {
    One(Name),
    /// Those whose names start so, in that package alone.
    Starting(String),
    /// Those in that package and the packages below it.
    Below(String),
}

impl Classes {
    fn parse(word: &str) -> Self {
        let word = word.replace('.', "/");
        match (word.strip_suffix("**"), word.strip_suffix('*')) {
            (Some(start), _) => Self::Below(start.to_owned()),
            (_, Some(start)) => Self::Starting(start.to_owned()),
            _ => Self::One(Name::new(&word)),
        }
    }

    pub fn contains(&self, class: Name) -> bool {
        match self {
            Self::One(own) => *own == class,
            Self::Starting(start) => class.strip_prefix(start.as_str()).is_some_and(|rest| !rest.contains('/')),
            Self::Below(start) => class.starts_with(start.as_str()),
        }
    }
}

/// One word of a line about methods, under one word of its heading.
#[derive(Debug)]
pub struct Row {
    pub line: usize,
    pub classes: Classes,
    /// `*` for every method.
    pub name: Name,
    /// How the descriptors of the overloads start.
    pub descriptor: String,
    pub facts: MethodFacts,
}

#[derive(Default)]
pub struct Members {
    pub named: FxHashSet<Name>,
    pub patterns: Vec<Classes>,
}

#[derive(Default)]
pub struct Table {
    /// In the file's order.
    pub rows: Vec<Row>,
    pub traits: FxHashMap<Trait, Members>,
    pub links: FxHashMap<(Name, Link), Vec<Name>>,
    pub shows: FxHashMap<Name, (Shows, Name)>,
    pub fields: Vec<(FieldRef, FieldFact)>,
    /// The rows by class, where they name one, and by method. The least exact come first.
    index: FxHashMap<(Option<Name>, Name), Vec<usize>>,
    by_name: FxHashMap<Name, Vec<usize>>,
}

impl Table {
    /// For the tests that hold it against real JDKs.
    pub fn bundled() -> &'static Self {
        &TABLE
    }

    pub(crate) fn method(&self, method: MethodRef) -> MethodFacts {
        let keys = [(None, method.name), (Some(method.owner), name!("*")), (Some(method.owner), method.name)];
        let rows = keys.iter().filter_map(|key| self.index.get(key)).flatten().map(|&at| &self.rows[at]);
        rows.filter(|row| row.classes.contains(method.owner) && method.descriptor.starts_with(&row.descriptor))
            .fold(MethodFacts::default(), |facts, row| facts.overlaid(&row.facts))
    }

    /// The rows about methods of this name, in the file's order.
    pub(crate) fn rows_named(&self, name: Name) -> impl Iterator<Item = &Row> {
        self.by_name.get(&name).into_iter().flatten().map(|&at| &self.rows[at])
    }

    /// An error starts with the number of its line.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (mut table, mut heading) = (Self::default(), Vec::new());
        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
            let (subjects, facts) = line.split_once(':').unwrap_or((line, ""));
            let subjects: Vec<String> = subjects.split_whitespace().flat_map(expand).collect();
            let facts = facts.split(',').map(str::trim).filter(|fact| !fact.is_empty());
            let facts: Vec<(&str, &str)> = facts.map(|fact| fact.split_once(' ').unwrap_or((fact, ""))).collect();
            let added = if line.starts_with(' ') {
                let mut pairs = heading.iter().flat_map(|classes| subjects.iter().map(move |it| (classes, it)));
                pairs.try_for_each(|(classes, member)| table.add_member(number, classes, member, &facts))
            } else {
                heading = subjects.iter().map(|word| Classes::parse(word)).collect();
                heading.iter().try_for_each(|classes| table.add_classes(classes, &facts))
            };
            added.map_err(|error| format!("{number}: {error}"))?;
        }
        table.index.values_mut().for_each(|rows| rows.sort_by_key(|&at| table.rows[at].descriptor.len()));
        Ok(table)
    }

    fn add_classes(&mut self, classes: &Classes, facts: &[(&str, &str)]) -> Result<(), String> {
        for &(fact, operand) in facts {
            match (fact, classes) {
                ("shows", &Classes::One(class)) => {
                    let (what, field) = operand.split_once(' ').unwrap_or((operand, ""));
                    self.shows.insert(class, (word(what)?, Name::new(field)));
                }
                (_, &Classes::One(class)) if !operand.is_empty() => {
                    self.links.entry((class, word(fact)?)).or_default().extend(operand.split(' ').map(class_named));
                }
                (_, &Classes::One(class)) => _ = self.traits.entry(word(fact)?).or_default().named.insert(class),
                _ => self.traits.entry(word(fact)?).or_default().patterns.push(classes.clone()),
            }
        }
        Ok(())
    }

    fn add_member(
        &mut self,
        line: usize,
        classes: &Classes,
        member: &str,
        facts: &[(&str, &str)],
    ) -> Result<(), String> {
        let (name, types) =
            member.split_once('(').map_or((member, None), |(name, rest)| (name, rest.strip_suffix(')')));
        let class = if let Classes::One(class) = *classes { Some(class) } else { None };
        if let Some(name) = name.strip_prefix('.') {
            let (owner, ty) = class.zip(types).ok_or("a field needs one class, and its type in brackets")?;
            let field = FieldRef { owner, name: Name::new(name), ty: type_named(ty) };
            for &(fact, operand) in facts {
                let fact = match fact {
                    "holds" => FieldFact::Holds(word(operand)?),
                    "mirrors" => FieldFact::Mirrors(Name::new(operand)),
                    _ => word(fact)?,
                };
                self.fields.push((field, fact));
            }
            return Ok(());
        }
        let name = Name::new(name);
        self.index.entry((class, name)).or_default().push(self.rows.len());
        self.by_name.entry(name).or_default().push(self.rows.len());
        let descriptor = types.map(descriptor_start).unwrap_or_default();
        self.rows.push(Row { line, classes: classes.clone(), name, descriptor, facts: method_facts(facts)? });
        Ok(())
    }
}

fn method_facts(written: &[(&str, &str)]) -> Result<MethodFacts, String> {
    let mut facts = MethodFacts::default();
    for &(fact, operand) in written {
        match fact {
            "itself" => facts.itself = Some(word(operand)?),
            "intrinsic" => facts.intrinsic = Some(word(operand)?),
            "accesses" => facts.intrinsic = Some(Intrinsic::Access(word(operand)?)),
            "reflects" => facts.intrinsic = Some(Intrinsic::Reflection(word(operand)?)),
            "forwards" => facts.intrinsic = Some(Intrinsic::Forward(class_named(operand))),
            "returns" => facts.returns = Some(word(operand)?),
            "gives" => facts.gives = Some(word(operand)?),
            "differs-on" => facts.differs_on = Some(class_named(operand)),
            "refuses" => facts.refuses = Some(class_named(operand)),
            "writes" if operand == "nothing" => facts.writes = Some(None),
            "writes" => facts.writes = Some(Some(operand.parse().map_err(|_| "`writes` takes a number or `nothing`")?)),
            _ => match word(fact) {
                Ok(behaviour) => facts.behaviour = Some(behaviour),
                Err(_) => facts.marks |= 1 << word::<Mark>(fact)? as u32,
            },
        }
    }
    Ok(facts)
}

fn word<T: DeserializeOwned>(written: &str) -> Result<T, String> {
    T::deserialize(StrDeserializer::<Error>::new(written)).map_err(|error| error.to_string())
}

/// The words that `a{b|c}` stands for.
fn expand(word: &str) -> Vec<String> {
    let Some((start, (options, end))) =
        word.split_once('{').and_then(|(start, rest)| Some((start, rest.split_once('}')?)))
    else {
        return vec![word.to_owned()];
    };
    options.split('|').flat_map(|option| expand(&format!("{start}{option}{end}"))).collect()
}

fn class_named(written: &str) -> Name {
    let package = if written.contains('.') { "" } else { "java/lang/" };
    Name::new(&format!("{package}{}", written.replace('.', "/")))
}

fn type_named(written: &str) -> Type {
    match written.strip_suffix("[]") {
        Some(element) => Type::Ref(type_named(element).array_class()),
        None => Type::from_keyword(written).unwrap_or_else(|| Type::Ref(class_named(written))),
    }
}

fn descriptor_start(types: &str) -> String {
    let (types, end) = types.strip_suffix("...").map_or((types, ")"), |start| (start, ""));
    let types: String = types.split(',').filter(|ty| !ty.is_empty()).map(|ty| type_named(ty).descriptor()).collect();
    format!("({types}{end}")
}
