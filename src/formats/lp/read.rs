//! Reads an LP file by recursive descent, one statement at a time.

use super::TITLE_COMMENT;
use super::digits::{Digits, Number};
use super::lexer::{Kind, Lexer, Relation, Section, is_infinity};
use crate::exact::Written;
use crate::formats::FormatError;
use crate::formats::error::quoted;
use crate::formats::memory::Growth;
use crate::formats::names::NameMap;
use crate::formats::number::{check_sides, parse_bound, parse_finite};
use crate::model::SosKind;
use crate::{Constraint, Expr, Model, Var};

type Parsed<T> = Result<T, FormatError>;

pub(in crate::formats) fn parse(text: &str, keeps_digits: bool) -> Parsed<(Model, Written)> {
    let mut preamble = text.lines().take_while(|line| line.is_empty() || line.starts_with('\\'));
    let title = preamble.find_map(|line| line.strip_prefix(TITLE_COMMENT)).unwrap_or_default();
    let reader = Reader {
        lexer: Lexer::new(text),
        model: Model::new(title.trim()),
        vars: NameMap::default(),
        terms: Vec::new(),
        binaries: Vec::new(),
        switch_lines: Vec::new(),
        growth: Growth::default(),
        digits: keeps_digits.then(Digits::default),
    };
    reader.read_file()
}

/// What is known of the lower and the upper side of a row or a variable.
#[derive(Clone, Copy, Default)]
struct Sides<'a> {
    lower: Option<Number<'a>>,
    upper: Option<Number<'a>>,
}

impl<'a> Sides<'a> {
    /// From `... relation value`.
    fn right(relation: Relation, value: Number<'a>) -> Self {
        let unless = |other| (relation != other).then_some(value);
        Self { lower: unless(Relation::AtMost), upper: unless(Relation::AtLeast) }
    }

    /// From `value relation ...`.
    fn left(value: Number<'a>, relation: Relation) -> Self {
        let Self { lower, upper } = Self::right(relation, value);
        Self { lower: upper, upper: lower }
    }

    /// Both together, unless they state the same side.
    fn and(self, other: Self) -> Option<Self> {
        let clash = self.lower.and(other.lower).or(self.upper.and(other.upper)).is_some();
        (!clash).then_some(Self { lower: self.lower.or(other.lower), upper: self.upper.or(other.upper) })
    }
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    model: Model,
    vars: NameMap<'a, Var>,
    /// The terms of the expression last read.
    terms: Vec<(Var, f64)>,
    binaries: Vec<Var>,
    /// The line of each indicator constraint, whose variable is declared binary only later.
    switch_lines: Vec<usize>,
    growth: Growth,
    digits: Option<Digits>,
}

impl<'a> Reader<'a> {
    fn read_file(mut self) -> Parsed<(Model, Written)> {
        let Some((Section::Objective(sense), after)) = self.lexer.section() else {
            return Err(self.expected("Minimize or Maximize, with which a file in CPLEX LP format begins"));
        };
        self.lexer = after;
        self.label();
        let constant = self.expression()?;
        self.model.set_objective(sense, self.terms.drain(..).collect::<Expr>() + constant);
        self.keep(Digits::end_objective);
        loop {
            let Some((section, after)) = self.lexer.section() else {
                return Err(self.expected("`+`, `-` or, on a new line, a section such as Subject To or End"));
            };
            let statement = match section {
                Section::Constraints => Self::constraint,
                Section::Bounds => Self::bound,
                Section::General => |reader: &mut Self| {
                    reader.listed_variable().map(|var| reader.model.variable_mut(var).integer = true)
                },
                Section::Binary => |reader: &mut Self| reader.listed_variable().map(|var| reader.binaries.push(var)),
                Section::SemiContinuous => |reader: &mut Self| {
                    reader.listed_variable().map(|var| reader.model.variable_mut(var).semi_continuous = true)
                },
                Section::Sets => Self::set,
                Section::Objective(_) => return Err(self.error("a second objective is not supported")),
                Section::Unsupported => {
                    return Err(self.error("general constraints and piecewise-linear objectives are not supported"));
                }
                Section::End => {
                    self.lexer = after;
                    return self.finish();
                }
            };
            self.lexer = after;
            while !self.at_section_end(section) {
                self.grow()?;
                statement(&mut self)?;
            }
        }
    }

    /// In a list of variables, an indented `bin` or `gen` is the variable of that name if there is one.
    fn at_section_end(&self, section: Section) -> bool {
        let in_list = matches!(section, Section::General | Section::Binary | Section::SemiContinuous);
        self.lexer.section().is_some() && !(in_list && !self.lexer.at_margin && self.vars.contains_key(self.lexer.text))
    }

    fn finish(mut self) -> Parsed<(Model, Written)> {
        if self.lexer.kind != Kind::EndOfFile {
            return Err(self.expected("nothing after End"));
        }
        for var in std::mem::take(&mut self.binaries) {
            self.keep(|digits| digits.make_binary(var));
            let variable = self.model.variable_mut(var);
            (variable.integer, variable.lower, variable.upper) =
                (true, variable.lower.max(0.0), variable.upper.min(1.0));
        }
        for (indicator, &line) in self.model.indicators().iter().zip(&self.switch_lines) {
            let switch = &self.model.variables()[indicator.switch];
            if !switch.is_binary() {
                let cause = format!("the indicator variable {} is not binary", quoted(&switch.name));
                return Err(FormatError::new(cause).at_line(line));
            }
        }
        Ok((self.model, self.digits.unwrap_or_default().written))
    }

    /// `[label:] [variable = 0|1 ->] comparison`
    fn constraint(&mut self) -> Parsed<()> {
        let name = self.label();
        let line = self.lexer.line;
        let first = self.comparison()?;
        let is_indicator = self.lexer.kind == Kind::Arrow;
        if is_indicator {
            let (&[(switch, 1.0)], (0.0, 0.0) | (1.0, 1.0)) = (&first.terms[..], (first.lower, first.upper)) else {
                return Err(self.error("expected `variable = 0` or `variable = 1` before `->`"));
            };
            self.lexer.advance();
            let implied = self.comparison()?;
            self.model.add_indicator(name, switch, first.lower == 1.0, implied);
            self.switch_lines.push(line);
        } else {
            self.model.add_named(name, first);
        }
        self.keep(|digits| digits.end_constraint(is_indicator));
        // Otherwise `x >= 2 y` would end at the 2, and y would slip into the next row.
        if self.lexer.line_is_over() || self.lexer.at_label() {
            return Ok(());
        }
        Err(self.expected("the end of the line after the right-hand side, which must be one number"))
    }

    /// `expression relation value` or `value relation expression [relation value]`
    fn comparison(&mut self) -> Parsed<Constraint> {
        let line = self.lexer.line;
        let left = self.left_side()?;
        let constant = self.expression_after(left.is_some())?;
        let sides = self.with_right_side(left)?;
        let lower = sides.lower.map_or(f64::NEG_INFINITY, |side| side.value) - constant;
        let upper = sides.upper.map_or(f64::INFINITY, |side| side.value) - constant;
        self.keep(|digits| digits.end_comparison(sides.lower, sides.upper));
        check_sides(lower, upper).map_err(|cause| FormatError::new(cause).at_line(line))?;
        Ok(Constraint::new(self.terms.drain(..), lower, upper))
    }

    /// After `value relation`, a lone number that ends its line is the whole expression, as in the empty row `0 <= 3`.
    fn expression_after(&mut self, has_left_side: bool) -> Parsed<f64> {
        if has_left_side {
            let start = self.lexer;
            match self.value() {
                Ok(number) if self.lexer.line_is_over() && number.value.is_finite() => {
                    self.keep(|digits| digits.add(None, number));
                    return Ok(number.value);
                }
                _ => self.lexer = start,
            }
            if self.at_boundary() {
                return Err(self.expected("a number or a variable"));
            }
        }
        self.expression()
    }

    /// `variable free`, `variable relation value` or `value relation variable [relation value]`
    fn bound(&mut self) -> Parsed<()> {
        let line = self.lexer.line;
        let left = self.left_side()?;
        let var = self.variable()?;
        let sides = if left.is_none() && self.lexer.is_word("free") {
            self.lexer.advance();
            let [lower, upper] = [f64::NEG_INFINITY, f64::INFINITY].map(|value| Some(Number { value, text: "" }));
            Sides { lower, upper }
        } else {
            self.with_right_side(left)?
        };
        if !self.lexer.line_is_over() && matches!(self.lexer.kind, Kind::Plus | Kind::Minus) {
            return Err(self.expected("the end of the line after a bound, which must be one number"));
        }
        self.keep(|digits| digits.set_bounds(var, sides.lower, sides.upper));
        let variable = self.model.variable_mut(var);
        variable.lower = sides.lower.map_or(variable.lower, |bound| bound.value);
        variable.upper = sides.upper.map_or(variable.upper, |bound| bound.value);
        check_sides(variable.lower, variable.upper).map_err(|cause| FormatError::new(cause).at_line(line))
    }

    /// `[label:] S1|S2 :: {variable : weight}`
    fn set(&mut self) -> Parsed<()> {
        let name = if set_kind(self.lexer).is_some() { "" } else { self.label() };
        let (kind, after) = set_kind(self.lexer).ok_or_else(|| self.expected("`S1::` or `S2::`"))?;
        self.lexer = after;
        let mut members = Vec::new();
        while self.lexer.at_label() && set_kind(self.lexer).or(set_kind(self.lexer.peek().peek())).is_none() {
            let var = self.variable()?;
            self.lexer.advance();
            let sign = self.signs().unwrap_or(1.0);
            members.push((var, self.number(sign, parse_finite)?));
        }
        self.keep(|digits| {
            digits.written.sets.push(members.iter().map(|&(var, weight)| (var, weight.exact())).collect())
        });
        self.model.add_sos(name, kind, members.iter().map(|&(var, weight)| (var, weight.value)));
        Ok(())
    }

    /// Reads a sum, which may be empty, into `self.terms`, and returns its constant.
    fn expression(&mut self) -> Parsed<f64> {
        let mut constant = 0.0;
        let mut sign = self.signs();
        if sign.is_none() && matches!(self.lexer.kind, Kind::Name | Kind::Number) && !self.at_boundary() {
            sign = Some(1.0);
        }
        while let Some(value) = sign {
            let (mut factor, mut has_variable) = (Number { value, text: "1" }, true);
            if self.lexer.kind == Kind::Number {
                factor = self.number(value, parse_finite)?;
                if self.lexer.text == "*" {
                    self.lexer.advance();
                } else {
                    has_variable = self.lexer.kind == Kind::Name && !self.at_boundary();
                }
            } else if self.lexer.section().is_some() && !self.vars.contains_key(self.lexer.text) {
                return Err(self.expected("a term after the sign"));
            }
            let var = has_variable.then(|| self.variable()).transpose()?;
            match var {
                Some(var) => self.terms.push((var, factor.value)),
                None => constant += factor.value,
            }
            self.keep(|digits| digits.add(var, factor));
            sign = self.signs();
        }
        Ok(constant)
    }

    /// Whether a new statement or section begins here.
    fn at_boundary(&self) -> bool {
        self.lexer.kind == Kind::EndOfFile || self.lexer.at_label() || self.lexer.section().is_some()
    }

    /// Reads `value relation` if that is what comes.
    fn left_side(&mut self) -> Parsed<Option<Sides<'a>>> {
        let start = self.lexer;
        self.signs();
        let is_value = self.lexer.kind == Kind::Number || is_infinity(self.lexer.text);
        let next = is_value.then(|| self.lexer.peek().kind);
        self.lexer = start;
        let Some(Kind::Relation(relation)) = next else { return Ok(None) };
        let value = self.value()?;
        self.lexer.advance();
        Ok(Some(Sides::left(value, relation)))
    }

    /// Reads `relation value`, which may be missing only if there was a left side.
    fn with_right_side(&mut self, left: Option<Sides<'a>>) -> Parsed<Sides<'a>> {
        let Kind::Relation(relation) = self.lexer.kind else {
            return left.ok_or_else(|| self.expected("`<=`, `>=` or `=`"));
        };
        let line = self.lexer.line;
        self.lexer.advance();
        let sides = left.unwrap_or_default().and(Sides::right(relation, self.value()?));
        sides.ok_or_else(|| FormatError::new("a range needs `<=` on both sides or `>=` on both sides").at_line(line))
    }

    /// A signed number or infinity.
    fn value(&mut self) -> Parsed<Number<'a>> {
        let sign = self.signs().unwrap_or(1.0);
        if is_infinity(self.lexer.text) {
            return Ok(Number { value: sign * f64::INFINITY, text: self.lexer.advance() });
        }
        self.number(sign, parse_bound)
    }

    fn number(&mut self, sign: f64, parse: fn(&str) -> Result<f64, String>) -> Parsed<Number<'a>> {
        if self.lexer.kind != Kind::Number {
            return Err(self.expected("a number"));
        }
        let value = parse(self.lexer.text).map_err(|cause| self.error(cause))?;
        Ok(Number { value: sign * value, text: self.lexer.advance() })
    }

    /// The product of a run of signs, if there is one.
    fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Kind::Plus | Kind::Minus = self.lexer.kind {
            product = Some(product.unwrap_or(1.0) * if self.lexer.kind == Kind::Plus { 1.0 } else { -1.0 });
            self.lexer.advance();
        }
        product
    }

    /// A variable exists from its first mention on.
    fn variable(&mut self) -> Parsed<Var> {
        if self.lexer.kind != Kind::Name || is_infinity(self.lexer.text) {
            return Err(self.expected("a variable"));
        }
        self.grow()?;
        let name = self.lexer.advance();
        Ok(*self.vars.entry(name).or_insert_with(|| self.model.continuous(name, 0.0..)))
    }

    /// Were any word taken for a new variable, a misspelt keyword would put its section's variables in the wrong list.
    fn listed_variable(&mut self) -> Parsed<Var> {
        if self.lexer.at_margin && !self.vars.contains_key(self.lexer.text) {
            return Err(self.expected("a section or a variable of the model (indent a new variable)"));
        }
        self.variable()
    }

    /// Reads `name :` if that is what comes.
    fn label(&mut self) -> &'a str {
        if !self.lexer.at_label() {
            return "";
        }
        let name = self.lexer.advance();
        self.lexer.advance();
        name
    }

    /// Does nothing unless the digits are kept.
    #[inline]
    fn keep(&mut self, record: impl FnOnce(&mut Digits)) {
        if let Some(digits) = &mut self.digits {
            record(digits);
        }
    }

    #[inline]
    fn grow(&mut self) -> Parsed<()> {
        let Self { model, terms, binaries, .. } = self;
        let statements = || model.rows().len() + model.indicators().len() + model.sos().len();
        // A term takes a sixteenth of what is allowed for an entry.
        let entries = || statements() + model.variables().len() + (terms.len() + binaries.len()) / 16;
        self.growth.step(entries).map_err(|cause| self.error(cause))
    }

    fn error(&self, cause: impl Into<String>) -> FormatError {
        FormatError::new(cause).at_line(self.lexer.line)
    }

    #[cold]
    fn expected(&self, what: &str) -> FormatError {
        self.error(match self.lexer.text {
            "" if self.vars.is_empty() => format!("expected {what}, found the end of the file"),
            "" => "the file ends without End: it is truncated".into(),
            "[" | "^" | "*" => "a quadratic term is not supported: the model must be linear".into(),
            found => format!("expected {what}, found {}", quoted(found)),
        })
    }
}

/// The kind of set that `S1::` or `S2::` opens here, and the lexer after it.
fn set_kind(lexer: Lexer) -> Option<(SosKind, Lexer)> {
    let kind = lexer.is_word("s1").then_some(SosKind::One).or(lexer.is_word("s2").then_some(SosKind::Two))?;
    let (first, second) = (lexer.peek(), lexer.peek().peek());
    (first.kind == Kind::Colon && second.kind == Kind::Colon).then(|| (kind, second.peek()))
}
