//! The four wireless problems, and what they share.

mod coverage;
mod jamming;
mod limits;
mod parameters;
mod placement;
mod propagation;
mod throughput;
