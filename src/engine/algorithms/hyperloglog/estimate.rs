//! From elements to registers, and from registers to a count by Ertl's estimator (arXiv:1702.01284).

use super::{INDEX_BITS, REGISTERS};

const RANK_BITS: usize = 64 - INDEX_BITS as usize;
const SEED: u64 = 0xadc8_3b19;
/// 1 / (2 ln 2).
const ALPHA: f64 = 0.721_347_520_444_481_7;

/// The register that an element falls in, and the rank that it shows there.
pub(super) fn observe(element: &[u8]) -> (usize, u8) {
    let hash = murmur64a(element);
    let rank = (hash >> INDEX_BITS | 1 << RANK_BITS).trailing_zeros() + 1;
    (hash as usize % REGISTERS, rank as u8)
}

fn murmur64a(data: &[u8]) -> u64 {
    let scale = |word: u64| word.wrapping_mul(0xc6a4_a793_5bd1_e995);
    let fold = |word: u64| word ^ word >> 47;
    let (words, tail) = data.as_chunks();
    let mut hash = SEED ^ scale(data.len() as u64);
    for word in words {
        hash = scale(hash ^ scale(fold(scale(u64::from_le_bytes(*word)))));
    }
    if !tail.is_empty() {
        hash = scale(hash ^ tail.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)));
    }
    fold(scale(fold(hash)))
}

/// How many registers have each rank.
pub(super) struct Histogram([u32; 64]);

impl Histogram {
    pub(super) fn new() -> Self {
        Self([0; 64])
    }

    pub(super) fn add(&mut self, rank: u8, registers: usize) {
        self.0[usize::from(rank)] += registers as u32;
    }

    pub(super) fn estimate(&self) -> i64 {
        let total = REGISTERS as f64;
        let counts = self.0.map(f64::from);
        let saturated = total * tau((total - counts[RANK_BITS + 1]) / total);
        let ranked = counts[1..=RANK_BITS].iter().rfold(saturated, |sum, count| (sum + count) * 0.5);
        let estimate = (ALPHA * total * total / (ranked + total * sigma(counts[0] / total))).round();
        // Only forged registers overflow; this is what the conversion gives Redis on x86-64.
        if estimate < i64::MAX as f64 { estimate as i64 } else { i64::MIN }
    }
}

/// The correction for registers that are still zero.
fn sigma(share: f64) -> f64 {
    if share == 1.0 {
        return f64::INFINITY;
    }
    let powers =
        std::iter::successors(Some((share * share, 1.0)), |(power, weight)| Some((power * power, weight * 2.0)));
    converge(share, powers.map(|(power, weight)| power * weight))
}

/// The correction for registers that are full.
fn tau(share: f64) -> f64 {
    if share == 0.0 || share == 1.0 {
        return 0.0;
    }
    let roots = std::iter::successors(Some((share.sqrt(), 0.5)), |(root, weight)| Some((root.sqrt(), weight * 0.5)));
    converge(1.0 - share, roots.map(|(root, weight)| -((1.0 - root) * (1.0 - root) * weight))) / 3.0
}

/// Adds terms until one makes no difference.
fn converge(mut sum: f64, terms: impl Iterator<Item = f64>) -> f64 {
    for term in terms {
        if sum + term == sum {
            break;
        }
        sum += term;
    }
    sum
}
