//! What is to be run: instances, configurations and seeds.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Configuration;
use super::file::require;
use super::references::References;
use super::source::Source;
use super::variations::{lesser, selections};
use crate::Model;
use crate::formats::{FormatError, JsonFile, extension};
use crate::limits::{CONFIGURATIONS, RUNS};
use crate::problem::Registry;
use crate::sort::SharedSort;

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
    /// Each configuration is also run without each of these: a separator, a [`Technique`](crate::Technique), plugins of
    /// your own by their name, `presolve` or `heuristics`. `separators` stands for each of its separators and own plugins
    /// in turn, and `techniques` for each technique.
    pub leave_one_out: Vec<String>,
    /// Whether to measure what each separator, built in or your own, closes of the root gap alone and what is lost
    /// without it. The lab adds the root-only runs; see [`Results::contributions`](super::Results::contributions).
    pub contributions: bool,
    /// A directory with a solution `NAME.sol` for some of the models. After each run on such a model, a second one that
    /// is not measured follows the solution, and names any cut or other step that removes it.
    pub solutions: Option<PathBuf>,
    /// The kinds of problem that its instances may be. Default: the built-in ones.
    pub registry: Registry,
    pub(super) instances: Vec<(String, Source)>,
    pub(super) references: Option<References>,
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
            contributions: false,
            solutions: None,
            registry: Registry::built_in(),
            instances,
            references: None,
        }
    }

    /// Adds a model, under its own name.
    pub fn add_model(&mut self, model: Model) {
        self.instances.push((model.name().into(), Source::Model(Arc::new(model))));
    }

    /// Adds a JSON instance that is in memory.
    pub fn add_document(&mut self, name: impl Into<String>, document: JsonFile) {
        self.instances.push((name.into(), Source::Document(Arc::new(document))));
    }

    /// The names of its instances, in order.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = &str> {
        self.instances.iter().map(|instance| instance.0.as_str())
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

    /// Takes what is known of the instances from a file in MIPLIB's `.solu` format, in place of any read before. The
    /// root gap then ends at these objectives, and a run that contradicts one is a disagreement.
    pub fn read_references(&mut self, path: impl AsRef<Path>) -> Result<(), FormatError> {
        self.references = Some(References::read(path.as_ref())?);
        Ok(())
    }

    /// Those that are compared, and then those for the contributions. `own_separators` names a configuration's own.
    pub(super) fn all_configurations(
        &self,
        mut own_separators: impl FnMut(&Configuration) -> Result<Vec<String>, FormatError>,
    ) -> Result<Vec<Configuration>, FormatError> {
        let mut all = self.compared_configurations()?;
        require(!self.instances.is_empty(), "instances", "there are none; name files or a directory of them")?;
        distinct("instances", self.instances.iter().map(|instance| instance.0.clone()))?;
        if !self.contributions {
            return Ok(all);
        }
        let compared = all.len();
        for place in 0..compared {
            if self.configurations.iter().any(|given| given.name == all[place].name) {
                let own = own_separators(&all[place])?;
                let derived = selections(&mut all[place], &own);
                all.extend(derived.take(CONFIGURATIONS));
                require_few_configurations(all.len())?;
            }
        }
        let cause = "no configuration has a separator. With a method, list its separators in the configuration";
        require(all.len() > compared, "contributions", cause)?;
        distinct("configurations", all.iter().map(|configuration| configuration.name.clone()))?;
        require_few_runs([all.len(), self.instances.len(), self.seeds.len()]).map(|()| all)
    }

    /// The configurations, each followed by those that leave one thing out of it.
    pub(super) fn compared_configurations(&self) -> Result<Vec<Configuration>, FormatError> {
        distinct("configurations", self.configurations.iter().map(|configuration| configuration.name.clone()))?;
        require_few_configurations(self.configurations.len())?;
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
    let runs = factors.into_iter().map(|factor| factor.max(1)).fold(1, usize::saturating_mul);
    require(runs <= RUNS, "seeds", &format!("an experiment may have at most {RUNS} runs"))
}
