//! Everything but plain linear programs: presolve, the built-in plugins, the search and its restarts.

use super::{audit, built_in, set_up};
use crate::branching::Disjunctions;
use crate::diophantine::IntegerEquations;
use crate::lp::Scaling;
use crate::model::{Model, ModelError, Sense, Var};
use crate::plugin::{Host, Locks, Plugins};
use crate::presolve::{Postsolve, Scope, presolve};
use crate::search::{
    AllowedRestarts, Ending, Experience, Incumbent, Input, OnTrouble, Original, Record, RestartParameters, search,
};
use crate::technique::Switches;
use crate::tolerance::INTEGRALITY;
use crate::{Event, Fallback, Settings, SolveError, Status, Technique};

/// The searches that follow a numerical failure.
const FALLBACKS: [(Fallback, Scaling); 2] =
    [(Fallback::NoPresolve, Scaling::Geometric), (Fallback::OtherScaling, Scaling::Equilibrium)];

/// What the caller brings beside the model and the settings.
#[derive(Default)]
pub(super) struct Given<'s, 'a> {
    pub start: Option<Vec<f64>>,
    pub plugins: Plugins<'a>,
    pub host: Option<&'s Host<'s>>,
    pub has_single_plugin: bool,
    pub experience: Experience,
}

/// Searches, and after a numerical failure searches again with more care. With a plugin of the user's there is no
/// second search. It needs none, since the first keeps the user's variables and can therefore solve nodes in exact
/// arithmetic.
pub(super) fn solve<'a>(
    model: &Model,
    settings: &Settings,
    given: Given<'_, 'a>,
    record: &mut Record<'a>,
) -> Result<Status, SolveError> {
    let may_fall_back = given.plugins.is_empty() && !record.is_sub_mip();
    let mut status = attempt(model, settings, Scaling::default(), given, record)?;
    let careful = Settings { presolve: false, separators: Some(Vec::new()), ..settings.clone() };
    for (fallback, scaling) in FALLBACKS {
        if status == Status::NumericalFailure && may_fall_back {
            record.announce(Event::Fallback(fallback));
            let start = record.incumbent.as_ref().map(|best| best.values.clone());
            status = attempt(model, &careful, scaling, Given { start, ..Given::default() }, record)?;
        }
    }
    Ok(status)
}

fn attempt<'a>(
    model: &Model,
    settings: &Settings,
    scaling: Scaling,
    given: Given<'_, 'a>,
    record: &mut Record<'a>,
) -> Result<Status, SolveError> {
    let Given { mut start, mut plugins, host: users_host, has_single_plugin, mut experience } = given;
    let mut working = model.linear_part();
    let disjunctions = Disjunctions::extract(model, &mut working, &settings.tuning);
    let mut locked = disjunctions.locked();
    let has_disjunctions = !locked.is_empty();
    let add_disjunctions = |plugins: &mut Plugins| {
        if has_disjunctions {
            plugins.propagator(disjunctions.clone()).brancher(disjunctions.clone());
        }
    };
    add_disjunctions(&mut plugins);
    let lazily_locked = lazily_locked(model, &plugins)?;
    locked.extend(&lazily_locked);
    let complete = |point: &mut Vec<f64>| disjunctions.complete(point);
    let mut known_optimum = settings.known_optimum.clone();
    start.iter_mut().chain(&mut known_optimum).for_each(complete);
    let only_built_in = plugins.is_empty() && plugins.kept().is_empty();
    let keep_columns = !only_built_in || known_optimum.is_some();
    let switches = Switches::without(&settings.without);
    let scope = Scope {
        keep_columns,
        dual_reductions: known_optimum.is_none(),
        locked: &locked,
        switches,
        tuning: &settings.tuning,
    };
    let traits = built_in::Traits {
        only_rows: locked.is_empty(),
        only_built_in: !keep_columns,
        has_wide_integers: IntegerEquations::apply_to(model),
    };
    let add_built_in = |plugins: &mut Plugins| built_in::add(plugins, settings, traits);
    let polishes = plugins.lazy.is_empty() && !record.is_sub_mip();
    let has_users_variables = keep_columns || !settings.presolve;
    let on_trouble =
        if has_users_variables && !record.is_sub_mip() { OnTrouble::SolveExactly } else { OnTrouble::Halt };
    let host = |thread: usize, search: &mut dyn FnMut(Plugins)| {
        let mut complete = |mut plugins: Plugins| {
            plugins.thread = thread;
            add_disjunctions(&mut plugins);
            add_built_in(&mut plugins);
            search(plugins);
        };
        match users_host {
            Some(host) => host(thread, &mut complete),
            None => complete(Plugins::default()),
        }
    };
    if let Some(point) = start.take_if(|_| plugins.lazy.is_empty()) {
        // Presolve may remove the start, so it is recorded as it stands, and its projection guides the heuristics.
        let values = point[..model.variables().len()].to_vec();
        let objective = model.sense().sign() * model.objective_value(&values);
        if objective < settings.minimised_cutoff(model.sense()) {
            (record.incumbent, experience.guide) = (Some(Incumbent { objective, values }), Some(point));
        }
    }
    let (restarts, mut postsolves) = (RestartParameters::new(&settings.tuning), Vec::new());
    loop {
        if let Some(status) = set_up::too_late(&working, &record.stop) {
            return Ok(status);
        }
        let reduced = reduce(working, settings, &scope, &mut postsolves, record);
        if let Some(point) = &known_optimum {
            audit::presolve(reduced.as_ref(), point)?;
        }
        let Some(reduced) = reduced else {
            // After a restart the model holds only what beats the incumbent.
            record.bound = record.incumbent.as_ref().map_or(f64::INFINITY, |best| best.objective);
            return Ok(if record.incumbent.is_some() { Status::Optimal } else { Status::Infeasible });
        };
        if let Some(status) = set_up::too_late(&reduced, &record.stop) {
            return Ok(status);
        }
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
            host: if has_single_plugin { None } else { Some(&host) },
            lazily_locked: &lazily_locked,
            locked: &locked,
            known_optimum: known_optimum.as_deref(),
            polishes,
            on_trouble,
        };
        let may_restart = switches.has(Technique::Restarts);
        let input = Input {
            experience: match postsolves.last() {
                Some(last) => experience.reduced_to(&reduced, last, restarts.pseudocost_weight),
                None => std::mem::take(&mut experience),
            },
            model: reduced,
            start: start.take(),
            scaling,
            allowed_restarts: AllowedRestarts {
                presolve: may_restart && !keep_columns && (1..=restarts.max_presolves).contains(&postsolves.len()),
                tree: may_restart && only_built_in && !record.is_sub_mip(),
            },
        };
        add_built_in(&mut plugins);
        match search(input, original, std::mem::take(&mut plugins), settings, record)? {
            Ending::Status(status) => return Ok(status),
            Ending::Restart(restart) => (working, experience) = (restart.model, restart.experience),
        }
        record.statistics.restarts += 1;
        record.announce(Event::Restart);
    }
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
    let stop = set_up::before_copying(&model, &record.stop);
    let mut presolved = record.statistics.plugins[row].call(|| presolve(&model, scope, &stop))?;
    record.clock.add(presolved.work);
    presolved.model.turn_objective(sense);
    record.announce(Event::presolved(&presolved.model));
    postsolves.push(presolved.postsolve);
    Some(presolved.model)
}
