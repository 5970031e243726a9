//! A picture of the ground under a map's marks, as a PNG within the page.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::Point;
use super::style::{Shape, Style};
use crate::report::page::legend_entry;

/// Square cells in rows, from the upper left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    pub upper_left: Point,
    pub side: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Lattice {
    /// About `cells` cells over a box, with a share of its longer side around it. `None` if the box is a point.
    pub fn over([low, high]: [Point; 2], border: f64, cells: usize) -> Option<Self> {
        let border = border * (high[0] - low[0]).max(high[1] - low[1]);
        let [width, height] = [0, 1].map(|axis| high[axis] - low[axis] + 2.0 * border);
        let side = Some((width * height / cells as f64).sqrt()).filter(|side| side.is_normal())?;
        let [columns, rows] = [width, height].map(|length| (length / side).ceil() as usize);
        Some(Self { upper_left: [low[0] - border, high[1] + border], side, columns, rows })
    }

    pub fn centres(&self) -> impl Iterator<Item = Point> {
        let Self { upper_left: [left, top], side, columns, rows } = *self;
        let middle = move |index: usize| side * (index as f64 + 0.5);
        (0..rows * columns).map(move |cell| [left + middle(cell % columns), top - middle(cell / columns)])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Raster {
    pub name: &'static str,
    pub lattice: Lattice,
    /// Colours as `#rrggbb`, each with its meaning. One without a meaning is left out of the legend.
    pub palette: Vec<(&'static str, String)>,
    /// For each cell a position in the palette, or `None` for no colour.
    pub cells: Vec<Option<u8>>,
}

impl Raster {
    pub(super) fn data_url(&self) -> String {
        let channels = |colour: &str| u32::from_str_radix(&colour[1..], 16).unwrap_or(0).to_be_bytes()[1..].to_vec();
        // The first entry is the transparent one.
        let palette: Vec<u8> =
            [0; 3].into_iter().chain(self.palette.iter().flat_map(|entry| channels(entry.0))).collect();
        let pixels: Vec<u8> = self.cells.iter().map(|cell| cell.map_or(0, |entry| entry + 1)).collect();
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.lattice.columns as u32, self.lattice.rows as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
        encoder.set_trns(vec![0]);
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels));
        written.expect("there is a pixel for each cell, and memory takes any bytes");
        format!("data:image/png;base64,{}", STANDARD.encode(bytes))
    }

    /// The entries for the colours that it uses.
    pub(super) fn legend(&self) -> String {
        let is_shown =
            |(position, entry): &(u8, &(_, String))| !entry.1.is_empty() && self.cells.contains(&Some(*position));
        let entry = |(colour, meaning): &(&'static str, String)| {
            legend_entry(&Style::new("", Shape::Square, colour).sample(false), meaning, "")
        };
        format!(
            "<li>The ground:</li>{}",
            (0..).zip(&self.palette).filter(is_shown).map(|shown| entry(shown.1)).collect::<String>()
        )
    }
}
