//! MPS and LP models as a problem, alone or with the families of rows that a JSON instance attaches to them.

mod answer;
mod check;
mod families;
mod last_digits;
mod result_file;
mod solve;
mod start;
mod tools;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use families::{Document, Families, Separation};
pub use last_digits::warn_if_check_would_fail;
use serde_json::Value;
use solve::{FAMILIES_OPTION, Solved};
pub use start::with_start;

use super::{Answer, Kind, Observer, Problem, ProblemOption, Request, Source, Verdict};
use crate::exact::ExactModel;
use crate::formats::{
    FormatError, JsonFile, extension, read_exact_model, read_exact_model_with_warnings, read_model_with_warnings,
};
use crate::phrases::{listed, model_size};
use crate::report::PlanView;
use crate::{LpMethod, Model, Sense, Settings};

pub(crate) struct Milp {
    numbers: Numbers,
    /// That of the model.
    file: Option<PathBuf>,
    families: Families,
    /// Whether it comes from a JSON instance, and the name that this gives it.
    is_instance: bool,
    name: Option<String>,
}

enum Numbers {
    Floats(Model),
    AsWritten(ExactModel),
}

impl Milp {
    pub fn new(model: Model) -> Self {
        Self::plain(Numbers::Floats(model), None)
    }

    fn plain(numbers: Numbers, file: Option<PathBuf>) -> Self {
        Self { numbers, file, families: Families::default(), is_instance: false, name: None }
    }

    fn read_model(file: &Path, is_for_check: bool, observer: &dyn Observer) -> Result<Self, FormatError> {
        let (numbers, warnings) = if is_for_check {
            read_exact_model_with_warnings(file).map(|(exact, warnings)| (Numbers::AsWritten(exact), warnings))
        } else {
            read_model_with_warnings(file).map(|(model, warnings)| (Numbers::Floats(model), warnings))
        }?;
        warnings.iter().for_each(|warning| observer.warning(warning));
        Ok(Self::plain(numbers, Some(file.to_owned())))
    }

    fn read_instance(json: &JsonFile, is_for_check: bool, observer: &dyn Observer) -> Result<Self, FormatError> {
        let document: Document = json.parse()?;
        let file = json.path().and_then(Path::parent).unwrap_or(Path::new("")).join(&document.model);
        let plain = Self::read_model(&file, is_for_check, observer);
        let plain = plain.map_err(|error| json.error("model", error.to_string()))?;
        let (families, remarks) = document.families(plain.floats()).map_err(|error| json.locate(error))?;
        remarks.into_iter().for_each(|remark| observer.note(&format!("warning: {}", json.locate(remark))));
        Ok(Self { families, is_instance: true, name: document.name, ..plain })
    }

    /// The model without the families.
    fn requested(&self, request: &Request) -> Cow<'_, Model> {
        if request.relax { Cow::Owned(self.floats().relaxed()) } else { Cow::Borrowed(self.floats()) }
    }

    /// The same with the decimals of its file, which is read again if they were not kept.
    fn as_written(&self, request: &Request) -> Result<ExactModel, FormatError> {
        if !self.families.is_empty() {
            let cause = "its families are lazy constraints, which the format cannot state; `export` lists their rows";
            return Err(FormatError::new(cause).at_field(ProblemOption::CERTIFICATE.name));
        }
        let exact = match (&self.numbers, &self.file) {
            (Numbers::AsWritten(exact), _) => exact.clone(),
            (_, Some(file)) => read_exact_model(file)?,
            (Numbers::Floats(model), None) => ExactModel::as_typed(model)?,
        };
        Ok(if request.relax { exact.relaxed() } else { exact })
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
        let meaning = "where the rows of an instance's families are sought: also at fractional points, or only at \
                       candidate solutions [default: cuts]";
        let kind = Kind::new("milp").with_extensions(&["mps", "lp"]).with_gap(Settings::default().gap);
        // The methods share one model, so an export has none to choose from.
        let kind = kind.with_methods(LpMethod::NAMED).with_formulations::<()>(&[]);
        kind.also_in_json().with_numbers_in_lists(&["limit", "min", "max"]).with_options(tools::options()).with_options(
            [
                ProblemOption::one_of(FAMILIES_OPTION, meaning, Separation::NAMED),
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
            ],
        )
    }

    fn read(source: &Source, observer: &dyn Observer) -> Result<Self, FormatError> {
        match source.document {
            Some(json) => Self::read_instance(json, source.is_for_check, observer),
            None => Self::read_model(source.file()?, source.is_for_check, observer),
        }
    }

    fn describe(&self) -> String {
        let model = self.floats();
        let integers = model.variables().iter().filter(|variable| variable.integer).count();
        let kind = if model.is_linear_program() { "linear program" } else { "mixed-integer program" };
        let rows = model.rows().len() + model.indicators().len();
        let (size, families) =
            (model_size(rows, model.variables().len(), integers, model.nonzeros()), self.families.sizes());
        if families.is_empty() {
            format!("{kind}: {size}")
        } else {
            format!("{kind}: {size}, with {}", listed(&families, "and"))
        }
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn linked_files(&self) -> Vec<&Path> {
        self.file.as_deref().filter(|_| self.is_instance).into_iter().collect()
    }

    fn sense(&self) -> Sense {
        self.floats().sense()
    }

    fn accepts(&self, option: &str) -> bool {
        match option {
            FAMILIES_OPTION => !self.families.is_empty(),
            _ if [ProblemOption::THEN.name, ProblemOption::CERTIFICATE.name].contains(&option) => true,
            _ if tools::options().iter().any(|own| own.name == option) => self.families.is_empty(),
            _ if option == ProblemOption::RELAX.name => self.families.are_linear(),
            // Without a search, the audit would pass whatever optimum it was given.
            _ if option == ProblemOption::KNOWN_OPTIMUM.name => {
                !self.floats().is_linear_program() || !self.families.is_empty()
            }
            _ => true,
        }
    }

    fn solve(&self, request: &Request, observer: &dyn Observer) -> Result<Answer, FormatError> {
        let model = self.requested(request);
        observer.model(&model);
        let task = tools::Task::of(&model, request, || self.as_written(request))?;
        let Solved { outcome, start_use, task, basis_file } =
            solve::solve(&model, &self.families, task, request, observer)?;
        let mut answer = Answer::new(outcome.status, outcome.objective, outcome.bound);
        if !request.is_timed {
            answer::add_solution(&mut answer, &model, &self.families, &outcome);
            task.add_findings(&mut answer, &model, request, &outcome);
            start_use.inspect(|used| answer.add_field("start", used.name()));
            let file = self.file.as_deref();
            if let Some((field, cause)) = warn_if_check_would_fail(&model, file, request.relax, &outcome, observer) {
                answer.details.insert(0, format!("this result fails the exact check: {cause}"));
                answer.add_field(field, cause);
            }
        }
        answer.solution_file = request.solution_file.then(|| answer::solution_file(&model, &outcome));
        Ok(Answer { nodes: outcome.nodes, statistics: outcome.statistics, basis_file, ..answer })
    }

    fn check(&self, result: &Path, request: &Request, observer: &dyn Observer) -> Result<Verdict, FormatError> {
        if extension(result) == "vipr" {
            return Verdict::of_certificate(result, Some(&self.as_written(request)?));
        }
        let exact = match &self.numbers {
            Numbers::Floats(model) => Cow::Owned(ExactModel::new(model)?),
            Numbers::AsWritten(exact) => Cow::Borrowed(exact),
        };
        let exact = if request.relax { Cow::Owned(exact.into_owned().relaxed()) } else { exact };
        Verdict::reach(|findings| check::check(&exact, &self.families, result, findings, observer))
    }

    fn model(&self, request: &Request, _: &dyn Observer) -> Result<Cow<'_, Model>, FormatError> {
        if let Some((option, _)) = request.options.iter().find(|option| option.1 != "off") {
            let reason = if option == FAMILIES_OPTION { ", which lists every row" } else { "" };
            return Err(FormatError::new(format!("it has no effect on an export{reason}")).at_field(option));
        }
        let model = self.requested(request);
        if self.families.is_empty() { Ok(model) } else { self.families.written_out(model.into_owned()).map(Cow::Owned) }
    }

    fn view(&self, solution: &Value) -> Result<PlanView, FormatError> {
        let values = solution["values"].as_object().into_iter().flatten();
        Ok(PlanView::of_values(values.filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?)))))
    }
}
