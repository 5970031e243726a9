//! The runs of an experiment, and what follows from them.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::path::Path;

use super::measures::{mean, primal_integral};
use super::store::{self, Journal, Versions};
use super::{Estimate, Run, SeparatorWork};
use crate::Status;
use crate::formats::FormatError;
use crate::report::figure;
use crate::sort::SharedSort;
use crate::tolerance::FEASIBILITY;

/// A quantity of a run, with the shift of its geometric mean.
pub(super) type Measure = (fn(&Run) -> f64, f64);
pub(super) const SECONDS: Measure = (|run| run.seconds, 0.01);
pub(super) const NODES: Measure = (|run| run.nodes as f64, 10.0);
pub(super) const ITERATIONS: Measure = (|run| run.lp_iterations as f64, 100.0);

/// Objectives may differ by this share of their size, or of 1, because solutions keep their rows only within a tolerance.
const AGREEMENT: f64 = 10.0 * FEASIBILITY;

/// The runs of an experiment. It displays as tables for a terminal.
#[derive(Clone, Debug)]
pub struct Results {
    pub(super) name: String,
    runs: Vec<Run>,
    missing: usize,
    pub(super) configurations: Vec<String>,
    pub(super) seeds: Vec<u64>,
    /// The instances that have all their runs. Only they are in the means, so that those are comparable.
    pub(super) complete: Vec<String>,
    places: HashMap<(String, String, u64), usize>,
    /// For each problem: the best objective known, and the longest time.
    references: HashMap<String, (Option<f64>, f64)>,
}

/// One configuration over all instances and seeds. A run that a limit ended counts with what it had reached.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The configuration's name.
    pub configuration: String,
    /// The runs that count.
    pub runs: usize,
    /// Those that proved their result.
    pub solved: usize,
    /// The geometric mean with a shift of 0.01.
    pub seconds: Estimate,
    /// The geometric mean with a shift of 10.
    pub nodes: Estimate,
    /// The geometric mean with a shift of 100.
    pub lp_iterations: Estimate,
    /// The mean, in seconds, against the best objective of any run and up to the time of the longest.
    pub primal_integral: Estimate,
    /// The mean share of the way from the uncut bound to the best objective that the root went.
    pub root_gap_closed: Option<f64>,
    /// In the order of their first calls.
    pub separators: Vec<SeparatorSummary>,
}

/// One separator in one configuration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SeparatorSummary {
    /// The sums over the runs.
    pub total: SeparatorWork,
    /// The mean share of the root gap that its cuts closed, over the runs that have such a gap.
    pub root_gap_closed: Option<f64>,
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
        let configurations = unique(runs.iter().map(|run| run.configuration.clone()));
        let seeds = unique(runs.iter().map(|run| run.seed));
        let mut complete = unique(runs.iter().map(|run| run.instance.clone()));
        let missing = planned.max(complete.len().saturating_mul(configurations.len() * seeds.len())) - runs.len();
        let (mut counts, mut references) = (HashMap::new(), HashMap::new());
        for run in &runs {
            *counts.entry(&run.instance).or_insert(0) += 1;
            let (best, longest) = references.entry(run.problem_hash.clone()).or_insert((None, 0.0));
            *best = run.objective.into_iter().chain(*best).min_by(|a, b| (run.sign() * a).total_cmp(&(run.sign() * b)));
            *longest = run.seconds.max(*longest);
        }
        complete.retain(|instance| counts[instance] == configurations.len() * seeds.len());
        let places = runs.iter().map(Run::key).zip(0..).collect();
        Self { name: name.into(), runs, missing, configurations, seeds, complete, places, references }
    }

    /// Joins saved runs, from files or directories, with those in `directory`, and saves them all there. It is an
    /// error if one name stands for different settings or instances.
    pub fn merge(sources: &[impl AsRef<Path>], directory: impl AsRef<Path>) -> Result<Self, FormatError> {
        let (directory, mut versions, mut seen, mut runs) =
            (directory.as_ref(), Versions::default(), HashSet::new(), Vec::new());
        for source in Some(directory).filter(|own| own.is_dir()).into_iter().chain(sources.iter().map(AsRef::as_ref)) {
            for path in if source.is_dir() { store::files(source)? } else { vec![source.to_owned()] } {
                for run in store::read(&path)?.runs {
                    versions.admit(&run).map_err(|error| error.in_file(&path))?;
                    runs.extend(seen.insert(run.key()).then_some(run));
                }
            }
        }
        runs.order_by_key(|run| run.index);
        let Some(Run { experiment, planned, .. }) = runs.iter().max_by_key(|run| run.planned).cloned() else {
            return Err(
                FormatError::new("there are no saved runs").in_file(sources.first().map_or(directory, AsRef::as_ref))
            );
        };
        store::make_directory(directory)?;
        let (mut journal, there) = Journal::open(directory.join(store::ALL_RUNS))?;
        there.iter().for_each(|run| _ = seen.remove(&run.key()));
        journal.add(runs.iter().filter(|run| seen.contains(&run.key())))?;
        Ok(Self::new(&experiment, runs, planned))
    }

    /// By instance, then seed, then configuration.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// How many of the experiment's runs have not been made.
    pub fn missing(&self) -> usize {
        self.missing
    }

    /// One for each configuration, over the instances that have all their runs; none if there is no such instance.
    pub fn summaries(&self) -> Vec<Summary> {
        self.configurations.iter().filter(|_| !self.complete.is_empty()).map(|name| self.summary(name)).collect()
    }

    /// A sentence for each run that proved what another run's result on the same problem refutes.
    pub fn disagreements(&self) -> Vec<String> {
        let mut witnesses: HashMap<&str, (f64, &Run)> = HashMap::new();
        for run in &self.runs {
            let reached = run.objective.map(|objective| run.sign() * objective);
            if let Some(reached) = run.ended(Status::Unbounded).then_some(f64::NEG_INFINITY).or(reached) {
                let best = witnesses.entry(&run.problem_hash).or_insert((reached, run));
                *best = if reached < best.0 { (reached, run) } else { *best };
            }
        }
        let refuted = |run: &Run| {
            let &(reached, witness) = witnesses.get(run.problem_hash.as_str())?;
            let beyond = |limit: &f64| reached < run.sign() * limit - run.allowed_gap(*limit) - slack(*limit);
            let claim = if run.ended(Status::Infeasible) {
                "that there is no solution".into()
            } else if let Some(optimum) = run.objective.filter(|own| run.ended(Status::Optimal) && beyond(own)) {
                format!("the optimum {optimum}")
            } else {
                format!("the bound {}", run.bound.filter(beyond)?)
            };
            let found = witness.objective.filter(|_| reached.is_finite()).map_or("it unbounded".into(), figure);
            let [one, other] = [run, witness].map(|run| format!("{:?} with seed {}", run.configuration, run.seed));
            Some(format!("{}: {one} proved {claim}, but {other} found {found}", run.instance))
        };
        self.runs.iter().filter_map(refuted).collect()
    }

    /// A run on one of the complete instances.
    pub(super) fn at(&self, instance: &str, configuration: &str, seed: u64) -> &Run {
        &self.runs[self.places[&(instance.to_owned(), configuration.to_owned(), seed)]]
    }

    /// A configuration's runs on the complete instances.
    pub(super) fn counted<'a>(&'a self, configuration: &'a str) -> impl Iterator<Item = &'a Run> + Clone {
        let of_instance =
            move |name: &'a String| self.seeds.iter().map(move |&seed| self.at(name, configuration, seed));
        self.complete.iter().flat_map(of_instance)
    }

    /// For each seed, the mean over the instances.
    fn by_seed(&self, configuration: &str, value: impl Fn(&Run) -> f64) -> Vec<f64> {
        let of_seed = |&seed: &u64| mean(self.complete.iter().map(|name| value(self.at(name, configuration, seed))));
        self.seeds.iter().filter_map(of_seed).collect()
    }

    /// The geometric mean of (own + shift) / (baseline's + shift), run by run.
    pub(super) fn ratio(&self, configuration: &str, baseline: &str, (value, shift): Measure) -> Estimate {
        let ratio = |run: &Run| (value(run) + shift) / (value(self.at(&run.instance, baseline, run.seed)) + shift);
        Estimate::new(&self.by_seed(configuration, |run| ratio(run).ln()), f64::exp)
    }

    /// 0 if no run on the problem has a solution.
    pub(super) fn primal_integral(&self, run: &Run) -> f64 {
        let (best, longest) = self.references[&run.problem_hash];
        best.map_or(0.0, |best| primal_integral(&run.trace, best, longest))
    }

    /// From the uncut bound to the best objective known, if they differ.
    fn root_gap(&self, run: &Run) -> Option<f64> {
        let best = self.references[&run.problem_hash].0?;
        Some(run.sign() * (best - run.uncut_bound?)).filter(|&gap| gap > slack(best))
    }

    pub(super) fn root_gap_closed(&self, run: &Run) -> Option<f64> {
        Some((run.sign() * (run.root_bound? - run.uncut_bound?) / self.root_gap(run)?).clamp(0.0, 1.0))
    }

    fn summary(&self, configuration: &str) -> Summary {
        let runs: Vec<&Run> = self.counted(configuration).collect();
        let shifted = |(value, shift): Measure| {
            Estimate::new(&self.by_seed(configuration, |run| (value(run) + shift).ln()), |mean| mean.exp() - shift)
        };
        let names = unique(runs.iter().flat_map(|run| &run.separators).map(|work| work.name.as_str()));
        Summary {
            configuration: configuration.into(),
            runs: runs.len(),
            solved: runs.iter().filter(|run| run.is_solved()).count(),
            seconds: shifted(SECONDS),
            nodes: shifted(NODES),
            lp_iterations: shifted(ITERATIONS),
            primal_integral: Estimate::new(&self.by_seed(configuration, |run| self.primal_integral(run)), |mean| mean),
            root_gap_closed: mean(runs.iter().filter_map(|run| self.root_gap_closed(run))),
            separators: names.into_iter().map(|name| self.separator_summary(&runs, name)).collect(),
        }
    }

    fn separator_summary(&self, runs: &[&Run], name: &str) -> SeparatorSummary {
        let mut total = SeparatorWork { name: name.into(), ..SeparatorWork::default() };
        for work in runs.iter().flat_map(|run| &run.separators).filter(|work| work.name == name) {
            total.calls = total.calls.saturating_add(work.calls);
            total.seconds += work.seconds;
            total.found = total.found.saturating_add(work.found);
            total.kept = total.kept.saturating_add(work.kept);
            total.root_gain += work.root_gain;
        }
        let share = |run: &&Run| {
            let own = run.separators.iter().find(|work| work.name == name).map_or(0.0, |work| work.root_gain);
            // After a restart the same stretch may be gained twice, so the shares are scaled to what the root closed.
            let (all, gap) = (run.separators.iter().map(|work| work.root_gain).sum::<f64>(), self.root_gap(run)?);
            let closed = self.root_gap_closed(run).unwrap_or(1.0);
            Some(if all > closed * gap { closed * own / all } else { own / gap })
        };
        SeparatorSummary { total, root_gap_closed: mean(runs.iter().filter_map(share)) }
    }
}
