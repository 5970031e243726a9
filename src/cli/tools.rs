//! `wavecut generate`, `wavecut import`, and the commands of a problem's own. Their flags come from the registry.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgGroup, ArgMatches, Args, Command, FromArgMatches, Parser, value_parser};
use wavecut::CancelToken;
use wavecut::formats::{FormatError, JsonFile, check_writable, extension, write_text};
use wavecut::problem::{Flags, Kind, Registry};

use super::failure::Failure;
use super::output::{self, Notes};
use super::signals::cancel_on_interrupt;
use super::solve::SolveArgs;

const OUTPUT: &str = "output";

const GENERATE_EXAMPLES: &str = "Examples:
  wavecut generate coverage --preset s1 --levels 6 -o town.json
  wavecut generate throughput --grid 7 -o mesh.json";

const IMPORT_EXAMPLES: &str = "Examples:
  wavecut import coverage --sites masts.csv --points homes.csv -o town.json
  wavecut import coverage --on-air masts.csv --points homes.csv -o today.json --report today.html
  wavecut import jamming --coverage town.json --plan plan.json -o attack.json
  wavecut import throughput --nodes masts.csv -o mesh.json
  wavecut import placement --sites masts.csv --points homes.csv -o layout.json";

/// The flags with which an import goes on to solve its instance.
#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Solving at once")]
struct AtOnce {
    /// Also solve the instance, print the summary, and write a page with a map: .html
    #[arg(long, value_name = "FILE", requires = OUTPUT, group = "answers")]
    report: Option<PathBuf>,
    /// Likewise with the result: .json
    #[arg(long, value_name = "FILE", requires = OUTPUT, group = "answers")]
    result: Option<PathBuf>,
    /// Likewise with the plan: .csv or .geojson; may be repeated
    #[arg(long, value_name = "FILE", requires = OUTPUT, group = "answers")]
    save_plan: Vec<PathBuf>,
    /// The time limit of that solve
    #[arg(long, value_name = "SECONDS", default_value = "10", requires = "answers")]
    time_limit: String,
}

impl AtOnce {
    fn files(&self) -> impl Iterator<Item = (&'static str, &PathBuf)> {
        let pages = self.report.iter().map(|path| ("--report=", path));
        let results = self.result.iter().map(|path| ("--output=", path));
        pages.chain(results).chain(self.save_plan.iter().map(|path| ("--save-plan=", path)))
    }

    /// The solve that they ask for, if any, of the instance in this file. Its outputs have been probed.
    fn solve_of(&self, instance: &Path, inputs: &[&Path]) -> Result<Option<SolveArgs>, Failure> {
        if self.files().next().is_none() {
            return Ok(None);
        }
        let mut arguments = vec![OsString::from("solve"), format!("--time-limit={}", self.time_limit).into()];
        for (flag, path) in self.files() {
            inputs.iter().try_for_each(|input| output::probe(path, input))?;
            if std::path::absolute(path).ok() == std::path::absolute(instance).ok() {
                return Err(FormatError::new("it is the instance's file, and would be overwritten")
                    .in_file(path)
                    .into());
            }
            arguments.push(OsString::from_iter([flag.as_ref(), path.as_os_str()]));
        }
        arguments.extend(["--".into(), instance.into()]);
        let solve = SolveArgs::try_parse_from(arguments).unwrap_or_else(|error| error.exit());
        solve.probe_outputs().map(|()| Some(solve))
    }
}

/// Picks one of a kind's tools.
type Role = fn(&Kind) -> Option<Flags>;

pub fn generators(registry: &Registry) -> Command {
    let command = Command::new("generate").about("Make a synthetic instance").after_help(GENERATE_EXAMPLES);
    with_each_kind(command, registry, Flags::of_generator)
}

pub fn importers(registry: &Registry) -> Command {
    let command =
        Command::new("import").about("Build an instance from CSV or GeoJSON lists of sites and demand points");
    let with_solve = |kind: Command| {
        let about = kind.get_about().cloned().unwrap_or_default();
        AtOnce::augment_args(kind.group(ArgGroup::new("answers").multiple(true))).about(about)
    };
    with_each_kind(command.after_help(IMPORT_EXAMPLES), registry, Flags::of_importer).mut_subcommands(with_solve)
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
    let task = Task::new(matches, registry, Flags::of_generator)?;
    let text = task.run()?;
    task.path.map_or_else(|| output::print(text.trim_end()), |path| Ok(write_text(path, &text)?))
}

/// Writes the instance, and says what it is or solves it.
pub fn import(matches: &ArgMatches, registry: &Registry) -> Result<(), Failure> {
    let task = Task::new(matches, registry, Flags::of_importer)?;
    let at_once = AtOnce::from_arg_matches(task.matches).map_err(|error| Failure::BadInput(error.to_string()))?;
    let solve = task.path.map(|path| at_once.solve_of(path, &task.flags.inputs(task.matches))).transpose()?.flatten();
    let text = task.run()?;
    let describe =
        || Ok::<_, FormatError>(registry.open_document(&JsonFile::from_text(text.as_str())?, &Notes)?.describe());
    match (task.path, solve) {
        (None, _) => {
            output::note(&describe()?);
            output::print(text.trim_end())
        }
        (Some(path), Some(solve)) => {
            write_text(path, &text)?;
            output::note(&format!("wrote {}", path.display()));
            solve.run(registry)
        }
        (Some(path), None) => {
            let description = describe()?;
            write_text(path, &text)?;
            let path = path.display();
            output::note(&format!(
                "wrote {path} ({description})\nnext: wavecut solve {path} --time-limit 10 -o result.json --report map.html"
            ));
            Ok(())
        }
    }
}

/// A generator or an importer with its flags, and the file for its instance.
struct Task<'a> {
    flags: Flags,
    matches: &'a ArgMatches,
    path: Option<&'a Path>,
}

impl<'a> Task<'a> {
    /// The file has been found writable without harm to the inputs.
    fn new(matches: &'a ArgMatches, registry: &Registry, role: Role) -> Result<Self, Failure> {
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
        Ok(Self { flags, matches, path })
    }

    /// The text of the instance.
    fn run(&self) -> Result<String, FormatError> {
        self.flags.run(self.matches, &Notes, &CancelToken::new())
    }
}

pub fn run_own_command(name: &str, matches: &ArgMatches, registry: &Registry) -> Result<(), Failure> {
    let command = registry.kinds().flat_map(Flags::of_commands).find(|command| command.0 == name);
    let (_, flags) = command.expect("the grammar has only such commands");
    output::print(&flags.run(matches, &Notes, &cancel_on_interrupt())?)
}
