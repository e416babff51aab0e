//! The collections that a class stores in its own fields.

use dashmap::DashMap;
use heapspec_classes::{FieldRef, Name, Program, Trace};
use heapspec_ir::{Call, Source, chained_constructor, may_ask_access_order, stored_by_owner};
use rustc_hash::FxBuildHasher;

#[derive(Clone, Default)]
pub(crate) struct Stored {
    /// The class of all that is stored, if that is new objects of one class.
    pub only_class: Option<Name>,
    /// The classes of the new objects among it.
    pub classes: Vec<Name>,
    /// The classes of the new objects that their constructors are handed, such as a comparator.
    pub parts: Vec<Name>,
    /// Whether a `get` may reorder one of them.
    pub has_access_order: bool,
}

/// For each field, also what was read to tell.
#[derive(Default)]
pub(crate) struct Given(DashMap<FieldRef, (Stored, Trace), FxBuildHasher>);

impl Given {
    pub fn to(&self, program: &Program, field: FieldRef) -> Stored {
        let known = self.0.get(&field).map(|known| known.clone());
        let (stored, trace) = known.unwrap_or_else(|| {
            let found = Trace::record(|| find(program, field));
            self.0.entry(field).or_insert(found).clone()
        });
        trace.repeat();
        stored
    }
}

fn find(program: &Program, field: FieldRef) -> Stored {
    let sources = stored_by_owner(program, field).unwrap_or_default();
    let classes: Vec<Name> = sources.iter().filter_map(|source| source.new_class()).collect();
    let is_uniform = classes.len() == sources.len() && classes.iter().all(|&class| class == classes[0]);
    let mut stored =
        Stored { only_class: classes.first().copied().filter(|_| is_uniform), classes, ..Stored::default() };
    for (source, constructor) in sources.iter().filter_map(|source| Some((source, source.constructor()?))) {
        for &argument in &constructor.arguments[1..] {
            stored.parts.extend(source.origins_of(program, argument).into_iter().filter_map(Source::new_class));
        }
        stored.has_access_order |=
            may_ask_access_order(source.body, constructor) || inherits_access_order(program, constructor);
    }
    stored.only_class = stored.only_class.filter(|_| !stored.has_access_order);
    stored
}

/// The same through the constructor of a direct subclass.
fn inherits_access_order(program: &Program, constructor: &Call) -> bool {
    let class = program.try_class(constructor.method.owner);
    if class.is_none_or(|class| class.superclass.is_none_or(|parent| !heapspec_jdk::Trait::AccessOrdered.of(parent))) {
        return false;
    }
    heapspec_ir::body(program, constructor.method)
        .is_ok_and(|body| chained_constructor(body).is_some_and(|inherited| may_ask_access_order(body, inherited)))
}
