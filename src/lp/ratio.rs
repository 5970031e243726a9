//! The dual ratio test with bound flipping and Harris' tolerances.
//!
//! Koberstein, "The dual simplex method, techniques for a fast and stable implementation". The dual objective is
//! concave along the step. Its slope starts at the leaving variable's infeasibility, and falls at each breakpoint by
//! pivot times range, where that variable flips to its other bound. Breakpoints within the dual tolerance of each
//! other form a group; the step ends in the group where the slope turns, or an earlier one with a safer pivot.

use super::state::{Place, State};
use super::tolerance::DUAL;

/// A group supplies the entering variable if its best pivot is at least this share of the best one passed.
const SAFE_PIVOT_SHARE: f64 = 0.1;
/// With many breakpoints, the reach of the step is first bracketed by multiplying it by this.
const BRACKET_GROWTH: f64 = 8.0;
const MANY_BREAKPOINTS: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
struct Breakpoint {
    variable: u32,
    /// The size of the entry in the pivot row.
    size: f64,
    /// How far the reduced cost is from changing sign.
    room: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    points: Vec<Breakpoint>,
    group_ends: Vec<usize>,
    flip_count: usize,
}

/// The longest step that takes no reduced cost more than the tolerance past zero.
fn harris_step(points: &[Breakpoint]) -> f64 {
    let mut step = f64::INFINITY;
    for point in points {
        if point.room + DUAL < step * point.size {
            step = (point.room + DUAL) / point.size;
        }
    }
    step.max(0.0)
}

/// Moves the breakpoints that a step reaches to the front. Returns their number, and the slope that they cost.
fn pass(points: &mut [Breakpoint], step: f64, state: &State) -> (usize, f64) {
    let (mut count, mut loss) = (0, 0.0);
    for at in 0..points.len() {
        let point = points[at];
        // The sliver of tolerance makes sure that the point which set a Harris step is reached by it.
        if point.room <= step * point.size + point.room.abs() * f64::EPSILON {
            loss += point.size * (state.upper[point.variable as usize] - state.lower[point.variable as usize]);
            points.swap(count, at);
            count += 1;
        }
    }
    (count, loss)
}

impl RatioTest {
    /// The variables that the last choice flips.
    pub fn flips(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.points[..self.flip_count].iter().map(|point| point.variable as usize)
    }

    /// Chooses the entering variable and returns it with its entry in the pivot row. `infeasibility` is positive if
    /// the leaving variable is above its upper bound, and negative below its lower.
    pub fn choose(
        &mut self,
        state: &State,
        row: &[(u32, f64)],
        infeasibility: f64,
        least_pivot: f64,
    ) -> Option<(usize, f64)> {
        let sign = infeasibility.signum();
        let direction_of = |variable: usize, alpha: f64| match state.place[variable] {
            Place::Free => (sign * alpha).signum(),
            place => place.direction(),
        };
        if self.points.len() <= row.len() {
            self.points.resize(row.len() + 1, Breakpoint::default());
        }
        let mut count = 0;
        for &(variable, alpha) in row {
            let direction = direction_of(variable as usize, alpha);
            let size = sign * alpha * direction;
            self.points[count] = Breakpoint { variable, size, room: direction * state.reduced[variable as usize] };
            count += usize::from(size > least_pivot);
        }
        let points = &mut self.points[..count];
        let mut step = harris_step(points);
        let (mut passed, mut loss) = pass(points, step, state);
        if passed == 0 {
            return None;
        }
        self.group_ends.clear();
        self.group_ends.push(passed);
        let slope = infeasibility.abs();
        let mut reach = count;
        if loss < slope && count > MANY_BREAKPOINTS {
            let mut bracket_loss = loss;
            reach = passed;
            while bracket_loss < slope && reach < count && step.is_finite() {
                step = step * BRACKET_GROWTH + DUAL;
                let (more, more_loss) = pass(&mut points[reach..], step, state);
                reach += more;
                bracket_loss += more_loss;
            }
        }
        while loss < slope && passed < reach {
            let rest = &mut points[passed..reach];
            let (more, more_loss) = pass(rest, harris_step(rest), state);
            if more == 0 {
                break;
            }
            passed += more;
            loss += more_loss;
            self.group_ends.push(passed);
        }
        let by_size = |a: &&Breakpoint, b: &&Breakpoint| a.size.total_cmp(&b.size);
        let safe = (SAFE_PIVOT_SHARE * points[..passed].iter().max_by(by_size)?.size).min(1.0);
        for group in (0..self.group_ends.len()).rev() {
            let start = if group == 0 { 0 } else { self.group_ends[group - 1] };
            let best = points[start..self.group_ends[group]].iter().max_by(by_size)?;
            if best.size >= safe {
                self.flip_count = start;
                let variable = best.variable as usize;
                let alpha = match state.place[variable] {
                    Place::Free => row.iter().find(|entry| entry.0 == best.variable)?.1,
                    place => best.size * sign * place.direction(),
                };
                return Some((variable, alpha));
            }
        }
        None
    }
}
