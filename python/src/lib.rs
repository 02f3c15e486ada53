//! The library's public interface, as the Python package calls it. Options come as texts, and data go back as JSON.
//!
//! Whatever can take long or fail has a [`Call`] as its first argument.

mod work;

use pyo3::prelude::*;
use scenery::Options;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use work::{Call, lock, run};

/// Runs work on something that changes. That is shared, as interrupted work may outlast its call.
fn change<S: Send + 'static, T: Send + 'static>(
    python: Python,
    shared: &Arc<Mutex<S>>,
    call: &Call,
    work: impl FnOnce(&mut S, &Options) -> scenery::Result<T> + Send + 'static,
) -> PyResult<T> {
    let shared = Arc::clone(shared);
    run(python, call, move |options| {
        work(&mut lock(&shared), options)
    })
}

#[pyclass(frozen)]
struct System(scenery::System);

impl System {
    fn with<T: Send + 'static>(
        &self,
        python: Python,
        call: &Call,
        work: impl FnOnce(&scenery::System, &Options) -> scenery::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let system = self.0.clone();
        run(python, call, move |options| work(&system, options))
    }
}

#[pymethods]
impl System {
    #[staticmethod]
    fn load(python: Python, call: &Call, path: PathBuf) -> PyResult<Self> {
        run(python, call, move |options| {
            scenery::System::load_with(path, options).map(Self)
        })
    }

    #[staticmethod]
    fn from_text(python: Python, call: &Call, text: String) -> PyResult<Self> {
        run(python, call, move |options| {
            scenery::System::from_text(&text, options).map(Self)
        })
    }

    #[staticmethod]
    fn from_toml(python: Python, call: &Call, text: String) -> PyResult<Self> {
        run(python, call, move |_| {
            scenery::System::from_toml(&text).map(Self)
        })
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn is_exact(&self) -> bool {
        self.0.is_exact()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn to_toml(&self, python: Python, call: &Call) -> PyResult<String> {
        self.with(python, call, |system, _| Ok(system.to_toml()))
    }

    fn maps(&self, python: Python, call: &Call) -> PyResult<String> {
        self.with(python, call, |system, _| system.maps_json())
    }

    fn points(&self, python: Python, call: &Call, most: usize) -> PyResult<Vec<Vec<f64>>> {
        self.with(python, call, move |system, _| system.points(most))
    }

    /// Returns the report and its JSON.
    fn check(&self, python: Python, call: &Call) -> PyResult<(Report, String)> {
        self.with(python, call, |system, options| {
            let report = system.check_with(options)?;
            let json = report.to_json();
            Ok((Report(report.into()), json))
        })
    }

    fn graph(&self, python: Python, call: &Call) -> PyResult<String> {
        self.with(python, call, scenery::System::graph_json)
    }

    fn certificate(&self, python: Python, call: &Call) -> PyResult<String> {
        self.with(python, call, scenery::System::certificate_json)
    }

    fn draw(&self, python: Python, call: &Call, width: u32, height: u32) -> PyResult<Image> {
        self.with(python, call, move |system, options| {
            Ok(Image(system.draw(width, height, options)?.into()))
        })
    }

    fn render(&self, python: Python, call: &Call, path: PathBuf) -> PyResult<()> {
        self.with(python, call, |system, options| system.render(path, options))
    }

    fn record(&self, python: Python, call: &Call, path: PathBuf) -> PyResult<()> {
        // The call has the warnings too.
        self.with(python, call, |system, options| {
            system.record(path, options).map(drop)
        })
    }

    fn trace(&self, python: Python, call: &Call) -> PyResult<Trace> {
        self.with(python, call, |system, options| {
            Ok(Trace(Arc::new(system.trace(options)?.into())))
        })
    }

    fn zoom(&self, python: Python, call: &Call) -> PyResult<Zoom> {
        self.with(python, call, |system, _| {
            Ok(Zoom(Arc::new(scenery::Zoom::new(system)?.into())))
        })
    }
}

#[pyclass(frozen)]
struct Report(Arc<scenery::Report>);

#[pymethods]
impl Report {
    fn findings(&self, python: Python, call: &Call) -> PyResult<Vec<(&'static str, String)>> {
        let report = Arc::clone(&self.0);
        run(python, call, move |_| Ok(report.findings()))
    }
}

#[pyclass(frozen)]
struct Image(Arc<scenery::Image>);

#[pymethods]
impl Image {
    fn size(&self) -> (u32, u32) {
        (self.0.width(), self.0.height())
    }

    fn pixels(&self) -> &[u8] {
        self.0.as_bytes()
    }

    fn png(&self, python: Python, call: &Call) -> PyResult<Vec<u8>> {
        let image = Arc::clone(&self.0);
        run(python, call, move |_| image.to_png())
    }
}

#[pyclass(frozen)]
struct Zoom(Arc<Mutex<scenery::Zoom>>);

#[pyclass(frozen, get_all)]
struct ZoomState {
    depth: u64,
    subpieces: usize,
    sampled_from: Option<u64>,
    untrusted_from: Option<u64>,
}

#[pymethods]
impl Zoom {
    fn copy(&self, python: Python, call: &Call) -> PyResult<Self> {
        change(python, &self.0, call, |zoom, _| {
            Ok(Self(Arc::new(zoom.clone().into())))
        })
    }

    /// If a letter is wrong, the steps before it are undone.
    fn enter(&self, python: Python, call: &Call, word: Vec<usize>) -> PyResult<()> {
        let watch = call.watch.clone();
        change(python, &self.0, call, move |zoom, _| {
            let start = zoom.depth();
            for subpiece in word.into_iter().take_while(|_| !watch.stopped()) {
                if let Err(error) = zoom.enter(subpiece) {
                    if zoom.depth() > start {
                        zoom.rewind(start, &watch)?;
                    }
                    return Err(error);
                }
            }
            Ok(())
        })
    }

    fn step(&self, python: Python, call: &Call, steps: usize) -> PyResult<()> {
        change(python, &self.0, call, move |zoom, options| {
            zoom.step(steps, options).map(drop)
        })
    }

    fn back(&self, python: Python, call: &Call, steps: usize) -> PyResult<()> {
        change(python, &self.0, call, move |zoom, options| {
            zoom.back(steps, options)
        })
    }

    fn word(&self, python: Python, call: &Call) -> PyResult<Vec<usize>> {
        change(python, &self.0, call, |zoom, _| Ok(zoom.word()))
    }

    fn state(&self, python: Python, call: &Call) -> PyResult<ZoomState> {
        change(python, &self.0, call, |zoom, _| {
            Ok(ZoomState {
                depth: zoom.depth(),
                subpieces: zoom.subpieces(),
                sampled_from: zoom.sampled_from(),
                untrusted_from: zoom.untrusted_from(),
            })
        })
    }

    fn neighbour_count(&self, python: Python, call: &Call) -> PyResult<usize> {
        change(python, &self.0, call, |zoom, _| Ok(zoom.neighbour_count()))
    }

    fn window(&self, python: Python, call: &Call) -> PyResult<(String, String)> {
        change(python, &self.0, call, |zoom, _| zoom.window())
    }

    fn flags(&self, python: Python, call: &Call, radius: f64) -> PyResult<String> {
        change(python, &self.0, call, move |zoom, options| {
            zoom.flags_json(radius, options)
        })
    }

    fn draw(&self, python: Python, call: &Call, width: u32, height: u32) -> PyResult<Image> {
        change(python, &self.0, call, move |zoom, options| {
            Ok(Image(zoom.draw_with(width, height, options)?.into()))
        })
    }
}

#[pyclass(frozen)]
struct Trace(Arc<Mutex<scenery::Trace>>);

#[pymethods]
impl Trace {
    /// The call must be the one that started the trace, for only that can stop it and has its warnings.
    fn next(&self, python: Python, call: &Call) -> PyResult<Option<String>> {
        change(python, &self.0, call, |trace, _| {
            Ok(trace.next().transpose()?.map(|step| step.to_json()))
        })
    }
}

#[pyclass(frozen)]
struct Search(Arc<Mutex<scenery::Search>>);

#[pymethods]
impl Search {
    #[new]
    fn new(python: Python, call: &Call) -> PyResult<Self> {
        run(python, call, |options| {
            Ok(Self(Arc::new(scenery::Search::new(options)?.into())))
        })
    }

    fn next(&self, python: Python, call: &Call) -> PyResult<Option<System>> {
        change(python, &self.0, call, |search, options| {
            Ok(search.next_with(options)?.map(System))
        })
    }
}

#[pyfunction]
fn names(python: Python, call: &Call, path: Option<PathBuf>) -> PyResult<Vec<String>> {
    run(python, call, move |_| {
        scenery::System::names(path.as_deref())
    })
}

#[pyfunction]
fn command(python: Python, arguments: Vec<OsString>) -> PyResult<u8> {
    work::here(python, || scenery::run_command(arguments))
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("Error", module.py().get_type::<work::Error>())?;
    module.add_class::<Call>()?;
    module.add_class::<System>()?;
    module.add_class::<Report>()?;
    module.add_class::<Image>()?;
    module.add_class::<Zoom>()?;
    module.add_class::<ZoomState>()?;
    module.add_class::<Trace>()?;
    module.add_class::<Search>()?;
    module.add_function(wrap_pyfunction!(work::finish_interrupted, module)?)?;
    module.add_function(wrap_pyfunction!(names, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
