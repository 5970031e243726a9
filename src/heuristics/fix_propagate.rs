//! Fix, propagate and repair: a depth-first search without an LP, whose dead ends a local search mends.
//!
//! Each call takes the next of a few strategies for the order of the integers and their values. It backtracks a limited
//! number of times. After that, a variable for which no value propagates keeps its first, and the rows that this breaks
//! are left to the repair. From Salvagnin, Roberti and Fischetti, "A fix-propagate-repair heuristic for mixed integer
//! programming".

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Allowance;
use super::local_search::{LocalSearchParameters, offer_completed};
use super::tabu_walk::TabuWalk;
use crate::implications::literal;
use crate::model::Var;
use crate::node::Sandbox;
use crate::parameters::{MAX_COUNT, MAX_WORK, Tuning, parameters};
use crate::plugin::{BoundChange, Heuristic, Probe, Solutions, Space, View};
use crate::sort::SharedSort;

parameters! {
    struct FixPropagateParameters in "fix_propagate_repair" {
        /// Fix, propagate and repair may take this share of all other work.
        share: f64 = 0.005, 0.0..=1.0;
        /// While there is no solution, and until every strategy has had a turn, it may take this share.
        needed_share: f64 = 0.15, 0.0..=100.0;
        /// It begins once the search has taken this much work.
        first_work: u64 = 200_000_000, 0..=MAX_WORK;
        /// One call backtracks at most this often.
        max_backtracks: usize = 100, 0..=MAX_COUNT;
        /// The repair may take this much work for each nonzero of the model.
        repair_work_per_nonzero: u64 = 200, 0..=MAX_COUNT;
    }
}

/// The least work of a call, in all and for each nonzero of the model.
const LEAST_WORK: u64 = 1_000_000;
const LEAST_WORK_PER_NONZERO: u64 = 50;
/// A call gives up once it has taken this many times that.
const MOST_OVERRUN: u64 = 40;
const WORK_PER_INTEGER: u64 = 200;
/// The clock is read once in this many steps.
const CLOCK_INTERVAL: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    /// The LP's point rounded at random, the largest values first. Without an LP it is `Locks`.
    Relaxation,
    /// The way that breaks fewest rows, the variables with most locks first.
    Locks,
    /// Binaries of the table's cliques are set to 1, the cheapest for the rows that they meet first.
    Cliques,
    /// The bound that the objective prefers, the largest costs first.
    Objective,
    /// The other bound, which is more often feasible, in the model's order.
    Safe,
    /// Lower bounds, in the model's order.
    Lower,
}

const STRATEGIES: [Strategy; 7] = [
    Strategy::Relaxation,
    Strategy::Cliques,
    Strategy::Objective,
    Strategy::Safe,
    Strategy::Relaxation,
    Strategy::Lower,
    Strategy::Locks,
];

impl Strategy {
    /// A variable's rank, the least first, and the value that it should be nearest to. `noise` is between 0 and 1.
    fn rate(self, view: &View, var: Var, noise: f64) -> (f64, f64) {
        let ((down, up), cost) = (view.locks(var), view.state.sign * view.model().variables()[var].cost);
        let towards = |is_up: bool| if is_up { f64::INFINITY } else { f64::NEG_INFINITY };
        let by_locks = towards(up < down);
        match (self, view.lp()) {
            (Self::Relaxation, Some(lp)) => {
                let value = lp.point()[var];
                ((view.global_lower()[var] - value) * (1.0 + noise), (value + 0.5 + 0.5 * noise).floor())
            }
            (Self::Relaxation | Self::Locks, _) => (-f64::from(down.max(up)) * (1.0 + noise), by_locks),
            (Self::Cliques, _) if down > 0 && view.implications().degree(literal(var, true)) > 0 => {
                (-1.0 / (1.0 + (1.0 + cost.max(0.0)) * (1.0 + noise) / f64::from(down)), towards(true))
            }
            (Self::Cliques | Self::Objective, _) if cost == 0.0 => (1.0 + noise, by_locks),
            (Self::Cliques | Self::Objective, _) => (1.0 / (1.0 + cost.abs() * (1.0 + noise)), towards(cost < 0.0)),
            (Self::Safe, _) => (0.0, if cost == 0.0 { by_locks } else { towards(cost > 0.0) }),
            (Self::Lower, _) => (0.0, towards(false)),
        }
    }
}

pub(crate) struct FixPropagateRepair {
    parameters: FixPropagateParameters,
    repair_samples: usize,
    allowance: Allowance,
    sandbox: Option<Sandbox>,
}

/// The value within these bounds that is nearest to `target`, or to 0 if that is at infinity.
fn nearest(target: f64, lower: f64, upper: f64) -> f64 {
    Some(target.clamp(lower, upper)).filter(|value| value.is_finite()).unwrap_or(0.0_f64.clamp(lower, upper))
}

/// Fixes the integers in this order. Returns those for which no value has propagated, each with its first; `None` if
/// the work has run out.
fn dive(
    view: &View,
    sandbox: &mut Sandbox,
    targets: &[(Var, f64)],
    mut backtracks: usize,
    end: u64,
) -> Option<Vec<(Var, f64)>> {
    // For each step down: its place in the order, and the other way, unless that has been tried.
    let (mut path, mut broken, mut at) = (Vec::<(usize, Option<BoundChange>)>::new(), Vec::new(), 0);
    for step in 1_usize.. {
        let Some(skipped) = targets[at..].iter().position(|target| !sandbox.domain.is_fixed(target.0)) else { break };
        if view.work() >= end || step.is_multiple_of(CLOCK_INTERVAL) && view.stop().reached() {
            return None;
        }
        view.spend(WORK_PER_INTEGER + skipped as u64);
        at += skipped;
        let (var, target) = targets[at];
        let (lower, upper) = (sandbox.domain.lower[var], sandbox.domain.upper[var]);
        let value = nearest(target, lower, upper);
        // After a failure the range is halved, so that a wide one is not tried value by value.
        let other = match if upper - value >= value - lower { upper } else { lower } {
            far if far > value => BoundChange::AtLeast(var, value + half_way(far - value)),
            far => BoundChange::AtMost(var, value - half_way(value - far)),
        };
        if sandbox.descend(view.state, BoundChange::fix(var, value)) {
            path.push((at, Some(other)));
        } else if sandbox.domain.is_tightened_by(other) && sandbox.descend(view.state, [other]) {
            path.push((at, None));
        } else if backtracks == 0 {
            broken.push((var, value));
            at += 1;
        } else {
            while let Some((earlier, other)) = path.pop() {
                sandbox.ascend();
                (at, backtracks) = (earlier, backtracks - 1);
                if other.is_some_and(|other| sandbox.descend(view.state, [other])) {
                    path.push((at, None));
                    break;
                } else if backtracks == 0 {
                    break;
                }
            }
            backtracks = if path.is_empty() { 0 } else { backtracks };
        }
    }
    Some(broken)
}

/// How far the next try lies from a value that has failed, if its range ends at this distance.
fn half_way(distance: f64) -> f64 {
    /// Up to this distance every value is tried.
    const NEAR: f64 = 20.0;
    if distance <= NEAR || distance.is_infinite() { 1.0 } else { (distance / NEAR).floor() }
}

impl FixPropagateRepair {
    pub fn new(tuning: &Tuning) -> Self {
        let (parameters, repair_samples) =
            (FixPropagateParameters::new(tuning), LocalSearchParameters::new(tuning).samples);
        Self { parameters, repair_samples, allowance: Allowance::new(0, parameters.share, tuning), sandbox: None }
    }

    fn attempt(&mut self, view: &View, end: u64, solutions: &mut Solutions) -> Option<()> {
        let (turn, mut rng) =
            (self.allowance.calls as usize, Xoshiro256PlusPlus::seed_from_u64(view.seed() ^ view.work()));
        let (strategy, noise) = (STRATEGIES[turn % STRATEGIES.len()], if turn < STRATEGIES.len() { 0.01 } else { 1.0 });
        let rate = |&var: &Var| (var, strategy.rate(view, var, noise * rng.random::<f64>()));
        let mut rated: Vec<_> = view.integers().iter().map(rate).collect();
        let is_general = |var: Var| !view.model().variables()[var].is_binary();
        rated.order_by(|a, b| is_general(a.0).cmp(&is_general(b.0)).then(a.1.0.total_cmp(&b.1.0)));
        view.spend(WORK_PER_INTEGER * rated.len() as u64);
        let targets: Vec<_> = rated.into_iter().map(|(var, (_, target))| (var, target)).collect();
        let sandbox = self.sandbox.get_or_insert_with(|| Sandbox::new(view.state));
        sandbox.reset(view.state).then_some(())?;
        let broken = dive(view, sandbox, &targets, self.parameters.max_backtracks, end)?;
        if let Some(point) = broken.is_empty().then(|| sandbox.complete(view.state)).flatten() {
            solutions.offer(point);
            return Some(());
        } else if view.cutoff().is_finite() && broken.is_empty() {
            return None;
        }
        let (lower, upper) = (&sandbox.domain.lower, &sandbox.domain.upper);
        let wish = |var: Var| view.lp().map_or(0.0, |lp| lp.point()[var]);
        let mut point: Vec<f64> = view.model().vars().map(|var| nearest(wish(var), lower[var], upper[var])).collect();
        broken.into_iter().for_each(|(var, value)| point[var] = nearest(value, lower[var], upper[var]));
        let work = LEAST_WORK + self.parameters.repair_work_per_nonzero * view.state.problem.nonzeros as u64;
        let repaired = TabuWalk::new(view, point, self.repair_samples).run(view, view.work() + work, false)?;
        offer_completed(view, repaired, solutions);
        Some(())
    }
}

impl Heuristic for FixPropagateRepair {
    fn name(&self) -> &str {
        "fix-propagate-repair"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let (view, FixPropagateParameters { needed_share, first_work, .. }) = (probe.view(), self.parameters);
        let is_needed =
            !view.cutoff().is_finite() || view.lp().is_none() && self.allowance.calls < STRATEGIES.len() as u64;
        let least = LEAST_WORK + LEAST_WORK_PER_NONZERO * view.state.problem.nonzeros as u64;
        let needed = if is_needed { needed_share } else { 0.0 };
        while self.allowance.turn(&view, needed, first_work, least) && !view.stop().reached() {
            let since = view.work();
            let has_found = self.attempt(&view, since + MOST_OVERRUN * least, solutions).is_some();
            view.spend(LEAST_WORK);
            self.allowance.record_call(&view, since, has_found);
            if has_found {
                break;
            }
        }
    }
}
