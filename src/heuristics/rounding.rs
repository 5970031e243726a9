//! Rounding: in a direction that no row locks, or one variable after another with propagation in between.

use super::{Allowance, disjunctions};
use crate::model::Var;
use crate::parameters::{MAX_COUNT, MAX_WORK, Tuning, parameters};
use crate::plugin::{BoundChange, Heuristic, Probe, ProbeOutcome, Solutions, Space, View};
use crate::sort::SharedSort;

parameters! {
    struct RoundingParameters in "rounding" {
        /// Fix-and-propagate rounding may take this share of all other work.
        share: f64 = 0.02, 0.0..=1.0;
        /// Fix-and-propagate rounding may take this much work beyond its share.
        base_work: u64 = 5_000_000, 0..=MAX_WORK;
        /// At the root, fix-and-propagate runs in one round of cuts in this many; with 0 only before the first.
        root_frequency: usize = 5, 0..=MAX_COUNT;
        /// In the tree, fix-and-propagate pauses for this many nodes, plus half of the nodes so far.
        pause: u64 = 8, 0..=MAX_COUNT;
    }
}

/// The LP that sets the real variables may take this many iterations, plus as many as an average node.
const ITERATIONS: u64 = 1000;
/// It is solved again at most this often for the disjunctions that it violates.
const MOST_SETTLING_ROUNDS: usize = 20;

pub(crate) struct Rounding {
    parameters: RoundingParameters,
    allowance: Allowance,
    next_node: u64,
}

impl Rounding {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = RoundingParameters::new(tuning);
        let allowance = Allowance::new(parameters.base_work, parameters.share, tuning);
        Self { parameters, allowance, next_node: 0 }
    }
}

/// The LP's point with each fractional variable moved the way that breaks no row, if all have such a way and
/// it meets the disjunctions.
pub(super) fn round_by_locks(view: &View) -> Option<Vec<f64>> {
    let lp = view.lp()?;
    let free_way = |(var, value): (Var, f64)| match view.locks(var) {
        (0, 0) if view.model().sense().sign() * view.model().variables()[var].cost < 0.0 => Some((var, value.ceil())),
        (0, _) => Some((var, value.floor())),
        (_, 0) => Some((var, value.ceil())),
        _ => None,
    };
    let moves: Vec<_> = lp.fractional().map(free_way).collect::<Option<_>>()?;
    if !view.violated_disjunctions().is_empty() {
        return None;
    }
    let mut point = lp.point().to_vec();
    moves.into_iter().for_each(|(var, value)| point[var] = value);
    Some(point)
}

/// Fixes each integer as near to its target as propagation allows, and lets the LP set the real variables.
fn fix_and_propagate(probe: &mut Probe, targets: &[(Var, f64)]) -> Option<Vec<f64>> {
    for (at, &(var, target)) in targets.iter().enumerate() {
        let view = probe.view();
        let (lower, upper) = (view.lower()[var], view.upper()[var]);
        if at % 64 == 0 && view.stop().reached() {
            return None;
        }
        let value = target.round().clamp(lower, upper);
        let other = if value < upper && (target > value || value == lower) { value + 1.0 } else { value - 1.0 };
        if lower < upper
            && !probe.descend(&BoundChange::fix(var, value))
            && !probe.descend(&BoundChange::fix(var, other))
        {
            return None;
        }
    }
    complete(probe)
}

/// The solution at a probing node whose integers are all fixed, if it has one.
pub(super) fn complete(probe: &mut Probe) -> Option<Vec<f64>> {
    let view = probe.view();
    if view.integers().len() == view.lower().len() {
        return Some(view.lower().to_vec());
    }
    let iterations = ITERATIONS + view.lp_iterations() / view.nodes();
    let mut is_solved = matches!(probe.solve_lp(iterations), ProbeOutcome::Solved(_));
    for _ in 0..MOST_SETTLING_ROUNDS {
        if !is_solved || disjunctions::are_met(probe) {
            break;
        }
        is_solved = disjunctions::settle(probe, 1, iterations);
    }
    is_solved.then(|| probe.view().lp().map(|lp| lp.point().to_vec()))?
}

impl Heuristic for Rounding {
    fn name(&self) -> &str {
        "rounding"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let Some(lp) = view.lp() else { return };
        round_by_locks(&view).into_iter().for_each(|point| solutions.offer(point));
        let due = if view.depth() == 0 {
            view.cut_round().is_multiple_of(self.parameters.root_frequency)
        } else {
            view.nodes() >= self.next_node
        };
        if !due || self.allowance.left(&view) == 0 {
            return;
        }
        self.next_node = view.nodes() + self.parameters.pause + view.nodes() / 2;
        // The largest values go first: setting a binary to 1 decides the most.
        let mut targets: Vec<_> = view.integers().iter().map(|&var| (var, lp.point()[var])).collect();
        targets.order_by(|a, b| (b.1 - view.lower()[b.0]).total_cmp(&(a.1 - view.lower()[a.0])));
        let since = view.work();
        let found = fix_and_propagate(probe, &targets);
        self.allowance.record_call(&probe.view(), since, found.is_some());
        found.into_iter().for_each(|point| solutions.offer(point));
    }
}
