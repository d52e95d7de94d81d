//! A log's commands word by word, and what lies between them.

use std::ops::Range;
use std::path::Path;

use super::{BEYOND_THE_FAULT, Inspector};
use crate::aof::{self, Damage, Event};
use crate::diagnostics::{Code, Finding, Result, count, quoted, utc};
use crate::encoding::number::parse_int;
use crate::engine::Resolved;
use crate::io::Input;

impl Inspector<'_> {
    pub(super) fn commands(&mut self, input: &mut Input) -> Result<()> {
        let (file, options, mut reached) = (input.path().to_owned(), &self.source.options, input.offset());
        let listener = |event: Event<'_, Resolved>| {
            match event {
                Event::Command(command) => {
                    self.annotations(reached..command.offset)?;
                    reached = command.offset + command.bytes.len() as u64;
                    self.command(&command, &file);
                }
                Event::Damage(damage) => {
                    self.annotations(reached..damage.range.start)?;
                    reached = damage.range.end;
                    self.damage(&damage, &file)?;
                }
                Event::Time { .. } | Event::BadTime(_) => {}
            }
            self.window.check()
        };
        aof::read(input, options.limits.max_string, |words| options.renames.resolve(words), listener)?;
        self.annotations(reached..input.offset())
    }

    fn damage(&mut self, Damage { fault, range }: &Damage, file: &Path) -> Result<()> {
        let length = range.end - range.start;
        let bytes = self.bytes_at(range.start, length.min(BEYOND_THE_FAULT) as usize)?;
        let (before, from) = bytes.split_at((fault.offset.saturating_sub(range.start) as usize).min(bytes.len()));
        if !before.is_empty() {
            self.note(range.start, before, 0, &format_args!("the start of a command: {}", quoted(before)));
        }
        self.window.finding(Finding::of(fault, file));
        let rest = count(length - before.len() as u64, "byte");
        self.note(range.start + before.len() as u64, from, 0, &format_args!("{rest}, not decoded"));
        Ok(())
    }

    fn command(&mut self, command: &aof::Command<'_, Resolved>, file: &Path) {
        if !self.window.may_show_before(command.offset + command.bytes.len() as u64) {
            return;
        }
        let args: Vec<_> = command.words.iter().collect();
        let (focus, mut is_wanted) = (self.window.focus, !self.window.focus.is_on_keys());
        if let Ok(spec) = command.tag {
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
        if let Err(rejection) = command.tag {
            let finding = Finding::new(rejection.code(), file, rejection.describe(&args)).at(command.offset);
            self.window.finding(if finding.code == Code::UnknownCommand { finding.warning() } else { finding });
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
