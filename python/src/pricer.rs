//! A pricer in Python, for branch-and-price.

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use wavecut::pricing::{Column, Columns, Fractional, PricedOutcome, Pricer, Prices};
use wavecut::{Row, SolveError, Solver};

use crate::arrays::{Array, entries};
use crate::caller::Caller;
use crate::node::{Subject, lend};

/// Any object of Python's.
pub type Decision = Arc<Py<PyAny>>;

/// The cost, the rows, the entries in them, whether it is integer, and the label.
#[derive(FromPyObject)]
pub struct ColumnParts(f64, Array<i64>, Array<f64>, bool, Vec<usize>);

impl ColumnParts {
    pub fn column(self, rows: usize) -> PyResult<Column> {
        let mut column = Column::continuous(self.0, entries(&self.1.0, &self.2.0, rows, Row::new)?).labelled(self.4);
        column.integer = self.3;
        Ok(column)
    }
}

pub fn column_tuple(column: &Column) -> (f64, Vec<usize>, Vec<f64>, bool, Vec<usize>) {
    let (rows, values) = column.entries.iter().map(|entry| (entry.0.index(), entry.1)).unzip();
    (column.cost, rows, values, column.integer, column.label.clone())
}

/// The attributes of a `PricerAdapter`.
#[derive(FromPyObject)]
pub struct Pricing {
    target: Py<PyAny>,
    name: String,
    cost_step: Option<f64>,
    columns: Vec<ColumnParts>,
}

pub struct CheckedPricing {
    target: Arc<Py<PyAny>>,
    name: String,
    cost_step: Option<f64>,
    columns: Vec<Column>,
}

impl Pricing {
    pub fn checked(self, rows: usize) -> PyResult<CheckedPricing> {
        let columns = self.columns.into_iter().map(|parts| parts.column(rows)).collect::<PyResult<_>>()?;
        Ok(CheckedPricing { target: Arc::new(self.target), name: self.name, cost_step: self.cost_step, columns })
    }
}

impl CheckedPricing {
    pub fn solve(mut self, solver: Solver, caller: &Caller) -> Result<PricedOutcome, SolveError> {
        let columns = std::mem::take(&mut self.columns);
        solver.pricer(InPython { pricing: self, caller }).columns(columns).solve()
    }
}

struct InPython<'c> {
    pricing: CheckedPricing,
    caller: &'c Caller,
}

fn objects(py: Python, decisions: &[Decision]) -> Vec<Py<PyAny>> {
    decisions.iter().map(|own| own.clone_ref(py)).collect()
}

/// The columns, whether the call was exact, the bounds on reduced costs, and that on the ratio.
type Written = (Vec<ColumnParts>, bool, Vec<(f64, f64)>, Option<f64>);

impl Pricer for InPython<'_> {
    type Decision = Decision;

    fn name(&self) -> &str {
        &self.pricing.name
    }

    fn price(&mut self, prices: &Prices<Decision>, columns: &mut Columns) {
        let (target, duals, decisions) =
            (self.pricing.target.clone(), prices.duals().to_vec(), prices.decisions().to_vec());
        let (is_farkas, depth, rows) = (prices.is_farkas(), prices.depth(), duals.len());
        let found = lend(self.caller, Subject::Prices(prices), move |py, node| {
            let arguments = (node, PyArray1::from_vec(py, duals), is_farkas, objects(py, &decisions), depth);
            let (offered, is_exact, bounds, ratio): Written =
                target.call_method1(py, "price", arguments)?.extract(py)?;
            let offered = offered.into_iter().map(|parts| parts.column(rows)).collect::<PyResult<Vec<_>>>()?;
            Ok((offered, is_exact, bounds, ratio))
        });
        let (offered, is_exact, bounds, ratio) = found.unwrap_or_default();
        offered.into_iter().for_each(|column| columns.offer(column));
        bounds.into_iter().for_each(|(best, count)| columns.bound_reduced_cost(best, count));
        ratio.into_iter().for_each(|ratio| columns.bound_ratio(ratio));
        if is_exact {
            columns.mark_exact();
        }
    }

    fn branch(&mut self, point: &Fractional<Decision>) -> Vec<Decision> {
        let (target, values, decisions) =
            (self.pricing.target.clone(), point.values().to_vec(), point.decisions().to_vec());
        let used = Vec::from_iter(point.columns().map(|(column, value)| (column_tuple(column), value)));
        let children = self.caller.call(move |py| {
            let arguments = (used, PyArray1::from_vec(py, values), objects(py, &decisions));
            target.call_method1(py, "branch", arguments)?.extract::<Vec<Py<PyAny>>>(py)
        });
        children.into_iter().flatten().map(Arc::new).collect()
    }

    fn allows(&self, decision: &Decision, column: &Column) -> bool {
        let (target, decision, column) = (self.pricing.target.clone(), decision.clone(), column_tuple(column));
        let allowed =
            self.caller.call(move |py| target.call_method1(py, "allows", (&*decision, column))?.is_truthy(py));
        // After an exception, a column that stays can only weaken the bound.
        allowed.unwrap_or(true)
    }

    fn cost_step(&self) -> Option<f64> {
        self.pricing.cost_step
    }
}
