//! One way to read, solve, check and show a problem of any kind. The command line and the [lab](crate::lab) use no
//! other.
//!
//! A [`Registry`] opens a file as an [`Input`], which answers a [`Request`] with an [`Answer`].
//!
//! ```
//! use wavecut::Status;
//! use wavecut::problem::{Registry, Request};
//!
//! let mut request = Request::default();
//! request.method = Some("benders".into());
//! request.set("time_limit", 60)?;
//!
//! let input = Registry::built_in().open("instances/mesh-wired.json", &())?;
//! let answer = input.solve(&request, &())?;
//! assert_eq!(answer.status, Status::Optimal);
//! assert!(answer.solution["sites"].is_array());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A kind of problem of your own is a type that implements [`Problem`], added by [`Registry::with`].

mod answer;
mod clique;
mod input;
mod kind;
mod milp;
mod observer;
mod option;
mod registry;
mod request;
mod result_file;
mod source;
mod sweep;
pub(crate) mod tool;
mod verdict;

use std::borrow::Cow;
use std::path::Path;

pub use answer::Answer;
pub use input::Input;
pub use kind::Kind;
pub(crate) use milp::Milp;
#[doc(hidden)]
pub use milp::{warn_if_check_would_fail, with_start};
pub use observer::Observer;
pub use option::{ProblemOption, Refusal};
pub use registry::Registry;
pub use request::Request;
pub(crate) use request::{AddPlugins, choose};
pub(crate) use result_file::{result_in, solution_in, typed, unviewable};
use serde_json::Value;
pub use source::Source;
pub use sweep::Sweep;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use tool::Flags;
pub use tool::{Rule, Tool};
pub use verdict::{CheckFailure, Verdict};

use crate::formats::FormatError;
use crate::report::PlanView;
use crate::{Model, Sense};

/// An instance of one kind of problem.
///
/// It is used through an [`Input`], which has validated each request against the [`Kind`] before it comes here, and
/// which adds the instance's file to an error that names none.
pub trait Problem: Send + Sync + 'static {
    /// What all instances have in common: a name, methods, options and a generator.
    fn kind() -> Kind
    where
        Self: Sized;

    /// Reads an instance.
    fn read(source: &Source, observer: &dyn Observer) -> Result<Self, FormatError>
    where
        Self: Sized;

    /// What it is and how large, in one line.
    fn describe(&self) -> String;

    /// The name that the instance has given itself.
    fn name(&self) -> Option<&str> {
        None
    }

    /// The files that the instance names, and that were read with it.
    fn linked_files(&self) -> Vec<&Path> {
        Vec::new()
    }

    /// Whether its objective is minimised or maximised.
    fn sense(&self) -> Sense;

    /// The same under a request, which may ask the question of the other side.
    fn sense_under(&self, _request: &Request) -> Sense {
        self.sense()
    }

    /// Whether an option of its kind has an effect on this instance.
    fn accepts(&self, _option: &str) -> bool {
        true
    }

    /// A name for the objective, if the request can choose among several. The lab compares two optima only if their
    /// objectives have the same name.
    fn objective_name(&self, _request: &Request) -> String {
        String::new()
    }

    /// Solves it.
    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError>;

    /// Verifies a saved result; [`Verdict::of_result`] does all but evaluate the solution.
    fn check(&self, result: &Path, request: &Request, observer: &dyn Observer) -> Result<Verdict, FormatError>;

    /// A formulation of it, for other solvers.
    fn model(&self, _request: &Request, _observer: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        Err(FormatError::new("this kind of problem has no model to export"))
    }

    /// The solution of one of its answers, made ready to be shown.
    fn view(&self, _solution: &Value) -> Result<PlanView, FormatError> {
        Ok(PlanView::default())
    }
}
