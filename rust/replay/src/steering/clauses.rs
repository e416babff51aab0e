//! What the clauses of an `assumed` method read. Their answer is allowed wherever all of that is the same.

use std::collections::BTreeSet;

use heapspec_classes::FieldRef;
use heapspec_logic::{Expr, Location, Op};
use heapspec_properties::{Contract, Properties};

#[derive(Default)]
pub struct Reads {
    /// From 1. The receiver is 0.
    pub arguments: BTreeSet<usize>,
    /// Static ones too.
    pub fields: Vec<FieldRef>,
    /// Of arrays and collections.
    pub contents: bool,
    /// They call `equals`, which may read any field.
    pub all_fields: bool,
    /// A `model` field that the user declared.
    pub model: bool,
    /// Also of objects that the arguments and static fields do not lead to.
    pub anywhere: bool,
}

impl Reads {
    pub fn of(properties: &Properties, contract: &Contract) -> Self {
        let stated = contract.requires.iter().chain(&contract.ensures).map(|clause| &clause.formula);
        let mut pending: Vec<&Expr> = stated.chain(contract.throws.iter().map(|clause| &clause.when)).collect();
        let (mut reads, mut visited) = (Self::default(), BTreeSet::new());
        while let Some(part) = pending.pop() {
            match part.op() {
                Op::This => _ = reads.arguments.insert(0),
                Op::Param(position) => _ = reads.arguments.insert(usize::from(position) + 1),
                Op::Read(Location::Field(field) | Location::Static(field), _) => reads.fields.push(field),
                Op::Read(..) if reads_written_model(properties, part) => (reads.model, reads.anywhere) = (true, true),
                Op::Read(..) | Op::Length => reads.contents = true,
                Op::JavaEquals => (reads.all_fields, reads.contents) = (true, true),
                Op::Extent(..) | Op::Iden(_) | Op::Transpose => reads.anywhere = true,
                Op::Join => reads.anywhere |= part.args()[0].arity() > 1 && part.args()[0].args().is_empty(),
                _ => {}
            }
            pending.extend(part.args().iter().filter(|it| visited.insert(it.stable_hash())));
        }
        reads
    }

    pub fn reads_heap(&self) -> bool {
        !self.fields.is_empty() || self.contents || self.anywhere
    }

    pub fn has(&self, field: FieldRef) -> bool {
        self.all_fields || self.fields.contains(&field)
    }
}

/// Whether it reads a `model` field that the user declared.
pub fn reads_written_model(properties: &Properties, formula: &Expr) -> bool {
    let is_written = |field| properties.models.iter().any(|model| model.field == field);
    formula.any(|part| matches!(part.op(), Op::Read(Location::Model(field), _) if is_written(field)))
}

pub fn changes_written_model(properties: &Properties, contract: &Contract) -> bool {
    let is_written = |it: &Location| properties.models.iter().any(|model| *it == Location::Model(model.field));
    contract.modifies.iter().flat_map(|it| &it.locations).any(is_written)
}
