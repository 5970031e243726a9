//! The lists of one import on one plane, and the defaults that follow from where things are.

use std::collections::BTreeSet;

use super::item::Item;
use super::list::List;
use super::units::Spread;
use crate::formats::FormatError;
use crate::wireless::Projection;

pub type Point = [f64; 2];

/// A grid is refined by this factor until enough of its squares are in use, but no more often than that.
const REFINEMENT: f64 = 0.95;
const MOST_REFINEMENTS: usize = 100;
/// The most distances that thinning a list may take: one from each item to each that is kept.
const MOST_DISTANCES: usize = 2_000_000_000;

/// The lower left and the upper right corner.
pub fn extent(points: impl Iterator<Item = Point>) -> [Point; 2] {
    points.fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

pub fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// With three significant digits.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

pub fn hundredths(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

/// Turns lists in degrees into metres: by the `known` projection, or else by one around the first list's median.
pub fn project(lists: &mut [&mut List], known: Option<Projection>) -> Result<Option<Projection>, FormatError> {
    let Some(first) = lists.first() else { return Ok(known) };
    let in_degrees = known.is_some() || first.in_degrees;
    if let Some(odd) = lists.iter().find(|list| list.in_degrees != in_degrees) {
        let kinds = ["x and y", "latitude and longitude"];
        let (own, other) = (kinds[usize::from(odd.in_degrees)], kinds[usize::from(in_degrees)]);
        return Err(odd
            .sheet
            .error(None, format!("it has {own}, and the other input {other}; all must have the same")));
    } else if !in_degrees {
        return refuse_degrees(lists).map(|()| None);
    }
    let median = |axis: usize| {
        let mut angles: Vec<f64> = first.points().map(|point| point[axis]).collect();
        hundredths(*angles.select_nth_unstable_by(first.items.len() / 2, f64::total_cmp).1)
    };
    let projection = known.unwrap_or_else(|| Projection::new(median(0), median(1)));
    let origin = format!("latitude {}, longitude {}", projection.latitude, projection.longitude);
    let reader = first.reader;
    for list in lists {
        for item in &mut list.items {
            let Some(at) = projection.to_metres(item.at) else {
                let cause = format!(
                    "latitude {}, longitude {} is over 1000 km from the centre at {origin}; if the two are not swapped, \
                     cut it off with --bbox",
                    item.at[1], item.at[0]
                );
                return Err(list.sheet.error(Some(item.line), cause));
            };
            item.at = at.map(hundredths);
        }
    }
    reader.note(&format!("projected to metres east and north of {origin}"));
    Ok(Some(projection))
}

/// Refuses x and y that, seen with those of the other lists, are more likely to be degrees than metres.
fn refuse_degrees(lists: &[&mut List]) -> Result<(), FormatError> {
    let all = Spread::of(lists.iter().flat_map(|list| list.points()));
    // A list that is known to be on a plane vouches for others with numbers as small as its own.
    let is_vouched_for = all.fits_degrees && lists.iter().any(|list| list.if_degrees.is_none());
    for list in lists {
        match &list.if_degrees {
            Some(error) if !is_vouched_for && Spread::of(list.points()).is_degrees_among(&all) => {
                return Err(error.clone());
            }
            Some(error) if all.may_be_degrees() => list.say(&format!("warning: {}", error.cause)),
            _ => {}
        }
    }
    Ok(())
}

/// Keeps `most` items in their order: the first, and then always the one furthest from those kept.
pub fn spread(list: &mut List, most: Option<u32>) -> Result<(), FormatError> {
    let count = list.items.len();
    let Some(most) = most.filter(|&most| (most as usize) < count) else { return Ok(()) };
    if most == 0 {
        return Err(list.sheet.error(None, "at least one of its places must be kept"));
    } else if count.saturating_mul(most as usize) > MOST_DISTANCES {
        let cause =
            format!("keeping {most} of {count} takes more than the {MOST_DISTANCES} distances that are supported");
        return Err(list.sheet.error(None, format!("{cause}; keep fewer, or cut the list with --bbox")));
    }
    let mut rooms = vec![f64::INFINITY; list.items.len()];
    for _ in 0..most {
        let next = (0..rooms.len()).rev().max_by(|&a, &b| rooms[a].total_cmp(&rooms[b])).unwrap_or(0);
        rooms.iter_mut().zip(list.points()).for_each(|(room, at)| *room = room.min(distance(at, list.items[next].at)));
        rooms[next] = -1.0;
    }
    list.say(&format!("{most} of {} kept, as far apart as can be", rooms.len()));
    let mut rooms = rooms.into_iter();
    list.items.retain(|_| rooms.next() < Some(0.0));
    Ok(())
}

/// The centres of about `count` squares of a grid that hold some of the points, as jammer sites; and the squares' side.
pub fn grid(points: impl Iterator<Item = Point> + Clone, count: usize) -> (Vec<Item>, f64) {
    let [low, high] = extent(points.clone());
    let squares = |side: f64| -> BTreeSet<_> {
        points.clone().map(|at| [1, 0].map(|axis| ((at[axis] - low[axis]) / side) as u32)).collect()
    };
    let widest = distance(low, high).max(1.0);
    let sides = (0..MOST_REFINEMENTS).map(|step| tidy(widest * REFINEMENT.powi(step as i32)));
    // With few points, finer squares soon add no site.
    let enough = count.min(sides.clone().next_back().map_or(1, |finest| squares(finest).len()));
    let side = sides.into_iter().find(|&side| squares(side).len() >= enough).unwrap_or(widest);
    let site = |([row, column], number): ([u32; 2], usize)| {
        let at = [low[0] + side * (f64::from(column) + 0.5), low[1] + side * (f64::from(row) + 0.5)];
        Item::new(format!("j{number}"), at.map(hundredths))
    };
    (squares(side).into_iter().zip(1..).map(site).collect(), side)
}
