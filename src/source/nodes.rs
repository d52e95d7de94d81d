//! Reads a cluster's primaries and their slots from a `nodes.conf` or the output of `CLUSTER NODES`.
//!
//! ```text
//! 07c3... 10.0.0.1:6379@16379,host myself,master - 0 0 1 connected 0-5460 9000 [93->-292f...]
//! ```

use std::ops::RangeInclusive;

use crate::diagnostics::{printable, quoted};
use crate::encoding::slot::SLOTS;
use crate::encoding::text;

/// The maximum number of bytes to read, which is far more than any cluster needs.
pub(crate) const MAX_SIZE: u64 = 16 << 20;
/// The number of fields in a line before its slots.
const FIXED_FIELDS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// A name that is safe to use as a file name.
    pub(crate) name: String,
    pub(crate) slots: Vec<RangeInclusive<u16>>,
}

/// Divides the slots among `count` primaries as `redis-cli --cluster create` does, which calculates in `f32`.
pub(crate) fn even_shards(count: u16) -> Vec<Shard> {
    let slots_per_shard = f32::from(SLOTS) / f32::from(count);
    let width = (count - 1).to_string().len();
    let mut first = 0;
    let mut cursor = 0.0_f32;
    let shard = |index: u16| {
        // Each later shard needs a slot too.
        let max_last = SLOTS - (count - index);
        let last = if index + 1 == count {
            max_last
        } else {
            ((cursor + slots_per_shard - 1.0).round() as u16).clamp(first, max_last)
        };
        cursor += slots_per_shard;
        Shard { name: format!("shard-{index:0width$}"), slots: vec![std::mem::replace(&mut first, last + 1)..=last] }
    };
    (0..count).map(shard).collect()
}

/// Returns the reason why a server would not start with this `nodes.conf`, if there is one.
pub(crate) fn startup_fault(bytes: &[u8]) -> Option<String> {
    if let Err(fault) = parse_shards(bytes) {
        return Some(fault);
    }
    let lines = || text::lines(bytes).filter(|line| !line.trim_ascii().is_empty() && !line.starts_with(b"vars"));
    let is_myself =
        |line: &[u8]| line.split(|&byte| byte == b' ').nth(2).is_some_and(|flags| flags.starts_with(b"myself"));
    (lines().next().is_some() && !lines().any(is_myself)).then(|| "no line is marked `myself`".to_owned())
}

/// Returns the primaries that have slots, sorted by their first slot. An error gives the line number.
pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<Shard>, String> {
    Some(parse_shards(bytes)?)
        .filter(|shards| !shards.is_empty())
        .ok_or_else(|| "no node in it has any slots".to_owned())
}

fn parse_shards(bytes: &[u8]) -> Result<Vec<Shard>, String> {
    // `redis-cli --no-raw` prints one quoted string.
    let text = String::from_utf8_lossy(&text::decode(bytes)).replace("\\n", "\n").replace(['"', '\u{feff}'], "");
    let mut shards = Vec::<Shard>::new();
    let mut is_taken = vec![false; SLOTS.into()];
    for (index, line) in text::lines(text.as_bytes()).map(String::from_utf8_lossy).enumerate() {
        let line_error = |what: String| format!("line {} {what}", index + 1);
        let fields: Vec<_> = line.split_whitespace().collect();
        if fields.first().is_none_or(|first| first.eq_ignore_ascii_case("vars") || first.starts_with('#')) {
            continue;
        }
        let (fixed, slots) = fields.split_at_checked(FIXED_FIELDS).ok_or_else(|| {
            line_error(format!("does not describe a node: {}", quoted(&line.as_bytes()[..line.len().min(100)])))
        })?;
        // A slot in brackets is being migrated. It still belongs to the node that lists it without brackets.
        let slots = slots.iter().filter(|field| !field.starts_with('[')).map(|field| {
            let (first, last) = field.split_once('-').unwrap_or((field, field));
            let range = first.parse().ok().zip(last.parse().ok()).map(|(first, last)| first..=last);
            let range = range.filter(|range: &RangeInclusive<u16>| !range.is_empty() && *range.end() < SLOTS);
            let range = range
                .ok_or_else(|| line_error(format!("has an invalid slot range `{}`", printable(field.as_bytes()))))?;
            match range.clone().find(|&slot| std::mem::replace(&mut is_taken[usize::from(slot)], true)) {
                Some(slot) => Err(line_error(format!("claims slot {slot}, which is already assigned"))),
                None => Ok(range),
            }
        });
        let slots = slots.collect::<Result<Vec<_>, _>>()?;
        if !slots.is_empty() {
            let name = file_name(fixed[0], fixed[1], &shards);
            shards.push(Shard { name, slots });
        }
    }
    shards.sort_by_key(|shard| shard.slots.iter().map(|range| *range.start()).min());
    Ok(shards)
}

/// Returns `HOST-PORT`, or a name made from the node's ID if the address is missing or not unique.
fn file_name(id: &str, address: &str, earlier: &[Shard]) -> String {
    let sanitize = |text: &str| {
        text.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-").trim_matches(['-', '.']).to_owned()
    };
    let name = sanitize(address.split(['@', ',']).next().unwrap_or_default());
    let is_unique = !address.starts_with(':') && !name.is_empty() && earlier.iter().all(|shard| shard.name != name);
    if is_unique { name } else { format!("node-{}-{}", earlier.len(), sanitize(id)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_shards_match_redis_cli() {
        let slots: Vec<_> = even_shards(3).into_iter().flat_map(|shard| shard.slots).collect();
        assert_eq!(slots, [0..=5460, 5461..=10922, 10923..=16383]);
        for count in (1..=1000).chain([16_000, SLOTS - 1]) {
            assert!(even_shards(count).into_iter().flat_map(|shard| shard.slots).flatten().eq(0..SLOTS), "{count}");
        }
        assert_eq!(even_shards(SLOTS)[77].slots, [77..=77]);
    }

    #[test]
    fn replicas_vars_and_migrating_slots_are_ignored() {
        let text = "\u{feff}b 10.0.0.2:7001@17001,,tls-port=0 master - 0 0 2 connected 100-16383 [5-<-a]\r\n\r\n\
                    c 10.0.0.3:7002@17002 slave a 0 0 1 connected\r\n\
                    a :0@0 myself,master - 0 0 1 connected 0-98 99 [5->-b]\r\nvars currentEpoch 2 lastVoteEpoch 0\r\n";
        let shards: Vec<_> =
            parse(text.as_bytes()).unwrap().into_iter().map(|shard| (shard.name, shard.slots)).collect();
        assert_eq!(
            shards,
            [("node-1-a".to_owned(), vec![0..=98, 99..=99]), ("10.0.0.2-7001".to_owned(), vec![100..=16383])]
        );
    }

    #[test]
    fn a_slot_with_two_owners_is_reported() {
        let text = b"a x:1 master - 0 0 1 connected 0-9\nb x:2 master - 0 0 1 connected 9\n";
        assert_eq!(parse(text).unwrap_err(), "line 2 claims slot 9, which is already assigned");
    }
}
