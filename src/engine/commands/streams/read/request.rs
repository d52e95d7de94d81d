//! The words of `XREAD` and `XREADGROUP`.

use std::time::Duration;

use crate::encoding::number::parse_int;
use crate::engine::args::{Rest, is};
use crate::engine::{Args, Blocked, Failure, Outcome};

#[derive(Default)]
pub(super) struct Request<'a> {
    /// The group and the consumer.
    pub(super) reader: Option<(&'a [u8], &'a [u8])>,
    pub(super) most_per_stream: Option<usize>,
    pub(super) most_entries: Option<usize>,
    pub(super) most_bytes: Option<usize>,
    /// Zero is for ever.
    block_ms: Option<u64>,
    pub(super) claims_after_ms: Option<i64>,
    pub(super) needs_no_ack: bool,
    pub(super) keys: Args<'a>,
    pub(super) ids: Args<'a>,
}

impl<'a> Request<'a> {
    pub(super) fn parse(args: Args<'a>, in_group: bool, now_ms: i64) -> Outcome<Self> {
        let (mut request, mut rest) = (Request::default(), Rest(&args[1..]));
        let group_only = |name: &str| {
            let text = || format!("ERR The {name} option is only supported by XREADGROUP. You called XREAD instead.");
            if in_group { Ok(()) } else { Err(Failure::error(text())) }
        };
        let positive = |number: i64, name: &str| match number {
            1.. => Ok(Some(number as usize)),
            _ => Err(Failure::error(format!("ERR {name} must be a positive integer"))),
        };
        loop {
            match (rest.word()?, rest.0.len()) {
                (word, 1..) if is(word, "streams") => break,
                (word, _) if is(word, "count") => {
                    request.most_per_stream = usize::try_from(rest.int()?).ok().filter(|&count| count > 0);
                }
                (word, _) if is(word, "maxcount") => request.most_entries = positive(rest.int()?, "MAXCOUNT")?,
                (word, _) if is(word, "maxsize") => request.most_bytes = positive(rest.int()?, "MAXSIZE")?,
                (word, _) if is(word, "block") => request.block_ms = Some(timeout_ms(rest.word()?, now_ms)?),
                (word, 1..) if is(word, "claim") => {
                    group_only("CLAIM")?;
                    request.claims_after_ms = Some(least_idle_ms(rest.word()?)?);
                }
                (word, 2..) if is(word, "group") => {
                    group_only("GROUP")?;
                    request.reader = Some((rest.word()?, rest.word()?));
                }
                (word, _) if is(word, "noack") => request.needs_no_ack = group_only("NOACK").map(|()| true)?,
                _ => return Err(Failure::SYNTAX),
            }
        }
        (request.keys, request.ids) = rest.0.split_at(rest.0.len() / 2);
        if request.keys.len() != request.ids.len() {
            let (name, id) = if in_group { ("xreadgroup", "ID or '>'") } else { ("xread", "ID, '+', or '$'") };
            let text =
                format!("ERR Unbalanced '{name}' list of streams: for each stream key an {id} must be specified.");
            return Err(Failure::error(text));
        }
        if in_group && request.reader.is_none() {
            return Err(Failure::fixed("ERR Missing GROUP option for XREADGROUP"));
        }
        if request.most_entries.is_some() && request.most_entries < request.most_per_stream {
            return Err(Failure::fixed("ERR MAXCOUNT must be greater than or equal to COUNT"));
        }
        Ok(request)
    }

    /// The failure with which the command waits, if it is to.
    pub(super) fn wait(&self, may_block: bool, retry_as: impl FnOnce() -> Option<Vec<Vec<u8>>>) -> Outcome {
        let Some(ms) = self.block_ms.filter(|_| may_block) else { return Ok(()) };
        let (keys, timeout) = (self.keys.iter().map(|key| key.to_vec()).collect(), Duration::from_millis(ms));
        Err(Failure::Blocked(Box::new(Blocked { keys, timeout: (ms > 0).then_some(timeout), retry_as: retry_as() })))
    }
}

fn timeout_ms(word: &[u8], now_ms: i64) -> Outcome<u64> {
    match parse_int(word) {
        None => Err(Failure::fixed("ERR timeout is not an integer or out of range")),
        Some(..0) => Err(Failure::fixed("ERR timeout is negative")),
        Some(ms) => ms.checked_add(now_ms).map(|_| ms as u64).ok_or(Failure::fixed("ERR timeout is out of range")),
    }
}

fn least_idle_ms(word: &[u8]) -> Outcome<i64> {
    match parse_int(word) {
        None => Err(Failure::fixed("ERR min-idle-time is not an integer or out of range")),
        Some(..0) => Err(Failure::fixed("ERR min-idle-time must be a positive integer")),
        Some(ms) => Ok(ms),
    }
}
