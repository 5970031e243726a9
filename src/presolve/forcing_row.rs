//! Rows that the column bounds decide: never met (infeasible), always met (redundant, as an empty row is), or met only
//! with every column at one bound (forcing).

use super::activity::Interval;
use super::fixed_column;
use super::matrix::{largest, pairs};
use super::postsolve::{Solution, Undo};
use super::problem::{Infeasible, Outcome, Problem};
use super::tolerance::{NOISE, SLIP};
use crate::tolerance::{EPSILON, FEASIBILITY};
use crate::{Row, Var};

pub struct Forcing {
    row: Row,
    terms: Vec<(Var, f64)>,
    /// The sign of the dual: 1 at the lower side, -1 at the upper.
    sign: f64,
}

impl Forcing {
    /// Takes the smallest dual that gives every reduced cost the sign of its column's bound.
    pub fn undo(&self, solution: &mut Solution) {
        let needed = self.terms.iter().map(|&(var, value)| self.sign * solution.reduced_costs[var] / value);
        let dual = self.sign * needed.fold(0.0, f64::max);
        solution.shift_dual(self.row, &self.terms, dual);
    }
}

/// Drops the sides that cannot bind, and says whether the whole row went.
pub fn remove_if_decided(problem: &mut Problem, row: Row) -> Outcome<bool> {
    let activity = problem.activity(row);
    let sides = &problem.sides[row];
    if sides.excludes(&activity) {
        return Err(Infeasible);
    }
    let entries = problem.matrix.row(row);
    // Measured by the smallest coefficient, so that a row of tiny coefficients is not lost.
    let scale = entries.iter().fold(1.0, |least: f64, entry| least.min(entry.value.abs()));
    let noise = |size: f64| NOISE * (sides.moved + size);
    let allowance = |size: f64| EPSILON * scale + noise(size).min(SLIP);
    let (least, greatest, range) = (activity.least, activity.greatest, sides.range);
    let mut needed = range;
    if least.value().is_some_and(|sum| sum >= range.lower - allowance(least.size)) {
        needed.lower = f64::NEG_INFINITY;
    }
    if greatest.value().is_some_and(|sum| sum <= range.upper + allowance(greatest.size)) {
        needed.upper = f64::INFINITY;
    }
    if needed == Interval::ALL || entries.is_empty() {
        problem.remove_row(row);
        return Ok(true);
    }
    // Forcing takes away what little slack the row had. That must not noticeably change the other rows or the
    // objective.
    let is_harmless = |room: f64| {
        let effect = |var: Var| largest(problem.matrix.column(var)).max(problem.columns[var].cost.abs());
        room <= 0.0 || pairs(entries).all(|(var, value)| room * effect(var) <= SLIP * value.abs())
    };
    let forces = |room: f64, size: f64| {
        (-SLIP..=allowance(size)).contains(&room)
            && noise(size) <= FEASIBILITY * scale
            && is_harmless(room + sides.error)
    };
    if least.value().is_some_and(|sum| forces(range.upper - sum, least.size)) {
        force(problem, row, -1.0);
        return Ok(true);
    }
    if greatest.value().is_some_and(|sum| forces(sum - range.lower, greatest.size)) {
        force(problem, row, 1.0);
        return Ok(true);
    }
    // An equation is worth more whole: it allows substitution.
    if needed != range && !sides.is_equation() {
        problem.set_sides(row, needed);
    }
    Ok(false)
}

fn force(problem: &mut Problem, row: Row, sign: f64) {
    let terms: Vec<_> = pairs(problem.matrix.row(row)).collect();
    if !problem.has_integers {
        problem.undo.push(Undo::Forcing(Forcing { row, terms: terms.clone(), sign }));
    }
    problem.remove_row(row);
    for (var, value) in terms {
        let bounds = problem.columns[var].bounds;
        fixed_column::fix(problem, var, if sign * value > 0.0 { bounds.upper } else { bounds.lower });
    }
}
