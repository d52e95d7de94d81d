//! The tree of prefixes, in bounded memory.
//!
//! When the tree is full it forgets its smaller half, whose bytes still count in their parents. A prefix that turns up
//! under such a parent may have been there before, so it carries the most that it can have missed. This is Manku and
//! Motwani's lossy counting: a prefix is only forgotten while it is small even with all that it may have missed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::ops::{AddAssign, Range};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::Share;
use super::keys::Key;
use super::pattern::{Folding, labels};

pub(super) const MAX_NODES: usize = 1 << 16;
const ROOT: usize = 0;

pub(crate) struct Prefix {
    pub(crate) name: Vec<u8>,
    pub(crate) share: Share,
    /// Of the keys that never expire.
    pub(crate) lasting_bytes: u64,
    /// Zero where the figures are exact. Otherwise they are lower bounds, and the bytes are short by at most this.
    pub(crate) missed_bytes: u64,
    pub(crate) children: Vec<Prefix>,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    share: Share,
    lasting_bytes: u64,
}

impl AddAssign for Sum {
    #[inline(always)]
    fn add_assign(&mut self, other: Sum) {
        self.share += other.share;
        self.lasting_bytes += other.lasting_bytes;
    }
}

/// The paths of one batch, in the order in which they first came. Most batches have only a few.
#[derive(Default)]
pub(super) struct Patterns {
    text: Vec<u8>,
    sums: Vec<(Range<usize>, Sum)>,
    index: HashTable<usize>,
    hasher: RandomState,
}

impl Patterns {
    #[inline]
    pub(super) fn count(&mut self, key: &Key<'_>, folding: &Folding) {
        let bytes = key.facts.footprint.allocated;
        let lasting_bytes = if key.facts.meta.expires_at_ms.is_none() { bytes } else { 0 };
        self.add(key.name, folding, Sum { share: Share { keys: 1, bytes }, lasting_bytes });
    }

    #[inline]
    fn add(&mut self, name: &[u8], folding: &Folding, sum: Sum) {
        let Patterns { text, sums, index, hasher } = self;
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
struct Node {
    parent: usize,
    label: Range<usize>,
    /// With all below it.
    sum: Sum,
    /// The most bytes that it can have had when it was last forgotten.
    missed: u64,
    /// The same for any child that it does not have now.
    forgotten: u64,
}

impl Node {
    /// Never more than its parent's.
    fn most(&self) -> u64 {
        self.sum.share.bytes + self.missed
    }
}

pub(super) struct Tree {
    /// Each after its parent.
    nodes: Vec<Node>,
    text: Vec<u8>,
    index: HashTable<usize>,
    hasher: RandomState,
    max_nodes: usize,
}

impl Tree {
    pub(super) fn new(max_nodes: usize) -> Tree {
        let (index, hasher) = Default::default();
        Tree { nodes: vec![Node::default()], text: Vec::new(), index, hasher, max_nodes }
    }

    /// Leaves `patterns` ready for another batch.
    pub(super) fn drain(&mut self, patterns: &mut Patterns) {
        for (path, sum) in patterns.sums.drain(..) {
            if self.nodes.len() >= self.max_nodes {
                self.forget_the_smaller_half();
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
        let is_it = |&at: &usize| self.nodes[at].parent == parent && self.label(at) == label;
        self.index.find(self.hasher.hash_one((parent, label)), is_it).copied().unwrap_or_else(|| {
            let missed = self.nodes[parent].forgotten;
            self.push(label, Node { parent, missed, forgotten: missed, ..Node::default() })
        })
    }

    fn push(&mut self, label: &[u8], node: Node) -> usize {
        let Tree { nodes, text, index, hasher, .. } = self;
        nodes.push(Node { label: text.len()..text.len() + label.len(), ..node });
        text.extend_from_slice(label);
        let hash = |&at: &usize| hasher.hash_one((nodes[at].parent, &text[nodes[at].label.clone()]));
        let at = nodes.len() - 1;
        index.insert_unique(hash(&at), at, hash);
        at
    }

    fn label(&self, node: usize) -> &[u8] {
        &self.text[self.nodes[node].label.clone()]
    }

    fn forget_the_smaller_half(&mut self) {
        let mut sizes: Vec<u64> = self.nodes[1..].iter().map(Node::most).collect();
        let median = *sizes.select_nth_unstable(self.nodes.len() / 2).1;
        let (nodes, text) = (self.nodes.split_off(1), std::mem::take(&mut self.text));
        self.index.clear();
        let mut moved_to = vec![Some(ROOT)];
        for node in nodes {
            let place = moved_to[node.parent].and_then(|parent| {
                if node.most() > median {
                    return Some(self.push(&text[node.label.clone()], Node { parent, ..node }));
                }
                self.nodes[parent].forgotten = self.nodes[parent].forgotten.max(node.most());
                None
            });
            moved_to.push(place);
        }
    }

    /// The `count` biggest prefixes, as a tree. One whose keys all go on in the same way is shown by that longer one.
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
            let Node { sum: Sum { share, lasting_bytes }, missed, .. } = self.nodes[node];
            let (name, children) = (self.name(node), self.prefixes(node, shown));
            Prefix { name, share, lasting_bytes, missed_bytes: missed, children }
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
        fn a_full_tree_bounds_the_truth(keys in prop::collection::vec(("[g-j]:[g-z]:[g-k]", 1..500u64), 1..600)) {
            let (folding, mut patterns) = (Folding::new(&[":".to_owned()], 3), Patterns::default());
            let (mut tree, mut truth) = (Tree::new(40), HashMap::<&[u8], u64>::new());
            for (name, bytes) in &keys {
                let share = Share { keys: 1, bytes: *bytes };
                patterns.add(name.as_bytes(), &folding, Sum { share, lasting_bytes: 0 });
                tree.drain(&mut patterns);
                prop_assert!(tree.nodes.len() < 40 + 3);
                [1, 3, 5].into_iter().for_each(|end| *truth.entry(&name.as_bytes()[..end]).or_default() += bytes);
            }
            let mut all = Vec::new();
            flatten(tree.biggest(usize::MAX), &mut all);
            for Prefix { name, share, missed_bytes, .. } in all {
                prop_assert!((share.bytes..=share.bytes + missed_bytes).contains(&truth[&name[..]]));
            }
        }
    }
}
