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

mod auto;
mod cuts;
mod formulation;
mod generate;
mod instance;
mod job;
mod local;
mod physics;
mod plan;
mod problem;
mod residual;
mod solve;

pub use generate::{Attacker, Siting};
pub use instance::{Band, Device, Instance, Site, Testpoint};
pub use plan::{Deviation, Evaluation, Exposure, Plan};
pub use solve::{Nominal, Outcome, Request, formulate, solve};

use crate::SolveError;
use crate::formats::FormatError;
use crate::model::ModelError;

/// What counts as denied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Robust {
    /// The profit jammed when nothing shifts.
    Nominal,
    /// The profit of the testpoints that are jammed in every realisation: the paper's problem.
    Strict,
    /// The least, over all realisations, of the profit jammed. It is never below `Strict`.
    Guaranteed,
}

impl Robust {
    /// Each objective with its name on the command line and in results.
    pub const NAMED: &[(&str, Self)] =
        &[("nominal", Self::Nominal), ("strict", Self::Strict), ("guaranteed", Self::Guaranteed)];

    /// `Strict` if the instance has bands, and else `Nominal`.
    pub fn default_for(instance: &Instance) -> Self {
        if instance.bands.is_empty() { Self::Nominal } else { Self::Strict }
    }
}

impl std::fmt::Display for Robust {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.pad(Self::NAMED[*self as usize].0)
    }
}

/// How the best plan is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A search on the direct form, with a Lagrangian bound; the fastest.
    #[default]
    Auto,
    /// The nominal model, with valid robustness cuts added as needed.
    Cuts,
    /// The paper's Algorithm 1, whose cuts can lose the optimum.
    Published,
}

impl Method {
    /// Each method with its name on the command line, the default first.
    pub const NAMED: &[(&str, Self)] = &[("auto", Self::Auto), ("cuts", Self::Cuts), ("published", Self::Published)];
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field of the instance has no meaning.
    #[error(transparent)]
    Instance(#[from] FormatError),
    /// A plan breaks a rule, or states what is not so.
    #[error("{0}")]
    Plan(String),
    /// What was asked for is too large, or does not apply.
    #[error("{0}")]
    Request(String),
    /// The solver refused a setting.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Solve(error.into())
    }
}
