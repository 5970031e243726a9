//! A column whose bounds follow from the rows is free, so an equation that holds it can define it and both can go.
//!
//! A free column has reduced cost zero, which gives the equation's dual. An inequality serves as well if it is
//! all that stops the column from moving the way that the objective prefers: some optimum then has it binding.

use super::activity::Interval;
use super::fixed_column::Pricing;
use super::matrix::{cancelling_sum, largest, pairs};
use super::postsolve::{Solution, Undo};
use super::problem::Problem;
use super::tolerance::{GOOD_PIVOT, NOISE, PIVOT, SLIP, is_whole};
use crate::sort::SharedSort;
use crate::tolerance::EPSILON;
use crate::{Row, Var};

/// A substitution that would update more entries is not tried, unless its column has at most two.
const MAX_UPDATES: usize = 100;
/// A longer row is not summed again merely to look for an implied bound.
const LONG_ROW: usize = 100;

/// A cost this many times the model's least, and at least this large, is a penalty.
const PENALTY_RATIO: f64 = 1e5;

/// `var = (side - sum of rest) / pivot`.
pub struct Definition {
    pub var: Var,
    pub pivot: f64,
    pub side: f64,
    pub rest: Vec<(Var, f64)>,
}

pub struct Substituted {
    pub definition: Definition,
    integer: bool,
    /// The equation, and the column without it.
    dual: Option<(Row, Pricing)>,
}

impl Substituted {
    pub fn undo(&self, solution: &mut Solution) {
        let Definition { var, pivot, side, ref rest } = self.definition;
        let value = (side - solution.sum(rest)) / pivot;
        let snap = self.integer && (value - value.round()).abs() <= EPSILON;
        solution.values[var] = if snap { value.round() } else { value };
        if let Some((row, pricing)) = &self.dual {
            solution.duals[*row] = pricing.reduced_cost(solution) / pivot;
        }
    }
}

/// Substitutes the implied free columns, short ones first.
pub fn eliminate_implied_free(problem: &mut Problem) {
    let mut candidates: Vec<Var> =
        problem.vars().filter(|&var| problem.columns[var].alive && problem.columns[var].removable).collect();
    candidates.order_by_key(|&var| problem.matrix.column(var).len());
    for var in candidates {
        if problem.exhausted() {
            return;
        }
        problem.work += problem.matrix.column(var).len();
        let binding = [1.0, -1.0].into_iter().find_map(|direction| binding_row(problem, var, direction));
        let may_define = |problem: &Problem, row: Row| {
            (problem.sides[row].is_equation() || binding.is_some_and(|binding| binding.0 == row))
                && is_cheap(problem, row, var)
        };
        if pairs(problem.matrix.column(var)).any(|(row, _)| may_define(problem, row))
            && is_implied_free(problem, var)
            && let Some((row, pivot)) = choose_row(problem, var, may_define)
        {
            if let Some((_, side)) = binding.filter(|binding| binding.0 == row) {
                problem.sides[row].range = Interval::point(side);
            }
            substitute(problem, row, var, pivot);
        }
    }
}

/// The row and side that alone stop a continuous column from moving in `direction`, if moving costs nothing.
fn binding_row(problem: &Problem, var: Var, direction: f64) -> Option<(Row, f64)> {
    let column = &problem.columns[var];
    if !column.movable || column.integer || column.cost * direction > 0.0 {
        return None;
    }
    let mut blocking = pairs(problem.matrix.column(var)).filter_map(|(row, value)| {
        let range = problem.sides[row].range;
        Some((row, if value * direction > 0.0 { range.upper } else { range.lower })).filter(|side| side.1.is_finite())
    });
    blocking.next().filter(|_| blocking.next().is_none())
}

fn is_cheap(problem: &Problem, row: Row, var: Var) -> bool {
    let other_rows = problem.matrix.column(var).len() - 1;
    other_rows <= 1 || other_rows * (problem.matrix.row(row).len() - 1) <= MAX_UPDATES
}

fn is_implied_free(problem: &mut Problem, var: Var) -> bool {
    let bounds = problem.columns[var].bounds;
    let (mut lower_follows, mut upper_follows) = (bounds.lower.is_infinite(), bounds.upper.is_infinite());
    for position in 0..problem.matrix.column(var).len() {
        if lower_follows && upper_follows {
            break;
        }
        let entry = problem.matrix.column(var)[position];
        let row = entry.index;
        // A row's tolerance, divided by a tiny coefficient, would be a large violation of the bound.
        if entry.value.abs() < PIVOT || problem.activity_is_stale(row) && problem.matrix.row(row).len() > LONG_ROW {
            continue;
        }
        let activity = problem.activity(row);
        let implied = activity.implied(problem.sides[row].range, entry.value, bounds);
        let reliable = |size: f64| NOISE * (size + problem.sides[row].moved) <= SLIP * entry.value.abs();
        let sizes = (activity.greatest.size, activity.least.size);
        let (for_lower, for_upper) = if entry.value > 0.0 { sizes } else { (sizes.1, sizes.0) };
        lower_follows |= implied.lower >= bounds.lower - EPSILON && reliable(for_lower);
        upper_follows |= implied.upper <= bounds.upper + EPSILON && reliable(for_upper);
    }
    lower_follows && upper_follows
}

/// The shortest row that can define `var`, if it adds little fill.
fn choose_row(problem: &mut Problem, var: Var, may_define: impl Fn(&Problem, Row) -> bool) -> Option<(Row, f64)> {
    let matrix = &problem.matrix;
    let mut work = 0;
    let choice = pairs(matrix.column(var))
        .filter(|&(row, _)| may_define(problem, row))
        .inspect(|&(row, _)| work += matrix.row(row).len())
        .filter(|&(row, pivot)| keeps_integrality(problem, row, var, pivot) && is_safe_pivot(problem, row, var, pivot))
        .min_by_key(|&(row, _)| matrix.row(row).len());
    problem.work += work;
    let (row, _) = choice?;
    let (width, height) = (matrix.row(row).len(), matrix.column(var).len());
    let allowed = width + height - 1 + problem.parameters.max_fill;
    if (width - 1) * (height - 1) <= allowed {
        return choice;
    }
    let missing = |other: Row| matrix.row(row).iter().filter(|entry| matrix.find(other, entry.index).is_none()).count();
    problem.work += width * height;
    choice.filter(|_| matrix.column(var).iter().map(|entry| missing(entry.index)).sum::<usize>() <= allowed)
}

/// Whether `var`, if it is an integer, is whole whenever the rest of the equation is feasible.
pub fn keeps_integrality(problem: &Problem, row: Row, var: Var, pivot: f64) -> bool {
    !problem.columns[var].integer || defines_integer(problem, row, var, pivot)
}

/// Whether the equation makes `var` a whole combination of integers.
pub fn defines_integer(problem: &Problem, row: Row, var: Var, pivot: f64) -> bool {
    is_whole(problem.sides[row].range.lower / pivot)
        && pairs(problem.matrix.row(row))
            .all(|(other, value)| other == var || problem.columns[other].integer && is_whole(value / pivot))
}

/// Whether substitution would spread a penalty over other columns and the constant. The objective would then be a small
/// difference of large sums, in which the tolerances drown the ordinary costs.
fn spreads_penalty(problem: &Problem, row: Row, var: Var, pivot: f64) -> bool {
    let is_renaming = problem.matrix.row(row).len() == 2 && problem.sides[row].range.magnitude() == 0.0;
    let is_penalty = (problem.columns[var].cost / pivot).abs() >= PENALTY_RATIO * problem.least_cost.max(1.0);
    problem.has_integers && is_penalty && !is_renaming
}

pub fn is_safe_pivot(problem: &Problem, row: Row, var: Var, pivot: f64) -> bool {
    if spreads_penalty(problem, row, var, pivot) {
        return false;
    }
    let in_row = largest(problem.matrix.row(row));
    pivot.abs() >= GOOD_PIVOT * in_row
        || pivot.abs() >= PIVOT * in_row && pivot.abs() >= GOOD_PIVOT * largest(problem.matrix.column(var))
}

/// Removes the equation `row`, and the free column `var` by means of it.
pub fn substitute(problem: &mut Problem, row: Row, var: Var, pivot: f64) {
    let rest = problem.matrix.row_without(row, var);
    let definition = Definition { var, pivot, side: problem.sides[row].range.lower, rest };
    problem.remove_row(row);
    let dual = (!problem.has_integers).then(|| (row, Pricing::of(problem, var)));
    replace(problem, definition, dual, (problem.sides[row].moved, problem.sides[row].error));
}

/// Removes a column by a definition that holds at every feasible point and implies the column's bounds.
pub fn apply(problem: &mut Problem, definition: Definition) {
    replace(problem, definition, None, (0.0, 0.0));
}

/// `moved` and `error` are those of the definition's side.
fn replace(problem: &mut Problem, definition: Definition, dual: Option<(Row, Pricing)>, (moved, error): (f64, f64)) {
    let Definition { var, pivot, side, ref rest } = definition;
    for position in 0..problem.matrix.column(var).len() {
        let entry = problem.matrix.column(var)[position];
        let factor = entry.value / pivot;
        rest.iter().for_each(|&(other, value)| problem.matrix.add(entry.index, other, -factor * value));
        problem.move_to_sides(entry.index, factor * side);
        problem.sides[entry.index].moved += factor.abs() * moved;
        problem.sides[entry.index].error += factor.abs() * error;
        problem.work += rest.len();
    }
    move_cost(problem, &definition);
    pass_on_lock(problem, &definition);
    problem.remove_column(var);
    problem.undo.push(Undo::Substituted(Substituted { definition, integer: problem.columns[var].integer, dual }));
}

/// Spreads the cost of the defined column over the columns that define it.
pub fn move_cost(problem: &mut Problem, definition: &Definition) {
    let factor = problem.columns[definition.var].cost / definition.pivot;
    problem.offset += factor * definition.side;
    for &(other, value) in &definition.rest {
        problem.columns[other].cost = cancelling_sum(problem.columns[other].cost, -factor * value);
        problem.pending_columns.push(other.index());
    }
}

/// A constraint outside the model that depends on the defined column now depends on those that define it.
pub fn pass_on_lock(problem: &mut Problem, definition: &Definition) {
    if !problem.columns[definition.var].movable {
        definition.rest.iter().for_each(|term| problem.columns[term.0].movable = false);
    }
}
