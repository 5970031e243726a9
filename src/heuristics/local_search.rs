//! Runs a [tabu search](TabuWalk) beside the tree, from the incumbent, the LP's point or the origin.

use super::Allowance;
use super::assignment::Assignment;
use super::tabu_walk::TabuWalk;
use crate::node::complete;
use crate::parameters::{MAX_WORK, Tuning, parameters};
use crate::plugin::{Heuristic, Probe, Solutions, Space, View};

parameters! {
    struct LocalSearchParameters in "local_search" {
        /// Local search may take this share of all other work.
        share: f64 = 0.02, 0.0..=1.0;
        /// While there is no solution it may take this share.
        needed_share: f64 = 0.15, 0.0..=100.0;
        /// It begins once the search has taken this much work.
        first_work: u64 = 200_000_000, 0..=MAX_WORK;
        /// It tries this many moves from each violated row that it draws, and from the objective.
        samples: usize = 20, 1..=10_000;
    }
}

/// The least work of a call, in all and for each nonzero of the model.
const LEAST_WORK: u64 = 2_000_000;
const LEAST_WORK_PER_NONZERO: u64 = 100;

pub(crate) struct LocalSearch {
    parameters: LocalSearchParameters,
    allowance: Allowance,
    walk: Option<TabuWalk>,
    /// The objective of the best solution that the walk has started from or found.
    known: f64,
    /// Whether it has started from an LP's point, or need not.
    has_seen_lp: bool,
}

impl LocalSearch {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = LocalSearchParameters::new(tuning);
        let allowance = Allowance::new(0, parameters.share, tuning);
        Self { parameters, allowance, walk: None, known: f64::INFINITY, has_seen_lp: false }
    }

    /// A better point than the walk has had to start from, if there is one.
    fn new_start(&mut self, view: &View) -> Option<Vec<f64>> {
        let best = view.state.incumbent_objective.unwrap_or(f64::INFINITY);
        if let Some(incumbent) = view.incumbent().filter(|_| best < self.known) {
            (self.known, self.has_seen_lp) = (best, true);
            return Some(incumbent.to_vec());
        }
        let mut point = view.lp().filter(|_| !self.has_seen_lp)?.point().to_vec();
        view.integers().iter().for_each(|&var| point[var] = point[var].round());
        self.has_seen_lp = true;
        Some(point)
    }
}

/// Offers a solution of a local search, with the best values of its real variables if those can be found.
pub(super) fn offer_completed(view: &View, point: Vec<f64>, solutions: &mut Solutions) {
    let has_reals = view.integers().len() < point.len();
    solutions.offer(has_reals.then(|| complete(view.state, &point)).flatten().unwrap_or(point));
}

impl Heuristic for LocalSearch {
    fn name(&self) -> &str {
        "local-search"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let (view, LocalSearchParameters { needed_share, first_work, samples, .. }) = (probe.view(), self.parameters);
        let needed = if view.cutoff().is_finite() { 0.0 } else { needed_share };
        let least = LEAST_WORK + LEAST_WORK_PER_NONZERO * view.state.problem.nonzeros as u64;
        let Some(work) = self.allowance.spell(&view, needed, first_work, least) else { return };
        let since = view.work();
        if let Some(start) = self.new_start(&view) {
            self.walk = Some(TabuWalk::new(&view, start, samples));
        }
        let walk = self.walk.get_or_insert_with(|| TabuWalk::new(&view, Assignment::origin(&view), samples));
        let found = walk.run(&view, since + work, true);
        let has_found = found.is_some();
        if let Some(point) = found {
            self.known = view.state.objective_of(&point);
            offer_completed(&view, point, solutions);
        }
        self.allowance.record_call(&view, since, has_found);
    }
}
