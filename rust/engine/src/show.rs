//! One method, printed.

use heapspec_classes::Method;
use heapspec_ir::Body;
use heapspec_summary::{Precision, alloy};
use serde::Serialize;

use crate::session::{Session, with_session};
use crate::{Error, Request, Silent, specs};

#[derive(Clone, Debug, Serialize)]
pub struct ShownSpec {
    pub method: String,
    pub precision: Precision,
    /// Its predicate, with comments that say why it is not exact.
    pub spec: String,
}

/// The 3-address code of a method such as `demo.IntList#insert`.
pub fn show_ir(request: &Request, method: &str) -> Result<String, Error> {
    with_session(request, Vec::new(), &Silent, |session| Ok(find(session, method)?.1.to_string()))
}

/// The exact summaries of a method such as `demo.IntList#insert`: what it does to nulls and to constants.
pub fn show_transformers(request: &Request, method: &str) -> Result<String, Error> {
    with_session(request, Vec::new(), &Silent, |session| {
        Ok(heapspec_transformer::explain(session.program, find(session, method)?.0.id))
    })
}

/// The spec of a method such as `demo.IntList#insert`.
pub fn show_spec(request: &Request, method: &str) -> Result<ShownSpec, Error> {
    with_session(request, Vec::new(), &Silent, |session| {
        let id = find(session, method)?.0.id;
        let spec =
            specs::summarise(session, [id])?.spec(id).ok_or_else(|| Error::invalid(format!("{id} has no spec")))?;
        Ok(ShownSpec {
            method: id.to_string(),
            precision: spec.precision,
            spec: alloy::predicate(session.program, &spec),
        })
    })
}

fn find<'a>(session: &Session<'a>, method: &str) -> Result<(&'a Method, &'a Body), Error> {
    session.require_undamaged()?;
    let method = session.program.lookup_method(method)?;
    let body = heapspec_ir::body_of(session.program, method);
    Ok((method, body.map_err(|cause| Error::invalid(format!("{} {cause}", method.id)))?))
}
