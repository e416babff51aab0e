//! What a field can hold, judged by the code that assigns it, and which class an unknown object is taken to have.

use std::sync::Arc;

use heapspec_classes::{FieldRef, Name};
use heapspec_ir::{BlockId, Body, Const, Definition, Op, Value};
use heapspec_jdk::{Trait, stand_ins};

use super::Facts;

/// Beyond this many subtypes, no one implementation speaks for a type.
const FEW_SUBTYPES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Stored {
    Constant(Const),
    Instance(Name),
    Argument,
    Other,
}

/// What the code of a field's nest stores in it, each with whether a constructor does so.
pub(super) struct Stores(Vec<(Stored, bool)>);

impl Facts<'_> {
    fn stores(&self, field: FieldRef) -> Arc<Stores> {
        self.stores.get(field, || {
            let mut stores = Vec::new();
            for class in self.nest(field.owner) {
                for method in class.methods.iter().filter(|method| method.has_code()) {
                    let in_constructor = method.id.is_constructor() && class.name == field.owner;
                    let Ok(body) = heapspec_ir::body(self.program, method.id) else {
                        stores.push((Stored::Other, false));
                        continue;
                    };
                    for inst in body.insts() {
                        match inst.op {
                            Op::PutField(object, own, value) if own == field => {
                                stores.push((stored(body, value), in_constructor && object == body.params()[0]));
                            }
                            Op::PutStatic(own, value) if own == field => stores.push((stored(body, value), false)),
                            _ => {}
                        }
                    }
                }
            }
            Arc::new(Stores(stores))
        })
    }

    /// Whether a built object's field keeps `value` for good, as a `closed` flag that nothing clears does.
    pub fn is_latched(&self, field: FieldRef, value: Const) -> bool {
        // On a field, the bit that marks a bridge method means `volatile`, and handles may write those.
        self.program.field(field).is_some_and(|field| field.access.is_private() && !field.access.is_bridge())
            && self.stores(field).0.iter().all(|&(stored, early)| early || stored == Stored::Constant(value))
    }

    /// The class that an unknown object of type `ty`, maybe read from the field `holder`, is taken to have.
    pub fn likely_class(&self, ty: Name, holder: Option<FieldRef>) -> Option<Name> {
        let declared = self.program.class(ty).filter(|_| ty != Name::object())?;
        if declared.is_concrete() {
            return Some(ty);
        }
        if let Some(field) = holder {
            let stores = self.stores(field);
            let mut kinds = stores.0.iter().map(|store| store.0).filter(|kind| !matches!(kind, Stored::Constant(_)));
            match kinds.next() {
                Some(Stored::Instance(class)) if self.program.is_subtype(class, ty) == Some(true) => {
                    if self.program.class(class)?.is_concrete() {
                        return Some(class);
                    }
                    // A factory may well have returned a thread-safe collection.
                    if !Trait::Resource.inherited_by(self.program, class) {
                        return None;
                    }
                }
                Some(Stored::Instance(_) | Stored::Other) => return None,
                _ => {}
            }
        }
        if declared.is_jdk {
            return stand_ins(self.program, ty).next();
        }
        self.implementations.get(ty, || self.only_implementation(ty))
    }

    fn only_implementation(&self, ty: Name) -> Option<Name> {
        let (mut subtypes, mut next) = (vec![ty], 0);
        while let Some(&name) = subtypes.get(next) {
            next += 1;
            subtypes.extend(self.program.direct_subtypes_outside_jdk(name));
            if subtypes.len() > FEW_SUBTYPES {
                return None;
            }
        }
        subtypes.retain(|&name| self.program.class(name).is_some_and(|class| class.is_concrete()));
        subtypes.first().copied().filter(|_| subtypes.len() == 1)
    }
}

fn stored(body: &Body, value: Value) -> Stored {
    match body.inst_of(value).map(|inst| &inst.op) {
        Some(Op::Const(constant)) => Stored::Constant(*constant),
        Some(Op::New(class)) => Stored::Instance(*class),
        Some(Op::Cast(inner, _)) => stored(body, *inner),
        Some(Op::Call(call)) => match (body.ty(value).class(), call.arguments.first()) {
            // A generic check such as `requireNonNull` returns its argument.
            (Some(class), Some(&first)) if class == Name::object() => stored(body, first),
            (class, _) => class.map_or(Stored::Other, Stored::Instance),
        },
        None if matches!(body[value].definition, Definition::Param { block: BlockId::ENTRY, .. }) => Stored::Argument,
        _ => Stored::Other,
    }
}
