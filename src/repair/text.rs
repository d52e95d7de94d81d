//! Undoes what a text editor or a text-mode transfer did to a file, if the original is unambiguous.

use super::draft::DamagedFile;
use super::window::SlidingWindow;
use crate::aof::is_spliced;
use crate::diagnostics::Result;
use crate::encoding::number::parse_unsigned;

/// A conversion is undone only if this many bytes at the start of the file show signs of it.
const SAMPLE_LEN: u64 = 64 << 10;

/// A conversion applied to the whole file. Only a checksum can confirm that undoing it was correct.
#[derive(Clone, Copy)]
pub(super) enum TextConversion {
    LfToCrlf,
    Latin1ToUtf8,
}

impl TextConversion {
    pub(super) fn suspected(original: &DamagedFile, start: u64) -> Result<Vec<TextConversion>> {
        let sample = original.read(start..start + SAMPLE_LEN)?;
        let has_only_crlf =
            sample.contains(&b'\n') && sample.windows(2).all(|pair| pair[1] != b'\n' || pair[0] == b'\r');
        let is_utf8 =
            !sample.is_ascii() && str::from_utf8(&sample).err().is_none_or(|error| error.error_len().is_none());
        let conversions = [(has_only_crlf, TextConversion::LfToCrlf), (is_utf8, TextConversion::Latin1ToUtf8)];
        Ok(conversions
            .into_iter()
            .filter_map(|(is_suspected, conversion)| is_suspected.then_some(conversion))
            .collect())
    }

    pub(super) fn undo_message(self) -> &'static str {
        match self {
            TextConversion::LfToCrlf => "convert each CRLF back to LF; the checksum then matches",
            TextConversion::Latin1ToUtf8 => "convert UTF-8 back to Latin-1 bytes; the checksum then matches",
        }
    }

    pub(super) fn undo(self, original: &DamagedFile, start: u64) -> Result<DamagedFile> {
        DamagedFile::spool(&original.path, |write| {
            let mut pending = None;
            let mut out = Vec::new();
            original.for_each_block(start..original.size, |block| {
                out.clear();
                for &byte in block {
                    match (self, pending.replace(byte), byte) {
                        (TextConversion::LfToCrlf, Some(b'\r'), b'\n') | (_, None, _) => {}
                        (TextConversion::Latin1ToUtf8, Some(lead @ (0xc2 | 0xc3)), 0x80..0xc0) => {
                            out.push(lead << 6 | byte & 0x3f);
                            pending = None;
                        }
                        (_, Some(before), _) => out.push(before),
                    }
                }
                write(&out)
            })?;
            write(pending.as_slice())
        })
    }
}

/// Returns the AOF from `start` on with its original line endings, if the declared length of each argument leaves no
/// doubt about the line endings inside it.
pub(super) fn restore_aof(original: &DamagedFile, start: u64, max_string: u64) -> Result<Option<DamagedFile>> {
    let mut window = SlidingWindow::new(original);
    let first = window.at(start)?.rest().split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let line_ends: [&[u8]; 3] = [b"\r\r\n", b"\r\n", b"\n"];
    let Some(line_end) = line_ends.into_iter().find(|end| first.ends_with(end)) else { return Ok(None) };
    let mut at = start;
    let restored = DamagedFile::spool(&original.path, |write| {
        while let Some(line) = first_line(window.at(at)?.rest(), line_end) {
            let arg_at = at + (line.len() + line_end.len()) as u64;
            let (arg, used) = match line.split_first() {
                Some((b'*' | b'#', _)) => (None, 0),
                Some((b'$', digits)) => {
                    let Some(length) = parse_unsigned(digits).filter(|&length| length <= max_string) else { break };
                    let rest = window.at_least(arg_at, 2 * length + 8)?.rest();
                    let Some((arg, used)) = restore_arg(rest, length as usize, line_end) else { break };
                    (Some(arg), used + line_end.len())
                }
                _ => break,
            };
            [line].iter().chain(&arg).try_for_each(|text| write(text).and_then(|()| write(b"\r\n")))?;
            at = arg_at + used as u64;
        }
        Ok(())
    })?;
    Ok((at == original.size).then_some(restored))
}

fn first_line(bytes: &[u8], line_end: &[u8]) -> Option<Vec<u8>> {
    bytes[..=memchr::memchr(b'\n', bytes)?].strip_suffix(line_end).map(<[u8]>::to_vec)
}

/// Restores the argument of `length` bytes at the start of `rest`, and returns it with the number of bytes it occupies
/// there. Either all of its line endings were converted, or none.
fn restore_arg(rest: &[u8], length: usize, line_end: &[u8]) -> Option<(Vec<u8>, usize)> {
    let ends_at = |used: usize| {
        let next = rest.get(used..).and_then(|after| after.strip_prefix(line_end));
        matches!(next, Some([] | [b'*' | b'$' | b'#', ..]))
    };
    let (from, to): (&[u8], &[u8]) = if line_end == b"\n" { (b"\n", b"\r\n") } else { (b"\r\n", b"\n") };
    let mut arg = Vec::new();
    let mut used = 0;
    while arg.len() < length && used < rest.len() {
        let (consumed, output) =
            if rest[used..].starts_with(from) { (from.len(), to) } else { (1, &rest[used..=used]) };
        arg.extend_from_slice(output);
        used += consumed;
    }
    // A conversion that added a CR even to CRLF has changed every LF.
    let fits_unchanged = used != length && line_end != b"\r\r\n" && ends_at(length);
    let is_coincidence = line_end == b"\r\n" && used != length && is_spliced(&rest[..used]);
    match (arg.len() == length && ends_at(used) && !is_coincidence, fits_unchanged) {
        (true, false) => Some((arg, used)),
        (false, true) => Some((rest[..length].to_vec(), length)),
        (false, false) if line_end == b"\n" && ends_at(length) => Some((rest[..length].to_vec(), length)),
        _ => None,
    }
}
