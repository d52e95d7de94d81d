//! Client requests: arrays of bulk strings, or inline commands.
//!
//! ```text
//! *2\r\n $3\r\nGET\r\n $1\r\nk\r\n          GET "k"\r\n
//! ```

use std::ops::Range;

use crate::encoding::number::parse_int;
use crate::encoding::words;

/// The maximum length of an inline command, and of a line that holds a count.
const MAX_LINE_LEN: usize = 64 << 10;

/// The maximum number of arguments, and the maximum length of each.
#[derive(Clone, Copy)]
pub(crate) struct RequestLimits {
    pub(crate) args: usize,
    pub(crate) arg_len: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Request {
    /// More bytes are needed.
    Partial,
    /// An array that takes this many bytes. Its arguments, if any, have been appended to the caller's vector.
    Array(usize),
    Inline(usize, Vec<Vec<u8>>),
}

/// A resumable parser, so that a request that arrives in many pieces is not parsed again for each.
#[derive(Default)]
pub(crate) struct RequestReader {
    args: Vec<Range<usize>>,
    args_left: usize,
    /// The offset of the next argument's header, or 0 between requests.
    next: usize,
}

impl RequestReader {
    /// Parses the request at the start of `input`. An error is the text that follows `Protocol error: `.
    #[inline]
    pub(crate) fn read<'a>(
        &mut self,
        input: &'a [u8],
        limits: RequestLimits,
        args: &mut Vec<&'a [u8]>,
    ) -> Result<Request, String> {
        if self.next == 0 {
            match input.first() {
                None => return Ok(Request::Partial),
                Some(b'*') => {}
                Some(_) => return inline(input),
            }
            let Some((count, length)) = header(input, "mbulk")? else { return Ok(Request::Partial) };
            let count = count.filter(|&count| count <= limits.args as i64).ok_or("invalid multibulk length")?;
            self.args_left = count.max(0) as usize;
            self.next = length;
        }
        while self.args_left > 0 {
            let rest = &input[self.next..];
            let Some((size, length)) = header(rest, "bulk")? else { return Ok(Request::Partial) };
            if rest[0] != b'$' {
                return Err(format!("expected '$', got '{}'", char::from(rest[0])));
            }
            let size = size.and_then(|size| usize::try_from(size).ok()).filter(|&size| size <= limits.arg_len);
            let start = self.next + length;
            let end = start + size.ok_or("invalid bulk length")?;
            // Redis does not check the two bytes after an argument either.
            if input.len() < end + 2 {
                return Ok(Request::Partial);
            }
            self.args.push(start..end);
            self.args_left -= 1;
            self.next = end + 2;
        }
        args.extend(self.args.drain(..).map(|arg| &input[arg]));
        self.args.shrink_to(1024);
        Ok(Request::Array(std::mem::take(&mut self.next)))
    }
}

/// Returns the number after the first byte, if it is valid, and the length of the line. Returns `None` if the line is
/// incomplete.
#[inline]
fn header(input: &[u8], what: &str) -> Result<Option<(Option<i64>, usize)>, String> {
    let digit = |byte: u8| i64::from(byte - b'0');
    Ok(match *input {
        [_, ones @ b'0'..=b'9', b'\r', _, ..] => Some((Some(digit(ones)), 4)),
        [_, tens @ b'1'..=b'9', ones @ b'0'..=b'9', b'\r', _, ..] => Some((Some(digit(tens) * 10 + digit(ones)), 5)),
        _ => match memchr::memchr(b'\r', input) {
            Some(end) => (end + 2 <= input.len()).then(|| (input.get(1..end).and_then(parse_int), end + 2)),
            None if input.len() > MAX_LINE_LEN => return Err(format!("too big {what} count string")),
            None => None,
        },
    })
}

#[cold]
fn inline(input: &[u8]) -> Result<Request, String> {
    match memchr::memchr(b'\n', &input[..input.len().min(MAX_LINE_LEN)]) {
        Some(end) => Ok(Request::Inline(end + 1, words::split(&input[..end]).ok_or("unbalanced quotes in request")?)),
        None if input.len() >= MAX_LINE_LEN => Err("too big inline request".into()),
        None => Ok(Request::Partial),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: RequestLimits = RequestLimits { args: 10, arg_len: 200 };

    #[test]
    fn a_request_may_arrive_a_byte_at_a_time() {
        let long = [b'\r'; 123];
        let request = [&b"*2\r\n$3\r\nGET\r\n$123\r\n"[..], &long, b"\r\n"].concat();
        let mut reader = RequestReader::default();
        let mut args = Vec::new();
        for length in 0..request.len() {
            assert_eq!(reader.read(&request[..length], LIMITS, &mut args), Ok(Request::Partial));
        }
        assert_eq!(reader.read(&request, LIMITS, &mut args), Ok(Request::Array(request.len())));
        assert_eq!(args, [&b"GET"[..], &long]);
    }

    #[test]
    fn malformed_requests_get_redis_error_texts() {
        for (request, error) in [
            ("*x\r\n", "invalid multibulk length"),
            ("*11\r\n", "invalid multibulk length"),
            ("*1\r\n*1\r\n", "expected '$', got '*'"),
            ("*1\r\n\r\n", "expected '$', got '\r'"),
            ("*1\r\n$-1\r\n", "invalid bulk length"),
            ("*1\r\n$201\r\n", "invalid bulk length"),
            ("GET \"k\r\n", "unbalanced quotes in request"),
            (&"a".repeat(70_000), "too big inline request"),
            (&"*".repeat(70_000), "too big mbulk count string"),
        ] {
            assert_eq!(RequestReader::default().read(request.as_bytes(), LIMITS, &mut Vec::new()), Err(error.into()));
        }
    }
}
