//! The files in `testdata/`, and the keys that their servers load from them.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;

use super::records::{Record, key_records};

const EXPECTED: &str = ".expected.jsonl.gz";

/// The server that writes `sample.rdb`, the one file outside a server's directory.
const SAMPLE_WRITER: &str = "redis-8.2";

/// Returns the path of an existing file or directory, such as `redis-7.4/tour.rdb`.
#[track_caller]
pub(crate) fn path(name: &str) -> PathBuf {
    let path = root().join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

#[track_caller]
pub(crate) fn read(name: &str) -> Vec<u8> {
    fs::read(path(name)).unwrap()
}

/// Returns every dump and AOF, sorted by path.
pub(crate) fn all() -> Vec<PathBuf> {
    let top = entries(&root());
    let nested = top.iter().filter(|path| path.is_dir());
    let mut sources: Vec<PathBuf> = nested
        .flat_map(|dir| entries(dir))
        .chain(top.clone())
        .filter_map(|path| Some(path.to_str()?.strip_suffix(EXPECTED)?.into()))
        .collect();
    assert!(!sources.is_empty(), "testdata/ is empty");
    sources.sort();
    sources
}

pub(crate) fn dumps() -> Vec<PathBuf> {
    all().into_iter().filter(|path| is_dump(path)).collect()
}

/// Returns every single-file AOF and AOF directory.
pub(crate) fn logs() -> Vec<PathBuf> {
    all().into_iter().filter(|path| !is_dump(path)).collect()
}

/// Returns the keys that the server which wrote a dump or AOF loads from it.
#[track_caller]
pub(crate) fn expected(source: &Path) -> Vec<Record> {
    let path = format!("{}{EXPECTED}", source.display());
    let file = File::open(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    key_records(&io::read_to_string(GzDecoder::new(file)).unwrap())
}

/// Returns the name of the server that wrote a dump or AOF, such as `redis-7.4`.
pub(crate) fn writer(source: &Path) -> &str {
    let dir = source.parent().unwrap();
    if dir == root() { SAMPLE_WRITER } else { dir.file_name().unwrap().to_str().unwrap() }
}

/// Copies a dump, an AOF or an AOF directory to the new path `to`, for a test that will change it.
pub(crate) fn copy(source: &Path, to: &Path) {
    if source.is_dir() {
        fs::create_dir(to).unwrap();
        for file in entries(source) {
            copy(&file, &to.join(file.file_name().unwrap()));
        }
    } else {
        // `fs::copy` would carry over a read-only mode.
        fs::write(to, fs::read(source).unwrap()).unwrap();
    }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata")
}

fn is_dump(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "rdb")
}

fn entries(dir: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(dir).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}
