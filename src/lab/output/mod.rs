//! Results as text, as files for a spreadsheet, as a page and as tables for a paper.

mod cells;
mod page;
mod records;
mod tables;

use std::fmt;
use std::path::Path;

use super::{Results, store};
use crate::formats::{FormatError, check_writable, write_text};
use crate::problem::choose;
use crate::report::{Table, latex};

type File = (&'static str, fn(&Results) -> String);

const FILES: [File; 9] = [
    ("runs.csv", |results| to_csv(records::runs(results))),
    ("instances.csv", |results| to_csv(records::instances(results))),
    ("configurations.csv", |results| to_csv(records::configurations(&results.summaries()))),
    ("subsets.csv", |results| to_csv(tables::subsets(results, &results.comparisons(), false))),
    ("comparisons.csv", |results| to_csv(records::comparisons(&results.comparisons()))),
    ("separators.csv", |results| to_csv(tables::separators(&results.summaries()))),
    ("contributions.csv", |results| to_csv(tables::contributions(&results.contributions()))),
    ("report.html", Results::to_html),
    ("tables.tex", Results::to_latex),
];

/// A table for a person, with what it shows.
struct Section {
    title: &'static str,
    note: &'static str,
    table: Table,
}

impl Section {
    fn sentence(&self) -> String {
        format!("{}{}.", self.note[..1].to_uppercase(), &self.note[1..])
    }
}

/// Finds out, before the runs, whether [`Results::write`] can write into a directory.
pub fn check_directory(directory: &Path) -> Result<(), FormatError> {
    FILES.iter().try_for_each(|file| check_writable(directory.join(file.0)))
}

/// A spreadsheet gets shares as fractions, where a person sees percents.
fn to_csv(mut table: Table) -> String {
    table.heads.iter_mut().for_each(|head| head.truncate(head.trim_end_matches("_%").len()));
    table.to_csv()
}

impl Results {
    /// Writes the CSV files, `report.html` and `tables.tex` into a directory.
    pub fn write(&self, directory: impl AsRef<Path>) -> Result<(), FormatError> {
        store::make_directory(directory.as_ref())?;
        // One that fails does not keep the others from being written.
        FILES.map(|(name, text)| write_text(directory.as_ref().join(name), &text(self))).into_iter().collect()
    }

    /// The text of one of those files, such as `separators.csv`.
    pub fn file(&self, name: &str) -> Result<String, FormatError> {
        Ok(choose("file", name, &FILES)?(self))
    }

    /// The tables for `\input` in a LaTeX document that uses the package `booktabs`. With `graphicx` too, wide ones are
    /// scaled to fit. Remarks stand in comments; warnings and disagreements are typeset, so that they are not missed.
    pub fn to_latex(&self) -> String {
        let about =
            format!("{}. Needs \\usepackage{{booktabs}}; with graphicx, wide tables are scaled to fit.", self.name);
        let mut text: String = [about].iter().chain(&self.remarks()).map(|line| latex::comment(line)).collect();
        text.extend(self.alerts().map(|alert| latex::paragraph(&alert)));
        for Section { title, note, table } in self.sections() {
            text += &format!("\n{}", latex::table(&table, &format!("{title}: {note}.")));
        }
        text
    }

    fn alerts(&self) -> impl Iterator<Item = String> {
        let warnings = self.warnings().into_iter().map(|sentence| format!("WARNING: {sentence}"));
        warnings.chain(self.disagreements().into_iter().map(|sentence| format!("DISAGREEMENT on {sentence}")))
    }

    /// Those that have rows, without their empty columns.
    fn sections(&self) -> impl Iterator<Item = Section> {
        let (summaries, comparisons) = (self.summaries(), self.comparisons());
        let sections = [
            (
                "Effort",
                "shifted geometric means, and the mean primal integral; in brackets, 95% intervals over the seeds",
                tables::effort(&summaries),
            ),
            (
                "Ratios",
                "to the baseline, run by run, with the same shifts; the same search counts as 1",
                tables::ratios(self),
            ),
            (
                "Subsets",
                "shifted geometric means; then the time against the baseline's, with the instances on which it is 10% \
                 less or more, and Wilcoxon's p",
                tables::subsets(self, &comparisons, true),
            ),
            (
                "Tests",
                "against the baseline, across instances: Wilcoxon's signed-rank p, and the same after Holm's correction",
                tables::tests(self, &comparisons),
            ),
            ("Values", "means over the runs; blank unless every run has one", tables::values(self, &summaries)),
            (
                "Separators",
                "sums over the runs, the mean credit for the root gap, and the means of a cut that entered the LP",
                tables::separators(&summaries),
            ),
            (
                "Contributions",
                "the mean root gap closed with no separator and with all; what each adds alone, and what is lost \
                 without it, each with the instances on which that is 1% or more; Wilcoxon's p for the loss",
                tables::contributions(&self.contributions()),
            ),
        ];
        let filled = sections.into_iter().filter(|section| !section.2.rows.is_empty());
        filled.map(|(title, note, table)| Section { title, note, table: table.without_empty_columns() })
    }
}

impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut blocks = vec![self.name.clone()];
        blocks.extend(
            self.sections().map(|Section { title, note, table }| format!("{title}: {note}\n{}", table.to_text())),
        );
        let sentences = [self.remarks(), self.alerts().collect()];
        blocks.extend(sentences.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n")));
        out.write_str(&blocks.join("\n\n"))
    }
}
