//! Infeasible subsystems and least relaxations.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wavecut::explain::{self, Side};
use wavecut::{Row, Var};

use crate::arrays::Array;
use crate::errors::{bad, require};
use crate::listener::Listener;
use crate::model::Model;
use crate::settings::{Keys, cancelled_by, settings};

#[pyfunction]
pub fn infeasible_subsystem<'py>(
    owner: &Bound<'py, Model>,
    keys: Keys,
    listener: Listener,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, model, settings) = (owner.py(), owner.try_borrow()?.model.clone(), settings(&keys)?);
    let ended =
        listener.run(py, |reporter| explain::infeasible_subsystem(&model, &cancelled_by(settings, reporter.caller)))?;
    ended.into_python(py, |found| {
        let (found, fields) = (found.map_err(bad)?, PyDict::new(py));
        let indices = |vars: &[Var]| Vec::from_iter(vars.iter().map(|var| var.index()));
        let rows = Vec::from_iter(found.rows.iter().map(|row| row.index()));
        fields.set_item("indices", (rows, indices(&found.lower_bounds), indices(&found.upper_bounds)))?;
        fields.set_item("json", found.to_json(&model).to_string())?;
        fields.set_item("text", found.to_text(&model))?;
        fields.set_item("model", Model::from(found.subsystem(&model)))?;
        Ok(fields)
    })
}

/// The weights are those of the rows and those of the variables' bounds; an infinite one holds its side in place.
#[pyfunction]
pub fn least_relaxation<'py>(
    owner: &Bound<'py, Model>,
    of_rows: Array<f64>,
    of_bounds: Array<f64>,
    keys: Keys,
    listener: Listener,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, model, settings) = (owner.py(), owner.try_borrow()?.model.clone(), settings(&keys)?);
    let fits = (of_rows.0.len(), of_bounds.0.len()) == (model.rows().len(), model.variables().len());
    require(fits, "there must be one weight for each row and for each variable")?;
    let weight = |side| {
        let weight = match side {
            Side::RowLower(row) | Side::RowUpper(row) => of_rows.0[row],
            Side::Lower(var) | Side::Upper(var) => of_bounds.0[var],
        };
        (weight != f64::INFINITY).then_some(weight)
    };
    let ended = listener
        .run(py, |reporter| explain::least_relaxation(&model, &cancelled_by(settings, reporter.caller), weight))?;
    ended.into_python(py, |found| {
        let (found, fields) = (found.map_err(bad)?, PyDict::new(py));
        let index = |side| match side {
            Side::RowLower(row) | Side::RowUpper(row) => Row::index(row),
            Side::Lower(var) | Side::Upper(var) => Var::index(var),
        };
        fields.set_item("indices", Vec::from_iter(found.moves.iter().map(|own| index(own.side))))?;
        fields.set_item("json", found.to_json(&model).to_string())?;
        fields.set_item("text", found.to_text(&model))?;
        fields.set_item("model", Model::from(found.applied_to(&model)))?;
        Ok(fields)
    })
}
