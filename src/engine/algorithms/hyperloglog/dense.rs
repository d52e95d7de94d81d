//! The dense encoding: six bits per register, so four registers in each little-endian group of three bytes.

use super::format::REGISTERS;

pub(super) const LEN: usize = REGISTERS / 4 * 3;
const BITS: usize = 6;
const MASK: u32 = (1 << BITS) - 1;

fn load(group: &[u8]) -> u32 {
    u32::from_le_bytes([group[0], group[1], group[2], 0])
}

pub(super) fn unpack(body: &[u8]) -> impl Iterator<Item = u8> {
    body.chunks_exact(3).map(load).flat_map(|word| [0, 1, 2, 3].map(|slot| (word >> (slot * BITS) & MASK) as u8))
}

pub(super) fn pack(registers: &[u8]) -> impl Iterator<Item = u8> {
    registers.chunks_exact(4).flat_map(|ranks| {
        let [low, middle, high, _] = ranks.iter().rfold(0, |word, &rank| word << BITS | u32::from(rank)).to_le_bytes();
        [low, middle, high]
    })
}

/// Sets a register to `rank` if it is lower. Returns whether it changed.
pub(super) fn raise(body: &mut [u8], index: usize, rank: u8) -> bool {
    let group = &mut body[index / 4 * 3..][..3];
    let word = load(group);
    let shift = index % 4 * BITS;
    let higher = u32::from(rank) > word >> shift & MASK;
    if higher {
        group.copy_from_slice(&(word & !(MASK << shift) | u32::from(rank) << shift).to_le_bytes()[..3]);
    }
    higher
}
