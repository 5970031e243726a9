//! Bounds, fixings and branching from stored routings.
//!
//! At a node, each stored routing gives a lower bound: the rate of the paths that the sites taken do not cut, less the
//! most that further sites can cut. A site is fixed to 0 if the lower bound with it would reach the cutoff.
//!
//! A convex combination of routings is a routing too, and it gives a better bound, since it spreads its flow over more
//! paths. A few steps of Frank and Wolfe's method find a good one. The search branches on the site that leaves the
//! least throughput.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use super::choices::Choices;
use crate::parameters::{MAX_COUNT, parameters};
use crate::plugin::{BoundChange, Brancher, Branches, Deductions, Probe, Propagator, View};
use crate::wireless::radio::REACH;
use crate::wireless::throughput::methods::attacks::{Attacks, point_of, site_var};
use crate::wireless::throughput::methods::routing::RoutingBound;

parameters! {
    struct RoutingBoundParameters in "throughput" {
        /// With more stored routings than this, the quarter that has been of no use for longest is dropped.
        max_routings: usize = 2000, 4..=MAX_COUNT;
        /// A node that can still add several sites is bounded by this many routings, those that were of use last.
        recent_routings: usize = 32, 1..=MAX_COUNT;
        /// A node takes at most this many Frank-Wolfe steps to combine routings into a better bound.
        mixing_steps: usize = 16, 0..=1000;
    }
}

/// The work of a node's bounds for each site.
const WORK_PER_SITE: u64 = 1000;
/// From this node on, a node that can still add several sites gets a routing made for the sites that it has taken. In
/// the unit tests this and `LONG_SEARCH` are tiny, since no network that can be enumerated needs so many nodes.
const OWN_ROUTINGS_FROM: u64 = if cfg!(test) { 1 } else { 1500 };
/// A search of this many nodes may well meet a limit, so the unjammed throughput is tried before it goes on.
const LONG_SEARCH: u64 = if cfg!(test) { 2 } else { 3000 };

/// What the propagator leaves for the brancher.
#[derive(Default)]
pub struct Shared {
    branching_site: Cell<Option<usize>>,
    /// The routings made for partial attacks.
    own_routings: RefCell<BTreeMap<Vec<usize>, RoutingBound>>,
}

impl Shared {
    /// Makes the routing for the sites `taken` the most recent one.
    fn promote_own_routing(&self, attacks: &mut Attacks, taken: &[usize], max_routings: usize) {
        let (network, known) = (attacks.network, &mut *self.own_routings.borrow_mut());
        if known.values().next().is_some_and(|first| known.len() > max_routings.min(first.most_stored())) {
            known.clear();
        }
        let route = || {
            let estimate = attacks.operator.estimate(&network.dead_nodes(taken), &attacks.stop);
            RoutingBound::new(network, &estimate.valuation.routing)
        };
        let routing = known.entry(taken.to_vec()).or_insert_with(route).clone();
        attacks.routings.retain(|other| *other != routing);
        routing.store_in(&mut attacks.routings);
    }
}

#[derive(Clone)]
pub struct BoundsPlugin<'s, 'a> {
    pub attacks: &'s RefCell<Attacks<'a>>,
    pub shared: Rc<Shared>,
    pub parameters: RoutingBoundParameters,
}

/// The rate of a routing that survives the sites taken, and what each further site would cut of that.
#[derive(Clone)]
struct Surviving {
    rate: f64,
    losses: Vec<f64>,
}

/// The lower bounds of one node.
struct Bounds<'a> {
    choices: Choices<'a>,
    parameters: RoutingBoundParameters,
    cutoff: f64,
    /// The lower bound for all its attacks, and that for the attacks that add an excluded site.
    lower_bound: f64,
    dropped: f64,
    /// For each site: the lower bound for the attacks that add it, and that for the attack that adds only it.
    with_site: Vec<f64>,
    with_site_alone: Vec<f64>,
}

impl<'a> Bounds<'a> {
    fn new(choices: Choices<'a>, parameters: RoutingBoundParameters, cutoff: f64, site_count: usize) -> Self {
        let none = vec![f64::NEG_INFINITY; site_count];
        Self {
            choices,
            parameters,
            cutoff,
            lower_bound: f64::NEG_INFINITY,
            dropped: f64::INFINITY,
            with_site: none.clone(),
            with_site_alone: none,
        }
    }

    fn is_closed(&self) -> bool {
        self.lower_bound >= self.cutoff
    }

    /// Raises the lower bounds by one routing, and excludes sites. Returns the bound of that routing alone.
    fn apply(&mut self, Surviving { rate, losses }: &Surviving) -> f64 {
        let (most, beside_one) = self.choices.most_cut(losses);
        let (had_choice, mut least) = (!self.choices.open.is_empty(), f64::INFINITY);
        self.choices.open.retain(|&site| {
            let lower_bound = self.with_site[site].max(rate - most.min(losses[site] + beside_one));
            (self.with_site[site], least) = (lower_bound, least.min(lower_bound));
            self.with_site_alone[site] = self.with_site_alone[site].max(rate - losses[site]);
            if lower_bound >= self.cutoff {
                self.dropped = self.dropped.min(lower_bound);
            }
            lower_bound < self.cutoff
        });
        // Adding no site leaves at least as much as adding any.
        self.lower_bound = self.lower_bound.max(if had_choice { least } else { *rate });
        rate - most
    }

    /// Applies the routings from the last backwards, and moves those that are of use to the end.
    fn apply_all(&mut self, routings: &mut [RoutingBound]) {
        let (mut survivors, mut useful) = (Vec::new(), Vec::new());
        let mut surviving = Surviving { rate: 0.0, losses: vec![0.0; self.with_site.len()] };
        let mut best = (f64::NEG_INFINITY, 0);
        let count = if self.choices.most_sites > 1 { self.parameters.recent_routings } else { routings.len() };
        for index in (0..routings.len()).rev().take(count) {
            surviving.rate = routings[index].surviving(&self.choices.taken, &mut surviving.losses);
            let open = self.choices.open.len();
            let lower_bound = self.apply(&surviving);
            if self.is_closed() || self.choices.open.len() < open {
                useful.push(index);
            }
            if self.is_closed() {
                break;
            } else if self.choices.most_sites > 1 {
                best = if lower_bound > best.0 { (lower_bound, survivors.len()) } else { best };
                survivors.push(surviving.clone());
            }
        }
        if !self.is_closed() && !survivors.is_empty() {
            self.mix(&survivors, best.1);
        }
        useful.into_iter().for_each(|index| routings[index..].rotate_left(1));
    }

    /// Frank-Wolfe steps: each mixes in the routing that best survives the sites that cut the most of the mixture.
    fn mix(&mut self, survivors: &[Surviving], first: usize) {
        let mut mixture = survivors[first].clone();
        self.choices.most_cut(&mixture.losses);
        for step in 0..self.parameters.mixing_steps {
            let left =
                |it: &Surviving| self.choices.most_damaging.iter().fold(it.rate, |left, site| left - it.losses[site.1]);
            let Some((_, other)) = survivors.iter().map(|it| (left(it), it)).max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return;
            };
            let share = 1.0 / (step + 2) as f64;
            mixture.rate += share * (other.rate - mixture.rate);
            mixture.losses.iter_mut().zip(&other.losses).for_each(|(loss, other)| *loss += share * (other - *loss));
            self.apply(&mixture);
            if self.is_closed() {
                return;
            }
        }
    }
}

/// What the stored routings say of all attacks: none leaves less than this.
pub fn root_bound(attacks: &mut Attacks) -> f64 {
    let (sites, parameters) = (attacks.network.site_count(), RoutingBoundParameters::new(&attacks.settings.tuning));
    let choices = Choices::new(attacks, &vec![0.0; sites], &vec![1.0; sites]);
    let mut bounds = Bounds::new(choices, parameters, f64::INFINITY, sites);
    bounds.apply_all(&mut attacks.routings);
    bounds.lower_bound.max(0.0)
}

impl Propagator for BoundsPlugin<'_, '_> {
    fn name(&self) -> &str {
        "floors"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let attacks = &mut *self.attacks.borrow_mut();
        attacks.follow(view);
        view.spend(WORK_PER_SITE * attacks.network.site_count() as u64);
        let (network, choices) = (attacks.network, Choices::new(attacks, view.lower(), view.upper()));
        if network.cost(&choices.taken) > network.budget * REACH || !attacks.barred.allows(&choices.taken) {
            return deductions.close();
        }
        if view.nodes() >= LONG_SEARCH {
            attacks.try_unjammed();
        }
        let mut bounds = Bounds::new(choices, self.parameters, attacks.cutoff(), network.site_count());
        bounds.apply_all(&mut attacks.routings);
        let max_routings = self.parameters.max_routings;
        if !bounds.is_closed() && bounds.choices.most_sites > 1 && view.nodes() >= OWN_ROUTINGS_FROM {
            self.shared.promote_own_routing(attacks, &bounds.choices.taken, max_routings);
            bounds.apply_all(&mut attacks.routings);
        }
        if attacks.routings.len() > max_routings {
            attacks.routings.drain(..max_routings / 4);
        }
        let Bounds { choices, lower_bound, dropped, with_site_alone: left, .. } = bounds;
        let (shared, mut bound) = (&self.shared, lower_bound.max(0.0));
        attacks.least_dropped = attacks.least_dropped.min(dropped);
        shared.branching_site.set(choices.open.iter().copied().min_by(|&a, &b| left[a].total_cmp(&left[b])));
        if choices.open.is_empty() && bound < attacks.cutoff() {
            let valuation = attacks.value(&choices.taken, attacks.cutoff());
            bound = valuation.routing.total();
            if valuation.exact {
                deductions.offer(point_of(network, &choices.taken, bound));
            }
        }
        deductions.bound_objective(bound);
        for site in (0..network.site_count()).filter(|&site| view.lower()[site] < view.upper()[site]) {
            if choices.open.binary_search(&site).is_err() {
                deductions.tighten(BoundChange::AtMost(site_var(site), 0.0));
            }
        }
    }
}

impl Brancher for BoundsPlugin<'_, '_> {
    fn name(&self) -> &str {
        "floors"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let view = probe.view();
        if let Some(site) = self.shared.branching_site.get().filter(|&site| view.lower()[site] < view.upper()[site]) {
            branches.child([BoundChange::AtLeast(site_var(site), 1.0)]);
            branches.child([BoundChange::AtMost(site_var(site), 0.0)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::wireless::throughput::{Generator, Layout, Method, solve};
    use crate::{Settings, Status};

    #[test]
    fn the_steps_of_a_long_search_agree_with_trying_every_attack() {
        let (settings, mut most_nodes) = (Settings { gap: 0.0, ..Settings::default() }, 0);
        for seed in 0..8 {
            let layout = Generator::new(Layout::Random(16));
            let generator = Generator {
                pairs: 10,
                most_demand: Some(0.3),
                sites: 7,
                jam_range: Some(0.15),
                budget: 3.0,
                seed,
                ..layout
            };
            let instance = generator.generate().unwrap();
            let value_of = |chosen: u32| {
                // With only these sites, and the budget for all of them, the best attack is to take them all.
                let mut only = instance.clone();
                only.sites =
                    (0..7).filter(|site| chosen >> site & 1 == 1).map(|site| instance.sites[site].clone()).collect();
                solve(&only, Method::Benders, &settings, |_| {}).unwrap().objective.unwrap()
            };
            let least =
                (0..128_u32).filter(|chosen| chosen.count_ones() == 3).map(value_of).fold(f64::INFINITY, f64::min);
            let outcome = solve(&instance, Method::Auto, &settings, |_| {}).unwrap();
            assert!(
                outcome.status == Status::Optimal && (outcome.objective.unwrap() - least).abs() < 1e-6,
                "seed {seed}"
            );
            most_nodes = most_nodes.max(outcome.nodes);
        }
        assert!(most_nodes > super::LONG_SEARCH);
    }
}
