//! Runs scripts in JVMs of their own, as few as is safe.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use heapspec_classes::Program;

use crate::script::{Encoder, Script};
use crate::wire::{Observed, Reader};
use crate::{Options, harness};

/// How long past its limit a JVM may take to start, or to notice the limit itself.
const GRACE: Duration = Duration::from_secs(60);

/// What each script did, or why that is not known.
pub fn run(program: &Program, options: &Options, scripts: &[&Script]) -> Vec<Result<Observed, String>> {
    let mut results = Vec::new();
    if let Err(reason) = run_into(program, options, scripts, &mut results) {
        results.resize_with(scripts.len(), || Err(reason.clone()));
    }
    results
}

fn run_into(
    program: &Program,
    options: &Options,
    scripts: &[&Script],
    results: &mut Vec<Result<Observed, String>>,
) -> Result<(), String> {
    if scripts.is_empty() {
        return Ok(());
    }
    let no_folder = |error| format!("cannot write to the temporary folder: {error}");
    let scratch = tempfile::Builder::new().prefix("heapspec-replay").tempdir().map_err(no_folder)?;
    let (folder, working) = (scratch.path(), scratch.path().join("work"));
    let runner = harness::compiled(program.jdk_home(), options.cache.as_deref(), folder)?;
    let mut class_path = Vec::new();
    for (number, bytes) in program.nested_jars().enumerate() {
        class_path.push(folder.join(format!("{number}.jar")));
        fs::write(&class_path[number], bytes).map_err(no_folder)?;
    }
    class_path.extend_from_slice(&options.class_path);
    fs::write(folder.join("batch"), batch(program, &class_path, scripts)).map_err(no_folder)?;
    fs::create_dir(&working).map_err(no_folder)?;
    let in_jdk = |script: &&Script| program.try_class(script.method.owner).is_some_and(|class| class.is_jdk);

    while results.len() < scripts.len() {
        let first = results.len();
        let mut java = harness::jdk_command(program.jdk_home(), "java");
        java.args(harness::QUICK_JVM).args(["-Xmx1g", "-Djava.awt.headless=true", "-XX:-OmitStackTraceInFastThrow"]);
        java.args(scripts.iter().any(in_jdk).then_some("-esa"));
        java.arg("-cp").arg(&runner).arg("dev.heapspec.replay.Runner").arg(folder);
        java.args([first.to_string(), options.time_limit.as_millis().to_string()]);
        java.current_dir(&working).stdout(Stdio::null()).stderr(Stdio::null());
        let child = java.spawn().map_err(|error| format!("cannot start a JVM: {error}"))?;
        let status = wait(child, folder, first, options.time_limit + GRACE);

        while results.len() < scripts.len()
            && let Ok(record) = fs::read(folder.join(format!("{}.result", results.len())))
        {
            results.push(decode(&record, scripts[results.len()], options));
        }
        if results.len() < scripts.len() && folder.join(format!("{}.started", results.len())).exists() {
            results
                .push(Err(status.map_or_else(|| timed_out(options), |status| format!("it ended the JVM ({status})"))));
        } else if results.len() == first {
            return Err(format!("the JVM of {} did not start", program.jdk_home().display()));
        }
    }
    Ok(())
}

/// Waits for the JVM, and kills it if it finishes no script for too long.
fn wait(mut child: Child, folder: &Path, mut next: usize, patience: Duration) -> Option<ExitStatus> {
    let mut deadline = Instant::now() + patience;
    while Instant::now() < deadline {
        match child.try_wait() {
            Ok(None) => std::thread::sleep(Duration::from_millis(3)),
            Ok(status) => return status,
            Err(_) => break,
        }
        if folder.join(format!("{next}.result")).exists() {
            (next, deadline) = (next + 1, Instant::now() + patience);
        }
    }
    child.kill().and_then(|()| child.wait()).ok();
    None
}

fn batch(program: &Program, class_path: &[PathBuf], scripts: &[&Script]) -> Vec<u8> {
    let mut out = Encoder::default();
    let class_path: Vec<_> = class_path.iter().filter_map(|entry| std::path::absolute(entry).ok()).collect();
    out.count(class_path.len());
    for entry in &class_path {
        out.text(&entry.to_string_lossy());
    }
    let inputs = program.input_classes().filter(|class| !class.is_jdk);
    let inputs: Vec<_> = inputs.filter_map(|class| Some((class.name, program.class_bytes(class.name)?))).collect();
    out.count(inputs.len());
    for (name, bytes) in &inputs {
        out.text(name.as_str()).bytes(bytes);
    }
    out.count(scripts.len());
    for script in scripts {
        out.byte(script.spoils_jvm.into()).bytes(&script.encode());
    }
    out.0
}

/// The codes are those of `Runner.java`.
fn decode(record: &[u8], script: &Script, options: &Options) -> Result<Observed, String> {
    let damaged = || "the JVM's answer is damaged".to_owned();
    let mut reader = Reader::new(record.get(4..).unwrap_or_default());
    match reader.number().ok_or_else(damaged)? {
        0 => reader.call(script.method).ok_or_else(damaged),
        1 => Err(format!("its heap cannot be built: {}", reader.text().ok_or_else(damaged)?)),
        3 => Err(reader.text().ok_or_else(damaged)?),
        _ => Err(timed_out(options)),
    }
}

fn timed_out(options: &Options) -> String {
    format!("it did not end within {} s", options.time_limit.as_secs_f32())
}
