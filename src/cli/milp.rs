//! MPS and LP files as input.

use std::borrow::Cow;
use std::cell::Cell;
use std::path::Path;

use serde_json::{Map, Value, json};
use wavecut::exact::Decimal;
use wavecut::formats::{FormatError, read_model_with_warnings, solution_to_text};
use wavecut::report::PlanView;
use wavecut::{Event, Model, Outcome, Settings, Solver, StartUse, Status};

use super::args::{ExportArgs, Flag};
use super::input::{Input, Opened};
use super::milp_result::{SavedResult, row_keys};
use super::milp_start::{read_start, with_start};
use super::milp_verify::warn_if_check_would_fail;
use super::output::{self, counted, number};
use super::report::Report;
use super::solve::Run;
use super::{Failure, log};

/// The summary lists no more values than this.
const VALUES_SHOWN: usize = 20;

struct ModelFile(Model);

pub fn open(path: &Path) -> Opened {
    let (model, warnings) = read_model_with_warnings(path)?;
    output::warn(&warnings);
    Ok(Box::new(ModelFile(model)))
}

impl ModelFile {
    fn model(&self, relax: bool) -> Cow<'_, Model> {
        if relax { Cow::Owned(self.0.relaxed()) } else { Cow::Borrowed(&self.0) }
    }
}

impl Input for ModelFile {
    fn describe(&self) -> String {
        let model = &self.0;
        let integers = model.variables().iter().filter(|variable| variable.integer).count();
        let kind = if model.is_linear_program() { "linear program" } else { "mixed-integer program" };
        let rows = model.rows().len() + model.indicators().len();
        format!("{kind}: {}", log::size(rows, model.variables().len(), integers, model.nonzeros()))
    }

    fn accepts(&self, flag: Flag) -> bool {
        match flag {
            // Without a search the check would pass whatever it was given.
            Flag::KNOWN_OPTIMUM => !self.0.is_linear_program(),
            Flag::RELAX | Flag::START | Flag::SEPARATORS | Flag::PRESOLVE | Flag::FACTORIZATION | Flag::SOL_OUTPUT => {
                true
            }
            Flag::ABSOLUTE_GAP | Flag::SOLUTION_LIMIT => true,
            _ => false,
        }
    }

    fn solve(&self, run: &Run) -> Result<Report, Failure> {
        let model = self.model(run.args.relax);
        run.display.note(|| Some(log::ranges(&model)));
        let start = run.args.start.as_deref().map(|path| read_start(&model, path)).transpose()?;
        let known_optimum =
            run.args.known_optimum.as_deref().map(|path| read_feasible_point(&model, path)).transpose()?;
        let mut settings = run.settings(Settings::default().gap);
        settings.known_optimum = known_optimum;
        let start_use = Cell::new(None);
        let solver = Solver::new(&model).settings(settings).on_progress(|progress| run.show(progress));
        let solver = solver.on_event(|event| {
            run.display.tell(event);
            if let Event::Start { used, .. } = event {
                start_use.set(Some(*used));
            }
        });
        let outcome = with_start(solver, &model, start).solve().map_err(|error| run.failure(error))?;
        if let (Some(StartUse::Unused), Some(path)) = (start_use.get(), &run.args.start) {
            output::note(&format!("warning: {}: the start is no solution, and none was found from it", path.display()));
        }
        let mut report = report(&model, &outcome);
        report.extra.extend(start_use.get().map(|used| ("start".to_owned(), used.name().into())));
        if let Some((field, cause)) = warn_if_check_would_fail(&model, &run.args.file, run.args.relax, &outcome) {
            report.details.insert(0, format!("this result fails the exact check: {cause}"));
            report.extra.insert(field.into(), cause.into());
        }
        report.sol_text = run.args.writes_sol().then(|| match &outcome.values {
            None if outcome.status != Status::Infeasible => format!("# No solution was found: {}\n", outcome.status),
            values => solution_to_text(&model, values.as_deref()),
        });
        Ok(report)
    }

    fn view(&self, solution: &Value) -> Result<PlanView, Failure> {
        let values = solution["values"].as_object().into_iter().flatten();
        Ok(PlanView::of_values(values.filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?)))))
    }

    fn export(&self, args: &ExportArgs) -> Result<(), Failure> {
        output::export(&self.0, &args.output)
    }
}

fn report(model: &Model, outcome: &Outcome) -> Report {
    let mut report = Report::from(outcome);
    let var_name = |index| model.var_name(wavecut::Var::new(index));
    if let Some(values) = &outcome.values {
        let nonzeros = nonzeros_by_name(values, var_name);
        report.details = value_lines(&nonzeros);
        report.solution = json!({});
        report.solution["values"] = nonzeros.into();
    }
    let rows = if outcome.duals.is_some() || outcome.farkas.is_some() { row_keys(model) } else { Vec::new() };
    let by_row = |values: &Vec<f64>| nonzeros_by_name(values, |index| rows[index].clone());
    let by_variable = |values: &Vec<f64>| nonzeros_by_name(values, var_name);
    // Bounds that cross need no multipliers.
    let no_multipliers = (outcome.status == Status::Infeasible && model.is_linear_program()).then(Map::new);
    let vectors = [
        ("duals", outcome.duals.as_ref().map(by_row)),
        ("reduced_costs", outcome.reduced_costs.as_ref().map(by_variable)),
        ("farkas", outcome.farkas.as_ref().map(by_row).or(no_multipliers)),
        ("ray", outcome.ray.as_ref().map(by_variable)),
    ];
    report.extra.extend(vectors.into_iter().filter_map(|(field, named)| Some((field.to_owned(), named?.into()))));
    report
}

fn nonzeros_by_name(values: &[f64], name: impl Fn(usize) -> String) -> Map<String, Value> {
    let nonzeros = values.iter().enumerate().filter(|(_, value)| **value != 0.0);
    nonzeros.map(|(index, &value)| (name(index), value.into())).collect()
}

fn value_lines(nonzeros: &Map<String, Value>) -> Vec<String> {
    let shown = || nonzeros.iter().take(VALUES_SHOWN);
    let width = shown().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let mut lines: Vec<_> =
        shown().map(|(name, value)| format!("{name:<width$}  {}", number(value.as_f64()))).collect();
    match nonzeros.len() {
        0 => lines.push("every variable is 0".into()),
        1..=VALUES_SHOWN => {}
        count => {
            lines.push(format!("and {}; --json or -o gives them all", counted(count - VALUES_SHOWN, "more nonzero")))
        }
    }
    lines
}

fn read_feasible_point(model: &Model, path: &Path) -> Result<Vec<f64>, Failure> {
    let refuse = |cause: String| FormatError::new(cause).in_file(path);
    let values = SavedResult::read(model, path)?.values.ok_or_else(|| refuse("it holds no solution".into()))?;
    let values: Vec<f64> = values.iter().map(Decimal::to_f64).collect();
    model.check(&values).map_err(|violation| refuse(format!("it is not feasible: {violation}")))?;
    Ok(values)
}
