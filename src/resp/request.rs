//! What a client sends: arrays of bulk strings, or lines of words as people type them.
//!
//! ```text
//! *2\r\n $3\r\nGET\r\n $1\r\nk\r\n          GET "k"\r\n
//! ```

use std::ops::Range;

use crate::encoding::number::parse_int;
use crate::encoding::words;

/// The longest inline command, and the longest line that gives a count.
const LINE: usize = 64 << 10;

#[derive(Clone, Copy)]
pub(crate) struct RequestLimits {
    pub(crate) words: usize,
    pub(crate) word_length: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Request {
    /// More bytes are needed.
    Partial,
    /// An array of this many bytes, whose words have been passed on. It may have none.
    Array(usize),
    Inline(usize, Vec<Vec<u8>>),
}

/// Remembers how far a request has come, so that one that arrives in many pieces is not read again for each.
#[derive(Default)]
pub(crate) struct RequestReader {
    words: Vec<Range<usize>>,
    missing: usize,
    /// Where the next word's header starts; 0 between requests.
    next: usize,
}

impl RequestReader {
    /// `input` starts where the request does. An error is the text that follows `Protocol error: `.
    #[inline]
    pub(crate) fn read<'a>(
        &mut self,
        input: &'a [u8],
        limits: RequestLimits,
        words: &mut Vec<&'a [u8]>,
    ) -> Result<Request, String> {
        if self.next == 0 {
            match input.first() {
                None => return Ok(Request::Partial),
                Some(b'*') => {}
                Some(_) => return inline(input),
            }
            let Some((count, length)) = header(input, "mbulk")? else { return Ok(Request::Partial) };
            let count = count.filter(|&count| count <= limits.words as i64).ok_or("invalid multibulk length")?;
            (self.missing, self.next) = (count.max(0) as usize, length);
        }
        while self.missing > 0 {
            let rest = &input[self.next..];
            let Some((size, length)) = header(rest, "bulk")? else { return Ok(Request::Partial) };
            if rest[0] != b'$' {
                return Err(format!("expected '$', got '{}'", char::from(rest[0])));
            }
            let size = size.and_then(|size| usize::try_from(size).ok()).filter(|&size| size <= limits.word_length);
            let start = self.next + length;
            let end = start + size.ok_or("invalid bulk length")?;
            // Like Redis, we do not look at the two bytes after a word.
            if input.len() < end + 2 {
                return Ok(Request::Partial);
            }
            self.words.push(start..end);
            (self.missing, self.next) = (self.missing - 1, end + 2);
        }
        words.extend(self.words.drain(..).map(|word| &input[word]));
        self.words.shrink_to(1024);
        Ok(Request::Array(std::mem::take(&mut self.next)))
    }
}

/// The number after the first byte, if it is one, and the length of its line.
#[inline]
fn header(input: &[u8], what: &str) -> Result<Option<(Option<i64>, usize)>, String> {
    let digit = |byte: u8| i64::from(byte - b'0');
    Ok(match *input {
        [_, ones @ b'0'..=b'9', b'\r', _, ..] => Some((Some(digit(ones)), 4)),
        [_, tens @ b'1'..=b'9', ones @ b'0'..=b'9', b'\r', _, ..] => Some((Some(digit(tens) * 10 + digit(ones)), 5)),
        _ => match memchr::memchr(b'\r', input) {
            Some(end) => (end + 2 <= input.len()).then(|| (input.get(1..end).and_then(parse_int), end + 2)),
            None if input.len() > LINE => return Err(format!("too big {what} count string")),
            None => None,
        },
    })
}

#[cold]
fn inline(input: &[u8]) -> Result<Request, String> {
    match memchr::memchr(b'\n', &input[..input.len().min(LINE)]) {
        Some(end) => Ok(Request::Inline(end + 1, words::split(&input[..end]).ok_or("unbalanced quotes in request")?)),
        None if input.len() >= LINE => Err("too big inline request".into()),
        None => Ok(Request::Partial),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: RequestLimits = RequestLimits { words: 10, word_length: 200 };

    #[test]
    fn a_request_may_arrive_a_byte_at_a_time() {
        let long = [b'\r'; 123];
        let request = [&b"*2\r\n$3\r\nGET\r\n$123\r\n"[..], &long, b"\r\n"].concat();
        let (mut reader, mut words) = (RequestReader::default(), Vec::new());
        for length in 0..request.len() {
            assert_eq!(reader.read(&request[..length], LIMITS, &mut words), Ok(Request::Partial));
        }
        assert_eq!(reader.read(&request, LIMITS, &mut words), Ok(Request::Array(request.len())));
        assert_eq!(words, [&b"GET"[..], &long]);
    }

    #[test]
    fn malformed_requests_get_the_errors_of_redis() {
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
