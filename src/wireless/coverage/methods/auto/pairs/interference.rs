//! The links in single precision, with every power as a share of its transmitter's maximum: a link holds when its
//! server sends at least  noise need + sum of rate(b) x what b sends.  Every rounding is in the link's favour.

use super::super::region::{Region, Span};
use super::super::vectors::{LANES, Lanes, total};
use super::cells::MOST_SPLIT_CHANNELS;
use crate::wireless::coverage::network::{Ladder, Link, Network};

/// Beyond this many rates, a node of the pair bound would cost more than it could prune.
const MOST_RATES: usize = 1 << 22;
/// Rates are capped at this, and powers below its reciprocal are rounded to it or to 0, so nothing overflows.
const HUGE: f32 = 1e25;

/// What a link earns if it meets a threshold. Of adjacent claims with the same key only the best counts.
#[derive(Clone, Copy)]
pub struct Claim {
    pub key: u32,
    pub receiver: usize,
    pub server: usize,
    pub threshold: f64,
    pub worth: f64,
}

pub struct Interference {
    pub(super) links: Vec<Claim>,
    /// By transmitter and level: what a plan earns besides. It may be empty.
    pub(super) prices: Vec<Vec<f64>>,
    /// The number of transmitters, rounded up to whole vectors.
    pub(super) width: usize,
    noise_needs: Vec<f32>,
    /// By link, then by transmitter.
    rates: Vec<Lanes>,
    /// The factor that covers the rounding of a sum of rates.
    margin: f64,
}

/// What the others send on a server's channel.
pub(super) struct Surroundings {
    least: Vec<Lanes>,
    most: Vec<Lanes>,
    /// How far above `least` the bottom of a cell can be.
    pub spread: Vec<Lanes>,
}

pub(super) struct Extremes {
    /// For a server on each channel, then for one without a channel.
    by_channel: Vec<Surroundings>,
    pub least_sent: Vec<f32>,
}

impl Extremes {
    #[inline]
    pub fn around(&self, channel: Option<usize>) -> &Surroundings {
        &self.by_channel[channel.unwrap_or(self.by_channel.len() - 1)]
    }
}

impl Interference {
    /// That of the revenue: each possible link at the lowest grade whose load fits the bandwidth. `None` where the pair bound
    /// does not apply.
    pub fn new(network: &Network) -> Option<Self> {
        let mut links = Vec::new();
        network.guard_interval.is_none().then_some(())?;
        network.each_possible_server(|best @ Link { receiver, server, .. }| {
            let grade = (0..=best.grade).find(|&grade| network.carries(network.load(Link { grade, ..best })));
            if let Some(grade) = grade.filter(|_| links.len() * network.transmitters <= MOST_RATES) {
                let (threshold, worth) = (network.grades[grade].threshold, network.revenue[receiver]);
                links.push(Claim { key: receiver as u32, receiver, server, threshold, worth });
            }
        });
        Self::of(network, links, Vec::new())
    }

    /// That of any claims and prices; `None` if they are too many.
    pub fn of(network: &Network, links: Vec<Claim>, prices: Vec<Vec<f64>>) -> Option<Self> {
        let width = network.transmitters.next_multiple_of(LANES);
        if links.len() * width > MOST_RATES || width > super::MOST_TRANSMITTERS {
            return None;
        }
        let (mut noise_needs, mut rates) = (Vec::new(), vec![0.0; links.len() * width]);
        for (link, rates) in links.iter().zip(rates.chunks_mut(width)) {
            let heard =
                |transmitter: usize| network.gains(link.receiver)[transmitter] * network.ladders[transmitter].max();
            let need = link.threshold / heard(link.server);
            noise_needs.push(need as f32);
            for other in (0..network.transmitters).filter(|&other| other != link.server) {
                rates[other] = ((need * heard(other)) as f32).min(HUGE);
            }
        }
        Some(Self {
            links,
            prices,
            width,
            noise_needs,
            rates: packed(&rates),
            margin: 1.0 + (width + 8) as f64 * f64::from(f32::EPSILON),
        })
    }

    /// A server's power, rounded up.
    pub(super) fn at_most(&self, ladder: &Ladder, power: f64) -> f32 {
        if power > 0.0 { ((self.margin * power / ladder.max()) as f32).max(HUGE.recip()) } else { 0.0 }
    }

    /// An interferer's power, rounded down.
    pub(super) fn at_least(ladder: &Ladder, power: f64) -> f32 {
        Some((power / ladder.max()) as f32).filter(|&share| share >= HUGE.recip()).unwrap_or(0.0)
    }

    pub(super) fn extremes(&self, network: &Network, region: &Region) -> Extremes {
        let shares = |power: &dyn Fn(Span, &Ladder) -> f64| -> Vec<f32> {
            let spans = region.0.iter().zip(&network.ladders);
            let shares = spans.map(|(&span, ladder)| Self::at_least(ladder, power(span, ladder)));
            shares.chain(std::iter::repeat(0.0)).take(self.width).collect()
        };
        let is_split = network.channels <= MOST_SPLIT_CHANNELS;
        let surroundings = |channel: usize| {
            let certain = |span: Span| f64::from(span.channel == Some(channel));
            let possible = |span: Span| f64::from(span.may_use(channel) || channel == network.channels);
            Surroundings {
                least: packed(&shares(&|span, ladder| certain(span) * ladder.low[span.first])),
                most: packed(&shares(&|span, ladder| possible(span) * ladder.high[span.last])),
                spread: packed(&shares(&|span, ladder| match span.channel {
                    Some(_) if is_split || channel < network.channels => {
                        possible(span) * (ladder.low[span.last] - ladder.low[span.first])
                    }
                    None if is_split => ladder.low[span.last],
                    _ => 0.0,
                })),
            }
        };
        Extremes {
            by_channel: (0..network.channels + usize::from(network.channels > 1)).map(surroundings).collect(),
            least_sent: shares(&|span, ladder| ladder.low[span.first]),
        }
    }

    #[inline]
    pub(super) fn rates(&self, link: u32) -> &[Lanes] {
        &self.rates[link as usize * (self.width / LANES)..][..self.width / LANES]
    }

    /// What a link's server must send with the others at their least, and at their most.
    #[inline]
    pub(super) fn needs(&self, link: u32, around: &Surroundings) -> (f32, f32) {
        let (mut least, mut most) = (Lanes::ZERO, Lanes::ZERO);
        for ((&rates, &low), &high) in self.rates(link).iter().zip(&around.least).zip(&around.most) {
            (least, most) = (least + rates * low, most + rates * high);
        }
        let noise = self.noise_needs[link as usize];
        (noise + total(least), noise + total(most))
    }
}

fn packed(values: &[f32]) -> Vec<Lanes> {
    values.as_chunks().0.iter().map(|&chunk| Lanes::from_array(chunk)).collect()
}
