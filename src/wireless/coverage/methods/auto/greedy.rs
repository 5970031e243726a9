//! A first plan: switches on, one after another, the transmitter that adds the most revenue for its cost.
//!
//! What a transmitter adds mostly falls as others come on. So it is evaluated anew only when its last value is the best
//! (Minoux, "Accelerated greedy algorithms for maximizing submodular set functions").

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::receptions::Receptions;
use super::region::{Region, Span};
use crate::wireless::coverage::methods::job::Job;

/// A transmitter that costs nothing counts as costing this share of the smallest cost.
const FREE: f64 = 1e-6;

/// Extends a plan within the job's budget, until nothing adds revenue or the target is met.
pub fn extend(job: &Job, now: &mut Receptions, start: Region) -> Region {
    let (network, costs, budget) = (job.network, &job.network.costs, job.budget());
    let (mut spending, mut value, free) = (start.spending(network), now.reset(start), FREE * costs.smallest());
    // Numbers of 0 or more sort as their bits do.
    let entry = |gain: f64, cost: f64, transmitter: usize| ((gain / cost.max(free)).to_bits(), Reverse(transmitter));
    let first_entry = |transmitter: usize| {
        let least_gain = network.grades[0].threshold / network.ladders[transmitter].max();
        let reached = now.gains_from(transmitter).iter().zip(&network.revenue);
        let revenue = reached.map(|(&gain, revenue)| revenue * f64::from(gain >= least_gain)).sum();
        entry(revenue, spending.extra(transmitter), transmitter)
    };
    let mut queue: BinaryHeap<_> = (0..network.transmitters).map(first_entry).collect();
    now.work += (network.receivers * network.transmitters) as u64;
    while let Some((_, Reverse(transmitter))) = queue.pop() {
        if network.target.is_some_and(|target| value >= target) || job.stop.reached() {
            break;
        } else if now.plan.0[transmitter].first > 0 || spending.total + spending.extra(transmitter) > budget {
            continue;
        }
        let Some((span, reached)) = best_channel(job, now, transmitter).filter(|best| best.1 > value) else { continue };
        let fresh = entry(reached - value, spending.extra(transmitter), transmitter);
        if queue.peek().is_some_and(|next| *next > fresh) {
            queue.push(fresh);
            continue;
        }
        value = now.try_changes(&[(transmitter, span)]);
        now.keep();
        // Once a site is paid for, its other transmitters are cheaper than their entries say.
        let site = costs.site[transmitter];
        queue.extend(
            costs.members[site].iter().filter(|_| spending.unpaid(site) > 0.0).map(|&own| (u64::MAX, Reverse(own))),
        );
        spending = now.plan.spending(network);
    }
    now.plan.clone()
}

/// A transmitter at its top level on the channel that suits it best, and the plan's value with it.
fn best_channel(job: &Job, now: &mut Receptions, transmitter: usize) -> Option<(Span, f64)> {
    let network = job.network;
    let mut channels: Vec<usize> =
        (0..network.channels).filter(|&channel| network.may_use(transmitter, channel)).collect();
    // Of the channels that nobody uses, one is as good as another.
    let is_used = |channel: &usize| now.active.iter().any(|&own| now.plan.0[own].channel == Some(*channel));
    let mut has_unused = false;
    channels.retain(|channel| is_used(channel) || !std::mem::replace(&mut has_unused, true));
    let valued = channels.into_iter().rev().map(|channel| {
        let span = Span::at(network.ladders[transmitter].top(), channel);
        let value = now.try_changes(&[(transmitter, span)]);
        now.undo();
        (span, value)
    });
    valued.max_by(|a, b| a.1.total_cmp(&b.1))
}
