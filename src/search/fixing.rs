//! Reduced-cost fixing: moving a nonbasic variable by `t` raises the LP bound by at least `t |d|`, so it can move no
//! further than (cutoff - bound) / |d| in a better solution.

use crate::lp::BasisStatus;
use crate::model::Var;
use crate::node::{BoundChange, Domain, NodeState};
use crate::tolerance::{EPSILON, FEASIBILITY};

/// An LP optimum with the reduced costs of its nonbasic integer variables. The root's are kept for later incumbents.
#[derive(Default)]
pub(super) struct ReducedCosts {
    objective: f64,
    /// Each variable with the bound that it rests on and its reduced cost.
    entries: Vec<(Var, f64, f64)>,
}

impl ReducedCosts {
    pub fn read(&mut self, state: &NodeState) {
        let relaxation = &state.relaxation;
        self.objective = relaxation.objective();
        self.entries.clear();
        for &var in state.problem.integers.iter().filter(|&&var| !state.domain.is_fixed(var)) {
            let reduced = relaxation.simplex.reduced_cost(var);
            let side = if reduced > 0.0 { BasisStatus::AtLower } else { BasisStatus::AtUpper };
            if reduced.abs() > FEASIBILITY && relaxation.simplex.column_status(var) == side {
                self.entries.push((var, relaxation.point[var], reduced));
            }
        }
    }

    /// The bounds that follow from the cutoff and tighten the domain.
    pub fn fixings(&self, cutoff: f64, domain: &Domain) -> Vec<BoundChange> {
        let room = (cutoff - self.objective).max(0.0) + EPSILON * (1.0 + cutoff.abs());
        let limit = |&(var, resting, reduced): &(Var, f64, f64)| {
            let reach = (room / reduced.abs() + FEASIBILITY).floor();
            if reduced > 0.0 {
                BoundChange::AtMost(var, resting + reach)
            } else {
                BoundChange::AtLeast(var, resting - reach)
            }
        };
        let wide = |entry: &&(Var, f64, f64)| entry.2.abs() * (domain.upper[entry.0] - domain.lower[entry.0]) > room;
        self.entries.iter().filter(wide).map(limit).filter(|&change| domain.is_tightened_by(change)).collect()
    }
}
