//! The seam between the commands and the kinds of input file.
//!
//! A new kind is one file that implements [`Input`], and one line in [`open`] or [`JSON_PROBLEMS`].

use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::Value;
use wavecut::formats::{FormatError, JsonFile, extension};
use wavecut::report::PlanView;

use super::args::{CheckArgs, ExportArgs, Flag};
use super::check::Verified;
use super::report::Report;
use super::solve::Run;
use super::{Failure, clique, coverage, jamming, milp, placement, throughput};

/// A problem that has been read from a file.
pub trait Input {
    /// What it is and how large, in one line.
    fn describe(&self) -> String;

    /// Whether a flag has an effect on it. Giving one that has none is an error.
    fn accepts(&self, flag: Flag) -> bool;

    /// Solves it.
    fn solve(&self, run: &Run) -> Result<Report, Failure>;

    /// The name that it has given itself.
    fn name(&self) -> Option<&str> {
        None
    }

    /// A solution that [`Input::solve`] has reported, made ready to be shown.
    fn view(&self, solution: &Value) -> Result<PlanView, Failure>;

    /// Reads a result and evaluates its solution; one that is not feasible is [`Failure::Rejected`].
    ///
    /// MPS and LP files do without it, since `check` reads them with exact numbers and not as an `Input`.
    fn check(&self, _: &CheckArgs) -> Result<Verified, Failure> {
        Err(Failure::BadInput(format!("internal error: there is no check for this input ({})", self.describe())))
    }

    /// Writes it as a model file.
    fn export(&self, args: &ExportArgs) -> Result<(), Failure>;
}

/// A problem of any kind, or why it cannot be read.
pub type Opened = Result<Box<dyn Input>, Failure>;

type JsonReader = fn(&JsonFile) -> Opened;

/// The reader for each value of a JSON instance's `"problem"` field.
const JSON_PROBLEMS: &[(&str, JsonReader)] = &[
    ("coverage", coverage::open),
    ("jamming", jamming::open),
    ("placement", placement::open),
    ("throughput", throughput::open),
];

/// Reads a file of the kind that its extension stands for.
pub fn open(path: &Path) -> Opened {
    match extension(path).as_str() {
        "mps" | "lp" => milp::open(path),
        "clq" => clique::open(path),
        "json" => open_json(&JsonFile::read(path)?),
        _ => Err(FormatError::new("its name must end in .mps, .lp, .clq or .json, with or without .gz, .bz2 or .xz")
            .in_file(path)
            .into()),
    }
}

/// Reads an instance of the problem that the document names.
pub fn open_json(file: &JsonFile) -> Opened {
    let problem = file.problem().ok_or_else(|| file.error("problem", "it is missing, so this is not an instance"))?;
    if let Some((_, read)) = JSON_PROBLEMS.iter().find(|entry| entry.0 == problem) {
        return read(file);
    }
    let known: String = JSON_PROBLEMS.iter().map(|entry| format!("{}, ", entry.0)).collect();
    Err(file.error("problem", format!("{problem:?} is not supported; wavecut reads {known}MPS and LP files")).into())
}

/// The title of its pages.
pub fn title(input: &dyn Input, path: &Path) -> String {
    let name = input.name().filter(|name| !name.trim().is_empty());
    name.map_or_else(|| path.file_name().unwrap_or_default().display().to_string(), str::to_owned)
}

/// A reported solution as its problem's type.
pub fn typed<S: DeserializeOwned>(solution: &Value) -> Result<S, Failure> {
    S::deserialize(solution).map_err(unviewable)
}

pub fn unviewable(error: impl std::fmt::Display) -> Failure {
    Failure::BadInput(format!("internal error: the solution cannot be shown: {error}"))
}

/// Refuses the first of the given flags that has no effect on the input.
pub fn refuse_idle_flags(input: &dyn Input, path: &Path, given: impl IntoIterator<Item = Flag>) -> Result<(), Failure> {
    given.into_iter().find(|&flag| !input.accepts(flag)).map_or(Ok(()), |flag| {
        Err(FormatError::new(format!("{flag} does not apply to this input ({})", input.describe()))
            .in_file(path)
            .into())
    })
}
