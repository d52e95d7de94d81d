//! Each layer of the crate uses only those before it.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 13] = [
    "platform",
    "diagnostics",
    "encoding",
    "model",
    "io",
    "resp",
    "rdb",
    "aof",
    "engine",
    "source",
    "files",
    "sink",
    "transfer",
];
const JOBS: [&str; 9] = ["check", "convert", "diff", "history", "info", "inspect", "memory", "repair", "server"];

fn files_under(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn no_module_uses_a_later_layer_or_another_job() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let all = || LAYERS.iter().chain(&JOBS);
    for (index, module) in all().enumerate() {
        let may_use = |other: &str| {
            LAYERS.iter().take(index).any(|layer| *layer == other)
                || other == *module
                || (*module, other) == ("repair", "check")
        };
        for file in files_under(&source.join(module)) {
            let text = std::fs::read_to_string(&file).unwrap();
            let mut forbidden = all().chain(&["api", "cli"]).filter(|other| !may_use(other));
            let used =
                forbidden.find(|other| ["::", ";"].iter().any(|next| text.contains(&format!("crate::{other}{next}"))));
            assert_eq!(used, None, "in {}", file.display());
        }
    }
}
