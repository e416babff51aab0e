//! A lambda's method: it converts its arguments, calls the target, and converts the result.

use heapspec_classes::{Class, Handle, Lambda, Method, MethodRef, Signature, Type};

use super::unknown_form;
use crate::builder::Builder;
use crate::{CallKind, LiftError, Op, Terminator, Value, Values};

pub(super) fn build(out: &mut Builder<'_>, class: &Class, method: &Method, lambda: &Lambda) -> Result<(), LiftError> {
    let (kind, target) = match lambda.target {
        Handle::Static(target) => (CallKind::Static, target),
        Handle::Virtual(target) => (CallKind::Virtual, target),
        Handle::Special(target) | Handle::Constructor(target) => (CallKind::Direct, target),
        _ => return Err(unknown_form()),
    };
    let params = out.method_params();
    let mut given: Values = class.fields.iter().map(|field| out.get_field(params[0], field.id)).collect();
    for (&param, &instantiated) in params[1..].iter().zip(&lambda.instantiated.params) {
        given.push(adapt(out, param, instantiated)?);
    }

    let Signature { params: mut wanted, result } = target.signature();
    if kind != CallKind::Static {
        wanted.insert(0, Type::Ref(target.owner));
    }
    let created = target.is_constructor().then(|| out.compute(Op::New(target.owner), Type::Ref(target.owner)));
    given.insert_many(0, created);
    if given.len() != wanted.len() {
        return Err(unknown_form());
    }
    let arguments = given.into_iter().zip(wanted).map(|(value, ty)| adapt(out, value, ty)).collect::<Result<_, _>>()?;
    let result = out.call(kind, target, arguments, result)?.or(created);

    let result = method.signature.result.map(|ty| adapt(out, result.ok_or_else(unknown_form)?, ty)).transpose()?;
    out.terminate(Terminator::Return(result));
    Ok(())
}

/// Casts, boxes, unboxes or widens.
fn adapt(out: &mut Builder<'_>, value: Value, to: Type) -> Result<Value, LiftError> {
    let from = out.ty(value);
    match (from, to) {
        (Type::Ref(from), Type::Ref(to)) if out.program.is_subtype(from, to) == Some(true) => Ok(value),
        (Type::Ref(_), Type::Ref(to)) => Ok(out.cast(value, to)),
        (Type::Ref(class), _) => {
            let primitive = Type::unboxed(class).unwrap_or(to);
            let holder = match primitive {
                Type::Boolean | Type::Char => primitive.boxed().ok_or_else(unknown_form)?,
                _ if Type::unboxed(class).is_some() => class,
                _ => "java/lang/Number".into(),
            };
            let boxed = adapt(out, value, Type::Ref(holder))?;
            let getter =
                MethodRef::new(&holder, &format!("{primitive}Value"), &format!("(){}", primitive.descriptor()));
            let unboxed = out.call_function(CallKind::Virtual, getter, &[boxed])?;
            adapt(out, unboxed, to)
        }
        (_, Type::Ref(class)) => {
            let primitive = Type::unboxed(class).unwrap_or(from);
            let (widened, holder) = (adapt(out, value, primitive)?, primitive.boxed().ok_or_else(unknown_form)?);
            let value_of = MethodRef::new(&holder, "valueOf", &format!("({})L{holder};", primitive.descriptor()));
            out.call_function(CallKind::Static, value_of, &[widened])
        }
        _ if from.computational() == to.computational() => Ok(value),
        _ => Ok(out.compute(Op::Convert(value), to)),
    }
}
