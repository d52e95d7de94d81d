//! Reads a dump, and prints how many keys of each type it holds.
//!
//! `cargo run --example read_dump -- testdata/sample.rdb`

use std::collections::BTreeMap;
use std::error::Error;

use rdbkit::Source;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: read_dump DUMP")?;
    let mut counts = BTreeMap::<&str, u64>::new();
    Source::open(path)?.for_each_key(|key| *counts.entry(key.kind.name()).or_default() += 1)?;
    for (kind, count) in counts {
        println!("{count} {kind}");
    }
    Ok(())
}
