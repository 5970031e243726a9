//! The command line of CBC, so that PuLP, Pyomo, linopy and other programs that drive it can drive wavecut.

mod answer;
mod options;

use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, Instant};

use clap::Command;
use options::{Action, Request};
use wavecut::formats::{
    FormatError, SolutionFile, WarningKind, read_basis, read_model_with_warnings, read_text, write_basis, write_text,
};
use wavecut::phrases::ranges;
use wavecut::problem::{Observer, warn_if_check_would_fail, with_start};
use wavecut::{Event, Model, Outcome, Settings, Solver, Status, WarmStart};

use super::failure::Failure;
use super::output::{self, Notes};
use super::progress::Monitor;
use super::signals::cancel_on_interrupt;

/// Pyomo takes the first version in the output for CBC's, and reads a maximum's signs by it.
const BANNER: &str = concat!("Speaking the command line of CBC 2.10.12: wavecut ", env!("CARGO_PKG_VERSION"));

/// Whether the arguments are CBC's: they give it an order, and begin with no command of ours.
pub fn is_meant(arguments: &[OsString], ours: &Command) -> bool {
    options::has_order(arguments) && ours.find_subcommand(&arguments[0]).is_none()
}

pub fn run(words: &[OsString]) -> Result<(), Failure> {
    let started = Instant::now();
    output::print(BANNER)?;
    let Request { file, action, sense, start, solution, first_basis, basis, listing, mut settings, notes, is_silent } =
        Request::parse(words).map_err(Failure::BadInput)?;
    notes.iter().try_for_each(|note| output::print(note))?;
    let Some(action) = action else {
        return solution.map_or(Ok(()), |_| Err(Failure::BadInput("-solution needs -solve or -initialSolve".into())));
    };
    let file = file.ok_or_else(|| Failure::BadInput("there is no model to solve; name an .mps or .lp file".into()))?;
    solution.iter().chain(&basis).try_for_each(|path| output::probe(path, &file))?;
    let (mut model, mut warnings) = read_model_with_warnings(&file)?;
    warnings.retain(|warning| warning.kind != WarningKind::Sense || sense.is_none());
    output::warn(&warnings);
    if let Some(sense) = sense {
        model.set_objective(sense, model.objective());
    }
    if action == Action::Relax {
        model = model.relaxed();
    }
    settings.cancel = cancel_on_interrupt();
    let left = |limit: Duration| limit.saturating_sub(started.elapsed());
    let now = || {
        let mut now = settings.clone();
        now.time_limit = now.time_limit.map(left);
        now
    };

    let start =
        start.map(|path| SolutionFile::parse_start(&model, &read_text(&path)?).map_err(|error| error.in_file(&path)));
    let start = start.transpose()?;
    // A driver may pass on the basis of another model.
    let unused = |error: FormatError| print_line(&format!("The basis is not used: {error}"));
    let first_basis = first_basis.and_then(|path| read_basis(&model, path).map_err(unused).ok());
    let mut warm = first_basis.map(WarmStart::from_basis).or(basis.as_ref().map(|_| WarmStart::default()));
    // CBC's log is on standard output, and its drivers may leave standard error unread.
    let monitor = Monitor::new(is_silent, started, print_line, || ranges(&model));
    let solver = Solver::new(&model).settings(now()).on_progress(|progress| monitor.progress(progress));
    let solver = solver.on_event(|event| match *event {
        Event::Start { objective: Some(objective), .. } => {
            print_line(&format!("The start gives a solution of {objective}"))
        }
        Event::Start { .. } => print_line("The start gives no solution, and is not used"),
        _ => monitor.event(event),
    });
    let solved = warm.iter_mut().fold(with_start(solver, &model, start), Solver::warm_start).solve();
    monitor.close(None);
    let mut outcome = solved.map_err(|error| FormatError::new(error.to_string()).in_file(&file))?;
    warn_if_check_would_fail(&model, Some(&file), action == Action::Relax, &outcome, &Notes);
    let saved = solution.map_or(Ok(()), |path| {
        price_at_fixed_integers(&model, &mut outcome, now());
        let text = answer::solution(&model, &outcome, listing);
        write_text(path, &text).or_else(|error| {
            output::print(text.trim_end())?;
            Err(Failure::BadInput(format!("{error}; the solution is on standard output instead")))
        })
    });
    let saved =
        saved.and(basis.map_or(Ok(()), |path| save_basis(&path, &model, &outcome, warm.unwrap_or_default(), now())));
    let seconds = started.elapsed().as_secs_f64();
    saved.and(output::print(&answer::log(&model, &outcome, seconds, cpu_seconds().unwrap_or(seconds))))
}

/// A line of the log. If standard output fails, the result's own lines will say so.
fn print_line(line: &str) {
    let _ = output::print(line);
}

/// As in CBC, a MILP's basis is that of the LP that is left when the integers are fixed.
fn save_basis(
    path: &Path,
    model: &Model,
    outcome: &Outcome,
    mut warm: WarmStart,
    mut settings: Settings,
) -> Result<(), Failure> {
    let (values, stop) = (outcome.values.as_deref(), settings.stop());
    let linear = with_integers_fixed(model, |var| Some(values?[var])).relaxed();
    settings.cutoff = None;
    let solved = Solver::new(&linear).settings(settings).warm_start(&mut warm).solve();
    match solved.ok().filter(|own| own.status == Status::Optimal).and_then(|_| warm.basis(&stop)) {
        Some(basis) => Ok(write_basis(&linear, &basis, path)?),
        None => output::print(&format!("There is no optimal basis, so {} is not written", path.display())),
    }
}

/// The time that all threads have spent, where the system tells it.
fn cpu_seconds() -> Option<f64> {
    #[cfg(unix)]
    {
        use nix::sys::resource::{UsageWho, getrusage};
        use nix::sys::time::TimeValLike;
        let usage = getrusage(UsageWho::RUSAGE_SELF).ok()?;
        let microseconds = (usage.user_time() + usage.system_time()).num_microseconds();
        Some(Duration::from_micros(microseconds.unsigned_abs()).as_secs_f64())
    }
    #[cfg(not(unix))]
    None
}

/// The model with each integer that has a value fixed at it.
fn with_integers_fixed(model: &Model, value: impl Fn(wavecut::Var) -> Option<f64>) -> Model {
    let mut fixed = model.clone();
    for var in model.vars() {
        let variable = fixed.variable_mut(var);
        if let Some(value) = value(var).filter(|_| variable.integer).map(f64::round) {
            (variable.lower, variable.upper, variable.integer, variable.semi_continuous) = (value, value, false, false);
        }
    }
    fixed
}

/// As in CBC, a MILP's duals are those of the LP that is left when the integers are fixed.
fn price_at_fixed_integers(model: &Model, outcome: &mut Outcome, mut settings: Settings) {
    let Some(values) = outcome.values.as_ref().filter(|_| !model.is_linear_program()) else { return };
    let fixed = with_integers_fixed(model, |var| Some(values[var]));
    (settings.cutoff, settings.node_limit) = (None, None);
    if let Some(Ok(priced)) = fixed.is_linear_program().then(|| Solver::new(&fixed).settings(settings).solve()) {
        (outcome.duals, outcome.reduced_costs) = (priced.duals, priced.reduced_costs);
    }
}
