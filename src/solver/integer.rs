//! Everything but plain linear programs: presolve, the built-in plugins, the search and its restarts.

use super::cost_sums::CostSums;
use super::demands::Demands;
use super::{audit, built_in, components, forerunner, set_up};
use crate::diophantine::IntegerEquations;
use crate::implications::Implication;
use crate::lp::Scaling;
use crate::model::{Model, Sense};
use crate::node::{Attachments, Disjunctions, Mapping};
use crate::plugin::{Host, Plugins};
use crate::presolve::{Scope, presolve};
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
    /// One for each variable, or none.
    pub priorities: Vec<i32>,
}

/// Searches, and after a numerical failure searches again with more care. With a plugin in the kept space there is no
/// second search. It needs none, since the first keeps the user's variables and can therefore solve nodes in exact
/// arithmetic.
pub(super) fn solve(
    model: &Model,
    settings: &Settings,
    mut given: Given,
    record: &mut Record,
) -> Result<Status, SolveError> {
    let may_fall_back = given.plugins.kept().is_empty() && !record.is_sub_mip();
    let mut status = attempt(model, settings, Scaling::default(), &mut given, record)?;
    let careful = Settings { presolve: false, root_cut_rounds: 0, node_cut_rounds: 0, ..settings.clone() };
    for (fallback, scaling) in FALLBACKS {
        // No search can tell whether a lazy constraint lets a ray go on for ever, and one that overlooked the ray would
        // claim an optimum.
        let is_undecidable = record.has_met_ray && !given.plugins.lazy.is_empty();
        if status == Status::NumericalFailure && may_fall_back && !is_undecidable {
            record.announce(Event::Fallback(fallback));
            given.start = record.incumbent.as_ref().map(|best| best.values.clone());
            given.plugins.model_replaced();
            status = attempt(model, &careful, scaling, &mut given, record)?;
        }
    }
    Ok(status)
}

fn attempt(
    model: &Model,
    settings: &Settings,
    scaling: Scaling,
    given: &mut Given,
    record: &mut Record,
) -> Result<Status, SolveError> {
    let (mut start, mut experience) = (given.start.take(), std::mem::take(&mut given.experience));
    let (plugins, users_host, mut working) = (&mut given.plugins, given.host, model.linear_part());
    let mut demands = Demands::new(model, Disjunctions::extract(model, &mut working), plugins, &given.priorities)?;
    let (restarts, switches) = (RestartParameters::new(&settings.tuning), Switches::without(&settings.without));
    let (has_kept_plugin, mut sums) = (!plugins.kept().is_empty(), CostSums::default());
    if settings.presolve
        && switches.has(Technique::CostSums)
        && !has_kept_plugin
        && plugins.lazy.is_empty()
        && !record.is_sub_mip()
    {
        sums = CostSums::add_to(&mut working, &settings.tuning);
        demands.pin(sums.variables());
        if sums.variables().len() > 0 {
            let row = record.statistics.row("engine", "cost-sums");
            record.statistics.plugins[row].calls += 1;
        }
    }
    let complete = |point: &mut Vec<f64>| {
        demands.disjunctions.complete(model, point);
        sums.complete(point);
    };
    let mut known_optimum = settings.known_optimum.clone();
    known_optimum.iter_mut().for_each(complete);
    let keep_columns = has_kept_plugin || known_optimum.is_some();
    let traits = built_in::Traits {
        may_use_symmetry: !keep_columns,
        has_disjunctions: !demands.disjunctions.is_empty(),
        has_wide_integers: IntegerEquations::apply_to(model),
    };
    let polishes = !record.is_sub_mip();
    let has_users_variables = keep_columns || !settings.presolve;
    let on_trouble =
        if has_users_variables && !record.is_sub_mip() { OnTrouble::SolveExactly } else { OnTrouble::Halt };
    let host = |thread: usize, search: &mut dyn FnMut(Plugins)| {
        let mut complete = |mut plugins: Plugins| {
            plugins.thread = thread;
            built_in::add(&mut plugins, settings, traits);
            search(plugins);
        };
        match users_host {
            Some(host) => host(thread, &mut complete),
            None => complete(Plugins::default()),
        }
    };
    // Presolve may remove a solution from outside the search, so it is recorded as it stands, and its projection guides
    // the heuristics.
    let adopt = |values: Vec<f64>, experience: &mut Experience, record: &mut Record| {
        let objective = model.sense().sign() * model.objective_value(&values);
        let counts = objective < settings.minimised_cutoff(model.sense());
        if counts {
            complete(experience.guide.insert(values.clone()));
            record.incumbent = Some(Incumbent { objective, values });
        }
        counts
    };
    if let Some(values) = start.take_if(|_| plugins.lazy.is_empty()) {
        adopt(values, &mut experience, record);
    }
    let mut has_forerunner = plugins.lazy.is_empty() && forerunner::applies(model, settings, record);
    let mut mapping = Mapping::new(model, &demands.locked, working.variables().len());
    loop {
        if let Some(status) = set_up::too_late(&working, &record.stop) {
            return Ok(status);
        }
        let ((locked, pinned), tuning) = (&demands.locked_and_pinned(&mapping), &settings.tuning);
        let scope = Scope { keep_columns, dual_reductions: known_optimum.is_none(), locked, pinned, switches, tuning };
        let presolve = |record: &mut Record| reduce(working, settings, &scope, &mut mapping, record);
        let (reduced, found) = match std::mem::take(&mut has_forerunner) {
            true => forerunner::beside(model, settings, record, presolve),
            false => (presolve(record), None),
        };
        if found.filter(|_| reduced.is_some()).is_some_and(|values| adopt(values, &mut experience, record)) {
            let row = record.statistics.row("engine", "forerunner");
            (record.statistics.plugins[row].solutions, record.solutions) = (1, record.solutions + 1);
        }
        if let Some(point) = &known_optimum {
            audit::presolve(reduced.as_ref().map(|own| &own.0), point)?;
        }
        let Some((mut reduced, probed)) = reduced else {
            // After a restart the model holds only what beats the incumbent.
            record.bound = record.incumbent.as_ref().map_or(f64::INFINITY, |best| best.objective);
            return Ok(if record.incumbent.is_some() { Status::Optimal } else { Status::Infeasible });
        };
        if let Some(status) = set_up::too_late(&reduced, &record.stop) {
            return Ok(status);
        }
        let original = Original {
            mapping: &mapping,
            complete: &complete,
            host: if given.has_single_plugin { None } else { Some(&host) },
            built_in_heuristics: built_in::heuristics,
            known_optimum: known_optimum.as_deref(),
            polishes,
            on_trouble,
        };
        let (may_restart, presolves) = (switches.has(Technique::Restarts), mapping.postsolves().len());
        let input = Input {
            experience: experience.reduced_to(&reduced, &mapping, restarts.pseudocost_weight),
            attachments: Attachments { probed, ..demands.attach_to(&mut reduced, &mapping) },
            model: reduced,
            start: start.take(),
            scaling,
            allowed_restarts: AllowedRestarts {
                presolve: may_restart && !keep_columns && (1..=restarts.max_presolves).contains(&presolves),
                tree: may_restart && !has_kept_plugin && !record.is_sub_mip(),
            },
        };
        let mut all_plugins = plugins.lent();
        built_in::add(&mut all_plugins, settings, traits);
        match search(input, original, all_plugins, settings, record)? {
            Ending::Status(status) => return Ok(status),
            Ending::Restart(restart) => (working, experience) = (restart.model, restart.experience),
        }
        record.statistics.restarts += 1;
        record.announce(Event::Restart);
        plugins.model_replaced();
    }
}

/// Rounds the integers' bounds and presolves, which also finds implications. `None` means that there is no solution.
fn reduce(
    mut model: Model,
    settings: &Settings,
    scope: &Scope,
    mapping: &mut Mapping,
    record: &mut Record,
) -> Option<(Model, Vec<Implication>)> {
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
        return Some((model, Vec::new()));
    }
    let (sense, row) = (model.sense(), record.statistics.row("engine", "presolve"));
    model.turn_objective(Sense::Minimize);
    let stop = set_up::before_copying(&model, &record.stop);
    let mut presolved = record.statistics.plugins[row].call(|| presolve(&model, scope, &stop))?;
    record.clock.add(presolved.work);
    if scope.switches.has(Technique::Components)
        && !scope.keep_columns
        && scope.locked.is_empty()
        && scope.pinned.is_empty()
    {
        presolved = components::remove(presolved, settings, record)?;
    }
    presolved.model.turn_objective(sense);
    record.announce(Event::presolved(&presolved.model));
    mapping.push(presolved.postsolve);
    Some((presolved.model, presolved.implications))
}
