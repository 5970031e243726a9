//! MPS and LP files as input.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use wavecut::formats::{FormatError, extension, read_model, read_solution, solution_to_text, write_model};
use wavecut::report::PlanView;
use wavecut::{Model, Outcome, Row, Settings, Solver, Status};

use super::Failure;
use super::args::{CheckArgs, ExportArgs, Flag};
use super::check::{Claims, Verified, read_result, require_solution};
use super::input::{Input, Opened};
use super::output::{counted, number};
use super::report::Report;
use super::solve::Run;

/// The summary lists no more values than this.
const VALUES_SHOWN: usize = 20;

struct ModelFile(Model);

pub fn open(path: &Path) -> Opened {
    Ok(Box::new(ModelFile(read_model(path)?)))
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
        format!(
            "{}: {}, {} ({integers} integer), {}",
            if model.is_linear_program() { "linear program" } else { "mixed-integer program" },
            counted(model.rows().len() + model.indicators().len(), "row"),
            counted(model.variables().len(), "variable"),
            counted(model.rows().iter().map(|row| row.terms.len()).sum(), "nonzero"),
        )
    }

    fn accepts(&self, flag: Flag) -> bool {
        match flag {
            // Without a search the check would pass whatever it was given.
            Flag::KNOWN_OPTIMUM => !self.0.is_linear_program(),
            Flag::RELAX | Flag::START | Flag::SEPARATORS | Flag::PRESOLVE | Flag::FACTORIZATION | Flag::SOL_OUTPUT => {
                true
            }
            _ => false,
        }
    }

    fn solve(&self, run: &Run) -> Result<Report, Failure> {
        let model = self.model(run.args.relax);
        let feasible_point = |path: Option<&Path>| path.map(|path| read_feasible_point(&model, path)).transpose();
        let start = feasible_point(run.args.start.as_deref())?;
        let known_optimum = feasible_point(run.args.known_optimum.as_deref())?;
        let mut settings = run.settings(Settings::default().gap);
        settings.known_optimum = known_optimum;
        let mut solver = Solver::new(&model).settings(settings).on_progress(|progress| run.show(progress));
        if let Some(values) = start {
            solver = solver.start(values);
        }
        let outcome = solver.solve().map_err(|error| run.failure(error))?;
        let mut report = report(&model, &outcome);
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

    fn check(&self, args: &CheckArgs) -> Result<Verified, Failure> {
        let model = self.model(args.relax);
        let (claims, values) = read_point(&model, &args.result)?;
        let values = require_solution(values)?;
        model.check(&values).map_err(|violation| Failure::Rejected(violation.to_string()))?;
        Ok(Verified { objective: model.objective_value(&values), sense: model.sense(), claims })
    }

    fn export(&self, args: &ExportArgs) -> Result<(), Failure> {
        Ok(write_model(&self.0, &args.output)?)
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
    if let (Some(duals), Some(reduced_costs)) = (&outcome.duals, &outcome.reduced_costs) {
        report.extra.insert("duals".into(), nonzeros_by_name(duals, |index| model.row_name(Row::new(index))).into());
        report.extra.insert("reduced_costs".into(), nonzeros_by_name(reduced_costs, var_name).into());
    }
    report
}

/// An LP file may give two rows one name; the later then has its index added, so that neither value is lost.
fn nonzeros_by_name(values: &[f64], name: impl Fn(usize) -> String) -> Map<String, Value> {
    let mut named = Map::new();
    for (index, &value) in values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
        if let serde_json::map::Entry::Vacant(entry) = named.entry(name(index)) {
            entry.insert(value.into());
        } else {
            named.insert(format!("{}:{index}", name(index)), value.into());
        }
    }
    named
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

/// What a `.json` result or a `.sol` file claims, and its value for every variable.
fn read_point(model: &Model, path: &Path) -> Result<(Claims, Option<Vec<f64>>), Failure> {
    #[derive(Deserialize)]
    struct Solution {
        values: BTreeMap<String, f64>,
    }
    if extension(path) != "json" {
        let file = read_solution(model, path)?;
        return Ok((Claims { objective: file.objective, ..Claims::default() }, file.values));
    }
    let (claims, solution) = read_result::<Solution>(path)?;
    let Some(solution) = solution else { return Ok((claims, None)) };
    let vars: HashMap<_, _> = model.vars().map(|var| (model.var_name(var), var)).collect();
    let mut values = vec![0.0; model.variables().len()];
    for (name, value) in solution.values {
        let unknown = || FormatError::new(format!("the model has no variable `{name}`")).at_field("solution.values");
        values[*vars.get(&name).ok_or_else(|| unknown().in_file(path))?] = value;
    }
    Ok((claims, Some(values)))
}

fn read_feasible_point(model: &Model, path: &Path) -> Result<Vec<f64>, Failure> {
    let refuse = |cause: String| FormatError::new(cause).in_file(path);
    let values = read_point(model, path)?.1.ok_or_else(|| refuse("it holds no solution".into()))?;
    model.check(&values).map_err(|violation| refuse(format!("it is not feasible: {violation}")))?;
    Ok(values)
}
