//! What a search is to prove: that a sum is at least some number. The sum is the objective, or the terms of a cut.

use std::rc::Rc;

use crate::certify::proof::Claim;
use crate::certify::proof::{
    Aim, Closing, Fraction, LOWER, Line, Prover, Reason, Sense, Side, Split, Statement, Step, UPPER,
};
use crate::exact::Decimal;

/// An LP goes this far beyond what it has to show, as a share, so that few digits of its duals are enough.
const MARGIN: f64 = 1e-6;
const CUTOFF_DIGITS: i32 = 12;

#[derive(Clone)]
pub struct Goal {
    pub target: Rc<Line>,
    is_objective: bool,
    /// `None` if no solution at all is to be left.
    pub least: Option<Fraction>,
    least_float: f64,
    /// The target with an upper side, perhaps without its fixed variables, and that side with them.
    pub cutoff: Option<Rc<Line>>,
    pub cutoff_float: f64,
    /// The split whose lower half gives that cutoff.
    split: Option<Rc<Split>>,
}

impl Goal {
    /// If the target's values lie on a grid, it is assumed to be a step below `least`, and the search refutes that.
    pub fn new(prover: &mut Prover, target: Rc<Line>, is_objective: bool, least: Option<Fraction>) -> Step<Self> {
        let least_float = least.as_ref().map_or(f64::INFINITY, Fraction::to_f64);
        let mut goal =
            Self { target, is_objective, least, least_float, cutoff: None, cutoff_float: f64::INFINITY, split: None };
        if let Some(least) = &goal.least
            && let Some((step, whole)) = goal.target.on_grid(&prover.trail.is_integer)
        {
            let unit = Fraction::from(&step);
            let steps = Fraction { above: -&least.above * unit.below, below: &least.below * unit.above };
            let below: num_bigint::BigInt = -steps.floor() - 1;
            let (split, value) = (prover.split(&whole, below.clone())?, &step * &Decimal::new(below, 0));
            prover.sum.begin(step.parts().1);
            prover.sum.add(&split.halves[0], &-&step);
            let claim =
                prover.sum.derive(&mut prover.ledger, &goal.statement(Sense::AtMost, &(&value).into()), None, false)?;
            let least = Fraction::from(&(&value + &step));
            (goal.least_float, goal.least, goal.split) = (least.to_f64(), Some(least), Some(split.into()));
            goal.set_cutoff(Side { value, claim });
        }
        Ok(goal)
    }

    /// Otherwise only what is at least as good as the best solution is of interest.
    pub fn cut_off_by_solution(&mut self, prover: &mut Prover, objective: &Fraction) -> Step {
        if self.cutoff.is_none() && !self.target.terms.is_empty() {
            let value = objective.rounded(CUTOFF_DIGITS, true);
            let index = prover.ledger.derive(&self.statement(Sense::AtMost, &(&value).into()), Reason::Solution)?;
            self.set_cutoff(Side { value, claim: Claim { index, ..Claim::default() } });
        }
        Ok(())
    }

    fn set_cutoff(&mut self, side: Side) {
        self.cutoff_float = side.value.to_f64();
        self.cutoff = Some(Line::clone(&self.target).with_side(UPPER, side).into());
    }

    /// The terms as a statement has them.
    pub fn terms(&self) -> Option<&Line> {
        (!self.is_objective).then_some(&self.target)
    }

    fn statement<'a>(&'a self, sense: Sense, side: &'a Fraction) -> Statement<'a> {
        Statement { terms: self.terms(), sense, side }
    }

    /// A node whose LP is above this can be closed.
    pub fn threshold(&self) -> f64 {
        self.cutoff_float.min(self.least_float)
    }

    pub fn lp_cutoff(&self) -> f64 {
        self.threshold() + MARGIN * self.threshold().abs().max(1.0)
    }

    pub fn best_bound(&self) -> Aim<'_> {
        Aim::Bound { target: &self.target, is_objective: self.is_objective, least: None }
    }

    pub fn is_reached_by(&self, closing: &Closing) -> bool {
        closing.bound.as_ref().is_none_or(|bound| self.least.as_ref().is_some_and(|least| bound >= least))
    }

    /// Closes a node by the duals of its LP, whose optimum is at least `value`.
    pub fn close<'a>(
        &'a self,
        prover: &mut Prover,
        mut duals: Vec<(&'a Line, f64)>,
        value: f64,
    ) -> Step<Option<Closing>> {
        if let Some(cutoff) = self.cutoff.as_ref().filter(|_| value > self.cutoff_float) {
            duals.push((cutoff, -1.0));
            if let Some(closing) = prover.close_by(&duals, Aim::Absurdity)? {
                return Ok(Some(closing));
            }
            duals.pop();
        }
        let aim = Aim::Bound { target: &self.target, is_objective: self.is_objective, least: self.least.as_ref() };
        if self.least.is_some() && value >= self.least_float { prover.close_by(&duals, aim) } else { Ok(None) }
    }

    /// What a closing of the root shows without the assumption of a cutoff.
    pub fn discharge(&self, prover: &mut Prover, closing: Closing) -> Step<Closing> {
        let (Some(split), Some(least), Some((step, _))) =
            (&self.split, &self.least, self.target.on_grid(&prover.trail.is_integer))
        else {
            return Ok(closing);
        };
        prover.sum.begin(step.parts().1);
        prover.sum.add(&split.halves[1], &step);
        let claim = prover.sum.derive(&mut prover.ledger, &self.statement(Sense::of_end(LOWER), least), None, false)?;
        let above = Closing { claim, bound: Some(least.clone()) };
        prover.join(self.terms(), [(&closing, split.assumption(0)), (&above, split.assumption(1))])
    }
}
