//! The default sites for jammers of a given radius. They are points of a lattice that leaves no gap: whatever could be
//! jammed is within the radius of one.

use std::collections::BTreeMap;

use super::geometry::{Point, distance, extent, tidy};
use super::item::Item;
use super::reader::Reader;
use crate::phrases::counted;
use crate::sort::SharedSort;

/// The spacings that are tried, as multiples of the radius. At √2 the discs would only just cover the plane.
const SPACINGS: [f64; 8] = [1.4, 1.1, 0.85, 0.65, 0.5, 0.4, 0.3, 0.2];
/// The sites' coordinates are rounded to about this share of the radius.
const PRECISION: f64 = 1e-3;
/// If the targets span more radii than this, the sites stand at the targets themselves.
const MOST_RADII: f64 = 1e9;

pub struct Wanted {
    pub radius: f64,
    /// The lattice is refined as long as it has at most `most` sites. It has at least `least`, if there are so many.
    pub least: usize,
    pub most: usize,
    /// Whether jammers move from site to site. If not, a site is left out where another jams all that it does.
    pub are_steps: bool,
}

/// The sites against these targets, of which it says what they guarantee.
pub fn without_gaps(targets: &[Point], wanted: &Wanted, reader: &Reader) -> Vec<Item> {
    let [low, high] = extent(targets.iter().copied());
    let places = if !wanted.radius.is_normal() || distance(low, high) >= MOST_RADII * wanted.radius {
        reader.note("a jammer site at each place that can be jammed (--jammer-sites gives a list)");
        targets.to_vec()
    } else {
        let lattices = SPACINGS
            .map(|multiple| tidy(multiple * wanted.radius))
            .into_iter()
            .map(|spacing| (spacing, lattice(targets, low, spacing, wanted)));
        let mut best: Option<(f64, Vec<Point>)> = None;
        for finer in lattices {
            if finer.1.len() > wanted.most && best.as_ref().is_some_and(|best| best.1.len() >= wanted.least) {
                break;
            }
            best = Some(finer);
        }
        let (spacing, places) = best.unwrap_or_default();
        let sure = tidy(wanted.radius - spacing / std::f64::consts::SQRT_2);
        reader.note(&format!(
            "{} on a grid, {spacing} m apart (--jammer-sites gives a list); they leave no gap, and one of them jams all \
             that a jammer of radius {sure} m could from anywhere",
            counted(places.len(), "jammer site")
        ));
        places
    };
    places.into_iter().zip(1..).map(|(at, number)| Item::new(format!("j{number}"), at)).collect()
}

/// The points of a lattice that jam some target, row by row.
fn lattice(targets: &[Point], origin: Point, spacing: f64, wanted: &Wanted) -> Vec<Point> {
    let per_metre = 10_f64.powf(-(PRECISION * wanted.radius).log10().floor());
    let place = |[row, column]: [i64; 2]| {
        [(0, column), (1, row)]
            .map(|(axis, step)| ((origin[axis] + spacing * step as f64) * per_metre).round() / per_metre)
    };
    let mut jammed: BTreeMap<[i64; 2], Vec<u32>> = BTreeMap::new();
    for (number, &at) in (0..).zip(targets) {
        let steps = |axis: usize| {
            let [first, last] = [-1.0, 1.0].map(|side| (at[axis] + side * wanted.radius - origin[axis]) / spacing);
            first.floor() as i64..=last.ceil() as i64
        };
        let near = steps(1).flat_map(|row| steps(0).map(move |column| [row, column]));
        near.filter(|&node| distance(place(node), at) <= wanted.radius)
            .for_each(|node| jammed.entry(node).or_default().push(number));
    }
    let mut nodes: Vec<([i64; 2], Vec<u32>)> = jammed.into_iter().collect();
    if !wanted.are_steps {
        keep_undominated(&mut nodes, targets.len(), wanted.least);
    }
    nodes.into_iter().map(|node| place(node.0)).collect()
}

/// Drops the nodes whose targets are all among another's, but leaves at least `least`.
fn keep_undominated(nodes: &mut Vec<([i64; 2], Vec<u32>)>, targets: usize, least: usize) {
    nodes.order_by_key(|node| std::cmp::Reverse(node.1.len()));
    let (mut kept_at, mut is_kept) = (vec![Vec::<usize>::new(); targets], vec![false; nodes.len()]);
    for (index, (_, own)) in nodes.iter().enumerate() {
        let holds_all = |&other: &usize| own.iter().all(|target| nodes[other].1.binary_search(target).is_ok());
        is_kept[index] = !kept_at[own[0] as usize].iter().any(holds_all);
        own.iter().filter(|_| is_kept[index]).for_each(|&target| kept_at[target as usize].push(index));
    }
    let missing = least.saturating_sub(is_kept.iter().filter(|&&is_kept| is_kept).count());
    is_kept.iter_mut().filter(|is_kept| !**is_kept).take(missing).for_each(|is_kept| *is_kept = true);
    let mut is_kept = is_kept.into_iter();
    nodes.retain(|_| is_kept.next() == Some(true));
    nodes.order_by_key(|node| node.0);
}
