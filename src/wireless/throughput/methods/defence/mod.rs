//! A mesh as its defender sees it. The options are a guard for each site, and then each candidate link.

mod by_prices;
mod by_reach;

use std::cell::RefCell;
use std::collections::HashMap;

use super::attacker::Attacker;
use super::attacks::{Attacks, Valued};
use super::column_generation::{Multipliers, Operator};
use crate::wireless::throughput::Instance;
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::{ACCEPTED_GAP, NEGLIGIBLE};
use crate::wireless::weak_spots::{Attack, Barred, Choice, Defences, Gain, Game, Limit, Proved};
use crate::{Progress, SolveError};

/// A search on a network with new links starts from this many of the routings of the network without them.
const INHERITED_ROUTINGS: usize = 200;
/// The limits by prices that are kept have at most this many gains in all.
const MOST_KEPT_GAINS: usize = 2_000_000;

/// A candidate link by the numbers of its ends, with its capacity in the network's unit.
struct Candidate {
    ends: [usize; 2],
    capacity: f64,
}

/// A limit by prices, and a lower bound on the throughput for which it was made; infinite if that is known exactly.
struct Priced {
    limit: Limit,
    reached: f64,
}

pub struct Mesh<'s, 'a> {
    instance: &'s Instance,
    network: &'a Network,
    /// Those on the network without new links.
    attacks: &'s RefCell<Attacks<'a>>,
    attacker: &'s mut Attacker,
    costs: Vec<f64>,
    /// None if no link may be built.
    candidates: Vec<Candidate>,
    /// Each pair's demand in the network's unit; infinite without one.
    demands: Vec<f64>,
    /// By the sites that jam and the links that are built.
    priced: HashMap<[Vec<usize>; 2], Priced>,
}

/// The guarded sites and the built links of a defence.
pub fn guards_and_links(network: &Network, options: &[usize]) -> [Vec<usize>; 2] {
    let (guards, links) = options.split_at(options.partition_point(|&option| option < network.site_count()));
    [guards.to_vec(), links.iter().map(|option| option - network.site_count()).collect()]
}

impl<'s, 'a> Mesh<'s, 'a> {
    pub fn new(
        instance: &'s Instance,
        attacks: &'s RefCell<Attacks<'a>>,
        attacker: &'s mut Attacker,
        defences: Defences,
    ) -> Self {
        let (network, numbers) = (attacks.borrow().network, instance.node_numbers());
        let links = if defences == Defences::Guards { &[] } else { &instance.candidate_links[..] };
        let guards =
            instance.sites.iter().map(|site| if defences == Defences::Links { f64::INFINITY } else { site.guard_cost });
        let candidates = links.iter().map(|link| Candidate {
            ends: [&link.a, &link.b].map(|id| numbers[id.as_str()]),
            capacity: instance.capacity_of(link.capacity) / network.scale.unit,
        });
        let candidates: Vec<_> = candidates.collect();
        let useful =
            links.iter().zip(&candidates).map(|own| if own.1.capacity > 0.0 { own.0.cost } else { f64::INFINITY });
        let demands = instance.pairs.iter().map(|pair| pair.demand.unwrap_or(f64::INFINITY) / network.scale.unit);
        let (costs, demands) = (guards.chain(useful).collect(), demands.collect());
        Self { instance, network, attacks, attacker, costs, candidates, demands, priced: HashMap::new() }
    }

    /// Whether the throughput is the demand of the nodes that are joined to a sink.
    fn is_decided_by_reach(&self) -> bool {
        self.network.scale.is_ample && self.network.sink_sets.len() == 1 && self.network.is_undirected
    }

    /// The limit by prices for the links alone. Its base is exact unless that is above the cutoff.
    fn priced(&mut self, sites: Vec<usize>, built: Vec<usize>, cutoff: f64) -> Result<Limit, SolveError> {
        let key = [sites, built];
        if let Some(kept) = self.priced.get(&key).filter(|kept| kept.reached > cutoff) {
            return Ok(kept.limit.clone());
        }
        let (network, attacks) = (self.network.with_links(self.instance, &key[1])?, self.attacks.borrow());
        let (dead, enough) = (network.dead_nodes(&key[0]), cutoff * (1.0 + ACCEPTED_GAP) + NEGLIGIBLE);
        let valuation = Operator::new(&network, attacks.settings).value(&dead, enough, &attacks.stop);
        let (total, Multipliers { prices, bound }) = (valuation.routing.total(), valuation.multipliers);
        let base = if bound <= total * (1.0 + ACCEPTED_GAP) + NEGLIGIBLE { total } else { bound };
        let reached = if valuation.exact { f64::INFINITY } else { total };
        let limit = Limit { base, gains: by_prices::gains(self, &network, &dead, &prices) };
        if self.priced.len() * (1 + self.candidates.len()) > MOST_KEPT_GAINS {
            self.priced.clear();
        }
        self.priced.insert(key, Priced { limit: limit.clone(), reached });
        Ok(limit)
    }
}

impl Game for Mesh<'_, '_> {
    type Attack = Valued;
    type Error = SolveError;
    const RESOLUTION: f64 = ACCEPTED_GAP;

    fn costs(&self) -> &[f64] {
        &self.costs
    }

    fn most_worth(&mut self, choice: &Choice) -> f64 {
        let (dead, attacks) = (self.network.dead_nodes(&[]), &mut *self.attacks.borrow_mut());
        let Multipliers { prices, bound } = attacks.operator.estimate(&dead, &attacks.stop).valuation.multipliers;
        let by_prices = Limit { base: bound, gains: by_prices::gains(self, self.network, &dead, &prices) };
        let limits = by_reach::limit(self, &[], &[], choice).into_iter().chain([by_prices]);
        limits.map(|limit| limit.among(&choice.open).bound(choice.most)).fold(self.demands.iter().sum(), f64::min)
    }

    fn worst_attack(&mut self, defence: &[usize]) -> Result<Proved<Valued>, SolveError> {
        let [guards, built] = guards_and_links(self.network, defence);
        if built.is_empty() {
            return self.attacker.worst(self.attacks, &Barred::of_guards(guards));
        }
        let (network, silent) = (self.network.with_links(self.instance, &built)?, RefCell::new(|_: &Progress| {}));
        let without = self.attacks.borrow();
        let mut attacks = Attacks::new(&network, without.settings, without.stop.clone(), &silent);
        attacks.routings = without.routings[without.routings.len().saturating_sub(INHERITED_ROUTINGS)..].to_vec();
        let attacks = RefCell::new(attacks);
        let worst = self.attacker.worst(&attacks, &Barred::of_guards(guards));
        self.attacker.retire(attacks.into_inner());
        worst
    }

    fn limits(&mut self, attack: &Valued, choice: &Choice) -> Result<Vec<Limit>, SolveError> {
        let [guards, built] = guards_and_links(self.network, &choice.taken);
        let sites: Vec<usize> = attack.sites.iter().copied().filter(|site| !guards.contains(site)).collect();
        let mut limits = Vec::from_iter(by_reach::limit(self, &sites, &built, choice));
        let by_guards: Vec<Gain> = sites.iter().map(|&site| Gain::alone(site, f64::INFINITY)).collect();
        if self.is_decided_by_reach() {
            return Ok(limits);
        } else if !self.candidates.is_empty() {
            let by_links = self.priced(sites, built, choice.cutoff)?;
            limits.push(Limit { gains: [by_guards, by_links.gains].concat(), ..by_links });
        } else if sites.len() == attack.sites.len() {
            limits.push(Limit { base: attack.worth(), gains: by_guards });
        }
        Ok(limits)
    }

    fn has_cheap_limits(&self) -> bool {
        self.is_decided_by_reach() || self.candidates.is_empty()
    }
}
