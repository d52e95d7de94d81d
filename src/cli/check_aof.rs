//! `rdbkit check-aof`, also under the names `redis-check-aof` and `valkey-check-aof`

use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use super::check_rdb::{self, print_version, tool_name};
use super::signals::clean_up_on_signals;
use super::status::Status;
use super::{parse, terminal};
use crate::aof::manifest::{self, Manifest, Role};
use crate::diagnostics::{Error, Result, printable, printable_path};
use crate::files::{SavedOriginals, SignalGuard, in_use, parent_directory};
use crate::model::Dialect;
use crate::platform;
use crate::rdb::format::HEADER_LENGTH;
use crate::repair::BACKUP_DIR_PREFIX;
use crate::repair::drop_in::{AofCheckResult, AofStopReason, check_aof_commands};
use crate::source::PinnedFile;

/// A drop-in replacement for redis-check-aof
///
/// It has the same arguments, prompt, verdict and exit status. A link to rdbkit named redis-check-aof or
/// valkey-check-aof runs it. Like the original, --fix and --truncate-to-timestamp truncate the file in place, but what
/// they remove is first saved in a directory before-repair-N. `rdbkit repair` loses less.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "rdbkit check-aof [--fix | --truncate-to-timestamp SECONDS] FILE")]
pub(super) struct Args {
    /// A single-file AOF or a manifest, optionally after one of the two options
    #[arg(value_name = "FILE", allow_hyphen_values = true, value_hint = clap::ValueHint::FilePath)]
    pub(super) arguments: Vec<OsString>,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit check-aof appendonlydir/appendonly.aof.manifest
  rdbkit check-aof --fix appendonly.aof
  rdbkit check-aof --truncate-to-timestamp 1797829200 appendonly.aof";

#[derive(Clone, Copy)]
struct AofChecker {
    dialect: Dialect,
    fixes: bool,
    until: Option<i64>,
    /// The original counts lines across all files.
    lines: u64,
}

/// One file, with its names for the report.
struct AofFile<'a> {
    path: &'a Path,
    name: String,
    /// `AOF`, `BASE AOF` or `INCR AOF`.
    label: &'static str,
    is_last: bool,
}

/// Prints a line of the report.
macro_rules! print_line {
    ($($text:tt)*) => { check_rdb::print(&(format!($($text)*) + "\n"))? };
}

/// Prints the last line of the report, and gives up.
macro_rules! fail {
    ($($text:tt)*) => {{
        print_line!($($text)*);
        return Ok(false);
    }};
}

pub(super) fn run(arguments: &[OsString], dialect: Dialect) -> Result<Status> {
    arguments.iter().try_for_each(|argument| {
        parse::refuse_url(&argument.clone().into(), "`rdbkit check` reads a server or a pipe")
    })?;
    if matches!(arguments, [argument] if argument == "-v" || argument == "--version") {
        return print_version(&tool_name(dialect, "aof"));
    }
    // The original has no status but 0 and 1.
    let is_valid = AofChecker { dialect, fixes: false, until: None, lines: 1 }.run(arguments).unwrap_or_else(|error| {
        terminal::error(error);
        false
    });
    Ok(if is_valid { Status::Fine } else { Status::FoundSomething })
}

impl AofChecker {
    fn run(mut self, arguments: &[OsString]) -> Result<bool> {
        match arguments {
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
        let path = Path::new(&arguments[arguments.len() - 1]);
        let mut start = Vec::new();
        let name = printable_path(path);
        if let Err(error) =
            File::open(path).and_then(|file| file.take(manifest::MAX_SIZE as u64).read_to_end(&mut start))
        {
            fail!("Cannot open file {name}: {}", reason(&error));
        }
        if Manifest::is_manifest(&start) {
            return self.check_manifest(path, &start);
        }
        print_line!("Start checking Old-Style AOF");
        self.check(&AofFile { path, name, label: "AOF", is_last: true })
    }

    fn check_manifest(&mut self, path: &Path, text: &[u8]) -> Result<bool> {
        print_line!("Start checking Multi Part AOF");
        let (manifest, faults) = Manifest::parse(text);
        if let Some(fault) = faults.all.first() {
            fail!("*** FATAL AOF MANIFEST FILE ERROR ***\n{}\nInvalid AOF manifest file format", fault.message);
        }
        let total = manifest.live().count();
        let mut previous = None;
        for (index, listed) in manifest.live().enumerate() {
            let file = parent_directory(path).join(platform::os_str(&listed.name));
            let is_new_role = previous.replace(listed.role) != Some(listed.role);
            let label = if listed.role == Role::Base { "BASE AOF" } else { "INCR AOF" };
            if listed.role == Role::Base {
                print_line!(
                    "Start to check BASE AOF ({} format).",
                    if starts_with_a_dump(&file) { "RDB" } else { "RESP" }
                );
            } else if is_new_role {
                print_line!("Start to check INCR files.");
            }
            if !self.check(&AofFile {
                path: &file,
                name: printable(&listed.name),
                label,
                is_last: index + 1 == total,
            })? {
                return Ok(false);
            }
        }
        print_line!("All AOF files and manifest are valid");
        Ok(true)
    }

    fn check(&mut self, aof: &AofFile<'_>) -> Result<bool> {
        let AofFile { path, name, label, is_last } = aof;
        // It is not kept open for writing, or we would mistake ourselves for a server that writes it.
        let may_open = File::options().read(true).write(self.fixes || self.until.is_some()).open(path).map(drop);
        let file = match may_open.and_then(|()| File::open(path)) {
            Ok(file) => file,
            Err(error) => fail!("Cannot open file {}: {}, aborting...", printable_path(path), reason(&error)),
        };
        let size = file.metadata().map_err(Error::io("read", path))?.len();
        let mut start = 0;
        if size == 0 {
            print_line!("{label} {name} is empty");
            return Ok(true);
        }
        if starts_with_a_dump(path) {
            let Some(end) = check_rdb::check(path, self.dialect)? else {
                fail!("RDB preamble of AOF file is not sane, aborting.");
            };
            print_line!("RDB preamble is OK, proceeding with AOF tail...");
            start = end;
        }
        let held = PinnedFile::new(file.try_clone().map_err(Error::io("read", path))?, size);
        let AofCheckResult { stop, valid_up_to: sound_to, lines, overlooked } =
            check_aof_commands(&held, path, start, self.until)?;
        check_rdb::warn_of_overlooked(overlooked.as_ref());
        let truncate = || save_and_truncate(&file, &held, path, sound_to);
        let until = self.until.unwrap_or(0);
        let excess = size.saturating_sub(sound_to);
        self.lines += lines;
        match stop {
            AofStopReason::BadTime => fail!("Invalid timestamp annotation"),
            AofStopReason::Time if sound_to == 0 => {
                fail!("AOF {} has nothing before timestamp {until}, aborting...", printable_path(path))
            }
            AofStopReason::Time if !is_last => fail!(
                "Failed to truncate AOF {} to timestamp {until} to offset {sound_to} because it is not the last file.",
                printable_path(path)
            ),
            AofStopReason::Time => {
                truncate()?;
                print_line!("Successfully truncated AOF {name} to timestamp {until}");
                return Ok(true);
            }
            AofStopReason::End(Some(message)) => print_line!("{message}"),
            AofStopReason::End(None) => {}
        }
        if excess == 0 && self.until.is_some() {
            print_line!("Truncate nothing in AOF {name} to timestamp {until}");
        } else {
            let line = self.lines;
            print_line!(
                "AOF analyzed: filename={name}, size={size}, ok_up_to={sound_to}, ok_up_to_line={line}, diff={excess}"
            );
        }
        match (excess, self.fixes, is_last) {
            (0, ..) => print_line!("{label} {name} is valid"),
            (_, false, _) => fail!("AOF {name} is not valid. Use the --fix option to try fixing it."),
            (_, true, false) => fail!("Failed to truncate AOF {name} because it is not the last file"),
            (_, true, true) => {
                print_line!(
                    "This will shrink the AOF {name} from {size} bytes, with {excess} bytes, to {sound_to} bytes"
                );
                if !is_confirmed()? {
                    fail!("Aborting...");
                }
                truncate()?;
                print_line!("Successfully truncated AOF {name}");
            }
        }
        Ok(true)
    }
}

/// Saves the tail of `file` from offset `length`, then truncates it. `held` is `file` as it was read.
fn save_and_truncate(file: &File, held: &PinnedFile, path: &Path, length: u64) -> Result<()> {
    let refuse_if_changed = || {
        let size = file.metadata().map_err(Error::io("read", path))?.len();
        if size == held.size() { Ok(()) } else { Err(in_use::changed(path)) }
    };
    let save_in = |directory: &Path| {
        let mut saved = SavedOriginals::within(directory, path, BACKUP_DIR_PREFIX)?;
        saved.add_tail(path, held, length)?;
        saved.sync()?;
        let no_signals = SignalGuard::new();
        refuse_if_changed()?;
        saved.finish().map(|directory| (directory, no_signals))
    };
    // The prompt may have waited a long time.
    refuse_if_changed()?;
    in_use::refuse_if_written([path].into_iter())?;
    clean_up_on_signals();
    // The original needs neither free space nor write access to the directory, and scripts rely on that.
    let (directory, _no_signals) = save_in(parent_directory(path)).or_else(|error| match error.failed_action() {
        Some((_, ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::PermissionDenied)) => {
            save_in(&std::env::temp_dir())
        }
        _ => Err(error),
    })?;
    terminal::note(format_args!("the removed bytes are saved in {}", printable_path(&directory)));
    let truncate =
        File::options().write(true).open(path).and_then(|file| file.set_len(length).and_then(|()| file.sync_all()));
    truncate.map_err(Error::io("write", path))
}

fn is_confirmed() -> Result<bool> {
    check_rdb::print("Continue? [y/N]: ")?;
    let mut answer = [0];
    Ok(std::io::stdin().read_exact(&mut answer).is_ok() && answer.eq_ignore_ascii_case(b"y"))
}

/// Returns whether the file has an RDB preamble. A dump whose version is damaged counts too, so that `--fix` does not
/// empty it.
fn starts_with_a_dump(path: &Path) -> bool {
    let mut header = [0; HEADER_LENGTH];
    File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && (header.starts_with(b"REDIS") || header.starts_with(b"VALKEY"))
}

/// Returns the text that `strerror` gives.
fn reason(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}
