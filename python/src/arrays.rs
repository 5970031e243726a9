//! Numbers, indices and rows from Python. Every index is checked here, since the library panics on a wrong one.

use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use wavecut::plugin::BoundChange;
use wavecut::{Constraint, Var};

use crate::errors::{bad, require};

/// A list, or a NumPy array of one dimension and this type.
pub struct Array<T>(pub Vec<T>);

impl<'py, T: Element + Copy + FromPyObjectOwned<'py>> FromPyObject<'_, 'py> for Array<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if object.is_instance_of::<PyList>() {
            return object.extract().map(Self);
        }
        let array = object.cast::<PyArray1<T>>()?.try_readonly().map_err(bad)?;
        require_memory(array.as_array().len(), size_of::<T>())?;
        Ok(Self(array.as_array().to_vec()))
    }
}

/// An allocation that fails would end the process.
pub fn require_memory(count: usize, size: usize) -> PyResult<()> {
    let fits = wavecut::limits::has_memory_for(count.saturating_mul(size));
    fits.then_some(()).ok_or_else(|| PyMemoryError::new_err("it is too large for the memory that is available"))
}

pub fn position(index: i64, count: usize) -> PyResult<usize> {
    let found = usize::try_from(index).ok().filter(|&index| index < count);
    found.ok_or_else(|| bad(format!("the index {index} is not in a model that has {count} of its kind")))
}

pub fn positions<T>(indices: &[i64], count: usize, handle: fn(usize) -> T) -> PyResult<Vec<T>> {
    indices.iter().map(|&index| position(index, count).map(handle)).collect()
}

/// Pairs each index below `count` with its value.
pub fn entries<T>(indices: &[i64], values: &[f64], count: usize, handle: fn(usize) -> T) -> PyResult<Vec<(T, f64)>> {
    require(indices.len() == values.len(), "there must be one value for each index")?;
    let mut entries = Vec::with_capacity(values.len());
    for (&index, &value) in indices.iter().zip(values) {
        entries.push((handle(position(index, count)?), value));
    }
    Ok(entries)
}

/// Variables, their coefficients, and the two sides.
#[derive(FromPyObject)]
pub struct RowParts(Array<i64>, Array<f64>, f64, f64);

impl RowParts {
    pub fn terms(&self, variables: usize) -> PyResult<Vec<(Var, f64)>> {
        entries(&self.0.0, &self.1.0, variables, Var::new)
    }

    pub fn row(&self, variables: usize) -> PyResult<Constraint> {
        Ok(Constraint::new(self.terms(variables)?, self.2, self.3))
    }
}

/// The same on its way to Python.
pub type RowTuple = (Vec<usize>, Vec<f64>, f64, f64);

pub fn row_tuple(row: &Constraint) -> RowTuple {
    let (indices, values) = row.terms.iter().map(|term| (term.0.index(), term.1)).unzip();
    (indices, values, row.lower, row.upper)
}

/// A variable, whether the bound is its upper one, and the bound.
pub type ChangeTuple = (i64, bool, f64);

pub fn changes(tuples: &[ChangeTuple], variables: usize) -> PyResult<Vec<BoundChange>> {
    let change = |&(index, is_upper, value): &ChangeTuple| {
        let var = Var::new(position(index, variables)?);
        require(!value.is_nan(), "a bound is not a number")?;
        Ok(if is_upper { BoundChange::AtMost(var, value) } else { BoundChange::AtLeast(var, value) })
    };
    tuples.iter().map(change).collect()
}

pub fn change_tuple(change: BoundChange) -> ChangeTuple {
    match change {
        BoundChange::AtLeast(var, value) => (var.index() as i64, false, value),
        BoundChange::AtMost(var, value) => (var.index() as i64, true, value),
    }
}
