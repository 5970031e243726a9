//! An uncertain row, and linear functions that are at least 1 wherever it holds and never below 0.
//!
//! Measure each variable from its least helpful bound, so that the row reads `Σ a_j x_j >= r` with `a, x >= 0`. Then
//! `Σ min(1, a_j / r) x_j` is such a function, the cap applying to integers only; it needs no big-M.
//!
//! Binaries give stronger ones. Grant each GUB set `g` a weight `w_g` for nothing, such that `r' = r - Σ w_g` is still
//! positive. The rest must come from stronger members, so `Σ min(1, max(0, a_j - w_g(j)) / r') x_j` will do as well.
//! This is the knapsack cover inequality of Carr, Fleischer, Leung and Phillips, lifted over the GUB sets.

use super::UncertainRow;
use crate::model::{Model, Var};
use crate::separators::tolerance::AT_BOUND;
use crate::sort::SharedSort;
use crate::tolerance::INTEGRALITY;

/// `weight * direction * (var - origin)`, which is never negative.
#[derive(Debug)]
struct Term {
    var: Var,
    weight: f64,
    origin: f64,
    direction: f64,
    integer: bool,
    /// Its GUB set, numbered within the row.
    group: usize,
}

impl Term {
    fn value(&self, point: &[f64]) -> f64 {
        self.direction * (point[self.var] - self.origin)
    }

    fn coefficient(&self, granted: f64, rest: f64) -> f64 {
        let share = (self.weight - granted).max(0.0) / rest;
        if self.integer { share.min(1.0) } else { share }
    }
}

/// A linear function.
#[derive(Default)]
pub struct Linear {
    pub terms: Vec<(Var, f64)>,
    pub constant: f64,
}

/// A function of the row in one band, by the number of terms of the support that are granted.
#[derive(Clone, Copy)]
pub struct Estimate {
    /// At the point that it was made for.
    pub value: f64,
    granted: usize,
}

/// The terms that are positive at a point, with their values, the greatest first.
pub struct Support(Vec<(usize, f64)>);

/// A row turned to read `Σ terms >= side`.
#[derive(Debug)]
pub struct Row {
    pub terms: Vec<(Var, f64)>,
    /// By band.
    pub sides: Vec<f64>,
    /// Under a guarantee, the row counts at this side or a harder one only while its switch is on.
    pub least_claimed: f64,
    pub switch: Option<Var>,
    pub weight: f64,
    pub binary: bool,
    /// The least that the sum can be; it may be infinite.
    pub least: f64,
    measured: Vec<Term>,
    groups: usize,
}

/// For each variable, a row of the model that puts it in a set of binaries of which at most one is 1.
pub fn gub_sets(model: &Model) -> Vec<Option<usize>> {
    let mut sets = vec![None; model.variables().len()];
    for (index, row) in model.rows().iter().enumerate() {
        let is_member = |&(var, coefficient): &(Var, f64)| coefficient == 1.0 && model.variables()[var].is_binary();
        if row.upper == 1.0 && row.terms.iter().all(is_member) {
            row.terms.iter().for_each(|term| sets[term.0] = sets[term.0].or(Some(index)));
        }
    }
    sets
}

impl Row {
    /// The row must have one finite side, and only variables of the model.
    pub fn new(model: &Model, sets: &[Option<usize>], row: UncertainRow) -> Self {
        let UncertainRow { constraint, deviations, switch, weight, counts_only_while_on } = row;
        let (sign, side) =
            if constraint.lower.is_finite() { (1.0, constraint.lower) } else { (-1.0, constraint.upper) };
        let terms: Vec<_> = constraint.terms.iter().map(|&(var, coefficient)| (var, sign * coefficient)).collect();
        let binary = terms.iter().all(|term| model.variables()[term.0].is_binary());
        let (mut numbers, mut groups, mut least) = (std::collections::BTreeMap::new(), 0, 0.0);
        let measure = |&(var, coefficient): &(Var, f64)| {
            let variable = &model.variables()[var];
            let (mut lower, mut upper) = variable.relaxed_bounds();
            if variable.integer {
                (lower, upper) = ((lower - INTEGRALITY).ceil(), (upper + INTEGRALITY).floor());
            }
            let origin = if coefficient > 0.0 { lower } else { upper };
            least += coefficient * origin;
            let set = sets[var].filter(|_| coefficient > 0.0);
            let group = set.map_or(groups, |set| *numbers.entry(set).or_insert(groups));
            groups = groups.max(group + 1);
            let integer = variable.integer;
            Term { var, weight: coefficient.abs(), origin, direction: coefficient.signum(), integer, group }
        };
        let measured = terms.iter().map(measure).collect();
        let sides = deviations.iter().map(|deviation| sign * (side + deviation)).collect();
        let least_claimed = if counts_only_while_on { f64::NEG_INFINITY } else { sign * side };
        Self { terms, sides, least_claimed, switch, weight, binary, least, measured, groups }
    }

    pub fn activity(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(var, coefficient)| coefficient * point[var]).sum()
    }

    /// Its switch's value, or 1 without one.
    pub fn claim(&self, point: &[f64]) -> f64 {
        self.switch.map_or(1.0, |switch| point[switch])
    }

    pub fn support(&self, point: &[f64]) -> Support {
        let values = self.measured.iter().map(|term| term.value(point)).enumerate();
        let mut support: Vec<_> = values.filter(|term| term.1 > 0.0).collect();
        support.order_by(|a, b| b.1.total_cmp(&a.1));
        Support(support)
    }

    /// The function that is least at the point, among those that grant the first few terms of its support. If the point
    /// is binary and breaks the row, that least value is 0. `None` says that the row always holds.
    pub fn estimate(&self, support: &Support, side: f64) -> Option<Estimate> {
        let mut rest = Some(side - self.least).filter(|&rest| rest > 0.0)?;
        let (mut grants, mut best) = (vec![0.0; self.groups], Estimate { value: f64::INFINITY, granted: 0 });
        for granted in 0..=support.0.len() {
            let share = |&(index, value): &(usize, f64)| {
                let term = &self.measured[index];
                value * term.coefficient(grants[term.group], rest)
            };
            let value: f64 = support.0[granted..].iter().map(share).sum();
            if value < best.value {
                best = Estimate { value, granted };
            }
            let Some(&(next, _)) = support.0.get(granted).filter(|next| self.binary && next.1 > AT_BOUND) else {
                break;
            };
            rest -= self.grant(next, &mut grants);
            if rest <= 0.0 {
                break;
            }
        }
        Some(best)
    }

    /// Returns the weight that this adds.
    fn grant(&self, index: usize, grants: &mut [f64]) -> f64 {
        let term = &self.measured[index];
        let added = (term.weight - grants[term.group]).max(0.0);
        grants[term.group] = grants[term.group].max(term.weight);
        added
    }

    /// Adds `factor` times an estimate's function to a sum.
    pub fn write(&self, support: &Support, side: f64, estimate: Estimate, factor: f64, sum: &mut Linear) {
        let (mut grants, mut rest) = (vec![0.0; self.groups], side - self.least);
        support.0[..estimate.granted].iter().for_each(|term| rest -= self.grant(term.0, &mut grants));
        for term in &self.measured {
            let coefficient = factor * term.direction * term.coefficient(grants[term.group], rest);
            sum.terms.push((term.var, coefficient));
            sum.constant -= coefficient * term.origin;
        }
    }
}
