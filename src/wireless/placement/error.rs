//! How building the network or a search ends early.

use crate::{SolveError, Status, Stop};

/// Why a search ends before it has proved its result.
#[derive(Debug)]
pub enum Halt {
    Ended(Status),
    Failed(SolveError),
}

impl Halt {
    pub fn stopped(stop: &Stop) -> Self {
        Self::Ended(Status::stopped_by(stop))
    }
}

impl From<SolveError> for Halt {
    fn from(error: SolveError) -> Self {
        Self::Failed(error)
    }
}
