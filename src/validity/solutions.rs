//! All the solutions of a small model: a list for its integers, and an LP for its real variables.

use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::tolerance::{EPSILON, FEASIBILITY, INTEGRALITY, ROUNDING};
use crate::{Constraint, Model, Var};

const MOST_COMBINATIONS: f64 = (1 << 24) as f64;

pub(super) struct Solutions {
    integers: Vec<Var>,
    reals: Vec<Var>,
    /// For each feasible choice of the integers, a solution with that choice.
    points: Vec<Vec<f64>>,
    lp: Simplex,
    /// The status of an LP that decided nothing.
    failure: Option<LpStatus>,
}

fn whole_bounds(model: &Model, var: Var) -> (f64, f64) {
    let variable = &model.variables()[var];
    ((variable.lower - INTEGRALITY).ceil(), (variable.upper + INTEGRALITY).floor())
}

pub(super) fn ensure_listable(model: &Model) -> Result<(), String> {
    let integers = model.vars().filter(|&var| model.variables()[var].integer);
    let combinations: f64 =
        integers.map(|var| whole_bounds(model, var)).map(|(least, most)| most - least + 1.0).product();
    let is_semi = model.variables().iter().any(|variable| variable.semi_continuous);
    if is_semi || !model.sos().is_empty() || !model.indicators().is_empty() {
        Err("it has sets, indicators or semi-continuous variables".into())
    } else if combinations > MOST_COMBINATIONS {
        Err(format!("its integers have {combinations:e} combinations of values, and at most 2^24 can be tried"))
    } else {
        Ok(())
    }
}

fn largest_coefficient(cut: &Constraint) -> f64 {
    cut.terms.iter().map(|term| term.1.abs()).reduce(f64::max).unwrap_or(1.0)
}

/// Whether a cut removes a point by more than the tolerance, at any scale.
pub(super) fn removes(cut: &Constraint, point: &[f64]) -> bool {
    let size: f64 = cut.terms.iter().map(|&(var, value)| (value * point[var]).abs()).sum();
    cut.violation(point) > FEASIBILITY * largest_coefficient(cut) + ROUNDING * size
}

impl Solutions {
    pub fn of(model: &Model) -> Self {
        let (integers, reals) = model.vars().partition(|&var| model.variables()[var].integer);
        let mut plain = model.clone();
        plain.minimize(0.0);
        let mut solutions = Self { integers, reals, points: Vec::new(), lp: Simplex::new(&plain), failure: None };
        let mut bounds: Vec<_> = model.variables().iter().map(|variable| (variable.lower, variable.upper)).collect();
        solutions.list(model, &mut bounds, 0);
        solutions
    }

    /// Tries every value of the integers from the `next` on, for as long as the bounds can meet each row.
    fn list(&mut self, model: &Model, bounds: &mut [(f64, f64)], next: usize) {
        let is_hopeless = |row: &Constraint| {
            let least = |sign: f64| -> f64 {
                let ends =
                    |&(var, value): &(Var, f64)| (sign * value * bounds[var].0).min(sign * value * bounds[var].1);
                row.terms.iter().map(ends).sum()
            };
            least(1.0) > row.upper + EPSILON || least(-1.0) > EPSILON - row.lower
        };
        if model.rows().iter().any(is_hopeless) {
            return;
        }
        let Some(&var) = self.integers.get(next) else {
            let point: Vec<f64> = bounds.iter().map(|bounds| bounds.0).collect();
            match if self.reals.is_empty() { Ok(Some(point)) } else { self.solve_at(&point) } {
                Ok(point) => self.points.extend(point),
                Err(status) => self.failure = Some(status),
            }
            return;
        };
        let (given, (least, most)) = (bounds[var], whole_bounds(model, var));
        for step in 0..(most - least + 1.0) as u32 {
            bounds[var] = (least + f64::from(step), least + f64::from(step));
            self.list(model, bounds, next + 1);
        }
        bounds[var] = given;
    }

    /// The LP's best point with the integers of `point`. If there is no best, one far along the ray.
    fn solve_at(&mut self, point: &[f64]) -> Result<Option<Vec<f64>>, LpStatus> {
        const FAR: f64 = 1e6;
        self.integers.iter().for_each(|&var| self.lp.set_bounds(var, point[var], point[var]));
        match (self.lp.solve(&LpLimits::default()), self.lp.ray()) {
            (LpStatus::Infeasible, _) => Ok(None),
            (LpStatus::Optimal, _) => Ok(Some(self.lp.values())),
            (_, Some(ray)) => Ok(Some(self.lp.values().iter().zip(ray).map(|(x, rate)| x + FAR * rate).collect())),
            (status, None) => Err(status),
        }
    }

    /// A solution within the bounds that the cut removes.
    pub fn removed_by(&mut self, cut: &Constraint, lower: &[f64], upper: &[f64]) -> Result<Option<Vec<f64>>, LpStatus> {
        self.failure.map_or(Ok(()), Err)?;
        let largest = largest_coefficient(cut);
        for (sign, _) in [(1.0, cut.lower), (-1.0, cut.upper)].into_iter().filter(|side| side.1.is_finite()) {
            for &var in &self.reals {
                let value = cut.terms.iter().find(|term| term.0 == var).map_or(0.0, |term| term.1);
                self.lp.set_cost(var, sign * value / largest);
                self.lp.set_bounds(var, lower[var], upper[var]);
            }
            for at in 0..self.points.len() {
                let point = self.points[at].clone();
                if self.integers.iter().all(|&var| (lower[var]..=upper[var]).contains(&point[var])) {
                    let worst = if self.reals.is_empty() { Some(point) } else { self.solve_at(&point)? };
                    if worst.as_ref().is_some_and(|worst| removes(cut, worst)) {
                        return Ok(worst);
                    }
                }
            }
        }
        Ok(None)
    }
}
