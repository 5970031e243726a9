//! A column with one entry is a slack: the row's sides widen by its range, and it goes.
//!
//! In an equation its cost moves onto the other columns first. In an inequality it must be continuous and have no cost.

use super::activity::Interval;
use super::postsolve::{Solution, Undo};
use super::problem::Problem;
use super::substitution::{self, Definition};
use super::tolerance::HUGE_BOUND;
use crate::{Row, Var};

/// Each slack stores a copy of its row, so a row with very many of them gives up only this many in a round.
const MAX_PER_ROW: u8 = 4;

pub struct Slack {
    row: Row,
    pub sides: Interval,
    pub bounds: Interval,
    cost: f64,
    pub definition: Definition,
}

impl Slack {
    pub fn undo(&self, solution: &mut Solution) {
        let Definition { var, pivot, ref rest, .. } = self.definition;
        let allowed = self.sides.minus(Interval::point(solution.sum(rest))).over(pivot);
        solution.values[var] = self.bounds.nearest(allowed.nearest(self.bounds.nearest(0.0)));
        solution.reduced_costs[var] = -pivot * solution.duals[self.row];
        solution.duals[self.row] += self.cost / pivot;
    }
}

pub fn remove_all(problem: &mut Problem) {
    let mut taken = vec![0; problem.sides.len()];
    for var in problem.vars() {
        if let &[entry] = problem.matrix.column(var)
            && taken[entry.index] < MAX_PER_ROW
            && is_slack(problem, entry.index, var, entry.value)
        {
            taken[entry.index] += 1;
            remove(problem, entry.index, var, entry.value);
        }
    }
}

fn is_slack(problem: &mut Problem, row: Row, var: Var, pivot: f64) -> bool {
    let column = &problem.columns[var];
    if !column.removable || column.bounds.times(pivot).magnitude() > HUGE_BOUND {
        return false;
    }
    if !problem.sides[row].is_equation() {
        return column.cost == 0.0 && column.movable && !column.integer;
    }
    problem.work += problem.matrix.row(row).len();
    !problem.exhausted()
        && substitution::keeps_integrality(problem, row, var, pivot)
        && (problem.columns[var].cost == 0.0 || substitution::is_safe_pivot(problem, row, var, pivot))
}

fn remove(problem: &mut Problem, row: Row, var: Var, pivot: f64) {
    let (sides, bounds, cost) = (problem.sides[row].range, problem.columns[var].bounds, problem.columns[var].cost);
    let definition = Definition { var, pivot, side: sides.lower, rest: problem.matrix.row_without(row, var) };
    if cost != 0.0 {
        substitution::move_cost(problem, &definition);
    }
    substitution::pass_on_lock(problem, &definition);
    problem.remove_column(var);
    problem.sides[row].moved += bounds.times(pivot).magnitude();
    problem.set_sides(row, sides.minus(bounds.times(pivot)));
    problem.undo.push(Undo::Slack(Slack { row, sides, bounds, cost, definition }));
}
