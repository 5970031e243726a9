//! One self-contained HTML page. Every method takes plain text and escapes it.

use super::{Cell, Chart, Table};

/// A page shows no more rows of a table than this.
const MOST_ROWS: usize = 2000;
/// A table of more rows than this is laid out only when it comes into view.
const MANY_ROWS: usize = 100;

/// A page that is written from top to bottom.
pub(crate) struct Page(String);

impl Page {
    pub fn new(title: &str) -> Self {
        let (title, style) = (escape(title), include_str!("page.css"));
        Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        ))
    }

    pub fn heading(&mut self, text: &str) {
        self.0 += &format!("<h2>{}</h2>\n", escape(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.0 += &format!("<p>{}</p>\n", escape(text));
    }

    /// A row of headline numbers, each as its name and its value.
    pub fn figures(&mut self, figures: &[(impl AsRef<str>, String)]) {
        let card = |name: &str, value: &str| format!("<div><dt>{}</dt><dd>{}</dd></div>", escape(name), escape(value));
        let cards: String = figures.iter().map(|(name, value)| card(name.as_ref(), value)).collect();
        self.0 += &format!("<dl class=\"figures\">{cards}</dl>\n");
    }

    pub fn table(&mut self, table: &Table) {
        let classes: Vec<_> = (0..table.heads.len())
            .map(|column| if table.is_numeric(column) { " class=\"number\"" } else { "" })
            .collect();
        let line = |tag: &str, texts: Vec<String>| {
            let cells =
                texts.iter().zip(&classes).map(|(text, class)| format!("<{tag}{class}>{}</{tag}>", escape(text)));
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let head = line("th", table.heads.iter().map(|head| plain_head(head)).collect());
        let rows = table.rows.iter().take(MOST_ROWS).map(|row| line("td", row.iter().map(Cell::to_string).collect()));
        let long = if table.rows.len() > MANY_ROWS { " long" } else { "" };
        self.0 += &format!("<div class=\"table{long}\"><table>\n{head}{}</table></div>\n", rows.collect::<String>());
        if table.rows.len() > MOST_ROWS {
            self.paragraph(&format!("These are the first {MOST_ROWS} of {} rows.", table.rows.len()));
        }
    }

    pub fn chart(&mut self, chart: &Chart) {
        self.markup(&chart.to_html());
    }

    /// Adds HTML as it is, so whatever a user wrote must have been through [`escape`].
    pub fn markup(&mut self, html: &str) {
        self.0 += html;
    }

    pub fn finish(self) -> String {
        self.0 + "</body>\n</html>\n"
    }
}

/// A column's name for a person: `power_dbm` as `power (dBm)`.
pub(super) fn plain_head(head: &str) -> String {
    let units = [
        ("_dbm", " (dBm)"),
        ("_db", " (dB)"),
        ("_dbi", " (dBi)"),
        ("_mhz", " (MHz)"),
        ("_deg", " (degrees)"),
        ("_m", " (m)"),
        ("_percent", " (%)"),
    ];
    let with_unit = units.iter().find_map(|(ending, unit)| Some(format!("{}{unit}", head.strip_suffix(ending)?)));
    with_unit.as_deref().unwrap_or(head).replace('_', " ").replace("sir (", "SIR (")
}

/// Text that stays text in an element or a quoted attribute, of HTML or SVG.
pub(crate) fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\'' => safe += "&#39;",
            _ => safe.push(if character.is_control() { ' ' } else { character }),
        }
    }
    safe
}

/// A number at a glance: six significant digits, but all of those before the point.
pub(crate) fn figure(value: f64) -> String {
    const WITHOUT_EXPONENT: std::ops::Range<f64> = 1e-4..1e15;
    const WHOLE_FROM: f64 = 1e5;
    match format!("{value:.5e}").parse().unwrap_or(value) {
        0.0 => "0".into(),
        rounded if !WITHOUT_EXPONENT.contains(&rounded.abs()) => format!("{rounded:e}"),
        rounded if rounded.abs() >= WHOLE_FROM => format!("{value:.0}"),
        rounded => rounded.to_string(),
    }
}

/// A legend: each entry is SVG within 26 by 16 around the origin, and its plain name.
pub(super) fn legend<'a>(entries: impl Iterator<Item = (String, &'a str)>) -> String {
    format!(
        "<ul class=\"legend\">{}</ul>",
        entries.map(|(sample, name)| legend_entry(&sample, name, "")).collect::<String>()
    )
}

/// One entry of a legend, with the attributes of its element.
pub(super) fn legend_entry(sample: &str, name: &str, attributes: &str) -> String {
    format!(
        "<li{attributes}><svg width=\"26\" height=\"16\" viewBox=\"-13 -8 26 16\">{sample}</svg>{}</li>",
        escape(name)
    )
}

/// Data for a script, in an element that is not run. No text in it can end the element or open a comment.
pub(super) fn inert_json(data: &serde_json::Value) -> String {
    format!("<script type=\"application/json\">{}</script>", data.to_string().replace('<', "\\u003c"))
}
