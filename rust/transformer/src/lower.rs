//! From the IR to steps.

use crate::atom::{Site, Var};
use crate::flow::{Action, Call, Dereference, ENTRY, Edge, Exit, Procedure, Step};
use heapspec_classes::{MethodRef, Program, Type};
use heapspec_ir::{self as ir, BinaryOp, Body, CallKind, Check, Comparison, Const, Inst, Op, Terminator, Value};
use std::collections::BTreeMap;

/// The methods that a call may run, if all of them are analysed.
pub(crate) type Targets<'a> = &'a dyn Fn(&ir::Call) -> Option<Vec<MethodRef>>;

pub(crate) fn lower(program: &Program, body: &Body, targets: Targets) -> Procedure {
    // A call has a second node, from which its exception goes on.
    let size = |inst: &Inst| 1 + usize::from(matches!(inst.op, Op::Call(_)));
    let mut starts = vec![ENTRY];
    for block in &body.blocks {
        starts.push(starts[starts.len() - 1] + block.insts.iter().map(size).sum::<usize>() + 1);
    }
    let procedure = Procedure {
        method: body.method,
        has_receiver: !body.is_static,
        nodes: vec![Vec::new(); starts[starts.len() - 1]],
        fresh: BTreeMap::new(),
        dereferences: Vec::new(),
    };
    let mut lowering = Lowering { program, body, targets, starts, procedure, node: ENTRY };
    for block in &body.blocks {
        for inst in &block.insts {
            lowering.instruction(inst);
            lowering.node += size(inst);
        }
        lowering.terminator(&block.terminator);
        lowering.node += 1;
    }
    lowering.procedure
}

struct Lowering<'a> {
    program: &'a Program,
    body: &'a Body,
    targets: Targets<'a>,
    /// The first node of each block.
    starts: Vec<usize>,
    procedure: Procedure,
    node: usize,
}

impl Lowering<'_> {
    /// A cast is the same variable as its operand, so that what is learnt of one holds of the other.
    fn var(&self, mut value: Value) -> Var {
        while let Some(Inst { op: Op::Cast(operand, _), .. }) = self.body.inst_of(value) {
            value = *operand;
        }
        let position = self.body.params().iter().position(|param| *param == value);
        position.map_or(Var::Local(value.0), |index| Var::Formal(index as u32))
    }

    fn vars(&self, values: &[Value]) -> Vec<Var> {
        values.iter().map(|value| self.var(*value)).collect()
    }

    fn edge(&mut self, from: usize, steps: Vec<Step>, to: usize) {
        self.procedure.nodes[from].push(Edge { action: Action::Steps(steps), to });
    }

    fn jump(&mut self, from: usize, mut steps: Vec<Step>, edge: &ir::Edge) {
        let params = self.vars(&self.body[edge.target].params);
        let (exception, params) = params.split_at(params.len() - edge.arguments.len());
        let moves: Vec<_> = params.iter().copied().zip(self.vars(&edge.arguments)).filter(|(a, b)| a != b).collect();
        if moves.iter().any(|(_, from)| params.contains(from)) {
            steps.extend(moves.iter().zip(0..).map(|(&(_, from), i)| Step::Copy { to: Var::Argument(i), from }));
            steps.extend(moves.iter().zip(0..).map(|(&(to, _), i)| Step::Copy { to, from: Var::Argument(i) }));
        } else {
            steps.extend(moves.iter().map(|&(to, from)| Step::Copy { to, from }));
        }
        steps.extend(exception.iter().map(|&to| Step::Compute { to, from: Vec::new() }));
        self.edge(from, steps, self.starts[edge.target.index()]);
    }

    fn throw(&mut self, from: usize, steps: Vec<Step>, inst: &Inst) {
        match &inst.on_throw {
            Some(handlers) => self.jump(from, steps, handlers),
            None => self.edge(from, steps, Exit::Throw as usize),
        }
    }

    fn instruction(&mut self, inst: &Inst) {
        let node = self.node;
        let site = Site { method: self.body.method, index: node as u32, line: inst.line };
        let result = inst.result.map(|value| Var::Local(value.0));
        let load = |object, field| result.map(|to| Step::Load { to, object, field });
        let store = |object, field, value| Some(Step::Store { object, field, from: self.var(value) });
        let mut failed = None;
        let passed = match inst.op {
            Op::Call(ref call) => {
                let call = Call {
                    site,
                    named: MethodRef { owner: call.named_class, ..call.method },
                    has_receiver: call.kind != CallKind::Static,
                    targets: (self.targets)(call),
                    arguments: self.vars(&call.arguments),
                    result,
                };
                let edges = [(Exit::Return, node + 2), (Exit::Throw, node + 1)];
                self.procedure.nodes[node]
                    .extend(edges.map(|(exit, to)| Edge { action: Action::Call(call.clone(), exit), to }));
                return self.throw(node + 1, Vec::new(), inst);
            }
            Op::Check(Check::NonNull(value)) => {
                let var = self.var(value);
                self.procedure.dereferences.push(Dereference { node, var, site });
                failed = Some(Step::Assume { var, null: true });
                Some(Step::Assume { var, null: false })
            }
            Op::Dynamic { ref arguments, .. } => {
                let references = arguments.iter().filter(|value| self.body.ty(**value).is_ref());
                let references = references.map(|value| self.var(*value)).collect();
                let to = result.unwrap_or(Var::Returned);
                failed = Some(Step::UnknownCode { to, arguments: self.vars(arguments), references });
                failed.clone()
            }
            Op::Const(Const::Null) => result.map(|to| Step::Null { to }),
            Op::Const(Const::Int(value)) => result.map(|to| Step::Number { to, value }),
            Op::New(class) => result.map(|to| {
                self.procedure.fresh.insert(to, site);
                Step::New { to, class, fields: self.program.instance_fields(class).map(|f| f.id).collect(), site }
            }),
            Op::GetField(object, field) => load(self.var(object), Some(field)),
            Op::GetStatic(field) => load(Var::Statics, Some(field)),
            Op::ArrayLoad { array, .. } => load(self.var(array), None),
            Op::PutField(object, field, value) => store(self.var(object), Some(field), value),
            Op::PutStatic(field, value) => store(Var::Statics, Some(field), value),
            Op::ArrayStore { array, value, .. } => store(self.var(array), None, value),
            Op::Negate(value) => self.compute(inst, Some((-1, value, 0))),
            Op::Binary(op, left, right) => self.compute(inst, self.linear(op, left, right)),
            Op::Const(_) | Op::OpaqueConst | Op::Convert(_) | Op::Compare { .. } => self.compute(inst, None),
            Op::NewArray { .. } | Op::ArrayLength(_) | Op::InstanceOf(..) | Op::Concat(_) => self.compute(inst, None),
            Op::Check(Check::InBounds { .. } | Check::NonZero(_) | Check::NonNegative(_) | Check::Storable { .. })
            | Op::Cast(..)
            | Op::Monitor { .. } => None,
        };
        self.edge(node, passed.into_iter().collect(), node + 1);
        if inst.op.can_throw() {
            self.throw(node, failed.into_iter().collect(), inst);
        }
    }

    /// The step of an instruction that leaves the heap alone, and may be `scale * value + offset`.
    fn compute(&self, inst: &Inst, linear: Option<(i32, Value, i32)>) -> Option<Step> {
        let (to, ty) = inst.result.map(|result| (Var::Local(result.0), self.body.ty(result)))?;
        Some(match linear.filter(|_| ty.computational() == Type::Int) {
            Some((scale, from, offset)) => Step::Linear { to, from: self.var(from), scale, offset },
            None => Step::Compute { to, from: self.vars(&inst.op.operands()) },
        })
    }

    fn linear(&self, op: BinaryOp, left: Value, right: Value) -> Option<(i32, Value, i32)> {
        let number = |value| if let Some(Const::Int(number)) = self.body.constant(value) { Some(number) } else { None };
        match (op, number(left), number(right)) {
            (BinaryOp::Add, _, Some(offset)) => Some((1, left, offset)),
            (BinaryOp::Sub, _, Some(offset)) => Some((1, left, offset.wrapping_neg())),
            (BinaryOp::Mul, _, Some(scale)) => Some((scale, left, 0)),
            (BinaryOp::Shl, _, Some(distance)) => Some((1i32.wrapping_shl(distance as u32), left, 0)),
            (BinaryOp::Add, Some(offset), _) => Some((1, right, offset)),
            (BinaryOp::Sub, Some(offset), _) => Some((-1, right, offset)),
            (BinaryOp::Mul, Some(scale), _) => Some((scale, right, 0)),
            _ => None,
        }
    }

    fn terminator(&mut self, terminator: &Terminator) {
        let node = self.node;
        match terminator {
            Terminator::Return(value) => {
                let result = value.map(|value| Step::Copy { to: Var::Result, from: self.var(value) });
                self.edge(node, result.into_iter().collect(), Exit::Return as usize);
            }
            Terminator::Throw(_) => self.edge(node, Vec::new(), Exit::Throw as usize),
            Terminator::Branch { comparison, left, right, then, otherwise } => {
                let is_null = |value: &Value| self.body.constant(*value) == Some(Const::Null);
                let tested = [(left, right), (right, left)].into_iter().find(|(_, other)| is_null(other));
                let tested = tested.map(|(value, _)| self.var(*value));
                for (edge, null) in [(then, *comparison == Comparison::Eq), (otherwise, *comparison != Comparison::Eq)]
                {
                    self.jump(node, tested.map(|var| Step::Assume { var, null }).into_iter().collect(), edge);
                }
            }
            Terminator::Jump(_) | Terminator::Switch { .. } => {
                terminator.edges().into_iter().for_each(|edge| self.jump(node, Vec::new(), edge))
            }
        }
    }
}
