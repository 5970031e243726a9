//! Diving: round one fractional variable, propagate, solve the LP again, and go on until it is integral.
//!
//! The rules are those of Berthold, "Primal heuristics for mixed integer programs". They take turns. Once it is
//! integral, the dive goes on to the sets, indicators and semi-continuous variables that it violates.

use super::rounding::round_by_locks;
use super::{Allowance, disjunctions};
use crate::model::Var;
use crate::node::{LpEffort, RootRole};
use crate::parameters::{MAX_COUNT, MAX_WORK, Tuning, parameters};
use crate::plugin::{BoundChange, Heuristic, Probe, ProbeOutcome, Solutions, Space, View};

parameters! {
    struct DivingParameters in "diving" {
        /// Dives may take this share of all other work.
        share: f64 = 0.03, 0.0..=1.0;
        /// Dives may take this much work beyond their share.
        base_work: u64 = 3_000_000, 0..=MAX_WORK;
        /// A dive that has begun may exceed its allowance by this much work, plus twice that of the first LP.
        overdraft_work: u64 = 4_000_000, 0..=MAX_WORK;
        /// One LP of a dive may take this many iterations, plus as many as the first LP did.
        lp_iterations: u64 = 500, 0..=MAX_COUNT;
        /// The root has this many dives after its cuts.
        root_dives: usize = 3, 0..=100;
        /// Once there is a solution, the root has only as many of those dives as fit into this much work.
        root_work: u64 = 1_000_000_000, 0..=MAX_WORK;
    }
}

/// A dive's overdraft also includes the work of the first LP this many times.
const OVERDRAFT_FIRST_LPS: u64 = 2;
/// One step rounds no more than one in this many of the fractional variables.
const LONGEST_STRIDE: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    /// The least loss of objective per row touched; made for covering and partitioning.
    VectorLength,
    /// In the direction with the fewest locks.
    Coefficient,
    /// Upwards, nearest first.
    Up,
    /// Towards the incumbent, or without one to the nearest whole number.
    Guided,
    /// In the direction of the lower pseudocost, the variable with the clearest preference first.
    Pseudocost,
}

const RULES: [Rule; 5] = [Rule::VectorLength, Rule::Coefficient, Rule::Up, Rule::Guided, Rule::Pseudocost];

impl Rule {
    /// Whether to round up, and a rank; the least rank is rounded first.
    fn rate(self, view: &View, var: Var, value: f64) -> (bool, f64) {
        let fraction = value - value.floor();
        let distance = |up: bool| if up { 1.0 - fraction } else { fraction };
        match self {
            Self::VectorLength => {
                let cost = view.model().sense().sign() * view.model().variables()[var].cost;
                let up = cost >= 0.0;
                (up, distance(up) * (cost.abs() + crate::tolerance::FEASIBILITY) / (view.column(var).len() + 1) as f64)
            }
            Self::Coefficient => {
                let (down_locks, up_locks) = view.locks(var);
                // A variable without locks one way can be rounded that way at the end, so the dive tries the other.
                let free = down_locks == 0 || up_locks == 0;
                let up = if down_locks == up_locks { fraction > 0.5 } else { (up_locks < down_locks) != free };
                (up, f64::from(if up { up_locks } else { down_locks }) + distance(up) + if free { 1e6 } else { 0.0 })
            }
            Self::Pseudocost => {
                let loss = |up: bool| {
                    distance(up) * (view.history(var)[usize::from(up)].loss_per_unit + crate::tolerance::FEASIBILITY)
                };
                let up = fraction > 0.7 || (fraction >= 0.3 && loss(true) < loss(false));
                (up, loss(up) / loss(!up))
            }
            Self::Up => (true, distance(true)),
            Self::Guided => {
                let up = view.incumbent().map_or(fraction > 0.5, |best| best[var] > value);
                (up, distance(up))
            }
        }
    }
}

pub(crate) struct Diving {
    parameters: DivingParameters,
    allowance: Allowance,
    first_lp: LpEffort,
    root_done: bool,
}

impl Diving {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = DivingParameters::new(tuning);
        let allowance = Allowance::new(parameters.base_work, parameters.share, tuning);
        Self { parameters, allowance, first_lp: LpEffort::default(), root_done: false }
    }

    fn dive(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let rule = RULES[self.allowance.calls as usize % RULES.len()];
        let (since, iterations) = (probe.view().work(), self.parameters.lp_iterations + self.first_lp.iterations);
        let overdraft = self.parameters.overdraft_work + OVERDRAFT_FIRST_LPS * self.first_lp.work;
        let end = since + self.allowance.left(&probe.view()) + overdraft;
        let limits = (iterations, end + overdraft / 2);
        let (sign, mut best) = (probe.view().model().sense().sign(), None::<(f64, Vec<f64>)>);
        let (mut rated, mut most_fractional, mut steps, mut stride) = (Vec::new(), 0_usize, 0, 1);
        while probe.view().work() < end && !probe.view().stop().reached() {
            let view = probe.view();
            let Some(lp) = view.lp() else { break };
            if let Some(point) = round_by_locks(&view) {
                let objective = sign * view.model().objective_value(&point);
                if objective < best.as_ref().map_or(sign * view.cutoff(), |best| best.0) {
                    best = Some((objective, point));
                }
            }
            rated.clear();
            rated.extend(lp.fractional().map(|(var, value)| (var, value, rule.rate(&view, var, value))));
            view.spend(4 * view.integers().len() as u64 + 50 * rated.len() as u64);
            rated.sort_unstable_by(|a, b| a.2.1.total_cmp(&b.2.1).then(a.0.cmp(&b.0)));
            let way = |&(var, value, (up, _)): &(Var, f64, (bool, f64)), turned: bool| match up != turned {
                true => BoundChange::AtLeast(var, value.ceil()),
                false => BoundChange::AtMost(var, value.floor()),
            };
            let Some(first) = rated.first() else {
                if disjunctions::settle(probe, LONGEST_STRIDE, iterations) {
                    continue;
                }
                break;
            };
            // If the work would run out at the pace so far, each step rounds more variables at once.
            let settled = most_fractional.saturating_sub(rated.len()).max(steps).max(1) as f64;
            let needed = (view.work() - since) as f64 * rated.len() as f64 / settled;
            let wanted = (stride as f64 * needed / end.saturating_sub(view.work()).max(1) as f64).ceil() as usize;
            stride = wanted.clamp(1, 2 * stride).min(rated.len().div_ceil(LONGEST_STRIDE));
            (most_fractional, steps) = (most_fractional.max(rated.len()), steps + 1);
            if stride > 1 && step(probe, rated[..stride].iter().map(|entry| way(entry, false)), limits) {
                continue;
            }
            stride = 1;
            if !step(probe, [way(first, false)], limits) && !step(probe, [way(first, true)], limits) {
                break;
            }
        }
        probe.reset();
        self.allowance.record_call(&probe.view(), since, best.is_some());
        best.into_iter().for_each(|best| solutions.offer(best.1));
    }
}

/// Applies those of the changes that propagation allows, and solves the LP. If that fails, it undoes them and returns
/// false.
fn step(probe: &mut Probe, changes: impl IntoIterator<Item = BoundChange>, (iterations, end): (u64, u64)) -> bool {
    let taken = changes.into_iter().filter(|&change| probe.descend(&[change])).count();
    let solved = taken > 0 && matches!(probe.solve_lp_until(iterations, end), ProbeOutcome::Solved(_));
    (0..if solved { 0 } else { taken }).for_each(|_| probe.ascend());
    solved
}

impl Heuristic for Diving {
    fn name(&self) -> &str {
        "diving"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let others = self.allowance.others(&view);
        if view.lp().is_none() {
            return;
        }
        if view.depth() > 0 || view.state.role != RootRole::Alone {
            if self.allowance.calls == 0 {
                self.first_lp = view.state.first_lp.unwrap_or_default();
            }
            if self.allowance.affords_call(&view) {
                self.dive(probe, solutions);
            }
        } else if self.allowance.calls == 0 {
            self.first_lp = LpEffort { iterations: view.lp_iterations(), work: others };
            self.dive(probe, solutions);
        } else if !view.is_cutting() && !std::mem::replace(&mut self.root_done, true) {
            let end = view.work() + self.parameters.root_work;
            for _ in 0..self.parameters.root_dives {
                if probe.view().work() + OVERDRAFT_FIRST_LPS * self.first_lp.work < end
                    || !probe.view().cutoff().is_finite()
                {
                    self.dive(probe, solutions);
                }
            }
        }
    }
}
