//! The command line, and the request that it means.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};
use heapspec_engine::Request;

const NAMES: &str = "\
An INPUT is a class folder, a class file, a jar, or a JDK module (jrt:java.base).
A METHOD is demo.IntList#insert, with (int,java.lang.String) added where it is overloaded. A constructor is #new.

Exit status: 0 nothing fails the build, 1 something does, 2 the input or the call is wrong, or the machine fails.";

/// Tells you what JVM bytecode does to the heap, and checks it against your properties and its libraries' protocols.
#[derive(Parser)]
#[command(name = "heapspec", version, after_help = NAMES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write one Alloy spec per class
    Infer {
        #[arg(value_name = "INPUT", required = true)]
        inputs: Vec<PathBuf>,
        /// Write the specs under this folder [default: beside the class files]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Check properties, protocols and nulls
    Check(Box<Check>),
    /// Print one method's spec
    #[command(override_usage = "heapspec show [OPTIONS] [INPUT]... <METHOD>")]
    Show {
        #[command(flatten)]
        subject: Subject,
        /// Print its 3-address code instead
        #[arg(long)]
        ir: bool,
        /// Print instead exactly what it does to nulls and constants, in any caller
        #[arg(long, conflicts_with = "ir")]
        transformers: bool,
    },
    /// Print a class's derived state machine
    #[command(override_usage = "heapspec protocol [OPTIONS] [INPUT]... <CLASS>")]
    Protocol {
        #[command(flatten)]
        subject: Subject,
        /// List instead the calls in the inputs that may break it
        #[arg(long)]
        clients: bool,
    },
    /// Print a first property file for a class, drafted from its specs and checked
    #[command(override_usage = "heapspec init [OPTIONS] [INPUT]... <CLASS>")]
    Init {
        #[command(flatten)]
        subject: Subject,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Subject {
    /// The inputs, then the name
    #[arg(value_name = "INPUT", required = true)]
    words: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A property file, or a folder of them
    #[arg(long, value_name = "PATH")]
    properties: Vec<PathBuf>,
    /// Write index.html, report.json, report.sarif and the replay tests here
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Where the sources to quote lie [default: src/main/java and the like]
    #[arg(long, value_name = "DIR")]
    sources: Vec<PathBuf>,
    /// How calls are checked [default: auto]
    #[arg(long, value_parser = ["auto", "refine", "inline"])]
    strategy: Option<String>,
    /// Objects of each class before a call; overrides the files
    #[arg(long, value_name = "N")]
    objects: Option<u32>,
    /// Loop iterations and recursion depth; overrides the files
    #[arg(long, value_name = "N")]
    unroll: Option<u32>,
    /// Check just this method
    #[arg(long, value_name = "METHOD")]
    only: Vec<String>,
    /// Check every assert that this static method reaches
    #[arg(long, value_name = "METHOD")]
    entry: Vec<String>,
    /// Report counterexamples without running them on a JVM
    #[arg(long)]
    no_replay: bool,
    /// Set aside the findings that match
    #[arg(long, value_name = "PATTERN")]
    suppress: Vec<String>,
    /// Accept the findings that this file lists
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept every finding, and list them in this file
    #[arg(long, value_name = "FILE")]
    write_baseline: Option<PathBuf>,
    /// Let no result fail the build
    #[arg(long)]
    warn_only: bool,
    /// Do not fail the build on a property that is not decided
    #[arg(long)]
    allow_unknown: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Shared options")]
pub struct Shared {
    /// Folders and jars that the inputs use, written as for java
    #[arg(long, global = true, value_name = "CP", visible_alias = "class-path")]
    classpath: Vec<OsString>,
    /// The JDK whose classes the inputs use [default: JAVA_HOME, else the java on the path]
    #[arg(long, global = true, value_name = "HOME")]
    jdk: Option<PathBuf>,
    /// [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Keep results in this folder [default: heapspec in your cache folder]
    #[arg(long, global = true, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Neither read nor write a cache
    #[arg(long, global = true)]
    no_cache: bool,
    /// text or json; check also has sarif, and protocol has dot, svg and junit
    #[arg(long, global = true, value_enum, default_value_t = Format::Text, hide_possible_values = true)]
    pub format: Format,
    /// Analyse only the classes that match; * matches dots too
    #[arg(long, global = true, value_name = "PATTERN")]
    include: Vec<String>,
    /// Leave out the classes that match
    #[arg(long, global = true, value_name = "PATTERN")]
    exclude: Vec<String>,
    /// Where summaries widen: size, allocations, unions or contexts
    #[arg(long, global = true, value_name = "NAME=N", value_parser = limit)]
    limit: Vec<(String, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
    Dot,
    Svg,
    Junit,
}

fn limit(text: &str) -> Result<(String, u32), String> {
    let (name, number) = text.split_once('=').ok_or("write it as size=2000")?;
    Ok((name.to_owned(), number.parse().map_err(|error| format!("{number}: {error}"))?))
}

impl Shared {
    pub fn request(&self, inputs: Vec<PathBuf>) -> Request {
        Request {
            inputs,
            classpath: self.classpath.iter().flat_map(env::split_paths).flat_map(expand_wildcard).collect(),
            jdk: self.jdk.clone(),
            threads: self.threads.map(usize::from),
            cache: self.cache.clone().or_else(default_cache).filter(|_| !self.no_cache),
            include: self.include.clone(),
            exclude: self.exclude.clone(),
            limits: self.limit.iter().cloned().collect(),
            ..Request::default()
        }
    }
}

impl Subject {
    /// The request for its inputs, and its name.
    pub fn split(mut self, shared: &Shared) -> (Request, String) {
        let name = self.words.pop().unwrap_or_default().to_string_lossy().into_owned();
        (shared.request(self.words), name)
    }
}

impl Check {
    pub fn request(self, shared: &Shared) -> Request {
        Request {
            check: true,
            properties: self.properties,
            report: self.report,
            source_roots: self.sources,
            strategy: self.strategy,
            objects: self.objects,
            unroll: self.unroll,
            only: self.only,
            entries: self.entry,
            replay: !self.no_replay,
            suppress: self.suppress,
            baseline: self.baseline,
            write_baseline: self.write_baseline,
            warn_only: self.warn_only,
            fail_on_unknown: !self.allow_unknown,
            ..shared.request(self.inputs)
        }
    }
}

/// As for `java`, `lib/*` means the jars in `lib`.
fn expand_wildcard(entry: PathBuf) -> Vec<PathBuf> {
    if entry.file_name().is_none_or(|name| name != "*") {
        return vec![entry];
    }
    let files = Path::new(".").join(entry).with_file_name("").read_dir().into_iter().flatten().flatten();
    let is_jar = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jar"));
    let mut jars: Vec<PathBuf> = files.map(|file| file.path()).filter(is_jar).collect();
    jars.sort();
    jars
}

fn default_cache() -> Option<PathBuf> {
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let under_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let base =
        named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA")).or_else(|| Some(env::home_dir()?.join(under_home)));
    base.map(|base| base.join("heapspec"))
}
