//! What can go wrong in checking or solving a jamming instance.

use crate::SolveError;
use crate::formats::FormatError;
use crate::model::ModelError;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field of the instance has no meaning.
    #[error(transparent)]
    Instance(#[from] FormatError),
    /// A plan breaks a rule, or states what is not so.
    #[error("{0}")]
    Plan(String),
    /// What was asked for is too large, or does not apply.
    #[error("{0}")]
    Request(String),
    /// The solver refused a setting.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Solve(error.into())
    }
}
