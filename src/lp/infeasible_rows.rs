//! CHUZR: the search for the infeasible row of greatest merit, its infeasibility squared over its steepest-edge weight.
//!
//! An iteration changes the merits of only the rows that it visits. So where very many rows are infeasible, a short list
//! of the best, to which the visited rows are added, holds the best of all until it runs out (Hall and McKinnon,
//! "Hyper-sparsity in the revised simplex method and how to exploit it").

use super::state::State;

/// A list of more rows than this is shortened.
const LONG_LIST: usize = 1000;
/// The short list has this many rows, plus one in so many of the long one's.
const SHORT_LIST: usize = 200;
const SHORT_LIST_ONE_IN: usize = 32;
/// The floor is this multiple of the least merit in a new short list, so that the rows of that merit stay in it.
const FLOOR_FACTOR: f64 = 0.999;
/// The work of looking at a row of a long list. That of a short one is within an iteration's fixed work.
const WORK_PER_ROW: usize = 3;

/// The rows whose merit may be above the floor. The others drop out when the list is next searched.
#[derive(Clone, Debug, Default)]
pub(super) struct InfeasibleRows {
    rows: Vec<u32>,
    count: usize,
    listed: Vec<bool>,
    floor: f64,
}

impl InfeasibleRows {
    pub fn reset(&mut self, state: &State) {
        let size = state.basic.len();
        self.rows.clear();
        self.rows.extend(0..=size as u32);
        self.listed.clear();
        self.listed.resize(size, true);
        (self.count, self.floor) = (size, 0.0);
    }

    /// Visits rows, and lists those for which the visit returns true.
    #[inline]
    pub fn note_each(&mut self, visited: &[u32], mut is_infeasible: impl FnMut(usize) -> bool) {
        let (rows, listed, mut count) = (&mut self.rows[..], &mut self.listed[..], self.count);
        for &row in visited {
            let infeasible = is_infeasible(row as usize);
            rows[count] = row;
            count += usize::from(infeasible & !listed[row as usize]);
            listed[row as usize] |= infeasible;
        }
        self.count = count;
    }

    /// `None` only if no row at all is infeasible.
    pub fn best(&mut self, state: &State, work: &mut u64) -> Option<usize> {
        loop {
            *work += (WORK_PER_ROW * self.count.saturating_sub(LONG_LIST)) as u64;
            let best = self.search(state);
            if best.is_none() && self.floor > 0.0 {
                self.reset(state);
                continue;
            }
            if self.floor == 0.0 && self.count > LONG_LIST {
                self.shorten(state);
            }
            return best;
        }
    }

    fn search(&mut self, state: &State) -> Option<usize> {
        let (rows, listed, floor) = (&mut self.rows[..self.count], &mut self.listed[..], self.floor);
        let (mut best, mut best_merit, mut kept) = (None, floor, 0);
        for at in 0..rows.len() {
            let row = rows[at] as usize;
            let (excess, weight) = (state.excess(row), state.weights[row]);
            let signed_square = excess * excess.abs();
            let stays = signed_square > floor * weight;
            rows[kept] = row as u32;
            listed[row] = stays;
            kept += usize::from(stays);
            if signed_square > best_merit * weight {
                (best, best_merit) = (Some(row), signed_square / weight);
            }
        }
        self.count = kept;
        best
    }

    fn shorten(&mut self, state: &State) {
        let merit = |row: u32| state.excess(row as usize).powi(2) / state.weights[row as usize];
        let mut merits: Vec<_> = self.rows[..self.count].iter().map(|&row| (merit(row), row)).collect();
        self.count = SHORT_LIST + merits.len() / SHORT_LIST_ONE_IN;
        let (first, next, _) =
            merits.select_nth_unstable_by(self.count, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.floor = (FLOOR_FACTOR * next.0).clamp(f64::MIN_POSITIVE, f64::MAX);
        self.rows.iter_mut().zip(first).for_each(|(place, entry)| *place = entry.1);
        merits[self.count..].iter().for_each(|entry| self.listed[entry.1 as usize] = false);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn a_short_list_gives_the_merit_that_a_search_of_all_rows_gives() {
        let (size, mut rng) = (3 * LONG_LIST, Xoshiro256PlusPlus::seed_from_u64(1));
        // Few different values make many ties.
        let mut state = State {
            basic: vec![0; size],
            limits: vec![(0.0, 1.0); size],
            values: (0..size).map(|_| f64::from(rng.random_range(-9..9))).collect(),
            weights: (0..size).map(|_| f64::from(rng.random_range(1..5))).collect(),
            ..State::default()
        };
        let merit = |state: &State, row: usize| state.excess(row).max(0.0).powi(2) / state.weights[row];
        let (mut list, mut short_searches) = (InfeasibleRows::default(), 0);
        list.reset(&state);
        while let Some(best) = list.best(&state, &mut 0) {
            assert_eq!(merit(&state, best), (0..size).map(|row| merit(&state, row)).fold(0.0, f64::max));
            short_searches += usize::from(list.floor > 0.0);
            let other = rng.random_range(0..size);
            state.values[other] += f64::from(rng.random_range(-1..=1));
            state.values[best] = 0.0;
            list.note_each(&[best as u32, other as u32], |row| state.excess(row) > 0.0);
        }
        assert!((0..size).all(|row| state.excess(row) <= 0.0));
        assert!(short_searches > LONG_LIST);
    }
}
