//! The commands in the README, in `docs/` and in each `--help` do what is said of them.
//!
//! A page's commands run in order, in one scratch folder that is stocked with the files that they name. Each example of
//! a `--help` has a folder to itself.

mod scripts;
mod shell;
mod stock;

use std::path::Path;

use regex::Regex;

use scripts::{Example, Script};
use shell::Shell;

/// The starts of commands that end with status 1. All others must end with 0.
const FIND_SOMETHING: [&str; 8] = [
    "rdbkit check testdata/sample.rdb cut.rdb",
    "rdbkit convert testdata/sample.rdb --target redis-7.0",
    "rdbkit diff dump.rdb appendonlydir",
    "rdbkit diff evidence recovered",
    "rdbkit diff monday.rdb tuesday.rdb",
    "rdbkit diff now.rdb backup.rdb",
    // With the end of the line: these only print a plan.
    "rdbkit repair /var/lib/redis\n",
    "rdbkit repair cut.rdb\n",
];

/// The starts of commands that build, test or measure the project, which its own tests cannot do. `.ci/run` installs it.
const NOT_RUN: [&str; 3] = ["cargo test", "cargo install", "tools/"];

/// Runs the commands of `script` that `wanted` picks, and returns how many those were.
fn run(script: &Script, wanted: impl Fn(&Example) -> bool) -> usize {
    let is_run =
        |example: &&Example| wanted(example) && !NOT_RUN.iter().any(|start| example.command.starts_with(start));
    let examples: Vec<_> = script.examples.iter().filter(is_run).collect();
    let mut shell = Shell::new(script);
    for Example { command, output } in &examples {
        let (status, printed) = shell.run(command);
        let finds_something = FIND_SOMETHING.iter().any(|start| format!("{command}\n").starts_with(start));
        assert_eq!(status, i32::from(finds_something), "{}: `{command}` printed:\n{printed}", script.origin);
        if let Some(shown) = output {
            assert!(is_shown(&printed, shown), "{}: `{command}` printed:\n{printed}\nand not:\n{shown}", script.origin);
        }
    }
    shell.stop_serving();
    examples.len()
}

/// A last line of `...` stands for the rest, and a dump's age depends on the day.
fn is_shown(printed: &str, shown: &str) -> bool {
    let age = Regex::new(r"(?m)^(Written at .* UTC) \(.*\)$").unwrap();
    let (printed, shown) = (age.replace_all(printed, "$1"), age.replace_all(shown, "$1"));
    shown.strip_suffix("...\n").map_or(printed == shown, |start| printed.starts_with(start))
}

#[test]
fn the_commands_of_the_pages_run() {
    let ran: usize = scripts::of_pages().iter().map(|script| run(script, |example| !example.needs_more())).sum();
    assert!(ran >= 50, "only {ran} commands were found");
}

#[test]
fn the_examples_of_each_help_run() {
    let ran: usize = scripts::of_helps().iter().map(|script| run(script, |example| !example.needs_more())).sum();
    assert!(ran >= 50, "only {ran} examples were found");
}

#[test]
#[ignore = "needs real servers, and the programs of examples/"]
fn the_commands_that_need_a_server_or_an_example_program_run() {
    let all = scripts::of_pages().into_iter().chain(scripts::of_helps());
    let needy: Vec<_> = all.filter(|script| script.examples.iter().any(Example::needs_more)).collect();
    assert!(needy.len() >= 9, "only {} were found", needy.len());
    for script in &needy {
        run(script, |_| true);
    }
}

#[test]
fn each_help_has_examples_that_a_narrow_terminal_does_not_break() {
    for (command, help) in scripts::helps() {
        let examples = scripts::section(&help, "Examples:");
        assert!(examples.iter().any(|line| line.contains(&command)), "`{command} --help` has no example of it");
        assert!(examples.iter().all(|line| line.len() <= 80 && line.contains("rdbkit")), "{examples:#?}");
    }
}

#[test]
fn the_commands_and_options_that_the_text_names_exist() {
    let (helps, inline) = (scripts::helps(), Regex::new(r"`(rdbkit [a-z-]+)([^`]*)`").unwrap());
    for (page, text) in scripts::pages() {
        for (whole, [command, rest]) in inline.captures_iter(&text).map(|found| found.extract()) {
            let (command, rest) = if command.contains("--") { ("rdbkit", whole) } else { (command, rest) };
            let help = helps.get(command).unwrap_or_else(|| panic!("{page}: there is no {whole}"));
            let own_words = rest.split('|').next().unwrap().trim_end_matches('`').split_whitespace();
            for option in own_words.filter(|word| word.starts_with("--")) {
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
