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
use crate::plugin::{BoundChange, Heuristic, LpView, Probe, Solutions, View};

/// It runs until the search has a solution of its own: at the root with this much work and as much as the root has had, and then
/// with this share.
const ALLOWANCE: (u64, f64) = (10_000_000, 0.02);
/// The weight of the objective is multiplied by this in each round.
const FADE: f64 = 0.8;
const MOST_ROUNDS: usize = 100;
/// A rounding that comes back has about this many of its most doubtful values flipped.
const FLIPS: usize = 20;

pub(crate) struct FeasibilityPump {
    allowance: Allowance,
    has_found: bool,
}

impl Default for FeasibilityPump {
    fn default() -> Self {
        Self { allowance: Allowance::new(0, ALLOWANCE.1), has_found: false }
    }
}

/// The node's LP without its cuts, near the node's basis.
fn copy_of(view: &View, lp: LpView) -> Simplex {
    let (model, mut simplex) = (view.model(), Simplex::new(view.model()));
    model.vars().for_each(|var| simplex.set_bounds(var, view.lower()[var], view.upper()[var]));
    simplex.set_seed(view.seed());
    simplex.set_basis(&Basis {
        columns: model.vars().map(|var| lp.column_status(var)).collect(),
        rows: (0..model.rows().len()).map(|row| lp.row_status(Row::new(row))).collect(),
    });
    simplex
}

/// Rounds the integers in `order`, with propagation for as long as that works. Returns whether it did to the end.
fn round(probe: &mut Probe, order: &[Var], wishes: &[f64], rounded: &mut [f64]) -> bool {
    let mut consistent = true;
    for &var in order {
        let (lower, upper) = (probe.view().lower()[var], probe.view().upper()[var]);
        rounded[var] = wishes[var].round().clamp(lower, upper);
        consistent = consistent && (lower == upper || probe.descend(&BoundChange::fix(var, rounded[var])));
    }
    consistent
}

fn pump(probe: &mut Probe, end: u64) -> Option<Vec<f64>> {
    let view = probe.view();
    let (mut simplex, mut point) = (copy_of(&view, view.lp()?), view.lp()?.point().to_vec());
    let (mut order, mut rng) =
        (view.integers().to_vec(), Xoshiro256PlusPlus::seed_from_u64(view.seed() ^ view.nodes()));
    let costs: Vec<f64> = view.model().variables().iter().map(|v| view.model().sense().sign() * v.cost).collect();
    let norm = costs.iter().map(|cost| cost * cost).sum::<f64>().sqrt();
    // The simplex has scaled its costs for the objective, so the distance is brought to that size.
    let unit = if norm > 0.0 { norm / (order.len() as f64).sqrt() } else { 1.0 };
    let limits = LpLimits { stop: view.stop().clone(), iterations: 1000 + view.lp_iterations(), ..LpLimits::default() };
    let (mut rounded, mut seen, mut weight) = (point.clone(), Vec::new(), 1.0);
    while seen.len() < MOST_ROUNDS && probe.view().work() < end && !limits.stop.reached() {
        let doubt = |var: Var| (point[var] - point[var].round()).abs();
        order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)).then(point[b].total_cmp(&point[a])));
        let mut wishes = point.clone();
        let mark = order.iter().map(|&var| point[var].round() * ((var.index() + 1) as f64).sqrt()).sum::<f64>() as f32;
        if seen.contains(&mark) {
            for &var in order.iter().rev().take(rng.random_range(FLIPS / 2..=3 * FLIPS / 2)) {
                let towards =
                    if doubt(var) > 0.0 { point[var] - point[var].round() } else { rng.random::<f64>() - 0.5 };
                wishes[var] = point[var].round() + if rng.random_bool(0.7) { towards.signum() } else { 0.0 };
            }
        }
        seen.push(mark);
        let solution = round(probe, &order, &wishes, &mut rounded).then(|| complete(probe)).flatten();
        probe.reset();
        if solution.is_some() {
            return solution;
        }
        weight *= FADE;
        let view = probe.view();
        for var in view.model().vars() {
            // Between its bounds a distance is not linear, so it pulls from the side on which the point lies.
            let pull = match rounded[var] {
                _ if !view.model().variables()[var].integer => 0.0,
                target if target == view.lower()[var] => 1.0,
                target if target == view.upper()[var] => -1.0,
                target => (2.0 * (point[var] - target)).clamp(-1.0, 1.0),
            };
            simplex.set_cost(var, weight * costs[var] + (1.0 - weight) * unit * pull);
        }
        let before = simplex.work();
        let status = simplex.solve(&limits);
        view.spend(simplex.work() - before + 100 * point.len() as u64);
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

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let (since, others, first) = (view.work(), self.allowance.others(&view), self.allowance.calls == 0);
        let is_wanted = !view.cutoff().is_finite() || view.has_only_start() && !self.has_found;
        let is_ready = view.lp().is_some() && !view.is_cutting() && is_wanted;
        if is_ready && !view.integers().is_empty() && (first || self.allowance.affords_call(&view)) {
            let work = ALLOWANCE.0 + if first { others } else { self.allowance.left(&view) };
            if let Some(point) = pump(probe, since + work) {
                self.has_found = true;
                solutions.offer(point);
            }
            self.allowance.book(&probe.view(), since, false);
        }
    }
}
