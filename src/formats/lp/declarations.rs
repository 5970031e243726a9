//! What an LP file says of single variables: bounds, and the lists of integers and semi-continuous variables.

use super::digits::Number;
use super::keywords::{Declared, Keyword, Section, resembles_keyword};
use super::lexer::{Kind, Lexer, Relation};
use super::read::{Parsed, Reader, Sides};
use crate::Var;
use crate::formats::error::quoted;
use crate::formats::number::check_sides;
use crate::formats::origin::Origin;
use crate::formats::{FormatError, WarningKind};

/// Which bounds of a variable the file has stated.
#[derive(Clone, Copy, Default)]
pub(super) enum Stated {
    #[default]
    Nothing,
    OnlyUpper {
        line: usize,
    },
    Lower,
}

/// How a list has been laid out so far, which tells its entries from the next keyword.
#[derive(Clone, Copy)]
struct Layout {
    is_capitalised: bool,
    /// Whether the latest entry that began a line stood at the margin.
    at_margin: Option<bool>,
}

fn is_capitalised(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
}

fn is_indented(token: &Lexer) -> bool {
    token.begins_line && !token.at_margin
}

impl<'a> Reader<'a> {
    /// `variable free`, `variable relation value` or `value relation variable [relation value]`
    pub(super) fn bound(&mut self) -> Parsed<()> {
        let line = self.lexer.line;
        let left = self.left_side()?;
        let var = self.variable()?;
        let sides = if left.is_none() && self.lexer.is_word("free") {
            self.lexer.advance();
            self.freed(var, line)
        } else {
            self.with_right_side(left)?
        };
        if !self.lexer.line_is_over() && matches!(self.lexer.kind, Kind::Plus | Kind::Minus) {
            return Err(self.expected("the end of the line after a bound, which must be one number"));
        }
        self.set_bounds(var, sides, line)
    }

    /// CBC writes a variable that has only an upper bound as `x <= 5` and then `x Free`.
    fn freed(&mut self, var: Var, line: usize) -> Sides<'a> {
        let [lower, upper] = [f64::NEG_INFINITY, f64::INFINITY].map(|value| Some(Number { value, text: "" }));
        let variable = &self.model.variables()[var];
        if !matches!(self.stated.get(var.index()), Some(Stated::OnlyUpper { .. })) || variable.upper.is_infinite() {
            return Sides { lower, upper };
        }
        let cause = format!("{} keeps its upper bound, as CBC means it; other solvers drop it", quoted(&variable.name));
        self.warnings.add(WarningKind::Bound, line, cause);
        Sides { lower, upper: None }
    }

    fn set_bounds(&mut self, var: Var, sides: Sides, line: usize) -> Parsed<()> {
        self.stated.resize(self.model.variables().len(), Stated::Nothing);
        self.stated[var] = match (self.stated[var], sides.lower) {
            (Stated::Lower, _) | (_, Some(_)) => Stated::Lower,
            _ => Stated::OnlyUpper { line },
        };
        self.keep(|digits| digits.set_bounds(var, sides.lower, sides.upper));
        let variable = self.model.variable_mut(var);
        variable.lower = sides.lower.map_or(variable.lower, |bound| bound.value);
        variable.upper = sides.upper.map_or(variable.upper, |bound| bound.value);
        check_sides(variable.lower, variable.upper).map_err(|cause| FormatError::new(cause).at_line(line))
    }

    /// Reads the list of variables that `keyword` has opened.
    pub(super) fn list(&mut self, keyword: &str, declared: Declared) -> Parsed<()> {
        let mut layout = Layout { is_capitalised: is_capitalised(keyword), at_margin: None };
        while !self.at_list_end(layout)? {
            self.grow()?;
            let entry = self.lexer;
            let var = self.listed_variable(layout)?;
            layout.at_margin = entry.begins_line.then_some(entry.at_margin).or(layout.at_margin);
            let variable = self.model.variable_mut(var);
            match declared {
                Declared::General => variable.integer = true,
                Declared::Binary => self.binaries.push(var),
                Declared::SemiContinuous | Declared::SemiInteger => {
                    variable.semi_continuous = true;
                    variable.integer |= declared == Declared::SemiInteger;
                    self.threshold(var)?;
                }
            }
        }
        Ok(())
    }

    /// Xpress gives the least nonzero value of a semi-continuous variable in the list, as `x > 2`.
    fn threshold(&mut self, var: Var) -> Parsed<()> {
        if self.lexer.kind != Kind::Relation(Relation::AtLeast) {
            return Ok(());
        }
        if self.model.variables()[var].lower != 0.0 {
            return Err(
                self.error("a semi-continuous variable with both a threshold and a lower bound is not supported")
            );
        }
        let (line, sides) = (self.lexer.line, self.with_right_side(None)?);
        self.set_bounds(var, sides, line)
    }

    /// A variable may be called `bin` or `gen`. Then the layout of the file must tell which of the two is meant.
    fn at_list_end(&mut self, layout: Layout) -> Parsed<bool> {
        let word = self.lexer.text;
        let Some(Keyword { section, is_one_word, after }) = self.lexer.section() else { return Ok(false) };
        if !self.vars.contains_key(word) || section == Section::End && after.kind == Kind::EndOfFile {
            return Ok(true);
        }
        if !self.lexer.at_margin || matches!(section, Section::End | Section::Objective(_)) {
            return Ok(false);
        }
        match (self.origin, layout.at_margin) {
            (Origin::Pulp, _) if is_one_word => Ok(matches!(word, "Generals" | "Binaries" | "SOS")),
            (Origin::Highs, _) | (_, Some(false)) => Ok(true),
            _ if !is_one_word => Ok(true),
            (_, None) if is_indented(&after) => Ok(true),
            _ if is_capitalised(word) != layout.is_capitalised => {
                let cause = format!("{} is read as the variable of that name, not as a keyword", quoted(word));
                self.warnings.add(WarningKind::Name, self.lexer.line, cause);
                Ok(false)
            }
            _ => Err(self.error(format!("{} may be a variable or a keyword; indent the variables", quoted(word)))),
        }
    }

    /// Were any word taken for a new variable, a misspelt keyword would put its section's variables in the wrong list.
    fn listed_variable(&mut self, layout: Layout) -> Parsed<Var> {
        let word = self.lexer.text;
        if self.lexer.kind == Kind::Name && self.lexer.at_margin && !self.vars.contains_key(word) {
            let is_plain_word = word.chars().all(|character| character.is_alphabetic() || character == '-');
            let stands_out = layout.at_margin == Some(false) || is_indented(&self.lexer.peek());
            if is_plain_word && (stands_out || resembles_keyword(word)) {
                return Err(self.expected("a section or a variable of the model (indent a new variable)"));
            }
            if is_plain_word {
                let cause = format!("{} is read as a variable that no row uses, not as a keyword", quoted(word));
                self.warnings.add(WarningKind::Name, self.lexer.line, cause);
            }
        }
        self.variable()
    }

    /// Settles the bounds that depend on the whole file.
    pub(super) fn settle_bounds(&mut self) {
        for (var, stated) in self.model.vars().zip(std::mem::take(&mut self.stated)) {
            let Stated::OnlyUpper { line } = stated else { continue };
            let variable = self.model.variable_mut(var);
            let meaning = if matches!(self.origin, Origin::OrTools | Origin::GoodLp) {
                variable.lower = f64::NEG_INFINITY;
                "has no lower bound, as the program that wrote the file means it; other solvers take 0"
            } else if variable.upper < 0.0 {
                "has a negative upper bound and keeps its lower bound of 0; write `-inf <=` before it to remove that"
            } else {
                continue;
            };
            self.warnings.add(WarningKind::Bound, line, format!("{} {meaning}", quoted(&variable.name)));
        }
        for var in std::mem::take(&mut self.binaries) {
            self.keep(|digits| digits.make_binary(var));
            let variable = self.model.variable_mut(var);
            (variable.integer, variable.lower, variable.upper) =
                (true, variable.lower.max(0.0), variable.upper.min(1.0));
        }
    }
}
