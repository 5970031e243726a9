//! The built-in branchers.

mod disjunctions;
mod reliability;

pub(crate) use disjunctions::{DisjunctionParameters, Disjunctions};
pub(crate) use reliability::{BranchingParameters, ReliabilityBranching};
