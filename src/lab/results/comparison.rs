//! A configuration against its baseline: ratios, wins and losses, and whether they could be chance.

use super::signed_rank::{holm, p_value};
use super::{Estimate, Measure, Results, Subset, mean, mean_of_all};
use crate::lab::Run;

/// An instance is won or lost if the effort differs by this factor, or the root gap closed by this share of the gap.
const DECISIVE_FACTOR: f64 = 1.1;
pub(super) const DECISIVE_SHARE: f64 = 0.01;
/// Two runs with equal counts are the same search unless their work, or the time of separators that only one has,
/// differs by more than this share.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// Where each has such separators, as when one stands in for another, their times may also differ by this factor.
const NOISE_FACTOR: f64 = 2.0;

const MEASURES: [Measure; 6] = [
    Measure::Seconds,
    Measure::CpuSeconds,
    Measure::DeterministicTime,
    Measure::Nodes,
    Measure::LpIterations,
    Measure::RootGapClosed,
];

/// A configuration against its baseline by one measure. Each instance is one observation, its mean over the seeds.
/// Two runs that made the same search count as equal, whatever the clock says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The configuration's name.
    pub configuration: String,
    /// Its baseline's.
    pub baseline: String,
    /// The instances that it is about.
    pub subset: Subset,
    /// What is compared.
    pub measure: Measure,
    /// The instances of the subset on which that is comparable.
    pub instances: usize,
    /// The geometric mean of (own + shift) / (baseline's + shift); for the root gap closed, the mean difference.
    pub effect: f64,
    /// The instances on which it is better by a factor of 1.1, or by 1% of the root gap.
    pub wins: usize,
    /// Those on which it is worse by as much.
    pub losses: usize,
    /// Of Wilcoxon's two-sided signed-rank test, on the logarithms of the ratios or on the differences.
    pub p_value: f64,
    /// The same after Holm's correction for all configurations that are tested on this subset and measure.
    pub corrected_p_value: f64,
}

impl Run {
    /// Whether only the noise of the clock tells two runs on one instance and seed apart.
    pub(in crate::lab) fn is_same_search(&self, other: &Self) -> bool {
        let is_twin = self.setup.settings.is_some() && self.setup.settings == other.setup.settings;
        let counts = |run: &Self| (run.nodes, run.lp_iterations, run.objective, run.bound, run.root_bound);
        // A method that counts nothing gives no sign of what it did.
        let has_same_counts = counts(self) == counts(other)
            && self.status == other.status
            && (self.nodes > 1 || self.lp_iterations > 0 || self.work > 0)
            && self.work.abs_diff(other.work) as f64 <= NEGLIGIBLE_SHARE * self.work as f64;
        let extra_seconds = |one: &Self, other: &Self| {
            let own = one.separators.iter().filter(|work| other.separators.iter().all(|its| its.name != work.name));
            own.map(|work| work.seconds).sum::<f64>()
        };
        let (own, its) = (extra_seconds(self, other), extra_seconds(other, self));
        let negligible = NEGLIGIBLE_SHARE * (self.seconds + Measure::Seconds.shift());
        let costs_alike = own.max(its) <= NOISE_FACTOR * own.min(its) + negligible;
        self.problem_hash == other.problem_hash && (is_twin || has_same_counts && costs_alike)
    }
}

impl Results {
    /// Each configuration against its baseline, on each subset that has instances and by each measure that they have.
    pub fn comparisons(&self) -> Vec<Comparison> {
        let (pairs, mut all) = (self.pairs(), Vec::new());
        for (subset, instances) in self.subsets() {
            for measure in MEASURES {
                let instances = self.comparable(&instances, measure);
                let family: Vec<_> =
                    pairs.iter().filter_map(|&pair| self.compare(pair, subset, &instances, measure)).collect();
                let corrected = holm(&family.iter().map(|own| own.p_value).collect::<Vec<_>>());
                all.extend(
                    family
                        .into_iter()
                        .zip(corrected)
                        .map(|(own, corrected_p_value)| Comparison { corrected_p_value, ..own }),
                );
            }
        }
        all
    }

    fn compare(
        &self,
        pair: (usize, usize),
        subset: Subset,
        instances: &[usize],
        measure: Measure,
    ) -> Option<Comparison> {
        let of_instance = |&instance: &usize| {
            mean_of_all((0..self.seeds.len()).map(|seed| self.difference(pair, instance, seed, measure)))
        };
        let differences: Vec<f64> = instances.iter().filter_map(of_instance).filter(|own| own.is_finite()).collect();
        let (centre, p_value) = (mean(differences.iter().copied())?, p_value(&differences));
        let (effect, win) = match measure {
            Measure::RootGapClosed => (centre, DECISIVE_SHARE),
            _ => (centre.exp(), -DECISIVE_FACTOR.ln()),
        };
        let count = |margin: f64| differences.iter().filter(|&own| own / margin >= 1.0).count();
        Some(Comparison {
            configuration: self.configurations[pair.0].clone(),
            baseline: self.configurations[pair.1].clone(),
            subset,
            measure,
            instances: differences.len(),
            effect,
            wins: count(win),
            losses: count(-win),
            p_value,
            corrected_p_value: p_value,
        })
    }

    /// The logarithm of the ratio of two runs' efforts, or the difference of their shares of the root gap.
    fn difference(&self, pair: (usize, usize), instance: usize, seed: usize, measure: Measure) -> Option<f64> {
        let (own, baseline) = (self.at(instance, pair.0, seed), self.at(instance, pair.1, seed));
        let value = |run| match measure {
            // Shares of different gaps cannot be compared.
            Measure::RootGapClosed => self.final_root_gap_closed(run).filter(|_| own.problem() == baseline.problem()),
            _ => measure.logarithm(run),
        };
        let difference = value(own)? - value(baseline)?;
        Some(if own.is_same_search(baseline) { 0.0 } else { difference })
    }

    /// The ratio of efforts on these instances, with its interval over the seeds.
    pub(in crate::lab) fn ratio(
        &self,
        pair: (usize, usize),
        instances: &[usize],
        measure: Measure,
    ) -> Option<Estimate> {
        let logarithms = self.by_seed(instances, |instance, seed| self.difference(pair, instance, seed, measure))?;
        Some(Estimate::new(&logarithms, f64::exp))
    }
}
