//! The things of a plan with their places, as one CSV table and as GeoJSON (RFC 7946).

use serde_json::{Map, Value, json};

use super::antimeridian;
use super::map::Point;
use super::page::plain_head;
use super::{Cell, Table};
use crate::formats::JSON_FORMAT;
use crate::projection::Projection;

/// The seventh decimal of a degree is about a centimetre.
const DEGREE_DECIMALS: i32 = 7;

/// The user's word in place of one of ours. Pages have it, and the columns of files keep ours.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wording(Option<(&'static str, String)>);

impl Wording {
    pub fn new(ours: &'static str, theirs: Option<&String>) -> Self {
        Self(theirs.map(|theirs| (ours, theirs.clone())))
    }

    /// The text must be ours.
    pub fn of(&self, text: &str) -> String {
        self.0.as_ref().map_or_else(|| text.into(), |(ours, theirs)| text.replace(ours, theirs))
    }
}

/// Things of one kind.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub kind: &'static str,
    pub table: Table,
    /// The heads for a person.
    names: Vec<String>,
    /// For each row no point, one, or those of a line.
    shapes: Vec<Vec<Point>>,
}

impl Layer {
    pub fn new(kind: &'static str, heads: &[&str]) -> Self {
        Self::worded(kind, heads, &Wording::default())
    }

    pub fn worded(kind: &'static str, heads: &[&str], wording: &Wording) -> Self {
        let names = heads.iter().map(|head| wording.of(&plain_head(head))).collect();
        Self { kind, table: Table::new(heads), names, shapes: Vec::new() }
    }

    /// Its table for a page.
    pub fn shown(&self) -> Table {
        Table { heads: self.names.clone(), rows: self.table.rows.clone() }.without_empty_columns()
    }

    /// Adds a thing, and returns all that is known of it as one line of text.
    pub fn push(&mut self, shape: impl IntoIterator<Item = Point>, row: impl Into<Vec<Cell>>) -> String {
        let row: Vec<Cell> = row.into();
        let facts = self.names.iter().zip(&row).filter(|fact| *fact.1 != Cell::Empty);
        let facts: Vec<_> = facts.map(|(name, cell)| format!("{name} {cell}")).collect();
        self.shapes.push(shape.into_iter().collect());
        self.table.push(row);
        format!("{}: {}", self.kind.replace('_', " "), facts.join(", "))
    }
}

fn degrees(projection: &Projection, point: Point) -> Option<[Cell; 2]> {
    Some(projection.to_degrees(point)?.map(|angle| Cell::rounded(angle, DEGREE_DECIMALS)))
}

/// One row per thing, with the columns of all kinds.
pub(super) fn to_csv<'a>(layers: impl Iterator<Item = &'a Layer> + Clone, projection: Option<&Projection>) -> String {
    let mut heads = vec!["kind"];
    for head in layers.clone().flat_map(|layer| &layer.table.heads) {
        if !heads.contains(&head.as_str()) {
            heads.push(head);
        }
    }
    let own = heads.len();
    if layers.clone().flat_map(|layer| &layer.shapes).any(|shape| shape.len() == 1) {
        heads.extend(["x", "y"].into_iter().chain(projection.into_iter().flat_map(|_| ["longitude", "latitude"])));
    }
    let mut table = Table::new(&heads);
    for layer in layers {
        let sources: Vec<_> =
            heads[1..own].iter().map(|head| layer.table.heads.iter().position(|own| own == head)).collect();
        for (row, shape) in layer.table.rows.iter().zip(&layer.shapes) {
            let mut cells = vec![Cell::from(layer.kind)];
            cells.extend(sources.iter().map(|source| Cell::from(source.map(|column| row[column].clone()))));
            if let [point] = shape[..] {
                cells.extend(point.map(Cell::from));
                cells.extend(projection.and_then(|projection| degrees(projection, point)).into_iter().flatten());
            }
            cells.resize(heads.len(), Cell::Empty);
            table.push(cells);
        }
    }
    table.to_csv()
}

/// One feature per thing, each on a line.
pub(super) fn to_geojson<'a>(layers: impl Iterator<Item = &'a Layer>, projection: Option<&Projection>) -> String {
    let value = |cell: &Cell| match *cell {
        Cell::Empty => Value::Null,
        Cell::Text(ref text) => json!(text),
        Cell::Number(number) if f64::from(number as i32) == number => json!(number as i32),
        Cell::Number(number) | Cell::Shown(number, _) => json!(number),
    };
    let position = |point: &Point| match projection {
        Some(_) => json!(point.map(|angle| value(&Cell::rounded(angle, DEGREE_DECIMALS)))),
        None => json!(point),
    };
    let positions = |line: &Vec<Point>| line.iter().map(position).collect::<Vec<_>>();
    let pieces = |shape: &Vec<Point>| match projection {
        Some(projection) => {
            let line: Option<Vec<_>> = shape.iter().map(|&point| projection.to_degrees(point)).collect();
            antimeridian::cut(&line.unwrap_or_default())
        }
        None => vec![shape.clone()],
    };
    let mut features = Vec::new();
    for layer in layers {
        for (row, shape) in layer.table.rows.iter().zip(&layer.shapes) {
            let geometry = match &pieces(shape).iter().map(positions).collect::<Vec<_>>()[..] {
                [only] if only.is_empty() => Value::Null,
                [only] if only.len() == 1 => json!({"type": "Point", "coordinates": only[0]}),
                [line] => json!({"type": "LineString", "coordinates": line}),
                lines => json!({"type": "MultiLineString", "coordinates": lines}),
            };
            let facts = layer.table.heads.iter().cloned().zip(row.iter().map(value));
            let properties: Map<_, _> = [("kind".to_owned(), json!(layer.kind))].into_iter().chain(facts).collect();
            features.push(json!({"type": "Feature", "geometry": geometry, "properties": properties}).to_string());
        }
    }
    format!(
        "{{\"type\": \"FeatureCollection\", \"format\": {JSON_FORMAT}, \"features\": [\n{}\n]}}\n",
        features.join(",\n")
    )
}
