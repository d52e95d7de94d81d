//! Which keys an output leaves out: those that share a name with another, and those past the limit.

use std::collections::HashMap;

use super::scan::{OnConflict, Pass, Transfer};
use crate::diagnostics::{Code, Error, Finding, Result, count, printable_path};
use crate::io::repeats::{Fingerprints, Repeat};
use crate::rdb::read::{Entry, Extra};

/// What was decided before writing.
#[derive(Default)]
pub(super) struct Resolution {
    /// The positions, ascending, of the keys that are left out in favour of another with the same name.
    pub(super) superseded: Vec<u64>,
    /// The function library or module data to keep for each name.
    pub(super) extras: HashMap<String, Extra>,
    /// The position of the first key past the limit.
    pub(super) end: Option<u64>,
}

impl Resolution {
    #[inline(always)]
    pub(super) fn leaves_out(&self, position: u64) -> bool {
        self.end.is_some_and(|end| position >= end)
            || !self.superseded.is_empty() && self.superseded.binary_search(&position).is_ok()
    }
}

impl Transfer<'_> {
    pub(super) fn resolve(&self) -> Result<Resolution> {
        let mut resolution =
            if self.on_conflict == OnConflict::Stop { Resolution::default() } else { self.resolve_conflicts()? };
        if let Some(limit) = self.limit {
            resolution.end = self.position_after(limit, &resolution);
        }
        Ok(resolution)
    }

    /// Returns the position of the key after the first `limit`. Batches are encoded in parallel, so the main pass
    /// cannot count keys itself.
    fn position_after(&self, limit: u64, resolution: &Resolution) -> Option<u64> {
        let collect = |entry: Entry<'_>, position, positions: &mut Vec<u64>| {
            if matches!(entry, Entry::Key(record) if record.value.starts()) && !resolution.leaves_out(position) {
                positions.push(position);
            }
            Ok(())
        };
        let mut remaining = limit;
        let mut end = None;
        // Any real error also stops the main pass, which reports it.
        let _ = self.scan(collect, |positions, _| {
            end = usize::try_from(remaining).ok().and_then(|index| positions.get(index)).copied();
            remaining = remaining.saturating_sub(positions.drain(..).len() as u64);
            if end.is_some() { Err(Error::stop_reading()) } else { Ok(()) }
        });
        end
    }

    /// Reads all sources once, to choose among the keys that share a name.
    fn resolve_conflicts(&self) -> Result<Resolution> {
        let mut resolution = Resolution::default();
        let mut keys = Fingerprints::default();
        let collect = |entry: Entry<'_>, position, (names, extras): &mut (Fingerprints, Vec<Extra>)| {
            match entry {
                Entry::Key(record) if record.value.starts() => names.add(record.db, record.key, position),
                Entry::Extra { extra, .. } => extras.push(extra),
                Entry::Key(_) => {}
            }
            Ok(())
        };
        self.scan(collect, |(names, extras), _| {
            keys.append(names);
            for (name, extra) in extras.drain(..).filter_map(|extra| Some((extra.identity()?, extra))) {
                if self.on_conflict == OnConflict::Last || !resolution.extras.contains_key(&name) {
                    resolution.extras.insert(name, extra);
                }
            }
            Ok(())
        })?;
        let mut repeats = keys.take_repeats()?;
        repeats.sort_unstable_by_key(|repeat| (repeat.first, repeat.again));
        for same in repeats.chunk_by(|a, b| a.first == b.first) {
            let mut positions: Vec<_> =
                [same[0].first].into_iter().chain(same.iter().map(|repeat| repeat.again)).collect();
            let kept = if self.on_conflict == OnConflict::First { 0 } else { positions.len() - 1 };
            positions.remove(kept);
            resolution.superseded.append(&mut positions);
        }
        resolution.superseded.sort_unstable();
        Ok(resolution)
    }

    /// Returns the finding for `repeats`, which is not empty. The index keeps no names, so the sources are read again.
    pub(super) fn conflict(&self, repeats: &[Repeat], pass: &Pass) -> Finding {
        let Repeat { first, again } = repeats[0];
        let locate = |position: u64| {
            let index = pass.starts.partition_point(|&start| start <= position) - 1;
            (&self.sources[index], position - pass.starts[index])
        };
        let (earlier, earlier_offset) = locate(first);
        let (source, offset) = locate(again);
        let at = if earlier.is_replayed() { String::new() } else { format!(" at offset {earlier_offset}") };
        let others = if repeats.len() > 1 {
            format!(", as would {}", count(repeats.len() as u64 - 1, "other key"))
        } else {
            String::new()
        };
        let cause = if self.edits.moves_keys() { "with its new name or database, " } else { "" };
        let message = format!(
            "{cause}the key would be in the output twice{others}; it is also in {}{at}",
            printable_path(earlier.source.path())
        );
        let mut finding = Finding::new(Code::Conflict, source.source.path(), message);
        finding.offset = Some(offset).filter(|_| !source.is_replayed());
        if self.can_be_repeated() {
            let find = |entry: Entry<'_>, position, found: &mut Option<(u32, Vec<u8>)>| {
                if let Entry::Key(record) = entry
                    && position == again
                {
                    *found = Some((record.db, record.key.to_vec()));
                }
                Ok(())
            };
            // If this fails, the finding only lacks the key name.
            let _ = self.scan(find, |found, _| {
                if let Some((db, key)) = found.take() {
                    finding.db = Some(db);
                    finding.key = Some(key);
                }
                Ok(())
            });
        }
        finding
    }
}
