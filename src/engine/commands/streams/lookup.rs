//! Looks up a consumer group, and builds the errors that several stream commands share.

use crate::engine::types::Stream;
use crate::engine::types::stream::{Group, History, StreamData};
use crate::engine::{Args, Failure, Keyspace, Outcome};

/// Returns a stream's history and one of its groups, if both the stream and the group exist.
pub(super) fn find_group<'a>(
    keys: &'a mut Keyspace,
    key: &[u8],
    name: &[u8],
) -> Outcome<Option<(&'a History, &'a mut Group)>> {
    let Some(stream) = keys.write::<Stream>(key)? else { return Ok(None) };
    let StreamData { history, groups, .. } = &mut **stream;
    Ok(groups.get_mut(name).map(|group| (&*history, group)))
}

pub(super) fn no_key_or_group(key: &[u8], group: &[u8]) -> Failure {
    Failure::error([b"NOGROUP No such key '", key, b"' or consumer group '", group, b"'"].concat())
}

pub(super) fn no_group(key: &[u8], group: &[u8]) -> Failure {
    Failure::error([b"NOGROUP No such consumer group '", group, b"' for key name '", key, b"'"].concat())
}

pub(super) fn bad_subcommand(family: &str, args: Args<'_>) -> Failure {
    let help = format!("'. Try {family} HELP.");
    Failure::error([b"ERR unknown subcommand or wrong number of arguments for '", args[1], help.as_bytes()].concat())
}
