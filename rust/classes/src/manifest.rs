//! The main section of a jar's manifest, read as `java.util.jar` reads it.

use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;

#[derive(Default)]
pub(crate) struct Manifest {
    pub is_multi_release: bool,
    class_path: String,
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Self {
        // A line that does not end is dropped, and a continued one may be cut within a character.
        let mut lines = Vec::<Vec<u8>>::new();
        let mut rest = bytes;
        while let Some(end) = rest.iter().position(|byte| b"\r\n".contains(byte)).filter(|&end| end > 0) {
            match (&rest[..end], lines.last_mut()) {
                ([b' ', more @ ..], Some(last)) => last.extend(more),
                (line, _) => lines.push(line.to_vec()),
            }
            rest = &rest[end + if rest[end..].starts_with(b"\r\n") { 2 } else { 1 }..];
        }
        let value = |name: &str| {
            lines.iter().rev().find_map(|line| {
                let line = String::from_utf8_lossy(line);
                line.split_once(": ").filter(|(own, _)| own.eq_ignore_ascii_case(name)).map(|it| it.1.to_owned())
            })
        };
        // The JVM looks at this attribute only after finding it in one piece.
        let whole = b"Multi-Release: true";
        Self {
            is_multi_release: value("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case("true"))
                && bytes.windows(whole.len()).any(|window| window.eq_ignore_ascii_case(whole)),
            class_path: value("Class-Path").unwrap_or_default(),
        }
    }

    /// The jars and folders that `Class-Path` names by their URLs, for a jar at this absolute path.
    pub fn class_path(&self, jar: &Path) -> Vec<PathBuf> {
        let resolve = |url: &str| {
            let path = percent_decode_str(local_path(url)?).decode_utf8().ok()?;
            let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
            let path = without_dots(&jar.parent()?.join(&path[usize::from(has_drive)..]));
            // Only a final slash makes it a folder.
            let names_folder = matches!(url.rsplit('/').next(), Some("" | "." | ".."));
            (path.is_dir() == names_folder).then_some(path)
        };
        self.class_path.split_ascii_whitespace().filter_map(resolve).collect()
    }
}

/// `None` for a URL that is not of a file on this machine.
fn local_path(url: &str) -> Option<&str> {
    let rest = match url.split_once(':').filter(|(scheme, _)| !scheme.contains('/')) {
        Some((scheme, rest)) => scheme.eq_ignore_ascii_case("file").then_some(rest)?,
        None => url,
    };
    let Some(with_host) = rest.strip_prefix("//") else { return Some(rest) };
    let (host, path) = with_host.split_at(with_host.find('/')?);
    (host.is_empty() || host.eq_ignore_ascii_case("localhost")).then_some(path)
}

/// A URL is resolved by its text, whatever links lie on the way.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}
