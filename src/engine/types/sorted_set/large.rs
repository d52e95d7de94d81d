//! A large sorted set: a table for the scores, and a tree for the order.

use std::ops::Range;

use super::Scored;
use crate::engine::algorithms::ranked::RankedTree;
use crate::engine::types::Dict;

#[derive(Clone, Debug)]
pub(crate) struct Large {
    pub(super) scores: Dict<f64>,
    /// Each score with its member's position in `scores`.
    pub(super) order: RankedTree<(f64, u32)>,
}

impl Large {
    pub(super) fn new(scores: Dict<f64>) -> Self {
        let mut order: Vec<_> = scores.entries().iter().zip(0..).map(|((_, score), at)| (*score, at)).collect();
        let member = |position: u32| &scores.entries()[position as usize].0;
        order.sort_unstable_by(|a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)).then_with(|| member(a.1).cmp(member(b.1))));
        Large { order: RankedTree::from_sorted(order), scores }
    }

    #[inline]
    pub(super) fn scored(&self, &(score, position): &(f64, u32)) -> Scored<'_> {
        (&self.scores.entries()[position as usize].0, score)
    }

    pub(super) fn range(&self, ranks: Range<usize>) -> impl DoubleEndedIterator<Item = Scored<'_>> {
        self.order.range(ranks).map(|item| self.scored(item))
    }

    /// Returns the rank that the member has, or would have. Other members are read only to break ties.
    pub(super) fn rank(&self, (member, score): Scored<'_>) -> usize {
        self.order.partition_point(|item| item.0 < score || item.0 == score && self.scored(item).0 < member)
    }

    /// Sets a member's score. `position` is its position in `scores`, if it exists.
    pub(super) fn set(&mut self, position: Option<usize>, (member, score): Scored<'_>) {
        if let Some(position) = position {
            let old = std::mem::replace(self.scores.value_at_mut(position), score);
            self.order.remove(self.rank((member, old)));
        }
        let position = position.unwrap_or_else(|| self.scores.position_or_add(member, || score).0);
        self.order.insert(self.rank((member, score)), (score, position as u32));
    }

    pub(super) fn remove(&mut self, rank: usize) {
        let Some((_, position)) = self.order.remove(rank) else { return };
        let entries = self.scores.entries();
        // The table's last entry is about to take the freed position.
        if let Some((moved, score)) = entries[position as usize + 1..].last() {
            let rank = self.rank((moved, *score));
            self.order.replace(rank, (*score, position));
        }
        let member = entries[position as usize].0.clone();
        self.scores.remove(&member);
    }
}
