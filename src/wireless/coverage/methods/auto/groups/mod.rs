//! The decomposition bound. The receivers are split into groups, and each group is solved as if it had the transmitters to
//! itself. Groups that share a transmitter are made to agree on its level by Lagrangian multipliers, which price the
//! bandwidths too (Guignard and Kim, "Lagrangean decomposition: a model yielding stronger Lagrangean bounds").
//!
//! A group of neighbours depends on few transmitters, so on a large network the sum of the optima is far below the bound that
//! the tree reaches. Small groups come first. Larger ones follow once searching these further could gain little.

mod chain;
mod clusters;
mod multipliers;
mod partition;
mod search;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};

use chain::Chain;
use multipliers::Multipliers;
use partition::Neighbourhoods;
use search::Group;

use super::pairs::MOST_SPLIT_CHANNELS;
use crate::parameters::parameters;
use crate::share::share;
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::limits::MOST_THREADS;
use crate::{PluginStatistics, Statistics, Stop};

parameters! {
    struct GroupParameters in "coverage" {
        /// The first groups of the decomposition bound have the receivers of this many best servers for each channel.
        group_size: usize = 4, 1..=1000;
        /// On one channel, a receiver with more possible servers than this is in no group, and counts as served.
        group_servers: usize = 16, 1..=1000;
        /// The same with several channels, where such a receiver is seldom lost.
        group_servers_on_channels: usize = 3, 1..=1000;
        /// The multipliers of the groups are found in at most this many sweeps of their samplers.
        multiplier_sweeps: usize = 3000, 0..=20_000;
        /// The groups are searched under this share of their multipliers.
        multiplier_share: f64 = 0.75, 0.0..=1.0;
        /// A transmitter has prices in the groups where it matters at least this share as much as where it matters most.
        priced_stake: f64 = 0.15, 0.0..=1.0;
    }
}

/// Each size of the groups is this many times the last.
const SIZE_GROWTH: f64 = 1.5;
/// Larger groups follow once what these may still prove is below this share of the gap, and of all that they can prove.
const SPENT_SHARE: f64 = 0.1;
/// The samplers of a round get this much work, or one part in so many of what the searches have had. If that is less than the
/// third number of sweeps, which could only give noise, there are no multipliers.
const SAMPLING_WORK: u64 = 400_000_000;
const SAMPLING_ONE_IN: u64 = 2;
const FEWEST_SWEEPS: usize = 1000;
/// They get one part in this many more to find the groups' best values.
const VALUING_ONE_IN: usize = 3;
/// A turn searches the groups that promise at least this share of the most.
const PROMISING: f64 = 0.5;

/// Groups of one size under their prices.
struct Round {
    groups: Vec<Group>,
    /// What the bound has besides the groups' optima.
    constant: f64,
}

pub struct Decomposition<'a> {
    job: &'a Job<'a>,
    parameters: GroupParameters,
    /// Once they have been needed.
    neighbourhoods: Option<Neighbourhoods<'a>>,
    round: Option<Round>,
    /// Of the next round; `None` if there is none.
    size: Option<usize>,
    /// The work of all searches.
    searched: u64,
}

impl<'a> Decomposition<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        let (network, parameters) = (job.network, GroupParameters::new(&job.settings.tuning));
        let applies = network.guard_interval.is_none() && network.channels <= MOST_SPLIT_CHANNELS;
        Self {
            job,
            parameters,
            neighbourhoods: None,
            round: None,
            searched: 0,
            size: applies.then_some(parameters.group_size * network.channels),
        }
    }

    /// Takes a turn, and returns its work; `None` if it has nothing to do.
    pub fn advance(&mut self, stop: &Stop) -> Option<u64> {
        let job = self.job;
        // The groups bound the revenue, which says nothing of the cost once the target is known to be in reach.
        let can_tell = job.network.target.is_none() || !job.has_plan();
        if !can_tell || job.is_solved() || stop.reached() || job.settings_left().node_limit == Some(0) {
            return None;
        }
        let is_worth_more = |round: &Round| {
            let open: f64 = round.groups.iter().map(|own| own.targets.proved - own.known).sum();
            let (gap, gain) = (round.bound() - job.revenue(), job.reachable - (round.bound() - open));
            open > 0.0 && (self.size.is_none() || (gain > 0.0 && open > SPENT_SHARE * gap.min(gain)))
        };
        match self.round.as_ref().is_some_and(is_worth_more) {
            true => self.round.as_mut().map(|round| round.search(job, stop)).inspect(|work| self.searched += work),
            false => self.begin_round(stop),
        }
    }

    fn begin_round(&mut self, stop: &Stop) -> Option<u64> {
        let (job, network, size) = (self.job, self.job.network, self.size.take()?);
        self.round = None;
        if self.neighbourhoods.is_none() {
            self.neighbourhoods = Neighbourhoods::new(network, self.parameters);
        }
        let neighbourhoods = self.neighbourhoods.as_ref()?;
        // The groups are made about equal, and the next round has fewer.
        let homes = neighbourhoods.homes().max(1);
        let count = homes.div_ceil(size);
        self.size = (count > 1).then(|| ((SIZE_GROWTH * size as f64) as usize).max(homes.div_ceil(count - 1)));
        let parts = neighbourhoods.parts(homes.div_ceil(count), job.settings.seed);
        let (typical, mut groups) = ((job.reachable - neighbourhoods.easy_revenue) / homes as f64, Vec::new());
        let (mut networks, mut chains) = (Vec::new(), Vec::new());
        for (part, number) in parts.iter().zip(0..) {
            let own = (!stop.reached()).then(|| network.part(&part.receivers, &part.members))?;
            chains.push(Chain::new(network, &own, job.settings.seed.wrapping_add(number)));
            networks.push(own);
        }
        let one_sweep = chains.iter_mut().map(|chain| (chain.sweep(typical), chain.work).1).sum::<u64>();
        let (affordable, wanted) = (
            (SAMPLING_WORK.max(self.searched / SAMPLING_ONE_IN) / one_sweep.max(1)) as usize,
            self.parameters.multiplier_sweeps,
        );
        let mut multipliers = Multipliers::new(network, &parts, &self.parameters);
        if affordable >= wanted.min(FEWEST_SWEEPS) {
            multipliers.settle(&mut chains, wanted.min(affordable), typical, stop);
            multipliers.shrink(&mut chains, self.parameters.multiplier_share);
        }
        // Revenues and loads at the very ends of their ranges can overflow the samplers.
        let prices = || {
            chains.iter().flat_map(|chain| &chain.members).flat_map(|own| own.prices.iter().chain([&own.load_price]))
        };
        prices().all(|&price| (price as f32).is_finite()).then_some(())?;
        let (constant, mut work) = (neighbourhoods.easy_revenue + multipliers.remainder(&chains), 1);
        for (own, mut chain) in networks.into_iter().zip(chains) {
            let known =
                (!stop.reached()).then(|| chain.best_value(wanted.min(affordable) / VALUING_ONE_IN, typical))?;
            groups.push(Group::new(network, own, &chain, known));
            work += chain.work;
        }
        self.round = Some(Round { groups, constant });
        Some(work)
    }
}

impl Round {
    fn bound(&self) -> f64 {
        let parts = || self.groups.iter().map(|own| own.targets.proved).chain([self.constant]);
        parts().sum::<f64>() + ROUNDING * parts().map(f64::abs).sum::<f64>()
    }

    /// Searches the most promising groups once each, and returns the work.
    fn search(&mut self, job: &Job, stop: &Stop) -> u64 {
        let (promise, threads) =
            (|group: &Group| group.targets.promise(group.known), job.settings.threads.min(MOST_THREADS));
        let mut open = Vec::from_iter(self.groups.iter_mut().filter(|own| own.targets.proved > own.known));
        open.order_by(|a, b| promise(b).total_cmp(&promise(a)));
        open.truncate(open.partition_point(|own| promise(own) >= PROMISING * promise(open[0])).max(threads));
        let nodes = job.settings_left().node_limit.unwrap_or(u64::MAX);
        open.truncate(usize::try_from(nodes).unwrap_or(usize::MAX));
        let (nodes, tuning) = (nodes / open.len() as u64, &job.settings.tuning);
        let tasks = Vec::from_iter(open.into_iter().map(Mutex::new));
        let all = share(threads, &tasks, |own| {
            own.lock().unwrap_or_else(PoisonError::into_inner).search(nodes, tuning, stop)
        });
        let (before, closed) = (job.bound.get(), all.iter().map(|own| own.closed).sum());
        job.prove_revenue(self.bound());
        let (calls, tightenings) = (all.len() as u64, u64::from(job.bound.get() < before));
        let row = PluginStatistics {
            name: "groups".into(),
            kind: "propagator",
            calls,
            closed,
            tightenings,
            ..PluginStatistics::default()
        };
        job.count(all.iter().map(|own| own.nodes).sum(), &Statistics { plugins: vec![row], ..Statistics::default() });
        job.report(false);
        1 + all.iter().map(|own| own.work).sum::<u64>()
    }
}
