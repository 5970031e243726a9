//! Wireless network design and attack problems, each with its instance, its evaluator and its methods.

pub mod coverage;
mod fields;
pub mod jamming;
pub mod placement;
mod projection;
mod propagation;
pub mod radio;
pub mod throughput;

pub use projection::Projection;
pub use propagation::{Environment, Propagation};
