//! From a cut in floats and its derivation to an exact row. A small search of its own proves the row from its premises.

use std::rc::Rc;

use num_bigint::BigInt;

use crate::certify::proof::{Closing, Fraction, Halt, LOWER, Line, Prover, Side, Step, UPPER};
use crate::certify::search::{Goal, Search};
use crate::exact::Decimal;
use crate::lp::LpStatus;
use crate::plugin::Derivation;
use crate::{Constraint, Var};

/// The search for one half of a split may take so many nodes.
const MOST_NODES: u64 = 40;
/// A cut is tried with its least coefficient at each whole number up to this, to make them all whole.
const MOST_MULTIPLE: u32 = 16;
const NEARLY_WHOLE: f64 = 1e-9;
const LARGEST_WHOLE: f64 = 1e6;
/// Otherwise its coefficients keep so many digits of the largest.
const DIGITS: i32 = 6;
/// A proof may fall short of the side by this share of the largest coefficient.
const SHORTFALL: f64 = 1e-5;
const SIDE_DIGITS: i32 = 10;

fn whole(value: f64) -> Option<BigInt> {
    ((value - value.round()).abs() <= NEARLY_WHOLE * value.abs().max(1.0) && value.abs() <= LARGEST_WHOLE)
        .then(|| (value.round() as i64).into())
}

impl Prover {
    /// `None` if it is not proved. `lines` are the rows of the LP, and `point` is its optimum.
    pub fn prove_cut(
        &mut self,
        cut: &Constraint,
        derivation: &Derivation,
        lines: &[Rc<Line>],
        point: &[f64],
    ) -> Step<Option<Line>> {
        let Some((target, side)) = self.exact_cut(cut, point) else { return Ok(None) };
        let mut premises = Vec::from_iter(derivation.rows.iter().map(|&row| lines[row].clone()));
        for sum in &derivation.sums {
            let rows = Vec::from_iter(sum.iter().map(|&(row, weight)| (&*lines[row], weight)));
            premises.push(self.combine(&rows, false)?.into());
        }
        let largest = target.floats.terms.iter().fold(0.0, |most, term| term.1.abs().max(most));
        let (target, least) = (Rc::new(target), Fraction::from(&Decimal::as_typed(side - SHORTFALL * largest)));
        let goal = Goal::new(self, target.clone(), false, Some(least))?;
        let closing = match self.prove_halves(&goal, premises, derivation) {
            Err(Halt::Refuted(_) | Halt::Undecided | Halt::Stopped) => return self.check_time().map(|()| None),
            closing => goal.discharge(self, closing?)?,
        };
        let Some(bound) = &closing.bound else { return Err(Halt::Closed(closing)) };
        self.count("cuts");
        Ok(Some(
            Line::clone(&target)
                .with_side(LOWER, Side { value: bound.rounded(SIDE_DIGITS, false), claim: closing.claim }),
        ))
    }

    fn prove_halves(&mut self, goal: &Goal, mut premises: Vec<Rc<Line>>, derivation: &Derivation) -> Step<Closing> {
        let Some((terms, below)) = &derivation.split else { return self.prove_half(goal, &premises) };
        let of_integer = |&(var, value): &(Var, f64)| Some((var, whole(value).filter(|_| self.trail.is_integer[var])?));
        let mut terms: Vec<_> = terms.iter().map(of_integer).collect::<Option<_>>().ok_or(Halt::Undecided)?;
        terms.retain(|term| term.1 != BigInt::ZERO);
        let split = self.split(&Line::new(terms, 0), (below.floor() as i64).into())?;
        premises.push(split.halves[0].clone());
        let down = self.prove_half(goal, &premises)?;
        premises.pop();
        premises.push(split.halves[1].clone());
        let up = self.prove_half(goal, &premises)?;
        self.join(goal.terms(), [(&down, split.assumption(0)), (&up, split.assumption(1))])
    }

    /// What it derives rests on assumptions that the trail does not know, so none of it may stay there.
    fn prove_half(&mut self, goal: &Goal, premises: &[Rc<Line>]) -> Step<Closing> {
        let mut search = Search::new(self, premises, goal);
        if search.lp.solve(self, f64::INFINITY)? == LpStatus::Optimal
            && search.lp.simplex.objective() >= goal.threshold()
            && let Some(closing) =
                self.close_by(&search.lp.multipliers(), goal.best_bound())?.filter(|own| goal.is_reached_by(own))
        {
            return Ok(closing);
        }
        let mark = self.trail.mark();
        let closing = search.run(self, MOST_NODES);
        self.trail.undo(mark);
        closing
    }

    /// Terms in short decimals, and the lower side that the cut gives them.
    fn exact_cut(&self, cut: &Constraint, point: &[f64]) -> Option<(Line, f64)> {
        let (sign, mut side) = if cut.activity(point) < cut.lower { (1.0, cut.lower) } else { (-1.0, -cut.upper) };
        let sizes = || cut.terms.iter().map(|term| term.1.abs());
        let (least, largest) = (sizes().reduce(f64::min)?, sizes().reduce(f64::max)?);
        for factor in (1..=MOST_MULTIPLE).map(|multiple| f64::from(multiple) / least) {
            if let Some(terms) =
                cut.terms.iter().map(|&(var, value)| Some((var, whole(sign * factor * value)?))).collect()
            {
                return Some((Line::new(terms, 0), factor * side)).filter(|own| own.1.is_finite());
            }
        }
        // Each coefficient moves the way that its variable's nearer bound pays for.
        let (factor, mut terms) = (10_f64.powi(DIGITS) / largest, Vec::new());
        side *= factor;
        for &(var, value) in &cut.terms {
            let (bounds, scaled) = (self.trail.bounds[var], sign * factor * value);
            let end = if point[var] - bounds[LOWER] <= bounds[UPPER] - point[var] { LOWER } else { UPPER };
            let rounded = if whole(scaled).is_some() { scaled.round() } else { [scaled.ceil(), scaled.floor()][end] };
            side += if bounds[end].is_finite() { (rounded - scaled) * bounds[end] } else { 0.0 };
            terms.extend((rounded != 0.0).then(|| (var, (rounded as i64).into())));
        }
        Some((Line::new(terms, -DIGITS), side / 10_f64.powi(DIGITS))).filter(|own| own.1.is_finite())
    }
}
