//! One way to solve: a method, its settings, and plugins of the user's.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use toml::Table;

use super::file::{amount, require};
use super::plugins::{self, OwnPlugins};
use super::run::Selection;
use super::source::fingerprint;
use crate::formats::FormatError;
use crate::plugin::Plugins;
use crate::problem::{Registry, Request, choose};
use crate::{Model, Technique, parameters};

/// The name of the parameter, and the value by which it stands for each instance's reference objective.
const CUTOFF: &str = "cutoff";
const REFERENCE: &str = "reference";

/// One way to solve. The fields are the keys of an experiment file, and mean what the flags of `wavecut solve` or the
/// fields of [`Settings`](crate::Settings) do; `None` is the default there, but for `threads`, which is 1.
///
/// It also parses from text such as `lean: separators=clique,mir presolve=false gomory.frequency=10`.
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
    /// Each run ends with its root node, after any restarts there.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub root_only: bool,
    /// Each seed but 0 also shuffles the model's rows and columns. Plugins get the shuffled model, and find their
    /// variables in it by name.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub permute: bool,
    /// The configuration that this one's ratios refer to. Default: the first.
    pub baseline: Option<String>,
    /// The values of any further [`parameters`], by name. In a file each is a key of its own. Beside a number,
    /// `cutoff` may be `reference`, for each instance's [reference](super::Experiment::read_references) objective.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, String>,
    /// The values of any further options of the problem's own, as in [`Request::options`]; likewise keys of their own.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub options: BTreeMap<String, String>,
    /// Options that replace those of each generated instance.
    #[serde(skip_serializing)]
    pub(super) instance: Table,
    #[serde(skip_deserializing)]
    pub(super) plugins: Vec<OwnPlugins>,
    /// The separators among those plugins that are switched off.
    #[serde(skip_deserializing, skip_serializing_if = "Vec::is_empty")]
    pub(super) muted: Vec<String>,
    /// Its part in measuring the separators' contributions.
    #[serde(skip)]
    pub(super) selection: Option<Selection>,
}

impl Configuration {
    /// The solver's defaults.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds plugins of your own to each run on a model. `add` is called anew for every run and thread, and
    /// before the runs to learn the plugins' names.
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

    /// What it asks of a solve. Whether that applies to a problem is not known yet.
    pub(super) fn request(&self, registry: &Registry) -> Result<Request, FormatError> {
        amount(self.time_limit, "time_limit")?;
        amount(self.gap, "gap")?;
        require(self.threads != Some(0), "threads", "it must be 1 or more")?;
        let separators: Vec<_> = registry.separators().map(|name| (name, ())).collect();
        self.separators.iter().flatten().try_for_each(|name| choose("separators", name, &separators))?;
        let techniques: Vec<_> = Technique::ALL.iter().map(|&technique| (technique.name(), technique)).collect();

        let mut request = Request::default();
        request.method.clone_from(&self.method);
        request.separators.clone_from(&self.separators);
        request.without =
            self.without.iter().map(|name| choose("without", name, &techniques)).collect::<Result<_, _>>()?;
        request.plugins = self.plugins.iter().map(|own| plugins::muting(&own.add, &self.muted)).collect();
        request.is_timed = true;
        request.options.clone_from(&self.options);
        let switch = |is_on: bool| is_on.then(|| "on".to_owned());
        let options =
            [("robust", self.robust.clone()), ("indicators", switch(self.indicators)), ("cold", switch(self.cold))];
        request.options.extend(options.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
        for (name, value) in self.parameters.iter().filter(|(name, value)| !is_reference_cutoff(name, value)) {
            require(parameters::find(name)?.name() != "seed", name, "the experiment's seeds decide it")?;
            request.set(name, value)?;
        }
        // These fields are parameters of the same names, and come last so that the flags of a bench can replace any.
        for (name, value) in self.fields().iter().filter(|field| !field.1.is_null()) {
            if parameters::all().any(|parameter| parameter.name() == name) {
                request.set(name, value.as_str().map_or_else(|| value.to_string(), str::to_owned))?;
            }
        }
        if self.root_only {
            request.set("node_limit", 1)?;
        }
        Ok(request)
    }

    pub(super) fn cuts_off_at_reference(&self) -> bool {
        self.parameters.iter().any(|(name, value)| is_reference_cutoff(name, value))
    }

    pub(super) fn fields(&self) -> serde_json::Map<String, serde_json::Value> {
        serde_json::json!(self).as_object().cloned().unwrap_or_default()
    }

    /// Stands for all that decides a run but the instance and the seed, this version of the solver included.
    /// Saved runs hold it, so a new field must stay out of it while it has its default.
    pub(super) fn fingerprint(&self) -> String {
        let fields = serde_json::json!(Self { baseline: None, ..self.clone() });
        fingerprint(&format!("{} {fields}", env!("CARGO_PKG_VERSION")))
    }
}

pub(super) fn is_reference_cutoff(name: &str, value: &str) -> bool {
    name == CUTOFF && value == REFERENCE
}
