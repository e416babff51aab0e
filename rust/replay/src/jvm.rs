//! Runs scripts in JVMs of their own, as few as is safe.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use heapspec_cache::unfinished::Scratch;
use heapspec_classes::Program;

use crate::script::{Encoder, Script};
use crate::wire::{Observed, Reader};
use crate::{MachineFault, Options, harness};

/// How far past a script's limit the machine may hold a JVM up.
const GRACE: Duration = Duration::from_secs(120);

/// The exit status with which `Runner.java` says that it could not do its own part.
const RUNNER_FAILED: i32 = 113;

/// What a script did, or what in the program kept it from saying.
type Answer = Result<Ran, String>;

pub struct Ran {
    pub call: Observed,
    /// The call of an `assumed` method at which the run was ended.
    pub refused: Option<Observed>,
    /// Why it may not have had the counterexample's random numbers and hash orders.
    pub doubt: Option<String>,
}

pub fn run(program: &Program, options: &Options, scripts: &[&Script]) -> Result<Vec<Answer>, MachineFault> {
    if scripts.is_empty() || program.jdk_release() < harness::RELEASE {
        return Ok(scripts.iter().map(|_| Err(format!("a replay needs JDK {} or later", harness::RELEASE))).collect());
    }
    let scratch = Scratch::new().map_err(MachineFault::in_file(&std::env::temp_dir()))?;
    let folder = scratch.path();
    let runner = harness::install(program, options.cache.as_deref(), folder)?;
    prepare(program, scripts, folder).map_err(MachineFault::in_file(folder))?;
    let (log, crash) = (folder.join("start.log"), folder.join("crash.log"));
    let in_jdk = |script: &&Script| program.try_class(script.method.owner).is_some_and(|class| class.is_jdk);

    let mut answers = Vec::new();
    while answers.len() < scripts.len() {
        let first = answers.len();
        let mut java = harness::jdk_command(program.jdk_home(), "java");
        java.args(harness::QUICK_JVM).args(["-Xmx1g", "-Djava.awt.headless=true", "-XX:-OmitStackTraceInFastThrow"]);
        // With -Xrs a signal ends the JVM as that signal, and so cannot be taken for the program's own exit.
        java.args(["--enable-preview", "-Xrs"]).arg(format!("-XX:ErrorFile={}", crash.display()));
        java.arg(format!("-Djava.io.tmpdir={}", folder.display()));
        java.args(scripts.iter().any(in_jdk).then_some("-esa"));
        java.arg("-cp").arg(&runner).arg("dev.heapspec.replay.Runner").arg(folder);
        java.args([first.to_string(), options.time_limit.as_millis().to_string()]);
        let output = File::create(&log).and_then(|file| Ok((file.try_clone()?, file)));
        let (stdout, stderr) = output.map_err(MachineFault::in_file(&log))?;
        java.current_dir(folder.join("work")).stdin(Stdio::piped()).stdout(stdout).stderr(stderr);
        let jvm = Jvm(java.spawn().map_err(MachineFault::in_file(Path::new(java.get_program())))?);
        let status = jvm.wait(program, folder, first, options.time_limit + GRACE)?;

        let file = |index: usize, extension| folder.join(format!("{index}.{extension}"));
        while answers.len() < scripts.len() && file(answers.len(), "result").exists() {
            let path = file(answers.len(), "result");
            let record = fs::read(&path).map_err(MachineFault::in_file(&path))?;
            let damaged = || MachineFault(format!("{}: the JVM's answer is damaged", path.display()));
            answers.push(decode(&record, scripts[answers.len()], options).ok_or_else(damaged)?);
        }
        let is_cut_short = answers.len() < scripts.len() && file(answers.len(), "started").exists();
        // The JVM reports on a crash and then aborts, and reports on a lack of memory and then exits.
        let has_report = fs::remove_file(&crash).is_ok();
        let is_programs_doing = status.code().map_or(has_report, |code| code != RUNNER_FAILED && !has_report);
        if is_cut_short && is_programs_doing {
            answers.push(Err(format!("it ended the JVM ({status})")));
        } else if is_cut_short || answers.len() == first {
            return Err(harness::failure(&java, status, &fs::read(&log).unwrap_or_default()));
        }
    }
    Ok(answers)
}

fn prepare(program: &Program, scripts: &[&Script], folder: &Path) -> std::io::Result<()> {
    let mut class_path = Vec::new();
    for (number, bytes) in program.nested_jars().enumerate() {
        class_path.push(folder.join(format!("{number}.jar")));
        fs::write(&class_path[number], bytes)?;
    }
    class_path.extend_from_slice(program.class_path());
    fs::write(folder.join("batch"), batch(program, &class_path, scripts))?;
    fs::create_dir(folder.join("work"))
}

/// Killed when it is dropped. If this process is killed first, the JVM sees its standard input close, and ends itself.
struct Jvm(Child);

impl Jvm {
    /// Gives up if the JVM finishes no script for too long. It times each script itself, so the machine is to blame.
    fn wait(
        mut self,
        program: &Program,
        folder: &Path,
        mut next: usize,
        patience: Duration,
    ) -> Result<ExitStatus, MachineFault> {
        let mut deadline = Instant::now() + patience;
        loop {
            program.cancellation.unwind_if_cancelled();
            if let Some(status) =
                self.0.try_wait().map_err(|cause| MachineFault(format!("the JVM is lost: {cause}")))?
            {
                return Ok(status);
            }
            if folder.join(format!("{next}.result")).exists() {
                (next, deadline) = (next + 1, Instant::now() + patience);
            } else if Instant::now() > deadline {
                return Err(MachineFault(format!("the machine held the JVM up for {} s", patience.as_secs())));
            }
            std::thread::sleep(Duration::from_millis(3));
        }
    }
}

impl Drop for Jvm {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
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
fn decode(record: &[u8], script: &Script, options: &Options) -> Option<Answer> {
    let mut reader = Reader::new(record.get(4..)?);
    Some(match reader.number()? {
        0 => Ok(Ran {
            call: reader.call(script.method)?,
            doubt: Some(reader.text()?).filter(|doubt| !doubt.is_empty()),
            refused: if reader.flag()? { Some(reader.call(script.refused?)?) } else { None },
        }),
        1 => Err(format!("its heap cannot be built: {}", reader.text()?)),
        2 => Err(format!("it did not end within {} s", options.time_limit.as_secs_f32())),
        3 => Err(reader.text()?),
        _ => return None,
    })
}
