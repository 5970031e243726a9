//! The start of `--start` and `-mipStart`.

use std::path::Path;

use wavecut::formats::FormatError;
use wavecut::{Model, Solver};

use super::Failure;
use super::milp_result::SavedResult;

/// The value of each variable that the file lists.
pub fn read_start(model: &Model, path: &Path) -> Result<Vec<Option<f64>>, Failure> {
    let SavedResult { values, listed, .. } = SavedResult::read(model, path)?;
    let values = values.ok_or_else(|| FormatError::new("it holds no solution").in_file(path))?;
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
