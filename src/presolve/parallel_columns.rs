//! Columns that are multiples of one another, costs included, become one: their weighted sum. If only the costs
//! differ, the cheaper may dominate the other.

use super::activity::Interval;
use super::column_pairs::Dominance;
use super::matrix::{fingerprint, ratio};
use super::postsolve::{Solution, Undo};
use super::problem::Problem;
use super::tolerance::{HUGE_BOUND, NOISE, PIVOT};
use crate::sort::SharedSort;
use crate::{Row, Var};

/// Each column is compared with at most this many of the same fingerprint.
const MAX_COMPARISONS: usize = 8;

/// `kept` stands for itself plus `ratio` times `gone`.
pub struct Joined {
    pub kept: (Var, Interval),
    pub gone: (Var, Interval),
    pub ratio: f64,
}

impl Joined {
    pub fn redo(&self, values: &mut [f64]) {
        values[self.kept.0] += self.ratio * values[self.gone.0];
    }

    pub fn undo(&self, solution: &mut Solution) {
        let (sum, bounds) = (solution.values[self.kept.0], self.gone.1);
        let allowed = Interval::point(sum).minus(self.kept.1).over(self.ratio);
        let resting = if bounds.lower.is_finite() { bounds.lower } else { bounds.nearest(0.0) };
        let value = bounds.nearest(allowed.nearest(resting));
        (solution.values[self.gone.0], solution.values[self.kept.0]) = (value, sum - self.ratio * value);
        solution.reduced_costs[self.gone.0] = self.ratio * solution.reduced_costs[self.kept.0];
    }
}

pub fn merge(problem: &mut Problem) {
    let is_free = |var: Var| problem.columns[var].removable && problem.columns[var].movable;
    let eligible = |&var: &Var| is_free(var) && !problem.matrix.column(var).is_empty();
    let mut columns: Vec<(u64, Var)> =
        problem.vars().filter(eligible).map(|var| (fingerprint(problem.matrix.column(var), Row::index), var)).collect();
    columns.sort_unstable();
    let (mut dense, mut dominance) = (vec![0.0; problem.sides.len()], None);
    for alike in columns.chunk_by_mut(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        alike.order_by(|a, b| problem.columns[a.1].cost.total_cmp(&problem.columns[b.1].cost));
        let mut distinct: Vec<Var> = Vec::new();
        for &mut (_, var) in alike {
            let removed = distinct.iter().any(|&kept| {
                let (own, other) = (problem.matrix.column(kept), problem.matrix.column(var));
                let Some(ratio) = ratio(own, other, Row::index, &mut dense) else { return false };
                problem.work += 3 * own.len();
                let may_dominate = ratio == 1.0 && problem.has_integers;
                if may_dominate && dominance.get_or_insert_with(|| Dominance::new(problem)).replace(problem, kept, var)
                {
                    return true;
                }
                let joined = join(problem, kept, var, ratio);
                dominance.iter_mut().filter(|_| joined).for_each(|dominance| dominance.forget(kept));
                joined
            });
            if !removed && distinct.len() < MAX_COMPARISONS {
                distinct.push(var);
            }
        }
    }
}

fn join(problem: &mut Problem, kept: Var, gone: Var, ratio: f64) -> bool {
    let (own, other) = (&problem.columns[kept], &problem.columns[gone]);
    let bounds = own.bounds.minus(other.bounds.times(-ratio));
    let kinds_fit = own.integer == other.integer && (!own.integer || ratio.abs() == 1.0);
    let is_safe = (PIVOT..=1.0 / PIVOT).contains(&ratio.abs()) && bounds.magnitude() <= HUGE_BOUND;
    if !kinds_fit || !is_safe || (other.cost - ratio * own.cost).abs() > NOISE * other.cost.abs() {
        return false;
    }
    problem.undo.push(Undo::Joined(Joined { kept: (kept, own.bounds), gone: (gone, other.bounds), ratio }));
    problem.remove_column(gone);
    problem.set_bounds(kept, bounds);
    true
}
