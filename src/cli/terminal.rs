//! Printing: data on stdout, all else on stderr, and colour and progress only on a terminal.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::diagnostics::{Error, Losses, Result, STANDARD_OUTPUT, count};
use crate::sink::text::push_document_line;
use crate::source::Summary;

pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(super) const WARN: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const LABEL: Style = Style::new().bold();

/// The bar stays hidden until this much is read, so that it does not draw over the notes about opening a source.
const MIN_PROGRESS_BYTES: u64 = 1 << 20;

/// Prints to stdout. Styles in `text` are stripped unless stdout is a terminal.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = anstream::stdout().lock();
    stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
        .map_err(Error::io("write", Path::new(STANDARD_OUTPUT)))
}

/// Treats a closed pipe as success, for a report whose exit status must be right even if nobody reads all of it.
pub(super) fn ignore_broken_pipe(printed: Result<()>) -> Result<()> {
    match printed {
        Err(error) if error.is_broken_pipe() => Ok(()),
        other => other,
    }
}

/// Returns whether stdout takes colour, for output that does not go through [`print()`].
pub(super) fn has_colour() -> bool {
    anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never
}

/// Prints `document` on one line.
pub(super) fn print_json(document: &serde_json::Value) -> Result<()> {
    let mut line = Vec::new();
    push_document_line(&mut line, document);
    print(&String::from_utf8_lossy(&line))
}

pub(super) fn print_to_stderr(text: &str) {
    // There is nowhere to report a failure of stderr.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

fn print_labelled(style: Style, label: &str, message: impl Display) {
    print_to_stderr(&format!("{style}{label}{style:#} {message}\n"));
}

pub(super) fn error(message: impl Display) {
    print_labelled(BAD, "error:", message);
}

pub(super) fn warning(message: impl Display) {
    print_labelled(WARN, "warning:", message);
}

/// Prints the warnings, notes and losses from reading a source.
pub(super) fn warnings(summary: &Summary) {
    const SHOWN_FAILURES: usize = 3;
    summary.warnings.iter().for_each(warning);
    if summary.unlisted_warnings > 0 {
        warning(format_args!(
            "and {} more of the same kind; `rdbkit check` lists them",
            count(summary.unlisted_warnings, "")
        ));
    }
    summary.notes.iter().for_each(note);
    if let Some(stats) = &summary.aof_stats {
        stats.failures.iter().take(SHOWN_FAILURES).for_each(warning);
        if stats.failed > SHOWN_FAILURES as u64 {
            warning(format_args!(
                "{} failed in all; `rdbkit check --replay` lists them",
                count(stats.failed, "command")
            ));
        }
    }
    losses(&summary.losses);
}

/// Prints the losses that `--allow-loss` permitted, and the notes that are no loss.
pub(super) fn losses(losses: &Losses) {
    let (lost, notes) = losses.clone().split();
    if !lost.is_empty() {
        warning(format_args!("lost, as --allow-loss permits:\n{lost}"));
    }
    notes.to_string().lines().map(str::trim_start).for_each(note);
}

pub(super) fn done(verb: &str, message: impl Display) {
    print_labelled(GOOD, verb, message);
}

static ARE_NOTES_SILENCED: AtomicBool = AtomicBool::new(false);

/// Makes [`note`] print nothing from now on.
pub(super) fn silence_notes() {
    ARE_NOTES_SILENCED.store(true, Ordering::Relaxed);
}

pub(super) fn note(message: impl Display) {
    if !ARE_NOTES_SILENCED.load(Ordering::Relaxed) {
        print_labelled(LABEL, "note:", message);
    }
}

pub(super) fn next_step(message: impl Display) {
    print_labelled(LABEL, " next:", message);
}

/// A progress bar of the bytes read, which is cleared when this is dropped.
pub(super) struct Progress(ProgressBar);

impl Progress {
    /// Draws nothing unless stderr is a terminal and `wanted` is true.
    pub(super) fn new(wanted: bool) -> Progress {
        let is_shown = wanted && std::io::stderr().is_terminal();
        let bar = if is_shown {
            ProgressBar::no_length().with_finish(ProgressFinish::AndClear)
        } else {
            ProgressBar::hidden()
        };
        let progress = Progress(bar);
        progress.set_template("{spinner} {bytes} {bytes_per_sec}");
        progress
    }

    fn set_template(&self, template: &str) {
        self.0.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
    }

    pub(super) fn counter(&self) -> Option<Arc<dyn Fn(u64) + Send + Sync>> {
        let bar = self.0.clone();
        let total = AtomicU64::new(0);
        (!bar.is_hidden()).then(|| {
            Arc::new(move |bytes| {
                let total = total.fetch_add(bytes, Ordering::Relaxed) + bytes;
                if total > MIN_PROGRESS_BYTES {
                    // A second pass, such as the one that finds the name of a repeated key, restarts the bar.
                    bar.set_position(bar.length().map_or(total, |length| (total - 1) % length.max(1) + 1));
                }
            }) as _
        })
    }

    pub(super) fn set_total(&self, bytes: Option<u64>) {
        // A bar for a small file would only flicker.
        if let Some(bytes) = bytes.filter(|&bytes| bytes > MIN_PROGRESS_BYTES) {
            self.set_template("{wide_bar} {bytes}/{total_bytes} {bytes_per_sec} {eta}");
            self.0.update(|state| state.set_len(bytes));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
