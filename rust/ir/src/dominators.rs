//! Which points of a body every path to another point passes.

use crate::{BlockId, Body, Definition};

/// A stretch of a block with no exception edge inside it, numbered in program order.
#[derive(Clone, Copy)]
pub(crate) struct Segment(usize);

pub(crate) struct Dominators {
    /// By block: its first segment, and the positions of its instructions with an exception edge.
    blocks: Vec<(usize, Vec<u32>)>,
    /// By segment: the numbers of it and its descendants in a preorder walk of the dominator tree.
    subtree: Vec<std::ops::Range<usize>>,
}

impl Dominators {
    /// `None` unless an edge from an earlier block leads to each block.
    pub fn of(body: &Body) -> Option<Self> {
        let mut count = 0;
        let mut blocks = Vec::with_capacity(body.blocks.len());
        for block in &body.blocks {
            let cuts: Vec<u32> =
                (0..).zip(&block.insts).filter(|(_, inst)| inst.on_throw.is_some()).map(|(at, _)| at).collect();
            let segments = cuts.len() + 1;
            blocks.push((count, cuts));
            count += segments;
        }
        let mut edges = Vec::new();
        for (block, (first, cuts)) in body.blocks.iter().zip(&blocks) {
            let last = first + cuts.len();
            edges.extend((*first..last).map(|segment| (segment, segment + 1)));
            edges.extend(
                (*first..).zip(block.edges()).map(|(from, edge)| (from.min(last), blocks[edge.target.index()].0)),
            );
        }
        // Nearest source first, so that the walk up a long chain of segments is made once.
        edges.sort_unstable_by_key(|&(from, to)| (to, std::cmp::Reverse(from)));
        let parents = immediate_dominators(count, &edges)?;

        let mut sizes = vec![1; count];
        for segment in (1..count).rev() {
            sizes[parents[segment]] += sizes[segment];
        }
        let (mut subtree, mut next_free) = (vec![0..count; count], vec![1; count]);
        for segment in 1..count {
            let start = next_free[parents[segment]];
            next_free[parents[segment]] += sizes[segment];
            (subtree[segment], next_free[segment]) = (start..start + sizes[segment], start + 1);
        }
        Some(Self { blocks, subtree })
    }

    /// Where control is just before the instruction at `position`, or the terminator.
    pub fn segment(&self, block: BlockId, position: u32) -> Segment {
        let (first, cuts) = &self.blocks[block.index()];
        Segment(first + cuts.partition_point(|&cut| cut < position))
    }

    /// Whether the definition has happened on every path to just before `position`.
    pub fn reaches(&self, definition: Definition, block: BlockId, position: u32) -> bool {
        let (home, ready) = match definition {
            Definition::Param { block, .. } => (block, 0),
            Definition::Inst { block, position } => (block, position + 1),
        };
        if home == block {
            return ready <= position;
        }
        self.subtree[self.segment(home, ready).0].contains(&self.subtree[self.segment(block, position).0].start)
    }
}

/// The iteration of Cooper, Harvey and Kennedy, over edges ordered by target.
fn immediate_dominators(count: usize, edges: &[(usize, usize)]) -> Option<Vec<usize>> {
    let mut parents: Vec<Option<usize>> = vec![None; count];
    parents[0] = Some(0);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for arriving in edges.chunk_by(|a, b| a.1 == b.1) {
            let target = arriving[0].1;
            let mut sources = arriving.iter().map(|edge| edge.0).filter(|&source| parents[source].is_some());
            let mut common = sources.next()?;
            for mut other in sources {
                while common != other {
                    (common, other) = (common.min(other), parents[common.max(other)]?);
                }
            }
            if common >= target {
                return None;
            }
            changed |= parents[target].replace(common) != Some(common);
        }
    }
    parents.into_iter().collect()
}
