//! The commands that turn one source's keys into the other's, touching only what differs.

use super::content::{Item, Name};
use super::{Change, Details};
use crate::diagnostics::{Fault, Losses};
use crate::model::{KeyType, Version};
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
        Change::Extra { after: Some(extra), .. } => {
            commands.encode(Entry::Extra { offset: 0, db: 0, extra: (*extra).clone() }, chunk, losses)?;
        }
        Change::Extra { before: Some(Extra::Function { code }), .. } => {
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
    let set = || details.items.iter().filter_map(|pair| pair.1);
    let gone = || details.items.iter().filter(|pair| pair.1.is_none()).filter_map(|pair| pair.0);
    let is_expiring =
        details.items.iter().flat_map(|pair| [pair.0, pair.1]).flatten().any(|item| item.expires_at_ms.is_some());
    let has_field_expiry =
        [Encoding::ExpiringHash, Encoding::ValkeyExpiringHash].iter().any(|encoding| target.has(encoding.since()));
    let (adding, removing) = match kind {
        _ if kind != details.before.kind || is_expiring && !(kind == KeyType::Hash && has_field_expiry) => return None,
        _ if details.items.is_empty() && details.facts.is_empty() => ("", ""),
        KeyType::Stream => edits.stream(details, target.has(Version(10))).map(|()| ("", ""))?,
        KeyType::List => edits.list(details).map(|()| ("", ""))?,
        KeyType::Set => ("SADD", "SREM"),
        KeyType::SortedSet => ("ZADD", "ZREM"),
        KeyType::Hash => ("HMSET", "HDEL"),
        KeyType::Array if details.facts.is_empty() && target.has(Encoding::Array.since()) => ("ARMSET", "ARDEL"),
        _ => return None,
    };
    if !adding.is_empty() {
        let with_value = |item: &Item| match kind {
            KeyType::SortedSet => [item.words.clone(), vec![name(item)]].concat(),
            _ => [vec![name(item)], item.words.clone()].concat(),
        };
        edits.batches(adding, set().map(with_value));
        edits.batches(removing, gone().map(|item| vec![name(item)]));
        // Setting a field has cleared its expiry.
        for (item, time) in set().filter_map(|item| Some((item, item.expires_at_ms?))) {
            edits.add("HPEXPIREAT", [time.to_string().into(), b"FIELDS".into(), b"1".into(), name(item)]);
        }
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

    fn list(&mut self, details: &Details<'_>) -> Option<()> {
        let Some((kept, start)) = details.kept.clone() else {
            for pair in &details.items {
                let (_, item) = pair.0.zip(pair.1)?;
                self.add("LSET", [vec![name(item)], item.words.clone()].concat());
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
        let is_counter = |name: &str| matches!(name, "last ID" | "entries added" | "highest deleted ID");
        let first_kept = details.after.items.first().map(|item| &item.name);
        let is_simple = |pair: &(Option<&Item>, Option<&Item>)| match pair {
            (None, Some(added)) => added.name > Name::Id(before.last_id) && !added.words.is_empty(),
            (Some(removed), None) => first_kept.is_none_or(|first| removed.name < *first),
            _ => false,
        };
        // XSETID can move neither ID back.
        let is_later =
            after.last_id >= before.last_id && (before.max_deleted_id..=after.last_id).contains(&after.max_deleted_id);
        (is_later && details.facts.iter().all(|fact| is_counter(fact.0)) && details.items.iter().all(is_simple))
            .then_some(())?;
        for item in details.items.iter().filter_map(|pair| pair.1) {
            self.add("XADD", [vec![name(item)], item.words.clone()].concat());
        }
        if details.items.iter().any(|pair| pair.0.is_some()) {
            self.add("XTRIM", [b"MAXLEN".into(), after.length.to_string().into()]);
        }
        let counters =
            format!("{} ENTRIESADDED {} MAXDELETEDID {}", after.last_id, after.entries_added, after.max_deleted_id);
        self.add("XSETID", counters.split(' ').take(if has_counters { 5 } else { 1 }).map(Into::into));
        Some(())
    }
}
