//! Compiles and packages the project's Java.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::{files, maven, process, tools};

/// Options under which a short-lived JVM uses the least processor time.
pub const QUICK_JVM: [&str; 3] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xshare:auto"];

/// The module that every other one compiles against.
pub const CORE: &str = "java-shim/core";

pub fn java() -> Result<Command> {
    let mut command = Command::new(tools::jdk_program("java")?);
    command.args(QUICK_JVM);
    Ok(command)
}

/// A JDK tool such as `javac` or `jar`.
pub fn tool(name: &str) -> Result<Command> {
    let mut command = Command::new(tools::jdk_program(name)?);
    command.args(QUICK_JVM.map(|option| format!("-J{option}")));
    Ok(command)
}

/// The folders that hold a Java module: `src/`, and optionally `resources/` and `libraries.txt`.
pub fn modules() -> Result<Vec<String>> {
    let mut modules = vec!["gradle".to_owned()];
    for entry in std::fs::read_dir(crate::root().join("java-shim"))? {
        modules.push(format!("java-shim/{}", entry?.file_name().display()));
    }
    modules.retain(|module| crate::root().join(module).join("src").is_dir());
    modules.sort_by_key(|module| (module != CORE, module.clone()));
    Ok(modules)
}

/// The lines of a module's `libraries.txt`: Maven coordinates, and the folders of other modules.
fn needs(module: &str) -> Result<Vec<String>> {
    let list = crate::root().join(module).join("libraries.txt");
    let text = if list.exists() { files::read(&list)? } else { String::new() };
    Ok(text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')).map(Into::into).collect())
}

/// The outside jars that a module compiles against.
pub fn libraries(module: &str) -> Result<Vec<PathBuf>> {
    let needs = needs(module)?;
    let jars = needs.iter().filter(|line| line.contains(':')).map(|coordinates| maven::jars(coordinates));
    Ok(jars.collect::<Result<Vec<_>>>()?.concat())
}

/// Compiles a module unless it is up to date, and returns the folder with its classes and resources.
pub fn compile(module: &str) -> Result<PathBuf> {
    let folder = crate::root().join(module);
    let out = crate::target().join("java").join(module.replace('/', "-"));
    let mut class_path = libraries(module)?;
    let mut inputs = files::below(&folder)?;
    let others = needs(module)?.into_iter().filter(|line| !line.contains(':'));
    for other in others.chain((module != CORE).then(|| CORE.to_owned())) {
        class_path.push(compile(&other)?);
        inputs.extend(files::below(&crate::root().join(other))?);
    }
    let _lock = files::lock(&out.with_extension("lock"))?;
    let (stamp_file, stamp) = (out.with_extension("stamp"), stamp(&inputs)?);
    if !out.is_dir() || files::read(&stamp_file).ok().as_ref() != Some(&stamp) {
        files::write(&stamp_file, "")?;
        files::fresh_folder(&out)?;
        javac(&files::with_extension(&folder.join("src"), "java")?, &class_path, &out)?;
        files::copy_tree(&folder.join("resources"), &out)?;
        files::write(&stamp_file, stamp)?;
    }
    Ok(out)
}

fn stamp(inputs: &[PathBuf]) -> Result<String> {
    inputs.iter().map(|file| Ok(format!("{} {:?}\n", file.display(), file.metadata()?.modified()?))).collect()
}

/// Compiles for Java 17, with every warning an error.
pub fn javac(sources: &[PathBuf], class_path: &[PathBuf], out: &Path) -> Result<()> {
    let mut javac = tool("javac")?;
    // `path` warns of the manifests of other people's jars, not of our code.
    javac.args(["--release", "17", "-encoding", "UTF-8", "-g", "-proc:none", "-Xlint:all,-path", "-Werror"]);
    javac.arg("-cp").arg(process::class_path(class_path.iter().map(PathBuf::as_path).chain([out]))?);
    process::capture(javac.arg("-d").arg(out).args(sources)).map(drop)
}

/// Packs the contents of `folders` into a jar whose bytes depend on nothing else.
pub fn jar(out: &Path, folders: &[PathBuf], manifest: &[(&str, &str)]) -> Result<()> {
    let staging = crate::target().join("java/jars").join(out.file_name().unwrap_or_default());
    let (contents, manifest_file) = (staging.join("contents"), staging.join("MANIFEST.MF"));
    files::fresh_folder(&staging)?;
    folders.iter().try_for_each(|folder| files::copy_tree(folder, &contents))?;
    for licence in crate::dist::LICENCES {
        files::copy(&crate::root().join(licence), &contents.join("META-INF").join(licence))?;
    }
    let attributes = [("Implementation-Version", crate::VERSION)].into_iter().chain(manifest.iter().copied());
    files::write(&manifest_file, attributes.map(|(name, value)| format!("{name}: {value}\n")).collect::<String>())?;
    let mut names = String::new();
    for file in files::below(&contents)? {
        names += &format!("\"{}\"\n", file.strip_prefix(&contents)?.display().to_string().replace('\\', "/"));
    }
    files::write(&staging.join("names"), names)?;
    let mut jar = tool("jar")?;
    jar.args(["--create", "--date=2020-01-01T00:00:00Z", "--file=../packed.jar", "--manifest=../MANIFEST.MF"]);
    process::capture(jar.arg("@../names").current_dir(&contents))?;
    files::copy(&staging.join("packed.jar"), out)
}
