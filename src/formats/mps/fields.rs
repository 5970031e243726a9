//! Cuts a line of an MPS file into its fields, without allocating.

/// How the fields of a data line are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// By white space.
    Free,
    /// By position, so that names may hold spaces.
    Fixed,
}

/// One more than a line may have, so that a line with too many matches no pattern.
const CAPACITY: usize = 7;

/// Room for the fields of one line.
pub(super) type Buffer<'a> = [&'a str; CAPACITY];

/// The widths of the six fixed fields, each with the blanks around it that a number may spread into.
const FIXED_WIDTHS: [usize; 6] = [4, 10, 9, 16, 9, usize::MAX];

/// The last field of fixed MPS ends with this column.
const LAST_FIELD_END: usize = 61;

/// The columns of a punched card that hold its sequence number, counted from 0.
const SEQUENCE_NUMBER: std::ops::Range<usize> = 72..80;

/// A fixed line without what it has in the columns of a sequence number.
pub(super) fn without_sequence_number(line: &str) -> &str {
    let Some((card, number)) = line.trim_end().split_at_checked(SEQUENCE_NUMBER.start) else { return line };
    let stands_apart = card.trim_end().len() <= LAST_FIELD_END || card.ends_with(' ') && !number.trim().contains(' ');
    if number.len() <= SEQUENCE_NUMBER.len() && stands_apart { card.trim_end() } else { line }
}

/// Stores the words of a line, and returns how many.
#[inline]
pub(super) fn split_free<'a>(line: &'a str, fields: &mut Buffer<'a>) -> usize {
    let bytes = line.as_bytes();
    let (mut at, mut count) = (0, 0);
    while count < CAPACITY {
        while at < bytes.len() && bytes[at] <= b' ' {
            at += 1;
        }
        if at == bytes.len() {
            break;
        }
        let start = at;
        while at < bytes.len() && bytes[at] > b' ' {
            at += 1;
        }
        fields[count] = &line[start..at];
        count += 1;
    }
    count
}

/// Stores the fixed fields that are not blank, and returns how many; `None` if a word runs from one into the next.
pub(super) fn split_fixed<'a>(mut line: &'a str, fields: &mut Buffer<'a>) -> Option<usize> {
    let mut count = 0;
    for width in FIXED_WIDTHS {
        let (field, rest) = line.split_at(line.char_indices().nth(width).map_or(line.len(), |(at, _)| at));
        if !(field.ends_with(' ') || rest.is_empty()) {
            return None;
        }
        if !field.trim().is_empty() {
            fields[count] = field.trim();
            count += 1;
        }
        line = rest;
    }
    Some(count)
}
