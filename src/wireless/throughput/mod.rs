//! Throughput interdiction: which jammer sites leave a mesh network the least throughput.
//!
//! The operator shares time among conflict-free sets of arcs, and routes flow to deliver the most. The model and its
//! first methods are those of "The Wireless Network Jamming Problem Subject to Protocol Interference" (2014).
//!
//! ```
//! use wavecut::Settings;
//! use wavecut::wireless::throughput::{Instance, Method, Node, Pair, Site, solve};
//!
//! // Two routes of two hops each, and one jammer that can cut one of them.
//! let mut instance = Instance::new(1.0, None);
//! let corners = [("a", 0.0, 0.0), ("b", 1.0, 0.0), ("c", 0.0, 1.0), ("d", 1.0, 1.0)];
//! instance.nodes = corners.map(|(id, x, y)| Node::new(id, x, y)).into();
//! instance.pairs.push(Pair::new("a", "d", None));
//! instance.sites.push(Site::new("roof", 1.0, 0.0));
//! instance.budget = 1.0;
//!
//! let solution = solve(&instance, Method::Auto, &Settings::default(), |_| {})?.solution.unwrap();
//! assert_eq!(solution.sites, ["roof"]);
//! assert!((solution.throughput.unwrap() - 1.0).abs() < 1e-6);
//! assert!((solution.unjammed_throughput.unwrap() - 2.0).abs() < 1e-6);
//! # Ok::<(), wavecut::SolveError>(())
//! ```

mod check;
mod details;
mod generate;
mod import;
mod instance;
mod links;
mod methods;
mod network;
mod pair;
mod plan;
mod problem;
mod tolerance;
mod view;

pub use check::{CheckError, check};
pub use generate::{Generator, Layout, read_positions};
pub use instance::{Instance, Node, Site};
pub use links::{CandidateLink, Link};
pub use methods::{Method, Outcome, assess, solve};
pub use pair::Pair;
pub use plan::{PairRate, Path, Slot, Solution, WeakSpot};
