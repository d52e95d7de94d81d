//! Printing: data on stdout, all else on stderr, and colour and progress only on a terminal.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::diagnostics::{Error, Losses, Result, STANDARD_OUTPUT, count};
use crate::sink::text::push_document_line;
use crate::source::Summary;

pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(super) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const LABEL: Style = Style::new().bold();

/// Opening a source reads less than this, and must not draw over what is printed about it.
const READ_IN_OPENING: u64 = 1 << 20;

/// Styles in `text` are stripped unless stdout is a terminal.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = anstream::stdout().lock();
    stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
        .map_err(Error::io("write", Path::new(STANDARD_OUTPUT)))
}

/// For a report whose exit status must still be right when nobody reads it to its end.
pub(super) fn even_if_unread(printed: Result<()>) -> Result<()> {
    match printed {
        Err(error) if error.is_broken_pipe() => Ok(()),
        other => other,
    }
}

/// For output that does not go through [`print()`].
pub(super) fn has_colour() -> bool {
    anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never
}

/// One line.
pub(super) fn print_json(document: &serde_json::Value) -> Result<()> {
    let mut line = Vec::new();
    push_document_line(&mut line, document);
    print(&String::from_utf8_lossy(&line))
}

fn tell(style: Style, label: &str, message: impl Display) {
    // With stderr gone there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{style}{label}{style:#} {message}");
}

pub(super) fn error(message: impl Display) {
    tell(BAD, "error:", message);
}

pub(super) fn warning(message: impl Display) {
    tell(DOUBTFUL, "warning:", message);
}

/// What the reading of a source warned of, passed over or left out.
pub(super) fn remarks(summary: &Summary) {
    const SHOWN_FAILURES: usize = 3;
    summary.warnings.iter().for_each(warning);
    if summary.unlisted_warnings > 0 {
        warning(format_args!(
            "and {} more of the kind; `rdbkit check` lists them",
            count(summary.unlisted_warnings, "")
        ));
    }
    summary.notes.iter().for_each(note);
    if let Some(tally) = &summary.log {
        tally.failures.iter().take(SHOWN_FAILURES).for_each(warning);
        if tally.failed > SHOWN_FAILURES as u64 {
            warning(format_args!(
                "{} failed in all; `rdbkit check --replay` lists them",
                count(tally.failed, "command")
            ));
        }
    }
    losses(&summary.losses);
}

/// Those that did not stop the command.
pub(super) fn losses(losses: &Losses) {
    if losses.needs_consent() {
        warning(format_args!("lost, as --allow-loss permits:\n{losses}"));
    } else if !losses.is_empty() {
        note(format_args!("no data was lost, but there are\n{losses}"));
    }
}

pub(super) fn done(verb: &str, message: impl Display) {
    tell(GOOD, verb, message);
}

pub(super) fn note(message: impl Display) {
    tell(LABEL, "note:", message);
}

pub(super) fn next_step(message: impl Display) {
    tell(LABEL, " next:", message);
}

/// A bar of the bytes read, which is gone when this is dropped.
pub(super) struct Progress(ProgressBar);

impl Progress {
    /// Draws nothing unless stderr is a terminal and `wanted` holds.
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
        let (bar, total) = (self.0.clone(), AtomicU64::new(0));
        (!bar.is_hidden()).then(|| {
            Arc::new(move |bytes| {
                let total = total.fetch_add(bytes, Ordering::Relaxed) + bytes;
                if total > READ_IN_OPENING {
                    // A second reading, to name a repeated key say, starts the bar again.
                    bar.set_position(bar.length().map_or(total, |length| (total - 1) % length.max(1) + 1));
                }
            }) as _
        })
    }

    pub(super) fn set_total(&self, bytes: Option<u64>) {
        // A bar for a small file would only flicker.
        if let Some(bytes) = bytes.filter(|&bytes| bytes > READ_IN_OPENING) {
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
