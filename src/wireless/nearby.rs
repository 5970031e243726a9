//! Finds the points near a place, by a k-d tree.

use std::cmp::Ordering;

use kd_tree::KdMap;

use super::radio::REACH;

/// The square of a smaller difference is 0, so a computed distance may be too short by this much.
const UNDERFLOW: f64 = 1e-150;

pub struct Nearby {
    tree: KdMap<[f64; 2], usize>,
    /// The axes by which the tree's levels split in turn.
    axes: [usize; 2],
}

impl Nearby {
    /// The points are numbered from 0.
    pub fn new(points: impl Iterator<Item = [f64; 2]>) -> Self {
        let points: Vec<([f64; 2], usize)> = points.zip(0..).collect();
        let sides = [0, 1].map(|axis| {
            let along = || points.iter().map(|point| point.0[axis]);
            along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
        });
        // On a line or a thin strip, a split along it rules nothing out, and a search would take √n steps, not log n.
        let long = usize::from(sides[1] > sides[0]);
        let is_thin = sides[1 - long] * (points.len() as f64).sqrt() < sides[long];
        let axes = if is_thin { [long, long] } else { [long, 1 - long] };
        Self { tree: KdMap::build_by(points, |a, b, level| a.0[axes[level]].total_cmp(&b.0[axes[level]])), axes }
    }

    /// The numbers of the points in a square around the centre, in rising order. The square holds every point within the
    /// range, ties included.
    pub fn candidates(&self, centre: [f64; 2], range: f64) -> Vec<usize> {
        let reach = range * REACH * REACH + UNDERFLOW;
        // Distances are computed from these offsets too. Comparing with `centre + reach` would round differently.
        let side_of = |point: [f64; 2], axis: usize| match point[axis] - centre[axis] {
            offset if offset < -reach => Ordering::Less,
            offset if offset > reach => Ordering::Greater,
            _ => Ordering::Equal,
        };
        let near = self.tree.within_by_cmp(|point, level| side_of(point.0, self.axes[level]));
        let inside = near.into_iter().filter(|point| side_of(point.0, 1 - self.axes[0]).is_eq());
        let mut found: Vec<usize> = inside.map(|point| point.1).collect();
        found.sort_unstable();
        found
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

    #[test]
    fn many_points_on_a_line_or_in_one_place_are_found() {
        const COUNT: usize = 200_000;
        for direction in [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
            let at = |number: usize| direction.map(|step| step * number as f64);
            let nearby = Nearby::new((0..COUNT).map(at));
            for number in 1..COUNT - 1 {
                assert_eq!(nearby.candidates(at(number), 1.0), [number - 1, number, number + 1]);
            }
        }
        let nearby = Nearby::new(std::iter::repeat_n([2.0, 3.0], COUNT));
        assert_eq!(nearby.candidates([2.0, 3.0], 0.0).len(), COUNT);
        assert!((0..COUNT).all(|step| nearby.candidates([2.0, 5.0 + step as f64], 1.0).is_empty()));
    }
}
