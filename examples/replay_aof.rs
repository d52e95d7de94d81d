//! Replays an AOF without its `FLUSHALL`s, and prints the longest list that is left.
//!
//! `cargo run --example replay_aof -- testdata/redis-8.2/commands`

use std::error::Error;

use rdbkit::{KeyType, ReadOptions, Reader, ValueRef};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: replay_aof AOF")?;
    let options = ReadOptions::new().skip_command("FLUSHALL").key_type(KeyType::List).allow_loss(true);
    let mut reader = Reader::from(options.open(path)?);
    let mut longest = None;
    for key in reader.keys() {
        let key = key?;
        if let ValueRef::List(items) = key.value() {
            longest = longest.max(Some((items.len(), key.name.clone())));
        }
    }
    // These say how many commands were skipped, and which could not be replayed.
    for warning in reader.warnings() {
        eprintln!("{}", warning.message);
    }
    match longest {
        Some((length, name)) => println!("{} has {length} items", name.escape_ascii()),
        None => println!("there is no list"),
    }
    Ok(())
}
