//! Choosing the nearest places.
//!
//! Among places at one spot, which ones `COUNT` keeps depends on how they are sorted, and a log holds only the
//! command. So this is the algorithm that servers use: Bentley and McIlroy's quicksort, cut short.

use std::cmp::Ordering;

/// Leaves the `count` least items, in order.
pub(super) fn keep_least<T>(items: &mut Vec<T>, count: usize, compare: impl Fn(&T, &T) -> Ordering) {
    if count >= items.len() {
        return items.sort_by(compare);
    }
    let mut unsorted = vec![(0, items.len())];
    while let Some((start, end)) = unsorted.pop() {
        let part = &mut items[start..end];
        if part.len() < 7 {
            part.sort_by(&compare);
            continue;
        }
        part.swap(0, pivot(part, &compare));
        let (less, greater) = partition(part, &compare);
        unsorted.extend([(start, start + less), (end - greater, end)].into_iter().filter(|part| part.0 < count));
    }
    items.truncate(count);
}

fn pivot<T>(items: &[T], compare: impl Fn(&T, &T) -> Ordering) -> usize {
    let median = |[a, b, c]: [usize; 3]| {
        let order = |left: usize, right: usize| compare(&items[left], &items[right]);
        match (order(a, b).is_lt(), order(b, c), order(a, c).is_lt()) {
            (true, Ordering::Less, _) | (false, Ordering::Greater, _) => b,
            (true, _, true) | (false, _, false) => c,
            _ => a,
        }
    };
    let (middle, last, step) = (items.len() / 2, items.len() - 1, items.len() / 8);
    match items.len() {
        ..=7 => middle,
        8..=40 => median([0, middle, last]),
        _ => median([step, middle, last - step].map(|at| median([at - step, at, at + step]))),
    }
}

/// Around the first item. Returns how many are less than it, now at the start, and how many greater, now at the end.
fn partition<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) -> (usize, usize) {
    // Equal items gather before `front` and from `back` on; those from `low` up to `high` are still to be seen.
    let (mut front, mut low, mut high, mut back) = (1, 1, items.len(), items.len());
    let mut is_rising = true;
    while low < high {
        match (is_rising, compare(&items[if is_rising { low } else { high - 1 }], &items[0])) {
            (true, Ordering::Less) => low += 1,
            (true, Ordering::Equal) => {
                items.swap(front, low);
                (front, low) = (front + 1, low + 1);
            }
            (true, Ordering::Greater) => is_rising = false,
            (false, Ordering::Greater) => high -= 1,
            (false, Ordering::Equal) => {
                (high, back) = (high - 1, back - 1);
                items.swap(high, back);
            }
            (false, Ordering::Less) => {
                items.swap(low, high - 1);
                (low, high, is_rising) = (low + 1, high - 1, true);
            }
        }
    }
    let (less, greater) = (low - front, back - high);
    for (start, end, count) in [(0, low, front.min(less)), (low, items.len(), greater.min(items.len() - back))] {
        (0..count).for_each(|offset| items.swap(start + offset, end - count + offset));
    }
    (less, greater)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_what_a_whole_sort_puts_first() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in 0..300 {
            let mut items: Vec<_> = (0..len).map(|_| rng.u8(..30)).collect();
            let (mut sorted, count) = (items.clone(), rng.usize(..=len));
            sorted.sort_unstable();
            keep_least(&mut items, count, u8::cmp);
            assert_eq!(items, sorted[..count]);
        }
    }
}
