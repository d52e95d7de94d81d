//! Parses the arguments of `XREAD` and `XREADGROUP`.

use std::time::Duration;

use crate::encoding::number::parse_int;
use crate::engine::args::{ArgCursor, is};
use crate::engine::{Args, Blocked, Failure, Outcome};

#[derive(Default)]
pub(super) struct ReadRequest<'a> {
    /// The group and the consumer.
    pub(super) reader: Option<(&'a [u8], &'a [u8])>,
    pub(super) max_per_stream: Option<usize>,
    pub(super) max_entries: Option<usize>,
    pub(super) max_bytes: Option<usize>,
    /// The `BLOCK` timeout. Zero means no timeout.
    block_ms: Option<u64>,
    pub(super) claim_min_idle_ms: Option<i64>,
    pub(super) no_ack: bool,
    pub(super) keys: Args<'a>,
    pub(super) ids: Args<'a>,
}

impl<'a> ReadRequest<'a> {
    pub(super) fn parse(args: Args<'a>, in_group: bool, now_ms: i64) -> Outcome<Self> {
        let mut request = ReadRequest::default();
        let mut rest = ArgCursor(&args[1..]);
        let group_only = |name: &str| {
            let text = || format!("ERR The {name} option is only supported by XREADGROUP. You called XREAD instead.");
            if in_group { Ok(()) } else { Err(Failure::error(text())) }
        };
        let positive = |number: i64, name: &str| match number {
            1.. => Ok(Some(number as usize)),
            _ => Err(Failure::error(format!("ERR {name} must be a positive integer"))),
        };
        loop {
            match (rest.next_arg()?, rest.0.len()) {
                (arg, 1..) if is(arg, "streams") => break,
                (arg, _) if is(arg, "count") => {
                    request.max_per_stream = usize::try_from(rest.int()?).ok().filter(|&count| count > 0);
                }
                (arg, _) if is(arg, "maxcount") => request.max_entries = positive(rest.int()?, "MAXCOUNT")?,
                (arg, _) if is(arg, "maxsize") => request.max_bytes = positive(rest.int()?, "MAXSIZE")?,
                (arg, _) if is(arg, "block") => request.block_ms = Some(timeout_ms(rest.next_arg()?, now_ms)?),
                (arg, 1..) if is(arg, "claim") => {
                    group_only("CLAIM")?;
                    request.claim_min_idle_ms = Some(parse_min_idle_ms(rest.next_arg()?)?);
                }
                (arg, 2..) if is(arg, "group") => {
                    group_only("GROUP")?;
                    request.reader = Some((rest.next_arg()?, rest.next_arg()?));
                }
                (arg, _) if is(arg, "noack") => request.no_ack = group_only("NOACK").map(|()| true)?,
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
        if request.max_entries.is_some() && request.max_entries < request.max_per_stream {
            return Err(Failure::fixed("ERR MAXCOUNT must be greater than or equal to COUNT"));
        }
        Ok(request)
    }

    /// Fails with [`Failure::Blocked`] if the command has `BLOCK` and blocking is allowed.
    pub(super) fn block_if_requested(
        &self,
        may_block: bool,
        retry_as: impl FnOnce() -> Option<Vec<Vec<u8>>>,
    ) -> Outcome {
        let Some(ms) = self.block_ms.filter(|_| may_block) else { return Ok(()) };
        let keys = self.keys.iter().map(|key| key.to_vec()).collect();
        let timeout = Duration::from_millis(ms);
        Err(Failure::Blocked(Box::new(Blocked { keys, timeout: (ms > 0).then_some(timeout), retry_as: retry_as() })))
    }
}

fn timeout_ms(arg: &[u8], now_ms: i64) -> Outcome<u64> {
    match parse_int(arg) {
        None => Err(Failure::fixed("ERR timeout is not an integer or out of range")),
        Some(..0) => Err(Failure::fixed("ERR timeout is negative")),
        Some(ms) => ms.checked_add(now_ms).map(|_| ms as u64).ok_or(Failure::fixed("ERR timeout is out of range")),
    }
}

fn parse_min_idle_ms(arg: &[u8]) -> Outcome<i64> {
    match parse_int(arg) {
        None => Err(Failure::fixed("ERR min-idle-time is not an integer or out of range")),
        Some(..0) => Err(Failure::fixed("ERR min-idle-time must be a positive integer")),
        Some(ms) => Ok(ms),
    }
}
