//! The start of `-mipStart`, completed to a solution if it is not one.

use std::path::Path;

use wavecut::formats::read_text;
use wavecut::{Model, Settings, Solver};

use super::{start_file, with_integers_fixed};
use crate::cli::{Failure, output};

/// The search for the values that a start lacks takes no more nodes than this.
const COMPLETION_NODES: u64 = 500;

/// A solution with the file's integers. A start is only a hint, so it is no error if there is none.
pub fn read(path: &Path, model: &Model, mut settings: Settings) -> Result<Option<Vec<f64>>, Failure> {
    let given = start_file::parse(model, &read_text(path)?).map_err(|error| error.in_file(path))?;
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
