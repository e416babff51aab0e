//! Appends instructions to a body under construction, with the checks that each needs.

use heapspec_classes::{FieldRef, Method, MethodRef, Name, Program, Type};
use smallvec::{SmallVec, smallvec};

use crate::{
    ArrayKind, BinaryOp, Block, BlockId, Body, Call, CallKind, Check, Comparison, Const, Definition, Edge, Inst,
    LiftError, Op, Terminator, Value, ValueInfo, Values,
};

/// In a draft, the first argument of every edge that an exception takes.
pub(crate) const THROWN: Value = Value(u32::MAX);
/// In a draft, an argument for a variable that holds nothing usable. Valid code never reads it.
pub(crate) const UNDEFINED: Value = Value(u32::MAX - 1);

/// How many references are remembered as already checked for null.
const CHECKED_WINDOW: usize = 8;

pub(crate) type Checked = SmallVec<[Value; CHECKED_WINDOW]>;

/// What is evident from a value's definition, which saves checks that cannot fail.
#[derive(Clone, Copy, Default)]
pub(crate) enum Fact {
    #[default]
    Nothing,
    BlockParam,
    NonNull,
    Const(Const),
    NewArray {
        length: Option<i32>,
    },
    LongComparison(Value, Value),
}

pub(crate) struct Builder<'a> {
    pub program: &'a Program,
    /// Blocks are in no order, parameters may be redundant, and definitions are not filled in.
    draft: Body,
    facts: Vec<Fact>,
    pub current: BlockId,
    pub line: u32,
    /// Where the instructions that follow go if they throw.
    pub on_throw: Option<Edge>,
    pub checked: Checked,
}

impl<'a> Builder<'a> {
    /// Starts in the entry block.
    pub fn new(program: &'a Program, method: &Method) -> Self {
        let is_static = method.access.is_static();
        let mut builder = Self {
            program,
            draft: Body { method: method.id, is_static, blocks: Vec::new(), values: Vec::new(), loops: Vec::new() },
            facts: Vec::new(),
            current: BlockId::ENTRY,
            line: 0,
            on_throw: None,
            checked: Checked::new(),
        };
        let entry = builder.block();
        for ty in method.argument_types() {
            let param = builder.param(entry, ty);
            builder.set_fact(param, if param.0 == 0 && !is_static { Fact::NonNull } else { Fact::Nothing });
        }
        builder
    }

    pub fn into_draft(self) -> Body {
        self.draft
    }

    pub fn method_params(&self) -> Values {
        self.draft.params().into()
    }

    pub fn block_count(&self) -> usize {
        self.draft.blocks.len()
    }

    pub fn block(&mut self) -> BlockId {
        let block = Block { params: Values::new(), insts: Vec::new(), terminator: Terminator::Return(None), line: 0 };
        self.draft.blocks.push(block);
        BlockId(self.draft.blocks.len() as u32 - 1)
    }

    fn value(&mut self, ty: Type, fact: Fact) -> Value {
        let definition = Definition::Param { block: BlockId::ENTRY, position: 0 };
        self.draft.values.push(ValueInfo { ty, name: None, definition });
        self.facts.push(fact);
        Value(self.facts.len() as u32 - 1)
    }

    pub fn param(&mut self, block: BlockId, ty: Type) -> Value {
        let param = self.value(ty, Fact::BlockParam);
        self.draft.blocks[block.index()].params.push(param);
        param
    }

    pub fn ty(&self, value: Value) -> Type {
        self.draft.ty(value)
    }

    pub fn fact(&self, value: Value) -> Fact {
        self.facts[value.index()]
    }

    pub fn set_fact(&mut self, value: Value, fact: Fact) {
        self.facts[value.index()] = fact;
    }

    pub fn name(&mut self, value: Value, name: Option<Name>) {
        let own = &mut self.draft.values[value.index()].name;
        *own = own.or(name);
    }

    fn append(&mut self, result: Option<Value>, op: Op) {
        let on_throw = self.on_throw.as_ref().filter(|_| op.can_throw()).cloned().map(Box::new);
        self.draft.blocks[self.current.index()].insts.push(Inst { result, op, line: self.line, on_throw });
    }

    pub fn effect(&mut self, op: Op) {
        self.append(None, op);
    }

    pub fn compute(&mut self, op: Op, ty: Type) -> Value {
        let fact = match op {
            Op::Const(constant) => Fact::Const(constant),
            Op::New(_) | Op::Concat(_) | Op::OpaqueConst => Fact::NonNull,
            Op::Compare { left, right, .. } if self.ty(left) == Type::Long => Fact::LongComparison(left, right),
            _ => Fact::Nothing,
        };
        let result = self.value(ty, fact);
        self.append(Some(result), op);
        result
    }

    /// For an operation with the result type of a method, which may be `void`.
    pub fn invoke(&mut self, op: Op, result: Option<Type>) -> Option<Value> {
        let result = result.map(|ty| self.value(ty, Fact::Nothing));
        self.append(result, op);
        result
    }

    pub fn constant(&mut self, constant: Const) -> Value {
        self.compute(Op::Const(constant), constant.ty())
    }

    pub fn int(&mut self, number: i32) -> Value {
        self.constant(Const::Int(number))
    }

    fn known_int(&self, value: Value) -> Option<i32> {
        match self.fact(value) {
            Fact::Const(Const::Int(number)) => Some(number),
            _ => None,
        }
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        let block = &mut self.draft.blocks[self.current.index()];
        (block.terminator, block.line) = (terminator, self.line);
    }

    /// Leaves by `then` if the comparison holds, and goes on in a new block if not.
    pub fn branch_out(&mut self, comparison: Comparison, left: Value, right: Value, then: Edge) {
        let next = self.block();
        self.terminate(Terminator::Branch { comparison, left, right, then, otherwise: next.into() });
        self.current = next;
    }

    /// Leaves by `then` if whether `value` is an instance of `class` equals `wanted`.
    pub fn branch_out_on_class(&mut self, value: Value, class: Name, wanted: bool, then: Edge) {
        let is_instance = self.compute(Op::InstanceOf(value, class), Type::Boolean);
        let zero = self.int(0);
        self.branch_out(if wanted { Comparison::Ne } else { Comparison::Eq }, is_instance, zero, then);
    }

    pub fn require_non_null(&mut self, value: Value) {
        let evident = matches!(
            self.fact(value),
            Fact::NonNull | Fact::NewArray { .. } | Fact::Const(Const::String(_) | Const::Class(_))
        );
        if !evident && !self.checked.contains(&value) {
            self.effect(Op::Check(Check::NonNull(value)));
            if self.checked.len() == CHECKED_WINDOW {
                self.checked.remove(0);
            }
            self.checked.push(value);
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value, ty: Type) -> Value {
        let divides = matches!(op, BinaryOp::Div | BinaryOp::Rem) && matches!(ty, Type::Int | Type::Long);
        if divides
            && !matches!(self.fact(right), Fact::Const(divisor) if divisor != Const::Int(0) && divisor != Const::Long(0))
        {
            self.effect(Op::Check(Check::NonZero(right)));
        }
        self.compute(Op::Binary(op, left, right), ty)
    }

    pub fn cast(&mut self, value: Value, class: Name) -> Value {
        if class == Name::object() { value } else { self.compute(Op::Cast(value, class), Type::Ref(class)) }
    }

    /// The JVM truncates an `int` that is stored or returned as a narrower number. Compilers do so first, on each
    /// path, so only a computed value that evidently was not gets a conversion.
    pub fn narrowed(&mut self, value: Value, to: Type) -> Value {
        let fits = match self.fact(value) {
            _ if !matches!(to, Type::Byte | Type::Char | Type::Short) => true,
            Fact::Const(constant) => constant.converted(to) == Some(constant),
            Fact::BlockParam => true,
            _ => self.ty(value) == to || (self.ty(value), to) == (Type::Byte, Type::Short),
        };
        if fits { value } else { self.compute(Op::Convert(value), to) }
    }

    pub fn new_array(&mut self, class: Name, lengths: Values) -> Value {
        for &length in &lengths {
            if self.known_int(length).is_none_or(|length| length < 0) {
                self.effect(Op::Check(Check::NonNegative(length)));
            }
        }
        let length = lengths.first().and_then(|&length| self.known_int(length));
        let array = self.compute(Op::NewArray { class, lengths }, Type::Ref(class));
        self.set_fact(array, Fact::NewArray { length });
        array
    }

    fn require_in_bounds(&mut self, array: Value, index: Value) {
        self.require_non_null(array);
        match (self.fact(array), self.known_int(index)) {
            (Fact::NewArray { length: Some(length) }, Some(index)) if (0..length).contains(&index) => {}
            _ => self.effect(Op::Check(Check::InBounds { array, index })),
        }
    }

    pub fn array_load(&mut self, array: Value, index: Value, kind: ArrayKind) -> Value {
        self.require_in_bounds(array, index);
        let declared = if kind == ArrayKind::Ref { self.ty(array).element().filter(|ty| ty.is_ref()) } else { None };
        self.compute(Op::ArrayLoad { array, index, kind }, declared.unwrap_or(kind.element()))
    }

    pub fn array_store(&mut self, array: Value, index: Value, value: Value, kind: ArrayKind) {
        self.require_in_bounds(array, index);
        let element = self.ty(array).element();
        let evidently_storable = match (self.fact(array), self.fact(value)) {
            (_, Fact::Const(Const::Null)) => true,
            (Fact::NewArray { .. }, _) => element == Some(Type::object()) || element == Some(self.ty(value)),
            _ => false,
        };
        if kind == ArrayKind::Ref && !evidently_storable {
            self.effect(Op::Check(Check::Storable { array, value }));
        }
        // One instruction serves arrays of bytes and of booleans.
        let value =
            self.narrowed(value, if kind == ArrayKind::Byte { element.unwrap_or(Type::Int) } else { kind.element() });
        self.effect(Op::ArrayStore { array, index, value, kind });
    }

    /// The field's declaration, or the field as it is named if its class is missing.
    pub fn resolved(&self, field: FieldRef) -> FieldRef {
        self.program.resolve_field(field).map_or(field, |declared| declared.id)
    }

    pub fn get_field(&mut self, object: Value, field: FieldRef) -> Value {
        self.require_non_null(object);
        self.compute(Op::GetField(object, self.resolved(field)), field.ty)
    }

    pub fn get_static(&mut self, field: FieldRef) -> Value {
        self.compute(Op::GetStatic(self.resolved(field)), field.ty)
    }

    /// Calls a method as code names it. A virtual call that can have only one target becomes direct.
    pub fn call(
        &mut self,
        kind: CallKind,
        named: MethodRef,
        arguments: Values,
        result: Option<Type>,
    ) -> Result<Option<Value>, LiftError> {
        let declared = match named.is_constructor() {
            true => self.program.method(named),
            false => self.program.resolve_method(named).filter(|declared| declared.id.descriptor == named.descriptor),
        };
        if declared.is_some_and(|declared| declared.access.is_static() != (kind == CallKind::Static)) {
            return Err(LiftError::invalid(format!("it disagrees with {named} on whether that method is static")));
        }
        let has_no_subclass =
            || named.owner.is_array() || self.program.class(named.owner).is_some_and(|class| class.access.is_final());
        let has_one_target =
            |declared: &Method| declared.access.is_private() || declared.access.is_final() || has_no_subclass();
        let kind =
            if kind == CallKind::Virtual && declared.is_some_and(has_one_target) { CallKind::Direct } else { kind };
        if kind != CallKind::Static && !named.is_constructor() {
            self.require_non_null(*arguments.first().ok_or_else(|| LiftError::invalid("a call has no receiver"))?);
        }
        let method = declared.map_or(named, |declared| declared.id);
        Ok(self.invoke(Op::Call(Call { kind, method, named_class: named.owner, arguments }), result))
    }

    /// Calls a JDK method that has a result.
    pub fn call_function(
        &mut self,
        kind: CallKind,
        method: MethodRef,
        arguments: &[Value],
    ) -> Result<Value, LiftError> {
        self.call(kind, method, arguments.into(), method.signature().result)?.ok_or(LiftError::Missing)
    }

    /// A part for [`Op::Concat`].
    pub fn text_of(&mut self, value: Value, ty: Type) -> Result<(Value, Type), LiftError> {
        if !ty.is_ref() || ty == Type::string() {
            return Ok((value, ty));
        }
        let value_of = MethodRef::new("java/lang/String", "valueOf", "(Ljava/lang/Object;)Ljava/lang/String;");
        Ok((self.call_function(CallKind::Static, value_of, &[value])?, Type::string()))
    }

    /// A constant part for [`Op::Concat`].
    pub fn literal(&mut self, text: &str) -> (Value, Type) {
        (self.constant(Const::String(Name::new(text))), Type::string())
    }
}

impl From<BlockId> for Edge {
    fn from(target: BlockId) -> Self {
        Self { target, arguments: smallvec![] }
    }
}
