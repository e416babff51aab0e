//! Hashes the sources of the whole core, so that a cache is never read by a build that would compute something else.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use walkdir::WalkDir;
use xxhash_rust::xxh3::Xxh3Default;

fn main() -> io::Result<()> {
    let mut crates: Vec<PathBuf> =
        Path::new("..").read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    crates.sort();
    let parts = crates.iter().flat_map(|folder| ["src", "models"].map(|part| folder.join(part)));
    let mut hasher = Xxh3Default::new();
    for part in parts.chain(["../../Cargo.lock".into()]).filter(|part| part.exists()) {
        println!("cargo::rerun-if-changed={}", part.display());
        for file in WalkDir::new(part).sort_by_file_name() {
            let file = file?;
            if file.file_type().is_file() {
                hasher.update(&fs::read(file.path())?);
            }
        }
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("source_hash.rs"), format!("{:#x}", hasher.digest128()))
}
