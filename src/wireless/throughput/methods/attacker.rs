//! The attacker's problem by any method, once or again and again under other barred sets.

use std::cell::RefCell;

use super::attacks::{Attacks, Valued};
use super::column_generation::unfinished;
use super::{Ending, Method, auto, benders, branch_and_cut};
use crate::wireless::throughput::tolerance::{ACCEPTED_GAP, NEGLIGIBLE};
use crate::wireless::weak_spots::{Attack, Barred, Proved};
use crate::{SolveError, Statistics, Status};

/// With more links than this, every method begins with the heuristic of `auto`.
const MANY_LINKS: usize = 500;

/// Its worth is in the network's unit.
impl Attack for Valued {
    fn sites(&self) -> Vec<usize> {
        self.sites.clone()
    }

    fn worth(&self) -> f64 {
        self.routing.total()
    }
}

/// The method, and the work of all searches so far.
pub struct Attacker {
    pub method: Method,
    pub nodes: u64,
    pub statistics: Option<Statistics>,
}

/// How one search ended, in the network's unit.
pub struct Reply {
    pub status: Status,
    pub attack: Option<Valued>,
    pub bound: f64,
}

impl Attacker {
    pub fn new(method: Method) -> Self {
        Self { method, nodes: 0, statistics: None }
    }

    pub fn search(&mut self, attacks: &RefCell<Attacks>, barred: &Barred) -> Result<Reply, SolveError> {
        attacks.borrow_mut().restart(barred);
        let network = attacks.borrow().network;
        if self.method != Method::Auto && network.links.len() > MANY_LINKS {
            auto::sketch_attack(&mut attacks.borrow_mut());
        }
        let Ending { mut status, mut bound, nodes, statistics } = match self.method {
            Method::Auto => auto::solve(attacks),
            Method::BranchAndCut => branch_and_cut::solve(attacks, network.max_hops.is_some()),
            Method::BranchAndCutPaths => branch_and_cut::solve(attacks, true),
            Method::Benders => benders::iterate(&mut attacks.borrow_mut()),
            Method::BendersTree => benders::in_one_tree(attacks),
        }?;
        self.count(nodes, statistics);
        let attacks = &mut *attacks.borrow_mut();
        // The empty attack is always feasible, so a search without a solution has been stopped or has failed.
        if status == Status::Infeasible || status == Status::Optimal && attacks.best.is_none() {
            status = unfinished(&attacks.stop);
        }
        if status != Status::Optimal {
            bound = bound.max(auto::root_bound(attacks));
        }
        let attack = if status == Status::Optimal { attacks.best.as_ref() } else { attacks.best_at_limit() };
        Ok(Reply { status, attack: attack.cloned(), bound: bound.min(attacks.least()) })
    }

    /// The first search gives the root's bound, and the others only add their counts.
    pub fn count(&mut self, nodes: u64, statistics: Statistics) {
        self.nodes += nodes;
        match &mut self.statistics {
            Some(own) => own.absorb(&statistics),
            None => self.statistics = Some(statistics),
        }
    }

    /// Counts the work of an operator that is done with.
    pub fn retire(&mut self, attacks: Attacks) {
        let lp_iterations = attacks.operator.lp_iterations() + attacks.other_iterations;
        let direct = Some(attacks.operator.direct).filter(|row| row.calls > 0);
        let plugins = direct.into_iter().chain([attacks.operator.statistics]).collect();
        self.count(0, Statistics { lp_iterations, plugins, ..Statistics::default() });
    }

    pub fn worst(&mut self, attacks: &RefCell<Attacks>, barred: &Barred) -> Result<Proved<Valued>, SolveError> {
        Ok(self.search(attacks, barred)?.proved(&mut attacks.borrow_mut()))
    }
}

impl Reply {
    /// The worst attack, without the sites that add nothing to it.
    pub fn proved(&self, attacks: &mut Attacks) -> Proved<Valued> {
        let mut attack = self.attack.clone().filter(|_| self.status == Status::Optimal).ok_or(self.status)?;
        let harmless = attack.worth() * (1.0 + ACCEPTED_GAP) + NEGLIGIBLE;
        for index in (0..attack.sites.len()).rev() {
            let mut fewer = attack.sites.clone();
            fewer.remove(index);
            let valuation = attacks.value(&fewer, harmless);
            if valuation.routing.total() < harmless {
                attack = valuation.exact.then(|| Valued::new(&fewer, &valuation)).ok_or(unfinished(&attacks.stop))?;
            }
        }
        Ok(attack)
    }
}
