//! Conflicts. A node without a solution rests on some of its decisions, and if those are on binaries, one must be otherwise.

use crate::certify::proof::{Closing, Fraction, LOWER, Line, Prover, Sense, Side, Statement, Step, UPPER};
use crate::exact::Decimal;

/// A nogood has at most this many decisions.
const MOST_DECISIONS: usize = 8;

impl Prover {
    /// `None` if it would be long, or could never apply again.
    pub fn nogood(&mut self, closing: &Closing) -> Step<Option<Line>> {
        let levels = &closing.claim.levels;
        if closing.bound.is_some()
            || levels.len() > MOST_DECISIONS
            || levels.last().is_none_or(|&last| last as usize == levels.len())
        {
            return Ok(None);
        }
        // Each decision holds its variable at the root's other bound, and the row sums the distances from those.
        let (mut decisions, mut side) = (Vec::new(), Decimal::new(1, 0));
        for &level in levels {
            let (var, end, bound) = self.trail.decision(level);
            let Some(root) = self.trail.root_entry(var, 1 - end).filter(|&root| *self.trail.value(root) == bound.value)
            else {
                return Ok(None);
            };
            side += &(&bound.value * &Decimal::new([-1, 1][end], 0));
            decisions.push((var, end, bound.clone(), root));
        }
        decisions.sort_unstable_by_key(|own| own.0);
        let line = Line::new(decisions.iter().map(|own| (own.0, [-1, 1][own.1].into())).collect(), 0);
        let statement = Statement { terms: Some(&line), sense: Sense::AtLeast, side: &Fraction::from(&side) };
        let mut claim = closing.claim.clone();
        for (var, end, bound, _) in &decisions {
            let otherwise = &bound.value + &Decimal::new(if *end == UPPER { 1 } else { -1 }, 0);
            let otherwise = self.ledger.assume(&Line::of_variable(*var), 1 - end, otherwise)?;
            self.sum.begin(0);
            self.sum.add_terms(&line, &Decimal::new(-1, 0));
            for (other, _, _, root) in &decisions {
                self.sum
                    .cancel(*other, if other == var { &otherwise } else { self.trail.bound(&mut self.ledger, *root)? });
            }
            let met = self.sum.derive(&mut self.ledger, &statement, None, false)?;
            claim = self.unsplit(&statement, [(&claim, &bound.claim), (&met, &otherwise.claim)])?;
        }
        self.count("nogoods");
        Ok(Some(line.with_side(LOWER, Side { value: side, claim })))
    }
}
