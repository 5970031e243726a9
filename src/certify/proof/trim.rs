//! From the ledger to the certificate: one pass backward finds what the conclusion uses, and one forward writes that.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::Ledger;
use super::ledger::PREMISE;
use super::number::push_count;

const WORD: usize = size_of::<u32>();
/// Text is handed on in pieces of about this size.
const PIECE_BYTES: usize = 1 << 16;

struct Record<'a> {
    premises: &'a [[u8; WORD]],
    text: &'a [u8],
}

impl Record<'_> {
    fn premises(&self) -> impl Iterator<Item = u32> {
        self.premises.iter().copied().map(u32::from_le_bytes)
    }
}

fn records(mut bytes: &[u8]) -> Vec<Record<'_>> {
    let mut records = Vec::new();
    while let [count, length, rest @ ..] = bytes.as_chunks::<WORD>().0 {
        let [count, length] = [count, length].map(|word| u32::from_le_bytes(*word) as usize);
        let (text, later) = bytes[WORD * (2 + count)..].split_at(length);
        records.push(Record { premises: &rest[..count], text });
        bytes = later;
    }
    records
}

impl Ledger {
    /// The indices in a chunk. The newest records count as the last one.
    fn indices(&self, chunk: usize) -> Range<u32> {
        let first = chunk.checked_sub(1).map_or(self.given, |before| self.chunks[before].1);
        first..self.chunks.get(chunk).map_or(self.next, |own| own.1)
    }

    fn load<'a>(&'a self, chunk: usize, buffer: &'a mut Vec<u8>) -> io::Result<&'a [u8]> {
        let (Some(&(end, _)), Some(mut file)) = (self.chunks.get(chunk), self.file.as_ref()) else {
            return Ok(&self.newest);
        };
        let start = chunk.checked_sub(1).map_or(0, |before| self.chunks[before].0);
        buffer.resize((end - start) as usize, 0);
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(buffer).map(|()| &buffer[..])
    }

    /// By index, the last derivation that uses it on the way to `conclusion`; 0 if there is none.
    fn last_uses(&self, conclusion: u32) -> io::Result<Vec<u32>> {
        let (mut last_uses, mut buffer) = (vec![0; self.next as usize], Vec::new());
        last_uses[conclusion as usize] = u32::MAX;
        for chunk in (0..=self.chunks.len()).rev() {
            if self.indices(chunk).all(|index| last_uses[index as usize] == 0) {
                continue;
            }
            for (index, record) in self.indices(chunk).zip(records(self.load(chunk, &mut buffer)?)).rev() {
                if last_uses[index as usize] != 0 {
                    record.premises().for_each(|own| last_uses[own as usize] = last_uses[own as usize].max(index));
                }
            }
        }
        Ok(last_uses)
    }

    /// Writes the section `DER`, and returns the count of its constraints.
    pub fn write_derivations(&self, conclusion: u32, out: &mut dyn Write) -> io::Result<u64> {
        let (last_uses, mut count) = (self.last_uses(conclusion)?, 0);
        let is_written = |index: u32| index < self.given || last_uses[index as usize] != 0;
        let renumbered = Vec::from_iter((0..self.next).map(|index| {
            count += u32::from(is_written(index));
            count.saturating_sub(1)
        }));
        let (mut text, mut buffer) = (format!("DER {}\n", count - self.given).into_bytes(), Vec::new());
        for chunk in (0..=self.chunks.len()).filter(|&chunk| self.indices(chunk).any(is_written)) {
            let all = self.indices(chunk).zip(records(self.load(chunk, &mut buffer)?));
            for (index, record) in all.filter(|own| is_written(own.0)) {
                text.push(b'd');
                push_count(&mut text, renumbered[index as usize].into());
                let mut premises = record.premises();
                for piece in record.text.split(|&byte| byte == PREMISE) {
                    text.extend_from_slice(piece);
                    premises.next().into_iter().for_each(|own| push_count(&mut text, renumbered[own as usize].into()));
                }
                text.extend_from_slice(b" } ");
                match renumbered.get(last_uses[index as usize] as usize) {
                    Some(&last_use) => push_count(&mut text, last_use.into()),
                    None => text.extend_from_slice(b"-1"),
                }
                text.push(b'\n');
                if text.len() >= PIECE_BYTES {
                    out.write_all(&text)?;
                    text.clear();
                }
            }
        }
        out.write_all(&text).map(|()| (count - self.given).into())
    }
}
