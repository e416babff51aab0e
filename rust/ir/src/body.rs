//! A method as blocks of instructions over SSA values.

use std::fmt;
use std::ops::{Index, Range};

use heapspec_classes::{MethodRef, Name, Type};

use crate::{Comparison, Const, Op, Terminator, Values};

/// Assigned once. Prints as `v3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

/// Prints as `b2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

/// Every block is reachable. Blocks are numbered so that each loop is a range that starts with its head, and every
/// edge leads to a later block except those to the head of a loop that they are in.
#[derive(Clone, Debug)]
pub struct Body {
    pub method: MethodRef,
    pub is_static: bool,
    /// No edge leads to the first block. Its parameters are the receiver, if there is one, and the method's.
    pub blocks: Vec<Block>,
    pub values: Vec<ValueInfo>,
    /// Ordered by head, so an outer loop comes before those inside it.
    pub loops: Vec<Loop>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    /// Set by each edge that leads here, all at once.
    pub params: Values,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    /// The terminator's source line.
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inst {
    pub result: Option<Value>,
    pub op: Op,
    /// 0 without debug information.
    pub line: u32,
    /// Where control goes if it throws; `None` leaves the method. The target's first parameter takes the exception and
    /// the others take the edge's arguments. The target picks a handler with `InstanceOf`, or throws again.
    pub on_throw: Option<Box<Edge>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub target: BlockId,
    pub arguments: Values,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueInfo {
    /// Its declared type. Where paths with different types meet, that is `Object` or `int`.
    pub ty: Type,
    /// The first source variable that held it, given debug information.
    pub name: Option<Name>,
    pub definition: Definition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    Param { block: BlockId, position: u32 },
    Inst { block: BlockId, position: u32 },
}

/// The blocks from `head` up to `end`, which is the first after the loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loop {
    pub head: BlockId,
    pub end: BlockId,
    /// An edge from outside enters it elsewhere than at its head. `javac` makes no such loop.
    pub irreducible: bool,
}

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl BlockId {
    pub const ENTRY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Definition {
    pub fn block(self) -> BlockId {
        match self {
            Self::Param { block, .. } | Self::Inst { block, .. } => block,
        }
    }
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        (self.head..self.end).contains(&block)
    }

    pub fn range(&self) -> Range<usize> {
        self.head.index()..self.end.index()
    }
}

impl Block {
    /// The edges of its instructions that throw, then those of its terminator.
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.insts.iter().filter_map(|inst| inst.on_throw.as_deref()).chain(self.terminator.edges())
    }
}

impl Body {
    /// The receiver, if there is one, then the parameters.
    pub fn params(&self) -> &[Value] {
        &self[BlockId::ENTRY].params
    }

    /// The name of each of [`Self::params`]: `this`, then the source's names, or `arg0`, `arg1` and so on.
    pub fn param_names(&self) -> Vec<Name> {
        let receivers = usize::from(!self.is_static);
        let name = |(position, &param): (usize, &Value)| match position.checked_sub(receivers) {
            None => Name::new("this"),
            Some(position) => self[param].name.unwrap_or_else(|| Name::new(&format!("arg{position}"))),
        };
        self.params().iter().enumerate().map(name).collect()
    }

    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len() as u32).map(BlockId)
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    /// For each block, whether it runs only when assertions are on.
    pub fn asserting_blocks(&self) -> Vec<bool> {
        let is_switch = |value| matches!(self.inst_of(value), Some(Inst { op: Op::GetStatic(field), .. }) if field.name == "$assertionsDisabled");
        let mut asserting = vec![true; self.blocks.len()];
        let mut pending = vec![BlockId::ENTRY];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut asserting[id.index()], false) {
                let enabled = match &self[id].terminator {
                    Terminator::Branch { comparison: Comparison::Ne, left, otherwise, .. } if is_switch(*left) => {
                        Some(otherwise)
                    }
                    Terminator::Branch { comparison: Comparison::Eq, left, then, .. } if is_switch(*left) => Some(then),
                    _ => None,
                };
                let others =
                    self[id].edges().filter(|&edge| !enabled.is_some_and(|enabled| std::ptr::eq(enabled, edge)));
                pending.extend(others.map(|edge| edge.target));
            }
        }
        asserting
    }

    /// The values that it returns.
    pub fn results(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().filter_map(|block| match block.terminator {
            Terminator::Return(result) => result,
            _ => None,
        })
    }

    pub fn ty(&self, value: Value) -> Type {
        self[value].ty
    }

    /// The instruction that computes `value`; `None` for a block's parameter.
    pub fn inst_of(&self, value: Value) -> Option<&Inst> {
        match self[value].definition {
            Definition::Inst { block, position } => Some(&self[block].insts[position as usize]),
            Definition::Param { .. } => None,
        }
    }

    pub fn constant(&self, value: Value) -> Option<Const> {
        match self.inst_of(value)?.op {
            Op::Const(constant) => Some(constant),
            _ => None,
        }
    }

    /// The loop whose head is `block`.
    pub fn loop_at(&self, block: BlockId) -> Option<&Loop> {
        self.loops.binary_search_by_key(&block, |nest| nest.head).ok().map(|at| &self.loops[at])
    }

    /// The loops around `block`, outermost first.
    pub fn loops_around(&self, block: BlockId) -> impl DoubleEndedIterator<Item = &Loop> {
        self.loops.iter().filter(move |nest| nest.contains(block))
    }
}

impl Index<BlockId> for Body {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block.index()]
    }
}

impl Index<Value> for Body {
    type Output = ValueInfo;

    fn index(&self, value: Value) -> &ValueInfo {
        &self.values[value.index()]
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

impl fmt::Display for BlockId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "b{}", self.0)
    }
}
