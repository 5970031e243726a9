//! The commands. They read flags, call the library and print, and know the kinds of problem only through the registry.

mod bench;
mod cbc;
mod check;
mod completions;
mod explain;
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

use std::ffi::OsString;

use bench::BenchArgs;
use check::CheckArgs;
use clap::{ArgMatches, Command, CommandFactory, FromArgMatches};
use completions::CompletionsArgs;
use explain::ExplainArgs;
use export::ExportArgs;
use failure::Failure;
use parameters::ParametersArgs;
use solve::SolveArgs;
use sweep::SweepArgs;
use wavecut::problem::Registry;

const AFTER_HELP: &str = "Examples:
  wavecut solve model.mps
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut solve town.json --time-limit 10 --report map.html

Exit status: 0 when a solve ends with any status, 1 when check rejects a result or the runs of a bench disagree,
2 for bad input or usage.";

/// Runs a command as the whole work of this process, and returns the exit status.
pub fn run(arguments: &[OsString]) -> u8 {
    output::survive_file_size_limit();
    let registry = Registry::built_in();
    let grammar = grammar(&registry, arguments.first());
    let done = if cbc::is_meant(arguments, &grammar) {
        cbc::run(arguments)
    } else {
        let matches = grammar.try_get_matches_from([&"wavecut".into()].into_iter().chain(arguments));
        matches.map_or_else(output::help_or_usage, |matches| dispatch(&matches, &registry))
    };
    done.map_or_else(Failure::report, |()| 0)
}

/// One of the commands that every kind of problem shares.
struct Entry {
    name: &'static str,
    grammar: fn(&Registry) -> Command,
    run: fn(&ArgMatches, &Registry) -> Result<(), Failure>,
}

const COMMANDS: &[Entry] = &[
    Entry { name: "solve", grammar: |_| SolveArgs::command(), run: |flags, all| read::<SolveArgs>(flags)?.run(all) },
    Entry { name: "check", grammar: |_| CheckArgs::command(), run: |flags, all| read::<CheckArgs>(flags)?.run(all) },
    Entry {
        name: "explain",
        grammar: |_| ExplainArgs::command(),
        run: |flags, all| read::<ExplainArgs>(flags)?.run(all),
    },
    Entry { name: "export", grammar: |_| ExportArgs::command(), run: |flags, all| read::<ExportArgs>(flags)?.run(all) },
    Entry { name: "generate", grammar: tools::generators, run: tools::generate },
    Entry { name: "import", grammar: tools::importers, run: tools::import },
    Entry { name: "sweep", grammar: |_| SweepArgs::command(), run: |flags, all| read::<SweepArgs>(flags)?.run(all) },
    Entry { name: "bench", grammar: |_| BenchArgs::command(), run: |flags, _| read::<BenchArgs>(flags)?.run() },
    Entry {
        name: "parameters",
        grammar: |_| ParametersArgs::command(),
        run: |flags, _| read::<ParametersArgs>(flags)?.run(),
    },
    Entry {
        name: "completions",
        grammar: |_| CompletionsArgs::command(),
        run: |flags, all| read::<CompletionsArgs>(flags)?.run(grammar(all, None)),
    },
];

/// If the first argument names a command, the others are left out: building them takes longer than a small solve.
fn grammar(registry: &Registry, first: Option<&OsString>) -> Command {
    let commands: Vec<Command> = match COMMANDS.iter().find(|entry| first.is_some_and(|first| first == entry.name)) {
        Some(entry) => vec![(entry.grammar)(registry)],
        None => COMMANDS.iter().map(|entry| (entry.grammar)(registry)).chain(tools::own_commands(registry)).collect(),
    };
    Command::new("wavecut")
        .version(env!("CARGO_PKG_VERSION"))
        .about("A branch-and-cut solver for mixed-integer linear programs")
        .after_help(AFTER_HELP)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands)
}

fn dispatch(matches: &ArgMatches, registry: &Registry) -> Result<(), Failure> {
    let (name, matches) = matches.subcommand().expect("a command is required");
    match COMMANDS.iter().find(|entry| entry.name == name) {
        Some(entry) => (entry.run)(matches, registry),
        None => tools::run_own_command(name, matches, registry),
    }
}

fn read<A: FromArgMatches>(matches: &ArgMatches) -> Result<A, Failure> {
    A::from_arg_matches(matches).map_err(|error| Failure::BadInput(error.to_string()))
}
