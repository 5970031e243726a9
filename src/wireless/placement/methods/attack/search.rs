//! The combinatorial search for the worst attack.
//!
//! A formation is the spots of all jammers in one period. By [Lagrangian relaxation](super::lagrangian), an attack
//! leaves at least the sum of its formations' charged values. The gap is the incumbent's value less the sum of each
//! period's least charged value. So in a better attack, each formation exceeds its period's least charged value by less
//! than the gap. Branch and bound lists just those, and a shortest path through the lists joins them under the move
//! limit.

use super::lagrangian::{Formation, Multipliers, cheapest_of};
use super::moves::{matched, threaded};
use super::{Attack, Attacker};
use crate::Stop;
use crate::share::share;
use crate::tolerance::ROUNDING;
use crate::wireless::placement::methods::service::{Service, Valuer};
use crate::wireless::placement::network::Network;

/// The most spots that the lists of all periods hold; they then take some 200 MB.
const MOST_LISTED: usize = 8_000_000;
/// The Lagrangian multipliers are tuned at most this often. They are tuned again if the listing finds formations that
/// are much cheaper than those that the local search had found.
const MOST_TUNINGS: usize = 8;
/// That is considered only once the listing has taken this many nodes.
const WORK_BEFORE_RETUNING: u64 = 1000;
/// The gap must have grown by this share of itself, and by this share of the attack's value.
const RETUNING_SHARE_OF_GAP: f64 = 0.25;
const RETUNING_SHARE_OF_VALUE: f64 = 0.004;
/// The next tuning starts from this many of the cheapest formations of each period.
const FORMATIONS_KEPT: usize = 300;
/// The clock is read once in this many users assigned.
const USERS_BETWEEN_LOOKS: u64 = 2000;

/// Lists the formations of one period whose charged value is below a limit.
struct Lister<'a> {
    service: &'a Service<'a>,
    valuer: Valuer<'a>,
    period: usize,
    charges: &'a [f64],
    limit: f64,
    most_work: u64,
    stop: &'a Stop,
    spots: Vec<usize>,
    found: Vec<Formation>,
}

impl Lister<'_> {
    /// Branch and bound: extends `self.spots` by the candidates in all ways that may stay below the limit. `None` if it
    /// gives up.
    fn complete(&mut self, candidates: &[(f64, usize)], charged: f64) -> Option<()> {
        let network = self.service.network;
        let work = self.valuer.work;
        let between_looks = USERS_BETWEEN_LOOKS.div_ceil(network.crowds[self.period].users() as u64 + 1);
        if work > self.most_work || work.is_multiple_of(between_looks) && self.stop.reached() {
            return None;
        }
        let value = self.valuer.value(self.service, self.period, &self.spots);
        let missing = network.jammers - self.spots.len();
        if missing == 0 {
            if value + charged < self.limit {
                self.found.push(Formation::new(self.spots.clone(), value));
                if network.steps.is_none() {
                    self.limit = value - network.margin(value);
                }
            }
            return (self.found.len() * network.jammers * network.periods() <= MOST_LISTED).then_some(());
        }
        let losses = self.valuer.losses(self.service, missing);
        // The losses may cancel nearly all of the value, and its rounding must not hide what is left.
        let room = self.limit - value * (1.0 - ROUNDING) - charged;
        let ranked = candidates.iter().map(|&(_, spot)| (self.charges[spot] - losses[spot], spot));
        let mut ranked: Vec<_> = ranked.filter(|entry| missing > 1 || entry.0 < room).collect();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (first, best) in ranked.windows(missing).enumerate() {
            if best.iter().map(|entry| entry.0).sum::<f64>() >= room {
                break;
            }
            // A spot is of no use if it fails even with the best companions.
            let companions: f64 = best[..missing - 1].iter().map(|entry| entry.0).sum();
            let rest = &ranked[first + 1..];
            let useful = rest.partition_point(|entry| companions + entry.0 < room).max(missing - 1);
            self.spots.push(best[0].1);
            self.complete(&rest[..useful], charged + self.charges[best[0].1])?;
            self.spots.pop();
        }
        Some(())
    }
}

/// Lists a period's formations whose charged value is below a limit, or gives `None` if that takes too long. Also
/// returns the nodes spent. If the periods are independent, only the best formation is sure to be listed.
pub(super) fn list(
    service: &Service,
    period: usize,
    charges: &[f64],
    limit: f64,
    most_work: u64,
    stop: &Stop,
) -> (Option<Vec<Formation>>, u64) {
    let (valuer, spots, found) = (Valuer::new(service.network), Vec::new(), Vec::new());
    let mut lister = Lister { service, valuer, period, charges, limit, most_work, stop, spots, found };
    let everywhere: Vec<_> = (0..charges.len()).map(|spot| (0.0, spot)).collect();
    (lister.complete(&everywhere, 0.0).map(|()| lister.found), lister.valuer.work)
}

/// A formation at the end of the cheapest known attack up to its period.
struct Reached<'a> {
    formation: &'a Formation,
    /// The utility so far.
    total: f64,
    /// The same plus the multipliers for leaving the formation's spots.
    charged_total: f64,
    previous: usize,
}

/// The best attack that takes a formation from each list, if it leaves less than `below` and `stop` lets it be found.
pub(super) fn chain(
    network: &Network,
    multipliers: &Multipliers,
    lists: &[Vec<Formation>],
    below: f64,
    stop: &Stop,
) -> Option<Attack> {
    let charges: Vec<_> = (0..lists.len()).map(|period| multipliers.charges(network, period)).collect();
    let least = |period: usize| cheapest_of(&lists[period], &charges[period]).with(&charges[period]);
    let mut to_come: f64 = (0..lists.len()).map(least).sum();
    let (mut layers, mut near) = (Vec::<Vec<Reached>>::new(), vec![false; network.spots]);
    for (period, list) in lists.iter().enumerate() {
        to_come -= least(period);
        let before = layers.last().map_or(&[][..], Vec::as_slice);
        let packed: Vec<u32> = before.iter().flat_map(|end| &end.formation.spots).map(|&spot| spot as u32).collect();
        let mut layer = Vec::new();
        for formation in list {
            if stop.reached() {
                return None;
            }
            let (charged, own) = (formation.with(&charges[period]), formation.with(&multipliers.0[period]));
            let (mut charged_total, mut origin) = (below - to_come, None);
            if period == 0 && own < charged_total {
                (charged_total, origin) = (own, Some((0, 0.0)));
            }
            near.fill(network.steps.is_none());
            for steps in network.steps.iter() {
                formation.spots.iter().flat_map(|&spot| &steps[spot]).for_each(|&from| near[from] = true);
            }
            let promising = before.partition_point(|end| end.charged_total + charged < charged_total);
            for (index, spots) in packed.chunks_exact(network.jammers).take(promising).enumerate() {
                if spots.iter().all(|&spot| near[spot as usize]) {
                    let end = &before[index];
                    if end.charged_total + charged >= charged_total {
                        break;
                    }
                    if end.total + own < charged_total
                        && matched(network, &end.formation.spots, &formation.spots).is_some()
                    {
                        (charged_total, origin) = (end.total + own, Some((index, end.total)));
                    }
                }
            }
            let reach =
                |(previous, total)| Reached { formation, total: total + formation.value, charged_total, previous };
            layer.extend(origin.map(reach));
        }
        layer.sort_by(|a, b| a.charged_total.total_cmp(&b.charged_total));
        layers.push(layer);
    }
    let (value, mut index, mut spots) = (layers.last()?.first()?.total, 0, Vec::new());
    for layer in layers.iter().rev() {
        spots.push(layer[index].formation.spots.clone());
        index = layer[index].previous;
    }
    spots.reverse();
    Some(Attack { routes: threaded(network, spots)?, value })
}

impl Attacker<'_> {
    /// Makes `attack` the worst, unless it gives up: when stopped, when a period's listing needs more than
    /// `most_work` assignments, or when the lists grow too long.
    pub(super) fn search(&mut self, service: &Service, attack: &mut Attack, most_work: u64) -> Option<()> {
        let mut known = vec![Vec::new(); self.network.periods()];
        for tuning in 1.. {
            let (multipliers, lists) = self.tune_multipliers(service, attack, &known);
            let Some(overlooked) =
                self.close_gap(service, attack, &multipliers, lists, most_work, tuning < MOST_TUNINGS)?
            else {
                break;
            };
            known.iter_mut().zip(overlooked).for_each(|(known, more)| known.extend(more));
        }
        Some(())
    }

    /// Lists and joins the formations within the gap, as [`search`](Self::search) does. If it `may_retune`, it can
    /// return the cheapest formations of each period instead, so that the multipliers can be tuned again.
    fn close_gap(
        &mut self,
        service: &Service,
        attack: &mut Attack,
        multipliers: &Multipliers,
        mut lists: Vec<Vec<Formation>>,
        most_work: u64,
        may_retune: bool,
    ) -> Option<Option<Vec<Vec<Formation>>>> {
        let (network, stop, nodes_before) = (self.network, self.stop.clone(), self.nodes);
        let below = |attack: &Attack| attack.value - network.margin(attack.value);
        if let Some(better) = chain(network, multipliers, &lists, below(attack), &stop) {
            *attack = self.descend(service, better, 0.0);
        }
        let charges: Vec<_> = (0..lists.len()).map(|period| multipliers.charges(network, period)).collect();
        // Each list holds every formation below this.
        let mut complete_to = vec![f64::NEG_INFINITY; lists.len()];
        let mut first_gap = None;
        loop {
            let least: Vec<f64> = lists.iter().zip(&charges).map(|(list, at)| cheapest_of(list, at).with(at)).collect();
            // Even without a gap, it has to be proved that nothing is cheaper than the cheapest known.
            let gap = below(attack) - least.iter().sum::<f64>();
            let limit = |period: usize| match network.steps {
                Some(_) => least[period] + gap.max(gap / least.len() as f64),
                None => least[period] - network.margin(least[period]),
            };
            let rounding = f64::EPSILON * (least.len() * network.jammers) as f64 * attack.value;
            let due: Vec<usize> = (0..lists.len()).filter(|&at| complete_to[at] + rounding < limit(at)).collect();
            if due.is_empty() {
                break;
            }
            let overlooked = gap - *first_gap.get_or_insert(gap);
            let notable = (RETUNING_SHARE_OF_GAP * gap.abs()).max(RETUNING_SHARE_OF_VALUE * attack.value);
            if may_retune && self.nodes - nodes_before > WORK_BEFORE_RETUNING && overlooked > notable {
                for (list, at) in lists.iter_mut().zip(&charges) {
                    list.sort_by(|a, b| a.with(at).total_cmp(&b.with(at)));
                    list.truncate(FORMATIONS_KEPT);
                }
                return Some(Some(lists));
            }
            let listed = share(self.settings.threads, &due, |&period| {
                list(service, period, &charges[period], limit(period), most_work, &stop)
            });
            self.nodes += listed.iter().map(|entry| entry.1).sum::<u64>();
            for (&period, (found, _)) in due.iter().zip(listed) {
                let found = found?;
                complete_to[period] = limit(period);
                if !found.is_empty() {
                    lists[period] = found;
                }
            }
        }
        if let Some(better) = chain(network, multipliers, &lists, below(attack), &stop) {
            *attack = better;
        }
        (!stop.reached()).then_some(None)
    }
}
