//! The text form of a body.

use std::fmt::{self, Display, Formatter};

use heapspec_classes::Type;

use crate::{Body, CallKind, Check, Const, Edge, Op, Terminator, Value};

fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Body {
    fn declaration(&self, value: Value) -> String {
        let name = self[value].name.map_or_else(String::new, |name| format!(" \"{}\"", name.escape_debug()));
        format!("{value}{name}: {}", self.ty(value))
    }
}

impl Display for Body {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}{}", if self.is_static { "static " } else { "" }, self.method)?;
        for id in self.block_ids() {
            let block = &self[id];
            let params = listed(block.params.iter().map(|&param| self.declaration(param)));
            let params = if params.is_empty() { params } else { format!("({params})") };
            let nest =
                self.loop_at(id).map_or_else(String::new, |nest| format!("  // loop through b{}", nest.end.0 - 1));
            writeln!(f, "{id}{params}:{nest}")?;
            let mut shown = 0;
            let mut row = |text: String, line: u32| match std::mem::replace(&mut shown, line) {
                before if before != line && line != 0 => writeln!(f, "  {text}  // line {line}"),
                _ => writeln!(f, "  {text}"),
            };
            for inst in &block.insts {
                let result = inst.result.map_or_else(String::new, |result| format!("{} = ", self.declaration(result)));
                let handler = inst.on_throw.as_ref().map_or_else(String::new, |edge| format!(" catch {edge}"));
                row(format!("{result}{}{handler}", inst.op), inst.line)?;
            }
            row(block.terminator.to_string(), block.line)?;
        }
        Ok(())
    }
}

impl Display for Const {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Null => f.write_str("null"),
            Self::Int(number) => write!(f, "{number}"),
            Self::Long(number) => write!(f, "{number}L"),
            Self::Float(bits) => write!(f, "{:?}f", f32::from_bits(bits)),
            Self::Double(bits) => write!(f, "{:?}", f64::from_bits(bits)),
            Self::String(text) => write!(f, "{text:?}"),
            Self::Class(class) => write!(f, "{}.class", class.java_name()),
        }
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Const(constant) => constant.fmt(f),
            Self::Binary(op, left, right) => write!(f, "{left} {} {right}", op.symbol()),
            Self::Negate(value) => write!(f, "-{value}"),
            Self::Convert(value) => write!(f, "convert {value}"),
            Self::Compare { left, right, unordered } => write!(f, "compare {left}, {right} unordered {unordered}"),
            Self::New(class) => write!(f, "new {}", Type::Ref(*class)),
            Self::NewArray { class, lengths } => write!(f, "new {}({})", Type::Ref(*class), listed(lengths)),
            Self::GetField(object, field) => write!(f, "{object}.{}", field.name),
            Self::PutField(object, field, value) => write!(f, "{object}.{} = {value}", field.name),
            Self::GetStatic(field) => field.fmt(f),
            Self::PutStatic(field, value) => write!(f, "{field} = {value}"),
            Self::ArrayLength(array) => write!(f, "length {array}"),
            Self::ArrayLoad { array, index, .. } => write!(f, "{array}[{index}]"),
            Self::ArrayStore { array, index, value, .. } => write!(f, "{array}[{index}] = {value}"),
            Self::InstanceOf(value, class) => write!(f, "{value} instanceof {}", Type::Ref(*class)),
            Self::Cast(value, _) => write!(f, "cast {value}"),
            Self::Check(Check::NonNull(value)) => write!(f, "check {value} != null"),
            Self::Check(Check::InBounds { array, index }) => write!(f, "check {index} indexes {array}"),
            Self::Check(Check::NonZero(value)) => write!(f, "check {value} != 0"),
            Self::Check(Check::NonNegative(value)) => write!(f, "check {value} >= 0"),
            Self::Check(Check::Storable { array, value }) => write!(f, "check {value} fits {array}"),
            Self::Call(call) => {
                let kind = match call.kind {
                    CallKind::Static => "static",
                    CallKind::Direct => "direct",
                    CallKind::Virtual => "virtual",
                };
                write!(f, "call {kind} {} ({})", call.method, listed(&call.arguments))
            }
            Self::Concat(parts) => write!(f, "concat {}", listed(parts.iter().map(|(part, _)| part))),
            Self::Monitor { object, enter } => write!(f, "{} {object}", if *enter { "lock" } else { "unlock" }),
            Self::Dynamic { bootstrap, arguments, .. } => write!(f, "dynamic {bootstrap} ({})", listed(arguments)),
            Self::OpaqueConst => f.write_str("constant"),
        }
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Jump(edge) => write!(f, "goto {edge}"),
            Self::Branch { comparison, left, right, then, otherwise } => {
                write!(f, "if {left} {} {right} goto {then} else {otherwise}", comparison.symbol())
            }
            Self::Switch { value, cases, default } => {
                write!(
                    f,
                    "switch {value} [{}] else {default}",
                    listed(cases.iter().map(|(key, edge)| format!("{key}: {edge}")))
                )
            }
            Self::Return(None) => f.write_str("return"),
            Self::Return(Some(value)) => write!(f, "return {value}"),
            Self::Throw(value) => write!(f, "throw {value}"),
        }
    }
}

impl Display for Edge {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.arguments.is_empty() {
            self.target.fmt(f)
        } else {
            write!(f, "{}({})", self.target, listed(&self.arguments))
        }
    }
}
