//! An instance as tables, in which both jamming models look alike: a link lives while the sum of jammer power at its
//! user is bearable and no jammer silences its site.
//!
//! In the radius model a jammer's power is 1 within the radius and 0 beyond, and a link bears 1/2. In the additive
//! model no site is ever silenced. Jammer sites are called spots here, to tell them from the access points' sites.

use super::error::Halt;
use super::tolerance::{BETTER, WHOLE_SLACK};
use super::{Instance, Jamming, Place};
use crate::Stop;
use crate::model::ModelError;
use crate::wireless::limits::MOST_MOVES;
use crate::wireless::radio::{TIE_DB, from_db, is_within};

/// A connection that is possible, and worth something, without jammers.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub user: usize,
    pub site: usize,
    pub worth: f64,
    /// The most jammer power at the user under which the link survives.
    pub bearable: f64,
}

/// The users of one period.
pub struct Crowd {
    /// By user, the nearest site first: so in falling order of worth, and of what they bear.
    pub links_of_user: Vec<Vec<Link>>,
    /// By site, in falling order of worth.
    pub links_of_site: Vec<Vec<Link>>,
    /// By spot and user.
    pub power: Vec<Vec<f64>>,
    /// By user: the spots that reach it with their power, the strongest first.
    pub heard: Vec<Vec<(usize, f64)>>,
}

pub struct Network {
    pub crowds: Vec<Crowd>,
    pub sites: usize,
    pub spots: usize,
    pub access_points: usize,
    pub jammers: usize,
    pub capacity: usize,
    /// By spot: the sites that it silences.
    pub silenced: Vec<Vec<usize>>,
    /// By site: the spots that silence it.
    pub threats: Vec<Vec<usize>>,
    /// By spot: the spots within the move limit, in order and itself among them. `None` if periods are independent.
    pub steps: Option<Vec<Vec<usize>>>,
    pub additive: bool,
    /// Whether every utility is a whole number.
    pub whole: bool,
    /// The solve's stop. Once it is reached, assignments are cut short, so a computed utility may be only an upper
    /// bound.
    pub stop: Stop,
}

impl Crowd {
    fn new(instance: &Instance, users: &[Place], stop: &Stop) -> Option<Self> {
        let radio = &instance.radio;
        let (mut links_of_user, mut links_of_site) = (Vec::new(), vec![Vec::new(); instance.sites.len()]);
        let (mut power, mut heard) = (vec![vec![0.0; users.len()]; instance.jammer_sites.len()], Vec::new());
        for (user, place) in users.iter().enumerate() {
            if stop.reached() {
                return None;
            }
            let link = |(site, distance): (usize, f64)| {
                let worth = Some(instance.worth(place, distance)).filter(|&worth| worth > 0.0)?;
                let bearable = match instance.jamming {
                    Jamming::Radius { .. } => 0.5,
                    Jamming::Additive { noise_dbm, sinr_db, .. } => {
                        from_db(radio.power_dbm) * radio.gain(distance) / from_db(sinr_db - TIE_DB) - from_db(noise_dbm)
                    }
                };
                (bearable >= 0.0).then_some(Link { user, site, worth, bearable })
            };
            let mut near: Vec<_> = instance.sites.iter().map(|site| place.distance(site)).enumerate().collect();
            near.retain(|&(_, distance)| is_within(distance, instance.range));
            near.sort_by(|a, b| a.1.total_cmp(&b.1));
            let links: Vec<Link> = near.into_iter().filter_map(link).collect();
            links.iter().for_each(|link| links_of_site[link.site].push(*link));
            links_of_user.push(links);

            let received = |spot: &Place| match instance.jamming {
                Jamming::Radius { radius } => f64::from(is_within(place.distance(spot), radius)),
                Jamming::Additive { power_dbm, .. } => from_db(power_dbm) * radio.gain(place.distance(spot)),
            };
            let mut loud: Vec<_> =
                instance.jammer_sites.iter().map(received).enumerate().filter(|entry| entry.1 > 0.0).collect();
            loud.iter().for_each(|&(spot, received)| power[spot][user] = received);
            loud.sort_by(|a, b| b.1.total_cmp(&a.1));
            heard.push(loud);
        }
        links_of_site.iter_mut().for_each(|links: &mut Vec<Link>| links.sort_by(|a, b| b.worth.total_cmp(&a.worth)));
        Some(Self { links_of_user, links_of_site, power, heard })
    }

    pub fn users(&self) -> usize {
        self.links_of_user.len()
    }
}

impl Network {
    pub(super) fn new(instance: &Instance, stop: &Stop) -> Result<Self, Halt> {
        instance.validate().map_err(|error| invalid(&error.field.unwrap_or_default(), &error.cause))?;
        let (sites, spots) = (instance.sites.len(), instance.jammer_sites.len());
        let silences = |spot: usize, site: usize| match instance.jamming {
            Jamming::Radius { radius } => {
                is_within(instance.jammer_sites[spot].distance(&instance.sites[site]), radius)
            }
            Jamming::Additive { .. } => false,
        };
        let steps = steps(instance, stop)?;
        let crowds = instance.periods.iter().map(|period| Crowd::new(instance, &period.users, stop));
        Ok(Self {
            crowds: crowds.collect::<Option<_>>().ok_or_else(|| Halt::stopped(stop))?,
            sites,
            spots,
            access_points: instance.access_points as usize,
            jammers: instance.jammers as usize,
            capacity: instance.capacity as usize,
            silenced: relation(spots, sites, stop, silences)?,
            threats: relation(sites, spots, stop, |site, spot| silences(spot, site))?,
            steps,
            additive: matches!(instance.jamming, Jamming::Additive { .. }),
            whole: instance.has_whole_utilities(),
            stop: stop.clone(),
        })
    }

    /// The steps that a jammer can take, over all spots and periods; 0 if the periods are independent.
    pub fn moves(&self) -> usize {
        moves(self.steps.as_deref(), self.periods())
    }

    pub fn periods(&self) -> usize {
        self.crowds.len()
    }

    pub fn can_step(&self, from: usize, to: usize) -> bool {
        self.steps.as_ref().is_none_or(|steps| steps[from].binary_search(&to).is_ok())
    }

    /// The least difference from `value` that counts as an improvement.
    pub fn margin(&self, value: f64) -> f64 {
        if self.whole { 1.0 - WHOLE_SLACK } else { BETTER * value }
    }
}

fn invalid(field: &str, cause: &str) -> Halt {
    Halt::Failed(ModelError::new(field, cause).into())
}

/// As [`Network::steps`], unless there are too many.
pub(super) fn steps(instance: &Instance, stop: &Stop) -> Result<Option<Vec<Vec<usize>>>, Halt> {
    let spots = instance.jammer_sites.len();
    let steps = (instance.move_limit.is_some() && instance.periods.len() > 1)
        .then(|| relation(spots, spots, stop, |from, to| instance.can_step(from, to)));
    let steps = steps.transpose()?.filter(|steps| steps.iter().any(|near| near.len() < spots));
    let moves = moves(steps.as_deref(), instance.periods.len());
    if moves > MOST_MOVES {
        return Err(invalid(
            "move_limit",
            &format!("it allows {moves} moves in all, and at most {MOST_MOVES} are supported"),
        ));
    }
    Ok(steps)
}

fn moves(steps: Option<&[Vec<usize>]>, periods: usize) -> usize {
    steps.into_iter().flatten().map(Vec::len).sum::<usize>() * (periods - 1)
}

fn relation(
    rows: usize,
    columns: usize,
    stop: &Stop,
    holds: impl Fn(usize, usize) -> bool,
) -> Result<Vec<Vec<usize>>, Halt> {
    let mut watch = stop.watch();
    let row =
        |row| (!watch.reached_after(columns)).then(|| (0..columns).filter(|&column| holds(row, column)).collect());
    (0..rows).map(row).collect::<Option<_>>().ok_or_else(|| Halt::stopped(stop))
}

/// How many ways there are to choose `some` of `all`.
pub fn choices(all: usize, some: usize) -> f64 {
    (0..some.min(all - some)).map(|taken| (all - taken) as f64 / (taken + 1) as f64).product()
}
