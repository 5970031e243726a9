//! Throughput interdiction: which jammer sites leave a mesh network the least throughput.
//!
//! The operator shares time among conflict-free sets of arcs, and routes flow to deliver the most. The model and its
//! first methods are those of "The Wireless Network Jamming Problem Subject to Protocol Interference" (2014).
//!
//! ```
//! use wavecut::Settings;
//! use wavecut::wireless::throughput::{Instance, Method, Node, Pair, Site, solve};
//!
//! // Two routes of two hops each, and one jammer that can cut one of them.
//! let mut instance = Instance::new(1.0, None);
//! let corners = [("a", 0.0, 0.0), ("b", 1.0, 0.0), ("c", 0.0, 1.0), ("d", 1.0, 1.0)];
//! instance.nodes = corners.map(|(id, x, y)| Node::new(id, x, y)).into();
//! instance.pairs.push(Pair::new("a", "d", None));
//! instance.sites.push(Site::new("roof", 1.0, 0.0));
//! instance.budget = 1.0;
//!
//! let solution = solve(&instance, Method::Auto, &Settings::default(), |_| {})?.solution.unwrap();
//! assert_eq!(solution.sites, ["roof"]);
//! assert!((solution.throughput.unwrap() - 1.0).abs() < 1e-6);
//! assert!((solution.unjammed_throughput.unwrap() - 2.0).abs() < 1e-6);
//! # Ok::<(), wavecut::SolveError>(())
//! ```

mod aging;
mod attacks;
mod auto;
mod benders;
mod branch_and_cut;
mod generate;
mod instance;
mod master;
mod network;
mod operator;
mod relaxation;
mod routing;
mod solution;
mod tolerance;
mod verify;

use std::cell::RefCell;
use std::time::Instant;

pub use generate::{Generator, Layout, read_positions};
pub use instance::{Instance, Node, Pair, Site};
pub use solution::{PairRate, Path, Slot, Solution};

use crate::model::ModelError;
use crate::search::relative_gap;
use crate::{Progress, Settings, SolveError, Statistics, Status, Stop};
use attacks::Attacks;
use network::Network;
use operator::Operator;
use tolerance::{CARRIED, SETTLED};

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
    /// Of a solve that was stopped before its network was built. No pair sends more than an arc to every node would.
    fn unstarted(instance: &Instance, status: Status) -> Self {
        let most = instance.capacity() * instance.nodes.len() as f64;
        let ceiling = instance.pairs.iter().map(|pair| pair.demand.map_or(most, |demand| demand.min(most))).sum();
        let (objective, bound, solution, nodes, statistics) = Default::default();
        Self { status, objective, bound, solution, unjammed: (0.0, ceiling), nodes, statistics }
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

    /// The status when a valuation has not been finished.
    fn cut_short(stop: &Stop) -> Status {
        if stop.reached() { Status::stopped_by(stop) } else { Status::NumericalFailure }
    }
}

impl From<crate::Outcome> for Ending {
    fn from(outcome: crate::Outcome) -> Self {
        let bound = outcome.bound.unwrap_or(0.0).max(0.0);
        Self { status: outcome.status, bound, nodes: outcome.nodes, statistics: outcome.statistics }
    }
}

/// `None` if it is stopped.
fn network_of(instance: &Instance, stop: &Stop) -> Result<Option<Network>, ModelError> {
    instance.validate().map_err(|error| ModelError::new(error.field.unwrap_or_default(), error.cause))?;
    Network::new(instance, stop)
}

/// Finds the attack that leaves the least throughput. The settings' cutoff and known optimum are not used.
pub fn solve(
    instance: &Instance,
    method: Method,
    settings: &Settings,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    let (started, stop) = (Instant::now(), Stop::new(settings.time_limit, settings.cancel.clone()));
    let Some(network) = network_of(instance, &stop)? else {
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
        let mut solution = Solution::new(instance, &network, &sites, &routing);
        solution.unjammed_throughput = unjammed.exact.then(|| in_user_units(unjammed.routing.total()));
        let sites = verify::attack(instance, &solution.sites).ok()?;
        verify::routing(instance, &sites, &solution, network.unit).is_ok().then_some(solution)
    });
    // No attack at all is always a solution.
    if status == Status::Infeasible || status == Status::Optimal && solution.is_none() {
        status = Ending::cut_short(&attacks.stop);
    }
    let floor = attacks.floors.iter().map(routing::Floor::total).fold(unjammed.routing.total(), f64::max);
    statistics.rescale(network.unit);
    statistics.lp_iterations += attacks.operator.lp_iterations() + attacks.other_iterations;
    statistics.plugins.push(attacks.operator.statistics);
    Ok(Outcome {
        status,
        objective: solution.as_ref().and_then(|solution| solution.throughput),
        bound: in_user_units(bound),
        unjammed: (in_user_units(floor), in_user_units(if unjammed.exact { floor } else { unjammed.ceiling })),
        solution,
        nodes,
        statistics,
    })
}

/// Why [`check`] does not accept a solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The instance has no meaning.
    #[error(transparent)]
    Invalid(#[from] ModelError),
    /// The solution breaks a rule, or states what is not so.
    #[error("{0}")]
    Rejected(String),
    /// The throughput could not be computed: the work was stopped, or failed in floating point.
    #[error("the throughput could not be computed: {0}")]
    Undecided(Status),
}

/// Computes the throughput under a solution's attack, and verifies whatever else the solution states.
pub fn check(instance: &Instance, solution: &Solution, stop: &Stop) -> Result<f64, CheckError> {
    let network = network_of(instance, stop)?.ok_or_else(|| CheckError::Undecided(Status::stopped_by(stop)))?;
    let sites = verify::attack(instance, &solution.sites).map_err(CheckError::Rejected)?;
    let delivered = verify::routing(instance, &sites, solution, network.unit).map_err(CheckError::Rejected)?;
    let mut operator = Operator::new(&network, &Settings::default());
    let mut throughput = |sites: &[usize]| {
        let valuation = operator.value(&network.dead_nodes(sites), f64::INFINITY, stop);
        let throughput = valuation.exact.then(|| valuation.routing.total() * network.unit);
        throughput.ok_or_else(|| CheckError::Undecided(Ending::cut_short(stop)))
    };
    let compare = |what: &str, stated: Option<f64>, actual: f64| match stated {
        Some(stated) if (stated - actual).abs() > (CARRIED + SETTLED) * actual.max(network.unit) => {
            Err(CheckError::Rejected(format!("{what} {stated}, but the network can carry {actual}")))
        }
        _ => Ok(()),
    };
    let jammed = throughput(&sites)?;
    compare("the paths deliver", delivered, jammed)?;
    compare("the throughput is stated as", solution.throughput, jammed)?;
    if solution.unjammed_throughput.is_some() {
        compare("the unjammed throughput is stated as", solution.unjammed_throughput, throughput(&[])?)?;
    }
    Ok(jammed)
}
