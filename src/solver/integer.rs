//! Everything but plain linear programs: presolve, the built-in plugins, the search and its restarts.

use super::neighbourhood::NeighbourhoodSearch;
use crate::branching::{Disjunctions, ReliabilityBranching};
use crate::heuristics::{Diving, Rounding};
use crate::model::{Model, ModelError, Sense, Var};
use crate::plugin::Locks;
use crate::presolve::{Postsolve, Scope, presolve};
use crate::search::{Halt, Incumbent, Original, Plugins, Record, search};
use crate::tolerance::INTEGRALITY;
use crate::{Settings, SolveError, Status, separators};

const MOST_RESTARTS: usize = 6;

pub(super) fn solve<'a>(
    model: &Model,
    settings: &Settings,
    mut start: Option<Vec<f64>>,
    mut plugins: Plugins<'a>,
    record: &mut Record<'a>,
) -> Result<Status, SolveError> {
    let mut working = model.linear_part();
    let disjunctions = Disjunctions::extract(model, &mut working);
    let lazily_locked = lazily_locked(model, &plugins)?;
    let mut locked = disjunctions.locked();
    if !locked.is_empty() {
        plugins.propagators.push(Box::new(disjunctions.clone()));
        plugins.branchers.push(Box::new(disjunctions.clone()));
    }
    locked.extend(&lazily_locked);
    let complete = |point: &mut Vec<f64>| disjunctions.complete(point);
    let mut known_optimum = settings.known_optimum.clone();
    start.iter_mut().chain(&mut known_optimum).for_each(complete);
    let keep_columns = !plugins.is_empty() || known_optimum.is_some();
    let scope = Scope { keep_columns, dual_reductions: known_optimum.is_none(), locked: &locked };
    if plugins.lazy.is_empty() {
        // Presolve may remove the start, or its variables, so it is recorded as it stands.
        record.incumbent = start.as_ref().map(|point| {
            let values = point[..model.variables().len()].to_vec();
            Incumbent { objective: model.sense().sign() * model.objective_value(&values), values }
        });
        record.incumbent.take_if(|start| start.objective >= settings.least_unwanted(model.sense()));
    }
    let mut postsolves = Vec::new();
    loop {
        let reduced = reduce(working, settings, &scope, &mut postsolves, record);
        if let Some(point) = &known_optimum {
            audit_presolve(reduced.as_ref(), point)?;
        }
        let Some(reduced) = reduced else {
            // After a restart the model holds only what beats the incumbent.
            record.bound = record.incumbent.as_ref().map_or(f64::INFINITY, |best| best.objective);
            return Ok(if record.incumbent.is_some() { Status::Optimal } else { Status::Infeasible });
        };
        let restore = |point: &[f64]| {
            let mut values = postsolves.iter().rev().fold(point.to_vec(), |point, postsolve| postsolve.point(&point));
            values.truncate(model.variables().len());
            for (value, variable) in values.iter_mut().zip(model.variables()) {
                if variable.integer && (*value - value.round()).abs() <= INTEGRALITY {
                    *value = value.round() + 0.0;
                }
            }
            values
        };
        let original = Original {
            model,
            restore: &restore,
            complete: &complete,
            lazily_locked: &lazily_locked,
            locked: &locked,
            start: start.take().filter(|_| keep_columns),
            known_optimum: known_optimum.clone(),
            may_restart: settings.presolve && !keep_columns && postsolves.len() <= MOST_RESTARTS,
        };
        add_built_in(&mut plugins, settings, locked.is_empty());
        match search(reduced, original, std::mem::take(&mut plugins), settings, record) {
            Halt::Status(status) => return Ok(status),
            Halt::Error(error) => return Err(*error),
            Halt::Restart(smaller) => working = *smaller,
        }
    }
}

fn audit_presolve(reduced: Option<&Model>, known_optimum: &[f64]) -> Result<(), SolveError> {
    let action = match reduced.map(|model| model.check(known_optimum)) {
        Some(Ok(())) => return Ok(()),
        Some(Err(violation)) => format!("in the reduced model, {violation}"),
        None => "it found the model infeasible".into(),
    };
    Err(SolveError::KnownOptimumLost { culprit: "presolve".into(), action })
}

fn lazily_locked(model: &Model, plugins: &Plugins) -> Result<Vec<Var>, ModelError> {
    let mut locked = Vec::new();
    for constraint in &plugins.lazy {
        match constraint.locks() {
            Locks::All => locked.extend(model.vars()),
            Locks::Only(vars) => locked.extend(vars),
        }
        if locked.iter().any(|var| var.index() >= model.variables().len()) {
            return Err(ModelError::new(
                format!("plugin {}", constraint.name()),
                "it locks a variable of another model",
            ));
        }
    }
    Ok(locked)
}

/// Rounds the integers' bounds and presolves. `None` means that there is no solution.
fn reduce(
    mut model: Model,
    settings: &Settings,
    scope: &Scope,
    postsolves: &mut Vec<Postsolve>,
    record: &mut Record,
) -> Option<Model> {
    for var in model.vars() {
        let variable = model.variable_mut(var);
        if variable.integer {
            (variable.lower, variable.upper) =
                ((variable.lower - INTEGRALITY).ceil(), (variable.upper + INTEGRALITY).floor());
        }
        if variable.lower > variable.upper {
            return None;
        }
    }
    if !settings.presolve {
        return Some(model);
    }
    let (sense, row) = (model.sense(), record.statistics.row("engine", "presolve"));
    model.turn_objective(Sense::Minimize);
    let mut presolved = record.statistics.plugins[row].call(|| presolve(&model, scope, &record.stop))?;
    presolved.model.turn_objective(sense);
    postsolves.push(presolved.postsolve);
    Some(presolved.model)
}

/// `only_rows` says that the linear model is the whole problem, so that a search of a copy finds real solutions.
fn add_built_in(plugins: &mut Plugins, settings: &Settings, only_rows: bool) {
    let chosen: Option<Vec<&str>> =
        settings.separators.as_ref().map(|names| names.iter().map(String::as_str).collect());
    for separator in
        chosen.as_deref().unwrap_or(separators::DEFAULT).iter().filter_map(|name| separators::by_name(name))
    {
        plugins.separators.push(separator);
    }
    if settings.heuristics {
        plugins.heuristics.push(Box::new(Rounding::default()));
        plugins.heuristics.push(Box::new(Diving::default()));
        if settings.neighbourhood_search && only_rows {
            plugins.heuristics.push(Box::new(NeighbourhoodSearch::default()));
        }
    }
    plugins.branchers.push(Box::new(ReliabilityBranching::default()));
}
