//! A method's body, with what its shape says about its throws.

use heapspec_classes::{Method, MethodRef, Program};
use heapspec_ir::{BlockId, Body, Op, Terminator, Value};

pub struct Code<'p> {
    pub body: &'p Body,
    pub method: &'p Method,
    pub is_jdk: bool,
    /// By block: no path from it returns.
    doomed: Vec<bool>,
    /// By block: several edges lead to it.
    joins: Vec<bool>,
    /// By block: a jump leads to it.
    jumped_to: Vec<bool>,
}

impl<'p> Code<'p> {
    pub(super) fn of(program: &'p Program, id: MethodRef) -> Option<Self> {
        let method = program.method(id).filter(|method| method.has_code())?;
        let body = heapspec_ir::body(program, id).ok()?;
        let mut entries = vec![0_u32; body.blocks.len()];
        let mut jumped_to = vec![false; body.blocks.len()];
        let mut doomed = vec![false; body.blocks.len()];
        for (index, block) in body.blocks.iter().enumerate().rev() {
            let edges = block.terminator.edges();
            if let Terminator::Jump(edge) = &block.terminator {
                jumped_to[edge.target.index()] = true;
            }
            edges.iter().for_each(|edge| entries[edge.target.index()] += 1);
            doomed[index] = block
                .insts
                .iter()
                .any(|inst| matches!(&inst.op, Op::Call(call) if heapspec_jdk::halts(program, call.method)))
                || !matches!(block.terminator, Terminator::Return(_))
                    && edges.iter().all(|edge| doomed[edge.target.index()]);
        }
        let joins = entries.iter().map(|&count| count > 1).collect();
        Some(Self { body, method, is_jdk: program.class(id.owner)?.is_jdk, doomed, joins, jumped_to })
    }

    pub fn is_doomed(&self, block: BlockId) -> bool {
        self.doomed[block.index()]
    }

    /// Whether the sides of a branch meet again here. Where only branches lead, `&&` or `||` is still being decided.
    pub fn ends_branch(&self, block: BlockId) -> bool {
        self.is_join(block) && self.jumped_to[block.index()]
    }

    /// What computes `value`; `None` for a block's parameter.
    pub fn op_of(&self, value: Value) -> Option<&'p Op> {
        self.body.inst_of(value).map(|inst| &inst.op)
    }

    /// Whether `value` is a literal, or read from a static field as an enum constant is.
    pub fn is_fixed(&self, value: Value) -> bool {
        matches!(self.op_of(value), Some(Op::Const(_) | Op::GetStatic(_)))
    }

    pub fn is_loop_variable(&self, value: Value) -> bool {
        self.op_of(value).is_none() && self.body.loop_at(self.body[value].definition.block()).is_some()
    }

    pub fn without_casts(&self, mut value: Value) -> Value {
        while let Some(Op::Cast(inner, _)) = self.op_of(value) {
            value = *inner;
        }
        value
    }

    pub fn is_straight(&self) -> bool {
        self.body.blocks.iter().all(|block| block.terminator.edges().len() < 2)
    }

    pub fn is_join(&self, block: BlockId) -> bool {
        self.joins[block.index()]
    }
}
