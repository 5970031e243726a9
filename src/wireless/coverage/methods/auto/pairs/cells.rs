//! A transmitter's span, cut into at most eight cells of levels. While its channel is open, each cell has a channel too.

use super::super::region::Span;
use super::super::vectors::{LANES, Lanes, lanes};
use super::interference::Interference;
use crate::wireless::coverage::network::Network;

/// Beside off, the lanes hold a cell for each of this many channels.
pub const MOST_SPLIT_CHANNELS: usize = LANES - 1;

/// The cells go by rising level. The spare lanes repeat the last.
#[derive(Clone, Copy)]
pub struct Cells {
    pub span: Span,
    pub first: [usize; LANES],
    pub last: [usize; LANES],
    /// NaN, which equals no channel, where that is open.
    pub channel: Lanes,
    /// The greatest power of each cell, and how far its least power is above what the span is sure to send on its channel.
    /// Both are shares of the maximum.
    pub high: Lanes,
    pub rise: Lanes,
    /// The greatest price in each cell, and in all.
    pub price: Lanes,
    pub most_price: f64,
}

impl Cells {
    pub fn new(network: &Network, interference: &Interference, transmitter: usize, span: Span) -> Self {
        let (ladder, prices) = (&network.ladders[transmitter], interference.prices.get(transmitter));
        let splits = span.channel.is_none() && span.last > 0 && network.channels <= MOST_SPLIT_CHANNELS;
        let all: [_; LANES] =
            std::array::from_fn(
                |lane| if splits { on_channels(span, network.channels, lane) } else { of_levels(span, lane) },
            );
        let (first, last) = (all.map(|cell| cell.first), all.map(|cell| cell.last));
        let sure = if span.channel.is_some() { ladder.low[span.first] } else { 0.0 };
        let price = |own: Span| {
            prices.map_or(0.0, |prices| prices[own.first..=own.last].iter().copied().fold(f64::MIN, f64::max))
        };
        Self {
            span,
            first,
            last,
            channel: lanes(|lane| all[lane].channel.map_or(f32::NAN, |channel| channel as f32)),
            high: lanes(|lane| interference.at_most(ladder, ladder.high[last[lane]])),
            rise: lanes(|lane| Interference::at_least(ladder, ladder.low[first[lane]] - sure)),
            price: lanes(|lane| price(all[lane]) as f32),
            most_price: price(span),
        }
    }

    /// Whether a cell has plans in which the transmitter is on this channel.
    pub fn has_channel(&self, lane: usize, channel: f32) -> bool {
        let own = self.channel.as_array()[lane];
        own == channel || own.is_nan() || channel.is_nan()
    }

    /// For each cell of a smaller span, the one of these that holds its middle.
    pub fn sources(&self, new: &Self) -> [usize; LANES] {
        std::array::from_fn(|lane| {
            let (middle, channel) = (new.first[lane].midpoint(new.last[lane]), new.channel.as_array()[lane]);
            (0..LANES).find(|&old| self.last[old] >= middle && self.has_channel(old, channel)).unwrap_or(0)
        })
    }
}

fn of_levels(span: Span, lane: usize) -> Span {
    let count = span.last - span.first + 1;
    let start = |lane: usize| span.first + if count <= LANES { lane } else { lane * count / LANES };
    Span { first: start(lane).min(span.last), last: (start(lane + 1) - 1).min(span.last), ..span }
}

/// Off has a lane of its own. The other levels are cut into as many parts as fit, the highest part being the narrowest.
fn on_channels(span: Span, channels: usize, lane: usize) -> Span {
    let (lowest, off) = (span.first.max(1), usize::from(span.first == 0));
    let Some(lane) = lane.checked_sub(off) else { return span.switched_off() };
    let count = span.last - lowest + 1;
    let parts = ((LANES - off) / channels).min(count);
    let (lane, start) = (lane.min(parts * channels - 1), |part: usize| lowest + (part * count).div_ceil(parts));
    Span { first: start(lane / channels), last: start(lane / channels + 1) - 1, channel: Some(lane % channels) }
}
