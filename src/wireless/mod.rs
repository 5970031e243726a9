//! Wireless network design and attack problems.
//!
//! Each problem's folder has the same shape: `instance` is the input, `plan` the solution as the user sees it, `check`
//! verifies a plan, `network` is the physical model, `generate` makes synthetic instances, and `methods` solves them.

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
