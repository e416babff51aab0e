//! The methods that a virtual call can run.

use heapspec_classes::{MethodRef, Name, Program};

/// A type with more subtypes than this is not searched.
const MAX_SUBTYPES: usize = 256;

/// What a call of `method` runs on the concrete subtypes of `receiver`, in order of name. `None` if there are more
/// than `limit` targets, if a missing class hides one, or if there is none, so that the code must come from elsewhere.
pub fn virtual_targets(program: &Program, receiver: Name, method: MethodRef, limit: usize) -> Option<Vec<MethodRef>> {
    if limit == 0 || receiver.is_array() {
        return None;
    }
    let mut targets = Vec::new();
    for class in program.subtypes(receiver, MAX_SUBTYPES)? {
        if program.class(class)?.is_concrete() {
            let target = program.dispatch(class, method)?.id;
            if !targets.contains(&target) {
                targets.push(target);
            }
            if targets.len() > limit {
                return None;
            }
        }
    }
    targets.sort_unstable();
    (!targets.is_empty()).then_some(targets)
}
