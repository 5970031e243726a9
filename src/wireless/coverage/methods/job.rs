//! What the searches of one solve share: its limits, its best plan and bound, and its counts.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::incumbent::Incumbent;
use crate::tolerance::{EPSILON, ROUNDING};
use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::plan::Design;
use crate::wireless::radio::REACH;
use crate::{Progress, Settings, Statistics, Status, Stop};

/// Checking and writing a plan takes about this many passes over the gains on each channel, and cannot be interrupted.
/// The search leaves that much of the time limit unused, but at most a third of it.
const CLOSING_PASSES: u32 = 4;

type Listener<'a> = &'a dyn Fn(&Progress);

/// A cutoff this far above a whole revenue keeps the next.
pub(super) const NEARLY_ONE: f64 = 0.99;

/// The state of one solve. It maximises a plan's worth: its revenue in the network's unit, or with a target its cost with
/// the sign turned.
pub struct Job<'a> {
    pub network: &'a Network,
    pub settings: Settings,
    pub stop: Stop,
    /// The revenue of the receivers that have a possible link.
    pub reachable: f64,
    pub known_optimum: Option<Design>,
    pub best: RefCell<Incumbent>,
    /// No plan is worth more.
    pub bound: Cell<f64>,
    /// The nodes of the searches that have ended.
    pub nodes: Cell<u64>,
    pub statistics: RefCell<Statistics>,
    /// The longest that taking a plan has taken.
    pub checking: Cell<Duration>,
    started: Instant,
    latest: Cell<Progress>,
    listener: Listener<'a>,
}

/// A copy of a job's state that can be sent to a worker thread.
pub struct Handover<'a> {
    network: &'a Network,
    settings: Settings,
    stop: Stop,
    known_optimum: Option<Design>,
    best: Incumbent,
    bound: f64,
}

impl<'a> Handover<'a> {
    /// A job for one worker. It reports no progress.
    pub fn job(&self) -> Job<'a> {
        let settings = Settings { threads: 1, ..self.settings.clone() };
        let job = Job::with_best(self.network, settings, self.stop.clone(), self.best.clone(), Instant::now(), &|_| {});
        Job { known_optimum: self.known_optimum.clone(), bound: Cell::new(self.bound), ..job }
    }
}

impl<'a> Job<'a> {
    pub fn new(network: &'a Network, settings: Settings, started: Instant, listener: Listener<'a>) -> Self {
        let pass = Instant::now();
        let reachable = network.reachable_revenue();
        let closing = pass.elapsed().saturating_mul(if network.has_table() {
            CLOSING_PASSES * network.channels as u32
        } else {
            0
        });
        let time_left = settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        let stop = Stop::new(time_left.map(|left| left - closing.min(left / 3)), settings.cancel.clone());
        let job = Self::with_best(network, settings, stop, Incumbent::new(network), started, listener);
        job.bound.set(if network.target.is_some() { -network.costs.least() } else { reachable });
        job.prove_revenue(reachable);
        Self { reachable, ..job }
    }

    fn with_best(
        network: &'a Network,
        settings: Settings,
        stop: Stop,
        best: Incumbent,
        started: Instant,
        listener: Listener<'a>,
    ) -> Self {
        Self {
            network,
            stop,
            settings,
            reachable: f64::INFINITY,
            known_optimum: None,
            best: RefCell::new(best),
            bound: Cell::new(f64::INFINITY),
            nodes: Cell::new(0),
            statistics: RefCell::default(),
            checking: Cell::default(),
            started,
            latest: Cell::default(),
            listener,
        }
    }

    pub fn handover(&self) -> Handover<'a> {
        let (settings, stop, known_optimum) = (self.settings.clone(), self.stop.clone(), self.known_optimum.clone());
        Handover {
            network: self.network,
            settings,
            stop,
            known_optimum,
            best: self.best.borrow().clone(),
            bound: self.bound.get(),
        }
    }

    /// The most revenue that has been found within the [budget](Self::budget).
    pub fn revenue(&self) -> f64 {
        self.best.borrow().revenue
    }

    /// The most that a better plan may cost.
    pub fn budget(&self) -> f64 {
        self.best.borrow().budget
    }

    /// That of the best plan. Without one, it is less than any plan's.
    pub fn worth(&self) -> f64 {
        if self.network.target.is_some() { -self.best.borrow().cost } else { self.revenue() }
    }

    /// If there is one, a number of which every plan's worth is a multiple.
    pub fn step(&self) -> Option<f64> {
        if self.network.target.is_some() { self.network.costs.step } else { self.network.whole_revenues.then_some(1.0) }
    }

    pub fn has_plan(&self) -> bool {
        self.best.borrow().answer(self.network).is_some()
    }

    /// Checks a design, and keeps it if it is the best.
    pub fn offer(&self, design: Design) {
        let (before, started) = (self.worth(), Instant::now());
        self.best.borrow_mut().offer(self.network, design, &self.stop);
        self.checking.set(self.checking.get().max(started.elapsed()));
        if self.worth() > before {
            self.report(true);
        }
    }

    /// Records that no plan is worth more than this.
    pub fn prove(&self, bound: f64) {
        let bound = match self.network.target {
            Some(_) => -self.network.costs.rounded_up(-bound),
            None if self.network.whole_revenues => (bound + EPSILON + ROUNDING * bound.abs()).floor(),
            None => bound,
        };
        self.bound.set(self.bound.get().min(bound));
    }

    /// Records that no plan earns more than this.
    pub fn prove_revenue(&self, bound: f64) {
        match self.shortfall() {
            Some(shortfall) if bound <= shortfall => self.prove(f64::NEG_INFINITY),
            Some(_) => {}
            None => self.prove(bound),
        }
    }

    /// The highest cutoff that keeps every plan which earns more than this.
    pub fn cutoff_above(&self, revenue: f64) -> f64 {
        if self.network.whole_revenues { revenue.floor() + NEARLY_ONE } else { revenue }
    }

    /// With a target, the highest cutoff on the revenue that keeps every plan which meets it.
    pub fn shortfall(&self) -> Option<f64> {
        let target = self.network.target?;
        Some(if self.network.whole_revenues {
            self.cutoff_above(target.ceil() - 1.0)
        } else {
            (target * (1.0 - ROUNDING)).next_down()
        })
    }

    /// Whether the best plan is proved to be within the gap, or it is proved that there is none.
    pub fn is_solved(&self) -> bool {
        let noise = if self.step().is_some() { 0.0 } else { EPSILON };
        let gap = if self.has_plan() { self.settings.gap + noise } else { 0.0 };
        self.bound.get() <= self.worth() * (1.0 + gap.copysign(self.worth()))
    }

    /// `Optimal` or `Infeasible` if that is proved. Otherwise the reason why not, given the status with which the last
    /// search ended.
    pub fn status(&self, ending: Status) -> Status {
        match ending {
            _ if self.is_solved() && self.has_plan() => Status::Optimal,
            _ if self.is_solved() => Status::Infeasible,
            _ if self.stop.reached() => Status::stopped_by(&self.stop),
            Status::Optimal | Status::Infeasible | Status::Unbounded => Status::NumericalFailure,
            limit => limit,
        }
    }

    /// The settings for another search, with the time and the nodes that are left.
    pub fn settings_left(&self) -> Settings {
        let node_limit = self.settings.node_limit.map(|limit| limit.saturating_sub(self.nodes.get()));
        Settings { time_limit: self.stop.remaining(), node_limit, ..self.settings.for_subproblem() }
    }

    /// Counts the work of a search that has ended.
    pub fn count(&self, nodes: u64, statistics: &Statistics) {
        self.nodes.set(self.nodes.get() + nodes);
        self.latest.set(Progress { nodes: self.nodes.get(), ..Progress::default() });
        self.statistics.borrow_mut().absorb(statistics);
    }

    /// Passes on the progress of the running search, whose figures are worths, with its bound if that holds for every
    /// plan.
    pub fn relay(&self, progress: &Progress, bounds_all: bool) {
        let bound = progress.bound.filter(|_| bounds_all);
        self.latest.set(Progress { nodes: self.nodes.get() + progress.nodes, bound, ..*progress });
        let is_better = |found: f64| found > self.worth() + (REACH - 1.0) * self.worth().abs();
        self.report(progress.improved && progress.objective.is_some_and(is_better));
    }

    /// The objective that a worth stands for.
    pub fn objective(&self, worth: f64) -> f64 {
        if self.network.target.is_some() { 0.0 - worth } else { worth * self.network.revenue_unit }
    }

    pub fn report(&self, improved: bool) {
        let latest = self.latest.get();
        // A worker's plan reaches this job only when the search ends, but its worth is already in the progress.
        let worth = latest.objective.map_or(self.worth(), |found| found.max(self.worth()));
        let bound = self.bound.get().min(latest.bound.unwrap_or(f64::INFINITY)).max(worth);
        (self.listener)(&Progress {
            seconds: self.started.elapsed().as_secs_f64(),
            objective: (self.has_plan() || latest.objective.is_some()).then(|| self.objective(worth)),
            bound: Some(self.objective(bound)),
            improved,
            ..latest
        });
    }
}
