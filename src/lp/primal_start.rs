//! The primal simplex from any basis: phase 1 minimises the sum of the infeasibilities, and phase 2 the objective.

use super::solve::Budget;
use super::state::Place;
use super::tolerance::DUAL;
use super::{LpStatus, Simplex};

impl Simplex {
    /// Returns a status only if a limit ends it. Proofs, and whatever perturbation leaves, are left to the usual rounds.
    pub(super) fn run_primal(&mut self, budget: &mut Budget) -> Option<LpStatus> {
        let is_limit = |status: &LpStatus| matches!(status, LpStatus::IterationLimit | LpStatus::Stopped);
        self.bring_up_to_date();
        let mut status = self.primal_phase_one(budget);
        self.restore_costs();
        if status == LpStatus::Optimal {
            self.rebuild_primal();
            status = self.primal_iterations(budget, DUAL);
        }
        self.certificate.clear();
        self.restore_bounds();
        Some(status).filter(is_limit)
    }

    /// A variable outside its bounds has the violated one as its only bound, from the other side, and a cost towards it.
    /// Those that arrive get their own bounds back, round by round. `Optimal` means that all have.
    fn primal_phase_one(&mut self, budget: &mut Budget) -> LpStatus {
        let state = &self.state;
        let violated = (0..self.row_count()).filter(|&row| state.excess(row) > 0.0);
        let mut outside: Vec<(usize, bool)> =
            violated.map(|row| (state.basic[row] as usize, state.values[row] > state.limits[row].1)).collect();
        while !outside.is_empty() {
            let state = &mut self.state;
            state.cost.fill(0.0);
            (state.costs_shifted, state.bounds_shifted) = (true, true);
            for &(variable, is_above) in &outside {
                (state.lower[variable], state.upper[variable], state.cost[variable]) = if is_above {
                    (self.upper[variable], f64::INFINITY, 1.0)
                } else {
                    (f64::NEG_INFINITY, self.lower[variable], -1.0)
                };
            }
            self.rebuild_primal();
            let (status, before, state) = (self.primal_iterations(budget, DUAL), outside.len(), &mut self.state);
            outside.retain(|&(variable, is_above)| {
                let value = state.value(variable);
                let excess = if is_above { value - self.upper[variable] } else { self.lower[variable] - value };
                let has_arrived = excess <= self.tolerance[variable];
                if has_arrived {
                    (state.lower[variable], state.upper[variable]) = (self.lower[variable], self.upper[variable]);
                    if state.place[variable] != Place::Basic {
                        state.rest(variable, is_above);
                    }
                }
                !has_arrived
            });
            if status != LpStatus::Optimal {
                return status;
            } else if outside.len() == before {
                return LpStatus::Infeasible;
            }
        }
        LpStatus::Optimal
    }
}
