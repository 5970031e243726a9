//! A branch-and-cut solver for mixed-integer linear programs, with plugins.
//!
//! Build a [`Model`] or read one with [`formats`], give it to a [`Solver`], and extend the search through [`plugin`].
//! A [`WarmStart`] solves it again after an edit, and [`explain`] says why it is infeasible.
//! [`Solver::solve_certified`] writes a proof of its answer, which [`vipr`] verifies.
//! [`pricing`] solves models whose columns are too many to list.
//! The simplex is usable by itself, in [`lp`]. [`problem`] opens and solves a file of any kind, and [`lab`] runs experiments.

mod branching;
mod certify;
mod deterministic_time;
mod diophantine;
pub mod exact;
pub mod explain;
pub mod formats;
pub mod graph;
mod heuristics;
mod implications;
pub mod lab;
pub mod limits;
pub mod lp;
pub mod model;
mod node;
pub mod parameters;
#[doc(hidden)]
pub mod phrases;
pub mod plugin;
mod polish;
mod presolve;
pub mod pricing;
pub mod problem;
mod projection;
mod rational;
mod registry;
pub mod report;
mod search;
pub mod separators;
mod share;
mod solver;
mod sort;
mod spread;
mod stop;
mod symmetry;
mod technique;
pub mod tolerance;
pub mod validity;
pub mod vipr;
pub mod wireless;

pub use certify::Certificate;
pub use lp::{Factorization, LpMethod};
pub use model::{Constraint, Expr, Model, Row, Sense, Var};
pub use search::{
    Event, Fallback, Handover, PluginStatistics, Progress, Settings, SolveError, StartUse, Statistics, Status,
};
pub use solver::{BestSolutions, Certified, Objective, Outcome, Range, Ranging, Ranked, Solver, WarmStart};
pub use stop::{CancelToken, Stop};
pub use technique::Technique;

/// Compiles and runs the examples in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/plugins.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../docs/parameters.md")]
struct ParametersManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/linear-programs.md")]
struct LinearProgramsManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/pricing.md")]
struct PricingManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/editing.md")]
struct EditingManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/certificates.md")]
struct CertificatesManual;
