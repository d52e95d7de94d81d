//! Reads an AOF's commands up to the offset at which `redis-check-aof` would truncate it.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::aof::{CommandContext, Timing};
use crate::diagnostics::{Code, Error, Finding, Result};
use crate::encoding::number::parse_int;
use crate::engine::Spec;
use crate::io::Input;
use crate::source::validate::aof::{Event, Evidence};
use crate::source::{Options, PinnedFile};

/// `redis-check-aof` reads an annotation in pieces of this size.
const MAX_LINE_LEN: u64 = 1023;
/// Each restart costs a search, so after this many we stop skipping the lines that `redis-check-aof` skips.
const MAX_RESTARTS: u32 = 100;
const MALFORMED: &str = "The command that starts here is cut short or malformed";

/// Why `redis-check-aof` stops reading.
pub(crate) enum AofStopReason {
    /// It reached the end of the file, or fails with this message.
    End(Option<String>),
    /// It reached a timestamp annotation later than the requested time.
    Time,
    /// It reached a malformed timestamp annotation.
    BadTime,
}

/// The result that `redis-check-aof` would report.
pub(crate) struct AofCheckResult {
    pub(crate) stop: AofStopReason,
    /// The length to which it would truncate the file.
    pub(crate) valid_up_to: u64,
    /// The number of lines read: argument counts, lengths and arguments.
    pub(crate) lines: u64,
    /// The first fault that `check` reports and `redis-check-aof` does not.
    pub(crate) overlooked: Option<Finding>,
}

struct CommandChecker {
    until: Option<i64>,
    /// The offset of the open transaction. If reading stops inside one, all of it is dropped.
    open_multi: Option<u64>,
    lines: u64,
    overlooked: Option<Finding>,
    /// The offset of the first wrong byte in the next command's line endings.
    wrong_line_end: Option<u64>,
    /// The damage that stopped the reading, and the offset at which it starts.
    damage: Option<(Finding, u64)>,
}

/// Reads `file`, which is at `path`, from `start` to its end, or to the first annotation that is later than `until`.
pub(crate) fn check_aof_commands(
    file: &PinnedFile,
    path: &Path,
    mut start: u64,
    until: Option<i64>,
) -> Result<AofCheckResult> {
    let mut checker =
        CommandChecker { until, open_multi: None, lines: 0, overlooked: None, wrong_line_end: None, damage: None };
    let mut restarts = 0;
    let (stop, valid_up_to) = loop {
        let mut input = Input::new(path, Box::new(file.reader_at(start)), Some(file.size())).starting_at(start);
        let stopped = checker.read(&mut input)?;
        let Some((finding, at)) = checker.damage.take().filter(|_| restarts < MAX_RESTARTS) else { break stopped };
        let mut line = Vec::new();
        BufReader::new(file.reader_at(at).take(MAX_LINE_LEN))
            .read_until(b'\n', &mut line)
            .map_err(Error::io("read", path))?;
        if until.is_some() && line.starts_with(b"#TS:") {
            break (AofStopReason::BadTime, 0);
        }
        // `redis-check-aof` skips any line that starts with `#`, and accepts a command with no arguments.
        let count = line.strip_prefix(b"*").and_then(|line| parse_int(line.strip_suffix(b"\r\n")?));
        if !line.starts_with(b"#") && count.is_none_or(|count| count > 0) {
            break stopped;
        }
        checker.lines += u64::from(count.is_some());
        checker.overlooked.get_or_insert(finding);
        start = at + line.len() as u64;
        restarts += 1;
    };
    Ok(AofCheckResult { stop, valid_up_to, lines: checker.lines, overlooked: checker.overlooked })
}

impl CommandChecker {
    /// Returns why `redis-check-aof` stops, and the length that it keeps.
    fn read(&mut self, input: &mut Input) -> Result<(AofStopReason, u64)> {
        let mut stopped = None;
        let outcome = Options::default().aof_reader(true).read(
            input,
            #[inline(always)]
            |event| match self.stop_for(event) {
                None => Ok(()),
                stop => {
                    stopped = stop;
                    Err(Error::stop_reading())
                }
            },
        );
        let end = input.offset();
        match (stopped, self.open_multi) {
            (Some(stopped), _) => Ok(stopped),
            (None, Some(_)) => outcome.map(|()| self.fail_at(end, "Reached EOF before reading EXEC for MULTI")),
            (None, None) => outcome.map(|()| (AofStopReason::End(None), end)),
        }
    }

    /// Returns the reason and the length kept, if `redis-check-aof` stops at `event`.
    #[inline(always)]
    fn stop_for(&mut self, event: Event<'_, Option<&'static Spec>>) -> Option<(AofStopReason, u64)> {
        let (Event::Command(command, _) | Event::Refused(command, _)) = event else {
            return self.stop_for_non_command(event);
        };
        if let Some(wrong) = self.wrong_line_end {
            let before = &command.bytes[..(wrong - command.offset) as usize];
            self.lines += memchr::memmem::find_iter(before, b"\r\n").count() as u64;
            return Some(self.fail_at(command.offset, MALFORMED));
        }
        self.lines += 1 + 2 * command.args.len() as u64;
        match event {
            Event::Command(_, CommandContext { timing: Timing::Immediate | Timing::Queued, .. }) => {}
            Event::Refused(_, finding) => _ = self.overlooked.get_or_insert_with(|| finding.clone()),
            _ => match (command.tag.map(|spec| spec.name), self.open_multi) {
                (Some("multi"), None) => self.open_multi = Some(command.offset),
                (Some("exec"), Some(_)) => self.open_multi = None,
                (Some("multi"), Some(_)) => return Some(self.fail_at(command.offset, "Unexpected MULTI")),
                (Some("exec"), None) => return Some(self.fail_at(command.offset, "Unexpected EXEC")),
                _ => {}
            },
        }
        None
    }

    #[inline(never)]
    fn stop_for_non_command(&mut self, event: Event<'_, Option<&'static Spec>>) -> Option<(AofStopReason, u64)> {
        match event {
            Event::Time { offset, seconds } if self.until.is_some_and(|until| seconds > until) => {
                Some((AofStopReason::Time, offset))
            }
            Event::Finding(finding, _) if finding.code == Code::BadAnnotation && self.until.is_some() => {
                Some((AofStopReason::BadTime, 0))
            }
            Event::Finding(_, Evidence::WrongLineEnds(corrections)) => {
                self.wrong_line_end = corrections.first().map(|&(at, _)| at);
                None
            }
            Event::Finding(finding, Evidence::Damage(damage)) => {
                self.damage = Some((finding.clone(), damage.range.start));
                self.lines += damage.command.valid_lines;
                let is_command = damage.fault.offset > damage.range.start || damage.command.declared.is_some();
                let message = if is_command { MALFORMED } else { "Expected a command or an annotation" };
                Some(self.fail_at(damage.range.start, message))
            }
            _ => None,
        }
    }

    fn fail_at(&self, at: u64, message: &str) -> (AofStopReason, u64) {
        (AofStopReason::End(Some(format!("0x{at:16x}: {message}"))), self.open_multi.unwrap_or(at))
    }
}
