//! GeoJSON (RFC 7946) as a table: a row for each feature, a column for each property, and last the geometry.

use std::collections::HashMap;

use serde_json::{Map, Value};

use super::Record;
use crate::formats::FormatError;
use crate::formats::error::quoted;
use crate::formats::memory::require_memory;
use crate::limits::ADDED_CELLS;

/// It stands before each feature of a text sequence (RFC 8142).
const RECORD_SEPARATOR: char = '\u{1e}';
/// Parsed JSON takes at most about this many times its text.
const PARSED_FACTOR: usize = 40;
/// The EPSG code of longitude and latitude on WGS 84.
const WGS_84: u32 = 4326;

/// Whether a text begins as an object does, or a list of them. A CSV cell such as `{A1-07}` does not.
pub(super) fn is_json(text: &str) -> bool {
    let start = text.trim_start_matches(|mark: char| mark.is_whitespace() || ['[', RECORD_SEPARATOR].contains(&mark));
    start.strip_prefix('{').is_some_and(|members| members.trim_start().starts_with('"'))
}

pub(super) fn feature_name(number: usize) -> String {
    format!("feature {number}")
}

/// The features of a file as rows.
pub(super) struct Features {
    pub header: Record,
    pub rows: Vec<Record>,
    /// Whether a property is a number with a fraction, and so has a decimal point in its cell.
    pub has_fractions: bool,
}

/// Reads a collection, a feature, or several of either in a list or one after another.
pub(super) fn read(text: &str) -> Result<Features, FormatError> {
    require_memory(text.len(), PARSED_FACTOR).map_err(FormatError::new)?;
    let text = text.replace(RECORD_SEPARATOR, " ");
    let documents: Result<Vec<Value>, _> = serde_json::Deserializer::from_str(&text).into_iter().collect();
    let documents =
        documents.map_err(|error| FormatError::new(format!("it is not valid JSON: {error}")).at_line(error.line()))?;
    let mut features = Vec::new();
    for object in documents.iter().flat_map(|own| own.as_array().map_or(std::slice::from_ref(own), Vec::as_slice)) {
        let srid = srid(&object["crs"])?;
        match (object["type"].as_str(), object["features"].as_array()) {
            (Some("FeatureCollection"), Some(members)) => features.extend(members.iter().map(|own| (own, srid))),
            (Some("Feature"), _) => features.push((object, srid)),
            _ => return Err(FormatError::new("it is JSON, but not a FeatureCollection or a Feature of GeoJSON")),
        }
    }
    table(&features)
}

fn table(features: &[(&Value, Option<u32>)]) -> Result<Features, FormatError> {
    let properties = || features.iter().filter_map(|feature| feature.0["properties"].as_object()).flatten();
    let (mut names, mut columns) = (Vec::new(), HashMap::new());
    for (name, _) in properties() {
        columns.entry(name).or_insert_with(|| {
            names.push(name.trim().to_owned());
            names.len() - 1
        });
    }
    let has_ids = features.iter().any(|feature| !feature.0["id"].is_null());
    let is_id_taken = names.iter().any(|name| name.eq_ignore_ascii_case("id"));
    let own = names.len();
    names.extend(has_ids.then(|| if is_id_taken { "feature id" } else { "id" }.to_owned()));
    names.push("geometry".into());
    let cells = own.saturating_mul(features.len());
    if cells - properties().count() > ADDED_CELLS {
        let cause = format!("it has {own} properties, and its features lack more than the limit of {ADDED_CELLS}");
        return Err(FormatError::new(cause));
    }
    require_memory(cells, size_of::<String>()).map_err(FormatError::new)?;

    let mut rows = Vec::new();
    for (line, &(feature, srid)) in (1..).zip(features) {
        let refuse = |cause: &str| Err(FormatError::new(cause).at_field(feature_name(line)));
        let mut cells = vec![String::new(); own];
        match (feature["type"].as_str(), &feature["properties"]) {
            (Some("Feature"), Value::Null) => {}
            (Some("Feature"), Value::Object(properties)) => fill(&mut cells, properties, &columns),
            (Some("Feature"), _) => return refuse("its properties are not an object"),
            _ => return refuse("its type is not \"Feature\""),
        }
        cells.extend(has_ids.then(|| cell(&feature["id"])));
        cells.push(well_known_text(&feature["geometry"], srid));
        rows.push(Record { line, cells });
    }
    let has_fractions = properties().any(|(_, value)| value.as_f64().is_some_and(|number| number.fract() != 0.0));
    Ok(Features { header: Record { line: 0, cells: names }, rows, has_fractions })
}

fn fill(cells: &mut [String], properties: &Map<String, Value>, columns: &HashMap<&String, usize>) {
    properties.iter().for_each(|(name, value)| cells[columns[name]] = cell(value));
}

/// A whole number has no decimals, since it may be an id.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.trim().to_owned(),
        _ => value.as_f64().filter(|_| value.is_f64()).map_or_else(|| value.to_string(), |number| number.to_string()),
    }
}

/// Of a shape that is not one point, only the type is kept. What is malformed stays so, and is an error in its row.
fn well_known_text(geometry: &Value, srid: Option<u32>) -> String {
    let Some(kind) = geometry["type"].as_str() else { return cell(geometry) };
    let position = match (kind, geometry["coordinates"].as_array().map(Vec::as_slice)) {
        (_, Some([])) => return String::new(),
        ("Point", Some(position)) => position,
        ("MultiPoint", Some([Value::Array(position)])) => position,
        ("Point", None) => return cell(geometry),
        _ => return format!("{} (..., ...)", kind.to_uppercase()).trim().to_owned(),
    };
    let coordinates: Vec<_> = position.iter().map(Value::to_string).collect();
    format!("{}POINT ({})", srid.map_or(String::new(), |code| format!("SRID={code};")), coordinates.join(" "))
}

/// The reference system that GeoJSON could name before RFC 7946, and that many programs still write.
fn srid(crs: &Value) -> Result<Option<u32>, FormatError> {
    if crs.is_null() {
        return Ok(None);
    }
    let name = cell(&crs["properties"]["name"]) + &cell(&crs["properties"]["code"]);
    match name.rsplit([':', '/']).next().unwrap_or_default() {
        "CRS84" | "CRS84h" | "CRS83" => Ok(Some(WGS_84)),
        code => code.parse().map(Some).map_err(|_| {
            let cause = format!("{} has no EPSG code; save the file in WGS 84", quoted(&crs.to_string()));
            FormatError::new(cause).at_field("crs")
        }),
    }
}
