//! The best values of the real variables once all integers are fixed, by an LP of only what is left.

use super::NodeState;
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::model::{Restriction, Row};

/// The work of setting up for each nonzero of the model, and for each of what is left.
const WORK_PER_NONZERO: u64 = 4;
const WORK_PER_NONZERO_LEFT: u64 = 100;
/// The LP may take this much work, and more for each nonzero of the model.
const BASE_WORK: u64 = 20_000_000;
const LP_WORK_PER_NONZERO: u64 = 2000;

pub(super) enum Completion {
    Solution(Vec<f64>),
    /// The multipliers of the rows that prove that there is none; if `by_cutoff`, none below the cutoff.
    Refuted {
        multipliers: Vec<(Row, f64)>,
        by_cutoff: bool,
    },
    Unknown,
}

impl Completion {
    pub fn within(state: &NodeState, lower: &[f64], upper: &[f64]) -> Self {
        let (problem, rest) = (&state.problem, Restriction::new(&state.problem.model, lower, upper));
        let size = (problem.nonzeros + lower.len()) as u64;
        let mut simplex = Simplex::new(&rest.model);
        let work = BASE_WORK + LP_WORK_PER_NONZERO * size;
        let status =
            simplex.solve(&LpLimits { cutoff: state.cutoff, stop: state.stop.clone(), work, ..LpLimits::default() });
        state
            .clock
            .add(WORK_PER_NONZERO * size + WORK_PER_NONZERO_LEFT * rest.model.nonzeros() as u64 + simplex.work());
        match status {
            LpStatus::Optimal if simplex.objective() < state.cutoff => Self::Solution(rest.expand(&simplex.values())),
            LpStatus::Optimal | LpStatus::Cutoff | LpStatus::Infeasible => {
                let mut multipliers = Vec::new();
                simplex.visit_multipliers(|row, multiplier| multipliers.push((rest.rows[row], multiplier)));
                Self::Refuted { multipliers, by_cutoff: status != LpStatus::Infeasible }
            }
            _ => Self::Unknown,
        }
    }
}

/// The best point below the cutoff that has the integers of this one, if there is one.
pub(crate) fn complete(state: &NodeState, point: &[f64]) -> Option<Vec<f64>> {
    let (mut lower, mut upper) = (state.domain.global_lower.clone(), state.domain.global_upper.clone());
    state.problem.integers.iter().for_each(|&var| (lower[var], upper[var]) = (point[var], point[var]));
    match Completion::within(state, &lower, &upper) {
        Completion::Solution(point) => Some(point),
        _ => None,
    }
}
