//! Reliability branching on the LP alone. Nothing here needs a proof.

use super::Relaxation;
use crate::Var;
use crate::certify::proof::{LOWER, Prover, UPPER};
use crate::lp::{LpLimits, LpStatus, Snapshot};
use crate::tolerance::INTEGRALITY;

/// A pseudocost is trusted after this many observations in each direction.
const RELIABLE: u32 = 2;
/// Strong branching ends after so many candidates that are no better than the best.
const LOOKAHEAD: usize = 4;
const STRONG_ITERATIONS: u64 = 30;
/// In a score, no gain counts as less than this share of the way to the threshold.
const LEAST_GAIN: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Branching {
    pub var: Var,
    /// The whole number below its value, and how far below that is.
    pub below: i64,
    pub fraction: f64,
    /// The end that the first child tightens.
    pub first: usize,
}

impl Branching {
    /// How far the child that tightens this end moves the variable.
    pub fn distance(&self, end: usize) -> f64 {
        if end == UPPER { self.fraction } else { 1.0 - self.fraction }
    }

    pub fn bound(&self, end: usize) -> i64 {
        self.below + i64::from(end == LOWER)
    }
}

/// The sum of the gains for a unit of distance, and their count.
type Gains = (f64, u32);

#[derive(Default)]
pub struct Pseudocosts {
    by_variable: foldhash::HashMap<Var, [Gains; 2]>,
    overall: Gains,
    snapshot: Snapshot,
}

impl Pseudocosts {
    pub fn observe(&mut self, branching: &Branching, end: usize, gain: f64) {
        let rate = gain.max(0.0) / branching.distance(end);
        for gains in [&mut self.by_variable.entry(branching.var).or_default()[end], &mut self.overall] {
            *gains = if rate.is_finite() { (gains.0 + rate, gains.1 + 1) } else { *gains };
        }
    }

    fn estimate(&self, branching: &Branching, end: usize) -> f64 {
        let own = self.by_variable.get(&branching.var).map(|both| both[end]).filter(|gains| gains.1 > 0);
        let (sum, count) = own.unwrap_or(self.overall);
        branching.distance(end) * if count > 0 { sum / f64::from(count) } else { 1.0 }
    }

    /// `None` if the LP's point is integral. A child is closed once its LP reaches `threshold`.
    pub fn choose(
        &mut self,
        prover: &Prover,
        lp: &mut Relaxation,
        threshold: f64,
        is_strong: bool,
    ) -> Option<Branching> {
        let objective = lp.simplex.objective();
        let room = Some(threshold - objective).filter(|room| room.is_normal()).unwrap_or(1.0).abs();
        let score = |gains: [f64; 2]| gains.iter().map(|gain| gain.max(LEAST_GAIN * room)).product::<f64>();
        let candidate = |(column, &var): (usize, &Var)| {
            let value = prover.trail.is_integer[var].then(|| lp.simplex.value(Var::new(column)))?;
            let (fraction, [lower, upper]) = (value - value.floor(), prover.trail.bounds[var]);
            (fraction.min(1.0 - fraction) > INTEGRALITY && lower < value && value < upper).then_some(())?;
            let branching = Branching { var, below: value.floor() as i64, fraction, first: LOWER };
            Some((Var::new(column), branching, [LOWER, UPPER].map(|end| self.estimate(&branching, end))))
        };
        let mut candidates = Vec::from_iter(lp.columns.iter().enumerate().filter_map(candidate));
        candidates.sort_by_key(|own| !score(own.2).to_bits());
        let (mut best, mut misses, mut is_saved) = (None::<(Branching, f64)>, 0, false);
        for (column, branching, mut gains) in candidates {
            let is_reliable =
                self.by_variable.get(&branching.var).is_some_and(|both| both.iter().all(|own| own.1 >= RELIABLE));
            for end in [LOWER, UPPER].into_iter().filter(|_| is_strong && !is_reliable) {
                if !std::mem::replace(&mut is_saved, true) {
                    lp.simplex.save(&mut self.snapshot);
                }
                let ([lower, upper], mut bounds) =
                    (prover.trail.bounds[branching.var], prover.trail.bounds[branching.var]);
                bounds[end] = branching.bound(end) as f64;
                lp.simplex.set_bounds(column, bounds[LOWER], bounds[UPPER]);
                let stop = prover.stop.clone();
                let status = lp.simplex.solve(&LpLimits {
                    cutoff: threshold,
                    iterations: STRONG_ITERATIONS,
                    rough: true,
                    stop,
                    ..LpLimits::default()
                });
                let is_closed = matches!(status, LpStatus::Infeasible | LpStatus::Cutoff);
                gains[end] = if is_closed { room } else { lp.simplex.objective() - objective };
                lp.simplex.set_bounds(column, lower, upper);
                lp.simplex.restore(&self.snapshot);
                self.observe(&branching, end, gains[end]);
                if is_closed {
                    return Some(Branching { first: end, ..branching });
                }
            }
            if best.is_none_or(|best| score(gains) > best.1) {
                let first = if gains[LOWER] >= gains[UPPER] { LOWER } else { UPPER };
                (best, misses) = (Some((Branching { first, ..branching }, score(gains))), 0);
            } else if misses == LOOKAHEAD {
                break;
            }
            misses += 1;
        }
        best.map(|best| best.0)
    }
}
