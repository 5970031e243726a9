//! What can go wrong in checking or solving a coverage instance.

use crate::SolveError;
use crate::formats::FormatError;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The instance has a field without meaning.
    #[error(transparent)]
    Instance(#[from] FormatError),
    /// A plan breaks a rule.
    #[error("{0}")]
    Plan(String),
    /// What was asked for does not apply to this instance or method.
    #[error("{0}")]
    Request(String),
    /// The solver refused a setting, or lost the known optimum.
    #[error(transparent)]
    Solve(#[from] SolveError),
}
