//! The primal heuristics. After a greedy plan, four tactics take turns: annealing from scratch, annealing from the
//! incumbent, forcing one more receiver into a plan, and large neighbourhood search (LNS) around the incumbent.
//!
//! The incumbent may be a poor local optimum. So half of the forcing steps work on a challenger instead: a plan made
//! from scratch, which is kept for as long as it improves.
//!
//! The turns are scheduled by deterministic time, in units of roughly a nanosecond, so that runs repeat.

use std::ops::RangeInclusive;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::anneal::{Annealed, Annealer};
use super::assignment::solve_leaf;
use super::greedy;
use super::interval_bound::IntervalBound;
use super::pairs::Interference;
use super::region::{Region, Span};
use super::tree::Search;
use crate::parameters::{MAX_COUNT, parameters};
use crate::plugin::View;
use crate::sort::SharedSort;
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::plan::Design;

parameters! {
    struct LocalSearchParameters in "coverage" {
        /// The first run of simulated annealing makes this many moves for each transmitter.
        annealing_sweeps: f64 = 8.0, 1.0..=1000.0;
        /// Each run of simulated annealing is this many times as long as the one before.
        annealing_growth: f64 = 1.15, 1.01..=4.0;
        /// Annealing from scratch gets this share of the local search, relative to the other three shares.
        fresh_share: f64 = 0.25, 0.01..=1.0;
        /// Annealing from the incumbent gets this share of the local search.
        reheat_share: f64 = 0.25, 0.01..=1.0;
        /// Forcing a missed receiver into a plan gets this share of the local search.
        forcing_share: f64 = 0.4, 0.01..=1.0;
        /// Large neighbourhood search gets this share of the local search.
        lns_share: f64 = 0.1, 0.01..=1.0;
        /// One large neighbourhood search takes at most this many nodes.
        lns_nodes: u64 = 300, 1..=MAX_COUNT;
    }
}

/// The pace is the work of the local search for each unit of the tree's work. During the warm-up, until the annealing
/// runs have this many sweeps, the pace is so high that the tree hardly gets a turn.
const WARM_UP_SWEEPS: f64 = 60.0;
const WARM_UP_PACE: f64 = 10.0;
/// After that the pace stays in one of these ranges. The tree is strong if it has the pair bound, one channel and no
/// bandwidth.
const PACES_BESIDE_STRONG_TREE: RangeInclusive<f64> = 0.1..=1.0;
const PACES_BESIDE_WEAK_TREE: RangeInclusive<f64> = 1.0..=4.0;
/// Under a budget or a target, a network of this many gains is too large for the tree to tighten the cover bound. The pace
/// is then `WARM_UP_PACE` throughout, and there is no LNS.
const TOO_MANY_GAINS: usize = 2_000_000;
/// The pace falls below 1 once the total work is this many times the work done up to the last improvement.
const STALL: f64 = 4.0;
/// The ranges of the heat at which runs start. They are wide, since very uneven revenues need much more heat.
const FRESH_HEATS: RangeInclusive<f64> = 0.7..=5.0;
const REHEATS: RangeInclusive<f64> = 0.25..=2.0;
/// The heat and the length of the annealing run that follows the forcing of a receiver.
const FORCED_HEAT: f64 = 0.15;
const FORCED_SWEEPS: f64 = 6.0;
/// A forced receiver gets one of its strongest `FORCED_SERVERS` servers. Each interferer is turned down until the link
/// could bear `FORCED_INTERFERERS` like it.
const FORCED_SERVERS: usize = 3;
const FORCED_INTERFERERS: f64 = 4.0;
/// A challenger is replaced after this many failures in a row.
const CHALLENGER_TRIES: u32 = 12;
/// The first LNS frees this many transmitters.
const FIRST_FREED: usize = 4;
/// If a greedy assignment is within this share of the best greedy one, a sub-MIP of `ASSIGNMENT_NODES` tries to improve
/// it.
const NEAR_MISS: f64 = 0.005;
const ASSIGNMENT_NODES: u64 = 20;
/// With continuous power, LNS also searches around plans that are within this share of the best.
const NEARLY_BEST: f64 = 0.025;
const WORK_OF_PASSING: u64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tactic {
    Fresh,
    Reheat,
    Force,
    Neighbourhood,
}

const TACTICS: [Tactic; 4] = [Tactic::Fresh, Tactic::Reheat, Tactic::Force, Tactic::Neighbourhood];

impl LocalSearchParameters {
    fn share_of(&self, tactic: Tactic) -> f64 {
        match tactic {
            Tactic::Fresh => self.fresh_share,
            Tactic::Reheat => self.reheat_share,
            Tactic::Force => self.forcing_share,
            Tactic::Neighbourhood => self.lns_share,
        }
    }
}

pub struct LocalSearch<'a> {
    job: &'a Job<'a>,
    interference: Option<&'a Interference>,
    parameters: LocalSearchParameters,
    annealer: Annealer<'a>,
    random: Xoshiro256PlusPlus,
    sweeps: f64,
    challenger: Design,
    tries_left: u32,
    /// How many transmitters a neighbourhood frees.
    freed: usize,
    /// With a bandwidth: the best revenue of a greedy assignment, and the powers whose assignment was last searched.
    best_greedy: f64,
    assigned: Region,
    /// With continuous power: the last plan of annealing that was nearly the best, and the last around which LNS has searched.
    runner_up: Region,
    searched: Region,
    /// How many bands up and down that search goes.
    reach: usize,
    allowed: f64,
    /// The work of each tactic: in total, and in its latest run.
    spent: [f64; TACTICS.len()],
    latest: [u64; TACTICS.len()],
    /// The work done, less the work that has been added to the tree's deterministic time.
    unreported: i64,
    spent_at_improvement: f64,
}

impl<'a> LocalSearch<'a> {
    pub fn new(job: &'a Job<'a>, interference: Option<&'a Interference>) -> Self {
        let parameters = LocalSearchParameters::new(&job.settings.tuning);
        Self {
            parameters,
            job,
            interference,
            annealer: Annealer::new(job),
            random: Xoshiro256PlusPlus::seed_from_u64(job.settings.seed),
            sweeps: parameters.annealing_sweeps,
            challenger: Design::silent(job.network),
            tries_left: 0,
            freed: FIRST_FREED,
            best_greedy: 0.0,
            assigned: Region::default(),
            runner_up: Region::default(),
            searched: Region::default(),
            reach: 1,
            allowed: 0.0,
            spent: [0.0; TACTICS.len()],
            latest: [0; TACTICS.len()],
            unreported: 0,
            spent_at_improvement: 0.0,
        }
    }

    /// Offers the greedy plan, and the greedy extension of the incumbent if that has more on than is required.
    pub fn begin(&mut self) {
        let (job, network) = (self.job, self.job.network);
        let (least, best) = (Design::least(network), job.best.borrow().design.clone());
        let mut scratch = Region::of(network, &least);
        for (transmitter, span) in scratch.0.iter_mut().enumerate().filter(|own| own.1.first > 0) {
            let channel = network.fixed_channel[transmitter].unwrap_or(transmitter % network.channels);
            *span = Span::at(network.ladders[transmitter].top(), channel);
        }
        let given = (best.active() != least.active()).then(|| Region::of(network, &best));
        for start in given.into_iter().chain([scratch]).take_while(|_| !job.is_solved() && !job.stop.reached()) {
            job.offer(greedy::extend(job, &mut self.annealer.receptions, start).corner(network));
        }
        self.annealer.receptions.work = 0;
    }

    /// Runs tactics until it has had its share of the work, given the tree's work since the last call. Its own work is
    /// added to the deterministic time of `tree`.
    pub fn keep_pace(&mut self, tree_work: u64, tree: Option<View>) {
        let (job, network) = (self.job, self.job.network);
        let spent = |local_search: &Self| local_search.spent.iter().sum::<f64>();
        let tree_is_strong = self.interference.is_some() && network.channels == 1 && network.bandwidth.is_none();
        let (slowest, fastest) =
            if tree_is_strong { PACES_BESIDE_STRONG_TREE } else { PACES_BESIDE_WEAK_TREE }.into_inner();
        let recency = STALL * self.spent_at_improvement / spent(self).max(1.0);
        let is_large = network.is_cost_limited() && network.receivers * network.transmitters >= TOO_MANY_GAINS;
        let is_warm = |local_search: &Self| local_search.sweeps >= WARM_UP_SWEEPS && !is_large;
        self.allowed += tree_work as f64 * if is_warm(self) { recency.clamp(slowest, fastest) } else { WARM_UP_PACE };
        while spent(self) <= self.allowed && !job.is_solved() && !job.stop.reached() {
            let (before, used) = ((job.worth(), job.revenue()), |turn: &usize| {
                self.spent[*turn] / self.parameters.share_of(TACTICS[*turn])
            });
            let ready = |turn: &usize| is_warm(self) || TACTICS[*turn] != Tactic::Neighbourhood;
            let turn = (0..TACTICS.len()).filter(ready).min_by(|a, b| used(a).total_cmp(&used(b))).unwrap_or(0);
            // The expected work is reported before the run, so that the other workers need not wait for the run to end.
            let ahead = self.latest[turn].saturating_add_signed(self.unreported);
            tree.into_iter().for_each(|view| view.spend(ahead));
            let work = self.apply(TACTICS[turn]);
            (self.latest[turn], self.unreported) = (work, self.unreported + work as i64 - ahead as i64);
            self.spent[turn] += work as f64;
            if (job.worth(), job.revenue()) > before {
                self.spent_at_improvement = spent(self);
            }
        }
    }

    /// Runs one tactic once, and returns its work.
    fn apply(&mut self, tactic: Tactic) -> u64 {
        let (job, network) = (self.job, self.job.network);
        let challenges = tactic == Tactic::Force && self.tries_left > 0 && self.random.random();
        let from = if challenges { self.challenger.clone() } else { job.best.borrow().design.clone() };
        let (mut plan, receiver) = (Region::of(network, &from), self.missed_receiver(&from));
        let (sweeps, heat) = match tactic {
            Tactic::Neighbourhood if network.has_continuous_power() && self.random.random() => {
                return self.search_nearby_powers();
            }
            Tactic::Neighbourhood => return self.search_neighbourhood(&from, receiver),
            Tactic::Force => {
                self.force(receiver, &mut plan);
                (FORCED_SWEEPS, FORCED_HEAT)
            }
            Tactic::Reheat => self.next_run(REHEATS),
            Tactic::Fresh => {
                let height = self.random.random::<f64>();
                for (span, ladder) in plan.0.iter_mut().zip(&network.ladders) {
                    let level = (height * ladder.high.len() as f64) as usize;
                    *span = Span::at(level, self.random.random_range(0..network.channels));
                }
                self.next_run(FRESH_HEATS)
            }
        };
        let Annealed { plan: end, work, is_early } = self.annealer.run(plan, sweeps, heat, &mut self.random);
        if tactic != Tactic::Force && !is_early {
            self.sweeps = sweeps;
        }
        let design = end.corner(network);
        if network.has_continuous_power()
            && end != self.searched
            && network.revenue_of(&design.links) >= (1.0 - NEARLY_BEST) * job.revenue()
        {
            self.runner_up = end.clone();
        }
        let revenue = network.revenue_of(&design.links);
        self.tries_left -= u32::from(challenges);
        let beats_challenger = revenue > network.revenue_of(&self.challenger.links);
        if (tactic == Tactic::Fresh && self.tries_left == 0) || (challenges && beats_challenger) {
            (self.challenger, self.tries_left) = (design.clone(), CHALLENGER_TRIES);
        }
        job.offer(design);
        work + self.improve_assignment(end, revenue)
    }

    /// The sweeps and the heat of the next annealing run.
    fn next_run(&mut self, heats: RangeInclusive<f64>) -> (f64, f64) {
        let (coldest, hottest) = heats.into_inner();
        (self.sweeps * self.parameters.annealing_growth, coldest * (hottest / coldest).powf(self.random.random()))
    }

    /// Searches for a better assignment at a plan's powers if the greedy one, of this revenue, is promising.
    fn improve_assignment(&mut self, end: Region, revenue: f64) -> u64 {
        let (job, network, mut work) = (self.job, self.job.network, 0);
        // A target lowers the budget, and with it the revenue that can be reached.
        self.best_greedy = self.best_greedy.max(revenue).min(job.revenue());
        let promising = self.sweeps >= WARM_UP_SWEEPS && revenue >= (1.0 - NEAR_MISS) * self.best_greedy;
        if network.bandwidth.is_some() && promising && end != self.assigned && !job.stop.reached() {
            let cutoff = job.shortfall().unwrap_or(job.revenue());
            let Some(mut found) = IntervalBound::new(network, &job.settings.tuning).examine(&end, 0, cutoff, &job.stop)
            else {
                return 0;
            };
            // Only the assignment is searched, at these very powers.
            found.undecided = 0;
            if found.bound > cutoff {
                work = solve_leaf(job, &end, &found, cutoff, Some(ASSIGNMENT_NODES)).work;
            }
            self.assigned = end;
        }
        work
    }

    /// A receiver that a design does not serve, drawn by its revenue.
    fn missed_receiver(&mut self, design: &Design) -> usize {
        let mut missed: Vec<(usize, f64)> = self.job.network.revenue.iter().copied().enumerate().collect();
        design.links.iter().for_each(|link| missed[link.receiver].1 = 0.0);
        let mut left = self.random.random::<f64>() * missed.iter().map(|receiver| receiver.1).sum::<f64>();
        let drawn = missed.into_iter().find(|receiver| {
            left -= receiver.1;
            left < 0.0
        });
        drawn.map_or(0, |receiver| receiver.0)
    }

    /// The transmitters, by falling gain times a weight.
    fn heard_best(&self, receiver: usize, weight: impl Fn(usize) -> f64) -> Vec<usize> {
        let gains = self.job.network.gains(receiver);
        let mut order: Vec<usize> = (0..gains.len()).collect();
        order.order_by(|&a, &b| (gains[b] * weight(b)).total_cmp(&(gains[a] * weight(a))));
        order
    }

    /// Makes a plan serve a receiver, by turning a server up and its interferers down. Single moves could get there
    /// only through much worse plans.
    fn force(&mut self, receiver: usize, plan: &mut Region) {
        let network = self.job.network;
        let (gains, threshold) = (network.gains(receiver), network.grades[0].threshold);
        let mut servers = self.heard_best(receiver, |transmitter| network.ladders[transmitter].max());
        servers.truncate(self.random.random_range(1..=FORCED_SERVERS));
        let Some(&server) = servers.choose(&mut self.random) else { return };
        let ladder = &network.ladders[server];
        let level = self
            .random
            .random_range(ladder.level_of(2.0 * threshold / gains[server]).max(plan.0[server].first)..=ladder.top());
        let channel = network.fixed_channel[server].unwrap_or_else(|| self.random.random_range(0..network.channels));
        let bearable = gains[server] * ladder.high[level] / threshold / FORCED_INTERFERERS;
        plan.0[server] = Span::at(level, channel);
        for (other, span) in plan.0.iter_mut().enumerate() {
            if span.may_use(channel) && !network.is_useful(receiver, server, other) {
                let quiet = network.ladders[other].high.partition_point(|power| gains[other] * power <= bearable);
                *span = Span::at(span.first.min(quiet - 1), channel);
            }
        }
    }

    /// LNS: searches the powers of a few transmitters exactly, and keeps the others as in the best plan. It frees those
    /// with the best gain to a receiver that is not served, and those that are loudest there. If the search ends within
    /// its node limit, the next one frees one transmitter more, and otherwise one fewer.
    fn search_neighbourhood(&mut self, best: &Design, receiver: usize) -> u64 {
        let network = self.job.network;
        let nearest = self.heard_best(receiver, |_| 1.0);
        let loudest = self.heard_best(receiver, |transmitter| best.power[transmitter]);
        let (mut region, whole, mut freed) = (Region::of(network, best), Region::whole(network), Vec::new());
        for transmitter in nearest.into_iter().zip(loudest).flat_map(<[usize; 2]>::from) {
            if freed.len() < self.freed && !freed.contains(&transmitter) {
                freed.push(transmitter);
                region.0[transmitter] = whole.0[transmitter];
            }
        }
        let (is_complete, work) = self.search(region);
        self.freed = if is_complete { self.freed + 1 } else { self.freed - 1 }.clamp(1, network.transmitters);
        work
    }

    /// LNS: lets every continuous power move a few bands. The best powers often lie in a range too narrow for annealing.
    fn search_nearby_powers(&mut self) -> u64 {
        let (network, mut region) = (self.job.network, std::mem::take(&mut self.runner_up));
        if region.0.is_empty() {
            return WORK_OF_PASSING;
        }
        self.searched.clone_from(&region);
        for (span, ladder) in
            region.0.iter_mut().zip(&network.ladders).filter(|own| own.0.first > 0 && own.1.continuous)
        {
            (span.first, span.last) =
                (span.first.saturating_sub(self.reach).max(1), ladder.top().min(span.last + self.reach));
        }
        let (is_complete, work) = self.search(region);
        self.reach = if is_complete { self.reach + 1 } else { self.reach - 1 }.max(1);
        work
    }

    /// Returns whether the search has ended within its nodes, and its work.
    fn search(&self, region: Region) -> (bool, u64) {
        let (job, most_nodes) = (self.job, self.parameters.lns_nodes);
        let (target, upper_bound, node_limit) = (job.worth(), job.bound.get(), Some(most_nodes));
        let searched =
            Search { job, interference: self.interference, region, target, upper_bound, node_limit, proves: false }
                .run(None);
        let (nodes, work) = searched.map_or((most_nodes, 0), |searched| (searched.outcome.nodes, searched.work));
        (nodes < most_nodes, work + (job.network.receivers * job.network.transmitters) as u64)
    }
}
