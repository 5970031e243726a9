//! The Lagrangian relaxation of the move limit, which makes the periods independent.
//!
//! A jammer that leaves spot k after period t pays a toll π_t(k), and one that arrives at k is refunded the highest
//! toll within a step of k. No legal move pays more than it gets back, so for any tolls the sum over the periods of
//! min_Y [utility(Y) + tolls(Y) - refunds(Y)] is a floor under every attack. Subgradient steps raise that floor. They
//! take the minima from a local search, so nothing here is proved: the tolls only make the listing short.

use std::collections::{HashMap, HashSet};

use rand::RngExt;

use super::{Attack, Attacker};
use crate::wireless::placement::methods::service::{Additions, Service};
use crate::wireless::placement::network::{Network, choices};
use crate::wireless::placement::tolerance::BETTER;

/// The steps are halved after a run that does not raise the floor, and end after this many halvings.
const HALVINGS: usize = 9;
/// The length of such a run is the cube root of the number of formations, within these limits.
const PATIENCE: (f64, f64) = (4.0, 80.0);
/// The most steps, in runs.
const MOST_RUNS: usize = 40;
/// The share of the last direction that the next one keeps.
const DEFLECTION: f64 = 0.7;
/// See [`Scout::daring`]; it is 1 once tolls have proved too hopeful.
const FIRST_DARING: f64 = 0.05;
/// The most entries that the remembered tables of all periods hold.
const MOST_REMEMBERED: usize = 4_000_000;

/// The spots of all jammers in one period, in rising order, with the utility that they leave.
#[derive(Clone)]
pub struct Formation {
    pub spots: Vec<usize>,
    pub value: f64,
}

impl Formation {
    pub fn new(mut spots: Vec<usize>, value: f64) -> Self {
        spots.sort_unstable();
        Self { spots, value }
    }

    /// Its value with an amount for each of its spots.
    #[inline]
    pub fn with(&self, charges: &[f64]) -> f64 {
        self.spots.iter().fold(self.value, |sum, &spot| sum + charges[spot])
    }
}

/// By period and spot; 0 in the last period.
#[derive(Clone)]
pub struct Tolls(pub Vec<Vec<f64>>);

impl Tolls {
    /// Where the refund for arriving at a spot in `period` comes from.
    fn dearest_origin(&self, network: &Network, period: usize, spot: usize) -> Option<usize> {
        let tolls = &self.0[period.checked_sub(1)?];
        network.steps.as_ref()?[spot].iter().copied().max_by(|&a, &b| tolls[a].total_cmp(&tolls[b]))
    }

    /// The toll less the refund, by spot.
    pub fn charges(&self, network: &Network, period: usize) -> Vec<f64> {
        let refund = |spot| self.dearest_origin(network, period, spot).map_or(0.0, |from| self.0[period - 1][from]);
        (0..network.spots).map(|spot| self.0[period][spot] - refund(spot)).collect()
    }
}

/// The good formations of one period that the local search has met.
#[derive(Default)]
struct Scout {
    found: Vec<Formation>,
    known: HashSet<Vec<usize>>,
    tables: HashMap<Vec<usize>, Additions>,
    /// How often a search starts with a jammer thrown to a random spot. That finds more, but fills more tables.
    daring: f64,
}

impl Scout {
    fn keep(&mut self, formation: &Formation) {
        if !self.known.contains(&formation.spots) {
            self.known.insert(formation.spots.clone());
            self.found.push(formation.clone());
        }
    }

    /// Improves the best known formation, and a random one, by moving single jammers.
    fn cheapest(&mut self, attacker: &mut Attacker, service: &Service, period: usize, charges: &[f64]) -> Formation {
        let Attacker { network, valuer, random, stop, .. } = attacker;
        if self.tables.len() * network.spots * network.periods() > MOST_REMEMBERED {
            self.tables.clear();
        }
        let mut other = self.found[random.random_range(0..self.found.len())].clone();
        let (jammer, spot) = (random.random_range(0..network.jammers), random.random_range(0..network.spots));
        if random.random_bool(self.daring) && !other.spots.contains(&spot) {
            other.spots[jammer] = spot;
            let value = valuer.value(service, period, &other.spots);
            other = Formation::new(other.spots, value);
        }
        let starts = [cheapest_of(&self.found, charges).clone(), other];
        let ends = starts.map(|mut formation| {
            let (mut jammer, mut unmoved) = (0, 0);
            while unmoved < network.jammers && !stop.reached() {
                let mut others = formation.spots.clone();
                let mut best = others.remove(jammer);
                let table = (self.tables.entry(others.clone()))
                    .or_insert_with(|| Additions::new(valuer, service, period, &others));
                let (mut least, mut value) = (formation.value + charges[best], formation.value);
                unmoved += 1;
                for (spot, charge) in charges.iter().enumerate() {
                    if table.values[spot] + charge < least && spot != best && !stop.reached() {
                        table.settle(valuer, service, spot);
                        let cost = table.values[spot] + charge;
                        if cost < least - BETTER * (least.abs() + value) {
                            (best, least, value, unmoved) = (spot, cost, table.values[spot], 0);
                        }
                    }
                }
                others.push(best);
                (formation, jammer) = (Formation::new(others, value), (jammer + 1) % network.jammers);
            }
            self.keep(&formation);
            formation
        });
        cheapest_of(&ends, charges).clone()
    }
}

/// The list must not be empty.
pub fn cheapest_of<'a>(formations: &'a [Formation], charges: &[f64]) -> &'a Formation {
    let costs = formations.iter().map(|formation| (formation.with(charges), formation));
    costs.fold((f64::INFINITY, &formations[0]), |best, next| if next.0 < best.0 { next } else { best }).1
}

impl Attacker<'_> {
    /// Good tolls, and for each period the formations that were cheapest on the way to them, the attack's and
    /// the `known` ones among them.
    pub(super) fn tolls(
        &mut self,
        service: &Service,
        attack: &Attack,
        known: &[Vec<Formation>],
    ) -> (Tolls, Vec<Vec<Formation>>) {
        let (network, periods) = (self.network, self.network.periods());
        let daring = if known.iter().all(Vec::is_empty) { FIRST_DARING } else { 1.0 };
        let mut scouts: Vec<Scout> = (0..periods).map(|_| Scout { daring, ..Scout::default() }).collect();
        for (period, spots) in attack.routes.iter().enumerate() {
            scouts[period].keep(&Formation::new(spots.clone(), self.valuer.value(service, period, spots)));
            known[period].iter().for_each(|formation| scouts[period].keep(formation));
        }
        let mut tolls = Tolls(vec![vec![0.0; network.spots]; periods]);
        let (mut best, mut best_floor, mut direction) = (tolls.clone(), f64::NEG_INFINITY, tolls.0.clone());
        let patience = choices(network.spots, network.jammers).cbrt().clamp(PATIENCE.0, PATIENCE.1) as usize;
        let (mut halvings, mut failures) = (0, 0);
        for _ in 0..if network.steps.is_some() { MOST_RUNS * patience } else { 1 } {
            if halvings == HALVINGS || self.stop.reached() {
                break;
            }
            direction.iter_mut().flatten().for_each(|entry| *entry *= DEFLECTION);
            let mut floor = 0.0;
            for (period, scout) in scouts.iter_mut().enumerate() {
                let charges = tolls.charges(network, period);
                let formation = scout.cheapest(self, service, period, &charges);
                floor += formation.with(&charges);
                for &spot in &formation.spots {
                    direction[period][spot] += f64::from(period + 1 < periods);
                    if let Some(from) = tolls.dearest_origin(network, period, spot) {
                        direction[period - 1][from] -= 1.0;
                    }
                }
            }
            failures += 1;
            if floor > best_floor {
                (best, best_floor, failures) = (tolls.clone(), floor, 0);
            } else if failures == patience {
                // Formations found since then may show the best floor to have been too high.
                let least = |(period, scout): (usize, &Scout)| {
                    let charges = best.charges(network, period);
                    cheapest_of(&scout.found, &charges).with(&charges)
                };
                (best_floor, halvings, failures) = (scouts.iter().enumerate().map(least).sum(), halvings + 1, 0);
            }
            let norm: f64 = direction.iter().flatten().map(|entry| entry * entry).sum();
            if floor >= attack.value - network.margin(attack.value) || norm == 0.0 {
                break;
            }
            let step = (attack.value - floor) / norm.max(1.0) / f64::from(1 << halvings);
            tolls.0.iter_mut().flatten().zip(direction.iter().flatten()).for_each(|(toll, way)| *toll += step * way);
        }
        (best, scouts.into_iter().map(|scout| scout.found).collect())
    }
}
