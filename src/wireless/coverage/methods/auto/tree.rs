//! The plugins that search regions of power: a propagator that bounds and narrows them, a brancher that halves them,
//! and a lazy constraint that lets a point claim only the revenue of a checked plan.

use std::cell::RefCell;

use super::LocalSearch;
use super::assignment::solve_leaf;
use super::interval_bound::IntervalBound;
use super::pairs::{Interference, PairBound};
use super::region::{Region, Span, at_least, at_most};
use crate::plugin::{
    Brancher, Branches, Deductions, Heuristic, LazyConstraint, Plugins, Probe, Propagator, Solutions, Verdict, View,
};
use crate::share::Returns;
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::network::{Ladder, Network};
use crate::{Outcome, Settings, SolveError, Solver};

/// With continuous power, a region with at most this many undecided links is solved as a leaf.
const FEW_LINKS: usize = 6;
/// The work of a node besides its bounds.
const WORK_PER_NODE: u64 = 2000;

/// One search of one region for plans that earn more than a target.
pub struct Search<'a> {
    pub job: &'a Job<'a>,
    pub interference: Option<&'a Interference>,
    pub region: Region,
    pub target: f64,
    /// No plan earns more.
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
    fn state(&self) -> RefCell<State<'_>> {
        let (job, network) = (self.job, self.job.network);
        // The dominance rules keep some optimal plan but not every one, so they are off when a known optimum is
        // checked.
        let breaks_ties = self.proves && job.known_optimum.is_none();
        RefCell::new(State {
            search: self,
            pairs: self.interference.map(|interference| PairBound::new(network, interference, &job.settings.tuning)),
            intervals: IntervalBound::new(network, &job.settings.tuning),
            needs_top_level: breaks_ties && has_optimum_with_top_level(network),
            merges_unused_channels: job.known_optimum.is_none(),
            decision: None,
            offered: job.revenue(),
            unresolved: 0.0,
            work: 0,
        })
    }

    pub fn run(&self, local_search: Option<&mut LocalSearch>) -> Result<Searched, SolveError> {
        let (job, network) = (self.job, self.job.network);
        let state = self.state();
        let most = self.upper_bound.max(job.revenue());
        let model = self.region.model(network, most);
        let known = job.known_optimum.as_ref().filter(|_| self.proves);
        let known = known.map(|design| (design, network.revenue_of(&design.links).min(most)));
        let settings = Settings {
            node_limit: self.node_limit,
            cutoff: (self.target > job.revenue()).then_some(job.cutoff_above(self.target)),
            presolve: false,
            heuristics: false,
            separators: Some(Vec::new()),
            best_bound_nodes: 0,
            threads: if self.proves { job.settings.threads } else { 1 },
            known_optimum: known
                .filter(|known| known.1 > self.target)
                .map(|known| Region::of(network, known.0).point(known.1)),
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
            let state = own.state();
            search(plugins_of(&state));
            returns.put(thread, (job.best.borrow().design.clone(), state.borrow().unresolved, state.borrow().work()));
        };
        let mut solver = Solver::new(&model).settings(settings).start(self.region.point(job.revenue()));
        if self.proves {
            solver = solver.on_progress(|progress| job.relay(progress, self.target <= job.revenue()));
        }
        let outcome = solver.worker_plugins(plugins, host).solve()?;
        let mut searched = Searched { outcome, unresolved: state.borrow().unresolved, work: state.borrow().work() };
        for (design, unresolved, work) in returns.take() {
            job.offer(design);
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

/// Whether this dominance rule holds: some optimal plan has a transmitter at its top level. Raising all active powers
/// by one factor harms no link, so the rule holds if the ladders allow that, as when all have the same step in dB.
fn has_optimum_with_top_level(network: &Network) -> bool {
    let listed = || network.ladders.iter().filter(|ladder| !ladder.continuous && ladder.top() > 0);
    let mut steps = listed().flat_map(|ladder| ladder.dbm[1..].windows(2).map(|pair| pair[1] - pair[0]));
    steps
        .next()
        .is_none_or(|first| !network.has_continuous_power() && steps.all(|step| (step - first).abs() <= ROUNDING))
}

/// How a region is to be split.
#[derive(Clone, Copy)]
enum Decision {
    /// Up to a level and above it, with a bound for each part.
    Levels {
        transmitter: usize,
        last_below: usize,
        bounds: [f64; 2],
    },
    Channel(usize),
}

struct State<'a> {
    search: &'a Search<'a>,
    pairs: Option<PairBound<'a>>,
    intervals: IntervalBound<'a>,
    needs_top_level: bool,
    /// Whether the channels that no transmitter uses yet are treated as symmetric, so that only one of them is tried.
    merges_unused_channels: bool,
    /// The branching decision for the region that was last propagated.
    decision: Option<Decision>,
    /// The best revenue that has been offered to the engine.
    offered: f64,
    unresolved: f64,
    work: u64,
}

impl State<'_> {
    fn work(&self) -> u64 {
        self.work + self.intervals.work + self.pairs.as_ref().map_or(0, |pairs| pairs.work)
    }

    /// A point with the incumbent's revenue, if that has not been offered to the engine yet.
    fn new_incumbent(&mut self) -> Option<Vec<f64>> {
        let revenue = self.search.job.revenue();
        (revenue > std::mem::replace(&mut self.offered, revenue)).then(|| self.search.region.point(revenue))
    }

    fn examine(&mut self, view: &View, deductions: &mut Deductions) {
        let (job, network, region) = (self.search.job, self.search.job.network, Region::at_node(view));
        let (cutoff, mut bound) = (view.cutoff(), f64::INFINITY);
        (self.decision, self.work) = (None, self.work + WORK_PER_NODE);
        if self.needs_top_level {
            let tops = region.0.iter().zip(&network.ladders).enumerate();
            let mut tops = tops.filter(|(_, (span, ladder))| span.last == ladder.top() && span.last > 0);
            match (tops.next(), tops.next()) {
                (None, _) => return deductions.close(),
                (Some((only, (span, _))), None) if span.first < span.last => {
                    return deductions.tighten(at_least(only, span.last));
                }
                _ => {}
            }
        }
        if let Some(pairs) = &mut self.pairs {
            let found = pairs.examine(&region, view.depth(), cutoff);
            bound = found.bound;
            deductions.bound_objective(bound);
            if bound <= cutoff {
                return;
            }
            let mut narrowed = false;
            for (transmitter, span) in region.0.iter().enumerate().filter(|(_, span)| span.first < span.last) {
                let Some((first, last)) = pairs.promising(transmitter, cutoff) else { return deductions.close() };
                if (first, last) != (span.first, span.last) {
                    [at_least(transmitter, first), at_most(transmitter, last)]
                        .into_iter()
                        .for_each(|change| deductions.tighten(change));
                    narrowed = true;
                }
            }
            if narrowed {
                return;
            }
            let enough = if network.has_continuous_power() { FEW_LINKS } else { 0 };
            if network.channels == 1 && network.bandwidth.is_none() && found.open_links > enough {
                self.decision = pairs.branching_transmitter(&region).map(|transmitter| {
                    let last_below = middle(&network.ladders[transmitter], region.0[transmitter]);
                    Decision::Levels { transmitter, last_below, bounds: pairs.child_bounds(transmitter, last_below) }
                });
                if self.decision.is_some() {
                    return;
                }
            }
        }
        let Some(found) = self.intervals.examine(&region, view.depth(), cutoff, &job.stop) else { return };
        deductions.bound_objective(bound.min(found.bound));
        if found.bound <= cutoff {
            return;
        }
        let few = network.has_continuous_power() && found.undecided <= FEW_LINKS;
        let is_branchable = |&transmitter: &usize| {
            let span = region.0[transmitter];
            span.is_open() && !(few && span.channel.is_some() && network.ladders[transmitter].continuous)
        };
        let candidates = (0..network.transmitters).filter(is_branchable).filter(|_| found.undecided > 0);
        if let Some(transmitter) = candidates.max_by(|&a, &b| found.scores[a].total_cmp(&found.scores[b])) {
            self.decision = Some(halving(network, &region, transmitter));
        } else {
            let leaf = solve_leaf(job, &region, &found, cutoff, self.search.node_limit.filter(|_| !self.search.proves));
            self.unresolved = self.unresolved.max(leaf.unresolved);
            self.work += leaf.work;
            deductions.close();
        }
    }
}

/// The last level of an interval's lower half. The interval is halved in amplitude, the root of the power. That is a
/// compromise between decibels, which suit a server, and milliwatts, which suit an interferer, and it gives far smaller
/// trees than either.
fn middle(ladder: &Ladder, span: Span) -> usize {
    let power = ladder.low[span.first].sqrt().midpoint(ladder.high[span.last].sqrt()).powi(2);
    ladder.level_of(power).clamp(span.first + 1, span.last) - 1
}

/// How to branch on a transmitter. It is sure to interfere only once it is on and has a channel, so its levels are
/// split until it is on, and then its channel is chosen.
fn halving(network: &Network, region: &Region, transmitter: usize) -> Decision {
    let span = region.0[transmitter];
    if span.channel.is_none() && span.first > 0 {
        Decision::Channel(transmitter)
    } else {
        Decision::Levels {
            transmitter,
            last_below: middle(&network.ladders[transmitter], span),
            bounds: [f64::INFINITY; 2],
        }
    }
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
                parts.into_iter().for_each(|(change, bound)| branches.child_with_bound([change], bound));
            }
            Some(Decision::Channel(transmitter)) => {
                let users = |channel: &usize| region.0.iter().filter(|span| span.channel == Some(*channel)).count();
                let mut channels: Vec<usize> = (0..network.channels).collect();
                channels.order_by_key(users);
                channels.dedup_by(|later, kept| state.merges_unused_channels && users(later) + users(kept) == 0);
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
        if point.last().is_some_and(|&claimed| claimed > self.0.borrow().search.job.revenue()) {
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
        let urgency = if state.search.target > state.search.job.revenue() { 2 } else { 1 };
        self.local_search
            .keep_pace(urgency * (work - std::mem::replace(&mut self.shared_work, work)), Some(probe.view()));
        state.new_incumbent().into_iter().for_each(|point| solutions.offer(point));
    }
}
