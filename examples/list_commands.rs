//! Prints where an AOF has a given command.
//!
//! `cargo run --example list_commands -- appendonlydir FLUSHALL`

use std::error::Error;

use rdbkit::CommandReader;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, name] = &arguments[..] else { return Err("usage: list_commands AOF COMMAND".into()) };
    for command in CommandReader::open(path)? {
        let command = command?;
        if command.is(name) {
            println!("{}, offset {}, db {}", command.file.display(), command.offset, command.db);
        }
    }
    Ok(())
}
