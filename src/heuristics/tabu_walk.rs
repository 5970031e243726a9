//! A weighted tabu search over all variables, which sees the objective.
//!
//! A move shifts one variable just far enough to meet a violated row, or to beat the best objective. Of a sample of
//! moves it takes the one that gains most weight, and where none gains, the weights of what is violated rise. From Lin,
//! Zou and Cai, "An efficient local search solver for mixed integer programming".

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::assignment::{Assignment, TOLERANCE};
use crate::model::{Row, Var};
use crate::plugin::View;
use crate::tolerance::EPSILON;

const WORK_PER_ENTRY: u64 = 4;
const ENTRIES_PER_MOVE: u64 = 12;
/// A move may not be taken back for this many steps, plus a random number below the spread.
const TABU_STEPS: u32 = 3;
const TABU_SPREAD: u32 = 10;
/// Moves are drawn from this many violated rows.
const SAMPLED_ROWS: usize = 6;
/// A row whose violation only shrinks or grows counts this share of its weight.
const PARTIAL_WEIGHT: f32 = 0.5;
/// A move counts for the objective as at most this many of mean cost.
const LARGEST_OBJECTIVE_STEP: f64 = 4.0;
/// The next solution has to be better by this share of the objective.
const LEAST_GAIN: f64 = 1e-5;
/// The clock is read once in this many steps.
const CLOCK_INTERVAL: u32 = 64;

#[derive(Clone, Copy)]
struct Move {
    var: Var,
    shift: f64,
    score: f32,
}

pub(super) struct TabuWalk {
    assignment: Assignment,
    /// The moves that are drawn from each violated row, and from the objective.
    samples: usize,
    /// By variable: the step from which it may go down again, and up.
    free_from: Vec<[u32; 2]>,
    steps: u32,
    costs: Vec<f64>,
    mean_cost: f64,
    objective: f64,
    /// A solution counts only below this.
    target: f64,
    objective_weight: f32,
    rng: Xoshiro256PlusPlus,
    entries: u64,
}

impl TabuWalk {
    /// Starts from a point, moved within the global bounds. Its integers are whole.
    pub fn new(view: &View, mut point: Vec<f64>, samples: usize) -> Self {
        let (problem, mut costs) = (&view.state.problem, vec![0.0; point.len()]);
        for (value, (lower, upper)) in point.iter_mut().zip(view.global_lower().iter().zip(view.global_upper())) {
            *value = value.max(*lower).min(*upper);
        }
        problem.costs.iter().for_each(|&(var, cost)| costs[var] = cost);
        Self {
            samples,
            free_from: vec![[0; 2]; point.len()],
            steps: 0,
            costs,
            mean_cost: problem.costs.iter().map(|term| term.1.abs()).sum::<f64>() / problem.costs.len().max(1) as f64,
            objective: view.state.objective_of(&point),
            target: f64::INFINITY,
            objective_weight: 1.0,
            rng: SeedableRng::seed_from_u64(view.seed() ^ view.work()),
            entries: (problem.nonzeros + 4 * point.len()) as u64,
            assignment: Assignment::new(view, point),
        }
    }

    /// Walks until the deterministic time `end`, or without `improves` to the first solution. Returns the best solution
    /// below the cutoff that it has met.
    pub fn run(&mut self, view: &View, end: u64, improves: bool) -> Option<Vec<f64>> {
        let (mut best, mut changed) = (None::<Vec<f64>>, Vec::new());
        self.target = self.target.min(view.state.cutoff);
        loop {
            if self.assignment.violated.is_empty() && self.objective < self.target {
                match &mut best {
                    Some(best) => changed.drain(..).for_each(|var: Var| best[var] = self.assignment.point[var]),
                    None => best = Some(self.assignment.point.clone()),
                }
                self.target = self.objective - LEAST_GAIN * self.objective.abs() - TOLERANCE;
                if !improves || view.state.problem.costs.is_empty() {
                    break;
                }
            }
            view.spend(WORK_PER_ENTRY * std::mem::take(&mut self.entries));
            if view.work() >= end || self.steps.is_multiple_of(CLOCK_INTERVAL) && view.stop().reached() {
                break;
            }
            changed.extend(self.step(view).filter(|_| best.is_some()));
        }
        best
    }

    /// Returns the variable that has moved.
    fn step(&mut self, view: &View) -> Option<Var> {
        self.steps = self.steps.wrapping_add(1);
        self.entries += ENTRIES_PER_MOVE;
        let (mut best, count) = (None, self.assignment.violated.len());
        for at in 0..count.min(SAMPLED_ROWS) {
            let at = if count > SAMPLED_ROWS { self.rng.random_range(0..count) } else { at };
            self.try_row(view, self.assignment.violated[at], &mut best);
        }
        let is_too_costly = self.objective >= self.target;
        if is_too_costly {
            self.try_objective(view, &mut best);
        }
        if best.is_none_or(|best| best.score <= 0.0) {
            let Assignment { rows, violated, .. } = &mut self.assignment;
            violated.iter().for_each(|&row| rows[row].weight += 1.0);
            self.entries += count as u64;
            if count == 0 {
                self.objective_weight += 1.0;
            } else {
                let row = violated[self.rng.random_range(0..count)];
                best = None;
                self.try_row(view, row, &mut best);
            }
        }
        let Move { var, shift, .. } = best?;
        self.assignment.shift(view, var, shift);
        self.objective += self.costs[var] * shift;
        self.entries += 2 * view.column(var).len() as u64;
        let wait = TABU_STEPS + self.rng.random_range(0..TABU_SPREAD);
        self.free_from[var][usize::from(shift < 0.0)] = self.steps.wrapping_add(wait);
        Some(var)
    }

    fn try_row(&mut self, view: &View, row: Row, best: &mut Option<Move>) {
        let state = self.assignment.rows[row];
        let side = if state.activity < state.lower { state.lower } else { state.upper };
        self.try_terms(view, &view.model().rows()[row].terms, side - state.activity, best);
    }

    fn try_objective(&mut self, view: &View, best: &mut Option<Move>) {
        let needed = self.target - self.objective - 2.0 * TOLERANCE;
        self.try_terms(view, &view.state.problem.costs, needed, best);
    }

    /// Scores the moves by which one of these terms changes their sum by `needed`, or as nearly as its bounds allow.
    /// It takes them in turn from a random one on, until it has enough that can move.
    fn try_terms(&mut self, view: &View, terms: &[(Var, f64)], needed: f64, best: &mut Option<Move>) {
        let (before, from) = terms.split_at(self.rng.random_range(0..terms.len().max(1)));
        let mut left = self.samples;
        for &(var, value) in from.iter().chain(before) {
            self.entries += 1;
            let (now, is_up) = (self.assignment.point[var], (needed > 0.0) == (value > 0.0));
            let room = if is_up { view.global_upper()[var] - now } else { now - view.global_lower()[var] };
            if room <= EPSILON || self.steps < self.free_from[var][usize::from(is_up)] {
                continue;
            }
            let mut distance = (needed / value).abs();
            if view.state.problem.is_integer[var] {
                distance = (distance - EPSILON).ceil().max(1.0);
            }
            let shift = if is_up { distance.min(room) } else { -distance.min(room) };
            let score = self.score(view, var, shift);
            // Of equal moves it takes the one whose variable has rested longest.
            let last_moved = |var: Var| self.free_from[var][0].max(self.free_from[var][1]);
            let is_better =
                |old: Move| score > old.score || score == old.score && last_moved(var) < last_moved(old.var);
            if shift.is_finite() && best.is_none_or(is_better) {
                *best = Some(Move { var, shift, score });
            }
            left -= 1;
            if left == 0 {
                break;
            }
        }
    }

    fn score(&mut self, view: &View, var: Var, shift: f64) -> f32 {
        let (column, mut score) = (view.column(var), 0.0);
        self.entries += ENTRIES_PER_MOVE + column.len() as u64;
        for &(row, value) in column {
            let row = &self.assignment.rows[row];
            let (before, after) = (row.violation(0.0), row.violation(value * shift));
            let gain = f32::from(u8::from(after < before)) - f32::from(u8::from(after > before));
            score += gain * row.weight * if before > 0.0 && after > 0.0 { PARTIAL_WEIGHT } else { 1.0 };
        }
        let rise = self.costs[var] * shift;
        if rise != 0.0 && self.objective + rise.max(0.0) >= self.target {
            let steps = (rise / self.mean_cost).clamp(-LARGEST_OBJECTIVE_STEP, LARGEST_OBJECTIVE_STEP);
            score -= self.objective_weight * steps as f32;
        }
        score
    }
}
