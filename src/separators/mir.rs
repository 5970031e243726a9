//! Mixed-integer rounding and cover cuts from single rows and from short paths of rows.
//!
//! A continuous column strictly between its bounds weakens any cut, so the one farthest from them is cancelled by
//! adding a tight row that holds it, and so on along a path. From Marchand and Wolsey, "Aggregation and mixed integer
//! rounding to solve MIPs".

use super::generator::{Generator, Offer};
use super::relaxation::Relaxation;
use super::sparse_sum::SparseSum;
use super::tolerance::{AT_BOUND, MAX_MULTIPLIER};
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::plugin::{Cuts, Separator, Space, View};

parameters! {
    struct MirParameters in "mir" {
        /// In the tree this separator runs at one node in this many; with 0 it runs at the root only.
        frequency: u64 = 100, 0..=MAX_COUNT;
        /// At most this many rows are aggregated for one cut.
        max_rows: usize = 6, 1..=1000;
        /// One call may visit this many entries for each nonzero, row and column of the model.
        work_per_entry: usize = 60, 0..=MAX_COUNT;
    }
}

/// The entries that one call may visit however small the model is.
const BASE_WORK: usize = 100_000;
/// Among equally good rows to aggregate, the choice rotates from call to call with this period.
const TIE_BREAK_PERIOD: usize = 6;

/// `mir`: mixed-integer rounding and cover cuts from rows and from paths of rows.
#[derive(Clone, Debug, Default)]
pub struct Mir {
    parameters: MirParameters,
    /// The model that the rest refers to.
    model_id: u64,
    calls: usize,
}

impl Mir {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self { parameters: MirParameters::new(tuning), ..Self::default() }
    }
}

impl Separator for Mir {
    fn name(&self) -> &str {
        "mir"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn separate(&mut self, view: &View, sink: &mut Cuts) {
        if view.is_new_model(&mut self.model_id) {
            self.calls = 0;
        }
        if let Some(relaxation) = Relaxation::when_due(view, self.parameters.frequency) {
            cuts(&relaxation, &self.parameters, self.calls).into_iter().for_each(|cut| sink.offer(cut));
            self.calls += 1;
        }
    }
}

fn cuts(relaxation: &Relaxation, parameters: &MirParameters, turn: usize) -> Vec<Offer> {
    let mut generator = Generator::new(relaxation, usize::MAX);
    let network = Network::new(relaxation, &generator);
    let mut sum = SparseSum::new(relaxation.columns.len());
    let (mut cuts, mut terms, mut path) = (Vec::new(), Vec::new(), Vec::new());
    let work_limit = BASE_WORK + parameters.work_per_entry * relaxation.size();
    let count = relaxation.model_row_count;
    // Calls start at different rows, so that all get a turn when the work runs out.
    for start in (0..count).map(|offset| (offset + turn * (count / 3 + 1)) % count) {
        if generator.exhausted(work_limit) {
            break;
        }
        let tight = relaxation.is_tight(start);
        if !tight && !relaxation.has_fractional(start) {
            continue;
        }
        sum.clear();
        path.clear();
        let mut next = Some((start, 1.0));
        while let Some((row, multiplier)) = next {
            sum.add_row(relaxation, row, multiplier);
            path.push(row);
            terms.clear();
            terms.extend(sum.terms());
            let before = cuts.len();
            cuts.extend([1.0, -1.0].into_iter().filter_map(|sign| generator.cut(&sum, &terms, sign)).map(|cut| cut.0));
            let go_on = tight && cuts.len() == before && path.len() < parameters.max_rows;
            next = if go_on { network.next_row(&terms, &path, turn) } else { None };
        }
    }
    cuts
}

/// The continuous columns that are off their bounds, and the tight rows that join them.
struct Network {
    distances: Vec<f64>,
    rows_of: Vec<Vec<(usize, f64)>>,
    /// For each row, how many such columns it has.
    degrees: Vec<usize>,
}

impl Network {
    fn new(relaxation: &Relaxation, generator: &Generator) -> Self {
        let distance = |var: usize| if relaxation.columns[var].integer { 0.0 } else { generator.bound_distance(var) };
        let distances: Vec<f64> = (0..relaxation.var_count).map(distance).collect();
        let mut rows_of = vec![Vec::new(); relaxation.var_count];
        let mut degrees = vec![0; relaxation.rows.len()];
        for row in (0..relaxation.model_row_count).filter(|&row| relaxation.is_tight(row)) {
            for &(var, value) in relaxation.rows[row].iter().filter(|term| distances[term.0] > AT_BOUND) {
                rows_of[var].push((row, value));
                degrees[row] += 1;
            }
        }
        Self { distances, rows_of, degrees }
    }

    /// The row and multiplier that cancel the loosest column of `terms` and bring in few others.
    fn next_row(&self, terms: &[(usize, f64)], path: &[usize], turn: usize) -> Option<(usize, f64)> {
        let mut best = (AT_BOUND, None);
        for &(column, coefficient) in terms {
            if self.distances.get(column).is_some_and(|&distance| distance > best.0) {
                let rows = self.rows_of[column].iter().map(|&(row, value)| (row, -coefficient / value));
                let usable = rows.filter(|(row, multiplier)| {
                    (1.0 / MAX_MULTIPLIER..=MAX_MULTIPLIER).contains(&multiplier.abs()) && !path.contains(row)
                });
                if let Some(row) = usable.min_by_key(|&(row, _)| (self.degrees[row], (row + turn) % TIE_BREAK_PERIOD)) {
                    best = (self.distances[column], Some(row));
                }
            }
        }
        best.1
    }
}
