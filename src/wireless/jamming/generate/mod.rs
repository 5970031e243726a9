//! Instances made from a designed network, as in section 5 of the paper, and from a synthetic one.
//!
//! The served receivers become the testpoints. A balance is equation (7): the useful power less the threshold times
//! noise and interference. Service is denied only when no profile works, so the threshold is the lowest of them.

pub(super) mod options;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::instance::LARGEST_DECIBELS;
use super::{Band, Device, Error, Instance, Mast, Site, Testpoint};
use crate::wireless::coverage::{self, Emission, Recipe, Service};
use crate::wireless::limits::MOST_GENERATED_JAMMING_GAINS;
use crate::wireless::radio::{METRES_PER_MICROSECOND, TIE_DB, from_db, is_within, to_db};

/// A device that the attacker has unless others are given.
struct DefaultDevice {
    name: &'static str,
    /// Its power, relative to the strongest transmitter.
    offset_db: f64,
    /// Its cost where few people are.
    cost: f64,
}

const DEVICES: [DefaultDevice; 3] = [
    DefaultDevice { name: "low", offset_db: -10.0, cost: 10.0 },
    DefaultDevice { name: "mid", offset_db: -3.0, cost: 16.0 },
    DefaultDevice { name: "high", offset_db: 3.0, cost: 25.0 },
];
/// Beside the most profitable testpoint, a jammer costs this share more.
const CROWD_SURCHARGE: f64 = 1.5;
/// The default budget buys the cheapest device at this share of the sites.
const BUDGET_SHARE: f64 = 0.4;

/// A band of a generated instance.
struct BandShape {
    /// Its shift, as a multiple of [`Attacker::step`].
    steps: f64,
    /// The least and the greatest share of the testpoints in it.
    min_share: f64,
    max_share: f64,
}

const BANDS: [BandShape; 4] = [
    BandShape { steps: -2.0, min_share: 0.0, max_share: 0.03 },
    BandShape { steps: -1.0, min_share: 0.02, max_share: 0.1 },
    BandShape { steps: 1.0, min_share: 0.02, max_share: 0.06 },
    BandShape { steps: 2.0, min_share: 0.0, max_share: 0.02 },
];

/// Nearer than this, the loss no longer falls.
const NEAREST_METRES: f64 = 10.0;
/// The profit at the centre of a synthetic town; at the edge it is 1.
const PEAK_PROFIT: f64 = 9.0;
/// The noise and the threshold of a synthetic network, at which it serves about half of its testpoints.
const SYNTHETIC_NOISE_DBM: f64 = -114.0;
const SYNTHETIC_SIR_DB: f64 = 4.0;

/// Where jammers may stand in a designed network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Siting {
    /// At so many random points among the receivers, with gains from a line fitted to the network's own over the
    /// logarithm of the distance. It needs coordinates.
    Random(usize),
    /// At the transmitters' sites, whose gains are known.
    Transmitters,
}

/// What the attacker has and knows. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attacker {
    /// Each device with its cost where few people are. Default: none, which stands for three around the power of the
    /// strongest transmitter.
    pub devices: Vec<(Device, f64)>,
    /// Default: `None`, the cost of the cheapest device at 40% of the sites.
    pub budget: Option<f64>,
    /// The first band above 0; the others are at twice, and minus once and twice, its shift. Its counts are not read.
    /// `None` gives no bands. Default: 3 dB.
    pub step: Option<Band>,
    /// The only channel that the jammers disturb, from 1. Default: `None`, all of them.
    pub channel: Option<u32>,
    /// Default: 0.
    pub seed: u64,
}

impl Default for Attacker {
    fn default() -> Self {
        Self { devices: Vec::new(), budget: None, step: Some(Band::of_shift(3.0, 0, None)), channel: None, seed: 0 }
    }
}

type Place = [f64; 2];

/// A site without costs, and its gain to each receiver.
type Candidate = (Site, Vec<Option<f64>>);

impl Attacker {
    /// The instance that tests a plan of a coverage instance.
    pub fn against(
        &self,
        network: &coverage::Instance,
        plan: &coverage::Plan,
        siting: Siting,
    ) -> Result<Instance, Error> {
        let network = &*network.tabulated()?;
        let plan = &network.assigned(plan).map_err(|error| Error::Plan(error.to_string()))?;
        network.check(plan).map_err(|error| Error::Plan(error.to_string()))?;
        let candidates = match siting {
            Siting::Random(count) => self.random_sites(network, count)?,
            Siting::Transmitters => transmitter_sites(network, 0),
        };
        let mut instance = self.assemble(network, plan, candidates)?;
        instance.name = network.name.as_ref().map(|name| format!("jamming of {name}"));
        instance.weight_name.clone_from(&network.weight_name);
        let mast = |own: &coverage::Transmitter| {
            let (azimuth_deg, beamwidth_deg) = (own.azimuth_deg, own.beamwidth_deg);
            Some(Mast { azimuth_deg, beamwidth_deg, ..Mast::new(&own.id, own.x?, own.y?) })
        };
        instance.masts =
            network.positions_of(plan).into_iter().filter_map(|own| mast(&network.transmitters[own])).collect();
        Ok(instance)
    }

    /// An instance on a synthetic WiMAX network with all transmitters at full power. Of the `testpoints` on its grid,
    /// those that it serves remain.
    pub fn synthetic(&self, testpoints: usize, transmitters: usize, sites: usize) -> Result<Instance, Error> {
        limit_size(testpoints, transmitters.saturating_add(sites), transmitters.min(sites))?;
        let mut recipe = Recipe::preset("s1").expect("the first WiMAX preset exists");
        // The sites are drawn as further transmitters that stay off.
        (recipe.receivers, recipe.transmitters, recipe.levels) = (testpoints, transmitters + sites, None);
        let mut network = recipe.generate(self.seed).map_err(|error| Error::Request(error.to_string()))?;
        (network.noise_dbm, network.profiles[0].sir_db) = (SYNTHETIC_NOISE_DBM, SYNTHETIC_SIR_DB);
        let (mut plan, power) = (coverage::Plan::default(), strongest_power(&network));
        plan.transmitters =
            network.transmitters[..transmitters].iter().map(|own| (own.id.clone(), Emission::new(power, 1))).collect();
        let side = network.receivers.iter().flat_map(|receiver| receiver.x).fold(0.0, f64::max);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let town = [(); 2].map(|()| side * random.random::<f64>());
        for (receiver, gains) in network.receivers.iter_mut().zip(&network.gain_db) {
            let remoteness = place(receiver.x, receiver.y).map_or(0.0, |own| distance(own, town) / side);
            receiver.revenue = PEAK_PROFIT.powf(1.0 - remoteness * (1.0 + random.random::<f64>())).round().max(1.0);
            let heard = (0..transmitters).filter_map(|index| Some((gains[index]?, index)));
            if let Some((_, server)) = heard.max_by(|a, b| a.0.total_cmp(&b.0)) {
                plan.served.insert(receiver.id.clone(), Service::new(&network.transmitters[server].id, ""));
            }
        }
        let mut candidates = transmitter_sites(&network, transmitters);
        candidates.iter_mut().zip(1..).for_each(|(candidate, number)| candidate.0.id = format!("j{number}"));
        let mut instance = self.assemble(&network, &plan, candidates)?;
        instance.name = Some(format!("{} x {sites}, seed {}", instance.testpoints.len(), self.seed));
        Ok(instance)
    }

    fn assemble(
        &self,
        network: &coverage::Instance,
        plan: &coverage::Plan,
        candidates: Vec<Candidate>,
    ) -> Result<Instance, Error> {
        let sir_db = network.profiles.iter().map(|profile| profile.sir_db).fold(f64::INFINITY, f64::min);
        let defaults = DEVICES.map(|own| (Device::new(own.name, strongest_power(network) + own.offset_db), own.cost));
        let devices = if self.devices.is_empty() { &defaults[..] } else { &self.devices };
        let mut instance = Instance::new(sir_db, 0.0, devices.iter().map(|device| device.0.clone()).collect());
        let emissions: Vec<_> = network.transmitters.iter().map(|own| plan.transmitters.get(&own.id)).collect();
        for (index, receiver) in network.receivers.iter().enumerate() {
            let Some(service) = plan.served.get(&receiver.id) else { continue };
            let server = network.transmitters.iter().position(|own| own.id == service.server);
            let is_disturbed =
                |&server: &usize| self.channel.is_none() || self.channel == emissions[server].map(|own| own.channel);
            let balance =
                server.filter(is_disturbed).and_then(|server| balance_dbm(network, &emissions, index, server, sir_db));
            if let Some(balance_dbm) = balance {
                let (id, x, y) = (receiver.id.clone(), receiver.x, receiver.y);
                instance.testpoints.push(Testpoint { id, x, y, balance_dbm, profit: receiver.revenue });
                instance.gain_db.push(candidates.iter().map(|candidate| candidate.1[index]).collect());
            }
        }
        if instance.testpoints.is_empty() {
            let place = self.channel.map_or(String::new(), |channel| format!(" on channel {channel}"));
            return Err(Error::Request(format!("the network serves no receiver{place}, so there is nothing to jam")));
        }
        for (index, (site, _)) in candidates.into_iter().enumerate() {
            let factor = 1.0 + CROWD_SURCHARGE * crowding(&instance, index);
            instance
                .sites
                .push(Site { cost: devices.iter().map(|device| hundredths(device.1 * factor)).collect(), ..site });
        }
        let cheapest = instance.sites.iter().map(|site| site.cost.iter().copied().fold(f64::INFINITY, f64::min));
        instance.budget = self.budget.unwrap_or((BUDGET_SHARE * cheapest.sum::<f64>()).ceil());
        let count = instance.testpoints.len() as f64;
        let band = |step: &Band, BandShape { steps, min_share, max_share }| Band {
            shift_db: step.shift_db.map(|shift| steps * shift),
            fraction: step.fraction.map(|fraction| steps * fraction),
            min: Some((min_share * count) as usize),
            max: Some((max_share * count).ceil() as usize),
        };
        instance.bands = self.step.iter().flat_map(|step| BANDS.map(|shape| band(step, shape))).collect();
        instance.validate()?;
        Ok(instance)
    }

    fn random_sites(&self, network: &coverage::Instance, count: usize) -> Result<Vec<Candidate>, Error> {
        limit_size(network.receivers.len(), count, count)?;
        let refuse =
            |cause: &str| Error::Request(format!("{cause}; put the jammers at the transmitters' sites instead"));
        let receivers: Option<Vec<Place>> = network.receivers.iter().map(|own| place(own.x, own.y)).collect();
        let transmitters: Option<Vec<Place>> = network.transmitters.iter().map(|own| place(own.x, own.y)).collect();
        let (receivers, transmitters) = receivers
            .zip(transmitters)
            .ok_or_else(|| refuse("random sites need x and y for every transmitter and receiver"))?;
        let decades = |a: Place, b: Place| distance(a, b).max(NEAREST_METRES).log10();
        let samples = receivers.iter().zip(&network.gain_db).flat_map(|(&receiver, gains)| {
            transmitters.iter().zip(gains).filter_map(move |(&own, &gain)| Some((decades(own, receiver), gain?)))
        });
        let (intercept, slope) =
            falling_line(samples).ok_or_else(|| refuse("the network's gains do not fall with distance"))?;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let site = |number: usize| {
            let [a, b] = [(); 2].map(|()| receivers[random.random_range(0..receivers.len())]);
            // A little way from one receiver towards another, so that sites are where the receivers are.
            let part = random.random::<f64>() / (receivers.len() as f64).sqrt();
            let own = [0, 1].map(|axis| hundredths(a[axis] + part * (b[axis] - a[axis])));
            let gain = |&receiver: &Place| Some(hundredths((intercept + slope * decades(own, receiver)).min(0.0)));
            let gains =
                receivers.iter().map(|receiver| gain(receiver).filter(|&gain| gain >= -LARGEST_DECIBELS)).collect();
            (Site { x: Some(own[0]), y: Some(own[1]), ..Site::new(format!("j{number}"), []) }, gains)
        };
        Ok((1..=count).map(site).collect())
    }
}

/// The balance of equation (7), if the receiver is served. A receiver exactly at its threshold has a balance of 0, which
/// has no value in dBm, so it gets the small balance that the tolerance for ties allows.
fn balance_dbm(
    network: &coverage::Instance,
    emissions: &[Option<&Emission>],
    receiver: usize,
    server: usize,
    sir_db: f64,
) -> Option<f64> {
    let (own, channel) = (&network.receivers[receiver], emissions[server]?.channel);
    let arrival = |index: usize| {
        let transmitter = &network.transmitters[index];
        Some(distance(place(transmitter.x, transmitter.y)?, place(own.x, own.y)?) / METRES_PER_MICROSECOND)
    };
    let is_useful = |index: usize| {
        let guard = network.guard_interval_us?;
        let delay = arrival(index)? - arrival(server)?;
        Some(delay >= 0.0 && is_within(delay, guard))
    };
    let (mut useful, mut interference) = (0.0, from_db(network.noise_dbm));
    for (index, (emission, gain)) in emissions.iter().zip(&network.gain_db[receiver]).enumerate() {
        if let Some((emission, gain)) = emission.filter(|emission| emission.channel == channel).zip(*gain) {
            *if index == server || is_useful(index) == Some(true) { &mut useful } else { &mut interference } +=
                from_db(emission.power_dbm + gain);
        }
    }
    let (needed, tie) = (from_db(sir_db) * interference, 1.0 - from_db(-TIE_DB));
    (useful >= needed * (1.0 - 2.0 * tie)).then(|| to_db((useful - needed).max(needed * tie)).max(-LARGEST_DECIBELS))
}

/// The sites of the transmitters from this position on.
fn transmitter_sites(network: &coverage::Instance, first: usize) -> Vec<Candidate> {
    let candidate = |(index, own): (usize, &coverage::Transmitter)| {
        (Site { x: own.x, y: own.y, ..Site::new(&own.id, []) }, network.gain_db.iter().map(|row| row[index]).collect())
    };
    network.transmitters.iter().enumerate().skip(first).map(candidate).collect()
}

fn strongest_power(network: &coverage::Instance) -> f64 {
    (0..network.transmitters.len()).filter_map(|own| network.powers(own).top()).fold(f64::NEG_INFINITY, f64::max)
}

/// From 0 to 1: where the profit of the testpoint that hears a site best lies between the least and the greatest.
fn crowding(instance: &Instance, site: usize) -> f64 {
    let profits = || instance.testpoints.iter().map(|testpoint| testpoint.profit);
    let (least, most) = (profits().fold(f64::INFINITY, f64::min), profits().fold(0.0, f64::max));
    let heard = instance.gain_db.iter().zip(profits()).filter_map(|(gains, profit)| Some((gains[site]?, profit)));
    let nearest = heard.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| most > least);
    nearest.map_or(0.0, |(_, profit)| (profit - least) / (most - least))
}

/// The intercept and slope of the least-squares line, if it falls.
fn falling_line(samples: impl Iterator<Item = (f64, f64)> + Clone) -> Option<(f64, f64)> {
    let count = samples.clone().count() as f64;
    let (mean_x, mean_y) = samples.clone().fold((0.0, 0.0), |sum, (x, y)| (sum.0 + x / count, sum.1 + y / count));
    let moments =
        |sum: (f64, f64), (x, y): (f64, f64)| (sum.0 + (x - mean_x).powi(2), sum.1 + (x - mean_x) * (y - mean_y));
    let (spread, joint) = samples.fold((0.0, 0.0), moments);
    (spread > f64::EPSILON && joint < 0.0).then(|| (mean_y - joint / spread * mean_x, joint / spread))
}

fn limit_size(rows: usize, columns: usize, fewest: usize) -> Result<(), Error> {
    if rows.min(fewest) == 0 {
        Err(Error::Request("the numbers of testpoints, transmitters and sites must be 1 or more".into()))
    } else if rows.saturating_mul(columns) > MOST_GENERATED_JAMMING_GAINS {
        Err(Error::Request(format!("that would take more than {MOST_GENERATED_JAMMING_GAINS} gains")))
    } else {
        Ok(())
    }
}

fn place(x: Option<f64>, y: Option<f64>) -> Option<Place> {
    Some([x?, y?])
}

fn distance(a: Place, b: Place) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
