//! The only list of the kinds of problem.

use crate::formats::DimacsGraph;
use crate::problem::{Milp, Registry};
use crate::wireless::{coverage, jamming, placement, throughput};

impl Registry {
    /// MPS and LP models, heaviest cliques, and the wireless problems.
    pub fn built_in() -> Self {
        Self::empty()
            .with::<Milp>()
            .with::<DimacsGraph>()
            .with::<coverage::Instance>()
            .with::<jamming::Instance>()
            .with::<placement::Instance>()
            .with::<throughput::Instance>()
    }
}
