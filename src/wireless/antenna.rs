//! A transmitting antenna: its place, its height, its gain and its horizontal pattern.

use super::fields::{decibels, require};
use super::propagation::{BASE_METRES, Propagation};
use crate::formats::FormatError;

/// The width between the directions in which a sector's power is halved, unless it is given.
pub const BEAMWIDTH_DEG: f64 = 65.0;
pub const FULL_CIRCLE_DEG: f64 = 360.0;
/// The horizontal pattern of 3GPP TR 36.814: the loss one beamwidth off the azimuth, and the greatest loss.
pub const LOSS_AT_BEAMWIDTH_DB: f64 = 12.0;
pub const BACK_LOSS_DB: f64 = 25.0;

/// Without an azimuth an antenna is round, and without a height it has the model's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Antenna {
    pub height_m: Option<f64>,
    pub gain_dbi: Option<f64>,
    pub azimuth_deg: Option<f64>,
    pub beamwidth_deg: Option<f64>,
}

impl Antenna {
    /// The gain in dB towards a place that is this far east and north.
    #[inline]
    pub fn gain_towards(&self, east: f64, north: f64) -> f64 {
        let loss = self.azimuth_deg.map_or(0.0, |azimuth| {
            let half = FULL_CIRCLE_DEG / 2.0;
            let off = (east.atan2(north).to_degrees() - azimuth + half).rem_euclid(FULL_CIRCLE_DEG) - half;
            (LOSS_AT_BEAMWIDTH_DB * (off / self.beamwidth_deg.unwrap_or(BEAMWIDTH_DEG)).powi(2)).min(BACK_LOSS_DB)
        });
        self.gain_dbi.unwrap_or(0.0) - loss
    }

    /// The azimuth and the beamwidth, unless it is round.
    pub fn sector(&self) -> Option<[f64; 2]> {
        self.azimuth_deg.map(|azimuth| [azimuth, self.beamwidth_deg.unwrap_or(BEAMWIDTH_DEG)])
    }

    /// Checks that the model has a use for every figure. `field` gives the path of a field from its name.
    pub fn validate(&self, model: Option<&Propagation>, field: impl Fn(&str) -> String) -> Result<(), FormatError> {
        let Self { height_m, gain_dbi, azimuth_deg, beamwidth_deg } = *self;
        let names = ["height_m", "antenna_gain_dbi", "azimuth_deg", "beamwidth_deg"];
        for (name, value) in names.into_iter().zip([height_m, gain_dbi, azimuth_deg, beamwidth_deg]) {
            let cause = "it needs a model in \"propagation\"; a table of gains includes the antennas";
            require(value.is_none() || model.is_some(), || field(name), cause)?;
        }
        if let Some(height) = height_m {
            let cause = "the model log-distance has no heights; okumura-hata and cost-231 do";
            require(model.is_some_and(Propagation::has_heights), || field("height_m"), cause)?;
            require(BASE_METRES.contains(&height), || field("height_m"), "it must be a number from 1 to 1000")?;
        }
        gain_dbi.into_iter().try_for_each(|gain| decibels(gain, || field("antenna_gain_dbi")))?;
        self.validate_direction(field)
    }

    /// Checks the azimuth and the beamwidth alone.
    pub fn validate_direction(&self, field: impl Fn(&str) -> String) -> Result<(), FormatError> {
        let is_direction = self.azimuth_deg.is_none_or(|azimuth| azimuth.abs() <= FULL_CIRCLE_DEG);
        require(is_direction, || field("azimuth_deg"), "it must be a number from -360 to 360")?;
        let is_width = self.beamwidth_deg.is_none_or(|width| width > 0.0 && width <= FULL_CIRCLE_DEG);
        require(is_width, || field("beamwidth_deg"), "it must be above 0 and at most 360")
    }
}
