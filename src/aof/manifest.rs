//! The manifest of a multi-part log, from Redis 7: a line of pairs for each file.
//!
//! ```text
//! file appendonly.aof.2.base.rdb seq 2 type b
//! file "my log.2.incr.aof" seq 2 type i startoffset 0 endoffset 912
//! ```
//!
//! A server refuses much that an editor leaves behind. Such a blemish is a fault, but the line is read all the same.

use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::number::parse_unsigned;
use crate::encoding::text::{self, BYTE_ORDER_MARK, Utf16};
use crate::encoding::words;

const MAX_LINE: usize = 1024;
/// Each takes far more memory than the line end that can cause it.
const MAX_FAULTS: usize = 100;

/// Far more than the lines of any real manifest.
pub(crate) const MAX_SIZE: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Base,
    Increment,
    /// Replaced by a rewrite, and waiting to be deleted.
    History,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Listed {
    pub(crate) name: Vec<u8>,
    pub(crate) seq: u64,
    pub(crate) role: Role,
    /// Of the replication stream, not of the file.
    pub(crate) start_offset: Option<u64>,
    pub(crate) end_offset: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Manifest {
    pub(crate) files: Vec<Listed>,
}

/// What makes a server refuse or misread a manifest.
#[derive(Default)]
pub(crate) struct Faults {
    pub(crate) listed: Vec<Fault>,
    /// Whether some are more than blemishes.
    pub(crate) leave_doubt: bool,
}

impl Faults {
    fn add_blemish(&mut self, fault: Fault) {
        self.listed.push(fault);
    }

    fn add_grave(&mut self, fault: Fault) {
        self.leave_doubt = true;
        self.listed.push(fault);
    }
}

impl Manifest {
    /// Whether `start` is the start of a manifest. No command starts with a letter, so `SET file file` is not one.
    pub(crate) fn is_one(start: &[u8]) -> bool {
        let start = text::decode(start);
        let mut lines = text::lines(&start).map(<[u8]>::trim_ascii);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#")).unwrap_or_default();
        let first = &with_plain_spaces(first);
        let words: Vec<_> = first.split(u8::is_ascii_whitespace).collect();
        let has = |key: &str| words.iter().any(|word| word.eq_ignore_ascii_case(key.as_bytes()));
        first.first().is_some_and(u8::is_ascii_alphabetic)
            && (has("file") && (has("seq") || has("type")) || first.starts_with(b"file ") && first.contains(&b'.'))
    }

    /// The lines that can be read. In UTF-16, the faults' offsets are those of the same text in UTF-8.
    pub(crate) fn parse(saved: &[u8]) -> (Manifest, Faults) {
        let (mut manifest, mut faults, mut offset) = (Manifest::default(), Faults::default(), 0);
        if Utf16::of(saved).is_some() {
            faults.add_blemish(fault!(TextEncoding, 0, "the manifest was saved as UTF-16, which a server refuses"));
        } else if saved.starts_with(BYTE_ORDER_MARK) {
            faults.add_blemish(fault!(
                TextEncoding,
                0,
                "the manifest starts with a byte-order mark, which a server refuses"
            ));
            offset = BYTE_ORDER_MARK.len();
        }
        let mut names = std::collections::HashSet::new();
        for (index, line) in text::decode(saved).split_inclusive(|&byte| byte == b'\n').enumerate() {
            let fault = |complaint: &str| fault!(BadManifest, offset, "line {} {complaint}", index + 1);
            if let Some(blemish) = blemish_of(line) {
                faults.add_blemish(fault(blemish));
            }
            for entry in entries(line) {
                if faults.listed.len() >= MAX_FAULTS {
                    break;
                }
                let listed = parse_edited(entry, |blemish| faults.add_blemish(fault(blemish)));
                match listed.and_then(|listed| manifest.check_order(listed)) {
                    Ok(listed) if !names.insert(listed.name.clone()) => {
                        faults.add_grave(fault("names a file for the second time"));
                    }
                    Ok(listed) => manifest.files.push(listed),
                    Err(complaint) => faults.add_grave(fault(&complaint)),
                }
            }
            if faults.listed.len() >= MAX_FAULTS {
                faults.add_grave(fault!(BadManifest, offset, "after {MAX_FAULTS} faults, the rest is not read"));
                break;
            }
            offset += line.len();
        }
        if !faults.leave_doubt && manifest.live().next().is_none() {
            faults.add_grave(fault!(BadManifest, 0, "the manifest names no base and no increment"));
        }
        (manifest, faults)
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let line = |Listed { name, seq, role, start_offset, end_offset }: &Listed| {
            let letter = match role {
                Role::Base => 'b',
                Role::Increment => 'i',
                Role::History => 'h',
            };
            let offsets = [("startoffset", start_offset), ("endoffset", end_offset)];
            let offsets: String =
                offsets.iter().filter_map(|(key, offset)| Some(format!(" {key} {}", (**offset)?))).collect();
            format!("file {} seq {seq} type {letter}{offsets}\n", words::quote(name))
        };
        self.files.iter().map(line).collect::<String>().into_bytes()
    }

    /// The files that a server loads, in that order.
    pub(crate) fn live(&self) -> impl Iterator<Item = &Listed> {
        let with = |role| self.files.iter().filter(move |listed| listed.role == role);
        with(Role::Base).chain(with(Role::Increment))
    }

    fn check_order(&self, listed: Listed) -> Result<Listed, String> {
        match (listed.role, self.files.iter().rfind(|earlier| earlier.role == listed.role)) {
            (Role::Base, Some(_)) => Err("names a second base".to_owned()),
            (Role::Increment, Some(earlier)) if earlier.seq >= listed.seq => {
                Err(format!("has increment {} after increment {}", listed.seq, earlier.seq))
            }
            _ => Ok(listed),
        }
    }
}

/// One at most, unless carriage returns stand for line ends.
fn entries(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    text::lines(line).map(<[u8]>::trim_ascii).filter(|entry| !entry.is_empty() && !entry.starts_with(b"#"))
}

/// What a server holds against a line as a whole.
fn blemish_of(line: &[u8]) -> Option<&'static str> {
    let (is_comment, entries) = (line.trim_ascii_start().starts_with(b"#"), entries(line).count());
    Some(match line {
        _ if entries > usize::from(!is_comment) => "runs on past a carriage return, which is no line end to a server",
        _ if line.len() > MAX_LINE => "is longer than 1024 bytes, which a server refuses",
        [b'#', ..] => return None,
        _ if is_comment => "is an indented comment, which a server refuses",
        _ if entries == 0 => "is blank, which a server refuses",
        [.., b'\n'] => return None,
        _ => "has no line end, which a server takes for a line that is too long",
    })
}

/// Where `entry` cannot be read as it is, undoes what people and their editors do, and tells `blemish` what that was.
fn parse_edited(entry: &[u8], mut blemish: impl FnMut(&str)) -> Result<Listed, String> {
    if entry.len() > MAX_LINE {
        return Err(format!("holds more than {MAX_LINE} bytes"));
    }
    let mut parse = |entry: &[u8]| parse_entry(entry, &mut blemish);
    let complaint = match parse(entry) {
        Ok(listed) => return Ok(listed),
        Err(complaint) => complaint,
    };
    let spaced = with_plain_spaces(entry);
    let comment = spaced.windows(2).position(|pair| pair[0].is_ascii_whitespace() && pair[1] == b'#');
    let listed = parse(&spaced[..comment.unwrap_or(spaced.len())]).map_err(|_| complaint)?;
    blemish(match comment {
        Some(_) => "ends in a comment, which a server refuses",
        None => "has a no-break space, which a server refuses",
    });
    Ok(listed)
}

/// Text that is pasted from a web page has no-break spaces.
fn with_plain_spaces(line: &[u8]) -> Vec<u8> {
    str::from_utf8(line).map_or(line.to_vec(), |line| line.replace('\u{a0}', " ").into_bytes())
}

fn parse_entry(entry: &[u8], mut blemish: impl FnMut(&str)) -> Result<Listed, String> {
    let words = words::split(entry).ok_or("has unbalanced quotes")?;
    let (pairs, []) = words.as_chunks::<2>() else {
        return Err(format!("has a key with no value, or a name with spaces and no quotes: {}", quoted(entry)));
    };
    let find =
        |key: &str| pairs.iter().rfind(|[name, _]| name.eq_ignore_ascii_case(key.as_bytes())).map(|[_, value]| value);
    let required = |key: &str| find(key).ok_or_else(|| format!("has no `{key}`"));
    let number = |text: &Vec<u8>| {
        parse_unsigned(text.strip_prefix(b"+").unwrap_or(text))
            .ok_or_else(|| format!("has {} for a number", quoted(text)))
    };

    let name = required("file")?.clone();
    if matches!(&name[..], b"" | b"." | b"..") || name.iter().any(|byte| b"/\\\0".contains(byte)) {
        return Err(format!("names {}, which is not a file in the manifest's own folder", quoted(&name)));
    }
    let seq = Some(number(required("seq")?)?).filter(|&seq| seq > 0).ok_or("has the sequence number 0")?;
    // A server looks only at the first letter, so `type incr` does too.
    let kind = required("type")?;
    let role = match kind.first().map(u8::to_ascii_lowercase) {
        Some(b'b') => Role::Base,
        Some(b'i') => Role::Increment,
        Some(b'h') => Role::History,
        _ => return Err(format!("has the type {}, not b, i or h", quoted(kind))),
    };
    if kind.first().is_some_and(u8::is_ascii_uppercase) {
        blemish("has its type in capitals, which a server refuses");
    }
    let offset = |key| find(key).and_then(|text| parse_unsigned(text));
    Ok(Listed { name, seq, role, start_offset: offset("startoffset"), end_offset: offset("endoffset") })
}

/// The prefix, number and role in a part's usual name, such as `appendonly.aof.3.incr.aof`.
pub(crate) fn parse_part_name(name: &[u8]) -> Option<(&[u8], u64, Role)> {
    let endings = [(".base.rdb", Role::Base), (".base.aof", Role::Base), (".incr.aof", Role::Increment)];
    let (stem, role) =
        endings.iter().find_map(|(ending, role)| Some((name.strip_suffix(ending.as_bytes())?, *role)))?;
    let dot = memchr::memrchr(b'.', stem)?;
    Some((&stem[..dot], parse_unsigned(&stem[dot + 1..])?, role))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_come_in_any_order_and_case_among_comments_and_history() {
        let text =
            b"# note\nTYPE i seq 4 file \"a b\" startoffset 7 new x\r\nfile old seq 1 type h\nfile b seq 2 type b\n";
        let (manifest, faults) = Manifest::parse(text);
        assert!(Manifest::is_one(text) && faults.listed.is_empty());
        let live: Vec<_> = manifest.live().map(|listed| (&listed.name[..], listed.start_offset)).collect();
        assert_eq!(live, [(&b"b"[..], None), (b"a b", Some(7))]);
    }

    #[test]
    fn what_a_server_refuses_is_a_fault() {
        for text in [
            "",
            "file a seq 1 type b",
            "file a seq 1 type b\n\n",
            "file ../a seq 1 type b\n",
            "file a seq 1 type x\n",
            "file a seq 1 type b\nfile b seq 2 type b\n",
            "file a seq 2 type i\nfile b seq 2 type i\n",
        ] {
            assert_eq!(Manifest::parse(text.as_bytes()).1.listed.len(), 1, "{text:?}");
        }
    }
}
