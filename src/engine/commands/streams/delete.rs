//! The commands that acknowledge and delete entries by ID.

use super::ids;
use super::lookup::find_group;
use crate::engine::args::{self, ArgCursor, is};
use crate::engine::types::Stream;
use crate::engine::types::stream::{Groups, StreamData};
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::StreamId;

// The replies of `XDELEX` and `XACKDEL` for each ID.
const NOT_FOUND: i8 = -1;
const DELETED: i8 = 1;
const STILL_REFERENCED: i8 = 2;

/// How deleting an entry treats the groups that still refer to it: `KEEPREF`, `DELREF` or `ACKED`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum DeletePolicy {
    #[default]
    KeepReferences,
    DeleteReferences,
    OnlyAcknowledged,
}

impl DeletePolicy {
    pub(super) fn from_name(arg: &[u8]) -> Option<DeletePolicy> {
        [
            ("keepref", DeletePolicy::KeepReferences),
            ("delref", DeletePolicy::DeleteReferences),
            ("acked", DeletePolicy::OnlyAcknowledged),
        ]
        .into_iter()
        .find_map(|(name, policy)| is(arg, name).then_some(policy))
    }

    /// Prepares the groups for the deletion of `id`, and returns whether the entry may be deleted.
    pub(super) fn prepare_delete(self, groups: &mut Groups, id: StreamId) -> bool {
        if self == DeletePolicy::DeleteReferences {
            for group in groups.values_mut() {
                group.acknowledge(id);
            }
        }
        self != DeletePolicy::OnlyAcknowledged
            || groups.values().all(|group| id <= group.last_delivered_id && !group.pending().contains_key(&id))
    }
}

fn is_pending(groups: &Groups, id: StreamId) -> bool {
    groups.values().any(|group| group.pending().contains_key(&id))
}

pub(super) fn delete(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let deleted = match engine.keys.write::<Stream>(args[1])? {
        Some(stream) => ids::parse_all(&args[2..])?.filter(|&id| stream.history.delete(id)).count(),
        None => 0,
    };
    engine.reply.int(deleted);
    if deleted > 0 {
        engine.changed(Class::Stream, "xdel", args[1]);
    }
    Ok(())
}

pub(super) fn acknowledge(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let acknowledged = match find_group(&mut engine.keys, args[1], args[2])? {
        Some((_, group)) => ids::parse_all(&args[3..])?.filter(|&id| group.acknowledge(id)).count(),
        None => 0,
    };
    engine.reply.int(acknowledged);
    if acknowledged > 0 {
        engine.changed(Class::Silent, "", args[1]);
    }
    Ok(())
}

pub(super) fn delete_by_policy(engine: &mut Engine, args: Args<'_>) -> Outcome {
    delete_listed(engine, args[1], None, ArgCursor(&args[2..]))
}

pub(super) fn acknowledge_and_delete(engine: &mut Engine, args: Args<'_>) -> Outcome {
    delete_listed(engine, args[1], Some(args[2]), ArgCursor(&args[3..]))
}

fn parse_policy_and_ids(mut rest: ArgCursor<'_>) -> Outcome<(DeletePolicy, Args<'_>)> {
    let mut policy = None;
    let mut listed = None;
    while let Ok(arg) = rest.next_arg() {
        if let Some(parsed) = DeletePolicy::from_name(arg).filter(|_| policy.is_none()) {
            policy = Some(parsed);
        } else if is(arg, "ids") {
            let count = args::at_least(1, rest.next_arg()?, "ERR Number of IDs must be a positive integer")?;
            let error = Failure::fixed("ERR The `numids` parameter must match the number of arguments");
            listed = Some(rest.0.split_off(..count).ok_or(error)?);
        } else {
            return Err(Failure::SYNTAX);
        }
    }
    Ok((policy.unwrap_or_default(), listed.ok_or(Failure::fixed("ERR IDS option is required"))?))
}

/// Deletes the listed entries. With a `group`, deletes only those that are pending in it, and acknowledges them first.
fn delete_listed(engine: &mut Engine, key: &[u8], group: Option<&[u8]>, rest: ArgCursor<'_>) -> Outcome {
    let stream = engine.keys.write::<Stream>(key)?;
    let (policy, listed) = parse_policy_and_ids(rest)?;
    let Some(stream) = stream.filter(|stream| group.is_none_or(|name| stream.groups.contains_key(name))) else {
        engine.reply.array(listed.len());
        listed.iter().for_each(|_| engine.reply.int(NOT_FOUND));
        return Ok(());
    };
    let StreamData { history, groups, .. } = &mut **stream;
    let ids = ids::parse_all(listed)?;
    let length = history.entries.len();
    let mut groups_changed = false;
    engine.reply.array(listed.len());
    for id in ids {
        let was_pending = group.and_then(|name| groups.get_mut(name)).map(|group| group.acknowledge(id));
        groups_changed |=
            was_pending.unwrap_or_else(|| policy == DeletePolicy::DeleteReferences && is_pending(groups, id));
        engine.reply.int(match was_pending {
            Some(false) => NOT_FOUND,
            _ if !policy.prepare_delete(groups, id) => STILL_REFERENCED,
            _ if history.delete(id) || group.is_some() => DELETED,
            _ => NOT_FOUND,
        });
    }
    if history.entries.len() < length {
        engine.changed(Class::Stream, "xdel", key);
    } else if groups_changed {
        engine.changed(Class::Silent, "", key);
    }
    Ok(())
}
