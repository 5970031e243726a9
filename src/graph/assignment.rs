//! The most valuable assignment of clients to servers of limited capacity:
//!
//! ```text
//! max Σ u_ij x_ij    Σ_j x_ij <= 1      for each client i    [α_i, its surplus]
//!                    Σ_i x_ij <= c_j    for each server j    [β_j, its price]
//! ```
//!
//! Clients arrive one by one, as in the Hungarian method, and each arrival repairs the assignment along a shortest
//! path. The path runs over servers alone, and is not sought at all while the client's best server has room.

use crate::Stop;
use crate::stop::Watch;

/// What a client would gain at a server.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offer {
    pub server: usize,
    pub worth: f64,
    /// The caller's own name for it.
    pub tag: usize,
}

/// A client takes an offer, or gives up its server.
type Move = (usize, Option<Offer>);

/// An optimal assignment with its prices. Solving again reuses the storage.
#[derive(Clone, Debug, Default)]
pub struct Assignment {
    choices: Vec<Option<Offer>>,
    prices: Vec<f64>,
    guests: Vec<Vec<usize>>,
    /// For each server that the search has reached: the most that a chain of moves into it gains, and its last move.
    labels: Vec<Option<(f64, Move)>>,
    /// Those servers, the settled ones first.
    reached: Vec<usize>,
    watch: Watch,
    /// At most this many offers have been looked at since they were last counted towards checking the deadline.
    steps: usize,
}

impl Assignment {
    /// One that gives up when stopped. The assignment is then still feasible, and the worth returned is an upper bound
    /// on the best.
    pub fn until(stop: &Stop) -> Self {
        Self { watch: stop.watch(), ..Self::default() }
    }

    /// Whether a solve may have given up.
    pub fn is_cut_short(&self) -> bool {
        self.watch.is_reached()
    }

    /// Finds the best assignment and returns its worth. Each client's offers must come in falling order of worth.
    pub fn solve<I: Iterator<Item = Offer>>(
        &mut self,
        clients: usize,
        capacities: &[usize],
        offers: impl Fn(usize) -> I,
    ) -> f64 {
        self.choices.clear();
        self.choices.resize(clients, None);
        self.prices.clear();
        self.prices.resize(capacities.len(), 0.0);
        self.guests.resize(capacities.len(), Vec::new());
        self.guests.iter_mut().for_each(Vec::clear);
        self.labels.resize(capacities.len(), None);
        let mut passed_over = 0.0;
        for client in 0..clients {
            match offers(client).next() {
                None => {}
                Some(best) if self.guests[best.server].len() < capacities[best.server] => {
                    self.choices[client] = Some(best);
                    self.guests[best.server].push(client);
                }
                Some(best) => {
                    if self.watch.reached_after(std::mem::take(&mut self.steps)) {
                        passed_over += best.worth;
                    } else {
                        self.make_room(client, capacities, &offers);
                    }
                }
            }
        }
        self.choices.iter().flatten().fold(passed_over, |total, offer| total + offer.worth)
    }

    /// The offer that each client has taken.
    pub fn choices(&self) -> &[Option<Offer>] {
        &self.choices
    }

    /// The servers' duals; 0 for one with room.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// A client's dual.
    pub fn surplus(&self, client: usize) -> f64 {
        self.choices[client].map_or(0.0, |offer| (offer.worth - self.prices[offer.server]).max(0.0))
    }

    /// Dijkstra's search for the best chain of moves that begins with the newcomer, and ends at a server with room or
    /// with a client left out.
    fn make_room<I: Iterator<Item = Offer>>(
        &mut self,
        newcomer: usize,
        capacities: &[usize],
        offers: &impl Fn(usize) -> I,
    ) {
        let (mut end, mut settled) = ((0.0, (newcomer, None)), 0);
        self.extend(newcomer, 0.0, offers(newcomer), capacities, settled, &mut end);
        let gain_at = |this: &Self, at: usize| this.labels[this.reached[at]].map_or(0.0, |label| label.0);
        while let Some(next) =
            (settled..self.reached.len()).max_by(|&a, &b| gain_at(self, a).total_cmp(&gain_at(self, b)))
        {
            let (server, gain) = (self.reached[next], gain_at(self, next));
            if gain <= end.0 {
                break;
            }
            self.reached.swap(settled, next);
            settled += 1;
            self.steps += (1 + self.guests[server].len()) * capacities.len();
            for place in 0..self.guests[server].len() {
                let guest = self.guests[server][place];
                let evicted = gain - self.surplus(guest);
                if evicted > end.0 {
                    end = (evicted, (guest, None));
                }
                self.extend(guest, evicted, offers(guest), capacities, settled, &mut end);
                if gain <= end.0 {
                    break;
                }
            }
        }
        for at in 0..settled {
            self.prices[self.reached[at]] += (gain_at(self, at) - end.0).max(0.0);
        }
        let mut next = Some(end.1);
        while let Some((client, offer)) = next.take() {
            if let Some(left) = std::mem::replace(&mut self.choices[client], offer) {
                self.guests[left.server].retain(|&guest| guest != client);
                next = self.labels[left.server].map(|label| label.1);
            }
            if let Some(offer) = offer {
                self.guests[offer.server].push(client);
            }
        }
        self.reached.drain(..).for_each(|server| self.labels[server] = None);
    }

    /// Continues a chain that has gained `so_far` and left `client` without a server.
    #[inline(always)]
    fn extend(
        &mut self,
        client: usize,
        so_far: f64,
        offers: impl Iterator<Item = Offer>,
        capacities: &[usize],
        settled: usize,
        end: &mut (f64, Move),
    ) {
        for offer in offers {
            if so_far + offer.worth <= end.0 {
                return;
            }
            let (server, step) = (offer.server, (client, Some(offer)));
            let gain = so_far + offer.worth - self.prices[server];
            if self.guests[server].len() < capacities[server] {
                *end = (gain, step);
                return;
            }
            match self.labels[server] {
                None if gain > end.0 => self.reached.push(server),
                // Rounding must not reopen a settled server: the chain could then run in a circle.
                Some((known, _)) if gain > known && !self.reached[..settled].contains(&server) => {}
                _ => continue,
            }
            self.labels[server] = Some((gain, step));
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// A feasible assignment and feasible duals of the same worth prove each other optimal.
    #[test]
    fn the_prices_prove_the_assignment_optimal() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut assignment = Assignment::default();
        for round in 0..3000 {
            let capacities: Vec<usize> = (0..random.random_range(1..7)).map(|_| random.random_range(0..5)).collect();
            let (levels, mut offers) = ([1, 3, 1000][round % 3], vec![Vec::new(); random.random_range(0..25)]);
            for list in &mut offers {
                for server in 0..capacities.len() {
                    let worth = f64::from(random.random_range(1..=levels)) / 7.0;
                    list.extend(random.random_bool(0.5).then_some(Offer { server, worth, tag: 0 }));
                }
                list.sort_by(|a, b| b.worth.total_cmp(&a.worth));
            }
            let worth = assignment.solve(offers.len(), &capacities, |client| offers[client].iter().copied());
            let mut dual = 0.0;
            for (server, &capacity) in capacities.iter().enumerate() {
                assert!(assignment.choices().iter().flatten().filter(|o| o.server == server).count() <= capacity);
                assert!(assignment.prices()[server] >= 0.0);
                dual += capacity as f64 * assignment.prices()[server];
            }
            for (list, choice) in offers.iter().zip(assignment.choices()) {
                assert!(choice.is_none_or(|offer| list.contains(&offer)));
                dual += list.iter().map(|o| o.worth - assignment.prices()[o.server]).fold(0.0, f64::max);
            }
            assert!((worth - dual).abs() < 1e-9, "round {round}: {worth} against {dual}");
        }
    }
}
