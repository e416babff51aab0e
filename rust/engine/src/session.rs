//! What the stages of one request share.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use heapspec_cache::unfinished;
use heapspec_classes::{Class, ClassBytes, Input, Method, Program, Sources};
use heapspec_report::ClassFilter;
use rayon::prelude::*;

use crate::memo::Memo;
use crate::{Error, Progress, Request, files};

/// Analyses recurse over expressions and calls, within their own limits. Only the pages touched are ever committed.
const STACK_BYTES: usize = 256 << 20;
const MAX_THREADS: usize = 1024;
const MISSING_CLASSES_NAMED: usize = 20;

pub(crate) struct Session<'a> {
    pub request: &'a Request,
    pub program: &'a Program,
    pub memo: &'a Memo,
    pub filter: ClassFilter,
    progress: &'a dyn Progress,
    warnings: Mutex<BTreeSet<String>>,
    /// The folders written to so far.
    folders: Mutex<BTreeSet<PathBuf>>,
}

/// Opens the request's program and cache, and runs `work` on a thread pool of its own.
pub(crate) fn with_session<T: Send>(
    request: &Request,
    classes: Vec<ClassBytes>,
    progress: &dyn Progress,
    work: impl FnOnce(&Session<'_>) -> Result<T, Error> + Send,
) -> Result<T, Error> {
    if request.threads.is_some_and(|threads| threads > MAX_THREADS) {
        return Err(Error::invalid(format!("the limit of threads is {MAX_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(request.threads.unwrap_or(0)).stack_size(STACK_BYTES);
    let pool = pool.thread_name(|number| format!("heapspec-{number}")).build();
    pool.map_err(|cause| Error::invalid(format!("cannot start threads: {cause}")))?.install(|| {
        progress.begin("reading", 0);
        let inputs = request.inputs.iter().map(Input::parse).chain(classes.into_iter().map(Input::Bytes)).collect();
        let mut program =
            Program::open(Sources { inputs, class_path: request.classpath.clone(), jdk: request.jdk.clone() })?;
        let memo = Memo::open(request.cache.as_deref(), &program);
        program.cancellation = request.cancellation.clone();
        let filter = ClassFilter::new(&request.include, &request.exclude);
        let (warnings, folders) = Default::default();
        let session = Session { request, program: &program, memo: &memo, filter, progress, warnings, folders };
        let result = catch_unwind(AssertUnwindSafe(|| work(&session)));
        if request.cancellation.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let result = result.unwrap_or_else(|panic| resume_unwind(panic));
        memo.save();
        // Freeing every class and body takes a while, and a process that is about to exit need not wait for it.
        rayon::spawn(move || drop(program));
        result
    })
}

impl<'a> Session<'a> {
    /// The input classes that the includes and excludes leave.
    pub fn classes(&self) -> impl Iterator<Item = &'a Class> {
        self.program.input_classes().filter(|class| self.filter.accepts(class.name))
    }

    /// Their methods with code.
    pub fn methods(&self) -> impl Iterator<Item = &'a Method> {
        self.classes().flat_map(|class| &class.methods).filter(|method| method.has_code())
    }

    pub fn begin(&self, stage: &'static str, steps: usize) {
        log::info!("{stage}");
        self.progress.begin(stage, steps);
    }

    /// Maps `items` in parallel, as one stage of the progress.
    pub fn stage<I: Sync, T: Send>(&self, stage: &'static str, items: &[I], work: impl Fn(&I) -> T + Sync) -> Vec<T> {
        self.begin(stage, items.len());
        items.par_iter().with_max_len(16).map(&work).inspect(|_| self.progress.step()).collect()
    }

    /// Runs an analysis of one method or class, so that a bug in it costs only that result.
    pub fn isolated<T>(&self, subject: &dyn std::fmt::Display, analyse: impl FnOnce() -> T) -> Option<T> {
        let result = catch_unwind(AssertUnwindSafe(analyse));
        self.request.cancellation.unwind_if_cancelled();
        result.map_err(|_| self.warn(format!("{subject}: an analysis stopped on a bug in heapspec"))).ok()
    }

    /// Writes a file, and clears its folder of the unfinished files of runs that were killed.
    pub fn write(&self, path: &Path, text: &str) -> Result<(), Error> {
        self.request.cancellation.unwind_if_cancelled();
        let folder = unfinished::folder_of(path);
        let is_first = self.folders.lock().unwrap_or_else(PoisonError::into_inner).insert(folder.to_owned());
        if is_first {
            unfinished::clear_abandoned(folder);
        }
        files::write_if_changed(path, text)
    }

    /// For a command with one result, which a damaged class could change.
    pub fn require_undamaged(&self) -> Result<(), Error> {
        self.program.damaged().first().map_or(Ok(()), |damaged| Err(Error::invalid(damaged)))
    }

    pub fn warn(&self, warning: String) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(warning);
    }

    /// All that is odd about the input so far, damaged files first.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = self.program.damaged().iter().map(ToString::to_string).collect();
        warnings.extend_from_slice(self.program.warnings());
        warnings.extend(self.warnings.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned());
        let missing: Vec<String> = self.program.missing().iter().map(|class| class.java_name()).collect();
        let named = missing.chunks(MISSING_CLASSES_NAMED).map(|names| names.join(", "));
        warnings.extend(named.map(|names| format!("not on the class path, so taken to do anything: {names}")));
        warnings
    }
}
