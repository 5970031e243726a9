//! Cuts from the tableau rows of fractional integers, which include Gomory's mixed-integer cuts.
//!
//! Only the row multipliers are taken from the simplex. The rows are summed again here, and any sum of rows is valid,
//! so an inaccurate factorization can weaken a cut but not make it wrong.

use super::generator::Generator;
use super::relaxation::Relaxation;
use super::sparse_sum::SparseSum;
use super::tolerance::{MIN_FRACTION, NEGLIGIBLE_MULTIPLIER};
use crate::plugin::{Cuts, LpView, Separator, View};
use crate::{Constraint, Var};

const MAX_ROWS: usize = 200;
/// The effort falls once the separator has had this many rounds, or needs more than this many rows for a cut.
const EAGER_ROUNDS: usize = 10;
const TRIES_PER_CUT: usize = 3;
const MAX_THRIFT: usize = 5;
/// Entries that one call may visit, for each nonzero, row and column of the model.
const WORK_PER_ENTRY: usize = 30;
const LEAST_WORK: usize = 100_000;
/// A cut may have this many terms, and one more for every so many columns: at first, and in a hard problem.
const TERMS: [(usize, usize); 2] = [(30, 20), (100, 7)];

/// `gomory`: mixed-integer rounding and cover cuts from rows of the simplex tableau, at the root.
#[derive(Clone, Debug, Default)]
pub struct Gomory {
    /// The next round makes 1 / (1 + thrift) of the full effort.
    thrift: usize,
}

impl Separator for Gomory {
    fn name(&self) -> &str {
        "gomory"
    }

    fn separate(&mut self, view: &View, sink: &mut Cuts) {
        if view.depth() == 0
            && let (Some(lp), Some(relaxation)) = (view.lp(), Relaxation::when_due(view))
        {
            let (cuts, tried) = cuts(&relaxation, lp, 1 + self.thrift);
            // Tableau rows fill in as cuts pile up: they cost more and yield less, so fewer are tried.
            self.thrift =
                (tried / (TRIES_PER_CUT * cuts.len() + 1)).max(view.cut_round() / EAGER_ROUNDS).min(MAX_THRIFT);
            cuts.into_iter().for_each(|cut| sink.add(cut));
        }
    }
}

/// The cuts, and how many rows were tried.
fn cuts(relaxation: &Relaxation, lp: LpView, parts: usize) -> (Vec<Constraint>, usize) {
    let fraction = |var: usize| (relaxation.columns[var].value - relaxation.columns[var].value.round()).abs();
    let mut candidates: Vec<usize> = (0..relaxation.var_count)
        .filter(|&var| relaxation.columns[var].integer && fraction(var) >= MIN_FRACTION)
        .collect();
    candidates.sort_by(|&a, &b| fraction(b).total_cmp(&fraction(a)));
    let (free_terms, columns_per_term) = TERMS[usize::from(relaxation.view.is_patient())];
    let mut generator = Generator::new(relaxation, free_terms + relaxation.var_count / columns_per_term);
    let mut sum = SparseSum::new(relaxation.columns.len());
    let (mut cuts, mut tried) = (Vec::new(), 0);
    let work_limit = (LEAST_WORK + WORK_PER_ENTRY * relaxation.size()) / parts;

    for var in candidates.into_iter().take(MAX_ROWS / parts) {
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
