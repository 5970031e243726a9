//! From a model to an outcome: the barrier method, starts, and models that strain floating point.

mod barrier;
mod starts;
mod wide_range;
