//! Feasibility jump: without any LP, move one variable at a time to the value that least violates the weighted rows,
//! and raise the weights of the violated rows wherever no such move helps.
//!
//! From Luteberget and Sartor, "Feasibility Jump: an LP-free Lagrangian MIP heuristic".

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Allowance;
use crate::model::{Row, Var};
use crate::parameters::{Tuning, parameters};
use crate::plugin::{Heuristic, Probe, Solutions, Space, View};
use crate::tolerance::{EPSILON, FEASIBILITY};

parameters! {
    struct JumpParameters in "feasibility_jump" {
        /// While there is no solution, feasibility jump may take this share of all other work.
        share: f64 = 0.02, 0.0..=1.0;
        /// The first call, before any LP, may visit each nonzero of the model this often.
        first_passes: u64 = 12, 0..=10_000;
        /// A move is the best among this many variables drawn from violated rows.
        samples: usize = 16, 1..=1000;
    }
}

const WORK_PER_ENTRY: u64 = 6;
const NOT_VIOLATED: u32 = u32::MAX;

pub(crate) struct FeasibilityJump {
    parameters: JumpParameters,
    allowance: Allowance,
    walk: Option<Walk>,
    has_found: bool,
}

impl FeasibilityJump {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = JumpParameters::new(tuning);
        let allowance = Allowance::new(0, parameters.share, tuning);
        Self { parameters, allowance, walk: None, has_found: false }
    }
}

#[derive(Clone, Copy)]
struct RowState {
    activity: f64,
    lower: f64,
    upper: f64,
    weight: f64,
    /// The step by which the weight grows: 1 over the row's largest coefficient.
    unit: f64,
    /// Its place in the list of violated rows.
    place: u32,
}

impl RowState {
    #[inline]
    fn violation(&self, shift: f64) -> f64 {
        let excess = (self.lower - self.activity - shift).max(self.activity + shift - self.upper);
        if excess > 0.1 * FEASIBILITY { excess } else { 0.0 }
    }
}

struct Walk {
    point: Vec<f64>,
    rows: Vec<RowState>,
    violated: Vec<Row>,
    rng: Xoshiro256PlusPlus,
    /// Scratch: the shifts at which the weighted violation bends, and by how much.
    bends: Vec<(f64, f64)>,
    entries: u64,
}

impl Walk {
    /// Starts with every variable as near to 0 as it can be.
    fn new(view: &View) -> Self {
        let point: Vec<f64> =
            view.global_lower().iter().zip(view.global_upper()).map(|(l, u)| l.max(0.0).min(*u)).collect();
        let state = |row: &crate::Constraint| {
            let unit = 1.0 / row.terms.iter().fold(EPSILON, |most, term| most.max(term.1.abs()));
            let (activity, lower, upper) = (row.activity(&point), row.lower, row.upper);
            RowState { activity, lower, upper, weight: unit, unit, place: NOT_VIOLATED }
        };
        let (rows, rng) = (view.model().rows().iter().map(state).collect(), SeedableRng::seed_from_u64(view.seed()));
        let mut walk = Self { point, rows, violated: Vec::new(), rng, bends: Vec::new(), entries: 0 };
        (0..walk.rows.len()).for_each(|row| walk.relist(Row::new(row)));
        walk
    }

    fn relist(&mut self, row: Row) {
        let (place, violated) = (self.rows[row].place, self.rows[row].violation(0.0) > 0.0);
        if violated && place == NOT_VIOLATED {
            self.rows[row].place = self.violated.len() as u32;
            self.violated.push(row);
        } else if !violated && place != NOT_VIOLATED {
            self.violated.swap_remove(place as usize);
            self.violated.get(place as usize).into_iter().for_each(|&moved| self.rows[moved].place = place);
            self.rows[row].place = NOT_VIOLATED;
        }
    }

    /// The shift of a variable, in one direction, at which the weighted violation stops falling.
    fn jump(&mut self, view: &View, var: Var, direction: f64) -> f64 {
        let bound = if direction > 0.0 { view.global_upper()[var] } else { view.global_lower()[var] };
        let (room, integer) = (direction * (bound - self.point[var]), view.model().variables()[var].integer);
        if room <= 0.0 || (integer && room <= 1.0) {
            return direction * room.max(0.0);
        }
        let mut slope = 0.0;
        self.bends.clear();
        for &(row, value) in view.column(var) {
            let (row, rate) = (&self.rows[row], direction * value);
            let (enters, leaves) = if rate > 0.0 { (row.lower, row.upper) } else { (row.upper, row.lower) };
            let (enters, leaves, steep) =
                ((enters - row.activity) / rate, (leaves - row.activity) / rate, row.weight * rate.abs());
            slope += if enters > 0.0 {
                -steep
            } else if leaves <= 0.0 {
                steep
            } else {
                0.0
            };
            self.bends.extend([enters, leaves].into_iter().filter(|at| *at > 0.0 && *at < room).map(|at| (at, steep)));
        }
        self.entries += 4 * view.column(var).len() as u64;
        self.bends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let turn = self.bends.iter().find(|bend| {
            slope += bend.1;
            slope >= -EPSILON * bend.1
        });
        let shift = turn.map_or(room, |bend| if integer { (bend.0 - FEASIBILITY).ceil().max(1.0) } else { bend.0 });
        if shift.is_finite() { direction * shift } else { 0.0 }
    }

    fn gain(&mut self, view: &View, var: Var, shift: f64) -> f64 {
        self.entries += 4 + view.column(var).len() as u64;
        let gains = view.column(var).iter().map(|&(row, value)| {
            let row = &self.rows[row];
            row.weight * (row.violation(0.0) - row.violation(value * shift))
        });
        gains.sum()
    }

    fn step(&mut self, view: &View, samples: usize) {
        let mut best = (EPSILON, None);
        for _ in 0..samples {
            let row = self.violated[self.rng.random_range(0..self.violated.len())];
            let terms = &view.model().rows()[row].terms;
            let Some(&(var, value)) = terms.get(self.rng.random_range(0..terms.len().max(1))) else { continue };
            let too_low = self.rows[row].activity < self.rows[row].lower;
            let shift = self.jump(view, var, if too_low == (value > 0.0) { 1.0 } else { -1.0 });
            let gain = if shift == 0.0 { 0.0 } else { self.gain(view, var, shift) };
            if gain > best.0 {
                best = (gain, Some((var, shift)));
            }
        }
        self.entries += 4 * samples as u64;
        let Some((var, shift)) = best.1 else {
            self.violated.iter().for_each(|&row| self.rows[row].weight += self.rows[row].unit);
            self.entries += self.violated.len() as u64;
            return;
        };
        self.point[var] += shift;
        for &(row, value) in view.column(var) {
            self.rows[row].activity += value * shift;
            self.relist(row);
        }
    }
}

impl Heuristic for FeasibilityJump {
    fn name(&self) -> &str {
        "feasibility-jump"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        // Under a cutoff a point that is merely feasible is of no use, but one may well beat a start.
        if view.cutoff().is_finite() && (self.has_found || !view.has_only_start()) || view.integers().is_empty() {
            self.walk = None;
            return;
        }
        let (since, left, first) = (view.work(), self.allowance.left(&view), self.walk.is_none());
        if !first && (view.depth() == 0 && view.is_cutting() || !self.allowance.affords_call(&view)) {
            return;
        }
        let size = || view.model().rows().iter().map(|row| 1 + row.terms.len() as u64).sum::<u64>();
        let end = since + if first { self.parameters.first_passes * WORK_PER_ENTRY * size() } else { left };
        let walk = self.walk.get_or_insert_with(|| Walk::new(&view));
        for steps in 1_u64.. {
            if walk.violated.is_empty() || view.work() >= end || (steps.is_multiple_of(64) && view.stop().reached()) {
                break;
            }
            walk.step(&view, self.parameters.samples);
            view.spend(WORK_PER_ENTRY * std::mem::take(&mut walk.entries));
        }
        let found = walk.violated.is_empty();
        if found {
            self.has_found = true;
            solutions.offer(walk.point.clone());
        }
        // Checking the point is charged to this heuristic, so that one which the search refuses is seldom offered
        // again.
        view.spend(if found { WORK_PER_ENTRY * size() } else { 0 });
        self.allowance.record_call(&view, since, false);
    }
}
