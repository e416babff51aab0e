//! From one method's spec to clauses that a person might have written.

use heapspec_classes::{Method, Name, Program, Type};
use heapspec_logic::{Expr, Location, Op, Printer, State};
use heapspec_properties::is_keyword;
use heapspec_summary::{Bounds, Ending, Exit, Reach, Spec};
use heapspec_verdict::Kind;

/// Nobody would keep a longer formula.
const LONGEST: usize = 200;

/// One line of the draft.
pub(super) struct Drafted {
    /// The result that speaks for it. A block's head has none.
    pub result: Option<Kind>,
    pub text: String,
    /// Why it is commented out.
    pub doubt: Option<String>,
}

fn drafted(result: Kind, text: String) -> Drafted {
    Drafted { result: Some(result), text, doubt: None }
}

pub(super) struct Drafter<'a> {
    program: &'a Program,
    method: &'a Method,
    names: Vec<String>,
    printer: Printer,
}

impl<'a> Drafter<'a> {
    pub fn new(program: &'a Program, method: &'a Method) -> Self {
        let count = method.signature.params.len();
        let recorded = heapspec_ir::body_of(program, method).map(|body| body.param_names()).unwrap_or_default();
        let name = |position: usize| match recorded.len().checked_sub(count - position).map(|at| recorded[at]) {
            Some(name) if !is_keyword(&name) => name.to_string(),
            Some(name) => format!("{name}_"),
            None => format!("arg{position}"),
        };
        let names: Vec<String> = (0..count).map(name).collect();
        Self { program, method, printer: Printer::for_method(method.id, &names), names }
    }

    pub fn head(&self) -> Drafted {
        let types = self.method.signature.params.iter().map(|&ty| self.printer.type_name(ty));
        let parameters: Vec<String> = types.zip(&self.names).map(|(ty, name)| format!("{ty} {name}")).collect();
        let text = format!("method {}({}) {{", self.method.id.java_name(), parameters.join(", "));
        Drafted { result: None, text, doubt: None }
    }

    pub fn clauses(&self, spec: &Spec) -> Vec<Drafted> {
        let mut clauses = self.throws(spec);
        if let [exit] = spec.exits.iter().filter(|exit| exit.ending == Ending::Return).collect::<Vec<_>>()[..] {
            clauses.extend(self.ensures(exit));
        }
        clauses.extend(self.modifies(spec));
        clauses
    }

    fn print(&self, formula: &Expr) -> Option<String> {
        let is_sayable = !formula.mentions_fresh() && !formula.mentions_apply() && formula.size() as usize <= LONGEST;
        is_sayable.then(|| self.printer.print(formula)).filter(|text| text.len() <= LONGEST)
    }

    fn throws(&self, spec: &Spec) -> Vec<Drafted> {
        let is_subtype = |sub, sup| self.program.is_subtype(sub, sup) != Some(false);
        let clause = |class: Name| {
            let may_throw_it = |exit: &&Exit| match exit.ending {
                Ending::Return => false,
                Ending::ThrowNew(thrown) => is_subtype(thrown, class),
                Ending::Throw(bound) => is_subtype(bound, class) || is_subtype(class, bound),
            };
            let conditions = spec.exits.iter().filter(may_throw_it).map(|exit| {
                (exit.condition_is_exact && matches!(exit.ending, Ending::ThrowNew(_))).then(|| exit.condition.clone())
            });
            let when = self.print(&Expr::disjunction(conditions.collect::<Option<Vec<_>>>()?))?;
            Some(format!("throws {} when {{ {when} }}", self.printer.type_name(Type::Ref(class))))
        };
        let mut clauses: Vec<Option<String>> =
            spec.exits.iter().filter_map(|exit| exit.ending.exception()).map(clause).collect();
        clauses.dedup();
        clauses.push(clauses.iter().all(Option::is_some).then(|| "throws nothing".to_owned()));
        clauses.into_iter().flatten().map(|text| drafted(Kind::Throws, text)).collect()
    }

    fn ensures(&self, exit: &Exit) -> Vec<Drafted> {
        // Each is a name, a place after the call, and its value.
        let mut facts: Vec<(String, Expr, Expr)> = Vec::new();
        if let Some(Bounds::Exact(value)) = &exit.result {
            facts.push(("answer".to_owned(), Expr::result(), value.clone()));
        }
        for (location, bounds) in &exit.changes {
            let after = Expr::read(*location, State::Post);
            match (location, bounds) {
                (Location::Static(field), Bounds::Exact(value)) => {
                    facts.push((field.name.to_string(), after, value.clone()))
                }
                (Location::Field(field), Bounds::Exact(relation)) => facts.extend(
                    written_objects(relation)
                        .iter()
                        .map(|it| (field.name.to_string(), it.join(&after), value_at(it, relation))),
                ),
                _ => {}
            }
        }
        // A new object is known by the first place that holds it.
        let is_new = |value: &Expr| matches!(value.op(), Op::Fresh(_));
        let homes: Vec<_> = facts.iter().filter(|(_, place, value)| is_new(value) && !place.mentions_fresh()).collect();
        let home = |object: &Expr| homes.iter().find(|(.., value)| value == object).map(|(_, place, _)| place.clone());
        let mut clauses: Vec<Drafted> = Vec::new();
        for (name, place, value) in &facts {
            let formula = match value.op() {
                Op::Fresh(site) if home(value).as_ref() == Some(place) => {
                    let [before, after] = [State::Pre, State::Post].map(|state| Expr::leaf(Op::Extent(site.ty, state)));
                    place.within(&after.difference(&before))
                }
                _ => place.equals(value).substitute(home),
            };
            let is_free = |name: &String| {
                !is_keyword(name) && clauses.iter().all(|clause| clause.result != Some(Kind::of_clause(name)))
            };
            let name = std::iter::once(name.clone()).chain((2..).map(|number| format!("{name}{number}"))).find(is_free);
            let text = name.zip(self.print(&formula));
            clauses.extend(
                text.map(|(name, text)| drafted(Kind::of_clause(&name), format!("ensures {name} {{ {text} }}"))),
            );
        }
        clauses
    }

    fn modifies(&self, spec: &Spec) -> Option<Drafted> {
        if self.method.id.is_constructor() || spec.exits.iter().any(|exit| exit.others != Reach::Nothing) {
            return None;
        }
        let name = |location: &Location| match location {
            Location::Field(field) | Location::Static(field) if field.owner == self.method.id.owner => {
                field.name.to_string()
            }
            Location::Field(field) | Location::Static(field) => {
                format!("{}.{}", self.printer.type_name(Type::Ref(field.owner)), field.name)
            }
            Location::Elements(_) | Location::Model(_) => "elems".to_owned(),
        };
        let mut names: Vec<String> = spec.writes.iter().map(name).collect();
        names.sort();
        names.dedup();
        Some(drafted(
            Kind::Modifies,
            format!("modifies {}", if names.is_empty() { "nothing".to_owned() } else { names.join(", ") }),
        ))
    }
}

/// The objects `x` of each `++ x -> value` in a field's new value.
fn written_objects(relation: &Expr) -> Vec<Expr> {
    let mut objects = Vec::new();
    relation.visit(|part| {
        if let (Op::Product, [object, _]) = (part.op(), part.args())
            && !objects.contains(object)
        {
            objects.push(object.clone());
        }
        matches!(part.op(), Op::Override | Op::Ite | Op::Union)
    });
    objects
}

/// `object.relation`, with the overrides worked out.
fn value_at(object: &Expr, relation: &Expr) -> Expr {
    let is_new = |object: &Expr| matches!(object.op(), Op::Fresh(_));
    match (relation.op(), relation.args()) {
        _ if relation.size() as usize > 10 * LONGEST => object.join(relation),
        (Op::Ite, [condition, a, b]) => condition.ite(&value_at(object, a), &value_at(object, b)),
        (Op::Override, [earlier, guarded]) if guarded.op() == Op::Ite => {
            let [a, b] = [1, 2].map(|at| value_at(object, &earlier.overridden(&guarded.args()[at])));
            guarded.args()[0].ite(&a, &b)
        }
        (Op::Override | Op::Union, [earlier, pair]) if pair.op() == Op::Product => match pair.args() {
            [other, _] if other != object && (is_new(other) || is_new(object)) => value_at(object, earlier),
            pair => object.equals(&pair[0]).ite(&pair[1], &value_at(object, earlier)),
        },
        _ => object.join(relation),
    }
}
