//! Parses the settings in a `redis.conf` or `valkey.conf` that decide which files the server loads, and how.
//!
//! ```text
//! dir "/var/lib/my redis"
//! APPENDONLY yes
//! include /etc/redis/conf.d/*.conf
//! ```

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::diagnostics::{Error, Result, printable, printable_path};
use crate::encoding::number::parse_unsigned;
use crate::encoding::{glob, text, words};
use crate::platform;

/// The maximum size of all configuration files together. The example that ships with Redis is 110 kB.
pub(super) const MAX_SIZE: usize = 16 << 20;
/// The maximum number of files. This and `MAX_NESTING` stop a file that includes itself.
const MAX_FILES: usize = 1000;
const MAX_NESTING: usize = 16;

/// A text file is detected as a configuration if a line starts with one of these.
const COMMON_DIRECTIVES: [&str; 10] = [
    "appenddirname",
    "appendfilename",
    "appendonly",
    "bind",
    "daemonize",
    "databases",
    "dbfilename",
    "dir",
    "include",
    "port",
];

/// The settings that rdbkit needs. Each has Redis's default unless the file sets it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Config {
    /// The data directory, which may be relative to the server's working directory.
    pub(super) dir: PathBuf,
    pub(super) dbfilename: OsString,
    pub(super) appendonly: bool,
    /// The name of the AOF directory, if it is set. Only Redis 7 and later accept this directive.
    pub(super) appenddirname: Option<OsString>,
    pub(super) appendfilename: OsString,
    /// The file that Redis 8.10 loads instead of any other.
    pub(super) preload_file: Option<PathBuf>,
    databases: u32,
    pub(super) cluster_enabled: bool,
    cluster_databases: u32,
    pub(super) cluster_config_file: PathBuf,
    /// The old and new name of each `rename-command`. An empty new name disables the command.
    pub(super) renames: Vec<(String, String)>,
    pub(super) module_files: Vec<PathBuf>,
}

impl Default for Config {
    fn default() -> Self {
        Config {
            dir: PathBuf::from("."),
            dbfilename: "dump.rdb".into(),
            appendonly: false,
            appenddirname: None,
            appendfilename: "appendonly.aof".into(),
            preload_file: None,
            databases: 16,
            cluster_enabled: false,
            cluster_databases: 1,
            cluster_config_file: "nodes.conf".into(),
            renames: Vec::new(),
            module_files: Vec::new(),
        }
    }
}

impl Config {
    /// Returns whether `bytes` is text with a line that only a server's configuration would have.
    pub(super) fn is_config(bytes: &[u8]) -> bool {
        let text = text::decode(bytes);
        let is_directive = |line: &[u8]| {
            let mut args = line.split(u8::is_ascii_whitespace).filter(|arg| !arg.is_empty());
            let first = args.next().unwrap_or_default();
            COMMON_DIRECTIVES.iter().any(|name| first.eq_ignore_ascii_case(name.as_bytes())) && args.next().is_some()
        };
        !text.contains(&0) && text::lines(&text).any(is_directive)
    }

    /// Parses `bytes`, the content of the file at `path`, and any files that it includes.
    pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<Config> {
        let mut parser = ConfigParser { config: Config::default(), reads_includes: true, files: 0, bytes: 0 };
        parser.parse_file(bytes, path, 0).map(|()| parser.config)
    }

    /// Parses `bytes` and ignores `include`, so that no file is opened.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn parse_without_includes(bytes: &[u8]) -> Result<Config> {
        let mut parser = ConfigParser { config: Config::default(), reads_includes: false, files: 0, bytes: 0 };
        parser.parse_file(bytes, Path::new("redis.conf"), 0).map(|()| parser.config)
    }

    pub(super) fn databases(&self) -> u32 {
        if self.cluster_enabled { self.cluster_databases } else { self.databases }
    }
}

struct ConfigParser {
    config: Config,
    reads_includes: bool,
    files: usize,
    bytes: usize,
}

impl ConfigParser {
    fn parse_file(&mut self, bytes: &[u8], path: &Path, nesting: usize) -> Result<()> {
        self.files += 1;
        self.bytes += bytes.len();
        if nesting > MAX_NESTING || self.files > MAX_FILES || self.bytes >= MAX_SIZE {
            let limits = format!("{MAX_NESTING} levels of `include`, {MAX_FILES} files or 16 MiB");
            let path = printable_path(path);
            return Err(Error::usage(format!("{path}: the configuration exceeds the limit of {limits}")));
        }
        for (index, line) in text::lines(&text::decode(bytes)).map(<[u8]>::trim_ascii).enumerate() {
            // The line may hold a password, so only its number is shown.
            let line_error = |what: &str| {
                let path = printable_path(path);
                Error::usage(format!("{path}, line {}: {what}, so a server will not start", index + 1))
            };
            if line.starts_with(b"#") {
                continue;
            }
            let args = words::split(line).ok_or_else(|| line_error("the quotes are unbalanced"))?;
            match &args[..] {
                [name, pattern] if name.eq_ignore_ascii_case(b"include") => self.include(pattern, path, nesting)?,
                [name, values @ ..] => {
                    self.set(&name.to_ascii_lowercase(), values).map_err(|what| line_error(&what))?
                }
                [] => {}
            }
        }
        Ok(())
    }

    fn set(&mut self, name: &[u8], values: &[Vec<u8>]) -> Result<(), String> {
        let expected = |what: &str| format!("`{}` takes {what}", printable(name));
        let single_value =
            || if let [value] = values { Ok(value) } else { Err(expected("one value with no comment after it")) };
        let path = || single_value().map(|value| PathBuf::from(platform::os_str(value)));
        let file_name = || match single_value()? {
            value if value.is_empty() || value.contains(&b'/') => Err(expected("a name, not a path")),
            value => Ok(platform::os_string(value.clone())),
        };
        let boolean = || match &single_value()?.to_ascii_lowercase()[..] {
            b"yes" => Ok(true),
            b"no" => Ok(false),
            _ => Err(expected("yes or no")),
        };
        let number = || {
            let number = parse_unsigned(single_value()?).and_then(|number| u32::try_from(number).ok());
            number.filter(|&number| number > 0).ok_or_else(|| expected("a positive number"))
        };
        let config = &mut self.config;
        match (name, values) {
            // A server changes its working directory at each of these lines.
            (b"dir", _) => config.dir = config.dir.join(path()?),
            (b"dbfilename", _) => config.dbfilename = file_name()?,
            (b"appendonly", _) => config.appendonly = boolean()?,
            (b"appenddirname", _) => config.appenddirname = Some(file_name()?),
            (b"appendfilename", _) => config.appendfilename = file_name()?,
            (b"preload-file", _) => {
                let file = single_value()?.strip_prefix(b"rdb:").or(single_value()?.strip_prefix(b"aof:"));
                let file = file.filter(|file| file.starts_with(b"/")).map(|file| platform::os_str(file).into());
                if file.is_none() && !single_value()?.is_empty() {
                    return Err(expected("`rdb:` or `aof:` followed by an absolute path"));
                }
                config.preload_file = file;
            }
            (b"databases", _) => config.databases = number()?,
            (b"cluster-enabled", _) => config.cluster_enabled = boolean()?,
            (b"cluster-databases", _) => config.cluster_databases = number()?,
            (b"cluster-config-file", _) => config.cluster_config_file = path()?,
            (b"rename-command", [old, new]) => {
                config.renames.push((String::from_utf8_lossy(old).into(), String::from_utf8_lossy(new).into()));
            }
            (b"rename-command", _) => return Err(expected("two names")),
            (b"loadmodule", [file, ..]) => config.module_files.push(platform::os_str(file).into()),
            (b"include" | b"loadmodule", _) => return Err(expected("a file")),
            _ => {}
        }
        Ok(())
    }

    /// Parses the files that match `pattern`. A server resolves a relative path from its working directory, which is
    /// unknown, so this tries the including file's directory first and then the current directory.
    fn include(&mut self, pattern: &[u8], includer: &Path, nesting: usize) -> Result<()> {
        if !self.reads_includes {
            return Ok(());
        }
        let pattern = self.config.dir.join(platform::os_str(pattern));
        let next_to_includer = includer.parent().unwrap_or(Path::new("")).join(&pattern);
        let mut files = [&next_to_includer, &pattern]
            .into_iter()
            .map(|pattern| expand_glob(pattern))
            .find(|files| !files.is_empty());
        if !has_wildcard(pattern.as_os_str()) {
            files.get_or_insert(vec![next_to_includer]);
        }
        for path in files.unwrap_or_default() {
            if path.exists() && !path.is_file() {
                return Err(Error::usage(format!("{} is included, but is not a file", printable_path(&path))));
            }
            let mut bytes = Vec::new();
            let read = File::open(&path).and_then(|file| file.take(MAX_SIZE as u64).read_to_end(&mut bytes));
            read.map_err(Error::io("read the included file", &path))?;
            self.parse_file(&bytes, &path, nesting + 1)?;
        }
        Ok(())
    }
}

fn has_wildcard(text: &OsStr) -> bool {
    text.as_encoded_bytes().iter().any(|byte| b"*?[".contains(byte))
}

/// Returns the existing paths that match `pattern`, sorted. As in a shell, a wildcard does not match a leading dot.
fn expand_glob(pattern: &Path) -> Vec<PathBuf> {
    let mut paths = vec![PathBuf::new()];
    for component in pattern.iter().filter(|component| *component != ".") {
        let matches_in = |directory: &PathBuf| {
            if !has_wildcard(component) {
                return vec![directory.join(component)];
            }
            let entries = Path::new(".").join(directory).read_dir().into_iter().flatten().flatten();
            let matches = |name: &OsString| {
                glob::matches(component.as_encoded_bytes(), name.as_encoded_bytes())
                    && (!name.as_encoded_bytes().starts_with(b".") || component.as_encoded_bytes().starts_with(b"."))
            };
            entries.map(|entry| entry.file_name()).filter(matches).map(|name| directory.join(name)).collect()
        };
        paths = paths.iter().flat_map(matches_in).filter(|path| path.exists()).take(MAX_FILES + 1).collect();
    }
    paths.sort();
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_line_wins_in_any_letter_case_and_quoting() {
        let text =
            b"# dir /no\r\nAppendOnly YES\r\n  dir \"/my \\x64ata\"\ndbfilename a\nDBFILENAME 'b c'\nsave 1 2\ndir sub";
        let config = Config::parse_without_includes(text).unwrap();
        assert_eq!(config.dir, Path::new("/my data/sub"));
        assert_eq!((config.appendonly, config.dbfilename), (true, "b c".into()));
    }

    #[test]
    fn an_invalid_line_is_reported_by_number_without_its_text() {
        for line in
            ["requirepass \"secret", "appendonly secret", "dbfilename a/secret", "databases 0", "dir a # secret"]
        {
            let error = Config::parse_without_includes(format!("port 1\n{line}\n").as_bytes()).unwrap_err().to_string();
            assert!(error.contains("line 2") && !error.contains("secret"), "{error}");
        }
    }
}
