//! The model as a certificate states it, to be minimised and without its constant.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::One;

use super::proof::{Claim, Fraction, LOWER, Line, Prover, Sense, Side, Statement, Step, Trail, UPPER};
use crate::exact::{Decimal, ExactModel, Sides};
use crate::formats::names::variable_names;
use crate::{Row, Var};

pub struct Given<'a> {
    pub exact: &'a ExactModel,
    pub objective: Rc<Line>,
    /// One for each variable, and one for each row.
    bounds: Vec<Line>,
    pub rows: Vec<Rc<Line>>,
    /// The constraints that those make, and how many of them are bounds.
    pub count: u32,
    bound_count: u32,
}

/// A solution without any tolerance.
pub struct Solution {
    pub point: Vec<Fraction>,
    pub objective: Fraction,
}

/// A name is one word, and a line that begins with `%` is a comment.
fn legal(name: &str) -> String {
    let word = name.replace(|own: char| own.is_whitespace() || own.is_control(), "_");
    if word.starts_with('%') { format!("_{word}") } else { word }
}

impl<'a> Given<'a> {
    pub fn new(exact: &'a ExactModel) -> Self {
        let (model, count) = (exact.model(), std::cell::Cell::new(0));
        // The sides of an equation are one constraint.
        let with_sides = |mut line: Line, sides: &Sides, may_be_equation: bool| {
            for (end, value) in [(LOWER, &sides.lower), (UPPER, &sides.upper)] {
                let Some(value) = value else { continue };
                count.set(count.get() + u32::from(!(may_be_equation && end == UPPER && sides.lower == sides.upper)));
                line = line.with_side(
                    end,
                    Side { value: value.clone(), claim: Claim { index: count.get() - 1, ..Claim::default() } },
                );
            }
            line
        };
        let bounds = model.vars().map(|var| with_sides(Line::of_variable(var), &exact.bounds[var], false)).collect();
        let bound_count = count.get();
        let row = |own: &crate::exact::Line| {
            with_sides(Line::of_decimals(own.terms.iter().map(|(var, value)| (*var, value))), &own.sides, true)
        };
        let rows = exact.rows.iter().map(row).map(Rc::new).collect();
        let costs = Vec::from_iter(exact.costs.iter().map(|cost| cost * &Decimal::new(model.sense().sign() as i64, 0)));
        Self {
            exact,
            objective: Line::of_decimals(model.vars().zip(&costs)).into(),
            bounds,
            rows,
            count: count.get(),
            bound_count,
        }
    }

    /// Gives the prover a new trail with the model's bounds. Halts as `Closed` if two of those, or two sides, cross.
    pub fn begin(&self, prover: &mut Prover) -> Step {
        prover.trail = Trail::new(self.exact.model().variables().iter().map(|own| own.integer).collect());
        for line in &self.bounds {
            let (var, mut whole) = (line.terms[0].0, line.clone());
            for (end, side) in line.sides.iter().enumerate() {
                if side
                    .as_ref()
                    .is_some_and(|side| prover.trail.is_integer[var] && !Fraction::from(&side.value).is_whole())
                {
                    whole = whole.with_side(end, prover.rounded_side(line, end, &Decimal::new(1, 0), line)?);
                }
            }
            prover.require_order(&whole)?;
            whole
                .sides
                .into_iter()
                .enumerate()
                .for_each(|(end, side)| side.into_iter().for_each(|side| prover.trail.set(var, end, side)));
        }
        self.rows.iter().try_for_each(|line| prover.require_order(line))
    }

    /// `None` if the point breaks anything.
    pub fn solution(&self, point: Vec<Fraction>) -> Option<Solution> {
        let mut below = BigInt::one();
        for value in &point {
            if &below % &value.below != BigInt::ZERO {
                below *= &value.below / num_integer::gcd(&value.below % &below, below.clone());
            }
        }
        let above = Vec::from_iter(point.iter().map(|value| &below / &value.below * &value.above));
        let at = |line: &Line| {
            let sum: BigInt = line.terms.iter().map(|(var, mantissa)| mantissa * &above[*var]).sum();
            Fraction::quotient(&Decimal::new(sum, line.exponent), &Decimal::new(below.clone(), 0))
        };
        let holds = |line: &Line| {
            let (value, [lower, upper]) =
                (at(line), line.sides.each_ref().map(|side| Some(Fraction::from(&side.as_ref()?.value))));
            lower.is_none_or(|lower| lower <= value) && upper.is_none_or(|upper| value <= upper)
        };
        let is_whole =
            self.exact.model().variables().iter().zip(&point).all(|(own, value)| !own.integer || value.is_whole());
        let is_feasible = is_whole && self.bounds.iter().all(holds) && self.rows.iter().all(|line| holds(line));
        is_feasible.then(|| Solution { objective: at(&self.objective), point })
    }

    /// All that comes before the derivations. `range` has the bound that they prove; without it there is no solution.
    pub fn head(&self, range: Option<Option<&Fraction>>, best: Option<&Solution>) -> Vec<u8> {
        let (model, list) =
            (self.exact.model(), |words: Vec<String>| format!("{}\n{}\n", words.len(), words.join("\n")));
        let integers = model.vars().filter(|&var| model.variables()[var].integer).map(|var| var.index().to_string());
        let mut text =
            format!("VER 1.0\nVAR {}INT {}OBJ min\n", list(variable_names(model, legal)), list(integers.collect()))
                .into_bytes();
        self.objective.push_to(&mut text);
        text.extend(format!("\nCON {} {}\n", self.count, self.bound_count).bytes());
        let bounds = self.bounds.iter().zip(model.vars().map(|var| model.var_name(var)));
        for (line, name) in
            bounds.chain(self.rows.iter().zip(0..).map(|(line, row)| (&**line, model.row_name(Row::new(row)))))
        {
            let is_equation =
                matches!(&line.sides, [Some(lower), Some(upper)] if lower.claim.index == upper.claim.index);
            for (end, side) in line.sides.iter().enumerate().skip(usize::from(is_equation)) {
                let (Some(side), sense) = (side, if is_equation { Sense::Equal } else { Sense::of_end(end) }) else {
                    continue;
                };
                text.extend(legal(&name).bytes());
                Statement { terms: Some(line), sense, side: &(&side.value).into() }.push_to(&mut text);
                text.push(b'\n');
            }
        }
        text.extend(if range.is_some() { &b"RTP range"[..] } else { b"RTP infeas" });
        for (end, missing) in range
            .map(|bound| [(bound, b"-inf".as_slice()), (best.map(|own| &own.objective), b"inf")])
            .into_iter()
            .flatten()
        {
            text.push(b' ');
            match end {
                Some(value) => value.push_to(&mut text),
                None => text.extend(missing),
            }
        }
        text.extend(format!("\nSOL {}\n", usize::from(best.is_some())).bytes());
        if let Some(Solution { point, .. }) = best {
            let nonzeros = Vec::from_iter(model.vars().filter(|&var: &Var| point[var].above != BigInt::ZERO));
            text.extend(format!("best {}\n", nonzeros.len()).bytes());
            for var in nonzeros {
                text.extend(format!(" {} ", var.index()).bytes());
                point[var].push_to(&mut text);
                text.push(b'\n');
            }
        }
        text
    }
}
