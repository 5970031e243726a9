//! Switching transmitters on by what they add for their cost, and off by what they lose for what they save. Both rates
//! change little from one step to the next, so one is computed anew only when its last value is the best (Minoux,
//! "Accelerated greedy algorithms for maximizing submodular set functions").

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::setting::Setting;
use super::state::State;
use crate::Stop;

/// A transmitter that costs nothing counts as costing this share of the smallest cost.
const FREE: f64 = 1e-6;
/// Of more channels than this, each transmitter tries a different few.
const MOST_CHANNELS: usize = 8;

/// What changes add to the revenue less the far harm, and to the cost.
fn try_out(state: &mut State, changes: impl IntoIterator<Item = (usize, Setting)>) -> (f64, f64) {
    let before = state.tally;
    changes.into_iter().for_each(|(own, setting)| state.set(own, setting));
    let after = state.tally;
    state.undo_to(0);
    ((after.revenue - before.revenue) - (after.harm - before.harm), after.cost - before.cost)
}

/// Switches on within a budget, until nothing adds revenue or the plan has `enough`. Returns the last rate.
pub fn extend(state: &mut State, budget: f64, enough: f64, stop: &Stop) -> f64 {
    let (network, mut last_rate) = (state.network, 0.0);
    let (costs, free) = (&network.costs, FREE * network.costs.smallest());
    // Numbers of 0 or more sort as their bits do.
    let mut queue = BinaryHeap::from_iter((0..network.transmitters).map(|own| (u64::MAX, Reverse(own))));
    while let Some((_, Reverse(own))) = queue.pop().filter(|_| state.tally.revenue < enough && !stop.reached()) {
        let (level, extra) = (network.ladders[own].top(), state.extra(own));
        if state.settings[own].is_on() || level == 0 || state.tally.cost + extra > budget {
            continue;
        }
        let (first, count) =
            network.fixed_channel[own].map_or((own, network.channels.min(MOST_CHANNELS)), |fixed| (fixed, 1));
        let settings = (first..first + count).map(|turn| Setting { level, channel: turn % network.channels });
        let valued = settings.map(|setting| (try_out(state, [(own, setting)]).0, setting));
        let Some((added, setting)) = valued.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 0.0) else {
            continue;
        };
        let rate = if network.is_cost_limited() { added / extra.max(free) } else { added };
        if queue.peek().is_some_and(|next| next.0 > rate.to_bits()) {
            queue.push((rate.to_bits(), Reverse(own)));
            continue;
        }
        state.set(own, setting);
        state.keep();
        // Once a site is paid for, its other transmitters are cheaper than their entries say.
        let cheaper = costs.members[costs.site[own]].iter().filter(|_| extra > costs.own[own]);
        queue.extend(cheaper.map(|&other| (u64::MAX, Reverse(other))));
        last_rate = if extra > 0.0 { rate } else { last_rate };
    }
    last_rate
}

/// Switches off transmitters and whole sites until the plan is within a budget.
pub fn trim(state: &mut State, budget: f64) {
    let costs = &state.network.costs;
    let spare = |members: &[usize]| {
        Vec::from_iter(members.iter().copied().filter(|&own| state.settings[own].is_on() && !costs.required[own]))
    };
    let sites = costs.members.iter().map(|members| spare(members)).filter(|site| site.len() > 1);
    let groups =
        Vec::from_iter(sites.chain((0..costs.own.len()).map(|own| spare(&[own])).filter(|own| !own.is_empty())));
    let mut queue = BinaryHeap::from_iter((0..groups.len()).map(|group| Reverse((0, group))));
    while let Some(Reverse((_, group))) = queue.pop().filter(|_| state.tally.cost > budget) {
        let silenced = || groups[group].iter().map(|&own| (own, Setting::OFF));
        let (added, extra) = try_out(state, silenced());
        let rate = (added.min(0.0) / extra).abs().to_bits();
        if extra < 0.0 && queue.peek().is_some_and(|next| next.0.0 < rate) {
            queue.push(Reverse((rate, group)));
        } else if extra < 0.0 {
            silenced().for_each(|(own, setting)| state.set(own, setting));
            state.keep();
        }
    }
}
