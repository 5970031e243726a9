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

const NAMES: [(Status, &str); 10] = [
    (Status::Optimal, "optimal"),
    (Status::Infeasible, "infeasible"),
    (Status::Unbounded, "unbounded"),
    (Status::TimeLimit, "time_limit"),
    (Status::NodeLimit, "node_limit"),
    (Status::MemoryLimit, "memory_limit"),
    (Status::SolutionLimit, "solution_limit"),
    (Status::Interrupted, "interrupted"),
    (Status::Heuristic, "heuristic"),
    (Status::NumericalFailure, "numerical_failure"),
];

impl Status {
    /// Its name in results, such as `time_limit`.
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|own| own.0 == self).expect("every status is listed").1
    }

    /// The status of this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        NAMES.iter().find(|own| own.1 == name).map(|own| own.0)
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
