//! The built-in branchers.

mod degeneracy;
mod disjunctions;
mod reliability;

pub(crate) use degeneracy::DegeneracyParameters;
pub(crate) use disjunctions::{DisjunctionParameters, DisjunctionRules};
pub(crate) use reliability::{BranchingParameters, ReliabilityBranching};
