//! The project's own commands. Tests use the same code to get the jars and tools that they need.

pub mod agent;
pub mod bench;
pub mod demo;
pub mod dist;
pub mod files;
pub mod gradle;
pub mod java;
pub mod maven;
pub mod process;
pub mod repository;
pub mod suite;
pub mod tools;

use std::path::{Path, PathBuf};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The root of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the checkout")
}

/// Cargo's output folder.
pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// Where fetched tools are kept, outside the checkout so that they survive `cargo clean`.
pub fn tool_cache() -> PathBuf {
    let base = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    base.or_else(|| Some(std::env::home_dir()?.join(".cache"))).unwrap_or_else(target).join("heapspec-tools")
}
