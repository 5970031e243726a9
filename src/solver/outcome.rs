//! What a solve returns.

use crate::model::{Constraint, Model, Violation};
use crate::search::{Record, relative_gap};
use crate::{Statistics, Status, polish};

/// The result of a solve. Every solution has been checked against the model as it was given.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the solve stopped.
    pub status: Status,
    /// The objective of the best solution.
    pub objective: Option<f64>,
    /// The best solution, indexed by [`Var`](crate::Var).
    pub values: Option<Vec<f64>>,
    /// The row that the solution misses by more than the tolerance, once all numbers are read as their shortest
    /// decimals and summed exactly. Only terms above about 1e9 can leave one, and only if no repair was found.
    pub violation: Option<Violation>,
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// For a linear program solved to optimality: the objective's rate of change with each row's side.
    pub duals: Option<Vec<f64>>,
    /// For a linear program solved to optimality: each variable's cost less its entries times the duals.
    pub reduced_costs: Option<Vec<f64>>,
    /// For such a program with lazy constraints: the rows from its plugins whose duals are not 0, each with its dual.
    /// They count in the reduced costs like the model's own.
    pub lazy_duals: Vec<(Constraint, f64)>,
    /// For an infeasible linear program: a multiplier `y` for each row, positive for its lower side and negative for
    /// its upper, such that within the bounds `yᵀA x` stays below `y` times the sides. `None` if the reason is a lower
    /// bound or side above its upper one.
    pub farkas: Option<Vec<f64>>,
    /// For an unbounded linear program: a direction in which the solution stays feasible and improves without end.
    pub ray: Option<Vec<f64>>,
    /// Whether the solution and the duals are the barrier method's own, as they can be only with `barrier.crossover`
    /// off. They have passed the same checks, but need not be a vertex.
    pub is_interior: bool,
    /// The nodes started.
    pub nodes: u64,
    /// The time taken.
    pub seconds: f64,
    /// Where the work went.
    pub statistics: Statistics,
}

impl Outcome {
    /// What a solve has recorded, in the model's direction and without the certificates of a linear program.
    pub(crate) fn of(model: &Model, status: Status, mut record: Record) -> Self {
        let to_check = record.incumbent.as_ref().filter(|_| !record.is_sub_mip());
        let violation = to_check.and_then(|best| polish::exact_violation(model, &best.values));
        record.statistics.work = record.clock.now();
        // Adding 0 turns -0 into 0.
        let in_model_sense = |value: f64| model.sense().sign() * value + 0.0;
        record.statistics.uncut_bound = record.uncut_bound.map(in_model_sense);
        let has_bound = record.bound.is_finite() && !matches!(status, Status::Infeasible | Status::Unbounded);
        Self {
            status,
            objective: record.incumbent.as_ref().map(|best| in_model_sense(best.objective)),
            values: record.incumbent.map(|best| best.values),
            violation,
            bound: has_bound.then(|| in_model_sense(record.bound)),
            reduced_costs: None,
            duals: None,
            lazy_duals: Vec::new(),
            farkas: None,
            ray: None,
            is_interior: false,
            nodes: record.nodes,
            seconds: record.started.elapsed().as_secs_f64(),
            statistics: record.statistics,
        }
    }

    /// The same with the effort of an earlier solve added.
    pub(super) fn after(self, earlier: &Self) -> Self {
        let mut statistics = earlier.statistics.clone();
        statistics.absorb(&self.statistics);
        Self { nodes: earlier.nodes + self.nodes, seconds: earlier.seconds + self.seconds, statistics, ..self }
    }

    /// |objective - bound| / |objective|, where that is defined.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective, self.bound)
    }
}
