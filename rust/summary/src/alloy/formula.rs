//! Formulas in Alloy's syntax.

use std::fmt::Write;

use heapspec_classes::{Name, Type};
use heapspec_logic::{ArrayKind, BinaryOp, Const, Expr, Function, Location, Multiplicity, Op};
use rustc_hash::FxHashMap;

use super::names::{OVERLOADED, Vocabulary};

/// Alloy's integers have at most 30 bits.
const WIDEST: i64 = (1 << 29) - 1;

/// A longer string is written as its start and a hash.
const LONGEST_TEXT: usize = 80;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Top,
    Or,
    Implies,
    And,
    Comparison,
    Union,
    Override,
    Intersection,
    Product,
    Restriction,
    Box,
    Join,
    Atom,
}

pub(super) struct Printer<'p, 'a> {
    pub out: &'p mut String,
    pub vocabulary: &'p mut Vocabulary<'a>,
    /// The receiver's class, and each parameter's name and type.
    pub owner: Name,
    pub params: Vec<(String, Type)>,
    /// The allocations, calls and shared parts that have a name here.
    pub named: FxHashMap<Expr, String>,
    /// The calls that are written as functions, because a search makes one for each node.
    pub tests: Vec<(Op, String)>,
}

impl Printer<'_, '_> {
    pub fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// The declared type of a value or of a relation's last column, where it is plain to see.
    pub fn type_of(&self, expr: &Expr) -> Option<Type> {
        match (expr.op(), expr.args()) {
            (Op::This, _) => Some(Type::Ref(self.owner)),
            (Op::Param(position), _) => self.params.get(usize::from(position)).map(|param| param.1),
            (Op::Fresh(site), _) => Some(site.ty),
            (Op::Read(Location::Field(field) | Location::Static(field), _), _) => Some(field.ty),
            (Op::Read(Location::Elements(ArrayKind::Boolean), _), _) => Some(Type::Boolean),
            (Op::Apply(Function::Method(method, _)), _) => Type::parse(method.descriptor.rsplit(')').next()?),
            (Op::Apply(Function::Named(_)), _) => Some(Type::Boolean),
            (Op::Join, [_, last]) | (Op::Override | Op::Difference, [last, _]) => self.type_of(last),
            (Op::Ite, [_, a, b]) => self.type_of(a).or_else(|| self.type_of(b)),
            _ => None,
        }
    }

    pub fn test_name(&self, call: &Expr) -> Option<String> {
        self.tests.iter().find(|(op, _)| *op == call.op()).map(|(_, name)| name.clone())
    }

    pub fn is_flag(&self, expr: &Expr) -> bool {
        self.type_of(expr) == Some(Type::Boolean)
    }

    /// Writes it with brackets if it binds less tightly than `least`. With `flag`, its 0 and 1 are booleans.
    pub fn write(&mut self, expr: &Expr, least: Level, flag: bool) {
        if let Some(name) = self.named.get(expr) {
            return self.out.push_str(name);
        }
        let start = self.out.len();
        if self.write_bare(expr, flag) < least {
            self.out.insert(start, '(');
            self.out.push(')');
        }
    }

    fn infix(&mut self, operands: &[Expr], symbol: &str, level: Level, flag: bool) -> Level {
        let tighter = match level {
            Level::Or | Level::And => Level::Comparison,
            Level::Comparison => Level::Union,
            Level::Union => Level::Override,
            Level::Override | Level::Intersection => Level::Product,
            _ => Level::Box,
        };
        for (position, operand) in operands.iter().enumerate() {
            self.text(if position == 0 { "" } else { symbol });
            let chains = position == 0 && matches!(level, Level::Union | Level::Override);
            let is_key = level == Level::Product && position == 0;
            self.write(operand, if chains { level } else { tighter }, flag && !is_key);
        }
        level
    }

    fn function(&mut self, name: &str, operands: &[Expr]) -> Level {
        self.text(name);
        for (position, operand) in operands.iter().enumerate() {
            self.text(if position == 0 { "[" } else { ", " });
            self.write(operand, Level::Top, false);
        }
        self.text("]");
        Level::Box
    }

    /// An operator that Alloy lacks, as a function of which nothing is known.
    fn operator(&mut self, name: String, operands: &[Expr]) -> Level {
        let name = format!("java_{}", name.to_lowercase());
        self.function(&name, operands);
        self.vocabulary.operators.insert((name, operands.len()));
        Level::Box
    }

    fn helper(&mut self, name: &'static str, text: &str) -> Level {
        self.vocabulary.helpers.insert(name);
        _ = write!(self.out, "{name}[\"");
        for unit in text.chars() {
            match unit {
                '"' | '\\' => _ = write!(self.out, "\\{unit}"),
                ' '..='~' => self.out.push(unit),
                _ => _ = write!(self.out, "\\\\u{{{:x}}}", u32::from(unit)),
            }
        }
        self.text("\"]");
        Level::Box
    }

    fn constant(&mut self, constant: Const, flag: bool) -> Level {
        match constant {
            Const::Null => self.text("null"),
            Const::Integer(value @ (0 | 1)) if flag => self.text(if value == 1 { "true" } else { "false" }),
            Const::Integer(value) if (-WIDEST..=WIDEST).contains(&value) => {
                _ = write!(self.out, "{value}");
                return if value < 0 { Level::Comparison } else { Level::Atom };
            }
            Const::Integer(value) => return self.helper("wide", &value.to_string()),
            Const::Float(bits) => return self.helper("real", &format!("{:?}f", f32::from_bits(bits))),
            Const::Double(bits) => return self.helper("real", &format!("{:?}", f64::from_bits(bits))),
            Const::String(text) if text.len() > LONGEST_TEXT => {
                let start: String = text.chars().take(LONGEST_TEXT / 2).collect();
                return self.helper("text", &format!("'{start}...' {:016x}", text.stable_hash()));
            }
            Const::String(text) => return self.helper("text", &format!("'{text}'")),
            Const::Class(ty) => return self.helper("classNamed", &ty.to_string()),
        }
        Level::Atom
    }

    pub fn location(&mut self, location: Location) -> Level {
        let name = self.vocabulary.location(location).to_owned();
        match location {
            Location::Static(_) => _ = write!(self.out, "Static.{name}"),
            Location::Field(field) if OVERLOADED.contains(&name.as_str()) => {
                _ = write!(self.out, "({} <: {name})", self.vocabulary.class(field.owner))
            }
            _ => self.text(&name),
        }
        if matches!(location, Location::Static(_)) { Level::Join } else { Level::Atom }
    }

    fn class(&mut self, ty: Type) {
        self.out.push_str(self.vocabulary.class(ty.class().unwrap_or_else(Name::object)));
    }

    fn join(&mut self, left: &Expr, right: &Expr) -> Level {
        if right.arity() == 2 && right.op() == Op::Join && !self.named.contains_key(right) {
            self.write(right, Level::Join, false);
            return self.function("", std::slice::from_ref(left));
        }
        if self.may_have(left, right) {
            self.write(left, Level::Join, false);
        } else {
            self.vocabulary.helpers.insert("cast");
            self.function("cast", std::slice::from_ref(left));
        }
        self.text(".");
        // The type on the left tells a field `next` from the function on integers.
        match right.op() {
            Op::Read(location, _) if self.has_field(left, right) => {
                self.out.push_str(self.vocabulary.location(location))
            }
            _ => self.write(right, Level::Atom, false),
        }
        Level::Join
    }

    /// Whether Alloy's types let the object have the relation. In code that cannot be reached they may not.
    fn may_have(&self, object: &Expr, relation: &Expr) -> bool {
        let program = self.vocabulary.program;
        let owner = match (relation.op(), relation.args()) {
            (Op::Read(Location::Field(field), _), _) => Some(field.owner),
            (Op::Read(Location::Elements(_), _) | Op::Length, _) => None,
            (Op::Override | Op::Ite, [.., last]) if last.arity() > 1 => {
                return self.may_have(object, &relation.args()[usize::from(relation.op() == Op::Ite)]);
            }
            _ => return true,
        };
        match (object.op(), object.args(), self.type_of(object).and_then(Type::class)) {
            (Op::Const(Const::Null), ..) => false,
            (Op::Ite | Op::Union, [.., a, b], _) => self.may_have(a, relation) || self.may_have(b, relation),
            (.., Some(class)) if class.is_array() => owner.is_none(),
            (.., Some(class))
                if class != Name::object()
                    && !program.try_class(class).is_some_and(|class| class.access.is_interface()) =>
            {
                owner.is_some_and(|owner| {
                    program.supertypes(class).contains(&owner) || program.supertypes(owner).contains(&class)
                })
            }
            _ => true,
        }
    }

    /// Whether Alloy is sure to give `object.field` a type. Code behind an impossible cast can make a join with none.
    fn has_field(&self, object: &Expr, field: &Expr) -> bool {
        let Op::Read(Location::Field(field), _) = field.op() else { return false };
        let class = self.type_of(object).and_then(Type::class);
        class.is_some_and(|class| self.vocabulary.program.is_subtype(class, field.owner) == Some(true))
            && match (object.op(), object.args()) {
                (Op::Join, [left, right]) => self.has_field(left, right),
                (op, _) => op != Op::Ite,
            }
    }

    fn negation(&mut self, formula: &Expr) -> Level {
        match (formula.op(), formula.args()) {
            _ if self.named.contains_key(formula) => {}
            (Op::Eq, [value, constant]) if self.is_flag(value) && matches!(constant.as_integer(), Some(0 | 1)) => {
                return self.infix(
                    &[value.clone(), Expr::boolean(constant.as_integer() == Some(0))],
                    " = ",
                    Level::Comparison,
                    true,
                );
            }
            (Op::Eq, sides) => return self.infix(sides, " != ", Level::Comparison, false),
            (Op::In, sides) => return self.infix(sides, " not in ", Level::Comparison, false),
            (Op::InstanceOf(ty), [value]) => return self.instance(value, " not in ", ty),
            _ => {}
        }
        self.text("not ");
        self.write(formula, Level::Atom, false);
        Level::Comparison
    }

    fn instance(&mut self, value: &Expr, symbol: &str, ty: Type) -> Level {
        self.write(value, Level::Union, false);
        self.text(symbol);
        self.class(ty);
        Level::Comparison
    }

    fn arithmetic(&mut self, op: Op, args: &[Expr]) -> Level {
        match op {
            Op::Arith(BinaryOp::Add, num) if num.is_integer() => self.function("plus", args),
            Op::Arith(BinaryOp::Sub, num) if num.is_integer() => self.function("minus", args),
            Op::Arith(BinaryOp::Mul, num) if num.is_integer() => self.function("mul", args),
            Op::Arith(BinaryOp::Div, num) if num.is_integer() => self.function("div", args),
            Op::Arith(BinaryOp::Rem, num) if num.is_integer() => self.function("rem", args),
            Op::Neg(num) if num.is_integer() => self.function("negate", args),
            Op::Arith(op, num) => self.operator(format!("{num:?}_{op:?}"), args),
            Op::Cmp(num, unordered) => {
                self.operator(format!("{num:?}_Cmp{}", if unordered < 0 { 'L' } else { 'G' }), args)
            }
            Op::Neg(num) => self.operator(format!("{num:?}_neg"), args),
            Op::Convert(from, to) => self.operator(format!("{from:?}_to_{to:?}"), args),
            Op::Narrow(to) => self.operator(format!("int_to_{to:?}"), args),
            _ => unreachable!("specs have no {op:?}"),
        }
    }

    /// Gives the level of what it wrote.
    pub fn write_bare(&mut self, expr: &Expr, flag: bool) -> Level {
        match (expr.op(), expr.args()) {
            (Op::True, _) => self.text("(no none)"),
            (Op::False, _) => self.text("(some none)"),
            (Op::Const(constant), _) => return self.constant(constant, flag),
            (Op::This, _) => self.text("this"),
            (Op::Param(position), _) => self.out.push_str(&self.params[usize::from(position)].0),
            (Op::Var(var), _) => self.text(&var.name),
            (Op::Empty(arity), _) => {
                self.text(&vec!["none"; arity.into()].join("->"));
                return if arity == 1 { Level::Atom } else { Level::Product };
            }
            (Op::Read(location, _), _) => return self.location(location),
            (Op::Length, _) => self.text("length"),
            (Op::FreshSet(site), _) => {
                self.class(site.ty);
                self.text(" & (Live' - Live)");
                return Level::Intersection;
            }
            (Op::Join, [left, right]) => return self.join(left, right),
            (Op::Product, args) => return self.infix(args, "->", Level::Product, flag),
            (Op::Union, args) => return self.infix(args, " + ", Level::Union, flag),
            (Op::Intersection, args) => return self.infix(args, " & ", Level::Intersection, flag),
            (Op::Override, args) => return self.infix(args, " ++ ", Level::Override, flag),
            (Op::Difference, [whole, removed]) if removed.op() == Op::DomainRestrict && removed.args()[1] == *whole => {
                self.write(whole, Level::Union, flag);
                self.text(" - ");
                self.write(&removed.args()[0], Level::Box, false);
                self.text(&"->univ".repeat(usize::from(whole.arity()) - 1));
                return Level::Union;
            }
            (Op::Difference, args) => return self.infix(args, " - ", Level::Union, false),
            (Op::DomainRestrict, args) => return self.infix(args, " <: ", Level::Restriction, false),
            (Op::Domain, [row]) => {
                self.write(row, Level::Join, false);
                self.text(".univ");
                return Level::Join;
            }
            (Op::Image, [row]) => {
                self.text("univ.");
                self.write(row, Level::Atom, false);
                return Level::Join;
            }
            (Op::Mult(Multiplicity::Some), [set]) => {
                self.text("some ");
                self.write(set, Level::Union, false);
                return Level::Comparison;
            }
            (Op::ReflexiveClosure, [step]) => {
                self.text("*");
                self.write(step, Level::Atom, false);
            }
            (Op::Ite, [condition, a, b]) => {
                self.write(condition, Level::And, false);
                self.text(" => ");
                self.write(a, Level::Comparison, flag);
                self.text(" else ");
                self.write(b, if b.op() == Op::Ite { Level::Implies } else { Level::Comparison }, flag);
                return Level::Implies;
            }
            (Op::Comprehension(var), [domain, body]) => {
                _ = write!(self.out, "{{ {}: ", var.name);
                self.write(domain, Level::Union, false);
                if body.is_formula() {
                    self.text(" | ");
                } else {
                    self.text(", y_: ");
                }
                self.write(body, if body.is_formula() { Level::Top } else { Level::Union }, false);
                self.text(if body.is_formula() { " }" } else { " | some y_ }" });
            }
            (Op::ClassOf, [object]) => {
                self.write(object, Level::Join, false);
                self.text(".getClass");
                self.vocabulary.helpers.insert("getClass");
                return Level::Join;
            }
            (Op::Apply(Function::Method(..)), args) if let Some(name) = self.test_name(expr) => {
                return self.function(&name, args);
            }
            (Op::Apply(Function::Named(_)), [call]) if let Some(name) = self.test_name(call) => {
                return self.function(&format!("{name}_threw"), call.args());
            }
            (Op::Apply(Function::Named(_)), [call]) => {
                let name = self.named.get(call).and_then(|name| name.split('.').next()).unwrap_or_default();
                _ = write!(self.out, "{name}.threw");
                return Level::Join;
            }
            (Op::Range, args) => {
                self.vocabulary.helpers.insert("range");
                return self.function("range", args);
            }
            (Op::Eq, args) => return self.infix(args, " = ", Level::Comparison, self.is_flag(&args[0])),
            (Op::In, args) => return self.infix(args, " in ", Level::Comparison, false),
            (Op::Compare(comparison), args) => {
                return self.infix(args, &format!(" {} ", comparison.symbol()), Level::Comparison, false);
            }
            (Op::InstanceOf(ty), [value]) => return self.instance(value, " in ", ty),
            (Op::Not, [formula]) => return self.negation(formula),
            (Op::And, args) => return self.infix(args, " and ", Level::And, false),
            (Op::Or, args) => return self.infix(args, " or ", Level::Or, false),
            (op, args) => return self.arithmetic(op, args),
        }
        Level::Atom
    }
}
