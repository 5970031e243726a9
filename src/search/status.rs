//! How a solve ends: with a status, or with an error.

use crate::Stop;
use crate::model::ModelError;

/// Why a solve stopped. Whether there is a solution is a separate fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The solution is proved to be within the gap of the best.
    Optimal,
    /// It is proved that there is no solution.
    Infeasible,
    /// There is a solution, and a ray along which solutions get better without end.
    Unbounded,
    /// The time ran out.
    TimeLimit,
    /// The nodes ran out.
    NodeLimit,
    /// The open nodes outgrew the memory limit.
    MemoryLimit,
    /// The search has found as many solutions as it was asked for.
    SolutionLimit,
    /// The solve was cancelled.
    Interrupted,
    /// The method ended, and proves nothing.
    Heuristic,
    /// Part of the search could not be decided in floating point. The solution and the bound still hold.
    NumericalFailure,
}

impl Status {
    /// Its name in results, such as `time_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TimeLimit => "time_limit",
            Self::NodeLimit => "node_limit",
            Self::MemoryLimit => "memory_limit",
            Self::SolutionLimit => "solution_limit",
            Self::Interrupted => "interrupted",
            Self::Heuristic => "heuristic",
            Self::NumericalFailure => "numerical_failure",
        }
    }

    /// The status of work that `stop` has ended.
    pub(crate) fn stopped_by(stop: &Stop) -> Self {
        if stop.cancel_token().is_cancelled() { Self::Interrupted } else { Self::TimeLimit }
    }
}

impl std::fmt::Display for Status {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

/// Why a solve has no outcome.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The model, a setting, the start, or something that a plugin offered has no meaning.
    #[error(transparent)]
    Invalid(#[from] ModelError),
    /// A step of the search excluded [`Settings::known_optimum`](crate::Settings::known_optimum).
    #[error("{culprit} lost the known optimum: {action}")]
    #[non_exhaustive]
    KnownOptimumLost {
        /// The plugin, or the part of the engine.
        culprit: String,
        /// What it did.
        action: String,
    },
}
