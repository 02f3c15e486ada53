//! The explorer in a pseudo-terminal of 200×60 cells that answers no query.

use crate::collections;
use crate::measure::{BINARY, Bench, median};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use serde_json::Value;
use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

struct Session {
    _master: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    /// When each drawing ended.
    drawings: Receiver<Instant>,
}

impl Session {
    fn start(arguments: &str) -> Self {
        let pty = native_pty_system()
            .openpty(PtySize {
                rows: 60,
                cols: 200,
                ..PtySize::default()
            })
            .unwrap();
        let mut command = CommandBuilder::new(BINARY);
        command.args(shlex::split(arguments).unwrap());
        command.env_clear();
        command.env("COLORTERM", "truecolor");
        let child = pty.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, drawings)) =
            (pty.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let (mut bytes, mut last) = ([0; 1 << 16], 0_u64);
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                for &byte in &bytes[..count] {
                    last = last << 8 | u64::from(byte);
                    if last == u64::from_be_bytes(*b"\x1b[?2026l")
                        && sender.send(Instant::now()).is_err()
                    {
                        return;
                    }
                }
            }
        });
        Self {
            keyboard: pty.master.take_writer().unwrap(),
            _master: pty.master,
            child,
            drawings,
        }
    }

    /// The milliseconds until the screen has come to rest.
    fn since(&self, start: Instant) -> f64 {
        // The first drawing has the new text, and the second the new picture.
        let [_, end] =
            [(); 2].map(|()| self.drawings.recv_timeout(Duration::from_secs(20)).unwrap());
        1e3 * (end - start).as_secs_f64()
    }

    fn press(&mut self, key: &str) -> f64 {
        // A finished picture may have followed the last draft.
        self.drawings.try_iter().for_each(drop);
        let start = Instant::now();
        self.keyboard.write_all(key.as_bytes()).unwrap();
        self.since(start)
    }

    /// The processor time used so far, in clock ticks, where the system tells it.
    fn ticks(&self) -> Option<u64> {
        let status =
            std::fs::read_to_string(format!("/proc/{}/stat", self.child.process_id()?)).ok()?;
        status
            .split(' ')
            .skip(13)
            .take(2)
            .map(|ticks| ticks.parse::<u64>().ok())
            .sum()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        drop(self.child.kill().and_then(|()| self.child.wait()));
    }
}

/// Whether the digits are integer matrices on the plane or on space, so that every flag is.
fn is_integer(bench: &Bench, name: &str) -> bool {
    let step: Value = serde_json::from_str(
        &bench
            .once(&format!(
                "trace {name} --steps 6 --seed 1 --last --flags 12 --json"
            ))
            .output,
    )
    .unwrap();
    let is_whole = |flag: &Value| {
        flag["s"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|row| row.as_array().unwrap())
            .all(Value::is_i64)
    };
    step["flags"].as_array().unwrap().iter().all(is_whole)
}

pub fn explorer(bench: &mut Bench) {
    let (mut first, mut frames, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for name in bench.gallery() {
        let start = Instant::now();
        let mut session = Session::start(&format!("explore {name} --seed 1 --glide 0"));
        first.push((name.clone(), session.since(start)));
        let is_integer = is_integer(bench, &name);
        let steps: Vec<f64> = (0..40).map(|_| session.press(" ")).collect();
        if is_integer { &mut frames } else { &mut others }
            .push((name, median(steps[steps.len() / 2..].to_vec())));
    }
    bench.worst("first picture", first, "ms", 200.0);
    frames.sort_by(|a, b| b.1.total_cmp(&a.1));
    println!("  slowest integer systems: {:.1?}", &frames[..6]);
    bench.worst(
        "from a key to the whole next frame, integer systems",
        frames.clone(),
        "ms",
        16.0,
    );
    others.sort_by(|a, b| b.1.total_cmp(&a.1));
    println!("  slowest other systems: {:.1?}", &others[..6]);
    bench.worst(
        "the same, all systems",
        [frames, others].concat(),
        "ms",
        50.0,
    );

    let session = Session::start("explore levy");
    session.since(Instant::now());
    std::thread::sleep(Duration::from_millis(300));
    let before = session.ticks();
    std::thread::sleep(Duration::from_secs(5));
    if let Some((before, after)) = before.zip(session.ticks()) {
        bench.at_most(
            "processor time in 5 idle seconds",
            (after - before) as f64,
            "ticks",
            0.0,
        );
    }
}

/// Space on the plane entries of fractint.ifs, at the pace of a hand, from three depths on.
pub fn keys(bench: &mut Bench) {
    let Some(entries) = collections::of_fractint(bench) else {
        return;
    };
    let (mut typical, mut slowest) = (Vec::new(), Vec::new());
    for (entry, depth) in entries
        .iter()
        .flat_map(|entry| [0, 60, 2000].map(|depth| (entry, depth)))
    {
        let mut session = Session::start(&format!(
            "explore {} --seed 1 --steps {depth} --glide 0",
            entry.arguments
        ));
        session.since(Instant::now());
        // The first choice after a jump takes all of its steps again.
        session.press(" ");
        let press = |_| {
            std::thread::sleep(Duration::from_millis(40));
            session.press(" ")
        };
        let (times, name): (Vec<f64>, _) = (
            (0..20).map(press).collect(),
            format!("{} from step {depth}", entry.name),
        );
        slowest.push((name.clone(), times.iter().copied().fold(0.0, f64::max)));
        typical.push((name, median(times)));
    }
    bench.worst(
        "from a key to its draft, a run's median",
        typical,
        "ms",
        50.0,
    );
    slowest.sort_by(|a, b| b.1.total_cmp(&a.1));
    println!("  slowest single keys: {:.0?}", &slowest[..6]);
}
