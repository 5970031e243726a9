//! What the unit tests of the attacker and the designer share.

use crate::Stop;
use crate::wireless::placement::network::Network;
use crate::wireless::placement::{Generator, Jamming, Utility};

/// Small networks of both models and all utilities in turn.
pub fn sample(seed: u64, jammers: u32) -> Network {
    let additive = Jamming::Additive { power_dbm: 10.0, noise_dbm: -35.0, sinr_db: 2.0 };
    let generator = Generator {
        sites: 8,
        access_points: 4,
        capacity: 4,
        users: 20,
        periods: 3,
        jammer_sites: 9,
        jammers,
        range: Some(90.0),
        jamming: Some([additive, Jamming::Radius { radius: 33.0 }][seed as usize % 2]),
        utility: Utility::NAMED[seed as usize % 3].1,
        seed,
        ..Generator::default()
    };
    Network::new(&generator.generate().unwrap(), &Stop::default()).unwrap()
}

/// Every way to choose `some` of `all`.
pub fn subsets(all: usize, some: usize) -> Vec<Vec<usize>> {
    let members = |mask: usize| (0..all).filter(|at| mask >> at & 1 == 1).collect::<Vec<_>>();
    (0..1 << all).map(members).filter(|chosen| chosen.len() == some).collect()
}
