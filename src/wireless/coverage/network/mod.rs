//! The physical model in linear units, with the noise as the unit of received power.
//!
//! Receiver t is served by s when  sum of g(t,b) p(b) over the useful b  >=  threshold x (1 + the same sum over the
//! others on the channel). Without a guard interval only s is useful. With one, the useful transmitters are a run in
//! the order of arrival at t. The two sums are kept apart, so nothing cancels however far the gains spread.

mod computed;
mod estimates;
mod ladder;
mod listener;
mod parts;
mod signals;

use std::collections::BTreeSet;

pub use computed::Computed;
pub use ladder::Ladder;
pub use listener::{Heard, Listener};
pub use signals::Sums;

use super::Instance;
use super::costs::Costs;
use crate::Stop;
use crate::wireless::radio::{METRES_PER_MICROSECOND, REACH, TIE_DB, from_db, is_within, to_db};

/// Revenues and costs count as whole numbers only if their total is at most this.
const LARGEST_WHOLE_TOTAL: f64 = 1e11;
/// Gains are looked up in a table if there are at least this many.
const MANY_GAINS: usize = 1 << 18;
/// Unless a search asks for a table, a model or a list of more gains than this is not made into one.
pub const TABLE_GAINS: usize = 3_000_000;
/// Without a table, this many possible links are listed at most, unless a memory limit allows fewer.
const MOST_LISTED_LINKS: usize = 50_000_000;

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
    /// Those of the receivers and of the transmitters. Each list is empty unless all have one.
    pub places: Vec<[f64; 2]>,
    pub masts: Vec<[f64; 2]>,
    pub most_listed_links: usize,
    /// Those of all profiles, in rising order.
    thresholds: Vec<f64>,
    /// Where the gains come from if there is no table.
    computed: Option<Computed>,
    /// The tables, by receiver and then by transmitter or position. The last two are empty without a guard interval.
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
        let has_table = instance.has_table() || instance.pairs() <= TABLE_GAINS;
        Self::until(instance, has_table, &Stop::default()).expect("nothing stops it")
    }

    /// The same, unless it is stopped. An instance that has a table always gives a network with one.
    pub fn until(instance: &Instance, wants_table: bool, stop: &Stop) -> Option<Self> {
        let (receivers, transmitters) = (instance.receivers.len(), instance.transmitters.len());
        let (grades, [places, masts]) = (grades(instance), instance.places().map(Result::unwrap_or_default));
        let mut thresholds = Vec::from_iter(instance.profiles.iter().map(|profile| threshold(profile.sir_db)));
        thresholds.sort_by(f64::total_cmp);
        let (costs, channel_numbers) = (Costs::new(instance), channel_numbers(instance));
        let position = |number: u32| channel_numbers.iter().position(|&own| own == number);
        let budget = instance.budget.map(|budget| costs.within(budget * REACH));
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
            ladders: Vec::new(),
            revenue: instance.receivers.iter().map(|receiver| receiver.revenue).collect(),
            revenue_unit: 1.0,
            whole_revenues: true,
            demand,
            bandwidth: instance.bandwidth_mhz.filter(|&bandwidth| heaviest_load > bandwidth),
            guard_interval: instance.guard_interval_us,
            places,
            masts,
            most_listed_links: MOST_LISTED_LINKS,
            thresholds,
            computed: (!instance.has_table()).then(|| Computed::new(instance)),
            gain: Vec::new(),
            delay: Vec::new(),
            arrivals: Vec::new(),
            grades,
        };
        if wants_table || instance.has_table() {
            network.tabulate(instance, stop)?;
        }
        let lowest_db = instance.profiles[network.grades[0].profile].sir_db.min(0.0);
        let ladder = |own: usize| Ladder::new(instance.powers(own), || lowest_db - to_db(network.peak_gain(own)));
        network.ladders = (0..transmitters).map(ladder).collect();
        network.choose_revenue_unit(f64::INFINITY);
        Some(network)
    }

    /// Puts the gains in a table. If it is stopped, the network is of no further use.
    fn tabulate(&mut self, instance: &Instance, stop: &Stop) -> Option<()> {
        let (count, computed, mut watch) = (self.transmitters, self.computed.take(), stop.watch());
        let (over_noise, mut order) =
            (over_noise(instance.noise_dbm, instance.pairs()), Vec::from_iter(0..count as u32));
        self.gain.reserve_exact(instance.pairs());
        if self.guard_interval.is_some() {
            self.delay.reserve_exact(instance.pairs());
            self.arrivals.reserve_exact(instance.pairs());
        }
        for receiver in 0..self.receivers {
            if watch.reached_after(count) {
                return None;
            }
            match &computed {
                Some(computed) => self.gain.extend((0..count).map(|own| over_noise(&computed.gain_db(receiver, own)))),
                None => self.gain.extend(instance.gain_db[receiver].iter().map(&over_noise)),
            }
            if let Some(guard) = self.guard_interval {
                self.delay.extend(self.masts.iter().map(|&mast| delay(mast, self.places[receiver])));
                self.order_arrivals(guard, &mut order);
            }
        }
        Some(())
    }

    /// No receiver has a higher gain from the transmitter.
    fn peak_gain(&self, transmitter: usize) -> f64 {
        match &self.computed {
            Some(computed) => computed.peak_gain(transmitter),
            None => (0..self.receivers).map(|receiver| self.gain(receiver, transmitter)).fold(0.0, f64::max),
        }
    }

    /// The engine's tolerances are absolute, so the unit must not be far above the optimum. Unless costs or required
    /// transmitters stand in the way, the optimum is at least the largest revenue of a receiver with a possible link, so
    /// the unit follows that. Receivers get the revenue 0 if they have no possible link, or earn more than a `bound` on
    /// every plan.
    pub fn choose_revenue_unit(&mut self, bound: f64) {
        if self.whole_revenues && are_whole(&self.revenue) {
            return;
        }
        let (old_unit, counts) =
            (self.revenue_unit, |(is_reachable, &revenue): (bool, &f64)| is_reachable && revenue <= bound);
        let possible = self.reachable().into_iter().zip(&self.revenue);
        let possible = Vec::from_iter(possible.map(|own| if counts(own) { own.1 * old_unit } else { 0.0 }));
        self.whole_revenues = are_whole(&possible);
        self.revenue_unit =
            if self.whole_revenues { 1.0 } else { power_of_two_below(possible.iter().copied().fold(0.0, f64::max)) };
        self.revenue = possible.into_iter().map(|revenue| revenue / self.revenue_unit).collect();
        self.target = self.target.map(|target| target * old_unit / self.revenue_unit);
    }

    /// Appends the arrivals of the first receiver that has delays and no arrivals yet. `order` starts as the previous
    /// receiver's, which is often nearly sorted.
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

    /// Whether a transmitter has more than one setting.
    pub fn is_free(&self, transmitter: usize) -> bool {
        let (top, has_channels) =
            (self.ladders[transmitter].top(), self.channels > 1 && self.fixed_channel[transmitter].is_none());
        top > self.lowest_level(transmitter) || (top > 0 && has_channels)
    }

    pub fn may_use(&self, transmitter: usize, channel: usize) -> bool {
        self.fixed_channel[transmitter].is_none_or(|fixed| fixed == channel)
    }

    /// `None` if the gains are in a table.
    pub fn computed(&self) -> Option<&Computed> {
        self.computed.as_ref()
    }

    pub fn has_table(&self) -> bool {
        self.computed.is_none()
    }

    /// What a receiver hears of one milliwatt from a transmitter.
    #[inline]
    pub fn gain(&self, receiver: usize, transmitter: usize) -> f64 {
        match &self.computed {
            Some(computed) => computed.gain(receiver, transmitter),
            None => self.gain[receiver * self.transmitters + transmitter],
        }
    }

    /// Estimates the same for every receiver. Returns the factor by which the estimates may be too low.
    pub fn estimate_gains_from(&self, transmitter: usize, gains: &mut [f64]) -> f64 {
        if let Some(computed) = &self.computed {
            return computed.estimate_column(transmitter, gains);
        }
        gains.iter_mut().zip(self.gain.chunks(self.transmitters)).for_each(|(gain, row)| *gain = row[transmitter]);
        1.0
    }

    /// A receiver's gain from each transmitter; only with a table.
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
        match self.computed {
            Some(_) => delay(self.masts[transmitter], self.places[receiver]),
            None => self.delay[receiver * self.transmitters + transmitter],
        }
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

fn delay(from: [f64; 2], to: [f64; 2]) -> f64 {
    let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
    (dx * dx + dy * dy).sqrt() / METRES_PER_MICROSECOND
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
