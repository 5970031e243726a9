//! `wavecut solve`: all that is the same for every kind of input.

use std::time::{Duration, Instant};

use wavecut::formats::{FormatError, extension, write_text};
use wavecut::{CancelToken, Factorization, Progress, Settings, SolveError};

use super::args::{FactorizationName, SolveArgs, Switch};
use super::progress::LiveTable;
use super::report::Report;
use super::{Failure, input, output, statistics};

/// The relative gap for every input but MPS and LP files.
pub const DEFAULT_GAP: f64 = 1e-6;

/// The shell's status for a process ended by Ctrl-C.
const INTERRUPTED_STATUS: i32 = 130;

/// Programs such as `timeout` deliver one interrupt twice; a second within this time is the same one.
const SAME_INTERRUPT: Duration = Duration::from_secs(1);

/// One solve: what was asked for, and where its progress goes.
pub struct Run<'a> {
    pub args: &'a SolveArgs,
    started: Instant,
    cancel: CancelToken,
    table: LiveTable,
}

impl Run<'_> {
    /// The settings that the flags ask for, with the time that is left now. `default_gap` holds without `--gap`.
    pub fn settings(&self, default_gap: f64) -> Settings {
        let args = self.args;
        let time_limit = args.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let mut settings = Settings::default();
        settings.time_limit = time_limit.map(|limit| limit.saturating_sub(self.started.elapsed()));
        settings.node_limit = args.node_limit;
        settings.memory_limit = args.memory_limit;
        settings.gap = args.gap.unwrap_or(default_gap);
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
        self.table.show(progress);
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
            return Err(FormatError::new("a result's file name must end in .json or .sol").in_file(path).into());
        }
        output::probe(path, &args.file)?;
    }
    let input = input::open(&args.file)?;
    input::refuse_idle_flags(&*input, &args.file, args.flags())?;

    let run =
        Run { args, started, cancel: cancel_on_interrupt(), table: LiveTable::new(args.quiet, || input.describe()) };
    let report = input.solve(&run);
    run.table.close();
    let delivered = deliver(args, &report?, started.elapsed().as_secs_f64());
    // The process ends here, and the system frees a large model faster than its destructor does.
    std::mem::forget(input);
    delivered
}

/// The first Ctrl-C cancels the solve, which then reports its best result; a later one ends the process.
pub fn cancel_on_interrupt() -> CancelToken {
    let cancel = CancelToken::new();
    let (token, mut first) = (cancel.clone(), None);
    let installed = ctrlc::set_handler(move || {
        token.cancel();
        if first.get_or_insert_with(Instant::now).elapsed() > SAME_INTERRUPT {
            std::process::exit(INTERRUPTED_STATUS);
        }
    });
    if let Err(error) = installed {
        output::note(&format!("warning: Ctrl-C will end the solve without a result: {error}"));
    }
    cancel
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
