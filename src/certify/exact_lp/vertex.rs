//! The exact point and duals of a basis.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::Program;
use super::lifting::{self, Matrix, Vector, product, residue};
use super::modular::Factors;
use crate::Stop;
use crate::lp::BasisStatus;

/// Each list has the columns, and then the rows.
pub struct Vertex {
    pub statuses: Vec<BasisStatus>,
    pub values: Vector,
    /// A row's is its dual.
    pub reduced_costs: Vector,
}

impl Vertex {
    /// All is 0, and the reduced costs are the costs.
    pub fn origin(program: &Program) -> Self {
        let zeros = Vector { above: vec![BigInt::ZERO; program.limits.len()], below: BigInt::one() };
        let mut reduced_costs = zeros.clone();
        reduced_costs.above[..program.costs.len()].clone_from_slice(&program.costs);
        Self { statuses: Vec::new(), values: zeros, reduced_costs }
    }

    /// The origin has none, unless the LP has neither rows nor columns.
    pub fn has_basis(&self, program: &Program) -> bool {
        self.statuses.len() == program.limits.len()
    }

    /// A singular basis is repaired. `None` if it is stopped.
    pub fn new(program: &Program, mut statuses: Vec<BasisStatus>, stop: &Stop) -> Option<Self> {
        let columns = program.costs.len();
        let (basic, tight, matrix, factors) = loop {
            statuses.iter_mut().zip(&program.limits).for_each(|(status, limits)| *status = at_a_limit(*status, limits));
            let basic = Vec::from_iter((0..columns).filter(|&column| statuses[column] == BasisStatus::Basic));
            let tight =
                Vec::from_iter((0..program.rows.len()).filter(|row| statuses[columns + row] != BasisStatus::Basic));
            let entries = |&row: &usize| {
                let terms = program.rows[row].iter().filter(|term| statuses[term.0] == BasisStatus::Basic);
                terms.map(|(column, entry)| (basic.partition_point(|own| own < column), entry.clone())).collect()
            };
            let matrix: Matrix = tight.iter().map(entries).collect();
            let residues = |row: &Vec<(usize, BigInt)>| {
                row.iter().map(|own| (own.0, residue(&own.1))).filter(|own| own.1 != 0).collect()
            };
            let factors = Factors::new(matrix.iter().map(residues).collect(), basic.len(), stop)?;
            if factors.0.len() == basic.len().max(tight.len()) {
                break (basic, tight, matrix, factors);
            }
            let before = statuses.clone();
            basic.iter().for_each(|&column| statuses[column] = BasisStatus::AtLower);
            tight.iter().for_each(|&row| statuses[columns + row] = BasisStatus::Basic);
            factors
                .0
                .iter()
                .flat_map(|own| [basic[own.column], columns + tight[own.row]])
                .for_each(|at| statuses[at] = before[at]);
        };

        let resting = |(status, [lower, upper]): (&BasisStatus, &[Option<BigInt>; 2])| match status {
            BasisStatus::AtLower => lower.clone().unwrap_or_default(),
            BasisStatus::AtUpper => upper.clone().unwrap_or_default(),
            _ => BigInt::ZERO,
        };
        let mut above = Vec::from_iter(statuses.iter().zip(&program.limits).map(resting));
        let sides =
            Vec::from_iter(tight.iter().map(|&row| &above[columns + row] - product(&program.rows[row], &above)));
        let point = lifting::solve(&matrix, &sides, |sides| factors.solve(sides), stop)?;
        above.iter_mut().for_each(|value| *value *= &point.below);
        basic.iter().zip(point.above).for_each(|(&column, value)| above[column] = value);
        for row in (0..program.rows.len()).filter(|row| statuses[columns + row] == BasisStatus::Basic) {
            above[columns + row] = product(&program.rows[row], &above);
        }

        let mut transposed = vec![Vec::new(); basic.len()];
        for (row, entries) in matrix.into_iter().enumerate() {
            entries.into_iter().for_each(|(column, entry)| transposed[column].push((row, entry)));
        }
        let costs = Vec::from_iter(basic.iter().map(|&column| program.costs[column].clone()));
        let duals = lifting::solve(&transposed, &costs, |costs| factors.solve_transposed(costs), stop)?;
        let mut reduced = Vec::from_iter(program.costs.iter().map(|cost| cost * &duals.below));
        reduced.resize(program.limits.len(), BigInt::ZERO);
        for (&row, dual) in tight.iter().zip(duals.above) {
            program.rows[row].iter().for_each(|(column, entry)| reduced[*column] -= entry * &dual);
            reduced[columns + row] = dual;
        }
        let reduced_costs = Vector { above: reduced, below: duals.below };
        Some(Self { statuses, values: Vector { above, below: point.below }, reduced_costs })
    }

    /// A limit less the value, over the denominator of the values.
    pub fn distance(&self, program: &Program, at: usize, end: usize) -> Option<BigInt> {
        program.limits[at][end].as_ref().map(|limit| limit * &self.values.below - &self.values.above[at])
    }

    /// The distance to a limit that a value is beyond.
    pub fn excess(&self, program: &Program, at: usize) -> Option<BigInt> {
        (self.statuses[at] == BasisStatus::Basic).then_some(())?;
        let below = self.distance(program, at, 0).filter(Signed::is_positive);
        below.or_else(|| self.distance(program, at, 1).filter(Signed::is_negative))
    }

    /// Whether moving it off its limit would lower the objective.
    pub fn can_gain(&self, program: &Program, at: usize) -> bool {
        let (cost, [lower, upper]) = (&self.reduced_costs.above[at], &program.limits[at]);
        let gains = match self.statuses[at] {
            BasisStatus::AtLower => cost.is_negative(),
            BasisStatus::AtUpper => cost.is_positive(),
            _ => cost.is_negative() || cost.is_positive(),
        };
        gains && (lower.is_none() || lower != upper)
    }
}

fn at_a_limit(status: BasisStatus, limits: &[Option<BigInt>; 2]) -> BasisStatus {
    match (status, limits) {
        (BasisStatus::Basic, _) => status,
        (_, [None, None]) => BasisStatus::Free,
        (BasisStatus::AtUpper, [_, Some(_)]) | (_, [None, _]) => BasisStatus::AtUpper,
        _ => BasisStatus::AtLower,
    }
}
