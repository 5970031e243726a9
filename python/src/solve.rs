//! Each way to solve a model, with its outcome as a dictionary.

use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyType};
use wavecut::phrases::number;
use wavecut::pricing::Column;
use wavecut::problem::Observer;
use wavecut::{BestSolutions, Certified, Expr, Objective, Outcome, Range, Ranging, SolveError, Solver, Stop, Var};

use crate::arrays::{Array, RowParts, entries, row_tuple};
use crate::errors::bad;
use crate::listener::Listener;
use crate::model::{BasisTuple, Model, basis_tuple, sense};
use crate::plugins::{self, Plugin};
use crate::pricer::{Pricing, column_tuple};
use crate::settings::{Keys, cancelled_by, settings};

/// A linear program with no more variables, rows and nonzeros together is solved on the caller's thread. It takes
/// milliseconds, and a re-solve less than the start of a thread.
const BRIEF_SIZE: usize = 10_000;

/// They become JSON only if they are looked at or pickled.
#[pyclass(module = "wavecut._native", frozen)]
pub struct Statistics(wavecut::Statistics);

#[pymethods]
impl Statistics {
    fn __str__(&self) -> String {
        self.0.to_json().to_string()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String,)) {
        (py.get_type::<PyString>(), (self.__str__(),))
    }
}

/// Whether it is maximised, its terms, its constant, and its absolute and relative loss.
type ObjectiveParts = (bool, RowParts, f64, f64, f64);

/// The attributes of a `Job` in Python.
#[derive(FromPyObject)]
pub struct Job {
    settings: Keys,
    plugins: Vec<Plugin>,
    /// Variables with their values, and with their priorities.
    start: Option<(Array<i64>, Array<f64>)>,
    priorities: Option<(Array<i64>, Array<f64>)>,
    known_optimum: Option<Array<f64>>,
    /// At most one of these five is given.
    ranging: bool,
    best: Option<usize>,
    objectives: Option<Vec<ObjectiveParts>>,
    pricing: Option<Pricing>,
    certificate: Option<PathBuf>,
}

/// What is found beside the outcome.
enum Findings {
    None,
    Ranging(Ranging),
    Best(Box<BestSolutions>),
    Columns(Vec<(Column, f64)>),
    Certified(Box<Certified>),
}

fn objective(
    (maximizes, terms, constant, absolute, relative): &ObjectiveParts,
    variables: usize,
) -> PyResult<Objective> {
    let mut own = Objective::new(sense(*maximizes), terms.terms(variables)?.into_iter().collect::<Expr>() + *constant);
    (own.absolute_loss, own.relative_loss) = (*absolute, *relative);
    Ok(own)
}

#[pyfunction]
pub fn solve<'py>(owner: &Bound<'py, Model>, job: Job, listener: Listener) -> PyResult<Bound<'py, PyDict>> {
    let (py, model, mut settings) = (owner.py(), owner.try_borrow()?.model.clone(), settings(&job.settings)?);
    let count = model.variables().len();
    let by_variable = |given: Option<(Array<i64>, Array<f64>)>| {
        given.map(|own| entries(&own.0.0, &own.1.0, count, Var::new)).transpose()
    };
    let (start, priorities) = (by_variable(job.start)?, by_variable(job.priorities)?.unwrap_or_default());
    let objectives = job
        .objectives
        .map(|all| all.iter().map(|own| objective(own, count)).collect::<PyResult<Vec<_>>>())
        .transpose()?;
    let pricing = job.pricing.map(|own| own.checked(model.rows().len())).transpose()?;
    job.certificate.iter().try_for_each(wavecut::formats::check_writable).map_err(bad)?;
    settings.known_optimum = job.known_optimum.map(|point| point.0);

    let mut warm = std::mem::take(&mut owner.try_borrow_mut()?.warm);
    let is_plain =
        job.plugins.is_empty() && pricing.is_none() && job.certificate.is_none() && model.is_linear_program();
    let is_brief = is_plain && count + model.rows().len() + model.nonzeros() <= BRIEF_SIZE;
    let ended = listener.run_of_length(py, is_brief, |reporter| -> Result<_, SolveError> {
        reporter.model(&model);
        let mut solver = Solver::new(&model).settings(cancelled_by(settings, reporter.caller));
        solver = solver.on_event(|event| reporter.event(event)).on_progress(|progress| reporter.progress(progress));
        solver = start.into_iter().fold(solver, Solver::partial_start);
        solver = solver.branching_priorities(priorities.into_iter().map(|(var, priority)| (var, priority as i32)));
        solver = plugins::give(solver, &job.plugins, reporter.caller).warm_start(&mut warm);
        let (outcome, findings) = if let Some(pricing) = pricing {
            pricing.solve(solver, reporter.caller).map(|priced| (priced.outcome, Findings::Columns(priced.columns)))
        } else if let Some(objectives) = objectives {
            solver.solve_in_order(&objectives).map(|outcome| (outcome, Findings::None))
        } else if let Some(count) = job.best {
            solver.solve_best(count).map(|best| (best.outcome.clone(), Findings::Best(Box::new(best))))
        } else if let Some(path) = &job.certificate {
            let certified = solver.solve_certified(path)?;
            certified.correction.iter().for_each(|how| reporter.note(&format!("warning: {how}")));
            Ok((certified.outcome.clone(), Findings::Certified(Box::new(certified))))
        } else if job.ranging {
            solver
                .solve_with_ranging()
                .map(|(outcome, found)| (outcome, found.map_or(Findings::None, Findings::Ranging)))
        } else {
            solver.solve().map(|outcome| (outcome, Findings::None))
        }?;
        reporter.info(|| {
            format!("end: {}, objective {}, bound {}", outcome.status, number(outcome.objective), number(outcome.bound))
        });
        outcome.violation.iter().for_each(|flaw| reporter.note(&format!("warning: in exact arithmetic, {flaw}")));
        Ok((outcome, findings))
    })?;
    owner.try_borrow_mut()?.warm = warm;
    ended.into_python(py, |solved| solved.map_err(bad).and_then(|(outcome, findings)| fields(py, outcome, findings)))
}

fn fields(py: Python, outcome: Outcome, findings: Findings) -> PyResult<Bound<PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("status", outcome.status.name())?;
    fields.set_item("figures", (outcome.objective, outcome.bound, outcome.gap(), outcome.nodes, outcome.seconds))?;
    let Outcome { values, reduced_costs, ray, duals, farkas, lazy_duals, statistics, .. } = outcome;
    let vectors = [values, reduced_costs, ray, duals, farkas].map(|own| own.map(|own| PyArray1::from_vec(py, own)));
    fields.set_item("vectors", vectors)?;
    fields.set_item("lazy_duals", Vec::from_iter(lazy_duals.iter().map(|(row, dual)| (row_tuple(row), dual))))?;
    fields.set_item("statistics", Statistics(statistics))?;
    let table = |ranges: Vec<Range>| {
        PyArray1::from_iter(py, ranges.iter().flat_map(|own| [own.value, own.lower, own.upper, own.rate]))
    };
    match findings {
        Findings::None => Ok(()),
        Findings::Certified(certified) => match &certified.certificate {
            Ok(_) => fields.set_item("certificate", certified.to_json().to_string()),
            Err(error) => fields.set_item("unwritten", error.to_string()),
        },
        Findings::Ranging(ranging) => fields.set_item("ranging", (table(ranging.costs), table(ranging.sides))),
        Findings::Best(best) => {
            let solutions = best.solutions.into_iter().map(|own| (own.objective, PyArray1::from_vec(py, own.values)));
            fields.set_item("best", (Vec::from_iter(solutions), best.bound_on_others))
        }
        Findings::Columns(columns) => fields
            .set_item("columns", Vec::from_iter(columns.iter().map(|(column, value)| (column_tuple(column), value)))),
    }?;
    Ok(fields)
}

/// That of the last solve, if the model still has its size.
#[pyfunction]
pub fn basis(owner: &Bound<Model>, listener: Listener) -> PyResult<Option<BasisTuple>> {
    let mut warm = std::mem::take(&mut owner.try_borrow_mut()?.warm);
    let found = listener.run(owner.py(), |reporter| warm.basis(&Stop::new(None, reporter.caller.cancel.clone())));
    let mut own = owner.try_borrow_mut()?;
    own.warm = warm;
    let size = (own.model.variables().len(), own.model.rows().len());
    Ok(found?.whole()?.filter(|basis| (basis.columns.len(), basis.rows.len()) == size).as_ref().map(basis_tuple))
}
