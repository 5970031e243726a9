//! Longitude and latitude in columns, with what their headings and the columns beside them add.

use super::columns::{Choices, Role};
use super::headings::{Part, around_stem, signed_words, split_words, words};
use crate::formats::{Angle, FormatError, Hemisphere, Record, Sheet};

/// What differs between longitude and latitude.
pub struct Axis {
    role: Role,
    hemisphere_role: Role,
    noun: &'static str,
    /// The positive side and the negative one.
    sides: [&'static str; 2],
    range: [f64; 2],
}

/// Longitudes may also run from 0 to 360.
pub const AXES: [Axis; 2] = [
    Axis {
        role: Role::LONGITUDE,
        hemisphere_role: Role::EAST_WEST,
        noun: "longitude",
        sides: ["east", "west"],
        range: [-180.0, 360.0],
    },
    Axis {
        role: Role::LATITUDE,
        hemisphere_role: Role::NORTH_SOUTH,
        noun: "latitude",
        sides: ["north", "south"],
        range: [-90.0, 90.0],
    },
];
/// Columns that hold only letters of hemispheres are taken for those if both are this near to the degrees.
const NEAR_COLUMNS: usize = 2;

impl Axis {
    /// The degrees, or why they are none of this axis.
    pub fn checked(&self, degrees: f64) -> Result<f64, String> {
        let is_within = (self.range[0]..=self.range[1]).contains(&degrees);
        if is_within { Ok(degrees) } else { Err(format!("{degrees} is not a {}", self.noun)) }
    }

    fn owns(&self, hemisphere: &Hemisphere) -> bool {
        hemisphere.is_of_latitude() == (self.role == Role::LATITUDE)
    }

    fn named(&self, word: &str) -> Option<Hemisphere> {
        Hemisphere::named(word).filter(|own| self.owns(own))
    }

    fn hemisphere_in(&self, cell: &str) -> Option<Hemisphere> {
        let mut found = hemispheres(cell)?.into_iter().filter(|own| self.owns(own));
        found.next().filter(|_| found.next().is_none())
    }
}

/// What a cell names if it has nothing but hemispheres, such as `south` or `NW`.
fn hemispheres(cell: &str) -> Option<Vec<Hemisphere>> {
    match cell.split_at_checked(1) {
        Some((first, second)) if second.len() == 1 && second != "." => {
            [first, second].map(Hemisphere::named).into_iter().collect()
        }
        _ => words(cell).iter().map(|word| Hemisphere::named(word)).collect(),
    }
}

/// The columns that give one of the two angles.
pub struct Degrees {
    axis: &'static Axis,
    pub column: usize,
    minutes: Option<usize>,
    seconds: Option<usize>,
    hemisphere: Option<usize>,
    /// Whether that column has a south or a west, so that an empty cell in it leaves the side open.
    needs_hemisphere: bool,
    /// Whether the heading counts to the south or the west.
    is_reversed: bool,
    in_radians: bool,
}

fn filled(sheet: &Sheet, column: usize) -> impl Iterator<Item = &str> + Clone {
    sheet.rows.iter().map(move |row| row.cells[column].as_str()).filter(|cell| !cell.is_empty())
}

/// Finds all that belongs to the columns of longitude and latitude, and adds what a person should know to the notes.
pub fn find(
    sheet: &mut Sheet,
    columns: [usize; 2],
    id: Option<usize>,
    choices: &Choices,
) -> Result<[Degrees; 2], FormatError> {
    // The decimal mark is settled later, with the other columns. Until then it is enough that signs can be read.
    let given_mark = sheet.decimal_mark;
    sheet.infer_decimal_mark(&columns);
    sheet.decimal_mark.get_or_insert('.');
    let mut both = [0, 1].map(|axis| Degrees::with_named_parts(sheet, &AXES[axis], columns[axis]));
    for own in &mut both {
        if choices.of(own.axis.hemisphere_role).is_some() {
            own.hemisphere = choices.find(sheet, own.axis.hemisphere_role)?;
        }
    }
    let used: Vec<usize> = both.iter().flat_map(Degrees::columns).map(|own| own.1).chain(id).collect();
    let is_open = |own: &Degrees| own.hemisphere.is_none() && choices.of(own.axis.hemisphere_role).is_none();
    let unnamed = both.each_ref().map(|own| own.column_of_letters(sheet, &used).filter(|_| is_open(own)));
    let is_near = |column: usize| columns.iter().any(|own| own.abs_diff(column) <= NEAR_COLUMNS);
    let are_paired = [0, 1].iter().all(|&axis| both[axis].hemisphere.is_some() || unnamed[axis].is_some_and(is_near));
    for (axis, own) in both.iter_mut().enumerate() {
        match unnamed[axis] {
            Some(letters) if are_paired => own.hemisphere = Some(letters),
            Some(letters) => own.question_letters(sheet, letters, &choices.flag)?,
            None => {}
        }
        if is_open(own) {
            own.is_reversed = own.heading_reverses(sheet, columns[1 - axis], &choices.flag)?;
        }
        own.needs_hemisphere = own.hemisphere.is_some_and(|column| own.has_negative_side(sheet, column));
        own.note_double_signs(sheet);
    }
    sheet.decimal_mark = given_mark;
    Ok(both)
}

impl Degrees {
    /// With the columns whose headings say that they are its parts, as `lat_min` and `lat_dir` do.
    fn with_named_parts(sheet: &Sheet, axis: &'static Axis, column: usize) -> Self {
        let headings = sheet.header.as_ref().map_or(&[][..], |header| &header.cells);
        let prefix = |column: usize| around_stem(&sheet.name(column), axis.role).map(|around| around.0);
        let parts = Part::of_each(headings, axis.role);
        let others = || (0..headings.len()).filter(|&other| other != column && filled(sheet, other).next().is_some());
        let named = |part| others().find(|&other| parts[other] == Some(part) && prefix(other) == prefix(column));
        // Beside degrees that have fractions, `lat_min` is a minimum.
        let is_whole = |row: &Record| sheet.angle(row, column).ok().is_none_or(|angle| angle.degrees.fract() == 0.0);
        let minutes = named(Part::Minutes).filter(|_| sheet.rows.iter().all(is_whole));
        let has_letters = |&other: &usize| filled(sheet, other).any(|cell| axis.hemisphere_in(cell).is_some());
        let is_suggestive = |&other: &usize| {
            let is_own = prefix(other).is_some_and(|own| own.is_empty() || Some(&own) == prefix(column).as_ref());
            is_own || Part::names_hemispheres(&headings[other])
        };
        let has_no_more = |&other: &usize| filled(sheet, other).all(|cell| hemispheres(cell).is_some());
        let hemisphere =
            named(Part::Hemisphere).or_else(|| others().filter(is_suggestive).filter(has_no_more).find(has_letters));
        let in_radians =
            split_words(&sheet.name(column)).iter().any(|word| ["rad", "radians"].contains(&word.as_str()));
        let seconds = minutes.and(named(Part::Seconds));
        Self { axis, column, minutes, seconds, hemisphere, needs_hemisphere: false, is_reversed: false, in_radians }
    }

    /// The nearest unused column that has nothing but this axis's hemispheres, whatever its heading.
    fn column_of_letters(&self, sheet: &Sheet, used: &[usize]) -> Option<usize> {
        let has_only_letters = |&column: &usize| {
            let mut cells = filled(sheet, column);
            cells.clone().next().is_some() && cells.all(|cell| self.axis.named(cell).is_some())
        };
        let unused = (0..sheet.rows[0].cells.len()).filter(|column| !used.contains(column));
        unused.filter(has_only_letters).min_by_key(|column| column.abs_diff(self.column))
    }

    fn has_negative_side(&self, sheet: &Sheet, letters: usize) -> bool {
        filled(sheet, letters).filter_map(|cell| self.axis.hemisphere_in(cell)).any(Hemisphere::is_negative)
    }

    fn has_sign(&self, sheet: &Sheet, sign: f64) -> bool {
        let mut angles = sheet.rows.iter().filter_map(|row| sheet.angle(row, self.column).ok());
        angles.any(|angle| angle.hemisphere.is_none() && sign * angle.degrees > 0.0)
    }

    /// Letters that may as well be where an antenna faces, or `S` for yes, are not taken unless a flag says so.
    fn question_letters(&self, sheet: &mut Sheet, letters: usize, flag: &str) -> Result<(), FormatError> {
        if !self.has_negative_side(sheet, letters) || !self.has_sign(sheet, 1.0) {
            return Ok(());
        }
        let (name, role) = (sheet.name(letters), self.axis.hemisphere_role.name);
        let cause = format!(
            "{name:?} may be the hemisphere of the {}; say so with {flag} {role}={}, or give {role}=none",
            self.axis.noun,
            letters + 1
        );
        if letters == self.column + 1 {
            return Err(sheet.error(sheet.header.as_ref().map(|header| header.line), cause));
        }
        sheet.notes.push(format!("warning: it is ignored that {cause}"));
        Ok(())
    }

    /// Whether the heading counts to the south or the west, as `lon (W)` does and `lon (west negative)` does not.
    fn heading_reverses(&self, sheet: &mut Sheet, other_axis: usize, flag: &str) -> Result<bool, FormatError> {
        let (heading, [ahead, behind]) = (sheet.name(self.column), self.axis.sides);
        let refuse = |cause: &str| {
            let remedy = format!("{flag} {}=none takes the numbers as degrees {ahead}", self.axis.hemisphere_role.name);
            Err(sheet.error(sheet.header.as_ref().map(|header| header.line), format!("{heading:?} {cause}; {remedy}")))
        };
        let words = signed_words(&heading);
        // A word that both headings have, as in `lat_s` and `lon_s`, is no hemisphere.
        let shared = split_words(&sheet.name(other_axis));
        let own_words = || words.iter().filter(|word| !shared.contains(word));
        let sides: Vec<_> = own_words().filter_map(|word| self.axis.named(word)).collect();
        let is_minus = words.iter().find_map(|word| match word.as_str() {
            "positive" | "pos" | "plus" => Some(false),
            "negative" | "neg" | "minus" => Some(true),
            _ => None,
        });
        let is_reversed = match (&sides[..], is_minus) {
            ([], _) if self.axis.role == Role::LONGITUDE && own_words().any(|word| word == "o") => {
                return refuse("has an O, which is east in some languages and west in others, so write E or W");
            }
            // Beside `north_lat`, `south_lat` is an edge.
            ([only], None) if self.has_opposite(sheet, *only) => false,
            ([first, ..], Some(is_minus)) => first.is_negative() != is_minus,
            ([only], None) if only.is_negative() => match [1.0, -1.0].map(|sign| self.has_sign(sheet, sign)) {
                [true, true] => {
                    return refuse(&format!("counts to the {behind}, and some of its numbers are negative"));
                }
                [false, true] => {
                    sheet.notes.push(format!(
                        "warning: {heading} has minus signs too; they are taken to mean {behind} as well"
                    ));
                    false
                }
                [_, false] => true,
            },
            _ => false,
        };
        sheet.notes.extend(is_reversed.then(|| format!("{heading} is taken for degrees {behind}")));
        Ok(is_reversed)
    }

    /// Whether the heading of another column has this axis, and only the other side of it.
    fn has_opposite(&self, sheet: &Sheet, side: Hemisphere) -> bool {
        let headings = sheet.header.iter().flat_map(|header| &header.cells);
        let mut of_axis = headings.filter(|heading| around_stem(heading, self.axis.role).is_some());
        of_axis.any(|heading| {
            split_words(heading).iter().filter_map(|word| self.axis.named(word)).map(|own| own != side).eq([true])
        })
    }

    fn note_double_signs(&self, sheet: &mut Sheet) {
        let may_have_both =
            |row: &&Record| self.hemisphere.is_some() || row.cells[self.column].contains(char::is_alphabetic);
        let has_both = |row: &&Record| {
            let angle = self.angle(sheet, row).ok();
            angle.is_some_and(|angle| angle.degrees < 0.0 && angle.hemisphere.is_some_and(Hemisphere::is_negative))
        };
        if let Some(row) = sheet.rows.iter().filter(may_have_both).find(has_both) {
            let (cell, side) = (&row.cells[self.column], self.axis.sides[1]);
            sheet.notes.push(format!(
                "warning: degrees such as {cell} are {side} both by sign and by letter, and are taken as {side}"
            ));
        }
    }

    /// Each of its columns, with what it holds.
    pub fn columns(&self) -> Vec<(&'static str, usize)> {
        let parts =
            [("minutes", self.minutes), ("seconds", self.seconds), (self.axis.hemisphere_role.name, self.hemisphere)];
        let parts = parts.into_iter().filter_map(|(name, column)| Some((name, column?)));
        [(self.axis.role.name, self.column)].into_iter().chain(parts).collect()
    }

    /// What the row's cells say together.
    fn angle(&self, sheet: &Sheet, row: &Record) -> Result<Angle, FormatError> {
        let mut angle = sheet.angle(row, self.column)?;
        if let Some(minutes) = self.minutes {
            let seconds = self.seconds.map_or(Ok(0.0), |column| sheet.number(row, column))?;
            let cause = "minutes and seconds are from 0 to below 60, and only the last has a fraction";
            let sum = angle.with_parts(sheet.number(row, minutes)?, seconds);
            angle = sum.ok_or_else(|| sheet.cell_error(row, minutes, cause))?;
        }
        let Some(column) = self.hemisphere else { return Ok(angle) };
        let (cell, [ahead, behind]) = (&row.cells[column], self.axis.sides);
        let is_settled = !self.needs_hemisphere || angle.hemisphere.is_some() || angle.degrees <= 0.0;
        match self.axis.hemisphere_in(cell) {
            None if cell.is_empty() && is_settled => {}
            None => return Err(sheet.cell_error(row, column, format!("expected {ahead} or {behind}, found {cell:?}"))),
            Some(side) if angle.hemisphere.is_some_and(|own| own != side) => {
                return Err(sheet.cell_error(
                    row,
                    column,
                    format!("{cell:?} contradicts {:?}", row.cells[self.column]),
                ));
            }
            side => angle.hemisphere = side,
        }
        Ok(angle)
    }

    /// In degrees east or north.
    pub fn read(&self, sheet: &Sheet, row: &Record) -> Result<f64, FormatError> {
        let (angle, cell) = (self.angle(sheet, row)?, &row.cells[self.column]);
        let size = if self.in_radians { angle.degrees.to_degrees() } else { angle.degrees };
        let degrees = match angle.hemisphere {
            Some(side) if !self.axis.owns(&side) => {
                Err(format!("{cell:?} is not a {}; are the columns swapped?", self.axis.noun))
            }
            Some(side) if side.is_negative() => Ok(-size.abs()),
            Some(_) if size < 0.0 => Err(format!("{cell:?} is negative, and yet said to be {}", self.axis.sides[0])),
            None if self.is_reversed => Ok(-size),
            _ => Ok(size),
        };
        degrees
            .and_then(|degrees| self.axis.checked(degrees))
            .map_err(|cause| sheet.cell_error(row, self.column, cause))
    }
}
