//! Work that leaves Python free, hears Ctrl-C, and never lets a panic through.

use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;
use scenery::Options;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pyo3::create_exception!(
    scenery,
    Error,
    PyException,
    "What Scenery refuses or cannot do. Its `kind` is Invalid, NoAttractor, Subpiece, Limit or Io."
);

const GLANCE: Duration = Duration::from_millis(50);
const AWAKE: Duration = Duration::from_micros(600);
/// That of a main thread, which the limits on nesting are made for.
const STACK: usize = 8 << 20;

type Job = Box<dyn FnOnce() + Send>;

/// The threads that wait for work, each with its process: after a fork they are gone.
static IDLE: Mutex<Vec<(u32, Sender<Job>)>> = Mutex::new(Vec::new());

/// What comes at once. Waking a thread takes as long as checking a small system, so neither side goes to sleep before this.
fn soon<T>(channel: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    let tries = std::iter::repeat_with(|| {
        channel
            .try_recv()
            .inspect_err(|_| std::thread::yield_now())
            .ok()
    });
    tries
        .take_while(|got| got.is_some() || start.elapsed() < AWAKE)
        .flatten()
        .next()
}

fn worker() -> PyResult<Sender<Job>> {
    let idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner).pop();
    if let Some((_, worker)) = idle.filter(|(process, _)| *process == std::process::id()) {
        return Ok(worker);
    }
    let (worker, jobs) = mpsc::channel::<Job>();
    let work = move || {
        while let Some(job) = soon(&jobs).or_else(|| jobs.recv().ok()) {
            job();
        }
    };
    std::thread::Builder::new().stack_size(STACK).spawn(work)?;
    Ok(worker)
}

fn exception(python: Python, error: &scenery::Error) -> PyErr {
    let exception = Error::new_err(error.to_string());
    exception
        .value(python)
        .setattr("kind", format!("{:?}", error.kind()))
        .err()
        .unwrap_or(exception)
}

fn failed() -> PyErr {
    PyRuntimeError::new_err("Scenery failed inside; please report this")
}

/// On this thread, for work that is short or looks for signals itself.
pub fn here<T: Send>(python: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    python
        .detach(|| catch_unwind(AssertUnwindSafe(work)).ok())
        .ok_or_else(failed)
}

/// Runs on another thread, so that this one can look for signals. Interrupted work is told to stop, and left to do so.
pub fn run<T: Send + 'static>(
    python: Python,
    options: Vec<(String, String)>,
    work: impl FnOnce(&Options) -> scenery::Result<T> + Send + 'static,
) -> PyResult<T> {
    let options = options
        .into_iter()
        .fold(Options::new(), |options, (name, value)| {
            options.with(&name, value)
        });
    let ((answer, mut answers), worker, own) = (mpsc::channel(), worker()?, options.clone());
    let job = move || drop(answer.send(catch_unwind(AssertUnwindSafe(|| work(&own)))));
    worker.send(Box::new(job)).map_err(|_| failed())?;
    loop {
        let waiting = &mut answers;
        match python.detach(move || soon(waiting).map_or_else(|| waiting.recv_timeout(GLANCE), Ok))
        {
            Err(RecvTimeoutError::Timeout) => python
                .check_signals()
                .inspect_err(|_| options.interrupt())?,
            Ok(Ok(result)) => {
                IDLE.lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push((std::process::id(), worker));
                return result.map_err(|error| exception(python, &error));
            }
            _ => return Err(failed()),
        }
    }
}
