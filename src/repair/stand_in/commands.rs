//! An AOF's commands, read up to the place where `redis-check-aof` would cut it.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::aof::{Context, Timing};
use crate::diagnostics::{Code, Error, Finding, Result};
use crate::encoding::number::parse_int;
use crate::engine::Spec;
use crate::io::Input;
use crate::source::validate::aof::{Event, Evidence};
use crate::source::{HeldFile, Options};

/// The tool reads an annotation in pieces of this size.
const LONGEST_LINE: u64 = 1023;
/// Each costs a search, so after this many the tool's leniency is not followed.
const MOST_RESTARTS: u32 = 100;
const MALFORMED: &str = "The command that starts here is cut short or malformed";

pub(crate) enum Stop {
    /// At the end of the file, or with this complaint.
    End(Option<String>),
    /// At the annotation of a later time than was asked for.
    Time,
    BadTime,
}

pub(crate) struct Walk {
    pub(crate) stop: Stop,
    /// The length of what the tool keeps.
    pub(crate) sound_to: u64,
    /// The line ends of counts, lengths and arguments that were read.
    pub(crate) lines: u64,
    /// The first fault that `check` finds and the tool does not.
    pub(crate) overlooked: Option<Finding>,
}

struct Reader {
    until: Option<i64>,
    /// The offset of the open transaction. The tool keeps nothing of one that it stops in.
    open: Option<u64>,
    lines: u64,
    overlooked: Option<Finding>,
    /// The first wrong byte in the line ends of the next command.
    wrong_line_end: Option<u64>,
    /// That at which the reading stopped, and where it starts.
    damage: Option<(Finding, u64)>,
}

/// Reads `file`, which is at `path`, from `start` to its end, or to the first annotation that is later than `until`.
pub(crate) fn walk_commands(file: &HeldFile, path: &Path, mut start: u64, until: Option<i64>) -> Result<Walk> {
    let mut reader = Reader { until, open: None, lines: 0, overlooked: None, wrong_line_end: None, damage: None };
    let mut restarts = 0;
    let (stop, sound_to) = loop {
        let mut input = Input::new(path, Box::new(file.from(start)), Some(file.size())).starting_at(start);
        let stopped = reader.read(&mut input)?;
        let Some((finding, at)) = reader.damage.take().filter(|_| restarts < MOST_RESTARTS) else { break stopped };
        let mut line = Vec::new();
        BufReader::new(file.from(at).take(LONGEST_LINE))
            .read_until(b'\n', &mut line)
            .map_err(Error::io("read", path))?;
        if until.is_some() && line.starts_with(b"#TS:") {
            break (Stop::BadTime, 0);
        }
        // The tool passes over any line that starts with `#`, and takes a count of no arguments for a command.
        let count = line.strip_prefix(b"*").and_then(|line| parse_int(line.strip_suffix(b"\r\n")?));
        if !line.starts_with(b"#") && count.is_none_or(|count| count > 0) {
            break stopped;
        }
        reader.lines += u64::from(count.is_some());
        reader.overlooked.get_or_insert(finding);
        (start, restarts) = (at + line.len() as u64, restarts + 1);
    };
    Ok(Walk { stop, sound_to, lines: reader.lines, overlooked: reader.overlooked })
}

impl Reader {
    /// Returns why the tool stops, and the length of what it keeps.
    fn read(&mut self, input: &mut Input) -> Result<(Stop, u64)> {
        let mut stopped = None;
        let outcome = Options::default().aof_reader(true).read(
            input,
            #[inline(always)]
            |event| match self.stop_for(event) {
                None => Ok(()),
                stop => {
                    stopped = stop;
                    Err(Error::enough())
                }
            },
        );
        let end = input.offset();
        match (stopped, self.open) {
            (Some(stopped), _) => Ok(stopped),
            (None, Some(_)) => outcome.map(|()| self.complain(end, "Reached EOF before reading EXEC for MULTI")),
            (None, None) => outcome.map(|()| (Stop::End(None), end)),
        }
    }

    /// Returns why the tool stops at `event`, and the length of what it keeps then.
    #[inline(always)]
    fn stop_for(&mut self, event: Event<'_, Option<&'static Spec>>) -> Option<(Stop, u64)> {
        let (Event::Command(command, _) | Event::Refused(command, _)) = event else { return self.stop_between(event) };
        if let Some(wrong) = self.wrong_line_end {
            let before = &command.bytes[..(wrong - command.offset) as usize];
            self.lines += memchr::memmem::find_iter(before, b"\r\n").count() as u64;
            return Some(self.complain(command.offset, MALFORMED));
        }
        self.lines += 1 + 2 * command.words.len() as u64;
        match event {
            Event::Command(_, Context { timing: Timing::AtOnce | Timing::Queued, .. }) => {}
            Event::Refused(_, finding) => _ = self.overlooked.get_or_insert_with(|| finding.clone()),
            _ => match (command.tag.map(|spec| spec.name), self.open) {
                (Some("multi"), None) => self.open = Some(command.offset),
                (Some("exec"), Some(_)) => self.open = None,
                (Some("multi"), Some(_)) => return Some(self.complain(command.offset, "Unexpected MULTI")),
                (Some("exec"), None) => return Some(self.complain(command.offset, "Unexpected EXEC")),
                _ => {}
            },
        }
        None
    }

    #[inline(never)]
    fn stop_between(&mut self, event: Event<'_, Option<&'static Spec>>) -> Option<(Stop, u64)> {
        match event {
            Event::Time { offset, seconds } if self.until.is_some_and(|until| seconds > until) => {
                Some((Stop::Time, offset))
            }
            Event::Finding(finding, _) if finding.code == Code::BadAnnotation && self.until.is_some() => {
                Some((Stop::BadTime, 0))
            }
            Event::Finding(_, Evidence::WrongLineEnds(corrections)) => {
                self.wrong_line_end = corrections.first().map(|&(at, _)| at);
                None
            }
            Event::Finding(finding, Evidence::Damage(damage)) => {
                self.damage = Some((finding.clone(), damage.range.start));
                self.lines += damage.command.whole_lines;
                let is_a_command = damage.fault.offset > damage.range.start || damage.command.declared.is_some();
                let complaint = if is_a_command { MALFORMED } else { "Expected a command or an annotation" };
                Some(self.complain(damage.range.start, complaint))
            }
            _ => None,
        }
    }

    fn complain(&self, at: u64, complaint: &str) -> (Stop, u64) {
        (Stop::End(Some(format!("0x{at:16x}: {complaint}"))), self.open.unwrap_or(at))
    }
}
