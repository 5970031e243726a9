//! What every receiver hears under a plan that changes by a few transmitters at a time.
//!
//! Each receiver keeps, for each channel, a server with its useful power and its interference. A change alters one term
//! of those sums, so it costs one pass over the receivers; a receiver looks for another server only when the change can
//! have made one better. These values only guide the search; a plan is evaluated exactly before it becomes the
//! incumbent.

use super::region::{Region, Span};
use crate::sort::SharedSort;
use crate::wireless::coverage::network::{Arrival, Link, Network};

/// In a single-frequency network, a change of less than this share of a receiver's power does not change its server.
const NOTICEABLE: f64 = 0.02;
/// A receiver listens to the active transmitters alone if at most one in this many is active.
const SPARSE_ONE_IN: usize = 4;

/// What a receiver hears on one channel.
#[derive(Clone, Copy, Default)]
struct Reception {
    signal: f64,
    /// The interference and the noise.
    interference: f64,
    /// With a guard interval, the server's delay and the strongest transmitter.
    delay: f64,
    strongest: u32,
    server: u32,
}

/// A transmitter's level and channel from now on.
pub type Change = (usize, Span);

pub struct Receptions<'a> {
    network: &'a Network,
    /// It holds a single plan.
    pub plan: Region,
    /// The transmitters that are on, in rising order. Between a change and its end, also those that were.
    pub active: Vec<usize>,
    /// These two are by transmitter, then by receiver.
    gain: Vec<f64>,
    delay: Vec<f64>,
    /// By channel, then by transmitter.
    power: Vec<Vec<f64>>,
    /// By channel, then by receiver.
    heard: Vec<Vec<Reception>>,
    /// What undoes the last changes: the old spans; and for each power that was set its transmitter, its channel and its
    /// old value, with the old receptions at the same position of `spare`.
    old_spans: Vec<Change>,
    old_powers: Vec<(usize, usize, f64)>,
    spare: Vec<Vec<Reception>>,
    /// With a bandwidth: every receiver at every grade, with the megahertz that it takes, by falling revenue per
    /// megahertz.
    candidates: Vec<(u32, u8, f64)>,
    pub work: u64,
}

impl<'a> Receptions<'a> {
    pub fn new(network: &'a Network) -> Self {
        let (receivers, transmitters) = (network.receivers, network.transmitters);

        let mut candidates = Vec::new();
        for receiver in
            (0..receivers).filter(|&receiver| network.bandwidth.is_some() && network.revenue[receiver] > 0.0)
        {
            let load = |grade| network.load(Link { receiver, server: 0, channel: 0, grade });
            candidates.extend(
                (0..network.grades.len().min(u8::MAX.into()))
                    .rev()
                    .map(|grade| (receiver as u32, grade as u8, load(grade))),
            );
        }
        let cost = |candidate: &(u32, u8, f64)| candidate.2 / network.revenue[candidate.0 as usize];
        candidates.order_by(|a, b| cost(a).total_cmp(&cost(b)));
        Self {
            network,
            plan: Region::default(),
            active: Vec::new(),
            gain: by_transmitter(network, |receiver, transmitter| network.gains(receiver)[transmitter]),
            delay: network
                .guard_interval
                .map_or(Vec::new(), |_| by_transmitter(network, |to, from| network.delay(to, from))),
            power: vec![vec![0.0; transmitters]; network.channels],
            heard: vec![vec![Reception::default(); receivers]; network.channels],
            old_spans: Vec::new(),
            old_powers: Vec::new(),
            spare: Vec::new(),
            candidates,
            work: 0,
        }
    }

    /// What every receiver hears of one milliwatt from a transmitter.
    pub fn gains_from(&self, transmitter: usize) -> &[f64] {
        &self.gain[transmitter * self.network.receivers..][..self.network.receivers]
    }

    /// Computes all sums anew for a plan, and returns its value.
    pub fn reset(&mut self, plan: Region) -> f64 {
        (self.active, self.plan) = (plan.active(), plan);
        let senders = Senders::new(self.network, &self.active, &self.gain);
        for (channel, (power, heard)) in self.power.iter_mut().zip(&mut self.heard).enumerate() {
            for ((power, span), ladder) in power.iter_mut().zip(&self.plan.0).zip(&self.network.ladders) {
                *power = if span.channel == Some(channel) { ladder.high[span.first] } else { 0.0 };
            }
            heard.iter_mut().enumerate().for_each(|(receiver, heard)| *heard = senders.listen(receiver, power));
            self.work += (3 * self.network.receivers * senders.count()) as u64;
        }
        self.value()
    }

    /// The work of evaluating the plan exactly.
    pub fn work_of_checking(&self) -> u64 {
        (20 * self.network.receivers * Senders::new(self.network, &self.active, &self.gain).count()) as u64
    }

    /// Makes changes, and returns the new value. [`keep`](Self::keep) or [`undo`](Self::undo) must follow.
    pub fn try_changes(&mut self, changes: &[Change]) -> f64 {
        for &(transmitter, new) in changes {
            let old = std::mem::replace(&mut self.plan.0[transmitter], new);
            self.old_spans.push((transmitter, old));
            if let Err(position) = self.active.binary_search(&transmitter) {
                self.active.insert(position, transmitter);
            }
            let (from, to) = (old.channel.unwrap_or(0), new.channel.unwrap_or(0));
            self.send(transmitter, to, self.network.ladders[transmitter].high[new.first]);
            if from != to && old.first > 0 {
                self.send(transmitter, from, 0.0);
            }
        }
        self.value()
    }

    pub fn keep(&mut self) {
        self.old_spans.clear();
        self.old_powers.clear();
        self.active.retain(|&transmitter| self.plan.0[transmitter].first > 0);
    }

    pub fn undo(&mut self) {
        self.old_spans.iter().rev().for_each(|&(transmitter, old)| self.plan.0[transmitter] = old);
        for (&(transmitter, channel, old), spare) in self.old_powers.iter().zip(&mut self.spare).rev() {
            self.power[channel][transmitter] = old;
            std::mem::swap(&mut self.heard[channel], spare);
        }
        self.keep();
    }

    /// Sets a transmitter's power on a channel. The old receptions are saved in a spare slot.
    fn send(&mut self, transmitter: usize, channel: usize, sent: f64) {
        let (network, count) = (self.network, self.network.receivers);
        let before = std::mem::replace(&mut self.power[channel][transmitter], sent);
        let (slot, senders) = (self.old_powers.len(), Senders::new(network, &self.active, &self.gain));
        self.old_powers.push((transmitter, channel, before));
        if slot == self.spare.len() {
            self.spare.push(vec![Reception::default(); count]);
        }
        std::mem::swap(&mut self.heard[channel], &mut self.spare[slot]);
        let (power, threshold, mut searches) = (&self.power[channel], network.grades[0].threshold, 0);
        let gains = &self.gain[transmitter * count..][..count];
        let receivers = self.heard[channel].iter_mut().zip(&self.spare[slot]).zip(gains).enumerate();
        if let Some(guard) = network.guard_interval {
            for ((receiver, ((new, old), gain)), delay) in receivers.zip(&self.delay[transmitter * count..][..count]) {
                let (change, useful) = (gain * (sent - before), (0.0..=guard).contains(&(delay - old.delay)));
                let helping = if useful { change } else { 0.0 };
                *new = Reception {
                    signal: old.signal + helping,
                    interference: (old.interference + (change - helping)).max(1.0),
                    ..*old
                };
                let total = new.signal + new.interference;
                if change.abs() <= NOTICEABLE * total || new.signal >= threshold * new.interference || total < threshold
                {
                    continue;
                }
                // A guard interval that serves the receiver must hold its strongest signal. So the server is only
                // sought again if this move may have changed which interval is best.
                let strongest = old.strongest as usize;
                let may_serve = if change < 0.0 {
                    useful || strongest == transmitter
                } else {
                    let near = (delay - network.delay(receiver, strongest)).abs() <= guard;
                    !useful && (near || gain * sent >= threshold * old.signal)
                };
                if may_serve {
                    (*new, searches) = (senders.listen(receiver, power), searches + 1);
                }
            }
        } else {
            for (receiver, ((new, old), gain)) in receivers {
                let (arriving, server) = (gain * sent, transmitter as u32);
                *new = if old.server == server {
                    Reception { signal: arriving, ..*old }
                } else if arriving > old.signal {
                    Reception {
                        signal: arriving,
                        interference: (old.interference - gain * before).max(1.0) + old.signal,
                        server,
                        ..*old
                    }
                } else {
                    Reception { interference: (old.interference - gain * before).max(1.0) + arriving, ..*old }
                };
                if new.interference - 1.0 >= threshold.max(1.0) * new.signal + threshold {
                    (*new, searches) = (senders.listen(receiver, power), searches + 1);
                }
            }
        }
        self.work += (3 * count + 3 * searches * senders.count()) as u64;
    }

    /// The revenue of the greedy assignment.
    fn value(&mut self) -> f64 {
        let network = self.network;
        let Some(bandwidth) = network.bandwidth else {
            let serves = |heard: &Reception| heard.signal >= network.grades[0].threshold * heard.interference;
            self.work += (network.receivers * network.channels) as u64;
            let served = |receiver: usize| self.heard.iter().fold(false, |any, heard| any | serves(&heard[receiver]));
            return network
                .revenue
                .iter()
                .enumerate()
                .map(|(receiver, revenue)| revenue * f64::from(served(receiver)))
                .sum();
        };
        self.work += (3 * self.candidates.len() + 4 * network.receivers * network.channels) as u64;
        // For each receiver, the grades at which it has a link that is still to be tried.
        let mut grades = vec![0_u64; network.receivers];
        let rank = |heard: &Reception| {
            network.grades.iter().filter(|grade| heard.signal >= grade.threshold * heard.interference).count()
        };
        let bit = |rank: usize| 1_u64 << rank.min(u64::BITS as usize - 1);
        for heard in &self.heard {
            grades.iter_mut().zip(heard).for_each(|(grades, heard)| *grades |= bit(rank(heard)));
        }
        let (mut room, mut revenue) = (vec![bandwidth; network.transmitters], 0.0);
        for &(receiver, grade, load) in &self.candidates {
            let (receiver, grade) = (receiver as usize, usize::from(grade));
            if grades[receiver] & bit(grade + 1) != 0 {
                let threshold = network.grades[grade].threshold;
                let links = self
                    .heard
                    .iter()
                    .map(|heard| &heard[receiver])
                    .filter(|link| link.signal >= threshold * link.interference);
                let emptiest = links.max_by(|a, b| room[a.server as usize].total_cmp(&room[b.server as usize]));
                if let Some(link) = emptiest.filter(|link| room[link.server as usize] >= load) {
                    room[link.server as usize] -= load;
                    (revenue, grades[receiver]) = (revenue + network.revenue[receiver], 0);
                }
            }
        }
        revenue
    }
}

/// A figure for each receiver and transmitter, by transmitter. A few receivers at a time keep their rows in the cache.
fn by_transmitter(network: &Network, figure: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    const RECEIVERS_AT_ONCE: usize = 32;
    let mut table = vec![0.0; network.receivers * network.transmitters];
    for first in (0..network.receivers).step_by(RECEIVERS_AT_ONCE) {
        for (transmitter, row) in table.chunks_exact_mut(network.receivers).enumerate() {
            let own = row[first..].iter_mut().take(RECEIVERS_AT_ONCE).zip(first..);
            own.for_each(|(entry, receiver)| *entry = figure(receiver, transmitter));
        }
    }
    table
}

/// The transmitters that a receiver listens to: all, or if few are active only those.
struct Senders<'a> {
    network: &'a Network,
    few: Option<&'a [usize]>,
    /// By transmitter, then by receiver.
    gain: &'a [f64],
}

impl<'a> Senders<'a> {
    fn new(network: &'a Network, active: &'a [usize], gain: &'a [f64]) -> Self {
        Self { network, few: Some(active).filter(|active| active.len() * SPARSE_ONE_IN <= network.transmitters), gain }
    }

    fn count(&self) -> usize {
        self.few.map_or(self.network.transmitters, <[usize]>::len)
    }

    /// A receiver's best server under these powers.
    fn listen(&self, receiver: usize, power: &[f64]) -> Reception {
        let (network, gains) = (self.network, self.network.gains(receiver));
        let (mut total, mut strongest) = (0.0, (0.0, 0));
        let mut hear = |transmitter: usize, arriving: f64| {
            total += arriving;
            if arriving > strongest.0 {
                strongest = (arriving, transmitter as u32);
            }
        };
        match self.few {
            Some(few) => {
                few.iter().for_each(|&own| hear(own, self.gain[own * network.receivers + receiver] * power[own]))
            }
            None => gains.iter().zip(power).enumerate().for_each(|(own, (gain, power))| hear(own, gain * power)),
        }
        let (mut best, mut delay) = (strongest, 0.0);
        if let (Some(arrivals), Some(guard)) = (network.arrivals(receiver), network.guard_interval) {
            let heard = |position: usize| {
                let transmitter = arrivals[position].transmitter as usize;
                gains[transmitter] * power[transmitter]
            };
            // Only the windows that hold the strongest signal are tried.
            let anchor = network.delay(receiver, strongest.1 as usize);
            let lead = |arrival: &Arrival| anchor - network.delay(receiver, arrival.transmitter as usize);
            let (first, last) = (
                arrivals.partition_point(|arrival| lead(arrival) > guard),
                arrivals.partition_point(|arrival| lead(arrival) >= 0.0),
            );
            let (mut sum, mut end) = (0.0, first);
            for (position, arrival) in arrivals.iter().enumerate().take(last).skip(first) {
                sum += (end..arrival.to as usize).map(heard).sum::<f64>();
                end = arrival.to as usize;
                if sum > best.0 && heard(position) > 0.0 {
                    best = (sum, arrival.transmitter);
                }
                sum -= heard(position);
            }
            delay = network.delay(receiver, best.1 as usize);
        }
        Reception {
            signal: best.0,
            interference: 1.0 + (total - best.0).max(0.0),
            delay,
            strongest: strongest.1,
            server: best.1,
        }
    }
}
