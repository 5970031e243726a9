//! What a set of transmitters costs: each its own cost, and each site once.

use std::collections::HashMap;

use num_integer::Integer;

use super::Instance;
use super::network::are_whole;
use crate::tolerance::ROUNDING;

#[derive(Clone)]
pub struct Costs {
    /// These three are by transmitter. One without a site has a site of its own, which costs nothing.
    pub own: Vec<f64>,
    pub site: Vec<usize>,
    pub required: Vec<bool>,
    /// These two are by site.
    pub of_site: Vec<f64>,
    pub members: Vec<Vec<usize>>,
    /// If all costs are whole, their greatest common divisor. The cost of every plan is a multiple of it.
    pub step: Option<f64>,
}

/// The cost of some transmitters, and of adding one more.
pub struct Spending<'a> {
    costs: &'a Costs,
    pub total: f64,
    /// By site.
    is_paid: Vec<bool>,
}

impl Costs {
    pub fn new(instance: &Instance) -> Self {
        let positions: HashMap<&String, usize> = instance.sites.iter().map(|site| &site.id).zip(0..).collect();
        let mut of_site: Vec<f64> = instance.sites.iter().map(|site| site.cost).collect();
        let mut site_of = |id: Option<&String>| {
            id.map(|id| positions[id]).unwrap_or_else(|| {
                of_site.push(0.0);
                of_site.len() - 1
            })
        };
        let site = instance.transmitters.iter().map(|own| site_of(own.site.as_ref())).collect();
        let (own, required) = instance.transmitters.iter().map(|own| (own.cost, own.required)).unzip();
        Self::of_lists(own, site, required, of_site)
    }

    fn of_lists(own: Vec<f64>, site: Vec<usize>, required: Vec<bool>, of_site: Vec<f64>) -> Self {
        let mut members = vec![Vec::new(); of_site.len()];
        site.iter().enumerate().for_each(|(transmitter, &site)| members[site].push(transmitter));
        let all = [&own[..], &of_site].concat();
        let step = are_whole(&all).then(|| all.iter().fold(0, |step, &cost| step.gcd(&(cost as u64))).max(1) as f64);
        Self { own, site, required, of_site, members, step }
    }

    /// Those of these transmitters and their sites alone.
    pub fn among(&self, members: &[usize]) -> Self {
        fn pick<T: Copy>(all: &[T], members: &[usize]) -> Vec<T> {
            members.iter().map(|&member| all[member]).collect()
        }
        let mut sites = pick(&self.site, members);
        sites.sort_unstable();
        sites.dedup();
        let site = members.iter().map(|&member| sites.partition_point(|&other| other < self.site[member])).collect();
        Self::of_lists(pick(&self.own, members), site, pick(&self.required, members), pick(&self.of_site, &sites))
    }

    pub fn spending(&self, is_on: impl Fn(usize) -> bool) -> Spending<'_> {
        let mut spending = Spending { costs: self, total: 0.0, is_paid: vec![false; self.of_site.len()] };
        for transmitter in (0..self.own.len()).filter(|&transmitter| is_on(transmitter)) {
            spending.total += spending.extra(transmitter);
            spending.is_paid[self.site[transmitter]] = true;
        }
        spending
    }

    pub fn of(&self, is_on: impl Fn(usize) -> bool) -> f64 {
        self.spending(is_on).total
    }

    /// Of the required transmitters.
    pub fn least(&self) -> f64 {
        self.of(|transmitter| self.required[transmitter])
    }

    /// The budget that admits the plans which cost less than this, and no others.
    pub fn below(&self, cost: f64) -> f64 {
        match self.step {
            Some(step) => ((cost / step).ceil() - 1.0) * step,
            None => (cost * (1.0 - ROUNDING)).next_down(),
        }
    }

    /// The most that a plan within this budget can cost.
    pub fn within(&self, budget: f64) -> f64 {
        self.step.map_or(budget, |step| (budget / step).floor() * step)
    }

    /// The least that a plan can cost if it costs at least this.
    pub fn rounded_up(&self, cost: f64) -> f64 {
        self.step.map_or(cost, |step| (cost * (1.0 - ROUNDING) / step).ceil() * step)
    }

    /// The least cost above 0 that a transmitter or a site has, or 1 if there is none.
    pub fn smallest(&self) -> f64 {
        self.own.iter().chain(&self.of_site).copied().filter(|&cost| cost > 0.0).reduce(f64::min).unwrap_or(1.0)
    }
}

impl Spending<'_> {
    /// What is still to be paid for a site.
    pub fn unpaid(&self, site: usize) -> f64 {
        if self.is_paid[site] { 0.0 } else { self.costs.of_site[site] }
    }

    /// What switching on one more transmitter adds.
    pub fn extra(&self, transmitter: usize) -> f64 {
        self.costs.own[transmitter] + self.unpaid(self.costs.site[transmitter])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_keeps_its_costs_and_no_other_sites() {
        let all = Costs::of_lists(vec![1.0, 2.0, 4.0, 8.0], vec![2, 0, 1, 2], vec![false; 4], vec![16.0, 32.0, 64.0]);
        let part = all.among(&[0, 1, 3]);
        assert_eq!((part.of_site.len(), part.of(|_| true), part.of(|own| own == 2)), (2, 91.0, 72.0));
    }
}
