//! The reductions that keep every solution: bounds, fixed variables, idle sides, rounding, coefficients and probing.

use std::rc::Rc;

use num_traits::Signed;

use crate::certify::proof::{Fraction, Halt, LOWER, Line, Prover, Sense, Side, Statement, Step, UPPER, end_of_most};
use crate::certify::search::{Goal, Propagation};
use crate::exact::Decimal;
use crate::{Technique, Var};

/// Each tightened coefficient restates its row, so a row gets no more of them than make this many terms.
const TIGHTENING_TERMS: usize = 20_000;
/// Probing may visit so many terms for each nonzero, and as many again after each fixing.
const PROBING_WORK: usize = 20;
const MOST_ROUNDS: usize = 4;

impl Prover {
    /// Each line keeps its place.
    pub fn presolve(&mut self, lines: &mut [Rc<Line>], goal: &mut Goal) -> Step {
        for round in 0..MOST_ROUNDS {
            self.check_time()?;
            let (before, mut propagation) =
                (self.trail.position(), Propagation::new(lines.iter().chain(&goal.cutoff), &self.trail));
            propagation.tightens_reals = true;
            propagation.run(self)?;
            if round == 1 && self.switches.has(Technique::Probing) {
                self.probe(&mut propagation, lines.iter().map(|line| line.terms.len()).sum())?;
            }
            if round > 0 && self.trail.position() == before {
                break;
            }
            for line in lines.iter_mut() {
                self.simplify(line)?;
            }
        }
        goal.cutoff.iter_mut().try_for_each(|cutoff| self.leave_out_fixed(cutoff))
    }

    fn simplify(&mut self, line: &mut Rc<Line>) -> Step {
        for end in Vec::from_iter(line.ends()) {
            if self.shortfall(line, end).is_some_and(|shortfall| !shortfall.is_positive()) {
                self.count("idle_sides");
                *line = match &line.sides[1 - end] {
                    Some(other) => line.part(|_| true).with_side(1 - end, other.clone()).into(),
                    None => Line::empty(),
                };
            }
        }
        self.leave_out_fixed(line)?;
        self.round_sides(line)?;
        match Vec::from_iter(line.ends())[..] {
            [end] if self.switches.has(Technique::CoefficientTightening) => self.tighten_coefficients(line, end),
            _ => Ok(()),
        }
    }

    /// By how much the terms can miss a side within the bounds; `None` if there is no end to that.
    fn shortfall(&self, line: &Line, end: usize) -> Option<Decimal> {
        let ((worst, infinite), side) = (self.trail.finite_extreme(line, 1 - end), &line.sides[end].as_ref()?.value);
        (infinite == 0).then(|| if end == LOWER { side - &worst } else { &worst - side })
    }

    fn leave_out_fixed(&mut self, line: &mut Rc<Line>) -> Step {
        if line.terms.iter().any(|term| self.trail.is_fixed(term.0)) {
            let mut rest = line.part(|var| !self.trail.is_fixed(var));
            for end in line.ends() {
                let side = self.implied_side(&rest, end, Some(line))?;
                rest = rest.with_side(end, side);
            }
            self.count("fixed_variables");
            *line = rest.into();
        }
        Ok(())
    }

    fn round_sides(&mut self, line: &mut Rc<Line>) -> Step {
        let Some((step, mut whole)) = line.on_grid(&self.trail.is_integer) else { return Ok(()) };
        if line.sides.iter().flatten().any(|side| !Fraction::quotient(&side.value, &step).is_whole()) {
            for end in line.ends() {
                let side = self.rounded_side(line, end, &step, &whole)?;
                whole = whole.with_side(end, side);
            }
            self.count("roundings");
            // An equation that has no whole solution now has sides that cross.
            self.require_order(&whole)?;
            *line = whole.into();
        }
        Ok(())
    }

    /// An integer that meets the side by one step from its worst bound needs no larger coefficient than the shortfall.
    /// At that bound the old row implies the new one, and elsewhere the bounds do.
    fn tighten_coefficients(&mut self, line: &mut Rc<Line>, end: usize) -> Step {
        let Some(shortfall) = self.shortfall(line, end).filter(Decimal::is_positive) else { return Ok(()) };
        let is_large = |&position: &usize| {
            self.trail.is_integer[line.terms[position].0] && line.coefficient(position).abs() > shortfall
        };
        for position in
            Vec::from_iter((0..line.terms.len()).filter(is_large).take(TIGHTENING_TERMS / line.terms.len().max(1)))
        {
            let (var, is_positive) = (line.terms[position].0, line.terms[position].1.is_positive());
            let mut coefficients = Vec::from_iter((0..line.terms.len()).map(|own| line.coefficient(own)));
            coefficients[position] = if is_positive { shortfall.clone() } else { -&shortfall };
            let tighter = Line::of_decimals(line.terms.iter().map(|term| term.0).zip(&coefficients));
            let worst = end_of_most(is_positive, 1 - end);
            let bound = self.trail.exact(var, worst).ok_or(Halt::Undecided)?.clone();
            let mut half = |decided: usize, value: Decimal, premise: Option<&Line>| {
                let assumption = self.trail.decide(&mut self.ledger, var, decided, value)?;
                let side = self.implied_side(&tighter, end, premise);
                self.trail.backtrack(0);
                side.map(|side| (side, assumption))
            };
            let (at_bound, beyond) = (
                half(1 - worst, bound.clone(), Some(line))?,
                half(worst, &bound + &Decimal::new([1, -1][worst], 0), None)?,
            );
            if at_bound.0.value != beyond.0.value {
                return Err(Halt::Undecided);
            }
            let statement =
                Statement { terms: Some(&tighter), sense: Sense::of_end(end), side: &(&at_bound.0.value).into() };
            let claim = self.unsplit(&statement, [(&at_bound.0.claim, &at_bound.1), (&beyond.0.claim, &beyond.1)])?;
            self.count("tightened_coefficients");
            *line = tighter.with_side(end, Side { value: at_bound.0.value, claim }).into();
        }
        Ok(())
    }

    /// Fixes each binary whose other value propagates to a contradiction.
    fn probe(&mut self, propagation: &mut Propagation, nonzeros: usize) -> Step {
        let mut work_limit = propagation.work + PROBING_WORK * nonzeros;
        for (var, end) in (0..self.trail.bounds.len()).flat_map(|var| [LOWER, UPPER].map(|end| (Var::new(var), end))) {
            let [lower, upper] = self.trail.bounds[var];
            if propagation.work > work_limit {
                break;
            } else if !self.trail.is_integer[var] || upper - lower != 1.0 {
                continue;
            }
            let [tried, other] = [1 - end, end].map(|own| self.trail.exact(var, own).cloned().unwrap_or_default());
            let assumption = self.trail.decide(&mut self.ledger, var, end, tried)?;
            let result = propagation.run(self);
            propagation.backtrack(&mut self.trail, 0);
            let Err(Halt::Closed(closing)) = result else {
                result?;
                continue;
            };
            let (terms, side) = (Line::of_variable(var), Fraction::from(&other));
            let Side { value, claim } = self.ledger.assume(&terms, 1 - end, other)?;
            let statement = Statement { terms: Some(&terms), sense: Sense::of_end(1 - end), side: &side };
            let claim = self.unsplit(&statement, [(&closing.claim, &assumption), (&claim, &claim)])?;
            self.trail.set(var, 1 - end, Side { value, claim });
            self.count("probings");
            self.check_time()?;
            propagation.run(self)?;
            work_limit += nonzeros;
        }
        Ok(())
    }
}
