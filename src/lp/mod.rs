//! The simplex method, with warm starts, and the barrier method that can find its first basis.
//!
//! Internally the problem is `min cᵀx` with `A x + s = 0` and bounds on `x` and `s`: each row has a logical variable
//! `s`, which is minus its activity. "Variable" in this module means either kind, numbered columns first. FTRAN is a
//! solve with the basis `B`, and BTRAN one with its transpose.

/// Defines a struct whose `clone_from` reuses the memory of every field, which the derived one does not.
macro_rules! reusing_clone {
    ($(#[$doc:meta])* $visible:vis struct $name:ident {
        $($(#[$field_doc:meta])* $field_visible:vis $field:ident: $kind:ty,)*
    }) => {
        $(#[$doc])*
        #[derive(Debug, Default)]
        $visible struct $name { $($(#[$field_doc])* $field_visible $field: $kind,)* }

        impl Clone for $name {
            fn clone(&self) -> Self {
                Self { $($field: Clone::clone(&self.$field),)* }
            }

            fn clone_from(&mut self, other: &Self) {
                $(self.$field.clone_from(&other.$field);)*
            }
        }
    };
}

mod barrier;
mod basis;
mod buckets;
mod certificate;
mod cholesky;
mod cold;
mod crossover;
mod devex;
mod dual;
mod edit;
mod factor;
mod faint_edges;
mod infeasible_rows;
mod long_sum;
mod matrix;
mod meter;
mod method;
mod nonzeros;
mod parallel;
mod price;
mod primal;
mod primal_start;
mod query;
mod race;
mod ranging;
mod ratio;
mod safe_bound;
mod scaling;
mod sifting;
pub(crate) mod simd;
mod solve;
mod state;
mod tolerance;
mod triangular;
mod vector;

pub(crate) use barrier::{BarrierParameters, Measures};
pub use basis::{Basis, BasisStatus};
pub(crate) use cold::SimplexParameters;
pub use factor::Factorization;
use factor::{Factorizer, Partial};
use matrix::Matrix;
pub use method::LpMethod;
pub(crate) use method::{BarrierCounts, FirstSolve, Reached};
pub use query::TableauRow;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
pub(crate) use ranging::Steps;
pub(crate) use scaling::Scaling;
pub(crate) use state::State as Snapshot;
use state::State;
use vector::WorkVector;

use crate::Stop;
use crate::deterministic_time::DeterministicClock;

/// Why a solve ended, and what is then proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpStatus {
    /// The point and the duals are feasible, and their objectives agree.
    Optimal,
    /// [`Simplex::farkas`] proves that there is no feasible point.
    Infeasible,
    /// The point is feasible, and the objective falls without end along [`Simplex::ray`].
    Unbounded,
    /// No feasible point has an objective below the cutoff.
    Cutoff,
    /// The iterations ran out. Nothing is proved.
    IterationLimit,
    /// The deadline passed or the solve was cancelled. Nothing is proved.
    Stopped,
    /// Rounding errors prevented an answer. Nothing is proved.
    NumericalFailure,
}

/// When a solve may end early, and how hard it works on its answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LpLimits {
    /// Stop once the objective is proved to be at least this. Default: infinity.
    pub cutoff: f64,
    /// The most iterations in this solve. Default: no limit.
    pub iterations: u64,
    /// The deadline and cancel token. Default: none.
    pub stop: Stop,
    /// Whether to use a far tighter dual tolerance, and refine the point. Default: no.
    pub polish: bool,
    /// Skips recomputing the values and the safe bound at an optimum, as strong branching and diving may. `Infeasible`
    /// and `Cutoff` are still proved.
    pub(crate) rough: bool,
    /// Polishes with the updated factors as long as their residuals are small. After a few iterations, new ones would
    /// take most of the solve.
    pub(crate) keeps_factors: bool,
    /// The most work in this solve. It ends as at the iteration limit.
    pub(crate) work: u64,
    /// Goes on with a solve that has met a limit, and so keeps its perturbation.
    pub(crate) resumes: bool,
    /// The solve counts its work here as it goes, so that no other thread waits for the end of a long one.
    pub(crate) clock: Option<DeterministicClock>,
    /// Begins with the primal simplex, whatever the basis.
    pub(crate) is_primal: bool,
    /// Its place in a race. It ends as `Stopped` once it has lost.
    pub(crate) runner: Option<race::Runner>,
}

impl Default for LpLimits {
    fn default() -> Self {
        Self {
            cutoff: f64::INFINITY,
            iterations: u64::MAX,
            stop: Stop::default(),
            polish: false,
            rough: false,
            keeps_factors: false,
            work: u64::MAX,
            resumes: false,
            clock: None,
            is_primal: false,
            runner: None,
        }
    }
}

/// A linear program to minimise, with its current basis. Every edit keeps the basis for the next solve.
///
/// ```
/// use wavecut::lp::{LpLimits, LpStatus, Simplex};
///
/// let mut lp = Simplex::default();
/// let x = lp.add_column(-1.0, 0.0, 3.0, &[]);
/// let y = lp.add_column(-2.0, 0.0, 3.0, &[]);
/// let row = lp.add_row(f64::NEG_INFINITY, 4.0, &[(x, 1.0), (y, 1.0)]);
/// assert_eq!(lp.solve(&LpLimits::default()), LpStatus::Optimal);
/// assert_eq!((lp.objective(), lp.value(x), lp.dual(row)), (-7.0, 1.0, -1.0));
/// ```
#[derive(Clone, Debug)]
pub struct Simplex {
    matrix: Matrix,
    /// A variable's value in the user's units is its scaled value times this (and, for a logical, minus that).
    unscale: Vec<f64>,
    cost_scale: f64,
    offset: f64,
    /// The scaled problem as given. The state holds working copies, which a solve perturbs and shifts.
    cost: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// How far each variable may lie outside its bounds.
    tolerance: Vec<f64>,
    extents: safe_bound::Extents,
    state: State,
    work: Workspace,
    factorizer: Factorizer,
    factorization: Factorization,
    /// How many of the coming factorizations pivot for stability rather than sparsity.
    cautious: u32,
    /// Whether the latest iteration found neither a sound pivot nor a proof.
    took_last_resort: bool,
    /// The Farkas multipliers or the ray of the last solve, scaled.
    certificate: Vec<f64>,
    status: Option<LpStatus>,
    iterations: u64,
    counted_work: u64,
    rng: Xoshiro256PlusPlus,
}

/// What iterations write to, so that they allocate nothing.
#[derive(Clone, Debug, Default)]
struct Workspace {
    /// The leaving row `ρ` of `B⁻¹`, from BTRAN.
    inverse_row: WorkVector,
    /// `B⁻¹` times the entering column, from FTRAN.
    column: WorkVector,
    /// `B⁻¹` times `inverse_row`, for the steepest-edge update.
    edge: WorkVector,
    /// `B⁻¹` times the change made by bound flips.
    flips: WorkVector,
    /// For solves with a dense right-hand side.
    dense: WorkVector,
    /// Several of the vectors above, interleaved.
    lanes: Vec<f64>,
    spike: Partial,
    row_eta: Partial,
    pivot_row: price::PivotRow,
    ratio: ratio::RatioTest,
    infeasible: infeasible_rows::InfeasibleRows,
    edges: primal::Edges,
    devex: devex::DevexSwitch,
    by_variable: Vec<f64>,
}

impl Default for Simplex {
    fn default() -> Self {
        Self {
            matrix: Matrix::default(),
            unscale: Vec::new(),
            cost_scale: 1.0,
            offset: 0.0,
            cost: Vec::new(),
            lower: Vec::new(),
            upper: Vec::new(),
            tolerance: Vec::new(),
            extents: safe_bound::Extents::default(),
            state: State::default(),
            work: Workspace::default(),
            factorizer: Factorizer::default(),
            factorization: Factorization::default(),
            cautious: 0,
            took_last_resort: false,
            certificate: Vec::new(),
            status: None,
            iterations: 0,
            counted_work: 0,
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }
}

impl Simplex {
    /// Chooses how bases are factored from now on.
    pub fn set_factorization(&mut self, factorization: Factorization) {
        self.factorization = factorization;
    }

    /// Seeds the perturbations.
    pub fn set_seed(&mut self, seed: u64) {
        self.rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.matrix.column_count
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.matrix.row_count
    }

    /// The iterations of all solves so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The work of all solves so far, counted from the entries visited, in units of roughly a nanosecond.
    pub fn work(&self) -> u64 {
        self.counted_work
    }
}
