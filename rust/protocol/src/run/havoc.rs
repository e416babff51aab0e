//! Havoc: the rest of a method makes unknown what it may write, when an unknown value decides which way it goes.

use super::Interpreter;
use super::trace::{Doubt, Slot};
use crate::heap::Val;
use heapspec_classes::{FieldRef, MethodRef, Name};
use heapspec_ir::{BlockId, Body, CallKind, Inst, Op};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// What some code may write.
#[derive(Default)]
pub(super) struct Writes {
    fields: FxHashSet<FieldRef>,
    elements: bool,
}

impl Interpreter<'_> {
    /// Makes unknown what the method may write from `block` on, in the objects that `values` lead to.
    pub(super) fn havoc_rest(&mut self, body: &Body, block: BlockId, values: &[Slot]) -> Slot {
        self.havoc_blocks(body, block, vec![block], values)
    }

    /// The same, for a block that has run up to its terminator.
    pub(super) fn havoc_successors(&mut self, body: &Body, block: BlockId, values: &[Slot]) -> Slot {
        let successors = body[block].terminator.edges().iter().map(|edge| edge.target).collect();
        self.havoc_blocks(body, BlockId(!block.0), successors, values)
    }

    /// `key` stands for `first` in the cache.
    fn havoc_blocks(&mut self, body: &Body, key: BlockId, first: Vec<BlockId>, values: &[Slot]) -> Slot {
        self.doubt(Doubt::Abstracted);
        let roots = values.iter().filter_map(|slot| slot.val.object());
        // An initialiser's objects are not in the client's heap. Those at hand are the ones that it may be filling.
        let objects = if self.initialising { roots.collect() } else { self.heap.reachable(roots) };
        let class_of = |id| Some((id, self.object(Val::Object(id))?.class));
        let mut objects: Vec<_> = objects.into_iter().filter_map(class_of).collect();
        objects.retain(|(_, class)| *class != Name::string());
        self.steps += objects.len() as u64;
        let mut classes: Vec<Name> =
            objects.iter().map(|(_, class)| *class).filter(|class| !class.is_array()).collect();
        classes.sort();
        classes.dedup();
        let key = (body.method, key, classes);
        let writes = self.writes.get(&key).cloned().unwrap_or_else(|| Rc::new(self.may_write(body, first, &key.2)));
        for (id, class) in objects {
            let fields = self.program.instance_fields(class).map(|field| field.id);
            for field in fields.filter(|field| writes.fields.contains(field)) {
                self.store(Val::Object(id), field, Val::Unknown.into(), &[]);
            }
            if writes.elements && class.is_array() {
                self.for_writing(id, Val::Unknown).into_iter().for_each(|(array, _)| array.havoc_elements());
            }
        }
        self.writes.insert(key, writes);
        Val::Unknown.into()
    }

    /// Follows the calls into the code of `classes`, which is where their fields are written.
    fn may_write(&mut self, body: &Body, mut blocks: Vec<BlockId>, classes: &[Name]) -> Writes {
        let mut seen_blocks: FxHashSet<BlockId> = blocks.iter().copied().collect();
        let mut pending: Vec<&Inst> = Vec::new();
        while let Some(block) = blocks.pop() {
            pending.extend(&body[block].insts);
            blocks.extend(body[block].edges().map(|edge| edge.target).filter(|target| seen_blocks.insert(*target)));
        }
        let program = self.program;
        let is_ours = |owner: Name| classes.iter().any(|class| program.supertypes(*class).contains(&owner));
        let (mut writes, mut seen) = (Writes::default(), FxHashSet::<MethodRef>::default());
        while let Some(inst) = pending.pop() {
            self.steps += 1;
            match &inst.op {
                Op::PutField(_, field, _) => drop(writes.fields.insert(*field)),
                Op::ArrayStore { .. } => writes.elements = true,
                Op::Call(call) => {
                    let method = call.method;
                    writes.elements |= method.descriptor.contains('[') || method.name == "arraycopy";
                    let targets: Vec<MethodRef> = if call.kind == CallKind::Virtual {
                        let receivers =
                            classes.iter().filter(|class| program.supertypes(**class).contains(&call.named_class));
                        receivers.filter_map(|class| Some(program.dispatch(*class, method)?.id)).collect()
                    } else {
                        // A constructor writes a new object, unless it is the one that this constructor goes on with.
                        let is_relevant =
                            is_ours(method.owner) && (!method.is_constructor() || body.method.is_constructor());
                        is_relevant.then_some(method).into_iter().collect()
                    };
                    for target in targets.into_iter().filter(|target| seen.insert(*target)) {
                        pending.extend(self.code(target).into_iter().flat_map(|code| code.body.insts()));
                    }
                }
                // Static fields are no part of a state, and a dynamic call site has no code to follow.
                Op::PutStatic(..) | Op::Dynamic { .. } => {}
                Op::Const(_) | Op::OpaqueConst | Op::Binary(..) | Op::Negate(_) | Op::Convert(_) => {}
                Op::Compare { .. } | Op::InstanceOf(..) | Op::Cast(..) | Op::Check(_) | Op::Monitor { .. } => {}
                Op::New(_) | Op::NewArray { .. } | Op::Concat(_) => {}
                Op::GetField(..) | Op::GetStatic(_) | Op::ArrayLength(_) | Op::ArrayLoad { .. } => {}
            }
        }
        writes
    }
}
