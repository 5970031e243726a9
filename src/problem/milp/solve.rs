//! One solve of a model with its families.

use std::cell::Cell;

use super::families::{Enforced, Families, Separation};
use super::start::{read_feasible_point, read_start, solution_from, with_start};
use super::tools::{self, Task};
use crate::formats::FormatError;
use crate::problem::{Observer, Request};
use crate::{Event, LpMethod, Model, Outcome, Settings, Solver, StartUse, Status};

/// The option that chooses the [`Separation`].
pub const FAMILIES_OPTION: &str = "families";

pub struct Solved {
    pub outcome: Outcome,
    pub start_use: Option<StartUse>,
    pub task: Task,
    pub basis_file: Option<String>,
}

pub fn solve(
    model: &Model,
    families: &Families,
    mut task: Task,
    request: &Request,
    observer: &dyn Observer,
) -> Result<Solved, FormatError> {
    let mut warm = tools::warm_start(model, request)?;
    let given = request.start.as_deref().map(|path| read_start(model, path, observer)).transpose()?;
    let known_optimum =
        request.known_optimum.as_deref().map(|path| read_feasible_point(model, families, path, observer));
    let settings = Settings { lp_method: request.method_among(LpMethod::NAMED)?, ..request.settings() };
    let stop = settings.stop();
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
    let solver = warm.iter_mut().fold(solver, Solver::warm_start);
    let mut outcome = task.solve(solver).map_err(FormatError::of)?;
    let basis_file =
        warm.filter(|_| request.write_basis).and_then(|mut warm| tools::basis_file(model, &mut warm, &stop));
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
    Ok(Solved { outcome, start_use: start_use.get(), task, basis_file })
}

/// The outcome in the user's variables and rows, without a solution that breaks a family. Its duals are rates of change
/// but no certificate, since the families' rows have theirs too.
fn checked(mut outcome: Outcome, model: &Model, families: &Families, observer: &dyn Observer) -> Outcome {
    outcome.values.iter_mut().for_each(|values| values.truncate(model.variables().len()));
    if let Some(Err(broken)) = outcome.values.as_ref().map(|values| families.check(model, values)) {
        observer.note(&format!("warning: the solution that was found is withheld, because {broken}"));
        (outcome.status, outcome.objective, outcome.values) = (Status::NumericalFailure, None, None);
    }
    let duals = outcome.duals.filter(|_| outcome.values.is_some()).map(|duals| duals[..model.rows().len()].to_vec());
    let reduced_costs = outcome.reduced_costs.filter(|_| duals.is_some());
    Outcome { duals, reduced_costs, farkas: None, ray: None, ..outcome }
}
