//! `XTRIM`, and the trimming options of `XADD`.

use super::delete::DeletePolicy;
use super::ids;
use crate::engine::args::{ArgCursor, is};
use crate::engine::types::Stream;
use crate::engine::types::stream::{StreamData, Threshold};
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome};
use crate::model::StreamId;

/// The limit on the entries that an approximate trim removes if there is no `LIMIT`.
const DEFAULT_LIMIT: usize = 10_000;

#[derive(Default)]
pub(super) struct Trim {
    threshold: Option<Threshold>,
    is_approximate: bool,
    limit: Option<usize>,
    policy: Option<DeletePolicy>,
}

pub(super) struct Trimmed {
    pub(super) count: usize,
    left: usize,
    /// The last entry that the policy allowed to be removed.
    last: StreamId,
    policy: DeletePolicy,
}

impl Trim {
    /// Consumes the next argument if it is a trimming option, and returns whether it was.
    pub(super) fn take_option(&mut self, rest: &mut ArgCursor<'_>, mode: Mode) -> Outcome<bool> {
        let count = |rest: &mut ArgCursor<'_>, error| usize::try_from(rest.int()?).map_err(|_| Failure::fixed(error));
        let mut after = *rest;
        let arg = after.next_arg()?;
        if let Some(policy) = DeletePolicy::from_name(arg).filter(|_| self.policy.is_none()) {
            self.policy = Some(policy);
        } else if after.is_empty() {
            return Ok(false);
        } else if is(arg, "limit") {
            self.limit = Some(count(&mut after, "ERR The LIMIT argument must be >= 0.")?);
        } else if is(arg, "maxlen") || is(arg, "minid") {
            // Redis 5 accepted several, and used the last.
            if self.threshold.is_some() && mode == Mode::Serve {
                return Err(Failure::fixed(
                    "ERR syntax error, MAXLEN and MINID options at the same time are not compatible",
                ));
            }
            self.is_approximate = matches!(after.0, [b"~" | b"=", _, ..]) && after.next_arg()? == b"~";
            self.threshold = Some(if is(arg, "maxlen") {
                Threshold::Length(count(&mut after, "ERR The MAXLEN argument must be >= 0.")?)
            } else {
                Threshold::Id(ids::parse(after.next_arg()?)?)
            });
        } else {
            return Ok(false);
        }
        *rest = after;
        Ok(true)
    }

    pub(super) fn verify(&mut self, mode: Mode, needs_threshold: bool) -> Outcome {
        let reason = match (self.threshold, self.limit) {
            (None, Some(1..)) => "LIMIT cannot be used without specifying a trimming strategy",
            (None, _) if needs_threshold => "XTRIM must be called with a trimming strategy",
            // A server propagates an approximate trim as an exact one, but leaves its LIMIT in.
            _ if mode == Mode::Replay => {
                self.limit = Some(0);
                return Ok(());
            }
            (_, Some(_)) if !self.is_approximate => "LIMIT cannot be used without the special ~ option",
            _ => return Ok(()),
        };
        Err(Failure::error(format!("ERR syntax error, {reason}")))
    }

    pub(super) fn removes_all(&self) -> bool {
        matches!(self.threshold, Some(Threshold::Length(0)))
    }

    pub(super) fn apply(&self, StreamData { history, groups, .. }: &mut StreamData) -> Trimmed {
        let entries = &mut history.entries;
        let policy = self.policy.unwrap_or_default();
        let before = entries.len();
        let mut last = StreamId::MIN;
        if let Some(threshold) = self.threshold {
            let limit = Some(self.limit.unwrap_or(DEFAULT_LIMIT)).filter(|&limit| limit > 0 && self.is_approximate);
            let limit = limit.unwrap_or(usize::MAX);
            if policy == DeletePolicy::KeepReferences {
                entries.trim_nodes(threshold, limit);
            }
            if policy != DeletePolicy::KeepReferences || !self.is_approximate {
                entries.trim_each(threshold, limit, |id| {
                    let is_deleted = policy.prepare_delete(groups, id);
                    last = if is_deleted { id } else { last };
                    is_deleted
                });
            }
        }
        Trimmed { count: before - entries.len(), left: entries.len(), last, policy }
    }
}

impl Trimmed {
    /// Returns options that remove the same entries, however the stream is divided into nodes.
    pub(super) fn exact_args(&self) -> Vec<Vec<u8>> {
        let left = || self.left.to_string().into_bytes();
        match (self.policy, self.last.next()) {
            _ if self.count == 0 => Vec::new(),
            (DeletePolicy::KeepReferences, _) => vec![b"MAXLEN".into(), left()],
            (DeletePolicy::DeleteReferences, _) => vec![b"DELREF".into(), b"MAXLEN".into(), left()],
            (DeletePolicy::OnlyAcknowledged, Some(kept)) => vec![b"ACKED".into(), b"MINID".into(), ids::to_bytes(kept)],
            (DeletePolicy::OnlyAcknowledged, None) => vec![b"ACKED".into(), b"MAXLEN".into(), b"0".into()],
        }
    }
}

pub(super) fn trim(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut trim = Trim::default();
    let mut rest = ArgCursor(&args[2..]);
    while !rest.is_empty() && trim.take_option(&mut rest, engine.mode)? {}
    rest.end()?;
    trim.verify(engine.mode, true)?;
    let trimmed = engine.keys.write::<Stream>(args[1])?.map(|stream| trim.apply(stream));
    engine.reply.int(trimmed.as_ref().map_or(0, |trimmed| trimmed.count));
    if let Some(trimmed) = trimmed.filter(|trimmed| trimmed.count > 0 && engine.effects.is_recording) {
        engine.changed(Class::Stream, "xtrim", args[1]);
        let argv = [vec![b"XTRIM".into(), args[1].into()], trimmed.exact_args()].concat();
        engine.propagate_as(&argv);
    }
    Ok(())
}
