//! The result of a solve.

use crate::search::relative_gap;
use crate::wireless::coverage::{Evaluation, Instance, Plan};
use crate::{Statistics, Status};

/// The result of a solve. Without a target or required transmitters there is always a plan, if only that of switching
/// everything off.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Why the solve stopped.
    pub status: Status,
    /// The plan's revenue, or with a target its cost. It is `None` if no plan has been found that keeps all the rules.
    pub objective: Option<f64>,
    /// The best plan. If none meets the target, it is the one that comes closest.
    pub plan: Plan,
    /// What [`Instance::check`] says of it.
    pub evaluation: Evaluation,
    /// No plan earns more, or with a target costs less.
    pub bound: f64,
    /// If the target is proved to be out of reach, a bound on the revenue that can be served.
    pub most_revenue: Option<f64>,
    /// The nodes started.
    pub nodes: u64,
    /// Where the work went.
    pub statistics: Statistics,
    /// For the papers' methods, one entry per model solved.
    pub steps: Vec<Step>,
}

/// The figures that the papers tabulate for one model.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The most levels that a transmitter has, off included; 0 if the model has none.
    pub levels: usize,
    /// The single-interferer and inherited covers that the model starts with.
    pub initial_covers: usize,
    /// The covers separated.
    pub added_covers: usize,
    /// The candidates that met the model but not the physics.
    pub rejected_candidates: u64,
    /// The bound at the root, for these levels.
    pub root_bound: Option<f64>,
    /// The bound at the end, for these levels.
    pub bound: Option<f64>,
    /// The revenue of the step's best plan. With a target it is the cost, which is infinite without a plan.
    pub objective: f64,
}

impl Solution {
    /// The result of a solve that ended before it began to search: every transmitter is off.
    pub(super) fn silent(instance: &Instance, status: Status) -> Self {
        let count = instance.transmitters.len();
        let evaluation = Evaluation { revenue: 0.0, served: vec![0; count], load_mhz: vec![0.0; count], cost: 0.0 };
        let is_plan =
            instance.require_target(&evaluation).is_ok() && !instance.transmitters.iter().any(|own| own.required);
        let bound = match (instance.target, status) {
            (Some(_), Status::Infeasible) => f64::INFINITY,
            (None, Status::Infeasible) => f64::NEG_INFINITY,
            (Some(_), _) => 0.0,
            (None, _) => instance.total_revenue(),
        };
        let (plan, most_revenue, nodes, statistics, steps) = Default::default();
        Self {
            status,
            objective: is_plan.then_some(0.0),
            plan,
            evaluation,
            bound,
            most_revenue,
            nodes,
            statistics,
            steps,
        }
    }

    /// |bound - objective| / objective, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective, Some(self.bound))
    }
}
