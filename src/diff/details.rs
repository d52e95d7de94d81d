//! How two values of one key differ.

use std::cmp::Ordering;
use std::ops::Range;

use super::content::{Content, Item};
use super::{Expiries, Pair};
use crate::model::KeyType;

/// How many places are tried at which one list may start inside the other.
const SLIDES: usize = 16;

pub(crate) struct Details<'a> {
    pub(crate) before: &'a Content,
    pub(crate) after: &'a Content,
    pub(crate) has_other_expiry: bool,
    /// Each element that was removed, added or changed, as it was and as it is. Empty if the type changed.
    pub(crate) items: Vec<Pair<&'a Item>>,
    /// Each with its name.
    pub(crate) facts: Vec<(&'a str, Pair<&'a str>)>,
    /// Of a list that changed only at its ends: the items that stayed, and where they now start.
    pub(super) kept: Option<(Range<usize>, usize)>,
}

impl<'a> Details<'a> {
    /// `None` if nothing that counts differs.
    pub(super) fn between(before: &'a Content, after: &'a Content, expiries: Expiries) -> Option<Self> {
        let has_other_expiry = !expiries.agree(before.expires_at_ms, after.expires_at_ms);
        let mut details = Details { before, after, has_other_expiry, items: Vec::new(), facts: Vec::new(), kept: None };
        if before.kind != after.kind {
            return Some(details);
        }
        if before.kind == KeyType::List {
            details.compare_lists()
        } else {
            details.compare_by_name(expiries)
        }
        let new_names = after.facts.keys().filter(|name| !before.facts.contains_key(*name));
        for name in before.facts.keys().chain(new_names) {
            match (before.facts.get(name), after.facts.get(name)) {
                (Some(old), Some(new)) if old == new => {}
                (Some(only), None) | (None, Some(only)) if only.is_optional => {}
                (before, after) => details.facts.push((name, Pair { before, after }.map(|fact| &*fact.text))),
            }
        }
        (has_other_expiry || details.count() > 0).then_some(details)
    }

    /// Of the facts and elements that differ.
    pub(crate) fn count(&self) -> usize {
        self.facts.len() + self.items.len()
    }

    fn compare_by_name(&mut self, expiries: Expiries) {
        let (mut old, mut new) = (self.before.items.iter().peekable(), self.after.items.iter().peekable());
        loop {
            let order = match (old.peek(), new.peek()) {
                (Some(old), Some(new)) => old.name.cmp(&new.name),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
                (None, None) => return,
            };
            let (before, after) = (old.next_if(|_| order.is_le()), new.next_if(|_| order.is_ge()));
            let is_equal = |(old, new): (&Item, &Item)| {
                old.words == new.words && expiries.agree(old.expires_at_ms, new.expires_at_ms)
            };
            if !before.zip(after).is_some_and(is_equal) {
                self.items.push(Pair { before, after });
            }
        }
    }

    /// Lists mostly change at their ends, or in place. Anything else shows as one stretch replaced by another.
    fn compare_lists(&mut self) {
        let (old, new) = (&self.before.items[..], &self.after.items[..]);
        let same = |(a, b): &(&Item, &Item)| a.words == b.words;
        let head = old.iter().zip(new).take_while(same).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(same).count();
        let in_place = old.iter().zip(new).filter(|pair| !same(pair)).count();
        // The longest overlap of `later`, from some place on, with the start of `other`.
        let slide = |later: &[Item], other: &[Item]| {
            let starts =
                (0..later.len()).filter(|&start| other.first().is_some_and(|first| first.words == later[start].words));
            let overlaps =
                starts.take(SLIDES).map(|start| (later[start..].iter().zip(other).take_while(same).count(), start));
            overlaps.max_by_key(|&(length, start)| (length, std::cmp::Reverse(start))).unwrap_or((0, 0))
        };
        let ((popped, old_start), (pushed, new_start)) = (slide(old, new), slide(new, old));
        let stays = [(tail, old.len() - tail, new.len() - tail), (popped, old_start, 0), (pushed, 0, new_start)];
        let (length, old_start, new_start) = stays.into_iter().max_by_key(|stay| stay.0).unwrap_or_default();

        if old.len() == new.len() && in_place <= old.len() - length {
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
