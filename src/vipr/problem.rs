//! The problem that a certificate states, and its solutions.

use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::fraction::{Fraction, include_factor};
use super::words::{Checked, Words};

/// Coefficients over one denominator, by rising variable and without zeros.
pub struct Terms {
    pub above: Vec<(usize, BigInt)>,
    pub below: BigInt,
}

impl Default for Terms {
    fn default() -> Self {
        Self::of(&[])
    }
}

impl Terms {
    pub fn of(pairs: &[(usize, Fraction)]) -> Self {
        let mut below = BigInt::one();
        pairs.iter().for_each(|pair| include_factor(&mut below, &pair.1.below));
        Self { above: pairs.iter().map(|(var, value)| (*var, value.above_for(&below))).collect(), below }
    }

    /// Whether its sum is whole at every solution.
    pub fn is_whole(&self, is_integer: &[bool]) -> bool {
        self.above.iter().all(|(var, above)| is_integer[*var] && above.is_multiple_of(&self.below))
    }

    /// `point` has every variable's numerator.
    fn at(&self, point: &[BigInt], below: &BigInt) -> Fraction {
        Fraction { above: self.above.iter().map(|(var, above)| above * &point[*var]).sum(), below: &self.below * below }
    }
}

impl PartialEq for Terms {
    fn eq(&self, other: &Self) -> bool {
        let is_same =
            |(a, b): (&(usize, BigInt), &(usize, BigInt))| a.0 == b.0 && &a.1 * &other.below == &b.1 * &self.below;
        std::ptr::eq(self, other)
            || self.above.len() == other.above.len() && self.above.iter().zip(&other.above).all(is_same)
    }
}

pub struct Constraint {
    pub terms: Rc<Terms>,
    /// 1 for "at least", -1 for "at most", and 0 for an equation.
    pub sense: i8,
    pub side: Fraction,
}

impl Constraint {
    fn holds_at(&self, value: &Fraction) -> bool {
        *value == self.side || self.sense != 0 && (*value > self.side) == (self.sense > 0)
    }

    pub fn is_absurd(&self) -> bool {
        self.terms.above.is_empty() && !self.holds_at(&Fraction::whole(0))
    }

    pub fn implies(&self, other: &Self) -> bool {
        self.is_absurd()
            || [0, other.sense].contains(&self.sense) && self.terms == other.terms && other.holds_at(&self.side)
    }
}

#[derive(Default)]
pub struct Problem {
    pub names: Vec<String>,
    pub is_integer: Vec<bool>,
    /// 1 to minimise, and -1 to maximise.
    pub direction: i8,
    pub objective: Rc<Terms>,
    /// Each with its name.
    pub constraints: Vec<(String, Constraint)>,
}

impl Problem {
    pub fn read(words: &mut Words) -> Checked<Self> {
        let mut problem = Self::default();
        ["VER", "1.0", "VAR"].into_iter().try_for_each(|keyword| words.keyword(keyword))?;
        for _ in 0..words.count()? {
            problem.names.push(String::from_utf8_lossy(words.name()?).into());
        }
        words.keyword("INT")?;
        problem.is_integer.resize(problem.names.len(), false);
        for _ in 0..words.count()? {
            let var = words.count()?;
            words.require(
                problem.is_integer.get(var) == Some(&false),
                "an integer is no variable, or is listed twice",
            )?;
            problem.is_integer[var] = true;
        }
        words.keyword("OBJ")?;
        problem.direction = words.one_of(&[("min", 1), ("max", -1)])?;
        let count = words.count()?;
        problem.objective = problem.read_terms(words, count)?.into();
        words.keyword("CON")?;
        let (count, bounds) = (words.count()?, words.count()?);
        words.require(bounds <= count, "there are more bounds than constraints")?;
        for _ in 0..count {
            let name = String::from_utf8_lossy(words.name()?).into();
            problem.constraints.push((name, problem.read_constraint(words)?));
        }
        Ok(problem)
    }

    fn read_terms(&self, words: &mut Words, count: usize) -> Checked<Terms> {
        Ok(Terms::of(&words.pairs(count, self.names.len(), "variable")?))
    }

    /// What follows its name.
    pub fn read_constraint(&self, words: &mut Words) -> Checked<Constraint> {
        let (sense, side) = (words.one_of(&[("G", 1), ("E", 0), ("L", -1)])?, words.number()?);
        let terms = match words.count_unless("OBJ")? {
            Some(count) => self.read_terms(words, count)?.into(),
            None => self.objective.clone(),
        };
        Ok(Constraint { terms, sense, side })
    }

    /// Verifies each solution, and returns the best objective, as minimised.
    pub fn read_solutions(&self, words: &mut Words) -> Checked<Option<Fraction>> {
        let mut best: Option<Fraction> = None;
        words.keyword("SOL")?;
        for _ in 0..words.count()? {
            words.name()?;
            let count = words.count()?;
            let (Terms { above, below }, mut point) =
                (self.read_terms(words, count)?, vec![BigInt::ZERO; self.names.len()]);
            for (var, value) in above {
                if self.is_integer[var] && !value.is_multiple_of(&below) {
                    return words.reject(format!("in a solution the integer {} is not whole", self.names[var]));
                }
                point[var] = value;
            }
            if let Some((name, _)) =
                self.constraints.iter().find(|(_, own)| !own.holds_at(&own.terms.at(&point, &below)))
            {
                return words.reject(format!("a solution breaks the constraint {name}"));
            }
            let value = self.objective.at(&point, &below).signed(self.direction);
            best = best.filter(|best| *best < value).or(Some(value));
        }
        Ok(best)
    }
}
