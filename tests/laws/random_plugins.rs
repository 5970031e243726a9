//! Correct plugins that work in any space, and make random choices.

use std::sync::atomic::{AtomicU64, Ordering};

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::plugin::*;
use wavecut::{Constraint, Row, Var};

use super::generate::Dice;
use super::variants::LazyRows;

pub const SPACES: [Space; 3] = [Space::Kept, Space::Presolved, Space::Original];

/// So many of the cuts in the LP are rounded again. They may be local ones.
const CUTS_ROUNDED: usize = 4;

/// Another separator in a space of choice. It passes on nothing but the calls.
pub struct Wrapped<S>(pub S, pub Space);

impl<S: Separator> Separator for Wrapped<S> {
    fn name(&self) -> &str {
        "wrapped"
    }

    fn space(&self) -> Space {
        self.1
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.0.separate(view, cuts);
    }
}

/// Chvátal-Gomory cuts from single rows with random multipliers, within the global bounds or the node's.
pub struct RoundedRows {
    pub space: Space,
    pub is_local: bool,
    pub dice: Random,
}

/// Rounds `factor` times a row's upper side, each variable measured from the bound at which its term is least. Real
/// and fixed variables stay at that bound.
fn rounded(view: &View, row: &Constraint, factor: f64, (lower, upper): (&[f64], &[f64])) -> Option<Constraint> {
    const LARGEST: f64 = 1e6;
    const ALLOWANCE: f64 = 1e-4;
    let (mut terms, mut room, mut shift) = (Vec::new(), factor * if factor > 0.0 { row.upper } else { row.lower }, 0.0);
    for &(var, value) in &row.terms {
        let value = factor * value;
        let least = if value > 0.0 { lower[var] } else { upper[var] };
        room -= Some(value * least).filter(|term| term.abs() <= LARGEST)?;
        if view.model().variables()[var].integer && lower[var] < upper[var] {
            terms.push((var, value.trunc()));
            shift += value.trunc() * least;
        }
    }
    (room.abs() <= LARGEST).then(|| Constraint::at_most(terms, (room + ALLOWANCE).floor() + shift))
}

impl Separator for RoundedRows {
    fn name(&self) -> &str {
        if self.is_local { "local-rounding" } else { "global-rounding" }
    }

    fn space(&self) -> Space {
        self.space
    }

    fn schedule(&self) -> Schedule {
        let mut dice = self.dice.clone();
        Schedule::default().with_frequency(dice.pick(&[1, 1, 1, 2])).with_backoff(dice.one_in(4))
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        let bounds =
            if self.is_local { (view.lower(), view.upper()) } else { (view.global_lower(), view.global_upper()) };
        let lp = view.lp().expect("a separator has an LP");
        let latest_cuts =
            (view.model().rows().len()..lp.row_count()).rev().take(CUTS_ROUNDED).map(|at| lp.row(Row::new(at)));
        for row in view.model().rows().iter().chain(latest_cuts).filter(|row| !row.terms.is_empty()) {
            // A row of the model is a valid cut too, and has the variables that presolve may have removed with it.
            if self.dice.one_in(4) {
                cuts.force(row.clone());
            }
            for sign in [1.0, -1.0] {
                let factor = sign * self.dice.pick(&[1.0, 0.5, 2.0]) / self.dice.pick(&row.terms).1.abs();
                let Some(cut) = rounded(view, row, factor, bounds) else { continue };
                match (self.is_local, self.dice.one_in(5)) {
                    (false, false) => cuts.add(cut),
                    (false, true) => cuts.force(cut),
                    (true, false) => cuts.add_local(cut),
                    (true, true) => cuts.force_local(cut),
                }
            }
        }
    }
}

/// Lazy rows in a space of choice.
#[derive(Clone)]
pub struct LazyIn {
    pub rows: LazyRows,
    pub space: Space,
    pub locks_all: bool,
    /// The number of variables of the model as it was given.
    pub variables: usize,
}

impl LazyConstraint for LazyIn {
    fn name(&self) -> &str {
        "lazy-in-space"
    }

    fn space(&self) -> Space {
        self.space
    }

    fn locks(&self) -> Locks {
        if self.locks_all { Locks::All } else { self.rows.locks() }
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        let given: Vec<f64> =
            (0..self.variables).map(|at| view.var(Var::new(at)).map_or(0.0, |var| point[var])).collect();
        let mut own = Verdict::default();
        self.rows.check(view, &given, &mut own);
        for row in own.rows() {
            let terms = row.terms.iter().map(|&(var, value)| (view.var(var).expect("it is locked"), value));
            verdict.reject_with(Constraint::new(terms, row.lower, row.upper));
        }
    }
}

/// Dives on random variables until the LP is integral, and at one call offers a point of the user's variables.
pub struct Diver<'a> {
    space: Space,
    dice: Random,
    known: Option<Vec<f64>>,
    /// Counts the times that it was told of a new model.
    replacements: &'a AtomicU64,
}

impl<'a> Diver<'a> {
    pub fn new(space: Space, seed: u64, known: &Option<Vec<f64>>, replacements: &'a AtomicU64) -> Self {
        let known = known.clone().filter(|_| space != Space::Presolved);
        Self { space, dice: Random::seed_from_u64(seed), known, replacements }
    }
}

impl Heuristic for Diver<'_> {
    fn name(&self) -> &str {
        match self.space {
            Space::Original => "original-diver",
            _ => "diver",
        }
    }

    fn space(&self) -> Space {
        self.space
    }

    fn model_replaced(&mut self) {
        self.replacements.fetch_add(1, Ordering::Relaxed);
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        /// Integers without bounds can keep any dive going.
        const MOST_STEPS: usize = 50;
        self.known.take_if(|_| self.dice.one_in(3)).into_iter().for_each(|point| solutions.offer(point));
        for _ in 0..if self.dice.one_in(3) { MOST_STEPS } else { 0 } {
            let Some(lp) = probe.view().lp() else { return };
            let fractional: Vec<_> = lp.fractional().collect();
            if fractional.is_empty() {
                return solutions.offer(lp.point().to_vec());
            }
            let (var, value) = self.dice.pick(&fractional);
            let change =
                self.dice.pick(&[BoundChange::AtMost(var, value.floor()), BoundChange::AtLeast(var, value.ceil())]);
            if self.dice.one_in(4) {
                probe.strong_branch(change, 10);
            } else if !probe.descend(&[change]) || !matches!(probe.solve_lp(100), ProbeOutcome::Solved(_)) {
                return;
            }
        }
    }
}

/// Reads all that a view shows, checks that it fits together, and offers nothing.
pub struct Onlooker(pub Space);

impl Separator for Onlooker {
    fn name(&self) -> &str {
        "onlooker"
    }

    fn space(&self) -> Space {
        self.0
    }

    fn separate(&mut self, view: &View, _: &mut Cuts) {
        const CLOSE: f64 = 1e-4;
        let (model, lp) = (view.model(), view.lp().expect("a separator has an LP"));
        let point = lp.point();
        assert!((model.objective_value(point) - lp.objective()).abs() <= CLOSE * (1.0 + lp.objective().abs()));
        for var in model.vars() {
            let ends =
                [view.global_lower()[var], view.lower()[var], point[var], view.upper()[var], view.global_upper()[var]];
            assert!(ends.is_sorted_by(|a, b| *a <= b + CLOSE), "{ends:?}");
            assert!(view.column(var).iter().all(|&(row, value)| lp.row(row).terms.contains(&(var, value))));
        }
        assert!(view.branchings().iter().all(|change| change.violation(point) <= CLOSE));
        assert!(view.incumbent().is_none_or(|best| best.len() == point.len()));
    }
}
