//! Tables for a paper. They need the `booktabs` package and no other, and whatever a user wrote stays text.

use super::page::plain_head;
use super::{Cell, Table};

/// A table cannot break across pages, so a longer one is continued in another.
const MOST_ROWS: usize = 40;

/// One `table` environment, or several for many rows. One that is wider than the text is scaled to fit, if the
/// document has loaded `graphicx`.
pub(crate) fn table(table: &Table, caption: &str) -> String {
    let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
    let alignment = |column| if table.is_numeric(column) { 'r' } else { 'l' };
    let columns: String = (0..table.heads.len()).map(alignment).collect();
    let head = line(table.heads.iter().map(|head| escape(&plain_head(head))).collect());
    let part = |(number, rows): (usize, &[Vec<Cell>])| {
        let caption = escape(if number == 0 { caption } else { "Continued." });
        let body: String = rows.iter().map(|row| line(row.iter().map(cell).collect())).collect();
        format!(
            "\\begin{{table}}\n\\centering\\footnotesize\n\\caption{{{caption}}}\n\\smallskip\n\
             \\sbox0{{\\begin{{tabular}}{{{columns}}}\n\\toprule\n{head}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}}}\n\
             \\ifdefined\\resizebox\\ifdim\\wd0>\\linewidth\\sbox0{{\\resizebox{{\\linewidth}}{{!}}{{\\usebox0}}}}\\fi\\fi\n\
             \\usebox0\n\\end{{table}}\n"
        )
    };
    table.rows.chunks(MOST_ROWS).enumerate().map(part).collect()
}

/// A line that is not typeset.
pub(crate) fn comment(text: &str) -> String {
    format!("% {}\n", text.replace(char::is_control, " "))
}

pub(crate) fn paragraph(text: &str) -> String {
    format!("\n{}\n", escape(text))
}

fn cell(cell: &Cell) -> String {
    let text = cell.to_string();
    match (cell, text.strip_prefix('-')) {
        (Cell::Number(_) | Cell::Shown(..), Some(size)) => format!("$-${}", escape(size)),
        _ => escape(&text),
    }
}

/// Text that prints as it is in any font encoding. A character that pdfLaTeX may not know prints as its code.
fn escape(text: &str) -> String {
    /// The accented letters of Latin-1, and those in that range that the default encoding lacks.
    const WESTERN: std::ops::RangeInclusive<char> = 'À'..='ÿ';
    const NOT_IN_EVERY_FONT: &str = "ÐÞðþ";
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => safe.extend(['\\', character]),
            '\\' => safe += "\\textbackslash{}",
            '^' => safe += "\\textasciicircum{}",
            '~' => safe += "\\textasciitilde{}",
            '<' => safe += "\\textless{}",
            '>' => safe += "\\textgreater{}",
            '|' => safe += "\\textbar{}",
            '"' => safe += "\\texttt{\\char34}",
            // The end of the row before would take the first two as its own, and the others would join in ligatures.
            '[' | '*' | '`' => safe.extend(['{', character, '}']),
            '-' | '\'' | ',' if safe.ends_with(character) => safe.extend(['{', '}', character]),
            _ if character.is_control() => safe.push(' '),
            _ if character.is_ascii() || WESTERN.contains(&character) && !NOT_IN_EVERY_FONT.contains(character) => {
                safe.push(character);
            }
            _ => safe += &format!("(U+{:04X})", u32::from(character)),
        }
    }
    safe
}
