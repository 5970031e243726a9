//! Positions in one column of points: well-known text, or the geometry of GeoJSON.

use std::ops::RangeInclusive;

use super::degrees::AXES;
use super::geometry::Point;
use crate::formats::{FormatError, Record, Sheet, WktPoint};
use crate::wireless::Projection;

/// The EPSG codes of systems in degrees: the block that was set aside for them, and later ones of Australia, the
/// United States and Japan. Their datums shift all places of a list alike.
const GEOGRAPHIC_BLOCK: RangeInclusive<u32> = 4000..=4999;
const LATER_GEOGRAPHIC: [u32; 3] = [7844, 6318, 6668];
const WEB_MERCATOR: [u32; 5] = [3857, 3785, 900_913, 102_100, 102_113];

#[derive(Clone, Copy, PartialEq)]
enum System {
    Degrees,
    WebMercator,
    Plane,
}

pub struct Shapes {
    pub column: usize,
    srid: Option<u32>,
    system: System,
    /// Whether degrees are only taken to be that, so that `--unit` would change it.
    is_assumed: bool,
}

fn checked(at: Point) -> Result<Point, String> {
    Ok([AXES[0].checked(at[0])?, AXES[1].checked(at[1])?])
}

/// The columns that may give the positions. They are known by their cells, since their headings are of all kinds.
pub fn columns(sheet: &Sheet) -> Vec<usize> {
    let has = |column: usize, suits: fn(&str) -> bool| sheet.rows.iter().any(|row| suits(&row.cells[column]));
    match (sheet.geometry_column(), &sheet.header) {
        // A table that was saved as GeoJSON may have its positions among the properties alone.
        (Some(column), _) => Vec::from_iter(has(column, |cell| !cell.is_empty()).then_some(column)),
        (None, Some(_)) => Vec::new(),
        (None, None) => (0..sheet.rows[0].cells.len()).filter(|&column| has(column, WktPoint::is_shape)).collect(),
    }
}

/// The headings of a sheet that was read without any: the fullest row above the first shape, if it names that column.
pub fn header(sheet: &Sheet, column: usize) -> Option<&[String]> {
    let above = sheet.rows.iter().map(|row| &row.cells).take_while(|cells| !WktPoint::is_shape(&cells[column]));
    let named = above.filter(|cells| sheet.header.is_none() && WktPoint::parse(&cells[column]).is_err());
    let fullest = named.min_by_key(|cells| cells.iter().filter(|cell| cell.is_empty()).count())?;
    Some(&fullest[..=fullest.iter().rposition(|cell| !cell.is_empty())?])
}

impl Shapes {
    /// Settles what the coordinates are, and adds that to the notes.
    pub fn new(sheet: &mut Sheet, column: usize, has_unit: bool) -> Self {
        let points = sheet.rows.iter().filter_map(|row| WktPoint::parse(&row.cells[column]).ok());
        let points: Vec<_> = points.filter_map(|point| Some((point.at?, point.srid))).collect();
        let srid = points.iter().find_map(|point| point.1);
        let most_fit = 2 * points.iter().filter(|point| checked(point.0).is_ok()).count() >= points.len();
        // A few systems in that block are projected.
        let is_geographic = |code| (GEOGRAPHIC_BLOCK.contains(&code) && most_fit) || LATER_GEOGRAPHIC.contains(&code);
        let (system, note) = match srid {
            Some(code) if is_geographic(code) => (System::Degrees, None),
            Some(code) if WEB_MERCATOR.contains(&code) => {
                (System::WebMercator, Some("its Web Mercator is turned into degrees".into()))
            }
            Some(code) => (System::Plane, Some(format!("EPSG:{code} is taken for a plane with true lengths"))),
            None if has_unit => {
                let note = "warning: its points could be degrees, and are taken for x and y since --unit is given";
                (System::Plane, most_fit.then(|| note.into()))
            }
            None if sheet.geometry_column() == Some(column) => (System::Degrees, None),
            None if most_fit => (
                System::Degrees,
                Some("its points are taken for longitude and latitude (--unit says otherwise)".into()),
            ),
            None => (System::Plane, None),
        };
        sheet.notes.extend(note);
        Self { column, srid, system, is_assumed: srid.is_none() }
    }

    pub fn in_degrees(&self) -> bool {
        self.system != System::Plane
    }

    pub fn read(&self, sheet: &Sheet, row: &Record) -> Result<Option<Point>, FormatError> {
        let point = sheet.point(row, self.column)?;
        let Some(at) = point.at else { return Ok(None) };
        let hint = if self.is_assumed { " (for x and y, give --unit)" } else { "" };
        let at = match self.system {
            _ if point.srid != self.srid => Err("its reference system is not that of the other rows".into()),
            System::Degrees => checked(at).map_err(|cause| cause + hint),
            System::WebMercator => checked(Projection::web_mercator_to_degrees(at)),
            System::Plane => Ok(at),
        };
        at.map(Some).map_err(|cause| sheet.cell_error(row, self.column, cause))
    }
}
