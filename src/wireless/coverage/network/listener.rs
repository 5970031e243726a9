//! What a receiver hears under given powers and channels: the full sum over all transmitters that are on. Every plan is
//! judged by this.
//!
//! Without a table the gains are first estimated. If a ratio is then so near a threshold that the estimates' error could
//! decide, the strong signals are computed exactly, and if the doubt remains, all. So each verdict is the exact one.

use super::Network;
use super::estimates::{ERROR, Laws};
use crate::lp::simd::fold;
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;

/// A signal is strong if it is at least this share of the interference.
const STRONG: f64 = 1e-3;
/// A bound on the relative rounding error of a sum.
const SUMMING_ERROR: f64 = 1e-9;
/// A server is left out only if it has less than this share of the power that it would need.
const HOPELESS: f64 = 0.9;
/// A window's power is summed term by term if it is less than this share of what arrives before it.
const CANCELLING: f64 = 1e-2;

/// A server's useful power, and the noise and interference beside it.
#[derive(Clone, Copy, Debug)]
pub struct Heard {
    pub server: usize,
    pub channel: usize,
    pub signal: f64,
    pub interference: f64,
}

impl Heard {
    pub fn meets(&self, threshold: f64) -> bool {
        self.signal >= threshold * self.interference
    }

    pub fn ratio(&self) -> f64 {
        self.signal / self.interference
    }

    /// Whether the exact sums may fall on the other side of one of these rising thresholds, if at most `rough` of their power is
    /// estimated.
    fn is_doubtful(&self, thresholds: &[f64], rough: f64) -> bool {
        let [signal, interference] =
            [self.signal, self.interference].map(|sum| ERROR * sum.min(rough) + SUMMING_ERROR * sum);
        let met = thresholds
            .partition_point(|threshold| self.signal - signal >= threshold * (self.interference + interference));
        thresholds
            .get(met)
            .is_some_and(|threshold| self.signal + signal >= threshold * (self.interference - interference))
    }
}

/// The transmitters on one channel, in rising order.
struct OnChannel {
    channel: usize,
    members: Vec<usize>,
    powers: Vec<f64>,
    laws: Option<Laws>,
}

/// A signal that is not merely a term of the interference.
#[derive(Clone, Copy)]
struct Loud {
    /// Among the members of its channel.
    position: usize,
    power: f64,
    delay: f64,
    /// The power of the loud signals before it, and from it on.
    before: f64,
    onward: f64,
}

pub struct Listener<'a> {
    network: &'a Network,
    channels: Vec<OnChannel>,
    /// By transmitter that was on at first: its place in `channels`, and among the members there.
    seats: Vec<(usize, usize)>,
    gains: Vec<f64>,
    loud: Vec<Loud>,
    heard: Vec<Heard>,
}

impl<'a> Listener<'a> {
    pub fn new(network: &'a Network, power: &[f64], channel: &[usize]) -> Self {
        let mut active = Vec::from_iter((0..power.len()).filter(|&own| power[own] > 0.0));
        active.order_by_key(|&own| channel[own]);
        let (mut channels, mut seats) = (Vec::new(), vec![(0, 0); power.len()]);
        for members in active.chunk_by(|&a, &b| channel[a] == channel[b]) {
            members.iter().enumerate().for_each(|(position, &own)| seats[own] = (channels.len(), position));
            channels.push(OnChannel {
                channel: channel[members[0]],
                members: members.to_vec(),
                powers: members.iter().map(|&own| power[own]).collect(),
                laws: network.computed().map(|computed| computed.laws(members)),
            });
        }
        Self { network, channels, seats, gains: Vec::new(), loud: Vec::new(), heard: Vec::new() }
    }

    /// Changes the power of a transmitter that was on at first.
    pub fn set_power(&mut self, transmitter: usize, power: f64) {
        let (slot, position) = self.seats[transmitter];
        self.channels[slot].powers[position] = power;
    }

    /// Every server that meets the lowest threshold, and at least the strongest on each channel.
    pub fn hear(&mut self, receiver: usize) -> &[Heard] {
        self.heard.clear();
        (0..self.channels.len()).for_each(|slot| self.hear_channel(receiver, slot, None));
        &self.heard
    }

    /// A receiver's signal from one server; `None` if that is off.
    pub fn hear_from(&mut self, receiver: usize, server: usize) -> Option<Heard> {
        let (slot, position) = self.seats[server];
        self.channels.get(slot).filter(|own| own.members[position] == server)?;
        self.heard.clear();
        self.hear_channel(receiver, slot, Some(position));
        self.heard.iter().find(|own| own.server == server).copied()
    }

    /// `wanted` is the position of a member that must not be left out.
    fn hear_channel(&mut self, receiver: usize, slot: usize, wanted: Option<usize>) {
        let (network, own, earlier) = (self.network, &self.channels[slot], self.heard.len());
        self.gains.resize(own.members.len(), 0.0);
        if let Some(computed) = network.computed() {
            let mut strong = f64::INFINITY;
            for _ in 0..2 {
                let (OnChannel { members, powers, laws, .. }, mut rough) = (&self.channels[slot], 0.0);
                computed.estimate_row(
                    receiver,
                    members,
                    laws.as_ref().expect("each channel has them"),
                    &mut self.gains,
                );
                for ((gain, &member), power) in
                    self.gains.iter_mut().zip(members).zip(powers).take_while(|_| strong.is_finite())
                {
                    if *gain * power >= strong {
                        *gain = computed.gain(receiver, member)
                    } else {
                        rough += *gain * power
                    }
                }
                self.sum(receiver, slot, wanted);
                let rough = if strong.is_finite() { rough } else { f64::INFINITY };
                let doubtful = self.heard[earlier..]
                    .iter()
                    .find(|heard| computed.has_model() && heard.is_doubtful(&network.thresholds, rough));
                let Some(doubtful) = doubtful else { return };
                strong = STRONG * doubtful.interference.min(doubtful.signal);
                self.heard.truncate(earlier);
            }
        }
        let members = self.channels[slot].members.iter();
        self.gains.iter_mut().zip(members).for_each(|(gain, &member)| *gain = network.gain(receiver, member));
        self.sum(receiver, slot, wanted);
    }

    /// Adds the servers of a channel whose gains have been found. The useful power and the interference are summed apart,
    /// so nothing cancels however far the gains spread.
    fn sum(&mut self, receiver: usize, slot: usize, wanted: Option<usize>) {
        self.loud.clear();
        let (faint, latest) = match self.network.guard_interval {
            Some(guard) => self.pick_early(receiver, slot, wanted, guard),
            None => (self.pick_strong(slot, wanted), 0.0),
        };
        let (own, loud, mut sums) = (&self.channels[slot], &mut self.loud, [0.0; 2]);
        for position in 0..loud.len() {
            let mirrored = loud.len() - 1 - position;
            (loud[position].before, loud[mirrored].onward) = (sums[0], sums[1] + loud[mirrored].power);
            sums = [sums[0] + loud[position].power, loud[mirrored].onward];
        }
        let (lowest, mut from, mut to) = (self.network.thresholds[0], 0, 0);
        for (position, server) in loud.iter().enumerate().take_while(|own| own.1.delay <= latest) {
            if let Some(guard) = self.network.guard_interval {
                from += loud[from..].iter().take_while(|other| other.delay < server.delay).count();
                to += loud[to..].iter().take_while(|other| other.delay - server.delay <= guard).count();
            } else {
                (from, to) = (position, position + 1);
            }
            let (before, (through, onward)) =
                (loud[from].before, loud.get(to).map_or((sums[0], 0.0), |next| (next.before, next.onward)));
            let (mut signal, interference) = (through - before, 1.0 + faint + before + onward);
            let matters = signal + ROUNDING * through >= HOPELESS * lowest * interference;
            if to == from + 1 || (signal < CANCELLING * before && matters) {
                signal = loud[from..to].iter().map(|other| other.power).sum();
            }
            self.heard.push(Heard { server: own.members[server.position], channel: own.channel, signal, interference });
        }
    }

    /// Without a guard interval the loud signals are the strongest and those that may serve. Returns the others' sum.
    fn pick_strong(&mut self, slot: usize, wanted: Option<usize>) -> f64 {
        const AT_ONCE: usize = 16;
        let (powers, gains, lowest) = (&self.channels[slot].powers, &mut self.gains, self.network.thresholds[0]);
        let total = fold(gains, powers, |gain, power| gain * power, |a, b| a + b);
        let peak = fold(gains, powers, |gain, power| gain * power, |a, b| if a > b { a } else { b });
        let least = peak.min(HOPELESS * (1.0 + total) * lowest / (1.0 + lowest)).max(f64::MIN_POSITIVE);
        let mut take = |position: usize, gain: &mut f64| {
            self.loud.push(Loud::new(position, std::mem::take(gain) * powers[position], 0.0));
        };
        for (first, (gains, powers)) in
            (0..).step_by(AT_ONCE).zip(gains.chunks_mut(AT_ONCE).zip(powers.chunks(AT_ONCE)))
        {
            if gains.iter().zip(powers).fold(false, |any, (gain, power)| any | (gain * power >= least)) {
                let strong = (first..).zip(gains).zip(powers).filter(|((_, gain), power)| **gain * *power >= least);
                strong.for_each(|((position, gain), _)| take(position, gain));
            }
        }
        let is_missing =
            |&position: &usize| powers[position] > 0.0 && self.loud.iter().all(|own| own.position != position);
        if let Some(position) = wanted.filter(is_missing) {
            self.loud.push(Loud::new(position, std::mem::take(&mut gains[position]) * powers[position], 0.0));
        }
        fold(gains, powers, |gain, power| gain * power, |a, b| a + b)
    }

    /// With one they are all signals, in their order of arrival. But without a table, if no server that comes after the
    /// strongest signal can do, those beyond its guard interval are only summed. Returns that sum, and the delay of the
    /// latest server that counts.
    fn pick_early(&mut self, receiver: usize, slot: usize, wanted: Option<usize>, guard: f64) -> (f64, f64) {
        let (network, own, loud) = (self.network, &self.channels[slot], &mut self.loud);
        let on = (0..own.members.len()).filter(|&at| own.powers[at] > 0.0);
        loud.extend(
            on.map(|at| Loud::new(at, self.gains[at] * own.powers[at], network.delay(receiver, own.members[at]))),
        );
        let (mut faint, mut latest) = (0.0, f64::INFINITY);
        let strongest = loud.iter().filter(|_| own.laws.is_some()).max_by(|a, b| a.power.total_cmp(&b.power));
        if let Some(&Loud { power: peak, delay, .. }) = strongest {
            let delay = wanted.map_or(delay, |at| delay.max(network.delay(receiver, own.members[at])));
            let late: f64 = loud.iter().filter(|other| other.delay > delay).map(|other| other.power).sum();
            if late < HOPELESS * network.thresholds[0] * (1.0 + peak) {
                faint = loud.extract_if(.., |other| other.delay - delay > guard).map(|other| other.power).sum();
                latest = delay;
            }
        }
        loud.order_by(|a, b| a.delay.total_cmp(&b.delay));
        (faint, latest)
    }
}

impl Loud {
    fn new(position: usize, power: f64, delay: f64) -> Self {
        Self { position, power, delay, before: 0.0, onward: 0.0 }
    }
}
