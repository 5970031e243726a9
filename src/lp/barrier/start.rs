//! The first point: the least-squares solutions of both sets of equations, shifted into the interior.
//!
//! Mehrotra, "On the implementation of a primal-dual interior point method".

use super::{Barrier, largest};
use crate::lp::meter::{Halted, Meter};

/// Keeps the first matrix regular where rows depend on each other.
const REGULARIZATION: f64 = 1e-8;
/// The most negative slack or multiplier is shifted by this many times its size, and each by at least this much.
const SHIFT_FACTOR: f64 = 1.5;
const LEAST_SHIFT: f64 = 1e-2;
/// A bound further away than this many times the largest value stands in for infinity, and sets no scale.
const FAR: f64 = 1e3;
/// If 0 solves the equations, only the bounds can set a scale, and all within this distance do.
const FAR_FROM_ZERO: f64 = 1e7;

impl Barrier {
    pub(super) fn start(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let Self { form, newton, point, direction, residuals, .. } = self;
        form.sides
            .iter()
            .filter(|side| side.bound > 0.0)
            .for_each(|side| point.x[side.column] = side.sign * side.bound);
        residuals.compute(form, point, newton.pass_threads(form));
        newton.system.regularization = REGULARIZATION;
        newton.factorize(meter)?;
        let (no_columns, no_rows) = (vec![0.0; point.x.len()], vec![0.0; point.y.len()]);
        newton.solve(form, (&no_columns, &residuals.rows), (&mut direction.x, &mut direction.y), meter)?;
        point.x.iter_mut().zip(&direction.x).for_each(|(x, change)| *x += change);
        // This leaves minus the reduced costs in the direction.
        newton.solve(form, (&form.cost, &no_rows), (&mut direction.x, &mut point.y), meter)?;
        let mut side_counts = vec![0.0; point.x.len()];
        form.sides.iter().for_each(|side| side_counts[side.column] += 1.0);
        for ((side, slack), z) in form.sides.iter().zip(&mut point.slacks).zip(&mut point.z) {
            *slack = side.sign * point.x[side.column] - side.bound;
            *z = -side.sign * direction.x[side.column] / side_counts[side.column];
        }
        for values in [&mut point.slacks, &mut point.z] {
            let shift = values.iter().fold(LEAST_SHIFT, |shift, value| shift.max(-SHIFT_FACTOR * value));
            values.iter_mut().for_each(|value| *value += shift);
        }
        let size = largest(&point.x);
        let far = if size > LEAST_SHIFT { FAR * (1.0 + size) } else { FAR_FROM_ZERO };
        let near = || point.slacks.iter().zip(&point.z).filter(|(slack, _)| **slack < far);
        let (count, products) = (near().count() as f64, near().map(|(slack, z)| slack * z).sum::<f64>());
        let (slacks, multipliers) = near().fold((0.0, 0.0), |sums, (slack, z)| (sums.0 + slack, sums.1 + z));
        let mean = if count > 0.0 { products / count } else { 1.0 };
        for (slack, z) in point.slacks.iter_mut().zip(&mut point.z) {
            (*slack, *z) = if *slack < far {
                (*slack + 0.5 * products / multipliers, *z + 0.5 * products / slacks)
            } else {
                (*slack, mean / *slack)
            };
        }
        self.balance = if count > 0.0 { multipliers / slacks } else { 1.0 };
        Ok(())
    }
}
