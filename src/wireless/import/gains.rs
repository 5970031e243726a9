//! Where an import's gains come from: a propagation model, or a table of measurements.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::columns::{Choices, Role};
use super::geometry::{Point, distance};
use super::list::List;
use super::notes::examples;
use super::reader::Reader;
use crate::formats::{FormatError, Record, Sheet};
use crate::phrases::counted;
use crate::problem::Rule;
use crate::wireless::{Environment, MOST_GAINS, Propagation};

const EXPONENT: f64 = 3.0;
const BASE_HEIGHT_METRES: f64 = 30.0;
const MOBILE_HEIGHT_METRES: f64 = 1.5;

pub type Gains = Vec<Vec<Option<f64>>>;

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
pub struct GainOptions {
    /// How signals fade [default: log-distance]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    model: Option<Model>,
    /// The carrier [default: 2400 for log-distance, 900 for okumura-hata, 1800 for cost-231]
    #[cfg_attr(feature = "cli", arg(long, value_name = "MHZ"))]
    frequency: Option<f64>,
    /// log-distance: the exponent of the loss beyond 1 m [default: 3]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    exponent: Option<f64>,
    /// okumura-hata, cost-231: the height of the sites' antennas [default: 30]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M"))]
    base_height: Option<f64>,
    /// okumura-hata, cost-231: the height of the points' antennas [default: 1.5]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M"))]
    mobile_height: Option<f64>,
    /// okumura-hata, cost-231: what stands around the points [default: urban]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    environment: Option<Surroundings>,
    /// Write the model's table of gains into the instance, in place of its name
    #[cfg_attr(feature = "cli", arg(long))]
    pub write_gains: bool,
    /// Measured gains: rows of site, point and gain_db or loss_db; or a row for each point and a column for each site
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub gains: Option<PathBuf>,
    /// The table with a column for each site holds losses, not gains
    #[cfg_attr(feature = "cli", arg(long))]
    losses: bool,
}

impl GainOptions {
    pub fn rules() -> Vec<Rule> {
        vec![
            Rule::Reads("gains"),
            Rule::Excludes("gains", "model"),
            Rule::Excludes("gains", "frequency"),
            Rule::Excludes("gains", "exponent"),
            Rule::Excludes("gains", "base_height"),
            Rule::Excludes("gains", "mobile_height"),
            Rule::Excludes("gains", "environment"),
            Rule::Excludes("gains", "write_gains"),
            Rule::Requires("losses", "gains"),
        ]
    }

    /// The model that the flags describe; if they say nothing, the `inherited` one.
    pub fn model(&self, inherited: Option<Propagation>, reader: &Reader) -> Result<Propagation, FormatError> {
        let has_terrain = self.base_height.or(self.mobile_height).is_some() || self.environment.is_some();
        let is_silent = self.model.is_none() && self.frequency.or(self.exponent).is_none() && !has_terrain;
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
        reader.note(&format!(
            "propagation {}: {:.1} dB lost over 1 km",
            serde_json::json!(model),
            model.loss_db(1000.0)
        ));
        Ok(model)
    }

    /// The measured gains for the ids of these points and sites, which come from the `lists`, if a table is given.
    pub fn measured(&self, ids: [&[&str]; 2], lists: &[&List], reader: &Reader) -> Result<Option<Gains>, FormatError> {
        self.gains.as_ref().map(|path| measured(path, ids, lists, self.losses, reader)).transpose()
    }
}

/// Warns of each way in which the paths from the sites to the points are not what the model was fitted for.
pub fn warn_of_misfit(model: &Propagation, sites: &[Point], points: impl Iterator<Item = Point>, reader: &Reader) {
    let paths = points.flat_map(|point| sites.iter().map(move |&site| distance(site, point)));
    model.warnings(paths).iter().for_each(|warning| reader.note(&format!("warning: {warning}")));
}

/// Where one of the lists has one of the first few of these ids, which none of its items has.
fn whereabouts<'a>(lists: &[&List], ids: impl Iterator<Item = &'a str>) -> String {
    const TRIED: usize = 3;
    ids.take(TRIED).find_map(|id| lists.iter().find_map(|list| list.whereabouts(id))).unwrap_or_default()
}

/// One figure of a table: its point's id, its site's id, and its cell.
type Entry<'a> = (&'a str, &'a str, &'a Record, usize);

fn measured(
    path: &Path,
    [points, sites]: [&[&str]; 2],
    lists: &[&List],
    losses: bool,
    reader: &Reader,
) -> Result<Gains, FormatError> {
    if points.len().saturating_mul(sites.len()) > MOST_GAINS {
        let cause =
            format!("{} by {} gains are more than the {MOST_GAINS} that are supported", points.len(), sites.len());
        return Err(FormatError::new(cause).in_file(path));
    }
    let [rows, columns] = [points, sites].map(|ids| ids.iter().copied().zip(0..).collect::<HashMap<&str, usize>>());
    let choices = Choices { flag: String::new(), given: &[] };
    let is_long = |cells: &[String]| choices.finds(cells, [Role::SITE, Role::POINT]);
    let mut sheet = reader
        .sheet(path, |cells| is_long(cells) || cells.iter().skip(1).any(|cell| columns.contains_key(cell.as_str())))?;
    let Some(header) = sheet.header.clone() else {
        let cause = format!(
            "no row names the columns site, point and gain_db or loss_db, nor has the sites' ids: {}{}",
            examples(sites),
            whereabouts(lists, sheet.rows[0].cells.iter().skip(1).map(String::as_str))
        );
        return Err(sheet.error(None, cause));
    };
    let one = |role: Role| <[usize; 1]>::try_from(role.candidates(&header.cells)).ok().map(|[column]| column);
    let (ends, figures, is_loss) = match (one(Role::POINT).zip(one(Role::SITE)), one(Role::GAIN), one(Role::LOSS)) {
        _ if !is_long(&header.cells) => (None, (1..header.cells.len()).collect(), losses),
        (ends @ Some(_), Some(gain), None) => (ends, vec![gain], losses),
        (ends @ Some(_), None, Some(loss)) => (ends, vec![loss], true),
        _ => {
            return Err(
                sheet.error(Some(header.line), "expected one column each for site, point, and gain_db or loss_db")
            );
        }
    };
    if let Some((point, site)) = ends {
        reader.say_ignored(path, &sheet, &[point, site, figures[0]]);
    }
    sheet.infer_decimal_mark(&figures);
    let entries = sheet.rows.iter().flat_map(|row| figures.iter().map(move |&column| (row, column)));
    let entries = entries.filter(|(row, column)| !row.cells[*column].is_empty()).map(|(row, column)| -> Entry {
        let (point, site) =
            ends.map_or((&row.cells[0], &header.cells[column]), |(point, site)| (&row.cells[point], &row.cells[site]));
        (point, site, row, column)
    });
    let (mut gains, mut unknown, mut count) = (vec![vec![None; sites.len()]; points.len()], BTreeSet::new(), 0);
    for entry @ (point, site, row, _) in entries {
        let (Some(&at), Some(&from)) = (rows.get(point), columns.get(site)) else {
            unknown.insert(if rows.contains_key(point) { site } else { point });
            continue;
        };
        if gains[at][from].replace(gain(&sheet, entry, is_loss)?).is_some() {
            return Err(sheet.error(Some(row.line), format!("the gain from {site:?} to {point:?} is given twice")));
        }
        count += 1;
    }
    let hint = whereabouts(lists, unknown.iter().copied());
    if count == 0 {
        return Err(sheet.error(
            None,
            format!("it has no gain from a site ({}) to a point ({}){hint}", examples(sites), examples(points)),
        ));
    }
    let kind = if is_loss { "losses" } else { "gains" };
    reader.say(
        path,
        &format!(
            "measured {kind} for {count} of {}; the others have no signal",
            counted(points.len() * sites.len(), "pair")
        ),
    );
    if !unknown.is_empty() {
        let unknown: Vec<_> = unknown.into_iter().collect();
        reader.say(
            path,
            &format!("{} not in the lists skipped: {}{hint}", counted(unknown.len(), "id"), examples(&unknown)),
        );
    }
    Ok(gains)
}

fn gain(sheet: &Sheet, (_, _, row, column): Entry, is_loss: bool) -> Result<f64, FormatError> {
    let figure = sheet.number(row, column)?;
    let cause = match is_loss {
        true if figure >= 0.0 => return Ok(-figure),
        false if figure <= 0.0 => return Ok(figure),
        true => format!("a loss of {figure} dB would amplify; call the column gain_db, and leave out --losses"),
        false => format!("a gain of {figure} dB would amplify; if these are losses, give --losses"),
    };
    Err(sheet.cell_error(row, column, cause))
}
