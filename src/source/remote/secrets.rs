//! URLs that were swapped for their redacted form, so that whatever prints a source's path has no secret to print.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::url::{MASK, redacted};

/// From what is shown to what was given.
static KEPT: Mutex<BTreeMap<String, PathBuf>> = Mutex::new(BTreeMap::new());

/// A path that holds no secret, and opens the same source as `path`.
pub(crate) fn set_aside(path: PathBuf) -> PathBuf {
    let shown = redacted(&path);
    if shown.as_os_str() == path.as_os_str() {
        return path;
    }
    let mut shown = shown.to_string_lossy().into_owned();
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    // Two logins to one server must stay apart.
    while kept.get(&shown).is_some_and(|other| other.as_os_str() != path.as_os_str()) {
        shown = shown.replacen(MASK, &format!("{MASK}*"), 1);
    }
    kept.insert(shown.clone(), path);
    shown.into()
}

pub(super) fn restored(path: &Path) -> PathBuf {
    let kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    path.to_str().and_then(|shown| kept.get(shown)).map_or(path, PathBuf::as_path).to_owned()
}
