//! The feasibility pump: round the LP's point, find the LP point nearest to the rounding, and repeat until they meet.
//!
//! The objective fades out of the distance round by round (Achterberg and Berthold, "Improving the feasibility pump"),
//! and the rounding propagates (Fischetti and Salvagnin, "Feasibility pump 2.0").

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Allowance;
use super::rounding::complete;
use crate::lp::{Basis, LpLimits, LpStatus, Simplex};
use crate::model::{Row, Var};
use crate::parameters::{MAX_WORK, Tuning, parameters};
use crate::plugin::{BoundChange, Heuristic, LpView, Probe, Solutions, Space, View};
use crate::sort::SharedSort;

parameters! {
    struct PumpParameters in "feasibility_pump" {
        /// After its first call, and while there is no solution, the pump may take this share of all other work.
        share: f64 = 0.02, 0.0..=1.0;
        /// A call may take this much work beyond its share, and the first call beyond all the work before it.
        base_work: u64 = 10_000_000, 0..=MAX_WORK;
        /// The first call is also made if there is a poor solution, once the search has taken this much work.
        poor_from_work: u64 = 1_000_000_000, 0..=MAX_WORK;
        /// Beside a poor solution, the first call may take only this share of the work before it.
        poor_share: f64 = 0.3, 0.0..=1.0;
        /// One call has at most this many rounds.
        max_rounds: usize = 100, 0..=1000;
        /// The weight of the objective is multiplied by this in each round.
        objective_decay: f64 = 0.8, 0.0..=1.0;
        /// When a rounding repeats, about this many of its most fractional values are flipped.
        flips: usize = 20, 0..=10_000;
    }
}

pub(crate) struct FeasibilityPump {
    parameters: PumpParameters,
    allowance: Allowance,
    has_found: bool,
}

impl FeasibilityPump {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = PumpParameters::new(tuning);
        let allowance = Allowance::new(0, parameters.share, tuning);
        Self { parameters, allowance, has_found: false }
    }
}

/// The node's LP without its cuts but with its lazy rows, near the node's basis.
fn copy_of(view: &View, lp: LpView) -> Simplex {
    let (model, mut simplex) = (view.model(), Simplex::new(view.model()));
    model.vars().for_each(|var| simplex.set_bounds(var, view.lower()[var], view.upper()[var]));
    simplex.set_seed(view.seed());
    let mut rows: Vec<_> = (0..model.rows().len()).map(|row| lp.row_status(Row::new(row))).collect();
    for cut in view.state.relaxation.lazy_rows() {
        simplex.add_row(cut.row.lower, cut.row.upper, &cut.row.terms);
        rows.push(view.state.relaxation.status_of(cut));
    }
    simplex.set_basis(&Basis { columns: model.vars().map(|var| lp.column_status(var)).collect(), rows });
    simplex
}

/// Rounds the integers in `order`, with propagation for as long as that works. Returns whether it did to the end.
fn round(probe: &mut Probe, order: &[Var], targets: &[f64], rounded: &mut [f64]) -> bool {
    let mut consistent = true;
    for &var in order {
        let (lower, upper) = (probe.view().lower()[var], probe.view().upper()[var]);
        rounded[var] = targets[var].round().clamp(lower, upper);
        consistent = consistent && (lower == upper || probe.descend(&BoundChange::fix(var, rounded[var])));
    }
    consistent
}

/// Pumps until it has a solution, or until the deterministic time `end`.
fn pump(probe: &mut Probe, parameters: &PumpParameters, end: u64) -> Option<Vec<f64>> {
    let PumpParameters { max_rounds, objective_decay, flips, .. } = *parameters;
    let view = probe.view();
    let (mut simplex, mut point) = (copy_of(&view, view.lp()?), view.lp()?.point().to_vec());
    let (mut order, mut rng) =
        (view.integers().to_vec(), Xoshiro256PlusPlus::seed_from_u64(view.seed() ^ view.nodes()));
    let costs: Vec<f64> = view.model().variables().iter().map(|v| view.model().sense().sign() * v.cost).collect();
    let norm = costs.iter().map(|cost| cost * cost).sum::<f64>().sqrt();
    // The simplex has scaled its costs for the objective, so the distance is brought to that size.
    let unit = if norm > 0.0 { norm / (order.len() as f64).sqrt() } else { 1.0 };
    let (iterations, work) = (1000 + view.lp_iterations(), end.saturating_sub(view.work()));
    let limits = LpLimits {
        stop: view.stop().clone(),
        clock: Some(view.clock().clone()),
        iterations,
        work,
        ..LpLimits::default()
    };
    let (mut rounded, mut seen, mut weight) = (point.clone(), Vec::new(), 1.0);
    while seen.len() < max_rounds && probe.view().work() < end && !limits.stop.reached() {
        let fractionality = |var: Var| (point[var] - point[var].round()).abs();
        order.order_by(|&a, &b| fractionality(a).total_cmp(&fractionality(b)).then(point[b].total_cmp(&point[a])));
        let mut targets = point.clone();
        let fingerprint =
            order.iter().map(|&var| point[var].round() * ((var.index() + 1) as f64).sqrt()).sum::<f64>() as f32;
        if seen.contains(&fingerprint) {
            for &var in order.iter().rev().take(rng.random_range(flips / 2..=3 * flips / 2)) {
                let towards =
                    if fractionality(var) > 0.0 { point[var] - point[var].round() } else { rng.random::<f64>() - 0.5 };
                targets[var] = point[var].round() + if rng.random_bool(0.7) { towards.signum() } else { 0.0 };
            }
        }
        seen.push(fingerprint);
        let solution = round(probe, &order, &targets, &mut rounded).then(|| complete(probe)).flatten();
        probe.reset();
        if solution.is_some() {
            return solution;
        }
        weight *= objective_decay;
        let view = probe.view();
        for var in view.model().vars() {
            // The distance to a value between the bounds is not linear, so its slope at the current point is used.
            let pull = match rounded[var] {
                _ if !view.model().variables()[var].integer => 0.0,
                target if target == view.lower()[var] => 1.0,
                target if target == view.upper()[var] => -1.0,
                target => (2.0 * (point[var] - target)).clamp(-1.0, 1.0),
            };
            simplex.set_cost(var, weight * costs[var] + (1.0 - weight) * unit * pull);
        }
        let status = simplex.solve(&limits);
        view.spend(100 * point.len() as u64);
        if !matches!(status, LpStatus::Optimal | LpStatus::Unbounded) {
            return None;
        }
        point = simplex.values();
    }
    None
}

impl Heuristic for FeasibilityPump {
    fn name(&self) -> &str {
        "feasibility-pump"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let (since, others, first) = (view.work(), self.allowance.others(&view), self.allowance.calls == 0);
        let is_first_need =
            first && view.work() > self.parameters.poor_from_work && self.allowance.lacks_good_solution(&view);
        let is_wanted = !view.cutoff().is_finite() || is_first_need || view.has_only_start() && !self.has_found;
        let is_ready = view.lp().is_some() && !view.is_cutting() && is_wanted;
        if is_ready && !view.integers().is_empty() && (first || self.allowance.affords_call(&view)) {
            let share =
                if view.cutoff().is_finite() && !view.has_only_start() { self.parameters.poor_share } else { 1.0 };
            let earned = if first { (share * others as f64) as u64 } else { self.allowance.left(&view) };
            let work = self.parameters.base_work + earned;
            if let Some(point) = pump(probe, &self.parameters, since + work) {
                self.has_found = true;
                solutions.offer(point);
            }
            self.allowance.record_call(&probe.view(), since, false);
        }
    }
}
