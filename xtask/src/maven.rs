//! Jars by their coordinates.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, bail};

use crate::{files, process, tools};

/// The jar of `group:artifact:version[:classifier]` and the jars that it needs to run.
pub fn jars(coordinates: &str) -> Result<Vec<PathBuf>> {
    let (group, artifact, version, classifier) = match coordinates.split(':').collect::<Vec<_>>()[..] {
        [group, artifact, version] => (group, artifact, version, ""),
        [group, artifact, version, classifier] => (group, artifact, version, classifier),
        _ => bail!("`{coordinates}` is not group:artifact:version"),
    };
    let folder = files::cached(&coordinates.replace(':', "_"), |folder| {
        eprintln!("fetching {coordinates}");
        let pom = format!(
            "<project><modelVersion>4.0.0</modelVersion><groupId>dev.heapspec</groupId><artifactId>fetch</artifactId>\
             <version>1</version><dependencies><dependency><groupId>{group}</groupId><artifactId>{artifact}</artifactId>\
             <version>{version}</version><classifier>{classifier}</classifier></dependency></dependencies></project>"
        );
        files::write(&folder.join("pom.xml"), pom)?;
        let mut maven = Command::new(tools::require("mvn", "maven")?);
        maven.args(["-q", "-B", "dependency:copy-dependencies", "-DoutputDirectory=.", "-DincludeScope=runtime"]);
        process::capture(maven.current_dir(folder)).map(drop)
    })?;
    files::with_extension(&folder, "jar")
}
