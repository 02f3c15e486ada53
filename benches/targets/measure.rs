//! Timing whole processes, ours and the peer's.

use serde_json::Value;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub const BINARY: &str = env!("CARGO_BIN_EXE_scenery");

pub struct Bench {
    folder: tempfile::TempDir,
    missed: usize,
}

pub struct Run {
    pub seconds: f64,
    /// The most that it held at once.
    pub megabytes: f64,
    pub output: String,
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// Runs a command that must not fail. A verdict of `check` is no failure.
pub fn time(command: &mut Command) -> Run {
    attempt(command).unwrap_or_else(|| panic!("{command:?} failed"))
}

/// `None` if the command refuses its input.
#[expect(
    clippy::zombie_processes,
    reason = "wait4 reaps it, and tells its memory too"
)]
fn attempt(command: &mut Command) -> Option<Run> {
    let mut output = tempfile::tempfile().unwrap();
    let start = Instant::now();
    let child = command
        .stdout(output.try_clone().unwrap())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, and both pointers outlive the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    let (seconds, mut text) = (start.elapsed().as_secs_f64(), String::new());
    assert!(
        libc::WIFEXITED(status) && libc::WEXITSTATUS(status) != 101,
        "{command:?} crashed"
    );
    output
        .rewind()
        .and_then(|()| output.read_to_string(&mut text))
        .unwrap();
    let megabytes = usage.ru_maxrss as f64 / if cfg!(target_os = "macos") { 1e6 } else { 1e3 };
    (libc::WEXITSTATUS(status) != 2).then_some(Run {
        seconds,
        megabytes,
        output: text,
    })
}

impl Bench {
    pub fn new() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
            missed: 0,
        }
    }

    pub fn finish(self) -> usize {
        self.missed
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// One run, in an empty folder.
    pub fn once(&self, arguments: &str) -> Run {
        self.once_by(BINARY.as_ref(), arguments)
    }

    /// The same for a command that may refuse its input.
    pub fn attempt(&self, arguments: &str) -> Option<Run> {
        self.attempt_by(BINARY.as_ref(), arguments)
    }

    /// One run of another program, such as the [`release`].
    pub fn once_by(&self, program: &Path, arguments: &str) -> Run {
        self.attempt_by(program, arguments)
            .unwrap_or_else(|| panic!("{program:?} {arguments} failed"))
    }

    fn attempt_by(&self, program: &Path, arguments: &str) -> Option<Run> {
        let folder = tempfile::tempdir_in(self.folder()).unwrap();
        attempt(
            Command::new(program)
                .args(shlex::split(arguments).unwrap())
                .current_dir(folder.path()),
        )
    }

    /// The middle one of three runs.
    pub fn run(&self, arguments: &str) -> Run {
        self.run_by(BINARY.as_ref(), arguments)
    }

    pub fn run_by(&self, program: &Path, arguments: &str) -> Run {
        let mut runs: Vec<Run> = (0..3).map(|_| self.once_by(program, arguments)).collect();
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(1)
    }

    pub fn gallery(&self) -> Vec<String> {
        let name = |line: &str| {
            serde_json::from_str::<Value>(line).unwrap()["name"]
                .as_str()
                .unwrap()
                .to_owned()
        };
        self.once("list --json").output.lines().map(name).collect()
    }

    fn judge(&mut self, what: &str, value: f64, unit: &str, target: String, is_met: bool) {
        self.missed += usize::from(!is_met);
        println!(
            "  {what}: {value:.3} {unit} (target {target}){}",
            if is_met { "" } else { "  MISSED" }
        );
    }

    pub fn at_most(&mut self, what: &str, value: f64, unit: &str, target: f64) {
        self.judge(
            what,
            value,
            unit,
            format!("at most {target}"),
            value <= target,
        );
    }

    pub fn at_least(&mut self, what: &str, value: f64, unit: &str, target: f64) {
        self.judge(
            what,
            value,
            unit,
            format!("at least {target}"),
            value >= target,
        );
    }

    /// Judges the greatest of some named values.
    pub fn worst(&mut self, what: &str, values: Vec<(String, f64)>, unit: &str, target: f64) {
        println!(
            "  {what}, median of {}: {:.3} {unit}",
            values.len(),
            median(values.iter().map(|(_, value)| *value).collect())
        );
        let (name, value) = values
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap();
        self.at_most(&format!("{what}, worst ({name})"), value, unit, target);
    }
}

/// A path among the outside files, if their folder is named.
pub fn shared(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("SCENERY_SHARED");
    if folder.is_none() {
        println!("  skipped: set SCENERY_SHARED");
    }
    Path::new(&folder?).join(name).canonicalize().ok()
}

/// The binary of the release that speeds are held against, if it is named.
pub fn release() -> Option<PathBuf> {
    let binary = std::env::var_os("SCENERY_RELEASE");
    if binary.is_none() {
        println!("  skipped: set SCENERY_RELEASE");
    }
    Some(Path::new(&binary?).canonicalize().unwrap())
}

/// The jobs of a file of the corpus, each with the quoted path of its system.
pub fn jobs(name: &str) -> Option<Vec<(Value, String)>> {
    let path = shared(&format!("corpus/generated/{name}"))?;
    if std::env::var_os("IFSLIB").is_none() {
        println!("  skipped: set IFSLIB");
        return None;
    }
    let job = |line: &str| {
        let job: Value = serde_json::from_str(line).unwrap();
        let system = path.with_file_name(job["file"].as_str().unwrap());
        (
            job,
            shlex::try_quote(system.to_str().unwrap()).unwrap().into(),
        )
    };
    Some(
        std::fs::read_to_string(&path)
            .unwrap()
            .lines()
            .map(job)
            .collect(),
    )
}

/// The peer's second answer to a job, so that its compiler has warmed up.
pub fn peer(job: &Value) -> Value {
    let mut input = tempfile::tempfile().unwrap();
    writeln!(input, "{job}\n{job}")
        .and_then(|()| input.rewind())
        .unwrap();
    let answers = time(
        Command::new("node")
            .arg(shared("tools/peer.mjs").unwrap())
            .stdin(input),
    )
    .output;
    serde_json::from_str(answers.lines().last().unwrap()).unwrap()
}
