//! Cuts an LP file into tokens that borrow from it. A lexer is `Copy`, so looking ahead is making a copy.

use crate::Sense;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Plus,
    Minus,
    Colon,
    Relation(Relation),
    /// `->`, in an indicator constraint.
    Arrow,
    /// Any other character.
    Stray,
    EndOfFile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    Bounds,
    General,
    Binary,
    SemiContinuous,
    Sets,
    Unsupported,
    End,
}

/// The words that open each section, in lower case. Longer phrases come before those that they begin with.
const SECTIONS: [(&[&str], Section); 10] = [
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "st", "s.t.", "st.", "lazy constraints", "user cuts"], Section::Constraints),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "pwlobj"], Section::Unsupported),
    (&["generals", "general", "gen", "integers", "integer"], Section::General),
    (&["binaries", "binary", "bin"], Section::Binary),
    (&["semi - continuous", "semis", "semi"], Section::SemiContinuous),
    (&["sos"], Section::Sets),
    (&["end"], Section::End),
];

/// Whether a name could be mistaken for a word of the format.
pub(super) fn is_reserved(name: &str) -> bool {
    let openers = SECTIONS.iter().flat_map(|entry| entry.0).filter_map(|phrase| phrase.split(' ').next());
    openers.chain(["free"]).any(|word| word.eq_ignore_ascii_case(name)) || is_infinity(name)
}

pub(super) fn is_infinity(name: &str) -> bool {
    name.eq_ignore_ascii_case("inf") || name.eq_ignore_ascii_case("infinity")
}

/// Whether a name may begin with this character, given that it may hold it.
pub(super) fn may_begin_name(character: char) -> bool {
    !matches!(character, '0'..='9' | '.' | ',' | ';' | '/' | '[' | ']')
}

#[inline]
fn is_name_character(character: char) -> bool {
    match character {
        '+' | '-' | '<' | '>' | '=' | ':' | '\\' | '*' | '^' => false,
        '!'..='~' => true,
        // Not a typographic minus or the like, which would silently join two names.
        _ => character.is_alphanumeric(),
    }
}

/// A position in the text, and the token there.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
    /// Whether no other token comes before this one on its line.
    pub begins_line: bool,
    /// Whether not even a space does.
    pub at_margin: bool,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut lexer = Self {
            kind: Kind::EndOfFile,
            text: "",
            line: 1,
            begins_line: true,
            at_margin: true,
            rest: text.trim_end(),
        };
        lexer.advance();
        Self { begins_line: true, ..lexer }
    }

    /// Moves to the next token, and returns the text of the one left behind.
    pub fn advance(&mut self) -> &'a str {
        self.skip_blanks();
        let (kind, length) = match *self.rest.as_bytes() {
            [] => (Kind::EndOfFile, 0),
            [b'+', ..] => (Kind::Plus, 1),
            [b'-', b'>', ..] => (Kind::Arrow, 2),
            [b'-', ..] => (Kind::Minus, 1),
            [b':', ..] => (Kind::Colon, 1),
            [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Relation::AtMost), 2),
            [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Relation::AtLeast), 2),
            [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
            [b'<', ..] => (Kind::Relation(Relation::AtMost), 1),
            [b'>', ..] => (Kind::Relation(Relation::AtLeast), 1),
            [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
            [b'0'..=b'9' | b'.', ..] => (Kind::Number, number_length(self.rest.as_bytes())),
            _ => match self.rest.chars().next() {
                Some(first) if is_name_character(first) && may_begin_name(first) => {
                    (Kind::Name, name_length(self.rest))
                }
                first => (Kind::Stray, first.map_or(0, char::len_utf8)),
            },
        };
        let passed = self.text;
        self.kind = kind;
        (self.text, self.rest) = self.rest.split_at(length);
        passed
    }

    fn skip_blanks(&mut self) {
        (self.begins_line, self.at_margin) = (false, false);
        while let Some(character) = self.rest.chars().next() {
            let length = match character {
                '\\' => self.rest.find('\n').unwrap_or(self.rest.len()),
                _ if character.is_whitespace() => character.len_utf8(),
                _ => break,
            };
            self.at_margin = character == '\n';
            self.begins_line |= self.at_margin;
            self.line += usize::from(self.at_margin);
            self.rest = &self.rest[length..];
        }
    }

    /// The lexer one token further on.
    pub fn peek(mut self) -> Self {
        self.advance();
        self
    }

    /// Whether the token is the first on its line, or there is none.
    pub fn line_is_over(&self) -> bool {
        self.begins_line || self.kind == Kind::EndOfFile
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// Whether the token is a name that a colon follows.
    pub fn at_label(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Number) && self.rest.trim_start_matches([' ', '\t']).starts_with(':')
    }

    /// The section that opens here, and the lexer after its keyword. In `bin <= 3` or `end: x = 1` none does.
    pub fn section(&self) -> Option<(Section, Self)> {
        if !self.begins_line || self.kind != Kind::Name {
            return None;
        }
        let after_phrase = |phrase: &str| {
            let head = phrase.as_bytes().get(..self.text.len())?;
            let mut words = head.eq_ignore_ascii_case(self.text.as_bytes()).then(|| phrase.split(' '))?;
            words.try_fold(*self, |lexer, word| lexer.is_word(word).then(|| lexer.peek()))
        };
        let (section, after) = SECTIONS
            .iter()
            .find_map(|&(phrases, section)| Some((section, phrases.iter().find_map(|phrase| after_phrase(phrase))?)))?;
        let continues_as_name = match after.kind {
            Kind::Colon | Kind::Relation(_) => true,
            Kind::Plus | Kind::Minus => !matches!(section, Section::Objective(_) | Section::Constraints),
            _ => after.is_word("free"),
        };
        (after.line_is_over() || !continues_as_name).then_some((section, after))
    }
}

/// In `2e3x` the exponent belongs to the number; in `2ex` the `e` belongs to the name.
fn number_length(bytes: &[u8]) -> usize {
    let mantissa = bytes.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
    let exponent = match bytes[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => mantissa + 1,
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => mantissa + 2,
        _ => return mantissa,
    };
    exponent + bytes[exponent..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// Between square brackets, as in `flow[a-b,-1]`, a name may hold a minus sign.
fn name_length(text: &str) -> usize {
    let mut in_brackets = false;
    let ends_name = |character: char| {
        in_brackets = character == '[' || in_brackets && character != ']';
        !(is_name_character(character) || in_brackets && character == '-')
    };
    text.find(ends_name).unwrap_or(text.len())
}
