//! Calls, `invokedynamic`, and constants from the pool.

use heapspec_classes::{Class, Constant, DynamicSite, MethodRef, Signature, Type, name};

use super::Lifter;
use crate::{CallKind, Const, LiftError, Op, Value, Values};

/// In a recipe of `StringConcatFactory`, the places of the next argument and of the next constant.
const ARGUMENT_MARK: char = '\u{1}';
const CONSTANT_MARK: char = '\u{2}';

impl Lifter<'_, '_> {
    pub(super) fn load_constant(&mut self, index: u16) -> Result<(), LiftError> {
        let constant = self.class.pool.constant(index)?;
        self.produce(|lifter| lifter.pool_constant(constant))
    }

    fn pool_constant(&mut self, constant: Constant) -> Result<Value, LiftError> {
        Ok(match (Const::from_pool(constant), constant) {
            (Some(plain), _) => self.out.constant(plain),
            (None, Constant::Dynamic { bootstrap, ty, .. }) => {
                let signature = Signature { params: Default::default(), result: Some(ty) };
                self.out.compute(Op::dynamic(self.class.bootstrap(bootstrap)?.0, &signature, Values::new()), ty)
            }
            (None, Constant::Handle(_)) => {
                self.out.compute(Op::OpaqueConst, Type::Ref(name!("java/lang/invoke/MethodHandle")))
            }
            (None, _) => self.out.compute(Op::OpaqueConst, Type::Ref(name!("java/lang/invoke/MethodType"))),
        })
    }

    pub(super) fn invoke(&mut self, kind: CallKind, index: u16) -> Result<(), LiftError> {
        let (mut named, signature) = self.class.pool.method(index)?;
        let arguments = self.pop_many(signature.params.len() + usize::from(kind != CallKind::Static))?;
        if kind == CallKind::Direct && self.names_superclass(named) {
            named.owner = self.class.superclass.unwrap_or(named.owner);
        }
        if let Some(result) = self.out.call(kind, named, arguments, signature.result)? {
            self.push(result);
        }
        Ok(())
    }

    /// The JVM looks for the target of a `super` call from the direct superclass up, whichever class the code names.
    fn names_superclass(&self, named: MethodRef) -> bool {
        !named.is_constructor()
            && self.out.program.superclasses(self.class.name).skip(1).any(|class| class.name == named.owner)
    }

    pub(super) fn invoke_dynamic(&mut self, index: u16) -> Result<(), LiftError> {
        let site = self.class.dynamic_site(index)?;
        let arguments = self.pop_many(site.signature.params.len())?;
        let result = match self.class.site_class(index) {
            Some(lambda) if lambda.is_lambda() => Some(self.new_lambda(lambda, &arguments)),
            Some(helper) => self.out.call(CallKind::Static, helper.methods[0].id, arguments, site.signature.result)?,
            None if site.bootstrap.owner == "java/lang/invoke/StringConcatFactory" => {
                Some(self.concatenate(&site, &arguments)?)
            }
            None => self.out.invoke(Op::dynamic(site.bootstrap, &site.signature, arguments), site.signature.result),
        };
        if let Some(result) = result {
            self.push(result);
        }
        Ok(())
    }

    fn new_lambda(&mut self, class: &Class, captured: &[Value]) -> Value {
        let lambda = self.out.compute(Op::New(class.name), Type::Ref(class.name));
        for (field, &value) in class.fields.iter().zip(captured) {
            self.out.effect(Op::PutField(lambda, field.id, value));
        }
        lambda
    }

    fn concatenate(&mut self, site: &DynamicSite, arguments: &[Value]) -> Result<Value, LiftError> {
        let (recipe, constants) = match site.arguments.split_first() {
            Some((Constant::String(recipe), constants)) => (recipe.to_string(), constants),
            _ => (ARGUMENT_MARK.to_string().repeat(arguments.len()), &[][..]),
        };
        let mismatch = || LiftError::invalid("a string's recipe does not fit its arguments");
        let (mut arguments, mut constants) = (arguments.iter().zip(&site.signature.params), constants.iter());
        let mut parts = Vec::new();
        for piece in recipe.split_inclusive([ARGUMENT_MARK, CONSTANT_MARK]) {
            let text = piece.strip_suffix([ARGUMENT_MARK, CONSTANT_MARK]).unwrap_or(piece);
            if !text.is_empty() {
                parts.push(self.out.literal(text));
            }
            if piece.ends_with(ARGUMENT_MARK) {
                let (&value, &ty) = arguments.next().ok_or_else(mismatch)?;
                parts.push(self.out.text_of(value, ty)?);
            } else if piece.ends_with(CONSTANT_MARK) {
                let value = self.pool_constant(*constants.next().ok_or_else(mismatch)?)?;
                parts.push(self.out.text_of(value, self.out.ty(value))?);
            }
        }
        Ok(self.out.compute(Op::Concat(parts), Type::string()))
    }
}
