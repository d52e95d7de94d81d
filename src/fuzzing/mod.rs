//! The fuzz targets that `fuzz/` runs. Each function takes arbitrary bytes and panics if an invariant is violated.
//!
//! A unit test runs the inputs in `testdata/fuzz-regressions/TARGET` through the same functions.

mod commands;
mod encodings;
mod files;
mod invariants;
mod mutator;
mod scripts;
mod text;

pub use commands::commands;
pub use encodings::encodings;
pub use files::{dump, json, log, payload, salvage};
pub use mutator::mutate_commands;
pub use scripts::scripts;
pub use text::text;

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    type FuzzTarget = fn(&[u8]);

    const TARGETS: [(&str, FuzzTarget); 9] = [
        ("commands", commands),
        ("dump", dump),
        ("encodings", encodings),
        ("json", json),
        ("log", log),
        ("payload", payload),
        ("salvage", salvage),
        ("scripts", scripts),
        ("text", text),
    ];

    #[test]
    fn every_regression_input_passes_its_target() {
        let mut failed = Vec::new();
        for (name, target) in TARGETS {
            let dir = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/fuzz-regressions").join(name);
            for path in dir.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
                let input = std::fs::read(&path).unwrap();
                failed.extend(std::panic::catch_unwind(|| target(&input)).err().map(|_| path));
            }
        }
        assert!(failed.is_empty(), "{failed:#?}");
    }

    #[test]
    fn every_example_and_some_mutations_pass_as_commands() {
        mutator::examples().chunks(40).for_each(|lines| commands(&lines.join(&b'\n')));
        commands(&(0..100).fold(Vec::new(), |input, seed| mutate_commands(&input, seed)));
    }
}
