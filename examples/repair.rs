//! Salvages a damaged dump or AOF into a copy, and lists what was lost.
//!
//! `cargo run --example repair -- cut.rdb salvaged.rdb`

use std::error::Error;

use rdbkit::{RepairMode, Source};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, output] = &arguments[..] else { return Err("usage: repair SOURCE OUTPUT".into()) };
    let source = Source::open(path)?;
    let plan = rdbkit::repair(&source, RepairMode::Salvage)?;
    for loss in plan.lost() {
        println!("lost: {} at bytes {:?}", loss.kind, loss.range);
    }
    plan.write_copy(output)?;
    println!("{output}: {} keys", plan.keys());
    Ok(())
}
