//! One list of places, from its rows to the items that count. All that is chosen or left out is said.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use wavecut::formats::{FormatError, Record, Sheet};

use super::columns::{Choices, Role, named, words};
use super::flags::{Common, ListFlags};
use super::geometry::{Point, extent};
use crate::cli::output::{self, counted};

const DEGREES: [Role; 2] = [Role::LONGITUDE, Role::LATITUDE];
const PLANE: [Role; 2] = [Role::X, Role::Y];
/// The metres in each unit of x and y.
pub const UNITS: &[(&str, f64)] = &[("m", 1.0), ("km", 1000.0), ("ft", 0.3048), ("feet", 0.3048), ("mi", 1609.344)];
/// x and y that could be degrees are taken for them if they span less than this, further than this from 0.
const SPAN_OF_DEGREES: f64 = 3.0;
/// A message lists no more lines or values than this.
const EXAMPLES: usize = 8;

/// A site or a demand point.
#[derive(Clone, Default)]
pub struct Item {
    pub id: String,
    pub line: usize,
    /// Longitude and latitude until the list is projected, or x and y.
    pub at: Point,
    /// Its weight or its cost.
    pub amount: Option<f64>,
    /// Its demand or its balance.
    pub figure: Option<f64>,
    pub period: String,
}

pub struct List {
    pub sheet: Sheet,
    pub items: Vec<Item>,
    pub in_degrees: bool,
    label: String,
}

/// Says something about a file on standard error.
pub fn say(path: &Path, text: &str) {
    output::note(&format!("{}: {text}", path.file_name().unwrap_or_default().display()));
}

pub fn examples<T: ToString>(all: &[T]) -> String {
    let shown: Vec<_> = all.iter().take(EXAMPLES).map(T::to_string).collect();
    shown.join(", ") + if all.len() > EXAMPLES { ", ..." } else { "" }
}

/// Whether two cells say the same: in any case, and `61` as `061`, since spreadsheets drop the zero.
fn same(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase() || a.parse::<u64>().is_ok_and(|a| b.parse() == Ok(a))
}

impl List {
    /// Reads the positions, the ids, and those of the `extras` that the list has.
    pub fn read(path: &Path, flags: &ListFlags, extras: &[Role], common: &Common) -> Result<Self, FormatError> {
        let choices = Choices { flag: format!("--{}-columns", flags.name), given: flags.columns };
        choices.allow(&[&[Role::ID][..], &DEGREES, &PLANE, extras].concat())?;
        let wants = |axes: [Role; 2]| axes.iter().any(|&role| choices.of(role).is_some());
        let has = |cells: &[String], axes, others| (wants(axes) || !wants(others)) && choices.finds(cells, axes);
        let mut sheet = common.sheet(path, |cells| has(cells, DEGREES, PLANE) || has(cells, PLANE, DEGREES))?;
        let in_degrees = sheet.header.as_ref().map_or(wants(DEGREES), |header| has(&header.cells, DEGREES, PLANE));
        let axes = if in_degrees { DEGREES } else { PLANE };
        let mut id = choices.find(&sheet, Role::ID)?;
        let position = match [choices.find(&sheet, axes[0])?, choices.find(&sheet, axes[1])?] {
            [Some(x), Some(y)] => [x, y],
            _ => bare_columns(&sheet, &choices.flag).inspect(|[x, _]| id = id.or(x.checked_sub(1)))?,
        };
        let mut found: Vec<(Role, usize)> =
            id.map(|id| (Role::ID, id)).into_iter().chain(axes.into_iter().zip(position)).collect();
        for &role in extras {
            found.extend(choices.find(&sheet, role)?.map(|column| (role, column)));
        }
        let numeric = found.iter().filter(|own| ![Role::ID, Role::PERIOD].contains(&own.0));
        sheet.infer_decimal_mark(&numeric.map(|own| own.1).collect::<Vec<_>>());

        let label = path.file_name().unwrap_or_default().display().to_string();
        let mut list = Self { sheet, items: Vec::new(), in_degrees, label };
        let chosen: Vec<_> =
            found.iter().map(|&(role, column)| format!("{} = {}", role.name, list.sheet.name(column))).collect();
        let unnamed = if id.is_none() { "; ids are the rows' numbers" } else { "" };
        list.say(&format!("{}; {}{unnamed}", counted(list.sheet.rows.len(), "row"), chosen.join(", ")));
        if extras.contains(&Role::WEIGHT) && found.iter().all(|own| own.0 != Role::WEIGHT) {
            list.say(&format!("each point is worth 1 ({} weight=COLUMN says otherwise)", choices.flag));
        }
        list.take_rows(flags, &found, position, common)?;
        if !in_degrees {
            list.settle_unit(position, common, wants(PLANE), &choices.flag)?;
        }
        if let Some([left, bottom, right, top]) = common.bbox {
            // A box whose west is east of its east lies across the 180th meridian.
            let is_between = |x: f64| if left <= right { left <= x && x <= right } else { left <= x || x <= right };
            let (before, [low, high]) = (list.items.len(), extent(list.points()));
            list.items.retain(|item| is_between(item.at[0]) && (bottom..=top).contains(&item.at[1]));
            if list.items.is_empty() {
                let cause = format!(
                    "nothing is within --bbox WEST,SOUTH,EAST,NORTH; the list spans {},{},{},{}",
                    low[0], low[1], high[0], high[1]
                );
                return Err(list.sheet.error(None, cause));
            }
            list.say(&format!("{} of {before} are within the box", list.items.len()));
        }
        if !in_degrees {
            let metres = position.map(|column| list.metres_per_unit(column, common).unwrap_or(1.0));
            list.items.iter_mut().for_each(|item| item.at = [0, 1].map(|axis| item.at[axis] * metres[axis]));
        }
        list.settle_ids();
        Ok(list)
    }

    pub fn say(&self, text: &str) {
        output::note(&format!("{}: {text}", self.label));
    }

    fn say_lines(&self, lines: &[usize], what: &str) {
        if !lines.is_empty() {
            self.say(&format!("{} {what} (line {})", counted(lines.len(), "row"), examples(lines)));
        }
    }

    pub fn points(&self) -> impl Iterator<Item = Point> + Clone {
        self.items.iter().map(|item| item.at)
    }

    /// The rows that pass every filter, each with its number among all rows.
    fn filtered(&self, flags: &ListFlags) -> Result<Vec<(usize, &Record)>, FormatError> {
        let mut rows: Vec<_> = (1..).zip(&self.sheet.rows).collect();
        for (name, values) in flags.filters {
            let (column, wanted) = (named(&self.sheet, name.trim_end_matches('!').trim())?, !name.ends_with('!'));
            let mut seen: Vec<&str> = rows.iter().map(|row| row.1.cells[column].as_str()).collect();
            let is_listed = |cell: &str| same(cell, values) || values.split(',').any(|value| same(cell, value.trim()));
            rows.retain(|row| is_listed(&row.1.cells[column]) == wanted);
            if rows.is_empty() {
                seen.sort_unstable();
                seen.dedup();
                return Err(self
                    .sheet
                    .error(None, format!("no row has {name}={values}; the values are {}", examples(&seen))));
            }
            self.say(&format!("{} of {} have {name}={values}", rows.len(), seen.len()));
        }
        Ok(rows)
    }

    fn take_rows(
        &mut self,
        flags: &ListFlags,
        found: &[(Role, usize)],
        position: [usize; 2],
        common: &Common,
    ) -> Result<(), FormatError> {
        let (mut items, mut unplaced, mut bad, mut unnamed) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (number, row) in self.filtered(flags)? {
            let is_unplaced = |cell: &String| cell.is_empty() || (self.in_degrees && cell.parse() == Ok(0.0));
            if position.iter().all(|&column| is_unplaced(&row.cells[column])) {
                unplaced.push(row.line);
                continue;
            }
            match item(&self.sheet, row, found) {
                Ok(item) if item.id.is_empty() => {
                    unnamed.extend((found[0].0 == Role::ID).then_some(row.line));
                    items.push(Item { id: format!("{}{number}", &flags.name[..1]), ..item })
                }
                Ok(item) => items.push(item),
                Err(error) if error.cause.contains("--decimal") => return Err(error),
                Err(_) if common.skip_bad_rows => bad.push(row.line),
                Err(mut error) => {
                    error.cause += "; correct it, or give --skip-bad-rows";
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

    /// By `--unit`, or else by the heading.
    fn metres_per_unit(&self, column: usize, common: &Common) -> Option<f64> {
        let names = common.unit.clone().map_or_else(|| words(&self.sheet.name(column)), |unit| vec![unit]);
        UNITS.iter().find(|unit| names.iter().any(|name| name == unit.0)).map(|unit| unit.1)
    }

    /// Says what x and y are taken for, and refuses those that are more likely to be degrees.
    fn settle_unit(&self, [x, y]: [usize; 2], common: &Common, is_chosen: bool, flag: &str) -> Result<(), FormatError> {
        let (unit, [low, high]) = (self.metres_per_unit(x, common), extent(self.points()));
        let reach = [0, 1].map(|axis| low[axis].abs().max(high[axis].abs()));
        let (span, far) = ((high[0] - low[0]).max(high[1] - low[1]), reach[0].max(reach[1]));
        let has_fractions = self.points().flatten().any(|value| (100.0 * value).round() / 100.0 != value);
        if unit.is_none()
            && !is_chosen
            && has_fractions
            && span < SPAN_OF_DEGREES
            && (SPAN_OF_DEGREES..=180.0).contains(&far)
        {
            let cause = format!(
                "x and y look like degrees; if they are, say which is which, as in {flag} lon={},lat={}, and otherwise give --unit m",
                x + 1,
                y + 1
            );
            return Err(self.sheet.error(Some(self.items[0].line), cause));
        }
        self.say(&unit.map_or("x and y are taken for metres (--unit says otherwise)".into(), |unit| {
            format!("a unit of x and y is {unit} m")
        }));
        Ok(())
    }

    /// Drops rows that repeat an earlier one, and numbers the other uses of an id.
    fn settle_ids(&mut self) {
        let (mut seen, mut repeated, mut renamed) = (HashSet::new(), Vec::new(), Vec::new());
        self.items.retain(|item| {
            let numbers =
                [Some(item.at[0]), Some(item.at[1]), item.amount, item.figure].map(|value| value.map(f64::to_bits));
            let is_new = seen.insert((item.id.clone(), item.period.clone(), numbers));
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

fn item(sheet: &Sheet, row: &Record, found: &[(Role, usize)]) -> Result<Item, FormatError> {
    let mut item = Item { line: row.line, ..Item::default() };
    for &(role, column) in found {
        let within = |low: f64, high: f64, range: &str| {
            let value = sheet.number(row, column)?;
            let refuse = || sheet.error(Some(row.line), format!("{value} is not {range}")).at_field(sheet.name(column));
            if (low..=high).contains(&value) { Ok(value) } else { Err(refuse()) }
        };
        match role {
            Role::ID => item.id.clone_from(&row.cells[column]),
            Role::PERIOD => item.period.clone_from(&row.cells[column]),
            Role::LONGITUDE => item.at[0] = within(-180.0, 360.0, "a longitude")?,
            Role::LATITUDE => item.at[1] = within(-90.0, 90.0, "a latitude")?,
            Role::X => item.at[0] = sheet.number(row, column)?,
            Role::Y => item.at[1] = sheet.number(row, column)?,
            Role::BALANCE => item.figure = Some(sheet.number(row, column)?),
            Role::DEMAND => item.figure = Some(within(0.0, f64::MAX, "0 or more")?),
            _ => item.amount = Some(within(0.0, f64::MAX, "0 or more")?),
        }
    }
    Ok(item)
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
                "no row names the columns latitude and longitude, or x and y, and the rows are not `ID X Y` or `X Y`; this \
                 one has {}. Choose by heading or number, as in {flag} lat=2,lon=3",
                examples(cells).trim_end_matches([',', ' ']).escape_debug()
            );
            Err(sheet.error(Some(first.line), cause))
        }
    }
}
