//! What the checked method claims by testing for null: that the variable it tests may be null, and no more.

use heapspec_classes::FieldRef;
use heapspec_ir::{BlockId, Const, Definition, Op, Terminator, Value};

use super::Interpreter;
use crate::heap::{Identity, Source};
use crate::history::{Origin, OriginId, OriginKind};
use crate::value::{Id, Slot, Val};

impl Interpreter<'_, '_> {
    /// Takes the side of the current branch on which the unknown `id` is null.
    pub(super) fn assume_null(&mut self, id: Id) {
        let tested = self.tested_for_null();
        let cursor = tested.filter(|&value| self.is_cursor(value));
        let origin = tested.and_then(|value| {
            let field = match self.root.op_of(self.root.without_casts(value)) {
                _ if cursor.is_none() => self.path.heap[id].holder,
                Some(Op::GetField(_, field) | Op::GetStatic(field)) => Some(*field),
                _ => None,
            };
            let test = Origin::new(OriginKind::NullTest, self.site(None), self.path.clock);
            let field = field.map(|field| field.name);
            self.history.origins.add(Origin { field, from_elsewhere: true, is_of_cursor: cursor.is_some(), ..test })
        });
        self.path.tested_parameter |= self.path.heap[id].source == Source::Parameter;
        self.path.heap[id].identity = Identity::Null(origin);
        self.replace(id, |slot| *slot = Slot { val: Val::Null, origin: origin.filter(|_| cursor.is_none()) });
        if let Some(cursor) = cursor {
            self.path.registers[cursor.index()].origin = origin;
        }
    }

    /// The null that a test has found, as it is read from `field`.
    pub(super) fn tested_null(&self, test: OriginId, field: Option<FieldRef>) -> Slot {
        let is_about_it = |test: Origin| !test.is_of_cursor || field.is_some_and(|own| Some(own.name) == test.field);
        Slot { val: Val::Null, origin: test.filter(|_| self.history.origins.get(test).is_some_and(is_about_it)) }
    }

    /// Only a comparison with the literal counts: `window == frame` is none, even on a path where `window` is null.
    fn tested_for_null(&self) -> Option<Value> {
        let body = self.frame().code.body;
        let Terminator::Branch { left, right, .. } = body[self.frame().block].terminator else { return None };
        let is_null = |value: Value| body.constant(value) == Some(Const::Null);
        let (tested, _) = [(left, right), (right, left)].into_iter().find(|&(_, other)| is_null(other))?;
        (self.depth() == 0).then_some(tested)
    }

    /// Whether `value` stands for several objects: paths have merged into it, or the loop that this test ends reads it
    /// anew in each round. `for (Node p = head; p != null; p = p.next)` does not claim that `head` may be null.
    fn is_cursor(&self, value: Value) -> bool {
        let (body, test) = (self.root.body, self.frame().block);
        match body[self.root.without_casts(value)].definition {
            Definition::Param { block, .. } => block != BlockId::ENTRY,
            Definition::Inst { block, .. } => body.loops_around(test).any(|around| {
                around.contains(block) && body[test].terminator.edges().iter().any(|edge| !around.contains(edge.target))
            }),
        }
    }
}
