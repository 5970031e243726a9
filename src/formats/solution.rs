//! MIPLIB solution files: a line `=obj= 12.5` or `=infeas=`, then one `name value` line per nonzero.

use std::fmt::Write;
use std::path::Path;

use super::FormatError;
use super::error::quoted;
use super::names::{NameMap, variable_names};
use super::number::{Exact, digits_of, parse_finite};
use super::text::{read_text, write_text};
use crate::exact::Decimal;
use crate::{Model, Var};

const OBJECTIVE: &str = "=obj=";
const INFEASIBLE: &str = "=infeas=";

/// What a solution file claims. Nothing in it has been checked against the model's rows or bounds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolutionFile<N = f64> {
    /// The objective, if the file states one.
    pub objective: Option<f64>,
    /// One value per variable, 0 for those left out; `None` if the file says that the model is infeasible.
    pub values: Option<Vec<N>>,
}

impl SolutionFile {
    /// Reads a solution of `model` from text. The variants that SCIP and Gurobi write are read too.
    pub fn parse(model: &Model, text: &str) -> Result<Self, FormatError> {
        Self::parse_with(model, text, |value, _| value)
    }
}

impl<N: Clone + Default> SolutionFile<N> {
    /// `keep` makes a value from a finite float and its text.
    fn parse_with(model: &Model, text: &str, keep: fn(f64, &str) -> N) -> Result<Self, FormatError> {
        let names = variable_names(model, legalise);
        let vars: NameMap<Var> = names.iter().map(String::as_str).zip(model.vars()).collect();
        let (mut objective, mut infeasible, mut values) = (None, false, vec![None; names.len()]);
        for (index, line) in text.lines().enumerate() {
            let fail = |cause: String| FormatError::new(cause).at_line(index + 1);
            let line = without_cost_note(line.trim());
            let (name, value) = line.rsplit_once(char::is_whitespace).unwrap_or((line, ""));
            let name = name.trim_end();
            let slot = match (name, vars.get(name)) {
                (_, Some(&var)) => &mut values[var],
                (OBJECTIVE | "objective value:", _) => &mut objective,
                (INFEASIBLE, _) => {
                    infeasible = true;
                    continue;
                }
                _ if line.is_empty() || line.starts_with('#') || line.starts_with("solution status:") => continue,
                _ => return Err(fail(format!("the model has no variable {}", quoted(name)))),
            };
            if slot.replace((parse_finite(value).map_err(fail)?, value)).is_some() {
                return Err(fail(format!("{} is given twice", quoted(name))));
            }
        }
        let objective = objective.map(|stated| stated.0);
        let kept = |given: &Option<(f64, &str)>| given.map_or_else(N::default, |(value, text)| keep(value, text));
        match (infeasible, objective.is_some() || values.iter().any(Option::is_some)) {
            (false, false) => Err(FormatError::new("it holds no solution")),
            (true, true) => Err(FormatError::new(format!("it holds both {INFEASIBLE} and a solution"))),
            (true, false) => Ok(Self { objective, values: None }),
            (false, true) => Ok(Self { objective, values: Some(values.iter().map(kept).collect()) }),
        }
    }
}

/// SCIP ends each line with the variable's cost, as in `(obj:3)`.
fn without_cost_note(line: &str) -> &str {
    line.rsplit_once("(obj:").filter(|_| line.ends_with(')')).map_or(line, |(before, _)| before.trim_end())
}

/// The value is a line's last word, so a name may hold spaces.
fn legalise(name: &str) -> String {
    let name = name.trim().replace(char::is_control, "_");
    if matches!(name.as_str(), "" | OBJECTIVE | INFEASIBLE) { format!("_{name}") } else { name }
}

/// Reads a solution of `model` from a file.
pub fn read_solution(model: &Model, path: impl AsRef<Path>) -> Result<SolutionFile, FormatError> {
    SolutionFile::parse(model, &read_text(&path)?).map_err(|error| error.in_file(path))
}

/// The same with every digit of its values, for an exact check.
pub fn read_exact_solution(model: &Model, path: impl AsRef<Path>) -> Result<SolutionFile<Decimal>, FormatError> {
    SolutionFile::parse_with(model, &read_text(&path)?, |_, text| digits_of(text)).map_err(|error| error.in_file(path))
}

/// The text of a solution file for one value per variable, or with `None` the statement that there is no solution.
pub fn solution_to_text(model: &Model, values: Option<&[f64]>) -> String {
    let Some(values) = values else { return format!("{INFEASIBLE}\n") };
    let mut text = format!("{OBJECTIVE} {}\n", Exact(model.objective_value(values)));
    for (name, &value) in variable_names(model, legalise).iter().zip(values).filter(|(_, value)| **value != 0.0) {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{name} {}", Exact(value));
    }
    text
}

/// Writes a solution file with one value per variable.
pub fn write_solution(model: &Model, values: &[f64], path: impl AsRef<Path>) -> Result<(), FormatError> {
    write_text(path, &solution_to_text(model, Some(values)))
}
