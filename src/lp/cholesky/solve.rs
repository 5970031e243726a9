//! Solves with the factor.

use std::ops::Range;

use super::Factor;
use super::dense::subtract_multiple;
use super::lanes::Stretches;
use super::panels::Panels;
use crate::lp::{parallel, simd};

/// A dot product is kept in this many interleaved sums.
const SUMS: usize = 8;

impl Factor {
    /// Solves in place; the vector is indexed by rank. The unknown of a dropped pivot is 0.
    pub fn solve(&mut self, vector: &mut [f64], threads: usize) {
        let (sweeps, top, lanes) =
            (Sweeps { shape: &self.shape, values: &self.values }, &self.lanes.top, &self.lanes.lanes);
        let columns = |stretches| sweeps.columns(stretches);
        let (threads, given) = (threads.min(lanes.len()), &*vector);
        parallel::for_each(threads, lanes.iter().zip(&mut self.copies), |(lane, copy)| {
            columns(lane).for_each(|own| copy[own.clone()].copy_from_slice(&given[own]));
            columns(top).for_each(|above| copy[above].fill(0.0));
            sweeps.down(lane, copy);
        });
        for (above, copy) in self.copies.iter().flat_map(|copy| columns(top).map(move |above| (above, copy))) {
            subtract_multiple(&mut vector[above.clone()], -1.0, &copy[above]);
        }
        sweeps.down(top, vector);
        sweeps.up(top, vector);
        let solved = &*vector;
        parallel::for_each(threads, lanes.iter().zip(&mut self.copies), |(lane, copy)| {
            columns(top).for_each(|above| copy[above.clone()].copy_from_slice(&solved[above]));
            sweeps.up(lane, copy);
        });
        for (lane, copy) in lanes.iter().zip(&self.copies) {
            columns(lane).for_each(|own| vector[own.clone()].copy_from_slice(&copy[own]));
        }
    }
}

struct Sweeps<'a> {
    shape: &'a Panels,
    values: &'a [f64],
}

impl<'a> Sweeps<'a> {
    fn columns(&self, stretches: &'a Stretches) -> impl Iterator<Item = Range<usize>> {
        stretches.iter().map(|panels| self.shape.columns(panels))
    }

    fn down(&self, stretches: &Stretches, vector: &mut [f64]) {
        let mut gathered = Vec::new();
        simd::widest(
            #[inline(always)]
            || {
                for panels in stretches {
                    self.forward(panels.clone(), vector, &mut gathered);
                }
            },
        );
    }

    fn up(&self, stretches: &Stretches, vector: &mut [f64]) {
        let mut gathered = Vec::new();
        simd::widest(
            #[inline(always)]
            || {
                for panels in stretches.iter().rev() {
                    self.backward(panels.clone(), vector, &mut gathered);
                }
            },
        );
    }

    /// With `L`, and then with `D`.
    #[inline(always)]
    fn forward(&self, panels: Range<usize>, vector: &mut [f64], gathered: &mut Vec<f64>) {
        let over = |value: f64, pivot: f64| if pivot == 0.0 { 0.0 } else { value / pivot };
        for panel in &self.shape.panels[panels] {
            let (rows, values) = (&self.shape.rows[panel.rows.clone()], &self.values[panel.values()]);
            if panel.width == 1 {
                let value = vector[panel.first_column];
                rows[1..].iter().zip(&values[1..]).for_each(|(&row, entry)| vector[row as usize] -= value * entry);
                vector[panel.first_column] = over(value, values[0]);
                continue;
            }
            let gathered = gather(vector, rows, gathered);
            for (index, column) in values.chunks_exact(rows.len()).enumerate() {
                let value = gathered[index];
                subtract_multiple(&mut gathered[index + 1..], value, &column[index + 1..]);
                gathered[index] = over(value, column[index]);
            }
            gathered.iter().zip(rows).for_each(|(&value, &row)| vector[row as usize] = value);
        }
    }

    #[inline(always)]
    fn backward(&self, panels: Range<usize>, vector: &mut [f64], gathered: &mut Vec<f64>) {
        for panel in self.shape.panels[panels].iter().rev() {
            let (rows, values) = (&self.shape.rows[panel.rows.clone()], &self.values[panel.values()]);
            if panel.width == 1 {
                let terms = rows[1..].iter().zip(&values[1..]).map(|(&row, entry)| vector[row as usize] * entry);
                vector[panel.first_column] -= terms.sum::<f64>();
                continue;
            }
            let gathered = gather(vector, rows, gathered);
            for index in (0..panel.width).rev() {
                let column = &values[index * rows.len()..][..rows.len()];
                gathered[index] -= dot(&gathered[index + 1..], &column[index + 1..]);
                vector[panel.first_column + index] = gathered[index];
            }
        }
    }
}

#[inline(always)]
fn gather<'a>(vector: &[f64], rows: &[u32], room: &'a mut Vec<f64>) -> &'a mut [f64] {
    if room.len() < rows.len() {
        room.resize(rows.len(), 0.0);
    }
    room.iter_mut().zip(rows).for_each(|(slot, &row)| *slot = vector[row as usize]);
    &mut room[..rows.len()]
}

#[inline(always)]
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first_rest, firsts), (second_rest, seconds)) = (first.as_rchunks::<SUMS>(), second.as_rchunks::<SUMS>());
    let mut sums = [0.0; SUMS];
    for (a, b) in firsts.iter().zip(seconds) {
        for at in 0..SUMS {
            sums[at] += a[at] * b[at];
        }
    }
    let rest: f64 = first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum();
    rest + ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]))
}
