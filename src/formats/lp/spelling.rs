//! Chooses between the two readings of a word such as `prod-1`: a name, as Gurobi and SCIP write it, or a difference.

use super::lexer::{Kind, Lexer};
use super::name::Spelling;
use super::read::{Parsed, read};
use crate::formats::error::quoted;
use crate::formats::memory::Growth;
use crate::formats::name_map::NameMap;
use crate::formats::origin::Origin;
use crate::formats::{FormatError, Reading, WarningKind};

/// Reads a file in the spelling that the whole of it shows.
pub(in crate::formats) fn parse(text: &str, keeps_digits: bool) -> Parsed<Reading> {
    let origin = Origin::of(text);
    let tight = match read(text, origin, Spelling::Tight, keeps_digits) {
        Ok((reading, false)) => return Ok(reading),
        touching => touching.map(|(reading, _)| reading),
    };
    let survey = Survey::of(text)?;
    let spaced = || read(text, origin, Spelling::Spaced, keeps_digits).map(|(reading, _)| reading);
    match origin {
        Origin::Gurobi | Origin::Scip | Origin::Highs => survey.trusting_the_writer(tight, spaced),
        // These replace the signs in a name, so a sign in a word was put there by a person.
        Origin::Pulp | Origin::OrTools if survey.words.iter().all(|word| !word.text.contains(['+', '-'])) => {
            survey.trusting_the_writer(tight, spaced)
        }
        _ => survey.by_the_use_of_words(tight, spaced),
    }
}

/// A word that is one name if spaced, and several tokens if tight.
struct Joined<'a> {
    text: &'a str,
    line: usize,
    recurs: bool,
    /// Whether one sum has it and another like it, as in `prod-1 + prod-2`. Nobody writes a difference so.
    has_sibling: bool,
}

impl<'a> Joined<'a> {
    /// The variables that it holds if it is no name.
    fn parts(&self) -> impl Iterator<Item = &'a str> {
        Lexer::new(self.text, Spelling::Tight).tokens().filter(|token| token.kind == Kind::Name).map(|token| token.text)
    }

    /// Whether nothing but hyphens, or spaces in its index, keep it from being a name.
    fn is_hyphenated(&self) -> bool {
        is_tight_name(&self.text.replace(['-', ' '], "_"))
    }

    fn as_name(&self, mut reading: Reading) -> Reading {
        let cause = format!("{} is read as one name, and so is every word without a space in it", quoted(self.text));
        reading.warnings.add(WarningKind::Name, self.line, cause);
        reading
    }

    fn as_formula(&self, mut reading: Reading) -> Reading {
        let cause = format!("{} is read as a formula, though Gurobi would take it for one name", quoted(self.text));
        reading.warnings.add(WarningKind::Name, self.line, cause);
        reading
    }

    fn refusal(&self) -> FormatError {
        let remedy = "put spaces around an operator, or rename the variable, or use MPS";
        FormatError::new(format!("{} may be one name or a formula; {remedy}", quoted(self.text))).at_line(self.line)
    }
}

fn is_tight_name(word: &str) -> bool {
    let first = Lexer::new(word, Spelling::Tight);
    first.kind == Kind::Name && first.text.len() == word.len()
}

/// `prod` in `prod-1`.
fn numbered_stem(word: &str) -> Option<&str> {
    word.rsplit_once('-').filter(|(_, number)| number.parse::<u64>().is_ok()).map(|(stem, _)| stem)
}

/// How a file uses its words.
#[derive(Default)]
struct Survey<'a> {
    /// In the order of their first use.
    words: Vec<Joined<'a>>,
    /// Each word's place in `words`, or `None` for one that is a name in both spellings.
    places: NameMap<'a, Option<usize>>,
    /// Whether a space comes before some sign that follows a name.
    spaces_signs: bool,
}

impl<'a> Survey<'a> {
    fn of(text: &'a str) -> Parsed<Self> {
        let (mut survey, mut growth) = (Self::default(), Growth::default());
        let (mut previous, mut stems) = (Kind::EndOfFile, NameMap::default());
        let mut sum = 0_usize;
        for token in Lexer::new(text, Spelling::Spaced).tokens() {
            growth.step(|| survey.places.len()).map_err(|cause| FormatError::new(cause).at_line(token.line))?;
            let is_keyword = token.section().is_some();
            match token.kind {
                Kind::Plus | Kind::Minus => survey.spaces_signs |= previous == Kind::Name,
                Kind::Name if !is_keyword && !token.at_label() => {
                    if let Some(word) = survey.count(token.text, token.line) {
                        let earlier = numbered_stem(word.text).and_then(|stem| stems.insert(stem, (sum, word.text)));
                        word.has_sibling |= earlier.is_some_and(|(its_sum, text)| its_sum == sum && text != word.text);
                    }
                }
                Kind::Number => {}
                _ => sum += 1,
            }
            previous = if is_keyword { Kind::Stray } else { token.kind };
        }
        Ok(survey)
    }

    /// Notes a use of a word, and returns its record if it is a joined one.
    fn count(&mut self, text: &'a str, line: usize) -> Option<&mut Joined<'a>> {
        let mut recurs = true;
        let place = *self.places.get_or_insert_with(text, || {
            recurs = false;
            (!is_tight_name(text)).then(|| {
                self.words.push(Joined { text, line, recurs, has_sibling: false });
                self.words.len() - 1
            })
        });
        let word = &mut self.words[place?];
        word.recurs = recurs;
        Some(word)
    }

    fn stands_alone(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    /// The first word with a part that is a variable nowhere else.
    fn unexplained(&self) -> Option<&Joined<'a>> {
        self.words.iter().find(|word| word.has_sibling || !word.parts().all(|part| self.stands_alone(part)))
    }

    /// For a program that writes names as they are, and spaces around every operator. A person may have edited the file.
    fn trusting_the_writer(&self, tight: Parsed<Reading>, spaced: impl Fn() -> Parsed<Reading>) -> Parsed<Reading> {
        let Some(first) = self.words.first() else { return tight.or_else(|_| spaced()) };
        match (tight, spaced(), self.unexplained()) {
            (Ok(_), Ok(_), None) => Err(first.refusal()),
            (_, Ok(spaced), word) => Ok(word.unwrap_or(first).as_name(spaced)),
            (Ok(tight), Err(_), word) => Ok(word.unwrap_or(first).as_formula(tight)),
            (Err(tight), Err(spaced), _) => Err(if spaced.line >= tight.line { spaced } else { tight }),
        }
    }

    /// For any other file. One `x+y` or `2x` in it shows that its author spells tightly.
    fn by_the_use_of_words(&self, tight: Parsed<Reading>, spaced: impl Fn() -> Parsed<Reading>) -> Parsed<Reading> {
        let Some(doubtful) = self.unexplained().filter(|_| self.words.iter().all(Joined::is_hyphenated)) else {
            return tight;
        };
        let strangers = || self.words.iter().filter(|word| !word.parts().any(|part| self.stands_alone(part)));
        // As formulas they give an error, as `prod-1` does under Bounds, or they are unlikely.
        let name = match tight {
            Err(_) => self.words.iter().find(|word| word.recurs),
            Ok(_) => strangers().find(|word| word.has_sibling),
        };
        let undecided = strangers().find(|word| word.recurs && self.spaces_signs);
        match (name, undecided, name.or(undecided).and_then(|_| spaced().ok())) {
            (Some(word), _, Some(spaced)) => Ok(word.as_name(spaced)),
            (None, Some(word), Some(_)) => Err(word.refusal()),
            _ => tight.map(|tight| doubtful.as_formula(tight)),
        }
    }
}
