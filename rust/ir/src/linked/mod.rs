//! The methods of the classes that stand for `invokedynamic` sites.

mod lambda;
mod record;
mod switch;

use heapspec_classes::{Class, Linkage, Method, MethodRef, Program};

use crate::builder::Builder;
use crate::{BlockId, LiftError, Op, Terminator};

pub(crate) fn build<'a>(
    program: &'a Program,
    class: &Class,
    method: &Method,
    linkage: &Linkage,
) -> Result<Builder<'a>, LiftError> {
    let mut out = Builder::new(program, method);
    let built = match linkage {
        Linkage::Lambda(lambda) => lambda::build(&mut out, class, method, lambda),
        Linkage::Helper(site) if site.bootstrap.owner == "java/lang/runtime/ObjectMethods" => {
            record::build(&mut out, site)
        }
        Linkage::Helper(site) => switch::build(&mut out, class, site),
    };
    match (built, linkage) {
        (Ok(()), _) => Ok(out),
        (Err(_), Linkage::Helper(site)) => Ok(unmodelled(program, method, site.bootstrap)),
        (Err(error), Linkage::Lambda(_)) => Err(error),
    }
}

/// For the forms of a site that a later JDK may add.
fn unmodelled<'a>(program: &'a Program, method: &Method, bootstrap: MethodRef) -> Builder<'a> {
    let mut out = Builder::new(program, method);
    let result = out.invoke(Op::dynamic(bootstrap, &method.signature, out.method_params()), method.signature.result);
    out.terminate(Terminator::Return(result));
    out
}

fn unknown_form() -> LiftError {
    LiftError::invalid("an invokedynamic site does not fit its bootstrap method")
}

impl Builder<'_> {
    fn return_int(&mut self, number: i32) {
        let result = self.int(number);
        self.terminate(Terminator::Return(Some(result)));
    }

    /// A block of its own that returns `number`.
    fn block_returning(&mut self, number: i32) -> BlockId {
        let (resume, block) = (self.current, self.block());
        self.current = block;
        self.return_int(number);
        self.current = resume;
        block
    }
}
