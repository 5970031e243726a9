//! Synthetic instances on a square: users from a spatial Poisson process, and candidate sites or one of the paper's
//! five layouts. The paper describes its layouts in words only, so their proportions are ours.

pub(super) mod options;

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::instance::{check_room, check_size};
use super::{Instance, Jamming, Period, Place, Radio, Utility};
use crate::formats::FormatError;
use crate::wireless::fields::{amount, require};

/// By default the square is this wide for each column of jammer sites.
const SPACING: f64 = 60.0;
/// The default range, as a share of the side.
const RANGE_SHARE: f64 = 0.35;
/// The default radius and move limit, in distances between jammer sites: every point can be jammed, and a jammer
/// reaches the four sites next to its own.
const RADIUS_SHARE: f64 = 0.8;
const MOVE_SHARE: f64 = 1.1;
/// Coordinates and default distances keep this many digits of the side.
const DIGITS: i32 = 5;
/// The centres of the partite layout's clusters, their radius, and that of the dense layout's, on the unit square.
const CLUSTERS: [[f64; 2]; 3] = [[0.15, 0.15], [0.85, 0.15], [0.5, 0.85]];
const CLUSTER_RADIUS: f64 = 0.12;
const HUB_RADIUS: f64 = 0.18;
/// How far the perimeter and median layouts stay from the edge.
const INSET: f64 = 0.05;
/// Each site of the spacious layout is the best of this many random points: the one furthest from the edge and
/// from the sites so far.
const SPACIOUS_TRIES: usize = 20;

/// A layout of the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Three clusters far apart.
    Partite,
    /// Evenly along the edge.
    Perimeter,
    /// One cluster in the centre.
    Dense,
    /// At random, but away from each other.
    Spacious,
    /// Along the diagonals and the central lines, and so closest together in the centre.
    Median,
}

impl Layout {
    /// Each layout with its name on the command line.
    pub const NAMED: &[(&str, Self)] = &[
        ("partite", Self::Partite),
        ("perimeter", Self::Perimeter),
        ("dense", Self::Dense),
        ("spacious", Self::Spacious),
        ("median", Self::Median),
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        Self::NAMED.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    /// Its points on the unit square.
    fn points(self, count: usize, random: &mut Random) -> Vec<[f64; 2]> {
        let reach = 0.5 - INSET;
        let mut points: Vec<[f64; 2]> = Vec::new();
        for index in 0..count {
            points.push(match self {
                Self::Partite => in_disc(CLUSTERS[index % 3], CLUSTER_RADIUS, index / 3, (count + 2 - index % 3) / 3),
                Self::Dense => in_disc([0.5; 2], HUB_RADIUS, index, count),
                Self::Perimeter => {
                    let turn = 4.0 * index as f64 / count as f64;
                    let along = 2.0 * turn.fract() - 1.0;
                    [[along, -1.0], [1.0, along], [-along, 1.0], [-1.0, -along]][turn as usize]
                        .map(|at| 0.5 + reach * at)
                }
                Self::Median => {
                    // Opposite arms follow each other, so that any count is balanced.
                    let arm = [[1.0, 1.0], [1.0, -1.0], [1.0, 0.0], [0.0, 1.0]][index / 2 % 4];
                    let on_arm = (count + 7 - index % 8) / 8;
                    let out = reach * (index / 8 + 1) as f64 / (on_arm as f64 + 0.5);
                    arm.map(|way: f64| 0.5 + [out, -out][index % 2] * way)
                }
                Self::Spacious => {
                    let room = |[x, y]: [f64; 2]| {
                        let to_edge = 2.0 * x.min(y).min(1.0 - x).min(1.0 - y);
                        points
                            .iter()
                            .map(|at| (at[0] - x).powi(2) + (at[1] - y).powi(2))
                            .fold(to_edge.powi(2), f64::min)
                    };
                    let tries = (0..SPACIOUS_TRIES).map(|_| random.random()).map(|point| (room(point), point));
                    tries.max_by(|a, b| a.0.total_cmp(&b.0)).map_or([0.5; 2], |best| best.1)
                }
            });
        }
        points
    }
}

/// One of `count` points that fill a disc evenly, each a golden angle from the last.
fn in_disc([x, y]: [f64; 2], radius: f64, index: usize, count: usize) -> [f64; 2] {
    let (out, angle) =
        (radius * ((index as f64 + 0.5) / count as f64).sqrt(), index as f64 * PI * (3.0 - 5_f64.sqrt()));
    [x + out * (angle % TAU).cos(), y + out * (angle % TAU).sin()]
}

/// What to generate. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Generator {
    /// A fixed layout, with as many sites as access points. Default: none, so that sites are candidates at random.
    pub layout: Option<Layout>,
    /// The number of candidate sites, without a layout. Default: 20.
    pub sites: usize,
    /// Default: 10.
    pub access_points: u32,
    /// Default: 15.
    pub capacity: u32,
    /// In each period. Default: 100.
    pub users: usize,
    /// Whether `users` is only the mean of the Poisson process, instead of its given count. Default: no.
    pub varying_users: bool,
    /// Default: 5.
    pub periods: usize,
    /// On a grid if this is a square number, else at random. Default: 100.
    pub jammer_sites: usize,
    /// Default: 5.
    pub jammers: u32,
    /// Of the square. Default: 60 times the root of the number of jammer sites.
    pub side: Option<f64>,
    /// Default: 0.35 of the side.
    pub range: Option<f64>,
    /// Infinity is no limit. Default: 1.1 times the distance between jammer sites.
    pub move_limit: Option<f64>,
    /// Default: a radius of 0.8 times the distance between jammer sites.
    pub jamming: Option<Jamming>,
    /// Default: 20 dBm, and an exponent of 2 from a distance of 10.
    pub radio: Radio,
    /// Default: signal.
    pub utility: Utility,
    /// Default: 0.1.
    pub tolerance: f64,
    /// The users depend on it, but not on the sites or the layout. Default: 0.
    pub seed: u64,
}

impl Default for Generator {
    fn default() -> Self {
        Self {
            layout: None,
            sites: 20,
            access_points: 10,
            capacity: 15,
            users: 100,
            varying_users: false,
            periods: 5,
            jammer_sites: 100,
            jammers: 5,
            side: None,
            range: None,
            move_limit: None,
            jamming: None,
            radio: Radio::new(20.0, 10.0, 2.0),
            utility: Utility::Signal,
            tolerance: 0.1,
            seed: 0,
        }
    }
}

impl Generator {
    /// Makes a valid instance.
    pub fn generate(&self) -> Result<Instance, FormatError> {
        let sites = if self.layout.is_some() { self.access_points as usize } else { self.sites };
        check_size(sites, self.jammer_sites, self.periods, self.users as f64 * self.periods as f64)?;
        check_room("access_points", self.access_points, "sites", sites)?;
        let columns = (self.jammer_sites.max(1) as f64).sqrt();
        let side = self.side.unwrap_or((SPACING * columns).round());
        amount(side, || "side".into())?;
        require(side >= f64::EPSILON, || "side".into(), "it must be above 0")?;
        let decimals = (DIGITS - 1 - side.log10().floor() as i32).max(0);
        let scaled = |share: f64| (share * side * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals);
        let named = |prefix: &str, points: Vec<[f64; 2]>| {
            let place =
                |(at, [x, y]): (usize, [f64; 2])| Place::new(format!("{prefix}{}", at + 1), scaled(x), scaled(y));
            points.into_iter().enumerate().map(place).collect::<Vec<_>>()
        };
        let scattered = |count: usize, random: &mut Random| (0..count).map(|_| random.random()).collect::<Vec<_>>();
        let mut seeds = Random::seed_from_u64(self.seed);
        let [mut for_users, mut for_sites, mut for_jammers] = [(); 3].map(|()| Random::from_rng(&mut seeds));

        let jamming = self.jamming.unwrap_or(Jamming::Radius { radius: scaled(RADIUS_SHARE / columns) });
        let mut instance = Instance::new(self.range.unwrap_or(scaled(RANGE_SHARE)), self.capacity, self.radio, jamming);
        instance.name = self.layout.map(|layout| format!("{}-{sites}", layout.name()));
        (instance.access_points, instance.jammers, instance.utility) = (self.access_points, self.jammers, self.utility);
        instance.tolerance = Some(self.tolerance);
        instance.move_limit =
            self.move_limit.or(Some(scaled(MOVE_SHARE / columns))).filter(|&limit| limit != f64::INFINITY);
        let points = self.layout.map(|layout| layout.points(sites, &mut for_sites));
        instance.sites = named("a", points.unwrap_or_else(|| scattered(sites, &mut for_sites)));
        let across = self.jammer_sites.isqrt();
        let cell = |index: usize| [index % across, index / across].map(|at| (at as f64 + 0.5) / columns);
        let grid = (across * across == self.jammer_sites).then(|| (0..self.jammer_sites).map(cell).collect());
        instance.jammer_sites = named("j", grid.unwrap_or_else(|| scattered(self.jammer_sites, &mut for_jammers)));
        for _ in 0..self.periods {
            // Given their count, the points of a homogeneous Poisson process are independent and uniform.
            let count = if self.varying_users { poisson(self.users as f64, &mut for_users) } else { self.users };
            instance.periods.push(Period::new(named("u", scattered(count, &mut for_users))));
        }
        instance.validate().map(|()| instance)
    }
}

/// A Poisson variate: the number of arrivals of a process of rate 1 until the time `mean`.
// Not from `rand_distr`, whose algorithm would change the instance that each seed gives.
fn poisson(mean: f64, random: &mut Random) -> usize {
    let mut time = 0.0;
    let arrivals = std::iter::repeat_with(|| {
        time -= (1.0 - random.random::<f64>()).ln();
        time
    });
    arrivals.take_while(|&time| time < mean).count()
}
