//! Writes a dump from keys that the program makes itself.
//!
//! `cargo run --example write_dump -- seed.rdb`

use std::error::Error;

use rdbkit::{DumpWriter, Key, Value};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: write_dump OUTPUT")?;
    let mut writer = DumpWriter::create(&path, "redis-7.4")?;
    for id in 1..=1000 {
        let fields = vec![("id".into(), id.to_string().into()), ("plan".into(), "free".into())];
        writer.write_key(&Key::new(format!("user:{id}"), Value::Hash(fields)))?;
    }
    writer.write_key(&Key::new("banner", Value::String("Welcome".into())).expiring_at_ms(4_102_444_800_000))?;
    writer.finish()?;
    println!("{path}: {}", rdbkit::check(&path)?.verdict().name());
    Ok(())
}
