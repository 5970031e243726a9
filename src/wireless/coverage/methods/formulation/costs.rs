//! Costs in the models. u(b) = 1 pays for transmitter b, and v(s) = 1 for site s:
//!
//!   u(b) + z(b, off) = 1, or p(b, f) <= u(b);   a receiver's x from server b sum to at most u(b);   u(b) <= v(site of b).
//!
//! With these rows the LP is at least as strong as that of maximum coverage. The budget and the target are one row each.
//! The engine's tolerance on them is wider than the rules', so a lazy constraint holds each candidate to the rules.

use super::{Allowance, Formulation, OVERHEAD, is_set};
use crate::plugin::{LazyConstraint, Verdict, View};
use crate::tolerance::ROUNDING;
use crate::{Constraint, Expr, Status, Var};

/// The rows of the budget and of the target have the side 1. Before they are solved, entries below this are relaxed away.
const SMALLEST_ENTRY: f64 = 1e-7;

impl Formulation<'_> {
    /// Rules out, by bounds, that a required transmitter is off and that one is on a channel which it may not use.
    pub fn restrict_transmitters(&mut self) {
        let (network, mut zeros) = (self.network, Vec::new());
        for transmitter in 0..network.transmitters {
            zeros.extend(self.off[transmitter].filter(|_| network.costs.required[transmitter]));
            for channel in (0..network.channels).filter(|&channel| !network.may_use(transmitter, channel)) {
                zeros.extend(self.choices[transmitter].get(channel).into_iter().flatten().map(|z| z.var));
                zeros.extend(
                    self.shares[transmitter].get(channel).into_iter().chain(self.tuned[transmitter].get(channel)),
                );
            }
        }
        zeros.into_iter().for_each(|var| self.model.variable_mut(var).upper = 0.0);
    }

    /// Adds u and v with their rows, and the rows of the budget and the target, as they stand or `relaxed`.
    pub fn add_costs(&mut self, relaxed: bool, allowance: &mut Allowance) -> Result<(), Status> {
        let (network, costs) = (self.network, &self.network.costs);
        allowance.spend(OVERHEAD * (4 * network.transmitters + 2 * self.links.len()))?;
        for transmitter in 0..network.transmitters {
            let (name, paid) = (transmitter + 1, self.model.binary(format!("u_b{}", transmitter + 1)));
            self.model.variable_mut(paid).lower = costs.required[transmitter].into();
            let shares = self.shares[transmitter].iter().map(|&share| (share, 1.0));
            if let Some(off) = self.off[transmitter] {
                self.model.add_named(format!("paid_b{name}"), Constraint::new([(paid, 1.0), (off, 1.0)], 1.0, 1.0));
            } else if shares.len() > 0 {
                self.model.add_named(format!("paid_b{name}"), Constraint::at_most(shares.chain([(paid, -1.0)]), 0.0));
            }
            self.paid.push(paid);
        }
        let links: Vec<_> = self.each_link().collect();
        for own in links.chunk_by(|a, b| (a.1.receiver, a.1.server) == (b.1.receiver, b.1.server)) {
            let (link, served) = (own[0].1, own.iter().map(|link| (link.0, 1.0)));
            let row = Constraint::at_most(served.chain([(self.paid[link.server], -1.0)]), 0.0);
            self.model.add_named(format!("paid_t{}_b{}", link.receiver + 1, link.server + 1), row);
        }
        for site in (0..costs.of_site.len()).filter(|&site| costs.of_site[site] > 0.0) {
            let built = self.model.binary(format!("v_s{}", site + 1));
            for &member in &costs.members[site] {
                let row = Constraint::at_most([(self.paid[member], 1.0), (built, -1.0)], 0.0);
                self.model.add_named(format!("site_b{}", member + 1), row);
            }
            self.built.push((site, built));
        }
        if network.budget.is_finite() {
            self.add_budget_row(relaxed);
        }
        if let Some(target) = network.target {
            self.add_target_row(target, relaxed);
            self.minimise_cost(1.0, f64::INFINITY);
        }
        Ok(())
    }

    /// Each u and v with its cost.
    fn expenses(&self) -> Vec<(Var, f64)> {
        let costs = &self.network.costs;
        let sites = self.built.iter().map(|&(site, built)| (built, costs.of_site[site]));
        self.paid.iter().copied().zip(costs.own.iter().copied()).chain(sites).filter(|term| term.1 > 0.0).collect()
    }

    fn add_budget_row(&mut self, relaxed: bool) {
        let budget = self.network.budget;
        let (payable, too_dear): (Vec<_>, Vec<_>) = self.expenses().into_iter().partition(|term| term.1 <= budget);
        too_dear.into_iter().for_each(|(var, _)| self.model.variable_mut(var).upper = 0.0);
        let shares = payable.into_iter().map(|(var, cost)| (var, cost / budget));
        let kept = shares.filter(|term| !relaxed || term.1 >= SMALLEST_ENTRY);
        self.model.add_named("budget", Constraint::at_most(kept, 1.0));
    }

    /// Requires that the links of the model serve this much revenue.
    pub fn add_target_row(&mut self, revenue: f64, relaxed: bool) {
        if revenue <= 0.0 {
            return;
        }
        self.needed = revenue;
        let (mut terms, mut side, mut last) = (Vec::new(), 1.0, None);
        for (x, link) in self.each_link() {
            let (share, is_first) =
                (self.network.revenue[link.receiver] / revenue, last.replace(link.receiver) != Some(link.receiver));
            if !relaxed || share >= SMALLEST_ENTRY {
                terms.push((x, share.min(1.0)));
            } else if is_first {
                side -= share;
            }
        }
        self.model.add_named("target", Constraint::at_least(terms, side));
    }

    /// Makes the cost the objective, in multiples of a unit. Capping each cost at `most` of them relaxes the model.
    pub fn minimise_cost(&mut self, unit: f64, most: f64) {
        let terms = self.expenses().into_iter().map(|(var, cost)| (var, (cost / unit).min(most)));
        self.model.minimize(terms.collect::<Expr>());
    }

    pub fn has_costs(&self) -> bool {
        !self.paid.is_empty()
    }

    /// Whether an integral point pays for a transmitter. In a model without costs, all are paid for.
    pub(super) fn is_paid(&self, point: &[f64], transmitter: usize) -> bool {
        self.paid.get(transmitter).is_none_or(|&paid| is_set(point, paid))
    }
}

/// Rejects a point that exceeds the budget or misses the target by less than the engine's tolerance.
pub struct CostCheck<'a>(pub &'a Formulation<'a>);

impl LazyConstraint for CostCheck<'_> {
    fn name(&self) -> &str {
        "costs"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        let (formulation, network) = (self.0, self.0.network);
        if formulation.has_costs() && network.costs.of(|own| formulation.is_paid(point, own)) > network.budget {
            // These transmitters cannot all be on.
            let paid: Vec<_> =
                formulation.paid.iter().filter(|&&paid| is_set(point, paid)).map(|&paid| (paid, 1.0)).collect();
            let count = paid.len() as f64;
            verdict.reject_with(Constraint::at_most(paid, count - 1.0));
        }
        let (links, mut is_served) = (formulation.claim(point).links, vec![false; network.receivers]);
        if network.revenue_of(&links) < formulation.needed * (1.0 - ROUNDING) {
            // Some other receiver must be served.
            links.iter().for_each(|link| is_served[link.receiver] = true);
            let others = formulation.each_link().filter(|(_, link)| !is_served[link.receiver]);
            verdict.reject_with(Constraint::at_least(others.map(|(x, _)| (x, 1.0)), 1.0));
        }
    }
}
