//! `wavecut bench`: an experiment from a file or from flags, or a merge of saved runs.

mod progress;

use std::path::{Path, PathBuf};

use clap::Parser;
use wavecut::formats::{FormatError, extension};
use wavecut::lab::{Bench, Configuration, Experiment, Results};
use wavecut::phrases::counted;

use super::failure::Failure;
use super::output;
use super::signals::cancel_on_interrupt;

const EXAMPLES: &str = "Examples:
  wavecut bench experiments/cycle-cuts.toml
  wavecut bench models/ --config default --config 'plain: separators=none' --seeds 5 --time-limit 60
  wavecut bench models/ --leave-one-out --node-limit 1000
  wavecut bench models/ --contributions --root-only --references optima.solu
  wavecut bench models/ --seeds 5 --permute --references optima.solu --cutoff reference
  wavecut bench mesh.json --methods branch-and-cut,benders
  parallel wavecut bench study.toml --shard {}/4 -o out ::: 1 2 3 4
  wavecut bench --merge out

The directory gets runs.jsonl as the runs end, then CSV files, report.html and tables.tex. The same command resumes.
Exit status: 1 if a run disagrees with another on an optimum, or with a reference.";

/// Measure configurations against each other over instances and seeds
#[derive(Parser)]
#[command(name = "bench", after_help = EXAMPLES)]
pub struct BenchArgs {
    /// An experiment (.toml), or instances and directories of them; with --merge, directories or files of runs
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The directory for the results [default: NAME-runs for NAME.toml, else bench-runs; for --merge, the first given]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Delete the runs in that directory instead of resuming them
    #[arg(long, conflicts_with = "shard")]
    fresh: bool,
    /// Make only part I of N of the runs, from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Run nothing: join saved runs and report on them
    #[arg(long, conflicts_with_all = ["fresh", "shard", "Design"])]
    merge: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    design: Design,
}

/// With an experiment file, configurations are added to its own, and the rest replaces what it says.
#[derive(clap::Args)]
#[command(next_help_heading = "Experiment", about = None, long_about = None)]
struct Design {
    /// A configuration, with the keys of an experiment file; may be repeated [default: the solver's defaults]
    #[arg(long = "config", value_name = "NAME: KEY=VALUE ...")]
    configurations: Vec<Configuration>,
    /// One configuration for each of these methods, with commas between
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    methods: Vec<String>,
    /// Also run without each of these: separators (the default), techniques, presolve, heuristics, or single names
    #[arg(long, value_name = "LIST", value_delimiter = ',', num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "separators")]
    leave_one_out: Option<Vec<String>>,
    /// Also measure what each separator closes of the root gap alone, and what is lost without it
    #[arg(long)]
    contributions: bool,
    /// Known optima in MIPLIB's .solu format: the root gap ends at them, and every run is checked against them
    #[arg(long, value_name = "FILE")]
    references: Option<PathBuf>,
    /// A directory of solutions NAME.sol; a second run, not measured, names any cut that removes one
    #[arg(long, value_name = "DIR")]
    solutions: Option<PathBuf>,
    /// End each run with its root node
    #[arg(long, conflicts_with = "node_limit")]
    root_only: bool,
    /// Seek only solutions better than this number, or with `reference` than each instance's reference objective
    #[arg(long, value_name = "VALUE", value_parser = cutoff, allow_negative_numbers = true)]
    cutoff: Option<String>,
    /// Let each seed but 0 also shuffle the model's rows and columns
    #[arg(long)]
    permute: bool,
    /// Run with this many seeds, from 0; two or more give confidence intervals [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    seeds: Option<u16>,
    /// Stop each run after this many seconds
    #[arg(long, value_name = "S")]
    time_limit: Option<f64>,
    /// Stop each run after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Stop each run as optimal at this relative gap [default: as for solve]
    #[arg(long, value_name = "G")]
    gap: Option<f64>,
    /// The threads of each run [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let read = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    read.filter(|(number, count)| (1..=*count).contains(number)).ok_or("expected I/N with I from 1 to N, as in 2/8")
}

/// The value as the key of that name would have it, so that runs resume under either.
fn cutoff(text: &str) -> Result<String, &'static str> {
    let parsed = format!("any: cutoff={text}").parse::<Configuration>().ok();
    parsed.and_then(|mut own| own.parameters.remove("cutoff")).ok_or("expected a number, `reference` or `none`")
}

impl Design {
    fn apply(&self, experiment: &mut Experiment) -> Result<(), FormatError> {
        let configurations = &mut experiment.configurations;
        configurations.extend_from_slice(&self.configurations);
        for method in &self.methods {
            let mut configuration = Configuration::new(method);
            configuration.method = Some(method.clone());
            configurations.push(configuration);
        }
        if configurations.is_empty() {
            configurations.push(Configuration::new("default"));
        }
        for own in configurations {
            (own.time_limit, own.node_limit) = (self.time_limit.or(own.time_limit), self.node_limit.or(own.node_limit));
            (own.gap, own.threads) = (self.gap.or(own.gap), self.threads.map(usize::from).or(own.threads));
            (own.root_only, own.permute) =
                (self.root_only || own.root_only && self.node_limit.is_none(), self.permute || own.permute);
            own.parameters.extend(self.cutoff.clone().map(|cutoff| ("cutoff".into(), cutoff)));
        }
        self.seeds.inspect(|&count| experiment.seeds = (0..count.into()).collect());
        self.leave_one_out.as_ref().inspect(|parts| experiment.leave_one_out.clone_from(parts));
        experiment.contributions |= self.contributions;
        experiment.solutions = self.solutions.clone().or(experiment.solutions.take());
        self.references.as_ref().map_or(Ok(()), |file| experiment.read_references(file))
    }
}

impl BenchArgs {
    pub fn run(&self) -> Result<(), Failure> {
        if self.merge {
            let first = self.paths.iter().find(|path| path.is_dir());
            let missing = || Failure::BadInput("--merge needs a directory of runs, or -o DIR for the results".into());
            let directory = self.output.as_ref().or(first).ok_or_else(missing)?;
            return deliver(&Results::merge(&self.paths, directory)?, directory);
        }
        let file = self.paths.iter().find(|path| extension(path) == "toml");
        let mut experiment = file.map_or_else(|| Ok(Experiment::new("wavecut bench")), Experiment::read)?;
        for path in self.paths.iter().filter(|&path| Some(path) != file) {
            if extension(path) == "toml" {
                return Err(FormatError::new("only one experiment can be run at a time").in_file(path).into());
            } else if extension(path) == "solu" {
                return Err(FormatError::new("it is no instance; give it after --references").in_file(path).into());
            }
            experiment.add_files(path)?;
        }
        self.design.apply(&mut experiment)?;
        let stem = file.and_then(|file| file.file_stem()).map_or("bench".into(), |stem| stem.to_string_lossy());
        let directory = self.output.clone().unwrap_or_else(|| format!("{stem}-runs").into());

        let (number, count) = self.shard.unwrap_or((1, 1));
        let bench = Bench::new(&experiment).directory(&directory).shard(number, count);
        let bench = if self.fresh { bench.fresh() } else { bench };
        let done = bench.cancel(cancel_on_interrupt()).on_event(progress::show(&directory, self.quiet)).run();
        let results = done.map_err(|mut error| {
            error.file = error.file.take().or(file.cloned());
            error
        })?;
        if self.shard.is_none() {
            return deliver(&results, &directory);
        } else if !self.quiet {
            output::note(&format!("when all shards have ended: wavecut bench --merge {}", directory.display()));
        }
        Ok(())
    }
}

fn deliver(results: &Results, directory: &Path) -> Result<(), Failure> {
    let written = results.write(directory);
    output::print(&results.to_string())?;
    written?;
    output::note(&format!("\nthe runs, the CSV files, report.html and tables.tex are in {}", directory.display()));
    match results.disagreements().len() {
        0 => Ok(()),
        count => Err(Failure::Rejected(format!("rejected: {}", counted(count, "disagreement")))),
    }
}
