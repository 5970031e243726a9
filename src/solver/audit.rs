//! The parts of the check against a known optimum that lie outside the search.

use super::integer;
use crate::deterministic_time::DeterministicClock;
use crate::search::Record;
use crate::tolerance::FEASIBILITY;
use crate::{Model, Settings, SolveError, Stop};

pub(super) fn presolve(reduced: Option<&Model>, known_optimum: &[f64]) -> Result<(), SolveError> {
    let action = match reduced.map(|model| model.check(known_optimum)) {
        Some(Ok(())) => return Ok(()),
        Some(Err(violation)) => format!("in the reduced model, {violation}"),
        None => "it found the model infeasible".into(),
    };
    Err(SolveError::KnownOptimumLost { culprit: "presolve".into(), action })
}

/// Dual reductions, restarts and symmetry may lose one optimum as long as they keep another, so they are off while a
/// known optimum is followed step by step. This solves again with them, and checks that the bound does not exclude its
/// objective.
pub(super) fn all_reductions(
    model: &Model,
    settings: &Settings,
    start: Option<Vec<f64>>,
    stop: &Stop,
) -> Result<(), SolveError> {
    let Some(optimum) = settings.known_optimum.as_ref().map(|point| model.objective_value(point)) else {
        return Ok(());
    };
    let (sign, mut record) = (model.sense().sign(), Record::new(stop.clone(), DeterministicClock::default()));
    let settings = Settings { known_optimum: None, ..settings.clone() };
    integer::solve(model, &settings, integer::Given { start, ..Default::default() }, &mut record)?;
    let claimed = record.bound.min(settings.minimised_cutoff(model.sense()));
    if claimed <= sign * optimum + FEASIBILITY * (1.0 + optimum.abs()) {
        return Ok(());
    }
    let action = format!("with them the bound is {}, and its objective is {optimum}", sign * claimed);
    Err(SolveError::KnownOptimumLost { culprit: "dual reductions, restarts or symmetry".into(), action })
}
