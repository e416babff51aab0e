//! The files under `tests/stored`, which a release wrote or read. They are never written again.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::{Compiled, compile, root};

pub struct Stored(PathBuf);

impl Stored {
    /// One for each release.
    pub fn all() -> Vec<Self> {
        let folders = root().join("tests/stored").read_dir().expect("the stored files").flatten();
        folders.map(|folder| Self(folder.path())).collect()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// The program that the files are about.
    pub fn compile(&self) -> Compiled {
        compile(&[("demo/Depot.java", fs::read_to_string(self.path("Depot.java")).expect("the program"))])
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).expect("a stored file")).expect("JSON")
    }

    /// A reader of the stored file must find its `format` in today's, and each of its keys with a value of that type.
    pub fn assert_keys_remain(&self, name: &str, today: &Value) {
        let stored = self.json(name);
        let gone = &keys(&stored, name) - &keys(today, name);
        assert!(gone.is_empty() && today["format"] == stored["format"], "gone: {gone:?}");
    }
}

fn keys(value: &Value, path: &str) -> BTreeSet<String> {
    let leaf = |ty| BTreeSet::from([format!("{path}: {ty}")]);
    match value {
        Value::Object(members) => members.iter().flat_map(|(key, own)| keys(own, &format!("{path}.{key}"))).collect(),
        Value::Array(items) => {
            items.iter().flat_map(|own| keys(own, &format!("{path}[]"))).chain(leaf("array")).collect()
        }
        Value::String(_) => leaf("string"),
        Value::Number(_) => leaf("number"),
        Value::Bool(_) => leaf("boolean"),
        Value::Null => BTreeSet::new(),
    }
}
