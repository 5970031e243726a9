//! The commands. What depends on the kind of input file is behind [`input::Input`], one file per kind.

mod args;
mod bench;
mod cbc;
mod check;
mod clique;
mod completions;
mod coverage;
mod generate;
mod import;
mod input;
mod jamming;
mod log;
mod milp;
mod milp_result;
mod milp_start;
mod milp_verify;
mod output;
mod placement;
mod progress;
mod report;
mod signals;
mod solve;
mod statistics;
mod sweep;
mod throughput;
mod throughput_generate;

use std::process::ExitCode;

use clap::Parser;
use wavecut::formats::{FormatError, ModelFormat};

use args::{Arguments, Command, ExportArgs};

/// Why a command ends with a status other than 0.
#[derive(Debug)]
enum Failure {
    /// `check` does not accept the result, or the runs of `bench` disagree: status 1.
    Rejected(String),
    /// The same, with all that is to be printed.
    RejectedAs(String),
    /// Bad input or usage: status 2.
    BadInput(String),
}

impl From<FormatError> for Failure {
    fn from(error: FormatError) -> Self {
        Self::BadInput(error.to_string())
    }
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    output::survive_file_size_limit();
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let done = if cbc::is_meant(&arguments) {
        cbc::run(&arguments)
    } else {
        Arguments::try_parse().map_or_else(output::help_or_usage, |arguments| dispatch(arguments.command))
    };
    // The exit status carries the verdict even if it cannot be printed.
    let rejected = |text: &str| {
        let _ = output::print(text);
        ExitCode::from(1)
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Rejected(cause)) => rejected(&format!("rejected: {cause}")),
        Err(Failure::RejectedAs(text)) => rejected(&text),
        Err(Failure::BadInput(cause)) => {
            output::note(&format!("error: {cause}"));
            ExitCode::from(2)
        }
    }
}

fn dispatch(command: Command) -> Result<(), Failure> {
    match command {
        Command::Solve(args) => solve::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Export(args) => export(&args),
        Command::Import(args) => args.run(),
        Command::Sweep(args) => args.run(),
        Command::Bench(args) => args.run(),
        Command::Completions(args) => args.run(),
        Command::Layouts(args) => args.run(),
        Command::Generate(generator) => generate::run(&generator),
    }
}

fn export(args: &ExportArgs) -> Result<(), Failure> {
    ModelFormat::of_path(&args.output)?;
    output::probe(&args.output, &args.file)?;
    let input = input::open(&args.file)?;
    input::refuse_idle_flags(&*input, &args.file, args.method.flags())?;
    if args.separators.is_some() && !input.accepts(args::Flag::INDICATORS) {
        return Err(FormatError::new("--separators applies only to a coverage instance").in_file(&args.file).into());
    }
    input.export(args)
}
