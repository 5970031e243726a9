//! Which points are near a place: a k-d tree (Bentley, "Multidimensional binary search trees used for associative
//! searching") that is stored as an order. The middle point of each range splits it across its longer side.

use super::radio::REACH;

/// The square of a smaller difference is 0, so distances that are computed may be short by this.
const UNDERFLOW: f64 = 1e-150;

struct Entry {
    at: [f64; 2],
    number: usize,
    axis: usize,
}

pub struct Nearby(Vec<Entry>);

impl Nearby {
    /// The points are numbered from 0.
    pub fn new(points: impl Iterator<Item = [f64; 2]>) -> Self {
        let mut entries: Vec<Entry> = points.zip(0..).map(|(at, number)| Entry { at, number, axis: 0 }).collect();
        arrange(&mut entries);
        Self(entries)
    }

    /// In rising order, the points in a square that holds all those within the range, ties included.
    pub fn candidates(&self, centre: [f64; 2], range: f64) -> Vec<usize> {
        let mut found = Vec::new();
        gather(&self.0, centre, range * REACH * REACH + UNDERFLOW, &mut found);
        found.sort_unstable();
        found
    }
}

fn arrange(entries: &mut [Entry]) {
    if entries.len() < 2 {
        return;
    }
    let [width, height] = [0, 1].map(|axis| {
        let along = || entries.iter().map(|entry| entry.at[axis]);
        along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
    });
    let axis = usize::from(height > width);
    let (before, middle, after) =
        entries.select_nth_unstable_by(entries.len() / 2, |a, b| a.at[axis].total_cmp(&b.at[axis]));
    middle.axis = axis;
    arrange(before);
    arrange(after);
}

fn gather(entries: &[Entry], centre: [f64; 2], reach: f64, found: &mut Vec<usize>) {
    let (before, [middle, after @ ..]) = entries.split_at(entries.len() / 2) else { return };
    let offset = [0, 1].map(|axis| middle.at[axis] - centre[axis]);
    if offset[0].abs() <= reach && offset[1].abs() <= reach {
        found.push(middle.number);
    }
    if offset[middle.axis] >= -reach {
        gather(before, centre, reach, found);
    }
    if offset[middle.axis] <= reach {
        gather(after, centre, reach, found);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Whole coordinates make many ties and coincident points.
    #[test]
    fn the_candidates_are_the_points_in_the_square() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for count in 0..200 {
            let mut point = || [9, 1 + count % 9].map(|side| f64::from(random.random_range(0..side)));
            let points: Vec<[f64; 2]> = (0..count).map(|_| point()).collect();
            let (nearby, centre, range) = (Nearby::new(points.iter().copied()), point(), f64::from(count % 4));
            let is_inside = |&at: &usize| (0..2).all(|axis| (points[at][axis] - centre[axis]).abs() <= range);
            assert_eq!(nearby.candidates(centre, range), (0..points.len()).filter(is_inside).collect::<Vec<_>>());
        }
    }
}
