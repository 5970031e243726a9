//! Robust jamming: how much service a budget of jammers can deny, when the network's margins are uncertain.
//!
//! The model is that of D'Andreagiovanni, "Revisiting wireless network jamming by SIR-based considerations and multiband
//! robust optimization", which the comments here call the paper.
//!
//! ```
//! use wavecut::Settings;
//! use wavecut::wireless::jamming::{Band, Device, Instance, Request, Site, Testpoint, solve};
//!
//! // The small device is enough unless the balance is 6 dB better than estimated.
//! let mut instance = Instance::new(10.0, 5.0, vec![Device::new("small", 20.0), Device::new("large", 30.0)]);
//! instance.testpoints = vec![Testpoint::new("school", -62.0)];
//! instance.sites = vec![Site::new("roof", [2.0, 5.0])];
//! instance.gain_db = vec![vec![Some(-90.0)]];
//! instance.bands = vec![Band::of_shift(6.0, 0, Some(1))];
//!
//! let outcome = solve(&instance, &Request::default(), &Settings::default(), |_| {})?;
//! assert_eq!(outcome.plan.devices["roof"], "large");
//! assert_eq!((outcome.evaluation.objective, outcome.plan.price_of_robustness), (1.0, Some(0.0)));
//! # Ok::<(), wavecut::wireless::jamming::Error>(())
//! ```

mod check;
mod error;
mod generate;
mod import;
mod instance;
mod methods;
mod network;
mod plan;
mod problem;
mod view;

pub use check::{Evaluation, Exposure};
pub use error::Error;
pub use generate::{Attacker, Siting};
pub use instance::{Band, Device, Instance, Mast, Site, Testpoint};
pub use methods::{Method, Nominal, Outcome, Request, formulate, solve};
pub use plan::{Deviation, Plan, Robust, WeakSpot};
