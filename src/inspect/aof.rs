//! Annotates an AOF's commands argument by argument, and the bytes between them.

use std::ops::Range;
use std::path::Path;

use super::{Inspector, MAX_BYTES_AFTER_FAULT};
use crate::aof::{Command, Damage};
use crate::diagnostics::{Code, Finding, Result, count, quoted, utc};
use crate::encoding::number::parse_int;
use crate::engine::table::Rejection;
use crate::engine::{ServerCommand, Spec};
use crate::io::Input;
use crate::source::validate::aof::{Event, Evidence};

impl Inspector<'_> {
    pub(super) fn show_commands(&mut self, input: &mut Input) -> Result<()> {
        let file = input.path().to_owned();
        let reader = self.source.options.aof_reader(true);
        let mut reached = input.offset();
        reader.read(input, |event: Event<'_, Option<&'static Spec>>| {
            match event {
                Event::Command(command, _) | Event::Refused(command, _) => {
                    self.show_annotations(reached..command.offset)?;
                    reached = command.range().end;
                    let finding = match event {
                        Event::Refused(_, finding) => Some(finding.clone()),
                        _ => self.unknown_command_finding(command, &file),
                    };
                    self.show_command(command, finding);
                }
                Event::Finding(finding, Evidence::Damage(damage)) => {
                    self.show_annotations(reached..damage.range.start)?;
                    reached = damage.range.end;
                    self.show_damage(damage, finding)?;
                }
                Event::Finding(finding, _) => self.rows.add_finding(finding.clone()),
                Event::Time { .. } | Event::UnusableRange(_) => {}
            }
            self.rows.stop_if_done()
        })?;
        self.show_annotations(reached..input.offset())
    }

    fn unknown_command_finding(&self, command: &Command<'_, Option<&'static Spec>>, file: &Path) -> Option<Finding> {
        let name = command.args.name();
        let is_known = command.tag.is_some() || self.source.options.renames.is_removed_name(name);
        let finding = || Finding::new(Code::UnknownCommand, file, Rejection::UnknownCommand.describe(&[name]));
        let is_server_command = ServerCommand::named(self.source.options.renames.original_name(name)).is_some();
        (!is_known && !is_server_command).then(|| finding().at(command.offset).warning())
    }

    fn show_damage(&mut self, Damage { fault, range, .. }: &Damage, finding: &Finding) -> Result<()> {
        let length = range.end - range.start;
        let bytes = self.bytes_at(range.start, length.min(MAX_BYTES_AFTER_FAULT) as usize)?;
        let (before, after) = bytes.split_at((fault.offset.saturating_sub(range.start) as usize).min(bytes.len()));
        if !before.is_empty() {
            self.add_row(range.start, before, 0, &format_args!("the start of a command: {}", quoted(before)));
        }
        self.rows.add_finding(finding.clone());
        let rest = count(length - before.len() as u64, "byte");
        self.add_row(range.start + before.len() as u64, after, 0, &format_args!("{rest}, not decoded"));
        Ok(())
    }

    fn show_command(&mut self, command: &Command<'_, Option<&'static Spec>>, finding: Option<Finding>) {
        if !self.rows.may_show_before(command.offset + command.bytes.len() as u64) {
            return;
        }
        let args: Vec<_> = command.args.iter().collect();
        let focus = self.rows.focus;
        let mut is_wanted = !self.rows.focus.is_on_keys();
        if let Some(spec) = command.tag {
            spec.keys.for_each(&args, |key| is_wanted |= focus.matches_key(key));
        }
        if !is_wanted {
            return;
        }
        let line_length = |bytes: &[u8]| memchr::memchr(b'\n', bytes).map_or(0, |end| end + 1);
        let mut at = line_length(command.bytes);
        self.add_row(
            command.offset,
            &command.bytes[..at],
            0,
            &format_args!("command with {}", count(args.len() as u64, "argument")),
        );
        for arg in &args {
            let length = line_length(&command.bytes[at..]) + arg.len() + 2;
            self.add_row(command.offset + at as u64, &command.bytes[at..at + length], 1, &quoted(arg));
            at += length;
        }
        if let Some(finding) = finding {
            self.rows.add_finding(finding);
        }
    }

    /// Shows the annotations in `range`, which lies between two commands.
    fn show_annotations(&mut self, range: Range<u64>) -> Result<()> {
        if range.is_empty() || !self.rows.may_show_before(range.end) || self.rows.focus.is_on_keys() {
            return Ok(());
        }
        let mut at = range.start;
        for line in self
            .bytes_at(at, (range.end - at).min(MAX_BYTES_AFTER_FAULT) as usize)?
            .split_inclusive(|&byte| byte == b'\n')
        {
            let seconds = line.trim_ascii_end().strip_prefix(b"#TS:").and_then(parse_int);
            let meaning = seconds.map_or_else(
                || format!("annotation: {}", quoted(line)),
                |time| format!("time: {}", utc(time.saturating_mul(1000))),
            );
            self.add_row(at, line, 0, &meaning);
            at += line.len() as u64;
        }
        Ok(())
    }
}
