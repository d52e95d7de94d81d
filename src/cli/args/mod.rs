//! The options that several commands share, spelled the same in each.
//!
//! `-h` must fit one screen, so an option that is rarely needed has `hide_short_help` and is only in `--help`.

mod connection;
mod edit;
pub(super) mod output;
mod read;
mod selection;
mod target;
pub(super) mod values;

pub(super) use connection::ConnectionArgs;
pub(super) use edit::EditArgs;
pub(super) use output::{OutputArgs, ReportArgs};
pub(super) use read::{ReadArgs, WrittenByArgs};
pub(super) use selection::{SelectionArgs, globs};
pub(super) use target::{BaseArg, TargetArgs};

pub(super) const SOURCE_HELP: &str = "A dump, AOF, directory, redis.conf, JSON export or URL; `-` is stdin";
pub(super) const SOURCES_HELP: &str = "Dumps, AOFs, directories, redis.conf files, JSON exports or URLs; `-` is stdin";

/// The options of [`ReadArgs`] that only matter to a command that replays an AOF.
pub(super) const REPLAY_OPTIONS: &[&str] = &["replay", "max_script_time", "written_by", "allow_loss"];
pub(super) const POINT_IN_TIME_OPTIONS: &[&str] = &["until", "until_offset", "skip", "skip_offset"];
pub(super) const CONNECTION_OPTIONS: &[&str] = &["timeout", "cacert", "client_cert", "client_key"];

/// Returns a function for `mut_args` that hides the shared options which do not apply to a command. They are still
/// accepted, because released scripts may pass them.
pub(super) fn hide(groups: &[&[&str]]) -> impl FnMut(clap::Arg) -> clap::Arg {
    move |arg| if groups.concat().contains(&arg.get_id().as_str()) { arg.hide(true) } else { arg }
}
