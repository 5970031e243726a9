//! Every cut that a separator offers must keep every solution.

mod general;
mod multiband;
mod negative_cycle;
