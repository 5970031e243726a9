//! What the data lines of an MPS file mean: the model as far as it has been read.

use super::bounds::{ImpliedBound, Stated};
use super::digits::{Digits, RowDigits};
use super::row::{DraftRow, Entry, RowKind};
use super::sets::DraftSet;
use super::terms::Terms;
use super::vectors::{Vectors, named_pairs};
use crate::exact::Written;
use crate::formats::error::quoted;
use crate::formats::name_map::NameMap;
use crate::formats::number::{check_sides, digits_of, parse_bound, parse_finite};
use crate::formats::origin::Origin;
use crate::formats::warning::Warnings;
use crate::formats::{Reading, WarningKind};
use crate::{Constraint, Expr, Model, Row, Sense, Var};

#[derive(Default)]
pub(super) struct Draft<'a> {
    /// Holds the variables; the rest is added at the end.
    pub model: Model,
    pub origin: Origin,
    /// The number of the line being read.
    pub line: usize,
    pub warnings: Warnings,
    sense: Option<Sense>,
    objective_name: Option<&'a str>,
    rows: Vec<DraftRow<'a>>,
    terms: Terms,
    pub sets: Vec<DraftSet<'a>>,
    pub set_by_name: NameMap<'a, usize>,
    /// The set that a marker has opened, and none has closed.
    pub marked_set: Option<usize>,
    pub stated: Vec<Stated>,
    pub implied_bounds: Vec<ImpliedBound>,
    row_by_name: NameMap<'a, Row>,
    pub column_by_name: NameMap<'a, Var>,
    last_column: Option<(&'a str, Var)>,
    among_integers: bool,
    right_sides: Vectors<'a>,
    ranges: Vectors<'a>,
    pub bounds: Vectors<'a>,
    pub digits: Option<Digits>,
}

impl<'a> Draft<'a> {
    pub fn new(origin: Origin, keeps_digits: bool) -> Self {
        Self { origin, digits: keeps_digits.then(Digits::default), ..Self::default() }
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.row_by_name.contains_key(name) || self.column_by_name.contains_key(name)
    }

    /// The entries of the tables that grow by doubling.
    pub fn size(&self) -> usize {
        let members = self.sets.last().map_or(0, |set| set.members.len());
        self.rows.len() + self.stated.len() + self.terms.size() + self.implied_bounds.len() + self.sets.len() + members
    }

    #[inline]
    fn row(&self, name: &str) -> Result<Row, String> {
        self.row_by_name.get(name).copied().ok_or_else(|| format!("row {} is not listed in ROWS", quoted(name)))
    }

    pub fn column(&self, name: &str) -> Result<Var, String> {
        let column = self.column_by_name.get(name).copied();
        column.ok_or_else(|| format!("column {} is not listed in COLUMNS", quoted(name)))
    }

    pub fn set_name(&mut self, name: &str) -> Result<(), String> {
        if !self.rows.is_empty() || !self.stated.is_empty() {
            return Err("NAME must come before ROWS and COLUMNS".into());
        }
        self.model = Model::new(name);
        Ok(())
    }

    pub fn set_sense(&mut self, word: &str) -> Result<(), String> {
        self.sense = match word.to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Some(Sense::Minimize),
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Some(Sense::Maximize),
            _ => return Err(format!("expected MIN or MAX, found {}", quoted(word))),
        };
        Ok(())
    }

    /// PuLP states a maximum only in a comment, on this `line`. OBJSENSE overrides it.
    pub fn maximize_by_comment(&mut self, line: usize) {
        if self.sense.is_none() {
            self.sense = Some(Sense::Maximize);
            let cause = "the objective is maximised, as PuLP means by this comment; other solvers minimise it";
            self.warnings.add(WarningKind::Sense, line, cause.into());
        }
    }

    pub fn set_objective_name(&mut self, name: &'a str) -> Result<(), String> {
        self.objective_name.replace(name).map_or(Ok(()), |_| Err("OBJNAME names a second row".into()))
    }

    pub fn add_row(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let (kind, name) = match *fields {
            [kind, name] => (kind, name),
            // Gurobi gives each of several objectives a priority, a weight and two tolerances.
            ["N", _, _, _, _, _] => return Err("a second objective is not supported".into()),
            _ => return Err("expected a row's type and its name".into()),
        };
        let kind = match kind {
            "N" | "n" => RowKind::Free,
            "L" | "l" => RowKind::AtMost,
            "G" | "g" => RowKind::AtLeast,
            "E" | "e" => RowKind::Equal,
            _ => return Err(format!("expected the row type N, L, G or E, found {}", quoted(kind))),
        };
        if self.row_by_name.insert(name, Row::new(self.rows.len())).is_some() {
            return Err(format!("row {} is listed twice", quoted(name)));
        }
        self.rows.push(DraftRow { name, kind, right_side: None, range: None, switch: None });
        self.terms.add_row();
        Ok(())
    }

    #[inline]
    pub fn add_entries(&mut self, fields: &[&'a str]) -> Result<(), String> {
        match *fields {
            [ref head @ .., "'MARKER'", marker] => self.set_marker(head, marker),
            [_, "MARKER", marker @ ("INTORG" | "INTEND")] => self.set_marker(&[], marker),
            [column, _, _] | [column, _, _, _, _] => {
                let var = self.open_column(column)?;
                fields[1..].as_chunks().0.iter().try_for_each(|&[row, text]| {
                    let (at, value) = (self.row(row)?, parse_finite(text)?);
                    if let Some(digits) = &mut self.digits {
                        digits.row(at).terms.push((var, digits_of(text)));
                    }
                    self.terms.insert(at, var, value)
                        .then_some(())
                        .ok_or_else(|| format!("column {} has two entries in row {}", quoted(column), quoted(row)))
                })
            }
            _ => Err("expected a column's name and one or two pairs of a row and a value (a name may hold spaces only in fixed MPS)".into()),
        }
    }

    /// `head` is what comes before `'MARKER'`.
    fn set_marker(&mut self, head: &[&'a str], marker: &str) -> Result<(), String> {
        match marker.trim_matches('\'') {
            "INTORG" => self.among_integers = true,
            "INTEND" => self.among_integers = false,
            "SOSORG" | "SETORG" => self.open_marked_set(head)?,
            "SOSEND" | "SETEND" => self.marked_set = None,
            other => return Err(format!("the marker {} is not INTORG, INTEND, SOSORG or SOSEND", quoted(other))),
        }
        Ok(())
    }

    #[inline]
    pub fn column_or_new(&mut self, name: &'a str) -> Var {
        *self.column_by_name.get_or_insert_with(name, || {
            self.stated.push(Stated::default());
            self.model.continuous(name, 0.0..)
        })
    }

    #[inline]
    fn open_column(&mut self, name: &'a str) -> Result<Var, String> {
        if let Some((_, var)) = self.last_column.filter(|last| last.0 == name) {
            return Ok(var);
        }
        let var = self.column_or_new(name);
        if self.among_integers {
            // A marked column is binary until BOUNDS says anything about it.
            let variable = self.model.variable_mut(var);
            (variable.integer, variable.upper) = (true, 1.0);
        }
        if let Some(set) = self.marked_set {
            self.add_member(set, var, None)?;
        }
        self.last_column = Some((name, var));
        Ok(var)
    }

    pub fn add_right_sides(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let (vector, pairs) = named_pairs(fields)?;
        pairs.iter().try_for_each(|&[name, text]| {
            let row = self.row(name)?;
            if !self.right_sides.admit(vector, self.rows[row].right_side.is_some(), self.line) {
                return Ok(());
            }
            if let Some(digits) = &mut self.digits {
                digits.row(row).right_side = digits_of(text);
            }
            let value = if self.rows[row].kind == RowKind::Free { parse_finite(text) } else { parse_bound(text) }?;
            if self.origin == Origin::Glpk && self.rows[row].kind == RowKind::Free {
                let cause = "the objective's constant has this sign, as GLPK means it; other solvers take the opposite";
                self.warnings.add(WarningKind::Constant, self.line, cause.into());
            }
            let earlier = self.rows[row].right_side.replace(Entry { value, text });
            self.check_row(row, earlier, "right-hand sides")
        })
    }

    pub fn add_ranges(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let (vector, pairs) = named_pairs(fields)?;
        pairs.iter().try_for_each(|&[name, value]| {
            let row = self.row(name)?;
            if !self.ranges.admit(vector, self.rows[row].range.is_some(), self.line) {
                return Ok(());
            }
            if let Some(digits) = &mut self.digits {
                digits.row(row).range = digits_of(value);
            }
            let earlier = self.rows[row].range.replace(Entry { value: parse_bound(value)?, text: value });
            self.check_row(row, earlier, "ranges")
        })
    }

    fn check_row(&mut self, row: Row, earlier: Option<Entry>, what: &str) -> Result<(), String> {
        if earlier.is_some() {
            return Err(format!("row {} has two {what}", quoted(self.rows[row].name)));
        }
        if let Some(side) = self.rows[row].side_from_infinity() {
            let name = quoted(self.rows[row].name);
            let cause = format!(
                "the range of row {name} leads from an infinite side to {side}; some solvers leave the row free"
            );
            self.warnings.add(WarningKind::Bound, self.line, cause);
        }
        let (lower, upper) = self.rows[row].sides();
        check_sides(lower, upper)
    }

    pub fn add_indicator(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let &["IF" | "if", name, column, value] = fields else {
            return Err("expected IF, a row, a column and 0 or 1".into());
        };
        let (row, var, value) = (self.row(name)?, self.column(column)?, parse_finite(value)?);
        if value != 0.0 && value != 1.0 {
            Err("an indicator's value must be 0 or 1".into())
        } else if !self.model.variables()[var].is_binary() {
            Err(format!("the indicator column {} is not binary", quoted(column)))
        } else if self.rows[row].kind == RowKind::Free || self.rows[row].switch.replace((var, value == 1.0)).is_some() {
            Err(format!("row {} is of type N or already has an indicator", quoted(name)))
        } else {
            Ok(())
        }
    }

    pub fn finish(mut self) -> Result<Reading, String> {
        self.settle_implied_bounds();
        for (vectors, section) in [(&self.right_sides, "RHS"), (&self.ranges, "RANGES"), (&self.bounds, "BOUNDS")] {
            vectors.check(section, &mut self.warnings)?;
        }
        // The model sorts each row, so the order in which these come does not matter.
        let mut terms = self.terms.into_rows();
        let is_objective =
            |row: &DraftRow| row.kind == RowKind::Free && self.objective_name.is_none_or(|name| name == row.name);
        let objective = match (self.rows.iter().position(is_objective), self.objective_name) {
            (Some(at), _) => {
                // The objective's right-hand side is minus its constant, for all but GLPK.
                let is_negated = self.origin != Origin::Glpk;
                if let Some(digits) = &mut self.digits {
                    let RowDigits { terms, right_side, .. } = digits.take_row(at);
                    (digits.written.costs, digits.written.offset) =
                        (terms, if is_negated { -&right_side } else { right_side });
                }
                let (costs, side) = (terms[at].drain(..).collect::<Expr>(), self.rows[at].side());
                if is_negated { costs - side } else { costs + side }
            }
            (None, None) => Expr::default(),
            (None, Some(name)) => return Err(format!("OBJNAME names {}, which is no row of type N", quoted(name))),
        };
        let mut model = self.model;
        model.set_objective(self.sense.unwrap_or_default(), objective);
        let rows = self.rows.iter().zip(terms).enumerate();
        for (index, (row, terms)) in rows.filter(|(_, (row, _))| row.kind != RowKind::Free) {
            if let Some(digits) = &mut self.digits {
                let line = digits.take_row(index).into_line(row.reaches_down());
                let Written { rows, indicators, .. } = &mut digits.written;
                if row.switch.is_some() { indicators.push(line) } else { rows.push(line) }
            }
            let (lower, upper) = row.sides();
            let constraint = Constraint::new(terms, lower, upper);
            match row.switch {
                Some((switch, active_when)) => model.add_indicator(row.name, switch, active_when, constraint),
                None => _ = model.add_named(row.name, constraint),
            }
        }
        self.sets.into_iter().for_each(|set| model.add_sos(set.name, set.kind, set.members));
        Ok(Reading { model, written: self.digits.unwrap_or_default().written, warnings: self.warnings })
    }
}
