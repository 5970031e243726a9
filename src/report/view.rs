//! An answer made ready to be shown, whatever its problem.

use super::layer::{self, Layer, Wording};
use super::map::{Atlas, Map, Point, SCRIPT};
use super::{Cell, Page, Summary, Table, figure};
use crate::Status;
use crate::phrases::sentence;
use crate::projection::Projection;

/// An answer as headline numbers, maps and lists of things. The default is that of a solve without a solution.
#[derive(Clone, Debug, Default)]
pub struct PlanView {
    pub(crate) projection: Option<Projection>,
    /// Whether x and y are metres even without a projection.
    pub(crate) in_metres: bool,
    /// It applies to the names of the figures and to the reading.
    pub(crate) wording: Wording,
    /// Whether it shows a network that is given, so that nothing has been optimised.
    pub(crate) is_given: bool,
    /// What is to be known before all else, such as what a proof does not cover.
    pub(crate) remarks: Vec<String>,
    pub(crate) figures: Vec<(&'static str, String)>,
    /// How to read the maps.
    pub(crate) reading: String,
    pub(crate) maps: Vec<Map>,
    /// Tables under the maps, each with its heading.
    pub(crate) sections: Vec<(&'static str, Table)>,
    /// Those with a heading are also tables on the page.
    pub(crate) layers: Vec<(Option<&'static str>, Layer)>,
}

impl PlanView {
    /// The values of variables, by name.
    pub fn of_values<'a>(values: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        let mut layer = Layer::new("variable", &["name", "value"]);
        for (name, value) in values {
            layer.push(None, [name.into(), Cell::from(value)]);
        }
        Self { layers: vec![(Some("Nonzero values"), layer)], ..Self::default() }
    }

    /// Whether its places are known as longitude and latitude.
    pub fn is_geographic(&self) -> bool {
        self.projection.is_some()
    }

    /// One self-contained page. Its maps can be read without its script, which adds zoom, layers and a grid.
    pub fn to_html(&self, title: &str, summary: &Summary) -> String {
        let mut page = Page::new(title);
        page.paragraph(&match summary.status {
            Status::Optimal if self.is_given => {
                "This is the network as it stands: no power or channel was chosen.".into()
            }
            status if summary.objective.is_none() && !self.figures.is_empty() => {
                format!("This is the best answer found when the solve ended ({status}); its objective is only bounded.")
            }
            _ => summary.verdict(),
        });
        self.remarks.iter().for_each(|remark| page.paragraph(&sentence(remark)));
        if !self.figures.is_empty() {
            page.figures(&Vec::from_iter(
                self.figures.iter().map(|(name, value)| (self.wording.of(name), value.clone())),
            ));
        }
        let mut atlas = Atlas::new(&self.maps, self.projection.as_ref(), self.in_metres);
        let maps: String = self.maps.iter().filter_map(|map| map.to_html(&mut atlas)).collect();
        if !maps.is_empty() {
            let class = if self.maps.len() > 1 { " class=\"maps\"" } else { "" };
            page.markup(&format!("<div{class}>\n{maps}</div>\n<script>\n{SCRIPT}</script>\n"));
            let north = if self.is_geographic() { " North is up." } else { "" };
            let untold = if atlas.lacks_tips { "; for the most numerous they are only in the saved plan" } else { "" };
            page.paragraph(&format!(
                "{}{north} Zoom with the wheel, drag to pan, and rest the pointer on a mark for its figures{untold}.",
                self.wording.of(&self.reading)
            ));
        } else if !self.maps.is_empty() {
            page.paragraph("There is no map, because the instance has no x and y.");
        }
        for (heading, table) in &self.sections {
            page.heading(heading);
            page.table(table);
        }
        // A plan's own tables come before the account of the solve, unless there is nothing else to show.
        let leads = !self.maps.is_empty();
        if !leads {
            summary.write(&mut page);
        }
        for (heading, layer) in self.layers.iter().filter(|entry| !entry.1.table.rows.is_empty()) {
            if let Some(heading) = heading {
                page.heading(heading);
                page.table(&layer.shown());
            }
        }
        if leads {
            summary.write(&mut page);
        }
        summary.write_plugins(&mut page);
        page.finish()
    }

    /// One row for each thing, with its `kind` first. Text that a spreadsheet would run gets an apostrophe in front.
    pub fn to_csv(&self) -> String {
        layer::to_csv(self.layers.iter().map(|entry| &entry.1), self.projection.as_ref())
    }

    /// One feature for each thing: in longitude and latitude if those are known, and otherwise in x and y.
    pub fn to_geojson(&self) -> String {
        layer::to_geojson(self.layers.iter().map(|entry| &entry.1), self.projection.as_ref())
    }
}

/// The section that lists what an answer rests on.
pub(crate) fn assumptions(rows: impl IntoIterator<Item = (&'static str, String)>) -> (&'static str, Table) {
    let mut table = Table::new(&["what", "assumed"]);
    rows.into_iter().for_each(|(what, value)| table.push([Cell::from(what), value.into()]));
    ("Assumptions", table)
}

/// A length, in metres if the instance has a projection.
pub(crate) fn length(value: f64, projection: Option<Projection>) -> String {
    format!("{}{}", figure(value), if projection.is_some() { " m" } else { "" })
}

/// `3 of 4`.
pub(crate) fn out_of(part: impl Into<Cell>, whole: impl Into<Cell>) -> String {
    format!("{} of {}", part.into(), whole.into())
}

/// `3 of 4 (75.0%)`.
pub(crate) fn share(part: f64, whole: f64) -> String {
    if whole > 0.0 { format!("{} ({:.1}%)", out_of(part, whole), 100.0 * part / whole) } else { figure(part) }
}

pub(crate) fn yes_no(holds: bool) -> Cell {
    if holds { "yes" } else { "no" }.into()
}

pub(crate) fn place(x: Option<f64>, y: Option<f64>) -> Option<Point> {
    Some([x?, y?])
}

/// The line between two places, if both are known.
pub(crate) fn line(from: Option<Point>, to: Option<Point>) -> Vec<Point> {
    from.zip(to).map_or(Vec::new(), |(from, to)| vec![from, to])
}
