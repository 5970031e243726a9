//! Power control: decides whether there are powers under which a given set of links all hold.
//!
//! Without a guard interval, a link asks its server for a power that rises with every other power. So there is a least
//! solution if there is any (Yates, "A framework for uplink power control in cellular radio systems"). Listed powers
//! climb to it level by level. Continuous powers reach it by policy iteration: take each server's most demanding link
//! as an equation, solve, and repeat. The matrix is an M-matrix exactly if there is a solution, so elimination needs no
//! pivoting and a pivot that is not positive refutes the links.
//!
//! With a guard interval a transmitter helps some links and harms others. Listed powers are then searched by halving,
//! and continuous ones come from a linear program whose answer, a point or a refutation, is checked afterwards.

use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::tolerance::ROUNDING;
use crate::wireless::coverage::network::{Link, Network};
use crate::wireless::coverage::plan::Design;
use crate::{Constraint, Model, Row, Stop, Var};

/// Continuous powers exceed a threshold by this factor, which is a fiftieth of the tolerance for ties.
const HEADROOM: f64 = 1.0 + 5.0 * ROUNDING;
/// The share of its maximum that a server sends when it need only be on.
const FAINT: f64 = 1e-30;

/// The LP divides each row by its greatest interference, raised to one of these exponents. They are tried in turn until
/// an answer passes its check.
const SCALINGS: [f64; 5] = [0.0, 1.0, 0.5, 0.25, 0.75];

pub enum Answer {
    /// The links hold under these powers.
    Powers(Vec<f64>),
    /// These of the links cannot all hold.
    Conflict(Vec<Link>),
    /// Time ran out, or floating point could not tell.
    Unknown,
}

/// The powers and channels among which to look.
pub struct PowerControl<'a> {
    pub network: &'a Network,
    pub low: &'a [f64],
    pub high: &'a [f64],
    pub channel: &'a [usize],
    pub stop: &'a Stop,
}

impl PowerControl<'_> {
    /// Finds powers for the links, or else an irreducible infeasible subsystem (IIS) of them, by a deletion filter.
    pub fn decide(&self, links: &[Link]) -> Answer {
        let mut conflict = match self.solve(links) {
            Answer::Conflict(conflict) => conflict,
            other => return other,
        };
        let mut position = 0;
        while position < conflict.len() && !self.stop.reached() {
            let spared = conflict.remove(position);
            if !matches!(self.solve(&conflict), Answer::Conflict(_)) {
                conflict.insert(position, spared);
                position += 1;
            }
        }
        Answer::Conflict(conflict)
    }

    fn solve(&self, links: &[Link]) -> Answer {
        match self.network.guard_interval {
            None => self.least_powers(links),
            Some(_) => self.halve(links, &mut self.low.to_vec(), &mut self.high.to_vec()),
        }
    }

    /// What the server must send for each milliwatt of another transmitter, or for the noise.
    fn need_per(&self, link: Link, other: Option<usize>) -> f64 {
        let gains = self.network.gains(link.receiver);
        let disturbs = |&other: &usize| other != link.server && self.channel[other] == link.channel;
        let heard = other.map_or(1.0, |other| if disturbs(&other) { gains[other] } else { 0.0 });
        self.network.grades[link.grade].threshold * heard / gains[link.server]
    }

    fn least_powers(&self, links: &[Link]) -> Answer {
        let mut design = Design { power: self.low.to_vec(), channel: self.channel.to_vec(), links: Vec::new() };
        let (mut binding, mut involved) = (vec![None; design.power.len()], vec![false; links.len()]);
        while !self.stop.reached() {
            let (mut raised, mut possible) = (false, true);
            for (index, &link) in links.iter().enumerate() {
                if design.supports(self.network, link) {
                    continue;
                }
                (raised, involved[index]) = (true, true);
                let ladder = &self.network.ladders[link.server];
                let (_, interference) =
                    self.network.signal(link.receiver, link.server, |b, _| design.power_on(link.channel, b));
                let (need, power) = (self.need_per(link, None) * interference, &mut design.power[link.server]);
                possible = *power < self.high[link.server] && need <= self.high[link.server] * HEADROOM;
                if !possible {
                    break;
                } else if ladder.continuous {
                    (*power, binding[link.server]) = (need * HEADROOM, Some(link));
                } else {
                    *power = ladder.high[ladder.level_of(need / HEADROOM).max(ladder.level_of(*power) + 1)];
                }
            }
            if !raised {
                return Answer::Powers(self.scaled_up(design.power));
            } else if !possible || !self.meet_with_equality(&binding, &mut design.power) {
                return Answer::Conflict(
                    links.iter().zip(involved).filter(|link| link.1).map(|link| *link.0).collect(),
                );
            }
        }
        Answer::Unknown
    }

    /// Raises the servers of the binding links until those hold exactly. False if no powers do that.
    fn meet_with_equality(&self, binding: &[Option<Link>], power: &mut [f64]) -> bool {
        let links: Vec<Link> = binding.iter().flatten().copied().collect();
        let size = links.len();
        let equation = |link: &Link| {
            let need = |other| HEADROOM * self.need_per(*link, other);
            let given = (0..power.len()).filter(|&other| binding[other].is_none());
            let constant = need(None) + given.map(|other| need(Some(other)) * power[other]).sum::<f64>();
            let entry = |other: &Link| if other.server == link.server { 1.0 } else { -need(Some(other.server)) };
            links.iter().map(entry).chain([constant]).collect()
        };
        let mut rows: Vec<Vec<f64>> = links.iter().map(equation).collect();
        for step in 0..size {
            let pivot = std::mem::take(&mut rows[step]);
            if pivot[step].is_nan() || pivot[step] <= 0.0 {
                return false;
            }
            for row in rows.iter_mut().filter(|row| !row.is_empty()) {
                let factor = row[step] / pivot[step];
                row.iter_mut().zip(&pivot).skip(step + 1).for_each(|(entry, above)| *entry -= factor * above);
            }
            rows[step] = pivot;
        }
        for (step, link) in links.iter().enumerate() {
            let solved = rows[step][size] / rows[step][step];
            power[link.server] = power[link.server].max(solved).min(self.high[link.server]);
        }
        true
    }

    /// Scales all powers up as far as their limits allow. That only reduces the share of the noise, so every link gains
    /// a margin.
    fn scaled_up(&self, mut power: Vec<f64>) -> Vec<f64> {
        let active = || self.network.ladders.iter().zip(&power).filter(|(_, power)| **power > 0.0);
        let room = active().map(|(ladder, power)| if ladder.continuous { ladder.max() / power } else { 1.0 });
        if let Some(factor) = room.min_by(f64::total_cmp) {
            power.iter_mut().for_each(|power| *power *= factor);
        }
        power
    }

    fn halve(&self, links: &[Link], low: &mut [f64], high: &mut [f64]) -> Answer {
        let holds = |link: Link, useful: &[f64], harmful: &[f64]| {
            let sent = |b: usize, helps| if helps { useful[b] } else { harmful[b] };
            self.network.holds(link, |b, helps| if self.channel[b] == link.channel { sent(b, helps) } else { 0.0 })
        };
        if self.stop.reached() {
            return Answer::Unknown;
        } else if let Some(&lost) = links.iter().find(|&&link| !holds(link, high, low)) {
            return Answer::Conflict(vec![lost]);
        }
        let Some(&failing) = links.iter().find(|&&link| !holds(link, high, high)) else {
            return Answer::Powers(high.to_vec());
        };
        let open = (0..low.len()).filter(|&b| !self.network.ladders[b].continuous && low[b] < high[b]);
        let weight = |&b: &usize| {
            let harms = !self.network.is_useful(failing.receiver, failing.server, b);
            if harms { self.network.gains(failing.receiver)[b] * (high[b] - low[b]) } else { 0.0 }
        };
        let Some(chosen) = open.max_by(|a, b| weight(a).total_cmp(&weight(b))) else {
            let mut answers = SCALINGS.into_iter().map(|scaling| self.linear_program(links, low, high, scaling));
            return answers.find(|answer| !matches!(answer, Answer::Unknown)).unwrap_or(Answer::Unknown);
        };
        let (ladder, range) = (&self.network.ladders[chosen], (low[chosen], high[chosen]));
        let middle = ladder.level_of(range.0).midpoint(ladder.level_of(range.1));
        let mut conflict: Vec<Link> = Vec::new();
        for half in [(range.0, ladder.high[middle]), (ladder.high[middle + 1], range.1)] {
            (low[chosen], high[chosen]) = half;
            let answer = self.halve(links, low, high);
            (low[chosen], high[chosen]) = range;
            let Answer::Conflict(mut more) = answer else { return answer };
            more.retain(|link| !conflict.contains(link));
            conflict.extend(more);
        }
        Answer::Conflict(conflict)
    }

    /// Maximises the least slack of the links, with each power as a share of its upper limit.
    fn linear_program(&self, links: &[Link], low: &[f64], high: &[f64], scaling: f64) -> Answer {
        let mut model = Model::new("power control");
        let least_share = |b: usize| if high[b] > 0.0 { low[b] / high[b] } else { 1.0 };
        let shares: Vec<Var> = (0..low.len()).map(|b| model.continuous("", least_share(b)..=1.0)).collect();
        let slack = model.continuous("", ..=1.0);
        model.maximize(slack);
        let coefficient = |link: Link, b: usize| {
            let heard =
                if self.channel[b] == link.channel { self.network.gains(link.receiver)[b] * high[b] } else { 0.0 };
            let useful = self.network.is_useful(link.receiver, link.server, b);
            if useful { heard / (HEADROOM * self.network.grades[link.grade].threshold) } else { -heard }
        };
        let scale =
            |link: Link| (1.0 - (0..low.len()).map(|b| coefficient(link, b).min(0.0)).sum::<f64>()).powf(-scaling);
        for &link in links {
            let scale = scale(link);
            let terms = shares.iter().map(|&share| (share, scale * coefficient(link, share.index())));
            model.add(Constraint::at_least(terms.chain([(slack, -1.0)]), scale));
        }
        let mut simplex = Simplex::new(&model);
        if simplex.solve(&LpLimits { stop: self.stop.clone(), polish: true, ..LpLimits::default() })
            != LpStatus::Optimal
        {
            return Answer::Unknown;
        }
        let least_on = |b: usize| if links.iter().any(|link| link.server == b) { FAINT } else { 0.0 };
        let power = |b: usize| (simplex.value(shares[b]).max(least_on(b)) * high[b]).clamp(low[b], high[b]);
        let power: Vec<f64> = (0..low.len()).map(power).collect();
        // The useful power is lowered a little, so that the plan also holds when its sums are rounded differently.
        let sent = |link: Link, b: usize, useful: bool| {
            f64::from(self.channel[b] == link.channel) * power[b] * if useful { 1.0 - ROUNDING } else { 1.0 }
        };
        if links.iter().all(|&link| self.network.holds(link, |b, useful| sent(link, b, useful))) {
            return Answer::Powers(power);
        }
        let weighted =
            links.iter().enumerate().map(|(row, &link)| (link, scale(link) * simplex.dual(Row::new(row)).abs()));
        let weighted: Vec<(Link, f64)> = weighted.filter(|link| link.1 > 0.0).collect();
        let most = (0..low.len()).map(|b| {
            let terms = || weighted.iter().map(|&(link, weight)| weight * coefficient(link, b));
            let sum = terms().sum::<f64>() + f64::EPSILON * terms().map(f64::abs).sum::<f64>();
            sum.max(sum * least_share(b))
        });
        if most.sum::<f64>() < weighted.iter().map(|link| link.1).sum() {
            Answer::Conflict(weighted.into_iter().map(|link| link.0).collect())
        } else {
            Answer::Unknown
        }
    }
}
