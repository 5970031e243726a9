//! Coverage design: choose the transmitters' powers and channels to serve the most revenue within a budget, or a
//! share of the revenue at the least cost.
//!
//! ```
//! use wavecut::Status;
//! use wavecut::wireless::coverage::{Instance, Planner, Powers, Profile, Receiver, Transmitter};
//!
//! let mut instance = Instance::new(-100.0, Powers::Levels(vec![30.0, 40.0]), vec![Profile::new("qpsk", 8.5, 1.5)]);
//! instance.transmitters = vec![Transmitter::new("hill"), Transmitter::new("roof")];
//! instance.receivers = vec![Receiver::new("farm"), Receiver::new("shop")];
//! instance.gain_db = vec![vec![Some(-120.0), Some(-140.0)], vec![Some(-140.0), Some(-100.0)]];
//!
//! let solution = Planner::new(&instance).solve()?;
//! assert_eq!((solution.status, solution.evaluation.revenue), (Status::Optimal, 2.0));
//! assert_eq!(Vec::from_iter(solution.plan.transmitters.keys()), ["hill", "roof"]);
//! # Ok::<(), wavecut::wireless::coverage::Error>(())
//! ```

mod check;
mod costs;
mod details;
mod error;
mod generate;
mod import;
mod instance;
mod methods;
mod network;
mod outlook;
mod parts;
mod plan;
mod problem;
mod reception;
mod standing;
mod thinning;
mod view;

pub use check::Evaluation;
pub use error::Error;
pub use generate::Recipe;
pub use instance::Instance;
pub use methods::{DEFAULT_GAP, Method, Planner, SEPARATORS, Solution, Step};
pub use parts::{Powers, Profile, Receiver, Site, Transmitter};
pub use plan::{Emission, Plan, Service};
