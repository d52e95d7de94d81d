//! Finds the commands in the pages and in the help texts.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::support::cli::rdbkit;

pub(super) struct Example {
    /// The command line, without its trailing comment.
    pub(super) command: String,
    /// The combined stdout and stderr, if the page shows them.
    pub(super) output: Option<String>,
}

impl Example {
    fn new(line: &str) -> Example {
        Example { command: line.split(" # ").next().unwrap().trim().to_owned(), output: None }
    }

    /// Returns whether the example needs a real server or client, or a program from `examples/`.
    pub(super) fn needs_other_programs(&self) -> bool {
        ["redis-cli", "://", "--example"].iter().any(|marker| self.command.contains(marker))
    }
}

/// Commands that run one after another.
pub(super) struct Script {
    pub(super) origin: String,
    pub(super) examples: Vec<Example>,
}

impl Script {
    pub(super) fn text(&self) -> String {
        self.examples.iter().map(|example| format!("{}\n", example.command)).collect()
    }
}

/// Returns the text of each page, by its path in the project.
pub(super) fn pages() -> BTreeMap<String, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap();
    let names = docs.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let read = |name: String| (name.clone(), fs::read_to_string(root.join(name)).unwrap());
    names.filter(|name| name.ends_with(".md")).chain(["README.md".to_owned()]).map(read).collect()
}

pub(super) fn from_pages() -> Vec<Script> {
    let script = |(origin, text): (String, String)| {
        let blocks = text.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
        let examples = blocks.flat_map(|(language, body)| parse_block(&origin, language, body)).collect();
        Script { origin, examples }
    };
    pages().into_iter().map(script).collect()
}

fn parse_block(page: &str, language: &str, body: &str) -> Vec<Example> {
    match language {
        "sh" => parse_shell(body),
        "console" => parse_console(body),
        // There is no cron, GitLab or Kubernetes here, but the command lines that they would run are run.
        "crontab" => body.lines().map(parse_crontab).collect(),
        "yaml" => body.lines().filter(|line| line.contains("rdbkit check")).map(parse_yaml).collect(),
        // The Parquet tests run the DuckDB query. Nothing runs the Spark query.
        "sql" => Vec::new(),
        // These hold no commands.
        "csv" | "json" | "rust" | "text" | "toml" => Vec::new(),
        _ => panic!("{page} has a block of `{language}`, which this test does not know"),
    }
}

fn parse_shell(body: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    for line in body.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match examples.last_mut() {
            Some(last) if line.starts_with(' ') || line == "done" => last.command += &format!("\n{line}"),
            _ => examples.push(Example::new(line)),
        }
    }
    examples
}

fn parse_console(body: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    for line in body.lines() {
        match line.strip_prefix("$ ") {
            Some(command) => examples.push(Example::new(command)),
            None => *examples.last_mut().unwrap().output.get_or_insert_default() += &format!("{line}\n"),
        }
    }
    examples
}

/// Cron mails whatever a job prints, so a job that succeeds must print nothing.
fn parse_crontab(line: &str) -> Example {
    Example { output: Some(String::new()), ..Example::new(line.splitn(6, ' ').last().unwrap()) }
}

fn parse_yaml(line: &str) -> Example {
    let item = line.trim().strip_prefix("- ").unwrap();
    Example::new(item.strip_prefix('\'').and_then(|quoted| quoted.strip_suffix('\'')).unwrap_or(item))
}

/// Returns the lines of a help text between `heading` and the next empty line.
pub(super) fn section<'a>(help: &'a str, heading: &str) -> Vec<&'a str> {
    help.lines().skip_while(|line| *line != heading).skip(1).take_while(|line| !line.is_empty()).collect()
}

/// Returns the `--help` text of every command, by its full name, such as `rdbkit generate man`.
pub(super) fn help_texts() -> BTreeMap<String, String> {
    let mut help_texts = BTreeMap::new();
    let mut pending = vec!["rdbkit".to_owned()];
    while let Some(command) = pending.pop() {
        let help = rdbkit(&[]).args(command.split(' ').skip(1)).arg("--help").exits(0).text().to_owned();
        // The continuation lines of a wrapped description are indented further, so they give an empty name.
        let names = section(&help, "Commands:").into_iter().filter_map(|line| line[2..].split(' ').next());
        pending.extend(names.filter(|name| !["", "help"].contains(name)).map(|name| format!("{command} {name}")));
        help_texts.insert(command, help);
    }
    help_texts
}

pub(super) fn from_help_texts() -> Vec<Script> {
    let scripts = |(command, help): (String, String)| {
        let script = |line| Script { origin: format!("{command} --help"), examples: vec![Example::new(line)] };
        section(&help, "Examples:").into_iter().map(script).collect::<Vec<_>>()
    };
    help_texts().into_iter().flat_map(scripts).collect()
}
