//! Dual proofs: the one row by which an LP closed a node.
//!
//! For any multipliers `y`, every solution below the cutoff `z` has `(w c - yᵀA) x <= w z - yᵀb`, where `b` takes each
//! row's side by the sign of its multiplier and `w` is 1 or 0. The row is summed anew from the data, so that an error
//! in `y` can only weaken it. From Witzig, Berthold and Heinz, "Experiments with conflict analysis in mixed integer
//! programming".

use super::sides::Inequality;
use super::{Domain, Problem};
use crate::model::{Constraint, Var};
use crate::tolerance::{EPSILON, ROUNDING};

/// A sum of this share of its absolute terms is a reduced cost that the simplex has made 0.
const CANCELLED: f64 = 10.0 * ROUNDING;

#[derive(Default)]
pub(super) struct Proof {
    pub terms: Vec<(Var, f64)>,
    pub limit: f64,
    pub cutoff_weight: f64,
    /// By variable, the sum and the absolute sum of its entries; 0 between uses.
    sums: Vec<(f64, f64)>,
}

impl Proof {
    pub fn inequality(&self) -> Inequality<'_> {
        Inequality { terms: &self.terms, sign: 1.0, limit: self.limit }
    }

    /// Sums the proof of an LP that is infeasible, or else above `cutoff`. `visit_rows` gives each row with its
    /// multiplier. Returns the entries visited.
    pub fn sum(
        &mut self,
        problem: &Problem,
        domain: &Domain,
        cutoff: Option<f64>,
        visit_rows: impl FnOnce(&mut dyn FnMut(&Constraint, f64)),
    ) -> usize {
        let (model, mut entries) = (&problem.model, domain.lower.len());
        self.sums.resize(domain.lower.len(), (0.0, 0.0));
        let (mut limit, mut size) = (0.0, 0.0);
        if let Some(cutoff) = cutoff {
            problem.costs.iter().for_each(|&(var, cost)| self.sums[var] = (cost, cost.abs()));
            (limit, size) = (cutoff - model.sense().sign() * model.offset(), cutoff.abs() + model.offset().abs());
        }
        visit_rows(&mut |row, multiplier| {
            let constant = multiplier * if multiplier > 0.0 { row.lower } else { row.upper };
            if constant.is_finite() {
                (limit, size) = (limit - constant, size + constant.abs());
                entries += row.terms.len();
                for &(var, value) in &row.terms {
                    let (sum, size) = &mut self.sums[var];
                    (*sum, *size) = (*sum - multiplier * value, *size + (multiplier * value).abs());
                }
            }
        });
        self.terms.clear();
        let mut largest = 0.0_f64;
        for (index, slot) in self.sums.iter_mut().enumerate().filter(|entry| entry.1.1 > 0.0) {
            let (var, (sum, sum_size)) = (Var::new(index), std::mem::take(slot));
            let (lower, upper) = (domain.global_lower[var], domain.global_upper[var]);
            let (global, local) = if sum > 0.0 { (lower, domain.lower[var]) } else { (upper, domain.upper[var]) };
            let cancelled = sum.abs() <= CANCELLED * sum_size;
            // A real variable that the node has not moved adds only its bound.
            let constant = cancelled || lower == upper || (!problem.is_integer[var] && global == local);
            if constant && global.is_finite() {
                (limit, size) = (limit - sum * global, size + sum_size * global.abs());
            } else if !cancelled {
                self.terms.push((var, sum));
                largest = largest.max(sum.abs());
            }
        }
        // Propagation's tolerance is absolute, so the row is brought to the scale of the model's own.
        self.cutoff_weight = f64::from(u8::from(cutoff.is_some()));
        self.limit = limit + ROUNDING * size;
        if largest > 1.0 {
            let scale = (-largest.log2().floor()).exp2();
            self.terms.iter_mut().for_each(|term| term.1 *= scale);
            (self.limit, self.cutoff_weight) = (scale * self.limit, scale * self.cutoff_weight);
        }
        entries
    }

    /// Replaces by their global bounds the terms that the node has not moved and that are narrow against the rest,
    /// until `most` are left if it can, and sorts the others by falling range.
    pub fn thin(&mut self, domain: &Domain, most: usize) {
        let range = |&(var, value): &(Var, f64)| value.abs() * (domain.global_upper[var] - domain.global_lower[var]);
        self.terms.sort_unstable_by(|a, b| range(a).total_cmp(&range(b)).then(a.0.cmp(&b.0)));
        let mut surplus = self.terms.len().saturating_sub(most);
        self.terms.retain(|term| {
            let (var, value) = *term;
            let (global, local) = match value > 0.0 {
                true => (domain.global_lower[var], domain.lower[var]),
                false => (domain.global_upper[var], domain.upper[var]),
            };
            let goes = global.is_finite() && ((surplus > 0 && global == local) || range(term) < EPSILON);
            if goes {
                surplus = surplus.saturating_sub(1);
                self.limit -= value * global - ROUNDING * (value * global).abs();
            }
            !goes
        });
        self.terms.reverse();
    }
}
