//! Which column of a list holds what: found by its usual names, or chosen by a flag.

use super::equipment;
use super::headings::{Part, words};
use crate::formats::{Angle, FormatError, Sheet};

/// What a column may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role {
    /// Its name in flags and messages.
    pub name: &'static str,
    /// Groups of headings, in lower case and without spaces or punctuation. The first group that matches counts.
    headings: &'static [&'static [&'static str]],
    /// Failing those, a heading with one of these as a word.
    words: &'static [&'static str],
}

macro_rules! roles {
    ($($role:ident $name:literal [$([$($heading:literal),*]),*] [$($word:literal),*];)*) => {
        impl Role {$(
            pub const $role: Self = Self { name: $name, headings: &[$(&[$($heading),*]),*], words: &[$($word),*] };
        )*}
    };
}

roles! {
    ID "id" [["id"], ["siteid", "nodeid", "pointid", "userid", "moteid"], ["objectid"], ["geoid"], ["fid"], ["name"],
        ["sitename"], ["site", "node", "point"]] [];
    LONGITUDE "lon" [["lon", "long", "lng", "longitude", "longitud", "longitudine", "längengrad", "länge"],
        ["londeg", "longdeg", "longitudedegrees", "lond", "longd", "gpslongitude"]]
        ["lon", "long", "lng", "longitude"];
    LATITUDE "lat" [["lat", "latitude", "latitud", "latitudine", "breitengrad", "breite"],
        ["latdeg", "latitudedegrees", "latd", "gpslatitude"]] ["lat", "latitude"];
    EAST_WEST "ew" [] [];
    NORTH_SOUTH "ns" [] [];
    GEOMETRY "geometry" [] [];
    X "x" [["x", "easting", "east", "xcoord", "xcoordinate", "rechtswert"]] ["x", "easting"];
    Y "y" [["y", "northing", "north", "ycoord", "ycoordinate", "hochwert"]] ["y", "northing"];
    WEIGHT "weight" [["revenue", "profit", "weight"], ["population", "pop", "people", "users", "households", "einwohner"]]
        ["revenue", "profit", "population"];
    DEMAND "demand" [["demandmbps", "demand", "trafficmbps"]] [];
    COST "cost" [["cost"]] ["cost"];
    BALANCE "balance" [["balancedbm", "balance"]] [];
    PERIOD "period" [["period"]] [];
    SOURCE "source" [["source", "from", "origin"]] [];
    SINK "sink" [["sink", "to", "destination", "target"]] [];
    ONE_END "a" [["a", "from", "source", "nodea", "node1", "fromnode", "fromid", "sitea", "start"]] [];
    OTHER_END "b" [["b", "to", "target", "nodeb", "node2", "tonode", "toid", "siteb", "end", "destination"]] [];
    CAPACITY "capacity" [["capacity"], ["bandwidth", "speed", "rate", "mbps"]] ["capacity"];
    SITE "site" [["site", "siteid", "transmitter", "tx"]] [];
    POINT "point" [["point", "pointid", "receiver", "testpoint", "rx"]] [];
    GAIN "gain" [["gaindb", "gain", "pathgain", "pathgaindb"]] [];
    LOSS "loss" [["lossdb", "loss", "pathloss", "pathlossdb"]] [];
    AZIMUTH "azimuth" [["azimuth", "azimut", "antennaazimuth"], ["bearing", "orientation", "az"]] ["azimuth"];
    BEAMWIDTH "beamwidth" [["horizontalbeamwidth", "hbeamwidth", "beamwidthh", "hbw"], ["beamwidth", "hpbw"]] [];
    HEIGHT "height" [["antennaheight", "antheight", "txheight"], ["height", "heightagl", "agl", "höhe"],
        ["mastheight", "towerheight"]] [];
    POWER "power" [["power", "txpower", "transmitpower", "outputpower"], ["maxpower", "maxtxpower"], ["eirp"], ["erp"]] [];
    ANTENNA_GAIN "gain" [["antennagain", "antgain"], ["gain"]] [];
    CHANNEL "channel" [["channel"], ["earfcn", "arfcn", "uarfcn", "nrarfcn"]] [];
    REQUIRED "required" [["required", "mandatory"], ["existing", "onair"]] [];
    MAST "site" [["site", "mast", "tower"], ["siteid", "mastid", "towerid"]] [];
    MAST_COST "site_cost" [["sitecost", "mastcost", "towercost"]] [];
    PRICE "cost" [["cost"], ["antennacost", "sectorcost", "transmittercost"], ["price", "capex"]] ["cost"];
    RADIO "radio" [["radio", "act"]] [];
    COUNTRY "mcc" [["mcc"]] [];
    OPERATOR "net" [["net", "mnc"]] [];
    CELL "cell" [["cell", "cellid", "cid", "ci", "eci"]] [];
}

impl Role {
    /// The columns whose headings suit it best. A unit in brackets is not part of a heading.
    pub fn candidates(self, headings: &[String]) -> Vec<usize> {
        let name = |heading: &String| {
            let name = heading.split(['(', '[']).next().unwrap_or_default();
            if equipment::ROLES.contains(&self) { equipment::without_unit(name) } else { words(name) }
        };
        let names: Vec<_> = headings.iter().map(name).collect();
        let suiting =
            |suits: &dyn Fn(&[String]) -> bool| (0..names.len()).filter(|&column| suits(&names[column])).collect();
        let groups = self.headings.iter().map(|group| suiting(&|name| group.contains(&name.concat().as_str())));
        let by_word = suiting(&|name| name.iter().any(|word| self.words.contains(&word.as_str())));
        let mut found = groups.chain([by_word]).find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default();
        if self == Self::PRICE {
            let of_masts = Self::MAST_COST.candidates(headings);
            found.retain(|column| !of_masts.contains(column));
        } else if found.len() > 1 && [Self::LONGITUDE, Self::LATITUDE].contains(&self) {
            let parts = Part::of_each(headings, self);
            if found.iter().any(|&column| parts[column].is_none()) {
                found.retain(|&column| parts[column].is_none());
            }
        }
        found
    }

    /// The words that stand for it within a longer heading.
    pub fn stems(self) -> impl Iterator<Item = &'static str> {
        self.words.iter().chain(self.headings.first().copied().unwrap_or_default()).copied()
    }
}

/// Reads `NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected a name, an equals sign and a value")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn headed(headings: &[String], name: &str) -> Vec<usize> {
    (0..headings.len()).filter(|&column| headings[column].to_lowercase() == name.to_lowercase()).collect()
}

/// The columns that a flag such as `--sites-columns lat=Y,lon=X` chooses.
pub struct Choices<'a> {
    pub flag: String,
    pub given: &'a [(String, String)],
}

impl Choices<'_> {
    pub fn of(&self, role: Role) -> Option<&str> {
        self.given.iter().rfind(|choice| choice.0.eq_ignore_ascii_case(role.name)).map(|choice| choice.1.as_str())
    }

    /// Refuses a choice for any other role.
    pub fn allow(&self, roles: &[Role]) -> Result<(), FormatError> {
        let names: Vec<_> = roles.iter().map(|role| role.name).collect();
        self.given.iter().find(|own| !names.contains(&own.0.to_lowercase().as_str())).map_or(Ok(()), |(name, _)| {
            Err(FormatError::new(format!("{} has no use for {name:?} here; it takes {}", self.flag, names.join(", "))))
        })
    }

    /// The columns that a role would have if this row were the header.
    fn under(&self, headings: &[String], role: Role) -> Vec<usize> {
        let is_numeric = |text: &str| text.replace(',', ".").parse::<f64>().is_ok();
        let is_data = |cell: &str| cell.is_empty() || is_numeric(cell) || Angle::parse(cell).is_ok();
        match self.of(role) {
            // A column that is chosen by its number has a heading if it does not begin with a position.
            Some(name) if is_numeric(name) => (name.parse::<usize>().ok().and_then(|number| number.checked_sub(1)))
                .filter(|&column| headings.get(column).is_some_and(|cell| !is_data(cell)))
                .into_iter()
                .collect(),
            Some(name) => headed(headings, name),
            None => role.candidates(headings),
        }
    }

    /// Whether a row of headings has different columns for both roles.
    pub fn finds(&self, headings: &[String], roles: [Role; 2]) -> bool {
        let [first, second] = roles.map(|role| self.under(headings, role));
        !first.is_empty() && !second.is_empty() && first != second
    }

    /// The column of a role, if there is one. Two that suit it equally are an error.
    pub fn find(&self, sheet: &Sheet, role: Role) -> Result<Option<usize>, FormatError> {
        let header = sheet.header.as_ref();
        match (self.of(role), &header.map_or(Vec::new(), |header| role.candidates(&header.cells))[..]) {
            (Some("none"), _) | (None, []) => Ok(None),
            (Some(name), _) => named(sheet, name).map(Some),
            (None, &[column]) => Ok(Some(column)),
            (None, &[first, second, ..]) => Err(self.both_suit(sheet, role, [first, second])),
        }
    }

    pub fn both_suit(&self, sheet: &Sheet, role: Role, columns: [usize; 2]) -> FormatError {
        let ([a, b], name) = (columns.map(|column| sheet.name(column)), role.name);
        let cause =
            format!("both {a:?} and {b:?} could be the {name}; choose, as in {} {name}={}", self.flag, columns[0] + 1);
        sheet.error(sheet.header.as_ref().map(|header| header.line), cause)
    }
}

/// The column with this heading, in any case, or with this number from 1.
pub fn named(sheet: &Sheet, name: &str) -> Result<usize, FormatError> {
    let names: Vec<_> = (0..sheet.rows[0].cells.len()).map(|column| sheet.name(column)).collect();
    let cause = match (&headed(&names, name)[..], name.parse::<usize>()) {
        (&[column], _) => return Ok(column),
        ([], Ok(number)) if (1..=names.len()).contains(&number) => return Ok(number - 1),
        ([], _) => format!("there is no column {name:?}; there are {}", names.join(", ")),
        _ => format!("several columns are called {name:?}; give the number of one"),
    };
    Err(sheet.error(sheet.header.as_ref().map(|header| header.line), cause))
}
