//! What the searches of one solve share: its limits, its best plan and bound, and its counts.

use std::cell::{Cell, RefCell};
use std::time::Instant;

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

/// The state of one solve. Revenues and bounds are in the network's unit.
pub struct Job<'a> {
    pub network: &'a Network,
    pub settings: Settings,
    pub stop: Stop,
    pub known_optimum: Option<Design>,
    pub best: RefCell<Incumbent>,
    pub bound: Cell<f64>,
    /// The nodes of the searches that have ended.
    pub nodes: Cell<u64>,
    pub statistics: RefCell<Statistics>,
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
        let job = Job::with_bound(self.network, settings, self.stop.clone(), self.bound, Instant::now(), &|_| {});
        Job { known_optimum: self.known_optimum.clone(), best: RefCell::new(self.best.clone()), ..job }
    }
}

impl<'a> Job<'a> {
    pub fn new(network: &'a Network, settings: Settings, started: Instant, listener: Listener<'a>) -> Self {
        let pass = Instant::now();
        let bound = network.reachable_revenue();
        let closing = pass.elapsed().saturating_mul(CLOSING_PASSES * network.channels as u32);
        let time_left = settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        let stop = Stop::new(time_left.map(|left| left - closing.min(left / 3)), settings.cancel.clone());
        Self::with_bound(network, settings, stop, bound, started, listener)
    }

    fn with_bound(
        network: &'a Network,
        settings: Settings,
        stop: Stop,
        bound: f64,
        started: Instant,
        listener: Listener<'a>,
    ) -> Self {
        Self {
            network,
            stop,
            settings,
            known_optimum: None,
            best: RefCell::new(Incumbent::new(network)),
            bound: Cell::new(bound),
            nodes: Cell::new(0),
            statistics: RefCell::default(),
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

    pub fn revenue(&self) -> f64 {
        self.best.borrow().revenue
    }

    /// Checks a design, and keeps it if it is the best.
    pub fn offer(&self, design: Design) {
        let before = self.revenue();
        self.best.borrow_mut().offer(self.network, design);
        if self.revenue() > before {
            self.report(true);
        }
    }

    /// Records that no plan earns more than this.
    pub fn prove(&self, bound: f64) {
        let bound =
            if self.network.whole_revenues { (bound + EPSILON + ROUNDING * bound.abs()).floor() } else { bound };
        self.bound.set(self.bound.get().min(bound));
    }

    /// The highest cutoff that keeps every plan which earns more than this.
    pub fn cutoff_above(&self, revenue: f64) -> f64 {
        const NEARLY_ONE: f64 = 0.99;
        if self.network.whole_revenues { revenue.floor() + NEARLY_ONE } else { revenue }
    }

    /// Whether the best plan is proved to be within the gap.
    pub fn is_solved(&self) -> bool {
        let noise = if self.network.whole_revenues { 0.0 } else { EPSILON };
        self.bound.get() <= self.revenue() * (1.0 + self.settings.gap + noise)
    }

    /// `Optimal` if that is proved. Otherwise the reason why not, given the status with which the last search ended.
    pub fn status(&self, ending: Status) -> Status {
        match ending {
            _ if self.is_solved() => Status::Optimal,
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

    /// Passes on the progress of the running search, with its bound if that holds for every plan.
    pub fn relay(&self, progress: &Progress, bounds_all: bool) {
        let bound = progress.bound.filter(|_| bounds_all);
        self.latest.set(Progress { nodes: self.nodes.get() + progress.nodes, bound, ..*progress });
        self.report(progress.improved && progress.objective.is_some_and(|found| found > self.revenue() * REACH));
    }

    pub fn report(&self, improved: bool) {
        let (unit, latest) = (self.network.revenue_unit, self.latest.get());
        // A worker's plan reaches this job only when the search ends, but its revenue is already in the progress.
        let revenue = latest.objective.map_or(self.revenue(), |found| found.max(self.revenue()));
        (self.listener)(&Progress {
            seconds: self.started.elapsed().as_secs_f64(),
            objective: Some(unit * revenue),
            bound: Some(unit * self.bound.get().min(latest.bound.unwrap_or(f64::INFINITY)).max(revenue)),
            improved,
            ..latest
        });
    }
}
