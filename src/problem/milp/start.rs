//! The points that a solve of a model is given: a start, and a known optimum.

use std::path::Path;

use super::families::{Enforced, Families};
use super::result_file::SavedResult;
use crate::exact::Decimal;
use crate::formats::FormatError;
use crate::problem::Observer;
use crate::problem::result_file::no_solution;
use crate::{Model, Settings, Solver, StartUse};

/// The nodes of the search that completes a start under an instance's families.
const COMPLETION_NODES: u64 = 500;

/// The value of each variable that the file lists.
pub fn read_start(model: &Model, path: &Path, observer: &dyn Observer) -> Result<Vec<Option<f64>>, FormatError> {
    let SavedResult { values, listed, .. } = SavedResult::read(model, path, observer)?;
    let values = values.ok_or_else(|| no_solution(path))?;
    Ok(values.iter().zip(listed).map(|(value, is_listed)| is_listed.then(|| value.to_f64())).collect())
}

/// Files leave out zeros, so a start is partial only if it is no solution with zeros for the rest.
pub fn with_start<'a>(solver: Solver<'a>, model: &Model, given: Option<Vec<Option<f64>>>) -> Solver<'a> {
    let Some(given) = given else { return solver };
    let with_zeros = with_zeros(&given);
    match model.check(&with_zeros) {
        Ok(()) => solver.start(with_zeros),
        Err(_) => solver.partial_start(model.vars().filter_map(|var| Some((var, given[var]?)))),
    }
}

/// A solution of the enforced model: the start as it stands, or else the best that is found with its integers.
pub fn solution_from(
    given: &[Option<f64>],
    model: &Model,
    families: &Families,
    enforced: &Enforced,
    settings: &Settings,
) -> (StartUse, Option<Vec<f64>>) {
    let with_zeros = with_zeros(given);
    if flaw(model, families, &with_zeros).is_none() {
        return (StartUse::Feasible, Some(enforced.extended(with_zeros)));
    }
    let mut fixed = Model::clone(&enforced.model);
    for (var, value) in model.vars().filter_map(|var| Some((var, given[var]?))) {
        let variable = fixed.variable_mut(var);
        if variable.integer {
            let (lower, upper) = variable.relaxed_bounds();
            let value = value.round().max(lower.ceil()).min(upper.floor());
            (variable.lower, variable.upper, variable.semi_continuous) = (value, value, false);
        }
    }
    let settings = Settings { node_limit: Some(COMPLETION_NODES), threads: 1, ..settings.for_subproblem() };
    let found = enforced.solver(&fixed).settings(settings).solve().ok().and_then(|outcome| outcome.values);
    match found.filter(|point| enforced.model.check(point).is_ok()) {
        Some(point) if given.iter().zip(&point).all(|(own, &value)| own.is_none_or(|own| own == value)) => {
            (StartUse::Completed, Some(point))
        }
        Some(point) => (StartUse::Repaired, Some(point)),
        None => (StartUse::Unused, None),
    }
}

fn with_zeros(given: &[Option<f64>]) -> Vec<f64> {
    given.iter().map(|value| value.unwrap_or(0.0)).collect()
}

/// Why a point is no solution.
fn flaw(model: &Model, families: &Families, point: &[f64]) -> Option<String> {
    let of_model = model.check(point).err().map(|violation| violation.to_string());
    of_model.or_else(|| families.check(model, point).err().map(|broken| broken.to_string()))
}

pub fn read_feasible_point(
    model: &Model,
    families: &Families,
    path: &Path,
    observer: &dyn Observer,
) -> Result<Vec<f64>, FormatError> {
    let values = SavedResult::read(model, path, observer)?.values.ok_or_else(|| no_solution(path))?;
    let values: Vec<f64> = values.iter().map(Decimal::to_f64).collect();
    match flaw(model, families, &values) {
        Some(flaw) => Err(FormatError::new(format!("it is not feasible: {flaw}")).in_file(path)),
        None => Ok(values),
    }
}
