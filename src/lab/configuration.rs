//! One way to solve: a method, its settings, and plugins of the user's.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::file::{amount, fields_of, require};
use super::problem::fingerprint;
use crate::formats::FormatError;
use crate::plugin::Plugins;
use crate::wireless::coverage;
use crate::{Factorization, Model, Settings, Technique, separators};

const FACTORIZATIONS: &[(&str, Factorization)] =
    &[("markowitz", Factorization::Markowitz), ("faer", Factorization::Faer)];

type AddPlugins = dyn for<'a> Fn(&'a Model, &mut Plugins<'a>) + Send + Sync;

/// Plugins of the user's, under the name that stands for their code.
#[derive(Clone, Serialize)]
pub(super) struct OwnPlugins {
    pub name: String,
    #[serde(skip)]
    pub add: Arc<AddPlugins>,
}

impl fmt::Debug for OwnPlugins {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(out)
    }
}

/// One way to solve. The fields are the keys of an experiment file, and mean what the flags of `wavecut solve` or the
/// fields of [`Settings`] do; `None` is the default there, but for `threads`, which is 1.
///
/// It also parses from text such as `lean: separators=clique,mir presolve=false`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Configuration {
    /// Its name in tables and saved runs.
    pub name: String,
    /// The method for a wireless problem.
    pub method: Option<String>,
    /// For jamming: `nominal`, `strict` or `guaranteed`.
    pub robust: Option<String>,
    /// For coverage by `big-m`: indicator constraints.
    pub indicators: bool,
    /// For coverage by `wplan`: no step inherits cuts or a plan.
    pub cold: bool,
    /// The built-in separators.
    pub separators: Option<Vec<String>>,
    /// The names of [`Technique`]s to switch off.
    pub without: Vec<String>,
    /// Whether to simplify the model first.
    pub presolve: Option<bool>,
    /// Whether the built-in heuristics run.
    pub heuristics: Option<bool>,
    /// The most rounds of cuts at the root.
    pub root_cut_rounds: Option<usize>,
    /// The most rounds of cuts at any other node.
    pub node_cut_rounds: Option<usize>,
    /// `markowitz` or `faer`.
    pub factorization: Option<String>,
    /// In seconds, for each run; reading the instance does not count.
    pub time_limit: Option<f64>,
    /// For each run.
    pub node_limit: Option<u64>,
    /// The relative gap at which a run is optimal.
    pub gap: Option<f64>,
    /// For each run.
    pub threads: Option<usize>,
    /// The configuration that this one's ratios refer to. Default: the first.
    pub baseline: Option<String>,
    /// Parameters that replace those of each generated instance.
    #[serde(skip_serializing)]
    pub(super) instance: Table,
    #[serde(skip_deserializing)]
    pub(super) plugins: Vec<OwnPlugins>,
}

/// The value that a name stands for.
pub(super) fn choose<T: Copy>(field: &str, name: &str, named: &[(&str, T)]) -> Result<T, FormatError> {
    named.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
        let names: Vec<_> = named.iter().map(|entry| entry.0).collect();
        FormatError::new(format!("{name:?} is not one of {}", names.join(", "))).at_field(field)
    })
}

pub(super) fn separator_names() -> impl Iterator<Item = &'static str> {
    separators::NAMES.iter().chain(coverage::SEPARATORS).copied()
}

impl Configuration {
    /// The solver's defaults.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds plugins of your own to each run on a model. `add` is called anew for every run and thread.
    ///
    /// Saved runs know the code only by `name`, so change that when you change the code.
    #[must_use]
    pub fn with_plugins(
        mut self,
        name: impl Into<String>,
        add: impl for<'a> Fn(&'a Model, &mut Plugins<'a>) + Send + Sync + 'static,
    ) -> Self {
        self.plugins.push(OwnPlugins { name: name.into(), add: Arc::new(add) });
        self
    }

    /// `default_gap` is that of the kind of problem.
    pub(super) fn settings(&self, default_gap: f64) -> Result<Settings, FormatError> {
        amount(self.time_limit, "time_limit")?;
        amount(self.gap, "gap")?;
        require(self.threads != Some(0), "threads", "it must be 1 or more")?;
        let separators: Vec<_> = separator_names().map(|name| (name, ())).collect();
        self.separators.iter().flatten().try_for_each(|name| choose("separators", name, &separators))?;
        let techniques: Vec<_> = Technique::ALL.iter().map(|&technique| (technique.name(), technique)).collect();
        let factorization = self.factorization.as_ref().map(|name| choose("factorization", name, FACTORIZATIONS));
        let usual = Settings::default();
        Ok(Settings {
            time_limit: self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
            node_limit: self.node_limit,
            gap: self.gap.unwrap_or(default_gap),
            threads: self.threads.unwrap_or(1),
            presolve: self.presolve.unwrap_or(usual.presolve),
            heuristics: self.heuristics.unwrap_or(usual.heuristics),
            without: self.without.iter().map(|name| choose("without", name, &techniques)).collect::<Result<_, _>>()?,
            separators: self.separators.clone(),
            root_cut_rounds: self.root_cut_rounds.unwrap_or(usual.root_cut_rounds),
            node_cut_rounds: self.node_cut_rounds.unwrap_or(usual.node_cut_rounds),
            factorization: factorization.transpose()?.unwrap_or(usual.factorization),
            ..usual
        })
    }

    /// Stands for all that decides a run but the instance and the seed, this version of the solver included.
    pub(super) fn fingerprint(&self) -> String {
        let fields = serde_json::json!(Self { baseline: None, ..self.clone() });
        fingerprint(&format!("{} {fields}", env!("CARGO_PKG_VERSION")))
    }

    /// Reads a table in which the lists of names may also be text with commas, or `none`.
    pub(super) fn from_table(mut table: Table) -> Result<Self, FormatError> {
        for key in ["separators", "without"] {
            if let Some(Value::String(list)) = table.get(key) {
                let names = list.split(',').filter(|_| list != "none").map(|name| name.trim().into()).collect();
                table.insert(key.into(), Value::Array(names));
            }
        }
        let configuration: Self = fields_of(table)?;
        configuration.settings(0.0).map(|_| configuration)
    }
}

impl FromStr for Configuration {
    type Err = FormatError;

    /// `NAME: KEY=VALUE KEY=VALUE`. Without a name, the text is the name; a name alone has the defaults.
    fn from_str(text: &str) -> Result<Self, FormatError> {
        let (name, pairs) = text.split_once(':').unwrap_or((text, if text.contains('=') { text } else { "" }));
        let mut table = Table::from_iter([("name".to_owned(), name.trim().into())]);
        for pair in pairs.split_whitespace() {
            let refuse = |cause: &str| FormatError::new(cause).at_field(pair);
            let (key, word) = pair.split_once('=').ok_or_else(|| refuse("expected KEY=VALUE"))?;
            let value = match word {
                "on" | "true" => true.into(),
                "off" | "false" => false.into(),
                _ => word.parse().map(Value::Integer).or(word.parse().map(Value::Float)).unwrap_or(word.into()),
            };
            if table.insert(key.replace('-', "_"), value).is_some() {
                return Err(refuse("the key is given twice"));
            }
        }
        Self::from_table(table)
    }
}
