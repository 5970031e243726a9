//! What a receiver hears while the powers are still open, and the links that are possible at all. The sums need a table.

use super::estimates::ERROR;
use super::{Arrival, Computed, Link, Network};
use crate::lp::simd::fold;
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
        (useful, harmful): (&[f64], &[f64]),
        lean: f64,
        Sums(sums): &mut Sums,
        mut visit: impl FnMut(usize, f64),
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
            let interference = 1.0 + sums[from][INTERFERENCE_BEFORE] + sums[to][INTERFERENCE_FROM];
            if signal >= self.grades[0].threshold * interference * (1.0 - ROUNDING) {
                visit(server, signal / interference);
            }
        }
    }

    /// Visits the links on channel 0 that earn something and that noise alone does not rule out, receiver by receiver.
    pub fn each_possible_link(&self, mut visit: impl FnMut(Link)) {
        self.each_possible_server(|best| {
            let links = (0..=best.grade).map(|grade| Link { grade, ..best });
            links.filter(|&link| self.carries(self.load(link))).for_each(&mut visit);
        });
    }

    /// Likewise, but only the highest grade from each server. It is the one of least load. The network must
    /// [list its links](Self::lists_links).
    pub fn each_possible_server(&self, visit: impl FnMut(Link)) {
        self.each_possible_server_of((0..self.receivers).filter(|&receiver| self.revenue[receiver] > 0.0), visit);
    }

    fn each_possible_server_of(&self, receivers: impl Iterator<Item = usize>, mut visit: impl FnMut(Link)) {
        let (most, silence, mut sums) = (self.max_powers(), vec![0.0; self.transmitters], Sums::default());
        let listed = self.computed().map(|own| self.listed_servers(own).expect("the caller has asked whether it does"));
        for receiver in receivers {
            let mut offer = |server: usize, ratio: f64| {
                let link = self.grade_at(ratio).map(|grade| Link { receiver, server, channel: 0, grade });
                link.filter(|&link| self.carries(self.load(link))).into_iter().for_each(&mut visit);
            };
            let Some(listed) = listed else {
                self.each_server(receiver, (&most, &silence), 1.0, &mut sums, offer);
                continue;
            };
            for server in listed[receiver].iter().map(|&server| server as usize) {
                // Without a bandwidth the lowest grade is the only one, and all that are listed meet it.
                let ratio = self.bandwidth.map(|_| self.gain(receiver, server) * most[server] * (1.0 + ROUNDING));
                offer(server, ratio.unwrap_or(f64::INFINITY));
            }
        }
    }

    /// Without a table there is no list if it would be too long, or if a guard interval lets far transmitters serve.
    pub fn lists_links(&self) -> bool {
        self.computed().is_none_or(|computed| self.listed_servers(computed).is_some())
    }

    fn listed_servers<'a>(&self, computed: &'a Computed) -> Option<&'a [Vec<u32>]> {
        let list = || self.audible(self.grades[0].threshold * (1.0 - ROUNDING), &|_| true);
        computed.servers.get_or_init(|| self.guard_interval.is_none().then(list).flatten()).as_deref()
    }

    /// By receiver that is wanted, the transmitters whose top levels arrive with at least this power; `None` if they are too
    /// many to list.
    pub fn audible(&self, least: f64, is_wanted: &dyn Fn(usize) -> bool) -> Option<Vec<Vec<u32>>> {
        let least = Vec::from_iter(self.max_powers().into_iter().map(|most| least / most));
        let of_row = |receiver: usize| {
            (0..).zip(self.gains(receiver)).zip(&least).filter(|own| own.0.1 >= own.1).map(|own| own.0.0).collect()
        };
        match self.computed() {
            Some(computed) => computed.pairs_above(&least, is_wanted, self.most_listed_links),
            None => Some(
                (0..self.receivers)
                    .map(|receiver| if is_wanted(receiver) { of_row(receiver) } else { Vec::new() })
                    .collect(),
            ),
        }
    }

    /// By receiver, whether it has a possible link. Where those are not listed, it is judged by estimates, in its favour.
    pub fn reachable(&self) -> Vec<bool> {
        if let Some(computed) = self.computed().filter(|_| !self.lists_links()) {
            let (all, most) = (Vec::from_iter(0..self.transmitters), self.max_powers());
            let (laws, mut gains) = (computed.laws(&all), vec![0.0; all.len()]);
            let is_reachable = |receiver: usize| {
                computed.estimate_row(receiver, &all, &laws, &mut gains);
                let enough = self.grades[0].threshold / (1.0 + ERROR);
                let strongest = fold(&gains, &most, |gain, power| gain * power, |a, b| if a > b { a } else { b });
                let signals =
                    || (0..most.len()).map(|own| (self.delay(receiver, own), gains[own] * most[own])).collect();
                strongest >= enough
                    || self.guard_interval.is_some_and(|guard| {
                        fold(&gains, &most, |gain, power| gain * power, |a, b| a + b) >= enough
                            && best_window(signals(), guard) >= enough
                    })
            };
            return (0..self.receivers).map(is_reachable).collect();
        }
        let mut reachable = vec![false; self.receivers];
        self.each_possible_server_of(0..self.receivers, |link| reachable[link.receiver] = true);
        reachable
    }

    /// The revenue of those receivers: a bound that needs no search.
    pub fn reachable_revenue(&self) -> f64 {
        self.reachable().into_iter().zip(&self.revenue).filter(|own| own.0).fold(0.0, |sum, own| sum + own.1)
    }
}

/// The most power that arrives within one guard interval, of signals with these delays and powers.
fn best_window(mut signals: Vec<(f64, f64)>, guard: f64) -> f64 {
    signals.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut first, mut sum) = (0, 0.0);
    let ending_at = |&(delay, power): &(f64, f64)| {
        sum += power;
        while delay - signals[first].0 > guard {
            (sum, first) = (sum - signals[first].1, first + 1);
        }
        sum
    };
    signals.iter().map(ending_at).fold(0.0, f64::max)
}
