//! The points that a solve of a model is given: a start, and a known optimum.

use std::path::Path;

use super::result_file::SavedResult;
use crate::exact::Decimal;
use crate::formats::FormatError;
use crate::problem::Observer;
use crate::problem::result_file::no_solution;
use crate::{Model, Solver};

/// The value of each variable that the file lists.
pub fn read_start(model: &Model, path: &Path, observer: &dyn Observer) -> Result<Vec<Option<f64>>, FormatError> {
    let SavedResult { values, listed, .. } = SavedResult::read(model, path, observer)?;
    let values = values.ok_or_else(|| no_solution(path))?;
    Ok(values.iter().zip(listed).map(|(value, is_listed)| is_listed.then(|| value.to_f64())).collect())
}

/// Files leave out zeros, so a start is partial only if it is no solution with zeros for the rest.
pub fn with_start<'a>(solver: Solver<'a>, model: &Model, given: Option<Vec<Option<f64>>>) -> Solver<'a> {
    let Some(given) = given else { return solver };
    let with_zeros: Vec<f64> = given.iter().map(|value| value.unwrap_or(0.0)).collect();
    match model.check(&with_zeros) {
        Ok(()) => solver.start(with_zeros),
        Err(_) => solver.partial_start(model.vars().filter_map(|var| Some((var, given[var]?)))),
    }
}

pub fn read_feasible_point(model: &Model, path: &Path, observer: &dyn Observer) -> Result<Vec<f64>, FormatError> {
    let values = SavedResult::read(model, path, observer)?.values.ok_or_else(|| no_solution(path))?;
    let values: Vec<f64> = values.iter().map(Decimal::to_f64).collect();
    model
        .check(&values)
        .map_err(|violation| FormatError::new(format!("it is not feasible: {violation}")).in_file(path))?;
    Ok(values)
}
