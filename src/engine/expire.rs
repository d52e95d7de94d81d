//! Deletes expired keys and hash fields while serving clients. Nothing expires during a replay.

use super::types::{Bytes, Hash};
use super::value::{Collection, Value};
use super::{Class, Engine, Mode};

/// The work allowed in one cycle of active expiry. Checking one key's expiry costs 1.
const WORK_PER_CYCLE: usize = 100_000;
const COST_OF_FIELDS: usize = 4;
const COST_OF_A_DATABASE: usize = 20;
const COST_OF_DELETING: usize = 50;

/// The position of active expiry in its pass over all keys.
#[derive(Default)]
pub(crate) struct ExpiryCursor {
    db: u32,
    /// The keys below this position remain. It moves down, as `SCAN` does, so that deletions make it miss nothing. It
    /// is `None` before the first key of a database.
    resume_below: Option<usize>,
}

impl Engine {
    /// Runs one cycle of active expiry. Returns whether so much had expired that the next should follow at once.
    pub(crate) fn active_expire_cycle(&mut self, cursor: &mut ExpiryCursor) -> bool {
        self.expire_from(cursor, WORK_PER_CYCLE) * COST_OF_DELETING > WORK_PER_CYCLE / 2
    }

    /// Deletes everything that has expired, and returns the number of keys deleted.
    pub(crate) fn expire_all(&mut self) -> usize {
        let count = |engine: &Engine| engine.keys.databases().map(|(_, keys)| keys.len()).sum::<usize>();
        let before = count(self);
        self.expire_from(&mut ExpiryCursor::default(), usize::MAX);
        before - count(self)
    }

    /// Continues until `work` is spent or the last database is done. Returns the number of keys that had expired or had
    /// expired fields.
    fn expire_from(&mut self, cursor: &mut ExpiryCursor, mut work: usize) -> usize {
        let selected = self.keys.selected();
        let has_field_expiries = self.keys.has_field_expiries;
        let mut expired = 0;
        while work > 0 {
            let Some((db, expiring)) =
                self.keys.databases_from(cursor.db).next().map(|(db, keys)| (db, keys.expiring()))
            else {
                *cursor = ExpiryCursor::default();
                break;
            };
            work = work.saturating_sub(COST_OF_A_DATABASE);
            let mut position = 0;
            if has_field_expiries || expiring > 0 {
                self.keys.select(db);
                position = cursor.resume_below.filter(|_| db == cursor.db).unwrap_or(usize::MAX).min(self.keys.len());
            }
            while position > 0 && work > 0 {
                position -= 1;
                let (key, value) = &self.keys.entries()[position];
                let field_expiry = if has_field_expiries { first_field_expiry(value) } else { None };
                let mut cost = if has_field_expiries { COST_OF_FIELDS } else { 1 };
                cost += if field_expiry.is_some() { COST_OF_DELETING } else { 0 };
                if self.has_expired(self.keys.expiry_at(position)) || self.has_expired(field_expiry) {
                    self.expire_if_needed(&key.clone());
                    expired += 1;
                    cost += COST_OF_DELETING;
                }
                work = work.saturating_sub(cost);
            }
            *cursor = match db.checked_add(1) {
                _ if position > 0 => ExpiryCursor { db, resume_below: Some(position) },
                Some(db) => ExpiryCursor { db, resume_below: None },
                None => {
                    work = 0;
                    ExpiryCursor::default()
                }
            };
        }
        self.keys.select(selected);
        expired
    }

    /// Returns whether setting this expiry deletes the key or field at once.
    #[inline]
    pub(super) fn is_past(&self, expires_at_ms: i64) -> bool {
        self.mode == Mode::Serve && expires_at_ms <= self.now_ms
    }

    /// Returns whether a key with this expiry has expired, though it may not have been deleted yet.
    pub(super) fn has_expired(&self, expires_at_ms: Option<i64>) -> bool {
        self.mode == Mode::Serve && expires_at_ms.is_some_and(|time| time < self.now_ms)
    }

    /// Deletes `key`, or its fields, if expired. [`Self::execute`] does this for every key that a command names; a
    /// handler calls it for keys that it finds in other ways.
    pub(crate) fn expire_if_needed(&mut self, key: &[u8]) {
        // The deletion is propagated in addition to the running command, not in its place.
        let propagation = self.effects.propagation;
        if self.has_expired(self.keys.expiry(key)) {
            self.keys.take(key);
            self.changed(Class::Expired, "expired", key);
            self.propagate_as(&[b"DEL", key]);
        } else if self.keys.has_field_expiries && self.has_expired(self.keys.get(key).and_then(first_field_expiry)) {
            self.expire_fields(key);
        }
        self.effects.propagation = propagation;
    }

    #[cold]
    fn expire_fields(&mut self, key: &[u8]) {
        let Ok(Some(hash)) = self.keys.write::<Hash>(key) else { return };
        let mut args = vec![Bytes::from(&b"HDEL"[..]), key.into()];
        while let Some((name, _)) = hash.next_to_expire().filter(|(_, time)| *time < self.now_ms) {
            let name = Bytes::from(name);
            hash.remove(&name);
            args.push(name);
        }
        let is_empty = hash.len() == 0;
        self.changed(Class::Hash, "hexpired", key);
        if is_empty {
            self.delete(key);
        }
        self.propagate_as(&args);
    }
}

/// Returns the earliest field expiry of a hash. A packed value is unpacked only if its encoding can hold expiries, and
/// a large one only once.
fn first_field_expiry(value: &Value) -> Option<i64> {
    if value.as_packed().is_some_and(|stored| !stored.encoding.has_expiring_elements()) {
        return None;
    }
    value.read::<Hash>().ok()?.next_to_expire().map(|(_, time)| time)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::effects::Effect;
    use crate::engine::{Budget, table};
    use crate::resp::{Protocol, Replies};

    /// Runs one command, and returns its reply, its events and the arguments that it propagated.
    fn run(engine: &mut Engine, line: &str) -> String {
        let args: Vec<_> = line.split(' ').map(str::as_bytes).collect();
        engine.reply = Replies::new(Protocol::Resp2);
        engine.execute(table::resolve(&args).ok().unwrap(), &args).unwrap();
        let mut text = engine.reply.bytes.clone();
        for effect in engine.effects.recorded.drain(..) {
            match effect {
                Effect::Changed { event, .. } => text.extend(format!("{event}\n").bytes()),
                Effect::Propagated { command, .. } => text.extend(command),
                _ => {}
            }
        }
        let text = String::from_utf8(text).unwrap();
        text.lines().filter(|line| !line.starts_with(['*', '$'])).collect::<Vec<_>>().join(" ")
    }

    fn serving_engine() -> Engine {
        let mut engine = Engine::new(Budget::new(None), 1000);
        engine.mode = Mode::Serve;
        engine.effects.is_recording = true;
        engine
    }

    #[test]
    fn expired_fields_are_deleted_on_access_to_a_packed_or_unpacked_hash() {
        for is_packed in [false, true] {
            let engine = &mut serving_engine();
            assert_eq!(
                run(engine, "HSETEX h PX 9 FIELDS 2 a 1 b 2"),
                ":1 hset hexpire HSETEX h PXAT 1009 FIELDS 2 a 1 b 2"
            );
            assert_eq!(run(engine, "HEXPIRE h 1 GT FIELDS 2 b c"), ":1 :-2 hexpire HPEXPIREAT h 2000 FIELDS 1 b");
            if is_packed {
                let value = engine.keys.get_mut(b"h").unwrap();
                let mut units = Default::default();
                let stored = value.to_stored(&mut units);
                *value = Value::packed(stored.encoding, stored.origin, stored.bytes().into());
            }
            for (now_ms, expected) in [(1009, ":2"), (1010, ":1 hexpired HDEL h a"), (2001, ":0 hexpired del HDEL h b")]
            {
                engine.now_ms = now_ms;
                assert_eq!(run(engine, "HLEN h"), expected);
            }
        }
    }

    #[test]
    fn active_expiry_covers_many_databases_over_several_cycles() {
        let engine = &mut serving_engine();
        let mut cursor = ExpiryCursor::default();
        for db in 0..20_000 {
            engine.keys.select(db * 7);
            run(engine, if db % 2 == 0 { "SET k v PX 5" } else { "SET k v" });
        }
        engine.keys.select(70);
        engine.now_ms = 2000;
        engine.active_expire_cycle(&mut cursor);
        assert!(engine.keys.databases().count() > 15_000);
        (0..20).for_each(|_| _ = engine.active_expire_cycle(&mut cursor));
        assert!(engine.keys.databases().map(|(db, _)| db).eq((1..20_000).step_by(2).map(|db| db * 7)));
        assert_eq!(engine.keys.selected(), 70);
    }

    #[test]
    fn sort_is_propagated_after_the_deletion_of_an_expired_weight_key() {
        let engine = &mut serving_engine();
        run(engine, "RPUSH l a");
        run(engine, "SET wa 1 PX 5");
        engine.now_ms = 2000;
        assert_eq!(run(engine, "SORT l BY w* STORE o"), ":1 expired DEL wa sortstore SORT l BY w* STORE o");
    }
}
