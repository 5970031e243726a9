//! A branch-and-cut solver for mixed-integer linear programs, with plugins.

pub mod formats;
pub mod model;
mod presolve;
mod stop;
pub mod tolerance;

pub use model::{Constraint, Expr, Model, Row, Sense, Var};
pub use stop::{CancelToken, Stop};
