//! Outside jars, fetched through Maven.

use std::path::PathBuf;
use std::process::Command;

use crate::{cached, output_of};

/// The jar with the coordinates `group:artifact:version`, or `group:artifact:version:jar:classifier`, without its
/// dependencies.
pub fn jar(coordinates: &str) -> PathBuf {
    let folder = cached("jars", &coordinates.replace(':', "_"), |staging| {
        let artifact = format!("-Dartifact={coordinates}");
        let output = format!("-DoutputDirectory={}", staging.display());
        output_of(Command::new("mvn").args(["-q", "-B", "dependency:copy", &artifact, &output]).current_dir(staging));
    });
    let mut files = folder.read_dir().expect("a readable folder").flatten();
    files.next().unwrap_or_else(|| panic!("Maven gave no file for {coordinates}")).path()
}
