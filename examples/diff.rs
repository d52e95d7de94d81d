//! Prints the keys that differ between two sources.
//!
//! `cargo run --example diff -- monday.rdb tuesday.rdb`

use std::error::Error;

use rdbkit::{DiffOptions, Source};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [before, after] = &arguments[..] else { return Err("usage: diff BEFORE AFTER".into()) };
    let diff = rdbkit::diff(&Source::open(before)?, &Source::open(after)?, &DiffOptions::new())?;
    for difference in &diff.differences {
        println!("{:?} {}", difference.change, difference.name.escape_ascii());
    }
    println!("{} keys are equal", diff.equal);
    Ok(())
}
