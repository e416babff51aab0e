//! The cases of known verdict under `tests/cases`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Compiled, compile_with, jar, jdk_home, root};

/// A folder with Java sources, property files and `expected.txt`, and maybe `libraries.txt` and `options.txt`.
pub struct Case {
    /// Such as `bounded/avl`.
    pub name: String,
    pub folder: PathBuf,
}

/// A line of `expected.txt`.
#[derive(Clone, Debug)]
pub struct Expectation {
    pub method: String,
    pub name: String,
    pub wanted: String,
}

impl Case {
    pub fn named(name: &str) -> Self {
        let folder = root().join("tests/cases").join(name);
        assert!(folder.join("expected.txt").exists(), "no case {name}");
        Self { name: name.to_owned(), folder }
    }

    pub fn in_group(group: &str) -> Vec<Self> {
        let folders = sorted_entries(&root().join("tests/cases").join(group));
        folders.iter().map(|folder| Self::named(&format!("{group}/{}", file_name(folder)))).collect()
    }

    pub fn all() -> Vec<Self> {
        let groups = sorted_entries(&root().join("tests/cases"));
        groups.iter().filter(|group| group.is_dir()).flat_map(|group| Self::in_group(&file_name(group))).collect()
    }

    pub fn files(&self, extension: &str) -> Vec<PathBuf> {
        sorted_entries(&self.folder)
            .into_iter()
            .filter(|file| file.extension().is_some_and(|own| own == extension))
            .collect()
    }

    fn lines(&self, file: &str) -> Vec<String> {
        let text = fs::read_to_string(self.folder.join(file)).unwrap_or_default();
        let lines = text.lines().filter_map(|line| line.split("//").next()).map(str::trim);
        lines.filter(|line| !line.is_empty()).map(str::to_owned).collect()
    }

    /// More arguments for `heapspec check`.
    pub fn options(&self) -> Vec<String> {
        self.lines("options.txt").iter().flat_map(|line| line.split_whitespace()).map(str::to_owned).collect()
    }

    pub fn expectations(&self) -> Vec<Expectation> {
        let read = |line: &String| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [method, name, wanted] => Expectation { method: method.into(), name: name.into(), wanted: wanted.into() },
            _ => panic!("{}: not an expectation: {line}", self.name),
        };
        self.lines("expected.txt").iter().map(read).collect()
    }

    /// Its classes, of which there may be none, with its libraries on the class path.
    pub fn compile(&self) -> Compiled {
        let libraries: Vec<PathBuf> = self.lines("libraries.txt").iter().map(|coordinates| jar(coordinates)).collect();
        let read = |file: &PathBuf| (file_name(file), fs::read_to_string(file).expect("a source file"));
        compile_with(&jdk_home(), &["-g"], &libraries, &self.files("java").iter().map(read).collect::<Vec<_>>())
    }
}

impl Expectation {
    /// Whether a result for `method`, written with its parameters, and `name` is one that this line speaks of.
    pub fn is_about(&self, method: &str, name: &str) -> bool {
        name == self.name && (method == self.method || method.split('(').next() == Some(&self.method))
    }

    /// `got` is a verdict, a precision, `replayed`, or `absent` where there is no result.
    pub fn accepts(&self, got: &str) -> bool {
        self.wanted.split('|').any(|wanted| match wanted {
            "ok" => matches!(got, "proved" | "holds"),
            "flagged" => matches!(got, "violated" | "replayed" | "possible"),
            "clean" => matches!(got, "absent" | "proved"),
            "quiet" => matches!(got, "absent" | "proved" | "possible" | "unknown"),
            "violated" => matches!(got, "violated" | "replayed"),
            _ => got == wanted,
        })
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
