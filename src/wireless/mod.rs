//! Wireless network design and attack problems, each with its instance, its evaluator and its methods.

pub mod coverage;
mod fields;
pub mod jamming;
mod limits;
pub(crate) mod nearby;
pub mod placement;
mod projection;
mod propagation;
pub mod radio;
pub mod throughput;

pub use limits::MOST_GAINS;
pub use projection::Projection;
pub use propagation::{Environment, Propagation};
