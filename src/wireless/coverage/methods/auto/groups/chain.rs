//! A Gibbs sampler over the plans of one group: each transmitter in turn takes a setting with a probability that grows with
//! the exponential of the plan's value. It gives the multipliers their gradient, and the exact search a value to aim at.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::super::vectors::{Instructions, LANES, Lanes, Vector, lanes, total, with_vectors};
use crate::wireless::coverage::methods::auto::LOUDEST;
use crate::wireless::coverage::network::{Ladder, Network};

/// A longer ladder has this many steps, each with one price and sampled at its top level.
const MOST_STEPS: usize = 24;
/// A run of annealing has this many sweeps, and cools from the first to the second share of a transmitter's revenue.
const RUN_SWEEPS: usize = 20;
const HEATS: [f64; 2] = [0.5, 0.01];

/// How many steps a ladder has besides off.
pub fn steps(ladder: &Ladder) -> usize {
    ladder.top().min(MOST_STEPS)
}

/// The step that holds a level. Only off is in step 0.
pub fn step_of(ladder: &Ladder, level: usize) -> usize {
    (level * steps(ladder)).div_ceil(ladder.top().max(1))
}

/// A transmitter of the group.
pub struct Member {
    /// By step: its price, and its probability at the last visit.
    pub prices: Vec<f64>,
    pub odds: Vec<f64>,
    /// The multiplier of its bandwidth, and the load of the group's receivers on it after the last sweep.
    pub load_price: f64,
    pub load: f64,
    /// By step: the power as a share of the top level.
    shares: Vec<f32>,
    /// At the top level, eight receivers at a time.
    signals: Vec<Lanes>,
    lowest: usize,
    channels: std::ops::Range<usize>,
    step: usize,
    channel: usize,
}

/// What eight receivers hear on one channel, and the multiplier of the strongest transmitter's bandwidth.
#[derive(Clone, Copy)]
struct Heard<V> {
    signal: V,
    interference: V,
    load_price: V,
}

pub struct Chain {
    pub members: Vec<Member>,
    pub work: u64,
    channels: usize,
    /// Each grade's threshold, and its megahertz for each megabit.
    grades: Vec<[f32; 2]>,
    has_bandwidth: bool,
    /// Eight receivers at a time: their revenues and their demands.
    receivers: Vec<[Lanes; 2]>,
    /// By channel, then by step: the revenue with the transmitter that is being visited.
    sums: Vec<Lanes>,
    weights: Vec<f64>,
    on: Vec<Vec<usize>>,
    random: Xoshiro256PlusPlus,
}

impl Chain {
    /// `group` has the group's receivers and transmitters, and `whole` is the network that it is a part of.
    pub fn new(whole: &Network, group: &Network, seed: u64) -> Self {
        let vectors = |figure: &dyn Fn(usize) -> f64| {
            let at =
                |receiver: usize| if receiver < group.receivers { figure(receiver).min(LOUDEST) as f32 } else { 0.0 };
            Vec::from_iter((0..group.receivers).step_by(LANES).map(|first| lanes(|lane| at(first + lane))))
        };
        let member = |(own, ladder): (usize, &Ladder)| {
            let (count, channel) = (steps(ladder), group.fixed_channel[own]);
            Member {
                prices: vec![0.0; count + 1],
                odds: vec![0.0; count + 1],
                load_price: 0.0,
                load: 0.0,
                shares: (0..=count)
                    .map(|step| (ladder.high[step * ladder.top() / count] / ladder.max()) as f32)
                    .collect(),
                signals: vectors(&|receiver| group.gain(receiver, own) * ladder.max()),
                lowest: group.lowest_level(own),
                channels: channel.map_or(0..group.channels, |channel| channel..channel + 1),
                step: group.lowest_level(own),
                channel: channel.unwrap_or(0),
            }
        };
        let [revenue, demand] = [&group.revenue, &group.demand].map(|all| vectors(&|receiver| all[receiver]));
        Self {
            members: group.ladders.iter().enumerate().map(member).collect(),
            work: 0,
            channels: group.channels,
            grades: whole
                .grades_in_use()
                .iter()
                .map(|own| [own.threshold as f32, own.bits_per_hz.recip() as f32])
                .collect(),
            has_bandwidth: whole.bandwidth.is_some(),
            receivers: revenue.into_iter().zip(demand).map(<[Lanes; 2]>::from).collect(),
            sums: Vec::new(),
            weights: Vec::new(),
            on: vec![Vec::new(); group.channels],
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        }
    }

    /// Visits every transmitter, and returns the greatest value that it has seen.
    pub fn sweep(&mut self, temperature: f64) -> f64 {
        let mut best = f64::NEG_INFINITY;
        for own in 0..self.members.len() {
            with_vectors!(|simd| self.value_settings(simd, own));
            best = best.max(self.draw(own, temperature));
        }
        best
    }

    /// The best value that so many sweeps find, in short runs of annealing. `typical` is a transmitter's revenue.
    pub fn best_value(&mut self, sweeps: usize, typical: f64) -> f64 {
        let heat =
            |sweep: usize| HEATS[0] * (HEATS[1] / HEATS[0]).powf((sweep % RUN_SWEEPS) as f64 / RUN_SWEEPS as f64);
        (0..sweeps.max(RUN_SWEEPS)).map(|sweep| self.sweep(heat(sweep) * typical)).fold(f64::MIN, f64::max)
    }

    fn list_on(&mut self, except: Option<usize>) {
        self.on.iter_mut().for_each(Vec::clear);
        let on = self.members.iter().enumerate().filter(|own| own.1.step > 0 && Some(own.0) != except);
        on.for_each(|(own, member)| self.on[member.channel].push(own));
    }

    #[inline(always)]
    fn hear<S: Instructions>(&self, simd: S, vector: usize, channel: usize) -> Heard<S::Vector> {
        let mut heard = Heard { signal: simd.splat(0.0), interference: simd.splat(1.0), load_price: simd.splat(0.0) };
        for &own in &self.on[channel] {
            let member = &self.members[own];
            let arriving = simd.load(member.signals[vector]) * simd.splat(member.shares[member.step]);
            heard = heard.with(arriving, simd.splat(member.load_price as f32));
        }
        heard
    }

    /// What eight receivers earn on a channel, less the price of their load.
    #[inline(always)]
    fn earned<S: Instructions>(&self, simd: S, vector: usize, heard: Heard<S::Vector>) -> S::Vector {
        let (revenue, price) =
            (simd.load(self.receivers[vector][0]), heard.load_price * simd.load(self.receivers[vector][1]));
        let mut earned = simd.splat(0.0);
        for &[threshold, load] in &self.grades {
            earned = earned.max(
                heard.signal.reaches(simd.splat(threshold) * heard.interference) & (revenue - price * simd.splat(load)),
            );
        }
        earned
    }

    #[inline(always)]
    fn value_settings<S: Instructions>(&mut self, simd: S, own: usize) {
        self.list_on(Some(own));
        let (member, mut sums, zero) = (&self.members[own], std::mem::take(&mut self.sums), simd.splat(0.0));
        sums.clear();
        sums.resize(member.channels.len() * member.shares.len(), Lanes::ZERO);
        let mut heard = [(Heard { signal: zero, interference: zero, load_price: zero }, zero); LANES];
        for vector in 0..self.receivers.len() {
            let (mut best, mut second) = (zero, zero);
            for (channel, heard) in heard[..self.channels].iter_mut().enumerate() {
                heard.0 = self.hear(simd, vector, channel);
                heard.1 = self.earned(simd, vector, heard.0);
                (best, second) = (best.max(heard.1), second.max(best.min(heard.1)));
            }
            let (signals, load_price) = (simd.load(member.signals[vector]), simd.splat(member.load_price as f32));
            for (&(heard, earned), sums) in
                heard[member.channels.clone()].iter().zip(sums.chunks_exact_mut(member.shares.len()))
            {
                let elsewhere = earned.reaches(best).picks(second, best);
                for (sum, &share) in sums.iter_mut().zip(&member.shares) {
                    let earned = self.earned(simd, vector, heard.with(signals * simd.splat(share), load_price));
                    *sum = (simd.load(*sum) + earned.max(elsewhere)).lanes();
                }
            }
        }
        let on: usize = self.on.iter().map(Vec::len).sum();
        self.work +=
            (self.receivers.len() * (2 * on + sums.len() * (1 + self.grades.len())) / 2 + 15 * sums.len()) as u64;
        self.sums = sums;
    }

    /// Draws a transmitter's setting from their values, and returns the greatest of those.
    fn draw(&mut self, own: usize, temperature: f64) -> f64 {
        let others = self.members.iter().enumerate().filter(|other| other.0 != own);
        let (others, member) = (others.map(|(_, other)| other.prices[other.step]).sum::<f64>(), &mut self.members[own]);
        let (count, mut best) = (member.shares.len(), f64::NEG_INFINITY);
        self.weights.clear();
        for (at, &sum) in self.sums.iter().enumerate() {
            // Off counts once, not on every channel.
            let is_setting = if at % count == 0 { at == 0 && member.lowest == 0 } else { true };
            self.weights.push(if is_setting {
                f64::from(total(sum)) + member.prices[at % count]
            } else {
                f64::NEG_INFINITY
            });
            best = best.max(self.weights[at]);
        }
        self.weights.iter_mut().for_each(|weight| *weight = nearly_exp((*weight - best) / temperature));
        let all: f64 = self.weights.iter().sum();
        let mut left = self.random.random::<f64>() * all;
        member.odds.fill(0.0);
        for (at, &weight) in self.weights.iter().enumerate().filter(|own| *own.1 > 0.0) {
            member.odds[at % count] += weight / all;
            if left >= 0.0 {
                (member.step, member.channel, left) = (at % count, member.channels.start + at / count, left - weight);
            }
        }
        best + others
    }

    /// Puts each receiver on the server with which it earns the most, and sums the loads.
    pub fn weigh(&mut self) {
        if !self.has_bandwidth {
            return;
        }
        self.list_on(None);
        self.members.iter_mut().for_each(|member| member.load = 0.0);
        let simd = super::super::vectors::Portable;
        for vector in 0..self.receivers.len() {
            let heard = Vec::from_iter((0..self.channels).map(|channel| self.hear(simd, vector, channel)));
            let earned = Vec::from_iter(heard.iter().map(|&heard| self.earned(simd, vector, heard)));
            let mut open = Lanes::ZERO.below(earned.iter().fold(Lanes::ZERO, |best, &own| best.fast_max(own)));
            for (channel, heard) in heard.iter().enumerate() {
                let is_best = earned.iter().fold(open, |is_best, &other| is_best & earned[channel].reaches(other));
                let load = self.grades.iter().fold(Lanes::ZERO, |least, &[threshold, load]| {
                    heard.signal.reaches(Lanes::splat(threshold) * heard.interference).picks(Lanes::splat(load), least)
                });
                for &own in &self.on[channel] {
                    let member = &mut self.members[own];
                    let serves =
                        (member.signals[vector] * Lanes::splat(member.shares[member.step])).reaches(heard.signal);
                    member.load += f64::from(total(is_best & serves & (load * self.receivers[vector][1])));
                }
                open = is_best.clears(open);
            }
        }
    }
}

impl<V: Vector> Heard<V> {
    #[inline(always)]
    fn with(self, arriving: V, load_price: V) -> Self {
        Self {
            signal: self.signal.max(arriving),
            interference: self.interference + self.signal.min(arriving),
            load_price: self.signal.below(arriving).picks(load_price, self.load_price),
        }
    }
}

/// (1 + x / 32) to the power of 32, for x up to 0. It is quick, and the same on every processor.
fn nearly_exp(exponent: f64) -> f64 {
    (0..5).fold((1.0 + exponent / 32.0).max(0.0), |power, _| power * power)
}
