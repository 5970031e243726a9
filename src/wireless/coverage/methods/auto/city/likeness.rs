//! Which transmitters can take over from each other.

use super::super::vectors::{Lanes, total};
use super::layout::Layout;
use crate::sort::SharedSort;

/// Likeness is judged in this many of the blocks that a transmitter can serve, and this many of the most alike are kept.
const SAMPLED_BLOCKS: usize = 12;
const ALIKE: usize = 24;

/// By transmitter: those whose signals are most like its own where it can serve, the closest first.
pub fn most_alike(layout: &Layout) -> Vec<Vec<u32>> {
    let (mut likeness, mut met) = (vec![0.0_f32; layout.near.len()], Vec::new());
    let of_one = |(transmitter, near): (u32, &super::layout::Near)| {
        for at in (0..near.serving).step_by(near.serving.div_ceil(SAMPLED_BLOCKS).max(1)) {
            let own = near.signals[at];
            for &(other, position) in
                layout.senders[near.blocks[at] as usize].iter().filter(|other| other.0 != transmitter)
            {
                let (theirs, likeness) =
                    (layout.near[other as usize].signals[position as usize], &mut likeness[other as usize]);
                met.extend((*likeness == 0.0).then_some(other));
                *likeness +=
                    f32::MIN_POSITIVE + total(own.fast_min(theirs) / own.fast_max(theirs).fast_max(Lanes::ONE));
            }
        }
        met.order_by(|&a, &b| likeness[b as usize].total_cmp(&likeness[a as usize]));
        let closest = met[..met.len().min(ALIKE)].to_vec();
        met.drain(..).for_each(|other| likeness[other as usize] = 0.0);
        closest
    };
    (0..).zip(&layout.near).map(of_one).collect()
}
