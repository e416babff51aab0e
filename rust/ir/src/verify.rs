//! The invariants of a [`Body`], which every analysis may rely on:
//!
//! 1. Each value is defined once, where its [`Definition`] says, and before every use on every path.
//! 2. Each edge gives its target one argument of the right type per parameter, and none leads to the entry.
//! 3. Every block is reachable, and an edge that leads back goes to the head of a loop that it is in.
//! 4. Operands and results have the types that their operations need.
//! 5. Only an operation that can throw has an exception edge.

use heapspec_classes::Type;
use smallvec::{SmallVec, smallvec};

use crate::dominators::Dominators;
use crate::{BinaryOp, BlockId, Body, CallKind, Check, Comparison, Definition, Edge, Inst, Op, Terminator, Value};

type Types = SmallVec<[Type; 4]>;

/// Gives the first invariant that is broken, and where.
pub fn verify(body: &Body) -> Result<(), String> {
    let edges = || body.block_ids().flat_map(|id| body[id].edges().map(move |edge| (id, edge.target)));
    for (from, to) in edges() {
        let is_back_edge = || body.loop_at(to).is_some_and(|nest| nest.contains(from));
        if to == BlockId::ENTRY || to.index() >= body.blocks.len() || (to <= from && !is_back_edge()) {
            return Err(format!("the edge from {from} to {to} is out of order"));
        }
    }
    let verifier = Verifier { body, dominators: Dominators::of(body).ok_or("a block is unreachable")? };
    body.block_ids().try_for_each(|id| verifier.block(id).map_err(|cause| format!("{cause} in {id}")))
}

struct Verifier<'a> {
    body: &'a Body,
    dominators: Dominators,
}

fn require(holds: bool, otherwise: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl Verifier<'_> {
    fn block(&self, id: BlockId) -> Result<(), &'static str> {
        let block = &self.body[id];
        for (position, &param) in (0..).zip(&block.params) {
            self.defines(param, Definition::Param { block: id, position })?;
        }
        for (position, inst) in (0..).zip(&block.insts) {
            inst.result.map_or(Ok(()), |result| self.defines(result, Definition::Inst { block: id, position }))?;
            let operands = self.types(&inst.op.operands(), id, position)?;
            require(self.is_well_typed(inst, &operands), "an operand or result has the wrong type")?;
            if let Some(edge) = &inst.on_throw {
                require(inst.op.can_throw(), "an instruction that cannot throw has a handler")?;
                self.edge(edge, smallvec![Type::object()], id, position)?;
            }
        }
        let end = block.insts.len() as u32;
        let operands = self.types(&block.terminator.operands(), id, end)?;
        require(self.ends_well_typed(&block.terminator, &operands), "a branch or return has the wrong type")?;
        block.terminator.edges().into_iter().try_for_each(|edge| self.edge(edge, Types::new(), id, end))
    }

    fn defines(&self, value: Value, definition: Definition) -> Result<(), &'static str> {
        require(
            self.body.values.get(value.index()).is_some_and(|info| info.definition == definition),
            "a value is defined twice",
        )
    }

    /// The computational types of values that are used just before `position`.
    fn types(&self, values: &[Value], block: BlockId, position: u32) -> Result<Types, &'static str> {
        let type_of = |value: &Value| {
            let info = self
                .body
                .values
                .get(value.index())
                .filter(|info| self.dominators.reaches(info.definition, block, position));
            info.map(|info| info.ty.computational()).ok_or("a variable is read before it is set")
        };
        values.iter().map(type_of).collect()
    }

    fn edge(&self, edge: &Edge, mut given: Types, block: BlockId, position: u32) -> Result<(), &'static str> {
        given.extend(self.types(&edge.arguments, block, position)?);
        let params = self.body[edge.target].params.iter().filter_map(|param| self.body.values.get(param.index()));
        require(params.map(|info| info.ty.computational()).eq(given), "an edge's arguments do not fit its target")
    }

    fn is_well_typed(&self, inst: &Inst, given: &[Type]) -> bool {
        let (object, int) = (Type::object(), Type::Int);
        let result = inst.result.map(|result| self.body.ty(result).computational());
        let first = given.first().copied().unwrap_or(object);
        let is_integral = matches!(first, Type::Int | Type::Long);
        let (operands, wanted): (Types, Option<Type>) = match &inst.op {
            Op::Const(constant) => (smallvec![], Some(constant.ty())),
            Op::Binary(op, ..) if is_integral => {
                (smallvec![first, if op.is_shift() { int } else { first }], Some(first))
            }
            Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem, ..)
                if !first.is_ref() =>
            {
                (smallvec![first, first], Some(first))
            }
            Op::Negate(_) if !first.is_ref() => (smallvec![first], Some(first)),
            Op::Convert(_) => return !first.is_ref() && result.is_some_and(|ty| !ty.is_ref()),
            Op::Compare { .. } if !first.is_ref() && first != int => (smallvec![first, first], Some(int)),
            Op::New(class) if !class.is_array() => (smallvec![], Some(object)),
            Op::NewArray { class, lengths }
                if (1..=class.bytes().take_while(|&byte| byte == b'[').count()).contains(&lengths.len()) =>
            {
                (smallvec![int; lengths.len()], Some(object))
            }
            Op::OpaqueConst => (smallvec![], Some(object)),
            Op::GetField(_, field) => (smallvec![object], Some(field.ty)),
            Op::PutField(_, field, _) => (smallvec![object, field.ty], None),
            Op::GetStatic(field) => (smallvec![], Some(field.ty)),
            Op::PutStatic(field, _) => (smallvec![field.ty], None),
            Op::ArrayLength(_) | Op::InstanceOf(..) => (smallvec![object], Some(int)),
            Op::ArrayLoad { kind, .. } => (smallvec![object, int], Some(kind.element())),
            Op::ArrayStore { kind, .. } => (smallvec![object, int, kind.element()], None),
            Op::Cast(..) => (smallvec![object], Some(object)),
            Op::Monitor { .. } | Op::Check(Check::NonNull(_)) => (smallvec![object], None),
            Op::Check(Check::InBounds { .. }) => (smallvec![object, int], None),
            Op::Check(Check::NonZero(_)) if is_integral => (smallvec![first], None),
            Op::Check(Check::NonNegative(_)) => (smallvec![int], None),
            Op::Check(Check::Storable { .. }) => (smallvec![object, object], None),
            Op::Call(call) => {
                let signature = call.method.signature();
                (
                    (call.kind != CallKind::Static).then_some(object).into_iter().chain(signature.params).collect(),
                    signature.result,
                )
            }
            Op::Concat(parts) => (parts.iter().map(|(_, ty)| *ty).collect(), Some(object)),
            Op::Dynamic { .. } => return true,
            _ => return false,
        };
        result == wanted.map(Type::computational)
            && operands.iter().map(|ty| ty.computational()).eq(given.iter().copied())
    }

    fn ends_well_typed(&self, terminator: &Terminator, given: &[Type]) -> bool {
        match (terminator, given) {
            (Terminator::Jump(_), [])
            | (Terminator::Switch { .. }, [Type::Int])
            | (Terminator::Throw(_), [Type::Ref(_)]) => true,
            (Terminator::Branch { .. }, [Type::Int, Type::Int] | [Type::Long, Type::Long]) => true,
            (Terminator::Branch { comparison: Comparison::Eq | Comparison::Ne, .. }, [Type::Ref(_), Type::Ref(_)]) => {
                true
            }
            (Terminator::Return(_), _) => {
                self.body.method.signature().result.map(Type::computational).as_slice() == given
            }
            _ => false,
        }
    }
}
