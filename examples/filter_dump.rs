//! Copies a dump from standard input, without the keys that have a given prefix.
//!
//! `cargo run --example filter_dump -- session: filtered.rdb < testdata/sample.rdb`

use std::error::Error;

use rdbkit::{DumpWriter, Reader, Record};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [prefix, output] = &arguments[..] else { return Err("usage: filter_dump PREFIX OUTPUT < DUMP".into()) };
    let mut writer = DumpWriter::create(output, "redis-8.2")?;
    let mut dropped = 0;
    for record in Reader::new(std::io::stdin().lock()) {
        match record? {
            Record::Key(key) if key.name.starts_with(prefix.as_bytes()) => dropped += 1,
            // Values are copied without being decoded.
            record => writer.write_record(&record)?,
        }
    }
    // After any error above, the output does not appear at all.
    writer.finish()?;
    println!("dropped {dropped} keys");
    Ok(())
}
