//! `wavecut solve`.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use clap::Parser;
use wavecut::Status;
use wavecut::formats::{FormatError, extension, no_solution_text, write_text};
use wavecut::problem::{Answer, Input, ProblemOption, Registry, Request};
use wavecut::report::Summary;

use super::failure::Failure;
use super::flags::RequestArgs;
use super::output::{self, Notes};
use super::progress::Monitor;
use super::signals::cancel_on_interrupt;

/// Reading may take this long whatever the time limit, so that a limit of 0 still checks a file.
const LEAST_READING_TIME: Duration = Duration::from_secs(1);

/// Solve a problem
#[derive(Parser)]
#[command(name = "solve", allow_negative_numbers = true)]
#[command(after_help = "Examples:
  wavecut solve model.mps --time-limit 60 -o best.sol
  wavecut solve town.json --time-limit 10 -o plan.json --report map.html --save-plan plan.geojson
  wavecut solve attack.json --robust guaranteed --json")]
pub struct SolveArgs {
    /// The problem: .mps, .lp, .clq or .json, plain, .gz, .bz2 or .xz
    pub file: PathBuf,
    /// Print the result as one JSON object instead of a summary
    #[arg(long)]
    pub json: bool,
    /// Also write the result: .json for the object, .sol for a MIPLIB solution file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Also write a page with a map of the answer, its figures and the course of the solve: .html
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Also write the plan for a spreadsheet or a GIS: .csv or .geojson; may be repeated
    #[arg(long, value_name = "FILE")]
    pub save_plan: Vec<PathBuf>,
    /// Also write a linear program's last basis, in MPS form
    #[arg(long, value_name = "FILE")]
    pub write_basis: Option<PathBuf>,
    /// Also write a proof of the answer that `check` verifies, for MPS and LP files: .vipr, plain or packed
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Print a table with one row per plugin (the JSON result always has it)
    #[arg(long)]
    pub stats: bool,
    /// Show no progress, and write no log
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub request: RequestArgs,
}

impl SolveArgs {
    pub fn run(&self, registry: &Registry) -> Result<(), Failure> {
        let mut request = self.request.request()?;
        let started = *request.started.insert(Instant::now());
        request.solution_file = self.output.as_ref().is_some_and(|path| extension(path) == "sol");
        request.write_basis = self.write_basis.is_some();
        request.certificate.clone_from(&self.certificate);
        request.is_viewed = self.report.is_some() || !self.save_plan.is_empty();
        self.probe_outputs()?;
        let input = self.open(registry, &request, started)?;
        if self.save_plan.iter().any(|path| extension(path) == "geojson") {
            input.option(ProblemOption::GEOJSON.name).map_err(Failure::refused(&input))?;
        }
        input.validate(&request).map_err(Failure::refused(&input))?;

        request.cancel = cancel_on_interrupt();
        let monitor =
            Monitor::new(self.quiet, started, output::note, || input.describe()).keeping_history(self.report.is_some());
        let answer = input.solve(&request, &monitor);
        let history = monitor.close(answer.as_ref().ok());
        let answer = answer?;
        let mut summary = answer.summary(started.elapsed().as_secs_f64());
        summary.history = history;
        let delivered = self.deliver(&answer, summary.seconds).and(self.save_basis(&answer));
        let delivered = delivered.and(self.draw(&input, &answer, &summary));
        let delivered = delivered.and(answer.unwritten.map_or(Ok(()), |error| Err(error.into())));
        // The process ends here, and the system frees a large model faster than its destructor does.
        std::mem::forget(input);
        delivered
    }

    /// Reading cannot be cut short, so if it outlasts the time limit, another thread reports that and ends the process.
    fn open(&self, registry: &Registry, request: &Request, started: Instant) -> Result<Input, FormatError> {
        let (is_reading, has_ended) = mpsc::channel::<()>();
        let watch = move |patience: Duration| {
            if has_ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                output::note(&format!("warning: {}: the time ran out while it was read", self.file.display()));
                let mut answer = Answer::new(Status::TimeLimit, None, None);
                answer.solution_file = request.solution_file.then(|| no_solution_text(answer.status));
                std::process::exit(
                    self.deliver(&answer, started.elapsed().as_secs_f64())
                        .map_or_else(|failure| failure.report().into(), |()| 0),
                );
            }
        };
        let patience = request.settings().time_limit.map(|limit| limit.max(LEAST_READING_TIME));
        std::thread::scope(|scope| {
            // If the system refuses a thread, the file is read to its end.
            let watcher = patience
                .and_then(|patience| std::thread::Builder::new().spawn_scoped(scope, move || watch(patience)).ok());
            let input = registry.open(&self.file, &Notes);
            drop(is_reading);
            // No other thread may be left when the signals are set up.
            let _ = watcher.map(|watcher| watcher.join());
            input
        })
    }

    pub fn probe_outputs(&self) -> Result<(), Failure> {
        if let Some(path) = &self.output {
            if !["json", "sol"].contains(&extension(path).as_str()) {
                let cause = "a result's file name must end in .json or .sol; --save-plan writes .csv and .geojson";
                return Err(FormatError::new(cause).in_file(path).into());
            }
            output::probe(path, &self.file)?;
        }
        self.write_basis.iter().try_for_each(|path| output::probe(path, &self.file))?;
        let views = [
            ("--report", self.report.as_slice(), output::PAGE),
            ("--save-plan", &self.save_plan, &["csv", "geojson"]),
            ("--certificate", self.certificate.as_slice(), &["vipr"]),
        ];
        output::probe_all(&views, &self.file)
    }

    /// Writes the file and prints the result. If the file fails after all, the whole result is printed, not a summary.
    fn deliver(&self, answer: &Answer, seconds: f64) -> Result<(), Failure> {
        let saved = self.output.as_ref().map_or(Ok(()), |path| match &answer.solution_file {
            Some(text) => write_text(path, text),
            None => write_text(path, &(answer.to_json(seconds) + "\n")),
        });
        let as_json = self.json || saved.is_err();
        let printed = output::print(&if as_json { answer.to_json(seconds) } else { answer.to_text(seconds) });
        if self.stats {
            let table = format!("\n{}", answer.statistics_table());
            if as_json {
                output::note(&table);
            } else if printed.is_ok() {
                output::print(&table)?;
            }
        }
        saved
            .map_err(|error| Failure::BadInput(format!("{error}; the result is on standard output instead")))
            .and(printed)
    }

    fn save_basis(&self, answer: &Answer) -> Result<(), Failure> {
        match (&self.write_basis, &answer.basis_file) {
            (Some(path), Some(text)) => write_text(path, text)?,
            (Some(path), None) => {
                output::note(&format!("warning: there is no basis, so {} is not written", path.display()))
            }
            (None, _) => {}
        }
        Ok(())
    }

    /// Writes the page and the plans. One that fails does not keep the others from being written.
    fn draw(&self, input: &Input, answer: &Answer, summary: &Summary) -> Result<(), Failure> {
        if self.report.is_none() && self.save_plan.is_empty() {
            return Ok(());
        }
        let view = input.view(answer)?;
        let written = self.report.iter().chain(&self.save_plan).map(|path| match extension(path).as_str() {
            "csv" => write_text(path, &view.to_csv()),
            "geojson" => {
                if !view.is_geographic() && !answer.solution.is_null() {
                    output::note(&format!(
                        "warning: {} is in x and y, since the instance has no projection",
                        path.display()
                    ));
                }
                write_text(path, &view.to_geojson())
            }
            _ => write_text(path, &view.to_html(&input.title(), summary)),
        });
        Ok(written.collect::<Vec<_>>().into_iter().collect::<Result<(), _>>()?)
    }
}
