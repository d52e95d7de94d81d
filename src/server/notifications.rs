//! The `notify-keyspace-events` setting.

use std::fmt;
use std::str::FromStr;

use crate::engine::Class;

/// The classes that `A` stands for, in the order that Redis prints them. Evictions (`e`) and module events (`d`) are
/// accepted but never occur.
const ALL_CLASSES: &str = "g$lshzxetda";
/// The Redis classes for which the engine has no events.
const UNSUPPORTED_CLASSES: &str = "mnocSTIV";

/// The letters of `notify-keyspace-events`, with `A` expanded.
#[derive(Clone, Default)]
pub(super) struct NotifyFlags(String);

impl FromStr for NotifyFlags {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.replace('A', ALL_CLASSES);
        let known = || ALL_CLASSES.chars().chain(['K', 'E']);
        match text.chars().find(|letter| known().all(|other| other != *letter)) {
            Some(letter) if UNSUPPORTED_CLASSES.contains(letter) => {
                Err(format!("rdbkit does not support the event class '{letter}'"))
            }
            Some(_) => Err(format!("Invalid event class character. Use 'A{ALL_CLASSES}KE'.")),
            None => Ok(NotifyFlags(known().filter(|letter| text.contains(*letter)).collect())),
        }
    }
}

impl fmt::Display for NotifyFlags {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.replace(ALL_CLASSES, "A"))
    }
}

impl NotifyFlags {
    pub(super) fn has(&self, letter: char) -> bool {
        self.0.contains(letter)
    }

    pub(super) fn has_class(&self, class: Class) -> bool {
        letter(class).is_some_and(|letter| self.has(letter))
    }
}

fn letter(class: Class) -> Option<char> {
    Some(match class {
        Class::Generic => 'g',
        Class::String => '$',
        Class::List => 'l',
        Class::Set => 's',
        Class::Hash => 'h',
        Class::SortedSet => 'z',
        Class::Stream => 't',
        Class::Array => 'a',
        Class::Expired => 'x',
        Class::Silent => return None,
    })
}
