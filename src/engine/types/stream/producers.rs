//! The state with which `XADD ... IDMP` recognises a duplicate message.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use crate::model::{self, Idempotence, StreamId};

#[derive(Clone)]
pub(crate) struct Producers {
    pub(crate) duration_seconds: u64,
    pub(crate) max_entries: u64,
    pub(crate) added: u64,
    pub(crate) duplicates: u64,
    by_name: BTreeMap<Vec<u8>, Messages>,
}

#[derive(Clone, Default)]
struct Messages {
    oldest_first: VecDeque<Arc<[u8]>>,
    entries: BTreeMap<Arc<[u8]>, StreamId>,
}

impl Messages {
    fn push(&mut self, message: &[u8], id: StreamId) {
        if !self.entries.contains_key(message) {
            let message = Arc::<[u8]>::from(message);
            self.entries.insert(message.clone(), id);
            self.oldest_first.push_back(message);
        }
    }

    fn drop_oldest_while(&mut self, mut should_drop: impl FnMut(usize, StreamId) -> bool) {
        while let Some(oldest) =
            self.oldest_first.pop_front_if(|old| should_drop(self.entries.len(), self.entries[old]))
        {
            self.entries.remove(&oldest);
        }
    }
}

impl Default for Producers {
    fn default() -> Self {
        Producers::from_model(Idempotence::default())
    }
}

impl Producers {
    pub(crate) fn find(&self, producer: &[u8], message: &[u8]) -> Option<StreamId> {
        self.by_name.get(producer)?.entries.get(message).copied()
    }

    pub(crate) fn record(&mut self, producer: &[u8], message: &[u8], id: StreamId) {
        let messages = self.by_name.entry(producer.to_vec()).or_default();
        messages.push(message, id);
        messages.drop_oldest_while(|kept, _| kept as u64 > self.max_entries);
        self.added = self.added.saturating_add(1);
    }

    /// Removes the messages of `producer` that are older than the duration.
    pub(crate) fn expire(&mut self, producer: &[u8], now_ms: i64) {
        let cutoff_ms = self.cutoff_ms(now_ms);
        if let Some(messages) = self.by_name.get_mut(producer) {
            messages.drop_oldest_while(|_, id| id.ms <= cutoff_ms);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.by_name.clear();
    }

    /// Returns the number of unexpired messages of each producer that has any.
    pub(crate) fn tracked(&self, now_ms: i64) -> impl Iterator<Item = usize> + Clone {
        let cutoff_ms = self.cutoff_ms(now_ms);
        let unexpired = move |messages: &Messages| {
            let expired = messages.oldest_first.iter().take_while(|old| messages.entries[*old].ms <= cutoff_ms);
            messages.entries.len() - expired.count()
        };
        self.by_name.values().map(unexpired).filter(|&count| count > 0)
    }

    fn cutoff_ms(&self, now_ms: i64) -> u64 {
        (now_ms.max(0) as u64).saturating_sub(self.duration_seconds * 1000)
    }

    pub(super) fn from_model(stored: Idempotence) -> Self {
        let Idempotence { duration_seconds, max_entries, producers, added, duplicates } = stored;
        let mut by_name = BTreeMap::<_, Messages>::new();
        for producer in producers {
            let messages = by_name.entry(producer.name).or_default();
            producer.messages.iter().for_each(|(message, id)| messages.push(message, *id));
        }
        Producers { duration_seconds, max_entries, added, duplicates, by_name }
    }

    pub(super) fn to_model(&self) -> Idempotence {
        let Producers { duration_seconds, max_entries, added, duplicates, .. } = *self;
        let producers = self.by_name.iter().map(|(name, all)| model::Producer {
            name: name.clone(),
            messages: all.oldest_first.iter().map(|message| (message.to_vec(), all.entries[message])).collect(),
        });
        Idempotence { duration_seconds, max_entries, producers: producers.collect(), added, duplicates }
    }
}
