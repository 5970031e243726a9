//! `wavecut explain`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Parser;
use wavecut::explain::{infeasible_subsystem, least_relaxation};
use wavecut::formats::{FormatError, ModelFormat, export_model};
use wavecut::problem::{Registry, Request};
use wavecut::{Model, Settings, SolveError, Status, Stop};

use super::failure::Failure;
use super::flags::not_negative;
use super::output::{self, Notes};
use super::signals::cancel_on_interrupt;

/// Say why a model has no solution
#[derive(Parser)]
#[command(name = "explain", allow_negative_numbers = true)]
#[command(after_help = "Examples:
  wavecut explain model.mps -o conflict.lp
  wavecut explain model.mps --least-relaxation --write-relaxed feasible.mps")]
pub struct ExplainArgs {
    /// The model: .mps or .lp, plain or packed; any other problem is explained by the model that `export` writes
    file: PathBuf,
    /// Print one JSON object, with every member, instead of a summary
    #[arg(long)]
    json: bool,
    /// Also write the infeasible subsystem as a model: .lp or .mps
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also find the least sum of moves of sides and bounds that gives the model a solution
    #[arg(long)]
    least_relaxation: bool,
    /// Likewise, and write the model with those moves made: .lp or .mps
    #[arg(long, value_name = "FILE")]
    write_relaxed: Option<PathBuf>,
    /// Stop after this many seconds, with the smallest subsystem so far; a relaxation gets at least half of them
    #[arg(long, value_name = "S", value_parser = not_negative)]
    time_limit: Option<f64>,
    /// Stop each search after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Search with this many threads
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    threads: u16,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl ExplainArgs {
    pub fn run(&self, registry: &Registry) -> Result<(), Failure> {
        let started = Instant::now();
        for path in self.output.iter().chain(&self.write_relaxed) {
            ModelFormat::of_path(path)?;
            output::probe(path, &self.file)?;
        }
        let input = registry.open(&self.file, &Notes)?;
        for path in self.output.iter().chain(&self.write_relaxed) {
            input.linked_files().into_iter().try_for_each(|linked| output::probe(path, linked))?;
        }
        let model = input.model(&Request::default(), &Notes)?;
        let limit = self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let stop = Stop::new(limit.map(|limit| limit.saturating_sub(started.elapsed())), cancel_on_interrupt());
        let in_file = |error: SolveError| FormatError::new(error.to_string()).in_file(&self.file);

        let relaxes = self.least_relaxation || self.write_relaxed.is_some();
        let found = infeasible_subsystem(&model, &self.settings(&stop, 1 + u32::from(relaxes))).map_err(in_file)?;
        let (mut object, mut text) = (found.to_json(&model), found.to_text(&model));
        let mut saved = save(&self.output, (found.status == Status::Infeasible).then(|| found.subsystem(&model)));
        if relaxes {
            let least = least_relaxation(&model, &self.settings(&stop, 1), |_| Some(1.0)).map_err(in_file)?;
            object["relaxation"] = least.to_json(&model);
            text += &format!("\n\n{}", least.to_text(&model));
            saved = saved.and(save(&self.write_relaxed, least.total.map(|_| least.applied_to(&model))));
        }
        output::print(&if self.json { object.to_string() } else { text }).and(saved)
    }

    /// For one of so many tasks that share the time that is left.
    fn settings(&self, stop: &Stop, tasks: u32) -> Settings {
        let mut settings = Settings::default();
        (settings.time_limit, settings.cancel) =
            (stop.remaining().map(|left| left / tasks), stop.cancel_token().clone());
        (settings.node_limit, settings.threads, settings.seed) = (self.node_limit, self.threads.into(), self.seed);
        settings
    }
}

fn save(path: &Option<PathBuf>, model: Option<Model>) -> Result<(), Failure> {
    match (path, model) {
        (Some(path), Some(model)) => output::warn(&export_model(&model, path)?),
        (Some(path), None) => output::note(&format!("warning: there is nothing to write to {}", path.display())),
        (None, _) => {}
    }
    Ok(())
}
