//! `rdbkit generate`: man pages, completions and reference tables, all from the definitions in the code.

use std::fmt::Write;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;

use super::man;
use super::status::Status;
use crate::diagnostics::{Code, Result};
use crate::engine::{Access, Spec, table};
use crate::files::Output;
use crate::model::{Dialect, KeyType, Server};

/// Print shell completions, or write the man pages
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(subcommand)]
    generated: Generated,
}

#[derive(clap::Subcommand)]
enum Generated {
    /// Print the completions for a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell to complete for
        #[arg(ignore_case = true)]
        shell: Shell,
    },
    /// Write a man page for each command into a directory
    #[command(after_help = "Examples:\n  rdbkit generate man ~/.local/share/man/man1")]
    Man {
        /// The directory, which is created if needed; older pages in it are replaced
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
    /// Print the finding codes with their causes and next steps, as Markdown
    #[command(after_help = "Examples:\n  rdbkit generate findings | grep checksum-mismatch")]
    Findings,
    /// Print the commands that can be replayed, as Markdown
    #[command(after_help = "Examples:\n  rdbkit generate commands | grep HEXPIRE")]
    Commands,
}

const EXAMPLES: &str = "\
Examples:
  source <(rdbkit generate completions bash)
  rdbkit generate man ~/.local/share/man/man1";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(rdbkit generate completions bash)
  rdbkit generate completions fish > ~/.config/fish/completions/rdbkit.fish";

/// `root` is the definition of the whole command line.
pub(super) fn run(args: &Args, root: Command) -> Result<Status> {
    let print = |text: String| Output::stdout()?.out().write(text.as_bytes());
    match &args.generated {
        Generated::Completions { shell } => print(completions(root, *shell)),
        Generated::Man { directory } => man::write_pages(root, directory),
        Generated::Findings => print(findings()),
        Generated::Commands => print(commands()),
    }?;
    Ok(Status::Fine)
}

fn completions(root: Command, shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut with_suggested_values(root), "rdbkit", &mut script);
    let script = String::from_utf8_lossy(&script);
    // With two colons, zsh treats every word after the first source as another source, and completes no option there.
    if shell == Shell::Zsh { script.replace("\n'*::", "\n'*:") } else { script.into_owned() }
}

/// Adds the usual targets and types for a shell to suggest. The parser has no list, since they have many spellings.
fn with_suggested_values(root: Command) -> Command {
    let targets = PossibleValuesParser::new(Server::ALL.iter().map(|server| &*server.id().leak()));
    let suggest = |arg: Arg| match arg.get_long() {
        Some("target") => arg.value_parser(targets.clone()),
        Some("type") => arg.value_parser(KeyType::ALL.map(KeyType::name)),
        _ => arg,
    };
    root.mut_subcommands(|command| command.mut_args(suggest))
}

fn findings() -> String {
    let mut page = "# Finding codes\n\n\
        Every finding has one of these codes. They are stable, and later releases add to them. A finding of severity \
        `error` changes the verdict and the exit status; a `warning` does not. `rdbkit generate findings` prints this \
        page.\n\n| Code | Cause | Next step |\n|---|---|---|\n"
        .to_owned();
    for code in Code::ALL {
        let status = if code.means_unreadable() { " Status 2." } else { "" };
        let _ = writeln!(page, "| `{code}` | {}{status} | {} |", code.cause(), code.advice());
    }
    page
}

fn commands() -> String {
    let mut page = "# Commands\n\n\
        The commands that rdbkit runs when it [replays an AOF](replay.md) or answers a client. A release in brackets is \
        the first that has the command; Valkey has all that Redis 7.2 had. `rdbkit generate commands` prints this page.\n"
        .to_owned();
    let kinds = [
        ("Write", Access::Write),
        ("May write", Access::MayWrite),
        ("Read", Access::Read),
        ("Change no key", Access::Session),
    ];
    for (title, specs) in table::command_groups() {
        let _ = writeln!(page, "\n## {title}\n");
        for (kind, access) in kinds {
            let mut names: Vec<_> = specs.iter().filter(|spec| spec.access == access).map(with_releases).collect();
            names.sort();
            if !names.is_empty() {
                let _ = writeln!(page, "- {kind}: {}", names.join(", "));
            }
        }
    }
    page
}

/// Returns text such as `` `HGETEX` (Redis 8.0, Valkey 9.0) ``
fn with_releases(spec: &Spec) -> String {
    let name = spec.name.to_uppercase().replace('|', " ");
    let first = |family| spec.servers.iter().find(|server| server.family == family);
    let release = |server: Server| format!("{}.{}", server.release.0, server.release.1);
    match (first(Dialect::Redis), first(Dialect::Valkey)) {
        (Some(redis), _) if redis == Server::ALL[0] => format!("`{name}`"),
        (Some(redis), Some(valkey)) if redis.release > (7, 2) => format!("`{name}` ({redis}, {valkey})"),
        (Some(redis), Some(_)) => format!("`{name}` ({})", release(redis)),
        (Some(only), None) | (None, Some(only)) => format!("`{name}` ({only})"),
        (None, None) => format!("`{name}`"),
    }
}
