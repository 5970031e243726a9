//! Access point placement: where to put access points so that the worst attack by moving jammers hurts least.
//!
//! The designer chooses sites, the attacker then routes jammers through the periods, and in each period the users are
//! then assigned for the most utility. The model and its first methods are those that Cembreros, Barrutia and
//! Beristain summarise in their "Bibliographic work".
//!
//! ```
//! use wavecut::Settings;
//! use wavecut::wireless::placement::{Instance, Jamming, Method, Period, Place, Radio, Utility, solve};
//!
//! // The hall is nearest to both users, but a jammer can stand beside it.
//! let mut instance = Instance::new(100.0, 15, Radio::new(20.0, 10.0, 2.0), Jamming::Radius { radius: 10.0 });
//! instance.sites = vec![Place::new("hall", 0.0, 0.0), Place::new("tower", 0.0, 50.0)];
//! instance.periods.push(Period::new(vec![Place::new("u1", -30.0, 0.0), Place::new("u2", 30.0, 0.0)]));
//! instance.jammer_sites.push(Place::new("van", 0.0, -5.0));
//! (instance.jammers, instance.utility) = (1, Utility::Connections);
//!
//! let outcome = solve(&instance, Method::Auto, &Settings::default(), |_| {})?;
//! assert_eq!(outcome.objective, Some(2.0));
//! assert_eq!(outcome.solution.unwrap().access_points, ["tower"]);
//! # Ok::<(), wavecut::SolveError>(())
//! ```

mod check;
mod compare;
mod error;
mod generate;
mod import;
mod instance;
mod layouts;
mod methods;
mod network;
mod plan;
mod problem;
mod tolerance;
mod view;

pub use check::{CheckError, check};
pub use compare::{Draw, Standing, compare_layouts};
pub use generate::{Generator, Layout};
pub use instance::{Instance, Jamming, Period, Place, Radio, Utility};
pub use methods::{Method, Outcome, attack_model, solve};
pub use plan::{PeriodService, Solution};
