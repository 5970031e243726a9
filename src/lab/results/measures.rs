//! The measures of a benchmark.
//!
//! The shifted geometric mean of values v is  exp(mean of ln(v + shift)) - shift,  in which neither the longest runs nor
//! the shortest decide. The primal integral is the area under the relative error of the incumbent over time. Intervals
//! are Student's, with each seed's mean over the instances as one observation: they say what other seeds would give on
//! these instances, not what other instances would.

use crate::lab::{Run, Sample};
use crate::tolerance::EPSILON;

/// The 97.5% points of Student's distribution, from 1 degree of freedom.
const STUDENT: [f64; 10] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];
/// Beyond those, the first terms of its expansion in the inverse of the degrees.
const STUDENT_SERIES: [f64; 4] = [1.959964, 2.372272, 2.822499, 2.555850];

/// The work in one unit of [`Measure::DeterministicTime`], which is then roughly a second.
const WORK_PER_UNIT: f64 = 1e9;

/// What two configurations are compared by.
///
/// A run that was stopped, by its time or memory limit or by numerical trouble, counts at its time limit. Its counts
/// say only how far it got, so an instance with such a run is left out of the counts of every configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The time by the clock, with a shift of 0.01.
    Seconds,
    /// The processor time of all threads, with a shift of 0.01.
    CpuSeconds,
    /// [`Run::work`] in units of 1e9, with a shift of 0.01.
    DeterministicTime,
    /// With a shift of 10.
    Nodes,
    /// With a shift of 100.
    LpIterations,
    /// The share of the root gap that the root closes. It is compared by differences, and more is better.
    RootGapClosed,
}

impl Measure {
    /// Its name in tables, such as `cpu_seconds`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Seconds => "seconds",
            Self::CpuSeconds => "cpu_seconds",
            Self::DeterministicTime => "det_time",
            Self::Nodes => "nodes",
            Self::LpIterations => "lp_iterations",
            Self::RootGapClosed => "root_gap_closed",
        }
    }

    pub(super) fn is_count(self) -> bool {
        matches!(self, Self::DeterministicTime | Self::Nodes | Self::LpIterations)
    }

    pub(super) fn shift(self) -> f64 {
        match self {
            Self::Seconds | Self::CpuSeconds | Self::DeterministicTime => 0.01,
            Self::Nodes => 10.0,
            Self::LpIterations => 100.0,
            Self::RootGapClosed => 0.0,
        }
    }

    /// The shifted geometric mean, if every run has this measure of effort.
    pub(in crate::lab) fn mean<'a>(self, runs: impl Iterator<Item = &'a Run>) -> Option<f64> {
        mean_of_all(runs.map(|run| self.logarithm(run))).map(|mean| unshifted(mean.exp() - self.shift()))
    }

    /// ln(value + shift), for a measure of effort that the run has.
    pub(super) fn logarithm(self, run: &Run) -> Option<f64> {
        let limit = run.setup.time_limit.filter(|_| run.was_stopped());
        let value = match self {
            Self::Seconds => limit.unwrap_or(run.seconds),
            Self::CpuSeconds => {
                run.cpu_seconds.map(|own| limit.map_or(own, |limit| limit * run.setup.threads as f64))?
            }
            Self::DeterministicTime => run.work as f64 / WORK_PER_UNIT,
            Self::Nodes => run.nodes as f64,
            Self::LpIterations => run.lp_iterations as f64,
            Self::RootGapClosed => return None,
        };
        Some((value + self.shift()).ln())
    }
}

/// A mean over seeds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub value: f64,
    /// Its 95% confidence interval, if there are two seeds or more.
    pub interval: Option<(f64, f64)>,
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The mean, unless a value is lacking.
pub fn mean_of_all(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    values.into_iter().collect::<Option<Vec<_>>>().and_then(mean)
}

/// Taking the shift away leaves a rounding error where the mean is 0.
fn unshifted(value: f64) -> f64 {
    if value > EPSILON { value } else { 0.0 }
}

fn student(degrees: usize) -> f64 {
    let series = || STUDENT_SERIES.iter().rev().fold(0.0, |sum, term| sum / degrees as f64 + term);
    STUDENT.get(degrees - 1).copied().unwrap_or_else(series)
}

impl Estimate {
    /// From one observation per seed, of which there is at least one. `back` turns a mean into the measure's unit,
    /// which is never below 0.
    pub(super) fn new(observations: &[f64], back: impl Fn(f64) -> f64) -> Self {
        let (centre, count) = (mean(observations.iter().copied()).unwrap_or(0.0), observations.len());
        let back = |value: f64| unshifted(back(value));
        let interval = (count > 1).then(|| {
            let variance = observations.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (count - 1) as f64;
            let radius = student(count - 1) * (variance / count as f64).sqrt();
            (back(centre - radius), back(centre + radius))
        });
        Self { value: back(centre), interval }
    }
}

/// From 0 for the best objective known, to 1 for none or one of the other sign.
pub fn primal_error(objective: Option<f64>, best: f64) -> f64 {
    objective.map_or(1.0, |own| {
        let distance = (own - best).abs();
        if distance <= EPSILON { 0.0 } else { (distance / own.abs().max(best.abs())).min(1.0) }
    })
}

/// In seconds. The last incumbent counts until `horizon`, so that giving up early with a poor one does not pay.
pub fn primal_integral(trace: &[Sample], best: f64, horizon: f64) -> f64 {
    let starts = [(0.0, None)].into_iter().chain(trace.iter().map(|sample| (sample.seconds, sample.objective)));
    let ends = trace.iter().map(|sample| sample.seconds).chain([horizon]);
    starts.zip(ends).map(|((start, objective), end)| (end - start) * primal_error(objective, best)).sum()
}

#[cfg(test)]
mod tests {
    use super::student;

    #[test]
    fn the_series_meets_the_published_table() {
        for (degrees, published) in [(11, 2.201), (20, 2.086), (30, 2.042), (120, 1.980)] {
            assert!((student(degrees) - published).abs() < 1e-3, "{degrees}");
        }
    }
}
