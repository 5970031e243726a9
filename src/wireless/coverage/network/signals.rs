//! What a receiver hears under given powers, and the links that are possible at all.

use super::{Arrival, Link, Network};
use crate::tolerance::ROUNDING;

/// Partial sums for [`Network::each_server`].
#[derive(Default)]
pub struct Sums(Vec<[f64; 3]>);

impl Network {
    /// A receiver's useful power, and its noise and interference. `power` gives each transmitter's power on the
    /// server's channel.
    pub fn signal(&self, receiver: usize, server: usize, power: impl Fn(usize, bool) -> f64) -> (f64, f64) {
        let (mut signal, mut interference) = (0.0, 1.0);
        for (transmitter, gain) in self.gains(receiver).iter().enumerate() {
            let useful = self.is_useful(receiver, server, transmitter);
            *if useful { &mut signal } else { &mut interference } += gain * power(transmitter, useful);
        }
        (signal, interference)
    }

    /// Whether a link meets its threshold. The second argument of `power` says whether the transmitter is useful.
    pub fn holds(&self, link: Link, power: impl Fn(usize, bool) -> f64) -> bool {
        let (signal, interference) = self.signal(link.receiver, link.server, &power);
        power(link.server, true) > 0.0 && signal >= self.grades[link.grade].threshold * interference
    }

    /// Calls `visit` with each server that meets the lowest threshold, and with its SIR. The useful transmitters send
    /// the powers in `useful`, and the others those in `harmful`. Rounding errors raise the SIR if `lean` is 1, and
    /// lower it if `lean` is -1. It takes time linear in the transmitters.
    #[inline]
    pub fn each_server(
        &self,
        receiver: usize,
        powers: (&[f64], &[f64]),
        lean: f64,
        sums: &mut Sums,
        mut visit: impl FnMut(usize, f64),
    ) {
        self.each_signal(receiver, powers, lean, sums, |server, signal, interference| {
            if signal >= self.grades[0].threshold * interference * (1.0 - ROUNDING) {
                visit(server, signal / interference);
            }
        });
    }

    /// Likewise for every server that is on, with its useful power and with its noise and interference.
    pub fn each_signal(
        &self,
        receiver: usize,
        (useful, harmful): (&[f64], &[f64]),
        lean: f64,
        Sums(sums): &mut Sums,
        mut visit: impl FnMut(usize, f64, f64),
    ) {
        const USEFUL_BEFORE: usize = 0;
        const INTERFERENCE_BEFORE: usize = 1;
        const INTERFERENCE_FROM: usize = 2;
        let (count, gains) = (self.transmitters, self.gains(receiver));
        let arrivals = self.arrivals(receiver);
        let arrival = |position: usize| {
            arrivals.map_or((position, position, position + 1), |arrivals| {
                let Arrival { transmitter, from, to } = arrivals[position];
                (transmitter as usize, from as usize, to as usize)
            })
        };
        sums.resize(count + 1, [0.0; 3]);
        let (mut useful_before, mut interference_before, mut interference_from) = (0.0, 0.0, 0.0);
        for position in 0..count {
            let (early, late) = (arrival(position).0, arrival(count - 1 - position).0);
            useful_before += gains[early] * useful[early];
            interference_before += gains[early] * harmful[early];
            interference_from += gains[late] * harmful[late];
            (sums[position + 1][USEFUL_BEFORE], sums[position + 1][INTERFERENCE_BEFORE]) =
                (useful_before, interference_before);
            sums[count - 1 - position][INTERFERENCE_FROM] = interference_from;
        }
        for (server, from, to) in (0..count).map(arrival).filter(|arrival| useful[arrival.0] > 0.0) {
            let (through, before) = match arrivals {
                Some(_) => (sums[to][USEFUL_BEFORE], sums[from][USEFUL_BEFORE]),
                None => (gains[server] * useful[server], 0.0),
            };
            let signal = through - before + lean * ROUNDING * through;
            visit(server, signal, 1.0 + sums[from][INTERFERENCE_BEFORE] + sums[to][INTERFERENCE_FROM]);
        }
    }

    /// Visits the links on channel 0 that earn something and that noise alone does not rule out, receiver by receiver.
    pub fn each_possible_link(&self, mut visit: impl FnMut(Link)) {
        self.each_possible_server(|best| {
            let links = (0..=best.grade).map(|grade| Link { grade, ..best });
            links.filter(|&link| self.carries(self.load(link))).for_each(&mut visit);
        });
    }

    /// Likewise, but only the highest grade from each server. It is the one of least load.
    pub fn each_possible_server(&self, mut visit: impl FnMut(Link)) {
        let (most, silence, mut sums) = (self.max_powers(), vec![0.0; self.transmitters], Sums::default());
        for receiver in (0..self.receivers).filter(|&receiver| self.revenue[receiver] > 0.0) {
            self.each_server(receiver, (&most, &silence), 1.0, &mut sums, |server, ratio| {
                let link = self.grade_at(ratio).map(|grade| Link { receiver, server, channel: 0, grade });
                link.filter(|&link| self.carries(self.load(link))).into_iter().for_each(&mut visit);
            });
        }
    }

    /// The revenue of the receivers that have a possible link: a bound that needs no search.
    pub fn reachable_revenue(&self) -> f64 {
        let (mut last, mut total) = (None, 0.0);
        self.each_possible_server(|link| {
            if last.replace(link.receiver) != Some(link.receiver) {
                total += self.revenue[link.receiver];
            }
        });
        total
    }
}
