//! Solution files. Ours are MIPLIB's: a line `=obj= 12.5` or `=infeas=`, then one `name value` line per nonzero.

mod cbc;
mod draft;
mod highs;

use std::fmt::Write;
use std::path::Path;

use draft::Draft;

use super::names::variable_names;
use super::number::{Exact, digits_of};
use super::text::{read_text, write_text};
use super::{FormatError, Warning, warning};
use crate::Model;
use crate::exact::Decimal;

const OBJECTIVE: &str = "=obj=";
const INFEASIBLE: &str = "=infeas=";

/// What a solution file claims. Nothing in it has been checked against the model's rows or bounds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolutionFile<N = f64> {
    /// The objective, if the file states one.
    pub objective: Option<f64>,
    /// One value per variable, 0 for those left out; `None` if the file says that there is no solution.
    pub values: Option<Vec<N>>,
    /// For each variable, whether the file gives its value. Most programs leave out the zeros.
    pub listed: Vec<bool>,
    /// What the file has or lacks only by the habit of the program that wrote it.
    pub warnings: Vec<Warning>,
}

impl SolutionFile {
    /// Reads a solution of `model` from text, as MIPLIB, SCIP, Gurobi, HiGHS or CBC has it.
    pub fn parse(model: &Model, text: &str) -> Result<Self, FormatError> {
        read(model, text, false, |draft| draft.finish(|value, _| value))
    }

    /// Reads such a text as a hint: for each variable, its value if there is one. Names that the model lacks are
    /// ignored, and so is what the text says of its status.
    pub fn parse_start(model: &Model, text: &str) -> Result<Vec<Option<f64>>, FormatError> {
        read(model, text, true, |draft| Ok(draft.into_given()))
    }
}

/// Tells the dialect by the first line, and hands what it has read to `finish`.
fn read<T>(
    model: &Model,
    text: &str,
    is_start: bool,
    finish: impl FnOnce(Draft) -> Result<T, FormatError>,
) -> Result<T, FormatError> {
    let names = variable_names(model, legalise);
    let mut draft = Draft::new(model, &names, is_start);
    match numbered_lines(text).next().unwrap_or_default().1 {
        first if highs::begins_file(first) => highs::read(text, &mut draft),
        first if cbc::begins_file(first, &draft) => cbc::read(text, &mut draft),
        // CBC takes any words for the first line of a start.
        _ if is_start && numbered_lines(text).nth(1).is_some_and(|(_, second)| cbc::begins_file(second, &draft)) => {
            cbc::read(text, &mut draft)
        }
        _ => read_pairs(text, &mut draft),
    }?;
    finish(draft)
}

/// The lines that are not blank, trimmed, each with its number.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// Lines of a name and a value, under the headers of MIPLIB, SCIP or Gurobi.
fn read_pairs<'a>(text: &'a str, draft: &mut Draft<'a>) -> Result<(), FormatError> {
    let (mut gurobi_header, mut has_objective) = (None, false);
    for (number, line) in numbered_lines(text) {
        let line = without_cost_note(line);
        let (name, value) = line.rsplit_once(char::is_whitespace).unwrap_or((line, ""));
        match name.trim_end() {
            name if draft.has_variable(name) => draft.set_value(number, name, value)?,
            OBJECTIVE | "objective value:" => {
                has_objective = true;
                draft.set_objective(number, value)?;
            }
            "# Objective value =" => gurobi_header = Some((number, value)),
            INFEASIBLE | "no solution" => draft.has_no_solution = true,
            _ if line.is_empty() || line.starts_with('#') || line.starts_with("solution status:") => {}
            name => draft.set_value(number, name, value)?,
        }
    }
    if let Some((number, objective)) = gurobi_header.filter(|_| !has_objective) {
        draft.supply_constant(number);
        draft.set_objective(number, objective)?;
    }
    Ok(())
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
    read_file(model, path.as_ref(), |value, _| value)
}

/// The same with every digit of its values, for an exact check.
pub fn read_exact_solution(model: &Model, path: impl AsRef<Path>) -> Result<SolutionFile<Decimal>, FormatError> {
    read_file(model, path.as_ref(), |_, text| digits_of(text))
}

fn read_file<N: Default>(model: &Model, path: &Path, keep: fn(f64, &str) -> N) -> Result<SolutionFile<N>, FormatError> {
    let file =
        read(model, &read_text(path)?, false, |draft| draft.finish(keep)).map_err(|error| error.in_file(path))?;
    Ok(SolutionFile { warnings: warning::in_file(file.warnings, path), ..file })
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

/// The text of a solution file for a solve that has neither found a solution nor proved that there is none.
pub fn no_solution_text(status: crate::Status) -> String {
    format!("# No solution was found: {status}\n")
}
