//! Writes a source as a dump that a given server loads, and checks the result.
//!
//! `cargo run --example convert -- testdata/sample.rdb valkey-9.1 for-valkey.rdb`

use std::error::Error;

use rdbkit::{ErrorKind, Source};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [source, target, output] = &arguments[..] else {
        return Err("usage: convert SOURCE TARGET OUTPUT".into());
    };
    match Source::open(source)?.write_dump(output, Some(target)) {
        Ok(warnings) => warnings.iter().for_each(|warning| eprintln!("warning: {warning}")),
        Err(losses) if losses.kind() == ErrorKind::Loss => {
            eprintln!("nothing was written, since that would lose:\n{losses}");
            std::process::exit(1);
        }
        Err(error) => return Err(error.into()),
    }
    println!("{output}: {}", rdbkit::check(output)?.verdict().name());
    Ok(())
}
