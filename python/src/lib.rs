//! The library's public interface, as the Python package calls it. Options come as pairs of texts, and data go back as JSON.

mod work;

use pyo3::prelude::*;
use scenery::Options;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use work::run;

type Pairs = Vec<(String, String)>;

/// Work on something that changes. It is shared, as interrupted work may outlast its call.
fn change<S: Send + 'static, T: Send + 'static>(
    python: Python,
    shared: &Arc<Mutex<S>>,
    options: Pairs,
    work: impl FnOnce(&mut S, &Options) -> scenery::Result<T> + Send + 'static,
) -> PyResult<T> {
    let shared = Arc::clone(shared);
    run(python, options, move |options| {
        work(
            &mut shared.lock().unwrap_or_else(PoisonError::into_inner),
            options,
        )
    })
}

#[pyclass(frozen)]
struct System(scenery::System);

impl System {
    fn with<T: Send + 'static>(
        &self,
        python: Python,
        options: Pairs,
        work: impl FnOnce(&scenery::System, &Options) -> scenery::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let system = self.0.clone();
        run(python, options, move |options| work(&system, options))
    }
}

#[pymethods]
impl System {
    #[staticmethod]
    fn load(python: Python, path: PathBuf, options: Pairs) -> PyResult<Self> {
        run(python, options, move |options| {
            scenery::System::load_with(path, options)
        })
        .map(Self)
    }

    #[staticmethod]
    fn from_text(python: Python, text: String, options: Pairs) -> PyResult<Self> {
        run(python, options, move |options| {
            scenery::System::from_text(&text, options)
        })
        .map(Self)
    }

    #[staticmethod]
    fn from_toml(python: Python, text: String) -> PyResult<Self> {
        run(python, Vec::new(), move |_| {
            scenery::System::from_toml(&text)
        })
        .map(Self)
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

    fn to_toml(&self, python: Python) -> PyResult<String> {
        self.with(python, Vec::new(), |system, _| Ok(system.to_toml()))
    }

    fn maps(&self, python: Python) -> PyResult<String> {
        self.with(python, Vec::new(), |system, _| system.maps_json())
    }

    fn points(&self, python: Python, most: usize) -> PyResult<Vec<Vec<f64>>> {
        self.with(python, Vec::new(), move |system, _| system.points(most))
    }

    fn check(&self, python: Python, options: Pairs) -> PyResult<Report> {
        self.with(python, options, |system, options| {
            system
                .check_with(options)
                .map(|report| Report(report.into()))
        })
    }

    fn graph(&self, python: Python, options: Pairs) -> PyResult<String> {
        self.with(python, options, scenery::System::graph_json)
    }

    fn certificate(&self, python: Python, options: Pairs) -> PyResult<String> {
        self.with(python, options, scenery::System::certificate_json)
    }

    fn draw(&self, python: Python, width: u32, height: u32, options: Pairs) -> PyResult<Image> {
        self.with(python, options, move |system, options| {
            system
                .draw(width, height, options)
                .map(|image| Image(image.into()))
        })
    }

    fn record(&self, python: Python, path: PathBuf, options: Pairs) -> PyResult<Vec<String>> {
        self.with(python, options, |system, options| {
            system.record(path, options)
        })
    }
}

#[pyclass(frozen)]
struct Report(Arc<scenery::Report>);

#[pymethods]
impl Report {
    fn json(&self, python: Python) -> PyResult<String> {
        work::here(python, || self.0.to_json())
    }

    fn findings(&self, python: Python) -> PyResult<Vec<(&'static str, String)>> {
        work::here(python, || self.0.findings())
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

    fn png(&self, python: Python) -> PyResult<Vec<u8>> {
        let image = Arc::clone(&self.0);
        run(python, Vec::new(), move |_| image.to_png())
    }
}

#[pyclass(frozen)]
struct Zoom(Arc<Mutex<scenery::Zoom>>);

#[pymethods]
impl Zoom {
    #[new]
    fn new(python: Python, system: &System) -> PyResult<Self> {
        system
            .with(python, Vec::new(), |system, _| scenery::Zoom::new(system))
            .map(|zoom| Self(Arc::new(zoom.into())))
    }

    fn enter(&self, python: Python, subpiece: usize) -> PyResult<()> {
        change(python, &self.0, Vec::new(), move |zoom, _| {
            zoom.enter(subpiece)
        })
    }

    fn step(&self, python: Python, steps: usize, options: Pairs) -> PyResult<Vec<usize>> {
        change(python, &self.0, options, move |zoom, options| {
            zoom.step(steps, options)
        })
    }

    fn back(&self, python: Python, steps: usize) -> PyResult<()> {
        change(python, &self.0, Vec::new(), move |zoom, options| {
            zoom.back(steps, options)
        })
    }

    fn word(&self, python: Python) -> PyResult<Vec<usize>> {
        change(python, &self.0, Vec::new(), |zoom, _| Ok(zoom.word()))
    }

    /// The depth, the number of subpieces, and the steps from which flags are sampled and not trusted.
    fn state(&self, python: Python) -> PyResult<(u64, usize, Option<u64>, Option<u64>)> {
        change(python, &self.0, Vec::new(), |zoom, _| {
            Ok((
                zoom.depth(),
                zoom.subpieces(),
                zoom.sampled_from(),
                zoom.untrusted_from(),
            ))
        })
    }

    fn neighbour_count(&self, python: Python) -> PyResult<usize> {
        change(python, &self.0, Vec::new(), |zoom, _| {
            Ok(zoom.neighbour_count())
        })
    }

    fn window(&self, python: Python) -> PyResult<(String, String)> {
        change(python, &self.0, Vec::new(), |zoom, _| zoom.window())
    }

    fn flags(&self, python: Python, radius: f64) -> PyResult<String> {
        change(python, &self.0, Vec::new(), move |zoom, options| {
            zoom.flags_json(radius, options)
        })
    }

    fn draw(&self, python: Python, width: u32, height: u32, options: Pairs) -> PyResult<Image> {
        change(python, &self.0, options, move |zoom, options| {
            zoom.draw_with(width, height, options)
                .map(|image| Image(image.into()))
        })
    }
}

#[pyclass(frozen)]
struct Search(Arc<Mutex<scenery::Search>>);

#[pymethods]
impl Search {
    #[new]
    fn new(python: Python, options: Pairs) -> PyResult<Self> {
        run(python, options, scenery::Search::new).map(|search| Self(Arc::new(search.into())))
    }

    fn next(&self, python: Python) -> PyResult<Option<System>> {
        change(python, &self.0, Vec::new(), |search, options| {
            Ok(search.next_with(options)?.map(System))
        })
    }
}

#[pyfunction]
fn names(python: Python, path: Option<PathBuf>) -> PyResult<Vec<String>> {
    run(python, Vec::new(), move |_| {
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
    module.add_class::<System>()?;
    module.add_class::<Report>()?;
    module.add_class::<Image>()?;
    module.add_class::<Zoom>()?;
    module.add_class::<Search>()?;
    module.add_function(wrap_pyfunction!(names, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
