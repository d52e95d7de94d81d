//! The tree of key prefixes, in bounded memory.
//!
//! When the tree is full it evicts its smaller half, whose bytes still count in their parents. A prefix that later
//! appears under such a parent may have been evicted before, so it records the maximum that it can have missed. This is
//! Manku and Motwani's lossy counting: a prefix is evicted only if it is small even with all that it may have missed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::ops::{AddAssign, Range};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::keys::SizedKey;
use super::pattern::{Folding, labels};
use super::totals::Share;

pub(super) const MAX_NODES: usize = 1 << 16;
const ROOT: usize = 0;

pub(crate) struct Prefix {
    pub(crate) name: Vec<u8>,
    pub(crate) share: Share,
    /// The bytes of the keys that never expire.
    pub(crate) persistent_bytes: u64,
    /// Zero if the figures are exact. Otherwise they are lower bounds, and the bytes are too low by at most this much.
    pub(crate) max_missed_bytes: u64,
    pub(crate) children: Vec<Prefix>,
}

#[derive(Clone, Copy, Default)]
struct PrefixSum {
    share: Share,
    persistent_bytes: u64,
}

impl AddAssign for PrefixSum {
    #[inline(always)]
    fn add_assign(&mut self, other: PrefixSum) {
        self.share += other.share;
        self.persistent_bytes += other.persistent_bytes;
    }
}

/// The distinct paths of one batch, in order of first appearance. Most batches have only a few.
#[derive(Default)]
pub(super) struct BatchPatterns {
    text: Vec<u8>,
    sums: Vec<(Range<usize>, PrefixSum)>,
    index: HashTable<usize>,
    hasher: RandomState,
}

impl BatchPatterns {
    #[inline]
    pub(super) fn count(&mut self, key: &SizedKey<'_>, folding: &Folding) {
        let bytes = key.info.footprint.allocated;
        let persistent_bytes = if key.info.meta.expires_at_ms.is_none() { bytes } else { 0 };
        self.add(key.name, folding, PrefixSum { share: Share { keys: 1, bytes }, persistent_bytes });
    }

    #[inline]
    fn add(&mut self, name: &[u8], folding: &Folding, sum: PrefixSum) {
        let BatchPatterns { text, sums, index, hasher } = self;
        let start = text.len();
        folding.push_path(name, text);
        let hash = hasher.hash_one(&text[start..]);
        if let Some(&known) = index.find(hash, |&at| text[sums[at].0.clone()] == text[start..]) {
            sums[known].1 += sum;
            text.truncate(start);
        } else {
            sums.push((start..text.len(), sum));
            index.insert_unique(hash, sums.len() - 1, |&at| hasher.hash_one(&text[sums[at].0.clone()]));
        }
    }
}

#[derive(Clone, Default)]
struct PrefixNode {
    parent: usize,
    label: Range<usize>,
    /// The totals of this node and all its descendants.
    sum: PrefixSum,
    /// The maximum number of bytes that it can have had when it was last evicted.
    max_missed: u64,
    /// The same maximum for any child that is not in the tree now.
    max_evicted_child: u64,
}

impl PrefixNode {
    /// Returns an upper bound on the node's bytes, which never exceeds its parent's.
    fn max_bytes(&self) -> u64 {
        self.sum.share.bytes + self.max_missed
    }
}

pub(super) struct PrefixTree {
    /// The nodes, each after its parent.
    nodes: Vec<PrefixNode>,
    text: Vec<u8>,
    index: HashTable<usize>,
    hasher: RandomState,
    max_nodes: usize,
}

impl PrefixTree {
    pub(super) fn new(max_nodes: usize) -> PrefixTree {
        PrefixTree {
            nodes: vec![PrefixNode::default()],
            text: Vec::new(),
            index: HashTable::new(),
            hasher: RandomState::default(),
            max_nodes,
        }
    }

    /// Moves the sums in `patterns` into the tree, and leaves `patterns` empty for another batch.
    pub(super) fn drain(&mut self, patterns: &mut BatchPatterns) {
        for (path, sum) in patterns.sums.drain(..) {
            if self.nodes.len() >= self.max_nodes {
                self.evict_smaller_half();
            }
            labels(&patterns.text[path]).fold(ROOT, |parent, label| {
                let node = self.child(parent, label);
                self.nodes[node].sum += sum;
                node
            });
        }
        patterns.text.clear();
        patterns.index.clear();
    }

    fn child(&mut self, parent: usize, label: &[u8]) -> usize {
        let is_match = |&at: &usize| self.nodes[at].parent == parent && self.label(at) == label;
        self.index.find(self.hasher.hash_one((parent, label)), is_match).copied().unwrap_or_else(|| {
            let max_missed = self.nodes[parent].max_evicted_child;
            self.push(label, PrefixNode { parent, max_missed, max_evicted_child: max_missed, ..PrefixNode::default() })
        })
    }

    fn push(&mut self, label: &[u8], node: PrefixNode) -> usize {
        let PrefixTree { nodes, text, index, hasher, .. } = self;
        nodes.push(PrefixNode { label: text.len()..text.len() + label.len(), ..node });
        text.extend_from_slice(label);
        let hash = |&at: &usize| hasher.hash_one((nodes[at].parent, &text[nodes[at].label.clone()]));
        let at = nodes.len() - 1;
        index.insert_unique(hash(&at), at, hash);
        at
    }

    fn label(&self, node: usize) -> &[u8] {
        &self.text[self.nodes[node].label.clone()]
    }

    fn evict_smaller_half(&mut self) {
        let mut sizes: Vec<u64> = self.nodes[1..].iter().map(PrefixNode::max_bytes).collect();
        let median = *sizes.select_nth_unstable(self.nodes.len() / 2).1;
        let nodes = self.nodes.split_off(1);
        let text = std::mem::take(&mut self.text);
        self.index.clear();
        let mut moved_to = vec![Some(ROOT)];
        for node in nodes {
            let new_index = moved_to[node.parent].and_then(|parent| {
                if node.max_bytes() > median {
                    return Some(self.push(&text[node.label.clone()], PrefixNode { parent, ..node }));
                }
                self.nodes[parent].max_evicted_child = self.nodes[parent].max_evicted_child.max(node.max_bytes());
                None
            });
            moved_to.push(new_index);
        }
    }

    /// Returns the `count` biggest prefixes as a tree. If all of a prefix's keys continue the same way, the longer
    /// prefix is shown instead.
    pub(super) fn biggest(&self, count: usize) -> Vec<Prefix> {
        let mut children = vec![Vec::new(); self.nodes.len()];
        (1..self.nodes.len()).for_each(|node| children[self.nodes[node].parent].push(node));
        let candidate = |&first: &usize| {
            let mut node = first;
            while let [only] = children[node][..]
                && self.nodes[only].sum.share == self.nodes[node].sum.share
            {
                node = only;
            }
            (self.nodes[node].sum.share.bytes, Reverse(self.name(node)), node, self.nodes[first].parent)
        };
        let mut candidates: BinaryHeap<_> = children[ROOT].iter().map(candidate).collect();
        let mut shown = vec![Vec::new(); self.nodes.len()];
        for _ in 0..count {
            let Some((_, _, node, parent)) = candidates.pop() else { break };
            shown[parent].push(node);
            candidates.extend(children[node].iter().map(candidate));
        }
        self.prefixes(ROOT, &shown)
    }

    fn prefixes(&self, parent: usize, shown: &[Vec<usize>]) -> Vec<Prefix> {
        let prefix = |&node: &usize| {
            let PrefixNode { sum: PrefixSum { share, persistent_bytes }, max_missed, .. } = self.nodes[node];
            let name = self.name(node);
            let children = self.prefixes(node, shown);
            Prefix { name, share, persistent_bytes, max_missed_bytes: max_missed, children }
        };
        shown[parent].iter().map(prefix).collect()
    }

    fn name(&self, node: usize) -> Vec<u8> {
        if node == ROOT { Vec::new() } else { [&self.name(self.nodes[node].parent), self.label(node)].concat() }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    fn flatten(prefixes: Vec<Prefix>, all: &mut Vec<Prefix>) {
        for mut prefix in prefixes {
            flatten(std::mem::take(&mut prefix.children), all);
            all.push(prefix);
        }
    }

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn bounds_hold_after_eviction(keys in prop::collection::vec(("[g-j]:[g-z]:[g-k]", 1..500u64), 1..600)) {
            let folding = Folding::new(&[":".to_owned()], 3);
            let mut patterns = BatchPatterns::default();
            let mut tree = PrefixTree::new(40);
            let mut exact = HashMap::<&[u8], u64>::new();
            for (name, bytes) in &keys {
                let share = Share { keys: 1, bytes: *bytes };
                patterns.add(name.as_bytes(), &folding, PrefixSum { share, persistent_bytes: 0 });
                tree.drain(&mut patterns);
                prop_assert!(tree.nodes.len() < 40 + 3);
                [1, 3, 5].into_iter().for_each(|end| *exact.entry(&name.as_bytes()[..end]).or_default() += bytes);
            }
            let mut all = Vec::new();
            flatten(tree.biggest(usize::MAX), &mut all);
            for Prefix { name, share, max_missed_bytes, .. } in all {
                prop_assert!((share.bytes..=share.bytes + max_missed_bytes).contains(&exact[&name[..]]));
            }
        }
    }
}
