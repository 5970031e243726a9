//! A tool's options from the command line. This is public only for the `wavecut` binary.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgMatches, Args, Command};

use super::{AnyTool, Rule, Tool};
use crate::CancelToken;
use crate::formats::FormatError;
use crate::problem::{Kind, Observer};

/// The flags of a tool, and the way to run it with them.
#[derive(Clone, Copy, Debug)]
pub struct Flags {
    augment: fn(Command) -> Command,
    rules: fn() -> Vec<Rule>,
    run: fn(&ArgMatches, &dyn Observer, &CancelToken) -> Result<String, FormatError>,
}

impl Flags {
    pub(super) fn of<T: Tool + Args>() -> Self {
        let run = |matches: &ArgMatches, observer: &dyn Observer, cancel: &CancelToken| {
            T::from_arg_matches(matches).map_err(|error| FormatError::new(error.to_string()))?.run(observer, cancel)
        };
        Self { augment: T::augment_args, rules: T::rules, run }
    }

    /// Those of a kind's generator.
    pub fn of_generator(kind: &Kind) -> Option<Self> {
        kind.generator.as_ref()?.flags
    }

    /// Those of its importer.
    pub fn of_importer(kind: &Kind) -> Option<Self> {
        kind.importer.as_ref()?.flags
    }

    /// Those of its own commands, by name.
    pub fn of_commands(kind: &Kind) -> impl Iterator<Item = (&'static str, Self)> {
        kind.commands.iter().filter_map(|(name, AnyTool { flags, .. })| Some((*name, (*flags)?)))
    }

    /// Gives a command these flags, with their help and their rules.
    pub fn add_to(&self, command: Command) -> Command {
        let rules = (self.rules)();
        (self.augment)(command).mut_args(|arg| rules.iter().fold(arg, with_rule))
    }

    /// The files that the tool will read.
    pub fn inputs<'a>(&self, matches: &'a ArgMatches) -> Vec<&'a Path> {
        let file = |rule| if let Rule::Reads(key) = rule { matches.get_one::<PathBuf>(key) } else { None };
        (self.rules)().into_iter().filter_map(file).map(PathBuf::as_path).collect()
    }

    /// Runs the tool.
    pub fn run(
        &self,
        matches: &ArgMatches,
        observer: &dyn Observer,
        cancel: &CancelToken,
    ) -> Result<String, FormatError> {
        (self.run)(matches, observer, cancel)
    }
}

fn with_rule(arg: Arg, rule: &Rule) -> Arg {
    match *rule {
        Rule::Required(key) if arg.get_id() == key => arg.required(true),
        Rule::Requires(key, other) if arg.get_id() == key => arg.requires(other),
        Rule::Excludes(key, other) if arg.get_id() == key => arg.conflicts_with(other),
        _ => arg,
    }
}

/// For a flag that takes one of these names.
pub fn names_of<T>(named: &[(&'static str, T)]) -> PossibleValuesParser {
    PossibleValuesParser::new(named.iter().map(|entry| entry.0))
}
