//! Instances of any kind, through the registry: reading, making, solving, checking and showing them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::Value;
use wavecut::Status;
use wavecut::formats::{FormatError, JsonFile, extension};
use wavecut::problem::{Answer, Input, Registry, Request, Sweep};
use wavecut::report::{Curve, Summary};

use crate::errors::bad;
use crate::listener::{Listener, ProgressTuple, progress_of};
use crate::model::Model;
use crate::settings::{Keys, request};

#[pyclass(module = "wavecut._native", frozen)]
pub struct Problem {
    input: Input,
    pub document: Option<JsonFile>,
}

/// The attributes of an `Answer` in Python, from which the library's is put together again after a pickle.
#[derive(FromPyObject)]
pub struct Kept {
    #[pyo3(attribute("_json"))]
    json: String,
    #[pyo3(attribute("_details"))]
    details: Vec<String>,
    #[pyo3(attribute("_trade_off"))]
    trade_off: Option<[(String, f64); 2]>,
    #[pyo3(attribute("_history"))]
    history: Vec<ProgressTuple>,
}

/// A summary names its figures by static texts. There are only a few, and each is kept once.
fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

impl Kept {
    fn restored(self) -> PyResult<(Answer, Summary)> {
        let mut result: Value = serde_json::from_str(&self.json).map_err(bad)?;
        let status = result["status"].as_str().and_then(Status::from_name).ok_or_else(|| bad("it is no result"))?;
        let mut answer = Answer::new(status, result["objective"].as_f64(), result["bound"].as_f64());
        (answer.nodes, answer.details) = (result["nodes"].as_u64().unwrap_or(0), self.details);
        answer.solution = result["solution"].take();
        answer.trade_off = self.trade_off.map(|figures| figures.map(|(name, value)| (lasting(&name), value)));
        let mut summary = answer.summary(result["seconds"].as_f64().unwrap_or(0.0));
        summary.history = self.history.into_iter().map(progress_of).collect();
        Ok((answer, summary))
    }
}

impl Problem {
    fn request(&self, keys: &Keys) -> PyResult<Request> {
        request(keys, Vec::from_iter(Registry::built_in().kinds()).into_iter())
    }
}

#[pymethods]
impl Problem {
    /// From the text of a document, which may stand for a file, or else from that file.
    #[new]
    fn new(py: Python, text: Option<String>, path: Option<PathBuf>, listener: Listener) -> PyResult<Self> {
        let opened = listener.run(py, |reporter| -> Result<Self, FormatError> {
            let document = match (text, path) {
                (Some(text), Some(path)) => JsonFile::from_text_of(text, path),
                (None, Some(path)) if extension(&path) == "json" => JsonFile::read(path),
                (None, Some(path)) => {
                    return Ok(Self { input: Registry::built_in().open(path, reporter)?, document: None });
                }
                (text, None) => JsonFile::from_text(text.unwrap_or_default()),
            }?;
            Ok(Self { input: Registry::built_in().open_document(&document, reporter)?, document: Some(document) })
        });
        opened?.whole()?.map_err(bad)
    }

    fn text(&self) -> Option<&str> {
        self.document.as_ref().map(JsonFile::text)
    }

    /// Its kind, its title, and its size in words.
    fn about(&self) -> (&'static str, String, String) {
        (self.input.kind().name(), self.input.title(), self.input.describe())
    }

    /// The full name of a number, and the problem in which it has this value.
    fn varied(&self, py: Python, name: &str, value: f64) -> PyResult<(String, Self)> {
        let document = self.document.as_ref().ok_or_else(|| bad("only a JSON instance has numbers to vary"))?;
        py.detach(|| {
            let registry = Registry::built_in();
            let mut sweep = Sweep::new(&registry, self.input.kind(), document, name).map_err(bad)?;
            let (document, input) = sweep.document_and_instance(value).map_err(bad)?;
            Ok((sweep.name().into(), Self { input, document: Some(document) }))
        })
    }

    fn solve<'py>(
        &self,
        py: Python<'py>,
        keys: Keys,
        start: Option<PathBuf>,
        listener: Listener,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (mut request, started) = (self.request(&keys)?, Instant::now());
        request.start = start;
        let ended = listener.run(py, |reporter| {
            request.cancel = reporter.caller.cancel.clone();
            reporter.info(|| self.input.describe());
            self.input.solve(&request, reporter).map(|answer| (answer, reporter.history.take()))
        })?;
        ended.into_python(py, |solved| {
            let ((answer, history), fields) = (solved.map_err(bad)?, PyDict::new(py));
            fields.set_item("json", answer.to_json(started.elapsed().as_secs_f64()))?;
            fields.set_item("details", answer.details)?;
            fields.set_item("trade_off", answer.trade_off)?;
            fields.set_item("history", history)?;
            Ok(fields)
        })
    }

    /// The verdict on a saved result, as JSON.
    fn check(&self, py: Python, result: PathBuf, listener: Listener) -> PyResult<String> {
        let checked = listener.run(py, |reporter| self.input.check(result, &Request::default(), reporter));
        Ok(checked?.whole()?.map_err(bad)?.to_json())
    }

    fn model(&self, py: Python, keys: Keys, listener: Listener) -> PyResult<Model> {
        let request = self.request(&keys)?;
        let built = listener.run(py, |reporter| self.input.model(&request, reporter).map(|own| own.into_owned()));
        Ok(built?.whole()?.map_err(bad)?.into())
    }

    /// An answer as `txt`, `csv`, `geojson` or `html`.
    fn show(&self, py: Python, kept: Kept, format: &str) -> PyResult<String> {
        py.detach(|| {
            let (answer, summary) = kept.restored()?;
            let view = || self.input.view(&answer).map_err(bad);
            match format {
                "txt" => Ok(answer.to_text(summary.seconds)),
                "csv" => Ok(view()?.to_csv()),
                "geojson" => Ok(view()?.to_geojson()),
                _ => Ok(view()?.to_html(&self.input.title(), &summary)),
            }
        })
    }
}

/// The text of an instance from a kind's importer or generator. The options are JSON.
#[pyfunction]
pub fn run_tool(py: Python, imports: bool, kind: &str, options: &str, listener: Listener) -> PyResult<String> {
    let (options, registry) = (serde_json::from_str::<Value>(options).map_err(bad)?, Registry::built_in());
    let tool = if imports { Registry::import } else { Registry::generate };
    listener.run(py, |reporter| tool(&registry, kind, options, reporter))?.whole()?.map_err(bad)
}

/// A sweep as `txt`, `csv` or `html`.
#[pyfunction]
pub fn curve(title: &str, parameter: String, points: Vec<(f64, Kept)>, format: &str) -> PyResult<String> {
    let mut curve = Curve::default();
    curve.parameter = parameter;
    curve.points = points.into_iter().map(|(value, kept)| Ok((value, kept.restored()?.1))).collect::<PyResult<_>>()?;
    Ok(match format {
        "txt" => curve.to_text(),
        "csv" => curve.to_csv(),
        _ => curve.to_html(title),
    })
}

/// Replaces a file so that a full disk leaves the old one.
#[pyfunction]
pub fn write_text(path: PathBuf, text: &str) -> PyResult<()> {
    wavecut::formats::write_text(path, text).map_err(bad)
}
