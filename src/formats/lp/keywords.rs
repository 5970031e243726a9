//! The words that open the sections of an LP file.

use super::lexer::{Kind, Lexer};
use crate::Sense;

/// What a list of variables declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Declared {
    General,
    Binary,
    SemiContinuous,
    SemiInteger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    /// Rows that a solver may hold back at first.
    LazyRows,
    Bounds,
    List(Declared),
    Sets,
    /// Content that is not supported, by the name of its kind.
    Refused(&'static str),
    End,
}

/// The words that open each section, in lower case. Longer phrases come before those that they begin with.
const SECTIONS: [(&[&str], Section); 14] = [
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "st", "s.t.", "st."], Section::Constraints),
    (&["lazy constraints", "user cuts", "delayed rows", "model cuts"], Section::LazyRows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints"], Section::Refused("general constraints")),
    (&["pwlobj"], Section::Refused("piecewise-linear objectives")),
    (&["partial integers"], Section::Refused("partial integers")),
    (&["generals", "general", "gen", "integers", "integer", "ints", "int"], Section::List(Declared::General)),
    (&["binaries", "binary", "bin"], Section::List(Declared::Binary)),
    (&["semi integers", "semi - integers", "semi-integers"], Section::List(Declared::SemiInteger)),
    (
        &["semi - continuous", "semi-continuous", "semi continuous", "semis", "semi"],
        Section::List(Declared::SemiContinuous),
    ),
    (&["sos"], Section::Sets),
    (&["end"], Section::End),
];

/// Words that open a section only for other readers.
const FOREIGN_KEYWORDS: [&str; 8] = ["free", "sec", "sin", "bins", "gens", "continuous", "real", "reals"];

fn phrases() -> impl Iterator<Item = &'static str> {
    SECTIONS.iter().flat_map(|entry| entry.0).copied()
}

/// Whether a name could be mistaken for a word of the format, here or by another solver.
pub(super) fn is_reserved(name: &str) -> bool {
    let openers = phrases().filter_map(|phrase| phrase.split(' ').next());
    let others = ["free", "nan", "bins", "gens", "s.c.", "s.i.", "p.i."];
    openers.chain(others).any(|word| word.eq_ignore_ascii_case(name)) || is_infinity(name)
}

pub(super) fn is_infinity(name: &str) -> bool {
    name.eq_ignore_ascii_case("inf") || name.eq_ignore_ascii_case("infinity")
}

/// Whether a word may be a keyword that is misspelt, or that belongs to another dialect.
pub(super) fn resembles_keyword(word: &str) -> bool {
    const TELLING_LETTERS: usize = 3;
    const MOST_ODD_LETTERS: usize = 2;
    let word = word.to_ascii_lowercase();
    // Counting the letters that only one of the two has also finds those that have changed places.
    let odd_letters = |keyword: &str| {
        let count = |text: &str, letter| text.bytes().filter(|&byte| byte == letter).count();
        (b'a'..=b'z').map(|letter| count(&word, letter).abs_diff(count(keyword, letter))).sum::<usize>()
    };
    let is_near =
        |keyword: &str| word.starts_with(&keyword[..TELLING_LETTERS]) || odd_letters(keyword) <= MOST_ODD_LETTERS;
    FOREIGN_KEYWORDS.contains(&word.as_str()) || phrases().filter(|keyword| keyword.len() > "semis".len()).any(is_near)
}

/// A keyword in the text.
#[derive(Clone, Copy)]
pub(super) struct Keyword<'a> {
    pub section: Section,
    /// Only a keyword of one word can be a name too.
    pub is_one_word: bool,
    pub after: Lexer<'a>,
}

impl<'a> Lexer<'a> {
    /// The keyword that begins here, wherever that is in its line.
    pub fn keyword(&self) -> Option<Keyword<'a>> {
        if self.kind != Kind::Name || !self.text.bytes().all(|byte| byte.is_ascii_alphabetic() || b".-".contains(&byte))
        {
            return None;
        }
        let matching = |section, phrase: &str| {
            let head = phrase.as_bytes().get(..self.text.len())?;
            let mut words = head.eq_ignore_ascii_case(self.text.as_bytes()).then(|| phrase.split(' '))?;
            // `Semi` and then `Integers` on the next line are two sections.
            let continues = |lexer: &Self| lexer.line == self.line || section == Section::Constraints;
            let after = words
                .try_fold(*self, |lexer, word| (lexer.is_word(word) && continues(&lexer)).then(|| lexer.peek()))?;
            Some(Keyword { section, is_one_word: !phrase.contains(' '), after })
        };
        SECTIONS.iter().find_map(|&(phrases, section)| phrases.iter().find_map(|phrase| matching(section, phrase)))
    }

    /// The section that opens here, at the beginning of a line. In `bin <= 3` or `end: x = 1` none does.
    pub fn section(&self) -> Option<Keyword<'a>> {
        let keyword = self.begins_line.then(|| self.keyword())??;
        let continues_as_name = match keyword.after.kind {
            Kind::Colon | Kind::Relation(_) => true,
            Kind::Plus | Kind::Minus => {
                !matches!(keyword.section, Section::Objective(_) | Section::Constraints | Section::LazyRows)
            }
            _ => keyword.after.is_word("free"),
        };
        (keyword.after.line_is_over() || !continues_as_name).then_some(keyword)
    }
}
