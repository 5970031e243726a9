//! `--method`, and a flag for each option that a kind of problem has of its own.

use std::collections::{BTreeMap, HashSet};

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches};
use wavecut::problem::{Kind, ProblemOption, Registry, Request};

const HEADING: &str = "Method";
const METHOD: &str = "method";
const METHOD_HELP: &str = "The method for a .json instance, or for the LP of a model [default: auto; for export, the first compact formulation]";

pub struct MethodArgs {
    method: Option<String>,
    options: BTreeMap<String, String>,
}

impl MethodArgs {
    pub fn request(&self) -> Request {
        let mut request = Request::default();
        request.method.clone_from(&self.method);
        request.options.clone_from(&self.options);
        request
    }
}

/// Kinds that have an option of the same name share its flag, which the first of them describes.
fn own_options(registry: &Registry) -> impl Iterator<Item = &ProblemOption> {
    let mut seen = HashSet::new();
    let all = registry.kinds().flat_map(Kind::options);
    all.filter(move |option| option.is_own() && seen.insert(option.name))
}

fn flag_for(registry: &Registry, option: &ProblemOption) -> Arg {
    let kinds = registry.kinds().filter(|kind| kind.options().iter().any(|own| own.name == option.name));
    let scope = [&Vec::from_iter(kinds.map(Kind::name)), option.methods().unwrap_or_default()].concat().join(", ");
    let flag = Arg::new(option.name).long(option.name).help(format!("{scope}: {}", option.meaning));
    if let Some(number) = option.number {
        flag.value_name(number).allow_negative_numbers(true)
    } else if option.values.is_empty() {
        flag.action(ArgAction::SetTrue)
    } else {
        flag.value_name("MODE").value_parser(PossibleValuesParser::new(&option.values))
    }
}

impl Args for MethodArgs {
    fn augment_args(command: Command) -> Command {
        let registry = Registry::built_in();
        let with_methods = registry.kinds().filter(|kind| !kind.methods().is_empty());
        let lines: String =
            with_methods.map(|kind| format!("\n{}: {}", kind.name(), kind.methods().join(", "))).collect();
        let method = Arg::new(METHOD).long(METHOD).value_name("NAME");
        let method = method.help(METHOD_HELP).long_help(format!("{METHOD_HELP}\n{lines}"));
        let own = own_options(&registry).map(|option| flag_for(&registry, option));
        command.args([method].into_iter().chain(own).map(|flag| flag.help_heading(HEADING)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for MethodArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let given = |option: &ProblemOption| {
            let value = if option.values.is_empty() && option.number.is_none() {
                matches.get_flag(option.name).then(|| "on".to_owned())
            } else {
                matches.get_one(option.name).cloned()
            };
            Some((option.name.to_owned(), value?))
        };
        let options = own_options(&Registry::built_in()).filter_map(given).collect();
        Ok(Self { method: matches.get_one(METHOD).cloned(), options })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}
