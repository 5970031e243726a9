//! Feasibility jump: without any LP, move one variable at a time to the value that least violates the weighted rows,
//! and raise the weights of the violated rows wherever no such move helps.
//!
//! From Luteberget and Sartor, "Feasibility Jump: an LP-free Lagrangian MIP heuristic".

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Allowance;
use super::assignment::Assignment;
use crate::model::Var;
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

struct Walk {
    at: Assignment,
    /// By row, the step by which its weight grows: 1 over its largest coefficient.
    units: Vec<f32>,
    rng: Xoshiro256PlusPlus,
    /// Scratch: the shifts at which the weighted violation bends, and by how much.
    bends: Vec<(f64, f64)>,
    entries: u64,
}

impl Walk {
    /// Starts with every variable as near to 0 as it can be.
    fn new(view: &View) -> Self {
        let mut at = Assignment::new(view, Assignment::origin(view));
        let unit = |row: &crate::Constraint| 1.0 / row.terms.iter().fold(EPSILON, |most, term| most.max(term.1.abs()));
        let units: Vec<f32> = view.model().rows().iter().map(|row| unit(row) as f32).collect();
        at.rows.iter_mut().zip(&units).for_each(|(row, &unit)| row.weight = unit);
        Self { at, units, rng: SeedableRng::seed_from_u64(view.seed()), bends: Vec::new(), entries: 0 }
    }

    /// The shift of a variable, in one direction, at which the weighted violation stops falling.
    fn jump(&mut self, view: &View, var: Var, direction: f64) -> f64 {
        let bound = if direction > 0.0 { view.global_upper()[var] } else { view.global_lower()[var] };
        let (room, integer) = (direction * (bound - self.at.point[var]), view.model().variables()[var].integer);
        if room <= 0.0 || (integer && room <= 1.0) {
            return direction * room.max(0.0);
        }
        let mut slope = 0.0;
        self.bends.clear();
        for &(row, value) in view.column(var) {
            let (row, rate) = (&self.at.rows[row], direction * value);
            let (enters, leaves) = if rate > 0.0 { (row.lower, row.upper) } else { (row.upper, row.lower) };
            let (enters, leaves, steep) =
                ((enters - row.activity) / rate, (leaves - row.activity) / rate, f64::from(row.weight) * rate.abs());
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
            let row = &self.at.rows[row];
            f64::from(row.weight) * (row.violation(0.0) - row.violation(value * shift))
        });
        gains.sum()
    }

    fn step(&mut self, view: &View, samples: usize) {
        let mut best = (EPSILON, None);
        for _ in 0..samples {
            let row = self.at.violated[self.rng.random_range(0..self.at.violated.len())];
            let terms = &view.model().rows()[row].terms;
            let Some(&(var, value)) = terms.get(self.rng.random_range(0..terms.len().max(1))) else { continue };
            let too_low = self.at.rows[row].activity < self.at.rows[row].lower;
            let shift = self.jump(view, var, if too_low == (value > 0.0) { 1.0 } else { -1.0 });
            let gain = if shift == 0.0 { 0.0 } else { self.gain(view, var, shift) };
            if gain > best.0 {
                best = (gain, Some((var, shift)));
            }
        }
        self.entries += 4 * samples as u64;
        let Some((var, shift)) = best.1 else {
            let Assignment { rows, violated, .. } = &mut self.at;
            violated.iter().for_each(|&row| rows[row].weight += self.units[row]);
            self.entries += self.at.violated.len() as u64;
            return;
        };
        self.at.shift(view, var, shift);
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
            if walk.at.violated.is_empty() || view.work() >= end || (steps.is_multiple_of(64) && view.stop().reached())
            {
                break;
            }
            walk.step(&view, self.parameters.samples);
            view.spend(WORK_PER_ENTRY * std::mem::take(&mut walk.entries));
        }
        let found = walk.at.violated.is_empty();
        if found {
            self.has_found = true;
            solutions.offer(walk.at.point.clone());
        }
        // Checking the point is charged to this heuristic, so that one which the search refuses is seldom offered
        // again.
        view.spend(if found { WORK_PER_ENTRY * size() } else { 0 });
        self.allowance.record_call(&view, since, false);
    }
}
