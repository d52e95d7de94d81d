//! `ARINFO`. It reports the layout that Redis would have if it had been given these values in index order.

use crate::engine::args::ArgCursor;
use crate::engine::types::Array;
use crate::engine::value::Collection;
use crate::engine::{Args, Engine, Failure, Outcome};

/// Redis divides the indexes into slices of this size.
const SLICE_SIZE: u64 = 4096;
/// With more slices than this, Redis's slice directory gets a second level, made of blocks of this size.
const BLOCK_SIZE: u64 = 2048;
/// A slice with more values than this is dense: it stores a window of slots instead of a list.
const MAX_SPARSE: u64 = 10;
const MIN_CAPACITY: u64 = 4;

struct Slice {
    first: u64,
    last: u64,
    count: u64,
}

pub(super) fn info(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut rest = ArgCursor(&args[2..]);
    let is_full = rest.option("full");
    rest.end()?;
    let array = engine.keys.read::<Array>(args[1])?.ok_or(Failure::NO_SUCH_KEY)?;
    let firsts = first_indexes(&array, SLICE_SIZE);
    let slices_spanned = array.end().div_ceil(SLICE_SIZE);
    let (directory, blocks) = if slices_spanned <= BLOCK_SIZE {
        (slices_spanned.next_power_of_two(), 0)
    } else {
        let blocks = first_indexes(&array, SLICE_SIZE * BLOCK_SIZE).len() as u64;
        (capacity(blocks), blocks)
    };
    let mut counts = vec![
        ("count", array.len() as u64),
        ("len", array.end()),
        ("next-insert-index", if array.cursor > Array::MAX_INDEX { 0 } else { array.cursor }),
        ("slices", firsts.len() as u64),
        ("directory-size", directory),
        ("super-dir-entries", blocks),
        ("slice-size", SLICE_SIZE),
    ];
    let mut averages = Vec::new();
    if is_full {
        let (dense, sparse): (Vec<_>, Vec<_>) =
            firsts.into_iter().map(|first| slice(&array, first)).partition(|slice| slice.count > MAX_SPARSE);
        let windows = dense.iter().map(|slice| capacity(slice.last - slice.first + 1)).sum();
        let lists = sparse.iter().map(|slice| capacity(slice.count).min(MAX_SPARSE)).sum();
        counts.extend([("dense-slices", dense.len() as u64), ("sparse-slices", sparse.len() as u64)]);
        averages.extend([
            ("avg-dense-size", windows, dense.len() as u64),
            ("avg-dense-fill", dense.iter().map(|slice| slice.count).sum(), windows),
            ("avg-sparse-size", lists, sparse.len() as u64),
        ]);
    }
    engine.reply.map(counts.len() + averages.len());
    for (name, count) in counts {
        engine.reply.bulk(name);
        engine.reply.unsigned(count);
    }
    for (name, total, parts) in averages {
        engine.reply.bulk(name);
        engine.reply.double(total as f64 / parts.max(1) as f64);
    }
    Ok(())
}

fn capacity(needed: u64) -> u64 {
    needed.next_power_of_two().max(MIN_CAPACITY)
}

/// Returns the lowest used index in each aligned span of `size` indexes. `size` must be a power of two.
fn first_indexes(array: &Array, size: u64) -> Vec<u64> {
    let first_from = |start: u64| array.between(start, u64::MAX).next().map(|(index, _)| index);
    std::iter::successors(first_from(0), |index| first_from((index | (size - 1)).checked_add(1)?)).collect()
}

fn slice(array: &Array, first: u64) -> Slice {
    let slots = array.between(first, first | (SLICE_SIZE - 1));
    slots.fold(Slice { first, last: first, count: 0 }, |slice, (last, _)| Slice {
        last,
        count: slice.count + 1,
        ..slice
    })
}
