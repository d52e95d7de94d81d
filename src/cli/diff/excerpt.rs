//! The part of a long element that shows how it changed.

use crate::diagnostics::{quoted, utc};
use crate::diff::{Item, Pair};

/// The number of bytes of a long value that are shown before the first difference.
const CONTEXT: usize = 20;
/// The number of fields and values of a stream entry that are shown.
const MAX_VALUES: usize = 12;

/// Returns the offset from which to show two values, so that their first difference is in view.
pub(super) fn first_difference(items: Pair<&Item>) -> usize {
    match items.map(|item| &item.element_data[..]) {
        Pair { before: Some([old]), after: Some([new]) } if old != new => {
            let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
            if same > 4 * CONTEXT { same - CONTEXT } else { 0 }
        }
        _ => 0,
    }
}

pub(super) fn excerpt(item: &Item, from: usize) -> String {
    let mut values: Vec<_> = item.element_data.iter().take(MAX_VALUES).map(|value| quoted(&value[from..])).collect();
    if item.element_data.len() > MAX_VALUES {
        values.push("...".to_owned());
    }
    if let Some(time) = item.expires_at_ms {
        values.push(format!("(expires {})", exact_time(time)));
    }
    if from > 0 { format!("from byte {from}: {}", values.join(" ")) } else { values.join(" ") }
}

/// Formats a time with milliseconds, since two expiries may differ by less than a second.
pub(super) fn exact_time(unix_ms: i64) -> String {
    utc(unix_ms).replace(" UTC", &format!(".{:03} UTC", unix_ms.rem_euclid(1000)))
}
