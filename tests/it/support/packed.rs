//! Builds the containers that a dump holds inside a string.
//!
//! Each function returns the bare container, so that a test can damage it before `rdb::string` or
//! `rdb::lzf_string` wraps it. As in a server, an item that is a canonical decimal is stored as an
//! integer.

const END: u8 = 0xff;

/// How a listpack encodes the back-length of an entry of exactly 2^14 - 1, 2^21 - 1 or 2^28 - 1 bytes.
#[derive(Clone, Copy)]
pub(crate) enum BackLength {
    /// The size has an unneeded leading zero byte.
    Traditional,
    /// The size takes the fewest bytes, as in Redis 8.10 and Valkey 9.1.
    Compact,
}

/// `total bytes: u32 | count: u16 | entries, each with its size after it | ff`
pub(crate) fn listpack(items: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    listpack_with(BackLength::Traditional, items)
}

pub(crate) fn listpack_with(form: BackLength, items: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    let mut body = Vec::new();
    let mut count = 0_u16;
    for item in items {
        let entry = listpack_entry(item.as_ref());
        body.extend(&entry);
        body.extend(back_length(form, entry.len()));
        count = count.saturating_add(1);
    }
    let total = u32_le(6 + body.len() + 1);
    [&total[..], &count.to_le_bytes(), &body, &[END]].concat()
}

fn listpack_entry(item: &[u8]) -> Vec<u8> {
    match (integer(item), item.len()) {
        (Some(n @ 0..=127), _) => vec![n as u8],
        (Some(n @ -4096..=4095), _) => (0xc000 | (n as u16 & 0x1fff)).to_be_bytes().to_vec(),
        (Some(n), _) => tagged_integer(n, &[(0xf1, 2), (0xf2, 3), (0xf3, 4), (0xf4, 8)]),
        (None, length @ 0..64) => [&[0x80 | length as u8], item].concat(),
        (None, length @ 64..4096) => [&(0xe000 | length as u16).to_be_bytes(), item].concat(),
        (None, length) => [&[0xf0][..], &u32_le(length), item].concat(),
    }
}

fn back_length(form: BackLength, size: usize) -> Vec<u8> {
    let widened = matches!(form, BackLength::Traditional) && size > 127;
    let padded_size = size + usize::from(widened);
    let width = (1..=5).find(|width| padded_size >> (7 * width) == 0).unwrap();
    let groups = (0..width).rev();
    let mut bytes: Vec<u8> = groups.map(|at| (size >> (7 * at)) as u8 | 0x80).collect();
    bytes[0] &= 0x7f;
    bytes
}

/// `total bytes: u32 | last entry's offset: u32 | count: u16 | entries, each after the previous
/// one's size | ff`
pub(crate) fn ziplist(items: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    const HEADER: usize = 10;
    let mut body = Vec::new();
    let mut count = 0_u16;
    let mut last = 0;
    for item in items {
        let previous_size = body.len() - last;
        last = body.len();
        body.extend(encode_size(previous_size));
        body.extend(ziplist_entry(item.as_ref()));
        count = count.saturating_add(1);
    }
    let total = u32_le(HEADER + body.len() + 1);
    let tail = u32_le(HEADER + last);
    [&total[..], &tail, &count.to_le_bytes(), &body, &[END]].concat()
}

fn ziplist_entry(item: &[u8]) -> Vec<u8> {
    match (integer(item), item.len()) {
        (Some(n @ 0..=12), _) => vec![0xf1 + n as u8],
        (Some(n), _) => tagged_integer(n, &[(0xfe, 1), (0xc0, 2), (0xf0, 3), (0xd0, 4), (0xe0, 8)]),
        (None, length) => [&super::rdb::length(length as u64), item].concat(),
    }
}

/// `count: u8 | { length, field, length, unused bytes: u8, value } | ff`
pub(crate) fn zipmap(pairs: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut out = vec![pairs.len().min(254) as u8];
    for (field, value) in pairs {
        let field = field.as_ref();
        let value = value.as_ref();
        out.extend([&encode_size(field.len()), field].concat());
        out.extend([&encode_size(value.len()), &[0][..], value].concat());
    }
    out.push(END);
    out
}

/// `width: u32 | count: u32 | members`, in the order given and the narrowest width that fits.
pub(crate) fn intset(members: &[i64]) -> Vec<u8> {
    let holds_all = |width: &usize| members.iter().all(|&n| fits(n, *width));
    let width = [2, 4, 8].into_iter().find(holds_all).unwrap();
    let mut out = [u32_le(width), u32_le(members.len())].concat();
    for member in members {
        out.extend(&member.to_le_bytes()[..width]);
    }
    out
}

/// Encodes `n` in the first of the `(tag, width)` forms that can hold it.
pub(super) fn tagged_integer(n: i64, forms: &[(u8, usize)]) -> Vec<u8> {
    let &(tag, width) = forms.iter().find(|(_, width)| fits(n, *width)).unwrap();
    [&[tag], &n.to_le_bytes()[..width]].concat()
}

fn fits(n: i64, width: usize) -> bool {
    matches!(n >> (8 * width - 1), 0 | -1)
}

fn integer(item: &[u8]) -> Option<i64> {
    let n: i64 = std::str::from_utf8(item).ok()?.parse().ok()?;
    (n.to_string().as_bytes() == item).then_some(n)
}

fn encode_size(size: usize) -> Vec<u8> {
    match size {
        0..254 => vec![size as u8],
        _ => [&[254][..], &u32_le(size)].concat(),
    }
}

fn u32_le(n: usize) -> [u8; 4] {
    u32::try_from(n).unwrap().to_le_bytes()
}
