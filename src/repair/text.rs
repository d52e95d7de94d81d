//! Undoing what a text editor or a text-mode transfer did, where only one original can have led to it.

use super::draft::Original;
use super::window::Window;
use crate::aof::is_spliced;
use crate::diagnostics::Result;
use crate::encoding::number::parse_unsigned;

/// A change is tried only if so much of the file's start shows its marks.
const SAMPLE: u64 = 64 << 10;

/// A change that was made to each byte alike. Only a checksum can show that undoing it was right.
#[derive(Clone, Copy)]
pub(super) enum Change {
    ReturnsAdded,
    Latin1AsUtf8,
}

impl Change {
    pub(super) fn suspected(original: &Original, start: u64) -> Result<Vec<Change>> {
        let sample = original.read(start..start + SAMPLE)?;
        let has_returns = sample.contains(&b'\n') && sample.windows(2).all(|pair| pair[1] != b'\n' || pair[0] == b'\r');
        let is_utf8 =
            !sample.is_ascii() && str::from_utf8(&sample).err().is_none_or(|error| error.error_len().is_none());
        let changes = [(has_returns, Change::ReturnsAdded), (is_utf8, Change::Latin1AsUtf8)];
        Ok(changes.into_iter().filter_map(|(is_suspected, change)| is_suspected.then_some(change)).collect())
    }

    pub(super) fn undoing(self) -> &'static str {
        match self {
            Change::ReturnsAdded => "turn each CRLF back into LF; the checksum then holds",
            Change::Latin1AsUtf8 => "turn UTF-8 back into single bytes; the checksum then holds",
        }
    }

    pub(super) fn undo(self, original: &Original, start: u64) -> Result<Original> {
        Original::spool(&original.path, |write| {
            let (mut held, mut out) = (None, Vec::new());
            original.for_each_block(start..original.size, |block| {
                out.clear();
                for &byte in block {
                    match (self, held.replace(byte), byte) {
                        (Change::ReturnsAdded, Some(b'\r'), b'\n') | (_, None, _) => {}
                        (Change::Latin1AsUtf8, Some(lead @ (0xc2 | 0xc3)), 0x80..0xc0) => {
                            out.push(lead << 6 | byte & 0x3f);
                            held = None;
                        }
                        (_, Some(before), _) => out.push(before),
                    }
                }
                write(&out)
            })?;
            write(held.as_slice())
        })
    }
}

/// The log from `start` with its line ends as they were, if the length of each word leaves no doubt about those in it.
pub(super) fn restore_log(original: &Original, start: u64, max_string: u64) -> Result<Option<Original>> {
    let mut window = Window::new(original);
    let first = window.at(start)?.rest().split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let line_ends: [&[u8]; 3] = [b"\r\r\n", b"\r\n", b"\n"];
    let Some(line_end) = line_ends.into_iter().find(|end| first.ends_with(end)) else { return Ok(None) };
    let mut at = start;
    let restored = Original::spool(&original.path, |write| {
        while let Some(line) = line_before(window.at(at)?.rest(), line_end) {
            let word_at = at + (line.len() + line_end.len()) as u64;
            let (word, used) = match line.split_first() {
                Some((b'*' | b'#', _)) => (None, 0),
                Some((b'$', digits)) => {
                    let Some(length) = parse_unsigned(digits).filter(|&length| length <= max_string) else { break };
                    let rest = window.at_least(word_at, 2 * length + 8)?.rest();
                    let Some((word, used)) = restore_word(rest, length as usize, line_end) else { break };
                    (Some(word), used + line_end.len())
                }
                _ => break,
            };
            [line].iter().chain(&word).try_for_each(|text| write(text).and_then(|()| write(b"\r\n")))?;
            at = word_at + used as u64;
        }
        Ok(())
    })?;
    Ok((at == original.size).then_some(restored))
}

fn line_before(bytes: &[u8], line_end: &[u8]) -> Option<Vec<u8>> {
    bytes[..=memchr::memchr(b'\n', bytes)?].strip_suffix(line_end).map(<[u8]>::to_vec)
}

/// The word of `length` bytes that `rest` starts with, and how many it takes there. Either none of its line ends was
/// changed, or all were.
fn restore_word(rest: &[u8], length: usize, line_end: &[u8]) -> Option<(Vec<u8>, usize)> {
    let ends_at = |used: usize| {
        let next = rest.get(used..).and_then(|after| after.strip_prefix(line_end));
        matches!(next, Some([] | [b'*' | b'$' | b'#', ..]))
    };
    let (from, to): (&[u8], &[u8]) = if line_end == b"\n" { (b"\n", b"\r\n") } else { (b"\r\n", b"\n") };
    let (mut word, mut used) = (Vec::new(), 0);
    while word.len() < length && used < rest.len() {
        let (taken, given) = if rest[used..].starts_with(from) { (from.len(), to) } else { (1, &rest[used..=used]) };
        word.extend_from_slice(given);
        used += taken;
    }
    // Where even CRLF has got another CR, no LF was spared.
    let fits_as_it_is = used != length && line_end != b"\r\r\n" && ends_at(length);
    let is_chance = line_end == b"\r\n" && used != length && is_spliced(&rest[..used]);
    match (word.len() == length && ends_at(used) && !is_chance, fits_as_it_is) {
        (true, false) => Some((word, used)),
        (false, true) => Some((rest[..length].to_vec(), length)),
        (false, false) if line_end == b"\n" && ends_at(length) => Some((rest[..length].to_vec(), length)),
        _ => None,
    }
}
