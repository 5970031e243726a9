//! Reads an LP file by recursive descent, one statement at a time.

use super::comments;
use super::declarations::Stated;
use super::digits::{Digits, Number};
use super::keywords::{Keyword, Section, is_infinity};
use super::lexer::{Kind, Lexer, Relation};
use super::name::{Spelling, is_piece_of_formula};
use crate::formats::error::quoted;
use crate::formats::memory::Growth;
use crate::formats::name_map::NameMap;
use crate::formats::number::{check_sides, parse_bound, parse_finite};
use crate::formats::origin::Origin;
use crate::formats::warning::Warnings;
use crate::formats::{FormatError, Reading, WarningKind};
use crate::model::SosKind;
use crate::{Constraint, Expr, Model, Sense, Var};

const NUMBER_AS_NAME: &str = "a number is never read as the name of a variable";

pub(super) type Parsed<T> = Result<T, FormatError>;

/// Reads a file in one spelling. It also tells whether a name touches its coefficient or the next sign anywhere, so
/// that the other spelling would give another model.
pub(super) fn read(text: &str, origin: Origin, spelling: Spelling, keeps_digits: bool) -> Parsed<(Reading, bool)> {
    let mut reader = Reader {
        lexer: Lexer::new(text, spelling),
        origin,
        section: Section::Objective(Sense::Minimize),
        model: Model::new(comments::title(text)),
        vars: NameMap::default(),
        terms: Vec::new(),
        stated: Vec::new(),
        binaries: Vec::new(),
        switch_lines: Vec::new(),
        has_touching_terms: false,
        growth: Growth::default(),
        digits: keeps_digits.then(Digits::default),
        warnings: Warnings::default(),
    };
    comments::warn_of_omissions(text, origin, &mut reader.warnings);
    let constant = comments::constant(text, origin, &mut reader.warnings);
    reader.objective(constant)?;
    reader.sections()?;
    reader.finish()?;
    let Reader { model, digits, warnings, has_touching_terms, .. } = reader;
    Ok((Reading { model, written: digits.unwrap_or_default().written, warnings }, has_touching_terms))
}

/// What is known of the lower and the upper side of a row or a variable.
#[derive(Clone, Copy, Default)]
pub(super) struct Sides<'a> {
    pub lower: Option<Number<'a>>,
    pub upper: Option<Number<'a>>,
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

pub(super) struct Reader<'a> {
    pub lexer: Lexer<'a>,
    pub origin: Origin,
    /// The one being read.
    section: Section,
    pub model: Model,
    pub vars: NameMap<'a, Var>,
    /// The terms of the expression last read.
    terms: Vec<(Var, f64)>,
    /// By variable, as far as any has a bound.
    pub stated: Vec<Stated>,
    pub binaries: Vec<Var>,
    /// The line of each indicator constraint, whose variable is declared binary only later.
    switch_lines: Vec<usize>,
    has_touching_terms: bool,
    growth: Growth,
    digits: Option<Digits>,
    pub warnings: Warnings,
}

impl<'a> Reader<'a> {
    /// `further` is a constant that the file states elsewhere.
    fn objective(&mut self, further: Option<Number>) -> Parsed<()> {
        let Some(Keyword { section: Section::Objective(sense), after, .. }) = self.lexer.section() else {
            return Err(self.expected("Minimize or Maximize, with which a file in CPLEX LP format begins"));
        };
        self.lexer = after;
        if after.is_word("multi-objectives") || after.is_word("multi") && after.peek().peek().is_word("objectives") {
            return Err(self.error("a second objective is not supported"));
        }
        self.label();
        let constant = self.expression()? + further.map_or(0.0, |number| number.value);
        self.model.set_objective(sense, self.terms.drain(..).collect::<Expr>() + constant);
        self.keep(|digits| {
            further.into_iter().for_each(|number| digits.add(None, number));
            digits.end_objective();
        });
        Ok(())
    }

    /// Reads all that follows the objective, up to and with `End`.
    fn sections(&mut self) -> Parsed<()> {
        loop {
            let Some(Keyword { section, after, .. }) = self.opening_section() else {
                return Err(self.expected("`+`, `-` or, on a new line, a section such as Subject To or End"));
            };
            let keyword = std::mem::replace(&mut self.lexer, after);
            let refusal = |cause: String| Err(FormatError::new(cause).at_line(keyword.line));
            self.section = section;
            match section {
                Section::Constraints => self.statements(Self::constraint),
                Section::LazyRows => {
                    // Gurobi says how lazy they are, as in `Lazy Constraints 2`.
                    if after.kind == Kind::Number && !after.begins_line && after.peek().line_is_over() {
                        self.lexer.advance();
                    }
                    self.statements(Self::constraint)
                }
                Section::Bounds => self.statements(Self::bound),
                Section::List(declared) => self.list(keyword.text, declared),
                Section::Sets => self.statements(Self::set),
                Section::Objective(_) => refusal("a second objective is not supported".into()),
                Section::Refused(kind) => refusal(format!("{kind} are not supported")),
                Section::End => return Ok(()),
            }?;
        }
    }

    fn statements(&mut self, statement: fn(&mut Self) -> Parsed<()>) -> Parsed<()> {
        while self.opening_section().is_none() {
            self.grow()?;
            statement(self)?;
        }
        Ok(())
    }

    /// The section that opens here. A keyword is a variable's name where only that makes sense.
    fn opening_section(&self) -> Option<Keyword<'a>> {
        let in_objective = matches!(self.section, Section::Objective(_));
        if !self.lexer.begins_line {
            return in_objective.then(|| self.section_on_line_of_objective())?;
        }
        let keyword = self.lexer.section()?;
        let Keyword { section, is_one_word, after } = keyword;
        let is_name = is_one_word
            && match after.kind {
                // A row without a label may begin `st + x`.
                Kind::Plus | Kind::Minus if !after.begins_line => match section {
                    Section::Constraints => matches!(self.section, Section::Constraints | Section::LazyRows),
                    _ => true,
                },
                // The objective may be `bin` alone.
                _ => in_objective && self.terms.is_empty() && after.section().is_some_and(opens_rows),
            };
        (!is_name).then_some(keyword)
    }

    /// As in `cost: Subject To`, where the objective is empty.
    fn section_on_line_of_objective(&self) -> Option<Keyword<'a>> {
        self.lexer.keyword().filter(|&Keyword { section, is_one_word, after }| {
            let may_be_term =
                is_one_word && (matches!(after.kind, Kind::Plus | Kind::Minus) || after.section().is_some());
            matches!(section, Section::Constraints | Section::Bounds | Section::End) && !may_be_term
        })
    }

    fn finish(&mut self) -> Parsed<()> {
        if self.lexer.kind != Kind::EndOfFile {
            return Err(self.expected("nothing after End"));
        }
        self.settle_bounds();
        for (indicator, &line) in self.model.indicators().iter().zip(&self.switch_lines) {
            let switch = &self.model.variables()[indicator.switch];
            if !switch.is_binary() {
                let cause = format!("the indicator variable {} is not binary", quoted(&switch.name));
                return Err(FormatError::new(cause).at_line(line));
            }
        }
        Ok(())
    }

    /// `[label:] [variable = 0|1 ->] comparison`, or a set as Xpress writes it: `[label:] expression = S1|S2`
    fn constraint(&mut self) -> Parsed<()> {
        let name = self.label();
        let line = self.lexer.line;
        let left = self.left_side()?;
        let constant = self.expression_after(left.is_some())?;
        if self.lexer.kind == Kind::Relation(Relation::Equal)
            && (left.is_none() && constant == 0.0)
            && let Some(kind) = set_word(self.lexer.peek())
        {
            self.lexer = self.lexer.peek().peek();
            self.keep(Digits::end_set);
            self.model.add_sos(name, kind, self.terms.drain(..));
            return Ok(());
        }
        let first = self.end_comparison(line, left, constant)?;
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
        self.end_comparison(line, left, constant)
    }

    /// Reads what follows the expression of a comparison that began on `line`.
    fn end_comparison(&mut self, line: usize, left: Option<Sides<'a>>, constant: f64) -> Parsed<Constraint> {
        if matches!(self.origin, Origin::Gurobi | Origin::Pulp) && constant != 0.0 {
            let cause = format!("a lone number on the left is read as a constant: {NUMBER_AS_NAME}");
            self.warnings.add(WarningKind::Name, line, cause);
        }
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
                    self.has_touching_terms |= has_variable && self.lexer.touches;
                    if self.lexer.kind == Kind::Number && !self.lexer.begins_line {
                        return Err(self.expected(&format!("a variable or a sign ({NUMBER_AS_NAME})")));
                    }
                }
            } else if self.lexer.begins_line
                && self.opening_section().is_some()
                && !self.vars.contains_key(self.lexer.text)
            {
                return Err(self.expected("a term after the sign"));
            }
            let var = has_variable.then(|| self.variable()).transpose()?;
            match var {
                Some(var) => self.terms.push((var, factor.value)),
                None => constant += factor.value,
            }
            self.keep(|digits| digits.add(var, factor));
            self.has_touching_terms |=
                has_variable && self.lexer.touches && matches!(self.lexer.kind, Kind::Plus | Kind::Minus);
            sign = self.signs();
        }
        Ok(constant)
    }

    /// Whether a new statement or section begins here.
    fn at_boundary(&self) -> bool {
        self.lexer.kind == Kind::EndOfFile || self.lexer.at_label() || self.opening_section().is_some()
    }

    /// Reads `value relation` if that is what comes.
    pub fn left_side(&mut self) -> Parsed<Option<Sides<'a>>> {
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
    pub fn with_right_side(&mut self, left: Option<Sides<'a>>) -> Parsed<Sides<'a>> {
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
    pub fn variable(&mut self) -> Parsed<Var> {
        if is_infinity(self.lexer.text) {
            return Err(self.expected("a variable, whose name cannot be that of infinity"));
        } else if self.lexer.kind != Kind::Name {
            return Err(self.expected("a variable"));
        }
        self.grow()?;
        let name = self.lexer.text;
        let var = match self.vars.get(name) {
            Some(&known) => known,
            None if self.origin == Origin::Unknown && is_piece_of_formula(name) => {
                return Err(self.expected("a variable (brackets around a sum are not part of the format)"));
            }
            None => *self.vars.get_or_insert_with(name, || self.model.continuous(name, 0.0..)),
        };
        self.lexer.advance();
        Ok(var)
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
    pub fn keep(&mut self, record: impl FnOnce(&mut Digits)) {
        if let Some(digits) = &mut self.digits {
            record(digits);
        }
    }

    #[inline]
    pub fn grow(&mut self) -> Parsed<()> {
        let Self { model, terms, binaries, .. } = self;
        let statements = || model.rows().len() + model.indicators().len() + model.sos().len();
        // A term takes a sixteenth of what is allowed for an entry.
        let entries = || statements() + model.variables().len() + (terms.len() + binaries.len()) / 16;
        self.growth.step(entries).map_err(|cause| self.error(cause))
    }

    pub fn error(&self, cause: impl Into<String>) -> FormatError {
        FormatError::new(cause).at_line(self.lexer.line)
    }

    #[cold]
    pub fn expected(&self, what: &str) -> FormatError {
        self.error(match self.lexer.text {
            "" if self.vars.is_empty() => format!("expected {what}, found the end of the file"),
            "" => "the file ends without End: it is truncated".into(),
            "[" | "^" | "*" => "a quadratic term is not supported: the model must be linear".into(),
            found => format!("expected {what}, found {}", quoted(found)),
        })
    }
}

fn opens_rows(keyword: Keyword) -> bool {
    keyword.section == Section::Constraints
}

/// The kind of set that `S1` or `S2` stands for.
fn set_word(lexer: Lexer) -> Option<SosKind> {
    lexer.is_word("s1").then_some(SosKind::One).or(lexer.is_word("s2").then_some(SosKind::Two))
}

/// The kind of set that `S1::` or `S2::` opens here, and the lexer after it.
fn set_kind(lexer: Lexer) -> Option<(SosKind, Lexer)> {
    let kind = set_word(lexer)?;
    let (first, second) = (lexer.peek(), lexer.peek().peek());
    (first.kind == Kind::Colon && second.kind == Kind::Colon).then(|| (kind, second.peek()))
}
