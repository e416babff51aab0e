//! Which fields link a class's objects into a list or a tree. The choice affects precision only.

use heapspec_classes::{FieldRef, Name, Program, Type};

/// The most numeric fields of one class that segments keep track of.
pub(crate) const MAX_NUMBERS: usize = 4;
const MAX_BRANCHES: usize = 3;

/// Parts of the names of fields that usually point against the direction of a structure.
const BACKWARD_NAMES: [&str; 6] = ["prev", "pred", "parent", "back", "before", "prior"];

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub class: Name,
    /// One field for a list, more for a tree.
    pub spine: Vec<FieldRef>,
    /// The other fields of the class's own type, which may point back along the spine.
    pub backs: Vec<FieldRef>,
    /// The remaining reference fields.
    pub payloads: Vec<FieldRef>,
    pub numbers: Vec<FieldRef>,
}

fn looks_backward(field: &FieldRef) -> bool {
    let name = field.name.as_str().to_ascii_lowercase();
    name == "up" || BACKWARD_NAMES.iter().any(|part| name.contains(part))
}

impl Layout {
    /// The layout of `class`, if it has fields of its own type. `closures` are the sets of fields that formulas
    /// follow repeatedly, and `mentioned` all the fields that they read.
    pub fn of(program: &Program, class: Name, closures: &[Vec<FieldRef>], mentioned: &[FieldRef]) -> Option<Layout> {
        if class.is_array() || class == Name::object() {
            return None;
        }
        let fields: Vec<_> = program.instance_fields(class).map(|field| field.id).collect();
        let (links, others): (Vec<_>, Vec<_>) = fields.into_iter().partition(|field| field.ty == Type::Ref(class));
        let mut followed: Vec<_> = links.iter().filter(|link| closures.iter().any(|set| set.contains(link))).collect();
        if followed.is_empty() {
            followed = links.iter().collect();
        }
        let mut spine: Vec<_> = followed.iter().filter(|link| !looks_backward(link)).map(|&&link| link).collect();
        // Fields that no formula follows together are separate lists, or the two directions of one.
        let together = closures.iter().filter(|set| set.iter().all(|field| spine.contains(field)));
        if let Some(widest) = together.rev().max_by_key(|set| set.len()) {
            spine.retain(|field| widest.contains(field));
        }
        if spine.is_empty() {
            spine.push(**followed.first()?);
        }
        let mut numbers: Vec<_> = others.iter().copied().filter(|f| f.ty.is_int_like() || f.ty == Type::Long).collect();
        numbers.sort_by_key(|field| !mentioned.contains(field));
        numbers.truncate(MAX_NUMBERS);
        (spine.len() <= MAX_BRANCHES).then(|| Layout {
            class,
            backs: links.iter().copied().filter(|link| !spine.contains(link)).collect(),
            payloads: others.into_iter().filter(|field| field.ty.is_ref()).collect(),
            spine,
            numbers,
        })
    }

    pub fn is_list(&self) -> bool {
        self.spine.len() == 1
    }
}
