//! One list of places, from its rows to the items that count. All that is chosen or left out is said.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::bbox::BoundingBox;
use super::cells;
use super::columns::{Choices, Role};
use super::equipment;
use super::filters;
use super::geometry::{Point, extent};
use super::item::{Item, item};
use super::notes::examples;
use super::position::{self, Position};
use super::reader::Reader;
use super::units::{self, Spread};
use crate::formats::{FormatError, Sheet};
use crate::phrases::counted;

/// What the user has chosen of one list.
pub struct Selection<'a> {
    /// The list's flag, without its dashes.
    pub name: &'a str,
    pub filters: &'a [(String, String)],
    pub columns: &'a [(String, String)],
}

pub struct List<'a> {
    pub reader: Reader<'a>,
    pub sheet: Sheet,
    pub items: Vec<Item>,
    pub in_degrees: bool,
    /// If its x and y are only assumed to be metres, the error for when they prove to be degrees.
    pub if_degrees: Option<FormatError>,
    path: PathBuf,
    id: Option<usize>,
    /// The column of each role that it has, besides those of the position.
    found: Vec<(Role, usize)>,
    /// The flag that chooses its columns.
    pub flag: String,
}

impl<'a> List<'a> {
    /// Reads the positions, the ids, and those of the `extras` that the list has.
    pub fn read(path: &Path, selection: &Selection, extras: &[Role], reader: &Reader<'a>) -> Result<Self, FormatError> {
        let choices = Choices { flag: format!("--{}-columns", selection.name), given: selection.columns };
        choices.allow(&[&position::ROLES[..], extras].concat())?;
        let (mut sheet, position, id) = position::open(path, &choices, reader)?;
        let in_degrees = position.in_degrees();
        let metres = match in_degrees {
            true => None,
            false => units::metres(&mut sheet, position.axes(), reader.options.unit.as_deref(), &choices.flag)?,
        };
        sheet.notes.iter().for_each(|note| reader.say(path, note));
        let mut found = Vec::from_iter(id.map(|id| (Role::ID, id)));
        for &role in extras {
            // A heading such as `site` suits both the ids and the masts.
            let column = choices.find(&sheet, role)?.filter(|&column| role != Role::MAST || Some(column) != id);
            found.extend(column.map(|column| (role, column)));
        }
        let is_text = |role: &Role| {
            [Role::ID, Role::PERIOD, Role::REQUIRED].iter().chain(&equipment::LABELS).any(|own| own == role)
        };
        let numeric = found.iter().filter(|own| !is_text(&own.0)).map(|own| own.1);
        sheet.infer_decimal_mark(&numeric.chain(position.columns().iter().map(|own| own.1)).collect::<Vec<_>>());

        let (path, flag) = (path.to_owned(), choices.flag.clone());
        let (reader, items) = (*reader, Vec::new());
        let mut list =
            Self { reader, sheet, items, in_degrees, if_degrees: None, path, id, found: found.clone(), flag };
        list.say_columns(&found, &position, selection)?;
        if extras.contains(&Role::WEIGHT) && found.iter().all(|own| own.0 != Role::WEIGHT) {
            list.say(&format!("each point is worth 1 ({} weight=COLUMN says otherwise)", choices.flag));
        }
        list.take_rows(selection, &found, &position)?;
        if !in_degrees {
            let is_chosen = [Role::X, Role::Y].iter().any(|&role| choices.of(role).is_some());
            list.settle_unit(metres, position.axes(), is_chosen)?;
        }
        reader.options.bbox.iter().try_for_each(|bbox| list.cut_to(bbox))?;
        if let Some(metres) = metres {
            list.items.iter_mut().for_each(|item| item.at = [0, 1].map(|axis| item.at[axis] * metres[axis]));
        }
        let kept: HashSet<usize> = list.items.iter().map(|item| item.line).collect();
        let rows: Vec<_> = list.sheet.rows.iter().filter(|row| kept.contains(&row.line)).collect();
        cells::mixed_networks(&list.sheet, &rows, selection.name).inspect(|warning| list.say(warning));
        list.settle_ids();
        Ok(list)
    }

    pub fn say(&self, text: &str) {
        self.reader.say(&self.path, text);
    }

    /// The heading of a role's column, if it has one.
    pub fn heading(&self, role: Role) -> Option<String> {
        self.found.iter().find(|own| own.0 == role).map(|own| self.sheet.name(own.1))
    }

    /// The user's word for the weights: their heading, without capitals throughout.
    pub fn weight_name(&self) -> Option<String> {
        let heading = self.heading(Role::WEIGHT).filter(|_| self.sheet.header.is_some())?;
        Some(if heading.chars().any(char::is_lowercase) { heading } else { heading.to_lowercase() })
    }

    pub fn say_lines(&self, lines: &[usize], what: &str) {
        let place = if self.sheet.geometry_column().is_some() { "feature" } else { "line" };
        if !lines.is_empty() {
            self.say(&format!("{} {what} ({place} {})", counted(lines.len(), "row"), examples(lines)));
        }
    }

    /// Says which columns are read, and which are not.
    fn say_columns(
        &self,
        found: &[(Role, usize)],
        position: &Position,
        selection: &Selection,
    ) -> Result<(), FormatError> {
        let mut read: Vec<_> = found.iter().map(|own| (own.0.name, own.1)).collect();
        let after_id = usize::from(self.id.is_some());
        read.splice(after_id..after_id, position.columns());
        let chosen: Vec<_> =
            read.iter().map(|&(name, column)| format!("{name} = {}", self.sheet.name(column))).collect();
        let unnamed = format!("; ids are the rows' numbers ({} id=COLUMN says otherwise)", self.flag);
        let unnamed = if self.id.is_none() { unnamed.as_str() } else { "" };
        self.say(&format!("{}; {}{unnamed}", counted(self.sheet.rows.len(), "row"), chosen.join(", ")));
        let filtered = selection.filters.iter().map(|filter| filters::column(&self.sheet, &filter.0));
        let used: Vec<usize> = read.iter().map(|own| Ok(own.1)).chain(filtered).collect::<Result<_, _>>()?;
        self.reader.say_ignored(&self.path, &self.sheet, &used);
        Ok(())
    }

    /// The ids of all its rows, also of those that were left out.
    pub fn written_ids(&self) -> HashSet<&str> {
        self.id.iter().flat_map(|&id| self.sheet.rows.iter().map(move |row| row.cells[id].as_str())).collect()
    }

    /// For a message about an id that no item has: where the file has it all the same, and the flag that helps.
    pub fn whereabouts(&self, id: &str) -> Option<String> {
        let has_it = |&column: &usize| self.sheet.rows.iter().any(|row| row.cells[column] == id);
        let (file, mut columns) = (self.path.file_name()?.display(), 0..self.sheet.rows[0].cells.len());
        if self.id.as_ref().is_some_and(has_it) {
            return Some(format!("; the row of {id:?} in {file} was left out"));
        }
        let column = columns.find(has_it)?;
        let name = self.sheet.name(column);
        let is_word = name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        let choice = if is_word { name.clone() } else { (column + 1).to_string() };
        Some(format!("; {file} has {id:?} in the column {name:?}, which {} id={choice} takes for the ids", self.flag))
    }

    fn cut_to(&mut self, bbox: &BoundingBox) -> Result<(), FormatError> {
        let (before, [low, high]) = (self.items.len(), extent(self.points()));
        self.items.retain(|item| bbox.holds(item.at, self.in_degrees));
        if self.items.is_empty() {
            let cause = format!(
                "nothing is within --bbox WEST,SOUTH,EAST,NORTH; the list spans {},{},{},{}",
                low[0], low[1], high[0], high[1]
            );
            return Err(self.sheet.error(None, cause));
        }
        let course = if bbox.wraps() { ", which runs east from its first longitude round to its second" } else { "" };
        self.say(&format!("{} of {before} are within the box{course}", self.items.len()));
        Ok(())
    }

    pub fn points(&self) -> impl Iterator<Item = Point> + Clone {
        self.items.iter().map(|item| item.at)
    }

    fn take_rows(
        &mut self,
        selection: &Selection,
        found: &[(Role, usize)],
        position: &Position,
    ) -> Result<(), FormatError> {
        let (mut items, mut unplaced, mut bad, mut unnamed) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (number, row) in filters::passing(&self.sheet, selection.filters, |text| self.say(text))? {
            let at = position.read(&self.sheet, row);
            match at.and_then(|at| at.map(|at| item(&self.sheet, row, at, found)).transpose()) {
                Ok(None) => unplaced.push(row.line),
                Ok(Some(mut item)) if item.id.is_empty() => {
                    unnamed.extend(self.id.map(|_| row.line));
                    item.id = format!("{}{number}", &selection.name[..1]);
                    items.push(item)
                }
                Ok(Some(item)) => items.push(item),
                Err(error) if error.cause.contains("--decimal") => return Err(error),
                Err(_) if self.reader.options.skip_bad_rows => bad.push(row.line),
                Err(mut error) => {
                    error.cause += "; correct it, or give --skip-bad-rows";
                    let is_at_fault = |own: &&(Role, usize)| {
                        error.field.as_ref().is_some_and(|field| field.ends_with(&self.sheet.name(own.1)))
                    };
                    if let Some((role, _)) =
                        found.iter().filter(|own| equipment::ROLES.contains(&own.0)).find(is_at_fault)
                    {
                        error.cause += &format!("; {} {}=none leaves the column out", self.flag, role.name);
                    }
                    return Err(error);
                }
            }
        }
        self.items = items;
        self.say_lines(&unnamed, "without an id named by number");
        self.say_lines(&unplaced, "without a position skipped");
        self.say_lines(&bad, "with a bad number skipped");
        if self.items.is_empty() { Err(self.sheet.error(None, "no row has a usable position")) } else { Ok(()) }
    }

    /// Says what x and y are taken for, and refuses those that are more likely to be degrees.
    fn settle_unit(&mut self, metres: Option<[f64; 2]>, axes: [usize; 2], is_chosen: bool) -> Result<(), FormatError> {
        if metres.is_none() && !is_chosen {
            let error = self.sheet.error(Some(self.items[0].line), units::looks_like_degrees(&self.flag, axes));
            if Spread::of(self.points()).is_degrees_alone() {
                return Err(error);
            }
            self.if_degrees = Some(error);
        }
        self.say(&match metres {
            None => "x and y are taken for metres (--unit says otherwise)".into(),
            Some([x, y]) if x == y => format!("a unit of x and y is {x} m"),
            Some([x, y]) => format!("a unit of x is {x} m, and one of y {y} m"),
        });
        Ok(())
    }

    /// Drops rows that repeat an earlier one, and numbers the other uses of an id.
    fn settle_ids(&mut self) {
        let (mut seen, mut repeated, mut renamed) = (HashSet::new(), Vec::new(), Vec::new());
        self.items.retain(|item| {
            let is_new = seen.insert((item.id.clone(), item.at.map(f64::to_bits), item.contents()));
            repeated.extend((!is_new).then_some(item.line));
            is_new
        });
        let mut taken: HashSet<_> = self.items.iter().map(|item| item.id.clone()).collect();
        let mut uses = HashMap::new();
        for item in &mut self.items {
            let count = uses.entry((item.id.clone(), item.period.clone())).or_insert(0);
            *count += 1;
            if *count > 1 {
                while !taken.insert(format!("{}#{count}", item.id)) {
                    *count += 1;
                }
                item.id = format!("{}#{count}", item.id);
                renamed.push(item.line);
            }
        }
        self.say_lines(&repeated, "skipped as a repeat of an earlier one");
        self.say_lines(&renamed, "with the id of an earlier one renamed with #2, #3 and so on");
    }

    /// Says which items stand where an earlier one does, and drops them if asked to.
    pub fn settle_places(&mut self, merge: bool) {
        let (mut seen, mut lines) = (HashSet::new(), Vec::new());
        self.items.retain(|item| {
            let is_new = seen.insert((item.at.map(f64::to_bits), item.period.clone()));
            lines.extend((!is_new).then_some(item.line));
            is_new || !merge
        });
        self.say_lines(
            &lines,
            if merge {
                "skipped for having the position of an earlier one"
            } else {
                "kept despite having the position of an earlier one"
            },
        );
    }
}
