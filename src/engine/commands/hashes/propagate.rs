//! Propagates a hash command in a rewritten form.

use crate::engine::{Args, Engine};

/// Propagates the concatenation of `parts` in place of the running command.
pub(super) fn propagate_parts(engine: &mut Engine, parts: &[Args<'_>]) {
    if engine.effects.is_recording {
        engine.propagate_as(&parts.concat());
    }
}
