//! The commands that turn one source's keys into the other's, touching only what differs.

use super::content::{ENTRIES_ADDED, Item, LAST_ID, MAX_DELETED_ID, MODULE_METADATA, NO_EVICT, Name};
use super::{Change, Details, Pair};
use crate::diagnostics::{Fault, Losses};
use crate::model::KeyType;
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra, Record, library_name};
use crate::sink::commands::Chunk;
use crate::sink::{Commands, Format};

const BATCH: usize = 128;

type Words = Vec<Vec<u8>>;

/// `commands` deletes each key before it builds it.
pub(crate) fn patch(
    commands: &Commands,
    change: &Change<'_>,
    chunk: &mut Chunk,
    losses: &mut Losses,
) -> Result<(), Fault> {
    match change {
        Change::Removed(record) if record.value.starts() => chunk.push(record.db, &[b"DEL", record.key]),
        Change::Removed(_) => {}
        Change::Added(record) => commands.encode(Entry::Key(record), chunk, losses)?,
        Change::Changed(record, details) => match edits(record, details, commands) {
            Some(edits) => edits.iter().for_each(|words| chunk.push(record.db, words)),
            None => commands.encode(Entry::Key(record), chunk, losses)?,
        },
        Change::Extra { extras: Pair { after: Some(extra), .. }, .. } => {
            commands.encode(Entry::Extra { offset: 0, db: 0, extra: (*extra).clone() }, chunk, losses)?;
        }
        Change::Extra { extras: Pair { before: Some(Extra::Function { code }), .. }, .. } => {
            chunk.push(0, &["FUNCTION", "DELETE", &library_name(code).unwrap_or_default()]);
        }
        Change::Extra { name, .. } => losses.add("no command removes a module's own data", || name.clone()),
    }
    Ok(())
}

/// `None` where the key must be built again. Elements are added before any is removed, so the key never vanishes.
fn edits(record: &Record<'_>, details: &Details<'_>, commands: &Commands) -> Option<Vec<Words>> {
    let (kind, target) = (details.after.kind, commands.writing.target);
    let mut edits = Edits { key: record.key, commands: Vec::new() };
    let mut elements = details.items.iter().flat_map(|pair| [pair.before, pair.after]).flatten();
    let can_set_expiries = kind == KeyType::Hash && target.has_field_expiry();
    if kind != details.before.kind || !can_set_expiries && elements.any(|item| item.expires_at_ms.is_some()) {
        return None;
    }
    match kind {
        _ if details.count() == 0 => {}
        _ if details.facts.iter().any(|(name, _)| [NO_EVICT, MODULE_METADATA].contains(name)) => return None,
        KeyType::Stream => edits.stream(details, target.has(Encoding::Stream2.since()))?,
        KeyType::List => edits.list(details)?,
        KeyType::Set => edits.by_name(details, "SADD", "SREM"),
        KeyType::SortedSet => edits.by_name(details, "ZADD", "ZREM"),
        KeyType::Hash => edits.by_name(details, "HMSET", "HDEL"),
        KeyType::Array if details.facts.is_empty() && target.has(Encoding::Array.since()) => {
            edits.by_name(details, "ARMSET", "ARDEL")
        }
        _ => return None,
    }
    match details.after.expires_at_ms {
        _ if !details.has_other_expiry => {}
        Some(time) => edits.add("PEXPIREAT", [time.to_string().into()]),
        None => edits.add("PERSIST", []),
    }
    Some(edits.commands)
}

fn name(item: &Item) -> Vec<u8> {
    match &item.name {
        Name::Bytes(bytes) | Name::Path(_, bytes) => bytes.clone(),
        Name::Index(index) => index.to_string().into(),
        Name::Id(id) => id.to_string().into(),
        Name::Whole => Vec::new(),
    }
}

fn name_and_words(item: &Item) -> Words {
    [vec![name(item)], item.words.clone()].concat()
}

struct Edits<'a> {
    key: &'a [u8],
    commands: Vec<Words>,
}

impl Edits<'_> {
    fn add(&mut self, command: &str, words: impl IntoIterator<Item = Vec<u8>>) {
        self.commands.push([command.into(), self.key.into()].into_iter().chain(words).collect());
    }

    fn batches(&mut self, command: &str, elements: impl Iterator<Item = Words>) {
        elements.collect::<Vec<_>>().chunks(BATCH).for_each(|batch| self.add(command, batch.concat()));
    }

    fn by_name(&mut self, details: &Details<'_>, adding: &str, removing: &str) {
        let set = || details.items.iter().filter_map(|pair| pair.after);
        let gone = details.items.iter().filter(|pair| pair.after.is_none()).filter_map(|pair| pair.before);
        let words = |item: &Item| match details.after.kind {
            KeyType::SortedSet => [item.words.clone(), vec![name(item)]].concat(),
            _ => name_and_words(item),
        };
        self.batches(adding, set().map(words));
        self.batches(removing, gone.map(|item| vec![name(item)]));
        // Setting a field has cleared its expiry.
        for (item, time) in set().filter_map(|item| Some((item, item.expires_at_ms?))) {
            self.add("HPEXPIREAT", [time.to_string().into(), b"FIELDS".into(), b"1".into(), name(item)]);
        }
    }

    fn list(&mut self, details: &Details<'_>) -> Option<()> {
        let Some((kept, start)) = details.kept.clone() else {
            for pair in &details.items {
                let (_, item) = pair.before.zip(pair.after)?;
                self.add("LSET", name_and_words(item));
            }
            return Some(());
        };
        if kept.len() < details.before.items.len() {
            self.add("LTRIM", [kept.start, kept.end - 1].map(|index| index.to_string().into()));
        }
        let items = &details.after.items;
        self.batches("LPUSH", items[..start].iter().rev().map(|item| item.words.clone()));
        self.batches("RPUSH", items[start + kept.len()..].iter().map(|item| item.words.clone()));
        Some(())
    }

    /// Only where entries were appended and trimmed, and the groups are as they were.
    fn stream(&mut self, details: &Details<'_>, has_counters: bool) -> Option<()> {
        let (before, after) = details.before.stream.as_ref().zip(details.after.stream.as_ref())?;
        let is_counter = |name: &str| [LAST_ID, ENTRIES_ADDED, MAX_DELETED_ID].contains(&name);
        let first_kept = details.after.items.first().map(|item| &item.name);
        let is_simple = |pair: &Pair<&Item>| match (pair.before, pair.after) {
            (None, Some(added)) => added.name > Name::Id(before.last_id) && !added.words.is_empty(),
            (Some(removed), None) => first_kept.is_none_or(|first| removed.name < *first),
            _ => false,
        };
        // XSETID can move neither ID back.
        let is_later =
            after.last_id >= before.last_id && (before.max_deleted_id..=after.last_id).contains(&after.max_deleted_id);
        if !is_later || !details.facts.iter().all(|(name, _)| is_counter(name)) || !details.items.iter().all(is_simple)
        {
            return None;
        }
        for item in details.items.iter().filter_map(|pair| pair.after) {
            self.add("XADD", name_and_words(item));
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
