//! Simulated annealing over levels and channels (Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated
//! annealing").
//!
//! Each receiver keeps, for each channel, a server with its useful power and its interference. A move changes one term
//! of those sums, so it costs one pass over the receivers; a receiver looks for another server only when the move can
//! have made one better. These values only guide the search; a plan is evaluated exactly before it becomes the
//! incumbent.

use rand::RngExt;

use super::region::{Region, Span};
use crate::Stop;
use crate::sort::SharedSort;
use crate::wireless::coverage::network::{Arrival, Link, Network};

/// Heat is the temperature as a multiple of this share of the reachable revenue per transmitter. Every run cools to
/// `FINAL_HEAT`.
const TEMPERATURE: f64 = 0.08;
const FINAL_HEAT: f64 = 0.05;
/// The sums are recomputed after this many accepted moves per transmitter, since updating them accumulates rounding
/// errors.
const REFRESH_SWEEPS: usize = 4;
/// In a single-frequency network, a change of less than this share of a receiver's power does not change its server.
const NOTICEABLE: f64 = 0.02;
/// The shares of the moves that jump to any level, that switch off, and that change the channel.
const JUMPS: f64 = 0.25;
const SWITCHES: f64 = 0.1;
const RETUNINGS: f64 = 0.2;
/// The other moves go at most this share of the ladder up or down.
const STEP: f64 = 0.12;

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

pub struct Annealer<'a> {
    network: &'a Network,
    temperature: f64,
    /// These two are by transmitter, then by receiver.
    gain: Vec<f64>,
    delay: Vec<f64>,
    /// By channel, then by transmitter.
    power: Vec<Vec<f64>>,
    /// By channel, then by receiver; and room for the two channels that a move changes.
    heard: Vec<Vec<Reception>>,
    spare: [Vec<Reception>; 2],
    /// With a bandwidth: every receiver at every grade, with the megahertz that it takes, by falling revenue per
    /// megahertz.
    candidates: Vec<(u32, u8, f64)>,
    work: u64,
}

impl<'a> Annealer<'a> {
    pub fn new(network: &'a Network, reachable: f64) -> Self {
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
        let silence = vec![Reception::default(); receivers];
        Self {
            network,
            temperature: TEMPERATURE * reachable / transmitters as f64,
            gain: by_transmitter(network, |receiver, transmitter| network.gains(receiver)[transmitter]),
            delay: network
                .guard_interval
                .map_or(Vec::new(), |_| by_transmitter(network, |to, from| network.delay(to, from))),
            power: vec![vec![0.0; transmitters]; network.channels],
            heard: vec![silence.clone(); network.channels],
            spare: [silence.clone(), silence],
            candidates,
            work: 0,
        }
    }

    /// Makes `sweeps` moves per transmitter, from a region that holds a single plan. Returns the best plan met, and the
    /// work.
    pub fn run(
        &mut self,
        start: &Region,
        sweeps: f64,
        heat: f64,
        random: &mut impl RngExt,
        stop: &Stop,
    ) -> (Region, u64) {
        let count = self.network.transmitters;
        let (mut now, moves, mut accepted) = (start.clone(), (sweeps * count as f64) as u64, 0);
        let mut value = self.refresh(&now);
        let (mut best, mut temperature) = ((value, now.clone()), self.temperature * heat);
        let cooling = (FINAL_HEAT / heat).powf(1.0 / moves as f64);
        for _ in (0..moves).take_while(|_| !stop.reached()) {
            temperature *= cooling;
            let transmitter = random.random_range(0..count);
            let (old, new) = (now.0[transmitter], self.propose(transmitter, now.0[transmitter], random));
            if new.first == old.first && (new.first == 0 || new == old) {
                continue;
            }
            let (from, to) = (old.channel.unwrap_or(0), new.channel.unwrap_or(0));
            let ladder = &self.network.ladders[transmitter].high;
            let changes = [(to, ladder[new.first]), (from, 0.0)];
            let changes = &changes[..if from == to || old.first == 0 { 1 } else { 2 }];
            for (slot, &(channel, power)) in changes.iter().enumerate() {
                self.send(transmitter, channel, power, slot);
            }
            let new_value = self.value();
            if new_value - value >= temperature * random.random::<f64>().ln() {
                (now.0[transmitter], accepted) = (new, accepted + 1);
                value = if accepted % (REFRESH_SWEEPS * count) == 0 { self.refresh(&now) } else { new_value };
                if value > best.0 {
                    best = (value, now.clone());
                }
            } else {
                for (slot, &(channel, _)) in changes.iter().enumerate() {
                    std::mem::swap(&mut self.heard[channel], &mut self.spare[slot]);
                    self.power[channel][transmitter] = if channel == from { ladder[old.first] } else { 0.0 };
                }
            }
        }
        (best.1, std::mem::take(&mut self.work) + (20 * self.gain.len()) as u64)
    }

    fn propose(&self, transmitter: usize, old: Span, random: &mut impl RngExt) -> Span {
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

    fn refresh(&mut self, plan: &Region) -> f64 {
        for (channel, (power, heard)) in self.power.iter_mut().zip(&mut self.heard).enumerate() {
            for ((power, span), ladder) in power.iter_mut().zip(&plan.0).zip(&self.network.ladders) {
                *power = if span.channel == Some(channel) { ladder.high[span.first] } else { 0.0 };
            }
            heard.iter_mut().enumerate().for_each(|(receiver, heard)| *heard = listen(self.network, receiver, power));
            self.work += 3 * self.gain.len() as u64;
        }
        self.value()
    }

    /// Sets a transmitter's power on a channel. The old receptions are saved in a spare slot, so that the move can be
    /// undone.
    fn send(&mut self, transmitter: usize, channel: usize, sent: f64, slot: usize) {
        let (network, count) = (self.network, self.network.receivers);
        let before = std::mem::replace(&mut self.power[channel][transmitter], sent);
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
                    (*new, searches) = (listen(network, receiver, power), searches + 1);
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
                    (*new, searches) = (listen(network, receiver, power), searches + 1);
                }
            }
        }
        self.work += (3 * count + 3 * searches * network.transmitters) as u64;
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

/// A receiver's best server under these powers.
fn listen(network: &Network, receiver: usize, power: &[f64]) -> Reception {
    let gains = network.gains(receiver);
    let (mut total, mut strongest) = (0.0, (0.0, 0));
    for (transmitter, (gain, power)) in gains.iter().zip(power).enumerate() {
        total += gain * power;
        if gain * power > strongest.0 {
            strongest = (gain * power, transmitter as u32);
        }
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
