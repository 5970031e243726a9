//! Walks the sections of an MPS file and hands each data line to the draft of the model.

use super::draft::Draft;
use super::fields::{Buffer, Layout, split_fixed, split_free, without_sequence_number};
use crate::formats::error::quoted;
use crate::formats::memory::Growth;
use crate::formats::origin::{Origin, leading_comments};
use crate::formats::{FormatError, Reading};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Name,
    ObjectiveSense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    /// Content that is not linear, by the name of its kind.
    Refused(&'static str),
    End,
}

/// Each section's keyword, and whether what follows it on its line has a meaning.
const SECTIONS: [(&str, Section, bool); 25] = [
    ("NAME", Section::Name, true),
    ("OBJSENSE", Section::ObjectiveSense, true),
    ("OBJSENS", Section::ObjectiveSense, true),
    ("OBJNAME", Section::ObjectiveName, true),
    ("ROWS", Section::Rows, false),
    ("LAZYCONS", Section::Rows, false),
    ("USERCUTS", Section::Rows, false),
    ("DELAYEDROWS", Section::Rows, false),
    ("MODELCUTS", Section::Rows, false),
    ("COLUMNS", Section::Columns, false),
    ("RHS", Section::RightSides, false),
    ("RANGES", Section::Ranges, false),
    ("BOUNDS", Section::Bounds, false),
    ("SOS", Section::Sets, false),
    ("SETS", Section::Sets, false),
    ("INDICATORS", Section::Indicators, false),
    ("QUADOBJ", Section::Refused("a quadratic objective"), false),
    ("QMATRIX", Section::Refused("a quadratic objective"), false),
    ("QSECTION", Section::Refused("a quadratic term"), true),
    ("QCMATRIX", Section::Refused("a quadratic constraint"), true),
    ("CSECTION", Section::Refused("a conic constraint"), true),
    ("GENCONS", Section::Refused("a general constraint"), false),
    ("PWLOBJ", Section::Refused("a piecewise-linear objective"), false),
    ("PWLNAM", Section::Refused("a piecewise-linear function"), false),
    ("ENDATA", Section::End, false),
];

/// How PuLP says that the objective is maximised.
const MAXIMUM_COMMENT: &str = "*SENSE:Maximize";

/// Reads free MPS, and failing that fixed MPS. If both fail, the reading that got further names the fault.
pub(in crate::formats) fn parse(text: &str, keeps_digits: bool) -> Result<Reading, FormatError> {
    parse_as(text, Layout::Free, keeps_digits).or_else(|free| {
        parse_as(text, Layout::Fixed, keeps_digits).map_err(|fixed| if fixed.line > free.line { fixed } else { free })
    })
}

fn parse_as(text: &str, layout: Layout, keeps_digits: bool) -> Result<Reading, FormatError> {
    let mut reader = Reader { layout, section: None, draft: Draft::new(Origin::of(text), keeps_digits) };
    let mut fields = Buffer::default();
    let mut lines = text.lines();
    let (mut number, mut growth) = (0, Growth::default());
    while let Some(line) = lines.next() {
        number += 1;
        reader.draft.line = number;
        let line = if layout == Layout::Fixed { without_sequence_number(line) } else { line };
        growth.step(|| reader.draft.size()).map_err(|cause| FormatError::new(cause).at_line(number))?;
        if let Err(mut cause) = reader.read_line(line, &mut fields) {
            if lines.next().is_none() && reader.section.is_some() {
                cause += "; the file ends here without ENDATA, so it may be truncated";
            }
            return Err(FormatError::new(cause).at_line(number));
        }
        if reader.section == Some(Section::End) {
            if let Some((line, _)) = leading_comments(text).find(|(_, line)| line.trim_end() == MAXIMUM_COMMENT) {
                reader.draft.maximize_by_comment(line);
            }
            // Some writers append a quadratic objective as a second part; other trailers are only notes.
            return match lines.enumerate().find_map(|(index, line)| Some((index, refused_header(line)?))) {
                Some((index, cause)) => Err(FormatError::new(cause).at_line(number + index + 1)),
                None => reader.draft.finish().map_err(|cause| FormatError::new(cause).at_line(number)),
            };
        }
    }
    let cause = if reader.section.is_some() { "the file ends without ENDATA: it is truncated" } else { "it is empty" };
    Err(FormatError::new(cause).at_line(number.max(1)))
}

fn section_named(word: &str) -> Option<(Section, bool)> {
    SECTIONS.iter().find(|entry| entry.0.eq_ignore_ascii_case(word)).map(|entry| (entry.1, entry.2))
}

fn refused_header(line: &str) -> Option<String> {
    match section_named(line.split_whitespace().next()?)? {
        (Section::Refused(kind), _) => Some(refusal(kind)),
        _ => None,
    }
}

fn refusal(kind: &str) -> String {
    format!("{kind} is not supported: the model must be linear")
}

struct Reader<'a> {
    layout: Layout,
    section: Option<Section>,
    draft: Draft<'a>,
}

impl<'a> Reader<'a> {
    fn read_line(&mut self, line: &'a str, fields: &mut Buffer<'a>) -> Result<(), String> {
        let mut count = split_free(line, fields);
        if count == 0 || line.starts_with('*') {
            return Ok(());
        }
        if let Some(section) = self.header(line, &fields[..count]) {
            self.section = Some(section);
            let argument = line.split_once(fields[0]).map_or("", |(_, rest)| rest.trim());
            return match section {
                Section::Name => self.draft.set_name(argument),
                Section::ObjectiveSense if count > 1 => self.draft.set_sense(argument),
                Section::ObjectiveName if count > 1 => self.draft.set_objective_name(argument),
                _ => Ok(()),
            };
        }
        if self.layout == Layout::Fixed
            && !matches!(self.section, Some(Section::ObjectiveSense | Section::ObjectiveName))
        {
            // Markers are often out of place, and need no spaces in their names.
            count = split_fixed(line, fields).unwrap_or_else(|| split_free(line, fields));
        }
        // From the third field on, `$` opens a comment.
        let comment = (2..count).find(|&at| fields[at].starts_with('$') && !self.draft.has_name(fields[at]));
        let fields = &fields[..comment.unwrap_or(count)];
        match self.section {
            Some(Section::ObjectiveSense) => self.draft.set_sense(line.trim()),
            Some(Section::ObjectiveName) => self.draft.set_objective_name(line.trim()),
            Some(Section::Refused(kind)) => Err(refusal(kind)),
            None | Some(Section::Name | Section::End) => {
                Err(format!("expected an MPS section such as NAME or ROWS, found {}", quoted(line.trim())))
            }
            Some(section) if count == 1 && section != Section::Sets && !is_indented(line) => {
                Err(format!("{} is not a known section", quoted(line.trim())))
            }
            Some(Section::Rows) => self.draft.add_row(fields),
            Some(Section::Columns) => self.draft.add_entries(fields),
            Some(Section::RightSides) => self.draft.add_right_sides(fields),
            Some(Section::Ranges) => self.draft.add_ranges(fields),
            Some(Section::Bounds) => self.draft.add_bound(fields),
            Some(Section::Sets) => self.draft.add_set_line(fields),
            Some(Section::Indicators) => self.draft.add_indicator(fields),
        }
    }

    /// The section that a line opens. Rows and columns may be called `RHS` or `NAME`, and headers may be indented.
    #[inline]
    fn header(&self, line: &str, words: &[&str]) -> Option<Section> {
        let in_preamble = matches!(self.section, None | Some(Section::Name | Section::ObjectiveSense));
        if words.len() > 1 && is_indented(line) && !in_preamble {
            return None;
        }
        let (section, takes_argument) = section_named(words[0])?;
        let is_entry = match self.section {
            Some(Section::Columns) => matches!(words.len(), 3 | 5),
            Some(Section::Sets) => (is_indented(line) || words.len() == 2) && self.draft.has_name(words[0]),
            Some(Section::RightSides | Section::Ranges) => words.len() == 2 && self.draft.has_name(words[0]),
            _ => false,
        };
        // One more word is a remark, as in `RHS rhs` or Gurobi's `LAZYCONS 2`. In its own section it is an entry cut short.
        let has_remark = words.len() == 2 && (self.section != Some(section) || section == Section::Rows);
        (!is_entry && (takes_argument || words.len() == 1 || has_remark)).then_some(section)
    }
}

fn is_indented(line: &str) -> bool {
    line.starts_with([' ', '\t'])
}
