//! Solves with the factor.

use super::Factor;
use super::dense::subtract_multiple;
use crate::lp::simd;

const LANES: usize = 8;

impl Factor {
    /// Solves in place; the vector is indexed by rank. The unknown of a dropped pivot is 0.
    pub fn solve(&mut self, vector: &mut [f64]) {
        simd::widest(
            #[inline(always)]
            || {
                self.forward(vector);
                self.backward(vector);
            },
        );
    }

    /// With `L`, and then with `D`.
    #[inline(always)]
    fn forward(&mut self, vector: &mut [f64]) {
        let over = |value: f64, pivot: f64| if pivot == 0.0 { 0.0 } else { value / pivot };
        for panel in &self.shape.panels {
            let (rows, values) = (&self.shape.rows[panel.rows.clone()], &self.values[panel.values()]);
            if panel.width == 1 {
                let value = vector[panel.first_column];
                rows[1..].iter().zip(&values[1..]).for_each(|(&row, entry)| vector[row as usize] -= value * entry);
                vector[panel.first_column] = over(value, values[0]);
                continue;
            }
            let gathered = &mut self.gathered[..rows.len()];
            gathered.iter_mut().zip(rows).for_each(|(slot, &row)| *slot = vector[row as usize]);
            for (index, column) in values.chunks_exact(rows.len()).enumerate() {
                let value = gathered[index];
                subtract_multiple(&mut gathered[index + 1..], value, &column[index + 1..]);
                gathered[index] = over(value, column[index]);
            }
            gathered.iter().zip(rows).for_each(|(&value, &row)| vector[row as usize] = value);
        }
    }

    #[inline(always)]
    fn backward(&mut self, vector: &mut [f64]) {
        for panel in self.shape.panels.iter().rev() {
            let (rows, values) = (&self.shape.rows[panel.rows.clone()], &self.values[panel.values()]);
            if panel.width == 1 {
                let terms = rows[1..].iter().zip(&values[1..]).map(|(&row, entry)| vector[row as usize] * entry);
                vector[panel.first_column] -= terms.sum::<f64>();
                continue;
            }
            let gathered = &mut self.gathered[..rows.len()];
            gathered.iter_mut().zip(rows).for_each(|(slot, &row)| *slot = vector[row as usize]);
            for index in (0..panel.width).rev() {
                let column = &values[index * rows.len()..][..rows.len()];
                gathered[index] -= dot(&gathered[index + 1..], &column[index + 1..]);
                vector[panel.first_column + index] = gathered[index];
            }
        }
    }
}

#[inline(always)]
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first_rest, firsts), (second_rest, seconds)) = (first.as_rchunks::<LANES>(), second.as_rchunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in firsts.iter().zip(seconds) {
        for lane in 0..LANES {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum();
    rest + ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) + ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]))
}
