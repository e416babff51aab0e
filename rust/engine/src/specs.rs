//! Summarising the inputs, and writing their specs.

use heapspec_classes::{Class, Method, MethodRef, Origin};
use heapspec_logic::Printer;
use heapspec_report::{Counts, Diagram, Spec};
use heapspec_summary::{Limits, Precision, Summaries, alloy};

use crate::session::Session;
use crate::{Error, Request, files, protocols};

struct SummaryCache<'a>(&'a heapspec_cache::Cache);

impl heapspec_summary::Cache for SummaryCache<'_> {
    fn all(&self, key: u128) -> Box<dyn Iterator<Item = Vec<u8>> + '_> {
        Box::new(self.0.all_bytes(key))
    }

    fn put(&self, key: u128, bytes: &[u8]) {
        self.0.put_bytes(key, bytes.to_vec());
    }
}

/// What was inferred of the input classes.
#[derive(Default)]
pub(crate) struct Inferred {
    pub counts: Counts,
    /// Kept only for a report, or for a caller that writes them itself.
    pub specs: Vec<Spec>,
    /// Drawn only for a report.
    pub diagrams: Vec<Diagram>,
}

impl Request {
    fn summary_limits(&self) -> Result<Limits, Error> {
        let limits = serde_json::to_value(&self.limits).and_then(serde_json::from_value);
        limits.map_err(|cause| Error::invalid(format!("a limit is wrong: {cause}")))
    }

    pub(crate) fn returns_specs(&self) -> bool {
        self.infer && self.out.is_none() && !self.beside_classes
    }
}

pub(crate) fn summarise<'a>(
    session: &Session<'a>,
    roots: impl IntoIterator<Item = MethodRef>,
) -> Result<Summaries<'a>, Error> {
    let cache = session.memo.cache().map(SummaryCache);
    let cache = cache.as_ref().map(|cache| cache as &dyn heapspec_summary::Cache);
    Ok(Summaries::compute(session.program, roots, session.request.summary_limits()?, cache))
}

/// Counts the specs by precision, and writes those that the request asks for.
pub(crate) fn infer(session: &Session<'_>, summaries: &Summaries<'_>) -> Result<Inferred, Error> {
    let request = session.request;
    let classes: Vec<_> = session.program.inputs().filter(|input| session.filter.accepts(input.class.name)).collect();
    let mut inferred = Inferred::default();
    for own in
        session.stage("writing specs", &classes, |input| infer_class(session, summaries, input.class, &input.origin))
    {
        let (counts, spec, diagram) = own?;
        inferred.diagrams.extend(diagram);
        add(&mut inferred.counts, counts);
        inferred.specs.extend(spec.filter(|_| request.returns_specs() || request.report.is_some()));
    }
    Ok(inferred)
}

pub(crate) fn infer_class(
    session: &Session<'_>,
    summaries: &Summaries<'_>,
    class: &Class,
    origin: &Origin,
) -> Result<(Counts, Option<Spec>, Option<Diagram>), Error> {
    let request = session.request;
    let mut counts = Counts { classes: 1, ..Counts::default() };
    let mut specs = Vec::new();
    for method in class.methods.iter().filter(|method| method.has_code()) {
        let spec = session.isolated(&method.id, || summaries.spec(method.id)).flatten();
        counts.methods += 1;
        counts.reused += usize::from(summaries.was_reused(method.id));
        *match (heapspec_ir::body_of(session.program, method), spec.as_ref().map(|spec| spec.precision)) {
            (Err(cause), _) => {
                session.warn(format!("{origin}: {} {cause}", method.id));
                &mut counts.undecoded
            }
            (_, Some(Precision::Exact)) => &mut counts.exact,
            (_, Some(Precision::Bounded)) => &mut counts.bounded,
            (_, Some(Precision::Frame)) => &mut counts.frame,
            (_, Some(Precision::Opaque) | None) => &mut counts.opaque,
        } += 1;
        specs.extend(spec);
    }
    if !request.infer && request.report.is_none() {
        return Ok((counts, None, None));
    }
    let notes = shape_notes(session, class);
    let text = session.isolated(&class.name, || alloy::class_file(summaries, class.name, &specs, &notes));
    let mut spec =
        Spec { path: format!("{}.als", class.name), text: text.unwrap_or_else(|| format!("{}\n", alloy::HEADER)) };
    let machine = protocols::quick_machine(session, class);
    spec.text.extend(machine.iter().map(|machine| format!("\n{}", machine.to_alloy())));
    let svg = machine
        .filter(|_| request.report.is_some())
        .and_then(|machine| session.isolated(&class.name, || machine.to_svg()));
    let diagram = svg.map(|svg| Diagram { class: class.name.java_name(), svg });
    match (&request.out, origin) {
        _ if !request.infer || request.returns_specs() => return Ok((counts, Some(spec), diagram)),
        (Some(folder), _) => session.write(&files::under(folder, &spec.path)?, &spec.text)?,
        (None, Origin::File(class_file)) => session.write(&class_file.with_extension("als"), &spec.text)?,
        (None, Origin::Packed(_)) => return Err(no_folder(origin)),
    }
    Ok((counts, request.report.is_some().then_some(spec), diagram))
}

/// What shape analysis finds of the lists that the class's methods return.
fn shape_notes(session: &Session<'_>, class: &Class) -> Vec<alloy::Note> {
    let note = |method: &Method| {
        let facts = session.isolated(&method.id, || heapspec_shape::facts(session.program, method))?;
        let body = heapspec_ir::body_of(session.program, method).ok().filter(|_| !facts.is_empty())?;
        let names = body.param_names().into_iter().skip(usize::from(!body.is_static)).map(|name| name.to_string());
        let printer = Printer::for_method(method.id, &names.collect::<Vec<_>>());
        let text = facts.iter().map(|fact| format!("  {}", printer.print(fact))).collect::<Vec<_>>().join("\n");
        Some(alloy::Note { title: format!("Whenever {} returns, on heaps of every size:", method.id), text })
    };
    class.methods.iter().filter(|method| method.has_code()).filter_map(note).collect()
}

fn no_folder(origin: &Origin) -> Error {
    Error::invalid(format!("{origin}: a spec cannot be written beside this class; name a folder with --out"))
}

/// Fails before any work is done if some spec has nowhere to go.
pub(crate) fn require_folder(session: &Session<'_>) -> Result<(), Error> {
    let request = session.request;
    let writes_beside = request.infer && request.beside_classes && request.out.is_none();
    let packed = || session.program.inputs().find(|input| matches!(input.origin, Origin::Packed(_)));
    writes_beside.then(packed).flatten().map_or(Ok(()), |input| Err(no_folder(&input.origin)))
}

fn add(total: &mut Counts, own: Counts) {
    total.classes += own.classes;
    total.methods += own.methods;
    total.undecoded += own.undecoded;
    total.reused += own.reused;
    total.exact += own.exact;
    total.bounded += own.bounded;
    total.frame += own.frame;
    total.opaque += own.opaque;
}
