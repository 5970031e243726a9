//! The file of `-mipStart`: lines of an index, a name and a value, perhaps under a status line.

use std::collections::HashMap;
use std::path::Path;

use wavecut::formats::FormatError;
use wavecut::{Model, Settings, Solver};

use super::with_integers_fixed;
use crate::cli::{Failure, output};

/// The search for the values that a start lacks takes no more nodes than this.
const COMPLETION_NODES: u64 = 500;

/// A solution with the file's integers. A start is only a hint, so it is no error if there is none.
pub fn read(path: &Path, model: &Model, mut settings: Settings) -> Result<Option<Vec<f64>>, Failure> {
    let refuse = |cause: String| FormatError::new(cause).in_file(path);
    let bytes = std::fs::read(path).map_err(|error| refuse(format!("cannot be read: {error}")))?;
    let vars: HashMap<_, _> = model.vars().map(|var| (model.var_name(var), var)).collect();
    let mut given = vec![None; model.variables().len()];
    for (line, number) in String::from_utf8_lossy(&bytes).lines().zip(1..) {
        let mut words = line.split_whitespace().skip_while(|&word| word == "**");
        if words.next().is_some_and(|index| index.parse::<usize>().is_ok()) {
            let (name, value) = (words.next(), words.next().and_then(|word| word.parse::<f64>().ok()));
            let entry = name.zip(value.filter(|value| value.is_finite()));
            let (name, value) =
                entry.ok_or_else(|| refuse("expected an index, a name and a value".into()).at_line(number))?;
            // A solution file serves as a start, and it may list rows too.
            vars.get(name).inspect(|var| given[var.index()] = Some(value));
        }
    }
    let as_given: Vec<f64> = given.iter().map(|value| value.unwrap_or(0.0)).collect();
    let is_feasible = |values: &Vec<f64>| model.check(values).is_ok();
    let start = Some(as_given).filter(is_feasible).or_else(|| {
        settings.node_limit = Some(COMPLETION_NODES);
        let fixed = with_integers_fixed(model, |var| given[var.index()]);
        Solver::new(&fixed).settings(settings).solve().ok()?.values.filter(is_feasible)
    });
    output::print(&match &start {
        Some(values) => format!("The start gives a solution of {}", model.objective_value(values)),
        None => "The start gives no solution, and is not used".into(),
    })?;
    Ok(start)
}
