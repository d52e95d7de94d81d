//! The commands that read a string.

use crate::engine::commands::string_buffer::clamped_span;
use crate::engine::{Args, Engine, Outcome, args};

#[inline]
pub(super) fn get(engine: &mut Engine, key: &[u8]) -> Outcome {
    engine.reply.bulk_or_null(engine.keys.read_string(key)?);
    Ok(())
}

pub(super) fn get_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.array(args.len() - 1);
    for key in &args[1..] {
        let text = engine.keys.read_string(key).ok().flatten();
        engine.budget.claim(text.as_ref().map_or(0, |text| text.len()))?;
        engine.reply.bulk_or_null(text);
    }
    Ok(())
}

pub(super) fn length(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.int(engine.keys.read_string(args[1])?.map_or(0, |text| text.len()));
    Ok(())
}

pub(super) fn get_range(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (start, end) = (args::int(args[2])?, args::int(args[3])?);
    let text = engine.keys.read_string(args[1])?.unwrap_or_default();
    let span = if start < 0 && end < start { 0..0 } else { clamped_span(start, end, text.len()) };
    engine.reply.bulk(&text[span]);
    Ok(())
}
