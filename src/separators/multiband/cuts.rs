//! The robustness cuts. Let `h_ik(x)` be at least 1 wherever row `i` holds in band `k`, and never below 0.
//!
//! - If every row must hold, `z_i <= h_ik(x)` is valid for its switch and each band that it can be put in. The
//!   adversary maximises the sum of the violations.
//! - Under a guarantee, `total <= Σ worth_i min(1, z_i, h_ik(x))` is valid for each realisation `i -> k`, whichever
//!   term stands for each minimum. The adversary minimises the right side.

use super::row::{Estimate, Linear, Row, Support};
use super::{Multiband, cheapest_realisation};
use crate::{Constraint, Stop, Var};

/// One realisation breaks few rows, so the adversary is asked again without them, up to this often.
const REALISATIONS_PER_ROUND: usize = 8;

/// What stands for a row in a guarantee's cut.
#[derive(Clone, Copy)]
enum Stand {
    One,
    Switch(Var),
    Function(Estimate),
}

impl Multiband {
    /// The cuts that are violated by more than `margin`. There is at least one if there is any, whatever `stop` says.
    pub(super) fn cuts(&self, point: &[f64], margin: f64, stop: &Stop) -> Vec<Constraint> {
        match self.guarantee {
            Some(total) => self.guarantee_cut(total, point, margin).into_iter().collect(),
            None => self.row_cuts(point, margin, stop),
        }
    }

    fn row_cuts(&self, point: &[f64], margin: f64, stop: &Stop) -> Vec<Constraint> {
        let width = self.bands.len();
        let mut costs = vec![0.0; self.rows.len() * width];
        for (row, costs) in self.rows.iter().zip(costs.chunks_mut(width)).filter(|row| row.0.claim(point) > 0.0) {
            let support = row.support(point);
            for (cost, &side) in costs.iter_mut().zip(&row.sides) {
                let violation = self.violation(row, &support, side, point);
                *cost = if violation > margin { -violation } else { 0.0 };
            }
        }
        let mut cuts = Vec::new();
        for _ in 0..REALISATIONS_PER_ROUND {
            let worst = cheapest_realisation(&self.bands, &costs);
            for ((row, costs), band) in self.rows.iter().zip(costs.chunks_mut(width)).zip(worst.bands) {
                if costs[band] < 0.0 {
                    cuts.extend(self.row_cut(row, row.sides[band], point));
                    costs.fill(0.0);
                }
            }
            if worst.cost == 0.0 || stop.reached() {
                break;
            }
        }
        cuts
    }

    /// The side that the row's functions are made for, and the factor of its cuts. A cover of binaries cuts deep
    /// however slightly the row is broken, so its side is relaxed by the tolerance. Other cuts keep the row's own
    /// units.
    fn aim(&self, row: &Row, side: f64) -> (f64, f64) {
        if row.binary { (side - self.tolerance, 1.0) } else { (side, side - row.least) }
    }

    fn violation(&self, row: &Row, support: &Support, side: f64, point: &[f64]) -> f64 {
        if row.switch.is_none() && !row.binary {
            return side - row.activity(point);
        }
        let (side, factor) = self.aim(row, side);
        row.estimate(support, side).map_or(0.0, |estimate| factor * (row.claim(point) - estimate.value))
    }

    fn row_cut(&self, row: &Row, side: f64, point: &[f64]) -> Option<Constraint> {
        if row.switch.is_none() && !row.binary {
            return Some(Constraint::at_least(row.terms.iter().copied(), side));
        }
        let ((side, factor), support, mut sum) = (self.aim(row, side), row.support(point), Linear::default());
        row.write(&support, side, row.estimate(&support, side)?, factor, &mut sum);
        match row.switch {
            Some(switch) => sum.terms.push((switch, -factor)),
            None => sum.constant -= factor,
        }
        Some(Constraint::at_least(sum.terms, -sum.constant))
    }

    /// The least of the terms that may stand for a row in a band, and its value. Ties go to the sparser.
    fn stand(&self, row: &Row, support: &Support, side: f64, point: &[f64], margin: f64) -> (Stand, f64) {
        let plain = match row.switch {
            Some(switch) if side >= row.least_claimed => (Stand::Switch(switch), point[switch]),
            _ => (Stand::One, 1.0),
        };
        let estimate = if plain.1 > margin { row.estimate(support, self.aim(row, side).0) } else { None };
        let lower = estimate.filter(|estimate| estimate.value < plain.1 - margin);
        lower.map_or(plain, |estimate| (Stand::Function(estimate), estimate.value))
    }

    fn guarantee_cut(&self, total: Var, point: &[f64], margin: f64) -> Option<Constraint> {
        let supports: Vec<Support> = self.rows.iter().map(|row| row.support(point)).collect();
        let (mut stands, mut costs) = (Vec::new(), Vec::new());
        for (row, support) in self.rows.iter().zip(&supports) {
            for &side in &row.sides {
                let (stand, value) = self.stand(row, support, side, point, margin);
                stands.push(stand);
                costs.push(row.weight * value);
            }
        }
        let worst = cheapest_realisation(&self.bands, &costs);
        if point[total] <= worst.cost + margin {
            return None;
        }
        let mut sum = Linear { terms: vec![(total, -1.0)], constant: 0.0 };
        for (index, (row, &band)) in self.rows.iter().zip(&worst.bands).enumerate() {
            match stands[index * self.bands.len() + band] {
                Stand::One => sum.constant += row.weight,
                Stand::Switch(switch) => sum.terms.push((switch, row.weight)),
                Stand::Function(estimate) => {
                    row.write(&supports[index], self.aim(row, row.sides[band]).0, estimate, row.weight, &mut sum);
                }
            }
        }
        Some(Constraint::at_least(sum.terms, -sum.constant))
    }
}
