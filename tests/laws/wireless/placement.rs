//! Tiny placement instances, and their optimum over all layouts, attacks and assignments.

use wavecut::wireless::placement::{Instance, Jamming, Method, Period, Place, Radio, Utility, check, solve};
use wavecut::{Progress, Settings, Stop};

use super::laws::{Answer, Draw, Problem, reorder, tuples};

#[derive(Debug)]
pub struct Placement(pub Instance);

fn length(draw: &mut Draw) -> f64 {
    draw.mostly(&[10.0, 20.0, 50.0, 30.0], &[0.0, 10.0 - 1e-9, 10.0 - 1e-6, 1e18])
}

fn places(draw: &mut Draw, prefix: &str, count: usize) -> Vec<Place> {
    let place = |index| {
        let x = draw.mostly(&[0.0, 10.0, 20.0, 30.0, 40.0], &[1e-6, 1e4, -1e18]);
        Place::new(format!("{prefix}{index}"), x, draw.pick(&[0.0, 10.0, 30.0]))
    };
    (0..count).map(place).collect()
}

fn distance(a: &Place, b: &Place) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

fn is_within(a: &Place, b: &Place, range: f64) -> bool {
    distance(a, b) <= range * (1.0 + 1e-9)
}

/// Every list of `some` different numbers below `all`.
fn arrangements(all: usize, some: u32) -> Vec<Vec<usize>> {
    let is_distinct = |own: &Vec<usize>| (0..own.len()).all(|at| !own[..at].contains(&own[at]));
    tuples(&vec![all; some as usize]).into_iter().filter(is_distinct).collect()
}

impl Placement {
    /// What a connection is worth under these jammers.
    fn worth(&self, user: &Place, site: &Place, spots: &[usize]) -> f64 {
        let (instance, radio) = (&self.0, self.0.radio);
        let gain = |other: &Place| (radio.reference_distance / distance(user, other)).min(1.0).powf(radio.exponent);
        let milliwatts = |dbm: f64| 10_f64.powf(dbm / 10.0);
        let mut jammers = spots.iter().map(|&spot| &instance.jammer_sites[spot]);
        let lives = match instance.jamming {
            Jamming::Radius { radius } => !jammers.any(|at| is_within(at, user, radius) || is_within(at, site, radius)),
            Jamming::Additive { power_dbm, noise_dbm, sinr_db } => {
                let harm = milliwatts(noise_dbm) + jammers.map(|at| milliwatts(power_dbm) * gain(at)).sum::<f64>();
                milliwatts(radio.power_dbm) * gain(site) / harm >= milliwatts(sinr_db - 1e-9)
            }
            other => unreachable!("{other:?} is not drawn"),
        };
        user.weight.unwrap_or(1.0)
            * match instance.utility {
                _ if !lives || !is_within(user, site, instance.range) => 0.0,
                Utility::Signal => gain(site),
                Utility::Connections => 1.0,
                _ => (gain(site) / instance.tolerance.unwrap()).min(1.0),
            }
    }

    /// The utility under the worst attack, by a shortest path over the periods.
    fn worst(&self, sites: &[usize]) -> f64 {
        let (instance, spots) = (&self.0, &self.0.jammer_sites);
        let formations = arrangements(spots.len(), instance.jammers);
        let can_move = |from: &[usize], to: &[usize]| {
            let limit = instance.move_limit.unwrap_or(f64::INFINITY);
            from.iter().zip(to).all(|(&from, &to)| is_within(&spots[from], &spots[to], limit))
        };
        let totals = instance.periods.iter().fold(vec![0.0; formations.len()], |totals, period| {
            let total = |to: &Vec<usize>| {
                let worths = |user| sites.iter().map(|&site| self.worth(user, &instance.sites[site], to)).collect();
                let worths: Vec<Vec<f64>> = period.users.iter().map(worths).collect();
                let before = formations.iter().zip(&totals).filter(|from| can_move(from.0, to)).map(|from| *from.1);
                before.fold(f64::INFINITY, f64::min) + assign(&worths, &mut vec![instance.capacity; sites.len()])
            };
            formations.iter().map(total).collect()
        });
        totals.into_iter().fold(f64::INFINITY, f64::min)
    }
}

/// The best assignment of users, each with a worth at every site, to these free seats.
fn assign(worths: &[Vec<f64>], seats: &mut [u32]) -> f64 {
    let Some((own, others)) = worths.split_first() else { return 0.0 };
    let mut best = assign(others, seats);
    for (site, &worth) in own.iter().enumerate() {
        if worth > 0.0 && seats[site] > 0 {
            seats[site] -= 1;
            best = best.max(worth + assign(others, seats));
            seats[site] += 1;
        }
    }
    best
}

impl Problem for Placement {
    type Method = Method;

    fn maximises(&self) -> bool {
        true
    }

    fn draw(draw: &mut Draw) -> Option<Self> {
        let jamming = if draw.one_in(2) {
            let power_dbm = draw.mostly(&[10.0, 20.0, 0.0], &[-300.0, 100.0]);
            let noise_dbm = draw.mostly(&[-30.0, -300.0], &[10.0, 100.0]);
            Jamming::Additive { power_dbm, noise_dbm, sinr_db: draw.mostly(&[0.0, 10.0, 3.0], &[-100.0, 100.0]) }
        } else {
            Jamming::Radius { radius: length(draw) / draw.pick(&[1.0, 2.0]) }
        };
        let (reference, exponent) = (draw.mostly(&[10.0, 1.0], &[1e-6, 1e18]), draw.mostly(&[2.0, 4.0], &[0.0, 30.0]));
        let radio = Radio::new(draw.mostly(&[20.0], &[-300.0, 100.0]), reference, exponent);
        let mut instance = Instance::new(length(draw), draw.mostly(&[1, 2], &[3, u32::MAX]), radio, jamming);
        instance.utility = draw.pick(Utility::NAMED).1;
        instance.tolerance = Some(draw.mostly(&[0.25, 1.0], &[1e-12, 1e12]));
        instance.move_limit = (!draw.one_in(3)).then(|| length(draw));
        let (sites, spots) = (draw.mostly(&[3, 4, 2], &[1]), draw.mostly(&[3, 4, 2], &[0, 1]));
        (instance.access_points, instance.jammers) =
            (draw.count(1, sites.min(3)) as u32, draw.count(0, spots.min(2)) as u32);
        (instance.sites, instance.jammer_sites) = (places(draw, "a", sites), places(draw, "j", spots));
        for _ in 0..draw.mostly(&[2, 1, 3], &[0, 1, 1]) {
            let users = draw.mostly(&[3, 4, 2], &[0, 1]);
            instance.periods.push(Period::new(places(draw, "u", users)));
        }
        if draw.one_in(3) {
            let users = instance.periods.iter_mut().flat_map(|period| &mut period.users);
            users.for_each(|user| user.weight = Some(draw.amount()));
        }
        instance.validate().is_ok().then_some(Self(instance))
    }

    /// Time may run backwards too.
    fn shuffle(&mut self, draw: &mut Draw) {
        let Instance { sites, jammer_sites, periods, .. } = &mut self.0;
        periods.reverse();
        for list in [sites, jammer_sites].into_iter().chain(periods.iter_mut().map(|period| &mut period.users)) {
            let order = draw.order(list.len());
            reorder(list, &order);
        }
    }

    fn methods(&self) -> Vec<Method> {
        Method::NAMED.iter().map(|named| named.1).collect()
    }

    fn enumerate(&self) -> [f64; 2] {
        let layouts = arrangements(self.0.sites.len(), self.0.access_points);
        [layouts.iter().filter(|sites| sites.is_sorted()).map(|sites| self.worst(sites)).fold(0.0, f64::max); 2]
    }

    fn solve(&self, method: Method, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Answer {
        let outcome = solve(&self.0, method, settings, on_progress)
            .unwrap_or_else(|error| panic!("{method:?}: {error} on {self:?}"));
        let verified = outcome.solution.and_then(|solution| check(&self.0, &solution, &Stop::default()).ok());
        Answer { status: outcome.status, objective: outcome.objective, bound: Some(outcome.bound), verified }
    }

    /// Fainter connections count as none.
    fn resolution(&self) -> f64 {
        1e-248
    }
}
