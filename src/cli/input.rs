//! Small files that an option names, such as a list of keys.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::human;
use crate::diagnostics::{Error, Result, printable_path};

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdin")
}

/// Reads all of `path`, or of standard input for `-`.
pub(super) fn read_whole(path: &Path, max_size: u64) -> Result<Vec<u8>> {
    let file: io::Result<Box<dyn Read>> = if is_standard_input(path) {
        Ok(Box::new(io::stdin()))
    } else {
        File::open(path).map(|file| Box::new(file) as _)
    };
    let mut text = Vec::new();
    file.and_then(|file| file.take(max_size + 1).read_to_end(&mut text)).map_err(Error::io("read", path))?;
    if text.len() as u64 > max_size {
        let limit = human::size(max_size);
        return Err(Error::usage(format!("{} is larger than the limit of {limit}", printable_path(path))));
    }
    Ok(text)
}
