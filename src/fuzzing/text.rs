//! Fuzzes the small text parsers. Nothing here opens a file or a connection.

use std::path::Path;

use super::invariants::assert_is_printable;
use crate::aof::manifest::{self, Manifest};
use crate::encoding::{glob, number, words};
use crate::platform;
use crate::resp::{Request, RequestLimits, RequestReader};
use crate::source::remote::ServerUrl;
use crate::source::{Config, KeyList, nodes};

/// Passes the input to each of the parsers.
pub fn text(input: &[u8]) {
    fuzz_manifest(input);
    assert_eq!(requests(input, input.len().max(1)), requests(input, 3));
    nodes::parse(input).err().iter().for_each(|message| assert_is_printable(message));
    nodes::startup_fault(input).iter().for_each(|message| assert_is_printable(message));
    Config::parse_without_includes(input).err().iter().for_each(|error| assert_is_printable(&error.to_string()));
    KeyList::default().add_lines(input);
    fuzz_url(input);
    crate::cli::fuzzing::option_values(&String::from_utf8_lossy(input));
    fuzz_glob(input);
    assert_eq!(words::split(words::quote(input).as_bytes()), Some(vec![input.to_vec()]));
    if let Some(score) = number::parse_double(input) {
        let mut printed = Vec::new();
        number::push_double(&mut printed, score);
        assert_eq!(number::parse_double(&printed), Some(score));
    }
}

fn fuzz_manifest(text: &[u8]) {
    let _ = (Manifest::is_manifest(text), manifest::parse_aof_file_name(text));
    let (manifest, faults) = Manifest::parse(text);
    faults.all.iter().for_each(|fault| assert_is_printable(&fault.message));
    for name in manifest.files.iter().map(|listed| platform::os_str(&listed.name)) {
        assert_eq!(Path::new(name).file_name(), Some(name));
    }
}

/// Returns the requests parsed when the input arrives `step` bytes at a time, up to the first malformed one.
fn requests(input: &[u8], step: usize) -> Vec<Vec<Vec<u8>>> {
    const LIMITS: RequestLimits = RequestLimits { args: 1 << 24, arg_len: 512 << 20 };
    let mut reader = RequestReader::default();
    let mut requests = Vec::new();
    let mut start = 0;
    let mut arrived = 0;
    loop {
        let mut args = Vec::new();
        let (length, args) = match reader.read(&input[start..arrived], LIMITS, &mut args) {
            Ok(Request::Array(length)) => (length, args.iter().map(|arg| arg.to_vec()).collect()),
            Ok(Request::Inline(length, args)) => (length, args),
            Ok(Request::Partial) if arrived < input.len() => {
                arrived = input.len().min(arrived + step);
                continue;
            }
            _ => return requests,
        };
        start += length;
        requests.push(args);
    }
}

fn fuzz_url(text: &[u8]) {
    if let Some(url) = ServerUrl::of(platform::os_str(text)) {
        assert!(ServerUrl::of(url.redacted().as_os_str()).is_some());
    }
}

fn fuzz_glob(input: &[u8]) {
    let (pattern, name) = input.split_at(input.len() / 2);
    let _ = glob::matches(pattern, name);
    let escaped: Vec<_> = name.iter().flat_map(|&byte| [b'\\', byte]).collect();
    assert!(glob::matches(&escaped, name));
}
