//! Sparse `L D Lᵀ` factorization of positive definite and quasi-definite matrices, which need no pivoting.
//!
//! An ordering is found on the matrix' graph, the shape of the factor follows from it, and the numbers are then computed
//! as often as needed, in panels, by faer's dense kernels. faer's own sparse driver is not used, since it can neither
//! be stopped midway nor drop the pivot of a dependent row.

mod dense;
mod dissection;
mod graph;
mod lanes;
mod minimum_fill;
mod numeric;
mod panels;
mod separator;
mod solve;
#[cfg(test)]
mod tests;
mod tree;

pub(super) use dissection::dissect;
pub(super) use graph::Graph;
pub(super) use minimum_fill::order_by_fill;
pub(super) use numeric::{Factor, Symmetric};
pub(super) use panels::Panels;
pub(super) use tree::EliminationTree;

const NONE: u32 = u32::MAX;
