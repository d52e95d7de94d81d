//! Where a server's memory would go: shares, the biggest keys, prefixes, and hot and cold keys.
//!
//! Sums and rankings do not depend on order, so each thread keeps its own. The tree of prefixes forgets small branches
//! to stay bounded, which does depend on order, so it takes each batch in the source's order.

mod csv;
mod html;
mod json;
mod keys;
mod pattern;
mod prefixes;
mod ranking;
mod totals;

pub(crate) use csv::write_csv;
pub(crate) use pattern::{Folding, MAX_DEPTH, MAX_SEPARATOR};
pub(crate) use prefixes::Prefix;
pub(crate) use ranking::Ranked;
pub(crate) use totals::Share;

use self::prefixes::{Patterns, Tree};
use self::totals::Totals;
use crate::diagnostics::Result;
use crate::rdb::footprint::Model;
use crate::source::{Prepared, Selection, Summary};

pub(crate) struct Options {
    pub(crate) model: Model,
    pub(crate) folding: Folding,
    /// How many keys each ranking keeps.
    pub(crate) top: usize,
    /// How many prefixes the report has.
    pub(crate) prefixes: usize,
    /// What times to expiry count from.
    pub(crate) now_ms: i64,
}

pub(crate) struct Report {
    pub(crate) summary: Summary,
    pub(crate) model: Model,
    pub(crate) now_ms: i64,
    pub(crate) totals: Totals,
    /// The biggest at the top of the tree, each with its own biggest.
    pub(crate) prefixes: Vec<Prefix>,
}

pub(crate) fn analyse(source: &Prepared<'_>, selection: &Selection, options: &Options) -> Result<Report> {
    let mut tree = Tree::new(prefixes::MAX_NODES);
    let (summary, parts) = keys::scan(
        source,
        selection,
        &options.model,
        |key, (totals, patterns): &mut (Totals, Patterns)| {
            totals.count(key, options);
            patterns.count(key, &options.folding);
        },
        |(_, patterns)| {
            tree.drain(patterns);
            Ok(())
        },
    )?;
    let mut totals = Totals::default();
    parts.into_iter().for_each(|(part, _)| totals.add(part, options.top));
    Ok(Report {
        summary,
        model: options.model,
        now_ms: options.now_ms,
        totals,
        prefixes: tree.biggest(options.prefixes),
    })
}

impl Report {
    /// The tables in which the databases find their keys and expiries.
    pub(crate) fn table_bytes(&self) -> u64 {
        self.of_each_database(Model::key_tables) + self.rehashing_bytes()
    }

    /// The part of [`Self::table_bytes`] that a server frees soon after loading.
    pub(crate) fn rehashing_bytes(&self) -> u64 {
        self.of_each_database(Model::outgrown_tables)
    }

    fn of_each_database(&self, bytes: fn(&Model, u64, u64) -> u64) -> u64 {
        self.totals.databases.values().map(|db| bytes(&self.model, db.share.keys, db.expiring_keys)).sum()
    }

    /// What the keys add to an empty server's `used_memory`.
    pub(crate) fn total_bytes(&self) -> u64 {
        self.totals.all().bytes + self.table_bytes()
    }
}
