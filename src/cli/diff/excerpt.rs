//! The part of a long element that shows how it changed.

use crate::diagnostics::{quoted, utc};
use crate::diff::{Item, Pair};

/// Of a long value, this much is shown before the first byte that differs.
const CONTEXT: usize = 20;
/// Of a stream's entry.
const SHOWN_WORDS: usize = 12;

/// Where to start showing two values, so that their first difference is in view.
pub(super) fn first_difference(items: Pair<&Item>) -> usize {
    match items.map(|item| &item.words[..]) {
        Pair { before: Some([old]), after: Some([new]) } if old != new => {
            let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
            if same > 4 * CONTEXT { same - CONTEXT } else { 0 }
        }
        _ => 0,
    }
}

pub(super) fn excerpt(item: &Item, from: usize) -> String {
    let mut words: Vec<_> = item.words.iter().take(SHOWN_WORDS).map(|word| quoted(&word[from..])).collect();
    if item.words.len() > SHOWN_WORDS {
        words.push("...".to_owned());
    }
    if let Some(time) = item.expires_at_ms {
        words.push(format!("(expires {})", exact_time(time)));
    }
    if from > 0 { format!("from byte {from}: {}", words.join(" ")) } else { words.join(" ") }
}

/// Two expiries may differ by less than a second.
pub(super) fn exact_time(unix_ms: i64) -> String {
    utc(unix_ms).replace(" UTC", &format!(".{:03} UTC", unix_ms.rem_euclid(1000)))
}
