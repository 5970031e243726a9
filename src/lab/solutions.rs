//! Reference solutions, and the run that follows one to name the step that removes it.
//!
//! [`Settings::known_optimum`] changes presolve, and checks nothing once a solution as good is found. So this is a run
//! of its own, without heuristics or a cutoff, and nothing in it is measured.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Run;
use super::experiment::files_in;
use super::job::Job;
use super::run::Audit;
use crate::formats::{FormatError, read_solution};
use crate::phrases::number;
use crate::plugin::{Cuts, Separator, Space, View};
use crate::{Constraint, Model, Settings, SolveError, Solver, Status, Var};

/// The check goes on for as many nodes as the measured run had, but for at least these unless a limit forbids it.
const LEAST_NODES: u64 = 1000;
/// A cut is shown with no more terms than this.
const SHOWN_TERMS: usize = 12;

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
    let suspect = Cell::new(None);
    let mut solver = Solver::new(model).settings(settings);
    job.request.plugins.iter().for_each(|add| add(model, &mut solver.plugins));
    for separator in std::mem::take(&mut solver.plugins.separators) {
        solver = solver.separator(Watched { separator, solution, suspect: &suspect });
    }
    let loss = match solver.solve() {
        Ok(outcome) => return Ok((outcome.status != Status::Interrupted).then_some(Audit { loss: None })),
        Err(SolveError::KnownOptimumLost { culprit, action }) => {
            let cut = suspect.take().filter(|cut| cut.0 == culprit);
            match cut {
                Some((_, cut)) => format!(
                    "{culprit} removes the reference solution by the cut {}, whose terms sum to {} there",
                    in_words(&cut, model),
                    number(Some(cut.activity(solution)))
                ),
                None => format!("{culprit} removes the reference solution: {action}"),
            }
        }
        Err(error) => return Err(FormatError::of(error)),
    };
    Ok(Some(Audit { loss: Some(loss) }))
}

/// A separator of the user's. The engine decides whether it is at fault, and this keeps the cut to show.
struct Watched<'a> {
    separator: Box<dyn Separator + 'a>,
    solution: &'a [f64],
    /// The name of the separator that was called last, with its cut that the solution violates most.
    suspect: &'a Cell<Option<(String, Constraint)>>,
}

impl Separator for Watched<'_> {
    fn name(&self) -> &str {
        self.separator.name()
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.separator.separate(view, cuts);
        let has_meaning = |cut: &&Constraint| cut.terms.iter().all(|term| term.0.index() < self.solution.len());
        let violations = cuts.offered().iter().filter(has_meaning).map(|cut| (cut.violation(self.solution), cut));
        let worst = violations.filter(|entry| entry.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        self.suspect.set(worst.map(|(_, cut)| (self.name().into(), cut.clone())));
    }

    fn space(&self) -> Space {
        self.separator.space()
    }
}

/// As in `x - 2 y <= 1`.
fn in_words(cut: &Constraint, model: &Model) -> String {
    let term = |&(var, value): &(Var, f64)| {
        let size = if value.abs() == 1.0 { String::new() } else { number(Some(value.abs())) + " " };
        format!(" {} {size}{}", if value < 0.0 { '-' } else { '+' }, model.var_name(var))
    };
    let mut sum: String = cut.terms.iter().take(SHOWN_TERMS).map(term).collect();
    if cut.terms.len() > SHOWN_TERMS {
        sum += &format!(" + ... ({} terms in all)", cut.terms.len());
    }
    let sum = if sum.is_empty() { "0" } else { sum.trim_start_matches([' ', '+']) };
    match [cut.lower, cut.upper].map(|side| side.is_finite().then(|| number(Some(side)))) {
        [Some(lower), Some(upper)] => format!("{lower} <= {sum} <= {upper}"),
        [Some(lower), None] => format!("{sum} >= {lower}"),
        [None, upper] => format!("{sum} <= {}", upper.unwrap_or_default()),
    }
}
