//! Linear programs solved exactly, from the basis that floating point has found.

mod lifting;
mod modular;
mod refinement;
mod vertex;

use std::rc::Rc;

use lifting::Matrix;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use refinement::{Ending, optimise};
use vertex::Vertex;

use super::proof::{Fraction, LOWER, Line, Trail, UPPER};
use crate::exact::Decimal;
use crate::lp::Basis;
use crate::rational::power_of_ten;
use crate::{Stop, Var};

/// An LP in whole numbers.
#[derive(Clone)]
pub struct Program {
    rows: Matrix,
    /// The power of ten that each row's entries stand for, and the entries as they are with it.
    row_exponents: Vec<i32>,
    floats: Vec<Vec<(Var, f64)>>,
    /// The bounds of the columns and then the sides of the rows, in units of ten to the power of `exponent`.
    limits: Vec<[Option<BigInt>; 2]>,
    exponent: i32,
    costs: Vec<BigInt>,
    cost_exponent: i32,
}

pub struct Solved {
    /// By row. Their sum has the costs, times `multiple`, or without a point it is absurd within the bounds.
    pub weights: Vec<Decimal>,
    pub multiple: Decimal,
    /// The optimum, by column; `None` if there is no solution.
    pub point: Option<Vec<Fraction>>,
}

impl Program {
    /// `columns` are rising, and have all variables of the lines. Any others of the target are left out.
    pub fn new(lines: &[Rc<Line>], target: &Line, columns: &[Var], trail: &Trail) -> Self {
        let column = |var: &Var| columns.binary_search(var).ok();
        let bounds = columns.iter().map(|&var| [LOWER, UPPER].map(|end| trail.exact(var, end).cloned()));
        let unscaled = |line: &Rc<Line>| {
            line.sides.each_ref().map(|side| Some(&side.as_ref()?.value * &Decimal::new(1, -line.exponent)))
        };
        let limits = Vec::from_iter(bounds.chain(lines.iter().map(unscaled)));
        let exponent =
            limits.iter().flatten().flatten().filter(|own| !own.is_zero()).map(|own| own.parts().1).fold(0, i32::min);
        let mut costs = vec![BigInt::ZERO; columns.len()];
        target.terms.iter().for_each(|(var, cost)| column(var).into_iter().for_each(|at| costs[at] = cost.clone()));
        let entries = |line: &Rc<Line>| {
            line.terms.iter().filter_map(|(var, entry)| Some((column(var)?, entry.clone()))).collect()
        };
        let floats = |line: &Rc<Line>| {
            line.floats.terms.iter().filter_map(|(var, entry)| Some((Var::new(column(var)?), *entry))).collect()
        };
        Self {
            rows: lines.iter().map(entries).collect(),
            row_exponents: lines.iter().map(|line| line.exponent).collect(),
            floats: lines.iter().map(floats).collect(),
            limits: limits
                .into_iter()
                .map(|pair| pair.map(|limit| limit.map(|own| own.mantissa_at(exponent))))
                .collect(),
            exponent,
            costs,
            cost_exponent: target.exponent,
        }
    }

    /// Of a row among the limits; 0 for a column.
    fn row_exponent(&self, at: usize) -> i32 {
        at.checked_sub(self.costs.len()).map_or(0, |row| self.row_exponents[row])
    }

    /// `suspects` are rows that have no solution in floating point. `None` if it is unbounded, or stays undecided.
    pub fn solve(&self, basis: Basis, suspects: Option<Vec<usize>>, stop: &Stop) -> Option<Solved> {
        if let Some(refuted) = suspects.and_then(|rows| self.refute(&rows, stop)) {
            return Some(refuted);
        }
        let refute_all = || self.refute(&Vec::from_iter(0..self.rows.len()), stop);
        match optimise(self, Some([basis.columns, basis.rows].concat()), stop) {
            Some(Ending::Optimal(vertex)) => Some(self.solved(&vertex)),
            Some(Ending::Infeasible(rows)) => self.refute(&rows, stop).or_else(refute_all),
            None => refute_all(),
        }
    }

    fn solved(&self, Vertex { values, reduced_costs, .. }: &Vertex) -> Solved {
        let below = &values.below * power_of_ten(self.exponent.unsigned_abs());
        let point = values.above[..self.costs.len()]
            .iter()
            .map(|above| Fraction { above: above.clone(), below: below.clone() });
        let duals = reduced_costs.above[self.costs.len()..].iter().zip(&self.row_exponents);
        Solved {
            weights: duals.map(|(dual, exponent)| Decimal::new(dual.clone(), self.cost_exponent - exponent)).collect(),
            multiple: Decimal::new(reduced_costs.below.clone(), 0),
            point: Some(point.collect()),
        }
    }

    /// Minimises the violations of some rows. If their least sum is positive, its duals prove that.
    fn refute(&self, rows: &[usize], stop: &Stop) -> Option<Solved> {
        let columns = self.costs.len();
        let mut elastic = Self {
            rows: rows.iter().map(|&row| self.rows[row].clone()).collect(),
            row_exponents: rows.iter().map(|&row| self.row_exponents[row]).collect(),
            floats: rows.iter().map(|&row| self.floats[row].clone()).collect(),
            limits: self.limits[..columns].to_vec(),
            exponent: self.exponent,
            costs: vec![BigInt::ZERO; columns],
            cost_exponent: 0,
        };
        for (place, &row) in rows.iter().enumerate() {
            for end in [LOWER, UPPER].into_iter().filter(|&end| self.limits[columns + row][end].is_some()) {
                let (column, sign) = (elastic.costs.len(), [1, -1][end]);
                elastic.rows[place].push((column, sign * power_of_ten(self.row_exponents[row].unsigned_abs())));
                elastic.floats[place].push((Var::new(column), sign.into()));
                elastic.limits.push([Some(BigInt::ZERO), None]);
                elastic.costs.push(BigInt::one());
            }
        }
        elastic.limits.extend(rows.iter().map(|row| self.limits[columns + row].clone()));
        let Ending::Optimal(vertex) = optimise(&elastic, None, stop)? else { return None };
        vertex.values.above[columns..elastic.costs.len()].iter().any(Signed::is_positive).then_some(())?;
        let (solved, mut weights) = (elastic.solved(&vertex), vec![Decimal::default(); self.rows.len()]);
        rows.iter()
            .zip(solved.weights)
            .filter(|own| !own.1.parts().0.is_zero())
            .for_each(|(&row, weight)| weights[row] = weight);
        Some(Solved { weights, multiple: solved.multiple, point: None })
    }
}
