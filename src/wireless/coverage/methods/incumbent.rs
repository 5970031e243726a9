//! The best plan so far. A plan becomes the incumbent only here, after a check.
//!
//! With a target, the cheapest plan is sought as a series of budgets: each plan that meets the target lowers the budget to
//! just below its own cost, and the search goes on for the most revenue within that.

use crate::Stop;
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::network::Network;
use crate::wireless::coverage::plan::{Design, holds};
use crate::wireless::coverage::thinning::Thinning;
use crate::wireless::radio::from_db;

/// A required transmitter of continuous power that is of no use sends the first of these shares of its lowest band that
/// harms no link.
const FAINT_SHARES: [f64; 7] = [1.0, 1e-2, 1e-4, 1e-8, 1e-16, 1e-50, 1e-150];

/// A design that is offered is first checked link by link, at the powers that will be written.
#[derive(Clone)]
pub struct Incumbent {
    /// The design of the most revenue within `budget`.
    pub design: Design,
    pub revenue: f64,
    pub budget: f64,
    /// The cheapest design that meets the target, and its cost. Without one, that is just above any plan's.
    pub cheapest: Option<Design>,
    pub cost: f64,
}

impl Incumbent {
    /// The network must admit a plan.
    pub fn new(network: &Network) -> Self {
        let (costs, design) = (&network.costs, Design::least(network));
        let dearest = network.budget.min(costs.of(|_| true));
        let cost = costs.step.map_or((dearest * (1.0 + 4.0 * ROUNDING)).next_up(), |step| dearest + step);
        let mut incumbent = Self { design, revenue: 0.0, budget: network.budget, cheapest: None, cost };
        incumbent.lower_budget(network, &Stop::default());
        incumbent
    }

    /// The design that answers the problem. With a target there may be none yet.
    pub fn answer(&self, network: &Network) -> Option<&Design> {
        if network.target.is_some() { self.cheapest.as_ref() } else { Some(&self.design) }
    }

    /// All that another incumbent can learn from this one.
    pub fn into_designs(self) -> impl Iterator<Item = Design> {
        self.cheapest.into_iter().chain([self.design])
    }

    /// Drops the design's links that fail, and keeps the rest if it is within the budget and earns more than the
    /// incumbent. Returns whether it did.
    pub fn offer(&mut self, network: &Network, mut design: Design, stop: &Stop) -> bool {
        if network.revenue_of(&design.links) <= self.revenue {
            return false;
        }
        switch_on_required(network, &mut design);
        if design.cost(network) > self.budget {
            return false;
        }
        design.power = (0..network.transmitters).map(|index| from_db(design.power_dbm(network, index))).collect();
        design.repair(network);
        let revenue = network.revenue_of(&design.links);
        if revenue <= self.revenue {
            return false;
        }
        (self.design, self.revenue) = (design, revenue);
        self.lower_budget(network, stop);
        true
    }

    /// If the design meets the target, it becomes the cheapest, without what it can spare. What is left of it within the
    /// next budget is the new design.
    fn lower_budget(&mut self, network: &Network, stop: &Stop) {
        let Some(target) = network.target else { return };
        while self.revenue >= target && self.design.cost(network) <= self.budget {
            let mut thinning = Thinning::new(network, self.design.clone());
            thinning.economise(0.0, target, stop);
            self.cost = self.cheapest.insert(thinning.design()).cost(network);
            self.budget = network.costs.below(self.cost);
            thinning.economise(self.budget, 0.0, stop);
            self.design = Some(thinning.design())
                .filter(|own| own.cost(network) <= self.budget)
                .unwrap_or_else(|| Design::least(network));
            self.revenue = network.revenue_of(&self.design.links);
        }
    }
}

/// Power control and the models' variables let a continuous power be 0 even if the transmitter is required.
fn switch_on_required(network: &Network, design: &mut Design) {
    let is_missing = |&index: &usize| network.costs.required[index] && design.power[index] == 0.0;
    let missing: Vec<usize> = (0..network.transmitters).filter(is_missing).collect();
    for share in FAINT_SHARES.into_iter().filter(|_| !missing.is_empty()) {
        for &index in &missing {
            let ladder = &network.ladders[index];
            design.power[index] = ladder.high[1] * if ladder.continuous { share } else { 1.0 };
        }
        let mut listener = design.listener(network);
        if design.links.iter().all(|&link| holds(network, &mut listener, link)) {
            return;
        }
    }
}
