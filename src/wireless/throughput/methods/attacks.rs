//! What all methods share: the model of the attacker's choice, and the record of the attacks that have been valued.

use std::cell::RefCell;

use super::column_generation::{Estimate, Operator, Valuation};
use super::routing::{Routing, RoutingBound};
use crate::parameters::{MAX_COUNT, parameters};
use crate::plugin::{LazyConstraint, Plugins, Verdict, View};
use crate::separators::tolerance::LAZY_VIOLATION;
use crate::share::Returns;
use crate::wireless::radio::REACH;
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::NEGLIGIBLE;
use crate::wireless::weak_spots::Barred;
use crate::{Constraint, Model, Progress, Settings, SolveError, Solver, Stop, Var};

parameters! {
    struct UnjammedParameters in "throughput" {
        /// Column generation for the throughput without jammers ends after this many millions of units of work.
        unjammed_work: usize = 1000, 0..=MAX_COUNT;
    }
}

const MILLION: u64 = 1_000_000;

/// The variable of a site in every model: the sites come first.
pub fn site_var(site: usize) -> Var {
    Var::new(site)
}

/// A model with a binary for each site, the budget, and a row for each barred set.
pub fn site_model(attacks: &Attacks) -> Model {
    let (network, mut model) = (attacks.network, Model::new("attack"));
    let mut shares = Vec::new();
    for site in 0..network.site_count() {
        let var = model.binary("");
        if !attacks.may_add(&[], site) {
            model.variable_mut(var).upper = 0.0;
        } else if network.costs[site] > 0.0 {
            shares.push((var, network.costs[site] / network.budget));
        }
    }
    model.add(Constraint::at_most(shares, REACH));
    attacks.barred.sets().iter().filter(|set| set.len() > 1).for_each(|set| _ = model.add(not_all_of(set)));
    model
}

/// The site model with one more variable, the throughput, to be minimised.
pub fn throughput_model(attacks: &Attacks) -> Model {
    let mut model = site_model(attacks);
    let throughput = model.continuous("throughput", 0.0..);
    model.minimize(throughput);
    model
}

/// The sites that are 1 in a point or in a node's lower bounds.
pub fn sites_of(network: &Network, point: &[f64]) -> Vec<usize> {
    (0..network.site_count()).filter(|&site| point[site] > 0.5).collect()
}

/// An attack as a point of the throughput model.
pub fn point_of(network: &Network, sites: &[usize], throughput: f64) -> Vec<f64> {
    let mut point = vec![0.0; network.site_count()];
    sites.iter().for_each(|&site| point[site] = 1.0);
    point.push(throughput);
    point
}

/// The budget row holds only within the solver's tolerance. If an attack costs too much, this row excludes it.
pub fn overspent(network: &Network, sites: &[usize]) -> Option<Constraint> {
    (network.cost(sites) > network.budget * REACH).then(|| not_all_of(sites))
}

fn not_all_of(sites: &[usize]) -> Constraint {
    Constraint::at_most(sites.iter().map(|&site| (site_var(site), 1.0)), sites.len() as f64 - 1.0)
}

/// Benders' cut (10b) over paths: the throughput is at least a routing's total less what each site cuts of it.
pub fn benders_cut(network: &Network, routing: &RoutingBound) -> Constraint {
    let mut losses = vec![0.0; network.site_count()];
    let total = routing.surviving(&[], &mut losses);
    let terms = losses.into_iter().enumerate().map(|(site, loss)| (site_var(site), loss));
    Constraint::at_least(terms.chain([(Var::new(network.site_count()), 1.0)]), total)
}

/// An attack with the best routing that is known under it.
#[derive(Clone)]
pub struct Valued {
    pub sites: Vec<usize>,
    pub routing: Routing,
    pub upper_bound: f64,
    /// Whether the routing's total is the throughput.
    pub is_exact: bool,
}

impl Valued {
    pub fn new(sites: &[usize], valuation: &Valuation) -> Self {
        let Valuation { upper_bound, exact: is_exact, .. } = *valuation;
        Self { sites: sites.to_vec(), routing: valuation.routing.clone(), upper_bound, is_exact }
    }
}

/// The attacks valued so far.
pub struct Attacks<'a> {
    pub network: &'a Network,
    pub operator: Operator<'a>,
    pub settings: &'a Settings,
    pub stop: Stop,
    /// The routings of the valuations so far. Each gives a lower bound for every attack.
    pub routings: Vec<RoutingBound>,
    pub barred: Barred,
    /// The worst attack whose throughput is known.
    pub best: Option<Valued>,
    /// Of the attacks whose throughput is not known, the one with the least upper bound.
    pub promising: Option<Valued>,
    /// The least throughput that another worker is known to have found.
    least_anywhere: f64,
    unjammed: Option<Valuation>,
    /// The least lower bound of the attacks that fixings have excluded. It may be below the best attack's throughput by
    /// the gap.
    pub least_dropped: f64,
    /// Whether this belongs to the first worker, and the simplex iterations of the other workers.
    is_first: bool,
    pub other_iterations: u64,
    on_progress: &'a RefCell<dyn FnMut(&Progress) + 'a>,
}

impl<'a> Attacks<'a> {
    pub fn new(
        network: &'a Network,
        settings: &'a Settings,
        stop: Stop,
        on_progress: &'a RefCell<dyn FnMut(&Progress) + 'a>,
    ) -> Self {
        let operator = Operator::new(network, settings);
        Self {
            network,
            operator,
            settings,
            stop,
            routings: Vec::new(),
            barred: Barred::default(),
            best: None,
            promising: None,
            least_anywhere: f64::INFINITY,
            unjammed: None,
            least_dropped: f64::INFINITY,
            is_first: true,
            other_iterations: 0,
            on_progress,
        }
    }

    /// Begins a search among other attacks. The routings still serve.
    pub fn restart(&mut self, barred: &Barred) {
        (self.barred, self.best, self.promising) = (barred.clone(), None, None);
        (self.least_anywhere, self.least_dropped) = (f64::INFINITY, f64::INFINITY);
    }

    /// Whether an attack may take one more site.
    pub fn may_add(&self, taken: &[usize], site: usize) -> bool {
        self.network.affords(self.network.cost(taken), site) && self.barred.allows_more(taken, site)
    }

    /// The throughput of the best attack; infinite without one.
    pub fn least(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.routing.total())
    }

    /// Joins a search: the operator's work counts as its deterministic time, and its incumbent lowers the cutoff.
    pub fn follow(&mut self, view: &View) {
        self.operator.clock = view.clock().clone();
        // The incumbent may be this worker's own attack with a rounded objective, which must not count as a better one.
        self.least_anywhere = view
            .incumbent_objective()
            .filter(|best| best * REACH + LAZY_VIOLATION < self.least())
            .unwrap_or(f64::INFINITY);
    }

    /// An attack whose lower bound reaches this cannot beat the best by more than the gap.
    pub fn cutoff(&self) -> f64 {
        self.least().min(self.least_anywhere) * (1.0 - self.settings.gap).max(0.0)
    }

    /// Computes the throughput under an attack, or a lower bound on it that reaches `cutoff`, and stores the routing.
    pub fn value(&mut self, sites: &[usize], cutoff: f64) -> Valuation {
        let dead = self.network.dead_nodes(sites);
        if let Some(best) = self.best.as_ref().filter(|best| self.network.dead_nodes(&best.sites) == dead) {
            let (routing, upper_bound) = (best.routing.clone(), best.routing.total());
            return Valuation { routing, upper_bound, exact: true, multipliers: Default::default() };
        }
        let valuation = self.operator.value(&dead, cutoff, &self.stop);
        self.record(sites, &valuation);
        valuation
    }

    /// Bounds the throughput under an attack, and stores the routing.
    pub fn estimate(&mut self, sites: &[usize]) -> Estimate {
        let estimate = self.operator.estimate(&self.network.dead_nodes(sites), &self.stop);
        self.record(sites, &estimate.valuation);
        estimate
    }

    fn record(&mut self, sites: &[usize], valuation: &Valuation) {
        RoutingBound::new(self.network, &valuation.routing).store_in(&mut self.routings);
        let (total, least) = (valuation.routing.total(), self.least());
        match &mut self.promising {
            _ if !self.barred.allows(sites) => {}
            _ if valuation.exact && total < least => self.best = Some(Valued::new(sites, valuation)),
            _ if valuation.exact => {}
            Some(old) if old.sites == sites => {
                old.upper_bound = old.upper_bound.min(valuation.upper_bound).max(total);
                if total > old.routing.total() {
                    old.routing = valuation.routing.clone();
                }
            }
            Some(old) if sites.is_empty() || !old.sites.is_empty() && old.upper_bound <= valuation.upper_bound => {}
            _ => self.promising = Some(Valued::new(sites, valuation)),
        }
    }

    /// The attack to report after a limit. One whose throughput is known goes first, unless it has no jammer.
    pub fn best_at_limit(&self) -> Option<&Valued> {
        let harmful = |attack: &&Valued| !attack.sites.is_empty();
        let [best, promising] = [&self.best, &self.promising].map(Option::as_ref);
        best.filter(harmful).or(promising.filter(harmful)).or(best).or(promising)
    }

    /// Values the network without jammers, once and with bounded work.
    pub fn unjammed(&mut self) -> &Valuation {
        let valuation = self.unjammed.take().unwrap_or_else(|| {
            let work = UnjammedParameters::new(&self.settings.tuning).unjammed_work as u64;
            self.operator.work_per_valuation = work.saturating_mul(MILLION);
            self.value(&[], f64::INFINITY)
        });
        self.operator.work_per_valuation = u64::MAX;
        self.unjammed.insert(valuation)
    }

    /// The same in the first worker only.
    pub fn try_unjammed(&mut self) {
        if self.is_first {
            self.unjammed();
        }
    }

    /// The settings for a search that starts now.
    pub fn remaining_settings(&self) -> Settings {
        Settings { time_limit: self.stop.remaining(), ..self.settings.for_subproblem() }
    }

    /// A solver with those settings, which reports its progress.
    pub fn solver<'m>(&self, model: &'m Model, adjust: impl FnOnce(&mut Settings)) -> Solver<'m>
    where
        'a: 'm,
    {
        let (mut settings, on_progress) = (self.remaining_settings(), self.on_progress);
        adjust(&mut settings);
        Solver::new(model).settings(settings).on_progress(move |progress| on_progress.borrow_mut()(progress))
    }

    pub fn report(&self, progress: &Progress) {
        self.on_progress.borrow_mut()(progress);
    }
}

/// Runs a search in which every worker values attacks with an operator of its own, and gathers what they found.
pub fn search_with(
    attacks: &RefCell<Attacks>,
    solver: Solver,
    plugins_of: impl for<'s> Fn(&'s RefCell<Attacks>) -> Plugins<'s> + Sync,
) -> Result<crate::Outcome, SolveError> {
    let (network, settings) = (attacks.borrow().network, attacks.borrow().settings);
    let known = (attacks.borrow().stop.clone(), attacks.borrow().routings.clone(), attacks.borrow().best.clone());
    let (barred, returns) = (attacks.borrow().barred.clone(), Returns::new());
    let host = |thread: usize, search: &mut dyn FnMut(Plugins)| {
        let silent = RefCell::new(|_: &Progress| {});
        let fresh = Attacks::new(network, settings, known.0.clone(), &silent);
        let (routings, best, barred) = (known.1.clone(), known.2.clone(), barred.clone());
        let own = RefCell::new(Attacks { routings, best, barred, is_first: false, ..fresh });
        search(plugins_of(&own));
        let own = own.into_inner();
        returns.put(thread, (own.best, own.least_dropped, own.operator.lp_iterations(), own.operator.statistics));
    };
    let outcome = solver.worker_plugins(plugins_of(attacks), host).solve()?;
    let attacks = &mut *attacks.borrow_mut();
    for (best, dropped, iterations, statistics) in returns.take() {
        if best.as_ref().is_some_and(|best| best.routing.total() < attacks.least()) {
            attacks.best = best;
        }
        attacks.least_dropped = attacks.least_dropped.min(dropped);
        attacks.other_iterations += iterations;
        let own = &mut attacks.operator.statistics;
        (own.calls, own.cuts) = (own.calls + statistics.calls, own.cuts + statistics.cuts);
        own.seconds += statistics.seconds;
    }
    Ok(outcome)
}

/// The lazy constraint of the throughput model: the variable is no less than the attack's throughput.
pub struct TrueThroughput<'s, 'a> {
    pub attacks: &'s RefCell<Attacks<'a>>,
    /// Whether a valuation ends once the attack is known to be no better than the best.
    pub stops_early: bool,
}

impl LazyConstraint for TrueThroughput<'_, '_> {
    fn name(&self) -> &str {
        "benders"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        let attacks = &mut *self.attacks.borrow_mut();
        attacks.follow(view);
        let (network, claimed) = (attacks.network, point[attacks.network.site_count()]);
        let sites = sites_of(network, point);
        if let Some(cover) = overspent(network, &sites) {
            return verdict.reject_with(cover);
        }
        let cutoff = if self.stops_early { attacks.least().max(claimed * REACH + NEGLIGIBLE) } else { f64::INFINITY };
        let valuation = attacks.value(&sites, cutoff);
        let lower_bound = valuation.routing.total();
        if valuation.exact && claimed >= lower_bound - LAZY_VIOLATION {
            return;
        }
        verdict.reject_with(benders_cut(network, &RoutingBound::new(network, &valuation.routing)));
        if valuation.exact {
            verdict.offer(point_of(network, &sites, lower_bound));
        }
    }
}
