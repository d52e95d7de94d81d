//! Keys, function libraries and modules' data that would be in an output twice.

use std::collections::HashMap;

use super::{Pass, Transfer};
use crate::diagnostics::{Code, Finding, Result, count, printable_path};
use crate::io::repeats::{Repeat, Sightings};
use crate::rdb::read::{Entry, Extra};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnConflict {
    Stop,
    First,
    Last,
}

/// What a first pass over the sources decided.
#[derive(Default)]
pub(super) struct Decisions {
    /// The places of the keys that lose, ascending.
    pub(super) losers: Vec<u64>,
    pub(super) extras: HashMap<String, Extra>,
}

impl Transfer<'_> {
    /// Reads all sources once to learn which of each repeated key is to be kept.
    pub(super) fn decide(&self) -> Result<Decisions> {
        let (mut decisions, mut keys) = (Decisions::default(), Sightings::default());
        let note = |entry: Entry<'_>, place, (names, extras): &mut (Sightings, Vec<Extra>)| {
            match entry {
                Entry::Key(record) if record.value.starts() => names.add(record.db, record.key, place),
                Entry::Extra { extra, .. } => extras.push(extra),
                Entry::Key(_) => {}
            }
            Ok(())
        };
        self.pass(note, |(names, extras), _| {
            keys.append(names);
            for (name, extra) in extras.drain(..).filter_map(|extra| Some((extra.identity()?, extra))) {
                if self.on_conflict == OnConflict::Last || !decisions.extras.contains_key(&name) {
                    decisions.extras.insert(name, extra);
                }
            }
            Ok(())
        })?;
        let mut repeats = keys.take_repeats()?;
        repeats.sort_unstable_by_key(|repeat| (repeat.first, repeat.again));
        for same in repeats.chunk_by(|a, b| a.first == b.first) {
            let mut places: Vec<_> =
                [same[0].first].into_iter().chain(same.iter().map(|repeat| repeat.again)).collect();
            let winner = if self.on_conflict == OnConflict::First { 0 } else { places.len() - 1 };
            places.remove(winner);
            decisions.losers.append(&mut places);
        }
        decisions.losers.sort_unstable();
        Ok(decisions)
    }

    /// The finding for `repeats`, of which there is at least one. The index keeps no names, so they are read again.
    pub(super) fn conflict(&self, repeats: &[Repeat], pass: &Pass) -> Finding {
        let Repeat { first, again } = repeats[0];
        let locate = |place: u64| {
            let index = pass.starts.partition_point(|&start| start <= place) - 1;
            (&self.sources[index], place - pass.starts[index])
        };
        let ((earlier, earlier_offset), (source, offset)) = (locate(first), locate(again));
        let at = if earlier.is_replayed() { String::new() } else { format!(" at offset {earlier_offset}") };
        let others = if repeats.len() > 1 {
            format!(", as would {}", count(repeats.len() as u64 - 1, "other key"))
        } else {
            String::new()
        };
        let message = format!(
            "the key would be in the output twice{others}; it is also in {}{at}",
            printable_path(earlier.source.path())
        );
        let mut finding = Finding::new(Code::Conflict, source.source.path(), message);
        finding.offset = Some(offset).filter(|_| !source.is_replayed());
        if self.can_be_repeated() {
            let find = |entry: Entry<'_>, place, found: &mut Option<(u32, Vec<u8>)>| {
                if let Entry::Key(record) = entry
                    && place == again
                {
                    *found = Some((record.db, record.key.to_vec()));
                }
                Ok(())
            };
            // Without the name, the finding still stands.
            let _ = self.pass(find, |found, _| {
                if let Some((db, key)) = found.take() {
                    (finding.db, finding.key) = (Some(db), Some(key));
                }
                Ok(())
            });
        }
        finding
    }
}
