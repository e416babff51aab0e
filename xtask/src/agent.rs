//! Packages the Java agent.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::{files, java, maven, process};

const MODULE: &str = "java-shim/agent";
const PREMAIN: &str = "dev/heapspec/agent/Premain.class";
/// Where `Premain` looks for everything else, and the program's class loader does not.
const HIDDEN: &str = "META-INF/heapspec-agent";

/// Writes the agent's jar to `out`. `natives` holds the native libraries, at their paths in the jar.
pub fn package(out: &Path, natives: &Path) -> Result<()> {
    let staging = crate::target().join("java/agent-jar");
    let hidden = staging.join(HIDDEN);
    files::fresh_folder(&staging)?;
    for module in [java::CORE, "java-shim/heap", MODULE] {
        files::copy_tree(&java::compile(module)?, &hidden)?;
    }
    files::copy_tree(natives, &hidden)?;
    for library in java::libraries(MODULE)? {
        process::capture(java::tool("jar")?.arg("-xf").arg(library).arg("org").current_dir(&hidden))?;
    }
    files::copy(&hidden.join(PREMAIN), &staging.join(PREMAIN))?;
    std::fs::remove_file(hidden.join(PREMAIN))?;
    files::write(&staging.join("META-INF/LICENSE-ASM"), asm_licence()?)?;
    let manifest = [("Premain-Class", "dev.heapspec.agent.Premain"), ("Can-Retransform-Classes", "true")];
    java::jar(out, &[staging], &manifest)
}

/// ASM's licence must go with its classes, and only its sources carry the text.
fn asm_licence() -> Result<String> {
    let source = "org/objectweb/asm/Label.java";
    let jars = maven::jars("org.ow2.asm:asm:9.9.1:sources")?;
    let unpacked = files::cached("asm-licence", |folder| {
        process::capture(java::tool("jar")?.arg("-xf").args(&jars).arg(source).current_dir(folder)).map(drop)
    })?;
    let text = files::read(&unpacked.join(source))?;
    let header: String = text.lines().map_while(|line| Some(format!("{}\n", line.strip_prefix("//")?))).collect();
    ensure!(header.contains("Copyright"), "{source} no longer begins with its licence");
    Ok(header)
}
