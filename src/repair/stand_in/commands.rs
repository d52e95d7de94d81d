//! An AOF's commands, read up to the place where `redis-check-aof` would cut it.

use crate::aof::{Context, Timing};
use crate::diagnostics::{Code, Error, Finding, Result};
use crate::engine::Spec;
use crate::io::Input;
use crate::source::Options;
use crate::source::validate::aof::{Event, Evidence};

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
    /// That of the last command. The tool keeps nothing of a transaction that it stops in.
    context: Context,
    lines: u64,
    overlooked: Option<Finding>,
    /// The first wrong byte in the line ends of the next command.
    wrong_line_end: Option<u64>,
}

/// Reads `input` to its end, or to the first annotation that is later than `until`.
pub(crate) fn walk_commands(input: &mut Input, until: Option<i64>) -> Result<Walk> {
    let mut reader = Reader { until, context: Context::default(), lines: 0, overlooked: None, wrong_line_end: None };
    let mut stopped = None;
    let outcome = Options::default().aof_reader(true).read(
        input,
        #[inline(always)]
        |event| match reader.stop_for(event) {
            None => Ok(()),
            stop => {
                stopped = stop;
                Err(Error::enough())
            }
        },
    );
    let end = input.offset();
    let (stop, sound_to) = match stopped {
        Some(stopped) => stopped,
        None if reader.open_transaction().is_some() => {
            outcome.map(|()| reader.complain(end, "Reached EOF before reading EXEC for MULTI"))?
        }
        None => outcome.map(|()| (Stop::End(None), end))?,
    };
    Ok(Walk { stop, sound_to, lines: reader.lines, overlooked: reader.overlooked })
}

impl Reader {
    /// Returns why the tool stops at `event`, and the length of what it keeps then.
    #[inline(always)]
    fn stop_for(&mut self, event: Event<'_, Option<&'static Spec>>) -> Option<(Stop, u64)> {
        let (Event::Command(command, _) | Event::Refused(command, _)) = event else { return self.stop_between(event) };
        if let Some(wrong) = self.wrong_line_end {
            let before = &command.bytes[..(wrong - command.offset) as usize];
            self.lines += memchr::memmem::find_iter(before, b"\r\n").count() as u64;
            return Some(self.complain(command.offset, MALFORMED));
        }
        match event {
            Event::Command(_, context) if context.timing == Timing::PassedOver => {
                let complaint = match command.tag.map(|spec| spec.name) {
                    Some("multi") => "Unexpected MULTI",
                    Some("exec") => "Unexpected EXEC",
                    _ => "",
                };
                if !complaint.is_empty() {
                    self.lines += 3;
                    return Some(self.complain(command.offset, complaint));
                }
            }
            Event::Command(_, context) if context.timing == Timing::Begins && self.open_transaction().is_some() => {
                self.lines += 3;
                return Some(self.complain(command.offset, "Unexpected MULTI"));
            }
            Event::Command(_, context) => self.context = *context,
            Event::Refused(_, finding) => _ = self.overlooked.get_or_insert_with(|| finding.clone()),
            _ => {}
        }
        self.lines += 1 + 2 * command.words.len() as u64;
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
            Event::Finding(_, Evidence::Damage(damage)) => {
                self.lines += damage.command.whole_lines;
                let is_a_command = damage.fault.offset > damage.range.start || damage.command.declared.is_some();
                let complaint = if is_a_command { MALFORMED } else { "Expected a command or an annotation" };
                Some(self.complain(damage.range.start, complaint))
            }
            _ => None,
        }
    }

    fn open_transaction(&self) -> Option<u64> {
        self.context.transaction.filter(|_| self.context.timing != Timing::Commits)
    }

    fn complain(&self, at: u64, complaint: &str) -> (Stop, u64) {
        (Stop::End(Some(format!("0x{at:16x}: {complaint}"))), self.open_transaction().unwrap_or(at))
    }
}
