//! The links in single precision, with every power as a share of its transmitter's maximum: a link holds when its
//! server sends at least  noise need + sum of rate(b) x what b sends.  Every rounding is in the link's favour.

use super::super::region::{Region, Span};
use super::lanes::{LANES, Lanes, total};
use crate::wireless::coverage::network::{Ladder, Link, Network};

/// Beyond this many rates, a node of the pair bound would cost more than it could prune.
const MOST_RATES: usize = 1 << 22;
/// Rates are capped at this, and powers below its reciprocal are rounded to it or to 0, so nothing overflows.
const HUGE: f32 = 1e25;

pub struct Interference {
    /// The possible links, each on channel 0 and at the lowest grade whose load fits the bandwidth.
    pub(super) links: Vec<Link>,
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
    /// How far above `least` the bottom of a cell can be; 0 unless the channel is certain.
    pub spread: Vec<Lanes>,
}

pub(super) struct Extremes {
    /// For a server on each channel, then for one without a channel.
    by_channel: Vec<Surroundings>,
    pub least_sent: Vec<f32>,
}

impl Extremes {
    #[inline]
    pub fn around(&self, server: Span) -> &Surroundings {
        &self.by_channel[server.channel.unwrap_or(self.by_channel.len() - 1)]
    }
}

impl Interference {
    /// `None` where the pair bound does not apply.
    pub fn new(network: &Network) -> Option<Self> {
        let (width, mut links) = (network.transmitters.next_multiple_of(LANES), Vec::new());
        if network.guard_interval.is_some() || width > super::MOST_TRANSMITTERS {
            return None;
        }
        network.each_possible_server(|best| {
            if links.len() * width <= MOST_RATES {
                let mut grades = (0..=best.grade).map(|grade| Link { grade, ..best });
                links.extend(grades.find(|&link| network.carries(network.load(link))));
            }
        });
        if links.len() * width > MOST_RATES {
            return None;
        }
        let (mut noise_needs, mut rates) = (Vec::new(), vec![0.0; links.len() * width]);
        for (link, rates) in links.iter().zip(rates.chunks_mut(width)) {
            let heard =
                |transmitter: usize| network.gains(link.receiver)[transmitter] * network.ladders[transmitter].max();
            let need = network.grades[link.grade].threshold / heard(link.server);
            noise_needs.push(need as f32);
            for other in (0..network.transmitters).filter(|&other| other != link.server) {
                rates[other] = ((need * heard(other)) as f32).min(HUGE);
            }
        }
        Some(Self {
            links,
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
        let surroundings = |channel: usize| {
            let certain = |span: Span| f64::from(span.channel == Some(channel));
            let possible = |span: Span| f64::from(span.may_use(channel) || channel == network.channels);
            Surroundings {
                least: packed(&shares(&|span, ladder| certain(span) * ladder.low[span.first])),
                most: packed(&shares(&|span, ladder| possible(span) * ladder.high[span.last])),
                spread: packed(&shares(&|span, ladder| {
                    certain(span) * (ladder.low[span.last] - ladder.low[span.first])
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
