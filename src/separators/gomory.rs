//! Cuts from the tableau rows of fractional integers, which include Gomory's mixed-integer cuts.
//!
//! Only the row multipliers are taken from the simplex. The rows are summed again here, and any sum of rows is valid,
//! so an inaccurate factorization can weaken a cut but not make it wrong.

use super::generator::{Generator, Offer};
use super::relaxation::Relaxation;
use super::sparse_sum::SparseSum;
use super::tolerance::{MIN_FRACTION, NEGLIGIBLE_MULTIPLIER};
use crate::Var;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, LpView, Separator, Space, View};
use crate::sort::SharedSort;

parameters! {
    struct GomoryParameters in "gomory" {
        /// In the tree this separator runs at one node in this many; with 0 it runs at the root only.
        frequency: u64 = 0, 0..=MAX_COUNT;
        /// One round tries at most this many rows of the tableau.
        max_rows: usize = 200, 0..=MAX_COUNT;
        /// One call may visit this many entries for each nonzero, row and column of the model.
        work_per_entry: usize = 30, 0..=MAX_COUNT;
        /// A cut may have this many terms, plus one for every 20 columns.
        max_terms: usize = 30, 0..=MAX_COUNT;
        /// In thorough cutting, as after a tree restart, a cut may have this many terms, plus one for every 7 columns.
        max_terms_after_restart: usize = 300, 0..=MAX_COUNT;
    }
}

/// The entries that one call may visit however small the model is.
const BASE_WORK: usize = 100_000;
const COLUMNS_PER_TERM: usize = 20;
const COLUMNS_PER_TERM_AFTER_RESTART: usize = 7;
/// The slowdown rises by 1 for every so many rounds, or for every so many rows that were tried for each cut found.
const ROUNDS_PER_SLOWDOWN: usize = 10;
const TRIES_PER_SLOWDOWN: usize = 3;
const MAX_SLOWDOWN: usize = 5;

/// `gomory`: mixed-integer rounding and cover cuts from rows of the simplex tableau, by default at the root only.
#[derive(Clone, Debug, Default)]
pub struct Gomory {
    parameters: GomoryParameters,
    /// The model that the rest refers to.
    model_id: u64,
    /// The next round's limits on rows and work are divided by 1 plus this.
    slowdown: usize,
}

impl Gomory {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self { parameters: GomoryParameters::new(tuning), ..Self::default() }
    }
}

impl Separator for Gomory {
    fn name(&self) -> &str {
        "gomory"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn separate(&mut self, view: &View, sink: &mut Cuts) {
        if view.is_new_model(&mut self.model_id) {
            self.slowdown = 0;
        }
        if let (Some(lp), Some(relaxation)) = (view.lp(), Relaxation::when_due(view, self.parameters.frequency)) {
            let (cuts, tried) = cuts(&relaxation, lp, &self.parameters, 1 + self.slowdown);
            // Tableau rows fill in as cuts pile up: they cost more and yield less, so fewer are tried.
            let for_poor_yield = tried / (TRIES_PER_SLOWDOWN * cuts.len() + 1);
            self.slowdown = for_poor_yield.max(view.cut_round() / ROUNDS_PER_SLOWDOWN).min(MAX_SLOWDOWN);
            cuts.into_iter().for_each(|cut| sink.offer(cut));
        }
    }
}

/// The cuts, and how many rows were tried. The limits on rows and work are divided by `divisor`.
fn cuts(relaxation: &Relaxation, lp: LpView, parameters: &GomoryParameters, divisor: usize) -> (Vec<Offer>, usize) {
    let fraction = |var: usize| (relaxation.columns[var].value - relaxation.columns[var].value.round()).abs();
    let mut candidates: Vec<usize> = (0..relaxation.var_count)
        .filter(|&var| relaxation.columns[var].integer && fraction(var) >= MIN_FRACTION)
        .collect();
    candidates.order_by(|&a, &b| fraction(b).total_cmp(&fraction(a)));
    let max_terms = match relaxation.view.state.cuts_thoroughly {
        false => parameters.max_terms + relaxation.var_count / COLUMNS_PER_TERM,
        true => parameters.max_terms_after_restart + relaxation.var_count / COLUMNS_PER_TERM_AFTER_RESTART,
    };
    let mut generator = Generator::new(relaxation, max_terms);
    let mut sum = SparseSum::new(relaxation.columns.len());
    let (mut cuts, mut tried) = (Vec::new(), 0);
    let work_limit = (BASE_WORK + parameters.work_per_entry * relaxation.size()) / divisor;

    for var in candidates.into_iter().take(parameters.max_rows / divisor) {
        if generator.exhausted(work_limit) {
            break;
        }
        let Some(multipliers) = lp.tableau_multipliers(Var::new(var)) else { continue };
        let largest = multipliers.iter().fold(0.0, |largest: f64, entry| largest.max(entry.1.abs()));
        tried += 1;
        sum.clear();
        for (row, multiplier) in multipliers.into_iter().filter(|entry| entry.1.abs() > NEGLIGIBLE_MULTIPLIER * largest)
        {
            sum.add_row(relaxation, row.index(), multiplier);
            generator.work += relaxation.rows[row].len();
        }
        let terms: Vec<_> = sum.terms().collect();
        let found = [1.0, -1.0].into_iter().filter_map(|sign| generator.cut(&sum, &terms, sign));
        let best = found.max_by(|a, b| a.1.total_cmp(&b.1));
        cuts.extend(best.map(|cut| cut.0));
    }
    (cuts, tried)
}
