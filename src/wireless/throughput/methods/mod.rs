//! From an instance to the worst attack with a checked routing, by any method.

mod aging;
mod attacks;
mod auto;
mod benders;
mod branch_and_cut;
mod clique_relaxation;
pub(super) mod column_generation;
mod master;
mod publish;
mod routing;

use std::cell::RefCell;
use std::time::Instant;

use attacks::Attacks;
use column_generation::unfinished;
use publish::publish;

use super::check::{check_attack, check_routing};
use super::network::Network;
use super::{Instance, Solution};
use crate::parameters::Parameter;
use crate::search::relative_gap;
use crate::{Progress, Settings, SolveError, Statistics, Status, Stop};

/// The parameters `throughput.*`.
pub(crate) const PARAMETERS: &[&[Parameter]] = &[
    clique_relaxation::RelaxationParameters::TABLE,
    column_generation::PricingParameters::TABLE,
    master::MasterParameters::TABLE,
    auto::FirstAttackParameters::TABLE,
    auto::RoutingBoundParameters::TABLE,
];

/// How the worst attack is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A search bounded by stored routings; the fastest.
    #[default]
    Auto,
    /// The dualised model by arcs, with independent-set rows separated; by paths if there is a hop limit, or the
    /// model would be very large.
    BranchAndCut,
    /// The same, always by paths.
    BranchAndCutPaths,
    /// Benders decomposition, with the master solved anew after each cut.
    Benders,
    /// Benders cuts as lazy rows in one tree.
    BendersTree,
}

impl Method {
    /// Each method with its name on the command line, the default first.
    pub const NAMED: &[(&str, Self)] = &[
        ("auto", Self::Auto),
        ("branch-and-cut", Self::BranchAndCut),
        ("branch-and-cut-paths", Self::BranchAndCutPaths),
        ("benders", Self::Benders),
        ("benders-tree", Self::BendersTree),
    ];
}

/// The result of a solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the search for the worst attack stopped.
    pub status: Status,
    /// The throughput under the attack of the solution.
    pub objective: Option<f64>,
    /// No attack leaves less than this.
    pub bound: f64,
    /// The worst attack whose throughput is known. Its routing has been checked against the instance.
    pub solution: Option<Solution>,
    /// The throughput without jammers lies between these; they meet unless a limit ended the solve.
    pub unjammed: (f64, f64),
    /// The nodes started.
    pub nodes: u64,
    /// Where the work went.
    pub statistics: Statistics,
}

impl Outcome {
    /// The outcome of a solve that was stopped before its network was built. The upper bound assumes that each source
    /// has an arc to every node.
    fn unstarted(instance: &Instance, status: Status) -> Self {
        let most = instance.capacity() * instance.nodes.len() as f64;
        let upper_bound = instance.pairs.iter().map(|pair| pair.demand.map_or(most, |demand| demand.min(most))).sum();
        let (objective, bound, solution, nodes, statistics) = Default::default();
        Self { status, objective, bound, solution, unjammed: (0.0, upper_bound), nodes, statistics }
    }

    /// |objective - bound| / |objective|, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective, Some(self.bound))
    }
}

/// How a method ended, in the network's unit. Its best attack is in [`Attacks`].
struct Ending {
    status: Status,
    bound: f64,
    nodes: u64,
    statistics: Statistics,
}

impl Ending {
    fn new(status: Status) -> Self {
        Self { status, bound: 0.0, nodes: 0, statistics: Statistics::default() }
    }
}

impl From<crate::Outcome> for Ending {
    fn from(outcome: crate::Outcome) -> Self {
        let bound = outcome.bound.unwrap_or(0.0).max(0.0);
        Self { status: outcome.status, bound, nodes: outcome.nodes, statistics: outcome.statistics }
    }
}

/// Finds the attack that leaves the least throughput. The settings' cutoff and known optimum are not used.
pub fn solve(
    instance: &Instance,
    method: Method,
    settings: &Settings,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    let (started, stop) = (Instant::now(), Stop::new(settings.time_limit, settings.cancel.clone()));
    let Some(network) = Network::new(instance, &stop)? else {
        return Ok(Outcome::unstarted(instance, Status::stopped_by(&stop)));
    };
    let in_user_units = |rate: f64| rate * network.unit;
    let on_progress = RefCell::new(|progress: &Progress| {
        let (objective, bound) = (progress.objective.map(in_user_units), progress.bound.map(in_user_units));
        on_progress(&Progress { seconds: started.elapsed().as_secs_f64(), objective, bound, ..*progress });
    });
    let attacks = RefCell::new(Attacks::new(&network, settings, stop, &on_progress));
    let Ending { mut status, bound, nodes, mut statistics } = match method {
        Method::Auto => auto::solve(&attacks),
        Method::BranchAndCut => branch_and_cut::solve(&attacks, network.max_hops.is_some()),
        Method::BranchAndCutPaths => branch_and_cut::solve(&attacks, true),
        Method::Benders => benders::iterate(&mut attacks.borrow_mut()),
        Method::BendersTree => benders::in_one_tree(&attacks),
    }?;
    let mut attacks = attacks.into_inner();
    let (best, bound) = (attacks.best.clone(), bound.min(attacks.least()));
    let unjammed = attacks.unjammed();
    let solution = best.and_then(|(sites, routing)| {
        let mut solution = publish(instance, &network, &sites, &routing);
        solution.unjammed_throughput = unjammed.exact.then(|| in_user_units(unjammed.routing.total()));
        let sites = check_attack(instance, &solution.sites).ok()?;
        check_routing(instance, &sites, &solution, network.unit).is_ok().then_some(solution)
    });
    // The empty attack is always feasible, so a search without a solution has been stopped or has failed.
    if status == Status::Infeasible || status == Status::Optimal && solution.is_none() {
        status = unfinished(&attacks.stop);
    }
    let lower_bound =
        attacks.routings.iter().map(routing::RoutingBound::total).fold(unjammed.routing.total(), f64::max);
    statistics.rescale(network.unit);
    statistics.lp_iterations += attacks.operator.lp_iterations() + attacks.other_iterations;
    statistics.plugins.push(attacks.operator.statistics);
    Ok(Outcome {
        status,
        objective: solution.as_ref().and_then(|solution| solution.throughput),
        bound: in_user_units(bound),
        unjammed: (
            in_user_units(lower_bound),
            in_user_units(if unjammed.exact { lower_bound } else { unjammed.upper_bound }),
        ),
        solution,
        nodes,
        statistics,
    })
}
