//! A good attack before the search, so that the others are dismissed after a few columns.
//!
//! It is sought for the clique relaxation, which is quick to solve. Greedy choices and swaps find an attack under which
//! little survives of the relaxed routings so far. Its own routing joins them, and so on until no attack is found that
//! might be better than the best. Only that one is valued exactly.

use crate::wireless::throughput::methods::attacks::Attacks;
use crate::wireless::throughput::methods::routing::Floor;
use crate::wireless::throughput::tolerance::NEGLIGIBLE;

const MOST_VALUATIONS: usize = 100;
/// An attack is tried if its floor is below this share of the lowest relaxed value.
const PROMISING: f64 = 0.999;

pub fn find(attacks: &mut Attacks, sites: &[usize]) {
    let (mut best, mut lowest, mut next) = (Vec::new(), f64::INFINITY, Vec::new());
    let (network, mut relaxed) = (attacks.network, Vec::new());
    for _ in 0..MOST_VALUATIONS {
        let (routing, scheduled) = attacks.operator.estimate(&network.dead_nodes(&next), &attacks.stop);
        attacks.floors.push(Floor::new(network, &scheduled));
        relaxed.push(Floor::new(network, &routing));
        let value = routing.total();
        if value < lowest {
            (best, lowest) = (next, value);
        }
        let [fresh, near] = [Vec::new(), best.clone()].map(|start| improve(attacks, &relaxed, sites, start));
        let (floor, attack) = if near.0 < fresh.0 { near } else { fresh };
        if floor >= PROMISING * lowest || attacks.stop.reached() {
            break;
        }
        next = attack;
    }
    attacks.value(&best, f64::INFINITY);
}

/// Fills the budget, then drops one site at a time and fills it again, while that lowers the floor.
fn improve(attacks: &Attacks, floors: &[Floor], sites: &[usize], start: Vec<usize>) -> (f64, Vec<usize>) {
    let (mut best, mut failures) = (fill(attacks, floors, sites, start), 0);
    while failures < best.1.len() && !attacks.stop.reached() {
        best.1.rotate_left(1);
        let other = fill(attacks, floors, sites, best.1[..best.1.len() - 1].to_vec());
        (best, failures) = if other.0 < best.0 - NEGLIGIBLE { (other, 0) } else { (best, failures + 1) };
    }
    best.1.sort_unstable();
    best
}

/// Adds the site that lowers the floor most for its cost, while there is one. Returns the floor with the attack.
fn fill(attacks: &Attacks, floors: &[Floor], sites: &[usize], mut taken: Vec<usize>) -> (f64, Vec<usize>) {
    let network = attacks.network;
    let mut kills = vec![0.0; network.site_count()];
    loop {
        let (mut floor, mut floor_with) = (0.0, vec![0.0_f64; network.site_count()]);
        for routing in floors {
            let surviving = routing.surviving(&taken, &mut kills);
            floor = surviving.max(floor);
            floor_with.iter_mut().zip(&kills).for_each(|(with, kill)| *with = with.max(surviving - kill));
        }
        let spent = network.cost(&taken);
        let worth = |site: usize| (floor - floor_with[site] + NEGLIGIBLE) / network.costs[site];
        let open = sites.iter().copied().filter(|site| network.affords(spent, *site) && !taken.contains(site));
        match open.max_by(|&a, &b| worth(a).total_cmp(&worth(b))) {
            Some(site) if floor > 0.0 && !attacks.stop.reached() => taken.push(site),
            _ => return (floor, taken),
        }
    }
}
