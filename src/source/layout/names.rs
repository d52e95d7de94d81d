//! What a name says of a file in a data folder.

/// How the names of our unfinished outputs start.
pub(crate) const TEMPORARY_PREFIX: &str = ".rdbkit-";
pub(crate) const COMPRESSED_ENDINGS: [&str; 4] = [".gz", ".zst", ".zstd", ".lz4"];

pub(super) const DUMP: &[u8] = b"dump.rdb";
pub(super) const AOF_FILE: &[u8] = b"appendonly.aof";
pub(super) const AOF_DIRECTORY: &[u8] = b"appendonlydir";

/// The words with which people mark a copy.
const COPY_WORDS: [&str; 16] = [
    "backup",
    "backups",
    "bak",
    "before",
    "bkp",
    "broken",
    "copy",
    "corrupt",
    "corrupted",
    "old",
    "orig",
    "original",
    "prev",
    "previous",
    "saved",
    "tmp",
];

/// From the most likely to be what a server loads to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Naming {
    /// Redis's default, or what the configuration says.
    Expected,
    /// What a setting may have chosen.
    Custom,
    /// As a backup may be named. It is read only if nothing else is there.
    LikeACopy,
    /// It is never read unless it is named. With the reason.
    Spare(&'static str),
}

impl Naming {
    /// Where there is no configuration to go by. `usual` is the default name for its kind.
    pub(super) fn of(name: &[u8], usual: &[u8]) -> Naming {
        if name == usual {
            return Naming::Expected;
        }
        let name = without_compression(name).to_ascii_lowercase();
        let has_an_added_ending = |ending: &str| {
            memchr::memmem::rfind(&name, ending.as_bytes()).is_some_and(|at| at + ending.len() < name.len())
        };
        let is_like_a_copy = has_a_date(&name) || name.ends_with(b"~") || words(&name).any(is_a_copy_word);
        match &name[..] {
            _ if name.starts_with(b"temp-") => Naming::Spare("a server had not finished it"),
            b"backupdir" => Naming::Spare("it holds a backup that BACKUP made"),
            _ if name.starts_with(b"before-re") => Naming::Spare("it holds what rdbkit saved"),
            _ if [".rdb", ".aof"].into_iter().any(has_an_added_ending) => Naming::Spare(A_COPY),
            _ if is_like_a_copy && name.starts_with(AOF_DIRECTORY) => Naming::Spare(A_COPY),
            _ if is_like_a_copy => Naming::LikeACopy,
            _ => Naming::Custom,
        }
    }
}

pub(super) const A_COPY: &str = "its name is that of a spare copy";

fn words(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.split(|byte| !byte.is_ascii_alphabetic())
}

fn is_a_copy_word(word: &[u8]) -> bool {
    COPY_WORDS.iter().any(|known| word == known.as_bytes())
}

/// A port has at most five digits; a date or a time has more, if need be in groups.
fn has_a_date(name: &[u8]) -> bool {
    let numbers = name.split(|byte| !byte.is_ascii_digit() && !b"-_.".contains(byte));
    numbers.into_iter().any(|number| number.iter().filter(|byte| byte.is_ascii_digit()).count() >= 6)
}

pub(crate) fn without_compression(name: &[u8]) -> &[u8] {
    COMPRESSED_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending.as_bytes())).unwrap_or(name)
}

/// Whether people would give an AOF this name, and nothing else.
pub(super) fn is_like_an_aof(name: &[u8]) -> bool {
    memchr::memmem::find(&name.to_ascii_lowercase(), b"append").is_some()
}

/// What rdbkit has not finished, and what macOS adds to a copy.
pub(super) fn is_clutter(name: &[u8]) -> bool {
    name.starts_with(TEMPORARY_PREFIX.as_bytes()) || name.starts_with(b"._")
}

/// What lies in a data folder before its server has saved anything.
pub(super) fn holds_no_keys(name: &[u8]) -> bool {
    let endings = [".conf", ".log", ".pid", ".acl", ".lock", ".sock"];
    name == b"lost+found" || name.starts_with(b".") || endings.iter().any(|ending| name.ends_with(ending.as_bytes()))
}
