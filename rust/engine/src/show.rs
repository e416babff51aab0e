//! One method or class, printed.

use crate::session::with_session;
use crate::{Error, Request, Silent};

/// The 3-address code of a method such as `demo.IntList#insert`.
pub fn show_ir(request: &Request, method: &str) -> Result<String, Error> {
    with_session(request, Vec::new(), &Silent, |session| {
        let method = session.program.lookup_method(method)?;
        let body = heapspec_ir::body_of(session.program, method);
        body.map(ToString::to_string).map_err(|cause| Error::invalid(format!("{} {cause}", method.id)))
    })
}
