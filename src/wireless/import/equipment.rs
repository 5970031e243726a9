//! The columns that describe a transmitter, in the units that their headings name. An empty cell leaves the default.

use super::columns::Role;
use super::headings::words;
use super::units::{LENGTHS, unit_among};
use crate::formats::{FormatError, Record, Sheet};
use crate::wireless::antenna::FULL_CIRCLE_DEG;
use crate::wireless::propagation::BASE_METRES;
use crate::wireless::radio::to_db;

/// Those of a transmitter that is on air come first.
pub const ROLES: [Role; 10] = [
    Role::AZIMUTH,
    Role::BEAMWIDTH,
    Role::HEIGHT,
    Role::POWER,
    Role::ANTENNA_GAIN,
    Role::CHANNEL,
    Role::MAST,
    Role::REQUIRED,
    Role::MAST_COST,
    Role::PRICE,
];
pub const ON_AIR_ROLES: &[Role] = ROLES.split_at(7).0;
/// Those whose cells are names.
pub const LABELS: [Role; 2] = [Role::CHANNEL, Role::MAST];

/// The names of each linear unit of power, and its milliwatts.
const POWERS: [(&[&str], f64); 3] = [(&["w", "watt", "watts"], 1e3), (&["kw"], 1e6), (&["mw"], 1.0)];
const DBW_IN_DBM: f64 = 30.0;
/// The gain of a dipole, to which dBd and ERP refer.
const DIPOLE_DBI: f64 = 2.15;
/// No transmitter has more power than this, which is 10 MW, and no antenna more gain than that.
const MOST_DBM: f64 = 100.0;
const MOST_DBI: f64 = 100.0;
const OTHER_UNITS: [&str; 14] =
    ["dbm", "dbw", "db", "dbi", "dbd", "deg", "degree", "degrees", "rad", "eur", "usd", "gbp", "chf", "aud"];
/// Clockwise from north.
const COMPASS: [&str; 16] =
    ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"];
const ROUND: [&str; 3] = ["omni", "omnidirectional", "nd"];
const YES: [&str; 7] = ["yes", "y", "true", "t", "1", "x", "ja"];
const NO: [&str; 6] = ["no", "n", "false", "f", "0", "nein"];

/// The words of a heading, without a last one that names a unit.
pub fn without_unit(heading: &str) -> Vec<String> {
    let mut all = words(heading);
    let is_unit = |word: &mut String| {
        let word = std::slice::from_ref(word);
        OTHER_UNITS.contains(&word[0].as_str()) || unit_among(&LENGTHS, word).or(unit_among(&POWERS, word)).is_some()
    };
    all.pop_if(is_unit);
    all
}

/// Whether a column of powers includes the gain of the antennas.
pub fn is_radiated(heading: &str) -> bool {
    words(heading).iter().any(|word| word == "eirp" || word == "erp")
}

/// The figure in a cell: in metres, dBm, dBi or degrees, and 1 for yes.
pub fn figure(sheet: &Sheet, row: &Record, role: Role, column: usize) -> Result<Option<f64>, FormatError> {
    let (cell, heading) = (row.cells[column].to_lowercase(), words(&sheet.name(column)));
    let (has, number) = (|word: &str| heading.iter().any(|own| own == word), || sheet.number(row, column));
    let angle = || number().map(|angle| if has("rad") { angle.to_degrees() } else { angle });
    let (value, is_usable, expected) = match role {
        Role::PRICE | Role::MAST_COST => number().map(|cost| (cost, cost >= 0.0, "a cost of 0 or more"))?,
        _ if cell.is_empty() => return Ok(None),
        Role::REQUIRED => {
            let is_yes = YES.contains(&cell.as_str());
            (is_yes.into(), is_yes || NO.contains(&cell.as_str()), "yes or no")
        }
        Role::AZIMUTH | Role::BEAMWIDTH if ROUND.contains(&cell.as_str()) => {
            return Ok((role == Role::BEAMWIDTH).then_some(FULL_CIRCLE_DEG));
        }
        Role::AZIMUTH => {
            let point = COMPASS.iter().position(|&point| point == cell);
            let azimuth =
                point.map_or_else(angle, |point| Ok(FULL_CIRCLE_DEG * point as f64 / COMPASS.len() as f64))?;
            (azimuth, azimuth.abs() <= FULL_CIRCLE_DEG, "an azimuth from -360 to 360 degrees")
        }
        Role::BEAMWIDTH => angle().map(|width| {
            (width, width > 0.0 && width <= FULL_CIRCLE_DEG, "a beamwidth above 0 and up to 360 degrees")
        })?,
        Role::HEIGHT => {
            let metres = number()? * unit_among(&LENGTHS, &heading).unwrap_or(1.0);
            (metres, BASE_METRES.contains(&metres), "a height from 1 to 1000 m")
        }
        Role::POWER => {
            let dbm = match unit_among(&POWERS, &heading) {
                Some(milliwatts) => to_db(number()? * milliwatts),
                None => number()? + if has("dbw") { DBW_IN_DBM } else { 0.0 },
            };
            let expected = "a power above 0 W and up to 100 dBm, in dBm unless the heading says W, kW, mW or dBW";
            (dbm + if has("erp") { DIPOLE_DBI } else { 0.0 }, dbm.abs() <= MOST_DBM, expected)
        }
        _ => {
            let dbi = number()? + if has("dbd") { DIPOLE_DBI } else { 0.0 };
            (dbi, dbi.abs() <= MOST_DBI, "a gain from -100 to 100 dBi")
        }
    };
    if !is_usable {
        return Err(sheet.cell_error(row, column, format!("expected {expected}, found {:?}", row.cells[column])));
    }
    let is_converted = [Role::HEIGHT, Role::POWER, Role::ANTENNA_GAIN].contains(&role);
    Ok(Some(if is_converted { super::geometry::hundredths(value) } else { value }))
}
