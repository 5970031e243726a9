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
/// Breakpoints are sorted only as far as needed: first this many, then four times as many each time.
const FIRST_SORTED: usize = 24;

#[derive(Clone, Copy, Debug)]
struct Breakpoint {
    variable: u32,
    /// The entry in the pivot row.
    alpha: f64,
    /// The step at which the reduced cost reaches zero.
    step: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    points: Vec<Breakpoint>,
    /// Where each group starts, and the place of its largest pivot.
    groups: Vec<(usize, usize)>,
    flip_count: usize,
}

fn range(state: &State, variable: u32) -> f64 {
    state.upper[variable as usize] - state.lower[variable as usize]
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
        self.collect(state, row, infeasibility, least_pivot);
        self.group(state, infeasibility.abs());
        let size = |group: &(usize, usize)| self.points[group.1].alpha.abs();
        let safe = (SAFE_PIVOT_SHARE * self.groups.iter().map(size).reduce(f64::max)?).min(1.0);
        let &(start, best) = self.groups.iter().rfind(|group| size(group) >= safe)?;
        // A step of zero passes no breakpoint, so nothing flips.
        self.flip_count = if self.points[best].step > 0.0 { start } else { 0 };
        Some((self.points[best].variable as usize, self.points[best].alpha))
    }

    /// Lists the breakpoints, but none beyond one whose flip alone would make the slope negative. That usually leaves
    /// out nearly all.
    fn collect(&mut self, state: &State, row: &[(u32, f64)], infeasibility: f64, least_pivot: f64) {
        let (sign, slope) = (infeasibility.signum(), infeasibility.abs());
        let (place, reduced) = (&state.place[..], &state.reduced[..state.place.len()]);
        let mut reach = f64::MAX;
        self.points.clear();
        for &(variable, alpha) in row {
            let direction = match place[variable as usize] {
                Place::Free => (sign * alpha).signum(),
                place => place.direction(),
            };
            let (size, room) = (sign * alpha * direction, direction * reduced[variable as usize]);
            // One test for "the pivot is large enough and the point is within reach", since a branch on either alone
            // would be unpredictable.
            let (large, near) = (size - least_pivot, reach * size - room);
            if (if large < near { large } else { near }) >= 0.0 {
                self.points.push(Breakpoint { variable, alpha, step: room / size });
                if size * range(state, variable) >= slope {
                    reach = reach.min((room + DUAL).max(0.0) / size);
                }
            }
        }
        self.points.retain(|point| point.step <= reach);
    }

    /// Forms groups, in order of step, until the slope has turned.
    fn group(&mut self, state: &State, mut slope: f64) {
        let by_step = |a: &Breakpoint, b: &Breakpoint| a.step.total_cmp(&b.step);
        let (mut sorted, mut group_end) = (0, f64::NEG_INFINITY);
        self.groups.clear();
        for at in 0..self.points.len() {
            if at == sorted {
                let (rest, wanted) = (&mut self.points[at..], FIRST_SORTED.max(3 * at));
                if wanted < rest.len() {
                    rest.select_nth_unstable_by(wanted, by_step);
                }
                let count = wanted.min(rest.len());
                rest[..count].sort_unstable_by(by_step);
                sorted += count;
            }
            let point = self.points[at];
            // Harris: a group ends where one of its reduced costs is the tolerance past zero.
            let tolerated = (point.step + DUAL / point.alpha.abs()).max(0.0);
            match self.groups.last_mut() {
                Some((_, best)) if point.step <= group_end => {
                    group_end = group_end.min(tolerated);
                    if point.alpha.abs() > self.points[*best].alpha.abs() {
                        *best = at;
                    }
                }
                _ if slope <= 0.0 => break,
                _ => {
                    self.groups.push((at, at));
                    group_end = tolerated;
                }
            }
            slope -= point.alpha.abs() * range(state, point.variable);
        }
    }
}
