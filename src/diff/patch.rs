//! Generates the commands that turn one source's keys into the other's, touching only what differs.

use super::change::Change;
use super::content::{ENTRIES_ADDED, Item, LAST_ID, MAX_DELETED_ID, MODULE_METADATA, NO_EVICT, Name};
use super::details::{Details, Pair};
use crate::diagnostics::{Fault, Losses};
use crate::model::KeyType;
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra, Record, library_name};
use crate::sink::commands::CommandBuffer;
use crate::sink::{Commands, Format};

/// The maximum number of elements in one command.
const MAX_ELEMENTS_PER_COMMAND: usize = 128;

type Argv = Vec<Vec<u8>>;

/// Appends the commands for `change` to `buffer`. `commands` must be set to delete each key before it writes it.
pub(crate) fn patch(
    commands: &Commands,
    change: &Change<'_>,
    buffer: &mut CommandBuffer,
    losses: &mut Losses,
) -> Result<(), Fault> {
    match change {
        Change::Removed(record) if record.value.starts() => buffer.push(record.db, &[b"DEL", record.key]),
        Change::Removed(_) => {}
        Change::Added(record) => commands.encode(Entry::Key(record), buffer, losses)?,
        Change::Changed(record, details) => match edits(record, details, commands) {
            Some(edits) => edits.iter().for_each(|args| buffer.push(record.db, args)),
            None => commands.encode(Entry::Key(record), buffer, losses)?,
        },
        Change::Extra { extras: Pair { after: Some(extra), .. }, .. } => {
            commands.encode(Entry::Extra { offset: 0, db: 0, extra: (*extra).clone() }, buffer, losses)?;
        }
        Change::Extra { extras: Pair { before: Some(Extra::Function { code }), .. }, .. } => {
            buffer.push(0, &["FUNCTION", "DELETE", &library_name(code).unwrap_or_default()]);
        }
        Change::Extra { name, .. } => losses.add("no command removes a module's auxiliary data", || name.clone()),
    }
    Ok(())
}

/// Returns the commands that edit the key in place, or `None` if it must be rewritten. Elements are added before any is
/// removed, so the key never disappears.
fn edits(record: &Record<'_>, details: &Details<'_>, commands: &Commands) -> Option<Vec<Argv>> {
    let kind = details.after.kind;
    let target = commands.settings.target;
    let mut edits = KeyEdits { key: record.key, commands: Vec::new() };
    let mut elements = details.items.iter().flat_map(|pair| [pair.before, pair.after]).flatten();
    let can_set_expiries = kind == KeyType::Hash && target.has_field_expiry();
    if kind != details.before.kind || !can_set_expiries && elements.any(|item| item.expires_at_ms.is_some()) {
        return None;
    }
    match kind {
        _ if details.count() == 0 => {}
        _ if details.properties.iter().any(|(name, _)| [NO_EVICT, MODULE_METADATA].contains(name)) => return None,
        KeyType::Stream => edits.edit_stream(details, target.has(Encoding::Stream2.since()))?,
        KeyType::List => edits.edit_list(details)?,
        KeyType::Set => edits.edit_by_name(details, "SADD", "SREM"),
        KeyType::SortedSet => edits.edit_by_name(details, "ZADD", "ZREM"),
        KeyType::Hash => edits.edit_by_name(details, "HMSET", "HDEL"),
        KeyType::Array if details.properties.is_empty() && target.has(Encoding::Array.since()) => {
            edits.edit_by_name(details, "ARMSET", "ARDEL")
        }
        KeyType::String
        | KeyType::Array
        | KeyType::Module
        | KeyType::Bitmap
        | KeyType::Gcra
        | KeyType::PathHash
        | KeyType::KeyDbCron => return None,
    }
    match details.after.expires_at_ms {
        _ if !details.has_changed_expiry => {}
        Some(time) => edits.add("PEXPIREAT", [time.to_string().into()]),
        None => edits.add("PERSIST", []),
    }
    Some(edits.commands)
}

fn name_and_data(item: &Item) -> Argv {
    [vec![item.name.to_argument()], item.element_data.clone()].concat()
}

struct KeyEdits<'a> {
    key: &'a [u8],
    commands: Vec<Argv>,
}

impl KeyEdits<'_> {
    fn add(&mut self, command: &str, args: impl IntoIterator<Item = Vec<u8>>) {
        self.commands.push([command.into(), self.key.into()].into_iter().chain(args).collect());
    }

    fn add_batched(&mut self, command: &str, elements: impl Iterator<Item = Argv>) {
        elements
            .collect::<Vec<_>>()
            .chunks(MAX_ELEMENTS_PER_COMMAND)
            .for_each(|batch| self.add(command, batch.concat()));
    }

    fn edit_by_name(&mut self, details: &Details<'_>, add_command: &str, remove_command: &str) {
        let written = || details.items.iter().filter_map(|pair| pair.after);
        let removed = details.items.iter().filter(|pair| pair.after.is_none()).filter_map(|pair| pair.before);
        // ZADD takes the score before the member.
        let is_sorted_set = details.after.kind == KeyType::SortedSet;
        let args = |item: &Item| {
            if is_sorted_set {
                [item.element_data.clone(), vec![item.name.to_argument()]].concat()
            } else {
                name_and_data(item)
            }
        };
        self.add_batched(add_command, written().map(args));
        self.add_batched(remove_command, removed.map(|item| vec![item.name.to_argument()]));
        // Setting a field clears its expiry, so set that again.
        for (item, time) in written().filter_map(|item| Some((item, item.expires_at_ms?))) {
            self.add("HPEXPIREAT", [time.to_string().into(), b"FIELDS".into(), b"1".into(), item.name.to_argument()]);
        }
    }

    fn edit_list(&mut self, details: &Details<'_>) -> Option<()> {
        let Some((kept, start)) = details.kept.clone() else {
            for pair in &details.items {
                let (_, item) = pair.before.zip(pair.after)?;
                self.add("LSET", name_and_data(item));
            }
            return Some(());
        };
        if kept.len() < details.before.items.len() {
            self.add("LTRIM", [kept.start, kept.end - 1].map(|index| index.to_string().into()));
        }
        let items = &details.after.items;
        self.add_batched("LPUSH", items[..start].iter().rev().map(|item| item.element_data.clone()));
        self.add_batched("RPUSH", items[start + kept.len()..].iter().map(|item| item.element_data.clone()));
        Some(())
    }

    /// Edits a stream. Returns `None` unless entries were only appended and trimmed, and the groups are unchanged.
    fn edit_stream(&mut self, details: &Details<'_>, has_counters: bool) -> Option<()> {
        let (before, after) = details.before.stream.as_ref().zip(details.after.stream.as_ref())?;
        let is_counter = |name: &str| [LAST_ID, ENTRIES_ADDED, MAX_DELETED_ID].contains(&name);
        let first_kept = details.after.items.first().map(|item| &item.name);
        let is_simple = |pair: &Pair<&Item>| match (pair.before, pair.after) {
            (None, Some(added)) => added.name > Name::Id(before.last_id) && !added.element_data.is_empty(),
            (Some(removed), None) => first_kept.is_none_or(|first| removed.name < *first),
            _ => false,
        };
        // XSETID can move neither ID back.
        let is_later =
            after.last_id >= before.last_id && (before.max_deleted_id..=after.last_id).contains(&after.max_deleted_id);
        if !is_later
            || !details.properties.iter().all(|(name, _)| is_counter(name))
            || !details.items.iter().all(is_simple)
        {
            return None;
        }
        for item in details.items.iter().filter_map(|pair| pair.after) {
            self.add("XADD", name_and_data(item));
        }
        if details.items.iter().any(|pair| pair.before.is_some()) {
            self.add("XTRIM", [b"MAXLEN".into(), after.length.to_string().into()]);
        }
        let counters =
            format!("{} ENTRIESADDED {} MAXDELETEDID {}", after.last_id, after.entries_added, after.max_deleted_id);
        self.add("XSETID", counters.split(' ').take(if has_counters { 5 } else { 1 }).map(Into::into));
        Some(())
    }
}
