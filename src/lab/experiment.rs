//! What is to be run: instances, configurations and seeds.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Configuration;
use super::file::require;
use super::source::Source;
use crate::formats::{FormatError, extension};
use crate::limits::{CONFIGURATIONS, RUNS};
use crate::problem::Registry;
use crate::sort::SharedSort;
use crate::{Model, Technique, separators};

/// Every configuration is run on every instance with every seed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Experiment {
    /// The title of its page.
    pub name: String,
    /// They need distinct names.
    pub configurations: Vec<Configuration>,
    /// The solver's seeds. Default: 0 alone.
    pub seeds: Vec<u64>,
    /// Each configuration is also run without each of these: a separator, a [`Technique`], plugins of your own by their
    /// name, `presolve` or `heuristics`. `separators` stands for each of its separators and own plugins in turn, and
    /// `techniques` for each technique.
    pub leave_one_out: Vec<String>,
    /// The kinds of problem that its instances may be. Default: the built-in ones.
    pub registry: Registry,
    pub(super) instances: Vec<(String, Source)>,
}

/// The files in a directory that have one of these extensions, in the order of their names.
pub(super) fn files_in(directory: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, FormatError> {
    let listed = std::fs::read_dir(directory).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        listed.map_err(|error| FormatError::new(format!("cannot be read: {error}")).in_file(directory))?;
    paths.retain(|path| !path.is_dir() && extensions.contains(&extension(path).as_str()));
    paths.order_by(Ord::cmp);
    Ok(paths)
}

fn distinct(what: &str, mut names: impl Iterator<Item = String>) -> Result<(), FormatError> {
    let mut seen = HashSet::new();
    let cause = match names.find(|name| !seen.insert(name.clone())) {
        Some(name) => format!("{name:?} is there twice"),
        None if seen.is_empty() => "there are none".into(),
        None => return Ok(()),
    };
    Err(FormatError::new(cause).at_field(what))
}

impl Experiment {
    /// One without instances or configurations.
    pub fn new(name: impl Into<String>) -> Self {
        let (configurations, leave_one_out, instances) = Default::default();
        Self {
            name: name.into(),
            configurations,
            seeds: vec![0],
            leave_one_out,
            registry: Registry::built_in(),
            instances,
        }
    }

    /// Adds a model, under its own name.
    pub fn add_model(&mut self, model: Model) {
        self.instances.push((model.name().into(), Source::Model(Arc::new(model))));
    }

    /// Adds a file of any kind that the registry reads, or all those in a directory, each under its file name.
    pub fn add_files(&mut self, path: impl AsRef<Path>) -> Result<(), FormatError> {
        let path = path.as_ref();
        let found = path.metadata().map_err(|error| FormatError::new(format!("cannot be read: {error}")).in_file(path));
        let paths = if found?.is_dir() { files_in(path, &self.registry.extensions())? } else { vec![path.to_owned()] };
        if paths.is_empty() {
            return Err(
                FormatError::new(format!("it holds no {} file", self.registry.extensions_in_words())).in_file(path)
            );
        }
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.instances.extend(paths.into_iter().map(|path| (name(&path), Source::File(path))));
        Ok(())
    }

    /// The configurations, each followed by those that leave one thing out of it.
    pub(super) fn all_configurations(&self) -> Result<Vec<Configuration>, FormatError> {
        distinct("configurations", self.configurations.iter().map(|configuration| configuration.name.clone()))?;
        require_few_configurations(self.configurations.len())?;
        distinct("instances", self.instances.iter().map(|instance| instance.0.clone()))?;
        require_few_runs([self.configurations.len(), self.instances.len(), self.seeds.len()])?;
        distinct("seeds", self.seeds.iter().map(u64::to_string))?;
        let is_idle = |entry: &&String| self.configurations.iter().all(|whole| lesser(whole, entry).next().is_none());
        if let Some(idle) = self.leave_one_out.iter().find(is_idle) {
            let cause = format!(
                "no configuration has {idle:?} to leave out; name separators, techniques, presolve, heuristics, or one \
                 separator or technique. With a method, list its separators in the configuration"
            );
            return Err(FormatError::new(cause).at_field("leave_one_out"));
        }
        let (mut all, mut names) = (Vec::new(), HashSet::new());
        for whole in &self.configurations {
            let lesser = self.leave_one_out.iter().flat_map(|entry| lesser(whole, entry));
            for next in [whole.clone()].into_iter().chain(lesser) {
                require(names.insert(next.name.clone()), "configurations", &format!("{:?} is there twice", next.name))?;
                all.push(next);
                require_few_configurations(all.len())?;
            }
        }
        for baseline in all.iter().flat_map(|configuration| &configuration.baseline) {
            require(names.contains(baseline), "baseline", &format!("there is no configuration {baseline:?}"))?;
        }
        require_few_runs([all.len(), self.instances.len(), self.seeds.len()])?;
        Ok(all)
    }
}

pub(super) fn require_few_configurations(count: usize) -> Result<(), FormatError> {
    require(count <= CONFIGURATIONS, "configurations", &format!("an experiment may have at most {CONFIGURATIONS}"))
}

fn require_few_runs(factors: [usize; 3]) -> Result<(), FormatError> {
    let runs = factors.into_iter().fold(1, usize::saturating_mul);
    require(runs <= RUNS, "seeds", &format!("an experiment may have at most {RUNS} runs"))
}

/// The configurations that an entry of `leave_one_out` makes of `whole`.
fn lesser(whole: &Configuration, entry: &str) -> impl Iterator<Item = Configuration> {
    parts(whole, entry).into_iter().filter_map(|part| without(whole, &part))
}

/// A method has defaults of its own, which are not known here.
fn separators_of(configuration: &Configuration) -> Vec<String> {
    let usual = if configuration.method.is_none() { separators::DEFAULT } else { &[] };
    configuration.separators.clone().unwrap_or_else(|| usual.iter().map(|&name| name.into()).collect())
}

fn parts(whole: &Configuration, entry: &str) -> Vec<String> {
    match entry {
        "separators" => {
            separators_of(whole).into_iter().chain(whole.plugins.iter().map(|own| own.name.clone())).collect()
        }
        "techniques" => Technique::ALL.iter().map(|technique| technique.name().into()).collect(),
        _ => vec![entry.into()],
    }
}

/// `None` if it has no such part.
fn without(whole: &Configuration, part: &str) -> Option<Configuration> {
    let mut less = whole.clone();
    let had_it = match part {
        _ if whole.plugins.iter().any(|own| own.name == part) => {
            less.plugins.retain(|own| own.name != part);
            true
        }
        "presolve" => less.presolve.replace(false) != Some(false),
        "heuristics" => less.heuristics.replace(false) != Some(false),
        _ if Technique::from_name(part).is_none() => {
            let (left_out, kept): (Vec<_>, _) = separators_of(whole).into_iter().partition(|name| name == part);
            less.separators = Some(kept);
            !left_out.is_empty()
        }
        _ => {
            less.without.push(Technique::from_name(part)?.name().into());
            whole.without.iter().all(|name| name != part)
        }
    };
    (less.name, less.baseline) = (format!("{} without {part}", whole.name), Some(whole.name.clone()));
    had_it.then_some(less)
}
