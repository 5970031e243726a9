//! Solves Newton's equations `Aᵀdy - dx/Θ = g` and `A dx + δ dy = r`.

use super::form::Form;
use super::largest;
use super::plan::Plan;
use super::system::System;
use crate::lp::cholesky::Factor;
use crate::lp::meter::{Halted, Meter};
use crate::lp::parallel;

/// Refinement ends after this many steps, or when one leaves more than this share of the error.
const MOST_REFINEMENTS: usize = 6;
const POOR_REFINEMENT: f64 = 0.5;
/// In a pass over the matrix or the sides, each thread has at least this much work.
const LEAST_THREAD_WORK: usize = 75_000;

pub(super) struct Newton {
    pub system: System,
    pub factor: Factor,
    /// Those that the current iteration may use.
    pub threads: usize,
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
    pub fn new(form: &Form, Plan { longest, tree, shape, assembly_work }: Plan, threads: usize) -> Option<Self> {
        let (factor, system) = (Factor::new(shape, threads)?, System::new(form, longest, &tree.ranks));
        let by_rank = vec![0.0; tree.ranks.len()];
        Some(Self { system, factor, threads, assembly_work, kept: longest.kept(form), ranks: tree.ranks, by_rank })
    }

    /// The threads for a pass over the matrix or the sides.
    pub fn pass_threads(&self, form: &Form) -> usize {
        self.threads.min(form.product_work() / LEAST_THREAD_WORK)
    }

    pub fn factorize(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        meter.spend(self.assembly_work)?;
        self.factor.compute(&self.system, self.threads, meter)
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
        let threads = self.pass_threads(form);
        parallel::fill(threads, dy, |row| r[row] + form.rows.dot(row, dx));
        dy.iter().zip(row_ranks).for_each(|(&right, &rank)| self.by_rank[rank as usize] = right);
        self.factor.solve(&mut self.by_rank, self.threads);
        dy.iter_mut().zip(row_ranks).for_each(|(dy, &rank)| *dy = self.by_rank[rank as usize]);
        parallel::fill(threads, dx, |column| scaling[column] * (form.columns.dot(column, dy) - g[column]));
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
        let left = |row: usize| r[row] - form.rows.dot(row, dx) - self.system.regularization * dy[row];
        parallel::fill(self.pass_threads(form), r_left, left);
    }
}
