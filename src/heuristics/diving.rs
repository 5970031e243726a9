//! Diving: round one fractional variable, propagate, solve the LP again, and go on until it is integral.
//!
//! The rules are those of Berthold, "Primal heuristics for mixed integer programs". They take turns.

use super::Allowance;
use super::rounding::round_by_locks;
use crate::model::Var;
use crate::plugin::{BoundChange, Heuristic, Probe, ProbeOutcome, Solutions, View};

/// Dives may take this many iterations, plus this share of those of the nodes.
const ALLOWANCE: (u64, f64) = (1000, 0.05);
/// A dive that has begun may overdraw its allowance by this many iterations, plus as many as the root's LP took.
const OVERDRAFT: u64 = 1000;
/// What an LP solve costs beyond its iterations.
const SOLVE_OVERHEAD: u64 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    /// The least loss of objective per row touched; made for covering and partitioning.
    VectorLength,
    /// The way that the fewest rows lock.
    Coefficient,
    /// Upwards, nearest first.
    Up,
    /// Towards the incumbent, or without one to the nearest whole number.
    Guided,
}

const RULES: [Rule; 4] = [Rule::VectorLength, Rule::Coefficient, Rule::Up, Rule::Guided];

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
                // A variable with a free way can be rounded at the end, so the other way is the one to try now.
                let free = down_locks == 0 || up_locks == 0;
                let up = if down_locks == up_locks { fraction > 0.5 } else { (up_locks < down_locks) != free };
                (up, f64::from(if up { up_locks } else { down_locks }) + distance(up) + if free { 1e6 } else { 0.0 })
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
    allowance: Allowance,
    root_iterations: u64,
    root_done: bool,
}

impl Default for Diving {
    fn default() -> Self {
        Self { allowance: Allowance::new(ALLOWANCE.0, ALLOWANCE.1), root_iterations: 0, root_done: false }
    }
}

impl Diving {
    fn dive(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let rule = RULES[self.allowance.calls as usize % RULES.len()];
        let mut left = self.allowance.left(&probe.view()) + OVERDRAFT + self.root_iterations;
        self.allowance.calls += 1;
        let (sign, mut best) = (probe.view().model().sense().sign(), None::<(f64, Vec<f64>)>);
        while left > 0 && !probe.view().stop().reached() {
            let view = probe.view();
            let Some(lp) = view.lp() else { break };
            if let Some(point) = round_by_locks(&view) {
                let objective = sign * view.model().objective_value(&point);
                if objective < best.as_ref().map_or(sign * view.cutoff(), |best| best.0) {
                    best = Some((objective, point));
                }
            }
            let rated = lp.fractional().map(|(var, value)| (var, value, rule.rate(&view, var, value)));
            let Some((var, value, (up, _))) = rated.min_by(|a, b| a.2.1.total_cmp(&b.2.1)) else { break };
            let ways = [BoundChange::AtLeast(var, value.ceil()), BoundChange::AtMost(var, value.floor())];
            let before = probe.iterations();
            let went_on = step(probe, ways[usize::from(!up)], left) || step(probe, ways[usize::from(up)], left);
            let cost = probe.iterations() - before + SOLVE_OVERHEAD;
            self.allowance.spent += cost;
            left = if went_on { left.saturating_sub(cost) } else { 0 };
        }
        probe.reset();
        if let Some((_, point)) = best {
            self.allowance.successes += 1;
            solutions.offer(point);
        }
    }
}

/// Goes down by one change if its LP can be solved, and otherwise stays.
fn step(probe: &mut Probe, change: BoundChange, iterations: u64) -> bool {
    probe.descend(&[change]) && {
        let solved = matches!(probe.solve_lp(iterations), ProbeOutcome::Solved(_));
        if !solved {
            probe.ascend();
        }
        solved
    }
}

impl Heuristic for Diving {
    fn name(&self) -> &str {
        "diving"
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        if view.lp().is_none() {
            return;
        }
        if view.depth() > 0 {
            if self.allowance.left(&view) >= self.allowance.spent / (self.allowance.calls + 1) + SOLVE_OVERHEAD {
                self.dive(probe, solutions);
            }
        } else if self.allowance.calls == 0 {
            self.root_iterations = view.lp_iterations();
            self.dive(probe, solutions);
        } else if !view.is_cutting() && !std::mem::replace(&mut self.root_done, true) {
            (1..RULES.len()).for_each(|_| self.dive(probe, solutions));
        }
    }
}
