//! From a model to an outcome: the barrier method, starts, and models that strain floating point.

mod barrier;
mod best;
mod edits;
mod in_order;
mod lazy_duals;
mod ranging;
mod starts;
mod wide_range;
