//! What the incumbent means for the search: the cutoff, and the bound from which a node is within the gap.

use super::objective::ObjectiveGrid;
use super::{Halt, Record, Settings, Status, Step};
use crate::model::Model;
use crate::node::{NodeState, without_margin};

pub(super) struct PrimalBound<'s> {
    settings: &'s Settings,
    grid: ObjectiveGrid,
    /// The user's cutoff, for the objective as minimised; infinite if there is none.
    user_cutoff: f64,
    /// Nodes bounded at this or above are within the gap of the incumbent.
    pub gap_cutoff: f64,
    /// Whether the incumbent has changed since the root's reduced costs were last held against it.
    pub is_new: bool,
}

impl<'s> PrimalBound<'s> {
    pub fn new(model: &Model, settings: &'s Settings) -> Self {
        let (grid, user_cutoff) = (ObjectiveGrid::of(model), settings.minimised_cutoff(model.sense()));
        Self { settings, grid, user_cutoff, gap_cutoff: f64::INFINITY, is_new: false }
    }

    /// Whether a solution of this objective would replace the incumbent.
    pub fn is_improved_by(&self, objective: f64, record: &Record) -> bool {
        objective < record.incumbent.as_ref().map_or(self.user_cutoff, |best| best.objective)
    }

    /// Lowers the cutoffs to those of an incumbent with this objective.
    pub fn lower_to(&mut self, objective: f64, state: &mut NodeState) {
        state.incumbent_objective = Some(objective);
        state.set_cutoff(self.grid.cutoff(objective).min(state.cutoff));
        self.gap_cutoff = objective - self.settings.allowed_gap(objective);
        self.is_new = true;
    }

    /// Nodes bounded at this or above are pruned.
    pub fn pruning_bound(&self, state: &NodeState) -> f64 {
        state.cutoff.min(self.gap_cutoff)
    }

    /// The bound on all solutions, if `open` is the least bound of the nodes that are not closed.
    pub fn dual_bound(&self, open: f64, state: &NodeState) -> f64 {
        let incumbent = state.incumbent_objective.unwrap_or(state.cutoff);
        if open >= state.cutoff { incumbent } else { self.grid.round_up(without_margin(open)).min(incumbent) }
    }

    pub fn check_solution_limit(&self, record: &Record) -> Step {
        let is_reached = self.settings.solution_limit.is_some_and(|limit| record.solutions >= limit);
        if is_reached { Err(Halt::Status(Status::SolutionLimit)) } else { Ok(()) }
    }
}
