//! The portable 64-bit Roaring bitmap, all little-endian.
//!
//! ```text
//! buckets: u64, then for each:
//!   high 32 bits: u32
//!   12346: u32, containers: u32     or     12347: u16, containers - 1: u16, a run flag for each
//!   for each container: next 16 bits: u16, cardinality - 1: u16
//!   for each container: its offset, u32     (left out after 12347 with fewer than 4 containers)
//!   for each container: runs of (start, length - 1), or 65536 bits, or up to 4096 ascending u16
//! ```

use super::Cursor;
use crate::diagnostics::{Fault, fault};

pub(crate) const COOKIE: u16 = 12346;
pub(crate) const COOKIE_WITH_RUNS: u16 = 12347;
const MAX_ARRAY_LEN: u32 = 4096;

/// Verifies the bitmap and calls `each` with the first and last bit of every maximal range of set bits, in order.
pub(crate) fn for_each_range(bytes: &[u8], mut each: impl FnMut(u64, u64)) -> Result<(), Fault> {
    let mut current: Option<(u64, u64)> = None;
    let mut add = |first: u64, last: u64| match &mut current {
        Some((_, end)) if *end + 1 == first => *end = last,
        _ => {
            if let Some((first, last)) = current.replace((first, last)) {
                each(first, last);
            }
        }
    };
    buckets(&mut Cursor::new(bytes, 0), &mut add).map_err(|fault| {
        if fault.is_truncated() {
            fault!(BadValue, fault.offset, "a bitmap's containers run past its end")
        } else {
            fault
        }
    })?;
    if let Some((first, last)) = current {
        each(first, last);
    }
    Ok(())
}

fn buckets(cursor: &mut Cursor<'_>, add: &mut impl FnMut(u64, u64)) -> Result<(), Fault> {
    let mut previous = None;
    for _ in 0..cursor.i64_le()? as u64 {
        let high = cursor.u32_le()?;
        require(previous.replace(high) < Some(high), cursor, "buckets are not in ascending order")?;
        bucket(cursor, u64::from(high) << 32, add)?;
    }
    require(cursor.is_empty(), cursor, "last container is followed by extra bytes")
}

fn bucket(cursor: &mut Cursor<'_>, base: u64, add: &mut impl FnMut(u64, u64)) -> Result<(), Fault> {
    let (count, run_flags) = match (cursor.u16_le()?, cursor.u16_le()?) {
        (COOKIE, 0) => (u64::from(cursor.u32_le()?), None),
        (COOKIE_WITH_RUNS, last) => (u64::from(last) + 1, Some(cursor.take(u64::from(last) / 8 + 1)?)),
        _ => return require(false, cursor, "cookie is unknown"),
    };
    let mut headers = Cursor::new(cursor.take(count * 4)?, 0);
    if run_flags.is_none() || count >= 4 {
        cursor.take(count * 4)?;
    }
    let mut previous = None;
    for index in 0..count as usize {
        let key = headers.u16_le()?;
        let cardinality = u32::from(headers.u16_le()?) + 1;
        require(previous.replace(key) < Some(key), cursor, "containers are not in ascending order")?;
        let is_runs = run_flags.is_some_and(|flags| flags[index / 8] >> (index % 8) & 1 == 1);
        let base = base | u64::from(key) << 16;
        container(cursor, is_runs, cardinality, |first, last| add(base + u64::from(first), base + u64::from(last)))?;
    }
    Ok(())
}

fn container(
    cursor: &mut Cursor<'_>,
    is_runs: bool,
    cardinality: u32,
    mut add: impl FnMut(u32, u32),
) -> Result<(), Fault> {
    let mut bits = 0;
    let mut min_next = 0;
    if is_runs {
        for _ in 0..cursor.u16_le()? {
            let first = u32::from(cursor.u16_le()?);
            let last = first + u32::from(cursor.u16_le()?);
            require(first >= min_next && last <= 0xffff, cursor, "runs touch, overlap or overflow")?;
            bits += last - first + 1;
            min_next = last + 2;
            add(first, last);
        }
    } else if cardinality > MAX_ARRAY_LEN {
        let words = cursor.take(0x10000 / 8)?;
        for bit in (0..0x10000).filter(|bit| words[*bit as usize / 8] >> (bit % 8) & 1 == 1) {
            bits += 1;
            add(bit, bit);
        }
    } else {
        for _ in 0..cardinality {
            let bit = u32::from(cursor.u16_le()?);
            require(bit >= min_next, cursor, "bits are not in ascending order")?;
            bits += 1;
            min_next = bit + 1;
            add(bit, bit);
        }
    }
    require(bits == cardinality, cursor, "container has the wrong cardinality")
}

fn require(condition: bool, cursor: &Cursor<'_>, problem: &str) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(fault!(BadValue, cursor.offset(), "a bitmap's {problem}")) }
}

/// Builds a bitmap that has only run containers. `ranges` must be in ascending order and must not touch.
pub(crate) fn build(ranges: &[(u64, u64)]) -> Vec<u8> {
    let pieces = ranges.iter().flat_map(|&(first, last)| {
        (first >> 16..=last >> 16)
            .map(move |key| (key, first.max(key << 16) as u16, last.min(key << 16 | 0xffff) as u16))
    });
    let pieces: Vec<_> = pieces.collect();
    let buckets: Vec<_> = pieces.chunk_by(|a, b| a.0 >> 16 == b.0 >> 16).collect();
    let mut out = (buckets.len() as u64).to_le_bytes().to_vec();
    for bucket in buckets {
        let containers: Vec<_> = bucket.chunk_by(|a, b| a.0 == b.0).collect();
        out.extend(((bucket[0].0 >> 16) as u32).to_le_bytes());
        let start = out.len();
        out.extend([COOKIE_WITH_RUNS, (containers.len() - 1) as u16].into_iter().flat_map(u16::to_le_bytes));
        out.extend(containers.chunks(8).map(|eight| 0xff >> (8 - eight.len())));
        for runs in &containers {
            let bits: u32 = runs.iter().map(|&(_, first, last)| u32::from(last - first) + 1).sum();
            out.extend([runs[0].0 as u16, (bits - 1) as u16].into_iter().flat_map(u16::to_le_bytes));
        }
        let mut offset = out.len() - start + 4 * containers.len();
        for runs in containers.iter().filter(|_| containers.len() >= 4) {
            out.extend((offset as u32).to_le_bytes());
            offset += 2 + 4 * runs.len();
        }
        for runs in containers {
            out.extend((runs.len() as u16).to_le_bytes());
            out.extend(runs.iter().flat_map(|&(_, first, last)| [first, last - first]).flat_map(u16::to_le_bytes));
        }
    }
    out
}
