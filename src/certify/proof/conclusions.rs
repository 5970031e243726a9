//! The steps that end a node, and those that join two halves of a split.

use std::rc::Rc;

use num_bigint::BigInt;

use super::{Claim, Fraction, Halt, LOWER, Line, Prover, Reason, Sense, Side, Statement, Step, UPPER};
use crate::exact::Decimal;

/// What holds at a node: a bound on the target of its search, or that it has no solution.
#[derive(Clone)]
pub struct Closing {
    pub claim: Claim,
    pub bound: Option<Fraction>,
}

/// A sum of integers that is at most a whole number, or else above it.
pub struct Split {
    /// The two halves, down first, each with its assumption.
    pub halves: [Rc<Line>; 2],
}

impl Prover {
    /// Cancels what is left in the sum by the node's bounds.
    pub fn cancel_remainder(&mut self) -> Step {
        for (var, end) in self.sum.remainder() {
            let entry = self.trail.entry(var, end).ok_or(Halt::Undecided)?;
            self.sum.cancel(var, self.trail.bound(&mut self.ledger, entry)?);
        }
        Ok(())
    }

    /// The sum has cancelled, and has a positive side.
    pub fn absurdity(&mut self) -> Step<Closing> {
        if !self.sum.side.is_positive() {
            return Err(Halt::Undecided);
        }
        let statement = Statement { terms: Some(&Line::empty()), sense: Sense::AtLeast, side: &one() };
        Ok(Closing { claim: self.sum.derive(&mut self.ledger, &statement, None, false)?, bound: None })
    }

    /// For a side that the bounds keep out of reach.
    pub fn refute(&mut self, line: &Line, end: usize) -> Step<Closing> {
        self.sum.begin(line.exponent);
        self.sum.add(line, &Decimal::new([1, -1][end], 0));
        self.cancel_remainder()?;
        self.absurdity()
    }

    /// Halts as `Closed` if the lower side is above the upper one.
    pub fn require_order(&mut self, line: &Line) -> Step {
        if let [Some(lower), Some(upper)] = &line.sides
            && lower.value > upper.value
        {
            self.sum.begin(line.exponent);
            [LOWER, UPPER].into_iter().for_each(|end| self.sum.add(line, &Decimal::new([1, -1][end], 0)));
            return Err(Halt::Closed(self.absurdity()?));
        }
        Ok(())
    }

    /// The tightest side at `end` that the bounds give `terms`, with that side of `premise` if there is one.
    pub fn implied_side(&mut self, terms: &Line, end: usize, premise: Option<&Line>) -> Step<Side> {
        let sign = Decimal::new([1, -1][end], 0);
        self.sum.begin(premise.map_or(0, |line| line.exponent).min(terms.exponent));
        premise.iter().for_each(|line| self.sum.add(line, &sign));
        self.sum.add_terms(terms, &-&sign);
        self.cancel_remainder()?;
        let value = &self.sum.side * &sign;
        let statement = Statement { terms: Some(terms), sense: Sense::of_end(end), side: &(&value).into() };
        Ok(Side { claim: self.sum.derive(&mut self.ledger, &statement, None, false)?, value })
    }

    /// A side of `line`, divided by the `step` of its grid and rounded, for the `whole` terms that are left.
    pub fn rounded_side(&mut self, line: &Line, end: usize, step: &Decimal, whole: &Line) -> Step<Side> {
        let sign = Decimal::new([1, -1][end], 0);
        self.sum.begin(line.exponent);
        self.sum.add(line, &sign);
        let value = &Decimal::new(-Fraction::quotient(&-&self.sum.side, step).floor(), 0) * &sign;
        let statement = Statement { terms: Some(whole), sense: Sense::of_end(end), side: &(&value).into() };
        Ok(Side { claim: self.sum.derive(&mut self.ledger, &statement, Some(step), true)?, value })
    }

    /// Assumes each half. `whole` has whole coefficients on integers.
    pub fn split(&mut self, whole: &Line, below: BigInt) -> Step<Split> {
        let mut half = |end: usize, value: BigInt| {
            self.ledger
                .assume(whole, end, Decimal::new(value, 0))
                .map(|side| Rc::new(whole.clone().with_side(end, side)))
        };
        Ok(Split { halves: [half(UPPER, below.clone())?, half(LOWER, below + 1)?] })
    }

    /// What two claims both imply, each under the assumption that goes with it.
    pub fn unsplit(&mut self, statement: &Statement, [first, second]: [(&Claim, &Claim); 2]) -> Step<Claim> {
        let reason = Reason::Unsplit([first.0.index, first.1.index, second.0.index, second.1.index]);
        let mut levels = [&first.0.levels[..], &second.0.levels].concat();
        levels.retain(|level| !first.1.levels.contains(level) && !second.1.levels.contains(level));
        levels.sort_unstable();
        levels.dedup();
        Ok(Claim { index: self.ledger.derive(statement, reason)?, levels })
    }

    /// The weaker of two closings. `target` is as in a [`Statement`].
    pub fn join(&mut self, target: Option<&Line>, [first, second]: [(&Closing, &Claim); 2]) -> Step<Closing> {
        let bounds = first.0.bound.iter().chain(&second.0.bound);
        let (bound, no_terms) = (bounds.reduce(|a, b| if b < a { b } else { a }).cloned(), Line::empty());
        let statement = match &bound {
            Some(side) => Statement { terms: target, sense: Sense::AtLeast, side },
            None => Statement { terms: Some(&no_terms), sense: Sense::AtLeast, side: &one() },
        };
        Ok(Closing {
            claim: self.unsplit(&statement, [(&first.0.claim, first.1), (&second.0.claim, second.1)])?,
            bound,
        })
    }
}

impl Split {
    pub fn assumption(&self, half: usize) -> &Claim {
        &self.halves[half].sides[UPPER - half].as_ref().expect("a half has its side").claim
    }
}

fn one() -> Fraction {
    Fraction { above: 1.into(), below: 1.into() }
}
