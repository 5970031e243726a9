//! The decomposition bound. The receivers are split into groups, and each group is solved as if it had all transmitters
//! to itself. No plan earns more than the sum of those optima.
//!
//! A group of neighbours depends on few transmitters, so it is quickly solved, and on a large network the sum is far
//! below the bound that the tree reaches. Bandwidths are relaxed, and each group has the whole budget.

use std::time::Instant;

use crate::share::share;
use crate::sort::SharedSort;
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::plan::Design;
use crate::wireless::limits::MOST_THREADS;
use crate::wireless::radio::to_db;
use crate::{Settings, SolveError, Stop};

/// The first round has one group for every this many transmitters.
const TRANSMITTERS_PER_GROUP: usize = 6;
/// The steps of the power method that finds the principal direction.
const POWER_STEPS: usize = 20;

/// Rounds of ever fewer and larger groups.
pub struct Decomposition {
    groups: usize,
    /// The node limit per group of the last round that did not solve all its groups.
    too_few: u64,
}

impl Decomposition {
    pub fn new(network: &Network) -> Self {
        // With several channels or a guard interval nearly all receivers of a lone group can be served, so the bound is
        // weak.
        let pays = network.channels == 1 && network.guard_interval.is_none();
        Self {
            groups: if pays { (network.transmitters / TRANSMITTERS_PER_GROUP).min(network.receivers) } else { 0 },
            too_few: 0,
        }
    }

    /// Whether a round with this many nodes per group may improve on the last.
    pub fn is_due(&self, nodes: u64) -> bool {
        self.groups > 1 && nodes / 2 > self.too_few
    }

    /// Runs a round, and returns its work.
    pub fn run(&mut self, job: &Job, nodes: u64) -> Result<u64, SolveError> {
        let network = job.network;
        let (mut groups, mut sum, mut work, mut solved) = (Vec::new(), 0.0, 0, true);
        divide(network, &mut (0..network.receivers).collect::<Vec<_>>(), self.groups, &mut groups, &job.stop);
        if job.stop.reached() {
            return Ok(0);
        }
        let (left, best, stop) = (job.settings_left(), job.best.borrow().design.clone(), &job.stop);
        let node_limit = Some(left.node_limit.map_or(nodes, |left| nodes.min(left / groups.len() as u64)));
        let solve = |receivers: &[usize], listener: &dyn Fn(&crate::Progress)| {
            let part = network.heard_by(receivers);
            let settings = Settings { node_limit, threads: 1, time_limit: stop.remaining(), ..left.clone() };
            let own = Job::new(&part, settings, Instant::now(), listener);
            own.offer(Design::greedy(&part, best.power.clone(), best.channel.clone()));
            let work = if stop.reached() { 0 } else { super::search(&own, None)?.1 };
            Ok::<_, SolveError>((
                own.bound.get().max(own.revenue()),
                own.is_solved(),
                work,
                own.nodes.get(),
                own.statistics.take(),
            ))
        };
        let results = match left.threads {
            1 => groups.iter().map(|receivers| solve(receivers, &|_| job.report(false))).collect(),
            threads => share(threads.min(MOST_THREADS), &groups, |receivers| solve(receivers, &|_| {})),
        };
        for result in results {
            let (bound, is_solved, own_work, nodes, statistics) = result?;
            (sum, solved, work) = (sum + bound, solved && is_solved, work + own_work);
            job.count(nodes, &statistics);
        }
        job.prove_revenue(sum);
        if solved {
            self.groups = self.groups * 3 / 4;
        } else {
            self.too_few = nodes;
        }
        Ok(work)
    }
}

/// Splits the receivers into `count` groups of equal size, by recursive bisection along the principal component of
/// their received powers in dB.
fn divide(network: &Network, receivers: &mut [usize], count: usize, groups: &mut Vec<Vec<usize>>, stop: &Stop) {
    if count == 1 || stop.reached() {
        return groups.push(receivers.to_vec());
    }
    let most = network.max_powers();
    let heard = |&receiver: &usize| {
        network.gains(receiver).iter().zip(&most).map(|(gain, most)| to_db(1.0 + gain * most)).collect()
    };
    let mut places: Vec<Vec<f64>> = receivers.iter().map(heard).collect();
    for axis in 0..most.len() {
        let mean = places.iter().map(|place| place[axis]).sum::<f64>() / places.len() as f64;
        places.iter_mut().for_each(|place| place[axis] -= mean);
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut direction = places[0].clone();
    for _ in (0..POWER_STEPS).take_while(|_| !stop.reached()) {
        let (mut next, length) = (vec![0.0; most.len()], dot(&direction, &direction).sqrt().max(f64::MIN_POSITIVE));
        for place in &places {
            let along = dot(place, &direction) / length;
            next.iter_mut().zip(place).for_each(|(next, at)| *next += along * at);
        }
        direction = next;
    }
    let mut order: Vec<(f64, usize)> =
        places.iter().map(|place| dot(place, &direction)).zip(receivers.iter().copied()).collect();
    order.order_by(|a, b| a.0.total_cmp(&b.0));
    receivers.iter_mut().zip(order).for_each(|(receiver, placed)| *receiver = placed.1);
    let cut = receivers.len() * (count / 2) / count;
    let (first, second) = receivers.split_at_mut(cut);
    divide(network, first, count / 2, groups, stop);
    divide(network, second, count - count / 2, groups, stop);
}
