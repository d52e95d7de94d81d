//! The manifest of a multi-part AOF (Redis 7 and later): one line of key-value pairs for each file.
//!
//! ```text
//! file appendonly.aof.2.base.rdb seq 2 type b
//! file "my data.2.incr.aof" seq 2 type i startoffset 0 endoffset 912
//! ```
//!
//! A server rejects many harmless edits, such as a blank line. These are reported as minor faults, and the line is
//! still read.

use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::number::parse_unsigned;
use crate::encoding::text::{self, BYTE_ORDER_MARK, Utf16};
use crate::encoding::words;

const MAX_LINE_LEN: usize = 1024;
/// A limit is needed because a fault takes far more memory than the blank line that can cause it.
const MAX_FAULTS: usize = 100;

/// The maximum size of a manifest, far above that of any real one.
pub(crate) const MAX_SIZE: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Base,
    Incremental,
    /// A file that a rewrite replaced, and that is waiting to be deleted.
    History,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ManifestEntry {
    pub(crate) name: Vec<u8>,
    pub(crate) seq: u64,
    pub(crate) role: Role,
    /// An offset in the replication stream, not in the file. The same goes for `end_offset`.
    pub(crate) start_offset: Option<u64>,
    pub(crate) end_offset: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Manifest {
    pub(crate) files: Vec<ManifestEntry>,
}

/// The faults that make a server reject or misread a manifest.
#[derive(Default)]
pub(crate) struct ManifestFaults {
    pub(crate) all: Vec<Fault>,
    /// Whether any fault leaves the list of files uncertain.
    pub(crate) has_fatal: bool,
}

impl ManifestFaults {
    fn add_minor(&mut self, fault: Fault) {
        self.all.push(fault);
    }

    fn add_fatal(&mut self, fault: Fault) {
        self.has_fatal = true;
        self.all.push(fault);
    }
}

impl Manifest {
    /// Whether `start` is the start of a manifest. A RESP command never starts with a letter, so `SET file file` is not
    /// mistaken for one.
    pub(crate) fn is_manifest(start: &[u8]) -> bool {
        let start = text::decode(start);
        let mut lines = text::lines(&start).map(<[u8]>::trim_ascii);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#")).unwrap_or_default();
        let first = &with_plain_spaces(first);
        let words: Vec<_> = first.split(u8::is_ascii_whitespace).collect();
        let has = |key: &str| words.iter().any(|word| word.eq_ignore_ascii_case(key.as_bytes()));
        first.first().is_some_and(u8::is_ascii_alphabetic)
            && (has("file") && (has("seq") || has("type")) || first.starts_with(b"file ") && first.contains(&b'.'))
    }

    /// Parses every readable line. For a UTF-16 file, the offsets of faults refer to the text converted to UTF-8.
    pub(crate) fn parse(saved: &[u8]) -> (Manifest, ManifestFaults) {
        let mut manifest = Manifest::default();
        let mut faults = ManifestFaults::default();
        let mut offset = 0;
        if Utf16::of(saved).is_some() {
            faults.add_minor(fault!(TextEncoding, 0, "the manifest was saved as UTF-16, which a server rejects"));
        } else if saved.starts_with(BYTE_ORDER_MARK) {
            faults.add_minor(fault!(
                TextEncoding,
                0,
                "the manifest starts with a byte-order mark, which a server rejects"
            ));
            offset = BYTE_ORDER_MARK.len();
        }
        let mut names = std::collections::HashSet::new();
        for (index, line) in text::decode(saved).split_inclusive(|&byte| byte == b'\n').enumerate() {
            let fault = |problem: &str| fault!(BadManifest, offset, "line {} {problem}", index + 1);
            if let Some(problem) = line_problem(line) {
                faults.add_minor(fault(problem));
            }
            for entry in entries(line) {
                if faults.all.len() >= MAX_FAULTS {
                    break;
                }
                let file = parse_entry_leniently(entry, |problem| faults.add_minor(fault(problem)));
                match file.and_then(|file| manifest.check_order(file)) {
                    Ok(file) if !names.insert(file.name.clone()) => {
                        faults.add_fatal(fault("lists a file that is already listed"));
                    }
                    Ok(file) => manifest.files.push(file),
                    Err(problem) => faults.add_fatal(fault(&problem)),
                }
            }
            if faults.all.len() >= MAX_FAULTS {
                faults.add_fatal(fault!(BadManifest, offset, "stopped reading after {MAX_FAULTS} faults"));
                break;
            }
            offset += line.len();
        }
        if !faults.has_fatal && manifest.live().next().is_none() {
            faults.add_fatal(fault!(BadManifest, 0, "the manifest lists no base file and no incremental file"));
        }
        (manifest, faults)
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let line = |ManifestEntry { name, seq, role, start_offset, end_offset }: &ManifestEntry| {
            let letter = match role {
                Role::Base => 'b',
                Role::Incremental => 'i',
                Role::History => 'h',
            };
            let offsets = [("startoffset", start_offset), ("endoffset", end_offset)];
            let offsets: String =
                offsets.iter().filter_map(|(key, offset)| Some(format!(" {key} {}", (**offset)?))).collect();
            format!("file {} seq {seq} type {letter}{offsets}\n", words::quote(name))
        };
        self.files.iter().map(line).collect::<String>().into_bytes()
    }

    /// Returns the files that a server loads, in loading order.
    pub(crate) fn live(&self) -> impl Iterator<Item = &ManifestEntry> {
        let with = |role| self.files.iter().filter(move |file| file.role == role);
        with(Role::Base).chain(with(Role::Incremental))
    }

    fn check_order(&self, file: ManifestEntry) -> Result<ManifestEntry, String> {
        match (file.role, self.files.iter().rfind(|earlier| earlier.role == file.role)) {
            (Role::Base, Some(_)) => Err("lists a second base file".to_owned()),
            (Role::Incremental, Some(earlier)) if earlier.seq >= file.seq => {
                Err(format!("lists incremental file {} after incremental file {}", file.seq, earlier.seq))
            }
            _ => Ok(file),
        }
    }
}

/// Returns the entries in `line`. There is at most one, unless carriage returns are used as line endings.
fn entries(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    text::lines(line).map(<[u8]>::trim_ascii).filter(|entry| !entry.is_empty() && !entry.starts_with(b"#"))
}

/// Returns the reason a server rejects or misreads the line as a whole, if any.
fn line_problem(line: &[u8]) -> Option<&'static str> {
    let is_comment = line.trim_ascii_start().starts_with(b"#");
    let entries = entries(line).count();
    Some(match line {
        _ if entries > usize::from(!is_comment) => {
            "continues after a carriage return, which a server does not treat as a line ending"
        }
        _ if line.len() > MAX_LINE_LEN => "is longer than 1024 bytes, which a server rejects",
        [b'#', ..] => return None,
        _ if is_comment => "is an indented comment, which a server rejects",
        _ if entries == 0 => "is blank, which a server rejects",
        [.., b'\n'] => return None,
        _ => "has no line ending, so a server rejects it as too long",
    })
}

/// Parses `entry`. If that fails, tries again without common manual edits, and reports the edit to `report_minor`.
fn parse_entry_leniently(entry: &[u8], mut report_minor: impl FnMut(&str)) -> Result<ManifestEntry, String> {
    if entry.len() > MAX_LINE_LEN {
        return Err(format!("is longer than {MAX_LINE_LEN} bytes"));
    }
    let mut parse = |entry: &[u8]| parse_entry(entry, &mut report_minor);
    let problem = match parse(entry) {
        Ok(file) => return Ok(file),
        Err(problem) => problem,
    };
    let spaced = with_plain_spaces(entry);
    let comment = spaced.windows(2).position(|pair| pair[0].is_ascii_whitespace() && pair[1] == b'#');
    let file = parse(&spaced[..comment.unwrap_or(spaced.len())]).map_err(|_| problem)?;
    report_minor(match comment {
        Some(_) => "ends in a comment, which a server rejects",
        None => "has a no-break space, which a server rejects",
    });
    Ok(file)
}

/// Replaces no-break spaces, which text pasted from a web page often has.
fn with_plain_spaces(line: &[u8]) -> Vec<u8> {
    str::from_utf8(line).map_or(line.to_vec(), |line| line.replace('\u{a0}', " ").into_bytes())
}

fn parse_entry(entry: &[u8], mut report_minor: impl FnMut(&str)) -> Result<ManifestEntry, String> {
    let words = words::split(entry).ok_or("has unbalanced quotes")?;
    let (pairs, []) = words.as_chunks::<2>() else {
        return Err(format!("has a key with no value, or a name with spaces and no quotes: {}", quoted(entry)));
    };
    let find =
        |key: &str| pairs.iter().rfind(|[name, _]| name.eq_ignore_ascii_case(key.as_bytes())).map(|[_, value]| value);
    let required = |key: &str| find(key).ok_or_else(|| format!("has no `{key}`"));
    let number = |text: &Vec<u8>| {
        parse_unsigned(text.strip_prefix(b"+").unwrap_or(text))
            .ok_or_else(|| format!("has {} where a number is expected", quoted(text)))
    };

    let name = required("file")?.clone();
    if matches!(&name[..], b"" | b"." | b"..") || name.iter().any(|byte| b"/\\\0".contains(byte)) {
        return Err(format!("names {}, which is not a file in the manifest's directory", quoted(&name)));
    }
    let seq = Some(number(required("seq")?)?).filter(|&seq| seq > 0).ok_or("has the sequence number 0")?;
    // A server checks only the first letter, so it accepts `type incr` too.
    let kind = required("type")?;
    let role = match kind.first().map(u8::to_ascii_lowercase) {
        Some(b'b') => Role::Base,
        Some(b'i') => Role::Incremental,
        Some(b'h') => Role::History,
        _ => return Err(format!("has the type {}, not b, i or h", quoted(kind))),
    };
    if kind.first().is_some_and(u8::is_ascii_uppercase) {
        report_minor("has its type in upper case, which a server rejects");
    }
    let offset = |key| find(key).and_then(|text| parse_unsigned(text));
    Ok(ManifestEntry { name, seq, role, start_offset: offset("startoffset"), end_offset: offset("endoffset") })
}

/// Returns the prefix, sequence number and role in a standard AOF file name, such as `appendonly.aof.3.incr.aof`.
pub(crate) fn parse_aof_file_name(name: &[u8]) -> Option<(&[u8], u64, Role)> {
    let endings = [(".base.rdb", Role::Base), (".base.aof", Role::Base), (".incr.aof", Role::Incremental)];
    let (stem, role) =
        endings.iter().find_map(|(ending, role)| Some((name.strip_suffix(ending.as_bytes())?, *role)))?;
    let dot = memchr::memrchr(b'.', stem)?;
    Some((&stem[..dot], parse_unsigned(&stem[dot + 1..])?, role))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_may_be_in_any_order_and_case_and_comments_and_history_are_skipped() {
        let text =
            b"# note\nTYPE i seq 4 file \"a b\" startoffset 7 new x\r\nfile old seq 1 type h\nfile b seq 2 type b\n";
        let (manifest, faults) = Manifest::parse(text);
        assert!(Manifest::is_manifest(text) && faults.all.is_empty());
        let live: Vec<_> = manifest.live().map(|file| (&file.name[..], file.start_offset)).collect();
        assert_eq!(live, [(&b"b"[..], None), (b"a b", Some(7))]);
    }

    #[test]
    fn manifests_that_a_server_rejects_have_a_fault() {
        for text in [
            "",
            "file a seq 1 type b",
            "file a seq 1 type b\n\n",
            "file ../a seq 1 type b\n",
            "file a seq 1 type x\n",
            "file a seq 1 type b\nfile b seq 2 type b\n",
            "file a seq 2 type i\nfile b seq 2 type i\n",
        ] {
            assert_eq!(Manifest::parse(text.as_bytes()).1.all.len(), 1, "{text:?}");
        }
    }
}
