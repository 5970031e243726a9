//! Keeps the few sites of a list that together reach the most demand.
//!
//! It is the greedy algorithm for facility location, with lazy evaluation. A point counts with its weight once it is in
//! reach, and a little more for the margin of its best site. So when all are in reach, further sites go where the demand
//! has the weakest signals.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::geometry::Point;
use crate::wireless::nearby::Nearby;

/// Each dB of margin adds this share of a point's weight.
const WORTH_PER_DB: f32 = 0.002;
/// With more pairs of a site and a point near it than this, a sample of the points is used.
const MOST_PAIRS: usize = 30_000_000;
/// The number of those pairs is estimated from this many sites.
const SAMPLED_SITES: usize = 100;

/// The positions of the points that a site reaches, each with its margin in dB. A point may come more than once.
pub type Reach = Vec<(u32, f32)>;

/// What sites at these places and of these ranges reach. `margin_db` gives that of a site at a point within about its range.
pub fn reach_within(
    sites: &[(Point, f64)],
    points: &[Point],
    margin_db: impl Fn(usize, Point) -> Option<f64>,
) -> Vec<Reach> {
    let (all, sample) = (Nearby::new(points.iter().copied()), sites.len().div_ceil(SAMPLED_SITES).max(1));
    let pairs =
        sample * sites.iter().step_by(sample).map(|&(at, range)| all.candidates(at, range).len()).sum::<usize>();
    let stride = pairs.div_ceil(MOST_PAIRS).max(1);
    let nearby = if stride == 1 { all } else { Nearby::new(points.iter().copied().step_by(stride)) };
    let reach = |(site, &(at, range)): (usize, &(Point, f64))| {
        let near = nearby.candidates(at, range).into_iter().map(|number| number * stride);
        let margins = near.filter_map(|point| Some((point as u32, margin_db(site, points[point])? as f32)));
        margins.filter(|own| own.1 >= 0.0).collect()
    };
    sites.iter().enumerate().map(reach).collect()
}

/// Adds `more` sites to those that are kept in any case.
pub fn extend(is_kept: &mut [bool], more: usize, mut reach: Vec<Reach>, weights: &[f64]) {
    for own in &mut reach {
        own.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        own.dedup_by_key(|entry| entry.0);
        own.iter_mut().for_each(|entry| entry.1 = 1.0 + WORTH_PER_DB * entry.1);
    }
    let mut best = vec![0.0_f32; weights.len()];
    let keep = |site: usize, best: &mut [f32]| {
        reach[site].iter().for_each(|&(point, worth)| best[point as usize] = best[point as usize].max(worth))
    };
    let gain = |site: usize, best: &[f32]| {
        let gain =
            |&(point, worth): &(u32, f32)| weights[point as usize] * f64::from((worth - best[point as usize]).max(0.0));
        // Numbers of 0 or more sort as their bits do.
        reach[site].iter().map(gain).fold(0.0, |sum, gain| sum + gain).to_bits()
    };
    let candidates = (0..reach.len()).filter(|&site| !is_kept[site]);
    // Of sites that add the same, the one that reaches more by itself comes first, and then the earlier.
    let mut queue: BinaryHeap<_> =
        candidates.map(|site| (gain(site, &best), gain(site, &best), Reverse(site))).collect();
    (0..reach.len()).filter(|&site| is_kept[site]).for_each(|site| keep(site, &mut best));
    let mut left = more;
    while let Some((_, alone, Reverse(site))) = queue.pop().filter(|_| left > 0) {
        let fresh = (gain(site, &best), alone, Reverse(site));
        if queue.peek().is_some_and(|next| *next > fresh) {
            queue.push(fresh);
        } else {
            keep(site, &mut best);
            (is_kept[site], left) = (true, left - 1);
        }
    }
}
