//! A problem together with its kind and its file. Every request is validated here.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Answer, Kind, Observer, Problem, ProblemOption, Refusal, Request, Verdict};
use crate::formats::FormatError;
use crate::report::PlanView;
use crate::{Model, Sense, parameters};

/// An instance of any kind of problem. Clones share it.
#[derive(Clone)]
pub struct Input {
    kind: Kind,
    problem: Arc<dyn Problem>,
    file: Option<PathBuf>,
}

impl Input {
    /// An instance that is in memory. A [`Registry`](super::Registry) opens those in files.
    pub fn new<P: Problem>(problem: P) -> Self {
        Self { kind: P::kind(), problem: Arc::new(problem), file: None }
    }

    /// Its errors will name this file.
    pub(super) fn in_file(self, file: Option<&Path>) -> Self {
        Self { file: file.map(Path::to_owned), ..self }
    }

    /// It has been read from a JSON document.
    pub(super) fn in_json(self) -> Self {
        Self { kind: self.kind.for_json(), ..self }
    }

    /// Its kind.
    pub fn kind(&self) -> &Kind {
        &self.kind
    }

    /// What it is and how large, in one line.
    pub fn describe(&self) -> String {
        self.problem.describe()
    }

    /// The title of its pages: its own name, or else that of its file.
    pub fn title(&self) -> String {
        let name = self.problem.name().filter(|name| !name.trim().is_empty());
        let file = self.file.as_deref().and_then(Path::file_name).unwrap_or_default();
        name.map_or_else(|| file.display().to_string(), str::to_owned)
    }

    /// Whether its objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.problem.sense()
    }

    /// The same under a request.
    pub fn sense_under(&self, request: &Request) -> Sense {
        self.problem.sense_under(request)
    }

    /// The option of this name, unless it has no effect on this instance.
    pub fn option(&self, name: &str) -> Result<&ProblemOption, Refusal> {
        let option = self.kind.option(name).filter(|_| self.problem.accepts(name));
        option.ok_or_else(|| Refusal::ByInstance { option: name.into() })
    }

    /// Refuses a request to solve that has anything without an effect. Otherwise returns it with the defaults of this
    /// kind filled in.
    pub fn validate(&self, request: &Request) -> Result<Request, Refusal> {
        self.validate_among(self.kind.methods(), request)
    }

    /// The same for a request to export a [model](Self::model).
    pub fn validate_export(&self, request: &Request) -> Result<Request, Refusal> {
        self.validate_among(self.kind.formulations.as_deref().unwrap_or(self.kind.methods()), request)
    }

    fn validate_among(&self, methods: &[&'static str], request: &Request) -> Result<Request, Refusal> {
        // Each option that is given, under the name that it was given by.
        let mut options = Vec::new();
        for name in request.given_fields() {
            options.push((name, self.option(name)?));
        }
        for &name in request.given_parameters() {
            options.extend(self.option_for_parameter(name)?.map(|option| (name, option)));
        }
        if request.method.is_some() && methods.is_empty() {
            return Err(Refusal::ByInstance { option: "method".into() });
        }
        for (name, _) in request.options.iter().filter(|option| option.1 != "off") {
            options.push((name, self.option(name)?));
        }
        self.kind.require_known_values(request)?;

        let completed = request.completed(methods.first().copied(), self.kind.gap);
        if let Some(method) = &completed.method {
            Refusal::unless_among("method", method, methods)?;
            options.iter().try_for_each(|(name, option)| option.require_method(name, method))?;
        }
        Ok(completed)
    }

    /// The option that decides whether a parameter has an effect; none if it has one under every method.
    fn option_for_parameter(&self, name: &str) -> Result<Option<&ProblemOption>, Refusal> {
        let refusal = || Refusal::ByInstance { option: name.into() };
        if ProblemOption::PARAMETERS.iter().any(|option| option.name == name) {
            self.option(name).map(Some)
        } else if !name.contains('.') || self.kind.has_parameter(name) {
            Ok(None)
        } else if parameters::of_engine().any(|parameter| parameter.name() == name) {
            self.option(ProblemOption::ENGINE_PARAMETERS.name).map(Some).map_err(|_| refusal())
        } else {
            Err(refusal())
        }
    }

    /// What besides the instance decides the optimum that a request leads to.
    pub(crate) fn objective_name(&self, request: &Request) -> String {
        let cutoff = request.settings().cutoff.map(|cutoff| format!(" better than {cutoff}"));
        self.problem.objective_name(request) + &cutoff.unwrap_or_default()
    }

    /// Solves it.
    pub fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        self.located(|| self.problem.solve(&self.validate(request)?, observer))
    }

    /// Verifies a saved result. For a check against every digit of an MPS or LP file, the input must come from
    /// [`Registry::open_to_check`](super::Registry::open_to_check).
    pub fn check(
        &self,
        result: impl AsRef<Path>,
        request: &Request,
        observer: &dyn Observer,
    ) -> Result<Verdict, FormatError> {
        self.located(|| self.problem.check(result.as_ref(), &self.validate(request)?, observer))
    }

    /// A formulation of it, for other solvers.
    pub fn model(&self, request: &Request, observer: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        self.located(|| self.problem.model(&self.validate_export(request)?, observer))
    }

    /// The solution of one of its answers, made ready to be shown.
    pub fn view(&self, answer: &Answer) -> Result<PlanView, FormatError> {
        if answer.solution.is_null() {
            return Ok(PlanView {
                remarks: answer.details.iter().filter(|line| !line.is_empty()).cloned().collect(),
                ..PlanView::default()
            });
        }
        self.problem.view(&answer.solution)
    }

    /// Its file, if it has one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The files that its own names, such as the model of a `milp` instance.
    pub fn linked_files(&self) -> Vec<&Path> {
        self.problem.linked_files()
    }

    fn located<T>(&self, work: impl FnOnce() -> Result<T, FormatError>) -> Result<T, FormatError> {
        work().map_err(|error| FormatError { file: error.file.or_else(|| self.file.clone()), ..error })
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Input").field(&self.describe()).finish()
    }
}
