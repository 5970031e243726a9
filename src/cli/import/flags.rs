//! The flags that the imports of several problems share.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;
use wavecut::formats::{FormatError, JsonFile, Sheet, extension, write_text};

use super::bbox::BoundingBox;
use super::columns::{Role, assignment};
use super::list::List;
use super::notes::say;
use super::units::LENGTHS;
use crate::cli::{Failure, input, output};

/// The flags of one list.
pub struct ListFlags<'a> {
    pub name: &'static str,
    pub filters: &'a [(String, String)],
    pub columns: &'a [(String, String)],
}

macro_rules! list_flags {
    ($flags:ident, $name:literal, $help:literal $(, $alias:literal)?) => {
        #[derive(Args)]
        pub struct $flags {
            #[arg(id = $name, long = $name, $(visible_alias = $alias,)? value_name = "FILE", help = $help, help_heading = "Lists")]
            pub file: Option<PathBuf>,
            /// Keep only the rows with one of these values in a column, or with != those without; may be repeated
            #[arg(id = concat!($name, "-where"), long = concat!($name, "-where"), requires = $name)]
            #[arg(value_name = "COLUMN=VALUES", value_parser = assignment, help_heading = "Lists")]
            filters: Vec<(String, String)>,
            /// Choose columns by heading or number, as in id=Name,lat=3,lon=4; none leaves one out
            #[arg(id = concat!($name, "-columns"), long = concat!($name, "-columns"), requires = $name)]
            #[arg(value_name = "ROLE=COLUMN", value_parser = assignment, value_delimiter = ',', help_heading = "Lists")]
            columns: Vec<(String, String)>,
        }

        impl $flags {
            /// The list, if one is given.
            pub fn read(&self, extras: &[Role], common: &Common) -> Result<Option<List>, FormatError> {
                let flags = ListFlags { name: $name, filters: &self.filters, columns: &self.columns };
                self.file.as_ref().map(|path| List::read(path, &flags, extras, common)).transpose()
            }
        }
    };
}

list_flags!(Sites, "sites", "The list of sites: CSV or GeoJSON, as every list may be");
list_flags!(Nodes, "nodes", "The list of the mesh's nodes", "sites");
list_flags!(Points, "points", "The list of demand points", "users");
list_flags!(JammerSites, "jammer-sites", "The list of places for jammers [default: a grid]");

#[derive(Args)]
pub struct Common {
    /// The instance to write: .json, plain or .gz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The instance's name, and the title of its reports
    #[arg(long, value_name = "TEXT")]
    pub name: Option<String>,
    /// Keep only what is within this box, in degrees or in the lists' x and y
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", value_parser = BoundingBox::parse, allow_hyphen_values = true, help_heading = "Lists")]
    pub bbox: Option<BoundingBox>,
    /// The unit of x and y, and of points in WKT or GeoJSON that are no degrees [default: as headings say, else m]
    #[arg(long, value_parser = PossibleValuesParser::new(LENGTHS.iter().map(|unit| unit.0[0])), help_heading = "Lists")]
    pub unit: Option<String>,
    /// The decimal mark, where a number such as 1,200 leaves it open
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"], help_heading = "Lists")]
    decimal: Option<String>,
    /// The code page of lists that are not Unicode, such as windows-1251 or shift_jis [default: windows-1252]
    #[arg(long, value_name = "NAME", help_heading = "Lists")]
    encoding: Option<String>,
    /// Skip the places that have a missing or bad number, instead of stopping
    #[arg(long, help_heading = "Lists")]
    pub skip_bad_rows: bool,
}

impl Common {
    /// Reads a file as the flags say, and says what was assumed.
    pub fn sheet(&self, path: &Path, is_header: impl Fn(&[String]) -> bool) -> Result<Sheet, FormatError> {
        self.unsaid_sheet(path, is_header).inspect(|sheet| sheet.notes.iter().for_each(|note| say(path, note)))
    }

    /// The same, but its notes are left to the caller.
    pub fn unsaid_sheet(&self, path: &Path, is_header: impl Fn(&[String]) -> bool) -> Result<Sheet, FormatError> {
        let mut sheet = Sheet::read(path, self.encoding.as_deref(), is_header)?;
        let given = self.decimal.as_ref().map(|mark| if mark == "comma" { ',' } else { '.' });
        // The numbers of GeoJSON have a point, whatever the other lists have.
        sheet.decimal_mark = sheet.decimal_mark.or(given);
        Ok(sheet)
    }

    /// Finds out whether the instance can be written, without harm to these inputs.
    pub fn probe(&self, inputs: &[&Option<PathBuf>]) -> Result<(), Failure> {
        let Some(path) = &self.output else { return Ok(()) };
        if extension(path) != "json" {
            return Err(FormatError::new("an instance's file name must end in .json").in_file(path).into());
        }
        inputs.iter().copied().flatten().try_for_each(|input| output::probe(path, input))
    }

    /// Writes the instance, and says what it is.
    pub fn deliver(&self, text: Result<String, FormatError>) -> Result<(), Failure> {
        let text =
            text.map_err(|error| Failure::BadInput(format!("the flags and lists give no valid instance: {error}")))?;
        let description = input::open_json(&JsonFile::from_text(text.as_str())?)?.describe();
        let Some(path) = &self.output else {
            output::note(&description);
            return output::print(text.trim_end());
        };
        write_text(path, &text)?;
        let path = path.display();
        output::note(&format!(
            "wrote {path} ({description})\nnext: wavecut solve {path} --time-limit 10 -o result.json --report map.html"
        ));
        Ok(())
    }
}

/// A list that the parser has insisted on.
pub fn required(list: Option<List>) -> List {
    list.expect("the flag is required")
}
