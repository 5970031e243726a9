//! CBC's arguments: words in any case, cut short at will, with or without a dash, and their values after a space or `=`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use wavecut::formats::ModelFormat;
use wavecut::{LpMethod, Sense, Settings, Technique};

use super::answer::Listing;

/// CBC adds a multiple of this to the number of threads to choose how they cooperate.
const THREAD_MODES: usize = 100;

const IGNORED: &str = "Ignored, as wavecut has no such option";

/// The values of `-printingOptions` that ask for something other than a solution file.
const OTHER_LISTINGS: [&str; 10] = [
    "special",
    "csv",
    "boundranging",
    "rhsranging",
    "objectiveranging",
    "stats",
    "boundsint",
    "boundsall",
    "fixint",
    "fixall",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Relax,
    Solve,
}

#[derive(Clone, Copy, PartialEq)]
enum Word {
    Do(Action),
    RelaxBy(LpMethod),
    Optimize(Sense),
    Stop,
    Statistics,
    Ampl,
    Import,
    Solution,
    Start,
    Basis,
    FirstBasis,
    Printing,
    Direction,
    Seconds,
    Nodes,
    Solutions,
    Gap,
    AbsoluteGap,
    Cutoff,
    Threads,
    Seed,
    Presolve,
    Cuts,
    Heuristics,
    Strong,
    Log,
    /// It takes a value, which changes nothing that a driver sees.
    Idle,
    /// It is not supported, and its value is a file's name, which may look like that of a model.
    OtherFile,
}

/// Each name may be cut short anywhere after its `|`.
const WORDS: &[(&str, Word)] = &[
    ("solv|e", Word::Do(Action::Solve)),
    ("branch|andcut", Word::Do(Action::Solve)),
    ("initials|olve", Word::Do(Action::Relax)),
    ("duals|implex", Word::RelaxBy(LpMethod::Dual)),
    ("primals|implex", Word::RelaxBy(LpMethod::Primal)),
    ("barr|ier", Word::RelaxBy(LpMethod::Barrier)),
    ("max|imize", Word::Optimize(Sense::Maximize)),
    ("min|imize", Word::Optimize(Sense::Minimize)),
    ("stop|", Word::Stop),
    ("quit|", Word::Stop),
    ("exit|", Word::Stop),
    ("stat|istics", Word::Statistics),
    ("ampl|", Word::Ampl),
    ("import|", Word::Import),
    ("solu|tion", Word::Solution),
    ("mips|tart", Word::Start),
    ("basiso|ut", Word::Basis),
    ("printi|ngoptions", Word::Printing),
    ("direction|", Word::Direction),
    ("sec|onds", Word::Seconds),
    ("timel|imit", Word::Seconds),
    ("maxn|odes", Word::Nodes),
    ("maxso|lutions", Word::Solutions),
    ("ratio|gap", Word::Gap),
    ("allow|ablegap", Word::AbsoluteGap),
    ("cuto|ff", Word::Cutoff),
    ("thread|s", Word::Threads),
    ("randoms|eed", Word::Seed),
    ("randomc|bcseed", Word::Seed),
    ("presolve|", Word::Presolve),
    ("preprocess|", Word::Presolve),
    ("cuts|onoff", Word::Cuts),
    ("heur|isticsonoff", Word::Heuristics),
    ("strong|branching", Word::Strong),
    ("timem|ode", Word::Idle),
    ("log|level", Word::Log),
    ("slog|level", Word::Idle),
    ("export|", Word::OtherFile),
    ("basisi|n", Word::FirstBasis),
    ("savem|odel", Word::OtherFile),
    ("restore|model", Word::OtherFile),
    ("saves|olution", Word::OtherFile),
    ("gsolu|tion", Word::OtherFile),
    ("nextb|estsolution", Word::OtherFile),
    ("prio|rityin", Word::OtherFile),
    ("csv|statistics", Word::OtherFile),
    ("debug|", Word::OtherFile),
    ("printm|ask", Word::OtherFile),
];

fn known(argument: &str) -> Option<Word> {
    let name = argument.trim_start_matches('-').split('=').next()?.to_ascii_lowercase();
    let fits = |pattern: &str| {
        pattern
            .split_once('|')
            .is_some_and(|(head, tail)| name.strip_prefix(head).is_some_and(|rest| tail.starts_with(rest)))
    };
    WORDS.iter().find(|entry| fits(entry.0)).map(|entry| entry.1)
}

fn is_model(argument: &str) -> bool {
    ModelFormat::of_path(argument).is_ok()
}

/// Whether one of the arguments tells CBC to solve or to stop.
pub fn has_order(arguments: &[OsString]) -> bool {
    let Some(first) = arguments.first().map(|first| first.to_string_lossy()) else { return false };
    let is_order = |argument: &str| {
        let has_one_dash = argument.starts_with('-') && !argument.starts_with("--");
        (has_one_dash || is_model(&first))
            && matches!(known(argument), Some(Word::Do(_) | Word::RelaxBy(_) | Word::Stop | Word::Ampl))
    };
    arguments.iter().any(|argument| is_order(&argument.to_string_lossy()))
}

/// All the arguments together: unlike CBC, we solve once, whatever their order.
#[derive(Default)]
pub struct Request {
    pub file: Option<PathBuf>,
    pub action: Option<Action>,
    pub sense: Option<Sense>,
    pub start: Option<PathBuf>,
    pub solution: Option<PathBuf>,
    pub first_basis: Option<PathBuf>,
    pub basis: Option<PathBuf>,
    pub listing: Listing,
    pub settings: Settings,
    /// What was not understood, for the log.
    pub notes: Vec<String>,
    /// No progress is shown.
    pub is_silent: bool,
}

fn number<T: FromStr>(value: &str) -> Result<T, &'static str> {
    value.parse().or(Err("it is not a number of the right kind"))
}

impl Request {
    pub fn parse(arguments: &[OsString]) -> Result<Self, String> {
        let mut request = Self::default();
        // CBC's default.
        request.settings.gap = 0.0;
        let mut arguments = arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).peekable();
        // What follows an unknown option may be its value, so it is the model only if nothing else is.
        let (mut after_unknown, mut last_resort) = (false, None);
        while let Some(argument) = arguments.next() {
            let may_be_value = std::mem::take(&mut after_unknown);
            let attached = argument.split_once('=').map(|(_, value)| value.to_owned());
            match known(&argument) {
                Some(Word::Do(action)) => request.action = request.action.max(Some(action)),
                Some(Word::RelaxBy(method)) => {
                    (request.action, request.settings.lp_method) = (request.action.max(Some(Action::Relax)), method);
                }
                Some(Word::Optimize(sense)) => request.sense = Some(sense),
                Some(Word::Stop) => break,
                Some(Word::Statistics) => {}
                // Pyomo looks for these words, and then writes an LP file instead.
                Some(Word::Ampl) => request.notes.push("No match for AMPL: wavecut reads MPS and LP files".into()),
                Some(word) => {
                    let value = attached.or_else(|| arguments.next());
                    let value = value.ok_or_else(|| format!("{argument} needs a value"))?;
                    if word == Word::OtherFile {
                        request.notes.push(format!("{IGNORED}: {argument} {value}"));
                    }
                    request.set(word, &value).map_err(|cause| format!("{argument} {value}: {cause}"))?;
                }
                None if is_model(&argument) && may_be_value => last_resort = Some(argument.into()),
                None if is_model(&argument) && !(argument.starts_with('-') && attached.is_some()) => {
                    request.file = Some(argument.into());
                }
                None => {
                    let is_value = |next: &String| {
                        attached.is_none()
                            && (next.parse::<f64>().is_ok()
                                || !next.starts_with('-') && !is_model(next) && known(next).is_none())
                    };
                    let value = arguments.next_if(is_value).map_or(String::new(), |value| format!(" {value}"));
                    after_unknown = value.is_empty() && attached.is_none();
                    request.notes.push(format!("{IGNORED}: {argument}{value}"));
                }
            }
        }
        request.file = request.file.or(last_resort);
        Ok(request)
    }

    fn set(&mut self, word: Word, value: &str) -> Result<(), &'static str> {
        let (settings, keyword) = (&mut self.settings, value.to_ascii_lowercase());
        match word {
            Word::Import => self.file = Some(value.into()),
            Word::Solution => self.solution = Some(value.into()),
            Word::Log => self.is_silent = value == "0",
            Word::Start => self.start = Some(value.into()),
            Word::FirstBasis => self.first_basis = Some(value.into()),
            Word::Basis => self.basis = Some(value.into()),
            Word::Printing => match keyword.as_str() {
                "normal" => self.listing = Listing::Nonzeros,
                "integer" => self.listing = Listing::Integers,
                "rows" => self.listing = Listing::Rows,
                "all" => self.listing = Listing::All,
                start if !start.is_empty() && OTHER_LISTINGS.iter().any(|other| other.starts_with(start)) => {
                    self.notes.push(format!("{IGNORED}: -printingOptions {value}"));
                }
                _ => return Err("expected normal, integer, rows or all"),
            },
            Word::Direction => match known(value) {
                Some(Word::Optimize(sense)) => self.sense = Some(sense),
                _ => return Err("expected minimize or maximize"),
            },
            // To CBC, a negative time is no limit.
            Word::Seconds => settings.time_limit = Duration::try_from_secs_f64(number(value)?).ok(),
            // CBC solves the root whatever the limit.
            Word::Nodes => settings.node_limit = Some(number::<u64>(value)?.max(1)),
            // To CBC, a count below 1 is no limit.
            Word::Solutions => {
                settings.solution_limit = u64::try_from(number::<i64>(value)?).ok().filter(|&count| count > 0)
            }
            Word::AbsoluteGap => settings.absolute_gap = number(value)?,
            Word::Gap => settings.gap = number(value)?,
            Word::Cutoff => settings.cutoff = Some(number(value)?),
            Word::Threads => settings.threads = (number::<usize>(value)? % THREAD_MODES).max(1),
            Word::Seed => settings.seed = number::<i64>(value)?.unsigned_abs(),
            Word::Presolve => settings.presolve = keyword != "off",
            Word::Cuts => settings.separators = (keyword == "off").then(Vec::new),
            Word::Heuristics => settings.heuristics = keyword != "off",
            Word::Strong if number::<u64>(value)? == 0 => settings.without.push(Technique::StrongBranching),
            _ => {}
        }
        Ok(())
    }
}
