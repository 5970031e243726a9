//! The stages of a solve, for a log.

use crate::lp::Measures;

/// A stage of a solve, or an iteration of the barrier method. See [`Solver::on_event`](crate::Solver::on_event).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// The start has been looked at.
    #[non_exhaustive]
    Start {
        /// What became of it.
        used: StartUse,
        /// Of the solution that it gave.
        objective: Option<f64>,
    },
    /// Presolve has left a model of this size.
    #[non_exhaustive]
    Presolved {
        /// Its linear rows.
        rows: usize,
        /// Its variables that are not fixed.
        variables: usize,
        /// How many of those are integers.
        integers: usize,
        /// The terms in its rows.
        nonzeros: usize,
    },
    /// The first LP has been solved, before any cut.
    #[non_exhaustive]
    RootLp {
        /// Its optimum.
        bound: f64,
        /// The simplex iterations that it took.
        iterations: u64,
    },
    /// A root node has been split or closed.
    #[non_exhaustive]
    RootDone {
        /// No solution is better than this.
        bound: Option<f64>,
        /// The cuts in its LP.
        cuts: usize,
    },
    /// The search begins again at the root.
    Restart,
    /// Rounding errors have prevented an answer, so another way is tried.
    Fallback(Fallback),
    /// The barrier method begins.
    #[non_exhaustive]
    BarrierPlanned {
        /// The numbers in its factor, of eight bytes each.
        factor_entries: usize,
    },
    /// The barrier method has a new point. Neither objective is a bound before the point is feasible.
    #[non_exhaustive]
    BarrierIteration {
        /// 0 for the starting point.
        iteration: u32,
        /// The objective of the point.
        primal_objective: f64,
        /// The objective of its duals.
        dual_objective: f64,
        /// The worst violation of a row or bound, relative to the largest value, after scaling.
        primal_infeasibility: f64,
        /// The same for the duals, relative to the largest cost.
        dual_infeasibility: f64,
    },
    /// Crossover has turned the barrier method's point into a basis.
    #[non_exhaustive]
    Crossover {
        /// The values and reduced costs that it has moved.
        pushes: u64,
    },
    /// The barrier method ends without an answer.
    SimplexTakesOver(Handover),
    /// The solve has ended, and the search for its certificate begins.
    Certifying,
}

/// Why the simplex takes over from the barrier method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Handover {
    /// The factor would not fit in memory.
    FactorTooLarge,
    /// It has stalled or diverged, as it does if the LP is infeasible or unbounded.
    NoConvergence,
    /// The simplex has won the race on another thread.
    FinishedFirst,
}

/// What became of a start. Lazy constraints are asked later, and may still reject its solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartUse {
    /// It is a solution as it stands.
    Feasible,
    /// Values were found for the variables that it left out.
    Completed,
    /// It was no solution, but one was found near it.
    Repaired,
    /// No solution was found from it.
    Unused,
}

impl StartUse {
    /// In lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Feasible => "feasible",
            Self::Completed => "completed",
            Self::Repaired => "repaired",
            Self::Unused => "unused",
        }
    }
}

/// A way round numerical trouble.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fallback {
    /// Solving for the correction to an approximate solution.
    IterativeRefinement,
    /// Scaling rows and columns in another way.
    OtherScaling,
    /// Searching the model as written, without presolve or cuts, and with exact arithmetic at the nodes that need it.
    NoPresolve,
    /// A simplex in rational numbers.
    ExactArithmetic,
}

impl Fallback {
    /// In lower case, such as `exact arithmetic`.
    pub fn name(self) -> &'static str {
        match self {
            Self::IterativeRefinement => "iterative refinement",
            Self::OtherScaling => "another scaling",
            Self::NoPresolve => "a search without presolve or cuts",
            Self::ExactArithmetic => "exact arithmetic",
        }
    }
}

impl Event {
    pub(crate) fn barrier_iteration(iteration: u32, measures: &Measures) -> Self {
        let Measures { primal_objective, dual_objective, primal_infeasibility, dual_infeasibility, .. } = *measures;
        Self::BarrierIteration { iteration, primal_objective, dual_objective, primal_infeasibility, dual_infeasibility }
    }

    /// An event of the LP, which minimises, for a model whose objective has this sign.
    pub(crate) fn with_sign(mut self, sign: f64) -> Self {
        if let Self::BarrierIteration { primal_objective, dual_objective, .. } = &mut self {
            (*primal_objective, *dual_objective) = (sign * *primal_objective + 0.0, sign * *dual_objective + 0.0);
        }
        self
    }

    pub(crate) fn presolved(model: &crate::Model) -> Self {
        let open = || model.variables().iter().filter(|own| own.lower < own.upper);
        let (variables, integers) = (open().count(), open().filter(|own| own.integer).count());
        Self::Presolved { rows: model.rows().len(), variables, integers, nonzeros: model.nonzeros() }
    }
}
