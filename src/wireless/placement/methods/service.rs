//! The users' problem: what a layout is worth in one period under given jammers, and what further jammers could take.

use crate::graph::assignment::{Assignment, Offer};
use crate::wireless::placement::network::{Crowd, Link, Network};

/// In [`CoverWeights`], τ is this share of s / r.
const HARMLESS_SHARE: f64 = 0.6;

/// The links that some chosen sites offer.
pub struct Service<'a> {
    pub network: &'a Network,
    /// In rising order.
    pub sites: Vec<usize>,
    /// By period: all links user by user, and where each user's begin.
    periods: Vec<(Vec<Link>, Vec<usize>)>,
}

impl<'a> Service<'a> {
    pub fn new(network: &'a Network, sites: &[usize]) -> Self {
        let mut chosen = vec![false; network.sites];
        sites.iter().for_each(|&site| chosen[site] = true);
        let restrict = |crowd: &Crowd| {
            let mut links = Vec::with_capacity(sites.iter().map(|&site| crowd.links_of_site[site].len()).sum());
            let mut starts = Vec::with_capacity(crowd.users() + 1);
            for all in &crowd.links_of_user {
                starts.push(links.len());
                links.extend(all.iter().filter(|link| chosen[link.site]));
            }
            starts.push(links.len());
            (links, starts)
        };
        let sites = (0..network.sites).filter(|&site| chosen[site]).collect();
        Self { network, sites, periods: network.crowds.iter().map(restrict).collect() }
    }

    /// What each period's users get under these jammers, unless the solve is stopped.
    pub fn served(&self, routes: &[Vec<usize>]) -> Option<Vec<Served>> {
        let mut valuer = Valuer::new(self.network);
        let served = |(period, spots): (usize, &Vec<usize>)| {
            let (unjammed_utility, utility) = (valuer.value(self, period, &[]), valuer.value(self, period, spots));
            let sites = valuer.assignment.choices().iter().map(|choice| choice.map(|offer| offer.server)).collect();
            (!valuer.assignment.is_cut_short()).then_some(Served { utility, unjammed_utility, sites })
        };
        routes.iter().enumerate().map(served).collect()
    }

    /// The nearest site first.
    #[inline]
    pub fn links(&self, period: usize, user: usize) -> &[Link] {
        let (links, starts) = &self.periods[period];
        &links[starts[user]..starts[user + 1]]
    }
}

/// The coefficients of a cover inequality: a weight for each spot, such that jammers who kill a link together weigh at
/// least 1.
///
/// Let the link bear the power s. If the powers p of r jammers add up to more than s, then Σ (p - τ)⁺ > s - rτ for any
/// τ < s / r. So each spot gets the weight min(1, (p - τ)⁺ / (s - rτ)). That is 0 for the many far spots, whose power
/// is below τ.
#[derive(Clone, Copy)]
pub struct CoverWeights {
    harmless: f64,
    slope: f64,
}

impl CoverWeights {
    #[inline]
    pub fn new(bearable: f64, jammers: usize) -> Self {
        if jammers <= 1 {
            return Self { harmless: bearable, slope: f64::INFINITY };
        }
        Self { harmless: HARMLESS_SHARE * bearable / jammers as f64, slope: 1.0 / ((1.0 - HARMLESS_SHARE) * bearable) }
    }

    /// The spots with a positive weight, and their weights. `heard` lists spots and powers, the strongest first.
    #[inline]
    pub fn among(self, heard: &[(usize, f64)]) -> impl Iterator<Item = (usize, f64)> {
        let harmful = heard.iter().take_while(move |entry| entry.1 > self.harmless);
        harmful.map(move |&(spot, power)| (spot, ((power - self.harmless) * self.slope).min(1.0)))
    }
}

/// The effect of one period's jammers: their total power at each user, and the sites that they silence.
pub struct Exposure<'a> {
    pub network: &'a Network,
    period: usize,
    power: Vec<f64>,
    /// By site.
    pub silent: Vec<bool>,
}

impl<'a> Exposure<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, period: 0, power: Vec::new(), silent: vec![false; network.sites] }
    }

    pub fn set(&mut self, period: usize, spots: &[usize]) {
        let crowd = &self.network.crowds[period];
        self.period = period;
        self.power.clear();
        self.power.resize(crowd.users(), 0.0);
        self.silent.fill(false);
        for &spot in spots {
            self.power.iter_mut().zip(&crowd.power[spot]).for_each(|(sum, power)| *sum += power);
            self.network.silenced[spot].iter().for_each(|&site| self.silent[site] = true);
        }
    }

    #[inline]
    pub fn spares(&self, link: &Link) -> bool {
        self.hears(link) && !self.silent[link.site]
    }

    /// Whether a link's user can hear its site, be that silent or not.
    #[inline]
    pub fn hears(&self, link: &Link) -> bool {
        self.power[link.user] <= link.bearable
    }

    /// Those of a user's links that live, with their positions.
    #[inline]
    pub fn living<'b>(&'b self, links: &'b [Link]) -> impl Iterator<Item = (usize, &'b Link)> {
        let audible = links.iter().enumerate().take_while(|(_, link)| self.hears(link));
        audible.filter(|(_, link)| !self.silent[link.site])
    }

    /// Adds `amount`, times its cover weight, to the loss of each spot from which one of `jammers` more jammers could
    /// help to kill a living link at its user.
    #[inline]
    pub fn charge_user(&self, link: &Link, amount: f64, jammers: usize, losses: &mut [f64]) {
        let weights = CoverWeights::new(link.bearable - self.power[link.user], jammers);
        let heard = &self.network.crowds[self.period].heard[link.user];
        weights.among(heard).for_each(|(spot, share)| losses[spot] += share * amount);
    }

    /// Likewise, and adds all of `amount` to the other spots that silence the link's site.
    #[inline]
    pub fn charge_link(&self, link: &Link, amount: f64, jammers: usize, losses: &mut [f64]) {
        self.charge_user(link, amount, jammers, losses);
        let power = &self.network.crowds[self.period].power;
        for &spot in &self.network.threats[link.site] {
            losses[spot] += if power[spot][link.user] == 0.0 { amount } else { 0.0 };
        }
    }
}

/// What the users of one period get under an attack.
#[derive(Clone)]
pub struct Served {
    pub utility: f64,
    pub unjammed_utility: f64,
    /// By user.
    pub sites: Vec<Option<usize>>,
}

/// Solves the users' problem, and keeps the last answer. Once the solve is stopped, its values may be too high.
pub struct Valuer<'a> {
    pub exposure: Exposure<'a>,
    pub assignment: Assignment,
    /// By site.
    pub capacities: Vec<usize>,
    /// The number of assignments solved. It is this problem's deterministic time.
    pub work: u64,
}

impl<'a> Valuer<'a> {
    pub fn new(network: &'a Network) -> Self {
        let capacities = vec![network.capacity; network.sites];
        Self { exposure: Exposure::new(network), assignment: Assignment::until(&network.stop), capacities, work: 0 }
    }

    /// The utility of one period.
    pub fn value(&mut self, service: &Service, period: usize, spots: &[usize]) -> f64 {
        self.exposure.set(period, spots);
        self.assign(service)
    }

    /// The utility under the present exposure.
    pub fn assign(&mut self, service: &Service) -> f64 {
        self.work += 1;
        let exposure = &self.exposure;
        self.assignment.solve(exposure.power.len(), &self.capacities, |user| {
            let living = exposure.living(service.links(exposure.period, user));
            living.map(|(tag, link)| Offer { server: link.site, worth: link.worth, tag })
        })
    }

    /// The utility of all periods.
    pub fn total(&mut self, service: &Service, spots: &[Vec<usize>]) -> f64 {
        spots.iter().enumerate().map(|(period, spots)| self.value(service, period, spots)).sum()
    }

    /// A loss for each spot, such that up to `jammers` more jammers lower the last value by at most the sum of their
    /// spots' losses. This holds because the links in use that they do not kill are still an assignment.
    pub fn losses(&self, service: &Service, jammers: usize) -> Vec<f64> {
        let mut losses = vec![0.0; service.network.spots];
        for (user, choice) in self.assignment.choices().iter().enumerate() {
            if let Some(offer) = choice {
                let link = &service.links(self.exposure.period, user)[offer.tag];
                self.exposure.charge_link(link, link.worth, jammers, &mut losses);
            }
        }
        losses
    }
}

/// A period's utility with one jammer more, for each spot. An entry is only a lower bound until
/// [`make_exact`](Self::make_exact) is called for it.
pub struct Additions {
    /// Infinite where a jammer stands already.
    pub values: Vec<f64>,
    exact: Vec<bool>,
    period: usize,
    spots: Vec<usize>,
}

impl Additions {
    pub fn new(valuer: &mut Valuer, service: &Service, period: usize, spots: &[usize]) -> Self {
        let value = valuer.value(service, period, spots);
        let mut values = valuer.losses(service, 1);
        let exact = values.iter().map(|&loss| loss == 0.0).collect();
        values.iter_mut().for_each(|entry| *entry = value - *entry);
        spots.iter().for_each(|&spot| values[spot] = f64::INFINITY);
        Self { values, exact, period, spots: spots.to_vec() }
    }

    /// Makes an entry exact, and says whether it was so already.
    pub fn make_exact(&mut self, valuer: &mut Valuer, service: &Service, spot: usize) -> bool {
        if !self.exact[spot] {
            self.spots.push(spot);
            self.values[spot] = valuer.value(service, self.period, &self.spots);
            self.spots.pop();
        }
        std::mem::replace(&mut self.exact[spot], true)
    }
}
