//! The simplex on an LP that it has not solved before, in spells: from a crash basis, or by sifting, where that helps.

use super::devex::DevexSwitch;
use super::sifting::{Shape, Sifting};
use super::{LpLimits, LpStatus, Simplex};
use crate::parameters::{MAX_COUNT, parameters};

parameters! {
    struct SimplexParameters in "simplex" {
        /// A linear program with this many columns for each row is sifted.
        wide_ratio: f64 = 15.0, 0.0..=1e9;
        /// A linear program with this many rows for each column has its rows sifted, as the columns of its dual.
        tall_ratio: f64 = 3.0, 0.0..=1e9;
        /// Only a linear program with this many nonzeros is sifted, or begun from a crash basis.
        min_nonzeros: usize = 20_000, 0..=1000 * MAX_COUNT;
        /// On a linear program, Devex replaces steepest edge once that costs this many times the rest of an iteration.
        devex_ratio: f64 = 10.0, 0.0..=1e9;
    }
}

/// For each row, column and nonzero.
const REFACTORING_OVERHEAD: [usize; 3] = [100, 20, 4];
/// A spell between two forecasts has this share of the work before it, with the first spell counted twice.
const SPELL_SHARE: f64 = 0.3;
/// What is still to come is at least this many iterations for each basic variable outside its bounds. The forecast adds
/// this many times the work so far, since iterations grow dearer and mending one infeasibility brings others.
const ITERATIONS_PER_INFEASIBILITY: u64 = 3;
const WORK_TO_COME: u64 = 3;

#[derive(Clone)]
pub(super) struct ColdSimplex {
    is_primal: bool,
    /// Until the first spell, if the LP is the whole problem and has the slack basis. The switch is for a crash basis.
    opening: Option<(SimplexParameters, bool)>,
    sifting: Option<Box<Sifting>>,
    /// Whether there is a solve to go on with.
    resumes: bool,
    /// Whether the basis is that of a crossover, and has not failed yet.
    is_crossed_over: bool,
    /// That of all spells so far.
    pub work: u64,
    /// That of the whole solve, if it mends its infeasibilities at the pace of the last spell and meets no others.
    pub least_forecast: u64,
}

impl ColdSimplex {
    pub fn new(is_primal: bool, opening: Option<(SimplexParameters, bool)>) -> Self {
        Self { is_primal, opening, sifting: None, resumes: false, is_crossed_over: false, work: 0, least_forecast: 0 }
    }

    /// For the basis that a crossover has left, with its shifted costs.
    pub fn after_crossover(lp: &mut Simplex) -> Self {
        lp.work.devex = DevexSwitch::default();
        Self { resumes: true, is_crossed_over: true, ..Self::new(false, None) }
    }

    /// The work that is expected of the whole solve.
    pub fn forecast(&self) -> u64 {
        self.least_forecast + WORK_TO_COME * self.work
    }

    /// The work after which the forecast is due again.
    pub fn next_spell(&self, first_spell: u64) -> u64 {
        1 + (SPELL_SHARE * (self.work + first_spell) as f64) as u64
    }

    pub fn run(&mut self, lp: &mut Simplex, limits: &LpLimits) -> LpStatus {
        let (before, iterations_before) = (lp.counted_work, lp.iterations);
        if let Some((parameters, may_crash)) = self.opening.take() {
            self.open(lp, &parameters, may_crash);
        }
        let status = self.sifting.as_mut().and_then(|sifting| sifting.run(lp, limits)).unwrap_or_else(|| {
            let work = limits.work.saturating_sub(lp.counted_work - before);
            let polish = limits.polish || self.is_crossed_over;
            let limits = LpLimits { work, polish, resumes: self.resumes, is_primal: self.is_primal, ..limits.clone() };
            let mut status = lp.solve(&limits);
            // A fallback would begin from the slack basis, on an LP for which the simplex was too slow.
            if status == LpStatus::NumericalFailure && std::mem::take(&mut self.is_crossed_over) {
                status = lp.solve(&LpLimits { resumes: false, ..limits });
            }
            self.resumes = matches!(status, LpStatus::IterationLimit | LpStatus::Stopped);
            (self.sifting, self.is_primal) = (None, self.is_primal && self.resumes);
            status
        });
        self.work += lp.counted_work - before;
        if status == LpStatus::IterationLimit {
            let state = &self.sifting.as_ref().map_or(&*lp, |sifting| sifting.part()).state;
            let infeasible = (0..state.basic.len()).filter(|&row| state.excess(row) > 0.0).count() as u64;
            let per_iteration = (lp.counted_work - before) / (lp.iterations - iterations_before).max(1);
            self.least_forecast = self.work + per_iteration * ITERATIONS_PER_INFEASIBILITY * infeasible;
        }
        status
    }

    fn open(&mut self, lp: &mut Simplex, parameters: &SimplexParameters, may_crash: bool) {
        let (rows, columns) = (lp.row_count() as f64, lp.column_count() as f64);
        lp.count_refactoring_overhead();
        lp.work.devex = DevexSwitch::at(parameters.devex_ratio);
        if lp.matrix.rows.nonzeros() < parameters.min_nonzeros {
            return;
        }
        let shapes = [
            (Shape::Wide, columns >= parameters.wide_ratio * rows),
            (Shape::Tall, rows >= parameters.tall_ratio * columns),
        ];
        let shape = shapes.into_iter().find(|&(_, applies)| applies && !self.is_primal);
        self.sifting = shape.and_then(|(shape, _)| Sifting::new(lp, shape)).map(Box::new);
        if may_crash && self.sifting.is_none() {
            crash(lp, self.is_primal);
        }
    }
}

impl Simplex {
    /// In a long solve with sparse iterations, the values and reduced costs that are computed afresh after each
    /// factorization take much of the time.
    pub(super) fn count_refactoring_overhead(&mut self) {
        let [per_row, per_column, per_nonzero] = REFACTORING_OVERHEAD;
        let by_lines = per_row * self.row_count() + per_column * self.column_count();
        self.state.lu.set_overhead(by_lines + per_nonzero * self.matrix.rows.nonzeros());
    }
}

/// The logical variable of an equation has to leave the basis, so columns take such places from the start, those with
/// the fewest bounds first. For the dual simplex only free columns do, since others would cost it its feasible start.
fn crash(lp: &mut Simplex, is_primal: bool) {
    let columns = lp.column_count();
    let priority = |variable: usize| {
        let (lower, upper) = (lp.lower[variable], lp.upper[variable]);
        let is_wanted = is_primal || variable >= columns || lower.is_infinite() && upper.is_infinite();
        (is_wanted && lower < upper).then_some(i64::from(lower.is_infinite()) + i64::from(upper.is_infinite()))
    };
    let priorities: Vec<_> = (0..lp.cost.len()).map(priority).collect();
    (columns..lp.cost.len()).for_each(|logical| lp.state.rest(logical, false));
    lp.choose_triangular_basis(&priorities);
}
