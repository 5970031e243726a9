//! The Lagrangian relaxation of the move limit, which makes the periods independent.
//!
//! Each spot k has a Lagrangian multiplier π_t(k) for each period t. A jammer that leaves k after period t is charged
//! π_t(k), and one that then arrives at k is credited the highest π_t within a step of k. No legal move is charged more
//! than it is credited. So for any multipliers, the sum over the periods of min_Y [utility(Y) + charges(Y)], with the
//! credits as negative charges, is a lower bound on every attack.
//!
//! Subgradient steps raise that bound. They take the minima from a local search, so nothing here is proved: good
//! multipliers only shorten the exact search.

use std::collections::{HashMap, HashSet};

use rand::RngExt;

use super::{Attack, Attacker};
use crate::parameters::parameters;
use crate::wireless::placement::methods::service::{Additions, Service};
use crate::wireless::placement::network::{Network, choices};
use crate::wireless::placement::tolerance::BETTER;

parameters! {
    struct SubgradientParameters in "placement" {
        /// The subgradient steps on the Lagrangian multipliers of the move limit end once their length has been halved
        /// this often.
        step_halvings: u32 = 9, 1..=30;
        /// Each subgradient step keeps this share of the previous direction.
        deflection: f64 = 0.7, 0.0..=0.95;
    }
}

/// The step length is halved after a run of steps that does not raise the lower bound. The length of such a run is the
/// cube root of the number of formations, within these limits.
const SHORTEST_RUN: f64 = 4.0;
const LONGEST_RUN: f64 = 80.0;
/// The most steps, in runs.
const MOST_RUNS: usize = 40;
/// The first [`FormationSearch::kick_probability`]. It is 1 when the multipliers are tuned again, since the first
/// search has then missed cheap formations.
const FIRST_KICK_PROBABILITY: f64 = 0.05;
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

    /// Its charged value: its value plus the charge of each of its spots.
    #[inline]
    pub fn with(&self, charges: &[f64]) -> f64 {
        self.spots.iter().fold(self.value, |sum, &spot| sum + charges[spot])
    }
}

/// The Lagrangian multipliers of the move limit, by period and spot. They are 0 in the last period.
#[derive(Clone)]
pub struct Multipliers(pub Vec<Vec<f64>>);

impl Multipliers {
    /// The spot within a step of `spot` that has the highest multiplier in the previous period.
    fn best_origin(&self, network: &Network, period: usize, spot: usize) -> Option<usize> {
        let multipliers = &self.0[period.checked_sub(1)?];
        network.steps.as_ref()?[spot].iter().copied().max_by(|&a, &b| multipliers[a].total_cmp(&multipliers[b]))
    }

    /// By spot, the net charge in a period: the multiplier for leaving the spot, less the credit for arriving there.
    pub fn charges(&self, network: &Network, period: usize) -> Vec<f64> {
        let credit = |spot| self.best_origin(network, period, spot).map_or(0.0, |from| self.0[period - 1][from]);
        (0..network.spots).map(|spot| self.0[period][spot] - credit(spot)).collect()
    }
}

/// The local search for one period's cheapest formation, with the local optima that it has found.
#[derive(Default)]
struct FormationSearch {
    found: Vec<Formation>,
    known: HashSet<Vec<usize>>,
    tables: HashMap<Vec<usize>, Additions>,
    /// The probability that a descent starts with one jammer moved to a random spot. That finds more formations, but
    /// computes more tables.
    kick_probability: f64,
}

impl FormationSearch {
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
        if random.random_bool(self.kick_probability) && !other.spots.contains(&spot) {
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
                        table.make_exact(valuer, service, spot);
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
    /// Tunes the multipliers. Also returns for each period the formations met on the way, which include the attack's
    /// and the `known` ones.
    pub(super) fn tune_multipliers(
        &mut self,
        service: &Service,
        attack: &Attack,
        known: &[Vec<Formation>],
    ) -> (Multipliers, Vec<Vec<Formation>>) {
        let (network, periods) = (self.network, self.network.periods());
        let kick_probability = if known.iter().all(Vec::is_empty) { FIRST_KICK_PROBABILITY } else { 1.0 };
        let mut searches: Vec<FormationSearch> =
            (0..periods).map(|_| FormationSearch { kick_probability, ..FormationSearch::default() }).collect();
        for (period, spots) in attack.routes.iter().enumerate() {
            searches[period].keep(&Formation::new(spots.clone(), self.valuer.value(service, period, spots)));
            known[period].iter().for_each(|formation| searches[period].keep(formation));
        }
        let mut multipliers = Multipliers(vec![vec![0.0; network.spots]; periods]);
        let (mut best, mut best_bound, mut direction) = (multipliers.clone(), f64::NEG_INFINITY, multipliers.0.clone());
        let run_length = choices(network.spots, network.jammers).cbrt().clamp(SHORTEST_RUN, LONGEST_RUN) as usize;
        let (mut halvings, mut failures) = (0, 0);
        for _ in 0..if network.steps.is_some() { MOST_RUNS * run_length } else { 1 } {
            if halvings == self.subgradient.step_halvings || self.stop.reached() {
                break;
            }
            direction.iter_mut().flatten().for_each(|entry| *entry *= self.subgradient.deflection);
            let mut lower_bound = 0.0;
            for (period, search) in searches.iter_mut().enumerate() {
                let charges = multipliers.charges(network, period);
                let formation = search.cheapest(self, service, period, &charges);
                lower_bound += formation.with(&charges);
                for &spot in &formation.spots {
                    direction[period][spot] += f64::from(period + 1 < periods);
                    if let Some(from) = multipliers.best_origin(network, period, spot) {
                        direction[period - 1][from] -= 1.0;
                    }
                }
            }
            failures += 1;
            if lower_bound > best_bound {
                (best, best_bound, failures) = (multipliers.clone(), lower_bound, 0);
            } else if failures == run_length {
                // Formations found since then may show the best lower bound to have been too high.
                let least = |(period, search): (usize, &FormationSearch)| {
                    let charges = best.charges(network, period);
                    cheapest_of(&search.found, &charges).with(&charges)
                };
                (best_bound, halvings, failures) = (searches.iter().enumerate().map(least).sum(), halvings + 1, 0);
            }
            let norm: f64 = direction.iter().flatten().map(|entry| entry * entry).sum();
            if lower_bound >= attack.value - network.margin(attack.value) || norm == 0.0 {
                break;
            }
            let step = (attack.value - lower_bound) / norm.max(1.0) / f64::from(1 << halvings);
            multipliers
                .0
                .iter_mut()
                .flatten()
                .zip(direction.iter().flatten())
                .for_each(|(multiplier, way)| *multiplier += step * way);
        }
        (best, searches.into_iter().map(|search| search.found).collect())
    }
}
