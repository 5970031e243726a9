//! The tree's bounds by themselves. In a whole solve, local search would hide their faults.

use super::benders_cut::BendersCut;
use super::node::{Node, NodeParameters, Splitter};
use crate::wireless::placement::methods::attack::{Attacker, Proof};
use crate::wireless::placement::methods::samples::{sample, subsets};
use crate::wireless::placement::methods::service::Service;
use crate::wireless::placement::{Generator, Method, solve};
use crate::{Settings, Status, Stop};

fn holds(node: &Node, layout: &[usize]) -> bool {
    node.sites[..node.built].iter().all(|&site| layout.contains(&site.into()))
        && layout.iter().all(|&site| node.sites.contains(&(site as u16)))
}

#[test]
fn no_split_loses_a_layout_or_bounds_it_too_low() {
    let (stop, mut discarded) = (Stop::default(), 0);
    for seed in 0..24 {
        let network = sample(seed, 2);
        let mut attacker = Attacker::new(&network, Settings::default(), stop.clone());
        let assessed = |sites: Vec<usize>| {
            let service = Service::new(&network, &sites);
            let mut attack = attacker.any_attack(&service);
            attacker.prove(&service, &mut attack, Proof::Fastest).unwrap();
            (BendersCut::at_layout(&mut attacker.valuer, &service, &attack.routes), sites, attack)
        };
        let layouts: Vec<_> = subsets(network.sites, network.access_points).into_iter().map(assessed).collect();
        let cutoff = 0.9 * layouts.iter().map(|layout| layout.2.value).fold(0.0, f64::max);
        let (cut, sites, attack) = &layouts[0];
        assert!((cut.at(sites) - attack.value).abs() < 1e-9);
        let (splitter, root) =
            Splitter::new(&network, &stop, NodeParameters::default(), cut, attack, cut.peak(&network));
        let mut open = vec![root];
        while let Some(node) = open.pop() {
            let branching = splitter.split(&node, cutoff, seed);
            assert!(branching.pruned_bound <= cutoff);
            for (_, sites, attack) in layouts.iter().filter(|layout| holds(&node, &layout.1)) {
                let is_candidate =
                    branching.candidate.as_ref().is_some_and(|all| all.iter().all(|site| sites.contains(site)));
                let child = branching.children.iter().find(|child| holds(child, sites));
                let bound =
                    child.map_or(if is_candidate { node.bound } else { branching.pruned_bound }, |child| child.bound);
                assert!(attack.value <= bound + 1e-9, "seed {seed}: {sites:?}");
                discarded += usize::from(child.is_none() && !is_candidate);
            }
            open.extend(branching.children);
        }
    }
    assert!(discarded > 1000, "{discarded}");
}

/// In these tests the tree goes depth first, as a large one does.
#[test]
fn the_depth_first_tree_finds_the_best_layout() {
    let (settings, mut nodes) = (Settings { gap: 0.0, ..Settings::default() }, 0);
    for seed in 0..12 {
        let generator = Generator {
            sites: 10,
            access_points: 4,
            users: 20,
            capacity: 4,
            periods: 2,
            jammer_sites: 9,
            jammers: 2,
            seed,
            ..Generator::default()
        };
        let instance = generator.generate().unwrap();
        let [auto, listed] =
            [Method::Auto, Method::Enumeration].map(|method| solve(&instance, method, &settings, |_| {}).unwrap());
        let best = listed.objective.unwrap();
        assert!(auto.status == Status::Optimal && (auto.objective.unwrap() - best).abs() <= 1e-8 * best, "seed {seed}");
        for limit in 0..auto.nodes.min(6) {
            let settings = Settings { node_limit: Some(4 * limit), ..settings.clone() };
            assert!(
                solve(&instance, Method::Auto, &settings, |_| {}).unwrap().bound >= best * (1.0 - 1e-8),
                "seed {seed}"
            );
        }
        nodes += auto.nodes;
    }
    assert!(nodes > 100, "{nodes}");
}
