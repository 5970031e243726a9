//! Mod-k cuts: a sum of tight integer rows whose coefficients are multiples of k, divided by k and rounded.
//!
//! With every variable measured from its nearer bound, the cut is violated if the columns off their bounds vanish
//! modulo k and the right side does not. Such sums are found by elimination modulo a prime. From Caprara, Fischetti and
//! Letchford, "On the separation of maximally violated mod-k cuts". [Zero-half cuts](super::ZeroHalf) are those for 2.

use super::generator::Generator;
use super::relaxation::Relaxation;
use super::sparse_sum::SparseSum;
use super::tolerance::AT_BOUND;
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, Schedule, Separator, Space, View};
use crate::sort::SharedSort;

parameters! {
    struct ModKParameters in "mod_k" {
        /// In the tree this separator runs at one node in this many; with 0 it runs at the root only.
        frequency: u64 = 0, 0..=MAX_COUNT;
        /// One round offers at most this many cuts for each modulus.
        max_cuts: usize = 10, 0..=10_000;
        /// A sum has at most this many rows and columns off their bounds together.
        max_length: usize = 100, 1..=MAX_COUNT;
        /// A cut has at most this many terms.
        max_terms: usize = 100, 0..=MAX_COUNT;
    }
}

const MODULI: [i64; 3] = [3, 5, 7];
/// The entries that the elimination for one modulus may visit, and that making the cuts may: a base amount, and some for
/// each nonzero, row and column of the model.
const BASE_WORK: usize = 20_000;
const WORK_PER_ENTRY: usize = 3;
/// The deterministic time counted for visiting one entry.
const TIME_PER_VISIT: u64 = 10;

/// `mod-k`: a third, a fifth or a seventh of a sum of tight integer rows, rounded.
#[derive(Clone, Debug, Default)]
pub struct ModK {
    parameters: ModKParameters,
}

/// A sum of rows modulo k.
struct Residues {
    /// In the order of the columns: those off their bounds, and then the logical column of each row in the sum.
    terms: Vec<(usize, i64)>,
    side: i64,
}

impl Residues {
    fn of_row(relaxation: &Relaxation, row: usize, k: i64) -> Self {
        let residue = |value: f64| (value as i64).rem_euclid(k);
        let logical = relaxation.logical(row);
        let (mut terms, mut side) = (vec![(logical, 1)], residue(relaxation.nearer_bound(logical).0));
        for &(var, value) in relaxation.rows[row].iter().filter(|term| residue(term.1) != 0) {
            match relaxation.nearer_bound(var.index()) {
                (_, distance) if distance > AT_BOUND => terms.push((var.index(), residue(value))),
                (bound, _) => side -= residue(value) * residue(bound),
            }
        }
        terms.sort_unstable();
        Self { terms, side: side.rem_euclid(k) }
    }

    /// Adds the multiple of a sum with the same first column that cancels it.
    fn eliminate(&mut self, other: &Self, k: i64) {
        let factor = solve(other.terms[0].1, k - self.terms[0].1, k);
        self.terms.extend(other.terms.iter().map(|&(column, value)| (column, factor * value % k)));
        self.terms.order_by_key(|term| term.0);
        self.terms.dedup_by(|later, first| {
            first.1 = if later.0 == first.0 { (first.1 + later.1) % k } else { first.1 };
            later.0 == first.0
        });
        self.terms.retain(|term| term.1 != 0);
        self.side = (self.side + factor * other.side) % k;
    }
}

/// The `x` for which `a x = b` modulo a prime that divides neither.
fn solve(a: i64, b: i64, k: i64) -> i64 {
    (1..k).find(|x| a * x % k == b).expect("a prime modulus has inverses")
}

impl ModK {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self { parameters: ModKParameters::new(tuning) }
    }

    /// The shortest sums of these rows in which only the right side is left.
    fn sums(&self, relaxation: &Relaxation, rows: &[usize], k: i64, work_limit: usize) -> Vec<Residues> {
        let (mut pivots, mut found, mut work) = (Vec::new(), Vec::new(), 0);
        pivots.resize_with(relaxation.var_count, || None);
        for &row in rows {
            let mut sum = Residues::of_row(relaxation, row, k);
            while let Some(Some(pivot)) =
                pivots.get(sum.terms[0].0).filter(|_| sum.terms.len() <= self.parameters.max_length)
            {
                sum.eliminate(pivot, k);
                work += sum.terms.len();
            }
            work += relaxation.rows[row].len();
            match pivots.get_mut(sum.terms[0].0) {
                _ if sum.terms.len() > self.parameters.max_length => {}
                Some(pivot) => *pivot = Some(sum),
                None => found.extend(Some(sum).filter(|sum| sum.side != 0)),
            }
            if work > work_limit {
                break;
            }
        }
        relaxation.view.spend(TIME_PER_VISIT * work as u64);
        found.order_by_key(|sum| sum.terms.len());
        found.truncate(self.parameters.max_cuts);
        found
    }
}

impl Separator for ModK {
    fn name(&self) -> &str {
        "mod-k"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn schedule(&self) -> Schedule {
        Schedule::default().with_backoff(true)
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        let Some(relaxation) = Relaxation::when_due(view, self.parameters.frequency) else { return };
        let is_tight = |&row: &usize| {
            let logical = relaxation.logical(row);
            relaxation.columns[logical].integer
                && relaxation.nearer_bound(logical).1 <= AT_BOUND
                && relaxation.has_fractional(row)
        };
        let mut rows: Vec<_> = (0..relaxation.model_row_count).filter(is_tight).collect();
        rows.order_by_key(|&row| relaxation.rows[row].len());
        let work_limit = BASE_WORK + WORK_PER_ENTRY * relaxation.size();
        let of_modulus = |k: i64| self.sums(&relaxation, &rows, k, work_limit).into_iter().map(move |sum| (k, sum));
        let sums: Vec<_> = MODULI.into_iter().filter(|_| !rows.is_empty()).flat_map(of_modulus).collect();
        if sums.is_empty() {
            return;
        }
        let mut generator = Generator::new(&relaxation, self.parameters.max_terms);
        let mut sum = SparseSum::new(relaxation.columns.len());
        for (k, residues) in sums {
            if generator.exhausted(work_limit) {
                break;
            }
            // Rounding takes most from a right side of k - 1.
            let factor = solve(residues.side, k - 1, k);
            sum.clear();
            for (logical, multiple) in residues.terms {
                let (row, multiple) = (logical - relaxation.var_count, factor * multiple % k);
                let at_upper = relaxation.nearer_bound(logical).0 == relaxation.columns[logical].upper;
                sum.add_row(&relaxation, row, (if at_upper { multiple } else { multiple - k }) as f64 / k as f64);
                generator.work += relaxation.rows[row].len();
            }
            generator.cut(&sum, &sum.terms().collect::<Vec<_>>(), 1.0).into_iter().for_each(|cut| cuts.offer(cut.0));
        }
    }
}
