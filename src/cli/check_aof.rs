//! `rdbkit check-aof`, also under the names `redis-check-aof` and `valkey-check-aof`

use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use super::check_rdb::{self, print_version, tool_name};
use super::signals::clean_up_on_signals;
use super::{Status, terminal, urls};
use crate::aof::manifest::{self, Manifest, Role};
use crate::diagnostics::{Error, Result, printable, printable_path};
use crate::model::Dialect;
use crate::platform;
use crate::rdb::format::HEADER_LENGTH;
use crate::repair::SAVED;
use crate::repair::stand_in::{Stop, Walk, walk_commands};
use crate::sink::atomic::folder_of;
use crate::sink::in_use;
use crate::sink::saved::Saved;
use crate::sink::temporary::Hold;
use crate::source::HeldFile;

/// Stand in for redis-check-aof, with its arguments, prompt, verdict and exit status
///
/// A link to rdbkit that is named redis-check-aof or valkey-check-aof runs this. As there, --fix cuts off all after the
/// first bad byte, but it saves that to a folder before-repair-N first; `rdbkit repair` loses less.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "rdbkit check-aof [--fix | --truncate-to-timestamp SECONDS] FILE")]
pub(super) struct Args {
    /// A single log or a manifest, after either option
    #[arg(value_name = "FILE", allow_hyphen_values = true, value_hint = clap::ValueHint::FilePath)]
    pub(super) words: Vec<OsString>,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit check-aof appendonlydir/appendonly.aof.manifest
  rdbkit check-aof --fix appendonly.aof
  rdbkit check-aof --truncate-to-timestamp 1797829200 appendonly.aof";

#[derive(Clone, Copy)]
struct Tool {
    dialect: Dialect,
    fixes: bool,
    until: Option<i64>,
    /// The tool counts lines across all parts.
    lines: u64,
}

/// One file, as the report speaks of it.
struct Log<'a> {
    path: &'a Path,
    name: String,
    /// `AOF`, `BASE AOF` or `INCR AOF`.
    label: &'static str,
    is_last: bool,
}

/// Prints a line of the report.
macro_rules! say {
    ($($text:tt)*) => { check_rdb::say(&(format!($($text)*) + "\n"))? };
}

/// Prints the last line of the report, and gives up.
macro_rules! fail {
    ($($text:tt)*) => {{
        say!($($text)*);
        return Ok(false);
    }};
}

pub(super) fn run(words: &[OsString], dialect: Dialect) -> Result<Status> {
    words.iter().try_for_each(|word| urls::refuse(&word.clone().into(), "`rdbkit check` reads a server"))?;
    if matches!(words, [word] if word == "-v" || word == "--version") {
        return print_version(&tool_name(dialect, "aof"));
    }
    // The tool has no status but 0 and 1.
    let is_valid = Tool { dialect, fixes: false, until: None, lines: 1 }.run(words).unwrap_or_else(|error| {
        terminal::error(error);
        false
    });
    Ok(if is_valid { Status::Fine } else { Status::FoundSomething })
}

impl Tool {
    fn run(mut self, words: &[OsString]) -> Result<bool> {
        match words {
            [_] => {}
            [option, _] if option == "--fix" => self.fixes = true,
            [option, time, _] if option == "--truncate-to-timestamp" => match time.to_string_lossy().parse::<i64>() {
                Ok(time) => self.until = Some(time).filter(|&time| time != 0),
                Err(_) => fail!("Invalid timestamp, aborting..."),
            },
            _ => {
                let tool = tool_name(self.dialect, "aof");
                fail!("Usage: {tool} [--fix|--truncate-to-timestamp $timestamp] <file.manifest|file.aof>")
            }
        }
        let (path, mut start) = (Path::new(&words[words.len() - 1]), Vec::new());
        let name = printable_path(path);
        if let Err(error) =
            File::open(path).and_then(|file| file.take(manifest::MAX_SIZE as u64).read_to_end(&mut start))
        {
            fail!("Cannot open file {name}: {}", reason(&error));
        }
        if Manifest::is_one(&start) {
            return self.check_manifest(path, &start);
        }
        say!("Start checking Old-Style AOF");
        self.check(&Log { path, name, label: "AOF", is_last: true })
    }

    fn check_manifest(&mut self, path: &Path, text: &[u8]) -> Result<bool> {
        say!("Start checking Multi Part AOF");
        let (manifest, faults) = Manifest::parse(text);
        if let Some(fault) = faults.listed.first() {
            fail!("*** FATAL AOF MANIFEST FILE ERROR ***\n{}\nInvalid AOF manifest file format", fault.message);
        }
        let (total, mut previous) = (manifest.live().count(), None);
        for (index, listed) in manifest.live().enumerate() {
            let part = folder_of(path).join(platform::os_str(&listed.name));
            let is_new_role = previous.replace(listed.role) != Some(listed.role);
            let label = if listed.role == Role::Base { "BASE AOF" } else { "INCR AOF" };
            if listed.role == Role::Base {
                say!("Start to check BASE AOF ({} format).", if starts_with_a_dump(&part) { "RDB" } else { "RESP" });
            } else if is_new_role {
                say!("Start to check INCR files.");
            }
            if !self.check(&Log { path: &part, name: printable(&listed.name), label, is_last: index + 1 == total })? {
                return Ok(false);
            }
        }
        say!("All AOF files and manifest are valid");
        Ok(true)
    }

    fn check(&mut self, log: &Log<'_>) -> Result<bool> {
        let Log { path, name, label, is_last } = log;
        // It is not kept open for writing, or we would take ourselves for a server that writes it.
        let may_open = File::options().read(true).write(self.fixes || self.until.is_some()).open(path).map(drop);
        let file = match may_open.and_then(|()| File::open(path)) {
            Ok(file) => file,
            Err(error) => fail!("Cannot open file {}: {}, aborting...", printable_path(path), reason(&error)),
        };
        let (size, mut start) = (file.metadata().map_err(Error::io("read", path))?.len(), 0);
        if size == 0 {
            say!("{label} {name} is empty");
            return Ok(true);
        }
        if starts_with_a_dump(path) {
            let Some(end) = check_rdb::check(path, self.dialect)? else {
                fail!("RDB preamble of AOF file is not sane, aborting.");
            };
            say!("RDB preamble is OK, proceeding with AOF tail...");
            start = end;
        }
        let held = HeldFile::new(file.try_clone().map_err(Error::io("read", path))?, size);
        let Walk { stop, sound_to, lines, overlooked } = walk_commands(&held, path, start, self.until)?;
        check_rdb::warn_of_overlooked(overlooked.as_ref());
        let cut = || save_and_cut(&file, &held, path, sound_to);
        let (until, excess) = (self.until.unwrap_or(0), size.saturating_sub(sound_to));
        self.lines += lines;
        match stop {
            Stop::BadTime => fail!("Invalid timestamp annotation"),
            Stop::Time if sound_to == 0 => {
                fail!("AOF {} has nothing before timestamp {until}, aborting...", printable_path(path))
            }
            Stop::Time if !is_last => fail!(
                "Failed to truncate AOF {} to timestamp {until} to offset {sound_to} because it is not the last file.",
                printable_path(path)
            ),
            Stop::Time => {
                cut()?;
                say!("Successfully truncated AOF {name} to timestamp {until}");
                return Ok(true);
            }
            Stop::End(Some(complaint)) => say!("{complaint}"),
            Stop::End(None) => {}
        }
        if excess == 0 && self.until.is_some() {
            say!("Truncate nothing in AOF {name} to timestamp {until}");
        } else {
            let line = self.lines;
            say!(
                "AOF analyzed: filename={name}, size={size}, ok_up_to={sound_to}, ok_up_to_line={line}, diff={excess}"
            );
        }
        match (excess, self.fixes, is_last) {
            (0, ..) => say!("{label} {name} is valid"),
            (_, false, _) => fail!("AOF {name} is not valid. Use the --fix option to try fixing it."),
            (_, true, false) => fail!("Failed to truncate AOF {name} because it is not the last file"),
            (_, true, true) => {
                say!("This will shrink the AOF {name} from {size} bytes, with {excess} bytes, to {sound_to} bytes");
                if !is_confirmed()? {
                    fail!("Aborting...");
                }
                cut()?;
                say!("Successfully truncated AOF {name}");
            }
        }
        Ok(true)
    }
}

/// `held` is `file` as it was read.
fn save_and_cut(file: &File, held: &HeldFile, path: &Path, length: u64) -> Result<()> {
    let refuse_if_changed = || match file.metadata().map_err(Error::io("read", path))?.len() == held.size() {
        true => Ok(()),
        false => Err(in_use::changed(path)),
    };
    let save_in = |folder: &Path| {
        let mut saved = Saved::within(folder, path, SAVED)?;
        saved.add_tail(path, held, length)?;
        saved.sync()?;
        let hold = Hold::new();
        refuse_if_changed()?;
        saved.finish().map(|folder| (folder, hold))
    };
    // The prompt may have waited for long.
    refuse_if_changed()?;
    in_use::refuse_if_written([path].into_iter())?;
    clean_up_on_signals();
    // The original needs neither room nor the right to write in the folder, and scripts rely on that.
    let (folder, _hold) = save_in(folder_of(path)).or_else(|error| match error.failed_action() {
        Some((_, ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::PermissionDenied)) => {
            save_in(&std::env::temp_dir())
        }
        _ => Err(error),
    })?;
    terminal::note(format_args!("what is cut off is saved in {}", printable_path(&folder)));
    let cut =
        File::options().write(true).open(path).and_then(|file| file.set_len(length).and_then(|()| file.sync_all()));
    cut.map_err(Error::io("write", path))
}

fn is_confirmed() -> Result<bool> {
    check_rdb::say("Continue? [y/N]: ")?;
    let mut answer = [0];
    Ok(std::io::stdin().read_exact(&mut answer).is_ok() && answer.eq_ignore_ascii_case(b"y"))
}

/// A dump whose version is damaged counts too, so that `--fix` does not empty it.
fn starts_with_a_dump(path: &Path) -> bool {
    let mut header = [0; HEADER_LENGTH];
    File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && (header.starts_with(b"REDIS") || header.starts_with(b"VALKEY"))
}

/// As `strerror` words it.
fn reason(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}
