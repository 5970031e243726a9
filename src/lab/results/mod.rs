//! The runs of an experiment, and what follows from them.

mod comparison;
mod contribution;
mod disagreement;
mod measures;
mod remarks;
mod root_gap;
mod signed_rank;
mod subset;
mod summary;

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::path::Path;

pub use comparison::Comparison;
pub use contribution::Contribution;
use measures::mean;
pub(super) use measures::mean_of_all;
pub use measures::{Estimate, Measure};
use root_gap::Known;
pub use subset::Subset;
pub use summary::{SeparatorSummary, Summary};

use super::Run;
use super::store::{self, Journal, Versions};
use crate::formats::FormatError;
use crate::sort::SharedSort;
use crate::tolerance::FEASIBILITY;

/// Objectives may differ by this share of their size, or of 1, because solutions keep their rows only within a tolerance.
const AGREEMENT: f64 = 10.0 * FEASIBILITY;

/// The runs of an experiment. It displays as tables for a terminal.
#[derive(Clone, Debug)]
pub struct Results {
    pub(super) name: String,
    runs: Vec<Run>,
    missing: usize,
    /// First those that are compared, and then those that only serve the contributions.
    pub(super) configurations: Vec<String>,
    pub(super) compared: usize,
    pub(super) seeds: Vec<u64>,
    /// The instances that have all their runs. Only they are in the means, so that those are comparable.
    pub(super) complete: Vec<String>,
    /// The places of their runs, by instance, then configuration, then seed.
    grid: Vec<usize>,
    problems: HashMap<String, Known>,
}

/// Each item once, in the order in which they come first.
pub(super) fn unique<T: Clone + Eq + Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}

fn slack(value: f64) -> f64 {
    AGREEMENT * value.abs().max(1.0)
}

impl Results {
    /// The runs are distinct and in order.
    pub(super) fn new(name: &str, runs: Vec<Run>, planned: usize) -> Self {
        let rivals = unique(runs.iter().filter(|run| !run.is_auxiliary()).map(|run| &run.configuration));
        let compared = rivals.len();
        let configurations = unique(rivals.into_iter().chain(runs.iter().map(|run| &run.configuration)).cloned());
        let seeds = unique(runs.iter().map(|run| run.seed));
        let mut complete = unique(runs.iter().map(|run| run.instance.clone()));
        let missing = planned.max(complete.len().saturating_mul(configurations.len() * seeds.len())) - runs.len();
        let mut counts = HashMap::new();
        runs.iter().for_each(|run| *counts.entry(&run.instance).or_insert(0) += 1);
        complete.retain(|instance| counts[instance] == configurations.len() * seeds.len());

        let (places, mut grid): (HashMap<_, _>, _) = (runs.iter().map(Run::key).zip(0..).collect(), Vec::new());
        for instance in &complete {
            for configuration in &configurations {
                grid.extend(seeds.iter().map(|&seed| places[&(instance.clone(), configuration.clone(), seed)]));
            }
        }
        let problems = Known::by_problem(&runs);
        Self { name: name.into(), runs, missing, configurations, compared, seeds, complete, grid, problems }
    }

    /// Joins saved runs, from files or directories, with those in `directory`, and saves them all there. It is an
    /// error if one name stands for different settings or instances.
    pub fn merge(sources: &[impl AsRef<Path>], directory: impl AsRef<Path>) -> Result<Self, FormatError> {
        let (directory, mut versions, mut places) = (directory.as_ref(), Versions::default(), HashMap::new());
        let mut runs: Vec<Run> = Vec::new();
        for source in Some(directory).filter(|own| own.is_dir()).into_iter().chain(sources.iter().map(AsRef::as_ref)) {
            for path in if source.is_dir() { store::files(source)? } else { vec![source.to_owned()] } {
                for run in store::read(&path)?.runs {
                    versions.admit(&run).map_err(|error| error.in_file(&path))?;
                    let place = *places.entry(run.key()).or_insert(runs.len());
                    match runs.get_mut(place) {
                        Some(earlier) if earlier.revision < run.revision => *earlier = run,
                        Some(_) => {}
                        None => runs.push(run),
                    }
                }
            }
        }
        if runs.is_empty() {
            return Err(
                FormatError::new("there are no saved runs").in_file(sources.first().map_or(directory, AsRef::as_ref))
            );
        }
        let results = Self::of_runs(runs);
        store::make_directory(directory)?;
        Journal::open(directory.join(store::ALL_RUNS))?.update(&results.runs)?;
        Ok(results)
    }

    /// The results of runs that have been kept, as in JSON. Of a run that is there twice, the first counts.
    pub fn of_runs(mut runs: Vec<Run>) -> Self {
        let mut seen = HashSet::new();
        runs.retain(|run| seen.insert(run.key()));
        runs.order_by_key(|run| run.index);
        let latest = runs.iter().max_by_key(|run| run.planned);
        let (name, planned) = latest.map(|run| (run.experiment.clone(), run.planned)).unwrap_or_default();
        Self::new(&name, runs, planned)
    }

    /// By instance, then seed, then configuration.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// How many of the experiment's runs have not been made.
    pub fn missing(&self) -> usize {
        self.missing
    }

    /// The runs of one configuration on one of the complete instances, by seed. Both are given by their places.
    pub(super) fn runs_of(&self, instance: usize, configuration: usize) -> impl Iterator<Item = &Run> + Clone {
        (0..self.seeds.len()).map(move |seed| self.at(instance, configuration, seed))
    }

    pub(super) fn at(&self, instance: usize, configuration: usize, seed: usize) -> &Run {
        &self.runs[self.grid[(instance * self.configurations.len() + configuration) * self.seeds.len() + seed]]
    }

    /// A configuration's runs on the complete instances.
    pub(super) fn counted(&self, configuration: usize) -> impl Iterator<Item = &Run> + Clone {
        (0..self.complete.len()).flat_map(move |instance| self.runs_of(instance, configuration))
    }

    /// The runs of all compared configurations on an instance.
    fn rivals(&self, instance: usize) -> impl Iterator<Item = &Run> {
        (0..self.compared).flat_map(move |configuration| self.runs_of(instance, configuration))
    }

    /// Each compared configuration that has another as its baseline, with that one.
    pub(super) fn pairs(&self) -> Vec<(usize, usize)> {
        let places: HashMap<&String, usize> = self.configurations[..self.compared].iter().zip(0..).collect();
        let named = |run: &Run| places.get(run.baseline.as_ref()?).copied();
        let pair = |own: usize| Some((own, named(self.counted(own).next()?).unwrap_or(0)));
        (0..self.compared).filter_map(pair).filter(|(own, baseline)| own != baseline).collect()
    }

    /// For each seed, the mean of `value(instance, seed)` over these instances, unless a value is lacking.
    fn by_seed(&self, instances: &[usize], value: impl Fn(usize, usize) -> Option<f64>) -> Option<Vec<f64>> {
        (0..self.seeds.len()).map(|seed| mean_of_all(instances.iter().map(|&own| value(own, seed)))).collect()
    }
}
