//! The built-in branchers.

mod disjunctions;
mod reliability;

pub(crate) use disjunctions::Disjunctions;
pub(crate) use reliability::ReliabilityBranching;
