//! `wavecut generate`, `wavecut import`, and the commands of a problem's own. Their flags come from the registry.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Command, value_parser};
use wavecut::CancelToken;
use wavecut::formats::{FormatError, JsonFile, check_writable, extension, write_text};
use wavecut::problem::{Flags, Kind, Registry};

use super::failure::Failure;
use super::output::{self, Notes};
use super::signals::cancel_on_interrupt;

const OUTPUT: &str = "output";

const GENERATE_EXAMPLES: &str = "Examples:
  wavecut generate coverage --preset s1 --levels 6 -o town.json
  wavecut generate throughput --grid 7 -o mesh.json";

const IMPORT_EXAMPLES: &str = "Examples:
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut import jamming --coverage town.json --plan plan.json -o attack.json
  wavecut import throughput --nodes masts.csv -o mesh.json
  wavecut import placement --sites masts.csv --points homes.csv -o layout.json";

/// Picks one of a kind's tools.
type Role = fn(&Kind) -> Option<Flags>;

pub fn generators(registry: &Registry) -> Command {
    let command = Command::new("generate").about("Make a synthetic instance").after_help(GENERATE_EXAMPLES);
    with_each_kind(command, registry, Flags::of_generator)
}

pub fn importers(registry: &Registry) -> Command {
    let command =
        Command::new("import").about("Build an instance from CSV or GeoJSON lists of sites and demand points");
    with_each_kind(command.after_help(IMPORT_EXAMPLES), registry, Flags::of_importer)
}

pub fn own_commands(registry: &Registry) -> impl Iterator<Item = Command> {
    registry.kinds().flat_map(Flags::of_commands).map(|(name, flags)| flags.add_to(Command::new(name)))
}

fn with_each_kind(command: Command, registry: &Registry, role: Role) -> Command {
    let output = Arg::new(OUTPUT).short('o').long(OUTPUT).value_name("FILE").value_parser(value_parser!(PathBuf));
    let output = output.help("The instance to write: .json, plain or .gz [default: standard output]");
    let for_kind = |kind: &Kind| Some(role(kind)?.add_to(Command::new(kind.name()).arg(output.clone())));
    command.subcommand_required(true).arg_required_else_help(true).subcommands(registry.kinds().filter_map(for_kind))
}

pub fn generate(matches: &ArgMatches, registry: &Registry) -> Result<(), Failure> {
    match make(matches, registry, Flags::of_generator)? {
        (text, Some(path)) => Ok(write_text(path, &text)?),
        (text, None) => output::print(text.trim_end()),
    }
}

/// Writes the instance, and says what it is.
pub fn import(matches: &ArgMatches, registry: &Registry) -> Result<(), Failure> {
    let (text, path) = make(matches, registry, Flags::of_importer)?;
    let description = registry.open_document(&JsonFile::from_text(text.as_str())?, &Notes)?.describe();
    let Some(path) = path else {
        output::note(&description);
        return output::print(text.trim_end());
    };
    write_text(path, &text)?;
    let path = path.display();
    output::note(&format!(
        "wrote {path} ({description})\nnext: wavecut solve {path} --time-limit 10 -o result.json --report map.html"
    ));
    Ok(())
}

/// The text of the instance, and the file for it, which has been found writable without harm to the inputs.
fn make<'a>(matches: &'a ArgMatches, registry: &Registry, role: Role) -> Result<(String, Option<&'a Path>), Failure> {
    let (name, matches) = matches.subcommand().expect("a kind is required");
    let flags =
        registry.kinds().find(|kind| kind.name() == name).and_then(role).expect("the grammar has only such kinds");
    let path = matches.get_one::<PathBuf>(OUTPUT).map(PathBuf::as_path);
    if let Some(path) = path {
        if extension(path) != "json" {
            return Err(FormatError::new("an instance's file name must end in .json").in_file(path).into());
        }
        flags.inputs(matches).into_iter().try_for_each(|input| output::probe(path, input))?;
        check_writable(path)?;
    }
    Ok((flags.run(matches, &Notes, &CancelToken::new())?, path))
}

pub fn run_own_command(name: &str, matches: &ArgMatches, registry: &Registry) -> Result<(), Failure> {
    let command = registry.kinds().flat_map(Flags::of_commands).find(|command| command.0 == name);
    let (_, flags) = command.expect("the grammar has only such commands");
    output::print(&flags.run(matches, &Notes, &cancel_on_interrupt())?)
}
