//! `diff`, `log`, `inspect`, and reading an AOF up to a point in time.

mod diff;
mod inspect;
mod log;
mod point_in_time;

use crate::support::resp::commands;

/// Builds an AOF of commands and `#TS` lines, and returns it with the offset of each line.
fn aof_with_offsets(lines: &[&str]) -> (Vec<u8>, Vec<usize>) {
    let mut aof = Vec::new();
    let mut offsets = Vec::new();
    for line in lines {
        offsets.push(aof.len());
        aof.extend(if line.starts_with('#') { format!("{line}\r\n").into() } else { commands(&[line]) });
    }
    (aof, offsets)
}
