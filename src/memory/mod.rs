//! Estimates a server's memory use for a source: totals by category, the biggest keys, prefixes, and hot and cold keys.
//!
//! Sums and rankings do not depend on order, so each thread keeps its own. The prefix tree evicts small branches to
//! stay bounded, which does depend on order, so it takes the batches in the source's order.

mod html;
mod json;
mod keys;
mod pattern;
mod prefixes;
mod ranking;
mod totals;

pub(crate) use pattern::{Folding, MAX_DEPTH, MAX_SEPARATOR};
pub(crate) use prefixes::Prefix;
pub(crate) use ranking::RankedKey;
pub(crate) use totals::Share;

use self::prefixes::{BatchPatterns, PrefixTree};
use self::totals::Totals;
use crate::diagnostics::Result;
use crate::rdb::footprint::MemoryModel;
use crate::source::{Prepared, Selection, Summary};

pub(crate) struct Options {
    pub(crate) model: MemoryModel,
    pub(crate) folding: Folding,
    /// The number of keys in each ranking.
    pub(crate) top: usize,
    /// The number of prefixes in the report.
    pub(crate) prefixes: usize,
    /// The time from which TTLs are measured.
    pub(crate) now_ms: i64,
}

pub(crate) struct Report {
    pub(crate) summary: Summary,
    pub(crate) model: MemoryModel,
    pub(crate) now_ms: i64,
    pub(crate) totals: Totals,
    /// The biggest top-level prefixes, each with its biggest children.
    pub(crate) prefixes: Vec<Prefix>,
}

pub(crate) fn analyse(source: &Prepared<'_>, selection: &Selection, options: &Options) -> Result<Report> {
    let mut tree = PrefixTree::new(prefixes::MAX_NODES);
    let (summary, per_thread) = keys::scan(
        source,
        selection,
        &options.model,
        |key, (totals, patterns): &mut (Totals, BatchPatterns)| {
            totals.count(key, options.now_ms, options.top);
            patterns.count(key, &options.folding);
        },
        |(_, patterns)| {
            tree.drain(patterns);
            Ok(())
        },
    )?;
    let mut totals = Totals::default();
    per_thread.into_iter().for_each(|(thread_totals, _)| totals.add(thread_totals, options.top));
    Ok(Report {
        summary,
        model: options.model,
        now_ms: options.now_ms,
        totals,
        prefixes: tree.biggest(options.prefixes),
    })
}

impl Report {
    /// Returns the size of the hash tables that hold each database's keys and expiries.
    pub(crate) fn table_bytes(&self) -> u64 {
        self.sum_over_databases(MemoryModel::key_tables) + self.rehashing_bytes()
    }

    /// Returns the part of [`Self::table_bytes`] that a server frees soon after loading.
    pub(crate) fn rehashing_bytes(&self) -> u64 {
        self.sum_over_databases(MemoryModel::old_rehash_tables)
    }

    fn sum_over_databases(&self, bytes: fn(&MemoryModel, u64, u64) -> u64) -> u64 {
        self.totals.databases.values().map(|db| bytes(&self.model, db.share.keys, db.expiring_keys)).sum()
    }

    /// Returns what the keys add to an empty server's `used_memory`.
    pub(crate) fn total_bytes(&self) -> u64 {
        self.totals.all().bytes + self.table_bytes()
    }
}
