//! Which values may still be read.

use std::collections::BTreeSet;

use crate::{BlockId, Body, Edge, Value};

pub struct Liveness {
    /// By block, in ascending order.
    on_entry: Vec<Vec<Value>>,
}

impl Liveness {
    pub fn of(body: &Body) -> Self {
        let mut liveness = Self { on_entry: vec![Vec::new(); body.blocks.len()] };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for block in body.block_ids().rev() {
                let live = liveness.before(body, block, 0);
                changed |= live.len() != liveness.on_entry[block.index()].len() && !body.loops.is_empty();
                liveness.on_entry[block.index()] = live;
            }
        }
        liveness
    }

    /// The values that may be read once `block` is entered, its own parameters included, in ascending order.
    pub fn on_entry(&self, block: BlockId) -> &[Value] {
        &self.on_entry[block.index()]
    }

    /// The values that may be read from the instruction at `position` on, in ascending order.
    pub fn before(&self, body: &Body, block: BlockId, position: usize) -> Vec<Value> {
        let block = &body[block];
        let follow = |live: &mut BTreeSet<Value>, edge: &Edge| {
            let params = &body[edge.target].params;
            live.extend(
                self.on_entry(edge.target).iter().filter(|value| !params.contains(value)).chain(&edge.arguments),
            );
        };
        let mut live: BTreeSet<Value> = block.terminator.operands().into_iter().collect();
        for edge in block.terminator.edges() {
            follow(&mut live, edge);
        }
        for inst in block.insts.iter().skip(position).rev() {
            if let Some(result) = inst.result {
                live.remove(&result);
            }
            live.extend(inst.op.operands());
            if let Some(edge) = &inst.on_throw {
                follow(&mut live, edge);
            }
        }
        live.into_iter().collect()
    }
}
