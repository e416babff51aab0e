//! What the engine is asked, and what it answers. Over JNI both are JSON.

use std::collections::BTreeMap;
use std::path::PathBuf;

use heapspec_classes::Cancellation;
use heapspec_report::{Report, Spec};
use serde::{Deserialize, Serialize, Serializer};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct Request {
    /// Make a spec for each class.
    pub infer: bool,
    /// Check the properties, protocols and nulls.
    pub check: bool,
    /// Class folders, class files, jars, and modules such as `jrt:java.base`.
    pub inputs: Vec<PathBuf>,
    pub classpath: Vec<PathBuf>,
    pub jdk: Option<PathBuf>,
    /// Property files, and folders of them.
    pub properties: Vec<PathBuf>,
    /// Where to look for the sources that a report quotes.
    pub source_roots: Vec<PathBuf>,
    /// What the paths in a report are relative to; by default the working folder.
    pub root: Option<PathBuf>,
    /// The folder for specs.
    pub out: Option<PathBuf>,
    /// Without `out`, write each spec beside its class file. With neither, specs are returned.
    pub beside_classes: bool,
    /// The folder for reports.
    pub report: Option<PathBuf>,
    /// Without one, nothing is cached.
    pub cache: Option<PathBuf>,
    /// By default, one per core.
    pub threads: Option<usize>,
    pub strategy: Option<String>,
    pub objects: Option<u32>,
    pub unroll: Option<u32>,
    /// Check only these methods.
    pub only: Vec<String>,
    /// Static methods from which every `assert` is checked.
    pub entries: Vec<String>,
    pub replay: bool,
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    pub suppress: Vec<String>,
    pub baseline: Option<PathBuf>,
    /// Accept every finding, and record them in this file.
    pub write_baseline: Option<PathBuf>,
    pub warn_only: bool,
    pub fail_on_unknown: bool,
    /// Where summaries widen, by name.
    pub limits: BTreeMap<String, u32>,
    /// Colour [`Response::console`].
    pub colour: bool,
    /// Stops the run, which then writes and caches nothing more.
    #[serde(skip)]
    pub cancellation: Cancellation,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            infer: false,
            check: false,
            inputs: Vec::new(),
            classpath: Vec::new(),
            jdk: None,
            properties: Vec::new(),
            source_roots: Vec::new(),
            root: None,
            out: None,
            beside_classes: false,
            report: None,
            cache: None,
            threads: None,
            strategy: None,
            objects: None,
            unroll: None,
            only: Vec::new(),
            entries: Vec::new(),
            replay: true,
            include: Vec::new(),
            exclude: Vec::new(),
            suppress: Vec::new(),
            baseline: None,
            write_baseline: None,
            warn_only: false,
            fail_on_unknown: true,
            limits: BTreeMap::new(),
            colour: false,
            cancellation: Cancellation::default(),
        }
    }
}

/// Its number is the command line's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Passes = 0,
    Fails = 1,
    /// A class file is damaged. The others were analysed.
    BadInput = 2,
}

#[derive(Debug, Serialize)]
pub struct Response {
    pub status: Status,
    /// Those that were asked for and not written.
    pub specs: Vec<Spec>,
    pub report: Report,
    /// The results as text, without the warnings.
    pub console: String,
    pub warnings: Vec<String>,
}

impl Serialize for Status {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(*self as u8)
    }
}
