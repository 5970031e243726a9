//! Decides whether a layout beats the best so far, by the cheapest means that will do: a stored attack, then a
//! heuristic one, and only then a proof.

use super::benders_cut::BendersCut;
use super::pool::Pool;
use crate::PluginStatistics;
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::methods::attack::{Attack, Attacker, Proof};
use crate::wireless::placement::methods::service::{Served, Service};

/// A brief search for an attack ends when this many kicks in a row have failed.
const BRIEF_KICKS: usize = 3;

/// How hard heuristics look for an attack.
#[derive(Clone, Copy)]
pub enum Effort {
    /// Enough to steer a local search.
    Brief,
    /// As before a proof.
    Full,
}

/// A layout with its proved worst attack.
#[derive(Clone)]
pub struct Design {
    pub sites: Vec<usize>,
    pub attack: Attack,
    /// By period. It is worked out at once, since there is no time for it after a stop.
    pub served: Vec<Served>,
}

pub struct Evaluator<'a> {
    pub attacker: Attacker<'a>,
    pub pool: Pool,
    pub best: Option<Design>,
    /// No layout is worth more.
    pub bound: f64,
    /// The nodes of the designer's tree.
    pub nodes: u64,
    proof: Proof,
    /// The statistics of stored attacks, heuristic attacks and proofs.
    stored_row: PluginStatistics,
    heuristic_row: PluginStatistics,
    proof_row: PluginStatistics,
}

impl<'a> Evaluator<'a> {
    pub fn new(attacker: Attacker<'a>, proof: Proof) -> Self {
        let network = attacker.network;
        let nearest = network.crowds.iter().flat_map(|crowd| &crowd.links_of_user).filter_map(|links| links.first());
        let unjammed = BendersCut::of_lone_sites(network, &vec![Vec::new(); network.periods()]);
        let bound = nearest.fold(0.0, |sum, link| sum + link.worth).min(unjammed.peak(network));
        let pool = Pool::new(network, &attacker.settings.tuning);
        let [stored_row, heuristic_row, proof_row] = ["stored attacks", "heuristic attacks", "exact attacks"]
            .map(|name| PluginStatistics { name: name.into(), kind: "engine", ..PluginStatistics::default() });
        Self { attacker, pool, best: None, bound, nodes: 0, proof, stored_row, heuristic_row, proof_row }
    }

    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.attack.value)
    }

    /// A layout has to be worth more than this to be of interest.
    pub fn cutoff(&self) -> f64 {
        self.objective().map_or(f64::NEG_INFINITY, |value| value + self.attacker.network.margin(value))
    }

    /// The worst of a few stored attacks, or the first that leaves no more than `cutoff`.
    pub fn stored(&mut self, service: &Service, cutoff: f64) -> Attack {
        let Self { attacker, pool, stored_row: row, .. } = self;
        let attack = row.call(|| {
            let mut worst = (f64::INFINITY, None);
            for index in pool.likely_worst(&service.sites) {
                let value = attacker.valuer.total(service, pool.get(index));
                worst = if value < worst.0 { (value, Some(index)) } else { worst };
                if value <= cutoff || attacker.valuer.assignment.is_cut_short() {
                    break;
                }
            }
            let Some(index) = worst.1 else { return attacker.any_attack(service) };
            pool.touch(index);
            Attack { routes: pool.get(index).clone(), value: worst.0 }
        });
        row.closed += u64::from(attack.value <= cutoff);
        attack
    }

    /// The worst attack that heuristics find, or the first that leaves no more than `cutoff`.
    pub fn estimate(&mut self, service: &Service, cutoff: f64, effort: Effort) -> Attack {
        let stored = self.stored(service, cutoff);
        if stored.value <= cutoff {
            return stored;
        }
        let (before, attacker) = (stored.value, &mut self.attacker);
        let attack = self.heuristic_row.call(|| match effort {
            Effort::Brief => attacker.improve(service, stored, BRIEF_KICKS, cutoff),
            Effort::Full => attacker.prepare(service, stored, cutoff),
        });
        self.heuristic_row.closed += u64::from(attack.value <= cutoff);
        if attack.value < before || self.heuristic_row.calls == 1 {
            self.pool.add(service.network, &attack.routes);
        }
        attack
    }

    /// Makes `attack` the worst. If the layout is complete and better than the best, it becomes the best.
    pub fn prove(&mut self, service: &Service, attack: &mut Attack) -> Result<(), Halt> {
        let (before, attacker, proof) = (attack.value, &mut self.attacker, self.proof);
        let proved = self.proof_row.call(|| attacker.prove(service, attack, proof));
        if attack.value < before {
            self.pool.add(service.network, &attack.routes);
        }
        proved?;
        if service.sites.len() == service.network.access_points && attack.value > self.cutoff() {
            let served = service.served(&attack.routes).ok_or_else(|| Halt::stopped(&self.attacker.stop))?;
            self.best = Some(Design { sites: service.sites.clone(), attack: attack.clone(), served });
            self.proof_row.solutions += 1;
        }
        Ok(())
    }

    /// Evaluates a layout, and makes it the best if it is better. Returns an attack under which it does not beat the
    /// best.
    pub fn evaluate(&mut self, service: &Service) -> Result<Attack, Halt> {
        if let Some(best) = self.best.as_ref().filter(|best| best.sites == service.sites) {
            return Ok(best.attack.clone());
        }
        let mut attack = self.estimate(service, self.cutoff(), Effort::Full);
        if attack.value > self.cutoff() {
            self.prove(service, &mut attack)?;
        }
        Ok(attack)
    }

    pub fn benders_cut(&mut self, service: &Service, attack: &Attack) -> BendersCut {
        BendersCut::at_layout(&mut self.attacker.valuer, service, &attack.routes)
    }

    pub fn statistics(&self) -> crate::Statistics {
        let mut statistics = self.attacker.statistics.clone();
        statistics.plugins.extend([&self.stored_row, &self.heuristic_row, &self.proof_row].map(Clone::clone));
        statistics
    }
}
