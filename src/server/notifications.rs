//! Keyspace notifications.

use std::fmt;
use std::str::FromStr;

use super::Server;
use crate::engine::Class;

/// The classes that `A` stands for, in the order that Redis prints them. Nothing here is evicted (`e`) or a module's (`d`).
const ALL: &str = "g$lshzxetda";
/// Classes of Redis's that the engine has no events for.
const UNSUPPORTED: &str = "mnocSTIV";

/// The letters of `notify-keyspace-events`, with `A` spelled out.
#[derive(Clone, Default)]
pub(super) struct Notifying(String);

impl FromStr for Notifying {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (text, known) = (text.replace('A', ALL), || ALL.chars().chain(['K', 'E']));
        match text.chars().find(|letter| known().all(|other| other != *letter)) {
            Some(letter) if UNSUPPORTED.contains(letter) => {
                Err(format!("rdbkit does not support the event class '{letter}'"))
            }
            Some(_) => Err(format!("Invalid event class character. Use 'A{ALL}KE'.")),
            None => Ok(Notifying(known().filter(|letter| text.contains(*letter)).collect())),
        }
    }
}

impl fmt::Display for Notifying {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.replace(ALL, "A"))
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

impl Server {
    pub(super) fn notify(&mut self, db: u32, class: Class, event: &str, key: &[u8]) {
        let Notifying(letters) = &self.config.notifying;
        if self.subscribers.is_empty() || !letter(class).is_some_and(|letter| letters.contains(letter)) {
            return;
        }
        let channels = [
            (letters.contains('K'), "keyspace", key, event.as_bytes()),
            (letters.contains('E'), "keyevent", event.as_bytes(), key),
        ];
        for (_, family, topic, message) in channels.into_iter().filter(|channel| channel.0) {
            self.deliver(&[format!("__{family}@{db}__:").as_bytes(), topic].concat(), message, false);
        }
    }
}
