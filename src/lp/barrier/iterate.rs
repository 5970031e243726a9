//! A primal-dual point, and how far it is from an optimum.

use super::form::Form;
use super::largest;
use crate::lp::parallel;

/// A point or a direction. In a point every slack and its multiplier are positive.
#[derive(Clone, Default)]
pub(super) struct Iterate {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// By side. A slack is an unknown of its own, so `x` may begin outside its bounds.
    pub slacks: Vec<f64>,
    pub z: Vec<f64>,
}

impl Iterate {
    pub fn zero(form: &Form) -> Self {
        let sides = vec![0.0; form.sides.len()];
        Self { x: vec![0.0; form.cost.len()], y: vec![0.0; form.right.len()], slacks: sides.clone(), z: sides }
    }

    /// The mean product of a slack and its multiplier after these primal and dual steps.
    pub fn complementarity_after(&self, direction: &Self, [primal, dual]: [f64; 2]) -> f64 {
        self.products_after(direction, [primal, dual]).sum::<f64>() / self.z.len().max(1) as f64
    }

    #[inline]
    pub fn products_after(&self, direction: &Self, [primal, dual]: [f64; 2]) -> impl Iterator<Item = f64> {
        let slacks = self.slacks.iter().zip(&direction.slacks).map(move |(slack, change)| slack + primal * change);
        slacks.zip(self.z.iter().zip(&direction.z)).map(move |(slack, (z, change))| slack * (z + dual * change))
    }

    pub fn advance(&mut self, direction: &Self, [primal, dual]: [f64; 2]) {
        for (values, changes, step) in [
            (&mut self.x, &direction.x, primal),
            (&mut self.slacks, &direction.slacks, primal),
            (&mut self.y, &direction.y, dual),
            (&mut self.z, &direction.z, dual),
        ] {
            values.iter_mut().zip(changes).for_each(|(value, change)| *value += step * change);
        }
    }
}

/// What each equation lacks at a point.
#[derive(Default)]
pub(super) struct Residuals {
    pub rows: Vec<f64>,
    pub sides: Vec<f64>,
    pub columns: Vec<f64>,
}

/// The objectives are in the user's units. The other measures are relative, and 0 at an optimum.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Measures {
    pub primal_objective: f64,
    pub dual_objective: f64,
    pub primal_infeasibility: f64,
    pub dual_infeasibility: f64,
    pub(super) gap: f64,
    /// `μ`, the mean product of a slack and its multiplier.
    pub(super) complementarity: f64,
    /// What the gap is relative to, for each side.
    pub(super) objective_share: f64,
    /// What the infeasibilities are relative to.
    pub(super) primal_size: f64,
    pub(super) dual_size: f64,
}

impl Measures {
    /// Infinite if anything is not a number.
    pub(super) fn error(&self) -> f64 {
        let all = [self.primal_infeasibility, self.dual_infeasibility, self.gap];
        if (all.iter().sum::<f64>() + self.primal_objective + self.dual_objective).is_finite() {
            largest(&all)
        } else {
            f64::INFINITY
        }
    }
}

impl Residuals {
    pub fn compute(&mut self, form: &Form, point: &Iterate, threads: usize) -> Measures {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        self.rows.resize(form.right.len(), 0.0);
        parallel::fill(threads, &mut self.rows, |row| form.right[row] - form.rows.dot(row, &point.x));
        self.columns.resize(form.cost.len(), 0.0);
        parallel::fill(threads, &mut self.columns, |column| form.cost[column] - form.columns.dot(column, &point.y));
        self.sides.clear();
        let (mut dual, mut products, mut worst_side) = (form.offset + dot(&form.right, &point.y), 0.0, 0.0_f64);
        for ((side, slack), z) in form.sides.iter().zip(&point.slacks).zip(&point.z) {
            let residual = side.bound - side.sign * point.x[side.column] + slack;
            // A far bound leaves a rounding error of its own size.
            let residual = if residual.abs() > 2.0 * f64::EPSILON * slack { residual } else { 0.0 };
            self.sides.push(residual);
            self.columns[side.column] -= side.sign * z;
            (dual, products, worst_side) =
                (dual + side.bound * z, products + slack * z, worst_side.max(residual.abs()));
        }
        let primal = form.offset + dot(&form.cost, &point.x);
        let (primal_size, dual_size) = (1.0 + largest(&form.right).max(largest(&point.x)), 1.0 + largest(&form.cost));
        let objective_size = form.cost_scale.min(1.0) + primal.abs().min(dual.abs()).max((primal - form.offset).abs());
        Measures {
            primal_objective: primal / form.cost_scale,
            dual_objective: dual / form.cost_scale,
            primal_infeasibility: largest(&self.rows).max(worst_side) / primal_size,
            dual_infeasibility: largest(&self.columns) / dual_size,
            gap: (primal - dual).abs().max(products) / objective_size,
            complementarity: products / form.sides.len().max(1) as f64,
            objective_share: objective_size / form.sides.len().max(1) as f64,
            primal_size,
            dual_size,
        }
    }
}
