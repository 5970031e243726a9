//! Names beside marks. Each appears from the zoom at which it covers no earlier one.

use super::Point;
use crate::report::escape;

const LONGEST_LABEL: usize = 18;
/// Roughly the pixels of one letter.
const LETTER: Point = [7.5, 14.0];
/// The zooms that are tried.
const ZOOMS: [f64; 8] = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0];
/// No more labels than this are placed.
const MOST_PLACED: usize = 1000;

struct Placed {
    at: Point,
    /// The left and the right end of its text, in pixels from its mark at any zoom.
    ends: [f64; 2],
}

#[derive(Default)]
pub(super) struct Labels(Vec<Placed>);

impl Labels {
    /// The element for the label of a mark of this radius, if there is room for it at some zoom from `least_zoom` on.
    pub fn place(&mut self, at: Point, radius: f64, label: &str, edge: f64, least_zoom: f64) -> Option<String> {
        if label.is_empty() || self.0.len() == MOST_PLACED {
            return None;
        }
        let mut text: String = label.chars().take(LONGEST_LABEL).collect();
        text.extend(label.chars().nth(LONGEST_LABEL).map(|_| '\u{2026}'));
        let length = LETTER[0] * text.chars().count() as f64;
        let left = (radius + 2.0).min(edge - length - at[0]);
        let covers = |other: &Placed, zoom: f64| {
            let [right_of, below] = [0, 1].map(|axis| (at[axis] - other.at[axis]) * zoom);
            below.abs() <= LETTER[1] && right_of + left <= other.ends[1] && other.ends[0] <= right_of + left + length
        };
        let zoom =
            ZOOMS.into_iter().find(|&zoom| zoom >= least_zoom && !self.0.iter().any(|other| covers(other, zoom)))?;
        self.0.push(Placed { at, ends: [left, left + length] });
        let ([x, y], hidden) = (at, if zoom > 1.0 { " display=\"none\"" } else { "" });
        Some(format!(
            "<text data-zoom=\"{zoom}\"{hidden} transform=\"translate({x:.2} {y:.2})\" x=\"{left:.1}\" y=\"4\">{}</text>\n",
            escape(&text)
        ))
    }
}
