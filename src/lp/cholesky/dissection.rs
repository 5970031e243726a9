//! Nested dissection: a small set of vertices that splits the graph is eliminated last, and so on within each part.
//!
//! George, "Nested dissection of a regular finite element mesh". Only the stages are fixed here. Within a stage the
//! greedy ordering decides, and it sees the separators around each part.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Graph;
use super::separator::{Side, separate};
use crate::lp::meter::{Halted, Meter};

/// Parts are split this many times at most, and not below this size.
const DEPTH: u8 = 7;
const LEAST_PART: usize = 200;

/// The stage of each vertex: 0 within the last parts, and highest in the first separator.
pub(in crate::lp) fn dissect(graph: &Graph, meter: &mut Meter) -> Result<Vec<u8>, Halted> {
    let (mut stages, mut rng) = (vec![0; graph.len()], Xoshiro256PlusPlus::seed_from_u64(0));
    let sparse: Vec<u32> = (0..graph.len() as u32).filter(|&vertex| !graph.is_dense(vertex as usize)).collect();
    let mut parts = vec![(graph.induced(&sparse), sparse, DEPTH)];
    while let Some((part, originals, stage)) = parts.pop() {
        let sides = separate(&part, &mut rng, meter)?;
        let on =
            |side: Side| (0..part.len() as u32).filter(|&vertex| sides[vertex as usize] == side).collect::<Vec<_>>();
        on(Side::Between).iter().for_each(|&vertex| stages[originals[vertex as usize] as usize] = stage);
        for half in [on(Side::Left), on(Side::Right)].into_iter().filter(|half| stage > 1 && half.len() > LEAST_PART) {
            let names = half.iter().map(|&vertex| originals[vertex as usize]).collect();
            parts.push((part.induced(&half), names, stage - 1));
        }
        meter.spend(2 * part.arcs())?;
    }
    Ok(stages)
}
