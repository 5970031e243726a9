//! The proofs by themselves. In a whole solve, the heuristics would hide their faults.

use rand::RngExt;

use super::lagrangian::{Formation, Multipliers};
use super::search::{chain, list};
use super::*;
use crate::wireless::placement::methods::samples::{sample, subsets};

#[test]
fn the_listing_misses_no_formation_below_its_limit() {
    for seed in 0..60 {
        let network = sample(seed, 1 + seed as u32 % 5);
        let (service, mut valuer) = (Service::new(&network, &[0, 1, 2, 3, 4]), Valuer::new(&network));
        let mut random = Random::seed_from_u64(seed);
        let size = valuer.value(&service, 1, &[]) / 10.0;
        let charges: Vec<f64> = (0..network.spots).map(|_| size * random.random_range(-1.0..1.0)).collect();
        let valued = |spots: Vec<usize>| Formation { value: valuer.value(&service, 1, &spots), spots };
        let mut all: Vec<_> = subsets(network.spots, network.jammers).into_iter().map(valued).collect();
        all.sort_by(|a, b| a.with(&charges).total_cmp(&b.with(&charges)));
        let count = random.random_range(1..all.len() / 2);
        let limit = (all[count - 1].with(&charges) + all[count].with(&charges)) / 2.0;
        let found = list(&service, 1, &charges, limit, u64::MAX, &Stop::default()).0.unwrap();
        assert_eq!(found.len(), count, "seed {seed}");
        assert!(all[..count].iter().all(|wanted| found.iter().any(|listed| listed.spots == wanted.spots)));
    }
}

#[test]
fn from_a_poor_attack_both_proofs_reach_the_shortest_path_under_any_multipliers() {
    for seed in 0..36 {
        let network = sample(seed, 2 + seed as u32 / 18);
        let (service, stop) = (Service::new(&network, &[0, 1, 2, 3, 4]), Stop::default());
        let mut attacker = Attacker::new(&network, Settings::default(), stop.clone());
        let (mut lists, mut totals) = (Vec::<Vec<Formation>>::new(), Vec::new());
        for period in 0..network.periods() {
            let valued =
                |spots: Vec<usize>| Formation { value: attacker.valuer.value(&service, period, &spots), spots };
            let all: Vec<_> = subsets(network.spots, network.jammers).into_iter().map(valued).collect();
            let before = |to: &Formation| {
                let origins =
                    all.iter().zip(&totals).filter(|from| moves::matched(&network, &from.0.spots, &to.spots).is_some());
                origins.map(|from| *from.1).reduce(f64::min).unwrap_or(0.0)
            };
            totals = all.iter().map(|to| before(to) + to.value).collect();
            lists.push(all);
        }
        let truth = totals.into_iter().fold(f64::INFINITY, f64::min);
        let mut multipliers = Multipliers(vec![vec![0.0; network.spots]; network.periods()]);
        multipliers
            .0
            .iter_mut()
            .rev()
            .skip(1)
            .flatten()
            .for_each(|multiplier| *multiplier = attacker.random.random::<f64>() * truth / 5.0);
        let mut found = vec![chain(&network, &multipliers, &lists, truth + 0.01, &stop).unwrap()];
        for proof in [Proof::Fastest, Proof::Dualised] {
            let mut attack = attacker.any_attack(&service);
            attacker.prove(&service, &mut attack, proof).unwrap();
            found.push(attack);
        }
        for (way, attack) in found.into_iter().enumerate() {
            let actual = attacker.valuer.total(&service, &attack.routes);
            assert!((attack.value - truth).abs().max((actual - truth).abs()) <= 1e-7 * truth, "seed {seed}, way {way}");
        }
    }
}
