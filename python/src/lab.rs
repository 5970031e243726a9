//! Experiments. Runs cross to Python as JSON, as they are saved.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde_json::{Value, json};
use wavecut::formats::{FormatError, JsonFile};
use wavecut::lab::{Bench, Configuration, Delivery, Event, Experiment, Results, Run};
use wavecut::phrases::{counted, number};
use wavecut::problem::Observer;

use crate::caller::Caller;
use crate::errors::bad;
use crate::listener::{Listener, Reporter};
use crate::model::Model;
use crate::plugins::Plugin;
use crate::problem::Problem;

enum Instance {
    Files(PathBuf),
    Model(Arc<wavecut::Model>),
    Document(String, JsonFile),
}

impl FromPyObject<'_, '_> for Instance {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        if let Ok(model) = object.cast::<Model>() {
            Ok(Self::Model(model.try_borrow()?.model.clone()))
        } else if let Ok((name, problem)) = object.extract::<(String, Bound<Problem>)>() {
            Ok(Self::Document(name, problem.get().document.clone().ok_or_else(|| bad("it is no JSON instance"))?))
        } else {
            object.extract().map(Self::Files)
        }
    }
}

/// The name that stands for some plugins' code, and the function that makes them.
type Factory = (String, Py<PyAny>);

/// The attributes of a `Design` in Python. What is `None` stays as the file has it.
#[derive(FromPyObject)]
pub struct Design {
    file: Option<PathBuf>,
    name: Option<String>,
    instances: Vec<Instance>,
    /// The keys of each as JSON.
    configurations: Vec<(String, Option<Factory>)>,
    seeds: Option<Vec<u64>>,
    leave_one_out: Option<Vec<String>>,
    contributions: bool,
    references: Option<PathBuf>,
    solutions: Option<PathBuf>,
}

impl Design {
    fn experiment(self, caller: &Caller) -> Result<Experiment, FormatError> {
        let mut experiment = self.file.map_or_else(|| Ok(Experiment::new("experiment")), Experiment::read)?;
        for instance in self.instances {
            match instance {
                Instance::Files(path) => experiment.add_files(path)?,
                Instance::Model(model) => experiment.add_model(Arc::unwrap_or_clone(model)),
                Instance::Document(name, document) => experiment.add_document(name, document),
            }
        }
        for (keys, factory) in self.configurations {
            let keys: Value = serde_json::from_str(&keys).map_err(|error| FormatError::new(error.to_string()))?;
            let mut configuration = Configuration::from_keys(keys)?;
            if let Some((name, factory)) = factory {
                let (factory, caller) = (Arc::new(factory), caller.clone());
                configuration = configuration.with_plugins(name, move |model, plugins| {
                    Plugin::made_by(&factory, model, &caller).into_iter().for_each(|own| own.add_to(plugins, &caller));
                });
            }
            experiment.configurations.push(configuration);
        }
        experiment.name = self.name.unwrap_or(experiment.name);
        experiment.seeds = self.seeds.unwrap_or(experiment.seeds);
        experiment.leave_one_out = self.leave_one_out.unwrap_or(experiment.leave_one_out);
        experiment.solutions = self.solutions.or(experiment.solutions);
        experiment.contributions |= self.contributions;
        self.references.map_or(Ok(()), |file| experiment.read_references(file))?;
        Ok(experiment)
    }
}

fn runs_in(text: &str) -> PyResult<Vec<Run>> {
    serde_json::from_str(text).map_err(bad)
}

fn tell(reporter: &Reporter, event: Event) {
    match event {
        Event::Warning(warning) => reporter.warning(warning),
        Event::Planned { saved, to_do, .. } => {
            reporter.info(|| format!("{} saved, {to_do} to do", counted(saved, "run")))
        }
        Event::Ended(run) => reporter.info(|| {
            let Run { instance, configuration, seed, status, seconds, .. } = run;
            format!("{instance}, {configuration}, seed {seed}: {status} {}, {seconds:.2} s", number(run.objective))
        }),
        _ => {}
    }
}

/// `spread` takes the parts with their instances' names, and returns an iterator over the runs of each.
fn delegate(
    spread: Py<PyAny>,
    parts: Vec<(usize, String)>,
    deliver: &mut Delivery,
    caller: &Caller,
) -> Result<(), FormatError> {
    let Some(ends) = caller.call(move |py| spread.call1(py, (parts,)).map(Arc::new)) else { return Ok(()) };
    let next = || {
        let ends = ends.clone();
        let task = move |py: Python| {
            ends.bind(py).try_iter()?.next().map(|text| runs_in(&text?.extract::<String>()?)).transpose()
        };
        caller.call(task).flatten()
    };
    std::iter::from_fn(next).try_for_each(deliver)
}

/// Returns the runs.
#[pyfunction]
pub fn run_experiment(
    py: Python,
    design: Design,
    directory: Option<(PathBuf, bool)>,
    spread: Option<Py<PyAny>>,
    listener: Listener,
) -> PyResult<String> {
    let ended = listener.run(py, |reporter| -> Result<String, FormatError> {
        let (caller, experiment) = (reporter.caller, design.experiment(reporter.caller)?);
        let mut bench = Bench::new(&experiment).cancel(caller.cancel.clone()).on_event(|event| tell(reporter, event));
        if let Some((directory, is_fresh)) = &directory {
            bench = if *is_fresh { bench.fresh() } else { bench }.directory(directory);
        }
        if let Some(spread) = spread {
            let (names, seeds) = (Vec::from_iter(experiment.instances()), experiment.seeds.len());
            bench = bench.delegate(move |parts, deliver| {
                delegate(
                    spread,
                    parts.iter().map(|&part| (part, names[part / seeds].into())).collect(),
                    deliver,
                    caller,
                )
            });
        }
        let results = bench.run()?;
        directory.map_or(Ok(()), |own| results.write(own.0))?;
        Ok(json!(results.runs()).to_string())
    })?;
    ended.into_python(py, |runs| runs.map_err(bad))
}

#[pyfunction]
pub fn run_part(py: Python, design: Design, part: usize, listener: Listener) -> PyResult<String> {
    let ended = listener.run(py, |reporter| {
        let experiment = design.experiment(reporter.caller)?;
        Bench::new(&experiment).cancel(reporter.caller.cancel.clone()).run_part(part)
    });
    Ok(json!(ended?.whole()?.map_err(bad)?).to_string())
}

/// One of the files of the results, their `text`, or their `findings` as JSON.
#[pyfunction]
pub fn results_file(py: Python, runs: &str, name: &str) -> PyResult<String> {
    py.detach(|| {
        let results = Results::of_runs(runs_in(runs)?);
        match name {
            "text" => Ok(results.to_string()),
            "findings" => Ok(json!([results.disagreements(), results.warnings(), results.missing()]).to_string()),
            _ => results.file(name).map_err(bad),
        }
    })
}
