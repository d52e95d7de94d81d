//! The HTML report.

use std::os::unix::fs::MetadataExt;
use std::time::Duration;

use serde_json::{Value, json};

use super::{dump, memory};
use crate::support::folder::Folder;

const MARKUP: &str = "</script><img src=x onerror=hacked=1><!--";

fn page() -> String {
    let bytes = (100..120).fold(dump().string(MARKUP, "v"), |dump, id| {
        dump.string(format!("user:{id}:cart"), "c".repeat(200)).string(format!("user:{id}:name"), "n")
    });
    memory(&["--format", "html"], &bytes.finish()).text().to_owned()
}

#[test]
fn the_page_is_self_contained_and_escapes_key_names() {
    let page = page();
    assert!(page.contains("default-src 'none'") && page.contains("user:*:cart"));
    for text in ["://", "href", "<img", "<!--", "innerHTML"] {
        assert!(!page.contains(text), "{text}");
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_browser_can_click_through_the_treemap_and_sort_the_tables() {
    let dir = Folder::new();
    let driven = page().replace("</body>", &format!("<script>{}</script></body>", include_str!("drive.js")));
    let path = dir.write("page.html", driven);
    let is_root = path.metadata().unwrap().uid() == 0;
    let shown = assert_cmd::Command::new("chromium")
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args([
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ])
        // Chromium's sandbox does not start as root.
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", dir.join("profile").display()))
        .args(["--window-size=1280,900", "--dump-dom"])
        .arg(&path)
        .timeout(Duration::from_secs(120))
        .output()
        .expect("chromium should be on PATH");
    let document = String::from_utf8_lossy(&shown.stdout);
    let seen = document.split_once("<body>SEEN").and_then(|(_, rest)| rest.split_once("SEEN"));
    let seen = seen.unwrap_or_else(|| panic!("the page failed: {}", String::from_utf8_lossy(&shown.stderr))).0;
    let seen: Value = serde_json::from_str(&seen.replace("&lt;", "<").replace("&gt;", ">")).unwrap();

    assert_eq!([&seen["top"], &seen["back"]], [&json!(["user:*", MARKUP]); 2]);
    assert!((seen["covered"].as_f64().unwrap() - 1.0).abs() < 0.01, "{seen}");
    assert_eq!(seen["trail"], json!(["All keys", "user:*"]));
    assert_eq!(seen["inside"], json!(["user:*:cart", "user:*:name"]));
    assert_eq!(seen["ascending"], json!(["user:*:name", "user:*:cart"]));
    assert!(seen["keys"].as_array().unwrap().contains(&json!(MARKUP)) && seen["injected"] == 0, "{seen}");
}
