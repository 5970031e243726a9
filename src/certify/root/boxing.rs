//! Bounds for the variables that have none. A safe bound fails if a rounding error of the wrong sign meets one of those.

use std::rc::Rc;

use crate::Var;
use crate::certify::proof::{Aim, Halt, LOWER, Line, Prover, Side, Step};
use crate::certify::search::{Propagation, Relaxation};
use crate::lp::LpStatus;

/// So often the variables of a ray are given up.
const MOST_RAYS: usize = 5;
const SIDE_DIGITS: i32 = 3;

impl Prover {
    /// One LP bounds the sum of all variables that have a single bound, and so each of them. The lines have the cutoff.
    pub fn box_variables(&mut self, lines: &[Rc<Line>]) -> Step {
        let mut is_used = vec![false; self.trail.bounds.len()];
        lines.iter().flat_map(|line| &line.terms).for_each(|term| is_used[term.0] = true);
        for _ in 0..MOST_RAYS {
            let term = |var: Var| match self.trail.bounds[var].map(f64::is_finite) {
                [lower, upper] if is_used[var] && lower != upper => Some((var, [1, -1][usize::from(lower)].into())),
                _ => None,
            };
            let sum = Line::new((0..is_used.len()).map(Var::new).filter_map(term).collect(), 0);
            if sum.terms.is_empty() {
                break;
            }
            let mut lp = Relaxation::new(lines, &sum, &self.trail);
            let (status, aim) =
                (lp.solve(self, f64::INFINITY)?, Aim::Bound { target: &sum, is_objective: false, least: None });
            if let Some(ray) = lp.simplex.ray() {
                lp.columns.iter().zip(ray).for_each(|(&var, rate)| is_used[var] &= rate == 0.0);
                continue;
            } else if status != LpStatus::Optimal {
                break;
            }
            // Twice the duals leave each of those variables a remainder of the sign that its bound can cancel.
            let doubled = Vec::from_iter(lp.multipliers().into_iter().map(|(line, dual)| (line, 2.0 * dual)));
            let closing = match self
                .close_by(&doubled, aim)?
                .ok_or(())
                .or_else(|()| lp.solve_exactly(self, aim, status).map(|own| own.0))
            {
                Err(Halt::Undecided) => break,
                closing => closing?,
            };
            let Some(bound) = &closing.bound else { return Err(Halt::Closed(closing)) };
            let side = Side { value: bound.rounded(SIDE_DIGITS, false), claim: closing.claim };
            // The side is weaker than its constraint says, which no sum that uses it minds.
            let mut propagation =
                Propagation::new(lines.iter().chain([&Rc::new(sum.with_side(LOWER, side))]), &self.trail);
            propagation.tightens_reals = true;
            self.count("boxings");
            return propagation.run(self);
        }
        Ok(())
    }
}
