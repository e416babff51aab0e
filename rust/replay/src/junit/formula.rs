//! Translates a formula into Java over `Relation.java` and `Terms.java`.

use heapspec_classes::Type;
use heapspec_logic::{BinaryOp, Const, Expr, Location, ModelField, Multiplicity, Narrow, Num, Op, State, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::literal;
use crate::script::binary_name;

/// A `boolean` expression, after the declarations that it adds to `lines`. `None` if it needs more than a snapshot.
pub fn translate(formula: &Expr, lines: &mut Vec<String>) -> Option<String> {
    let mut translator = Translator::default();
    translator.find_shared(formula, &mut FxHashSet::default());
    let text = translator.expression(formula)?;
    lines.append(&mut translator.declarations);
    Some(text)
}

#[derive(Default)]
struct Translator {
    shared: FxHashSet<u128>,
    declared: FxHashMap<u128, String>,
    declarations: Vec<String>,
    /// Innermost last.
    bound: Vec<(Var, String)>,
    names: FxHashSet<String>,
}

impl Translator {
    fn find_shared(&mut self, expr: &Expr, seen: &mut FxHashSet<u128>) {
        if seen.insert(expr.stable_hash()) {
            expr.args().iter().for_each(|arg| self.find_shared(arg, seen));
        } else if !expr.args().is_empty() {
            self.shared.insert(expr.stable_hash());
        }
    }

    /// Fields, and closed parts that occur twice, get a variable.
    fn expression(&mut self, expr: &Expr) -> Option<String> {
        if let Some(name) = self.declared.get(&expr.stable_hash()) {
            return Some(name.clone());
        }
        let text = self.spelled_out(expr)?;
        let stem = match expr.op() {
            Op::Read(Location::Field(field) | Location::Static(field), state) => {
                format!("{} {}", field.name, heap(state))
            }
            _ if expr.free_vars().is_empty() && self.shared.contains(&expr.stable_hash()) => "part".to_owned(),
            _ => return Some(text),
        };
        let name = self.fresh_name(&stem);
        self.declarations.push(format!("{} {name} = {text};", if expr.is_formula() { "boolean" } else { "Relation" }));
        self.declared.insert(expr.stable_hash(), name.clone());
        Some(name)
    }

    /// The underscore keeps it apart from keywords and from the names of objects.
    fn fresh_name(&mut self, stem: &str) -> String {
        let stem = literal::identifier(stem, false);
        let mut names = (1..).map(|n| if n == 1 { format!("{stem}_") } else { format!("{stem}_{n}") });
        names.find(|name| self.names.insert(name.clone())).unwrap_or_default()
    }

    fn spelled_out(&mut self, expr: &Expr) -> Option<String> {
        let op = expr.op();
        match (op, expr.args()) {
            (_, []) => return self.leaf(op),
            (Op::Join, [left, right]) if right.op() == Op::ReflexiveClosure => {
                return Some(format!("{}.reach({})", self.expression(left)?, self.expression(&right.args()[0])?));
            }
            (Op::Join, [left, right]) if left.op() == Op::ReflexiveClosure => {
                return Some(format!("{}.reachedBy({})", self.expression(right)?, self.expression(&left.args()[0])?));
            }
            (_, [domain, body]) if op.binder().is_some() => return self.binding(op, domain, body),
            _ => {}
        }
        let args: Vec<String> = expr.args().iter().map(|arg| self.expression(arg)).collect::<Option<_>>()?;
        let first = &args[0];
        let call = |method: &str| format!("{first}.{method}({})", args[1..].join(", "));
        Some(match op {
            Op::Join => call("join"),
            Op::Product => call("product"),
            Op::Union => call("union"),
            Op::Intersection => call("intersection"),
            Op::Difference => call("difference"),
            Op::Override => call("override"),
            Op::DomainRestrict => call("restrictDomainOf"),
            Op::RangeRestrict => call("restrictRangeTo"),
            Op::Transpose => call("transpose"),
            Op::Domain => call("domain"),
            Op::Image => call("image"),
            Op::Closure => call("closure"),
            Op::ReflexiveClosure => format!("after.atoms().pairedWith(atom -> atom).union({first}.closure())"),
            Op::Count => call("count"),
            Op::Min => call("min"),
            Op::Max => call("max"),
            Op::Range => call("rangeTo"),
            Op::Eq => call("equals"),
            Op::In => call("in"),
            Op::Ite => format!("({first} ? {} : {})", args[1], args[2]),
            Op::ByValue => format!("Terms.byValue({first})"),
            Op::Cmp(num, unordered) if !num.is_integer() => {
                let (a, b) = (as_number("a", num), as_number("b", num));
                format!(
                    "{first}.withReal({}, (a, b) -> {a} < {b} ? -1L : {a} > {b} ? 1L : {a} == {b} ? 0L : {unordered}L)",
                    args[1]
                )
            }
            Op::Arith(arith @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem), num)
                if !num.is_integer() =>
            {
                let (a, b) = (as_number("a", num), as_number("b", num));
                format!("{first}.withReal({}, (a, b) -> {a} {} {b})", args[1], arith.symbol())
            }
            Op::Neg(num) if !num.is_integer() => format!("{first}.mapReal(a -> -{})", as_number("a", num)),
            Op::Convert(from, to) if !(from.is_integer() && to.is_integer()) => {
                format!("{first}.mapReal(a -> {})", as_number("a", to))
            }
            Op::JavaEquals => format!("Terms.areEqual({first}, {})", args[1]),
            Op::ClassOf => format!("Terms.classesOf({first})"),
            Op::Cmp(..) => format!("{first}.with({}, (a, b) -> Long.compare(a, b))", args[1]),
            Op::Arith(op, num) => format!("{first}.with({}, (a, b) -> {2}a {} {2}b)", args[1], op.symbol(), cast(num)?),
            Op::Neg(num) => format!("{first}.map(a -> {}-a)", cast(num)?),
            Op::Convert(from, to) => cast(from).and(cast(to)).map(|cast| format!("{first}.map(a -> {cast}a)"))?,
            Op::Narrow(Narrow::Byte) => format!("{first}.map(a -> (byte) a)"),
            Op::Narrow(Narrow::Char) => format!("{first}.map(a -> (char) a)"),
            Op::Narrow(Narrow::Short) => format!("{first}.map(a -> (short) a)"),
            Op::Compare(comparison) => format!("{first}.compare({}, sign -> sign {} 0)", args[1], comparison.symbol()),
            Op::Mult(Multiplicity::No) => format!("({first}.size() == 0)"),
            Op::Mult(Multiplicity::Some) => format!("({first}.size() > 0)"),
            Op::Mult(Multiplicity::Lone) => format!("({first}.size() <= 1)"),
            Op::Mult(Multiplicity::One) => format!("({first}.size() == 1)"),
            Op::InstanceOf(ty) => format!("after.anyInstance({first}, {})", class(ty)?),
            Op::Not => format!("!{first}"),
            Op::And => format!("({})", args.join(" && ")),
            Op::Or => format!("({})", args.join(" || ")),
            Op::Implies => format!("(!{first} || {})", args[1]),
            Op::Iff => format!("({first} == {})", args[1]),
            _ => return None,
        })
    }

    fn binding(&mut self, op: Op, domain: &Expr, body: &Expr) -> Option<String> {
        let (var, domain) = (op.binder()?, self.expression(domain)?);
        let name = self.fresh_name(var.name.as_str());
        self.bound.push((var, name.clone()));
        let lambda = format!("{name} -> {}", self.expression(body)?);
        self.bound.pop();
        Some(match op {
            Op::All(_) => format!("{domain}.all({lambda})"),
            Op::Exists(_) => format!("{domain}.exists({lambda})"),
            Op::Sum(_, num) => format!("{domain}.sum({lambda}).map(a -> {}a)", cast(num)?),
            Op::Comprehension(_) if body.is_formula() => format!("{domain}.where({lambda})"),
            Op::Comprehension(_) => format!("{domain}.pairedWith({lambda})"),
            _ if body.is_formula() => format!("{domain}.satisfies({lambda})"),
            _ => format!("{domain}.let({lambda})"),
        })
    }

    fn leaf(&self, op: Op) -> Option<String> {
        let number = |ty, bits| format!("Relation.of({})", literal::primitive(ty, bits));
        Some(match op {
            Op::True => "true".to_owned(),
            Op::False => "false".to_owned(),
            Op::Const(Const::Null) => "Terms.NULL".to_owned(),
            Op::Const(Const::Integer(value)) => number(Type::Long, value),
            Op::Const(Const::Float(bits)) => number(Type::Float, bits.into()),
            Op::Const(Const::Double(bits)) => number(Type::Double, bits as i64),
            Op::Const(Const::String(text)) => format!("Relation.of({})", literal::units(&text.utf16())),
            Op::Const(Const::Class(ty)) => format!("Relation.of(new Relation.Atom(scene.type({})))", class(ty)?),
            Op::This => "after.self()".to_owned(),
            Op::Param(position) => format!("before.parameter({position})"),
            Op::Result => "after.result()".to_owned(),
            Op::Thrown => "after.thrown()".to_owned(),
            Op::Var(var) => self.bound.iter().rfind(|(bound, _)| *bound == var)?.1.clone(),
            Op::Empty(_) => "Relation.NONE".to_owned(),
            Op::Length => "after.length()".to_owned(),
            Op::Extent(ty, state) => format!("{}.instances({})", heap(state), class(ty)?),
            Op::Iden(state) => format!("{}.instances(\"java.lang.Object\").pairedWith(atom -> atom)", heap(state)),
            Op::Read(location, State::Earliest) => format!(
                "before.{0}.union(after.atoms().difference(before.atoms()).restrictDomainOf(after.{0}))",
                read(location)?
            ),
            Op::Read(location, state) => format!("{}.{}", heap(state), read(location)?),
            _ => return None,
        })
    }
}

fn read(location: Location) -> Option<String> {
    Some(match location {
        Location::Field(field) | Location::Static(field) => {
            let method = if matches!(location, Location::Field(_)) { "field" } else { "staticField" };
            format!(
                "{method}({}, {})",
                literal::string(&binary_name(field.owner)),
                literal::string(field.name.as_str())
            )
        }
        Location::Elements(_) => "elements()".to_owned(),
        Location::Model(field) if field == ModelField::items() => "items()".to_owned(),
        Location::Model(field) if field == ModelField::members() => "members()".to_owned(),
        Location::Model(field) if field == ModelField::mapping() => "mapping()".to_owned(),
        Location::Model(field) if field == ModelField::collection_size() => "collectionSize()".to_owned(),
        Location::Model(field) if field == ModelField::map_size() => "mapSize()".to_owned(),
        Location::Model(_) => return None,
    })
}

fn heap(state: State) -> &'static str {
    if state == State::Pre { "before" } else { "after" }
}

fn class(ty: Type) -> Option<String> {
    Some(literal::string(&binary_name(ty.class()?)))
}

fn cast(num: Num) -> Option<&'static str> {
    match num {
        Num::Int => Some("(int) "),
        Num::Long => Some(""),
        Num::Float | Num::Double => None,
    }
}

/// A `Number`, converted as a cast would. An `int` is then held as a `long`.
fn as_number(variable: &str, num: Num) -> String {
    match num {
        Num::Int => format!("(long) {variable}.intValue()"),
        Num::Long => format!("{variable}.longValue()"),
        Num::Float => format!("{variable}.floatValue()"),
        Num::Double => format!("{variable}.doubleValue()"),
    }
}
