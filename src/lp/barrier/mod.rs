//! A primal-dual interior-point method, on the simplex' scaled problem.
//!
//! It proves nothing by itself. Crossover turns its point into a basis, and where it stalls or diverges, as it does on
//! an infeasible or unbounded problem, the simplex takes over.

mod form;
mod iterate;
mod newton;
mod plan;
mod start;
mod step;
mod system;

use form::Form;
pub(crate) use iterate::Measures;
use iterate::{Iterate, Residuals};
use newton::Newton;
pub(super) use plan::Planner;

use super::meter::{Halted, Meter};
use super::{Simplex, simd};
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};

parameters! {
    struct BarrierParameters in "barrier" {
        /// Crossover begins once the barrier method's relative gap and infeasibilities are below this.
        crossover_tolerance: f64 = 1e-6, 1e-14..=1e-2;
        /// Without crossover, the barrier method ends once its relative gap and infeasibilities are below this.
        tolerance: f64 = 1e-8, 1e-14..=1e-2;
        /// The simplex takes over after this many iterations.
        max_iterations: u32 = 300, 0..=MAX_COUNT;
        /// An iteration has at most this many of Gondzio's correctors; fewer where factoring is cheap.
        max_correctors: usize = 4, 0..=100;
        /// Crossover follows; without it a linear program's solution need not be a vertex.
        crossover: bool = true;
        /// The simplex is used if the factor would take more megabytes than this, or than `memory_limit`.
        max_megabytes: usize = 2000, 0..=MAX_COUNT;
        /// Under `auto`, the dual simplex has a linear program to itself for this much work.
        start_work: u64 = 5_000_000, 0..=MAX_WORK;
        /// Under `auto`, it has the root of an integer program to itself for this much work.
        root_start_work: u64 = 1_000_000_000, 0..=MAX_WORK;
        /// Under `auto`, it goes on while its own forecast is below this share of the work predicted for the barrier method.
        simplex_share: f64 = 1.0, 0.0..=1000.0;
    }
}

impl BarrierParameters {
    /// The forecast up to which the simplex goes on, for this predicted work of the barrier method.
    pub(super) fn simplex_allowance(&self, predicted: u64) -> u64 {
        (self.simplex_share * predicted as f64) as u64
    }
}

/// A point with this error is still worth a crossover, if no better one comes.
const USABLE_ERROR: f64 = 1e-4;
/// The method has stalled after this many iterations without progress, or after this many once its point is nearly good
/// enough: within this factor of the tolerance.
const PATIENCE: u32 = 25;
const FINAL_PATIENCE: u32 = 3;
const NEARLY: f64 = 100.0;
/// Progress is a fall to this share in the product of the infeasibilities and the complementarity.
const PROGRESS: f64 = 0.5;
/// A point that is refused is followed by one with this share of its error.
const TIGHTENING: f64 = 0.1;
/// It diverges once the complementarity has grown by this factor.
const DIVERGENCE: f64 = 1e8;

/// How an iteration leaves the method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing {
    Going,
    Converged,
    /// It has stalled near an optimum.
    Usable,
    Failed,
}

/// A point near the optimum, by the simplex' variables.
pub(super) struct Interior {
    pub values: Vec<f64>,
    pub reduced: Vec<f64>,
    /// Positive if the variable is taken to be between its bounds at the optimum, and the greater the surer that is.
    pub freedom: Vec<f64>,
    pub duals: Vec<f64>,
}

pub(super) struct Barrier {
    form: Form,
    newton: Newton,
    point: Iterate,
    residuals: Residuals,
    pub measures: Measures,
    direction: Iterate,
    trial: Iterate,
    /// The right side `g` of Newton's equations.
    column_side: Vec<f64>,
    /// The size of the multipliers over that of the slacks, at the start.
    balance: f64,
    regularization_growth: f64,
    correctors: usize,
    tolerance: f64,
    max_iterations: u32,
    /// The points so far; the first is the start.
    pub points: u32,
    best: (f64, Iterate),
    /// The measure of progress when it was last made, and the iterations since.
    milestone: (f64, u32),
    least_complementarity: f64,
    least_objective_share: f64,
}

impl Barrier {
    /// `None` if no factor fits in memory.
    pub fn new(Planner { form, best, .. }: Planner, parameters: &BarrierParameters, threads: usize) -> Option<Self> {
        let (newton, zero) = (Newton::new(&form, best?, threads)?, Iterate::zero(&form));
        let affordable = (1 + newton.directions_per_factorization(&form)).ilog2() as usize;
        Some(Self {
            correctors: affordable.min(parameters.max_correctors),
            column_side: vec![0.0; form.cost.len()],
            form,
            newton,
            point: zero.clone(),
            residuals: Residuals::default(),
            measures: Measures::default(),
            direction: zero.clone(),
            trial: zero.clone(),
            balance: 1.0,
            regularization_growth: 1.0,
            tolerance: if parameters.crossover { parameters.crossover_tolerance } else { parameters.tolerance },
            max_iterations: parameters.max_iterations,
            points: 0,
            best: (f64::INFINITY, zero),
            milestone: (f64::INFINITY, 0),
            least_complementarity: f64::INFINITY,
            least_objective_share: f64::INFINITY,
        })
    }

    pub fn factor_entries(&self) -> usize {
        self.newton.factor.shape.entries()
    }

    /// Whether it was made for an LP of this size.
    pub fn fits(&self, lp: &Simplex) -> bool {
        self.form.right.len() == lp.row_count()
    }

    pub fn iterate(&mut self, threads: usize, meter: &mut Meter) -> Result<Standing, Halted> {
        self.newton.threads = threads;
        if self.points == 0 {
            self.start(meter)?
        } else {
            self.step(meter)?
        }
        self.points += 1;
        self.measures = self.residuals.compute(&self.form, &self.point, self.newton.pass_threads(&self.form));
        meter.spend(2 * self.form.direction_work())?;
        Ok(self.judge())
    }

    fn judge(&mut self) -> Standing {
        let (now, error) = (self.measures, self.measures.error());
        if error < self.best.0 {
            self.best.0 = error;
            if error <= USABLE_ERROR.max(self.tolerance) {
                self.best.1.clone_from(&self.point);
            }
        }
        self.least_objective_share = self.least_objective_share.min(now.objective_share);
        let parts =
            [now.primal_infeasibility, now.dual_infeasibility, now.complementarity / self.least_objective_share];
        let distance: f64 = parts.iter().map(|part| part.max(self.tolerance)).product();
        let (before, idle) = self.milestone;
        self.milestone = if distance < PROGRESS * before { (distance, 0) } else { (before, idle + 1) };
        self.least_complementarity = self.least_complementarity.min(now.complementarity);
        let patience = if self.best.0 <= NEARLY * self.tolerance { FINAL_PATIENCE } else { PATIENCE };
        let diverges = error.is_infinite() || now.complementarity > DIVERGENCE * self.least_complementarity;
        if error <= self.tolerance {
            Standing::Converged
        } else if !diverges && self.milestone.1 < patience && self.points <= self.max_iterations {
            Standing::Going
        } else if self.best.0 <= USABLE_ERROR {
            Standing::Usable
        } else {
            Standing::Failed
        }
    }

    /// Asks for a better point than the one it has converged to. False if there can be none.
    pub fn tighten(&mut self) -> bool {
        self.tolerance = TIGHTENING * self.best.0;
        self.tolerance > f64::EPSILON
    }

    /// The best point.
    pub fn interior(&self, lp: &Simplex) -> Interior {
        let (form, point, size) = (&self.form, &self.best.1, lp.cost.len());
        let (mut values, mut reduced, mut freedom) = (lp.lower.clone(), lp.cost.clone(), vec![0.0; size]);
        for (variable, reduced) in reduced.iter_mut().enumerate() {
            lp.matrix.visit_column(variable, |row, entry| *reduced -= entry * point.y[row]);
        }
        let mut ratios = vec![0.0; point.x.len()];
        for ((side, slack), z) in form.sides.iter().zip(&point.slacks).zip(&point.z) {
            ratios[side.column] += z / slack;
        }
        for ((&variable, &x), ratio) in form.variables.iter().zip(&point.x).zip(ratios) {
            (values[variable], freedom[variable]) = (x, -f64::ln(ratio));
        }
        Interior { values, reduced, freedom, duals: point.y.clone() }
    }
}

/// The largest size of an entry.
fn largest(values: &[f64]) -> f64 {
    simd::fold(values, values, |value, _| value.abs(), |most, next| if next > most { next } else { most })
}
