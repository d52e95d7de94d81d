//! Classifies the files in a data directory by their names.

/// The prefix of rdbkit's unfinished output files.
pub(crate) const TEMPORARY_PREFIX: &str = ".rdbkit-";
pub(crate) const COMPRESSION_EXTENSIONS: [&str; 4] = [".gz", ".zst", ".zstd", ".lz4"];

pub(super) const DUMP: &[u8] = b"dump.rdb";
pub(super) const AOF_FILE: &[u8] = b"appendonly.aof";
pub(super) const AOF_DIRECTORY: &[u8] = b"appendonlydir";

/// The words that people put in the name of a backup copy.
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

/// How likely a server is to load a file, judging by its name. The most likely variant comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum NameClass {
    /// Redis's default name, or the one in the configuration.
    Expected,
    /// A name that the server may have been configured with.
    Custom,
    /// A name that suggests a backup. The file is read only if there is nothing else.
    LikelyCopy,
    /// The file is read only if the user passes its path. The string says why.
    Excluded(&'static str),
}

impl NameClass {
    /// Classifies `name`. `expected` is the default or configured name for its kind of file.
    pub(super) fn classify(name: &[u8], expected: &[u8]) -> NameClass {
        if name == expected {
            return NameClass::Expected;
        }
        let name = without_compression(name).to_ascii_lowercase();
        let has_suffix_after = |extension: &str| {
            memchr::memmem::rfind(&name, extension.as_bytes()).is_some_and(|at| at + extension.len() < name.len())
        };
        let looks_like_copy = has_date(&name) || name.ends_with(b"~") || words(&name).any(is_copy_word);
        match &name[..] {
            _ if name.starts_with(b"temp-") => {
                NameClass::Excluded("its name marks it as a server's unfinished temporary file")
            }
            b"backupdir" => NameClass::Excluded("it holds a backup made by the BACKUP command"),
            _ if name.starts_with(b"before-re") => {
                NameClass::Excluded("it holds the originals that rdbkit saved before a repair or rewrite")
            }
            _ if [".rdb", ".aof"].into_iter().any(has_suffix_after) => NameClass::Excluded(LOOKS_LIKE_COPY),
            _ if looks_like_copy && name.starts_with(AOF_DIRECTORY) => NameClass::Excluded(LOOKS_LIKE_COPY),
            _ if looks_like_copy => NameClass::LikelyCopy,
            _ => NameClass::Custom,
        }
    }
}

pub(super) const LOOKS_LIKE_COPY: &str = "its name suggests that it is a backup copy";

fn words(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.split(|byte| !byte.is_ascii_alphabetic())
}

fn is_copy_word(word: &[u8]) -> bool {
    COPY_WORDS.iter().any(|known| word == known.as_bytes())
}

/// Returns whether `name` has six or more digits in a row, ignoring separators. A date or a time does, but a port has
/// at most five.
fn has_date(name: &[u8]) -> bool {
    let numbers = name.split(|byte| !byte.is_ascii_digit() && !b"-_.".contains(byte));
    numbers.into_iter().any(|number| number.iter().filter(|byte| byte.is_ascii_digit()).count() >= 6)
}

pub(crate) fn without_compression(name: &[u8]) -> &[u8] {
    COMPRESSION_EXTENSIONS.iter().find_map(|extension| name.strip_suffix(extension.as_bytes())).unwrap_or(name)
}

/// Returns whether `name` contains "append", which people use only for AOFs.
pub(super) fn has_append_in_name(name: &[u8]) -> bool {
    memchr::memmem::find(&name.to_ascii_lowercase(), b"append").is_some()
}

/// Returns whether `name` is an unfinished output of rdbkit, or a metadata file that macOS adds to copies.
pub(super) fn is_clutter(name: &[u8]) -> bool {
    name.starts_with(TEMPORARY_PREFIX.as_bytes()) || name.starts_with(b"._")
}

/// Returns whether `name` is one of the files that a data directory can hold before the server's first save.
pub(super) fn holds_no_keys(name: &[u8]) -> bool {
    let extensions = [".conf", ".log", ".pid", ".acl", ".lock", ".sock"];
    name == b"lost+found"
        || name.starts_with(b".")
        || extensions.iter().any(|extension| name.ends_with(extension.as_bytes()))
}
