//! Expressions in the syntax of the property language.

use std::fmt;

use heapspec_classes::{MethodRef, Name, Type};

use crate::{BinaryOp, Const, Expr, Function, Location, Multiplicity, Num, Op, State};

// Precedence, loosest first.
const BINDER: u8 = 0;
const OR: u8 = 1;
const IFF: u8 = 2;
const IMPLIES: u8 = 3;
const AND: u8 = 4;
const NOT: u8 = 5;
const COMPARE: u8 = 6;
const MULT: u8 = 7;
const PLUS: u8 = 8;
const COUNT: u8 = 9;
const OVERRIDE: u8 = 10;
const INTERSECT: u8 = 11;
const PRODUCT: u8 = 12;
const RESTRICT: u8 = 13;
const JOIN: u8 = 14;
const ATOM: u8 = 15;

/// Sharing can make an expression far too long to write out.
const MOST_NODES: u32 = 20_000;

/// Text, and the precedence of its outermost operator.
type Piece = (String, u8);

/// Prints with one method's parameter names and types. `Display` does without them.
#[derive(Clone, Debug, Default)]
pub struct Printer {
    names: Vec<String>,
    parameters: Vec<Type>,
    result: Option<Type>,
    /// Classes are written in full, unless they are in this package or `java.lang`.
    package: Option<&'static str>,
}

impl Printer {
    pub fn for_method(method: MethodRef, parameter_names: &[String]) -> Self {
        let signature = method.signature();
        let package = Some(method.owner.package());
        Self { names: parameter_names.to_vec(), parameters: signature.params, result: signature.result, package }
    }

    pub fn print(&self, expr: &Expr) -> String {
        self.piece(expr, State::Pre).0
    }

    /// A type as a property file in the method's package writes it.
    pub fn type_name(&self, ty: Type) -> String {
        match (ty, ty.element()) {
            (_, Some(element)) => format!("{}[]", self.type_name(element)),
            (Type::Ref(class), _) => self.class_name(class),
            _ => ty.to_string(),
        }
    }

    fn class_name(&self, class: Name) -> String {
        let (full, package) = (class.java_name(), class.package());
        let is_near = package == "java/lang" || self.package.is_none_or(|own| own == package);
        if is_near && !package.is_empty() { full[package.len() + 1..].to_owned() } else { full }
    }

    /// The type of the last column, where it shows without looking up a class.
    fn type_of(&self, expr: &Expr) -> Option<Type> {
        match (expr.op(), expr.args()) {
            (Op::Param(position), _) => self.parameters.get(usize::from(position)).copied(),
            (Op::Result, _) => self.result,
            (Op::Const(Const::Integer(value)), _) => Some(if is_int(value) { Type::Int } else { Type::Long }),
            (Op::Read(Location::Field(field) | Location::Static(field), _), _) => Some(field.ty),
            (Op::Read(Location::Elements(kind), _), _) => Some(kind.element()),
            (Op::Length | Op::Count | Op::Narrow(_) | Op::Cmp(..), _) => Some(Type::Int),
            (Op::Arith(_, num) | Op::Neg(num) | Op::Convert(_, num) | Op::Sum(_, num), _) => Some(num.ty()),
            (Op::Join | Op::ByValue, [.., last]) => self.type_of(last),
            _ => None,
        }
    }

    fn at(&self, expr: &Expr, loosest: u8, state: State) -> String {
        let (text, precedence) = self.piece(expr, state);
        if precedence < loosest { format!("({text})") } else { text }
    }

    fn infix(&self, symbol: &str, precedence: u8, operands: &[Expr], state: State) -> Piece {
        let operand = |(at, operand)| self.at(operand, precedence + u8::from(at > 0 || precedence <= IMPLIES), state);
        (operands.iter().enumerate().map(operand).collect::<Vec<_>>().join(symbol), precedence)
    }

    fn call(&self, name: &str, arguments: &[Expr], state: State) -> Piece {
        let arguments: Vec<_> = arguments.iter().map(|argument| self.at(argument, BINDER, state)).collect();
        (format!("{name}[{}]", arguments.join(", ")), JOIN)
    }

    /// A value that is compared with a `boolean`.
    fn as_boolean(&self, expr: &Expr, state: State) -> String {
        match (expr.as_integer(), expr.op(), expr.args()) {
            (Some(value @ (0 | 1)), ..) => (value == 1).to_string(),
            (_, Op::Ite, [f, a, b]) => {
                format!(
                    "({} => {} else {})",
                    self.at(f, AND, state),
                    self.as_boolean(a, state),
                    self.as_boolean(b, state)
                )
            }
            _ => self.at(expr, MULT, state),
        }
    }

    fn equality(&self, symbol: &str, sides: &[Expr], state: State) -> Piece {
        if sides.iter().any(|side| self.type_of(side) == Some(Type::Boolean)) {
            return (sides.iter().map(|side| self.as_boolean(side, state)).collect::<Vec<_>>().join(symbol), COMPARE);
        }
        self.infix(symbol, COMPARE, sides, state)
    }

    fn arithmetic(&self, op: BinaryOp, num: Num, operands: &[Expr], state: State) -> Piece {
        let name = match op {
            BinaryOp::Add => "plus",
            BinaryOp::Sub => "minus",
            BinaryOp::Mul => "mul",
            BinaryOp::Div => "div",
            BinaryOp::Rem => "rem",
            BinaryOp::Shl => "shl",
            BinaryOp::Shr => "shr",
            BinaryOp::Ushr => "ushr",
            BinaryOp::And => "bitAnd",
            BinaryOp::Or => "bitOr",
            BinaryOp::Xor => "bitXor",
        };
        self.typed_call(name, num, operands, state).unwrap_or_else(|| match op {
            BinaryOp::Add => self.infix(" + ", PLUS, operands, state),
            BinaryOp::Sub => self.infix(" - ", PLUS, operands, state),
            _ => self.call(name, operands, state),
        })
    }

    /// The call with its first operand widened, where no operand shows that it is done in `long`.
    fn typed_call(&self, name: &str, num: Num, operands: &[Expr], state: State) -> Option<Piece> {
        let hides_width = num == Num::Long && !operands.iter().any(|operand| self.type_of(operand) == Some(Type::Long));
        hides_width.then(|| {
            let widened = self.call("toLong", &operands[..1], state).0;
            (format!("{name}[{widened}, {}]", self.at(&operands[1], BINDER, state)), JOIN)
        })
    }

    fn constant(&self, constant: Const) -> String {
        let special = |class, text: String| match &*text {
            "NaN" => format!("{class}.NaN"),
            "inf" => format!("{class}.POSITIVE_INFINITY"),
            "-inf" => format!("{class}.NEGATIVE_INFINITY"),
            _ if class == "Float" => text + "f",
            _ => text,
        };
        match constant {
            Const::Null => "null".to_owned(),
            Const::Integer(value) => format!("{value}{}", if is_int(value) { "" } else { "L" }),
            Const::Float(bits) => special("Float", format!("{:?}", f32::from_bits(bits))),
            Const::Double(bits) => special("Double", format!("{:?}", f64::from_bits(bits))),
            Const::String(text) => {
                let escape = |unit: u16| match char::from_u32(unit.into()) {
                    Some(c @ ('"' | '\\')) => format!("\\{c}"),
                    Some(c @ ' '..='~') => c.to_string(),
                    _ => format!("\\u{unit:04x}"),
                };
                format!("\"{}\"", text.utf16().into_iter().map(escape).collect::<String>())
            }
            Const::Class(ty) => format!("{}.class", self.type_name(ty)),
        }
    }

    /// `state` is the one that the surrounding primes select.
    fn piece(&self, expr: &Expr, state: State) -> Piece {
        if expr.size() > MOST_NODES {
            return (format!("<{} operators>", expr.size()), ATOM);
        }
        let args = expr.args();
        let atom = |text: &str| (text.to_owned(), ATOM);
        let infix = |symbol, precedence| self.infix(symbol, precedence, args, state);
        let prefix = |symbol, precedence| (format!("{symbol}{}", self.at(&args[0], precedence, state)), precedence);
        let call = |name: &str| self.call(name, args, state);
        let binder = |word: &str, name: Name| {
            format!("{word}{name}: {} | {}", self.at(&args[0], PLUS, state), self.at(&args[1], BINDER, state))
        };
        let stated = |text: String, precedence: u8, own: State| match (own, state) {
            (State::Post, State::Pre) if precedence < ATOM => (format!("({text})'"), ATOM),
            (State::Post, State::Pre) => (text + "'", ATOM),
            (State::Pre | State::Earliest, State::Post) => (format!("(old[{text}])"), ATOM),
            _ => (text, precedence),
        };
        if let (Op::Join, [index, row]) = (expr.op(), args)
            && let Some((array, own)) = array_of(row)
        {
            return stated(format!("{}[{}]", self.at(array, JOIN, own), self.at(index, BINDER, own)), JOIN, own);
        }
        if let (Op::Domain | Op::Image, [row]) = (expr.op(), args)
            && let Some((array, own)) = array_of(row)
        {
            let view = if expr.op() == Op::Domain { "inds" } else { "elems" };
            return (format!("{}.{}", self.at(array, JOIN, state), stated(view.to_owned(), ATOM, own).0), JOIN);
        }
        match expr.op() {
            Op::True => atom("true"),
            Op::False => atom("false"),
            Op::Const(constant) => (self.constant(constant), JOIN),
            Op::This => atom("this"),
            Op::Param(at) => (self.names.get(usize::from(at)).cloned().unwrap_or_else(|| format!("arg{at}")), ATOM),
            Op::Result => atom("result"),
            Op::Thrown => atom("thrown"),
            Op::Var(var) => atom(&var.name),
            Op::Empty(arity) => (vec!["none"; arity.into()].join("->"), if arity == 1 { ATOM } else { PRODUCT }),
            Op::Read(Location::Field(field), own) => stated(field.name.to_string(), ATOM, own),
            Op::Read(Location::Model(field), own) => stated(field.name.to_string(), ATOM, own),
            Op::Read(Location::Elements(_), own) => stated("elements".to_owned(), ATOM, own),
            Op::Read(Location::Static(field), own) => {
                stated(format!("{}.{}", self.class_name(field.owner), field.name), JOIN, own)
            }
            Op::Length => atom("length"),
            Op::Extent(ty, own) => {
                let name = self.type_name(ty);
                let precedence = if name.contains(['.', '[']) { JOIN } else { ATOM };
                stated(name, precedence, own)
            }
            Op::Iden(own) => stated("iden".to_owned(), ATOM, own),
            Op::Fresh(site) => (format!("new[{}]", self.type_name(site.ty)), JOIN),
            Op::FreshSet(site) => (format!("newSet[{}]", self.type_name(site.ty)), JOIN),
            Op::Join => infix(".", JOIN),
            Op::Product => infix(" -> ", PRODUCT),
            Op::Union | Op::Difference
                if expr.arity() == 1 && args.iter().all(|arg| self.type_of(arg).is_some_and(|ty| !ty.is_ref())) =>
            {
                call(if expr.op() == Op::Union { "union" } else { "except" })
            }
            Op::Union => infix(" + ", PLUS),
            Op::Difference => infix(" - ", PLUS),
            Op::Intersection => infix(" & ", INTERSECT),
            Op::Override => infix(" ++ ", OVERRIDE),
            Op::DomainRestrict => infix(" <: ", RESTRICT),
            Op::RangeRestrict => infix(" :> ", RESTRICT),
            Op::Transpose => prefix("~", ATOM),
            Op::Closure => prefix("^", ATOM),
            Op::ReflexiveClosure => prefix("*", ATOM),
            Op::Domain => call("domain"),
            Op::Image => call("image"),
            Op::Ite => {
                let [f, a, b] =
                    [(0, AND), (1, AND), (2, IMPLIES)].map(|(at, loosest)| self.at(&args[at], loosest, state));
                (format!("{f} => {a} else {b}"), IMPLIES)
            }
            Op::Comprehension(_) => {
                let (mut declarations, mut body) = (Vec::new(), expr);
                while let (Op::Comprehension(var), [domain, inner]) = (body.op(), body.args()) {
                    declarations.push(format!("{}: {}", var.name, self.at(domain, PLUS, state)));
                    body = inner;
                }
                (format!("{{ {} | {} }}", declarations.join(", "), self.at(body, BINDER, state)), ATOM)
            }
            Op::Let(var) => {
                let [value, body] = [(0, OR), (1, BINDER)].map(|(at, loosest)| self.at(&args[at], loosest, state));
                (format!("let {} = {value} | {body}", var.name), BINDER)
            }
            Op::ByValue => self.piece(&args[0], state),
            Op::ClassOf => call("classOf"),
            Op::Apply(Function::Method(method, _)) => call(method.java_name()),
            Op::Apply(Function::Named(name)) => call(&name),
            Op::Arith(op, num) => self.arithmetic(op, num, args, state),
            Op::Cmp(num, unordered) => {
                let name = if unordered < 0 { "cmpl" } else { "cmpg" };
                self.typed_call(name, num, args, state).unwrap_or_else(|| call(name))
            }
            Op::Neg(_) => (format!("-{}", self.at(&args[0], ATOM, state)), RESTRICT),
            Op::Convert(_, to) => call(&format!("to{to:?}")),
            Op::Narrow(to) => call(&format!("to{to:?}")),
            Op::Count => prefix("#", COUNT),
            Op::Sum(var, _) => (binder("sum ", var.name), BINDER),
            Op::Min => call("min"),
            Op::Max => call("max"),
            Op::Range => call("range"),
            Op::Eq => self.equality(" = ", args, state),
            Op::In => infix(" in ", COMPARE),
            Op::Compare(comparison) => infix(&format!(" {} ", comparison.symbol()), COMPARE),
            Op::Mult(Multiplicity::No) => prefix("no ", MULT),
            Op::Mult(Multiplicity::Some) => prefix("some ", MULT),
            Op::Mult(Multiplicity::Lone) => prefix("lone ", MULT),
            Op::Mult(Multiplicity::One) => prefix("one ", MULT),
            Op::InstanceOf(ty) => (format!("instance[{}, {}]", self.at(&args[0], OR, state), self.type_name(ty)), JOIN),
            Op::JavaEquals => call("equal"),
            Op::Not => match args[0].op() {
                Op::Eq => self.equality(" != ", args[0].args(), state),
                Op::In => self.infix(" !in ", COMPARE, args[0].args(), state),
                _ => (format!("!{}", self.at(&args[0], JOIN, state)), NOT),
            },
            Op::And => infix(" && ", AND),
            Op::Or => infix(" || ", OR),
            Op::Implies => infix(" => ", IMPLIES),
            Op::Iff => infix(" <=> ", IFF),
            Op::All(var) => (binder("all ", var.name), BINDER),
            Op::Exists(var) => (binder("some ", var.name), BINDER),
        }
    }
}

fn is_int(value: i64) -> bool {
    i32::try_from(value).is_ok()
}

/// The array of which `row` is the contents, and the state in which they are read.
fn array_of(row: &Expr) -> Option<(&Expr, State)> {
    match (row.op(), row.args()) {
        (Op::Join, [array, contents]) => match contents.op() {
            Op::Read(Location::Elements(_), state) => Some((array, state)),
            _ => None,
        },
        _ => None,
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::default().print(self))
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
