//! The manifest of a multi-part log, from Redis 7: a line of pairs for each file.
//!
//! ```text
//! file appendonly.aof.2.base.rdb seq 2 type b
//! file "my log.2.incr.aof" seq 2 type i startoffset 0 endoffset 912
//! ```

use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::number::parse_unsigned;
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

impl Manifest {
    /// Whether `start` is the start of a manifest. No command starts with a letter, so `SET file file` is not one.
    pub(crate) fn is_one(start: &[u8]) -> bool {
        let mut lines = start.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#")).unwrap_or_default();
        let words: Vec<_> = first.split(u8::is_ascii_whitespace).collect();
        let has = |key: &str| words.iter().any(|word| word.eq_ignore_ascii_case(key.as_bytes()));
        first.first().is_some_and(u8::is_ascii_alphabetic)
            && (has("file") && (has("seq") || has("type")) || first.starts_with(b"file ") && first.contains(&b'.'))
    }

    /// The lines that can be read, and all that would make a server refuse the manifest.
    pub(crate) fn parse(text: &[u8]) -> (Manifest, Vec<Fault>) {
        let (mut manifest, mut faults, mut offset) = (Manifest::default(), Vec::new(), 0);
        let mut names = std::collections::HashSet::new();
        for (index, line) in text.split_inclusive(|&byte| byte == b'\n').enumerate() {
            let mut complain =
                |complaint: &str| faults.push(fault!(BadManifest, offset, "line {} {complaint}", index + 1));
            if !line.starts_with(b"#") {
                match parse_line(line).and_then(|listed| manifest.check_order(listed)) {
                    Ok(listed) if !names.insert(listed.name.clone()) => complain("names a file for the second time"),
                    Ok(listed) => manifest.files.push(listed),
                    Err(complaint) => complain(&complaint),
                }
                if !line.ends_with(b"\n") {
                    complain("has no line end, which a server takes for a line that is too long");
                }
            }
            if faults.len() >= MAX_FAULTS {
                faults.push(fault!(BadManifest, offset, "after {MAX_FAULTS} faults, the rest is not read"));
                break;
            }
            offset += line.len();
        }
        if faults.is_empty() && manifest.live().next().is_none() {
            faults.push(fault!(BadManifest, 0, "the manifest names no base and no increment"));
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

fn parse_line(line: &[u8]) -> Result<Listed, String> {
    if line.len() > MAX_LINE {
        return Err(format!("is longer than {MAX_LINE} bytes"));
    }
    let words = words::split(line).ok_or("has unbalanced quotes")?;
    let (pairs, []) = words.as_chunks::<2>() else { return Err("has a key with no value".to_owned()) };
    if pairs.is_empty() {
        return Err("is blank, which a server refuses".to_owned());
    }
    let find =
        |key: &str| pairs.iter().rfind(|[name, _]| name.eq_ignore_ascii_case(key.as_bytes())).map(|[_, value]| value);
    let required = |key: &str| find(key).ok_or_else(|| format!("has no `{key}`"));
    let number = |text: &Vec<u8>| parse_unsigned(text).ok_or_else(|| format!("has {} for a number", quoted(text)));

    let name = required("file")?.clone();
    if matches!(&name[..], b"" | b"." | b"..") || name.iter().any(|byte| b"/\\\0".contains(byte)) {
        return Err(format!("names {}, which is not a file in the manifest's own folder", quoted(&name)));
    }
    let seq = Some(number(required("seq")?)?).filter(|&seq| seq > 0).ok_or("has the sequence number 0")?;
    let role = match &required("type")?[..] {
        b"b" => Role::Base,
        b"i" => Role::Increment,
        b"h" => Role::History,
        other => return Err(format!("has the type {}, not b, i or h", quoted(other))),
    };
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
        assert!(Manifest::is_one(text) && faults.is_empty());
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
            assert_eq!(Manifest::parse(text.as_bytes()).1.len(), 1, "{text:?}");
        }
    }
}
