//! The moves of simulated annealing. Without a budget a move changes one transmitter. Under one, switching on mostly means
//! switching off elsewhere, so there are also moves from a transmitter to one like it, and from a whole site to another.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::receptions::{Change, Receptions};
use super::region::{Region, Span};
use crate::sort::SharedSort;
use crate::wireless::coverage::network::Network;

/// The shares of the moves that jump to any level, that switch off, and that change the channel.
const JUMPS: f64 = 0.25;
const SWITCHES: f64 = 0.1;
const RETUNINGS: f64 = 0.2;
/// The other moves go at most this share of the ladder up or down.
const STEP: f64 = 0.12;

/// Under a budget: the shares of the moves that relocate a transmitter, and that adjust one which is on. The others pick
/// any transmitter.
const RELOCATIONS: f64 = 0.6;
const ADJUSTMENTS: f64 = 0.25;
/// Likeness is judged at this many of the receivers that hear a transmitter, and this many of the most alike are kept.
const SAMPLED_RECEIVERS: usize = 24;
const ALIKE: usize = 64;

pub struct Moves<'a> {
    network: &'a Network,
    /// By transmitter, once they have been needed: the others that are most like it, the closest first.
    alike: Vec<Vec<u32>>,
    changes: Vec<Change>,
}

impl<'a> Moves<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, alike: vec![Vec::new(); network.transmitters], changes: Vec::new() }
    }

    /// Switches the required transmitters on, puts each on a channel that it may use, and switches off others at random
    /// until the plan is within the budget.
    pub fn make_admissible(&mut self, plan: &mut Region, budget: f64, random: &mut impl RngExt) {
        plan.0.iter_mut().enumerate().for_each(|(transmitter, span)| *span = self.allowed(transmitter, *span));
        self.changes.clear();
        self.evict(plan, plan.active(), budget, random);
        self.changes.iter().for_each(|&(transmitter, span)| plan.0[transmitter] = span);
    }

    /// A move that keeps the plan within the budget. It may be empty.
    pub fn propose(&mut self, now: &mut Receptions, budget: f64, random: &mut impl RngExt) -> &[Change] {
        self.changes.clear();
        let kind = if budget.is_finite() { random.random() } else { 1.0 };
        let active = if kind < RELOCATIONS + ADJUSTMENTS { now.active.choose(random).copied() } else { None };
        match active {
            Some(from) if kind < RELOCATIONS && !self.network.costs.required[from] => self.relocate(from, now, random),
            _ => {
                let transmitter = active.unwrap_or_else(|| random.random_range(0..self.network.transmitters));
                let old = now.plan.0[transmitter];
                let new = self.allowed(transmitter, self.adjusted(transmitter, old, random));
                if new.first != old.first || (new.first > 0 && new != old) {
                    self.changes.push((transmitter, new));
                }
            }
        }
        if budget.is_finite() && !self.evict(&now.plan, now.active.clone(), budget, random) {
            self.changes.clear();
        }
        &self.changes
    }

    fn allowed(&self, transmitter: usize, span: Span) -> Span {
        let channel = self.network.fixed_channel[transmitter].or(span.channel).unwrap_or(0);
        Span::at(span.first.max(self.network.lowest_level(transmitter)), channel)
    }

    fn adjusted(&self, transmitter: usize, old: Span, random: &mut impl RngExt) -> Span {
        let (top, channels) = (self.network.ladders[transmitter].top(), self.network.channels);
        let retunes = channels > 1 && (old.first == 0 || random.random_bool(RETUNINGS));
        let kind = random.random::<f64>();
        let level = if kind < JUMPS || old.first == 0 {
            random.random_range(top.min(1)..=top)
        } else if kind < JUMPS + SWITCHES {
            0
        } else if retunes {
            old.first
        } else {
            let step = random.random_range(1..=(STEP * top as f64).ceil() as usize);
            if random.random() { top.min(old.first + step) } else { old.first.saturating_sub(step) }
        };
        Span::at(level, if retunes { random.random_range(0..channels) } else { old.channel.unwrap_or(0) })
    }

    /// Hands a transmitter's task to a like one that is off. If that is at another site, half of the moves take along all
    /// transmitters of both sites.
    fn relocate(&mut self, from: usize, now: &mut Receptions, random: &mut impl RngExt) {
        let (network, costs) = (self.network, &self.network.costs);
        if self.alike[from].is_empty() {
            self.alike[from] = most_alike(network, from, now.gains_from(from));
            now.work += (4 * SAMPLED_RECEIVERS * network.transmitters) as u64;
        }
        // The square favours the closest.
        let rank = (random.random::<f64>().powi(2) * self.alike[from].len() as f64) as usize;
        let Some(to) = self.alike[from].get(rank).map(|&to| to as usize).filter(|&to| now.plan.0[to].first == 0) else {
            return;
        };
        let (old, is_whole) = (now.plan.0[from], costs.site[from] != costs.site[to] && random.random());
        let along =
            |own: usize| costs.members[costs.site[own]].iter().copied().filter(move |&other| is_whole || other == own);
        let leaving = along(from).filter(|&own| now.plan.0[own].first > 0 && !costs.required[own]);
        self.changes.extend(leaving.map(|own| (own, now.plan.0[own].switched_off())));
        let below_top = network.ladders[from].top() - old.first;
        for own in along(to).filter(|&own| now.plan.0[own].first == 0) {
            let retunes = own != to || random.random_bool(RETUNINGS);
            let channel = if retunes { random.random_range(0..network.channels) } else { old.channel.unwrap_or(0) };
            let top = network.ladders[own].top();
            self.changes
                .push((own, self.allowed(own, Span::at(top.saturating_sub(below_top).max(top.min(1)), channel))));
        }
    }

    /// Adds changes that switch off some of the `active` transmitters at random, until the plan with all changes is within
    /// the budget. One that costs nothing itself takes its whole site along. Returns whether that has succeeded.
    fn evict(&mut self, plan: &Region, mut active: Vec<usize>, budget: f64, random: &mut impl RngExt) -> bool {
        let (costs, mut is_on) = (&self.network.costs, Vec::from_iter(plan.0.iter().map(|span| span.first > 0)));
        self.changes.iter().for_each(|&(transmitter, span)| is_on[transmitter] = span.first > 0);
        active.retain(|&own| !costs.required[own] && self.changes.iter().all(|change| change.0 != own));
        while costs.of(|transmitter| is_on[transmitter]) > budget {
            let Some(&picked) = active.choose(random) else { return false };
            let goes = |own: &mut usize| {
                *own == picked || (costs.own[picked] == 0.0 && costs.site[*own] == costs.site[picked])
            };
            for own in active.extract_if(.., goes) {
                is_on[own] = false;
                self.changes.push((own, plan.0[own].switched_off()));
            }
        }
        true
    }
}

/// The other transmitters whose top powers arrive most like this one's, where it can serve. `gains` are its own.
fn most_alike(network: &Network, transmitter: usize, gains: &[f64]) -> Vec<u32> {
    let (most, threshold) = (network.max_powers(), network.grades[0].threshold);
    let reached: Vec<usize> =
        (0..gains.len()).filter(|&receiver| gains[receiver] * most[transmitter] >= threshold).collect();
    let mut distances = vec![0.0; network.transmitters];
    for &receiver in reached.iter().step_by(reached.len().div_ceil(SAMPLED_RECEIVERS).max(1)) {
        let own = gains[receiver] * most[transmitter];
        for ((distance, gain), most) in distances.iter_mut().zip(network.gains(receiver)).zip(&most) {
            *distance += (own - gain * most).abs() / (own + gain * most);
        }
    }
    let mut others: Vec<u32> =
        (0..network.transmitters as u32).filter(|&other| other as usize != transmitter).collect();
    others.order_by(|&a, &b| distances[a as usize].total_cmp(&distances[b as usize]));
    others.truncate(ALIKE);
    others
}
