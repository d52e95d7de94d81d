//! The sums and rankings, which are exact however many keys there are.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::AddAssign;

use super::keys::SizedKey;
use super::ranking::Ranking;
use crate::model::KeyType;
use crate::rdb::footprint::{KeySize, ObjectEncoding};

/// The time buckets, each with its exclusive upper limit in seconds.
const TIME_BUCKETS: [(&str, u64); 5] = [
    ("under an hour", 3600),
    ("under a day", 86_400),
    ("under a week", 7 * 86_400),
    ("under 30 days", 30 * 86_400),
    ("30 days or more", u64::MAX),
];

/// A number of keys and the memory they use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Share {
    pub(crate) keys: u64,
    pub(crate) bytes: u64,
}

impl AddAssign for Share {
    #[inline(always)]
    fn add_assign(&mut self, other: Share) {
        self.keys += other.keys;
        self.bytes += other.bytes;
    }
}

#[derive(Default)]
pub(super) struct DatabaseTotals {
    pub(super) share: Share,
    pub(super) expiring_keys: u64,
}

#[derive(Default)]
pub(crate) struct Totals {
    types: [Share; KeyType::ALL.len()],
    encodings: [Share; ObjectEncoding::ALL.len()],
    pub(super) databases: BTreeMap<u32, DatabaseTotals>,
    pub(crate) expired: Share,
    expiring: [Share; TIME_BUCKETS.len()],
    /// The keys that never expire.
    pub(crate) persistent: Share,
    idle: [Share; TIME_BUCKETS.len()],
    pub(crate) biggest: Ranking,
    /// The keys with the most elements.
    pub(crate) most_elements: Ranking,
    pub(crate) hottest: Ranking,
    pub(crate) coldest: Ranking,
}

impl Totals {
    #[inline]
    pub(super) fn count(&mut self, key: &SizedKey<'_>, now_ms: i64, top: usize) {
        let KeySize { db, kind, meta, footprint, .. } = &key.info;
        let share = Share { keys: 1, bytes: footprint.allocated };
        self.types[*kind as usize] += share;
        self.encodings[footprint.form as usize] += share;
        let database = self.databases.entry(*db).or_default();
        database.share += share;
        database.expiring_keys += u64::from(meta.expires_at_ms.is_some());
        match meta.expires_at_ms {
            None => self.persistent += share,
            Some(time) if time < now_ms => self.expired += share,
            Some(time) => self.expiring[time_bucket(time.abs_diff(now_ms) / 1000)] += share,
        }
        self.biggest.offer(share.bytes, key, top);
        if *kind != KeyType::String && footprint.elements > 0 {
            self.most_elements.offer(footprint.elements, key, top);
        }
        if let Some(seconds) = meta.idle_seconds {
            self.idle[time_bucket(seconds)] += share;
        }
        if let Some(heat) = meta.frequency.map(u64::from).or(meta.idle_seconds.map(|seconds| !seconds)) {
            self.hottest.offer(heat, key, top);
            self.coldest.offer(!heat, key, top);
        }
    }

    pub(super) fn add(&mut self, other: Totals, top: usize) {
        let add = |ours: &mut [Share], theirs: &[Share]| ours.iter_mut().zip(theirs).for_each(|(a, b)| *a += *b);
        add(&mut self.types, &other.types);
        add(&mut self.encodings, &other.encodings);
        add(&mut self.expiring, &other.expiring);
        add(&mut self.idle, &other.idle);
        self.expired += other.expired;
        self.persistent += other.persistent;
        for (db, DatabaseTotals { share, expiring_keys }) in other.databases {
            let database = self.databases.entry(db).or_default();
            database.share += share;
            database.expiring_keys += expiring_keys;
        }
        self.biggest.add(other.biggest, top);
        self.most_elements.add(other.most_elements, top);
        self.hottest.add(other.hottest, top);
        self.coldest.add(other.coldest, top);
    }

    pub(crate) fn all(&self) -> Share {
        let mut all = Share::default();
        self.types.iter().for_each(|share| all += *share);
        all
    }

    pub(crate) fn by_type(&self) -> Vec<(String, Share)> {
        biggest_first(KeyType::ALL.map(KeyType::name).into_iter().zip(self.types))
    }

    pub(crate) fn by_encoding(&self) -> Vec<(String, Share)> {
        biggest_first(ObjectEncoding::ALL.map(ObjectEncoding::name).into_iter().zip(self.encodings))
    }

    pub(crate) fn by_database(&self) -> Vec<(String, Share)> {
        biggest_first(self.databases.iter().map(|(db, database)| (db, database.share)))
    }

    pub(crate) fn by_time_to_expiry(&self) -> Vec<(String, Share)> {
        let buckets = TIME_BUCKETS.map(|(name, _)| name).into_iter().zip(self.expiring);
        non_empty([("expired", self.expired)].into_iter().chain(buckets).chain([("never", self.persistent)]))
    }

    pub(crate) fn by_idle_time(&self) -> Vec<(String, Share)> {
        non_empty(TIME_BUCKETS.map(|(name, _)| name).into_iter().zip(self.idle))
    }
}

#[inline]
fn time_bucket(seconds: u64) -> usize {
    TIME_BUCKETS.iter().position(|&(_, end)| seconds < end).unwrap_or(TIME_BUCKETS.len() - 1)
}

fn non_empty(shares: impl Iterator<Item = (impl ToString, Share)>) -> Vec<(String, Share)> {
    shares.filter(|(_, share)| share.keys > 0).map(|(name, share)| (name.to_string(), share)).collect()
}

fn biggest_first(shares: impl Iterator<Item = (impl ToString, Share)>) -> Vec<(String, Share)> {
    let mut shares = non_empty(shares);
    shares.sort_by_key(|(_, share)| Reverse(share.bytes));
    shares
}
