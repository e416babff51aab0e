//! A record's `equals`, `hashCode` and `toString`.

use heapspec_classes::{Constant, DynamicSite, FieldRef, Handle, MethodRef, Name, Type};

use super::unknown_form;
use crate::builder::Builder;
use crate::{BinaryOp, CallKind, Comparison, LiftError, Op, Terminator, Value};

pub(super) fn build(out: &mut Builder<'_>, site: &DynamicSite) -> Result<(), LiftError> {
    let [Constant::Class(record), Constant::String(names), getters @ ..] = site.arguments.as_slice() else {
        return Err(unknown_form());
    };
    let field = |getter: &Constant| match getter {
        Constant::Handle(Handle::GetField(field)) => Ok(*field),
        _ => Err(unknown_form()),
    };
    let fields = getters.iter().map(field).collect::<Result<Vec<_>, _>>()?;
    let result = match (site.name.as_str(), out.method_params().as_slice()) {
        ("equals", &[this, other]) => equals(out, *record, &fields, this, other)?,
        ("hashCode", &[this]) => hash_code(out, &fields, this)?,
        ("toString", &[this]) => to_string(out, *record, names.split(';').zip(fields), this)?,
        _ => return Err(unknown_form()),
    };
    out.terminate(Terminator::Return(Some(result)));
    Ok(())
}

/// The static method `name` of a primitive's box, or of `Objects`, that takes `count` values of the type.
fn utility(ty: Type, name: &str, count: usize, result: char) -> MethodRef {
    let (owner, param) = ty.boxed().map_or(("java/util/Objects".into(), Type::object()), |holder| (holder, ty));
    MethodRef::new(&owner, name, &format!("({}){result}", param.descriptor().repeat(count)))
}

fn equals(
    out: &mut Builder<'_>,
    record: Name,
    fields: &[FieldRef],
    this: Value,
    other: Value,
) -> Result<Value, LiftError> {
    let unequal = out.block_returning(0);
    out.branch_out_on_class(other, record, false, unequal.into());
    let other = out.cast(other, record);
    // The JDK compares the last component first.
    for &field in fields.iter().rev() {
        let pair = [out.get_field(this, field), out.get_field(other, field)];
        let (differs, left, right) = match field.ty {
            Type::Ref(_) => (
                Comparison::Eq,
                out.call_function(CallKind::Static, utility(field.ty, "equals", 2, 'Z'), &pair)?,
                out.int(0),
            ),
            Type::Float | Type::Double => (
                Comparison::Ne,
                out.call_function(CallKind::Static, utility(field.ty, "compare", 2, 'I'), &pair)?,
                out.int(0),
            ),
            _ => (Comparison::Ne, pair[0], pair[1]),
        };
        out.branch_out(differs, left, right, unequal.into());
    }
    Ok(out.int(1))
}

fn hash_code(out: &mut Builder<'_>, fields: &[FieldRef], this: Value) -> Result<Value, LiftError> {
    let (mut hash, factor) = (out.int(0), out.int(31));
    for &field in fields {
        let component = out.get_field(this, field);
        let own = out.call_function(CallKind::Static, utility(field.ty, "hashCode", 1, 'I'), &[component])?;
        let scaled = out.binary(BinaryOp::Mul, hash, factor, Type::Int);
        hash = out.binary(BinaryOp::Add, scaled, own, Type::Int);
    }
    Ok(hash)
}

fn to_string<'a>(
    out: &mut Builder<'_>,
    record: Name,
    components: impl Iterator<Item = (&'a str, FieldRef)>,
    this: Value,
) -> Result<Value, LiftError> {
    // A local record is named `Outer$1Name`.
    let nested = out
        .program
        .class(record)
        .and_then(|class| record.as_str().strip_prefix(class.enclosing?.as_str())?.strip_prefix('$'));
    let simple_name = match nested {
        Some(nested) => nested.trim_start_matches(|c: char| c.is_ascii_digit()),
        None => record.as_str().rsplit('/').next().unwrap_or_default(),
    };
    let mut parts = vec![out.literal(&format!("{simple_name}["))];
    for (position, (name, field)) in components.enumerate() {
        parts.push(out.literal(&format!("{}{name}=", if position == 0 { "" } else { ", " })));
        let component = out.get_field(this, field);
        parts.push(out.text_of(component, field.ty)?);
    }
    parts.push(out.literal("]"));
    Ok(out.compute(Op::Concat(parts), Type::string()))
}
