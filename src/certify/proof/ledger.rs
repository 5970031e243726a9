//! Every derivation that the search makes, in a scratch file. Most turn out not to be needed.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use num_bigint::BigInt;

use super::number::push_count;
use super::{Fraction, Halt, Line, Side, Step, push_decimal};
use crate::exact::Decimal;
use crate::formats::stream::scratch_file_for;

/// Records are kept in memory up to this size, and then go to the file as one chunk.
const CHUNK_BYTES: usize = 16 << 20;
/// A slow disk, or gzip, takes this many of them.
const BYTES_PER_SECOND: f64 = 50e6;
/// Stands in a record's text for the index of its next premise, which is known only at the end.
pub const PREMISE: u8 = 0;

/// A constraint of the certificate.
#[derive(Clone, Default)]
pub struct Claim {
    pub index: u32,
    /// The depths of the decisions on which it rests, rising.
    pub levels: Vec<u32>,
}

#[derive(Clone, Copy)]
pub enum Sense {
    AtLeast,
    AtMost,
    Equal,
}

impl Sense {
    pub fn of_end(end: usize) -> Self {
        [Self::AtLeast, Self::AtMost][end]
    }
}

pub struct Statement<'a> {
    /// `None` for the objective.
    pub terms: Option<&'a Line>,
    pub sense: Sense,
    pub side: &'a Fraction,
}

impl Statement<'_> {
    /// What follows its name.
    pub fn push_to(&self, text: &mut Vec<u8>) {
        text.extend_from_slice([b" G ", b" L ", b" E "][self.sense as usize]);
        self.side.push_to(text);
        match self.terms {
            Some(line) => line.push_to(text),
            None => text.extend_from_slice(b" OBJ"),
        }
    }
}

impl Line {
    /// Its terms, as a vector.
    pub fn push_to(&self, text: &mut Vec<u8>) {
        text.push(b' ');
        push_count(text, self.terms.len() as u64);
        for (var, mantissa) in &self.terms {
            text.push(b' ');
            push_count(text, var.index() as u64);
            text.push(b' ');
            push_decimal(text, mantissa, self.exponent);
        }
    }
}

pub enum Reason<'a> {
    Assumption,
    Solution,
    /// Constraints with their weights, each of which is divided by `divisor`.
    Sum {
        weights: &'a [(u32, Decimal)],
        divisor: Option<&'a Decimal>,
        is_rounded: bool,
    },
    /// Two constraints, each followed by the assumption that it no longer needs.
    Unsplit([u32; 4]),
}

/// A record is the count of its premises and the length of its text, the premises, and the text.
pub struct Ledger {
    pub(super) path: PathBuf,
    /// The constraints of the problem, which come first.
    pub(super) given: u32,
    pub(super) next: u32,
    pub(super) file: Option<File>,
    /// For each chunk in the file, where it ends and the index after its last.
    pub(super) chunks: Vec<(u64, u32)>,
    pub(super) newest: Vec<u8>,
    /// The bytes of the records that no proof will use.
    abandoned: u64,
    text: Vec<u8>,
    /// Nothing is recorded if the proof is not wanted.
    is_kept: bool,
}

impl Ledger {
    /// For the certificate at `path`, or for none.
    pub fn new(path: Option<&Path>, given: u32) -> Self {
        let (chunks, newest, text) = Default::default();
        let is_kept = path.is_some();
        Self {
            path: path.unwrap_or(Path::new("")).into(),
            given,
            next: given,
            file: None,
            chunks,
            newest,
            abandoned: 0,
            text,
            is_kept,
        }
    }

    pub fn time_to_write(&self) -> Duration {
        Duration::from_secs_f64(self.size() as f64 / BYTES_PER_SECOND)
    }

    /// The bytes that a proof may use.
    pub fn size(&self) -> u64 {
        self.bytes_in_file() + self.newest.len() as u64 - self.abandoned
    }

    /// What was recorded since it had this size will not be used, and so needs no time to be written.
    pub fn abandon_since(&mut self, size: u64) {
        self.abandoned += self.size() - size;
    }

    fn bytes_in_file(&self) -> u64 {
        self.chunks.last().map_or(0, |chunk| chunk.0)
    }

    /// Returns its index.
    pub fn derive(&mut self, statement: &Statement, reason: Reason) -> Step<u32> {
        if self.is_kept {
            self.record(statement, reason);
        }
        self.next = self.next.checked_add(1).ok_or(Halt::Stopped)?;
        if self.newest.len() >= CHUNK_BYTES {
            self.flush().map_err(Halt::Unwritable)?;
        }
        Ok(self.next - 1)
    }

    /// Assumes a side for these terms.
    pub fn assume(&mut self, terms: &Line, end: usize, value: Decimal) -> Step<Side> {
        let statement = Statement { terms: Some(terms), sense: Sense::of_end(end), side: &(&value).into() };
        Ok(Side { claim: Claim { index: self.derive(&statement, Reason::Assumption)?, levels: Vec::new() }, value })
    }

    fn record(&mut self, statement: &Statement, reason: Reason) {
        let (text, mut premises) = (&mut self.text, Vec::new());
        text.clear();
        statement.push_to(text);
        match reason {
            Reason::Assumption => text.extend_from_slice(b" { asm"),
            Reason::Solution => text.extend_from_slice(b" { sol"),
            Reason::Unsplit(four) => {
                text.extend_from_slice(b" { uns");
                four.iter().for_each(|_| text.extend([b' ', PREMISE]));
                premises.extend(four);
            }
            Reason::Sum { weights, divisor, is_rounded } => {
                text.extend_from_slice(if is_rounded { b" { rnd " } else { b" { lin " });
                push_count(text, weights.len() as u64);
                for (premise, weight) in weights {
                    premises.push(*premise);
                    text.extend([b' ', PREMISE, b' ']);
                    push_weight(text, weight, divisor);
                }
            }
        }
        let numbers = [premises.len() as u32, text.len() as u32].into_iter().chain(premises);
        self.newest.extend(numbers.flat_map(u32::to_le_bytes));
        self.newest.extend_from_slice(text);
    }

    fn flush(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(scratch_file_for(&self.path)?),
        };
        file.write_all(&self.newest)?;
        self.chunks.push((self.bytes_in_file() + self.newest.len() as u64, self.next));
        self.newest.clear();
        Ok(())
    }
}

fn push_weight(text: &mut Vec<u8>, weight: &Decimal, divisor: Option<&Decimal>) {
    let (mantissa, exponent) = weight.parts();
    match divisor.map(Decimal::parts) {
        None => push_decimal(text, mantissa, exponent),
        Some((one, shift)) if *one == BigInt::from(1) => push_decimal(text, mantissa, exponent - shift),
        Some((below, shift)) => {
            push_decimal(text, mantissa, (exponent - shift).max(0));
            text.push(b'/');
            push_decimal(text, below, (shift - exponent).max(0));
        }
    }
}
