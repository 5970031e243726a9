//! The built-in branchers.

mod disjunctions;
mod reliability;

pub(crate) use disjunctions::{DisjunctionParameters, DisjunctionRules};
pub(crate) use reliability::{BranchingParameters, ReliabilityBranching};
