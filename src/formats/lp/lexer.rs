//! Cuts an LP file into tokens that borrow from it. A lexer is `Copy`, so looking ahead is making a copy.

use super::name::Spelling;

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
    /// Whether it follows the token before it without a space.
    pub touches: bool,
    spelling: Spelling,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, spelling: Spelling) -> Self {
        let mut lexer = Self {
            kind: Kind::EndOfFile,
            text: "",
            line: 1,
            begins_line: true,
            at_margin: true,
            touches: false,
            spelling,
            rest: text.trim_end(),
        };
        lexer.advance();
        Self { begins_line: true, ..lexer }
    }

    /// Moves to the next token, and returns the text of the one left behind.
    pub fn advance(&mut self) -> &'a str {
        let (before, is_first) = (self.rest.len(), self.text.is_empty());
        self.skip_blanks();
        self.touches = self.rest.len() == before && !is_first;
        let (mut kind, mut length) = match *self.rest.as_bytes() {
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
            [b'0'..=b'9' | b'.', ..] => {
                let number = number_length(self.rest.as_bytes());
                let word = if self.spelling == Spelling::Spaced { self.spelling.name_length(self.rest) } else { 0 };
                if word > number { (Kind::Name, word) } else { (Kind::Number, number) }
            }
            _ => match self.rest.chars().next() {
                Some(first) if self.spelling.begins_name(first) => (Kind::Name, self.spelling.name_length(self.rest)),
                first => (Kind::Stray, first.map_or(0, char::len_utf8)),
            },
        };
        if self.begins_line
            && matches!(kind, Kind::Name | Kind::Number)
            && let Some(label) = odd_label_length(self.rest, length)
        {
            (kind, length) = (Kind::Name, label);
        }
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

    /// The lexer at this token and at each later one.
    pub fn tokens(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |lexer| Some(lexer.peek())).take_while(|lexer| lexer.kind != Kind::EndOfFile)
    }

    /// Whether the token is the first on its line, or there is none.
    pub fn line_is_over(&self) -> bool {
        self.begins_line || self.kind == Kind::EndOfFile
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// Whether the token is a name that a colon follows, on its line or a later one.
    pub fn at_label(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Number)
            && match self.rest.trim_ascii_start().as_bytes().first() {
                Some(b'\\') => self.peek().kind == Kind::Colon,
                next => next == Some(&b':'),
            }
    }
}

/// A first word that ends in a colon is a label whatever it holds, as `2nd-shift:` is. `token` is the length of the
/// token that it would begin with otherwise.
fn odd_label_length(text: &str, token: usize) -> Option<usize> {
    let tail = text[token..].split(|character: char| character.is_whitespace() || character == '\\').next()?;
    let more = tail.strip_suffix(':').filter(|more| !more.is_empty() && !more.ends_with(':'))?;
    // After a relation, the colon is that of a second row on the line.
    (!more.contains(['<', '>', '='])).then_some(token + more.len())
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
