//! A server's `redis.conf` or `valkey.conf`, as far as it says which files the server loads, and how.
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

/// Of all files together. The example that ships with Redis has 110 kB.
pub(super) const MAX_SIZE: usize = 16 << 20;
/// An `include` that leads back to its own file ends here.
const MAX_FILES: usize = 1000;
const MAX_NESTING: usize = 16;

/// One of these at the start of a line makes a text a configuration.
const TELLING_DIRECTIVES: [&str; 10] = [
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

/// The settings, each with Redis's default.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Config {
    /// Relative to the server's working directory.
    pub(super) dir: PathBuf,
    pub(super) dbfilename: OsString,
    pub(super) appendonly: bool,
    /// Only Redis 7 and later take this line.
    pub(super) appenddirname: Option<OsString>,
    pub(super) appendfilename: OsString,
    /// Redis 8.10 loads this in place of all else.
    pub(super) preload_file: Option<PathBuf>,
    databases: u32,
    pub(super) cluster_enabled: bool,
    cluster_databases: u32,
    pub(super) cluster_config_file: PathBuf,
    /// A new name that is empty takes the command away.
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
    /// Whether `saved` is a text with a line that only a server's configuration has.
    pub(super) fn is_one(saved: &[u8]) -> bool {
        let text = text::decode(saved);
        let is_telling = |line: &[u8]| {
            let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            let first = words.next().unwrap_or_default();
            TELLING_DIRECTIVES.iter().any(|name| first.eq_ignore_ascii_case(name.as_bytes())) && words.next().is_some()
        };
        !text.contains(&0) && text::lines(&text).any(is_telling)
    }

    /// `saved` is the content of the file at `path`.
    pub(super) fn parse(saved: &[u8], path: &Path) -> Result<Config> {
        let mut parser = Parser { config: Config::default(), reads_includes: true, files: 0, bytes: 0 };
        parser.file(saved, path, 0).map(|()| parser.config)
    }

    /// Opens no other file.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn parse_alone(saved: &[u8]) -> Result<Config> {
        let mut parser = Parser { config: Config::default(), reads_includes: false, files: 0, bytes: 0 };
        parser.file(saved, Path::new("redis.conf"), 0).map(|()| parser.config)
    }

    pub(super) fn databases(&self) -> u32 {
        if self.cluster_enabled { self.cluster_databases } else { self.databases }
    }
}

struct Parser {
    config: Config,
    reads_includes: bool,
    files: usize,
    bytes: usize,
}

impl Parser {
    fn file(&mut self, saved: &[u8], path: &Path, nesting: usize) -> Result<()> {
        self.files += 1;
        self.bytes += saved.len();
        if nesting > MAX_NESTING || self.files > MAX_FILES || self.bytes >= MAX_SIZE {
            let limits = format!("{MAX_NESTING} levels of `include`, {MAX_FILES} files or 16 MiB");
            return Err(Error::usage(format!("{}: the configuration is over {limits}", printable_path(path))));
        }
        for (index, line) in text::lines(&text::decode(saved)).map(<[u8]>::trim_ascii).enumerate() {
            // The line may hold a password, so only its number is shown.
            let wrong = |what: &str| {
                Error::usage(format!("{}, line {}: {what}; a server exits on that", printable_path(path), index + 1))
            };
            if line.starts_with(b"#") {
                continue;
            }
            let words = words::split(line).ok_or_else(|| wrong("its quotes are not balanced"))?;
            match &words[..] {
                [name, pattern] if name.eq_ignore_ascii_case(b"include") => self.include(pattern, path, nesting)?,
                [name, values @ ..] => self.set(&name.to_ascii_lowercase(), values).map_err(|what| wrong(&what))?,
                [] => {}
            }
        }
        Ok(())
    }

    fn set(&mut self, name: &[u8], values: &[Vec<u8>]) -> Result<(), String> {
        let takes = |what: &str| format!("`{}` takes {what}", printable(name));
        let one = || if let [value] = values { Ok(value) } else { Err(takes("one value, and no comment after it")) };
        let path = || one().map(|value| PathBuf::from(platform::os_str(value)));
        let file_name = || match one()? {
            value if value.is_empty() || value.contains(&b'/') => Err(takes("a name, not a path")),
            value => Ok(platform::os_string(value.clone())),
        };
        let switch = || match &one()?.to_ascii_lowercase()[..] {
            b"yes" => Ok(true),
            b"no" => Ok(false),
            _ => Err(takes("yes or no")),
        };
        let number = || {
            let number = parse_unsigned(one()?).and_then(|number| u32::try_from(number).ok());
            number.filter(|&number| number > 0).ok_or_else(|| takes("a number from 1"))
        };
        let config = &mut self.config;
        match (name, values) {
            // A server changes its working directory at each of these lines.
            (b"dir", _) => config.dir = config.dir.join(path()?),
            (b"dbfilename", _) => config.dbfilename = file_name()?,
            (b"appendonly", _) => config.appendonly = switch()?,
            (b"appenddirname", _) => config.appenddirname = Some(file_name()?),
            (b"appendfilename", _) => config.appendfilename = file_name()?,
            (b"preload-file", _) => {
                let file = one()?.strip_prefix(b"rdb:").or(one()?.strip_prefix(b"aof:"));
                let file = file.filter(|file| file.starts_with(b"/")).map(|file| platform::os_str(file).into());
                if file.is_none() && !one()?.is_empty() {
                    return Err(takes("`rdb:` or `aof:`, and an absolute path"));
                }
                config.preload_file = file;
            }
            (b"databases", _) => config.databases = number()?,
            (b"cluster-enabled", _) => config.cluster_enabled = switch()?,
            (b"cluster-databases", _) => config.cluster_databases = number()?,
            (b"cluster-config-file", _) => config.cluster_config_file = path()?,
            (b"rename-command", [old, new]) => {
                config.renames.push((String::from_utf8_lossy(old).into(), String::from_utf8_lossy(new).into()));
            }
            (b"rename-command", _) => return Err(takes("two names")),
            (b"loadmodule", [file, ..]) => config.module_files.push(platform::os_str(file).into()),
            (b"include" | b"loadmodule", _) => return Err(takes("a file")),
            _ => {}
        }
        Ok(())
    }

    /// A server finds a relative file from its working directory. That is unknown, so the includer's folder comes first.
    fn include(&mut self, pattern: &[u8], includer: &Path, nesting: usize) -> Result<()> {
        if !self.reads_includes {
            return Ok(());
        }
        let pattern = self.config.dir.join(platform::os_str(pattern));
        let beside = includer.parent().unwrap_or(Path::new("")).join(&pattern);
        let mut files = [&beside, &pattern].into_iter().map(|pattern| expand(pattern)).find(|files| !files.is_empty());
        if !is_a_pattern(pattern.as_os_str()) {
            files.get_or_insert(vec![beside]);
        }
        for path in files.unwrap_or_default() {
            if path.exists() && !path.is_file() {
                return Err(Error::usage(format!("{} is included, but is not a file", printable_path(&path))));
            }
            let mut saved = Vec::new();
            let read = File::open(&path).and_then(|file| file.take(MAX_SIZE as u64).read_to_end(&mut saved));
            read.map_err(Error::io("read the included file", &path))?;
            self.file(&saved, &path, nesting + 1)?;
        }
        Ok(())
    }
}

fn is_a_pattern(text: &OsStr) -> bool {
    text.as_encoded_bytes().iter().any(|byte| b"*?[".contains(byte))
}

/// The paths that are there and match `pattern`, sorted. As in a shell, a wildcard matches no leading dot.
fn expand(pattern: &Path) -> Vec<PathBuf> {
    let mut paths = vec![PathBuf::new()];
    for step in pattern.iter().filter(|step| *step != ".") {
        let inside = |folder: &PathBuf| {
            if !is_a_pattern(step) {
                return vec![folder.join(step)];
            }
            let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
            let matches = |name: &OsString| {
                glob::matches(step.as_encoded_bytes(), name.as_encoded_bytes())
                    && (!name.as_encoded_bytes().starts_with(b".") || step.as_encoded_bytes().starts_with(b"."))
            };
            entries.map(|entry| entry.file_name()).filter(matches).map(|name| folder.join(name)).collect()
        };
        paths = paths.iter().flat_map(inside).filter(|path| path.exists()).take(MAX_FILES + 1).collect();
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
        let config = Config::parse_alone(text).unwrap();
        assert_eq!(config.dir, Path::new("/my data/sub"));
        assert_eq!((config.appendonly, config.dbfilename), (true, "b c".into()));
    }

    #[test]
    fn a_line_that_stops_a_server_is_named_but_not_shown() {
        for line in
            ["requirepass \"secret", "appendonly secret", "dbfilename a/secret", "databases 0", "dir a # secret"]
        {
            let error = Config::parse_alone(format!("port 1\n{line}\n").as_bytes()).unwrap_err().to_string();
            assert!(error.contains("line 2") && !error.contains("secret"), "{error}");
        }
    }
}
