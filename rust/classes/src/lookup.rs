//! Finding classes and methods by the names that users write.

use thiserror::Error;

use crate::{Class, Method, Name, Program, Type};

#[derive(Debug, Error, PartialEq, Eq)]
pub enum LookupError {
    #[error("`{0}` is not a method: write it as demo.IntList#insert, or demo.IntList#insert(int)")]
    NotAMethod(String),
    #[error("there is no class `{name}`{}", suggestion(nearest.as_deref()))]
    NoClass { name: String, nearest: Option<String> },
    #[error("there is no method `{name}`{}", suggestion(nearest.as_deref()))]
    NoMethod { name: String, nearest: Option<String> },
    #[error("`{name}` is overloaded; write one of: {}", candidates.join(", "))]
    Ambiguous { name: String, candidates: Vec<String> },
}

fn suggestion(nearest: Option<&str>) -> String {
    nearest.map_or_else(String::new, |nearest| format!("; did you mean `{nearest}`?"))
}

fn nearest(wanted: &str, candidates: impl Iterator<Item = String>) -> Option<String> {
    candidates.min_by_key(|candidate| strsim::damerau_levenshtein(wanted, candidate))
}

impl Program {
    /// `demo.Outer.Inner` or `demo.Outer$Inner`.
    pub fn find_class(&self, java_name: &str) -> Option<&Class> {
        let mut name = java_name.replace('.', "/");
        loop {
            if let Some(class) = self.try_class(Name::new(&name)) {
                return Some(class);
            }
            let slash = name.rfind('/')?;
            name.replace_range(slash..=slash, "$");
        }
    }

    /// [`Self::find_class`], with an error that suggests the nearest input class.
    pub fn lookup_class(&self, java_name: &str) -> Result<&Class, LookupError> {
        self.find_class(java_name).ok_or_else(|| LookupError::NoClass {
            name: java_name.to_owned(),
            nearest: nearest(java_name, self.input_classes().map(|class| class.name.java_name())),
        })
    }

    /// Every method that `demo.IntList#insert` or `demo.IntList#insert(int)` can mean; at least one. Bridge methods
    /// count only where nothing else matches.
    pub fn lookup_methods(&self, text: &str) -> Result<Vec<&Method>, LookupError> {
        let malformed = || LookupError::NotAMethod(text.to_owned());
        let (class, member) = text.trim().split_once('#').ok_or_else(malformed)?;
        let class = self.lookup_class(class)?;
        let (name, params) = match member.split_once('(') {
            Some((name, params)) => (name, Some(params.strip_suffix(')').ok_or_else(malformed)?)),
            None => (member, None),
        };
        let params =
            params.map(|params| params.split(',').map(str::trim).filter(|param| !param.is_empty()).collect::<Vec<_>>());
        let takes = |method: &Method, written: &[&str]| {
            let declared = &method.signature.params;
            declared.len() == written.len()
                && declared.iter().zip(written).all(|(ty, written)| is_written_as(*ty, written))
        };
        let mut found: Vec<&Method> =
            class.methods.iter().filter(|method| method.id.java_name() == name || method.id.name == name).collect();
        found.retain(|method| params.as_ref().is_none_or(|params| takes(method, params)));
        if found.iter().any(|method| !method.access.is_bridge()) {
            found.retain(|method| !method.access.is_bridge());
        }
        if found.is_empty() {
            let without_params = |id: String| if params.is_some() { id } else { id.split('(').take(1).collect() };
            let nearest = nearest(text, class.methods.iter().map(|method| without_params(method.id.to_string())));
            return Err(LookupError::NoMethod { name: text.to_owned(), nearest });
        }
        Ok(found)
    }

    /// [`Self::lookup_methods`], where exactly one is wanted.
    pub fn lookup_method(&self, text: &str) -> Result<&Method, LookupError> {
        match self.lookup_methods(text)?.as_slice() {
            [only] => Ok(only),
            several => Err(LookupError::Ambiguous {
                name: text.to_owned(),
                candidates: several.iter().map(|method| method.id.to_string()).collect(),
            }),
        }
    }
}

/// In full, or without the package.
fn is_written_as(ty: Type, written: &str) -> bool {
    let (full, written) = (ty.to_string().replace('$', "."), written.replace("...", "[]").replace('$', "."));
    full.strip_suffix(&written).is_some_and(|package| package.is_empty() || package.ends_with('.'))
}
