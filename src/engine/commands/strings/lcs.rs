//! The longest common subsequence of two strings.

use crate::engine::args::{ArgCursor, is};
use crate::engine::commands::string_buffer::MAX_BULK_LEN;
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::resp::Replies;

/// A range of bytes that is the same in both strings.
struct MatchRange {
    starts: [usize; 2],
    length: usize,
}

pub(super) fn lcs(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let read = |key| {
        let text = engine.keys.read_string(key).map(Option::unwrap_or_default);
        text.or(Err(Failure::fixed("ERR The specified keys must contain string values")))
    };
    let first = read(args[1])?;
    let second = read(args[2])?;
    let mut rest = ArgCursor(&args[3..]);
    let mut wants_length = false;
    let mut wants_indexes = false;
    let mut with_lengths = false;
    let mut min_match_len = 0;
    while !rest.is_empty() {
        match rest.next_arg()? {
            arg if is(arg, "len") => wants_length = true,
            arg if is(arg, "idx") => wants_indexes = true,
            arg if is(arg, "withmatchlen") => with_lengths = true,
            arg if is(arg, "minmatchlen") => min_match_len = rest.int()?.max(0) as usize,
            _ => return Err(Failure::SYNTAX),
        }
    }
    if wants_length && wants_indexes {
        return Err(Failure::fixed("ERR If you want both the length and indexes, please just use IDX."));
    }
    let table_size = (first.len() + 1).saturating_mul(second.len() + 1).saturating_mul(size_of::<u32>());
    if table_size > MAX_BULK_LEN {
        return Err(Failure::fixed("ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len"));
    }
    if !engine.reply.is_wanted() {
        return Ok(());
    }
    engine.budget.claim(table_size)?;
    let mut matches = find_matches(&first, &second);
    let reply = &mut engine.reply;
    let length: usize = matches.iter().map(|range| range.length).sum();
    if wants_indexes {
        matches.retain(|range| range.length >= min_match_len);
        reply.map(2);
        reply.bulk("matches");
        reply.array(matches.len());
        matches.iter().for_each(|range| range.reply(reply, with_lengths));
        reply.bulk("len");
    }
    if wants_indexes || wants_length {
        reply.int(length);
    } else {
        reply.bulk(
            matches.iter().rev().map(|range| &first[range.starts[0]..][..range.length]).collect::<Vec<_>>().concat(),
        );
    }
    Ok(())
}

impl MatchRange {
    fn reply(&self, reply: &mut Replies, with_length: bool) {
        reply.array(2 + usize::from(with_length));
        for start in self.starts {
            reply.array(2);
            reply.int(start);
            reply.int(start + self.length - 1);
        }
        if with_length {
            reply.int(self.length);
        }
    }
}

/// Returns the matches from last to first. Of several equally long subsequences, it picks the same one as Redis.
fn find_matches(first: &[u8], second: &[u8]) -> Vec<MatchRange> {
    let width = second.len() + 1;
    let mut lengths = vec![0u32; (first.len() + 1) * width];
    for (row, a) in first.iter().enumerate() {
        for (column, b) in second.iter().enumerate() {
            let diagonal = row * width + column;
            lengths[diagonal + width + 1] =
                if a == b { lengths[diagonal] + 1 } else { lengths[diagonal + 1].max(lengths[diagonal + width]) };
        }
    }
    let mut matches = Vec::new();
    let mut row = first.len();
    let mut column = second.len();
    while row > 0 && column > 0 {
        let length = first[..row].iter().rev().zip(second[..column].iter().rev()).take_while(|(a, b)| a == b).count();
        if length > 0 {
            (row, column) = (row - length, column - length);
            matches.push(MatchRange { starts: [row, column], length });
        } else if lengths[(row - 1) * width + column] > lengths[row * width + column - 1] {
            row -= 1;
        } else {
            column -= 1;
        }
    }
    matches
}
