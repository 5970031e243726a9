//! The options of `wavecut generate coverage`, which are also its keys in an experiment file.

use serde::{Deserialize, Serialize};

use super::Recipe;
use crate::CancelToken;
use crate::formats::FormatError;
use crate::problem::{Observer, Rule, Tool, choose};

const DEFAULT_PRESET: &str = "s1";

#[cfg(feature = "cli")]
const EXAMPLES: &str = "Examples:
  wavecut generate coverage --preset s1 --levels 6 -o town.json
  wavecut generate coverage --preset dvb7 --seed 2 -o broadcast.json.gz";

/// Transmitters and receivers of a WiMAX or DVB-T network, or of a city
#[derive(Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(after_help = EXAMPLES))]
pub struct GenerateOptions {
    /// The technology and size: s1 to s7 are WiMAX, r1 to r4 add traffic and 3 channels, q1 to q4 traffic alone, dvb1 to dvb9 are DVB-T, and city is a region of towns under a propagation model
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", default_value = DEFAULT_PRESET, hide_possible_values = true))]
    #[cfg_attr(feature = "cli", arg(value_parser = clap::builder::PossibleValuesParser::new(Recipe::presets())))]
    preset: String,
    /// How many receivers [default: the preset's]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    receivers: Option<usize>,
    /// How many transmitters [default: the preset's]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    transmitters: Option<usize>,
    /// How many power levels besides off [default: 21 for WiMAX, 5 for DVB-T, 3 for a city]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    levels: Option<usize>,
    /// Allow any power up to the maximum
    #[cfg_attr(feature = "cli", arg(long))]
    continuous: bool,
    /// How many channels [default: the preset's]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    channels: Option<u32>,
    /// The seed of all random choices
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    seed: u64,
}

impl Default for GenerateOptions {
    fn default() -> Self {
        Self {
            preset: DEFAULT_PRESET.into(),
            receivers: None,
            transmitters: None,
            levels: None,
            continuous: false,
            channels: None,
            seed: 0,
        }
    }
}

impl Tool for GenerateOptions {
    fn rules() -> Vec<Rule> {
        vec![Rule::Excludes("levels", "continuous")]
    }

    fn run(&self, _: &dyn Observer, _: &CancelToken) -> Result<String, FormatError> {
        let presets: Vec<_> = Recipe::presets().filter_map(|name| Some((name, Recipe::preset(name)?))).collect();
        let mut recipe = choose("preset", &self.preset, &presets)?;
        recipe.receivers = self.receivers.unwrap_or(recipe.receivers);
        recipe.transmitters = self.transmitters.unwrap_or(recipe.transmitters);
        recipe.levels = self.levels.or(recipe.levels).filter(|_| !self.continuous);
        recipe.channels = self.channels.unwrap_or(recipe.channels);
        recipe.generate(self.seed).map_err(FormatError::of)?.to_json()
    }
}
