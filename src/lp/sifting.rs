//! Sifting: an LP that is very wide or very tall is solved on a part, which grows by what its optimum violates.
//!
//! Bixby, Gregory, Lustig, Marsten and Shanno, "Very large-scale linear programming: a case study in combining interior
//! point and simplex methods". A wide LP leaves out columns, which then stand at 0. The dual of a tall one is wide, and
//! sifting that is leaving out inequalities, so it is done without forming the dual. All that comes of it is a basis.

use super::matrix::{Lines, Matrix};
use super::state::Place;
use super::tolerance::DUAL;
use super::{LpLimits, LpStatus, Simplex};

/// A round brings in this share of the LP's shorter side, or if that is more, this share of what the part has on the
/// other, so that there are few rounds.
const BATCH_SHARE: f64 = 0.5;
const GROWTH_SHARE: f64 = 0.25;
/// Equations, and columns that do not begin at 0, are always in the part. They may be this share of their side.
const MOST_STAYING_SHARE: f64 = 0.3;
/// The first part of a wide LP has this many of the cheapest columns of each row.
const FIRST_COLUMNS_PER_ROW: usize = 3;
/// The work of pricing and of copying the part, for each nonzero and each variable of the whole.
const ROUND_WORK: [usize; 2] = [4, 20];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Wide,
    Tall,
}

#[derive(Clone)]
pub(super) struct Sifting {
    shape: Shape,
    /// By the variables of the whole LP; a logical one stands for its row.
    is_member: Vec<bool>,
    weights: Vec<f64>,
    /// The members in order, and the LP that they make.
    variables: Vec<usize>,
    part: Simplex,
    resumes: bool,
}

impl Sifting {
    /// From the slack basis. `None` if too little can be left out.
    pub fn new(lp: &Simplex, shape: Shape) -> Option<Self> {
        let (columns, state) = (lp.column_count(), &lp.state);
        let must_stay = |variable: usize| match shape {
            Shape::Wide => {
                variable >= columns || state.place[variable] != Place::Lower || state.resting[variable] != 0.0
            }
            Shape::Tall => variable < columns || lp.lower[variable] == lp.upper[variable],
        };
        let mut is_member: Vec<bool> = (0..lp.cost.len()).map(must_stay).collect();
        let long_side = if shape == Shape::Wide { &is_member[..columns] } else { &is_member[columns..] };
        if long_side.iter().filter(|&&stays| stays).count() as f64 > MOST_STAYING_SHARE * long_side.len() as f64 {
            return None;
        }
        if shape == Shape::Wide && needs_flips(lp) {
            return None;
        }
        for row in (0..lp.row_count()).filter(|_| shape == Shape::Wide) {
            let price = |column: usize| lp.cost[column] / lp.matrix.columns.line_len(column) as f64;
            let outside = lp.matrix.rows.line(row).filter(|entry| !is_member[entry.0]);
            let cheapest = least(outside.map(|entry| (price(entry.0), entry.0)).collect(), FIRST_COLUMNS_PER_ROW);
            cheapest.for_each(|column| is_member[column] = true);
        }
        let (weights, variables, part) = (vec![1.0; lp.cost.len()], Vec::new(), Simplex::default());
        let mut sifting = Self { shape, is_member, weights, variables, part, resumes: false };
        sifting.copy_part(lp);
        Some(sifting)
    }

    pub fn part(&self) -> &Simplex {
        &self.part
    }

    /// Returns a status only if a limit ends it. Otherwise the LP is left with the last part's basis.
    pub fn run(&mut self, lp: &mut Simplex, limits: &LpLimits) -> Option<LpStatus> {
        let end = lp.counted_work.saturating_add(limits.work);
        loop {
            let work = end.saturating_sub(lp.counted_work);
            (self.part.counted_work, self.part.iterations) = (lp.counted_work, lp.iterations);
            let status = self.part.solve(&LpLimits { work, resumes: self.resumes, polish: false, ..limits.clone() });
            (lp.counted_work, lp.iterations) = (self.part.counted_work, self.part.iterations);
            self.resumes = matches!(status, LpStatus::IterationLimit | LpStatus::Stopped);
            if self.resumes {
                return Some(status);
            }
            lp.counted_work += (ROUND_WORK[0] * lp.matrix.rows.nonzeros() + ROUND_WORK[1] * lp.cost.len()) as u64;
            self.copy_basis_back(lp);
            let violated = match (self.shape, status) {
                (Shape::Wide, LpStatus::Optimal | LpStatus::Infeasible) => self.gaining_columns(lp, status),
                (Shape::Tall, LpStatus::Optimal | LpStatus::Unbounded) => self.violated_rows(lp, status),
                _ => Vec::new(),
            };
            if violated.is_empty() || self.shape == Shape::Wide && needs_flips(lp) {
                violated.iter().for_each(|&(_, column)| lp.state.rest(column, true));
                lp.list_basic_variables();
                lp.state.weights = lp.state.basic.iter().map(|&variable| self.weights[variable as usize]).collect();
                return None;
            }
            let (rows, columns) = (self.part.row_count(), self.part.column_count());
            let (short, long) = if self.shape == Shape::Wide { (rows, columns) } else { (columns, rows) };
            let batch = 1 + (BATCH_SHARE * short as f64).max(GROWTH_SHARE * long as f64) as usize;
            least(violated, batch)
                .for_each(|variable| (self.is_member[variable], self.weights[variable]) = (true, 0.0));
            self.copy_part(lp);
        }
    }

    /// Those outside that lower the objective, or that would break the proof of infeasibility, each with its rate.
    fn gaining_columns(&self, lp: &Simplex, status: LpStatus) -> Vec<(f64, usize)> {
        let (weight, minus_duals) = match status {
            LpStatus::Optimal => (1.0, &self.part.state.reduced[self.part.column_count()..]),
            _ => (0.0, &self.part.certificate[..]),
        };
        let outside = (0..lp.column_count()).filter(|&column| !self.is_member[column] && !minus_duals.is_empty());
        let rates =
            outside.map(|column| (weight * lp.cost[column] + lp.matrix.columns.dot(column, minus_duals), column));
        rates.filter(|rate| rate.0 < -DUAL).collect()
    }

    /// Those outside that the point violates, or that the ray will, each with minus its distance.
    fn violated_rows(&self, lp: &Simplex, status: LpStatus) -> Vec<(f64, usize)> {
        let (columns, is_ray) = (lp.column_count(), status == LpStatus::Unbounded);
        let vector = if is_ray { self.part.certificate.clone() } else { self.part.values() };
        let bound = |bound: f64| if is_ray && bound.is_finite() { 0.0 } else { bound };
        let violation = |logical: usize| {
            let (row, rows) = (logical - columns, &lp.matrix.rows);
            let value = -rows.dot(row, &vector);
            let excess = (bound(lp.lower[logical]) - value).max(value - bound(lp.upper[logical]));
            let norm = || rows.line(row).map(|entry| entry.1 * entry.1).sum::<f64>().sqrt();
            (excess > lp.tolerance[logical]).then(|| (-excess / norm(), logical))
        };
        (columns..lp.cost.len()).filter(|&logical| !self.is_member[logical]).filter_map(violation).collect()
    }

    /// The part is in the scaled units of the whole.
    fn copy_part(&mut self, lp: &Simplex) {
        self.variables = (0..lp.cost.len()).filter(|&variable| self.is_member[variable]).collect();
        let (columns, logicals) = self.variables.split_at(self.variables.partition_point(|&at| at < lp.column_count()));
        let (mut numbers, mut rows) = (vec![None; lp.column_count()], Lines::default());
        columns.iter().enumerate().for_each(|(number, &column)| numbers[column] = Some(number));
        for logical in logicals {
            let entries = lp.matrix.rows.line(logical - lp.column_count());
            rows.push(entries.filter_map(|(column, entry)| Some((numbers[column]?, entry))));
        }
        let (matrix, factorization, rng) = (Matrix::from_rows(rows, columns.len()), lp.factorization, lp.rng.clone());
        let mut part = Simplex { matrix, factorization, rng, ..Simplex::default() };
        for (number, &variable) in self.variables.iter().enumerate() {
            part.insert_variable(number, 1.0, lp.cost[variable], lp.lower[variable], lp.upper[variable]);
            part.tolerance[number] = lp.tolerance[variable];
            if lp.state.place[variable] != Place::Basic {
                part.state.rest(number, lp.state.place[variable] == Place::Upper);
            }
        }
        part.count_refactoring_overhead();
        part.list_basic_variables();
        part.state.weights =
            part.state.basic.iter().map(|&number| self.weights[self.variables[number as usize]]).collect();
        self.part = part;
    }

    fn copy_basis_back(&mut self, lp: &mut Simplex) {
        let part = &self.part.state;
        for (number, &variable) in self.variables.iter().enumerate() {
            (lp.state.place[variable], lp.state.resting[variable]) = (part.place[number], part.resting[number]);
        }
        for (&number, &weight) in part.basic.iter().zip(&part.weights) {
            self.weights[self.variables[number as usize]] = weight;
        }
    }
}

/// Whether more columns rest away from 0 than there are rows. The primal simplex, which follows each round, takes an
/// iteration for each flip to the other bound, and the dual simplex on the whole LP makes many in one.
fn needs_flips(lp: &Simplex) -> bool {
    let is_away = |&column: &usize| lp.state.place[column] != Place::Basic && lp.state.resting[column] != 0.0;
    (0..lp.column_count()).filter(is_away).count() > lp.row_count()
}

/// The variables with the least keys, this many at most.
fn least(mut keyed: Vec<(f64, usize)>, count: usize) -> impl Iterator<Item = usize> {
    if count < keyed.len() {
        keyed.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
    }
    keyed.into_iter().take(count).map(|entry| entry.1)
}
