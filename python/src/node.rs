//! What a plugin in Python may read and probe. The search's thread keeps the real view, and answers questions about it
//! for as long as the call lasts. So nothing that Python keeps can dangle.

use std::sync::mpsc::{self, Sender};

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use wavecut::lp::BasisStatus;
use wavecut::plugin::{LpView, Probe, ProbeOutcome, View};
use wavecut::pricing::Prices;
use wavecut::{Row, Var};

use crate::arrays::{ChangeTuple, RowTuple, change_tuple, changes, position, row_tuple};
use crate::caller::{Caller, Farewell};
use crate::errors::bad;
use crate::model::Model;
use crate::pricer::{ColumnParts, Decision};

pub enum Subject<'s, 'p> {
    View(View<'s>),
    Probe(&'s mut Probe<'p>),
    Prices(&'s Prices<'p, Decision>),
}

impl Subject<'_, '_> {
    pub fn view(&self) -> PyResult<View<'_>> {
        match self {
            Self::View(view) => Ok(*view),
            Self::Probe(probe) => Ok(probe.view()),
            Self::Prices(_) => Err(bad("a pricer has no view of a node")),
        }
    }
}

type Question = Box<dyn FnOnce(&mut Subject) + Send>;

#[pyclass(module = "wavecut._native", frozen)]
pub struct Node(Sender<Option<Question>>);

/// Has Python do a task with a node that stands for the subject. `None` means an exception.
pub fn lend<R: Send + 'static>(
    caller: &Caller,
    mut subject: Subject,
    task: impl FnOnce(Python, Node) -> PyResult<R> + Send + 'static,
) -> Option<R> {
    let (questions, inbox) = mpsc::channel::<Option<Question>>();
    let farewell = Farewell(questions);
    let task = move |py: Python| {
        let farewell = farewell;
        task(py, Node(farewell.0.clone()))
    };
    caller.call_while(task, move || inbox.into_iter().map_while(|own| own).for_each(|ask| ask(&mut subject)))
}

/// What is read by name.
enum Fact {
    Count(u64),
    Number(Option<f64>),
    Numbers(Option<Vec<f64>>),
    Indices(Vec<usize>),
    Rows(Vec<RowTuple>),
    Changes(Vec<ChangeTuple>),
    Model(Box<wavecut::Model>),
}

fn fact(view: View, name: &str) -> Option<Fact> {
    let numbers = |values: &[f64]| Fact::Numbers(Some(values.to_vec()));
    let rows = |lp: LpView| (0..lp.row_count()).map(Row::new);
    let by_column =
        |of: fn(&LpView, Var) -> f64| view.lp().map(|lp| view.model().vars().map(|var| of(&lp, var)).collect());
    Some(match name {
        "depth" => Fact::Count(view.depth() as u64),
        "nodes" => Fact::Count(view.nodes()),
        "cut_round" => Fact::Count(view.cut_round() as u64),
        "seed" => Fact::Count(view.seed()),
        "should_stop" => Fact::Count(view.stop().reached().into()),
        "cutoff" => Fact::Number(Some(view.cutoff())),
        "incumbent_objective" => Fact::Number(view.incumbent_objective()),
        "objective" => Fact::Number(view.lp().map(|lp| lp.objective())),
        "lower" => numbers(view.lower()),
        "upper" => numbers(view.upper()),
        "global_lower" => numbers(view.global_lower()),
        "global_upper" => numbers(view.global_upper()),
        "incumbent" => Fact::Numbers(view.incumbent().map(<[f64]>::to_vec)),
        "point" => Fact::Numbers(view.lp().map(|lp| lp.point().to_vec())),
        "reduced_costs" => Fact::Numbers(by_column(|lp, var| lp.reduced_cost(var))),
        "at_upper" => Fact::Numbers(by_column(|lp, var| f64::from(lp.column_status(var) == BasisStatus::AtUpper))),
        "duals" => Fact::Numbers(view.lp().map(|lp| rows(lp).map(|row| lp.dual(row)).collect())),
        "fractional" => Fact::Indices(view.lp().iter().flat_map(LpView::fractional).map(|own| own.0.index()).collect()),
        "lp_rows" => {
            Fact::Rows(view.lp().into_iter().flat_map(|lp| rows(lp).map(move |row| row_tuple(lp.row(row)))).collect())
        }
        "branchings" => Fact::Changes(view.branchings().iter().copied().map(change_tuple).collect()),
        "model" => Fact::Model(Box::new(view.model().clone())),
        _ => return None,
    })
}

type Sparse = (Vec<usize>, Vec<f64>);

impl Node {
    fn ask<R: Send + 'static>(
        &self,
        py: Python,
        question: impl FnOnce(&mut Subject) -> PyResult<R> + Send + 'static,
    ) -> PyResult<R> {
        let (reply, answer) = mpsc::channel();
        _ = self.0.send(Some(Box::new(move |subject| _ = reply.send(question(subject)))));
        py.detach(move || answer.recv())
            .map_err(|_| PyRuntimeError::new_err("a view can be used only during the call that it was given to"))?
    }

    /// `step` also gets the number of variables.
    fn probe<R: Send + 'static>(
        &self,
        py: Python,
        step: impl FnOnce(&mut Probe, usize) -> PyResult<R> + Send + 'static,
    ) -> PyResult<R> {
        self.ask(py, |subject| match subject {
            Subject::Probe(probe) => step(probe, probe.view().model().variables().len()),
            _ => Err(bad("only heuristics and branchers can probe")),
        })
    }
}

#[pymethods]
impl Node {
    fn get(&self, py: Python, name: String) -> PyResult<Py<PyAny>> {
        match self
            .ask(py, move |subject| fact(subject.view()?, &name).ok_or_else(|| bad(format!("a view has no {name}"))))?
        {
            Fact::Count(count) => count.into_py_any(py),
            Fact::Number(number) => number.into_py_any(py),
            Fact::Numbers(numbers) => numbers.map(|own| PyArray1::from_vec(py, own)).into_py_any(py),
            Fact::Indices(indices) => indices.into_py_any(py),
            Fact::Rows(rows) => rows.into_py_any(py),
            Fact::Changes(changes) => changes.into_py_any(py),
            Fact::Model(model) => Model::from(*model).into_py_any(py),
        }
    }

    /// The variable of the view that is this one of the user's.
    fn variable(&self, py: Python, original: u32) -> PyResult<Option<usize>> {
        self.ask(py, move |subject| Ok(subject.view()?.var(Var::new(original as usize)).map(Var::index)))
    }

    /// The coefficients of the nonbasic columns, and the multipliers of the LP's rows.
    fn tableau_row(&self, py: Python, index: i64) -> PyResult<Option<(Sparse, Sparse)>> {
        self.ask(py, move |subject| {
            let view = subject.view()?;
            let var = Var::new(position(index, view.model().variables().len())?);
            Ok(view.lp().and_then(|lp| lp.tableau_row(var)).map(|own| {
                let columns = own.columns.iter().map(|entry| (entry.0.index(), entry.1)).unzip();
                (columns, own.rows.iter().map(|entry| (entry.0.index(), entry.1)).unzip())
            }))
        })
    }

    fn descend(&self, py: Python, tuples: Vec<ChangeTuple>) -> PyResult<bool> {
        self.probe(py, move |probe, variables| Ok(probe.descend(&changes(&tuples, variables)?)))
    }

    fn ascend(&self, py: Python, all_the_way: bool) -> PyResult<()> {
        self.probe(py, move |probe, _| {
            if all_the_way {
                probe.reset()
            } else {
                probe.ascend()
            }
            Ok(())
        })
    }

    fn solve_lp(&self, py: Python, iterations: u64) -> PyResult<(&'static str, Option<f64>)> {
        self.probe(py, move |probe, _| {
            Ok(match probe.solve_lp(iterations) {
                ProbeOutcome::Solved(objective) => ("solved", Some(objective)),
                ProbeOutcome::Unfinished(objective) => ("unfinished", Some(objective)),
                ProbeOutcome::Closed => ("closed", None),
                _ => ("failed", None),
            })
        })
    }

    fn strong_branch(&self, py: Python, change: ChangeTuple, iterations: u64) -> PyResult<Option<f64>> {
        self.probe(py, move |probe, variables| Ok(probe.strong_branch(changes(&[change], variables)?[0], iterations)))
    }

    /// A column's reduced cost, and whether it improves the LP.
    fn price(&self, py: Python, parts: ColumnParts) -> PyResult<(f64, bool)> {
        self.ask(py, move |subject| match subject {
            Subject::Prices(prices) => {
                let column = parts.column(prices.duals().len())?;
                Ok((prices.reduced_cost(&column), prices.improves(&column)))
            }
            _ => Err(bad("only a pricer can price a column")),
        })
    }
}
