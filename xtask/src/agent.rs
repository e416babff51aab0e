//! Packages the Java agent.

use std::path::Path;

use anyhow::Result;

use crate::java;

const MODULE: &str = "java-shim/agent";

/// Writes the agent's jar to `out`. `natives` holds the native libraries, at their paths in the jar.
pub fn package(out: &Path, natives: &Path) -> Result<()> {
    if !crate::root().join(MODULE).is_dir() {
        return Ok(());
    }
    let folders = [java::compile(java::CORE)?, java::compile(MODULE)?, natives.to_owned()];
    java::jar(out, &folders, &[("Premain-Class", "dev.heapspec.agent.Agent")])
}
