//! A row bounds each of its columns, given the bounds of the others; an integer's bounds are then rounded inward.

use super::activity::{Activity, Interval};
use super::problem::{Infeasible, Outcome, Problem, Sides};
use super::tolerance::{FAINT_SHIFT, HUGE_BOUND, NOISE, PIVOT, SLIP, WORTHWHILE_GAIN, integer_allowance};
use crate::Row;
use crate::tolerance::{EPSILON, FEASIBILITY, INTEGRALITY};

/// Rounds the bounds of integers, and settles bounds and sides that cross in the input.
pub fn normalise(problem: &mut Problem) -> Outcome {
    let uncrossed = |range: Interval, allowed: f64| match range.width() {
        0.0.. => Ok(range),
        width if width >= -allowed => Ok(Interval::point(range.lower + 0.5 * width)),
        _ => Err(Infeasible),
    };
    for column in &mut problem.columns {
        let bounds = if column.integer { column.bounds.whole(INTEGRALITY) } else { column.bounds };
        column.bounds = uncrossed(bounds, FEASIBILITY)?;
    }
    for sides in &mut problem.sides {
        sides.range = uncrossed(sides.range, FEASIBILITY)?;
    }
    Ok(())
}

pub fn tighten(problem: &mut Problem, row: Row) -> Outcome {
    let activity = problem.activity(row);
    if !activity.may_tighten(problem.sides[row].range) {
        return Ok(());
    }
    // Each column is visited once, so its bounds are still those that the activity was summed from.
    for position in 0..problem.matrix.row(row).len() {
        let entry = problem.matrix.row(row)[position];
        let column = &problem.columns[entry.index];
        if column.integer || problem.tighten_continuous {
            let bounds = tightened(&activity, &problem.sides[row], entry.value, column.bounds, column.integer)?;
            problem.set_bounds(entry.index, bounds);
        }
    }
    Ok(())
}

/// The bounds of one column of a row, with each implied bound that is safe and gains enough.
pub fn tightened(
    activity: &Activity,
    sides: &Sides,
    coefficient: f64,
    old: Interval,
    integer: bool,
) -> Outcome<Interval> {
    let implied = activity.implied(sides.range, coefficient, old);
    if implied.lower <= old.lower && implied.upper >= old.upper {
        return Ok(old);
    }
    let size = activity.size() + sides.moved;
    let error = NOISE * size / coefficient.abs();
    let (implied, gain) = if integer {
        // In a wide domain, steps of one could go on for very long.
        let gain = if old.width() * PIVOT > 1.0 { PIVOT * old.width().min(old.magnitude()) } else { 0.0 };
        (implied.whole(integer_allowance(coefficient, size)), gain)
    } else {
        let scale = if old.width().is_finite() { old.width() } else { old.magnitude() };
        let matters = error > EPSILON || sides.error > FAINT_SHIFT * coefficient.abs();
        (implied.widened(if matters { error } else { 0.0 }), (WORTHWHILE_GAIN * scale).max(PIVOT))
    };
    let mut new = old;
    if implied.lower > old.lower + gain && implied.lower.abs() <= HUGE_BOUND {
        new.lower = implied.lower;
    }
    if implied.upper < old.upper - gain && implied.upper.abs() <= HUGE_BOUND {
        new.upper = implied.upper;
    }
    if new.width() >= 0.0 {
        // A sliver of a domain is neither a fixing nor safe to compute with.
        let sliver = new.width() > 0.0 && new.width() < PIVOT && !integer;
        return Ok(if sliver { old } else { new });
    }
    let loose = activity.implied(sides.range.widened(sides.margin(size)), coefficient, old);
    if integer && old.intersection(loose.whole(INTEGRALITY)).width() < 0.0 {
        Err(Infeasible)
    } else if !integer && -new.width() * coefficient.abs().max(1.0) <= SLIP {
        Ok(Interval::point(old.nearest(new.lower.min(implied.upper))))
    } else {
        Ok(old)
    }
}
