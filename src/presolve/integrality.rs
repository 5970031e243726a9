//! What follows from whole numbers: a sum of integers is a multiple of the greatest common divisor of its
//! coefficients, and a column that an equation makes a whole combination of integers is an integer itself.

use num_integer::gcd;

use super::matrix::pairs;
use super::problem::{Infeasible, Outcome, Problem};
use super::substitution::defines_integer;
use super::tolerance::{NOISE, integer_allowance, is_whole};
use crate::Row;
use crate::model::is_exact_product;
use crate::tolerance::INTEGRALITY;

/// Factors that are tried to make a row's coefficients whole; the last covers three decimals, and thirds.
const SCALES: [f64; 2] = [1.0, 3000.0];
/// Beyond this, `is_whole` would pass numbers that are not.
const LARGEST_SCALED: f64 = 1e9;

/// Rounds the sides of a row of integers inward, to values that its sum can take.
pub fn round_sides(problem: &mut Problem, row: Row) -> Outcome {
    let entries = problem.matrix.row(row);
    if entries.is_empty() || !entries.iter().all(|entry| problem.columns[entry.index].integer) {
        return Ok(());
    }
    let divisor = |scale: f64| {
        pairs(entries).try_fold(0, |divisor, (_, value)| {
            let scaled = (value * scale).abs();
            (scaled <= LARGEST_SCALED && is_whole(scaled))
                .then(|| if divisor == 1 { 1 } else { gcd(divisor, scaled.round() as u64) })
        })
    };
    // The step is a quotient, kept as its two parts so that a whole one is exact.
    let mut units = SCALES.into_iter().map(|scale| (1.0, scale)).chain([(entries[0].value.abs(), 1.0)]);
    let parts = units.find_map(|(unit, scale)| Some((divisor(scale / unit)? as f64 * unit, scale)));
    let Some((numerator, denominator)) = parts else { return Ok(()) };
    let step = numerator / denominator;
    let sides = &problem.sides[row];
    let size = sides.moved + sides.range.magnitude();
    let multiples = sides.range.over(step).whole(integer_allowance(step, size));
    if multiples.width() < 0.0 {
        let hopeless = sides.range.widened(sides.margin(size)).over(step).whole(0.0).width() < 0.0;
        return if hopeless { Err(Infeasible) } else { Ok(()) };
    }
    let rounded = multiples.times(numerator).over(denominator);
    let noise = NOISE * size;
    if rounded.lower > sides.range.lower + noise || rounded.upper < sides.range.upper - noise {
        let is_exact = entries.iter().all(|entry| is_exact_product(entry.value, 1.0)) && step.fract() == 0.0;
        problem.sides[row].error = if is_exact { 0.0 } else { f64::EPSILON * rounded.magnitude() };
        problem.set_sides(row, rounded);
    }
    Ok(())
}

pub fn mark_implied_integers(problem: &mut Problem) -> Outcome {
    if !problem.has_integers || problem.keep_columns {
        return Ok(());
    }
    for row in problem.rows() {
        if !problem.sides[row].is_equation() {
            continue;
        }
        let continuous = pairs(problem.matrix.row(row)).find(|term| !problem.columns[term.0].integer);
        if let Some((var, _)) = continuous.filter(|&(var, pivot)| defines_integer(problem, row, var, pivot)) {
            let bounds = problem.columns[var].bounds.whole(INTEGRALITY);
            if bounds.width() < 0.0 {
                return Err(Infeasible);
            }
            problem.columns[var].integer = true;
            problem.set_bounds(var, bounds);
            problem.touch_rows_of(var);
        }
    }
    mark_objective_integer(problem);
    Ok(())
}

/// If only one real column has a cost, and all its bounds and rows limit it to whole numbers whatever the integers are,
/// then it is whole at some optimum. Marking it so makes the objective integral.
fn mark_objective_integer(problem: &mut Problem) {
    let costly = problem.vars().filter(|&var| problem.columns[var].alive && problem.columns[var].cost != 0.0);
    let mut real = costly.filter(|&var| !problem.columns[var].integer);
    let (Some(var), None) = (real.next(), real.next()) else { return };
    let is_exact = |value: f64| value.is_infinite() || (value.fract() == 0.0 && value.abs() <= LARGEST_SCALED);
    let column = &problem.columns[var];
    let is_whole_limit = |(row, pivot): (Row, f64)| {
        let (sides, mut terms) = (problem.sides[row].range, pairs(problem.matrix.row(row)));
        [sides.lower, sides.upper].into_iter().all(|side| is_exact(side / pivot))
            && terms.all(|(other, value)| other == var || (problem.columns[other].integer && is_exact(value / pivot)))
    };
    let has_whole_bounds = is_exact(column.bounds.lower) && is_exact(column.bounds.upper);
    if column.movable && has_whole_bounds && pairs(problem.matrix.column(var)).all(is_whole_limit) {
        problem.columns[var].integer = true;
        problem.touch_rows_of(var);
    }
}
