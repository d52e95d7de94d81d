//! Deleting what has expired, for clients. A replay never does.

use super::types::{Bytes, Hash};
use super::value::{Collection, Value};
use super::{Class, Engine, Mode};

/// The work of one round of active expiry. Looking at a key's deadline counts 1.
const ROUND: usize = 100_000;
const COST_OF_FIELDS: usize = 4;
const COST_OF_A_DATABASE: usize = 20;
const COST_OF_DELETING: usize = 50;

/// How far active expiry has come on its way through all keys.
#[derive(Default)]
pub(crate) struct Sweep {
    db: u32,
    /// It goes down, as a scan does, so that deleting makes it miss nothing. `None` before a database's first key.
    above: Option<usize>,
}

impl Engine {
    /// One round of active expiry. Returns whether so much had expired that the next should follow at once.
    pub(crate) fn expire_some(&mut self, sweep: &mut Sweep) -> bool {
        self.sweep(sweep, ROUND) * COST_OF_DELETING > ROUND / 2
    }

    /// Returns the number of keys that are gone.
    pub(crate) fn expire_all(&mut self) -> usize {
        let count = |engine: &Engine| engine.keys.databases().map(|(_, keys)| keys.len()).sum::<usize>();
        let before = count(self);
        self.sweep(&mut Sweep::default(), usize::MAX);
        before - count(self)
    }

    /// Goes on until `work` is spent or the last database is done. Returns the number of keys that had something due.
    fn sweep(&mut self, sweep: &mut Sweep, mut work: usize) -> usize {
        let (selected, has_fields, mut due) = (self.keys.selected(), self.keys.has_field_expiries, 0);
        while work > 0 {
            let Some((db, expiring)) =
                self.keys.databases_from(sweep.db).next().map(|(db, keys)| (db, keys.expiring()))
            else {
                *sweep = Sweep::default();
                break;
            };
            work = work.saturating_sub(COST_OF_A_DATABASE);
            let mut position = 0;
            if has_fields || expiring > 0 {
                self.keys.select(db);
                position = sweep.above.filter(|_| db == sweep.db).unwrap_or(usize::MAX).min(self.keys.len());
            }
            while position > 0 && work > 0 {
                position -= 1;
                let (key, value) = &self.keys.entries()[position];
                let field_expiry = if has_fields { first_field_expiry(value) } else { None };
                let mut cost = if has_fields { COST_OF_FIELDS } else { 1 };
                cost += if field_expiry.is_some() { COST_OF_DELETING } else { 0 };
                if self.has_expired(self.keys.expiry_at(position)) || self.has_expired(field_expiry) {
                    self.expire_if_due(&key.clone());
                    (due, cost) = (due + 1, cost + COST_OF_DELETING);
                }
                work = work.saturating_sub(cost);
            }
            *sweep = match db.checked_add(1) {
                _ if position > 0 => Sweep { db, above: Some(position) },
                Some(db) => Sweep { db, above: None },
                None => {
                    work = 0;
                    Sweep::default()
                }
            };
        }
        self.keys.select(selected);
        due
    }

    /// Whether setting this deadline deletes the key or field at once.
    #[inline]
    pub(super) fn is_past(&self, deadline_ms: i64) -> bool {
        self.mode == Mode::Serve && deadline_ms <= self.now_ms
    }

    /// Whether a key with this expiry is gone, though it may not have been deleted yet.
    pub(super) fn has_expired(&self, expires_at_ms: Option<i64>) -> bool {
        self.mode == Mode::Serve && expires_at_ms.is_some_and(|time| time < self.now_ms)
    }

    /// Has been called for every key that a command names. A handler calls it for keys that it finds in other ways.
    pub(crate) fn expire_if_due(&mut self, key: &[u8]) {
        // What is logged here is beside the running command, not in its place.
        let log = self.effects.log;
        if self.has_expired(self.keys.expiry(key)) {
            self.keys.take(key);
            self.changed(Class::Expired, "expired", key);
            self.log_instead(&[b"DEL", key]);
        } else if self.keys.has_field_expiries && self.has_expired(self.keys.get(key).and_then(first_field_expiry)) {
            self.expire_due_fields(key);
        }
        self.effects.log = log;
    }

    #[cold]
    fn expire_due_fields(&mut self, key: &[u8]) {
        let Ok(Some(hash)) = self.keys.write::<Hash>(key) else { return };
        let mut words = vec![Bytes::from(&b"HDEL"[..]), key.into()];
        while let Some((name, _)) = hash.next_to_expire().filter(|(_, time)| *time < self.now_ms) {
            let name = Bytes::from(name);
            hash.remove(&name);
            words.push(name);
        }
        let is_empty = hash.len() == 0;
        self.changed(Class::Hash, "hexpired", key);
        if is_empty {
            self.delete(key);
        }
        self.log_instead(&words);
    }
}

/// A packed value is unpacked only if it can have expiries, and a large one only once.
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

    /// The reply, the events and the logged words of one command.
    fn run(engine: &mut Engine, line: &str) -> String {
        let args: Vec<_> = line.split(' ').map(str::as_bytes).collect();
        engine.reply = Replies::new(Protocol::Resp2);
        engine.execute(table::resolve(&args).ok().unwrap(), &args).unwrap();
        let mut text = engine.reply.bytes.clone();
        for effect in engine.effects.stream.drain(..) {
            match effect {
                Effect::Changed { event, .. } => text.extend(format!("{event}\n").bytes()),
                Effect::Logged { command, .. } => text.extend(command),
                _ => {}
            }
        }
        let text = String::from_utf8(text).unwrap();
        text.lines().filter(|line| !line.starts_with(['*', '$'])).collect::<Vec<_>>().join(" ")
    }

    fn serving() -> Engine {
        let mut engine = Engine::new(Budget::new(None), 1000);
        (engine.mode, engine.effects.is_wanted) = (Mode::Serve, true);
        engine
    }

    #[test]
    fn due_fields_go_when_their_hash_is_named_packed_or_not() {
        for is_packed in [false, true] {
            let engine = &mut serving();
            assert_eq!(
                run(engine, "HSETEX h PX 9 FIELDS 2 a 1 b 2"),
                ":1 hset hexpire HSETEX h PXAT 1009 FIELDS 2 a 1 b 2"
            );
            assert_eq!(run(engine, "HEXPIRE h 1 GT FIELDS 2 b c"), ":1 :-2 hexpire HPEXPIREAT h 2000 FIELDS 1 b");
            if is_packed {
                let (value, mut units) = (engine.keys.get_mut(b"h").unwrap(), Default::default());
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
    fn a_sweep_goes_through_many_databases_in_rounds() {
        let (engine, mut sweep) = (&mut serving(), Sweep::default());
        for db in 0..20_000 {
            engine.keys.select(db * 7);
            run(engine, if db % 2 == 0 { "SET k v PX 5" } else { "SET k v" });
        }
        engine.keys.select(70);
        engine.now_ms = 2000;
        engine.expire_some(&mut sweep);
        assert!(engine.keys.databases().count() > 15_000);
        (0..20).for_each(|_| _ = engine.expire_some(&mut sweep));
        assert!(engine.keys.databases().map(|(db, _)| db).eq((1..20_000).step_by(2).map(|db| db * 7)));
        assert_eq!(engine.keys.selected(), 70);
    }

    #[test]
    fn a_sort_is_logged_after_the_weight_that_expired_under_it() {
        let engine = &mut serving();
        run(engine, "RPUSH l a");
        run(engine, "SET wa 1 PX 5");
        engine.now_ms = 2000;
        assert_eq!(run(engine, "SORT l BY w* STORE o"), ":1 expired DEL wa sortstore SORT l BY w* STORE o");
    }
}
