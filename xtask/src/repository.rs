//! The Maven-layout folder that builds take the plugin from.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::{VERSION, files, java};

const GROUP: &str = "dev.heapspec";

/// Fills `repository`. `natives` holds the native libraries, at their paths in a jar.
pub fn write(repository: &Path, natives: &Path, agent: &Path) -> Result<()> {
    let core = publish(repository, "heapspec-core", "jar", None)?;
    java::jar(&core, &[java::compile(java::CORE)?, natives.to_owned()], &[("Automatic-Module-Name", GROUP)])?;

    let annotations = publish(repository, "heapspec-annotations", "jar", None)?;
    let module_name = ("Automatic-Module-Name", "dev.heapspec.annotations");
    java::jar(&annotations, &[java::compile("java-shim/annotations")?], &[module_name])?;

    // Gradle rewrites the classes of a plugin's dependencies, so the agent travels as a resource.
    let bundled = crate::target().join("java/bundled-agent");
    files::fresh_folder(&bundled)?;
    if agent.exists() {
        files::copy(agent, &bundled.join("dev/heapspec/gradle/heapspec-agent.jar"))?;
    }
    let plugin = publish(repository, "heapspec-gradle-plugin", "jar", Some("heapspec-core"))?;
    java::jar(&plugin, &[java::compile("gradle")?, bundled], &[])?;

    // The marker through which a `plugins` block finds the plugin by its id.
    publish(repository, "dev.heapspec.gradle.plugin", "pom", Some("heapspec-gradle-plugin")).map(drop)
}

/// Where an artifact's jar lies in `repository`.
pub fn jar(repository: &Path, artifact: &str) -> PathBuf {
    repository.join(GROUP.replace('.', "/")).join(artifact).join(VERSION).join(format!("{artifact}-{VERSION}.jar"))
}

/// Writes an artifact's POM, and returns the path for its jar.
fn publish(repository: &Path, artifact: &str, packaging: &str, needs: Option<&str>) -> Result<PathBuf> {
    let coordinates =
        |name| format!("<groupId>{GROUP}</groupId><artifactId>{name}</artifactId><version>{VERSION}</version>");
    let dependency = needs.map(|name| format!("<dependency>{}</dependency>", coordinates(name))).unwrap_or_default();
    let pom = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  {}
  <packaging>{packaging}</packaging>
  <licenses><license><name>MIT</name></license><license><name>Apache-2.0</name></license></licenses>
  <dependencies>{dependency}</dependencies>
</project>
"#,
        coordinates(artifact)
    );
    let jar = jar(repository, artifact);
    files::write(&jar.with_extension("pom"), pom)?;
    Ok(jar)
}
