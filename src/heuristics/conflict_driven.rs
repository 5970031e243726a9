//! Runs [conflict-driven search](ConflictSearch) beside the tree. It gets most work where the LP says least: while there
//! is no solution, and while the nodes' LPs are no better than the first.

use super::Allowance;
use crate::node::{ConflictSearch, ConflictSearchParameters, Finding};
use crate::parameters::Tuning;
use crate::plugin::{BoundChange, Heuristic, Probe, Solutions, Space, View};
use crate::tolerance::FEASIBILITY;

/// The least work of a call, in all and for each nonzero of the model.
const LEAST_WORK: u64 = 2_000_000;
const LEAST_WORK_PER_NONZERO: u64 = 100;
/// The weight of the latest LP in the share of those that have not moved the bound.
const FLATNESS_WEIGHT: f64 = 0.02;

pub(crate) struct ConflictDriven {
    parameters: ConflictSearchParameters,
    allowance: Allowance,
    search: Option<ConflictSearch>,
    is_finished: bool,
    first_objective: Option<f64>,
    /// The share of the recent LPs that were no better than the first.
    flatness: f64,
}

impl ConflictDriven {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = ConflictSearchParameters::new(tuning);
        let allowance = Allowance::new(0, parameters.share, tuning);
        Self { parameters, allowance, search: None, is_finished: false, first_objective: None, flatness: 0.0 }
    }

    fn note_lp(&mut self, view: &View) {
        if let Some(objective) = view.lp().map(|lp| lp.objective()) {
            let first = *self.first_objective.get_or_insert(objective);
            let is_flat = (objective - first).abs() <= FEASIBILITY * (1.0 + first.abs());
            self.flatness += FLATNESS_WEIGHT * (f64::from(u8::from(is_flat)) - self.flatness);
        }
    }
}

impl Heuristic for ConflictDriven {
    fn name(&self) -> &str {
        "conflict-search"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let Some(&integer) = view.integers().first().filter(|_| !self.is_finished) else { return };
        self.note_lp(&view);
        let need = if view.cutoff().is_finite() { self.flatness * self.flatness } else { 1.0 };
        let least = LEAST_WORK + LEAST_WORK_PER_NONZERO * view.state.problem.nonzeros as u64;
        let due = self.allowance.spell(&view, need * self.parameters.needed_share, self.parameters.first_work, least);
        let Some(work) = due else { return };
        let since = view.work();
        let search = self.search.get_or_insert_with(|| ConflictSearch::new(view.state, self.parameters));
        let finding = search.run(view.state, since + work);
        self.allowance.record_call(&view, since, matches!(finding, Finding::Solution(_)));
        let mut bounds = search.new_bounds(view.state);
        match finding {
            Finding::Solution(point) => solutions.offer(point),
            Finding::Exhausted => {
                self.is_finished = true;
                bounds = vec![BoundChange::AtLeast(integer, 1.0), BoundChange::AtMost(integer, 0.0)];
            }
            Finding::OutOfWork => {}
        }
        if search.is_sound() {
            probe.tighten_globally(bounds);
        }
    }
}
