//! All whole solutions of a system of linear equations, as a point plus the whole combinations of a basis.
//!
//! Each equation in turn is written over the basis. Euclid's algorithm on its coefficients, carried out on the basis
//! vectors, leaves one with their greatest common divisor, which has to divide the side. That is the way to the Hermite
//! normal form in Schrijver, "Theory of linear and integer programming".

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// The work of one product of entries, for each of their 64-bit words.
const WORK_PER_WORD: u64 = 60;

/// The nonzero entries, by unknown.
pub type Vector = BTreeMap<usize, BigInt>;

#[derive(Clone)]
pub struct Equation {
    pub terms: Vector,
    pub side: BigInt,
}

/// Why there is no lattice to show.
#[derive(Debug, PartialEq)]
pub enum Stopped {
    NoSolution,
    OutOfWork,
}

pub struct Effort {
    pub spent: u64,
    pub allowed: u64,
}

impl Effort {
    fn spend(&mut self, entries: usize, factor: &BigInt) -> Result<(), Stopped> {
        self.spent += WORK_PER_WORD * (1 + entries as u64) * (1 + factor.bits() / u64::from(u64::BITS));
        if self.spent > self.allowed { Err(Stopped::OutOfWork) } else { Ok(()) }
    }

    fn add_multiple(&mut self, sum: &mut Vector, factor: &BigInt, vector: &Vector) -> Result<(), Stopped> {
        for (&unknown, entry) in vector {
            let total = sum.remove(&unknown).unwrap_or_default() + factor * entry;
            self.spend(1, &total)?;
            sum.extend((!total.is_zero()).then_some((unknown, total)));
        }
        Ok(())
    }
}

/// The equations that are left for the integers when the unknowns that are real take whatever values they need.
pub fn without_reals(
    mut equations: Vec<Equation>,
    is_real: impl Fn(usize) -> bool,
    effort: &mut Effort,
) -> Result<Vec<Equation>, Stopped> {
    let mut left = Vec::new();
    while let Some(equation) = equations.pop() {
        let Some((&real, pivot)) = equation.terms.iter().find(|term| is_real(*term.0)) else {
            left.push(equation);
            continue;
        };
        effort.spend(equations.len(), pivot)?;
        for other in &mut equations {
            let Some(entry) = other.terms.get(&real) else { continue };
            let divisor = entry.gcd(pivot);
            let (own, taken, old) = (pivot / &divisor, -entry / &divisor, std::mem::take(&mut other.terms));
            effort.add_multiple(&mut other.terms, &own, &old)?;
            effort.add_multiple(&mut other.terms, &taken, &equation.terms)?;
            other.side = own * &other.side + taken * &equation.side;
        }
    }
    Ok(left)
}

pub struct Lattice {
    point: Vector,
    basis: Vec<Vector>,
}

impl Lattice {
    pub fn of(equations: &[Equation], effort: &mut Effort) -> Result<Self, Stopped> {
        let unknowns: std::collections::BTreeSet<_> = equations.iter().flat_map(|own| own.terms.keys()).collect();
        let basis = unknowns.into_iter().map(|&unknown| Vector::from([(unknown, BigInt::one())])).collect();
        let mut lattice = Self { point: Vector::new(), basis };
        equations.iter().try_for_each(|equation| lattice.restrict(equation, effort))?;
        Ok(lattice)
    }

    fn restrict(&mut self, equation: &Equation, effort: &mut Effort) -> Result<(), Stopped> {
        let dot = |vector: &Vector| -> BigInt {
            vector.iter().filter_map(|(unknown, entry)| Some(equation.terms.get(unknown)? * entry)).sum()
        };
        let mut moving = Vec::new();
        for vector in std::mem::take(&mut self.basis) {
            let rate = dot(&vector);
            effort.spend(vector.len(), &rate)?;
            if rate.is_zero() { self.basis.push(vector) } else { moving.push((rate, vector)) }
        }
        let missing = &equation.side - dot(&self.point);
        while let Some(least) = (0..moving.len()).min_by_key(|&at| moving[at].0.abs()) {
            let (divisor, direction) = moving.swap_remove(least);
            if moving.is_empty() {
                let (steps, remainder) = missing.div_rem(&divisor);
                effort.add_multiple(&mut self.point, &steps, &direction)?;
                return if remainder.is_zero() { Ok(()) } else { Err(Stopped::NoSolution) };
            }
            for (rate, mut vector) in std::mem::take(&mut moving) {
                let (steps, remainder) = rate.div_rem(&divisor);
                effort.add_multiple(&mut vector, &-steps, &direction)?;
                if remainder.is_zero() { self.basis.push(vector) } else { moving.push((remainder, vector)) }
            }
            moving.push((divisor, direction));
        }
        if missing.is_zero() { Ok(()) } else { Err(Stopped::NoSolution) }
    }

    /// For each unknown that cannot take every whole value: one that it takes, and the step between them, or 0.
    pub fn congruences(&self, unknowns: impl Iterator<Item = usize>) -> Vec<(usize, BigInt, BigInt)> {
        let mut steps = Vector::new();
        for (&unknown, entry) in self.basis.iter().flatten() {
            let step = steps.entry(unknown).or_default();
            *step = step.gcd(entry);
        }
        let at = |vector: &Vector, unknown: usize| vector.get(&unknown).cloned().unwrap_or_default();
        let all = unknowns.map(|unknown| (unknown, at(&self.point, unknown), at(&steps, unknown)));
        all.filter(|entry| !entry.2.is_one()).collect()
    }
}
