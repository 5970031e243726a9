//! Basis files: the MPS form that CPLEX, Gurobi and CBC use, and for reading also that of HiGHS.

use std::collections::HashMap;
use std::path::Path;

use super::names::{Legalise, distinct_names, title};
use super::{FormatError, lp, mps, quoted, read_text, write_text};
use crate::lp::{Basis, BasisStatus};
use crate::{Model, Row};

/// CBC skips a line without a second name, and writes this one itself.
const NO_ROW: &str = "_dummy_";

/// Fields end at white space.
fn legalise(name: &str) -> String {
    name.replace(|character: char| character.is_whitespace() || character.is_control(), "_")
}

fn column_names(model: &Model) -> impl Iterator<Item = String> + Clone {
    model.vars().map(|var| model.var_name(var))
}

fn row_names(model: &Model) -> impl Iterator<Item = String> + Clone {
    (0..model.rows().len()).map(|row| model.row_name(Row::new(row)))
}

/// The text of a basis of `model`. Each basic column is paired with a nonbasic row. The columns that are left out are at
/// their lower bounds, and the rows basic.
pub fn basis_to_text(model: &Model, basis: &Basis) -> String {
    let rows = distinct_names(row_names(model), legalise);
    let mut nonbasic_rows = rows.iter().zip(&basis.rows).filter(|row| *row.1 != BasisStatus::Basic);
    let mut text = format!("NAME          {}\n", title(model));
    for (name, &status) in distinct_names(column_names(model), legalise).iter().zip(&basis.columns) {
        if status == BasisStatus::AtUpper {
            text += &format!(" UL {name:<8}  {NO_ROW}\n");
        } else if status == BasisStatus::Basic
            && let Some((row, &side)) = nonbasic_rows.next()
        {
            text += &format!(" {} {name:<8}  {row}\n", if side == BasisStatus::AtUpper { "XU" } else { "XL" });
        }
    }
    text + "ENDATA\n"
}

/// Writes that text to a file.
pub fn write_basis(model: &Model, basis: &Basis, path: impl AsRef<Path>) -> Result<(), FormatError> {
    write_text(path, &basis_to_text(model, basis))
}

/// Reads a basis of `model` from a file.
pub fn read_basis(model: &Model, path: impl AsRef<Path>) -> Result<Basis, FormatError> {
    parse_basis(model, &read_text(&path)?).map_err(|error| error.in_file(&path))
}

/// Reads a basis of `model` from text. It may be singular, which the solver repairs.
pub fn parse_basis(model: &Model, text: &str) -> Result<Basis, FormatError> {
    let lines = (1..).zip(text.lines()).map(|(number, line)| (number, Vec::from_iter(line.split_whitespace())));
    let mut lines = lines.filter(|line| !line.1.is_empty()).peekable();
    let is_of_highs = lines.next_if(|line| line.1[0].starts_with("HiGHS")).is_some();
    let mut reader = Reader {
        columns: Statuses::new("variable", column_names(model), BasisStatus::AtLower),
        rows: Statuses::new("row", row_names(model), BasisStatus::Basic),
        section: None,
        has_ended: false,
    };
    for (number, words) in lines {
        let read = if is_of_highs { reader.highs_line(&words) } else { reader.mps_line(&words) };
        read.map_err(|cause| FormatError::new(cause).at_line(number))?;
    }
    let is_whole = if is_of_highs { reader.columns.is_full() && reader.rows.is_full() } else { reader.has_ended };
    if !is_whole {
        let cause = if is_of_highs { "it lacks a variable or a row of the model" } else { "ENDATA is missing" };
        return Err(
            FormatError::new(format!("{cause}: it is truncated, or no basis")).at_line(text.lines().count().max(1))
        );
    }
    Ok(Basis { columns: reader.columns.statuses, rows: reader.rows.statuses })
}

/// The statuses of all columns or of all rows, as far as they have been read.
struct Statuses {
    noun: &'static str,
    places: HashMap<String, usize>,
    statuses: Vec<BasisStatus>,
    is_listed: Vec<bool>,
}

impl Statuses {
    /// A name may also be what it becomes in an exported model, unless that is another's own.
    fn new(noun: &'static str, names: impl Iterator<Item = String> + Clone, default: BasisStatus) -> Self {
        let spellings: [Legalise; 3] = [lp::legalise, mps::legalise, legalise];
        let places = spellings.into_iter().flat_map(|own| distinct_names(names.clone(), own).into_iter().zip(0..));
        let count = names.clone().count();
        Self { noun, places: places.collect(), statuses: vec![default; count], is_listed: vec![false; count] }
    }

    fn set(&mut self, name: &str, status: BasisStatus) -> Result<(), String> {
        let &place = self.places.get(name).ok_or_else(|| format!("the model has no {} {}", self.noun, quoted(name)))?;
        if std::mem::replace(&mut self.is_listed[place], true) {
            return Err(format!("the {} {} is listed twice", self.noun, quoted(name)));
        }
        self.statuses[place] = status;
        Ok(())
    }

    fn is_full(&self) -> bool {
        !self.is_listed.contains(&false)
    }
}

struct Reader {
    columns: Statuses,
    rows: Statuses,
    /// In a file of HiGHS, whether the lines are those of the rows.
    section: Option<bool>,
    has_ended: bool,
}

impl Reader {
    /// CBC may add a value to a line, which is of no use here.
    fn mps_line(&mut self, words: &[&str]) -> Result<(), String> {
        match (words[0].to_ascii_uppercase().as_str(), &words[1..]) {
            (comment, _) if comment.starts_with('*') => Ok(()),
            _ if self.has_ended => Err("there is more after ENDATA".into()),
            ("NAME", _) => Ok(()),
            ("ENDATA", []) => {
                self.has_ended = true;
                Ok(())
            }
            (kind @ ("XU" | "XL"), [column, row] | [column, row, _]) => {
                self.columns.set(column, BasisStatus::Basic)?;
                self.rows.set(row, if kind == "XU" { BasisStatus::AtUpper } else { BasisStatus::AtLower })
            }
            (kind @ ("UL" | "LL"), [column] | [column, _] | [column, _, _]) => {
                self.columns.set(column, if kind == "UL" { BasisStatus::AtUpper } else { BasisStatus::AtLower })
            }
            _ => Err(format!(
                "expected XU or XL with a variable and a row, or UL or LL with a variable, found {}",
                quoted(&words.join(" "))
            )),
        }
    }

    fn highs_line(&mut self, words: &[&str]) -> Result<(), String> {
        match (words, self.section) {
            (["Valid"], None) => {}
            (["None"], None) => return Err("HiGHS had no basis when it wrote this".into()),
            (["#", kind @ ("Columns" | "Rows"), _], _) => self.section = Some(*kind == "Rows"),
            ([name, code], Some(is_row)) => {
                let status = match *code {
                    "0" | "4" => BasisStatus::AtLower,
                    "1" => BasisStatus::Basic,
                    "2" => BasisStatus::AtUpper,
                    "3" => BasisStatus::Free,
                    _ => return Err(format!("expected a status from 0 to 4, found {}", quoted(code))),
                };
                if is_row { &mut self.rows } else { &mut self.columns }.set(name, status)?;
            }
            _ => return Err(format!("expected a name and its status, found {}", quoted(&words.join(" ")))),
        }
        Ok(())
    }
}
