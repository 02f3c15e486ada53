//! Work that leaves Python free, hears Ctrl-C, survives a fork, and never lets a panic through.
//!
//! Each call runs on a worker, which is a thread that is kept for the next call. Its caller meanwhile looks for signals.

use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;
use scenery::{Options, Watch};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pyo3::create_exception!(
    scenery,
    Error,
    PyException,
    "Scenery refuses something, or cannot do it. The `kind` is Invalid, NoAttractor, Subpiece, Limit or Io."
);

/// A caller looks for signals this often, so that Ctrl-C seems to act at once.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// Waking a thread takes as long as checking a small system. So a thread waits this long before it goes to sleep.
const AWAKE: Duration = Duration::from_micros(600);
/// A worker's stack has the size of a main thread's, which the limits on nesting are made for.
const STACK: usize = 8 << 20;

/// The options of one call, and the way to stop it.
#[pyclass(frozen)]
#[derive(Default)]
pub struct Call {
    pub options: Options,
    /// The loops of this crate ask it whether to stop, since `Options` do not tell.
    pub watch: Watch,
}

#[pymethods]
impl Call {
    #[new]
    fn new(options: Vec<(String, String)>) -> Self {
        let mut call = Self::default();
        for (name, value) in options {
            call.options = call.options.with(&name, value);
        }
        call
    }

    fn warnings(&self) -> Vec<String> {
        self.options.warnings()
    }
}

type Job = Box<dyn FnOnce() + Send>;

/// A thread that does jobs until their sender is dropped.
struct Worker {
    jobs: Sender<Job>,
    thread: JoinHandle<()>,
    /// The thread exists only in this process, for a fork copies no thread but the one that asked for it.
    process: u32,
}

// These are used only while attached to Python. A fork is attached too, and so never finds one locked.
static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());
/// These workers were told to stop, and may still be at work.
static INTERRUPTED: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());
/// Rayon's global pool belongs to the process that made the first call.
static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();

/// Locks a mutex, even after a panic, which its own call has already reported.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The message that comes within [`AWAKE`], if one does.
fn receive_awake<T>(channel: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < AWAKE {
        if let Ok(message) = channel.try_recv() {
            return Some(message);
        }
        std::thread::yield_now();
    }
    None
}

impl Worker {
    fn idle_or_new() -> PyResult<Self> {
        let process = std::process::id();
        while let Some(worker) = lock(&IDLE).pop() {
            if worker.process == process {
                return Ok(worker);
            }
            // Dropping it would take a lock that its lost thread may have held.
            std::mem::forget(worker);
        }
        Self::new(process)
    }

    /// In a forked process, work that is handed to the global pool would wait for ever. So there a worker runs inside a
    /// pool, which then gets that work. It shares the pool with no other worker, since it holds on to one of its threads.
    fn new(process: u32) -> PyResult<Self> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let serve = move || {
            while let Some(job) = receive_awake(&queue).or_else(|| queue.recv().ok()) {
                job();
            }
        };
        let builder = std::thread::Builder::new().stack_size(STACK);
        let thread = if *FIRST_PROCESS.get_or_init(|| process) == process {
            builder.spawn(serve)?
        } else {
            let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK).build();
            let pool = pool.map_err(std::io::Error::other)?;
            builder.spawn(move || pool.install(serve))?
        };
        Ok(Self {
            jobs,
            thread,
            process,
        })
    }
}

/// Waits until interrupted work has ended. A fork before that would leave the objects of that work locked in the child.
#[pyfunction]
pub fn finish_interrupted() -> PyResult<()> {
    for thread in lock(&INTERRUPTED).drain(..) {
        thread.join().map_err(|_| failed())?;
    }
    Ok(())
}

/// The exception carries the parts of its message as `_parts`, from which the package words it for Python.
fn exception(python: Python, error: &scenery::Error) -> PyResult<PyErr> {
    let exception = Error::new_err(error.to_string());
    let value = exception.value(python);
    value.setattr("kind", format!("{:?}", error.kind()))?;
    let parts = (error.cause(), error.file(), error.line(), error.column());
    value.setattr("_parts", parts)?;
    Ok(exception)
}

fn failed() -> PyErr {
    PyRuntimeError::new_err("Scenery failed inside; please report this")
}

/// Runs work on this thread. The work must look for signals itself.
pub fn here<T: Send>(python: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    python
        .detach(|| catch_unwind(AssertUnwindSafe(work)).ok())
        .ok_or_else(failed)
}

/// Runs work on a worker. On Ctrl-C the work is told to stop, and this returns without waiting for it.
pub fn run<T: Send + 'static>(
    python: Python,
    call: &Call,
    work: impl FnOnce(&Options) -> scenery::Result<T> + Send + 'static,
) -> PyResult<T> {
    let worker = Worker::idle_or_new()?;
    let (answer, mut answers) = mpsc::channel();
    let options = call.options.clone();
    // Nobody hears the answer of a call that was interrupted.
    let job = move || drop(answer.send(catch_unwind(AssertUnwindSafe(|| work(&options)))));
    worker.jobs.send(Box::new(job)).map_err(|_| failed())?;
    loop {
        let answers = &mut answers;
        let wait = move || match receive_awake(answers) {
            Some(answer) => Ok(answer),
            None => answers.recv_timeout(SIGNAL_INTERVAL),
        };
        match python.detach(wait) {
            Ok(Ok(result)) => {
                lock(&IDLE).push(worker);
                return result.or_else(|error| Err(exception(python, &error)?));
            }
            Err(RecvTimeoutError::Timeout) => {}
            _ => return Err(failed()),
        }
        if let Err(signal) = python.check_signals() {
            call.options.interrupt();
            call.watch.stop();
            let mut interrupted = lock(&INTERRUPTED);
            interrupted.retain(|thread| !thread.is_finished());
            interrupted.push(worker.thread);
            return Err(signal);
        }
    }
}
