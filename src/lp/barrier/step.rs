//! One iteration: Mehrotra's predictor and corrector, and then further correctors while they lengthen the step.
//!
//! Gondzio, "Multiple centrality corrections in a primal-dual method for linear programming". The regularization is
//! that of a proximal term around the current point, so it slows the steps but does not move the optimum (Friedlander
//! and Orban, "A primal-dual regularized interior-point method for convex quadratic programs").

use super::Barrier;
use super::iterate::Iterate;
use crate::lp::meter::{Halted, Meter};
use crate::lp::parallel::{self, CHUNK};
use crate::lp::simd;

/// The least primal and dual regularization, for slacks and multipliers of one size.
const REGULARIZATION: f64 = 1e-12;
/// It grows by this factor after a direction that refinement could not mend, up to this many times the least.
const REGULARIZATION_GROWTH: f64 = 30.0;
const MOST_GROWTH: f64 = 1e6;
/// A free column is weighted as if it had a bound this many times its size away.
const FREE_DISTANCE: f64 = 100.0;
/// A corrector aims at steps that are longer by this, and at products within this factor of the target.
const STEP_INCREASE: f64 = 0.3;
const CENTRAL_SPREAD: f64 = 10.0;
/// It is followed by another only if the two steps together have gained this much.
const LEAST_STEP_GAIN: f64 = 0.06;
/// A step goes at least this share of the way to the boundary, and at most this. Between them it keeps the product that
/// blocks it at the last share of the mean.
const LEAST_STEP_SHARE: f64 = 0.9;
const MOST_STEP_SHARE: f64 = 0.999_999;
const BLOCKING_PRODUCT_SHARE: f64 = 0.1;
/// A direction may miss its equations by this share of what they lack now, or of the tolerance.
const DIRECTION_ERROR: f64 = 0.05;

/// The [steepest fall](steepest_fall) of the slacks along a direction, and that of the multipliers.
type Falls = [f64; 2];

impl Barrier {
    pub(super) fn step(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        self.set_scaling();
        self.newton.factorize(meter)?;
        let (mut direction, mut trial) = (std::mem::take(&mut self.direction), std::mem::take(&mut self.trial));
        let result = self.find_direction(&mut direction, &mut trial, meter);
        if let Ok(falls) = result {
            let steps = self.damped_steps(&direction, falls);
            self.point.advance(&direction, steps);
        }
        (self.direction, self.trial) = (direction, trial);
        result.map(drop)
    }

    /// `1/Θ` is the sum of `z / slack` over a column's sides.
    fn set_scaling(&mut self) {
        let (system, point, least) =
            (&mut self.newton.system, &self.point, REGULARIZATION * self.regularization_growth);
        system.regularization = least / self.balance;
        system.scaling.fill(least * self.balance);
        for ((side, slack), z) in self.form.sides.iter().zip(&point.slacks).zip(&point.z) {
            system.scaling[side.column] += z / slack;
        }
        for &column in &self.form.free {
            system.scaling[column] +=
                self.measures.complementarity / (FREE_DISTANCE * (1.0 + point.x[column].abs())).powi(2);
        }
        system.scaling.iter_mut().for_each(|scaling| *scaling = 1.0 / *scaling);
    }

    fn find_direction(
        &mut self,
        direction: &mut Iterate,
        trial: &mut Iterate,
        meter: &mut Meter,
    ) -> Result<Falls, Halted> {
        let (mut targets, mean) = (vec![0.0; self.point.z.len()], self.measures.complementarity);
        let falls = self.solve_for(&targets, direction, meter)?;
        let predicted = self.point.complementarity_after(direction, longest_steps(falls));
        let centre = if mean > 0.0 { mean * (predicted / mean).powi(3).min(1.0) } else { 0.0 };
        for ((target, slack), z) in targets.iter_mut().zip(&direction.slacks).zip(&direction.z) {
            *target = centre - slack * z;
        }
        let (mut steps, mut corrected) = (longest_steps(self.solve_for(&targets, direction, meter)?), Vec::new());
        for _ in 0..self.correctors {
            if steps[0].min(steps[1]) > LEAST_STEP_SHARE {
                break;
            }
            let products = self.point.products_after(direction, steps.map(|step| (step + STEP_INCREASE).min(1.0)));
            let (low, high) = (centre / CENTRAL_SPREAD, centre * CENTRAL_SPREAD);
            let push = |product: f64| (product.max(low).min(high) - product).max(-high);
            corrected.clear();
            corrected.extend(targets.iter().zip(products).map(|(target, product)| target + push(product)));
            let longer = longest_steps(self.solve_for(&corrected, trial, meter)?);
            let gain = longer[0] + longer[1] - steps[0] - steps[1];
            if gain > 0.0 {
                std::mem::swap(direction, trial);
                std::mem::swap(&mut targets, &mut corrected);
                steps = longer;
            }
            if gain < LEAST_STEP_GAIN {
                break;
            }
        }
        self.refine(&targets, direction, meter)
    }

    /// The direction whose full step meets all equations, and to first order makes each product its target.
    fn solve_for(&mut self, targets: &[f64], direction: &mut Iterate, meter: &mut Meter) -> Result<Falls, Halted> {
        self.set_right_side(targets);
        let right = (&self.column_side[..], &self.residuals.rows[..]);
        self.newton.solve(&self.form, right, (&mut direction.x, &mut direction.y), meter)?;
        Ok(self.complete(targets, direction))
    }

    fn refine(&mut self, targets: &[f64], direction: &mut Iterate, meter: &mut Meter) -> Result<Falls, Halted> {
        self.set_right_side(targets);
        let now = &self.measures;
        let allowed = [(now.dual_infeasibility, now.dual_size), (now.primal_infeasibility, now.primal_size)]
            .map(|(infeasibility, size)| DIRECTION_ERROR * infeasibility.max(self.tolerance) * size);
        let right = (&self.column_side[..], &self.residuals.rows[..]);
        let error = self.newton.refine(&self.form, right, (&mut direction.x, &mut direction.y), allowed, meter)?;
        if error * DIRECTION_ERROR > 1.0 {
            self.regularization_growth = (self.regularization_growth * REGULARIZATION_GROWTH).min(MOST_GROWTH);
        }
        Ok(self.complete(targets, direction))
    }

    /// What is left of the dual equations once the slacks and multipliers are eliminated.
    fn set_right_side(&mut self, targets: &[f64]) {
        let Self { form, point, residuals, newton, column_side, .. } = self;
        parallel::for_each(newton.pass_threads(form), column_side.chunks_mut(CHUNK).enumerate(), |(number, chunk)| {
            let (first, end) = (number * CHUNK, number * CHUNK + chunk.len());
            chunk.copy_from_slice(&residuals.columns[first..end]);
            let [from, to] = [first, end].map(|column| form.sides.partition_point(|side| side.column < column));
            let sides = form.sides[from..to].iter().zip(&targets[from..]).zip(&residuals.sides[from..]);
            for (((side, target), residual), (slack, z)) in sides.zip(point.slacks[from..].iter().zip(&point.z[from..]))
            {
                chunk[side.column - first] -= side.sign * ((target + z * residual) / slack - z);
            }
        });
    }

    /// The changes of the slacks and multipliers, from those of `x`.
    fn complete(&self, targets: &[f64], direction: &mut Iterate) -> Falls {
        let (Iterate { x, slacks, z, .. }, point) = (direction, &self.point);
        let mut falls = vec![[0.0; 2]; slacks.len().div_ceil(CHUNK)];
        let chunks = slacks.chunks_mut(CHUNK).zip(z.chunks_mut(CHUNK)).zip(&mut falls).enumerate();
        parallel::for_each(self.newton.pass_threads(&self.form), chunks, |(number, ((slacks, z), falls))| {
            let own = number * CHUNK..number * CHUNK + slacks.len();
            let sides = self.form.sides[own.clone()].iter().zip(&self.residuals.sides[own.clone()]);
            for (change, (side, residual)) in slacks.iter_mut().zip(sides) {
                *change = side.sign * x[side.column] - residual;
            }
            let now = (&point.slacks[own.clone()], &point.z[own.clone()]);
            let changes = z.iter_mut().zip(&*slacks).zip(&targets[own]);
            for (((change, slack_change), target), (slack, z)) in changes.zip(now.0.iter().zip(now.1)) {
                *change = (target - z * slack_change) / slack - z;
            }
            *falls = [steepest_fall(now.0, slacks), steepest_fall(now.1, z)];
        });
        falls.into_iter().fold([0.0; 2], |most, next| [most[0].max(next[0]), most[1].max(next[1])])
    }

    /// Mehrotra's rule.
    fn damped_steps(&self, direction: &Iterate, falls: Falls) -> [f64; 2] {
        let (point, longest) = (&self.point, longest_steps(falls));
        let least_product = BLOCKING_PRODUCT_SHARE * point.complementarity_after(direction, longest);
        let halves = [(&point.slacks, &direction.slacks), (&point.z, &direction.z)];
        [0, 1].map(|half| {
            let ((values, changes), (partners, partner_changes)) = (halves[half], halves[1 - half]);
            let fall = falls[half];
            let blocking = values.iter().zip(changes).position(|(value, change)| -change / value == fall);
            blocking.filter(|_| fall > 0.0).map_or(1.0, |at| {
                let partner = partners[at] + longest[1 - half] * partner_changes[at];
                let share = if partner > 0.0 { 1.0 - least_product / (partner * values[at]) } else { 0.0 };
                (share.clamp(LEAST_STEP_SHARE, MOST_STEP_SHARE) / fall).min(1.0)
            })
        })
    }
}

/// The primal and the dual step to the boundary, up to 1.
fn longest_steps(falls: Falls) -> [f64; 2] {
    falls.map(|fall| 1.0 / fall.max(1.0))
}

/// The greatest share of itself that a value loses in a full step.
fn steepest_fall(values: &[f64], changes: &[f64]) -> f64 {
    simd::fold(values, changes, |value, change| -change / value, |most, next| if next > most { next } else { most })
}
