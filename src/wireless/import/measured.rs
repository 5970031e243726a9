//! A user's table of gains: long, with a row for each pair, or wide, with a row for each point and a column for each site.
//! It is read in parts, so its memory is little more than that of its text and its figures.

use std::collections::BTreeSet;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::columns::{Choices, Role};
use super::list::List;
use super::notes::examples;
use super::reader::Reader;
use crate::formats::{FormatError, Record, Sheet};
use crate::phrases::counted;
use crate::wireless::fields::LARGEST_DECIBELS;
use crate::wireless::limits::MOST_GAINS;

/// A gain, with the positions of its point and its site.
#[derive(Clone, Copy)]
pub struct Measured {
    pub point: u32,
    pub site: u32,
    pub gain_db: f64,
}

/// Where a table has what.
struct Layout {
    /// The columns of the point and the site, in a long table.
    ends: Option<(usize, usize)>,
    figures: Vec<usize>,
    is_loss: bool,
}

fn is_long(header: &[String]) -> bool {
    Choices { flag: String::new(), given: &[] }.finds(header, [Role::SITE, Role::POINT])
}

impl Layout {
    fn of(sheet: &Sheet, header: &Record, losses: bool) -> Result<Self, FormatError> {
        let one = |role: Role| <[usize; 1]>::try_from(role.candidates(&header.cells)).ok().map(|[column]| column);
        let (ends, figures, is_loss) = match (one(Role::POINT).zip(one(Role::SITE)), one(Role::GAIN), one(Role::LOSS)) {
            _ if !is_long(&header.cells) => (None, (1..header.cells.len()).collect(), losses),
            (ends @ Some(_), Some(gain), None) => (ends, vec![gain], losses),
            (ends @ Some(_), None, Some(loss)) => (ends, vec![loss], true),
            _ => {
                return Err(
                    sheet.error(Some(header.line), "expected one column each for site, point, and gain_db or loss_db")
                );
            }
        };
        Ok(Self { ends, figures, is_loss })
    }

    fn gain(&self, sheet: &Sheet, row: &Record, column: usize) -> Result<f64, FormatError> {
        let figure = sheet.number(row, column)?;
        let cause = match self.is_loss {
            _ if figure.abs() > LARGEST_DECIBELS => {
                format!("{figure} dB is not within 500 of 0; leave out a pair without a signal")
            }
            true if figure >= 0.0 => return Ok(-figure),
            false if figure <= 0.0 => return Ok(figure),
            true => format!("a loss of {figure} dB would amplify; call the column gain_db, and leave out --losses"),
            false => format!("a gain of {figure} dB would amplify; if these are losses, give --losses"),
        };
        Err(sheet.cell_error(row, column, cause))
    }
}

/// The gains between the points and the sites of these ids, and whether the file has them as losses.
pub fn read(
    path: &Path,
    [points, sites]: [&[&str]; 2],
    lists: &[&List],
    losses: bool,
    reader: &Reader,
) -> Result<(Vec<Measured>, bool), FormatError> {
    let [rows, columns] = [points, sites].map(|ids| ids.iter().copied().zip(0..).collect::<HashMap<&str, u32>>());
    let (mut all, mut seen, mut unknown, mut is_loss) = (Vec::new(), HashSet::default(), BTreeSet::new(), None);
    let take_part = |sheet: &mut Sheet| {
        let Some(header) = sheet.header.clone() else {
            let cause = format!(
                "no row names the columns site, point and gain_db or loss_db, nor has the sites' ids: {}{}",
                examples(sites),
                whereabouts(lists, sheet.rows[0].cells.iter().skip(1))
            );
            return Err(sheet.error(None, cause));
        };
        let layout = Layout::of(sheet, &header, losses)?;
        if let Some((point, site)) = layout.ends.filter(|_| is_loss.is_none()) {
            reader.say_ignored(path, sheet, &[point, site, layout.figures[0]]);
        }
        is_loss = Some(layout.is_loss);
        sheet.infer_decimal_mark(&layout.figures);
        let cells = sheet.rows.iter().flat_map(|row| layout.figures.iter().map(move |&column| (row, column)));
        for (row, column) in cells.filter(|(row, column)| !row.cells[*column].is_empty()) {
            let wide = (&row.cells[0], &header.cells[column]);
            let (to, from) = layout.ends.map_or(wide, |(point, site)| (&row.cells[point], &row.cells[site]));
            let (Some(&point), Some(&site)) = (rows.get(to.as_str()), columns.get(from.as_str())) else {
                unknown.insert(if rows.contains_key(to.as_str()) { from } else { to }.clone());
                continue;
            };
            all.push(Measured { point, site, gain_db: layout.gain(sheet, row, column)? });
            if !seen.insert((point, site)) {
                return Err(sheet.error(Some(row.line), format!("the gain from {from:?} to {to:?} is given twice")));
            } else if all.len() > MOST_GAINS {
                return Err(
                    sheet.error(Some(row.line), format!("it has more than the {MOST_GAINS} gains that are supported"))
                );
            }
        }
        Ok(())
    };
    let is_header =
        |cells: &[String]| is_long(cells) || cells.iter().skip(1).any(|cell| columns.contains_key(cell.as_str()));
    let sheet = reader.parts(path, is_header, take_part)?;
    let hint = whereabouts(lists, unknown.iter());
    if all.is_empty() {
        let cause = format!("it has no gain from a site ({}) to a point ({}){hint}", examples(sites), examples(points));
        return Err(sheet.error(None, cause));
    } else if !unknown.is_empty() {
        let unknown: Vec<_> = unknown.into_iter().collect();
        reader.say(
            path,
            &format!("{} not in the lists skipped: {}{hint}", counted(unknown.len(), "id"), examples(&unknown)),
        );
    }
    Ok((all, is_loss == Some(true)))
}

/// Where one of the lists has one of the first few of these ids, which none of its items has.
fn whereabouts<'a>(lists: &[&List], ids: impl Iterator<Item = &'a String>) -> String {
    const TRIED: usize = 3;
    ids.take(TRIED).find_map(|id| lists.iter().find_map(|list| list.whereabouts(id))).unwrap_or_default()
}
