//! A primal heuristic before the search. With a good incumbent, most other attacks are cut off after a few columns.
//!
//! It works on the clique relaxation, which is quick to solve. Greedy choices and swaps find an attack under which
//! little survives of the relaxed routings so far. That attack's own relaxed routing is added to them, and this repeats
//! until no promising attack is found. Only the best attack is then valued exactly.

use crate::parameters::parameters;
use crate::wireless::throughput::methods::attacks::Attacks;
use crate::wireless::throughput::methods::column_generation::Estimate;
use crate::wireless::throughput::methods::routing::RoutingBound;
use crate::wireless::throughput::tolerance::NEGLIGIBLE;

parameters! {
    struct FirstAttackParameters in "throughput" {
        /// The heuristic before the search tries at most this many attacks on the clique relaxation.
        first_attack_rounds: usize = 100, 0..=10_000;
    }
}

/// An attack is tried if its lower bound is below this share of the lowest relaxed value.
const PROMISING: f64 = 0.999;

/// The most promising attack among these sites. Its bounds are recorded, as are those of the others that are tried.
pub fn find(attacks: &mut Attacks, sites: &[usize]) -> Vec<usize> {
    let (mut best, mut lowest, mut next) = (Vec::new(), f64::INFINITY, Vec::new());
    let (network, mut relaxed) = (attacks.network, Vec::new());
    for _ in 0..FirstAttackParameters::new(&attacks.settings.tuning).first_attack_rounds {
        let Estimate { relaxed: routing, is_cut_short, valuation } = attacks.estimate(&next);
        RoutingBound::new(network, &routing).store_in(&mut relaxed);
        let value = if is_cut_short { valuation.upper_bound } else { routing.total() };
        if value < lowest {
            (best, lowest) = (next, value);
        }
        let [fresh, near] = [Vec::new(), best.clone()].map(|start| improve(attacks, &relaxed, sites, start));
        let (lower_bound, attack) = if near.0 < fresh.0 { near } else { fresh };
        if lower_bound >= PROMISING * lowest || attacks.stop.reached() {
            break;
        }
        next = attack;
    }
    best
}

/// Fills the budget, then drops one site at a time and fills it again, while that reduces the lower bound.
fn improve(attacks: &Attacks, routings: &[RoutingBound], sites: &[usize], start: Vec<usize>) -> (f64, Vec<usize>) {
    let (mut best, mut failures) = (fill(attacks, routings, sites, start), 0);
    while failures < best.1.len() && !attacks.stop.reached() {
        best.1.rotate_left(1);
        let other = fill(attacks, routings, sites, best.1[..best.1.len() - 1].to_vec());
        (best, failures) = if other.0 < best.0 - NEGLIGIBLE { (other, 0) } else { (best, failures + 1) };
    }
    best.1.sort_unstable();
    best
}

/// Greedily adds the site that reduces the lower bound most for its cost, while the budget lasts. Returns the lower
/// bound and the attack.
fn fill(attacks: &Attacks, routings: &[RoutingBound], sites: &[usize], mut taken: Vec<usize>) -> (f64, Vec<usize>) {
    let network = attacks.network;
    let mut losses = vec![0.0; network.site_count()];
    loop {
        let (mut lower_bound, mut lower_bound_with) = (0.0, vec![0.0_f64; network.site_count()]);
        for routing in routings {
            let surviving = routing.surviving(&taken, &mut losses);
            lower_bound = surviving.max(lower_bound);
            lower_bound_with.iter_mut().zip(&losses).for_each(|(with, loss)| *with = with.max(surviving - loss));
        }
        let worth = |site: usize| (lower_bound - lower_bound_with[site] + NEGLIGIBLE) / network.costs[site];
        let open = sites.iter().copied().filter(|site| attacks.may_add(&taken, *site) && !taken.contains(site));
        match open.max_by(|&a, &b| worth(a).total_cmp(&worth(b))) {
            Some(site) if lower_bound > 0.0 && !attacks.stop.reached() => taken.push(site),
            _ => return (lower_bound, taken),
        }
    }
}
