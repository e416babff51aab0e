//! Bounding the graph (§3.4): what no root reaches is dropped, what a root points to is kept apart, and the rest merged.

use super::fold::Branch;
use super::{Age, Heap, Id, Kind, Value};
use heapspec_polyhedra::Domain;

/// Objects outside lists and trees are remembered up to this many steps from a root.
const MAX_DEPTH: usize = 3;

/// Who points to each node.
struct Uses {
    /// Roots, and fields other than the spine and the back links along it.
    other: Vec<u32>,
    spine: Vec<u32>,
    /// Such a field points to the node's last object.
    last: Vec<bool>,
}

impl Uses {
    fn is_inner(&self, id: Id) -> bool {
        self.spine[id] == 1 && self.other[id] == 0
    }
}

impl<D: Domain> Heap<'_, D> {
    /// Merges and forgets nodes. The cells among `roots` stay cells.
    pub fn summarise(&mut self, roots: &[Value]) {
        self.disequalities.probes = roots.iter().filter_map(|root| root.var()).collect();
        self.fold_into_web(roots);
        self.collect_garbage(roots);
        self.forget_strays(roots);
        self.collect_garbage(roots);
        while !self.cx.is_stopped() && self.merge_some(roots) {}
    }

    /// Makes the cell at `id`, which only one of `roots` points to, a suspended segment; gives its field to the hole.
    pub fn suspend(&mut self, id: Id, roots: &[Value]) -> Option<usize> {
        let family = self.family(id).filter(|_| self.segment(id).is_none() && !self.can_join_web(id))?;
        let branches = self.branches(id, family, &self.uses(roots))?;
        let exit = branches.iter().position(|branch| matches!(branch, Branch::Exit(_)))?;
        self.wrap(id, family, &branches);
        self.segment_mut(id)?.suspended = true;
        Some(exit)
    }

    /// Merges two suspended segments, if only the first one's hole points to the second. Neither is among `roots`.
    pub fn chain(&mut self, id: Id, next: Id, roots: &[Value]) -> bool {
        let follows = self.successor(id, &self.uses(roots)) == Some(next);
        if follows {
            self.concatenate(id, next);
        }
        follows
    }

    /// The nodes that the roots reach, nearest first, each with its distance.
    pub(super) fn live(&self, roots: &[Value]) -> Vec<(Id, usize)> {
        let mut found: Vec<(Id, usize)> = Vec::new();
        let visit = |found: &mut Vec<(Id, usize)>, values: &[Value], depth| {
            for id in values.iter().filter_map(|&value| self.find(value).id()) {
                if found.iter().all(|seen| seen.0 != id) {
                    found.push((id, depth));
                }
            }
        };
        visit(&mut found, roots, 0);
        let mut next = 0;
        while let Some(&(id, depth)) = found.get(next) {
            visit(&mut found, &self.node(id).values(), depth + 1);
            next += 1;
        }
        found
    }

    /// Hands the nodes that no root reaches to the unknown world, and writes every pointer in its final form.
    pub(super) fn collect_garbage(&mut self, roots: &[Value]) {
        let live = self.live(roots);
        let dead: Vec<_> = self.objects().into_iter().filter(|&id| live.iter().all(|seen| seen.0 != id)).collect();
        let mut pending = dead.clone();
        while let Some(at) = pending.iter().position(|&id| self.node(id).traits.exposed) {
            let id = pending.swap_remove(at);
            self.leaked |= self.node(id).traits.age != Age::Old;
            self.node(id).values().into_iter().for_each(|value| self.expose(value));
        }
        for (id, _) in live {
            let found: Vec<_> = self.node(id).values().into_iter().map(|value| self.find(value)).collect();
            if found != self.node(id).values() {
                self.node_mut(id).values_mut().into_iter().zip(found).for_each(|(value, found)| *value = found);
            }
        }
        for id in dead {
            if self.node(id).traits.in_web {
                self.cx.give_up("a graph is linked to unknown objects");
            }
            self.lost |= self.node(id).traits.perhaps_in;
            self.remove(id);
        }
    }

    /// Forgets the pointers that would let the graph grow without bound: stale back links, ways into graphs that are
    /// not known to be trees, and long chains of other objects.
    fn forget_strays(&mut self, roots: &[Value]) {
        let live = self.live(roots);
        let holders = live.iter().filter(|seen| self.family(seen.0).is_none());
        let held = holders.flat_map(|seen| self.node(seen.0).values()).chain(roots.iter().copied());
        let anchored: Vec<_> = held.filter_map(|value| self.find(value).id()).collect();
        for (id, depth) in live {
            let Some(layout) = self.family(id).map(|family| &self.cx.layouts[family]) else {
                if depth > MAX_DEPTH && self.node(id).is_object() {
                    self.forget(id);
                }
                continue;
            };
            if self.segment(id).is_none() {
                let fields = layout.spine.iter().chain(&layout.backs).chain(&layout.payloads).chain(&layout.numbers);
                fields.for_each(|&field| _ = self.field(id, field));
            }
            if anchored.contains(&id) {
                continue;
            }
            self.change_backs(id, |heap, back| match back.id() {
                Some(to) if heap.node(to).is_object() && !heap.is_parent(back, id) => {
                    heap.expose(back);
                    heap.unknown(layout.class, false)
                }
                _ => back,
            });
            let children = self.children(id);
            let is_open = children.iter().any(|&child| self.as_unknown(child).is_some());
            if is_open && children.iter().filter(|&&child| child != Value::Null).count() > 1 {
                self.forget(id);
            }
        }
    }

    /// Makes every field that points to the cell an unknown reference.
    pub(super) fn forget(&mut self, id: Id) {
        self.expose(Value::Node(id));
        let unknown = self.unknown(self.node(id).class, false);
        self.redirect(Value::Node(id), unknown);
    }

    /// Where the spine leads out of a node.
    fn children(&self, id: Id) -> Vec<Value> {
        match (&self.node(id).kind, self.family(id)) {
            (Kind::Segment(segment), _) => segment.hole.iter().map(|hole| self.find(hole.target)).collect(),
            (_, Some(family)) => {
                self.cx.layouts[family].spine.iter().filter_map(|&field| self.peek(id, field)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether a spine field of the object `parent` points to the node `child`.
    fn is_parent(&self, parent: Value, child: Id) -> bool {
        parent.id().is_some_and(|id| {
            self.segment(id).is_some() == (parent == Value::Last(id))
                && self.family(id) == self.family(child)
                && self.children(id).contains(&Value::Node(child))
        })
    }

    fn uses(&self, roots: &[Value]) -> Uses {
        let size = self.nodes.len();
        let mut uses = Uses { other: vec![0; size], spine: vec![0; size], last: vec![false; size] };
        let mut others = roots.iter().map(|&root| self.find(root)).collect::<Vec<_>>();
        for id in self.objects() {
            let layout = self.family(id).map(|family| &self.cx.layouts[family]);
            let strays = |back: &Value| !self.is_parent(*back, id);
            match &self.node(id).kind {
                Kind::Segment(segment) => others.extend(segment.backs.iter().map(|back| back.0).filter(strays)),
                Kind::Cell(fields) => others.extend(fields.iter().filter_map(|(field, value)| match layout {
                    Some(layout) if layout.spine.contains(field) => None,
                    Some(layout) if layout.backs.contains(field) => Some(*value).filter(strays),
                    _ => Some(*value),
                })),
                _ => {}
            }
            for child in self.children(id).into_iter().filter_map(Value::id) {
                *if self.family(child) == self.family(id) { &mut uses.spine[child] } else { &mut uses.other[child] } +=
                    1;
            }
        }
        for value in others {
            match value {
                Value::Node(id) => uses.other[id] += 1,
                Value::Last(id) => uses.last[id] = true,
                _ => {}
            }
        }
        self.cx.spend(100 * size as u64);
        uses
    }

    /// What the spine fields of a cell would become in a segment, unless more than one leads out.
    fn branches(&self, id: Id, family: usize, uses: &Uses) -> Option<Vec<Branch>> {
        let is_side = |id| uses.is_inner(id) && self.segment(id).is_some_and(|segment| segment.hole.is_none());
        let layout = &self.cx.layouts[family];
        let branch = |child| match child {
            Value::Null if !layout.is_list() => Branch::Nil,
            Value::Node(child) if is_side(child) => Branch::Side(child),
            _ => Branch::Exit(child),
        };
        let branches: Vec<_> = self.children(id).into_iter().map(branch).collect();
        let exits = branches.iter().filter(|branch| matches!(branch, Branch::Exit(_))).count();
        (exits <= 1 && branches.len() == layout.spine.len()).then_some(branches)
    }

    /// The segment that the one at `id` can take in.
    fn successor(&self, id: Id, uses: &Uses) -> Option<Id> {
        let segment = self.segment(id).filter(|_| !uses.last[id])?;
        let next = segment.hole.as_ref()?.target.id().filter(|&next| next != id && uses.is_inner(next))?;
        self.segment(next).filter(|other| other.suspended == segment.suspended).map(|_| next)
    }

    /// Makes one merge, the furthest from the roots first. False if none is left.
    fn merge_some(&mut self, roots: &[Value]) -> bool {
        let uses = self.uses(roots);
        for (id, depth) in self.live(roots).into_iter().rev() {
            let Some(family) = self.family(id) else { continue };
            if let Some(segment) = self.segment(id) {
                if let Some(next) = self.successor(id, &uses).filter(|_| !segment.suspended) {
                    self.concatenate(id, next);
                    return true;
                }
            } else if let Some(branches) = self.branches(id, family, &uses).filter(|_| depth > 0) {
                let grows = self.children(id).iter().any(|child| child.id().is_some_and(|child| uses.is_inner(child)));
                if uses.is_inner(id) || grows {
                    self.wrap(id, family, &branches);
                    return true;
                }
            }
        }
        false
    }
}
