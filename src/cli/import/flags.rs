//! The flags that the imports of several problems share.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;
use wavecut::formats::{FormatError, JsonFile, Sheet, extension, write_text};

use super::columns::{Role, assignment};
use super::list::{List, UNITS, say};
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

list_flags!(Sites, "sites", "The list of sites");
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
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", value_parser = bbox, allow_hyphen_values = true, help_heading = "Lists")]
    pub bbox: Option<[f64; 4]>,
    /// The unit of x and y [default: as their headings say, else m]
    #[arg(long, value_parser = PossibleValuesParser::new(UNITS.iter().map(|unit| unit.0)), help_heading = "Lists")]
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

fn bbox(text: &str) -> Result<[f64; 4], &'static str> {
    let edges: Option<Vec<f64>> = text.split(',').map(|edge| edge.trim().parse().ok()).collect();
    let edges = edges.and_then(|edges| <[f64; 4]>::try_from(edges).ok()).filter(|edges| edges[1] <= edges[3]);
    edges.ok_or("expected four numbers, with the south below the north, as in -74.03,40.70,-73.91,40.88")
}

impl Common {
    /// Reads a file as the flags say, and says what was assumed.
    pub fn sheet(&self, path: &Path, is_header: impl Fn(&[String]) -> bool) -> Result<Sheet, FormatError> {
        let mut sheet = Sheet::read(path, self.encoding.as_deref(), is_header)?;
        sheet.decimal_mark = self.decimal.as_ref().map(|mark| if mark == "comma" { ',' } else { '.' });
        sheet.notes.iter().for_each(|note| say(path, note));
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
