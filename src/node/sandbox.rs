//! A second domain that starts from the global bounds, for a heuristic to fix and propagate in wherever the search is.
//! It knows neither the cutoff nor what the search has learnt.

use super::completion::Completion;
use super::domain::Reason;
use super::{BoundChange, Domain, NodeState, WORK_PER_ENTRY};
use crate::model::Var;

/// Making a domain costs as much as visiting each nonzero and variable this often.
const SET_UP_VISITS: u64 = 10;

pub(crate) struct Sandbox {
    pub domain: Domain,
}

impl Sandbox {
    pub fn new(state: &NodeState) -> Self {
        state.clock.add(SET_UP_VISITS * WORK_PER_ENTRY * (state.problem.nonzeros + state.domain.lower.len()) as u64);
        Self { domain: Domain::new(&state.problem, usize::MAX) }
    }

    /// Undoes every step, and takes over the search's global bounds. Returns false if no point is left.
    pub fn reset(&mut self, state: &NodeState) -> bool {
        self.domain.backtrack(0);
        let (lower, upper) = (&state.domain.global_lower, &state.domain.global_upper);
        let ends = |var: Var| [BoundChange::AtLeast(var, lower[var]), BoundChange::AtMost(var, upper[var])];
        state.clock.add(WORK_PER_ENTRY * lower.len() as u64);
        self.restrict(state, state.problem.model.vars().flat_map(ends))
    }

    /// Takes one step down. If propagation leaves no point, the step is taken back and the answer is false.
    pub fn descend(&mut self, state: &NodeState, changes: impl IntoIterator<Item = BoundChange>) -> bool {
        self.domain.begin_level();
        let holds = self.restrict(state, changes);
        if !holds {
            self.ascend();
        }
        holds
    }

    pub fn ascend(&mut self) {
        self.domain.backtrack(self.domain.level() - 1);
    }

    /// The variables whose bounds the last step has moved, each once for every move.
    pub fn moved(&self) -> impl Iterator<Item = Var> {
        let Domain { trail, level_starts, .. } = &self.domain;
        trail[level_starts.last().map_or(0, |start| *start)..].iter().map(|step| step.change.var())
    }

    /// With all integers fixed: the best point below the cutoff, if there is one.
    pub fn complete(&self, state: &NodeState) -> Option<Vec<f64>> {
        match Completion::within(state, &self.domain.lower, &self.domain.upper) {
            Completion::Solution(point) => Some(point),
            _ => None,
        }
    }

    fn restrict(&mut self, state: &NodeState, changes: impl IntoIterator<Item = BoundChange>) -> bool {
        let (domain, problem) = (&mut self.domain, &state.problem);
        let mut changes = changes.into_iter();
        let holds = changes
            .all(|change| !domain.is_tightened_by(change) || domain.apply(problem, change, Reason::Given))
            && domain.propagate(problem);
        state.clock.add(domain.take_work());
        holds
    }
}
