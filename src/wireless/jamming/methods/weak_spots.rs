//! Jamming as its defender sees it: the worst plan that avoids some sites, and what guards take from a known plan.

use super::job::Job;
use super::{Method, economise, search};
use crate::sort::SharedSort;
use crate::tolerance::ROUNDING;
use crate::wireless::jamming::network::{Jammer, Network};
use crate::wireless::jamming::{Error, Robust};
use crate::wireless::weak_spots::{ATTACK_GAP, Attack, Barred, Choice, Gain, Game, Limit, Proved};
use crate::{Progress, Settings, Statistics, Status, Stop};

/// Jammers in the order of their sites, and the profit that they deny.
#[derive(Clone)]
pub struct Valued {
    pub jammers: Vec<Jammer>,
    pub denied: f64,
}

impl Attack for Valued {
    fn sites(&self) -> Vec<usize> {
        self.jammers.iter().map(|jammer| jammer.site).collect()
    }

    fn worth(&self) -> f64 {
        -self.denied
    }
}

/// Searches for the worst plan again and again, and adds up the work.
pub struct Attacker<'s, 'a> {
    network: &'s mut Network<'a>,
    robust: Robust,
    method: Method,
    settings: &'s Settings,
    stop: Stop,
    guard_costs: Vec<f64>,
    pub nodes: u64,
    pub statistics: Statistics,
}

impl<'s, 'a> Attacker<'s, 'a> {
    pub fn new(
        network: &'s mut Network<'a>,
        robust: Robust,
        method: Method,
        settings: &'s Settings,
        stop: Stop,
    ) -> Self {
        let guard_costs = network.instance.sites.iter().map(|site| site.guard_cost).collect();
        Self { network, robust, method, settings, stop, guard_costs, nodes: 0, statistics: Statistics::default() }
    }

    fn search(&mut self, barred: Barred) -> Result<Proved<Valued>, Error> {
        self.network.barred = barred;
        let (settings, silent) =
            (Settings { time_limit: self.stop.remaining(), ..self.settings.clone() }, &mut |_: &Progress| {});
        let mut job = Job::new(&settings, silent);
        let ending = search(self.network, self.robust, self.method, &[], &mut job)?;
        self.nodes += job.nodes;
        self.statistics.absorb(&ending.statistics);
        Ok(if ending.status == Status::Optimal { Ok(self.valued(ending.jammers)) } else { Err(ending.status) })
    }

    /// The jammers without those that add nothing, and with the cheapest devices that do as well.
    pub fn valued(&self, mut jammers: Vec<Jammer>) -> Valued {
        economise(self.network, self.robust, &mut jammers, &self.stop);
        Valued { denied: self.network.value(&jammers, self.robust), jammers }
    }

    /// Takes out each site without which the others, with any devices, deny as much.
    pub fn with_fewest_sites(&mut self, mut attack: Valued) -> Result<Proved<Valued>, Error> {
        let enough = attack.denied * (1.0 - ROUNDING);
        for site in attack.sites() {
            let own = attack.sites();
            if own.len() < 2 || !own.contains(&site) {
                continue;
            }
            let others = (0..self.guard_costs.len()).filter(|other| *other == site || !own.contains(other));
            match self.search(Barred::of_guards(others))? {
                Ok(fewer) if fewer.denied >= enough => attack = fewer,
                Ok(_) => {}
                stopped => return Ok(stopped),
            }
        }
        Ok(Ok(attack))
    }

    /// The worst plan that holds no barred set, and needs all its sites.
    pub fn worst(&mut self, barred: &Barred) -> Result<Proved<Valued>, Error> {
        self.search(barred.clone())?.map_or_else(|status| Ok(Err(status)), |attack| self.with_fewest_sites(attack))
    }

    /// For each jammer, the profit of the testpoints that may rely on it. A testpoint keeps every need that is exceeded
    /// now as long as the loudest jammers stay that exceed those needs together.
    fn at_stake(&self, jammers: &[Jammer]) -> Vec<f64> {
        let (network, mut stakes) = (&*self.network, vec![0.0; jammers.len()]);
        let mut order = Vec::from_iter(0..jammers.len());
        for (testpoint, heard) in network.heard(jammers).into_iter().enumerate() {
            let exceeded = network.needs(testpoint).iter().copied().filter(|&need| heard > need);
            let Some(need) = exceeded.reduce(f64::max) else { continue };
            let (strength, mut sum) = (|at: usize| network.strength(jammers[at], testpoint), 0.0);
            order.order_by(|&a, &b| strength(b).total_cmp(&strength(a)));
            for &at in &order {
                stakes[at] += network.profit(testpoint);
                sum += strength(at);
                if sum > need * (1.0 + ROUNDING) {
                    break;
                }
            }
        }
        stakes
    }
}

impl Game for Attacker<'_, '_> {
    type Attack = Valued;
    type Error = Error;
    const RESOLUTION: f64 = ATTACK_GAP;

    fn costs(&self) -> &[f64] {
        &self.guard_costs
    }

    fn most_worth(&mut self, _: &Choice) -> f64 {
        0.0
    }

    fn worst_attack(&mut self, defence: &[usize]) -> Result<Proved<Valued>, Error> {
        self.search(Barred::of_guards(defence.iter().copied()))
    }

    fn limits(&mut self, attack: &Valued, choice: &Choice) -> Result<Vec<Limit>, Error> {
        let mut jammers = attack.jammers.clone();
        jammers.retain(|jammer| !choice.taken.contains(&jammer.site));
        let stakes = jammers.iter().zip(self.at_stake(&jammers)).filter(|own| own.1 > 0.0);
        let gains = stakes.map(|(jammer, stake)| Gain::alone(jammer.site, stake)).collect();
        Ok(vec![Limit { base: -self.network.value(&jammers, self.robust), gains }])
    }

    fn has_cheap_limits(&self) -> bool {
        true
    }
}
