//! One solve of a model with its families.

use std::cell::Cell;

use super::families::{Enforced, Families, Separation};
use super::start::{read_feasible_point, read_start, solution_from, with_start};
use crate::formats::FormatError;
use crate::problem::{Observer, Request};
use crate::{Event, LpMethod, Model, Outcome, Settings, StartUse, Status, Stop};

/// The option that chooses the [`Separation`].
pub const FAMILIES_OPTION: &str = "families";

/// The outcome, and what became of the start.
pub fn solve(
    model: &Model,
    families: &Families,
    request: &Request,
    observer: &dyn Observer,
) -> Result<(Outcome, Option<StartUse>), FormatError> {
    let given = request.start.as_deref().map(|path| read_start(model, path, observer)).transpose()?;
    let known_optimum =
        request.known_optimum.as_deref().map(|path| read_feasible_point(model, families, path, observer));
    let settings = Settings { lp_method: request.method_among(LpMethod::NAMED)?, ..request.settings() };
    let stop = Stop::new(settings.time_limit, settings.cancel.clone());
    let separation = request.option_among(FAMILIES_OPTION, Separation::NAMED)?.unwrap_or(Separation::Cuts);
    let enforced = Enforced::new(model, families, separation)?;
    let known_optimum = known_optimum.transpose()?.map(|point| enforced.extended(point));

    let (start_use, mut solver) = (Cell::new(None), enforced.solver(&enforced.model));
    match given {
        // The solver would repair a start for the model alone, and a lazy constraint would then reject it.
        Some(given) if !families.is_empty() => {
            let (used, point) = solution_from(&given, model, families, &enforced, &settings);
            let objective = point.as_ref().map(|point| model.objective_value(point));
            observer.event(&Event::Start { used, objective });
            start_use.set(Some(used));
            solver = point.into_iter().fold(solver, |solver, point| solver.start(point));
        }
        given => solver = with_start(solver, model, given),
    }
    solver = solver.settings(Settings { known_optimum, time_limit: stop.remaining(), ..settings });
    solver = solver.on_progress(|progress| observer.progress(progress)).on_event(|event| match event {
        Event::Start { .. } if !families.is_empty() => {}
        Event::Start { used, .. } => {
            observer.event(event);
            start_use.set(Some(*used));
        }
        _ => observer.event(event),
    });
    for add in &request.plugins {
        solver = solver.plugins_per_thread(|plugins| add(model, plugins));
    }
    let mut outcome = solver.solve().map_err(FormatError::of)?;
    if let (Some(StartUse::Unused), Some(path)) = (start_use.get(), &request.start) {
        observer.note(&format!("warning: {}: the start is no solution, and none was found from it", path.display()));
    }
    if !families.is_empty() {
        let may_have_ray = outcome.status == Status::NumericalFailure && request.plugins.is_empty();
        let solution = outcome.values.as_ref().filter(|_| may_have_ray);
        if solution.is_some_and(|solution| families.are_unbounded(&enforced, solution, &stop)) {
            (outcome.status, outcome.bound) = (Status::Unbounded, None);
        }
        outcome = checked(outcome, model, families, observer);
    }
    Ok((outcome, start_use.get()))
}

/// The outcome in the user's variables, without a solution that breaks a family. A certificate is left out too, since
/// it is for other rows than the model's.
fn checked(mut outcome: Outcome, model: &Model, families: &Families, observer: &dyn Observer) -> Outcome {
    outcome.values.iter_mut().for_each(|values| values.truncate(model.variables().len()));
    if let Some(Err(broken)) = outcome.values.as_ref().map(|values| families.check(model, values)) {
        observer.note(&format!("warning: the solution that was found is withheld, because {broken}"));
        (outcome.status, outcome.objective, outcome.values) = (Status::NumericalFailure, None, None);
    }
    Outcome { duals: None, reduced_costs: None, farkas: None, ray: None, ..outcome }
}
