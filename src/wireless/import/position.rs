//! Where a list has its positions: in degrees, in x and y, or in a column of points.

use std::collections::HashSet;
use std::path::Path;

use super::cells;
use super::columns::{Choices, Role};
use super::degrees::{self, Degrees};
use super::geometry::Point;
use super::notes::examples;
use super::reader::Reader;
use super::shapes::{self, Shapes};
use crate::formats::{FormatError, Record, Sheet};

const DEGREES: [Role; 2] = [Role::LONGITUDE, Role::LATITUDE];
const PLANE: [Role; 2] = [Role::X, Role::Y];
/// The roles that every list takes.
pub const ROLES: [Role; 8] =
    [Role::ID, DEGREES[0], DEGREES[1], PLANE[0], PLANE[1], Role::EAST_WEST, Role::NORTH_SOUTH, Role::GEOMETRY];

pub enum Position {
    Degrees([Degrees; 2]),
    Plane([usize; 2]),
    Shapes(Shapes),
}

/// Reads a list, and finds its positions and the column of its ids. The sheet's notes are yet to be said.
pub fn open(path: &Path, choices: &Choices, reader: &Reader) -> Result<(Sheet, Position, Option<usize>), FormatError> {
    let wants = |axes: [Role; 2]| axes.iter().any(|&role| choices.of(role).is_some());
    let has = |cells: &[String], axes, others| (wants(axes) || !wants(others)) && choices.finds(cells, axes);
    let wants_shapes = choices.of(Role::GEOMETRY).is_some_and(|name| name != "none");
    let is_header = |cells: &[String]| !wants_shapes && (has(cells, DEGREES, PLANE) || has(cells, PLANE, DEGREES));
    let mut sheet = reader.silent_sheet(path, is_header)?;
    let may_have_shapes = wants_shapes || (choices.of(Role::GEOMETRY).is_none() && !wants(DEGREES) && !wants(PLANE));
    let mut with_shapes = if may_have_shapes { shapes::columns(&sheet) } else { Vec::new() };
    if let Some(header) = with_shapes.first().and_then(|&column| shapes::header(&sheet, column)) {
        sheet = reader.silent_sheet(path, |cells| cells.starts_with(header))?;
        with_shapes.retain(|&column| column < sheet.rows[0].cells.len());
    }
    let shapes = match with_shapes[..] {
        _ if wants_shapes => choices.find(&sheet, Role::GEOMETRY)?,
        [first, second, ..] => return Err(choices.both_suit(&sheet, Role::GEOMETRY, [first, second])),
        _ => with_shapes.first().copied(),
    };
    let is_cell_dump = cells::name_columns(&mut sheet);
    let mut id = choices.find(&sheet, Role::ID)?;
    if choices.of(Role::ID).is_none() {
        // The heading `point` suits both an id and a shape.
        id = id.filter(|&id| Some(id) != shapes).or_else(|| cells::id_column(&sheet));
    }
    if let Some(column) = shapes {
        let shapes = Shapes::new(&mut sheet, column, reader.options.unit.is_some());
        return Ok((sheet, Position::Shapes(shapes), id));
    }
    let in_degrees = match &sheet.header {
        Some(_) if is_cell_dump => !wants(PLANE),
        Some(header) => has(&header.cells, DEGREES, PLANE),
        None => wants(DEGREES),
    };
    let axes = if in_degrees { DEGREES } else { PLANE };
    let columns = match [choices.find(&sheet, axes[0])?, choices.find(&sheet, axes[1])?] {
        [Some(x), Some(y)] => [x, y],
        _ => bare_columns(&sheet, &choices.flag).inspect(|[x, _]| id = id.or(x.checked_sub(1)))?,
    };
    let position = match in_degrees {
        true => Position::Degrees(degrees::find(&mut sheet, columns, id, choices)?),
        false => Position::Plane(columns),
    };
    Ok((sheet, position, id))
}

impl Position {
    pub fn in_degrees(&self) -> bool {
        match self {
            Self::Degrees(_) => true,
            Self::Plane(_) => false,
            Self::Shapes(shapes) => shapes.in_degrees(),
        }
    }

    /// The columns of x and y, or of longitude and latitude.
    pub fn axes(&self) -> [usize; 2] {
        match self {
            Self::Degrees(both) => both.each_ref().map(|own| own.column),
            Self::Plane(columns) => *columns,
            Self::Shapes(shapes) => [shapes.column; 2],
        }
    }

    /// All of its columns, with what each holds.
    pub fn columns(&self) -> Vec<(&'static str, usize)> {
        match self {
            Self::Degrees(both) => both.iter().flat_map(Degrees::columns).collect(),
            Self::Plane(columns) => PLANE.iter().map(|role| role.name).zip(*columns).collect(),
            Self::Shapes(shapes) => vec![(Role::GEOMETRY.name, shapes.column)],
        }
    }

    /// `None` if the row has none. Geocoders put what they cannot find at latitude and longitude 0.
    pub fn read(&self, sheet: &Sheet, row: &Record) -> Result<Option<Point>, FormatError> {
        let cells = self.axes().map(|column| &row.cells[column]);
        let is_blank = |cell: &&String| cell.is_empty() || (self.in_degrees() && cell.parse() == Ok(0.0));
        let at = match self {
            _ if cells.iter().any(|cell| cell.is_empty()) && cells.iter().all(is_blank) => None,
            Self::Degrees([longitude, latitude]) => Some([longitude.read(sheet, row)?, latitude.read(sheet, row)?]),
            Self::Plane([x, y]) => Some([sheet.number(row, *x)?, sheet.number(row, *y)?]),
            Self::Shapes(shapes) => shapes.read(sheet, row)?,
        };
        Ok(at.filter(|&at| !self.in_degrees() || at != [0.0; 2]))
    }
}

/// The x and y of a list without a header, whose rows must be `X Y` or `ID X Y`.
fn bare_columns(sheet: &Sheet, flag: &str) -> Result<[usize; 2], FormatError> {
    let is_numeric = |cell: &String| cell.replace(',', ".").parse::<f64>().is_ok();
    let (first, mut ids) = (&sheet.rows[0], HashSet::new());
    let is_id = |cell: &String| !(is_numeric(cell) && cell.contains(['.', ',']));
    match &first.cells[..] {
        [x, y] if is_numeric(x) && is_numeric(y) => Ok([0, 1]),
        [_, x, y]
            if is_numeric(x)
                && is_numeric(y)
                && sheet.rows.iter().all(|row| is_id(&row.cells[0]) && ids.insert(&row.cells[0])) =>
        {
            Ok([1, 2])
        }
        cells => {
            let cause = format!(
                "no row names the columns latitude and longitude, or x and y, no column has well-known text, and the \
                 rows are not `ID X Y` or `X Y`; this one has {}. Choose by heading or number, as in \
                 {flag} lat=2,lon=3",
                examples(cells).trim_end_matches([',', ' ']).escape_debug()
            );
            Err(sheet.error(Some(first.line), cause))
        }
    }
}
