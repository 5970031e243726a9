//! Zero-half cuts: half the sum of some integer rows, rounded.
//!
//! With every variable measured from its nearer bound, the cut is violated if the sum's right side is odd and the
//! rows' slacks and the values of the columns with odd coefficients add up to less than 1. Such sums are sought by
//! elimination modulo 2, as in Koster, Zymolka and Kutschka, "Algorithms to separate {0,1/2}-Chvátal-Gomory cuts".

use bitvec::prelude::*;

use super::generator::Generator;
use super::relaxation::Relaxation;
use super::sparse_sum::SparseSum;
use super::tolerance::AT_BOUND;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, Separator, Space, View};
use crate::sort::SharedSort;

parameters! {
    struct ZeroHalfParameters in "zero_half" {
        /// In the tree this separator runs at one node in this many; with 0 it runs at the root only.
        frequency: u64 = 0, 0..=MAX_COUNT;
        /// The elimination takes at most this many rows, the tightest first.
        max_rows: usize = 1000, 0..=10_000;
        /// One round offers at most this many cuts.
        max_cuts: usize = 20, 0..=10_000;
        /// A cut has at most this many terms, and at most three times as many as an average row.
        max_terms: usize = 100, 0..=MAX_COUNT;
    }
}

/// Slacks and values must add up to less than this.
const MOST_WEIGHT: f64 = 0.9;
const MOST_COLUMNS: usize = 2000;
/// Dense cuts slow the LP by more than they gain, so a cut may be only as long as this many average rows.
const TERMS_PER_ROW_LENGTH: usize = 3;
/// Entries that making the cuts may visit, for each nonzero, row and column of the model.
const WORK_PER_ENTRY: usize = 3;
/// The entries that one call may visit however small the model is.
const BASE_WORK: usize = 20_000;

/// `zero-half`: half the sum of some integer rows, rounded.
#[derive(Clone, Debug, Default)]
pub struct ZeroHalf {
    parameters: ZeroHalfParameters,
}

/// A sum of rows modulo 2.
#[derive(Clone)]
struct Parity {
    /// Its odd columns, among those off their bounds, and the candidate rows in it.
    columns: BitVec,
    rows: BitVec,
    odd_side: bool,
    /// At least the sum of its rows' slacks.
    slack: f64,
}

fn add_modulo_two(sum: &mut BitVec, other: &BitVec) {
    sum.as_raw_mut_slice().iter_mut().zip(other.as_raw_slice()).for_each(|(word, other)| *word ^= other);
}

fn is_odd(value: f64) -> bool {
    value as i64 % 2 != 0
}

/// Sets of rows whose sums promise a cut, the best first.
fn odd_sums(relaxation: &Relaxation, view: &View, parameters: &ZeroHalfParameters) -> Vec<Vec<usize>> {
    let distance = |column: usize| relaxation.nearer_bound(column).1;
    let is_usable = |&row: &usize| {
        let logical = relaxation.logical(row);
        relaxation.columns[logical].integer && distance(logical) < MOST_WEIGHT && relaxation.has_fractional(row)
    };
    let mut rows: Vec<usize> = (0..relaxation.model_row_count).filter(is_usable).collect();
    rows.order_by(|&a, &b| distance(relaxation.logical(a)).total_cmp(&distance(relaxation.logical(b))));
    rows.truncate(parameters.max_rows);
    let is_loose = |&var: &usize| relaxation.columns[var].integer && distance(var) > AT_BOUND;
    let mut loose: Vec<usize> = (0..relaxation.var_count).filter(is_loose).collect();
    loose.order_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    loose.truncate(MOST_COLUMNS);
    let mut place = vec![None; relaxation.var_count];
    loose.iter().enumerate().for_each(|(at, &var)| place[var] = Some(at));
    let parity = |(at, &row): (usize, &usize)| {
        let (side, slack) = relaxation.nearer_bound(relaxation.logical(row));
        let mut sum =
            Parity { columns: bitvec![0; loose.len()], rows: bitvec![0; rows.len()], odd_side: is_odd(side), slack };
        sum.rows.set(at, true);
        for &(var, _) in relaxation.rows[row].iter().filter(|term| is_odd(term.1)) {
            sum.odd_side ^= is_odd(relaxation.nearer_bound(var.index()).0);
            place[var].into_iter().for_each(|at| sum.columns.set(at, true));
        }
        sum
    };
    let mut sums: Vec<Parity> = rows.iter().enumerate().map(parity).collect();
    let (mut found, mut is_pivot) = (Vec::new(), vec![false; sums.len()]);
    let mut note = |sum: &Parity| {
        let add = |weight: f64, at: usize| Some(weight + distance(loose[at])).filter(|&weight| weight < MOST_WEIGHT);
        if sum.odd_side && sum.slack < MOST_WEIGHT && found.len() < 20 * parameters.max_cuts {
            found.extend(sum.columns.iter_ones().try_fold(sum.slack, add).map(|weight| (weight, sum.rows.clone())));
        }
    };
    let mut additions = 0;
    for (column, &var) in loose.iter().enumerate() {
        let holders = (0..sums.len()).filter(|&at| !is_pivot[at] && sums[at].columns[column]);
        let pivot = holders.min_by(|&a, &b| sums[a].slack.total_cmp(&sums[b].slack));
        let Some(pivot) = pivot.filter(|&at| sums[at].slack < distance(var)) else { continue };
        is_pivot[pivot] = true;
        let added = sums[pivot].clone();
        for (_, sum) in sums.iter_mut().enumerate().filter(|(at, sum)| *at != pivot && sum.columns[column]) {
            add_modulo_two(&mut sum.columns, &added.columns);
            add_modulo_two(&mut sum.rows, &added.rows);
            (sum.odd_side, sum.slack) = (sum.odd_side ^ added.odd_side, sum.slack + added.slack);
            note(sum);
            additions += 1;
        }
    }
    view.spend((4 * loose.len() * sums.len() + 60 * additions) as u64);
    found.sort_by_cached_key(|(weight, members)| ((10.0 * weight) as u32, members.count_ones()));
    found.dedup_by(|a, b| a.1 == b.1);
    found
        .iter()
        .take(parameters.max_cuts)
        .map(|(_, members)| members.iter_ones().map(|at| rows[at]).collect())
        .collect()
}

impl ZeroHalf {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self { parameters: ZeroHalfParameters::new(tuning) }
    }
}

impl Separator for ZeroHalf {
    fn name(&self) -> &str {
        "zero-half"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        let Some(relaxation) = Relaxation::when_due(view, self.parameters.frequency) else { return };
        let sums = odd_sums(&relaxation, view, &self.parameters);
        if sums.is_empty() {
            return;
        }
        let mean_length = relaxation.size() / relaxation.model_row_count;
        let max_terms = (TERMS_PER_ROW_LENGTH * mean_length).min(self.parameters.max_terms);
        let mut generator = Generator::new(&relaxation, max_terms);
        let (mut sum, work_limit) =
            (SparseSum::new(relaxation.columns.len()), BASE_WORK + WORK_PER_ENTRY * relaxation.size());
        for rows in sums {
            if generator.exhausted(work_limit) {
                break;
            }
            sum.clear();
            for row in rows {
                let logical = relaxation.logical(row);
                let at_upper = relaxation.nearer_bound(logical).0 == relaxation.columns[logical].upper;
                sum.add_row(&relaxation, row, if at_upper { 0.5 } else { -0.5 });
                generator.work += relaxation.rows[row].len();
            }
            generator.cut(&sum, &sum.terms().collect::<Vec<_>>(), 1.0).into_iter().for_each(|cut| cuts.offer(cut.0));
        }
    }
}
