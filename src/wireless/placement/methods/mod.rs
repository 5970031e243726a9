//! From an instance to the best layout with its worst attack, by any method.
//!
//! The three levels are [`design`], which chooses the sites, [`attack`], which routes the jammers, and [`service`],
//! which assigns the users.

pub(super) mod attack;
mod design;
#[cfg(test)]
mod samples;
pub(super) mod service;

use std::time::Instant;

use attack::{Attacker, Dualised, Proof};
use design::{Design, Evaluator};
use service::{Served, Service};

use super::check::{check_assignments, check_attack, check_layout};
use super::error::Halt;
use super::{Instance, Period, PeriodService, Solution};
use crate::model::ModelError;
use crate::parameters::Parameter;
use crate::search::relative_gap;
use crate::wireless::limits::{MOST_NONZEROS, MOST_THREADS};
use crate::wireless::placement::network::Network;
use crate::wireless::placement::tolerance::WHOLE_SLACK;
use crate::{Model, Progress, Settings, SolveError, Statistics, Status, Stop};

/// The parameters `placement.*`.
pub(crate) const PARAMETERS: &[&[Parameter]] = &[
    attack::AttackParameters::TABLE,
    attack::SubgradientParameters::TABLE,
    design::PoolParameters::TABLE,
    design::NodeParameters::TABLE,
    design::TreeParameters::TABLE,
];

const SECONDS_BETWEEN_REPORTS: f64 = 0.1;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// How the best layout is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Local search, then a tree bounded by a pool of attacks; the fastest.
    #[default]
    Auto,
    /// Bilevel branch and bound, with the dualised lower levels solved by the engine.
    BranchAndBound,
    /// Implicit enumeration, which builds one site at a time.
    Enumeration,
}

impl Method {
    /// Each method with its name on the command line, the default first.
    pub const NAMED: &[(&str, Self)] =
        &[("auto", Self::Auto), ("branch-and-bound", Self::BranchAndBound), ("enumeration", Self::Enumeration)];
}

/// The result of a solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the search stopped.
    pub status: Status,
    /// The utility of the solution's layout under its worst attack.
    pub objective: Option<f64>,
    /// No layout keeps more than this under its worst attack.
    pub bound: f64,
    /// The best layout whose worst attack is proved, if there is one yet. It has been checked against the instance.
    pub solution: Option<Solution>,
    /// The nodes of the designer's tree; for a fixed layout, of the attacker's.
    pub nodes: u64,
    /// Where the work went.
    pub statistics: Statistics,
}

impl Outcome {
    /// |objective - bound| / |objective|, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective, Some(self.bound))
    }
}

/// The settings for our own MILPs. Their cuts and solutions all come from our plugins, so presolve and the engine's
/// plugins are off.
fn engine_settings(settings: &Settings, stop: &Stop) -> Settings {
    Settings {
        time_limit: stop.remaining(),
        cancel: stop.cancel_token().clone(),
        presolve: false,
        heuristics: false,
        separators: Some(Vec::new()),
        ..settings.for_subproblem()
    }
}

/// Finds the layout whose worst attack leaves the most utility.
///
/// The gap applies to the choice of layout: its attack is always proved to be the worst. The settings' cutoff, known
/// optimum, and choices of presolve and plugins are not used.
pub fn solve(
    instance: &Instance,
    method: Method,
    settings: &Settings,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    let (started, stop) = (Instant::now(), settings.stop());
    let settings = &Settings { threads: settings.threads.min(MOST_THREADS), ..settings.clone() };
    let network = match Network::new(instance, &stop) {
        Ok(network) => network,
        Err(Halt::Failed(error)) => return Err(error),
        Err(Halt::Ended(status)) => {
            // No connection is worth more than its user's weight.
            let bound =
                instance.periods.iter().flat_map(|period| &period.users).fold(0.0, |sum, user| sum + user.worth());
            return Ok(Outcome {
                status,
                objective: None,
                bound,
                solution: None,
                nodes: 0,
                statistics: Statistics::default(),
            });
        }
    };
    let proof = if method == Method::BranchAndBound { Proof::Dualised } else { Proof::Fastest };
    let attacker = Attacker::new(&network, Settings { node_limit: None, ..settings.clone() }, stop);
    let mut evaluator = Evaluator::new(attacker, proof);
    let mut last: Option<Progress> = None;
    let mut timed = |progress: &Progress| {
        let (seconds, improved) =
            (started.elapsed().as_secs_f64(), progress.objective > last.and_then(|it| it.objective));
        if improved || last.is_none_or(|last| seconds >= last.seconds + SECONDS_BETWEEN_REPORTS) {
            on_progress(last.insert(Progress { seconds, improved, ..*progress }));
        }
    };
    let mut status = match design::solve(&mut evaluator, method, settings, &mut timed) {
        Ok(()) => Status::Optimal,
        Err(Halt::Ended(status)) => status,
        Err(Halt::Failed(error)) => return Err(error),
    };
    let solution = evaluator.best.as_ref().map(|design| publish(instance, design)).filter(|solution| {
        let checked = check_layout(instance, solution).and_then(|sites| {
            let routes = check_attack(instance, solution.attack.as_deref().unwrap_or_default())?;
            check_assignments(instance, &sites, &routes, solution)
        });
        checked.is_ok()
    });
    if status == Status::Optimal && solution.is_none() {
        status = Status::NumericalFailure;
    }
    let objective = solution.as_ref().and_then(|solution| solution.utility);
    let bound = if network.whole { (evaluator.bound + WHOLE_SLACK).floor() } else { evaluator.bound };
    let bound = objective.filter(|_| bound <= evaluator.cutoff()).unwrap_or(bound);
    Ok(Outcome { status, objective, bound, solution, nodes: evaluator.nodes, statistics: evaluator.statistics() })
}

/// A layout and its attack by the instance's ids.
fn publish(instance: &Instance, design: &Design) -> Solution {
    let named = |(period, served): (&Period, &Served)| {
        let assignment = (period.users.iter().zip(&served.sites))
            .filter_map(|(user, &site)| Some([user.id.clone(), instance.sites[site?].id.clone()]))
            .collect();
        PeriodService { utility: served.utility, unjammed_utility: served.unjammed_utility, assignment }
    };
    let periods: Vec<_> = instance.periods.iter().zip(&design.served).map(named).collect();
    let named = |spots: &Vec<usize>| spots.iter().map(|&spot| instance.jammer_sites[spot].id.clone()).collect();
    Solution {
        attack: Some(design.attack.routes.iter().map(named).collect()),
        utility: Some(periods.iter().map(|period| period.utility).sum()),
        unjammed_utility: Some(periods.iter().map(|period| period.unjammed_utility).sum()),
        periods: Some(periods),
        ..Solution::of_sites(design.sites.iter().map(|&site| &instance.sites[site].id))
    }
}

/// The attacker's MILP for an instance of the radius model with as many sites as access points. Its optimum is the
/// utility under the worst attack.
pub fn attack_model(instance: &Instance) -> Result<Model, SolveError> {
    let refuse = |field: &str, cause: &str| SolveError::from(ModelError::new(field, cause));
    let failure = |halt| match halt {
        Halt::Failed(error) => error,
        Halt::Ended(status) => refuse("the instance", status.name()),
    };
    let network = Network::new(instance, &Stop::default()).map_err(failure)?;
    if network.additive {
        return Err(refuse("jamming", "the additive model has no compact form: it has a row for every cover"));
    } else if network.access_points < network.sites {
        let cause = "only the attack on a fixed layout, with as many sites as access points, is a single model";
        return Err(refuse("access_points", cause));
    } else if !attack::fits_in_model(&network) {
        return Err(refuse("move_limit", "it allows more moves than a model can hold"));
    }
    let service = Service::new(&network, &(0..network.sites).collect::<Vec<_>>());
    if !Dualised::has_room_for_all_links(&service) {
        return Err(refuse(
            "periods",
            &format!("their connections make a model of more than {MOST_NONZEROS} nonzeros"),
        ));
    }
    Ok(Dualised::new(&service, 1.0, f64::INFINITY, usize::MAX).map_err(failure)?.1)
}
