//! The methods, and the outcome of a solve.

mod aging;
mod assess;
mod attacker;
mod attacks;
mod auto;
mod benders;
mod branch_and_cut;
mod clique_relaxation;
pub(super) mod column_generation;
mod defence;
mod direct;
mod master;
mod publish;
mod routing;
mod set_pricing;

pub use assess::assess;

use super::{Instance, Solution};
use crate::parameters::Parameter;
use crate::search::relative_gap;
use crate::wireless::Questions;
use crate::{Progress, Settings, SolveError, Statistics, Status};

/// The parameters `throughput.*`.
pub(crate) const PARAMETERS: &[&[Parameter]] = &[
    clique_relaxation::RelaxationParameters::TABLE,
    column_generation::PricingParameters::TABLE,
    attacks::UnjammedParameters::TABLE,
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
    /// Why the search stopped: for the worst attack, or for the ranking or the defence that was asked for.
    pub status: Status,
    /// The throughput under the attack of the solution, if that is known exactly.
    pub objective: Option<f64>,
    /// No attack leaves less than this. If the solution has a defence that was sought within a budget, no such defence
    /// keeps more than this under its worst attack.
    pub bound: f64,
    /// The worst attack that was found. Its routing has been checked against the instance.
    pub solution: Option<Solution>,
    /// The throughput without jammers lies between these; they meet unless that would have taken long.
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
        let most = instance.capacities().last().unwrap_or(&0.0) * instance.nodes.len() as f64;
        let upper_bound = instance.pairs.iter().map(|pair| pair.demand.map_or(most, |demand| demand.min(most))).sum();
        let (objective, bound, solution, nodes, statistics) = Default::default();
        Self { status, objective, bound, solution, unjammed: (0.0, upper_bound), nodes, statistics }
    }

    /// |objective - bound| / |objective|, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective, Some(self.bound))
    }
}

/// How a method ended, in the network's unit. Its best attack is in [`Attacks`](attacks::Attacks).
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
    on_progress: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    assess(instance, method, &Questions::default(), settings, on_progress)
}
