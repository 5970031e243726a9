//! The plugins that search regions of power: a propagator that bounds and narrows them, a brancher that halves them,
//! and a lazy constraint that lets a point claim only the revenue of a checked plan.
//!
//! With a target in the instance, the cutoff on the revenue is fixed and the budget falls. The engine then sees neither:
//! its objective is 1 once a plan as good as the known optimum is found, and otherwise 0.

use std::cell::RefCell;

use super::LocalSearch;
use super::node::{Decision, State, halving};
use super::pairs::Interference;
use super::region::{Region, at_least, at_most};
use crate::plugin::{
    Brancher, Branches, Deductions, Heuristic, LazyConstraint, Plugins, Probe, Propagator, Solutions, Verdict, View,
};
use crate::share::Returns;
use crate::sort::SharedSort;
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::plan::Design;
use crate::{Outcome, Progress, Settings, SolveError, Solver};

/// With a target in the instance, the bound on the engine's objective, which no point reaches.
const OUT_OF_REACH: f64 = 2.0;

/// One search of one region for plans that are worth more than a target.
pub struct Search<'a> {
    pub job: &'a Job<'a>,
    pub interference: Option<&'a Interference>,
    pub region: Region,
    pub target: f64,
    /// No plan is worth more.
    pub upper_bound: f64,
    pub node_limit: Option<u64>,
    /// Whether it searches all plans to prove a bound, as opposed to a neighbourhood for LNS.
    pub proves: bool,
}

pub struct Searched {
    pub outcome: Outcome,
    /// A bound on the leaves that were closed without being solved.
    pub unresolved: f64,
    pub work: u64,
}

impl Search<'_> {
    /// The most that a plan of this search may cost.
    pub fn budget(&self) -> f64 {
        let network = self.job.network;
        network.target.map_or(network.budget, |_| self.job.budget().min(network.costs.below(-self.target)))
    }

    /// The engine's objective for the incumbent.
    pub fn claim(&self) -> f64 {
        let (job, network) = (self.job, self.job.network);
        let is_matched = |known: &Design| job.budget() < known.cost(network);
        network.target.map_or(job.revenue(), |_| job.known_optimum.as_ref().is_some_and(is_matched).into())
    }

    /// The known optimum as a point of the engine's model, if this search must find it or one as good.
    fn known_point(&self, most: f64) -> Option<Vec<f64>> {
        let (known, network) = (self.job.known_optimum.as_ref().filter(|_| self.proves)?, self.job.network);
        let claim = match network.target {
            Some(_) => (known.cost(network) <= self.budget()).then_some(1.0),
            None => Some(network.revenue_of(&known.links).min(most)).filter(|&revenue| revenue > self.target),
        };
        Some(Region::of(network, known).point(claim?))
    }

    pub fn run(&self, local_search: Option<&mut LocalSearch>) -> Result<Searched, SolveError> {
        let (job, network) = (self.job, self.job.network);
        let state = RefCell::new(State::new(self));
        let has_target = network.target.is_some();
        let most = if has_target { OUT_OF_REACH } else { self.upper_bound.max(job.revenue()) };
        let model = self.region.model(network, most);
        let settings = Settings {
            node_limit: self.node_limit,
            gap: if has_target { 0.0 } else { job.settings.gap },
            cutoff: (!has_target && self.target > job.revenue()).then_some(job.cutoff_above(self.target)),
            presolve: false,
            heuristics: false,
            separators: Some(Vec::new()),
            best_bound_nodes: 0,
            threads: if self.proves { job.settings.threads } else { 1 },
            known_optimum: self.known_point(most),
            ..job.settings_left()
        };
        let mut plugins = plugins_of(&state);
        if let Some(local_search) = local_search {
            plugins.heuristic(LocalSearchPlugin { local_search, state: &state, shared_work: 0 });
        }
        let (handover, returns) = (job.handover(), Returns::new());
        let &Self { interference, ref region, target, upper_bound, node_limit, proves, .. } = self;
        let host = |thread: usize, search: &mut dyn FnMut(Plugins)| {
            let job = handover.job();
            let own =
                Search { job: &job, interference, region: region.clone(), target, upper_bound, node_limit, proves };
            let state = RefCell::new(State::new(&own));
            search(plugins_of(&state));
            let state = state.borrow();
            returns.put(thread, (job.best.borrow().clone(), state.unresolved, state.work(), state.statistics()));
        };
        let mut solver = Solver::new(&model).settings(settings).start(self.region.point(self.claim()));
        if self.proves {
            solver = solver.on_progress(|progress| match has_target {
                true => job.relay(&Progress { objective: None, ..*progress }, false),
                false => job.relay(progress, self.target <= job.revenue()),
            });
        }
        let outcome = solver.worker_plugins(plugins, host).solve()?;
        let mut searched = Searched { outcome, unresolved: state.borrow().unresolved, work: state.borrow().work() };
        searched.outcome.statistics.absorb(&state.borrow().statistics());
        for (best, unresolved, work, statistics) in returns.take() {
            best.into_designs().for_each(|design| job.offer(design));
            searched.outcome.statistics.absorb(&statistics);
            (searched.unresolved, searched.work) = (searched.unresolved.max(unresolved), searched.work + work);
        }
        Ok(searched)
    }
}

fn plugins_of<'a>(state: &'a RefCell<State>) -> Plugins<'a> {
    let mut plugins = Plugins::default();
    plugins.propagator(Plugin(state)).brancher(Plugin(state)).lazy(Plugin(state));
    plugins
}

struct Plugin<'a, 'b>(&'a RefCell<State<'b>>);

impl Propagator for Plugin<'_, '_> {
    fn name(&self) -> &str {
        "power-intervals"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let mut state = self.0.borrow_mut();
        let before = state.work();
        state.examine(view, deductions);
        view.spend(state.work() - before);
        state.new_incumbent().into_iter().for_each(|point| deductions.offer(point));
    }
}

impl Brancher for Plugin<'_, '_> {
    fn name(&self) -> &str {
        "power-intervals"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let (state, region) = (self.0.borrow(), Region::at_node(&probe.view()));
        let network = state.search.job.network;
        // There is no decision if the engine has cut the propagation short.
        let any = || region.0.iter().position(|span| span.is_open()).map(|open| halving(network, &region, open));
        match state.decision.or_else(any) {
            Some(Decision::Levels { transmitter, last_below, bounds: [below, above] }) => {
                let mut parts =
                    [(at_least(transmitter, last_below + 1), above), (at_most(transmitter, last_below), below)];
                parts.order_by(|a, b| b.1.total_cmp(&a.1));
                for (change, bound) in parts {
                    branches.child_with_bound([change], if network.target.is_some() { f64::INFINITY } else { bound });
                }
            }
            Some(Decision::Channel(transmitter)) => {
                let channels = region.channels_to_try(network.channels, state.merges_unused_channels);
                channels.into_iter().for_each(|channel| branches.child(region.fix_channel(transmitter, channel)));
            }
            None => {}
        }
    }
}

impl LazyConstraint for Plugin<'_, '_> {
    fn name(&self) -> &str {
        "checked-revenue"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        if point.last().is_some_and(|&claimed| claimed > self.0.borrow().search.claim()) {
            verdict.reject();
        }
    }
}

/// Lets the local search keep pace with the tree.
struct LocalSearchPlugin<'a, 'b, 'c> {
    local_search: &'a mut LocalSearch<'c>,
    state: &'a RefCell<State<'b>>,
    /// The tree's work for which the local search has had its share.
    shared_work: u64,
}

impl Heuristic for LocalSearchPlugin<'_, '_, '_> {
    fn name(&self) -> &str {
        "local-search"
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let mut state = self.state.borrow_mut();
        let work = state.work();
        // While the target is above the incumbent no proof is near, so the local search gets twice its share.
        let urgency = if state.search.target > state.search.job.worth() { 2 } else { 1 };
        self.local_search
            .keep_pace(urgency * (work - std::mem::replace(&mut self.shared_work, work)), Some(probe.view()));
        state.new_incumbent().into_iter().for_each(|point| solutions.offer(point));
    }
}
