//! The commands. They read flags, call the library and print, and know the kinds of problem only through the registry.

mod bench;
mod cbc;
mod check;
mod completions;
mod export;
mod failure;
mod flags;
mod output;
mod parameters;
mod progress;
mod signals;
mod solve;
mod sweep;
mod tools;

use std::process::ExitCode;

use clap::{ArgMatches, Command, CommandFactory, FromArgMatches};
use failure::Failure;
use wavecut::problem::Registry;

const AFTER_HELP: &str = "Examples:
  wavecut solve model.mps
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut solve town.json --time-limit 10 --report map.html

Exit status: 0 when a solve ends with any status, 1 when check rejects a result or the runs of a bench disagree,
2 for bad input or usage.";

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    output::survive_file_size_limit();
    let (arguments, registry) = (Vec::from_iter(std::env::args_os().skip(1)), Registry::built_in());
    let grammar = grammar(&registry);
    let done = if cbc::is_meant(&arguments, &grammar) {
        cbc::run(&arguments)
    } else {
        grammar.try_get_matches().map_or_else(output::help_or_usage, |matches| dispatch(&matches, &registry))
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Rejected(text)) => {
            // The exit status carries the verdict even if it cannot be printed.
            let _ = output::print(&text);
            ExitCode::from(1)
        }
        Err(Failure::BadInput(cause)) => {
            output::note(&format!("error: {cause}"));
            ExitCode::from(2)
        }
    }
}

fn grammar(registry: &Registry) -> Command {
    let commands = [
        solve::SolveArgs::command(),
        check::CheckArgs::command(),
        export::ExportArgs::command(),
        tools::generators(registry),
        tools::importers(registry),
        sweep::SweepArgs::command(),
        bench::BenchArgs::command(),
        parameters::ParametersArgs::command(),
        completions::CompletionsArgs::command(),
    ];
    Command::new("wavecut")
        .version(env!("CARGO_PKG_VERSION"))
        .about("A branch-and-cut solver for mixed-integer linear programs")
        .after_help(AFTER_HELP)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands.into_iter().chain(tools::own_commands(registry)))
}

fn dispatch(matches: &ArgMatches, registry: &Registry) -> Result<(), Failure> {
    let (name, matches) = matches.subcommand().expect("a command is required");
    match name {
        "solve" => read::<solve::SolveArgs>(matches)?.run(registry),
        "check" => read::<check::CheckArgs>(matches)?.run(registry),
        "export" => read::<export::ExportArgs>(matches)?.run(registry),
        "generate" => tools::generate(matches, registry),
        "import" => tools::import(matches, registry),
        "sweep" => read::<sweep::SweepArgs>(matches)?.run(registry),
        "bench" => read::<bench::BenchArgs>(matches)?.run(),
        "parameters" => read::<parameters::ParametersArgs>(matches)?.run(),
        "completions" => read::<completions::CompletionsArgs>(matches)?.run(grammar(registry)),
        own => tools::run_own_command(own, matches, registry),
    }
}

fn read<A: FromArgMatches>(matches: &ArgMatches) -> Result<A, Failure> {
    A::from_arg_matches(matches).map_err(|error| Failure::BadInput(error.to_string()))
}
