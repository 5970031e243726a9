//! Local search for layouts, which moves one access point at a time. It compares layouts by heuristic attacks, and only
//! the layout that it ends at gets a proof.

use rand::RngExt;

use super::benders_cut::BendersCut;
use super::evaluator::{Effort, Evaluator};
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::methods::attack::{Attack, Routes};
use crate::wireless::placement::methods::service::Service;

/// A step tries at most this many moves, the most promising first.
const MOST_MOVES: usize = 1000;
/// A kick moves up to this many access points at random.
const MOST_KICKED: usize = 4;

impl<'a> Evaluator<'a> {
    /// Adds the site that gains most, one by one, without regard to jammers.
    pub fn greedy_layout(&mut self) -> Service<'a> {
        let network = self.attacker.network;
        let (mut sites, mut free): (Vec<usize>, Vec<usize>) = (Vec::new(), (0..network.sites).collect());
        let no_jammers: Routes = vec![Vec::new(); network.periods()];
        while sites.len() < network.access_points {
            if !self.attacker.stop.reached() {
                BendersCut::at_layout(&mut self.attacker.valuer, &Service::new(network, &sites), &no_jammers)
                    .rank(&mut free);
            }
            sites.push(free.remove(0));
        }
        Service::new(network, &sites)
    }

    /// A neighbour of the layout that seems better, with the worst attack found on it.
    fn step_up(&mut self, service: &Service, attack: &Attack) -> Option<(Service<'a>, Attack)> {
        let network = self.attacker.network;
        let cutoff = attack.value + network.margin(attack.value);
        let cut = self.benders_cut(service, attack);
        let mut free: Vec<usize> = (0..network.sites).filter(|site| !service.sites.contains(site)).collect();
        cut.rank(&mut free);
        let moves = free.iter().flat_map(|&site| (0..service.sites.len()).map(move |slot| (slot, site)));
        let mut cuts = vec![cut];
        for (slot, site) in moves.take(MOST_MOVES) {
            let mut sites = service.sites.clone();
            sites[slot] = site;
            if self.attacker.stop.reached() {
                break;
            } else if cuts.iter().all(|cut| cut.at(&sites) > cutoff) {
                let neighbour = Service::new(network, &sites);
                let answer = self.estimate(&neighbour, cutoff, Effort::Brief);
                if answer.value > cutoff {
                    return Some((neighbour, answer));
                }
                cuts.push(self.benders_cut(&neighbour, &answer));
            }
        }
        None
    }

    /// Steps up until no neighbour seems better, and evaluates the layout that it has reached.
    pub fn climb(&mut self, service: &Service, attack: &Attack) -> Result<(), Halt> {
        let Some(mut top) = self.step_up(service, attack) else { return Ok(()) };
        while let Some(higher) = self.step_up(&top.0, &top.1) {
            top = higher;
        }
        if top.1.value > self.cutoff() { self.evaluate(&top.0).map(drop) } else { Ok(()) }
    }

    /// As [`evaluate`](Self::evaluate), but if the layout seems to be the best, local search starts from it first.
    pub fn climb_and_evaluate(&mut self, service: &Service) -> Result<Attack, Halt> {
        let attack = self.estimate(service, self.cutoff(), Effort::Full);
        if attack.value <= self.cutoff() {
            return Ok(attack);
        }
        self.climb(service, &attack)?;
        self.evaluate(service)
    }

    /// Climbs from a random change of the best layout.
    pub fn kick_and_climb(&mut self) -> Result<(), Halt> {
        let (network, random) = (self.attacker.network, &mut self.attacker.random);
        let Some(mut sites) = self.best.as_ref().map(|best| best.sites.clone()) else { return Ok(()) };
        for _ in 0..random.random_range(2..=MOST_KICKED) {
            let (slot, site) = (random.random_range(0..sites.len()), random.random_range(0..network.sites));
            if !sites.contains(&site) {
                sites[slot] = site;
            }
        }
        let service = Service::new(network, &sites);
        let attack = self.estimate(&service, 0.0, Effort::Brief);
        self.climb(&service, &attack)
    }
}
