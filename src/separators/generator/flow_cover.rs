//! Flow covers. A column with a variable upper bound is an arc, flowing in if its coefficient is positive.
//!
//! With every arc at its capacity the row is a knapsack over the switches, and a cover of it has some excess `λ`. The
//! lifted cover of the row in which the inflows of the cover, and the outflows for which `min(u, λ) x` is less than
//! the flow, are measured from their variable bounds is the lifted simple generalised flow cover of Gu, Nemhauser and
//! Savelsbergh, "Lifted flow cover inequalities for mixed 0-1 integer programs".

use super::{Generator, Knapsack, cover};
use crate::separators::tolerance::AT_BOUND;

impl Generator<'_> {
    /// The distances of a real column from its lower bound and from its variable upper bound, if it has both.
    fn arc(&self, column: usize) -> Option<(f64, f64)> {
        let (own, bound) = (&self.relaxation.columns[column], self.variable_bounds.upper.get(column)?.as_ref()?);
        (!own.integer && own.lower.is_finite()).then_some((own.value - own.lower, bound.distance))
    }

    /// With every arc at one of its bounds, the nearer bounds give this cut already, and the answer is `None`.
    pub(super) fn flow_cover(&mut self, terms: &[(usize, f64)], sign: f64) -> Option<Knapsack> {
        let is_between = |arc: (f64, f64)| arc.0.min(arc.1) > AT_BOUND;
        terms.iter().find(|term| self.arc(term.0).is_some_and(is_between))?;
        self.work += 8 * terms.len();
        let at_capacity = |generator: &Self, column: usize, _| generator.arc(column).map(|arc| arc.0 > AT_BOUND);
        let (cover, excess) = cover::choose(&self.knapsack(terms, sign, at_capacity)?)?;
        let knapsack = self.knapsack(terms, sign, |generator, column, coefficient| {
            let (flow, _) = generator.arc(column).filter(|&arc| is_between(arc))?;
            let bound = generator.variable_bounds.upper[column]?;
            let switch = generator.relaxation.columns[bound.binary].value;
            let open = if bound.slope > 0.0 { switch } else { 1.0 - switch };
            let is_cheaper = (coefficient * bound.slope).abs().min(excess) * open < coefficient.abs() * flow;
            let in_cover = cover.contains(&bound.binary);
            Some(if coefficient > 0.0 { in_cover } else { !in_cover || is_cheaper })
        })?;
        cover::lifted(&knapsack)
    }
}
