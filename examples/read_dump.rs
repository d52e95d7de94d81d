//! Streams a dump, and prints its hash fields that expire and its consumer groups.
//!
//! `cargo run --example read_dump -- testdata/sample.rdb`

use std::error::Error;
use std::fs::File;

use rdbkit::{Reader, ValueRef};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: read_dump DUMP")?;
    for key in Reader::new(File::open(path)?).keys() {
        let key = key?;
        // Names are bytes, and may hold a terminal's escape codes.
        let name = key.name.escape_ascii();
        match key.value() {
            ValueRef::Hash(fields) => {
                for field in fields.filter(|field| field.expires_at_ms.is_some()) {
                    println!("{name}: the field {} expires", field.name.escape_ascii());
                }
            }
            ValueRef::Stream { state, .. } => {
                for group in &state.groups {
                    println!("{name}: the group {} has {} pending", group.name.escape_ascii(), group.pending.len());
                }
            }
            _ => {}
        }
    }
    Ok(())
}
