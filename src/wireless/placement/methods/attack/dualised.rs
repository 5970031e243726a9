//! The attacker's problem as one MILP, with the users' assignment replaced by its dual. In each period:
//!
//! ```text
//! min Σ α_i + c Σ β_j    α_i + β_j >= u_ij (1 - Σ_k h_k y_k)    for each link ij and each of its covers h
//!                        Σ y_k = jammers, and a flow within the move limit carries y to the next period's y
//! ```
//!
//! A cover gives at least 1 to every formation that kills the link. In the radius model a link has one: the spots that
//! reach either end. In the additive model it has one for each set of spots that cannot kill it, namely all other
//! spots, and those are generated as needed.
//!
//! The rows of one user combine into stronger ones, the mixing inequalities. For links in falling order of worth, with
//! a_r for the bracket above and u_(m+1) = 0, α + Σ β_r >= Σ (u_r - u_(r+1)) a_r, because the right side is at most the
//! worth of the first link that lives.

use super::Routes;
use super::moves::threaded;
use crate::plugin::{Cuts, LazyConstraint, Separator, Verdict, View};
use crate::sort::SharedSort;
use crate::wireless::limits::MOST_NONZEROS;
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::methods::service::{CoverWeights, Service};
use crate::wireless::placement::network::Link;
use crate::wireless::placement::tolerance::{NEGLIGIBLE, VIOLATED};
use crate::{Constraint, Model, Stop, Var};

/// A weight for some spots.
type Cover = Vec<(usize, f64)>;

struct PeriodVars {
    /// y, by spot.
    jammed: Vec<Var>,
    /// α, by user; `None` for one without links.
    surplus: Vec<Option<Var>>,
    /// β, by site; `None` for one that cannot fill up.
    price: Vec<Option<Var>>,
}

pub struct Dualised<'a> {
    service: &'a Service<'a>,
    periods: Vec<PeriodVars>,
    /// The model's units per unit of utility.
    scale: f64,
    /// Worths are capped at this, which does not change the value of any attack that leaves less.
    cap: f64,
}

impl<'a> Dualised<'a> {
    /// The model, with a row for the `first_links` best links of each user.
    pub(crate) fn new(
        service: &'a Service<'a>,
        scale: f64,
        cap: f64,
        first_links: usize,
    ) -> Result<(Self, Model), Halt> {
        let (network, mut model) = (service.network, Model::new("attack"));
        let mut this = Self { service, periods: Vec::new(), scale, cap };
        let mut watch = network.stop.watch();
        for (period, crowd) in network.crowds.iter().enumerate() {
            if network.stop.reached() {
                return Err(Halt::stopped(&network.stop));
            }
            let jammed: Vec<_> = (0..network.spots).map(|spot| model.binary(format!("y_{period}_{spot}"))).collect();
            let mut dual = |name: String, cost: usize| {
                let var = model.continuous(name, 0.0..);
                model.variable_mut(var).cost = cost as f64;
                var
            };
            let surplus = (0..crowd.users())
                .map(|user| {
                    (!service.links(period, user).is_empty()).then(|| dual(format!("alpha_{period}_{user}"), 1))
                })
                .collect();
            let mut price = vec![None; network.sites];
            for &site in service.sites.iter().filter(|&&site| crowd.links_of_site[site].len() > network.capacity) {
                price[site] = Some(dual(format!("beta_{period}_{site}"), network.capacity));
            }
            let jammers = network.jammers as f64;
            match network.steps.as_ref().zip(this.periods.last()) {
                Some((steps, before)) => add_moves(&mut model, period, steps, &before.jammed, &jammed),
                None => _ = model.add(Constraint::new(jammed.iter().map(|&var| (var, 1.0)), jammers, jammers)),
            }
            this.periods.push(PeriodVars { jammed, surplus, price });
            for user in 0..crowd.users() {
                if watch.reached_after(network.spots) {
                    return Err(Halt::stopped(&network.stop));
                }
                for link in service.links(period, user).iter().take(first_links) {
                    model.add(this.row(period, &[(link, this.weighted_cover(period, link).collect())]));
                }
            }
        }
        Ok((this, model))
    }

    /// Whether the rows of all links together are of a size that can be built.
    pub fn has_room_for_all_links(service: &Service) -> bool {
        let (network, mut left) = (service.network, MOST_NONZEROS);
        network.crowds.iter().all(|crowd| {
            crowd.links_of_user.iter().flatten().all(|link| {
                let terms = 2 + crowd.heard[link.user].len() + network.threats[link.site].len();
                left.checked_sub(terms).map(|rest| left = rest).is_some()
            })
        })
    }

    fn worth(&self, link: &Link) -> f64 {
        link.worth.min(self.cap) * self.scale
    }

    /// The cover with the weights of [`CoverWeights`], which is the only one that the radius model needs.
    fn weighted_cover(&self, period: usize, link: &Link) -> impl Iterator<Item = (usize, f64)> {
        let (network, user) = (self.service.network, link.user);
        let crowd = &network.crowds[period];
        let at_site = network.threats[link.site].iter().filter(move |&&spot| crowd.power[spot][user] == 0.0);
        CoverWeights::new(link.bearable, network.jammers)
            .among(&crowd.heard[user])
            .chain(at_site.map(|&spot| (spot, 1.0)))
    }

    /// A cover for the additive model. In this order, spots join a harmless set as long as no formation within that set
    /// kills the link. The cover is the spots that are left over.
    fn left_over(&self, period: usize, link: &Link, order: &[usize]) -> Cover {
        let network = self.service.network;
        let (mut strongest, mut sum, mut left) = (vec![0.0; network.jammers], 0.0, Vec::new());
        for &spot in order {
            let power = network.crowds[period].power[spot][link.user];
            let Some(weakest) = strongest.first().copied().filter(|&weakest| power > weakest) else { continue };
            if sum - weakest + power > link.bearable {
                left.push((spot, 1.0));
            } else {
                strongest[0] = power;
                strongest.order_by(f64::total_cmp);
                sum = strongest.iter().sum();
            }
        }
        left
    }

    /// The mixed row of some links of one user, in falling order of worth.
    fn row(&self, period: usize, chain: &[(&Link, Cover)]) -> Constraint {
        let (vars, first) = (&self.periods[period], chain[0].0);
        let mut terms: Vec<_> = vars.surplus[first.user].iter().map(|&var| (var, 1.0)).collect();
        for (index, (link, cover)) in chain.iter().enumerate() {
            let step = self.worth(link) - chain.get(index + 1).map_or(0.0, |next| self.worth(next.0));
            terms.extend(vars.price[link.site].map(|var| (var, 1.0)));
            terms.extend(cover.iter().map(|&(spot, weight)| (vars.jammed[spot], step * weight)));
        }
        Constraint::at_least(terms, self.worth(first))
    }

    /// For each user, the mixed row that the point violates most, found as a longest path over the user's links.
    fn violated_rows(&self, point: &[f64], stop: &Stop, mut emit: impl FnMut(Constraint)) {
        let (network, mut watch) = (self.service.network, stop.watch());
        // For each link: its bracket a_r at the point; the greatest right side, less the β, of a chain that starts with
        // it; and the next link of that chain.
        let mut tails: Vec<(f64, f64, Option<usize>)> = Vec::new();
        for (period, vars) in self.periods.iter().enumerate() {
            let shares: Vec<f64> = vars.jammed.iter().map(|&var| point[var]).collect();
            let mut order: Vec<usize> = (0..network.spots).collect();
            order.order_by(|&a, &b| shares[b].total_cmp(&shares[a]));
            let used = &order[..order.partition_point(|&spot| shares[spot] > NEGLIGIBLE)];
            let weigh = |(spot, weight): (usize, f64)| weight * shares[spot];
            // The value at the point of the stronger of the link's two covers, and whether that is the one of
            // `left_over`.
            let hit = |link: &Link| {
                let weighted_cover: f64 = self.weighted_cover(period, link).map(weigh).sum();
                let left = network.additive.then(|| self.left_over(period, link, used).into_iter().map(weigh).sum());
                left.filter(|&left| left < weighted_cover).map_or((weighted_cover, false), |left| (left, true))
            };
            for (user, surplus) in vars.surplus.iter().enumerate() {
                let Some(surplus) = surplus.map(|var| point[var] + VIOLATED) else { continue };
                let links = self.service.links(period, user);
                if watch.reached_after(links.len() * (links.len() + network.spots)) {
                    return;
                }
                tails.clear();
                tails.resize(links.len(), (0.0, 0.0, None));
                let mut start = (surplus, None);
                for (index, link) in links.iter().enumerate().rev() {
                    let (survival, price) = (1.0 - hit(link).0, vars.price[link.site].map_or(0.0, |var| point[var]));
                    let mut best = (self.worth(link) * survival, None);
                    for next in (index + 1..links.len()).filter(|&next| tails[next].0 > survival + NEGLIGIBLE) {
                        let sum = (self.worth(link) - self.worth(&links[next])) * survival + tails[next].1;
                        best = if sum > best.0 { (sum, Some(next)) } else { best };
                    }
                    tails[index] = (survival, best.0 - price, best.1);
                    start = if best.0 - price > start.0 { (best.0 - price, Some(index)) } else { start };
                }
                let covered = |index: usize| match &links[index] {
                    link if hit(link).1 => (link, self.left_over(period, link, &order)),
                    link => (link, self.weighted_cover(period, link).collect()),
                };
                let chain: Vec<_> = std::iter::successors(start.1, |&index| tails[index].2).map(covered).collect();
                if !chain.is_empty() {
                    emit(self.row(period, &chain));
                }
            }
        }
    }

    /// The attack at a solution.
    pub fn routes(&self, point: &[f64]) -> Option<Routes> {
        let taken = |vars: &PeriodVars| (0..vars.jammed.len()).filter(|&spot| point[vars.jammed[spot]] > 0.5).collect();
        threaded(self.service.network, self.periods.iter().map(taken).collect())
    }
}

/// A flow that carries one period's jammers to the next one's. It is whole wherever they are.
fn add_moves(model: &mut Model, period: usize, steps: &[Vec<usize>], before: &[Var], after: &[Var]) {
    let mut arrivals: Vec<_> = after.iter().map(|&var| vec![(var, -1.0)]).collect();
    for (from, near) in steps.iter().enumerate() {
        let mut departures = vec![(before[from], -1.0)];
        for &to in near {
            let flow = model.continuous(format!("move_{period}_{from}_{to}"), 0.0..=1.0);
            departures.push((flow, 1.0));
            arrivals[to].push((flow, 1.0));
        }
        model.add(Constraint::new(departures, 0.0, 0.0));
    }
    arrivals.into_iter().for_each(|terms| _ = model.add(Constraint::new(terms, 0.0, 0.0)));
}

impl Separator for &Dualised<'_> {
    fn name(&self) -> &str {
        "link covers"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        if let Some(lp) = view.lp() {
            self.violated_rows(lp.point(), view.stop(), |row| cuts.add(row));
        }
    }
}

impl LazyConstraint for &Dualised<'_> {
    fn name(&self) -> &str {
        "link covers"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        self.violated_rows(point, view.stop(), |row| verdict.reject_with(row));
        if view.stop().reached() {
            verdict.reject();
        }
    }
}
