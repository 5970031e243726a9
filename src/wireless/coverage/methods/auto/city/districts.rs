//! Districts that threads can work on at once.
//!
//! Each is a run of the blocks, and the runs start elsewhere in every round. The transmitters claim the blocks that they can
//! serve in a random order, and one that meets another district's claim sits the round out. So no receiver can be served
//! from two districts. The transmitters of one site stay together, since they share its cost.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::layout::Layout;
use crate::wireless::coverage::network::Network;

/// The transmitters of each of `count` districts, in the order of their blocks. Those that have only one
/// setting, or are heard nowhere, are in none.
pub fn districts(network: &Network, layout: &Layout, count: usize, random: &mut impl RngExt) -> Vec<Vec<usize>> {
    let serving = |own: usize| &layout.near[own].blocks[..layout.near[own].serving];
    let is_movable = |own: &&usize| network.is_free(**own) && !layout.near[**own].blocks.is_empty();
    let sites = network.costs.members.iter().filter(|members| members.iter().any(|own| is_movable(&own)));
    let home = |members: &[usize]| {
        let near = &layout.near[*members.iter().find(is_movable)?];
        near.blocks.get(near.serving / 2).map(|&block| block as usize)
    };
    let (mut sites, offset) = (Vec::from_iter(sites), random.random_range(0..layout.blocks().max(1)));
    let (mut claims, mut districts) = (vec![None; layout.blocks()], vec![Vec::new(); count]);
    sites.shuffle(random);
    for members in sites {
        let district = (home(members).unwrap_or(0) + offset) % claims.len() * count / claims.len();
        for &own in members.iter().filter(is_movable) {
            if count == 1 {
                districts[0].push(own);
            } else if serving(own).iter().all(|&block| claims[block as usize].is_none_or(|claim| claim == district)) {
                serving(own).iter().for_each(|&block| claims[block as usize] = Some(district));
                districts[district].push(own);
            }
        }
    }
    districts.iter_mut().for_each(|members| members.sort_by_cached_key(|&own| home(&[own])));
    districts
}
