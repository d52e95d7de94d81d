//! The `#!lua` line, which is optional in a script and required in a library.

use super::Error;

const FLAG_NAMES: [&str; 5] = ["no-writes", "allow-oom", "allow-stale", "no-cluster", "allow-cross-slot-keys"];

/// The flags that a script or function declares.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Flags([bool; FLAG_NAMES.len()]);

impl Flags {
    pub(crate) fn no_writes(self) -> bool {
        self.0[0]
    }

    /// Returns the names of the flags that are set, in the order of `FUNCTION LIST`.
    pub(crate) fn names(self) -> impl Iterator<Item = &'static str> {
        FLAG_NAMES.into_iter().zip(self.0).filter_map(|(name, set)| set.then_some(name))
    }

    /// Sets the flag `name`, or returns `None` if it is unknown.
    pub(super) fn with(mut self, name: &[u8]) -> Option<Self> {
        self.0[FLAG_NAMES.iter().position(|known| known.as_bytes() == name)?] = true;
        Some(self)
    }
}

/// Splits the first line into words, and returns them with the body. The body starts with the line break, so that its
/// line numbers stay correct.
fn split(source: &[u8]) -> Option<(Vec<String>, &[u8])> {
    let (line, body) = source.split_at(memchr::memchr(b'\n', source)?);
    let mut words = Vec::new();
    let mut word = String::new();
    let mut quote = None;
    for letter in String::from_utf8_lossy(line).chars().chain([' ']) {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (None, _) if letter.is_ascii_whitespace() => words.push(std::mem::take(&mut word)),
            _ if quote == Some(letter) => quote = None,
            _ => word.push(letter),
        }
    }
    words.retain(|word| !word.is_empty());
    quote.is_none().then_some((words, body))
}

/// Returns a script's flags, if it has a `#!lua` line, and its body.
pub(super) fn parse_script(source: &[u8]) -> Result<(Option<Flags>, &[u8]), Error> {
    if !source.starts_with(b"#!") {
        return Ok((None, source));
    }
    let (words, body) = split(source).ok_or_else(|| Error::script("ERR Invalid script shebang"))?;
    if words[0] != "#!lua" {
        return Err(Error::script(format!("ERR Unexpected engine in script shebang: {}", words[0])));
    }
    let mut flags = Flags::default();
    for word in &words[1..] {
        let names = word.strip_prefix("flags=");
        let names = names.ok_or_else(|| Error::script(format!("ERR Unknown lua shebang option: {word}")))?;
        for name in names.split(',').filter(|_| !names.is_empty()) {
            let known = flags.with(name.as_bytes());
            flags = known.ok_or_else(|| Error::script(format!("ERR Unexpected flag in script shebang: {name}")))?;
        }
    }
    Ok((Some(flags), body))
}

/// Returns a library's name and its body.
pub(super) fn parse_library(source: &[u8]) -> Result<(String, &[u8]), Error> {
    if !source.starts_with(b"#!") {
        return Err(Error::script("ERR Missing library metadata"));
    }
    let (words, body) = split(source).ok_or_else(|| Error::script("ERR Invalid library metadata"))?;
    let mut name = None;
    for word in &words[1..] {
        let Some((_, value)) = word.split_once('=').filter(|(key, _)| key.eq_ignore_ascii_case("name")) else {
            return Err(Error::script(format!("ERR Invalid metadata value given: {word}")));
        };
        if name.replace(value).is_some() {
            return Err(Error::script("ERR Invalid metadata value, name argument was given multiple times"));
        }
    }
    let name = name.ok_or_else(|| Error::script("ERR Library name was not given"))?;
    let name = checked_name(name.as_bytes()).map_err(Error::script)?;
    match &words[0]["#!".len()..] {
        engine if engine.eq_ignore_ascii_case("lua") => Ok((name, body)),
        engine => Err(Error::script(format!("ERR Engine '{engine}' not found"))),
    }
}

/// Validates the name of a library or function. Redis uses the same error for both.
pub(super) fn checked_name(name: &[u8]) -> Result<String, &'static str> {
    if name.is_empty() || !name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return Err("ERR Library names can only contain letters, numbers, or underscores(_) \
             and must be at least one character long");
    }
    Ok(String::from_utf8_lossy(name).into_owned())
}
