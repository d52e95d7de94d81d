//! HyperLogLog: a string value that holds 16,384 registers, kept byte for byte as Redis keeps it.
//!
//! ```text
//! | "HYLL"      | encoding | unused   | cached count: u64 LE    | registers |
//! | 48 59 4c 4c | 01       | 00 00 00 | 00 00 00 00 00 00 00 80 | 7f ff     |   = empty, sparse, cache stale
//! ```
//!
//! The top bit of the cached count marks it stale.

mod dense;
mod estimate;
mod format;
mod sparse;

use estimate::Histogram;
pub(crate) use format::Error;
use format::{CACHE_AT, ENCODING_AT, HEADER_LEN, MAGIC, REGISTERS, STALE};

/// The default of `hll-sparse-max-bytes`.
pub(crate) const SPARSE_LIMIT: usize = 3000;
pub(crate) const DENSE_SIZE: usize = HEADER_LEN + dense::LEN;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Dense = 0,
    Sparse = 1,
}

impl Encoding {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Dense => "dense",
            Self::Sparse => "sparse",
        }
    }
}

/// Returns the value of a new key. Its cached count is valid; `PFADD` then calls [`invalidate_cache`], even if it has
/// no elements.
pub(crate) fn empty() -> Vec<u8> {
    let mut value = MAGIC.to_vec();
    value.resize(HEADER_LEN, 0);
    value[ENCODING_AT] = Encoding::Sparse as u8;
    value.extend(sparse::RegisterRun::zeros(REGISTERS).bytes());
    value
}

/// Returns the encoding. Checks only the header, as Redis does before it works on a value.
pub(crate) fn encoding(value: &[u8]) -> Result<Encoding, Error> {
    match value.split_at_checked(HEADER_LEN) {
        Some((header, body)) if header.starts_with(MAGIC) => match header[ENCODING_AT] {
            0 if body.len() == dense::LEN => Ok(Encoding::Dense),
            1 => Ok(Encoding::Sparse),
            _ => Err(Error::NotHyperLogLog),
        },
        _ => Err(Error::NotHyperLogLog),
    }
}

pub(crate) fn invalidate_cache(value: &mut [u8]) {
    if let Some(top) = value.get_mut(HEADER_LEN - 1) {
        *top |= STALE;
    }
}

/// Adds elements, for `PFADD`. Returns whether a register changed. As in Redis, an error does not undo the elements
/// already added.
pub(crate) fn add(
    value: &mut Vec<u8>,
    elements: impl IntoIterator<Item = impl AsRef<[u8]>>,
    sparse_limit: usize,
) -> Result<bool, Error> {
    encoding(value)?;
    let mut changed = false;
    for element in elements {
        let (index, rank) = estimate::index_and_rank(element.as_ref());
        changed |= raise(value, index, rank, sparse_limit)?;
    }
    if changed {
        invalidate_cache(value);
    }
    Ok(changed)
}

/// Returns the count cached in the header, unless it is stale. With a cached count, `PFCOUNT` writes nothing.
pub(crate) fn cached_count(value: &[u8]) -> Result<Option<i64>, Error> {
    encoding(value)?;
    let cache = value[CACHE_AT..].first_chunk().ok_or(Error::NotHyperLogLog)?;
    Ok(Some(i64::from_le_bytes(*cache)).filter(|count| *count >= 0))
}

/// Returns the count and caches it in the header, for `PFCOUNT` of one key.
pub(crate) fn count(value: &mut [u8]) -> Result<i64, Error> {
    if let Some(count) = cached_count(value)? {
        return Ok(count);
    }
    let mut histogram = Histogram::new();
    for_each_run(value, |_, run| histogram.add(run.rank, run.len))?;
    let count = histogram.estimate();
    value[CACHE_AT..HEADER_LEN].copy_from_slice(&count.to_le_bytes());
    Ok(count)
}

/// Converts the value to the dense encoding. Returns whether it was sparse.
pub(crate) fn make_dense(value: &mut Vec<u8>) -> Result<bool, Error> {
    if encoding(value)? == Encoding::Dense {
        return Ok(false);
    }
    let mut union = Union::new();
    union.include(value)?;
    value.truncate(HEADER_LEN);
    value[ENCODING_AT] = Encoding::Dense as u8;
    value.reserve_exact(dense::LEN);
    value.extend(dense::pack(&union.registers));
    Ok(true)
}

/// Returns the registers, for `PFDEBUG GETREG`. Converts the value to the dense encoding.
pub(crate) fn registers(value: &mut Vec<u8>) -> Result<Vec<u8>, Error> {
    make_dense(value)?;
    Ok(dense::unpack(&value[HEADER_LEN..]).collect())
}

/// Returns the sparse encoding as text, for `PFDEBUG DECODE`.
pub(crate) fn describe_sparse(value: &[u8]) -> Result<String, Error> {
    match encoding(value)? {
        Encoding::Sparse => sparse::describe(&value[HEADER_LEN..]),
        Encoding::Dense => Err(Error::NotSparse),
    }
}

/// The greatest rank in each register of several values, for `PFMERGE` and for `PFCOUNT` of several keys.
pub(crate) struct Union {
    registers: Vec<u8>,
    any_dense: bool,
}

impl Union {
    pub(crate) fn new() -> Self {
        Self { registers: vec![0; REGISTERS], any_dense: false }
    }

    pub(crate) fn include(&mut self, value: &[u8]) -> Result<(), Error> {
        self.any_dense |= encoding(value)? == Encoding::Dense;
        for_each_run(value, |first, run| {
            for register in &mut self.registers[first..first + run.len] {
                *register = run.rank.max(*register);
            }
        })
    }

    pub(crate) fn count(&self) -> i64 {
        let mut histogram = Histogram::new();
        self.registers.iter().for_each(|&rank| histogram.add(rank, 1));
        histogram.estimate()
    }

    /// Writes the union to the destination of a `PFMERGE`, which must be [`empty`] or the first value included.
    pub(crate) fn store(&self, destination: &mut Vec<u8>, sparse_limit: usize) -> Result<(), Error> {
        encoding(destination)?;
        if self.any_dense {
            make_dense(destination)?;
        }
        // The sparse encoding depends on the order of updates, so the registers must be set one at a time.
        for (index, &rank) in self.registers.iter().enumerate().filter(|(_, rank)| **rank > 0) {
            raise(destination, index, rank, sparse_limit)?;
        }
        invalidate_cache(destination);
        Ok(())
    }
}

/// Visits all registers as runs of equal ranks, each with the index of its first register.
fn for_each_run(value: &[u8], mut visit: impl FnMut(usize, sparse::RegisterRun)) -> Result<(), Error> {
    match encoding(value)? {
        Encoding::Sparse => sparse::for_each_run(&value[HEADER_LEN..], visit),
        Encoding::Dense => {
            let ranks = dense::unpack(&value[HEADER_LEN..]);
            ranks.enumerate().for_each(|(index, rank)| visit(index, sparse::RegisterRun { rank, len: 1 }));
            Ok(())
        }
    }
}

/// Sets a register to `rank` if it is lower. Returns whether it changed. The header must have been checked.
fn raise(value: &mut Vec<u8>, index: usize, rank: u8, sparse_limit: usize) -> Result<bool, Error> {
    if value[ENCODING_AT] == Encoding::Sparse as u8 {
        match sparse::raise(value, index, rank, sparse_limit)? {
            sparse::SparseUpdate::Unchanged => return Ok(false),
            sparse::SparseUpdate::Raised => {
                invalidate_cache(value);
                return Ok(true);
            }
            sparse::SparseUpdate::NeedsDense => make_dense(value)?,
        };
    }
    Ok(dense::raise(&mut value[HEADER_LEN..], index, rank))
}

#[cfg(test)]
mod tests;
