//! What each separator closes of the root gap by itself, and what the others cannot make up for.

use std::collections::HashMap;

use super::comparison::DECISIVE_SHARE;
use super::signed_rank::p_value;
use super::{Results, mean, mean_of_all};

/// One separator of one configuration. The shares are means of [`Results::root_gap_closed`], over the same instances
/// for all of the configuration's separators: those that have a root gap, and whose every root was finished.
/// They come from runs without built-in heuristics or strong branching.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contribution {
    /// The configuration's name.
    pub configuration: String,
    /// The separator's.
    pub separator: String,
    /// The instances in the means.
    pub instances: usize,
    /// The share that the root closes without any separator, by presolve.
    pub closed_by_none: f64,
    /// The share that it closes with all of them.
    pub closed_by_all: f64,
    /// How much more it closes with this one alone than with none.
    pub gain_alone: f64,
    /// The instances on which that gain is 1% of the gap or more.
    pub gains: usize,
    /// How much less it closes without this one than with all. Other cuts may do better in its absence, so this can be
    /// negative.
    pub loss_without: f64,
    /// The instances on which that loss is 1% of the gap or more.
    pub losses: usize,
    /// Of Wilcoxon's two-sided signed-rank test on those losses, across the instances.
    pub p_value: f64,
}

impl Results {
    /// One for each separator of each configuration, if [`Experiment::contributions`](crate::lab::Experiment::contributions)
    /// asked for them and some instance has a root gap.
    pub fn contributions(&self) -> Vec<Contribution> {
        let selection = |configuration| self.counted(configuration).next()?.setup.selection.as_ref();
        let mut families: HashMap<&str, HashMap<&[String], usize>> = HashMap::new();
        // A configuration stands for all its separators itself, unless a later one has been added for that.
        for (place, own) in (0..self.configurations.len()).filter_map(|place| Some((place, selection(place)?))) {
            families.entry(&own.of).or_default().insert(&own.separators, place);
        }
        let of_whole = |whole: usize| {
            let name = &self.configurations[whole];
            self.contributions_of(name, &selection(whole)?.separators, families.get(name.as_str())?)
        };
        (0..self.compared).filter_map(of_whole).flatten().collect()
    }

    /// `family` has the configuration that runs each set of separators.
    fn contributions_of(
        &self,
        name: &str,
        all: &[String],
        family: &HashMap<&[String], usize>,
    ) -> Option<Vec<Contribution>> {
        let closed =
            |instance, own| mean_of_all(self.runs_of(instance, own).map(|run| self.final_root_gap_closed(run)));
        let is_comparable = |&instance: &usize| family.values().all(|&own| closed(instance, own).is_some());
        let instances: Vec<usize> = (0..self.complete.len()).filter(is_comparable).collect();
        let shares = |separators: &[String]| -> Option<Vec<f64>> {
            let &configuration = family.get(separators)?;
            instances.iter().map(|&instance| closed(instance, configuration)).collect()
        };
        let less = |ones: &[f64], others: &[f64]| ones.iter().zip(others).map(|(a, b)| a - b).collect::<Vec<_>>();
        let decisive = |changes: &[f64]| changes.iter().filter(|&&change| change >= DECISIVE_SHARE).count();
        let (by_none, by_all) = (shares(&[])?, shares(all)?);
        let contribution = |separator: &String| {
            let others: Vec<String> = all.iter().filter(|&other| other != separator).cloned().collect();
            let gains = less(&shares(std::slice::from_ref(separator))?, &by_none);
            let losses = less(&by_all, &shares(&others)?);
            Some(Contribution {
                configuration: name.into(),
                separator: separator.clone(),
                instances: instances.len(),
                closed_by_none: mean(by_none.iter().copied())?,
                closed_by_all: mean(by_all.iter().copied())?,
                gains: decisive(&gains),
                gain_alone: mean(gains)?,
                losses: decisive(&losses),
                p_value: p_value(&losses),
                loss_without: mean(losses)?,
            })
        };
        all.iter().map(contribution).collect()
    }
}
