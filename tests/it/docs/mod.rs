//! The commands in the README, in `docs/` and in each `--help` work as documented.
//!
//! A page's commands run in order, in one scratch directory that holds the files that they name. Each `--help` example
//! gets a directory of its own.

mod example_files;
mod scripts;
mod shell;

use std::path::Path;

use regex::Regex;

use scripts::{Example, Script};
use shell::Shell;

/// The prefixes of commands that exit with status 1. All others must exit with 0.
const EXIT_WITH_1: [&str; 8] = [
    "rdbkit check testdata/sample.rdb cut.rdb",
    "rdbkit convert testdata/sample.rdb --target redis-7.0",
    "rdbkit diff dump.rdb appendonlydir",
    "rdbkit diff evidence recovered",
    "rdbkit diff monday.rdb tuesday.rdb",
    "rdbkit diff now.rdb backup.rdb",
    // These include the newline, because only the forms without options just print a plan.
    "rdbkit repair /var/lib/redis\n",
    "rdbkit repair cut.rdb\n",
];

/// The prefixes of commands that build, test or benchmark the project, which its own tests cannot do. `.ci/run` tests
/// the installation.
const NOT_RUN: [&str; 3] = ["cargo test", "cargo install", "tools/"];

/// Runs the commands of `script` that `wanted` selects, and returns how many it ran.
fn run(script: &Script, wanted: impl Fn(&Example) -> bool) -> usize {
    let should_run =
        |example: &&Example| wanted(example) && !NOT_RUN.iter().any(|start| example.command.starts_with(start));
    let examples: Vec<_> = script.examples.iter().filter(should_run).collect();
    let mut shell = Shell::new(script);
    for Example { command, output } in &examples {
        let (status, printed) = shell.run(command);
        let exits_with_1 = EXIT_WITH_1.iter().any(|start| format!("{command}\n").starts_with(start));
        assert_eq!(status, i32::from(exits_with_1), "{}: `{command}` printed:\n{printed}", script.origin);
        if let Some(documented) = output {
            assert!(
                matches_documented(&printed, documented),
                "{}: `{command}` printed:\n{printed}\nand not:\n{documented}",
                script.origin
            );
        }
    }
    shell.stop_serving();
    examples.len()
}

/// Returns whether the output matches the documented one. A last line of `...` matches any remainder. A dump's age is
/// ignored, since it depends on the date.
fn matches_documented(printed: &str, documented: &str) -> bool {
    let age = Regex::new(r"(?m)^(Written at .* UTC) \(.*\)$").unwrap();
    let printed = age.replace_all(printed, "$1");
    let documented = age.replace_all(documented, "$1");
    documented.strip_suffix("...\n").map_or(printed == documented, |start| printed.starts_with(start))
}

#[test]
fn the_commands_in_the_docs_run() {
    let ran: usize =
        scripts::from_pages().iter().map(|script| run(script, |example| !example.needs_other_programs())).sum();
    assert!(ran >= 50, "only {ran} commands were found");
}

#[test]
fn the_examples_in_each_help_text_run() {
    let ran: usize =
        scripts::from_help_texts().iter().map(|script| run(script, |example| !example.needs_other_programs())).sum();
    assert!(ran >= 50, "only {ran} examples were found");
}

#[test]
#[ignore = "needs real servers, and the programs of examples/"]
fn the_commands_that_need_a_server_or_an_example_program_run() {
    let all = scripts::from_pages().into_iter().chain(scripts::from_help_texts());
    let selected: Vec<_> = all.filter(|script| script.examples.iter().any(Example::needs_other_programs)).collect();
    assert!(selected.len() >= 9, "only {} were found", selected.len());
    for script in &selected {
        run(script, |_| true);
    }
}

#[test]
fn each_help_text_has_examples_that_fit_in_80_columns() {
    for (command, help) in scripts::help_texts() {
        let examples = scripts::section(&help, "Examples:");
        assert!(examples.iter().any(|line| line.contains(&command)), "`{command} --help` has no example of it");
        assert!(examples.iter().all(|line| line.len() <= 80 && line.contains("rdbkit")), "{examples:#?}");
    }
}

#[test]
fn the_commands_and_options_that_the_docs_mention_exist() {
    let help_texts = scripts::help_texts();
    let inline = Regex::new(r"`(rdbkit [a-z-]+)([^`]*)`").unwrap();
    for (page, text) in scripts::pages() {
        for (whole, [command, rest]) in inline.captures_iter(&text).map(|found| found.extract()) {
            let (command, rest) = if command.contains("--") { ("rdbkit", whole) } else { (command, rest) };
            let help = help_texts.get(command).unwrap_or_else(|| panic!("{page}: there is no {whole}"));
            let args = rest.split('|').next().unwrap().trim_end_matches('`').split_whitespace();
            for option in args.filter(|arg| arg.starts_with("--")) {
                assert!(help.split_whitespace().any(|word| word == option), "{page}: {whole} has no {option}");
            }
        }
    }
}

#[test]
fn links_lead_to_files_and_headings_that_exist() {
    let link = Regex::new(r"\]\(([^):#]*)#?([^):]*)\)").unwrap();
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (page, text) in scripts::pages() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(&page);
        for (whole, [file, heading]) in link.captures_iter(&text).map(|found| found.extract()) {
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{page}: {whole}");
            if !heading.is_empty() {
                let text = std::fs::read_to_string(target).unwrap();
                assert!(text.lines().any(|line| line.starts_with('#') && anchor(line) == heading), "{page}: {whole}");
            }
        }
    }
}
