//! A map in SVG: marks in named styles over a choice of rasters, with a legend and a scale bar. Marks shrink as they get
//! crowded. It is complete as it stands; `map.js` adds zoom, pan, layers and a grid of coordinates.

mod frame;
mod labels;
mod raster;
mod style;

use std::collections::HashSet;

use frame::Frame;
use labels::Labels;
pub(crate) use raster::{Lattice, Raster};
use serde_json::{Value, json};
pub(crate) use style::{Grades, Shape, Style, sizes};

use super::chart::round_length;
use super::page::{inert_json, legend_entry};
use super::{escape, figure};
use crate::projection::Projection;

pub(crate) type Point = [f64; 2];

pub(crate) const GREY: &str = "#a3abb6";
pub(crate) const INK: &str = "#1c2430";
pub(crate) const RED: &str = "#d7301f";
pub(crate) const BLUE: &str = "#2b7bba";

/// The width and the greatest height of a map that stands alone, and of one among several.
pub(crate) const LARGE: Point = [1080.0, 1000.0];
pub(crate) const SMALL: Point = [530.0, 560.0];
/// A mark's radius in pixels, as a share of the mean distance between marks, and its limits.
const RADIUS_SHARE: f64 = 0.25;
const RADII: [f64; 2] = [1.0, 6.0];
/// Masts and jammers are larger by this many pixels: where there are many, and where there are few.
const LARGER_BY: [f64; 2] = [3.0, 4.0];
/// Crowding is judged by the squares of this many pixels that hold a mark.
const CROWDING_PIXELS: f64 = 40.0;
/// A shape with more labelled marks than this is drawn smaller, and has labels only from `LABEL_ZOOM` on.
const MOST_LABELS: usize = 40;
const LABEL_ZOOM: f64 = 4.0;
/// On a page with more marks than this, the small ones are drawn as crowds. A view leaves out lines to so many.
pub(crate) const MOST_ELEMENTS: usize = 4000;
/// The tips of all crowds of a page take at most this many bytes; those that do not fit are left out.
const MOST_TIP_BYTES: usize = 5_000_000;

pub(super) const SCRIPT: &str = include_str!("map.js");

/// Later styles are drawn over earlier ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Map {
    pub caption: String,
    pub styles: Vec<Style>,
    /// One of these lies under the marks, at first the first.
    pub rasters: Vec<Raster>,
    /// Further points that must be in view, so that several maps show the same ground.
    pub includes: Vec<Point>,
}

/// What the maps of one page share.
pub(super) struct Atlas<'a> {
    pub size: Point,
    pub projection: Option<&'a Projection>,
    pub in_metres: bool,
    is_crowded: bool,
    tip_bytes_left: usize,
    pub lacks_tips: bool,
}

impl<'a> Atlas<'a> {
    pub fn new(maps: &[Map], projection: Option<&'a Projection>, in_metres: bool) -> Self {
        let size = if maps.len() > 1 { SMALL } else { LARGE };
        let styles = maps.iter().flat_map(|map| &map.styles).filter(|style| style.can_crowd());
        let is_crowded = styles.map(|style| style.marks.len()).sum::<usize>() > MOST_ELEMENTS;
        let in_metres = in_metres || projection.is_some();
        Self { size, projection, in_metres, is_crowded, tip_bytes_left: MOST_TIP_BYTES, lacks_tips: false }
    }

    fn is_crowd(&self, style: &Style) -> bool {
        self.is_crowded && style.can_crowd()
    }

    /// The pixels and the tip of each mark of a crowd, if they fit.
    fn tips(&mut self, style: &Style, frame: &Frame) -> Vec<Value> {
        const BYTES_PER_PLACE: usize = 20;
        let bytes = style.marks.iter().map(|mark| mark.tip.len() + BYTES_PER_PLACE).sum();
        let Some(left) = self.tip_bytes_left.checked_sub(bytes) else {
            self.lacks_tips = true;
            return Vec::new();
        };
        self.tip_bytes_left = left;
        let place = |at: Point| frame.pixel(at).map(|pixels| (100.0 * pixels).round() / 100.0);
        style.marks.iter().map(|mark| json!([place(mark.points[0]), mark.tip])).collect()
    }
}

impl Map {
    pub fn new(styles: impl IntoIterator<Item = Style>) -> Self {
        Self { styles: styles.into_iter().filter(|style| !style.marks.is_empty()).collect(), ..Self::default() }
    }

    /// `None` if nothing has a place.
    pub(super) fn to_html(&self, atlas: &mut Atlas) -> Option<String> {
        let points = self.styles.iter().flat_map(|style| &style.marks).flat_map(|mark| &mark.points);
        let frame = Frame::around(points.chain(&self.includes).copied(), atlas.size)?;
        let (marks, [width, height]) = (self.marks(&frame, atlas), frame.size);
        // The styles on top matter most, so their tips come first.
        let mut tips: Vec<_> = (self.styles.iter().rev())
            .map(|style| if atlas.is_crowd(style) { atlas.tips(style, &frame) } else { Vec::new() })
            .collect();
        tips.reverse();
        let rasters: Vec<_> = self.rasters.iter().map(|raster| raster.name).collect();
        let (grid, scale, in_metres) = (frame.grid(atlas.projection), frame.scale, atlas.in_metres);
        let data = json!({"grid": grid, "scale": scale, "inMetres": in_metres, "rasters": rasters, "tips": tips});
        Some(format!(
            "<figure class=\"map\"><figcaption>{}</figcaption>{}\
             <svg class=\"ground\" viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"map\">\n\
             <g class=\"world\">{}\n{marks}</g><g class=\"grid\"></g>{}</svg>{}</figure>\n",
            escape(&self.caption),
            self.legends(atlas),
            self.images(&frame),
            scale_bar(&frame, in_metres),
            inert_json(&data),
        ))
    }

    /// The usual radius of a mark, by how close the marks stand.
    fn radius(&self, frame: &Frame) -> f64 {
        let spots = self.styles.iter().flat_map(|style| &style.marks).filter(|mark| mark.points.len() == 1);
        let square = |at: Point| frame.pixel(at).map(|at| (at / CROWDING_PIXELS) as i32);
        let squares: HashSet<_> = spots.clone().map(|mark| square(mark.points[0])).collect();
        let spacing = CROWDING_PIXELS * (squares.len() as f64 / spots.count().max(1) as f64).sqrt();
        (RADIUS_SHARE * spacing).clamp(RADII[0], RADII[1])
    }

    /// A group for each style, and over all of them one for each style's labels.
    fn marks(&self, frame: &Frame, atlas: &Atlas) -> String {
        let (radius, mut labels) = (self.radius(frame), Labels::default());
        let (mut svg, mut texts) = (String::new(), String::new());
        for (layer, style) in self.styles.iter().enumerate() {
            let alike = self.styles.iter().filter(|other| other.shape == style.shape).flat_map(|other| &other.marks);
            let has_many_labels = alike.filter(|mark| !mark.label.is_empty()).count() > MOST_LABELS;
            let unit = match style.shape {
                Shape::Line | Shape::Dashes => 1.0,
                Shape::Area => frame.scale,
                Shape::Triangle | Shape::Diamond if has_many_labels => radius + LARGER_BY[0],
                Shape::Triangle | Shape::Diamond => radius.max(RADII[1] / 2.0) + LARGER_BY[1],
                Shape::Cross | Shape::Square => 0.8 * radius,
                Shape::Dot | Shape::Ring => radius,
            };
            svg += &format!("<g data-layer=\"{layer}\" {}>\n", style.paint());
            texts += &format!("<g data-layer=\"{layer}\">");
            if atlas.is_crowd(style) {
                svg += &style.crowd(style.marks.iter().map(|mark| (frame.pixel(mark.points[0]), mark.size * unit)));
            }
            for mark in style.marks.iter().filter(|_| !atlas.is_crowd(style)) {
                let pixels: Vec<Point> = mark.points.iter().map(|&at| frame.pixel(at)).collect();
                let (size, least_zoom) = (mark.size * unit, if has_many_labels { LABEL_ZOOM } else { 1.0 });
                svg += &style.element(&pixels, size, mark);
                let reach = if mark.direction.is_some() { 2.0 * size } else { size };
                texts.extend(labels.place(pixels[0], reach, &mark.label, frame.size[0], least_zoom));
            }
            svg += "</g>\n";
            texts += "</g>";
        }
        svg + &texts
    }

    fn images(&self, frame: &Frame) -> String {
        let image = |(index, raster): (usize, &Raster)| {
            let Lattice { upper_left, side, columns, rows } = raster.lattice;
            let ([x, y], [width, height]) =
                (frame.pixel(upper_left), [columns, rows].map(|cells| cells as f64 * side * frame.scale));
            format!(
                "<image data-raster=\"{index}\"{} x=\"{x:.3}\" y=\"{y:.3}\" width=\"{width:.3}\" height=\"{height:.3}\" \
                 preserveAspectRatio=\"none\" href=\"{}\"/>\n",
                hidden_unless_first(index),
                raster.data_url()
            )
        };
        self.rasters.iter().enumerate().map(image).collect()
    }

    fn legends(&self, atlas: &Atlas) -> String {
        let entry = |(layer, style): (usize, &Style)| {
            legend_entry(&style.sample(atlas.is_crowd(style)), &style.name, &format!(" data-toggles=\"{layer}\""))
        };
        let of_raster = |(index, raster): (usize, &Raster)| {
            format!(
                "<ul class=\"legend\" data-raster=\"{index}\"{}>{}</ul>",
                hidden_unless_first(index),
                raster.legend()
            )
        };
        let of_marks: String = self.styles.iter().enumerate().rev().map(entry).collect();
        format!(
            "<ul class=\"legend\">{of_marks}</ul>{}",
            self.rasters.iter().enumerate().map(of_raster).collect::<String>()
        )
    }
}

fn hidden_unless_first(index: usize) -> &'static str {
    if index == 0 { "" } else { " style=\"display:none\"" }
}

fn scale_bar(frame: &Frame, in_metres: bool) -> String {
    let length = round_length(frame.size[0] / 5.0 / frame.scale);
    let distance = match in_metres {
        true if length >= 1000.0 => format!("{} km", figure(length / 1000.0)),
        true => format!("{} m", figure(length)),
        false => format!("{} in the unit of x and y", figure(length)),
    };
    let (bar, base) = (length * frame.scale, frame.size[1] - 14.0);
    format!(
        "<g class=\"scale\" transform=\"translate(16 {base})\">\
         <path d=\"M0 -6v6h{bar:.1}v-6\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.5\"/>\
         <text x=\"{:.1}\">{distance}</text></g>",
        bar + 8.0,
    )
}
