//! A log's commands word by word, and what lies between them.

use std::ops::Range;
use std::path::Path;

use super::{BEYOND_THE_FAULT, Inspector};
use crate::aof::{Command, Damage};
use crate::diagnostics::{Code, Finding, Result, count, quoted, utc};
use crate::encoding::number::parse_int;
use crate::engine::table::Rejection;
use crate::engine::{ServerCommand, Spec};
use crate::io::Input;
use crate::source::validate::aof::{Event, Evidence};

impl Inspector<'_> {
    pub(super) fn commands(&mut self, input: &mut Input) -> Result<()> {
        let file = input.path().to_owned();
        let reader = self.source.options.aof_reader(true);
        let mut reached = input.offset();
        reader.read(input, |event: Event<'_, Option<&'static Spec>>| {
            match event {
                Event::Command(command, _) | Event::Refused(command, _) => {
                    self.annotations(reached..command.offset)?;
                    reached = command.range().end;
                    let finding = match event {
                        Event::Refused(_, finding) => Some(finding.clone()),
                        _ => self.unknown(command, &file),
                    };
                    self.command(command, finding);
                }
                Event::Finding(finding, Evidence::Damage(damage)) => {
                    self.annotations(reached..damage.range.start)?;
                    reached = damage.range.end;
                    self.damage(damage, finding)?;
                }
                Event::Finding(finding, _) => self.window.finding(finding.clone()),
                Event::Time { .. } | Event::Unusable(_) => {}
            }
            self.window.check()
        })?;
        self.annotations(reached..input.offset())
    }

    fn unknown(&self, command: &Command<'_, Option<&'static Spec>>, file: &Path) -> Option<Finding> {
        let name = command.words.name();
        let is_known = command.tag.is_some() || self.source.options.renames.is_retired(name);
        let finding = || Finding::new(Code::UnknownCommand, file, Rejection::UnknownCommand.describe(&[name]));
        (!is_known && ServerCommand::named(name).is_none()).then(|| finding().at(command.offset).warning())
    }

    fn damage(&mut self, Damage { fault, range, .. }: &Damage, finding: &Finding) -> Result<()> {
        let length = range.end - range.start;
        let bytes = self.bytes_at(range.start, length.min(BEYOND_THE_FAULT) as usize)?;
        let (before, from) = bytes.split_at((fault.offset.saturating_sub(range.start) as usize).min(bytes.len()));
        if !before.is_empty() {
            self.note(range.start, before, 0, &format_args!("the start of a command: {}", quoted(before)));
        }
        self.window.finding(finding.clone());
        let rest = count(length - before.len() as u64, "byte");
        self.note(range.start + before.len() as u64, from, 0, &format_args!("{rest}, not decoded"));
        Ok(())
    }

    fn command(&mut self, command: &Command<'_, Option<&'static Spec>>, finding: Option<Finding>) {
        if !self.window.may_show_before(command.offset + command.bytes.len() as u64) {
            return;
        }
        let args: Vec<_> = command.words.iter().collect();
        let (focus, mut is_wanted) = (self.window.focus, !self.window.focus.is_on_keys());
        if let Some(spec) = command.tag {
            spec.keys.for_each(&args, |key| is_wanted |= focus.names(key));
        }
        if !is_wanted {
            return;
        }
        let line_length = |bytes: &[u8]| memchr::memchr(b'\n', bytes).map_or(0, |end| end + 1);
        let mut at = line_length(command.bytes);
        self.note(
            command.offset,
            &command.bytes[..at],
            0,
            &format_args!("command of {}", count(args.len() as u64, "word")),
        );
        for word in &args {
            let length = line_length(&command.bytes[at..]) + word.len() + 2;
            self.note(command.offset + at as u64, &command.bytes[at..at + length], 1, &quoted(word));
            at += length;
        }
        if let Some(finding) = finding {
            self.window.finding(finding);
        }
    }

    /// What lies between two commands.
    fn annotations(&mut self, range: Range<u64>) -> Result<()> {
        if range.is_empty() || !self.window.may_show_before(range.end) || self.window.focus.is_on_keys() {
            return Ok(());
        }
        let mut at = range.start;
        for line in
            self.bytes_at(at, (range.end - at).min(BEYOND_THE_FAULT) as usize)?.split_inclusive(|&byte| byte == b'\n')
        {
            let seconds = line.trim_ascii_end().strip_prefix(b"#TS:").and_then(parse_int);
            let meaning = seconds.map_or_else(
                || format!("annotation: {}", quoted(line)),
                |time| format!("time: {}", utc(time.saturating_mul(1000))),
            );
            self.note(at, line, 0, &meaning);
            at += line.len() as u64;
        }
        Ok(())
    }
}
