//! What is asked of a solve, whatever its problem.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::option::{ProblemOption, Refusal, parse_number};
use crate::formats::FormatError;
use crate::parameters::{self, ParameterError};
use crate::plugin::Plugins;
use crate::{CancelToken, Model, Sense, Settings, Technique};

/// Adds plugins of the user's to one thread's search of a model.
pub(crate) type AddPlugins = dyn for<'a> Fn(&'a Model, &mut Plugins<'a>) + Send + Sync;

/// A method with its options, a start and parameters. What is left out takes the default of the problem's kind.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Request {
    /// One of the kind's [methods](super::Kind::methods).
    pub method: Option<String>,
    /// The values of the kind's own [options](super::Kind::options), by name. A switch is `on` or `off`.
    pub options: BTreeMap<String, String>,
    /// Whether to take the linear relaxation in place of the problem.
    pub relax: bool,
    /// A saved result to start from.
    pub start: Option<PathBuf>,
    /// The [solution](super::Answer::solution) of a similar instance. A problem may start from it, or ignore it.
    pub hint: Option<serde_json::Value>,
    /// A saved result for [`Settings::known_optimum`].
    pub known_optimum: Option<PathBuf>,
    /// A basis file from which a linear program begins.
    pub read_basis: Option<PathBuf>,
    /// Whether the answer is to have a [basis file](super::Answer::basis_file).
    pub write_basis: bool,
    /// Where a [certificate](crate::Solver::solve_certified) is to be written.
    pub certificate: Option<PathBuf>,
    /// Further objectives in order of priority, each the name of a row or a variable.
    pub then: Vec<(Sense, String)>,
    /// As [`Settings::separators`].
    pub separators: Option<Vec<String>>,
    /// As [`Settings::without`].
    pub without: Vec<Technique>,
    /// As [`Settings::cancel`].
    pub cancel: CancelToken,
    /// The time limit counts from here, so that it can include reading. Default: from the start of the solve.
    pub started: Option<Instant>,
    /// Whether the answer is to have a [solution file](super::Answer::solution_file).
    pub solution_file: bool,
    /// Whether the solve is being timed, and may leave out any work that only serves to present the answer.
    pub is_timed: bool,
    /// Whether a [view](super::Input::view) of the answer will be written. A problem whose view is slow then leaves time for it.
    pub is_viewed: bool,
    pub(crate) plugins: Vec<Arc<AddPlugins>>,
    /// The values of the parameters, and the names of those that have been set.
    parameters: Settings,
    given: Vec<&'static str>,
}

impl Request {
    /// Sets one of the [`parameters`], such as `time_limit` or `gomory.frequency`.
    pub fn set(&mut self, name: &str, value: impl Display) -> Result<(), ParameterError> {
        let name = parameters::find(name)?.name();
        self.parameters.set(name, value)?;
        self.given.push(name);
        Ok(())
    }

    /// The settings that it asks for, with the time that is left now.
    pub fn settings(&self) -> Settings {
        let spent = self.started.map(|started| started.elapsed()).unwrap_or_default();
        let mut settings = self.parameters.clone();
        settings.time_limit = settings.time_limit.map(|limit| limit.saturating_sub(spent));
        settings.separators.clone_from(&self.separators);
        settings.without.clone_from(&self.without);
        settings.cancel = self.cancel.clone();
        settings
    }

    /// The entry that [`method`](Self::method) names, or else the first.
    pub fn method_among<T: Copy>(&self, named: &[(&'static str, T)]) -> Result<T, FormatError> {
        choose("method", self.method.as_deref().unwrap_or(named[0].0), named)
    }

    /// The entry that one of the [`options`](Self::options) names, if it is given.
    pub fn option_among<T: Copy>(&self, option: &str, named: &[(&'static str, T)]) -> Result<Option<T>, FormatError> {
        self.options.get(option).map(|value| choose(option, value, named)).transpose()
    }

    /// The number that one of the [`options`](Self::options) has, if it is given.
    pub fn number(&self, option: &str) -> Result<Option<f64>, FormatError> {
        Ok(self.options.get(option).map(|value| parse_number(option, value)).transpose()?)
    }

    /// Whether a switch among the [`options`](Self::options) is on.
    pub fn is_on(&self, switch: &str) -> bool {
        self.options.get(switch).is_some_and(|value| value == "on")
    }

    /// The names of the parameters that have been set.
    pub(super) fn given_parameters(&self) -> &[&'static str] {
        &self.given
    }

    /// The names of the options that it gives by fields of its own.
    pub(super) fn given_fields(&self) -> impl Iterator<Item = &'static str> {
        let fields = [
            (ProblemOption::RELAX, self.relax),
            (ProblemOption::START, self.start.is_some()),
            (ProblemOption::SEPARATORS, self.separators.is_some()),
            (ProblemOption::KNOWN_OPTIMUM, self.known_optimum.is_some()),
            (ProblemOption::SOLUTION_FILE, self.solution_file),
            (ProblemOption::READ_BASIS, self.read_basis.is_some()),
            (ProblemOption::WRITE_BASIS, self.write_basis),
            (ProblemOption::CERTIFICATE, self.certificate.is_some()),
            (ProblemOption::THEN, !self.then.is_empty()),
            (ProblemOption::PLUGINS, !self.plugins.is_empty()),
        ];
        fields.into_iter().filter_map(|(option, is_given)| is_given.then_some(option.name))
    }

    /// The same with a kind's defaults where it is silent.
    pub(super) fn completed(&self, method: Option<&str>, gap: f64) -> Self {
        let mut request = self.clone();
        request.method = request.method.or(method.map(str::to_owned));
        if !self.given.contains(&"gap") {
            request.parameters.gap = gap;
        }
        request
    }
}

impl fmt::Debug for Request {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = out.debug_struct("Request");
        fields.field("method", &self.method).field("options", &self.options).field("relax", &self.relax);
        fields.field("start", &self.start).field("settings", &self.settings()).finish_non_exhaustive()
    }
}

/// The value that a name stands for. An error names `field`.
pub(crate) fn choose<T: Clone>(field: &str, name: &str, named: &[(&'static str, T)]) -> Result<T, FormatError> {
    named.iter().find(|entry| entry.0 == name).map(|entry| entry.1.clone()).ok_or_else(|| {
        let choices = named.iter().map(|entry| entry.0).collect();
        Refusal::UnknownValue { option: field.into(), value: name.into(), choices }.into()
    })
}
