//! The physical model in linear units, with the noise as the unit of received power.
//!
//! Receiver t is served by s when  sum of g(t,b) p(b) over the useful b  >=  threshold x (1 + the same sum over the
//! others on the channel). Without a guard interval only s is useful. With one, the useful transmitters are a run in
//! the order of arrival at t. The two sums are kept apart, so nothing cancels however far the gains spread.

mod ladder;
mod parts;
mod signals;

use std::collections::BTreeSet;

pub use ladder::Ladder;
pub use signals::Sums;

use super::costs::Costs;
use super::{Instance, Receiver};
use crate::Stop;
use crate::wireless::radio::{METRES_PER_MICROSECOND, REACH, TIE_DB, from_db, is_within};

/// Revenues and costs count as whole numbers only if their total is at most this.
const LARGEST_WHOLE_TOTAL: f64 = 1e11;
/// Gains are looked up in a table if there are at least this many.
const MANY_GAINS: usize = 1 << 18;

/// One way to serve a receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub receiver: usize,
    pub server: usize,
    /// From 0.
    pub channel: usize,
    /// A position in [`Network::grades`].
    pub grade: usize,
}

/// An undominated profile: no other has both a lower threshold and a higher rate.
#[derive(Clone, Copy, Debug)]
pub struct Grade {
    /// The least SIR as a ratio, lowered by the tolerance for ties.
    pub threshold: f64,
    pub bits_per_hz: f64,
    /// Its position in the instance.
    pub profile: usize,
}

/// One place in the order in which the signals arrive at a receiver. If its transmitter is the server, the useful
/// signals are those at the places `from..to`.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub transmitter: u32,
    pub from: u32,
    pub to: u32,
}

pub struct Network {
    pub receivers: usize,
    pub transmitters: usize,
    /// No more than the transmitters.
    pub channels: usize,
    /// By channel: its number in a plan. Those that transmitters are fixed to come first.
    pub channel_numbers: Vec<u32>,
    /// By transmitter: the only channel that it may use.
    pub fixed_channel: Vec<Option<usize>>,
    pub costs: Costs,
    /// The most that a plan may cost, ties included. It is infinite if it cannot bind.
    pub budget: f64,
    /// The least revenue that meets the target, ties included, in multiples of `revenue_unit`.
    pub target: Option<f64>,
    pub ladders: Vec<Ladder>,
    /// By rising threshold and rate.
    pub grades: Vec<Grade>,
    /// In multiples of `revenue_unit`.
    pub revenue: Vec<f64>,
    /// 1 if `whole_revenues`; otherwise a power of two that brings the largest revenue near 1.
    pub revenue_unit: f64,
    pub whole_revenues: bool,
    pub demand: Vec<f64>,
    /// `None` also if it is too large ever to bind.
    pub bandwidth: Option<f64>,
    pub guard_interval: Option<f64>,
    /// These three are by receiver, then by transmitter or position. The last two are empty without a guard interval.
    gain: Vec<f64>,
    delay: Vec<f64>,
    arrivals: Vec<Arrival>,
}

/// The least ratio that meets a threshold in dB.
pub fn threshold(sir_db: f64) -> f64 {
    from_db(sir_db - TIE_DB)
}

/// Whether these are whole numbers whose sums are exact.
pub fn are_whole(all: &[f64]) -> bool {
    all.iter().all(|own| own.fract() == 0.0) && all.iter().sum::<f64>() <= LARGEST_WHOLE_TOTAL
}

/// The greatest power of two that is at most this.
pub fn power_of_two_below(value: f64) -> f64 {
    value.log2().floor().exp2()
}

/// Turns a gain in dB into a ratio over the noise. Most gains are whole hundredths, so with many it tabulates those.
fn over_noise(noise_dbm: f64, gains: usize) -> impl Fn(&Option<f64>) -> f64 {
    const HUNDREDTHS: u32 = 30_000;
    let entry = |loss: u32| -f64::from(loss) / 100.0;
    let entries = if gains >= MANY_GAINS { 0..HUNDREDTHS } else { 0..0 };
    let table: Vec<(f64, f64)> = entries.map(entry).map(|gain| (gain, from_db(gain - noise_dbm))).collect();
    move |gain| {
        gain.map_or(0.0, |gain| match table.get((0.5 - 100.0 * gain) as usize) {
            Some(&(listed, ratio)) if listed == gain => ratio,
            _ => from_db(gain - noise_dbm),
        })
    }
}

/// The number of each channel that matters: first those that transmitters are fixed to, and then the lowest others.
fn channel_numbers(instance: &Instance) -> Vec<u32> {
    let fixed: BTreeSet<u32> = instance.transmitters.iter().filter_map(|own| own.channel).collect();
    let others = (1..=instance.channels).filter(|number| !fixed.contains(number));
    fixed.iter().copied().chain(others).take(instance.usable_channels()).collect()
}

impl Network {
    /// The instance must be valid.
    pub fn new(instance: &Instance) -> Self {
        Self::until(instance, &Stop::default()).expect("nothing stops it")
    }

    /// The same, unless it is stopped.
    pub fn until(instance: &Instance, stop: &Stop) -> Option<Self> {
        let (receivers, transmitters) = (instance.receivers.len(), instance.transmitters.len());
        let (over_noise, grades) = (over_noise(instance.noise_dbm, receivers * transmitters), grades(instance));
        let (costs, channel_numbers) = (Costs::new(instance), channel_numbers(instance));
        let position = |number: u32| channel_numbers.iter().position(|&own| own == number);
        let budget = instance.budget.map(|budget| costs.within(budget * REACH));
        let faintest_dbm = |transmitter: usize| {
            let best = instance.gain_db.iter().filter_map(|row| row[transmitter]).fold(f64::NEG_INFINITY, f64::max);
            instance.noise_dbm - best + instance.profiles[grades[0].profile].sir_db.min(0.0)
        };

        let demand: Vec<f64> = instance.receivers.iter().map(|receiver| receiver.demand_mbps).collect();
        let heaviest_load = demand.iter().sum::<f64>() / grades[0].bits_per_hz;
        let mut network = Self {
            receivers,
            transmitters,
            channels: channel_numbers.len(),
            fixed_channel: instance.transmitters.iter().map(|own| own.channel.and_then(position)).collect(),
            channel_numbers,
            budget: budget.filter(|&budget| costs.of(|_| true) > budget).unwrap_or(f64::INFINITY),
            target: instance.target.map(|share| share * instance.total_revenue() / REACH),
            costs,
            ladders: (0..transmitters)
                .map(|index| Ladder::new(instance.powers(index), || faintest_dbm(index)))
                .collect(),
            revenue: instance.receivers.iter().map(|receiver| receiver.revenue).collect(),
            revenue_unit: 1.0,
            whole_revenues: true,
            demand,
            bandwidth: instance.bandwidth_mhz.filter(|&bandwidth| heaviest_load > bandwidth),
            guard_interval: instance.guard_interval_us,
            gain: Vec::with_capacity(receivers * transmitters),
            delay: Vec::new(),
            arrivals: Vec::new(),
            grades,
        };
        let (mut order, mut watch) = (Vec::from_iter(0..transmitters as u32), stop.watch());
        if instance.guard_interval_us.is_some() {
            network.delay.reserve_exact(receivers * transmitters);
            network.arrivals.reserve_exact(receivers * transmitters);
        }
        for (receiver, gains) in instance.receivers.iter().zip(&instance.gain_db) {
            if watch.reached_after(transmitters) {
                return None;
            }
            network.gain.extend(gains.iter().map(&over_noise));
            if let Some(guard) = instance.guard_interval_us {
                network.add_arrivals(instance, receiver, guard, &mut order);
            }
        }
        network.choose_revenue_unit(f64::INFINITY);
        Some(network)
    }

    /// The engine's tolerances are absolute, so the unit must not be far above the optimum. Unless costs or required
    /// transmitters stand in the way, the optimum is at least the largest revenue of a receiver with a possible link, so
    /// the unit follows that. Receivers get the revenue 0 if they have no possible link, or earn more than a `bound` on
    /// every plan.
    pub fn choose_revenue_unit(&mut self, bound: f64) {
        if self.whole_revenues && are_whole(&self.revenue) {
            return;
        }
        let (mut possible, old_unit) = (vec![0.0; self.receivers], self.revenue_unit);
        self.each_possible_server(|link| {
            if self.revenue[link.receiver] <= bound {
                possible[link.receiver] = self.revenue[link.receiver] * old_unit;
            }
        });
        self.whole_revenues = are_whole(&possible);
        self.revenue_unit =
            if self.whole_revenues { 1.0 } else { power_of_two_below(possible.iter().copied().fold(0.0, f64::max)) };
        self.revenue = possible.into_iter().map(|revenue| revenue / self.revenue_unit).collect();
        self.target = self.target.map(|target| target * old_unit / self.revenue_unit);
    }

    /// Appends one receiver's delays and arrivals. `order` starts as the previous receiver's, which is often nearly
    /// sorted.
    fn add_arrivals(&mut self, instance: &Instance, receiver: &Receiver, guard: f64, order: &mut [u32]) {
        let apart = |a: Option<f64>, b: Option<f64>| a.unwrap_or(0.0) - b.unwrap_or(0.0);

        self.delay.extend(instance.transmitters.iter().map(|transmitter| {
            let (dx, dy) = (apart(receiver.x, transmitter.x), apart(receiver.y, transmitter.y));
            (dx * dx + dy * dy).sqrt() / METRES_PER_MICROSECOND
        }));
        self.order_arrivals(guard, order);
    }

    /// Appends the arrivals of the first receiver that has delays and no arrivals yet.
    fn order_arrivals(&mut self, guard: f64, order: &mut [u32]) {
        let start = self.arrivals.len();
        let delay = |transmitter: u32| self.delay[start + transmitter as usize];
        order.sort_by(|&a, &b| delay(a).total_cmp(&delay(b)));
        let (mut from, mut to) = (0, 0);
        for &transmitter in &*order {
            while delay(order[from]) < delay(transmitter) {
                from += 1;
            }
            while to < order.len() && delay(order[to]) - delay(transmitter) <= guard {
                to += 1;
            }
            self.arrivals.push(Arrival { transmitter, from: from as u32, to: to as u32 });
        }
    }

    /// Whether it matters what a plan costs.
    pub fn is_cost_limited(&self) -> bool {
        self.budget.is_finite() || self.target.is_some()
    }

    /// Whether some plan has every required transmitter on, within the budget.
    pub fn admits_a_plan(&self) -> bool {
        let can_be_on = |(ladder, &required): (&Ladder, &bool)| ladder.top() > 0 || !required;
        self.ladders.iter().zip(&self.costs.required).all(can_be_on) && self.costs.least() <= self.budget
    }

    /// A transmitter's lowest level: off, unless it is required.
    pub fn lowest_level(&self, transmitter: usize) -> usize {
        usize::from(self.costs.required[transmitter]).min(self.ladders[transmitter].top())
    }

    pub fn may_use(&self, transmitter: usize, channel: usize) -> bool {
        self.fixed_channel[transmitter].is_none_or(|fixed| fixed == channel)
    }

    /// What a receiver hears of one milliwatt from each transmitter.
    #[inline]
    pub fn gains(&self, receiver: usize) -> &[f64] {
        &self.gain[receiver * self.transmitters..][..self.transmitters]
    }

    /// Whether a transmitter on the server's channel adds to the useful power.
    #[inline]
    pub fn is_useful(&self, receiver: usize, server: usize, transmitter: usize) -> bool {
        self.guard_interval.map_or(server == transmitter, |guard| {
            (0.0..=guard).contains(&(self.delay(receiver, transmitter) - self.delay(receiver, server)))
        })
    }

    /// The transmitters in the order in which a receiver hears them; only with a guard interval.
    pub fn arrivals(&self, receiver: usize) -> Option<&[Arrival]> {
        self.arrivals.get(receiver * self.transmitters..(receiver + 1) * self.transmitters)
    }

    /// In microseconds; only with a guard interval.
    #[inline]
    pub fn delay(&self, receiver: usize, transmitter: usize) -> f64 {
        self.delay[receiver * self.transmitters + transmitter]
    }

    /// The grades that the methods use. Without a bandwidth the rate does not matter, so the lowest grade is enough.
    pub fn grades_in_use(&self) -> &[Grade] {
        &self.grades[..if self.bandwidth.is_some() { self.grades.len() } else { 1 }]
    }

    /// The highest grade in use that a ratio meets.
    #[inline]
    pub fn grade_at(&self, ratio: f64) -> Option<usize> {
        self.grades_in_use().iter().rposition(|grade| ratio >= grade.threshold)
    }

    /// The bandwidth that a link takes.
    #[inline]
    pub fn load(&self, link: Link) -> f64 {
        self.demand[link.receiver] / self.grades[link.grade].bits_per_hz
    }

    /// Whether one transmitter can carry this load.
    #[inline]
    pub fn carries(&self, load: f64) -> bool {
        self.bandwidth.is_none_or(|bandwidth| is_within(load, bandwidth))
    }

    pub fn revenue_of(&self, links: &[Link]) -> f64 {
        links.iter().fold(0.0, |sum, link| sum + self.revenue[link.receiver])
    }

    pub fn max_powers(&self) -> Vec<f64> {
        self.ladders.iter().map(Ladder::max).collect()
    }

    pub fn has_continuous_power(&self) -> bool {
        self.ladders.iter().any(|ladder| ladder.continuous)
    }
}

fn grades(instance: &Instance) -> Vec<Grade> {
    let grade = |(profile, given): (usize, &super::Profile)| Grade {
        threshold: threshold(given.sir_db),
        bits_per_hz: given.bits_per_hz,
        profile,
    };
    let mut grades: Vec<Grade> = instance.profiles.iter().enumerate().map(grade).collect();
    grades.sort_by(|a, b| a.threshold.total_cmp(&b.threshold).then(b.bits_per_hz.total_cmp(&a.bits_per_hz)));
    grades.dedup_by(|later, kept| later.bits_per_hz <= kept.bits_per_hz);
    grades
}
