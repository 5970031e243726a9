//! MPS and LP models as a problem.

mod answer;
mod check;
mod last_digits;
mod result_file;
mod start;

use std::borrow::Cow;
use std::cell::Cell;
use std::path::{Path, PathBuf};

pub use last_digits::warn_if_check_would_fail;
use serde_json::Value;
pub use start::with_start;

use super::{Answer, Kind, Observer, Problem, ProblemOption, Request, Source, Verdict};
use crate::exact::ExactModel;
use crate::formats::{FormatError, read_exact_model_with_warnings, read_model_with_warnings};
use crate::phrases::model_size;
use crate::report::PlanView;
use crate::{Event, Model, Outcome, Sense, Settings, Solver, StartUse};

pub(crate) struct Milp {
    numbers: Numbers,
    file: Option<PathBuf>,
}

enum Numbers {
    Floats(Model),
    AsWritten(ExactModel),
}

impl Milp {
    pub fn new(model: Model) -> Self {
        Self { numbers: Numbers::Floats(model), file: None }
    }

    fn floats(&self) -> &Model {
        match &self.numbers {
            Numbers::Floats(model) => model,
            Numbers::AsWritten(exact) => exact.model(),
        }
    }
}

impl Problem for Milp {
    fn kind() -> Kind {
        Kind::new("milp").with_extensions(&["mps", "lp"]).with_gap(Settings::default().gap).with_options([
            ProblemOption::RELAX,
            ProblemOption::START,
            ProblemOption::KNOWN_OPTIMUM,
            ProblemOption::SEPARATORS,
            ProblemOption::SOLUTION_FILE,
            ProblemOption::PRESOLVE,
            ProblemOption::FACTORIZATION,
            ProblemOption::ABSOLUTE_GAP,
            ProblemOption::SOLUTION_LIMIT,
            ProblemOption::CUTOFF,
            ProblemOption::ENGINE_PARAMETERS,
            ProblemOption::PLUGINS,
        ])
    }

    fn read(source: &Source, observer: &dyn Observer) -> Result<Self, FormatError> {
        let file = source.file()?;
        let (numbers, warnings) = if source.is_for_check {
            read_exact_model_with_warnings(file).map(|(exact, warnings)| (Numbers::AsWritten(exact), warnings))
        } else {
            read_model_with_warnings(file).map(|(model, warnings)| (Numbers::Floats(model), warnings))
        }?;
        warnings.iter().for_each(|warning| observer.warning(warning));
        Ok(Self { numbers, file: Some(file.to_owned()) })
    }

    fn describe(&self) -> String {
        let model = self.floats();
        let integers = model.variables().iter().filter(|variable| variable.integer).count();
        let kind = if model.is_linear_program() { "linear program" } else { "mixed-integer program" };
        let rows = model.rows().len() + model.indicators().len();
        format!("{kind}: {}", model_size(rows, model.variables().len(), integers, model.nonzeros()))
    }

    fn sense(&self) -> Sense {
        self.floats().sense()
    }

    fn accepts(&self, option: &str) -> bool {
        // Without a search, the audit would pass whatever optimum it was given.
        option != ProblemOption::KNOWN_OPTIMUM.name || !self.floats().is_linear_program()
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        let model = self.model(request, observer)?;
        observer.model(&model);
        let (outcome, start_use) = run_solver(&model, request, observer)?;
        let mut answer = Answer::new(outcome.status, outcome.objective, outcome.bound);
        if !request.is_timed {
            answer::add_solution(&mut answer, &model, &outcome);
            start_use.inspect(|used| answer.add_field("start", used.name()));
            let file = self.file.as_deref();
            if let Some((field, cause)) = warn_if_check_would_fail(&model, file, request.relax, &outcome, observer) {
                answer.details.insert(0, format!("this result fails the exact check: {cause}"));
                answer.add_field(field, cause);
            }
        }
        answer.solution_file = request.solution_file.then(|| answer::solution_file(&model, &outcome));
        Ok(Answer { nodes: outcome.nodes, statistics: outcome.statistics, ..answer })
    }

    fn check(&self, result: &Path, request: &Request, observer: &dyn Observer) -> Result<Verdict, FormatError> {
        let exact = match &self.numbers {
            Numbers::Floats(model) => Cow::Owned(ExactModel::new(model)?),
            Numbers::AsWritten(exact) => Cow::Borrowed(exact),
        };
        let exact = if request.relax { Cow::Owned(exact.into_owned().relaxed()) } else { exact };
        Verdict::reach(|findings| check::check(&exact, result, findings, observer))
    }

    fn model(&self, request: &Request, _: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        Ok(if request.relax { Cow::Owned(self.floats().relaxed()) } else { Cow::Borrowed(self.floats()) })
    }

    fn view(&self, solution: &Value) -> Result<PlanView, FormatError> {
        let values = solution["values"].as_object().into_iter().flatten();
        Ok(PlanView::of_values(values.filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?)))))
    }
}

/// The outcome, and what became of the start.
fn run_solver(
    model: &Model,
    request: &Request,
    observer: &dyn Observer,
) -> Result<(Outcome, Option<StartUse>), FormatError> {
    let given = request.start.as_deref().map(|path| start::read_start(model, path, observer)).transpose()?;
    let known_optimum = request.known_optimum.as_deref().map(|path| start::read_feasible_point(model, path, observer));
    let mut settings = request.settings();
    settings.known_optimum = known_optimum.transpose()?;
    let start_use = Cell::new(None);
    let mut solver = Solver::new(model).settings(settings).on_progress(|progress| observer.progress(progress));
    solver = solver.on_event(|event| {
        observer.event(event);
        if let Event::Start { used, .. } = event {
            start_use.set(Some(*used));
        }
    });
    for add in &request.plugins {
        solver = solver.plugins_per_thread(|plugins| add(model, plugins));
    }
    let outcome = with_start(solver, model, given).solve().map_err(FormatError::of)?;
    if let (Some(StartUse::Unused), Some(path)) = (start_use.get(), &request.start) {
        observer.note(&format!("warning: {}: the start is no solution, and none was found from it", path.display()));
    }
    Ok((outcome, start_use.get()))
}
