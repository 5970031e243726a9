//! The far signals, summed down the layout's tree to the blocks; and what they cost, summed up it.

use super::layout::Layout;

/// Every node but the root with its parent, after that parent.
fn descent(layout: &Layout) -> impl DoubleEndedIterator<Item = (usize, usize)> {
    let nodes = (layout.blocks()..layout.parents.len()).chain(0..layout.blocks());
    nodes.map(|node| (node, layout.parents[node] as usize)).filter(|pair| pair.0 != pair.1)
}

/// By block and then by channel, the far interference of these transmitters, each with its channel and its
/// share of its top level.
pub fn interference(layout: &Layout, channels: usize, sent: impl Iterator<Item = (usize, usize, f32)>) -> Vec<f32> {
    let mut sums = vec![0.0_f32; layout.parents.len() * channels];
    for (own, channel, share) in sent {
        layout.far[own].iter().for_each(|&(node, signal)| sums[node as usize * channels + channel] += share * signal);
    }
    for (node, parent) in descent(layout) {
        (0..channels).for_each(|channel| sums[node * channels + channel] += sums[parent * channels + channel]);
    }
    sums.truncate(layout.blocks() * channels);
    sums
}

/// By transmitter and then by channel, what the far signals of its top level cost. The `rates` are what a unit of interference
/// costs, by block and then by channel.
pub fn harms(layout: &Layout, channels: usize, mut rates: Vec<f32>) -> Vec<f32> {
    rates.resize(layout.parents.len() * channels, 0.0);
    for (node, parent) in descent(layout).rev() {
        (0..channels).for_each(|channel| rates[parent * channels + channel] += rates[node * channels + channel]);
    }
    let harm = |far: &[(u32, f32)], channel: usize| {
        far.iter().map(|&(node, signal)| signal * rates[node as usize * channels + channel]).sum()
    };
    layout.far.iter().flat_map(|far| (0..channels).map(move |channel| harm(far, channel))).collect()
}
