//! Converts between the RESP replies that handlers write and the `Reply` values that scripts use.

use crate::encoding::number::{parse_double, parse_int};
use crate::engine::script::Reply;
use crate::resp::Replies;

/// Parses one reply from the bytes that a handler wrote.
pub(super) fn read(bytes: &mut &[u8]) -> Option<Reply> {
    let (&type_byte, line) =
        bytes.split_off(..memchr::memchr(b'\n', bytes)? + 1)?.strip_suffix(b"\r\n")?.split_first()?;
    let mut items = |count: usize| (0..count).map(|_| read(bytes)).collect::<Option<Vec<_>>>();
    Some(match (type_byte, parse_int(line).and_then(|count| usize::try_from(count).ok())) {
        (b'+', _) => Reply::Status(line.to_vec()),
        (b'-', _) => Reply::Error(line.to_vec()),
        // An array index may exceed `i64::MAX`.
        (b':', _) => parse_int(line).map_or_else(|| Reply::Integer(i64::MAX), Reply::Integer),
        (b',', _) => Reply::Double(parse_double(line).unwrap_or(f64::NAN)),
        (b'#', _) => Reply::Boolean(line == b"t"),
        (b'$', Some(length)) => Reply::Bulk(bytes.split_off(..length + 2)?[..length].to_vec()),
        (b'*', Some(count)) => Reply::Array(items(count)?),
        (b'~', Some(count)) => Reply::Set(items(count)?),
        (b'%', Some(count)) => Reply::Map((0..count).map(|_| read(bytes).zip(read(bytes))).collect::<Option<_>>()?),
        _ => Reply::Null,
    })
}

pub(super) fn write(out: &mut Replies, reply: &Reply) {
    match reply {
        Reply::Null => out.null(),
        Reply::Integer(number) => out.int(*number),
        Reply::Bulk(text) => out.bulk(text),
        Reply::Status(text) => out.status(text),
        Reply::Error(text) => out.error(text),
        Reply::Boolean(flag) => out.boolean(*flag),
        Reply::Double(number) => out.double(*number),
        Reply::BigNumber(digits) => out.big_number(digits),
        Reply::Verbatim { format, text } => out.verbatim(format, text),
        Reply::Array(items) => {
            out.array(items.len());
            items.iter().for_each(|item| write(out, item));
        }
        Reply::Set(members) => {
            out.set(members.len());
            members.iter().for_each(|member| write(out, member));
        }
        Reply::Map(pairs) => {
            out.map(pairs.len());
            pairs.iter().flat_map(|(key, value)| [key, value]).for_each(|item| write(out, item));
        }
    }
}
