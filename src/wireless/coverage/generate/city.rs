//! A region of towns, whose gains follow a model, so that it can be far larger than a table allows.
//!
//! Receivers and sites gather around the same centres, and some of both are spread over the land between. The densities are
//! those of a large European city with its suburbs.

use rand::RngExt;

use super::normal;
use crate::wireless::coverage::{Instance, Receiver, Transmitter};
use crate::wireless::{Environment, Propagation};

const SITES_PER_TOWN: usize = 100;
/// A town's places are normal around its centre, with a deviation from this range.
const TOWN_METRES: std::ops::Range<f64> = 600.0..1800.0;
/// The share of the places that are in no town.
const SCATTERED: f64 = 0.25;
/// A receiver's households are log-normal.
const MEDIAN_HOUSEHOLDS: f64 = 5.0;
const HOUSEHOLD_SIGMA: f64 = 0.8;
const MODEL: Propagation = Propagation::Cost231 {
    frequency_mhz: 1800.0,
    base_height_m: 30.0,
    mobile_height_m: 1.5,
    environment: Environment::Urban,
};

/// Adds the model, and so many receivers and transmitters in a square.
pub fn fill(instance: &mut Instance, [receivers, transmitters]: [usize; 2], side: f64, random: &mut impl RngExt) {
    let town = |_| ([(); 2].map(|()| side * random.random::<f64>()), random.random_range(TOWN_METRES));
    let towns: Vec<([f64; 2], f64)> = (0..transmitters.div_ceil(SITES_PER_TOWN)).map(town).collect();
    for index in 0..transmitters + receivers {
        let ((centre, spread), is_scattered) =
            (towns[random.random_range(0..towns.len())], random.random_bool(SCATTERED));
        let [x, y] =
            centre.map(|at| if is_scattered { side * random.random::<f64>() } else { at + spread * normal(random) });
        let (x, y) = (Some(x.round()), Some(y.round()));
        if index < transmitters {
            instance.transmitters.push(Transmitter { x, y, ..Transmitter::new(format!("b{}", index + 1)) });
        } else {
            let revenue = (MEDIAN_HOUSEHOLDS * (HOUSEHOLD_SIGMA * normal(random)).exp()).ceil();
            instance.receivers.push(Receiver {
                x,
                y,
                revenue,
                ..Receiver::new(format!("t{}", index + 1 - transmitters))
            });
        }
    }
    (instance.propagation, instance.weight_name) = (Some(MODEL), Some("households".into()));
}
