//! A B-tree whose nodes store their size, so that a large sorted set can find ranks in logarithmic time.
//!
//! The tree works by position and never compares items. The caller finds a position with
//! [`RankedTree::partition_point`], so an item may be just a handle to a member that is stored elsewhere.

use std::ops::Range;

const MAX_ITEMS: usize = 47;
const MIN_ITEMS: usize = MAX_ITEMS / 2;
/// The step by which a node's capacity grows. Doubling would leave much of a large set's memory unused.
const GROWTH: usize = 8;

/// A node and its subtree. A leaf has no children; any other node has one more child than items. Every leaf is at the
/// same depth.
#[derive(Debug, Clone)]
pub(crate) struct RankedTree<T> {
    len: usize,
    items: Vec<T>,
    children: Vec<RankedTree<T>>,
}

impl<T> Default for RankedTree<T> {
    fn default() -> Self {
        Self::node(Vec::new(), Vec::new())
    }
}

impl<T> RankedTree<T> {
    /// Builds a tree in linear time.
    pub(crate) fn from_sorted(items: Vec<T>) -> Self {
        // A subtree has one more gap than items, and its children share those gaps between them.
        let len = items.len();
        let mut child_gaps = 1;
        while child_gaps * (MAX_ITEMS + 1) <= len {
            child_gaps *= MAX_ITEMS + 1;
        }
        Self::build(&mut items.into_iter(), len, child_gaps)
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Returns the number of leading items for which `is_before` holds.
    pub(crate) fn partition_point(&self, mut is_before: impl FnMut(&T) -> bool) -> usize {
        let mut node = self;
        let mut rank = 0;
        loop {
            let slot = node.items.partition_point(&mut is_before);
            rank += slot;
            let Some(child) = node.children.get(slot) else { return rank };
            rank += node.children[..slot].iter().map(Self::len).sum::<usize>();
            node = child;
        }
    }

    /// Iterates over the items at `ranks`, ignoring ranks past the end.
    pub(crate) fn range(&self, ranks: Range<usize>) -> Iter<'_, T> {
        Iter { tree: self, ranks: ranks.start..ranks.end.min(self.len), front: &[], back: &[] }
    }

    /// Inserts an item at `rank`, or appends it if `rank` is past the end.
    pub(crate) fn insert(&mut self, rank: usize, item: T) {
        self.insert_below(rank.min(self.len), item);
        if self.items.len() > MAX_ITEMS {
            *self = Self::node(Vec::new(), vec![std::mem::take(self)]);
            self.split_child(0);
        }
    }

    pub(crate) fn remove(&mut self, rank: usize) -> Option<T> {
        let item = (rank < self.len).then(|| self.remove_below(rank))?;
        if self.items.is_empty() {
            *self = self.children.pop().unwrap_or_default();
        }
        Some(item)
    }

    /// Replaces the item at `rank`, which must exist.
    pub(crate) fn replace(&mut self, rank: usize, item: T) {
        if self.children.is_empty() {
            self.items[rank] = item;
            return;
        }
        match self.locate(rank) {
            (slot, rank) if rank == self.children[slot].len => self.items[slot] = item,
            (slot, rank) => self.children[slot].replace(rank, item),
        }
    }

    fn node(items: Vec<T>, children: Vec<Self>) -> Self {
        Self { len: items.len() + children.iter().map(Self::len).sum::<usize>(), items, children }
    }

    /// Spreads `len` items evenly over as few children as can hold them, so that each child is at least half full.
    fn build(source: &mut std::vec::IntoIter<T>, len: usize, child_gaps: usize) -> Self {
        if child_gaps == 1 {
            return Self::node(source.take(len).collect(), Vec::new());
        }
        let gaps = len + 1;
        let count = gaps.div_ceil(child_gaps);
        let mut items = Vec::with_capacity(count - 1);
        let mut children = Vec::with_capacity(count);
        for slot in 0..count {
            if slot > 0 {
                items.extend(source.next());
            }
            children.push(Self::build(source, (gaps + slot) / count - 1, child_gaps / (MAX_ITEMS + 1)));
        }
        Self::node(items, children)
    }

    /// Returns the child that covers `rank`, and the rank within it. A rank one past the child's end means the item
    /// that follows the child.
    fn locate(&self, mut rank: usize) -> (usize, usize) {
        let mut slot = 0;
        while rank > self.children[slot].len {
            rank -= self.children[slot].len + 1;
            slot += 1;
        }
        (slot, rank)
    }

    /// Returns a slice of consecutive items that includes `rank`, and the index of `rank` in it.
    fn slice_at(&self, rank: usize) -> (&[T], usize) {
        if self.children.is_empty() {
            return (&self.items, rank);
        }
        let (slot, rank) = self.locate(rank);
        let child = &self.children[slot];
        if rank == child.len { (&self.items[slot..=slot], 0) } else { child.slice_at(rank) }
    }

    fn insert_below(&mut self, rank: usize, item: T) {
        self.len += 1;
        if self.children.is_empty() {
            if self.items.len() == self.items.capacity() {
                self.items.reserve_exact(GROWTH);
            }
            return self.items.insert(rank, item);
        }
        let (slot, rank) = self.locate(rank);
        self.children[slot].insert_below(rank, item);
        if self.children[slot].items.len() > MAX_ITEMS {
            self.split_child(slot);
        }
    }

    fn remove_below(&mut self, rank: usize) -> T {
        self.len -= 1;
        if self.children.is_empty() {
            return self.items.remove(rank);
        }
        let (slot, rank) = self.locate(rank);
        let child = &mut self.children[slot];
        let item = if rank == child.len {
            std::mem::replace(&mut self.items[slot], child.remove_below(rank - 1))
        } else {
            child.remove_below(rank)
        };
        if child.items.len() < MIN_ITEMS {
            self.rebalance_pair(slot.saturating_sub(1));
        }
        item
    }

    fn split_child(&mut self, slot: usize) {
        let left = &mut self.children[slot];
        let middle = left.items.len() / 2;
        let children = left.children.split_off(left.children.len().min(middle + 1));
        let right = Self::node(left.items.split_off(middle + 1), children);
        self.items.insert(slot, left.items.remove(middle));
        left.items.shrink_to_fit();
        left.len -= right.len + 1;
        self.children.insert(slot + 1, right);
    }

    /// Joins a child with the next, and halves the result if it is too large.
    fn rebalance_pair(&mut self, slot: usize) {
        let right = self.children.remove(slot + 1);
        let left = &mut self.children[slot];
        left.len += right.len + 1;
        left.items.reserve_exact(right.items.len() + 1);
        left.items.push(self.items.remove(slot));
        left.items.extend(right.items);
        left.children.extend(right.children);
        if left.items.len() > MAX_ITEMS {
            self.split_child(slot);
        }
    }
}

/// An iterator that reads one leaf at a time, from either end.
#[derive(Debug)]
pub(crate) struct Iter<'a, T> {
    tree: &'a RankedTree<T>,
    ranks: Range<usize>,
    front: &'a [T],
    back: &'a [T],
}

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        let rank = self.ranks.next()?;
        if self.front.is_empty() {
            let (slice, at) = self.tree.slice_at(rank);
            self.front = &slice[at..];
        }
        self.front.split_off_first()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ranks.size_hint()
    }
}

impl<'a, T> DoubleEndedIterator for Iter<'a, T> {
    fn next_back(&mut self) -> Option<&'a T> {
        let rank = self.ranks.next_back()?;
        if self.back.is_empty() {
            let (slice, at) = self.tree.slice_at(rank);
            self.back = &slice[..=at];
        }
        self.back.split_off_last()
    }
}

impl<T> ExactSizeIterator for Iter<'_, T> {}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Checks sizes and fill throughout, and returns the height.
    fn checked_height(node: &RankedTree<usize>, min_items: usize) -> usize {
        assert!((min_items..=MAX_ITEMS).contains(&node.items.len()));
        assert_eq!(node.len, node.items.len() + node.children.iter().map(RankedTree::len).sum::<usize>());
        let heights: Vec<_> = node.children.iter().map(|child| checked_height(child, MIN_ITEMS)).collect();
        let Some(&height) = heights.first() else { return 1 };
        assert_eq!(heights, vec![height; node.items.len() + 1]);
        height + 1
    }

    #[test]
    fn building_gives_a_balanced_tree_at_every_size() {
        for len in (0..150).chain(2300..2310).chain(110_590..110_594) {
            let tree = RankedTree::from_sorted((0..len).collect());
            checked_height(&tree, 0);
            assert!(tree.range(0..len).copied().eq(0..len));
        }
    }

    #[test]
    fn the_tree_grows_and_shrinks_by_levels() {
        let mut tree = RankedTree::default();
        (0..5000).for_each(|item| tree.insert(item, item));
        assert_eq!(checked_height(&tree, 1), 3);
        assert!((0..5000).all(|item| tree.remove(0) == Some(item)));
        assert!(tree.len() == 0 && tree.remove(0).is_none());
        assert_eq!(checked_height(&tree, 0), 1);
    }

    proptest! {
            #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

            #[test]
        fn matches_a_sorted_vec(len in 0..5000usize, steps in vec((0..40, 0..5000usize, 0..200usize), 0..1500)) {
                let mut model: Vec<_> = (0..len).collect();
                let mut tree = RankedTree::from_sorted(model.clone());
                for (action, number, width) in steps {
                    let rank = number % (model.len() + 1);
                    let ranks = rank..model.len().min(rank + width);
                    match action {
                        0 if 0 < rank && rank < model.len() => {
                            model[rank] = model[rank - 1];
                            tree.replace(rank, model[rank]);
                        }
                        1..5 => {
    let mut ours = tree.range(rank..rank + width);
                            let mut theirs = model[ranks].iter();
                            for skipped in [0, 1, 0, width / 4, 2, 0, 30] {
                                prop_assert_eq!(ours.nth(skipped), theirs.nth(skipped));
                                prop_assert_eq!(ours.nth_back(skipped), theirs.nth_back(skipped));
                                prop_assert_eq!(ours.len(), theirs.len());
                            }
                        }
                        5..12 => prop_assert_eq!(tree.remove(rank), (rank < model.len()).then(|| model.remove(rank))),
                        _ => {
                            let position = tree.partition_point(|&item| item < number);
                            prop_assert_eq!(position, model.partition_point(|&item| item < number));
                            tree.insert(position, number);
                            model.insert(position, number);
                        }
                    }
                    prop_assert_eq!(tree.range(rank..rank + 1).next(), model.get(rank));
                }
                checked_height(&tree, 0);
                prop_assert!(tree.range(0..usize::MAX).rev().eq(model.iter().rev()));
            }
        }
}
