//! The small grammars. Nothing here opens a file or a connection.

use std::path::Path;

use super::promises::assert_is_text;
use crate::aof::manifest::{self, Manifest};
use crate::encoding::{glob, number, words};
use crate::platform;
use crate::resp::{Request, RequestLimits, RequestReader};
use crate::source::remote::ServerUrl;
use crate::source::{Config, nodes};

/// Tries the input as each of them.
pub fn text(input: &[u8]) {
    as_manifest(input);
    assert_eq!(requests(input, input.len().max(1)), requests(input, 3));
    nodes::parse(input).err().iter().for_each(|message| assert_is_text(message));
    nodes::fault_in_saved(input).iter().for_each(|message| assert_is_text(message));
    Config::parse_alone(input).err().iter().for_each(|error| assert_is_text(&error.to_string()));
    as_url(input);
    crate::cli::fuzzing::option_values(&String::from_utf8_lossy(input));
    as_glob(input);
    assert_eq!(words::split(words::quote(input).as_bytes()), Some(vec![input.to_vec()]));
    if let Some(score) = number::parse_double(input) {
        let mut printed = Vec::new();
        number::push_double(&mut printed, score);
        assert_eq!(number::parse_double(&printed), Some(score));
    }
}

fn as_manifest(text: &[u8]) {
    let _ = (Manifest::is_one(text), manifest::parse_part_name(text));
    let (manifest, faults) = Manifest::parse(text);
    faults.listed.iter().for_each(|fault| assert_is_text(&fault.message));
    for name in manifest.files.iter().map(|listed| platform::os_str(&listed.name)) {
        assert_eq!(Path::new(name).file_name(), Some(name));
    }
}

/// The requests of a client whose bytes arrive `step` at a time, up to the first that is malformed.
fn requests(input: &[u8], step: usize) -> Vec<Vec<Vec<u8>>> {
    const LIMITS: RequestLimits = RequestLimits { words: 1 << 24, word_length: 512 << 20 };
    let (mut reader, mut requests, mut start, mut arrived) = (RequestReader::default(), Vec::new(), 0, 0);
    loop {
        let mut words = Vec::new();
        let (length, words) = match reader.read(&input[start..arrived], LIMITS, &mut words) {
            Ok(Request::Array(length)) => (length, words.iter().map(|word| word.to_vec()).collect()),
            Ok(Request::Inline(length, words)) => (length, words),
            Ok(Request::Partial) if arrived < input.len() => {
                arrived = input.len().min(arrived + step);
                continue;
            }
            _ => return requests,
        };
        start += length;
        requests.push(words);
    }
}

fn as_url(text: &[u8]) {
    if let Some(url) = ServerUrl::of(platform::os_str(text)) {
        assert!(ServerUrl::of(url.shown().as_os_str()).is_some());
    }
}

fn as_glob(input: &[u8]) {
    let (pattern, name) = input.split_at(input.len() / 2);
    let _ = glob::matches(pattern, name);
    let escaped: Vec<_> = name.iter().flat_map(|&byte| [b'\\', byte]).collect();
    assert!(glob::matches(&escaped, name));
}
