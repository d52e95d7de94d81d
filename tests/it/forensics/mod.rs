//! `diff`, `log`, `inspect`, and a log at a point in its past.

mod diff;
mod inspect;
mod log;
mod point_in_time;

use crate::support::resp::commands;

/// A log of commands and `#TS` lines, and the offset of each.
fn timed(lines: &[&str]) -> (Vec<u8>, Vec<usize>) {
    let (mut log, mut offsets) = (Vec::new(), Vec::new());
    for line in lines {
        offsets.push(log.len());
        log.extend(if line.starts_with('#') { format!("{line}\r\n").into() } else { commands(&[line]) });
    }
    (log, offsets)
}
