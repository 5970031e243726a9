//! Graph algorithms that know nothing of models or radio.

pub(crate) mod assignment;
mod clique;
mod independent;
mod matrix;
mod maximal_sets;
pub(crate) mod negative_cycle;
mod paths;

pub use clique::heaviest_clique;
pub use independent::{HeaviestSet, SetLimits, heaviest_independent_set};
pub(crate) use independent::{HeavySets, independent_set_above};
pub use matrix::Graph;
pub(crate) use maximal_sets::maximal_independent_sets;
pub(crate) use paths::CheapestPaths;
