//! Repairing an AOF's commands: cutting its tail, or leaving out what is damaged and the transactions that it touches.

use std::collections::HashSet;
use std::ops::Range;

use super::Mode;
use super::account::{Account, Note};
use super::draft::{Draft, Original};
use crate::aof::{Shape, StringLimit, Unusable};
use crate::diagnostics::{Result, count};
use crate::engine::Spec;
use crate::io::Input;
use crate::resp::push_command;
use crate::source;
use crate::source::validate::aof::{AofReader, Event, Evidence};

/// A loss names at most this many keys.
const NAMED_KEYS: usize = 1000;

type Row = Option<&'static Spec>;

pub(super) struct Rules<'o> {
    pub(super) mode: Mode,
    pub(super) options: &'o source::Options,
    /// Whether a crash explains a broken end. It does only where the server was still writing.
    pub(super) may_be_cut: bool,
}

/// What one reading of the commands showed.
#[derive(Default)]
struct Survey {
    unusable: Vec<Unusable>,
    /// The offset and the right value of each wrong byte in a line end.
    corrections: Vec<(u64, u8)>,
    /// The commands with such bytes, each with its database and its first argument.
    corrected_commands: Vec<(Range<u64>, u32, Option<Vec<u8>>)>,
    /// Commands between a gap and the next `SELECT`, with the database that they now run in.
    ranges_with_unknown_db: Vec<(Range<u64>, u32)>,
    /// The start of such a range that has not ended yet.
    unknown_db_from: Option<u64>,
    db: u32,
    last_command: Range<u64>,
    /// The commands that a gap seems to continue, each with its database.
    misframed_commands: Vec<(Range<u64>, u32)>,
    /// The first command after a length that runs past the end of the file.
    may_be_content_from: Option<u64>,
}

/// Repairs the commands from `start`. Returns whether it cut the AOF short, so that later files must go too.
pub(super) fn repair(draft: &mut Draft, start: u64, rules: &Rules<'_>, account: &mut Account) -> Result<bool> {
    let limit = StringLimit::MeansDamage(rules.options.limits.max_string);
    let reader = AofReader { limit, ..rules.options.aof_reader(rules.may_be_cut) };
    let size = draft.original.size;
    let mut survey = Survey::default();
    reader.read(&mut input_of(&draft.original, start..size), |event| {
        survey.add(event);
        Ok(())
    })?;
    survey.end_unknown_db(size);

    let first_loss = survey.unusable.first().filter(|first| rules.mode == Mode::Truncate && !first.is_harmless);
    let cut_at = first_loss.map(|first| first.range.start);
    if let Some(first) = first_loss {
        let rest = Unusable { range: first.range.start..size, ..first.clone() };
        leave_out(&rest, &format!("{}, and all after it", first.why), reader, draft, account)?;
    } else {
        survey.unusable.iter().try_for_each(|stretch| leave_out(stretch, stretch.why, reader, draft, account))?;
        survey.note_doubts(draft, account);
    }
    for (range, db) in survey.misframed_commands.iter().filter(|(range, _)| survey.keeps(range.start, cut_at)) {
        let (_, keys) = contents(&mut input_of(&draft.original, range.clone()), reader)?;
        let message = "what follows seems to be its own rest: it may lack arguments, or hold later commands in one";
        account.doubtful.push(Note::new("command-in-doubt", draft.path(), range.clone(), message).about(*db, keys));
    }
    survey.correct_line_ends(cut_at, draft, account);
    Ok(cut_at.is_some())
}

fn input_of(original: &Original, range: Range<u64>) -> Input {
    let reader = std::io::Read::take(original.reader_from(range.start), range.end - range.start);
    Input::new(&original.path, Box::new(reader), Some(range.end)).starting_at(range.start)
}

fn leave_out(
    stretch: &Unusable,
    why: &str,
    reader: AofReader<'_>,
    draft: &mut Draft,
    account: &mut Account,
) -> Result<()> {
    let range = stretch.range.clone();
    let note = |kind, message: String| Note::new(kind, draft.path(), range.clone(), message);
    let (commands, keys) = contents(&mut input_of(&draft.original, range.clone()), reader)?;
    let whole = if commands > 0 { format!(" ({})", count(commands, "whole command")) } else { String::new() };
    account.lost.push(note(stretch.kind, format!("{why}{whole}")).about(stretch.db, keys));
    account.needs_consent |= !stretch.is_harmless;
    let mut select = Vec::new();
    if range.end == draft.original.size {
        account.actions.push(note("cut-tail", format!("cut the AOF to {}", count(range.start, "byte"))));
    } else {
        if let Some(db) = stretch.select {
            push_command(&mut select, &["SELECT", &db.to_string()]);
        }
        account.actions.push(note("skip-commands", format!("leave this out, and go on at offset {}", range.end)));
    }
    draft.replace(range, select);
    Ok(())
}

/// How many whole commands `input` holds, and the first keys that they and the broken ones name.
fn contents(input: &mut Input, reader: AofReader<'_>) -> Result<(u64, Vec<Vec<u8>>)> {
    let mut commands = 0;
    let mut keys = Vec::new();
    let mut named = HashSet::new();
    reader.read(input, |event: Event<'_, Row>| {
        let mut name = |key: &[u8]| {
            if keys.len() < NAMED_KEYS && named.insert(key.to_vec()) {
                keys.push(key.to_vec());
            }
        };
        let (row, args): (Row, Vec<&[u8]>) = match event {
            Event::Command(command, _) | Event::Refused(command, _) => {
                commands += 1;
                (command.tag, command.words.iter().collect())
            }
            Event::Finding(_, Evidence::Damage(damage)) => {
                (None, damage.command.first_arguments.iter().map(Vec::as_slice).collect())
            }
            _ => return Ok(()),
        };
        match (row, &args[..]) {
            (Some(spec), _) => spec.keys.for_each(&args, name),
            (None, [command, key, ..]) if !command.eq_ignore_ascii_case(b"select") && !key.contains(&0) => name(key),
            (None, _) => {}
        }
        Ok(())
    })?;
    Ok((commands, keys))
}

impl Survey {
    fn add(&mut self, event: Event<'_, Row>) {
        match event {
            Event::Command(command, context) => {
                if command.tag.is_some_and(|spec| spec.name == "select") {
                    self.end_unknown_db(command.offset);
                }
                self.db = context.db;
                self.last_command = command.range();
                if self.corrections.last().is_some_and(|(at, _)| command.range().contains(at)) {
                    self.corrected_commands.push((command.range(), self.db, command.words.get(1).map(<[u8]>::to_vec)));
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
                if damage.shape == Shape::Overlong {
                    self.may_be_content_from.get_or_insert(damage.range.end);
                }
            }
            Event::Finding(_, Evidence::WrongLineEnds(corrections)) => self.corrections.extend(corrections),
            Event::Unusable(stretch) => {
                while self.unusable.pop_if(|earlier| earlier.range.start >= stretch.range.start).is_some() {}
                self.unusable.push(stretch.clone());
            }
            Event::Refused(..) | Event::Finding(..) | Event::Time { .. } => {}
        }
    }

    fn end_unknown_db(&mut self, end: u64) {
        if let Some(from) = self.unknown_db_from.take().filter(|&from| from < end) {
            self.ranges_with_unknown_db.push((from..end, self.db));
        }
    }

    fn note_doubts(&self, draft: &Draft, account: &mut Account) {
        for (range, db) in self.ranges_with_unknown_db.iter().cloned() {
            let message = format!("these commands now run in db {db}; if a SELECT was lost before them, that is wrong");
            account.doubtful.push(Note::new("database-in-doubt", draft.path(), range, message).about(db, None));
        }
        if let Some(from) = self.may_be_content_from {
            let message = "a length before these commands runs past the end; if it is right, they are part of a \
                           half-written value";
            account.doubtful.push(Note::new("commands-in-doubt", draft.path(), from..draft.original.size, message));
        }
    }

    /// Whether the result has the byte at `at`, if the file is cut at `cut_at`.
    fn keeps(&self, at: u64, cut_at: Option<u64>) -> bool {
        let next = self.unusable.partition_point(|stretch| stretch.range.end <= at);
        cut_at.is_none_or(|end| at < end) && self.unusable.get(next).is_none_or(|stretch| at < stretch.range.start)
    }

    fn correct_line_ends(&self, cut_at: Option<u64>, draft: &mut Draft, account: &mut Account) {
        let is_kept = |at: u64| self.keeps(at, cut_at);
        for &(at, byte) in self.corrections.iter().filter(|(at, _)| is_kept(*at)) {
            draft.replace(at..at + 1, vec![byte]);
        }
        for (range, db, key) in self.corrected_commands.iter().filter(|(range, ..)| is_kept(range.start)).cloned() {
            let note = |kind, message| Note::new(kind, draft.path(), range.clone(), message).about(db, key.clone());
            account.actions.push(note("correct-line-end", "correct the line ends of this command"));
            let doubt = "a server loads this command as it is, but what changed its line end may have changed more";
            account.doubtful.push(note("command-in-doubt", doubt));
        }
    }
}
