//! Probing: sets each binary to 0 and to 1 in turn, and propagates the bounds to find its implications.
//!
//! A value that fails fixes the binary. A bound that follows from both values holds always. A column that both values
//! fix is an affine function of the binary. A row that one value leaves with room to spare is tightened by that room.
//! What takes more than one row to follow is kept for the [table](crate::implications). A round goes on with the
//! binaries that have been probed least. From Savelsbergh, "Preprocessing and probing techniques for mixed integer programming problems".

use super::activity::{Activity, Interval};
use super::bound_tightening::tightened;
use super::coefficient_tightening::as_upper_limit;
use super::matrix::{largest, pairs};
use super::problem::{Infeasible, Outcome, Problem, WorkList};
use super::substitution::{self, Definition};
use super::tolerance::{NOISE, PIVOT, SMALLEST_TIGHTENED, WORTHWHILE_GAIN};
use crate::implications::{Implication, literal};
use crate::parameters::{MAX_COUNT, parameters};
use crate::sort::SharedSort;
use crate::tolerance::EPSILON;
use crate::{Row, Technique, Var};

parameters! {
    struct ProbingParameters in "probing" {
        /// Presolve has at most this many rounds of probing.
        max_rounds: usize = 3, 0..=100;
        /// A round may visit this many entries without finding anything, plus 5 for each nonzero.
        base_work: usize = 400_000, 0..=1_000_000_000;
        /// Each reduction that a round finds lets it visit this many more entries.
        work_per_find: usize = 20_000, 0..=1_000_000_000;
        /// A round visits at most this many entries, plus 30 for each nonzero.
        max_work: usize = 15_000_000, 0..=1_000_000_000;
        /// The implications of one value of a binary are propagated for at most this many passes.
        max_passes: usize = 30, 1..=1000;
        /// At most this many implications of one value of a binary are kept, the nearest.
        max_kept_each: usize = 100, 0..=MAX_COUNT;
        /// At most this many implications are kept in all, plus one for each nonzero.
        max_kept: usize = 50_000, 0..=1_000_000_000;
    }
}

const BASE_WORK_PER_NONZERO: usize = 5;
const MAX_WORK_PER_NONZERO: usize = 30;
const BINARY: Interval = Interval { lower: 0.0, upper: 1.0 };

/// Bounds and activities that can be changed tentatively and restored.
struct Prober {
    max_passes: usize,
    bounds: Vec<Interval>,
    activities: Vec<Activity>,
    old_bounds: Vec<(Var, Interval)>,
    old_activities: Vec<(Row, Activity)>,
    /// How many of `old_bounds` were changed by the first pass.
    direct: usize,
    saved: Vec<bool>,
    pending: WorkList,
    work: usize,
}

/// What follows from one value of a binary.
struct Implications {
    /// Sorted by column.
    bounds: Vec<(Var, Interval)>,
    /// The binary's rows that cannot bind, each with its room.
    loose_rows: Vec<(Row, f64)>,
    /// The bounds that the binary's own rows do not give at once, in the order in which they were found.
    indirect: Vec<(Var, Interval)>,
}

/// Says whether anything was found.
pub fn probe(problem: &mut Problem, parameters: &ProbingParameters) -> Outcome<bool> {
    let is_binary = |problem: &Problem, var: Var| problem.columns[var].integer && problem.columns[var].bounds == BINARY;
    let mut binaries: Vec<Var> = problem.vars().filter(|&var| is_binary(problem, var)).collect();
    binaries.order_by_key(|&var| (problem.columns[var].probings, std::cmp::Reverse(problem.matrix.column(var).len())));
    let mut prober = Prober::new(problem, parameters.max_passes);
    let mut definitions = Vec::new();
    let nonzeros: usize = problem.rows().map(|row| problem.matrix.row(row).len()).sum();
    let base_work = parameters.base_work + BASE_WORK_PER_NONZERO * nonzeros;
    let max_work = parameters.max_work + MAX_WORK_PER_NONZERO * nonzeros;
    let mut finds = 0;
    for var in binaries {
        if prober.work > max_work.min(base_work + parameters.work_per_find * finds) || problem.stop.reached() {
            break;
        }
        if !is_binary(problem, var) {
            continue;
        }
        problem.columns[var].probings += 1;
        let certain = match (prober.implications(problem, var, 0.0), prober.implications(problem, var, 1.0)) {
            (Err(_), Err(_)) => return Err(Infeasible),
            (Ok(only), Err(_)) | (Err(_), Ok(only)) => only.bounds,
            (Ok(off), Ok(on)) => {
                if problem.columns[var].probings == 1 && problem.uses(Technique::Implications) {
                    for (is_one, found) in [(false, &off), (true, &on)] {
                        let room = (parameters.max_kept + nonzeros).saturating_sub(problem.implications.len());
                        let kept = found.indirect.iter().take(parameters.max_kept_each.min(room));
                        let literal = literal(var, is_one);
                        problem.implications.extend(kept.map(|&(var, Interval { lower, upper })| Implication {
                            literal,
                            var,
                            lower,
                            upper,
                        }));
                    }
                }
                // A row can be loose for both values; its room for the second is then measured on the old row.
                let on_rows =
                    on.loose_rows.iter().filter(|on| off.loose_rows.binary_search_by_key(&on.0, |off| off.0).is_err());
                for (&(row, room), value) in
                    off.loose_rows.iter().map(|row| (row, 0.0)).chain(on_rows.map(|row| (row, 1.0)))
                {
                    take_up_room(problem, row, var, value, room);
                    prober.activities[row] = problem.activity(row);
                    finds += 1;
                }
                common_bounds(problem, var, &off, &on, &mut definitions)
            }
        };
        finds += certain.len();
        for (other, bounds) in certain {
            problem.set_bounds(other, bounds);
            prober.set(problem, other, bounds);
        }
        prober.keep();
    }
    problem.probing_work += prober.work;
    for definition in definitions {
        let (defined, binary) = (definition.var, definition.rest[0].0);
        let (bounds, ends) =
            (problem.columns[defined].bounds, [definition.side, definition.side - definition.rest[0].1]);
        let both_alive = problem.columns[defined].alive && problem.columns[binary].alive;
        if both_alive && ends.iter().all(|&end| (bounds.nearest(end) - end).abs() <= EPSILON) {
            substitution::apply(problem, definition);
            finds += 1;
        }
    }
    Ok(finds > 0)
}

/// The bounds that hold for both values of `binary`. Columns that it determines are added to `definitions`.
fn common_bounds(
    problem: &Problem,
    binary: Var,
    off: &Implications,
    on: &Implications,
    definitions: &mut Vec<Definition>,
) -> Vec<(Var, Interval)> {
    let mut common = Vec::new();
    for &(var, when_off) in off.bounds.iter().filter(|change| change.0 != binary) {
        let Ok(position) = on.bounds.binary_search_by_key(&var, |change| change.0) else { continue };
        let when_on = on.bounds[position].1;
        let hull = Interval { lower: when_off.lower.min(when_on.lower), upper: when_off.upper.max(when_on.upper) };
        if hull != problem.columns[var].bounds {
            common.push((var, hull));
        }
        if when_off.width() == 0.0 && when_on.width() == 0.0 && hull.width() > PIVOT && problem.columns[var].removable {
            let rest = vec![(binary, when_off.lower - when_on.lower)];
            definitions.push(Definition { var, pivot: 1.0, side: when_off.lower, rest });
        }
    }
    common
}

/// Tightens a one-sided row by `room` where `binary` has `value`, and leaves it as it is for the other value.
fn take_up_room(problem: &mut Problem, row: Row, binary: Var, value: f64, room: f64) {
    let change = if problem.sides[row].range.upper.is_finite() { room } else { -room };
    if value == 0.0 {
        problem.matrix.add(row, binary, -change);
        problem.move_to_sides(row, change);
    } else {
        problem.matrix.add(row, binary, change);
    }
    problem.touch_row(row);
    problem.pending_columns.push(binary.index());
}

impl Prober {
    fn new(problem: &mut Problem, max_passes: usize) -> Self {
        Self {
            max_passes,
            bounds: problem.columns.iter().map(|column| column.bounds).collect(),
            activities: problem.rows().map(|row| problem.activity(row)).collect(),
            old_bounds: Vec::new(),
            old_activities: Vec::new(),
            direct: 0,
            saved: vec![false; problem.sides.len()],
            pending: WorkList::empty(problem.sides.len()),
            work: 0,
        }
    }

    fn implications(&mut self, problem: &Problem, binary: Var, value: f64) -> Outcome<Implications> {
        self.set(problem, binary, Interval::point(value));
        let outcome = self.propagate(problem).map(|()| {
            let mut bounds: Vec<_> = self.old_bounds.iter().map(|&(var, _)| (var, self.bounds[var])).collect();
            bounds.sort_unstable_by_key(|change| change.0);
            bounds.dedup_by_key(|change| change.0);
            let rows = pairs(problem.matrix.column(binary));
            let mut loose_rows: Vec<_> =
                rows.filter_map(|(row, entry)| Some((row, self.room(problem, row, entry, value)?))).collect();
            loose_rows.sort_unstable_by_key(|loose| loose.0);
            let later = self.old_bounds[self.direct..].iter().filter(|(var, old)| *old == problem.columns[*var].bounds);
            Implications { bounds, loose_rows, indirect: later.map(|&(var, _)| (var, self.bounds[var])).collect() }
        });
        self.old_bounds.iter().rev().for_each(|&(var, bounds)| self.bounds[var] = bounds);
        self.old_activities.iter().for_each(|&(row, activity)| self.activities[row] = activity);
        self.keep();
        outcome
    }

    /// How far a one-sided row stays from its side, if the binary's `value` is the one that relieves it and the
    /// binary's `coefficient` can safely shrink by that much.
    fn room(&self, problem: &Problem, row: Row, coefficient: f64, value: f64) -> Option<f64> {
        let (sign, limit) = as_upper_limit(problem.sides[row].range)?;
        let worst = if sign > 0.0 { self.activities[row].greatest } else { self.activities[row].least };
        let room = (limit - sign * worst.value()?).min(coefficient.abs());
        let left = coefficient.abs() - room;
        let useful = (sign * coefficient > 0.0) == (value == 0.0)
            && room > (WORTHWHILE_GAIN * coefficient.abs()).max(PIVOT)
            && NOISE * (worst.size + problem.sides[row].moved) <= EPSILON
            && (left == 0.0 || left >= SMALLEST_TIGHTENED * largest(problem.matrix.row(row)).min(1.0));
        useful.then_some(room)
    }

    fn propagate(&mut self, problem: &Problem) -> Outcome {
        for pass in 0..self.max_passes {
            for row in self.pending.take().into_iter().map(Row::new) {
                let (activity, sides) = (self.activities[row], &problem.sides[row]);
                if sides.excludes(&activity) {
                    return Err(Infeasible);
                }
                if !activity.may_tighten(sides.range) {
                    continue;
                }
                self.work += problem.matrix.row(row).len();
                for (var, value) in pairs(problem.matrix.row(row)) {
                    let old = self.bounds[var];
                    if old.width() > 0.0 {
                        let new = tightened(&activity, sides, value, old, problem.columns[var].integer)?;
                        if new != old {
                            self.set(problem, var, new);
                        }
                    }
                }
            }
            if pass == 0 {
                self.direct = self.old_bounds.len();
            }
            if self.pending.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn set(&mut self, problem: &Problem, var: Var, new: Interval) {
        let old = std::mem::replace(&mut self.bounds[var], new);
        self.old_bounds.push((var, old));
        self.work += problem.matrix.column(var).len();
        for (row, value) in pairs(problem.matrix.column(var)) {
            let activity = &mut self.activities[row];
            if !std::mem::replace(&mut self.saved[row], true) {
                self.old_activities.push((row, *activity));
            }
            let (old, new, range) = (old.times(value), new.times(value), problem.sides[row].range);
            if old.lower != new.lower {
                activity.least.replace(old.lower, new.lower);
            }
            if old.upper != new.upper {
                activity.greatest.replace(old.upper, new.upper);
            }
            if old.lower != new.lower && range.upper.is_finite() || old.upper != new.upper && range.lower.is_finite() {
                self.pending.push(row.index());
            }
        }
    }

    /// Makes the present state the one to return to.
    fn keep(&mut self) {
        self.old_bounds.clear();
        self.old_activities.drain(..).for_each(|(row, _)| self.saved[row] = false);
        self.pending.take();
    }
}
