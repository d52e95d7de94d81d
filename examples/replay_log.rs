//! Replays a log, and prints the longest list that a server would have after loading it.
//!
//! `cargo run --example replay_log -- testdata/redis-8.2/commands`

use std::error::Error;

use rdbkit::{Source, Value};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: replay_log LOG")?;
    let mut lists = Vec::new();
    let warnings = Source::open(path)?.for_each_key(|key| {
        if let Value::List(items) = key.value {
            lists.push((items.len(), key.name));
        }
    })?;
    // A last command that a crash cut short is a warning, as it is for a server.
    for warning in warnings {
        eprintln!("warning: {warning}");
    }
    match lists.iter().max() {
        // Names are bytes, and may hold a terminal's escape codes.
        Some((length, name)) => println!("{} has {length} items", name.escape_ascii()),
        None => println!("there is no list"),
    }
    Ok(())
}
