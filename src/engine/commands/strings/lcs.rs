//! The longest common subsequence of two strings.

use super::LONGEST_FOR_CLIENTS;
use crate::engine::args::{Rest, is};
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::resp::Replies;

/// Bytes that follow each other in both strings.
struct Run {
    starts: [usize; 2],
    length: usize,
}

pub(super) fn lcs(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let read = |key| {
        let text = engine.keys.read_string(key).map(Option::unwrap_or_default);
        text.or(Err(Failure::fixed("ERR The specified keys must contain string values")))
    };
    let (first, second) = (read(args[1])?, read(args[2])?);
    let (mut rest, mut wants_length, mut wants_runs, mut with_lengths, mut shortest) =
        (Rest(&args[3..]), false, false, false, 0);
    while !rest.is_empty() {
        match rest.word()? {
            word if is(word, "len") => wants_length = true,
            word if is(word, "idx") => wants_runs = true,
            word if is(word, "withmatchlen") => with_lengths = true,
            word if is(word, "minmatchlen") => shortest = rest.int()?.max(0) as usize,
            _ => return Err(Failure::SYNTAX),
        }
    }
    if wants_length && wants_runs {
        return Err(Failure::fixed("ERR If you want both the length and indexes, please just use IDX."));
    }
    let table_size = (first.len() + 1).saturating_mul(second.len() + 1).saturating_mul(size_of::<u32>());
    if table_size > LONGEST_FOR_CLIENTS {
        return Err(Failure::fixed("ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len"));
    }
    if !engine.reply.is_wanted() {
        return Ok(());
    }
    engine.budget.claim(table_size)?;
    let (mut runs, reply) = (common_runs(&first, &second), &mut engine.reply);
    let length: usize = runs.iter().map(|run| run.length).sum();
    if wants_runs {
        runs.retain(|run| run.length >= shortest);
        reply.map(2);
        reply.bulk("matches");
        reply.array(runs.len());
        runs.iter().for_each(|run| run.reply(reply, with_lengths));
        reply.bulk("len");
    }
    if wants_runs || wants_length {
        reply.int(length);
    } else {
        reply.bulk(runs.iter().rev().map(|run| &first[run.starts[0]..][..run.length]).collect::<Vec<_>>().concat());
    }
    Ok(())
}

impl Run {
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

/// From the last to the first. Among subsequences of equal length, it is the one that Redis picks.
fn common_runs(first: &[u8], second: &[u8]) -> Vec<Run> {
    let width = second.len() + 1;
    let mut lengths = vec![0u32; (first.len() + 1) * width];
    for (row, a) in first.iter().enumerate() {
        for (column, b) in second.iter().enumerate() {
            let diagonal = row * width + column;
            lengths[diagonal + width + 1] =
                if a == b { lengths[diagonal] + 1 } else { lengths[diagonal + 1].max(lengths[diagonal + width]) };
        }
    }
    let (mut runs, mut row, mut column) = (Vec::new(), first.len(), second.len());
    while row > 0 && column > 0 {
        let length = first[..row].iter().rev().zip(second[..column].iter().rev()).take_while(|(a, b)| a == b).count();
        if length > 0 {
            (row, column) = (row - length, column - length);
            runs.push(Run { starts: [row, column], length });
        } else if lengths[(row - 1) * width + column] > lengths[row * width + column - 1] {
            row -= 1;
        } else {
            column -= 1;
        }
    }
    runs
}
