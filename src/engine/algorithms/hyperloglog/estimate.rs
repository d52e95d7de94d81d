//! Hashes elements to registers, and estimates a count from the registers with Ertl's estimator (arXiv:1702.01284).

use super::format::{INDEX_BITS, REGISTERS};

const RANK_BITS: usize = 64 - INDEX_BITS as usize;
const SEED: u64 = 0xadc8_3b19;
/// 1 / (2 ln 2).
const ALPHA: f64 = 0.721_347_520_444_481_7;

/// Returns the index of an element's register, and the element's rank: the position of the first 1 bit in the rest of
/// its hash.
pub(super) fn index_and_rank(element: &[u8]) -> (usize, u8) {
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

/// The number of registers that have each rank.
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
        // Only forged registers overflow. Redis's conversion then gives `i64::MIN` on x86-64.
        if estimate < i64::MAX as f64 { estimate as i64 } else { i64::MIN }
    }
}

/// Returns the correction for registers that are still zero.
fn sigma(fraction: f64) -> f64 {
    if fraction == 1.0 {
        return f64::INFINITY;
    }
    let powers =
        std::iter::successors(Some((fraction * fraction, 1.0)), |(power, weight)| Some((power * power, weight * 2.0)));
    converge(fraction, powers.map(|(power, weight)| power * weight))
}

/// Returns the correction for registers that are saturated.
fn tau(fraction: f64) -> f64 {
    if fraction == 0.0 || fraction == 1.0 {
        return 0.0;
    }
    let roots = std::iter::successors(Some((fraction.sqrt(), 0.5)), |(root, weight)| Some((root.sqrt(), weight * 0.5)));
    converge(1.0 - fraction, roots.map(|(root, weight)| -((1.0 - root) * (1.0 - root) * weight))) / 3.0
}

/// Adds terms until one no longer changes the sum.
fn converge(mut sum: f64, terms: impl Iterator<Item = f64>) -> f64 {
    for term in terms {
        if sum + term == sum {
            break;
        }
        sum += term;
    }
    sum
}
