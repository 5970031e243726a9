//! `wavecut solve`: all that is the same for every kind of input.

use std::cell::RefCell;
use std::time::{Duration, Instant};

pub use super::signals::cancel_on_interrupt;
use wavecut::formats::{FormatError, extension, write_text};
use wavecut::report::{PlanView, Summary};
use wavecut::{CancelToken, Factorization, Progress, Settings, SolveError};

use super::args::{FactorizationName, SolveArgs, Switch};
use super::input::Input;
use super::progress::Display;
use super::report::Report;
use super::{Failure, input, output, statistics};

/// The relative gap for every input but MPS and LP files.
pub const DEFAULT_GAP: f64 = 1e-6;

/// One solve: what was asked for, and where its progress goes.
pub struct Run<'a> {
    pub args: &'a SolveArgs,
    started: Instant,
    cancel: CancelToken,
    pub display: Display,
    /// The reports in which the incumbent or the bound changed; kept only for a page.
    history: RefCell<Vec<Progress>>,
}

impl<'a> Run<'a> {
    /// One that shows no progress.
    pub fn unwatched(args: &'a SolveArgs, started: Instant, cancel: CancelToken) -> Self {
        Self { args, started, cancel, display: Display::Hidden, history: RefCell::default() }
    }

    /// How the solve that gave this report went, if it ended just now.
    pub fn summary(&self, report: &Report) -> Summary {
        let mut summary = Summary::new(report.status);
        (summary.objective, summary.bound, summary.gap) = (report.objective, report.bound, report.gap);
        (summary.seconds, summary.nodes) = (self.started.elapsed().as_secs_f64(), report.nodes);
        (summary.history, summary.statistics) = (self.history.take(), report.statistics.clone());
        summary
    }

    /// The settings that the flags ask for, with the time that is left now. `default_gap` holds without `--gap`.
    pub fn settings(&self, default_gap: f64) -> Settings {
        let args = self.args;
        let time_limit = args.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let mut settings = Settings::default();
        settings.time_limit = time_limit.map(|limit| limit.saturating_sub(self.started.elapsed()));
        settings.node_limit = args.node_limit;
        settings.memory_limit = args.memory_limit;
        settings.gap = args.gap.unwrap_or(default_gap);
        settings.absolute_gap = args.absolute_gap.unwrap_or(settings.absolute_gap);
        settings.solution_limit = args.solution_limit;
        settings.threads = args.threads.map_or_else(cores, usize::from);
        settings.without.clone_from(&args.without);
        settings.seed = args.seed;
        settings.presolve = args.presolve != Some(Switch::Off);
        settings.separators = args.separators.clone().map(|list| list.0);
        settings.factorization = match args.factorization {
            Some(FactorizationName::Faer) => Factorization::Faer,
            Some(FactorizationName::Markowitz) | None => Factorization::Markowitz,
        };
        settings.cancel = self.cancel.clone();
        settings
    }

    /// Shows the state of the search, if anyone is watching.
    pub fn show(&self, progress: &Progress) {
        self.display.show(progress);
        let (mut history, mut now) = (self.history.borrow_mut(), *progress);
        let is_new = history.last().is_none_or(|last| (last.objective, last.bound) != (now.objective, now.bound));
        if is_new && self.args.report.is_some() {
            now.seconds = self.started.elapsed().as_secs_f64();
            history.push(now);
        }
    }

    /// An error of the solver, with the name of the input.
    pub fn failure(&self, error: SolveError) -> Failure {
        FormatError::new(error.to_string()).in_file(&self.args.file).into()
    }
}

/// The threads that the machine runs at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub fn run(args: &SolveArgs) -> Result<(), Failure> {
    let started = Instant::now();
    if let Some(path) = &args.output {
        if !args.writes_sol() && extension(path) != "json" {
            return Err(FormatError::new(
                "a result's file name must end in .json or .sol; --save-plan writes .csv and .geojson",
            )
            .in_file(path)
            .into());
        }
        output::probe(path, &args.file)?;
    }
    let views =
        [("--report", args.report.as_slice(), output::PAGE), ("--save-plan", &args.save_plan, &["csv", "geojson"])];
    output::probe_all(&views, &args.file)?;
    let input = input::open(&args.file)?;
    input::refuse_idle_flags(&*input, &args.file, args.flags())?;

    let mut run = Run::unwatched(args, started, cancel_on_interrupt());
    run.display = Display::new(args.quiet, started, output::note, || input.describe());
    let report = input.solve(&run);
    let end = report.as_ref().ok().map(|report| (report.status, report.objective, report.bound));
    std::mem::replace(&mut run.display, Display::Hidden).close(end);
    let report = report?;
    let summary = run.summary(&report);
    let delivered = deliver(args, &report, summary.seconds).and(draw(args, &*input, &report, &summary));
    // The process ends here, and the system frees a large model faster than its destructor does.
    std::mem::forget(input);
    delivered
}

/// Writes the file and prints the result. If the file fails after all, the whole result is printed, not a summary.
fn deliver(args: &SolveArgs, report: &Report, seconds: f64) -> Result<(), Failure> {
    let saved = args.output.as_ref().map_or(Ok(()), |path| match &report.sol_text {
        Some(text) => write_text(path, text),
        None => write_text(path, &(report.to_json(seconds) + "\n")),
    });
    let as_json = args.json || saved.is_err();
    let printed = output::print(&if as_json { report.to_json(seconds) } else { report.summary(seconds) });
    if args.stats {
        let table = format!("\n{}", statistics::table(&report.statistics));
        if as_json {
            output::note(&table);
        } else if printed.is_ok() {
            output::print(&table)?;
        }
    }
    saved.map_err(|error| Failure::BadInput(format!("{error}; the result is on standard output instead"))).and(printed)
}

/// Writes the page and the plans. One that fails does not keep the others from being written.
fn draw(args: &SolveArgs, input: &dyn Input, report: &Report, summary: &Summary) -> Result<(), Failure> {
    if args.report.is_none() && args.save_plan.is_empty() {
        return Ok(());
    }
    let view = if report.solution.is_null() { PlanView::default() } else { input.view(&report.solution)? };
    let written = args.report.iter().chain(&args.save_plan).map(|path| match extension(path).as_str() {
        "csv" => write_text(path, &view.to_csv()),
        "geojson" => {
            if !view.is_geographic() && !report.solution.is_null() {
                output::note(&format!(
                    "warning: {} is in x and y, since the instance has no projection",
                    path.display()
                ));
            }
            write_text(path, &view.to_geojson())
        }
        _ => write_text(path, &view.to_html(&input::title(input, &args.file), summary)),
    });
    Ok(written.collect::<Vec<_>>().into_iter().collect::<Result<(), _>>()?)
}
