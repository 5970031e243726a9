//! Where an import's gains come from: a propagation model, a table of the user's, or the table with the model filling in.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::list::List;
use super::measured::{self, Measured};
use super::model::ModelOptions;
use super::reader::Reader;
use crate::formats::FormatError;
use crate::phrases::counted;
use crate::problem::Rule;
use crate::wireless::Propagation;
use crate::wireless::gains::{Gains, Ids, silence};

/// The user's table goes into an instance whole if it has at most this many pairs, or lists one in so many.
const FEW_PAIRS: usize = 100_000;
const DENSE_ONE_IN: usize = 3;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(next_help_heading = "Gains"))]
pub struct GainOptions {
    #[serde(flatten)]
    #[cfg_attr(feature = "cli", command(flatten))]
    model: ModelOptions,
    /// Write the whole table of gains into the instance, in place of the model and of a list of gains
    #[cfg_attr(feature = "cli", arg(long))]
    pub write_gains: bool,
    /// Measured or computed gains: rows of site, point and gain_db or loss_db; or a row for each point and a column for
    /// each site. The other pairs have no signal, or with --model that model's gain
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub gains: Option<PathBuf>,
    /// The table with a column for each site holds losses, not gains
    #[cfg_attr(feature = "cli", arg(long))]
    losses: bool,
}

impl GainOptions {
    pub fn rules() -> Vec<Rule> {
        vec![Rule::Reads("gains"), Rule::Requires("losses", "gains")]
    }

    /// The model that the flags describe, or else the `inherited` one. Beside a table there is one only if they do.
    pub fn model(&self, inherited: Option<Propagation>, reader: &Reader) -> Result<Option<Propagation>, FormatError> {
        (self.gains.is_none() || !self.model.is_silent()).then(|| self.model.model(inherited, reader)).transpose()
    }

    /// The user's gains between these points and sites, which come from the `lists`, if a table is given.
    pub fn measured(&self, ids: &Ids, lists: &[&List], reader: &Reader) -> Result<Option<Vec<Measured>>, FormatError> {
        let Some(path) = &self.gains else { return Ok(None) };
        let (all, are_losses) = measured::read(path, [&ids[0].1, &ids[1].1], lists, self.losses, reader)?;
        let (kind, pairs) =
            (if are_losses { "losses" } else { "gains" }, counted(ids[0].1.len() * ids[1].1.len(), "pair"));
        let others = if self.model.is_silent() { "have no signal (--model fills them in)" } else { "follow the model" };
        reader.say(path, &format!("measured {kind} for {} of {pairs}; the others {others}", all.len()));
        Ok(Some(all))
    }

    /// Whether an instance of so many pairs is to have the user's gains as a list.
    pub fn is_list(&self, measured: &[Measured], has_model: bool, pairs: usize) -> bool {
        !self.write_gains && (has_model || pairs > FEW_PAIRS.max(DENSE_ONE_IN * measured.len()))
    }

    /// The table of `rows` by `columns` that the model and the user's gains make, and whether an instance is to have it as
    /// a list.
    pub fn table(
        &self,
        modelled: Option<Gains>,
        measured: Option<Vec<Measured>>,
        [rows, columns]: [usize; 2],
    ) -> Result<(Gains, bool), FormatError> {
        let is_list = measured.as_ref().is_some_and(|all| self.is_list(all, modelled.is_some(), rows * columns));
        let mut table = modelled.map_or_else(|| silence(rows, columns, "--gains"), Ok)?;
        measured.into_iter().flatten().for_each(|own| table[own.point as usize][own.site as usize] = Some(own.gain_db));
        Ok((table, is_list))
    }
}
