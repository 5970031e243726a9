//! The means of each configuration, and of each of its separators.

use super::{Estimate, Measure, Results, Subset, mean, unique};
use crate::lab::{Run, SeparatorWork};

/// One configuration over instances and seeds. [`Measure`] has the shifts, and says how a stopped run counts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The configuration's name.
    pub configuration: String,
    /// The runs that count.
    pub runs: usize,
    /// Those that proved their result.
    pub solved: usize,
    /// The shifted geometric mean.
    pub seconds: Estimate,
    /// The shifted geometric mean, if every run has a processor time.
    pub cpu_seconds: Option<Estimate>,
    /// The instances on which no run was stopped. The next three means are over those, and if there are none, over
    /// what the runs reached on all.
    pub unstopped_instances: usize,
    /// The shifted geometric mean.
    pub deterministic_time: Estimate,
    /// The shifted geometric mean.
    pub nodes: Estimate,
    /// The shifted geometric mean.
    pub lp_iterations: Estimate,
    /// The mean, in seconds, against the best objective known and up to the time of the longest run.
    pub primal_integral: Estimate,
    /// The mean of [`Results::root_gap_closed`], over the runs that have one.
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
    /// The mean share of the root gap that is credited to its cuts, over the runs that have such a gap.
    pub root_gap_closed: Option<f64>,
    /// The terms of a cut that entered the LP: the mean over the runs that had any, of the mean within each.
    pub nonzeros: Option<f64>,
    /// Likewise the share of the search's variables that a cut has.
    pub density: Option<f64>,
    /// Likewise the distance by which a cut removed the LP's point.
    pub efficacy: Option<f64>,
}

impl Results {
    /// One for each configuration, over the instances that have all their runs; none if there is no such instance.
    /// The runs that only serve the [contributions](Self::contributions) have none.
    pub fn summaries(&self) -> Vec<Summary> {
        self.summaries_on(Subset::All)
    }

    /// The same over some of those instances.
    pub fn summaries_on(&self, subset: Subset) -> Vec<Summary> {
        let instances = self.instances_in(subset);
        let unstopped = self.comparable(&instances, Measure::Nodes);
        (0..self.compared).filter_map(|own| self.summary(own, &instances, &unstopped)).collect()
    }

    fn summary(&self, configuration: usize, instances: &[usize], unstopped: &[usize]) -> Option<Summary> {
        let runs: Vec<&Run> = instances.iter().flat_map(|&instance| self.runs_of(instance, configuration)).collect();
        let at = |instance, seed| self.at(instance, configuration, seed);
        let shifted = |measure: Measure| {
            let instances = if measure.is_count() && !unstopped.is_empty() { unstopped } else { instances };
            let logarithms = self.by_seed(instances, |instance, seed| measure.logarithm(at(instance, seed)))?;
            Some(Estimate::new(&logarithms, |mean| mean.exp() - measure.shift()))
        };
        let integrals = self.by_seed(instances, |instance, seed| Some(self.primal_integral(at(instance, seed))))?;
        let names = unique(runs.iter().flat_map(|run| &run.separators).map(|work| work.name.as_str()));
        Some(Summary {
            configuration: self.configurations[configuration].clone(),
            runs: runs.len(),
            solved: runs.iter().filter(|run| run.is_solved()).count(),
            seconds: shifted(Measure::Seconds)?,
            cpu_seconds: shifted(Measure::CpuSeconds),
            unstopped_instances: unstopped.len(),
            deterministic_time: shifted(Measure::DeterministicTime)?,
            nodes: shifted(Measure::Nodes)?,
            lp_iterations: shifted(Measure::LpIterations)?,
            primal_integral: Estimate::new(&integrals, |mean| mean),
            root_gap_closed: mean(runs.iter().filter_map(|run| self.root_gap_closed(run))),
            separators: names.into_iter().map(|name| self.separator_summary(&runs, name)).collect(),
        })
    }

    fn separator_summary(&self, runs: &[&Run], name: &str) -> SeparatorSummary {
        let works = || runs.iter().flat_map(|run| &run.separators).filter(|work| work.name == name);
        let count = |of: fn(&SeparatorWork) -> u64| works().map(of).fold(0, u64::saturating_add);
        let sum = |of: fn(&SeparatorWork) -> f64| works().map(of).sum();
        // Runs of earlier versions have cuts without any nonzeros counted.
        let per_cut = |of: fn(&SeparatorWork) -> f64| {
            mean(works().filter(|work| work.kept > 0 && work.nonzeros > 0).map(|work| of(work) / work.kept as f64))
        };
        SeparatorSummary {
            total: SeparatorWork {
                name: name.into(),
                calls: count(|work| work.calls),
                seconds: sum(|work| work.seconds),
                found: count(|work| work.found),
                kept: count(|work| work.kept),
                root_gain: sum(|work| work.root_gain),
                nonzeros: count(|work| work.nonzeros),
                density: sum(|work| work.density),
                efficacy: sum(|work| work.efficacy),
                dropped: count(|work| work.dropped),
            },
            root_gap_closed: mean(runs.iter().filter_map(|run| self.credit(run, name))),
            nonzeros: per_cut(|work| work.nonzeros as f64),
            density: per_cut(|work| work.density),
            efficacy: per_cut(|work| work.efficacy),
        }
    }
}
