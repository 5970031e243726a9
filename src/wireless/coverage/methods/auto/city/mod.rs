//! The search of a network with many transmitters, in time and memory that are linear in the links that matter.
//!
//! A greedy plan comes first. Then runs of annealing alternate with work on the bound, each turn longer than the last. A long
//! run finds far better plans than several short ones, so under a time limit the last one takes all the time that is left.

mod anneal;
mod broadcast;
mod districts;
mod far;
mod greedy;
mod layout;
mod likeness;
mod loads;
mod setting;
mod state;
#[cfg(test)]
mod tests;
mod walk;
mod window;

use std::time::Instant;

use anneal::{Annealer, Length};
use layout::Layout;

use super::cover_bound::CoverBound;
use super::groups::Decomposition;
use crate::parameters::{MAX_COUNT, parameters};
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::network::{Network, TABLE_GAINS};
use crate::wireless::limits::{MOST_GAINS, room_for};
use crate::{PluginStatistics, SolveError, Statistics, Status, Stop};

parameters! {
    struct CityParameters in "coverage" {
        /// A network is searched as a city if at least this many of its transmitters have a choice of settings.
        city_transmitters: usize = 100, 0..=MAX_COUNT as usize;
        /// A city gets no table of more gains than this, and at 0 a budget or a target does not keep a network from being one.
        table_gains: usize = TABLE_GAINS, 0..=MOST_GAINS;
        /// In a city, a signal is followed receiver by receiver if it is at least this share of the noise.
        near_signal: f64 = 0.1, 1e-6..=1e6;
        /// In a city, annealing starts at this share of a typical transmitter's revenue as its temperature.
        city_heat: f64 = 0.15, 1e-4..=10.0;
        /// The temperature falls by this factor.
        city_cooling: f64 = 60.0, 1.0..=1e6;
        /// This share of each run of annealing is without a temperature, and searches windows exactly.
        window_share: f64 = 0.05, 0.0..=0.9;
        /// In a city, the bound gets at most this share of the time.
        bound_share: f64 = 0.4, 0.0..=0.9;
    }
}

/// Under a budget or a target, the tree and its cover bound are the better search up to this many gains; and if the
/// budget pays for at most so many of the cheapest transmitters, up to the third number.
const FEW_GAINS: usize = 2_000_000;
const FEW_AFFORDABLE: f64 = 10.0;
const FEW_GAINS_WITH_SMALL_BUDGET: usize = 8_000_000;
/// The first run has this much work for each near pair of a transmitter and a block, and each is this many times the last.
const FIRST_WORK_PER_PAIR: u64 = 300;
const GROWTH: u64 = 4;
/// When the bounds have nothing to do, the tree gets a node for this much of a run's work for each gain and channel.
const WORK_PER_GAIN: u64 = 100;
/// The budget is what keeps the revenue down if the cover bound is below this share of what is in reach.
const BUDGET_BINDS: f64 = 0.9;
/// The last turn begins once this share of the time limit is used.
const EARLY_SHARE: f64 = 0.05;
/// Closing a solve takes about this many times as long as checking a plan.
const CLOSING_CHECKS: u32 = 3;
/// The memory that a solve takes for each receiver and each transmitter, and in each thread for each receiver and channel.
const BYTES_PER_ITEM: usize = 1000;
const BYTES_PER_RECEPTION: usize = 64;
/// Unless a memory limit allows less, the near links may take this much for each receiver, and the second figure in any case.
const LINK_BYTES_PER_RECEIVER: usize = 8000;
const LINK_BYTES: usize = 128 << 20;

impl CityParameters {
    /// Whether a network without a table should get one. The tree needs it, and can prove a plan of few choices.
    pub fn wants_table(&self, network: &Network) -> bool {
        let has_choices = network.bandwidth.is_some() || (0..network.transmitters).any(|own| network.is_free(own));
        network.receivers * network.transmitters <= self.table_gains || (has_choices && !self.is_city(network))
    }

    pub fn is_city(&self, network: &Network) -> bool {
        let is_tight = network.budget - network.costs.least() <= FEW_AFFORDABLE * network.costs.smallest();
        let few = if is_tight { FEW_GAINS_WITH_SMALL_BUDGET } else { FEW_GAINS };
        let is_small =
            network.is_cost_limited() && network.receivers * network.transmitters < few && self.table_gains > 0;
        (0..network.transmitters).filter(|&own| network.is_free(own)).count() >= self.city_transmitters && !is_small
    }
}

/// The memory without which a network of so many receivers, transmitters and channels cannot be searched.
pub fn least_bytes([receivers, transmitters, channels]: [usize; 3]) -> usize {
    BYTES_PER_ITEM * (receivers + transmitters) + BYTES_PER_RECEPTION * receivers * channels
}

/// Returns how the search has ended.
pub fn search(job: &Job, parameters: CityParameters) -> Result<Status, SolveError> {
    let (network, started, time_limit) = (job.network, Instant::now(), job.stop.remaining());
    let least = least_bytes([network.receivers, network.transmitters, network.channels]);
    let wanted = LINK_BYTES.max(LINK_BYTES_PER_RECEIVER * network.receivers);
    // A third of what is spare is for the near links, a third for the threads, and a third for the bounds.
    let spare = room_for(least + 3 * wanted, job.settings.memory_limit).saturating_sub(least) / 3;
    let loud = parameters.near_signal * network.grades[0].threshold.min(1.0);
    let Some(layout) = Layout::new(network, loud, spare, &job.stop) else { return Ok(Status::TimeLimit) };
    let most_states = 1 + spare / (BYTES_PER_RECEPTION * network.receivers * network.channels).max(1);
    let mut annealer = Annealer::new(job, &layout, parameters, most_states);
    annealer.begin();
    let has_one_plan = !network.has_continuous_power() && !(0..network.transmitters).any(|own| network.is_free(own));
    if has_one_plan && network.bandwidth.is_none() && !job.is_solved() {
        job.prove_revenue(job.revenue());
    }
    let first_work = FIRST_WORK_PER_PAIR * layout.near.iter().map(|near| 1 + near.blocks.len() as u64).sum::<u64>();
    let mut work = first_work;
    let (mut bounds, mut ending) =
        (Bounds { job, decomposition: Decomposition::new(job), has_covered: false, credit: 0.0 }, Status::TimeLimit);
    while !job.is_solved() && !job.stop.reached() {
        let left = |annealer: &Annealer| {
            job.stop.remaining().unwrap_or_default().saturating_sub(CLOSING_CHECKS * annealer.checking)
        };
        if work > first_work && time_limit.is_some_and(|limit| started.elapsed() >= limit.mul_f64(EARLY_SHARE)) {
            let stop = Stop::new(Some(left(&annealer).mul_f64(parameters.bound_share)), job.settings.cancel.clone());
            bounds.tighten(f64::INFINITY, &stop);
            annealer.run(Length::Time(left(&annealer)));
            break;
        }
        let most_time = time_limit.map(|_| left(&annealer) / 2);
        annealer.run(Length::Work(work, most_time));
        let stop = Stop::new(
            time_limit.map(|limit| limit.mul_f64(parameters.bound_share).saturating_sub(started.elapsed())),
            job.settings.cancel.clone(),
        );
        let is_idle = !bounds.tighten(work as f64 * parameters.bound_share / (1.0 - parameters.bound_share), &stop);
        if is_idle && network.has_table() {
            let node_work = WORK_PER_GAIN * (network.receivers * network.transmitters * network.channels) as u64;
            let tree = super::search(job, Some(work / node_work.max(1)))?;
            if tree != Status::NodeLimit {
                ending = tree;
                break;
            }
        }
        if job.settings_left().node_limit.is_some_and(|left| left == 0 || (is_idle && !network.has_table())) {
            ending = Status::NodeLimit;
            break;
        }
        work = work.saturating_mul(GROWTH);
    }
    let [calls, solutions] = annealer.windows;
    let windows =
        PluginStatistics { name: "windows".into(), kind: "heuristic", calls, solutions, ..PluginStatistics::default() };
    job.count(0, &Statistics { plugins: vec![windows], ..Statistics::default() });
    Ok(ending)
}

/// The bounds that need no table.
struct Bounds<'a> {
    job: &'a Job<'a>,
    decomposition: Decomposition<'a>,
    has_covered: bool,
    /// The work that they have been given and not yet used.
    credit: f64,
}

impl Bounds<'_> {
    /// Gives them more work. Returns whether they have a use for still more.
    fn tighten(&mut self, work: f64, stop: &Stop) -> bool {
        let network = self.job.network;
        if network.is_cost_limited() && network.lists_links() && !self.has_covered && !stop.reached() {
            CoverBound::bound_job(self.job, stop);
            self.has_covered = !stop.reached();
        }
        // The groups know nothing of the budget, so they are of no use once that is what keeps the revenue down.
        if network.target.is_none() && self.job.bound.get() < BUDGET_BINDS * self.job.reachable && self.has_covered {
            return false;
        }
        self.credit += work;
        while self.credit > 0.0 {
            let Some(spent) = self.decomposition.advance(stop) else { return false };
            self.credit -= spent as f64;
        }
        work > 0.0
    }
}
