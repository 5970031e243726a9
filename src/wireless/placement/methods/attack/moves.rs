//! How jammers get from one period to the next.

use super::Routes;
use crate::wireless::placement::network::Network;

/// The route of one jammer, a spot for each period, whose costs have the least sum; `None` if that is infinite.
pub fn cheapest_route<'a>(network: &Network, costs: impl Fn(usize) -> &'a [f64]) -> Option<(Vec<usize>, f64)> {
    let (periods, spots) = (network.periods(), network.spots);
    let least = |row: &[f64]| row.iter().fold(f64::INFINITY, |least, &sum| if sum < least { sum } else { least });
    let mut sums = Vec::with_capacity(periods * spots);
    sums.extend_from_slice(costs(0));
    for period in 1..periods {
        sums.extend_from_slice(costs(period));
        let (before, now) = sums[(period - 1) * spots..].split_at_mut(spots);
        if let Some(steps) = &network.steps {
            for (sum, near) in now.iter_mut().zip(steps) {
                *sum += near
                    .iter()
                    .fold(f64::INFINITY, |least, &from| if before[from] < least { before[from] } else { least });
            }
        } else {
            let least = least(before);
            now.iter_mut().for_each(|sum| *sum += least);
        }
    }
    let total = Some(least(&sums[(periods - 1) * spots..])).filter(|total| total.is_finite())?;
    let mut route: Vec<usize> = Vec::with_capacity(periods);
    for row in sums.chunks(spots).rev() {
        let cheaper = |a: &usize, b: &usize| row[*a].total_cmp(&row[*b]);
        route.push(match network.steps.as_ref().zip(route.last()) {
            Some((steps, &next)) => steps[next].iter().copied().min_by(cheaper),
            None => (0..spots).min_by(cheaper),
        }?);
    }
    route.reverse();
    Some((route, total))
}

/// Orders `to` so that each jammer of `from` can step to its counterpart, by augmenting paths.
pub fn matched(network: &Network, from: &[usize], to: &[usize]) -> Option<Vec<usize>> {
    fn place(
        jammer: usize,
        allowed: &impl Fn(usize, usize) -> bool,
        holders: &mut [Option<usize>],
        seen: &mut [bool],
    ) -> bool {
        let free = (0..holders.len()).find(|&target| holders[target].is_none() && allowed(jammer, target));
        let found = free.or_else(|| {
            (0..holders.len()).find(|&target| {
                allowed(jammer, target)
                    && !std::mem::replace(&mut seen[target], true)
                    && holders[target].is_some_and(|holder| place(holder, allowed, holders, seen))
            })
        });
        found.map(|target| holders[target] = Some(jammer)).is_some()
    }
    let allowed = |jammer: usize, target: usize| network.can_step(from[jammer], to[target]);
    let (mut holders, mut seen) = (vec![None; to.len()], vec![false; to.len()]);
    for jammer in 0..from.len() {
        seen.fill(false);
        place(jammer, &allowed, &mut holders, &mut seen).then_some(())?;
    }
    let mut ordered = to.to_vec();
    holders.iter().flatten().zip(to).for_each(|(&jammer, &spot)| ordered[jammer] = spot);
    Some(ordered)
}

/// Routes through the given spots of each period, if the move limit allows any.
pub fn threaded(network: &Network, mut spots: Routes) -> Option<Routes> {
    for period in 1..spots.len() {
        spots[period] = matched(network, &spots[period - 1], &spots[period])?;
    }
    Some(spots)
}

/// The routes of all jammers but one.
pub fn without(routes: &Routes, jammer: usize) -> Routes {
    routes.iter().map(|spots| [&spots[..jammer], &spots[jammer + 1..]].concat()).collect()
}

/// Adds a jammer, as the last.
pub fn join(routes: &mut Routes, route: &[usize]) {
    routes.iter_mut().zip(route).for_each(|(spots, &spot)| spots.push(spot));
}
