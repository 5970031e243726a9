//! Wireless network design and attack problems.
//!
//! Each problem's folder has the same shape: `instance` is the input, `plan` the solution as the user sees it, `check`
//! verifies a plan, `network` is the physical model, `generate` and `import` make instances, `methods` solves them,
//! `view` makes the map of a plan, and `problem` offers all of it through [`Problem`](crate::problem::Problem).

mod antenna;
pub mod coverage;
mod fields;
mod gains;
mod import;
pub mod jamming;
mod limits;
pub(crate) mod nearby;
pub mod placement;
mod propagation;
pub mod radio;
pub mod throughput;
mod weak_spots;

pub use limits::MOST_GAINS;
pub use propagation::{Environment, Propagation};
pub use weak_spots::{Defence, Defences, Defend, Questions};

pub use crate::projection::Projection;

/// What the proof of an attack leaves open.
fn only_against(sites: usize) -> String {
    let sites = crate::phrases::counted(sites, "site");
    format!("the bound and any proof hold against jammers at the instance's {sites}, and not for places between them")
}
