//! Simulated annealing in rounds. At the start of each, the far interference is summed anew and the threads get their
//! districts. Each works on a copy of the plan for the same deterministic time, and then their changes are merged.
//!
//! A budget always holds. Its Lagrangian multiplier follows the marginal transmitter, so that the cost moves to where it
//! earns the most. Under a target, the budget falls whenever the plan seems to meet it.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::districts::districts;
use super::layout::Layout;
use super::likeness::most_alike;
use super::setting::Setting;
use super::state::State;
use super::walk::{Terms, Walk};
use super::{CityParameters, greedy, window};
use crate::share::share;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::limits::MOST_THREADS;

/// A round has this many times the work of summing anew, but a run has at least `FEWEST_ROUNDS`.
const ROUND_LENGTH: u64 = 12;
const FEWEST_ROUNDS: u64 = 25;
/// A round has at least this much work, which repays starting its threads.
const SHORTEST_ROUND: u64 = 2_000_000;
/// Each district has at least this many transmitters that are on.
const ACTIVE_PER_DISTRICT: usize = 8;
/// The moves stay for a while in a neighbourhood with about this many transmitters on.
const ACTIVE_IN_FOCUS: usize = 250;
/// Being on costs this many times the temperature, and without one the second multiple of the last.
const CLUTTER: f64 = 1.5;
const COLD_CLUTTER: f64 = 0.1;
/// The multiplier of the cost changes by this factor in each round.
const PRICE_STEP: f64 = 1.1;
/// The budget falls by this share of what the revenue above the target is worth.
const SURPLUS_SPENT: f64 = 0.5;
/// A plan that misses the target in the full sum is extended and checked again at most this often.
const MOST_EXTENSIONS: usize = 3;

/// How long a run is.
#[derive(Clone, Copy)]
pub enum Length {
    /// So much work, but it cools faster if that would take more than a time.
    Work(u64, Option<Duration>),
    Time(Duration),
}

pub struct Annealer<'a> {
    job: &'a Job<'a>,
    parameters: CityParameters,
    layout: &'a Layout,
    alike: Vec<Vec<u32>>,
    /// The first thread's, and those of the others.
    state: State<'a>,
    spare_states: Vec<State<'a>>,
    most_districts: usize,
    random: Xoshiro256PlusPlus,
    cost_price: f64,
    /// The state's revenue less that under the full sum, at the last check.
    excess: f64,
    /// The time of the longest check.
    pub checking: Duration,
    /// The windows searched, and those that improved the plan.
    pub windows: [u64; 2],
}

impl<'a> Annealer<'a> {
    pub fn new(job: &'a Job<'a>, layout: &'a Layout, parameters: CityParameters, most_states: usize) -> Self {
        Self {
            job,
            parameters,
            layout,
            alike: most_alike(layout),
            state: State::new(job.network, layout),
            spare_states: Vec::new(),
            most_districts: job.settings.threads.min(MOST_THREADS).min(most_states).max(1),
            random: Xoshiro256PlusPlus::seed_from_u64(job.settings.seed),
            cost_price: 0.0,
            excess: 0.0,
            checking: Duration::ZERO,
            windows: [0; 2],
        }
    }

    /// The revenue of the state at which the full sum is expected to meet the target.
    fn enough(&self) -> f64 {
        self.job.network.target.map_or(f64::INFINITY, |target| target + self.excess)
    }

    /// Offers the greedy extension of the incumbent, or without one of the required transmitters at their top levels.
    pub fn begin(&mut self) {
        let (job, network) = (self.job, self.job.network);
        let mut settings = Setting::all_of(network, &job.best.borrow().design);
        for (own, setting) in settings.iter_mut().enumerate().filter(|own| own.1.is_on() && job.revenue() == 0.0) {
            let channel = network.fixed_channel[own].unwrap_or(own % network.channels);
            *setting = Setting { level: network.ladders[own].top(), channel };
        }
        self.state.reset(&settings);
        let enough = self.enough();
        self.cost_price = greedy::extend(&mut self.state, job.budget(), enough, &job.stop);
        self.offer(self.state.settings.clone());
    }

    /// Checks a plan against the full sum. Under a target it is first extended as far as that seems to need.
    fn offer(&mut self, mut settings: Vec<Setting>) {
        let (job, network) = (self.job, self.job.network);
        for _ in 0..=MOST_EXTENSIONS {
            self.state.reset(&settings);
            if let Some(enough) =
                Some(self.enough()).filter(|&enough| enough.is_finite() && self.state.tally.revenue < enough)
            {
                greedy::extend(&mut self.state, job.budget(), enough, &job.stop);
                settings.clone_from(&self.state.settings);
                self.state.reset(&settings);
            }
            let (started, design) = (Instant::now(), Setting::design(network, &settings));
            let (revenue, was_enough) = (network.revenue_of(&design.links), self.state.tally.revenue >= self.enough());
            self.excess = self.state.tally.revenue - revenue;
            job.offer(design);
            self.checking = self.checking.max(started.elapsed());
            if network.target.is_none_or(|target| revenue >= target) || !was_enough || job.stop.reached() {
                break;
            }
        }
    }

    /// Anneals from the incumbent, ends with exact windows, and offers the result.
    pub fn run(&mut self, length: Length) {
        let (job, network, started) = (self.job, self.job.network, Instant::now());
        let CityParameters { city_heat, city_cooling, window_share, .. } = self.parameters;
        let (mut settings, mut budget) = (Setting::all_of(network, &job.best.borrow().design), job.budget());
        let active = settings.iter().filter(|own| own.is_on()).count().max(1);
        let typical = (job.revenue() / active as f64).max(job.reachable / network.transmitters as f64);
        let count = self.most_districts.min(active / ACTIVE_PER_DISTRICT).max(1);
        self.spare_states.resize_with(count - 1, || State::new(network, self.layout));
        let (mut spent, mut met, mut pace) = (0, None, 0.0);
        // The best plan of the hot rounds within the budget, with its revenue.
        let mut best: Option<(f64, Vec<Setting>)> = None;
        for round in 0.. {
            let progress = match length {
                Length::Work(work, most) => {
                    // The clock has no say unless the run is far too slow, so that runs repeat.
                    let overdue = most.map_or(0.0, |most| 2.0 * started.elapsed().div_duration_f64(most) - 1.0);
                    overdue.max(spent as f64 / work as f64)
                }
                Length::Time(time) => started.elapsed().div_duration_f64(time),
            };
            if progress >= 1.0 || progress.is_nan() || job.is_solved() || job.stop.reached() {
                break;
            }
            let cooled = progress / (1.0 - window_share);
            self.state.work = 0;
            self.state.reset(&settings);
            if let Some((_, better)) = best.take_if(|_| cooled >= 1.0).filter(|best| best.0 > self.state.tally.revenue)
            {
                settings = better;
                self.state.reset(&settings);
            }
            self.state.reprice();
            if self.state.tally.revenue >= self.enough() {
                let surplus = SURPLUS_SPENT * (self.state.tally.revenue - self.enough()) / self.cost_price;
                let cost = self.state.tally.cost;
                budget = network.costs.below(cost).min((cost - surplus).max(cost.midpoint(network.costs.least())));
                (met, best) = (Some(settings.clone()), None);
                greedy::trim(&mut self.state, budget);
                settings.clone_from(&self.state.settings);
            }
            let (slack, is_hot) = (budget - self.state.tally.cost, cooled < 1.0);
            // The first round has the incumbent, to which the run would otherwise often return.
            if is_hot && round > 0 && best.as_ref().is_none_or(|best| self.state.tally.revenue > best.0) {
                best = Some((self.state.tally.revenue, settings.clone()));
            }
            let temperature = if is_hot { typical * city_heat * city_cooling.powf(-cooled) } else { 0.0 };
            let clutter =
                if is_hot { CLUTTER * temperature } else { COLD_CLUTTER * typical * city_heat / city_cooling };
            let usual_cost = self.state.tally.cost / self.state.tally.active.max(1) as f64;
            self.cost_price *= if slack <= usual_cost * (1.0 - ROUNDING) { PRICE_STEP } else { PRICE_STEP.recip() };
            let scale = typical / usual_cost.max(network.costs.smallest());
            self.cost_price = self.cost_price.clamp(scale / city_cooling.max(1e3), scale);
            let cost_price = if is_hot && budget.is_finite() { self.cost_price } else { 0.0 };
            let whole = match length {
                Length::Work(work, _) => work,
                Length::Time(time) => (pace * time.as_secs_f64()) as u64,
            };
            let work = (ROUND_LENGTH * self.state.work).max(SHORTEST_ROUND).min(whole / FEWEST_ROUNDS);
            // A round ends with its phase, however short that is.
            let phase_left = if is_hot { 1.0 - window_share - progress } else { 1.0 - progress };
            let work = work.min((phase_left * whole as f64) as u64 + work / ROUND_LENGTH).max(1);
            self.walk(&mut settings, Terms { temperature, clutter, cost_price, budget }, [round, count], work);
            spent += work + self.state.work.min(work / ROUND_LENGTH);
            pace = spent as f64 / started.elapsed().as_secs_f64();
            job.report(false);
        }
        met.into_iter()
            .chain([best.map_or(settings, |best| best.1)])
            .filter(|_| spent > 0)
            .for_each(|settings| self.offer(settings));
    }

    /// One round in so many districts, which take turns at spending what is left of the budget. Without a temperature,
    /// windows get half of the work.
    fn walk(&mut self, settings: &mut [Setting], terms: Terms, [round, count]: [usize; 2], work: u64) {
        let (cost, stop, alike, shared) = (self.state.tally.cost, &self.job.stop, &self.alike, &*settings);
        let states = [&mut self.state].into_iter().chain(&mut self.spare_states).map(Mutex::new);
        let districts = districts(self.job.network, self.layout, count, &mut self.random);
        let seeds = std::iter::repeat_with(|| self.random.random::<u64>());
        let tasks = Vec::from_iter(states.zip(&districts).zip(seeds).enumerate());
        let results = share(count, &tasks, |&(number, ((ref state, members), seed))| {
            let state = &mut **state.lock().unwrap_or_else(PoisonError::into_inner);
            if number > 0 {
                state.reset(shared);
                state.reprice();
            }
            let budget =
                if number == round % count || terms.budget.is_infinite() { terms.budget.max(cost) } else { cost };
            let (mut end, mut windows, mut watch) = (state.work, [0; 2], stop.watch());
            // The work of the moves less that of the windows.
            let mut lead = 0_i64;
            let foci = members.iter().filter(|&&own| shared[own].is_on()).count().div_ceil(ACTIVE_IN_FOCUS).max(1);
            let mut walk =
                Walk::new(state, alike, members, Terms { budget, ..terms }, Xoshiro256PlusPlus::seed_from_u64(seed));
            for focus in members.chunks(members.len().div_ceil(foci).max(1)) {
                walk.focus_on(focus);
                end += work.div_ceil(foci as u64);
                while walk.state.work < end && !watch.is_reached() {
                    let before = walk.state.work;
                    if terms.temperature == 0.0 && lead >= 0 {
                        windows = [windows[0] + 1, windows[1] + u64::from(window::search_any(&mut walk))];
                        lead -= (walk.state.work - before) as i64;
                    } else {
                        walk.step();
                        lead += (walk.state.work - before) as i64;
                    }
                    watch.reached_after((walk.state.work - before) as usize);
                }
            }
            (Vec::from_iter(members.iter().map(|&own| state.settings[own])), windows)
        });
        for (members, (changed, windows)) in districts.iter().zip(results) {
            members.iter().zip(changed).for_each(|(&own, setting)| settings[own] = setting);
            self.windows = [self.windows[0] + windows[0], self.windows[1] + windows[1]];
        }
    }
}
