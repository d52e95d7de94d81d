//! Repairs an AOF's commands by truncating the file, or by dropping damaged ranges and the transactions they touch.

use std::collections::HashSet;
use std::ops::Range;

use super::RepairMode;
use super::draft::{DamagedFile, Draft};
use super::summary::{RepairNote, RepairSummary};
use crate::aof::{DamageShape, StringLimit, UnusableRange};
use crate::diagnostics::{Result, count};
use crate::engine::Spec;
use crate::io::Input;
use crate::resp::push_command;
use crate::source;
use crate::source::validate::aof::{AofReader, Event, Evidence};

/// The maximum number of keys that one loss lists.
const MAX_LISTED_KEYS: usize = 1000;

type AofEvent<'a> = Event<'a, Option<&'static Spec>>;

pub(super) struct AofOptions<'o> {
    pub(super) mode: RepairMode,
    pub(super) source: &'o source::Options,
    /// Whether a crash can explain a truncated end. That is so only for the file the server was still writing.
    pub(super) may_be_truncated: bool,
}

/// The damage found in one pass over the commands.
#[derive(Default)]
struct AofScan {
    unusable: Vec<UnusableRange>,
    /// The offset and correct value of each wrong byte in a line ending.
    corrections: Vec<(u64, u8)>,
    /// The commands that contain those bytes, each with its database and first argument.
    corrected_commands: Vec<(Range<u64>, u32, Option<Vec<u8>>)>,
    /// The commands between a damaged range and the next `SELECT`, with the database they run in after the repair.
    ranges_with_unknown_db: Vec<(Range<u64>, u32)>,
    /// The start of such a range while its end has not been reached.
    unknown_db_from: Option<u64>,
    db: u32,
    last_command: Range<u64>,
    /// The commands that seem to continue into the damaged range after them, each with its database.
    misframed_commands: Vec<(Range<u64>, u32)>,
    /// The offset of the first command after a length that runs past the end of the file.
    may_be_value_from: Option<u64>,
}

/// Repairs the commands from `start` on. Returns whether it truncated the AOF, in which case later files must be
/// emptied.
pub(super) fn repair(
    draft: &mut Draft,
    start: u64,
    options: &AofOptions<'_>,
    summary: &mut RepairSummary,
) -> Result<bool> {
    let limit = StringLimit::MeansDamage(options.source.limits.max_string);
    let reader = AofReader { limit, ..options.source.aof_reader(options.may_be_truncated) };
    let size = draft.original.size;
    let mut scan = AofScan::default();
    reader.read(&mut input_of(&draft.original, start..size), |event| {
        scan.add(event);
        Ok(())
    })?;
    scan.end_unknown_db(size);

    let first_loss = scan.unusable.first().filter(|first| options.mode == RepairMode::Truncate && !first.is_harmless);
    let truncate_at = first_loss.map(|first| first.range.start);
    if let Some(first) = first_loss {
        let rest = UnusableRange { range: first.range.start..size, ..first.clone() };
        drop_range(&rest, &format!("{}, and everything after it", first.why), reader, draft, summary)?;
    } else {
        scan.unusable.iter().try_for_each(|unusable| drop_range(unusable, unusable.why, reader, draft, summary))?;
        scan.add_doubts(draft, summary);
    }
    for (range, db) in scan.misframed_commands.iter().filter(|(range, _)| scan.keeps(range.start, truncate_at)) {
        let (_, keys) = commands_and_keys(&mut input_of(&draft.original, range.clone()), reader)?;
        let message = "the damaged bytes after this command seem to belong to it, so it may lack arguments, or one \
                       of its arguments may contain later commands";
        summary
            .doubtful
            .push(RepairNote::new("command-in-doubt", draft.path(), range.clone(), message).with_keys(*db, keys));
    }
    scan.correct_line_ends(truncate_at, draft, summary);
    Ok(truncate_at.is_some())
}

fn input_of(original: &DamagedFile, range: Range<u64>) -> Input {
    let reader = std::io::Read::take(original.reader_from(range.start), range.end - range.start);
    Input::new(&original.path, Box::new(reader), Some(range.end)).starting_at(range.start)
}

fn drop_range(
    unusable: &UnusableRange,
    why: &str,
    reader: AofReader<'_>,
    draft: &mut Draft,
    summary: &mut RepairSummary,
) -> Result<()> {
    let range = unusable.range.clone();
    let note = |kind, message: String| RepairNote::new(kind, draft.path(), range.clone(), message);
    let (commands, keys) = commands_and_keys(&mut input_of(&draft.original, range.clone()), reader)?;
    let suffix = if commands > 0 { format!(" ({})", count(commands, "complete command")) } else { String::new() };
    summary.lost.push(note(unusable.kind, format!("{why}{suffix}")).with_keys(unusable.db, keys));
    summary.needs_consent |= !unusable.is_harmless;
    let mut select = Vec::new();
    if range.end == draft.original.size {
        summary.actions.push(note("cut-tail", format!("truncate the AOF to {}", count(range.start, "byte"))));
    } else {
        if let Some(db) = unusable.select {
            push_command(&mut select, &["SELECT", &db.to_string()]);
        }
        summary.actions.push(note("skip-commands", format!("remove these bytes and continue at offset {}", range.end)));
    }
    draft.replace(range, select);
    Ok(())
}

/// Returns the number of complete commands in `input`, and the first keys named by them and by the damaged commands.
fn commands_and_keys(input: &mut Input, reader: AofReader<'_>) -> Result<(u64, Vec<Vec<u8>>)> {
    let mut commands = 0;
    let mut keys = Vec::new();
    let mut seen = HashSet::new();
    reader.read(input, |event: AofEvent<'_>| {
        let mut add_key = |key: &[u8]| {
            if keys.len() < MAX_LISTED_KEYS && seen.insert(key.to_vec()) {
                keys.push(key.to_vec());
            }
        };
        let (spec, args): (Option<&Spec>, Vec<&[u8]>) = match event {
            Event::Command(command, _) | Event::Refused(command, _) => {
                commands += 1;
                (command.tag, command.args.iter().collect())
            }
            Event::Finding(_, Evidence::Damage(damage)) => {
                (None, damage.command.first_arguments.iter().map(Vec::as_slice).collect())
            }
            _ => return Ok(()),
        };
        match (spec, &args[..]) {
            (Some(spec), _) => spec.keys.for_each(&args, add_key),
            (None, [command, key, ..]) if !command.eq_ignore_ascii_case(b"select") && !key.contains(&0) => add_key(key),
            (None, _) => {}
        }
        Ok(())
    })?;
    Ok((commands, keys))
}

impl AofScan {
    fn add(&mut self, event: AofEvent<'_>) {
        match event {
            Event::Command(command, context) => {
                if command.tag.is_some_and(|spec| spec.name == "select") {
                    self.end_unknown_db(command.offset);
                }
                self.db = context.db;
                self.last_command = command.range();
                if self.corrections.last().is_some_and(|(at, _)| command.range().contains(at)) {
                    self.corrected_commands.push((command.range(), self.db, command.args.get(1).map(<[u8]>::to_vec)));
                }
            }
            Event::Finding(_, Evidence::Damage(damage)) => {
                if damage.continues_a_command && !damage.is_unfinished && self.last_command.end == damage.range.start {
                    self.misframed_commands.push((self.last_command.clone(), self.db));
                }
                if damage.is_tail {
                    return;
                }
                self.unknown_db_from.get_or_insert(damage.range.end);
                if damage.shape == DamageShape::Overlong {
                    self.may_be_value_from.get_or_insert(damage.range.end);
                }
            }
            Event::Finding(_, Evidence::WrongLineEnds(corrections)) => self.corrections.extend(corrections),
            Event::UnusableRange(unusable) => {
                while self.unusable.pop_if(|earlier| earlier.range.start >= unusable.range.start).is_some() {}
                self.unusable.push(unusable.clone());
            }
            Event::Refused(..) | Event::Finding(..) | Event::Time { .. } => {}
        }
    }

    fn end_unknown_db(&mut self, end: u64) {
        if let Some(from) = self.unknown_db_from.take().filter(|&from| from < end) {
            self.ranges_with_unknown_db.push((from..end, self.db));
        }
    }

    fn add_doubts(&self, draft: &Draft, summary: &mut RepairSummary) {
        for (range, db) in self.ranges_with_unknown_db.iter().cloned() {
            let message = format!("these commands now run in db {db}, which is wrong if the damage held a SELECT");
            summary
                .doubtful
                .push(RepairNote::new("database-in-doubt", draft.path(), range, message).with_keys(db, None));
        }
        if let Some(from) = self.may_be_value_from {
            let message = "a length before these commands runs past the end of the file; if that length is correct, \
                           they are not commands but the content of a half-written value";
            summary.doubtful.push(RepairNote::new(
                "commands-in-doubt",
                draft.path(),
                from..draft.original.size,
                message,
            ));
        }
    }

    /// Whether the result keeps the byte at `at`, given that the file is truncated at `truncate_at`.
    fn keeps(&self, at: u64, truncate_at: Option<u64>) -> bool {
        let next = self.unusable.partition_point(|unusable| unusable.range.end <= at);
        truncate_at.is_none_or(|end| at < end)
            && self.unusable.get(next).is_none_or(|unusable| at < unusable.range.start)
    }

    fn correct_line_ends(&self, truncate_at: Option<u64>, draft: &mut Draft, summary: &mut RepairSummary) {
        let is_kept = |at: u64| self.keeps(at, truncate_at);
        for &(at, byte) in self.corrections.iter().filter(|(at, _)| is_kept(*at)) {
            draft.replace(at..at + 1, vec![byte]);
        }
        for (range, db, key) in self.corrected_commands.iter().filter(|(range, ..)| is_kept(range.start)).cloned() {
            let note =
                |kind, message| RepairNote::new(kind, draft.path(), range.clone(), message).with_keys(db, key.clone());
            summary.actions.push(note("correct-line-end", "correct the line endings of this command"));
            let doubt = "a server would load this command, but whatever damaged its line ending may have changed other \
                         bytes too";
            summary.doubtful.push(note("command-in-doubt", doubt));
        }
    }
}
