//! A summary describes the code of callees, and so says nothing where `assumed` clauses take the place of that code.

use heapspec_callgraph::virtual_targets;
use heapspec_classes::{MethodRef, Name, Program};
use heapspec_ir::{CallKind, Op};
use heapspec_properties::Properties;
use rustc_hash::FxHashSet;

/// A call with more targets is open in a summary, and may do anything there.
const MAX_TARGETS: usize = 256;

/// Whether a run of the method may call an `assumed` one. The JDK's code is not searched: it may call whatever it
/// declares, overrides included.
pub(crate) fn may_be_called(program: &Program, properties: &Properties, root: MethodRef) -> bool {
    let assumed: Vec<MethodRef> = properties.assumed().map(|contract| contract.method).collect();
    if assumed.is_empty() {
        return false;
    }
    let is_jdk = |class: Name| program.try_class(class).is_some_and(|class| class.is_jdk);
    let is_known_to_jdk = |method: &MethodRef| {
        let mut owners = program.supertypes(method.owner).iter().copied().chain([method.owner]);
        owners.any(|owner| is_jdk(owner) && program.method(MethodRef { owner, ..*method }).is_some())
    };
    let jdk_may_call = assumed.iter().any(is_known_to_jdk);
    let (mut pending, mut seen) = (vec![root], FxHashSet::default());
    while let Some(method) = pending.pop() {
        if is_jdk(method.owner) && method.owner != root.owner {
            let is_inert = method.is_constructor()
                && (method.owner == Name::object()
                    || program.is_subtype(method.owner, Name::throwable()) == Some(true));
            if jdk_may_call && !is_inert {
                return true;
            }
            continue;
        }
        let Ok(body) = heapspec_ir::body(program, method) else { continue };
        let mut callees = Vec::new();
        for inst in body.insts() {
            match &inst.op {
                Op::Call(call) => {
                    callees.push(call.method);
                    if call.kind == CallKind::Virtual {
                        let targets = virtual_targets(program, call.named_class, call.method, MAX_TARGETS);
                        callees.extend(targets.into_iter().flatten());
                    }
                }
                // The JDK may call back a new object, such as a lambda.
                Op::New(class) if !is_jdk(*class) => {
                    let own = program.superclasses(*class).filter(|class| !class.is_jdk);
                    callees.extend(
                        own.flat_map(|class| &class.methods).map(|own| own.id).filter(|own| {
                            !own.is_constructor() && is_known_to_jdk(&MethodRef { owner: *class, ..*own })
                        }),
                    );
                }
                _ => {}
            }
        }
        let is_like =
            |a: &MethodRef, b: &MethodRef| a.may_be_bridged_to(*b) && (!a.is_constructor() || a.owner == b.owner);
        if callees.iter().any(|callee| assumed.iter().any(|other| is_like(callee, other))) {
            return true;
        }
        pending.extend(callees.into_iter().filter(|&callee| seen.insert(callee)));
    }
    false
}
