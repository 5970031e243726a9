//! From a model to an outcome: starts, and models that strain floating point.

mod starts;
mod wide_range;
