//! Graph algorithms that know nothing of models or radio.

pub(crate) mod assignment;
mod clique;
mod independent;
mod matrix;
mod max_flow;
mod maximal_sets;
pub(crate) mod negative_cycle;
mod paths;

pub use clique::heaviest_clique;
pub(crate) use independent::{Found, HeavySets, independent_set_above};
pub use independent::{HeaviestSet, SetLimits, heaviest_independent_set};
pub use matrix::Graph;
pub(crate) use matrix::members;
pub(crate) use max_flow::MaxFlow;
pub(crate) use maximal_sets::maximal_independent_sets;
pub(crate) use paths::CheapestPaths;
