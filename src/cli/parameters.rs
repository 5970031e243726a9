//! `wavecut parameters`.

use clap::Parser;
use serde_json::{Value, json};
use wavecut::formats::JSON_FORMAT;
use wavecut::parameters::{self, Parameter};

use super::failure::Failure;
use super::output;

/// List the parameters that --set and experiment files take
#[derive(Parser)]
#[command(
    name = "parameters",
    after_help = "Examples:
  wavecut parameters
  wavecut parameters gomory
  wavecut solve model.mps --set gomory.frequency=10"
)]
pub struct ParametersArgs {
    /// List only those that have this in their name or their meaning
    word: Option<String>,
    /// Print one JSON object instead
    #[arg(long)]
    json: bool,
}

impl ParametersArgs {
    pub fn run(&self) -> Result<(), Failure> {
        let plain = |text: &str| text.to_lowercase().replace(['-', '_'], " ");
        let word = self.word.as_deref().unwrap_or_default();
        let has_word =
            |own: &&Parameter| [own.name(), own.meaning()].iter().any(|text| plain(text).contains(&plain(word)));
        let mut listed: Vec<_> = parameters::all().filter(has_word).collect();
        if listed.is_empty() {
            // Its error names the nearest parameter.
            listed.push(parameters::find(word)?);
        }
        output::print(&if self.json {
            json!({"format": JSON_FORMAT, "parameters": listed.into_iter().map(to_json).collect::<Value>()}).to_string()
        } else {
            listed.into_iter().map(to_text).collect::<Vec<_>>().join("\n")
        })
    }
}

fn to_json(parameter: &Parameter) -> Value {
    json!({"name": parameter.name(), "default": parameter.default(), "range": parameter.range(), "meaning": parameter.meaning()})
}

fn to_text(parameter: &Parameter) -> String {
    format!("{} = {}  ({})\n    {}", parameter.name(), parameter.default(), parameter.range(), parameter.meaning())
}
