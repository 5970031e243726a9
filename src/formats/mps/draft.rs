//! What the data lines of an MPS file mean: the model as far as it has been read.

use std::collections::HashMap;

use super::digits::Digits;
use crate::exact::{Decimal, Written};
use crate::formats::error::quoted;
use crate::formats::names::NameMap;
use crate::formats::number::{check_sides, digits_of, parse_bound, parse_finite};
use crate::model::SosKind;
use crate::{Constraint, Expr, Model, Row, Sense, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum RowKind {
    /// Type N: the objective, or a row that constrains nothing.
    Free,
    AtMost,
    AtLeast,
    Equal,
}

struct DraftRow<'a> {
    name: &'a str,
    kind: RowKind,
    right_side: Option<f64>,
    range: Option<f64>,
    switch: Option<(Var, bool)>,
}

impl DraftRow<'_> {
    /// A range R moves the missing side |R| away from the right side; on an equation, in the direction of its sign.
    fn sides(&self) -> (f64, f64) {
        let side = self.right_side.unwrap_or(0.0);
        let width = self.range.map_or(f64::INFINITY, f64::abs);
        let away = |sign: f64| if width.is_finite() { side + sign * width } else { sign * width };
        match (self.kind, self.range) {
            (RowKind::Free, _) => (f64::NEG_INFINITY, f64::INFINITY),
            (RowKind::Equal, None) => (side, side),
            _ if self.reaches_down() => (away(-1.0), side),
            _ => (side, away(1.0)),
        }
    }

    fn reaches_down(&self) -> bool {
        matches!((self.kind, self.range), (RowKind::AtMost, _) | (RowKind::Equal, Some(..0.0)))
    }
}

/// Which defaults of a column the BOUNDS section has overridden.
#[derive(Clone, Copy, Default)]
struct Stated {
    any: bool,
    lower: bool,
}

struct DraftSet<'a> {
    name: &'a str,
    kind: SosKind,
    members: Vec<(Var, f64)>,
}

/// A RHS, RANGES or BOUNDS section may hold several named vectors, as alternatives. The first is the model's.
#[derive(Default)]
struct Vectors<'a> {
    first: Option<&'a str>,
    other: Option<&'a str>,
    /// Whether another vector restates an entry of the first, which shows that it is an alternative.
    overlap: bool,
}

impl<'a> Vectors<'a> {
    /// Whether an entry belongs to the first vector; `restates` says that its row or column already has one.
    fn admit(&mut self, name: Option<&'a str>, restates: bool) -> bool {
        let is_first = name.is_none_or(|name| *self.first.get_or_insert(name) == name);
        if !is_first {
            self.other = name;
            self.overlap |= restates;
        }
        is_first
    }

    /// Vectors with nothing in common may well be meant as one, and solvers differ on them.
    fn check(&self, section: &str) -> Result<(), String> {
        let (Some(first), Some(other), false) = (self.first, self.other, self.overlap) else { return Ok(()) };
        let (first, other) = (quoted(first), quoted(other));
        Err(format!("{section} holds two vectors, {first} and {other}; give them one name, or keep only one"))
    }
}

/// A row's name and a value.
type Pair<'a> = [&'a str; 2];

/// The vector's name, which may be left out, and the pairs of a row and a value on a RHS or RANGES line.
fn named_pairs<'a, 'f>(fields: &'f [&'a str]) -> Result<(Option<&'a str>, &'f [Pair<'a>]), String> {
    match fields.len() {
        2..=5 => {
            let (name, pairs) = fields.as_rchunks();
            Ok((name.first().copied(), pairs))
        }
        _ => Err("expected a vector's name and one or two pairs of a row and a value".into()),
    }
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    /// Holds the variables; the rest is added at the end.
    model: Model,
    sense: Sense,
    objective_name: Option<&'a str>,
    rows: Vec<DraftRow<'a>>,
    /// By row, sorted by variable.
    terms: Vec<Vec<(Var, f64)>>,
    /// The entries of columns that are resumed later, which would not keep their rows sorted.
    late_terms: HashMap<(Row, Var), f64>,
    sets: Vec<DraftSet<'a>>,
    stated: Vec<Stated>,
    row_by_name: NameMap<'a, Row>,
    column_by_name: NameMap<'a, Var>,
    last_column: Option<(&'a str, Var)>,
    among_integers: bool,
    right_sides: Vectors<'a>,
    ranges: Vectors<'a>,
    bounds: Vectors<'a>,
    digits: Option<Digits>,
}

impl<'a> Draft<'a> {
    pub fn new(keeps_digits: bool) -> Self {
        Self { digits: keeps_digits.then(Digits::default), ..Self::default() }
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.row_by_name.contains_key(name) || self.column_by_name.contains_key(name)
    }

    /// The entries of the tables that grow by doubling.
    pub fn size(&self) -> usize {
        let members = self.sets.last().map_or(0, |set| set.members.len());
        self.rows.len() + self.stated.len() + self.late_terms.len() + self.sets.len() + members
    }

    #[inline]
    fn row(&self, name: &str) -> Result<Row, String> {
        self.row_by_name.get(name).copied().ok_or_else(|| format!("row {} is not listed in ROWS", quoted(name)))
    }

    fn column(&self, name: &str) -> Result<Var, String> {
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
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
            _ => return Err(format!("expected MIN or MAX, found {}", quoted(word))),
        };
        Ok(())
    }

    pub fn set_objective_name(&mut self, name: &'a str) -> Result<(), String> {
        self.objective_name.replace(name).map_or(Ok(()), |_| Err("OBJNAME names a second row".into()))
    }

    pub fn add_row(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let &[kind, name] = fields else { return Err("expected a row's type and its name".into()) };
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
        self.terms.push(Vec::new());
        Ok(())
    }

    #[inline]
    pub fn add_entries(&mut self, fields: &[&'a str]) -> Result<(), String> {
        match *fields {
            [.., "'MARKER'", marker] => self.set_marker(marker),
            [_, "MARKER", marker @ ("INTORG" | "INTEND")] => self.set_marker(marker),
            [column, _, _] | [column, _, _, _, _] => {
                let var = self.open_column(column);
                fields[1..].as_chunks().0.iter().try_for_each(|&[row, text]| {
                    let (at, value) = (self.row(row)?, parse_finite(text)?);
                    if let Some(digits) = &mut self.digits {
                        digits.row(at).terms.push((var, digits_of(text)));
                    }
                    self.insert_term(at, var, value)
                        .then_some(())
                        .ok_or_else(|| format!("column {} has two entries in row {}", quoted(column), quoted(row)))
                })
            }
            _ => Err("expected a column's name and one or two pairs of a row and a value".into()),
        }
    }

    /// False if the row has a term of `var` already.
    #[inline]
    fn insert_term(&mut self, row: Row, var: Var, value: f64) -> bool {
        let terms = &mut self.terms[row];
        if terms.last().is_none_or(|last| last.0 < var) {
            terms.push((var, value));
            return true;
        }
        terms.binary_search_by_key(&var, |term| term.0).is_err() && self.late_terms.insert((row, var), value).is_none()
    }

    fn set_marker(&mut self, marker: &str) -> Result<(), String> {
        self.among_integers = match marker.trim_matches('\'') {
            "INTORG" => true,
            "INTEND" => false,
            other => return Err(format!("the marker {} is not supported, only INTORG and INTEND", quoted(other))),
        };
        Ok(())
    }

    #[inline]
    fn open_column(&mut self, name: &'a str) -> Var {
        if let Some((_, var)) = self.last_column.filter(|last| last.0 == name) {
            return var;
        }
        let var = *self.column_by_name.entry(name).or_insert_with(|| {
            self.stated.push(Stated::default());
            self.model.continuous(name, 0.0..)
        });
        if self.among_integers {
            // A marked column is binary until BOUNDS says anything about it.
            let variable = self.model.variable_mut(var);
            (variable.integer, variable.upper) = (true, 1.0);
        }
        self.last_column = Some((name, var));
        var
    }

    pub fn add_right_sides(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let (vector, pairs) = named_pairs(fields)?;
        pairs.iter().try_for_each(|&[name, value]| {
            let row = self.row(name)?;
            if !self.right_sides.admit(vector, self.rows[row].right_side.is_some()) {
                return Ok(());
            }
            if let Some(digits) = &mut self.digits {
                digits.row(row).right_side = digits_of(value);
            }
            let value = if self.rows[row].kind == RowKind::Free { parse_finite(value) } else { parse_bound(value) }?;
            let earlier = self.rows[row].right_side.replace(value);
            self.check_row(row, earlier, "right-hand sides")
        })
    }

    pub fn add_ranges(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let (vector, pairs) = named_pairs(fields)?;
        pairs.iter().try_for_each(|&[name, value]| {
            let row = self.row(name)?;
            if !self.ranges.admit(vector, self.rows[row].range.is_some()) {
                return Ok(());
            }
            if let Some(digits) = &mut self.digits {
                digits.row(row).range = digits_of(value);
            }
            let earlier = self.rows[row].range.replace(parse_bound(value)?);
            self.check_row(row, earlier, "ranges")
        })
    }

    fn check_row(&self, row: Row, earlier: Option<f64>, what: &str) -> Result<(), String> {
        if earlier.is_some() {
            return Err(format!("row {} has two {what}", quoted(self.rows[row].name)));
        }
        let (lower, upper) = self.rows[row].sides();
        check_sides(lower, upper)
    }

    pub fn add_bound(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let kind = match fields.first().map(|kind| kind.as_bytes()) {
            Some(&[first, second]) => [first.to_ascii_uppercase(), second.to_ascii_uppercase()],
            _ => [0; 2],
        };
        let needs_value = matches!(&kind, b"LO" | b"UP" | b"FX" | b"LI" | b"UI");
        let (vector, column, text) = match *fields {
            [_, vector, column, value] => (Some(vector), column, Some(value)),
            [_, vector, column] if !needs_value && self.column_by_name.contains_key(column) => {
                (Some(vector), column, None)
            }
            [_, column, value] if parse_bound(value).is_ok() => (None, column, Some(value)),
            [_, _, column] if !needs_value => (None, column, None),
            [_, column] if !needs_value => (None, column, None),
            _ => return Err("expected a bound's type, a vector's name, a column and a value".into()),
        };
        let var = self.column(column)?;
        if !self.bounds.admit(vector, self.stated[var].any) {
            return Ok(());
        }
        let value = text.map_or(Ok(f64::INFINITY), parse_bound)?;
        let (variable, stated) = (self.model.variable_mut(var), &mut self.stated[var]);
        let (lower, upper) = match &kind {
            b"LO" | b"LI" => (Some(value), None),
            // By custom a negative upper bound removes the default lower bound of 0.
            b"UP" | b"UI" if value < 0.0 && !stated.lower => (Some(f64::NEG_INFINITY), Some(value)),
            b"UP" | b"UI" | b"SC" | b"SI" => (None, Some(value)),
            b"FX" => (Some(value), Some(value)),
            b"FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            b"MI" => (Some(f64::NEG_INFINITY), None),
            b"PL" => (None, Some(f64::INFINITY)),
            b"BV" => (Some(0.0), Some(1.0)),
            _ => return Err(format!("{} is not a bound type", quoted(fields[0]))),
        };
        if let Some(Digits { written, .. }) = &mut self.digits {
            let exact = || (var, text.filter(|_| &kind != b"BV").map(digits_of));
            written.lowers.extend(lower.map(|_| exact()));
            written.uppers.extend(upper.map(|_| exact()));
        }
        variable.lower = lower.unwrap_or(variable.lower);
        variable.upper = upper.unwrap_or(if stated.any { variable.upper } else { f64::INFINITY });
        variable.integer |= matches!(&kind, b"LI" | b"UI" | b"BV" | b"SI");
        variable.semi_continuous |= matches!(&kind, b"SC" | b"SI");
        *stated = Stated { any: true, lower: stated.lower || lower.is_some() };
        check_sides(variable.lower, variable.upper)
    }

    /// Either `S1 [SOS] [name] [priority]`, which opens a set, or a member: `[set] column [weight]`, `column:weight`.
    pub fn add_set_line(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let is_column = |name: &str| self.column_by_name.contains_key(name);
        let is_member = matches!(*fields, [column, weight] if is_column(column) && parse_finite(weight).is_ok());
        let open_set = self.sets.last().map(|set| set.name);
        let (column, weight) = match *fields {
            [set, column, weight] if open_set == Some(set) && is_column(column) => (column, Some(weight)),
            [kind @ ("S1" | "S2"), ref rest @ ..] if !is_member => {
                let name = if let ["SOS", name, ..] = *rest { name } else { rest.first().copied().unwrap_or_default() };
                let kind = if kind == "S1" { SosKind::One } else { SosKind::Two };
                self.sets.push(DraftSet { name, kind, members: Vec::new() });
                self.digits.iter_mut().for_each(|digits| digits.written.sets.push(Vec::new()));
                return Ok(());
            }
            [column, weight] => (column, Some(weight)),
            [column] if is_column(column) => (column, None),
            [member] => member.rsplit_once(':').map_or((member, None), |(column, weight)| (column, Some(weight))),
            _ => return Err("expected S1 or S2 and a set's name, or a column and its weight".into()),
        };
        let var = self.column(column)?;
        let set = self.sets.last_mut().ok_or("expected S1 or S2 before the members of a set")?;
        set.members.push((var, weight.map_or(Ok(set.members.len() as f64 + 1.0), parse_finite)?));
        if let Some(members) = self.digits.as_mut().and_then(|digits| digits.written.sets.last_mut()) {
            members.push((var, weight.map_or_else(|| Decimal::new(set.members.len() as i64, 0), digits_of)));
        }
        Ok(())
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

    pub fn finish(mut self) -> Result<(Model, Written), String> {
        self.right_sides.check("RHS").and(self.ranges.check("RANGES")).and(self.bounds.check("BOUNDS"))?;
        // The model sorts each row, so the order in which these come does not matter.
        self.late_terms.drain().for_each(|((row, var), value)| self.terms[row].push((var, value)));
        let is_objective =
            |row: &DraftRow| row.kind == RowKind::Free && self.objective_name.is_none_or(|name| name == row.name);
        let objective = match (self.rows.iter().position(is_objective), self.objective_name) {
            (Some(at), _) => {
                if let Some(digits) = &mut self.digits {
                    let row = digits.take_row(at);
                    (digits.written.costs, digits.written.offset) = (row.terms, -&row.right_side);
                }
                // The objective's right-hand side is minus its constant.
                self.terms[at].drain(..).collect::<Expr>() - self.rows[at].right_side.unwrap_or(0.0)
            }
            (None, None) => Expr::default(),
            (None, Some(name)) => return Err(format!("OBJNAME names {}, which is no row of type N", quoted(name))),
        };
        let mut model = self.model;
        model.set_objective(self.sense, objective);
        let rows = self.rows.iter().zip(self.terms).enumerate();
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
        Ok((model, self.digits.unwrap_or_default().written))
    }
}
