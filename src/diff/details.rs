//! Finds how two values of one key differ.

use std::cmp::Ordering;
use std::ops::Range;

use super::content::{DecodedValue, Item};
use crate::model::KeyType;

/// The maximum number of positions tried at which one list may start inside the other.
const MAX_OVERLAP_TRIALS: usize = 16;

/// When the expiries of a key, field or member count as equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expiries {
    /// They are at most this many milliseconds apart.
    Within(u64),
    Ignored,
}

impl Expiries {
    pub(super) fn agree(self, a: Option<i64>, b: Option<i64>) -> bool {
        match (self, a, b) {
            (Expiries::Within(tolerance), Some(a), Some(b)) => a.abs_diff(b) <= tolerance,
            _ => self == Expiries::Ignored || a == b,
        }
    }
}

/// Something in the first and in the second source. `None` means that the source lacks it.
#[derive(Clone, Copy)]
pub(crate) struct Pair<T> {
    pub(crate) before: Option<T>,
    pub(crate) after: Option<T>,
}

impl<T> Pair<T> {
    pub(crate) fn either(self) -> Option<T> {
        self.before.or(self.after)
    }

    pub(crate) fn map<U>(self, convert: impl Fn(T) -> U) -> Pair<U> {
        Pair { before: self.before.map(&convert), after: self.after.map(&convert) }
    }
}

pub(crate) struct Details<'a> {
    pub(crate) before: &'a DecodedValue,
    pub(crate) after: &'a DecodedValue,
    pub(crate) has_changed_expiry: bool,
    /// Each element that was removed, added or changed, before and after. Empty if the type changed.
    pub(crate) items: Vec<Pair<&'a Item>>,
    /// The properties that differ, each with its name.
    pub(crate) properties: Vec<(&'a str, Pair<&'a str>)>,
    /// For a list that changed only at its ends, the old range of the items that stayed, and their new start index.
    pub(super) kept: Option<(Range<usize>, usize)>,
}

impl<'a> Details<'a> {
    /// Returns `None` if there is no relevant difference.
    pub(super) fn between(before: &'a DecodedValue, after: &'a DecodedValue, expiries: Expiries) -> Option<Self> {
        let has_changed_expiry = !expiries.agree(before.expires_at_ms, after.expires_at_ms);
        let mut details =
            Details { before, after, has_changed_expiry, items: Vec::new(), properties: Vec::new(), kept: None };
        if before.kind != after.kind {
            return Some(details);
        }
        if before.kind == KeyType::List {
            details.compare_lists()
        } else {
            details.compare_by_name(expiries)
        }
        let new_names = after.properties.keys().filter(|name| !before.properties.contains_key(*name));
        for name in before.properties.keys().chain(new_names) {
            match (before.properties.get(name), after.properties.get(name)) {
                (Some(old), Some(new)) if old == new => {}
                (Some(only), None) | (None, Some(only)) if only.is_optional => {}
                (before, after) => {
                    details.properties.push((name, Pair { before, after }.map(|property| &*property.text)))
                }
            }
        }
        (has_changed_expiry || details.count() > 0).then_some(details)
    }

    /// Returns the number of properties and elements that differ.
    pub(crate) fn count(&self) -> usize {
        self.properties.len() + self.items.len()
    }

    fn compare_by_name(&mut self, expiries: Expiries) {
        let mut old = self.before.items.iter().peekable();
        let mut new = self.after.items.iter().peekable();
        loop {
            let order = match (old.peek(), new.peek()) {
                (Some(old), Some(new)) => old.name.cmp(&new.name),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
                (None, None) => return,
            };
            let before = old.next_if(|_| order.is_le());
            let after = new.next_if(|_| order.is_ge());
            let is_equal = |(old, new): (&Item, &Item)| {
                old.element_data == new.element_data && expiries.agree(old.expires_at_ms, new.expires_at_ms)
            };
            if !before.zip(after).is_some_and(is_equal) {
                self.items.push(Pair { before, after });
            }
        }
    }

    /// Compares two lists. They mostly change at their ends or in place; any other change shows as one range replaced
    /// by another.
    fn compare_lists(&mut self) {
        let old = &self.before.items[..];
        let new = &self.after.items[..];
        let same = |(a, b): &(&Item, &Item)| a.element_data == b.element_data;
        let head = old.iter().zip(new).take_while(same).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(same).count();
        let changed_in_place = old.iter().zip(new).filter(|pair| !same(pair)).count();
        // The length and start of the longest range in `list` that equals a prefix of `other`.
        let longest_overlap = |list: &[Item], other: &[Item]| {
            let starts = (0..list.len())
                .filter(|&start| other.first().is_some_and(|first| first.element_data == list[start].element_data));
            let overlaps = starts
                .take(MAX_OVERLAP_TRIALS)
                .map(|start| (list[start..].iter().zip(other).take_while(same).count(), start));
            overlaps.max_by_key(|&(length, start)| (length, std::cmp::Reverse(start))).unwrap_or((0, 0))
        };
        let (popped, old_start) = longest_overlap(old, new);
        let (pushed, new_start) = longest_overlap(new, old);
        let candidates = [(tail, old.len() - tail, new.len() - tail), (popped, old_start, 0), (pushed, 0, new_start)];
        let (length, old_start, new_start) =
            candidates.into_iter().max_by_key(|&(length, ..)| length).unwrap_or_default();

        if old.len() == new.len() && changed_in_place <= old.len() - length {
            let changed = old.iter().zip(new).filter(|pair| !same(pair));
            self.items = changed.map(|(old, new)| Pair { before: Some(old), after: Some(new) }).collect();
            return;
        }
        let (removed, added) = if length >= head + tail && length > 0 {
            self.kept = Some((old_start..old_start + length, new_start));
            ([&old[..old_start], &old[old_start + length..]], [&new[..new_start], &new[new_start + length..]])
        } else {
            ([&old[head..old.len() - tail], &[]], [&new[head..new.len() - tail], &[]])
        };
        self.items.extend(removed.into_iter().flatten().map(|item| Pair { before: Some(item), after: None }));
        self.items.extend(added.into_iter().flatten().map(|item| Pair { before: None, after: Some(item) }));
    }
}
