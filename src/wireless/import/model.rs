//! The flags that choose a propagation model.

use serde::{Deserialize, Serialize};

use super::geometry::{Point, distance};
use super::reader::{Reader, invalid};
use crate::formats::FormatError;
use crate::wireless::{Environment, Propagation};

const EXPONENT: f64 = 3.0;
const BASE_HEIGHT_METRES: f64 = 30.0;
const MOBILE_HEIGHT_METRES: f64 = 1.5;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
enum Model {
    LogDistance,
    #[cfg_attr(feature = "cli", value(alias = "hata"))]
    OkumuraHata,
    #[cfg_attr(feature = "cli", value(name = "cost-231", alias = "cost231"))]
    #[serde(rename = "cost-231")]
    Cost231,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
enum Surroundings {
    Metropolitan,
    Urban,
    Suburban,
    Rural,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(next_help_heading = "Gains"))]
pub struct ModelOptions {
    /// How signals fade [default: log-distance]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    model: Option<Model>,
    /// The carrier [default: 2400 for log-distance, 900 for okumura-hata, 1800 for cost-231]
    #[cfg_attr(feature = "cli", arg(long, value_name = "MHZ"))]
    frequency: Option<f64>,
    /// log-distance: the exponent of the loss beyond 1 m [default: 3]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub exponent: Option<f64>,
    /// okumura-hata, cost-231: the height of the sites' antennas [default: 30]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M"))]
    base_height: Option<f64>,
    /// okumura-hata, cost-231: the height of the points' antennas [default: 1.5]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M"))]
    mobile_height: Option<f64>,
    /// okumura-hata, cost-231: what stands around the points [default: urban]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    environment: Option<Surroundings>,
}

impl ModelOptions {
    fn has_terrain(&self) -> bool {
        self.base_height.or(self.mobile_height).is_some() || self.environment.is_some()
    }

    /// Whether any flag besides the exponent is given.
    pub fn names_a_radio(&self) -> bool {
        self.model.is_some() || self.frequency.is_some() || self.has_terrain()
    }

    pub fn is_silent(&self) -> bool {
        !self.names_a_radio() && self.exponent.is_none()
    }

    /// The model that the flags describe; if they say nothing, the `inherited` one.
    pub fn model(&self, inherited: Option<Propagation>, reader: &Reader) -> Result<Propagation, FormatError> {
        let (has_terrain, is_silent) = (self.has_terrain(), self.is_silent());
        let (base_height_m, mobile_height_m) =
            (self.base_height.unwrap_or(BASE_HEIGHT_METRES), self.mobile_height.unwrap_or(MOBILE_HEIGHT_METRES));
        let environment = match self.environment {
            Some(Surroundings::Metropolitan) => Environment::Metropolitan,
            Some(Surroundings::Urban) | None => Environment::Urban,
            Some(Surroundings::Suburban) => Environment::Suburban,
            Some(Surroundings::Rural) => Environment::Rural,
        };
        let refuse = |cause: &str| Err(FormatError::new(cause));
        let model = match (inherited.filter(|_| is_silent), self.model.unwrap_or(Model::LogDistance)) {
            (Some(inherited), _) => inherited,
            _ if self.frequency.is_some_and(|frequency| frequency <= 0.0) => {
                return refuse("--frequency must be above 0");
            }
            (_, Model::LogDistance) if has_terrain => {
                return refuse("heights and --environment apply only to --model okumura-hata and cost-231");
            }
            (_, Model::LogDistance) => {
                let loss = Propagation::free_space_loss_db(self.frequency.unwrap_or(2400.0), 1.0);
                Propagation::LogDistance {
                    exponent: self.exponent.unwrap_or(EXPONENT),
                    reference_loss_db: (100.0 * loss).round() / 100.0,
                }
            }
            _ if self.exponent.is_some() => return refuse("--exponent applies only to --model log-distance"),
            (_, Model::OkumuraHata) => Propagation::OkumuraHata {
                frequency_mhz: self.frequency.unwrap_or(900.0),
                base_height_m,
                mobile_height_m,
                environment,
            },
            (_, Model::Cost231) => Propagation::Cost231 {
                frequency_mhz: self.frequency.unwrap_or(1800.0),
                base_height_m,
                mobile_height_m,
                environment,
            },
        };
        model.validate().map_err(invalid)?;
        reader.note(&format!(
            "propagation {}: {:.1} dB lost over 1 km",
            serde_json::json!(model),
            model.loss_db(1000.0)
        ));
        Ok(model)
    }
}

/// Warns of each way in which the paths from the sites to the points are not what the model was fitted for.
pub fn warn_of_misfit(model: &Propagation, sites: &[Point], points: impl Iterator<Item = Point>, reader: &Reader) {
    let paths = points.flat_map(|point| sites.iter().map(move |&site| distance(site, point)));
    model.warnings(paths).iter().for_each(|warning| reader.note(&format!("warning: {warning}")));
}
