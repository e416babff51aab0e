//! Numbers blocks so that loops are ranges: a weak topological order.

use crate::{BlockId, Body, Loop};

/// The reachable blocks in their new order, and the loops in the new numbering.
pub(crate) fn order(body: &Body) -> (Vec<BlockId>, Vec<Loop>) {
    let by_depth = reverse_postorder(body);
    let mut rank = vec![0; body.blocks.len()];
    for (position, block) in by_depth.iter().enumerate() {
        rank[block.index()] = position;
    }
    let edges = || by_depth.iter().flat_map(|&block| body[block].edges().map(move |edge| (block, edge.target)));
    if edges().all(|(from, to)| rank[from.index()] < rank[to.index()]) {
        return (by_depth, Vec::new());
    }
    let mut predecessors = vec![Vec::new(); body.blocks.len()];
    for (from, to) in edges() {
        predecessors[to.index()].push(from);
    }
    nest(by_depth, &predecessors, &rank)
}

fn reverse_postorder(body: &Body) -> Vec<BlockId> {
    let mut seen = vec![false; body.blocks.len()];
    let mut finished = Vec::with_capacity(body.blocks.len());
    let mut path = vec![(BlockId::ENTRY, body[BlockId::ENTRY].edges())];
    while let Some((block, edges)) = path.last_mut() {
        match edges.find(|edge| !std::mem::replace(&mut seen[edge.target.index()], true)) {
            Some(edge) => path.push((edge.target, body[edge.target].edges())),
            None => {
                finished.push(*block);
                path.pop();
            }
        }
    }
    finished.reverse();
    finished
}

/// Splits the blocks into strongly connected components, and each loop without its head likewise.
fn nest(by_depth: Vec<BlockId>, predecessors: &[Vec<BlockId>], rank: &[usize]) -> (Vec<BlockId>, Vec<Loop>) {
    let (mut ordered, mut loops) = (Vec::with_capacity(by_depth.len()), Vec::new());
    let mut unassigned = vec![false; predecessors.len()];
    let mut waiting = components(&by_depth, predecessors, &mut unassigned);
    while let Some(mut component) = waiting.pop() {
        let head = component[0];
        if component.len() > 1 || predecessors[head.index()].contains(&head) {
            component.sort_unstable_by_key(|block| rank[block.index()]);
            let is_inside =
                |block: &BlockId| component.binary_search_by_key(&rank[block.index()], |own| rank[own.index()]).is_ok();
            let irreducible = !component[1..].iter().flat_map(|block| &predecessors[block.index()]).all(is_inside);
            let start = ordered.len() as u32;
            loops.push(Loop { head: BlockId(start), end: BlockId(start + component.len() as u32), irreducible });
            waiting.extend(components(&component[1..], predecessors, &mut unassigned));
        }
        ordered.push(head);
    }
    (ordered, loops)
}

/// Kosaraju's second pass over `blocks`, which are in reverse postorder. The component that must come first is last.
fn components(blocks: &[BlockId], predecessors: &[Vec<BlockId>], unassigned: &mut [bool]) -> Vec<Vec<BlockId>> {
    for block in blocks {
        unassigned[block.index()] = true;
    }
    let mut claim = |block: &BlockId| std::mem::replace(&mut unassigned[block.index()], false);
    let mut found = Vec::new();
    for root in blocks {
        if claim(root) {
            let (mut component, mut next) = (vec![*root], 0);
            while let Some(&block) = component.get(next) {
                next += 1;
                component.extend(predecessors[block.index()].iter().filter(|block| claim(block)));
            }
            found.push(component);
        }
    }
    found.reverse();
    found
}
