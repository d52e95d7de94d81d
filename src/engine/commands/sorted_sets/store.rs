//! Stores the result of a command such as `ZUNIONSTORE` or `GEOSEARCHSTORE`.

use crate::engine::types::SortedSet;
use crate::engine::value::Collection;
use crate::engine::{Class, Engine};

/// Stores `set` at `key`, or deletes the key if the set is empty, and replies with the set's size.
pub(crate) fn store(engine: &mut Engine, key: &[u8], set: SortedSet, event: &'static str) {
    engine.reply.int(set.len());
    if set.len() == 0 {
        engine.delete(key);
    } else {
        engine.keys.set(key, set.into(), None);
        engine.changed(Class::SortedSet, event, key);
    }
}
