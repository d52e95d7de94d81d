//! Dropping the oldest entries: `XTRIM`, and the same options in `XADD`.

use super::delete::Policy;
use super::ids;
use crate::engine::args::{Rest, is};
use crate::engine::types::Stream;
use crate::engine::types::stream::{Parts, Threshold};
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome};
use crate::model::StreamId;

/// The most entries that an approximate trim takes, unless `LIMIT` says otherwise.
const USUAL_LIMIT: usize = 10_000;

#[derive(Default)]
pub(super) struct Trim {
    threshold: Option<Threshold>,
    is_approximate: bool,
    limit: Option<usize>,
    policy: Option<Policy>,
}

pub(super) struct Trimmed {
    pub(super) count: usize,
    left: usize,
    /// The last entry that the policy let go.
    last: StreamId,
    policy: Policy,
}

impl Trim {
    /// Returns whether the next word was one of its options.
    pub(super) fn take_option(&mut self, rest: &mut Rest<'_>, mode: Mode) -> Outcome<bool> {
        let count = |rest: &mut Rest<'_>, error| usize::try_from(rest.int()?).map_err(|_| Failure::fixed(error));
        let mut after = *rest;
        let word = after.word()?;
        if let Some(policy) = Policy::named(word).filter(|_| self.policy.is_none()) {
            self.policy = Some(policy);
        } else if after.is_empty() {
            return Ok(false);
        } else if is(word, "limit") {
            self.limit = Some(count(&mut after, "ERR The LIMIT argument must be >= 0.")?);
        } else if is(word, "maxlen") || is(word, "minid") {
            // Redis 5 took the last of several.
            if self.threshold.is_some() && mode == Mode::Serve {
                return Err(Failure::fixed(
                    "ERR syntax error, MAXLEN and MINID options at the same time are not compatible",
                ));
            }
            self.is_approximate = matches!(after.0, [b"~" | b"=", _, ..]) && after.word()? == b"~";
            self.threshold = Some(match is(word, "maxlen") {
                true => Threshold::Length(count(&mut after, "ERR The MAXLEN argument must be >= 0.")?),
                false => Threshold::Id(ids::exact(after.word()?)?),
            });
        } else {
            return Ok(false);
        }
        *rest = after;
        Ok(true)
    }

    pub(super) fn verify(&mut self, mode: Mode, needs_threshold: bool) -> Outcome {
        let complaint = match (self.threshold, self.limit) {
            (None, Some(1..)) => "LIMIT cannot be used without specifying a trimming strategy",
            (None, _) if needs_threshold => "XTRIM must be called with a trimming strategy",
            // A server logs an approximate trim as an exact one, but leaves its LIMIT in.
            _ if mode == Mode::Replay => {
                self.limit = Some(0);
                return Ok(());
            }
            (_, Some(_)) if !self.is_approximate => "LIMIT cannot be used without the special ~ option",
            _ => return Ok(()),
        };
        Err(Failure::error(format!("ERR syntax error, {complaint}")))
    }

    pub(super) fn empties(&self) -> bool {
        matches!(self.threshold, Some(Threshold::Length(0)))
    }

    pub(super) fn apply(&self, Parts { history, groups, .. }: &mut Parts) -> Trimmed {
        let (entries, policy) = (&mut history.entries, self.policy.unwrap_or_default());
        let (before, mut last) = (entries.len(), StreamId::MIN);
        if let Some(threshold) = self.threshold {
            let limit = Some(self.limit.unwrap_or(USUAL_LIMIT)).filter(|&limit| limit > 0 && self.is_approximate);
            let limit = limit.unwrap_or(usize::MAX);
            if policy == Policy::KeepReferences {
                entries.trim_nodes(threshold, limit);
            }
            if policy != Policy::KeepReferences || !self.is_approximate {
                entries.trim_each(threshold, limit, |id| {
                    let goes = policy.lets_go(groups, id);
                    last = if goes { id } else { last };
                    goes
                });
            }
        }
        Trimmed { count: before - entries.len(), left: entries.len(), last, policy }
    }
}

impl Trimmed {
    /// Options that remove the same entries however those are divided into nodes.
    pub(super) fn exact_words(&self) -> Vec<Vec<u8>> {
        let left = || self.left.to_string().into_bytes();
        match (self.policy, self.last.next()) {
            _ if self.count == 0 => Vec::new(),
            (Policy::KeepReferences, _) => vec![b"MAXLEN".into(), left()],
            (Policy::DeleteReferences, _) => vec![b"DELREF".into(), b"MAXLEN".into(), left()],
            (Policy::OnlyAcknowledged, Some(kept)) => vec![b"ACKED".into(), b"MINID".into(), ids::text(kept)],
            (Policy::OnlyAcknowledged, None) => vec![b"ACKED".into(), b"MAXLEN".into(), b"0".into()],
        }
    }
}

pub(super) fn trim(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (mut trim, mut rest) = (Trim::default(), Rest(&args[2..]));
    while !rest.is_empty() && trim.take_option(&mut rest, engine.mode)? {}
    rest.end()?;
    trim.verify(engine.mode, true)?;
    let trimmed = engine.keys.write::<Stream>(args[1])?.map(|stream| trim.apply(stream));
    engine.reply.int(trimmed.as_ref().map_or(0, |trimmed| trimmed.count));
    if let Some(trimmed) = trimmed.filter(|trimmed| trimmed.count > 0 && engine.effects.is_wanted) {
        engine.changed(Class::Stream, "xtrim", args[1]);
        let words = [vec![b"XTRIM".into(), args[1].into()], trimmed.exact_words()].concat();
        engine.log_instead(&words);
    }
    Ok(())
}
