//! Standard output, standard error and output files, none of which may cause a panic or lose a result.

use std::fs;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use wavecut::formats::{FormatError, Warning, check_writable, extension};
use wavecut::problem::Observer;

use super::failure::Failure;

/// Prints a line of the result. If that fails, it goes to standard error instead.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    printed(writeln!(out, "{text}").and_then(|()| out.flush())).inspect_err(|_| note(text))
}

/// A reader that has gone away, as `head` does, is no error.
fn printed(written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::BadInput(format!("standard output cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints the help or the version, or ends the process with an error of usage.
pub fn help_or_usage(message: clap::Error) -> Result<(), Failure> {
    if message.use_stderr() {
        message.exit();
    }
    printed(message.print().and_then(|()| io::stdout().flush()))
}

/// Past `ulimit -f` the system sends a signal that ends the process. With it blocked, the write fails as on a full
/// disk. Threads inherit this, so it comes before any is started.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal};
        let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    }
}

/// Prints a line to standard error, if it is still open.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Prints the warnings about a file to standard error.
pub fn warn(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
}

/// Prints what the library has to say to standard error.
pub struct Notes;

impl Observer for Notes {
    fn warning(&self, warning: &Warning) {
        warn(std::slice::from_ref(warning));
    }

    fn note(&self, line: &str) {
        note(line);
    }

    fn step(&self, line: &str) {
        if io::stderr().is_terminal() {
            note(line);
        }
    }
}

/// Finds out, before any work is done, whether `path` can be written and is not the input. It leaves no trace.
pub fn probe(path: &Path, input: &Path) -> Result<(), Failure> {
    let refuse = |cause: String| Failure::from(FormatError::new(cause).in_file(path));
    if fs::canonicalize(path).is_ok_and(|path| fs::canonicalize(input).is_ok_and(|input| input == path)) {
        return Err(refuse("it is the input file, and would be overwritten".into()));
    }
    Ok(check_writable(path)?)
}

/// The extensions of a page.
pub const PAGE: &[&str] = &["html", "htm"];

/// Probes the files of several flags, each with the extensions that it takes.
pub fn probe_all(outputs: &[(&str, &[PathBuf], &[&str])], input: &Path) -> Result<(), Failure> {
    for (flag, paths, extensions) in outputs {
        for path in *paths {
            if !extensions.contains(&extension(path).as_str()) {
                let cause = format!("the file name for {flag} must end in .{}", extensions.join(" or ."));
                return Err(FormatError::new(cause).in_file(path).into());
            }
            probe(path, input)?;
        }
    }
    Ok(())
}
