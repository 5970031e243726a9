//! Reference solutions, and the run that follows one to name the step that removes it.
//!
//! [`Settings::known_optimum`] changes presolve, and checks nothing once a solution as good is found. So this is a run
//! of its own, without heuristics or a cutoff, and nothing in it is measured.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Run;
use super::experiment::files_in;
use super::job::Job;
use super::run::Audit;
use crate::formats::{FormatError, read_solution};
use crate::{Model, Settings, SolveError, Solver, Status};

/// The check goes on for as many nodes as the measured run had, but for at least these unless a limit forbids it.
const LEAST_NODES: u64 = 1000;

/// The `.sol` files of a directory, by their names without that ending.
pub struct Solutions(HashMap<String, PathBuf>);

impl Solutions {
    pub fn list(directory: &Path) -> Result<Self, FormatError> {
        let named = |path: PathBuf| {
            let name = path.file_name()?.to_string_lossy().into_owned();
            Some((name[..name.to_ascii_lowercase().rfind(".sol")?].to_owned(), path))
        };
        Ok(Self(files_in(directory, &["sol"])?.into_iter().filter_map(named).collect()))
    }

    /// The file of the first name that has one.
    pub fn find<'a>(&self, mut names: impl Iterator<Item = &'a str>) -> Option<&Path> {
        names.find_map(|name| self.0.get(name)).map(PathBuf::as_path)
    }
}

/// `None` if the file says that there is no solution.
pub fn read(model: &Model, path: &Path) -> Result<Option<Vec<f64>>, FormatError> {
    let values = read_solution(model, path)?.values;
    let checked = values.as_ref().map_or(Ok(()), |values| model.check(values));
    checked.map_err(|violation| FormatError::new(format!("it is no solution: {violation}")).in_file(path))?;
    Ok(values)
}

/// Solves the model of a job again. `None` if that is cancelled.
pub fn follow(job: &Job, model: &Model, solution: &[f64], measured: &Run) -> Result<Option<Audit>, FormatError> {
    let given = job.request.settings();
    let settings = Settings {
        known_optimum: Some(solution.to_vec()),
        heuristics: false,
        cutoff: None,
        threads: 1,
        node_limit: Some(given.node_limit.unwrap_or(u64::MAX).min(measured.nodes.max(LEAST_NODES))),
        ..given
    };
    let mut solver = Solver::new(model).settings(settings);
    for add in &job.request.plugins {
        solver = solver.plugins_per_thread(|plugins| add(model, plugins));
    }
    match solver.solve() {
        Ok(outcome) => Ok((outcome.status != Status::Interrupted).then_some(Audit { loss: None })),
        Err(SolveError::KnownOptimumLost { culprit, action }) => {
            Ok(Some(Audit { loss: Some(format!("{culprit} loses the reference solution: {action}")) }))
        }
        Err(error) => Err(FormatError::of(error)),
    }
}
