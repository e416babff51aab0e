//! A pattern switch: the index of the first label from `restart` on that matches, or -1 for null.

use heapspec_classes::{Class, Constant, DynamicSite, FieldRef, MethodRef, Name, Type};

use super::unknown_form;
use crate::builder::Builder;
use crate::{BlockId, CallKind, Comparison, Const, LiftError, Terminator, Value};

enum Label {
    Instance(Name),
    Text(Name),
    Number(i32),
    EnumConstant { class: Name, name: Name },
}

pub(super) fn build(out: &mut Builder<'_>, class: &Class, site: &DynamicSite) -> Result<(), LiftError> {
    let (&[selector, restart], Some(&Type::Ref(selector_class))) =
        (out.method_params().as_slice(), site.signature.params.first())
    else {
        return Err(unknown_form());
    };
    let host = class.enclosing.and_then(|host| out.program.class(host)).ok_or_else(unknown_form)?;
    let (null, on_null) = (out.constant(Const::Null), out.block_returning(-1));
    out.branch_out(Comparison::Eq, selector, null, on_null.into());
    for (index, &argument) in (0..).zip(&site.arguments) {
        let label = match (site.bootstrap.name.as_str(), argument) {
            ("enumSwitch" | "typeSwitch", Constant::Class(class)) => Label::Instance(class),
            ("enumSwitch", Constant::String(name)) => Label::EnumConstant { class: selector_class, name },
            ("typeSwitch", Constant::String(text)) => Label::Text(text),
            ("typeSwitch", Constant::Int(number)) => Label::Number(number),
            ("typeSwitch", _) => enum_description(host, argument).ok_or_else(unknown_form)?,
            _ => return Err(unknown_form()),
        };
        let (matched, next, position) = (out.block_returning(index), out.block(), out.int(index));
        out.branch_out(Comparison::Gt, restart, position, next.into());
        out.checked = [selector].into_iter().collect();
        test(out, selector, &label, matched)?;
        out.terminate(Terminator::Jump(next.into()));
        out.current = next;
    }
    out.return_int(site.arguments.len() as i32);
    Ok(())
}

/// Leaves for `matched` if the label matches.
fn test(out: &mut Builder<'_>, selector: Value, label: &Label, matched: BlockId) -> Result<(), LiftError> {
    match *label {
        Label::Instance(class) => out.branch_out_on_class(selector, class, true, matched.into()),
        Label::Text(text) => {
            let (text, equals) = (
                out.constant(Const::String(text)),
                MethodRef::new("java/lang/String", "equals", "(Ljava/lang/Object;)Z"),
            );
            let (is_equal, zero) = (out.call_function(CallKind::Virtual, equals, &[text, selector])?, out.int(0));
            out.branch_out(Comparison::Ne, is_equal, zero, matched.into());
        }
        Label::Number(number) => {
            for getter in [
                MethodRef::new("java/lang/Number", "intValue", "()I"),
                MethodRef::new("java/lang/Character", "charValue", "()C"),
            ] {
                compare_if_instance(out, selector, getter.owner, matched, |out| {
                    let boxed = out.cast(selector, getter.owner);
                    Ok((out.call_function(CallKind::Virtual, getter, &[boxed])?, out.int(number)))
                })?;
            }
        }
        Label::EnumConstant { class, name } => {
            let constant = FieldRef { owner: class, name, ty: Type::Ref(class) };
            compare_if_instance(out, selector, class, matched, |out| Ok((selector, out.get_static(constant))))?;
        }
    }
    Ok(())
}

/// Leaves for `matched` if the selector is an instance of `class` and the two values that `operands` gives are equal.
fn compare_if_instance(
    out: &mut Builder<'_>,
    selector: Value,
    class: Name,
    matched: BlockId,
    operands: impl FnOnce(&mut Builder<'_>) -> Result<(Value, Value), LiftError>,
) -> Result<(), LiftError> {
    let after = out.block();
    out.branch_out_on_class(selector, class, false, after.into());
    let (left, right) = operands(out)?;
    out.terminate(Terminator::Branch {
        comparison: Comparison::Eq,
        left,
        right,
        then: matched.into(),
        otherwise: after.into(),
    });
    out.current = after;
    Ok(())
}

/// Reads the constant `EnumDesc.of(ClassDesc.of("a.B"), "NAME")`.
fn enum_description(host: &Class, constant: Constant) -> Option<Label> {
    let arguments = |constant: Constant, class: &str| match constant {
        Constant::Dynamic { bootstrap, ty: Type::Ref(ty), .. } if ty == class => {
            Some(host.bootstrap(bootstrap).ok()?.1)
        }
        _ => None,
    };
    let [_, class, Constant::String(name)] = arguments(constant, "java/lang/Enum$EnumDesc")?[..] else { return None };
    let [_, Constant::String(class)] = arguments(class, "java/lang/constant/ClassDesc")?[..] else { return None };
    Some(Label::EnumConstant { class: Name::new(&class.replace('.', "/")), name })
}
