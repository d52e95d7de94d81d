//! Intset: ascending integers of a single width, all little-endian.
//!
//! ```text
//! | width: u32  | count: u32  | count * width bytes |
//! | 02 00 00 00 | 02 00 00 00 | ff ff 07 00         |   = {-1, 7}
//! ```

use crate::diagnostics::{Fault, fault};

const HEADER: usize = 8;

/// Verifies the intset and calls `each` with every member.
#[inline]
pub(crate) fn for_each(bytes: &[u8], each: impl FnMut(i64)) -> Result<(), Fault> {
    let Some((&[w0, w1, w2, w3, c0, c1, c2, c3], members)) = bytes.split_first_chunk::<HEADER>() else {
        return Err(fault!(BadIntset, 0, "an intset of {} bytes is too short for its header", bytes.len()));
    };
    let width = u32::from_le_bytes([w0, w1, w2, w3]);
    let count = u32::from_le_bytes([c0, c1, c2, c3]);
    if !matches!(width, 2 | 4 | 8) {
        return Err(fault!(BadIntset, 0, "an intset's members are {width} bytes wide, not 2, 4 or 8"));
    }
    if u64::from(width) * u64::from(count) != members.len() as u64 {
        let size = members.len();
        return Err(fault!(BadIntset, 4, "an intset declares {count} members of {width} bytes, but has {size} bytes"));
    }
    match width {
        2 => for_each_ascending(members, |bytes| i16::from_le_bytes(bytes).into(), each),
        4 => for_each_ascending(members, |bytes| i32::from_le_bytes(bytes).into(), each),
        _ => for_each_ascending(members, i64::from_le_bytes, each),
    }
}

#[inline]
fn for_each_ascending<const WIDTH: usize>(
    members: &[u8],
    decode: impl Fn([u8; WIDTH]) -> i64,
    mut each: impl FnMut(i64),
) -> Result<(), Fault> {
    let mut previous = None;
    for (index, bytes) in members.as_chunks().0.iter().enumerate() {
        let member = decode(*bytes);
        if let Some(previous) = previous.filter(|&previous| previous >= member) {
            return Err(fault!(
                BadIntset,
                HEADER + index * WIDTH,
                "an intset is out of order: {member} follows {previous}"
            ));
        }
        previous = Some(member);
        each(member);
    }
    Ok(())
}

/// Replaces the content of `out` with an intset of `members`, which must be in ascending order.
pub(crate) fn build(members: &[i64], out: &mut Vec<u8>) {
    let width_of = |&member: &i64| match (i16::try_from(member), i32::try_from(member)) {
        (Ok(_), _) => 2,
        (_, Ok(_)) => 4,
        _ => 8,
    };
    let width = members.first().into_iter().chain(members.last()).map(width_of).max().unwrap_or(2);
    out.clear();
    out.extend([width as u32, members.len() as u32].into_iter().flat_map(u32::to_le_bytes));
    members.iter().for_each(|member| out.extend_from_slice(&member.to_le_bytes()[..width]));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members(bytes: &[u8]) -> Result<Vec<i64>, u64> {
        let mut members = Vec::new();
        for_each(bytes, |member| members.push(member)).map(|()| members).map_err(|fault| fault.offset)
    }

    #[test]
    fn members_are_signed() {
        assert_eq!(members(&[/* width */ 2, 0, 0, 0, /* count */ 2, 0, 0, 0, 0xff, 0xff, 7, 0]), Ok(vec![-1, 7]));
    }

    #[test]
    fn a_wrong_width_count_or_order_is_reported_at_its_offset() {
        assert_eq!(members(&[/* width */ 3, 0, 0, 0, /* count */ 1, 0, 0, 0, 9, 0, 0]), Err(0));
        assert_eq!(members(&[/* width */ 2, 0, 0, 0, /* count */ 2, 0, 0, 0, 9, 0]), Err(4));
        assert_eq!(members(&[/* width */ 2, 0, 0, 0, /* count */ 2, 0, 0, 0, 9, 0, 9, 0]), Err(10));
    }
}
