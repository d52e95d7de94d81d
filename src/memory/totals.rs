//! The sums and rankings, which are exact however many keys there are.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::AddAssign;

use super::Options;
use super::keys::{Facts, Key};
use super::ranking::Ranking;
use crate::model::KeyType;
use crate::rdb::footprint::Form;

/// Spans of time, each with the seconds at which it ends.
const SPANS: [(&str, u64); 5] = [
    ("under an hour", 3600),
    ("under a day", 86_400),
    ("under a week", 7 * 86_400),
    ("under 30 days", 30 * 86_400),
    ("30 days or more", u64::MAX),
];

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
pub(super) struct Database {
    pub(super) share: Share,
    pub(super) expiring_keys: u64,
}

#[derive(Default)]
pub(crate) struct Totals {
    types: [Share; KeyType::ALL.len()],
    forms: [Share; Form::ALL.len()],
    pub(super) databases: BTreeMap<u32, Database>,
    pub(crate) expired: Share,
    expiring: [Share; SPANS.len()],
    pub(crate) lasting: Share,
    idle: [Share; SPANS.len()],
    pub(crate) biggest: Ranking,
    pub(crate) longest: Ranking,
    pub(crate) hottest: Ranking,
    pub(crate) coldest: Ranking,
}

impl Totals {
    #[inline]
    pub(super) fn count(&mut self, key: &Key<'_>, options: &Options) {
        let Facts { db, kind, meta, footprint, .. } = &key.facts;
        let share = Share { keys: 1, bytes: footprint.allocated };
        self.types[*kind as usize] += share;
        self.forms[footprint.form as usize] += share;
        let database = self.databases.entry(*db).or_default();
        database.share += share;
        database.expiring_keys += u64::from(meta.expires_at_ms.is_some());
        match meta.expires_at_ms {
            None => self.lasting += share,
            Some(time) if time < options.now_ms => self.expired += share,
            Some(time) => self.expiring[span(time.abs_diff(options.now_ms) / 1000)] += share,
        }
        self.biggest.offer(share.bytes, key, options.top);
        if *kind != KeyType::String && footprint.elements > 0 {
            self.longest.offer(footprint.elements, key, options.top);
        }
        if let Some(seconds) = meta.idle_seconds {
            self.idle[span(seconds)] += share;
        }
        if let Some(heat) = meta.frequency.map(u64::from).or(meta.idle_seconds.map(|seconds| !seconds)) {
            self.hottest.offer(heat, key, options.top);
            self.coldest.offer(!heat, key, options.top);
        }
    }

    pub(super) fn add(&mut self, other: Totals, top: usize) {
        let add = |ours: &mut [Share], theirs: &[Share]| ours.iter_mut().zip(theirs).for_each(|(a, b)| *a += *b);
        add(&mut self.types, &other.types);
        add(&mut self.forms, &other.forms);
        add(&mut self.expiring, &other.expiring);
        add(&mut self.idle, &other.idle);
        self.expired += other.expired;
        self.lasting += other.lasting;
        for (db, Database { share, expiring_keys }) in other.databases {
            let database = self.databases.entry(db).or_default();
            database.share += share;
            database.expiring_keys += expiring_keys;
        }
        self.biggest.add(other.biggest, top);
        self.longest.add(other.longest, top);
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
        biggest_first(Form::ALL.map(Form::name).into_iter().zip(self.forms))
    }

    pub(crate) fn by_database(&self) -> Vec<(String, Share)> {
        biggest_first(self.databases.iter().map(|(db, database)| (db, database.share)))
    }

    pub(crate) fn by_time_to_expiry(&self) -> Vec<(String, Share)> {
        let spans = SPANS.map(|(name, _)| name).into_iter().zip(self.expiring);
        occurring([("expired", self.expired)].into_iter().chain(spans).chain([("never", self.lasting)]))
    }

    pub(crate) fn by_idle_time(&self) -> Vec<(String, Share)> {
        occurring(SPANS.map(|(name, _)| name).into_iter().zip(self.idle))
    }
}

#[inline]
fn span(seconds: u64) -> usize {
    SPANS.iter().position(|&(_, end)| seconds < end).unwrap_or(SPANS.len() - 1)
}

fn occurring(shares: impl Iterator<Item = (impl ToString, Share)>) -> Vec<(String, Share)> {
    shares.filter(|(_, share)| share.keys > 0).map(|(name, share)| (name.to_string(), share)).collect()
}

fn biggest_first(shares: impl Iterator<Item = (impl ToString, Share)>) -> Vec<(String, Share)> {
    let mut shares = occurring(shares);
    shares.sort_by_key(|(_, share)| Reverse(share.bytes));
    shares
}
