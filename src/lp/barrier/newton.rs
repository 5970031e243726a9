//! Solves Newton's equations `Aᵀdy - dx/Θ = g` and `A dx + δ dy = r`.

use super::form::Form;
use super::largest;
use super::plan::Plan;
use super::system::System;
use crate::lp::cholesky::Factor;
use crate::lp::meter::{Halted, Meter};

/// Refinement ends after this many steps, or when one leaves more than this share of the error.
const MOST_REFINEMENTS: usize = 6;
const POOR_REFINEMENT: f64 = 0.5;

pub(super) struct Newton {
    pub system: System,
    pub factor: Factor,
    assembly_work: usize,
    kept: Vec<usize>,
    /// Of the rows, and then of the kept columns.
    ranks: Vec<u32>,
    by_rank: Vec<f64>,
}

/// A vector over the columns, and one over the rows: `(g, r)` or `(dx, dy)`.
pub(super) type Pair<'a> = (&'a [f64], &'a [f64]);
pub(super) type PairMut<'a> = (&'a mut [f64], &'a mut [f64]);

impl Newton {
    /// `None` if the memory is refused.
    pub fn new(form: &Form, Plan { longest, tree, shape, assembly_work }: Plan) -> Option<Self> {
        let (factor, system) = (Factor::new(shape)?, System::new(form, longest, &tree.ranks));
        let by_rank = vec![0.0; tree.ranks.len()];
        Some(Self { system, factor, assembly_work, kept: longest.kept(form), ranks: tree.ranks, by_rank })
    }

    pub fn factorize(&mut self, threads: usize, meter: &mut Meter) -> Result<(), Halted> {
        meter.spend(self.assembly_work)?;
        self.factor.compute(&self.system, threads, meter)
    }

    /// How many directions cost as much as a factorization.
    pub fn directions_per_factorization(&self, form: &Form) -> usize {
        (self.factor.shape.factor_work + self.assembly_work)
            / (1 + self.factor.shape.solve_work() + form.direction_work())
    }

    pub fn solve(&mut self, form: &Form, (g, r): Pair, (dx, dy): PairMut, meter: &mut Meter) -> Result<(), Halted> {
        meter.spend(self.factor.shape.solve_work() + form.direction_work())?;
        let (scaling, (row_ranks, kept_ranks)) = (&self.system.scaling, self.ranks.split_at(r.len()));
        // An eliminated column has `dx = Θ (Aᵀdy - g)`, so `Θ g` moves to the right side.
        dx.iter_mut().zip(scaling).zip(g).for_each(|((dx, scaling), g)| *dx = scaling * g);
        for (&column, &rank) in self.kept.iter().zip(kept_ranks) {
            (dx[column], self.by_rank[rank as usize]) = (0.0, g[column]);
        }
        for (row, &rank) in row_ranks.iter().enumerate() {
            self.by_rank[rank as usize] = r[row] + form.rows.dot(row, dx);
        }
        self.factor.solve(&mut self.by_rank);
        dy.iter_mut().zip(row_ranks).for_each(|(dy, &rank)| *dy = self.by_rank[rank as usize]);
        for (column, dx) in dx.iter_mut().enumerate() {
            *dx = scaling[column] * (form.columns.dot(column, dy) - g[column]);
        }
        self.kept.iter().zip(kept_ranks).for_each(|(&column, &rank)| dx[column] = self.by_rank[rank as usize]);
        Ok(())
    }

    /// Corrects a solution until the errors of the two equations are within `allowed`, or stop falling. Returns the
    /// greater error as a multiple of what is allowed.
    pub fn refine(
        &mut self,
        form: &Form,
        right: Pair,
        (dx, dy): PairMut,
        allowed: [f64; 2],
        meter: &mut Meter,
    ) -> Result<f64, Halted> {
        let (mut g, mut r) = (vec![0.0; dx.len()], vec![0.0; dy.len()]);
        let excess = |g: &[f64], r: &[f64]| (largest(g) / allowed[0]).max(largest(r) / allowed[1]);
        self.residuals(form, right, (dx, dy), (&mut g, &mut r));
        let mut error = excess(&g, &r);
        for _ in 0..MOST_REFINEMENTS {
            if error <= 1.0 {
                break;
            }
            let (mut new_dx, mut new_dy) = (vec![0.0; dx.len()], vec![0.0; dy.len()]);
            self.solve(form, (&g, &r), (&mut new_dx, &mut new_dy), meter)?;
            new_dx.iter_mut().zip(&*dx).chain(new_dy.iter_mut().zip(&*dy)).for_each(|(new, old)| *new += old);
            self.residuals(form, right, (&new_dx, &new_dy), (&mut g, &mut r));
            let (before, after) = (error, excess(&g, &r));
            if after < before {
                dx.copy_from_slice(&new_dx);
                dy.copy_from_slice(&new_dy);
                error = after;
            }
            if error > POOR_REFINEMENT * before {
                break;
            }
        }
        Ok(error)
    }

    /// The first equation holds by construction for an eliminated column.
    fn residuals(&self, form: &Form, (g, r): Pair, (dx, dy): Pair, (g_left, r_left): PairMut) {
        for &column in &self.kept {
            g_left[column] = g[column] - form.columns.dot(column, dy) + dx[column] / self.system.scaling[column];
        }
        for (row, left) in r_left.iter_mut().enumerate() {
            *left = r[row] - form.rows.dot(row, dx) - self.system.regularization * dy[row];
        }
    }
}
