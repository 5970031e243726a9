//! Writes the best solution and the best bound that was derived, and says what the file proves.

use std::path::Path;
use std::time::Instant;

use super::proof::{Fraction, Line, Sense, Statement};
use super::{Certificate, Certifier, Written};
use crate::exact::Decimal;
use crate::formats::{FormatError, stream};
use crate::vipr::Proved;

impl Certifier<'_> {
    pub(super) fn write(mut self, path: &Path, started: Instant) -> Written {
        let (closing, best) = (self.closing.take(), self.best.take());
        let range = closing.as_ref().map_or(Some(None), |closing| closing.bound.as_ref().map(Some));
        // Other checkers want a last constraint, even if nothing is claimed of it.
        let conclusion = closing.as_ref().map(|own| Ok(own.claim.index)).unwrap_or_else(|| {
            let statement =
                Statement { terms: Some(&Line::empty()), sense: Sense::AtLeast, side: &(&Decimal::default()).into() };
            self.prover.sum.begin(0);
            self.prover.sum.derive(&mut self.prover.ledger, &statement, None, false).map(|claim| claim.index)
        });
        let (conclusion, mut derivations) =
            (conclusion.map_err(|_| FormatError::new("cannot be written").in_file(path))?, 0);
        stream::write(path, &mut |out| {
            out.write_all(&self.given.head(range, best.as_ref()))?;
            self.prover.ledger.write_derivations(conclusion, out).map(|count| derivations = count)
        })?;

        let (bound, constant) = (range.flatten(), Fraction::from(&self.constant()));
        let shown = |own: &Fraction| {
            let sum = Fraction {
                above: &own.above * &constant.below + &constant.above * &own.below,
                below: &own.below * &constant.below,
            };
            self.given.exact.model().sense().sign() * sum.to_f64() + 0.0
        };
        let objective = best.as_ref().map(|best| &best.objective);
        let is_exact = bound.is_some() && bound == objective;
        let proved = Proved {
            is_infeasible: range.is_none(),
            objective: objective.map(shown),
            bound: bound.map(shown),
            is_exact,
            derivations,
        };
        let values = best.as_ref().map(|best| best.point.iter().map(Fraction::to_f64).collect());
        self.best = best;
        let is_complete = proved.is_infeasible
            || bound
                .zip(self.least(self.settings.cutoff.map(|cutoff| self.minimised(cutoff)).as_ref()))
                .is_some_and(|(bound, least)| *bound >= least);
        let (nodes, seconds) = (self.nodes, started.elapsed().as_secs_f64());
        Ok((Certificate { proved, is_complete, nodes, seconds, counts: self.prover.counts }, values))
    }
}
