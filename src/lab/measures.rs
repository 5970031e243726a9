//! The measures of a benchmark.
//!
//! The shifted geometric mean of values v is  exp(mean of ln(v + shift)) - shift,  in which neither the longest runs nor
//! the shortest decide. The primal integral is the area under the relative error of the incumbent over time. Intervals
//! are Student's, with each seed's mean over the instances as one observation: they say what other seeds would give on
//! these instances, not what other instances would.

use super::Sample;
use crate::tolerance::EPSILON;

/// The 97.5% points of Student's distribution, from 1 degree of freedom.
const STUDENT: [f64; 10] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];
/// Beyond those, the first terms of its expansion in the inverse of the degrees.
const STUDENT_SERIES: [f64; 4] = [1.959964, 2.372272, 2.822499, 2.555850];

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

fn student(degrees: usize) -> f64 {
    let series = || STUDENT_SERIES.iter().rev().fold(0.0, |sum, term| sum / degrees as f64 + term);
    STUDENT.get(degrees - 1).copied().unwrap_or_else(series)
}

impl Estimate {
    /// From one observation per seed, of which there is at least one. `back` turns a mean into the measure's unit,
    /// which is never below 0.
    pub(super) fn new(observations: &[f64], back: impl Fn(f64) -> f64) -> Self {
        let (centre, count) = (mean(observations.iter().copied()).unwrap_or(0.0), observations.len());
        let back = |value: f64| Some(back(value)).filter(|&value| value > EPSILON).unwrap_or(0.0);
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
