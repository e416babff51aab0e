//! Patterns over classes, methods and the names of results. `*` matches any text, dots included.

use std::fmt;
use std::str::FromStr;

use heapspec_classes::{MethodRef, Name};

/// `CLASS[#METHOD][:NAME]`, such as `demo.legacy.*`, `demo.Store#load(int)` or `*:null`.
#[derive(Clone, Debug)]
pub struct Pattern {
    text: String,
    class: String,
    method: Option<String>,
    name: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a pattern: write CLASS[#METHOD][:NAME], such as demo.Store#load:protocol")]
pub struct PatternError(String);

impl FromStr for Pattern {
    type Err = PatternError;

    fn from_str(text: &str) -> Result<Self, PatternError> {
        let split = |text: &str, mark| match text.split_once(mark) {
            Some((before, after)) => (before.to_owned(), Some(after.to_owned())),
            None => (text.to_owned(), None),
        };
        let (member, name) = split(&text.trim().replace(", ", ","), ':');
        let (class, method) = split(&member, '#');
        let is_malformed = |part: &String| part.is_empty() || part.contains([' ', '#', ':']);
        if [&class].into_iter().chain(&method).chain(&name).any(is_malformed) {
            return Err(PatternError(text.to_owned()));
        }
        Ok(Self { text: text.to_owned(), class, method, name })
    }
}

impl Pattern {
    pub(crate) fn matches(&self, method: MethodRef, result: &str) -> bool {
        if self.name.as_ref().is_some_and(|name| !glob(name, result)) {
            return false;
        }
        let Some(pattern) = &self.method else { return covers(&self.class, method.owner) };
        let whole = method.to_string();
        let with_parameters = &whole[method.owner.java_name().len() + 1..];
        names(&self.class, method.owner) && (glob(pattern, method.java_name()) || glob(pattern, with_parameters))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Which classes are analysed: those that an include covers (all, if there is none) and that no exclude covers.
#[derive(Clone, Debug, Default)]
pub struct ClassFilter {
    include: Vec<String>,
    exclude: Vec<String>,
}

impl ClassFilter {
    pub fn new(include: &[String], exclude: &[String]) -> Self {
        Self { include: include.to_vec(), exclude: exclude.to_vec() }
    }

    pub fn accepts(&self, class: Name) -> bool {
        let any = |patterns: &[String]| patterns.iter().any(|pattern| covers(pattern, class));
        (self.include.is_empty() || any(&self.include)) && !any(&self.exclude)
    }

    /// The includes that cover none of `classes`: a slip there would check nothing, and pass.
    pub(crate) fn idle_includes(&self, classes: &[Name]) -> impl Iterator<Item = &String> {
        self.include.iter().filter(|pattern| !classes.iter().any(|&class| covers(pattern, class)))
    }
}

fn names(pattern: &str, class: Name) -> bool {
    glob(pattern, &class.java_name()) || glob(pattern, &class.replace('/', "."))
}

/// Whether the pattern names the class, or one that it is nested in.
fn covers(pattern: &str, class: Name) -> bool {
    names(pattern, class) || class.match_indices('$').any(|(end, _)| names(pattern, Name::new(&class[..end])))
}

fn glob(pattern: &str, text: &str) -> bool {
    let mut pieces = pattern.split('*');
    let Some(rest) = text.strip_prefix(pieces.next().unwrap_or_default()) else { return false };
    let Some(last) = pieces.next_back() else { return rest.is_empty() };
    pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)).is_some_and(|rest| rest.ends_with(last))
}
