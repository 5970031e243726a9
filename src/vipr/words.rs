//! A certificate as a stream of words, with the line of each.

use std::fmt::Display;
use std::io::{BufRead, ErrorKind};

use super::fraction::Fraction;
use crate::formats::{FormatError, quoted};
use crate::limits::CERTIFICATE_WORD_LENGTH;
use crate::problem::CheckFailure;

pub type Checked<T> = Result<T, CheckFailure>;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub struct Words<'a> {
    text: &'a mut dyn BufRead,
    /// Empty at the end of the file.
    word: Vec<u8>,
    line: usize,
    is_at_line_start: bool,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a mut dyn BufRead) -> Self {
        if text.fill_buf().is_ok_and(|bytes| bytes.starts_with(BYTE_ORDER_MARK)) {
            text.consume(BYTE_ORDER_MARK.len());
        }
        Self { text, word: Vec::new(), line: 1, is_at_line_start: true }
    }

    pub fn reject<T>(&self, cause: impl Display) -> Checked<T> {
        Err(CheckFailure::Rejected(format!("line {}: {cause}", self.line)))
    }

    pub fn require(&self, holds: bool, cause: &str) -> Checked<()> {
        if holds { Ok(()) } else { self.reject(cause) }
    }

    fn expected<T>(&self, what: &str) -> Checked<T> {
        match self.word.is_empty() {
            true => self.reject(format!("expected {what}, but the file ends")),
            false => self.reject(format!("expected {what}, not {}", quoted(&String::from_utf8_lossy(&self.word)))),
        }
    }

    /// Reads the next word. A line that begins with `%` is a comment.
    fn advance(&mut self) -> Checked<()> {
        self.word.clear();
        let mut is_comment = false;
        loop {
            let bytes = match self.text.fill_buf() {
                Ok([]) => return Ok(()),
                Ok(bytes) => bytes,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) if error.raw_os_error().is_none() => {
                    return self.reject(format!("its packed data is truncated or damaged: {error}"));
                }
                Err(error) => {
                    return Err(FormatError::new(format!("cannot be read: {error}")).at_line(self.line).into());
                }
            };
            let mut start = 0;
            while self.word.is_empty() && start < bytes.len() {
                let byte = bytes[start];
                is_comment = byte != b'\n' && (is_comment || self.is_at_line_start && byte == b'%');
                self.is_at_line_start = byte == b'\n';
                if !is_comment && !byte.is_ascii_whitespace() {
                    break;
                }
                (start, self.line) = (start + 1, self.line + usize::from(byte == b'\n'));
            }
            let length = bytes[start..].iter().position(u8::is_ascii_whitespace);
            let end = length.map_or(bytes.len(), |length| start + length);
            self.word.extend_from_slice(&bytes[start..end]);
            self.text.consume(end);
            if self.word.len() > CERTIFICATE_WORD_LENGTH {
                let cause = format!("a word is longer than the limit of {CERTIFICATE_WORD_LENGTH} characters");
                return Err(FormatError::new(cause).at_line(self.line).into());
            } else if length.is_some() {
                return Ok(());
            }
        }
    }

    pub fn end(&mut self) -> Checked<()> {
        self.advance()?;
        if self.word.is_empty() { Ok(()) } else { self.expected("the end of the file") }
    }

    pub fn name(&mut self) -> Checked<&[u8]> {
        self.advance()?;
        if self.word.is_empty() { self.expected("a name") } else { Ok(&self.word) }
    }

    pub fn keyword(&mut self, keyword: &str) -> Checked<()> {
        self.one_of(&[(keyword, ())])
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[(&str, T)]) -> Checked<T> {
        self.advance()?;
        match choices.iter().find(|choice| choice.0.as_bytes() == self.word) {
            Some(choice) => Ok(choice.1),
            None => self.expected(&Vec::from_iter(choices.iter().map(|choice| quoted(choice.0))).join(" or ")),
        }
    }

    pub fn count(&mut self) -> Checked<usize> {
        self.advance()?;
        self.as_count()
    }

    /// `None` if it is the other word.
    pub fn count_unless(&mut self, other: &str) -> Checked<Option<usize>> {
        self.advance()?;
        (self.word != other.as_bytes()).then(|| self.as_count()).transpose()
    }

    fn as_count(&self) -> Checked<usize> {
        let next =
            |count: usize, &digit: &u8| count.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)? as usize);
        let count = self.word.iter().try_fold(0, next).filter(|_| !self.word.is_empty());
        count.map_or_else(|| self.expected("a count or an index"), Ok)
    }

    pub fn number(&mut self) -> Checked<Fraction> {
        self.advance()?;
        self.as_number()
    }

    /// `None` if it is the other word.
    pub fn number_unless(&mut self, other: &str) -> Checked<Option<Fraction>> {
        self.advance()?;
        (self.word != other.as_bytes()).then(|| self.as_number()).transpose()
    }

    fn as_number(&self) -> Checked<Fraction> {
        Fraction::parse(&self.word).map_or_else(|| self.expected("a decimal or a fraction"), Ok)
    }

    /// So many pairs of an index below `limit` and a number, by rising index and without zeros.
    pub fn pairs(&mut self, count: usize, limit: usize, noun: &str) -> Checked<Vec<(usize, Fraction)>> {
        let mut pairs = Vec::new();
        self.require(count <= limit, "it lists more entries than there can be")?;
        for _ in 0..count {
            match self.count()? {
                index if index < limit => pairs.push((index, self.number()?)),
                index => return self.reject(format!("there is no {noun} {index} here")),
            }
        }
        pairs.sort_unstable_by_key(|pair| pair.0);
        if let Some(twice) = pairs.windows(2).find(|two| two[0].0 == two[1].0) {
            return self.reject(format!("{noun} {} is listed twice", twice[0].0));
        }
        pairs.retain(|pair| pair.1.sign() != 0);
        Ok(pairs)
    }
}
